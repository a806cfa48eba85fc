// `call` with a few plain values, without a tape. `quick.rs` is the other end, and describes the buffer.

import { type Answer, type Ask, type Evaluation, readReply, resultOf } from "../../js/src/engine.js";
import { CONSTANT, FLOAT, INT, LIST, MAP, TAGS, TEXT } from "../../js/src/tape.js";
import { addon } from "./addon.js";

const CAPACITY = 4096;
const MAX_DEPTH = 16;
/** As a position, it is past the end. A typed array ignores what is written there. */
const GIVEN_UP = CAPACITY + 1;

const cells = new Float64Array(CAPACITY);
let calls = 0;

/** See `Engine`. */
export function callQuickly(document: Evaluation, name: string, args: unknown[], ask?: Ask): unknown {
  const turn = ++calls;
  cells[0] = document.id();
  // A getter that makes a call of its own has overwritten the buffer.
  if (writeValue(args, writeText(name, 1), 0) > CAPACITY || turn !== calls) return undefined;
  const reply = addon.call(cells, ask);
  if (typeof reply !== "object") return reply;
  const answer = readReply(...reply);
  if (answer instanceof Error) throw answer;
  return resultOf(answer as Answer<unknown>);
}

// Each of these gives the position after what it wrote.

function writeText(text: string, at: number): number {
  const { length } = text;
  if (at + length >= CAPACITY) return GIVEN_UP;
  cells[at] = length * TAGS + TEXT;
  for (let index = 0; index < length; index++) cells[at + 1 + index] = text.charCodeAt(index);
  return at + 1 + length;
}

function writeValue(value: unknown, at: number, depth: number): number {
  if (typeof value === "string") return writeText(value, at);
  if (typeof value === "number") {
    cells[at] = Number.isSafeInteger(value) && !Object.is(value, -0) ? INT : FLOAT;
    cells[at + 1] = value;
    return at + 2;
  }
  if (typeof value === "boolean" || value === null) {
    cells[at] = (value === null ? 0 : value ? 2 : 1) * TAGS + CONSTANT;
    return at + 1;
  }
  if (typeof value !== "object" || depth === MAX_DEPTH) return GIVEN_UP;
  if (Array.isArray(value)) return writeList(value, at, depth + 1);
  return Object.getPrototypeOf(value) === Object.prototype ? writeMap(value, at, depth + 1) : GIVEN_UP;
}

function writeList(list: unknown[], at: number, depth: number): number {
  const { length } = list;
  cells[at] = length * TAGS + LIST;
  let end = at + 1;
  for (let index = 0; index < length && end <= CAPACITY; index++) end = writeValue(list[index], end, depth);
  return end;
}

function writeMap(map: object, at: number, depth: number): number {
  let end = at + 1;
  let size = 0;
  for (const key in map) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: in a `for…in`, V8 compiles this form away, but not `Object.hasOwn`
    if (!Object.prototype.hasOwnProperty.call(map, key)) continue;
    end = writeValue((map as Record<string, unknown>)[key], writeText(key, end), depth);
    if (end > CAPACITY) return GIVEN_UP;
    size++;
  }
  cells[at] = size * TAGS + MAP;
  return end;
}
