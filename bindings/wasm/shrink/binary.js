// Just enough of WebAssembly's binary format to take a module's sections apart and put them together again.

export const SECTION = { custom: 0, code: 10, data: 11, dataCount: 12 };
const HEADER_BYTES = 8;

/** Reads bytes in order. */
export class Reader {
  #bytes;
  #at = 0;

  constructor(bytes) {
    this.#bytes = bytes;
  }

  get isDone() {
    return this.#at >= this.#bytes.length;
  }

  /** An unsigned LEB128 number. A signed one reads the same unless it is negative. */
  number() {
    let number = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.#bytes.readUInt8(this.#at++);
      number += (byte & 127) * scale;
      if (byte < 128) return number;
    }
  }

  /** Bytes that follow their length. */
  bytes() {
    const length = this.number();
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }
}

export const encodeNumber = (number) =>
  number < 128 ? [number] : [(number & 127) | 128, ...encodeNumber(number >>> 7)];

export const withLength = (bytes) => [...encodeNumber(bytes.length), ...bytes];

/** The contents of each section by its ID, in order. Custom sections, which only tools read, are left out. */
export function readSections(module) {
  const reader = new Reader(module.subarray(HEADER_BYTES));
  const sections = new Map();
  while (!reader.isDone) sections.set(reader.number(), reader.bytes());
  sections.delete(SECTION.custom);
  return sections;
}

/** The module with these contents, by ID, in place of its own. */
export function withSections(module, replacements) {
  const sections = new Map([...readSections(module), ...replacements]);
  const encoded = [...sections].map(([id, contents]) => Buffer.from([id, ...withLength(contents)]));
  return Buffer.concat([module.subarray(0, HEADER_BYTES), ...encoded]);
}
