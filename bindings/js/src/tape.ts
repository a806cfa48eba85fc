// Values as they cross to and from Rust. `tape.rs` is the other end, and describes the tags.

import type { Value, Values } from "./types.js";

export const TAGS = 8;
export const CONSTANT = 0;
export const INT = 1;
export const FLOAT = 2;
const BIG_INT = 3;
export const TEXT = 4;
export const LIST = 5;
export const MAP = 6;
const KNOWN_KEY = 7;

/** Past the core's limit of nesting, so that the core is the one to refuse, and well within any stack. */
const CUT_OFF_DEPTH = 256;
/** A few arrays that each hold the next twice can outgrow the longest array, which ends the process. */
const MAX_CELLS = 2 ** 25;

/** Builds the value that Rust wrote. */
export function readTape(cells: Float64Array, texts: string[]): Value {
  const keys: string[] = [];
  let position = 0;
  let textIndex = 0;
  let text = texts[0];
  let offset = 0;

  function string(length: number): string {
    if (offset + length > text.length) {
      text = texts[++textIndex];
      offset = 0;
    }
    offset += length;
    return text.slice(offset - length, offset);
  }

  function key(): string {
    const cell = cells[position++];
    const payload = Math.floor(cell / TAGS);
    if ((cell & (TAGS - 1)) === KNOWN_KEY) return keys[payload];
    const name = string(payload);
    keys.push(name);
    return name;
  }

  function map(size: number): Values {
    const entries: Values = {};
    for (let index = 0; index < size; index++) {
      const name = key();
      if (name === "__proto__") {
        // Assigning would change the prototype.
        Object.defineProperty(entries, name, { value: value(), writable: true, enumerable: true, configurable: true });
      } else {
        entries[name] = value();
      }
    }
    return entries;
  }

  function value(): Value {
    const cell = cells[position++];
    const payload = Math.floor(cell / TAGS);
    switch (cell & (TAGS - 1)) {
      case CONSTANT:
        return payload === 0 ? null : payload === 2;
      case INT:
      case FLOAT:
        return cells[position++];
      case BIG_INT:
        return (BigInt(cells[position++]) << 32n) + BigInt(cells[position++]);
      case TEXT:
        return string(payload);
      case LIST: {
        const elements: Value[] = [];
        for (let index = 0; index < payload; index++) elements.push(value());
        return elements;
      }
      default:
        return map(payload);
    }
  }

  return value();
}

/** One value, flattened for Rust. It is a copy: later changes to the original do not reach it. */
export class Tape {
  readonly cells: number[] = [];
  readonly texts: string[] = [];
  #name = "";
  readonly #path: (string | number)[] = [];
  readonly #ancestors: object[] = [];

  /** A list of these values. */
  static of(...values: unknown[]): Tape {
    const tape = new Tape().list(values.length);
    for (const value of values) tape.write(value, "the argument");
    return tape;
  }

  /** Starts a list, of the next `length` values. */
  list(length: number): this {
    this.cells.push(length * TAGS + LIST);
    return this;
  }

  /** Makes a request to run one for the program with this ID, whose cell comes after the verb's and its own tag. */
  forProgram(id: number): this {
    this.cells[3] = id;
    return this;
  }

  /** Adds a value or another tape, or throws a `TypeError` that calls it `name`. */
  write(value: unknown, name: string): this {
    this.#name = name;
    if (value instanceof Tape) {
      for (const cell of value.cells) this.cells.push(cell);
      for (const text of value.texts) this.texts.push(text);
    } else {
      this.#value(value);
    }
    return this;
  }

  #value(value: unknown): void {
    if (this.cells.length > MAX_CELLS) throw new TypeError(`${this.#name} holds too many values`);
    if (typeof value === "string") {
      this.cells.push(TEXT);
      this.#text(value);
    } else if (typeof value === "number") {
      this.cells.push(Number.isSafeInteger(value) && !Object.is(value, -0) ? INT : FLOAT, value);
    } else if (typeof value === "boolean") {
      this.cells.push((value ? 2 : 1) * TAGS + CONSTANT);
    } else if (typeof value === "bigint") {
      if (BigInt.asIntN(64, value) !== value) this.#refuse("does not fit in 64 bits");
      this.cells.push(BIG_INT, Number(value >> 32n), Number(BigInt.asUintN(32, value)));
    } else if (value === null || this.#ancestors.length === CUT_OFF_DEPTH) {
      this.cells.push(CONSTANT);
    } else if (typeof value === "object") {
      if (this.#ancestors.includes(value)) this.#refuse("contains itself");
      this.#ancestors.push(value);
      this.#object(value);
      this.#ancestors.pop();
    } else {
      this.#refuse(`is ${value === undefined ? "undefined" : `a ${typeof value}`}, which is no WCL value`);
    }
  }

  #object(object: object): void {
    if (Array.isArray(object)) {
      const { length } = object;
      this.list(length);
      for (let index = 0; index < length; index++) this.#child(index, object[index]);
    } else if (isPlainObject(object) || object === globalThis.process?.env) {
      this.#entries(Object.entries(object));
    } else if (object instanceof Map) {
      this.#entries([...object]);
    } else if (object instanceof Set) {
      this.#object([...object]);
    } else if (object instanceof Number) {
      this.cells.push(FLOAT, Number(object));
    } else {
      this.#instance(object);
    }
  }

  /** As for JSON, but what would silently become `null` or `{}` is refused. */
  #instance(object: { toJSON?: unknown }): void {
    const tag = Object.prototype.toString.call(object);
    if (tag === "[object Date]" && Number.isNaN(Number(object))) this.#refuse("is an invalid Date");
    if (typeof object.toJSON === "function" && !ArrayBuffer.isView(object)) {
      this.#value(object.toJSON());
      return;
    }
    const fields = tag === "[object Object]" ? Object.entries(object) : [];
    if (fields.length === 0) {
      this.#refuse(`is an instance of ${object.constructor?.name || "a class"}, which shows no data of WCL's kinds`);
    }
    this.#entries(fields.filter(([, value]) => value !== undefined && typeof value !== "function"));
  }

  #entries(entries: [unknown, unknown][]): void {
    this.cells.push(entries.length * TAGS + MAP);
    for (const [key, value] of entries) {
      if (typeof key !== "string") this.#refuse("has a key that is not a string");
      this.#text(key);
      this.#child(key, value);
    }
  }

  #child(key: string | number, value: unknown): void {
    this.#path.push(key);
    this.#value(value);
    this.#path.pop();
  }

  #text(text: string): void {
    // Conversion to UTF-8 would silently put U+FFFD in its place.
    if (!text.isWellFormed()) this.#refuse("holds a lone surrogate, which is no Unicode character");
    this.texts.push(text);
  }

  #refuse(reason: string): never {
    const steps = this.#path.map((key) => (/^[a-z_]\w*$/i.test(`${key}`) ? `.${key}` : `[${JSON.stringify(key)}]`));
    throw new TypeError(`${this.#name}${steps.join("")} ${reason}`);
  }
}

/** Whether a value is what `{}` or `Object.create(null)` makes, in this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
