// Turns each `memory.copy` of a small, fixed length into a call of one function for that length.
//
// The compiler would write such a copy out as loads and stores, which takes many bytes. The build tells it to use
// `memory.copy` instead, but for that an engine leaves the compiled code. A call is both short and quick.

import { encodeNumber, importedFunctions, Reader } from "./binary.js";
import { I32, OP, readFunctions, readSignatures, withFunctions } from "./code.js";

const MAX_LENGTH = 128;
const MEMORY_COPY = 10;
/** The opcodes that load and store so many bytes, the widest first. */
const MOVES = [
  { width: 8, load: 0x29, store: 0x37 },
  { width: 4, load: 0x28, store: 0x36 },
  { width: 2, load: 0x2f, store: 0x3b },
  { width: 1, load: 0x2d, store: 0x3a },
];

/** The bytes of a function of the target and the source. It loads all before it stores any, as the two may overlap. */
function copying(length) {
  const { width, load, store } = MOVES.find(({ width }) => width <= length);
  const offsets = Array.from({ length: Math.ceil(length / width) }, (_, at) => Math.min(at * width, length - width));
  return [
    ...offsets.flatMap((offset) => [OP.localGet, 0, OP.localGet, 1, load, 0, ...encodeNumber(offset)]),
    ...offsets.toReversed().flatMap((offset) => [store, 0, ...encodeNumber(offset)]),
    OP.end,
  ];
}

/** The length, if these two instructions are a copy of one that is worth a function. */
function fixedLength(constant, copy) {
  if (constant?.opcode !== OP.i32Const || copy.opcode !== OP.prefix || copy.bytes[1] !== MEMORY_COPY) return undefined;
  const isNegative = constant.bytes.at(-1) >= 64;
  const length = new Reader(Buffer.from(constant.bytes.slice(1))).number();
  return !isNegative && length > 0 && length <= MAX_LENGTH ? length : undefined;
}

/** The module with those calls, and their functions. */
export function shareCopies(module) {
  const [functions, lengths] = [readFunctions(module), []];
  const first = importedFunctions(module) + functions.length;
  for (const body of functions) {
    const instructions = [];
    for (const instruction of body.instructions) {
      const length = fixedLength(instructions.at(-1), instruction);
      if (length && !lengths.includes(length)) lengths.push(length);
      if (length) instructions.splice(-1, 1, { bytes: [OP.call, ...encodeNumber(first + lengths.indexOf(length))] });
      else instructions.push(instruction);
    }
    body.instructions = instructions;
  }
  const types = [I32, I32];
  const signature = readSignatures(module).findIndex(
    ({ parameters, results }) => parameters.equals(Buffer.from(types)) && results.length === 0,
  );
  const added = lengths.map((length) => ({
    signature,
    parameters: 2,
    types,
    instructions: [{ bytes: copying(length) }],
  }));
  return withFunctions(module, [...functions, ...added]);
}
