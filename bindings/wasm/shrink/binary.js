// Just enough of WebAssembly's binary format to take a module's sections apart and put them together again.

export const SECTION = {
  custom: 0,
  type: 1,
  function: 3,
  export: 7,
  start: 8,
  element: 9,
  code: 10,
  data: 11,
  dataCount: 12,
};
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

  /** The bytes that `read` moves past. */
  taken(read) {
    const start = this.#at;
    read();
    return this.#bytes.subarray(start, this.#at);
  }

  byte() {
    return this.#bytes.readUInt8(this.#at++);
  }

  /** What `read` gives for each of the elements that follow their number. */
  list(read) {
    return Array.from({ length: this.number() }, read);
  }

  /** An unsigned LEB128 number. A signed one reads the same unless it is negative. */
  number() {
    let number = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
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

/** The contents of each section by its ID, in order. Of the custom ones, which only tools read, wasm-opt needs one. */
export function readSections(module) {
  const reader = new Reader(module.subarray(HEADER_BYTES));
  const sections = new Map();
  while (!reader.isDone) {
    const [id, contents] = [reader.number(), reader.bytes()];
    if (id !== SECTION.custom || new Reader(contents).bytes().toString() === "target_features")
      sections.set(id, contents);
  }
  return sections;
}

/** How many functions the module imports. Its own are numbered after them. */
export const importedFunctions = (module) =>
  WebAssembly.Module.imports(new WebAssembly.Module(module)).filter(({ kind }) => kind === "function").length;

/** The module with these contents, by ID, in place of its own. */
export function withSections(module, replacements) {
  const sections = new Map([...readSections(module), ...replacements]);
  const encoded = [...sections].map(([id, contents]) => Buffer.from([id, ...withLength(contents)]));
  return Buffer.concat([module.subarray(0, HEADER_BYTES), ...encoded]);
}
