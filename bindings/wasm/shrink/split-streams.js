// Sorts the bytes of a module's code into a stream for each kind of operand, as gzip finds longer repeats in the opcodes
// alone, and shorter codes for each kind. `src/join-streams.ts` undoes it, and describes the form.

import { encodeNumber, Reader, readSections, SECTION, withLength } from "./binary.js";
import { isBetween, OP, skipOperands, usesMemory } from "./code.js";

const SECTION_NAME = "wcl-streams";
const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const START_OF_FUNCTION = 0xff;

/** The sorts of instruction that tell something of the operand before them: a constant that is added is an offset. */
const FOLLOWERS = [
  (opcode) => opcode === 0x6a,
  (opcode) => opcode === 0x6b,
  (opcode) => opcode === OP.call,
  (opcode) => opcode === OP.i32Const,
  (opcode) => opcode === OP.localGet,
  (opcode) => opcode === OP.localSet || opcode === OP.localTee,
  (opcode) => isBetween(opcode, 0x28, 0x35),
  (opcode) => isBetween(opcode, 0x36, 0x3e),
  (opcode) => isBetween(opcode, 0x45, 0x4f),
];
const followerOf = (opcode) => 1 + FOLLOWERS.findIndex((fits) => fits(opcode));

let streamCount = 0;
const newStreams = (count) => Array.from({ length: count }, () => streamCount++);
// An operand in one of the first two after the opcodes is a length and that many bytes. In any other it is one number.
const [OPCODES, LOCAL_TYPES, RARE, SIZES, ALIGNMENTS, LOADS, STORES, NARROW_OFFSETS] = newStreams(8);
const [CALLEES, I64S, JUMPS, BRANCHES, BLOCK_TYPES, GLOBALS, WRITTEN_LOCALS] = newStreams(7);
const BY_FOLLOWER = new Map([OP.localGet, OP.i32Const].map((opcode) => [opcode, newStreams(1 + FOLLOWERS.length)]));
const OPERANDS = new Map([
  [START_OF_FUNCTION, LOCAL_TYPES],
  [OP.call, CALLEES],
  [OP.i64Const, I64S],
  [OP.br, JUMPS],
  [OP.brIf, BRANCHES],
  ...[OP.localSet, OP.localTee].map((opcode) => [opcode, WRITTEN_LOCALS]),
  ...[OP.globalGet, OP.globalSet].map((opcode) => [opcode, GLOBALS]),
  ...[OP.block, OP.loop, OP.if].map((opcode) => [opcode, BLOCK_TYPES]),
]);
const WITHOUT_OPERANDS = [OP.unreachable, OP.else, OP.end, OP.return, 0x1a, 0x1b];

/** The stream of the operand that comes before the last, if there is one; else that of the opcodes. */
function firstStream(opcode) {
  if (opcode === START_OF_FUNCTION) return SIZES;
  return usesMemory(opcode) ? ALIGNMENTS : OPCODES;
}

/** The same for the last operand. */
function lastStream(opcode, follower) {
  if (BY_FOLLOWER.has(opcode)) return BY_FOLLOWER.get(opcode)[follower];
  if (isBetween(opcode, 0x28, 0x2b)) return LOADS;
  if (isBetween(opcode, 0x36, 0x39)) return STORES;
  if (usesMemory(opcode)) return NARROW_OFFSETS;
  return OPERANDS.get(opcode) ?? (isBetween(opcode, 0x45, 0xc4) || WITHOUT_OPERANDS.includes(opcode) ? OPCODES : RARE);
}

/** Each instruction's opcode, first operand and last operand. The start of a function counts as one. */
function instructionsOf(code) {
  const bodies = code.list(() => {
    let body;
    const whole = code.taken(() => {
      body = code.bytes();
    });
    return { size: whole.subarray(0, whole.length - body.length), reader: new Reader(body) };
  });
  return bodies.flatMap(({ size, reader }) => {
    const instructions = [
      [START_OF_FUNCTION, size, reader.taken(() => reader.list(() => [reader.number(), reader.byte()]))],
    ];
    while (!reader.isDone) {
      const opcode = reader.byte();
      const alignment = reader.taken(() => usesMemory(opcode) && reader.number());
      instructions.push([opcode, alignment, reader.taken(() => skipOperands(reader, opcode))]);
    }
    return instructions;
  });
}

/** A module that holds nothing but this one, with its code in streams. */
export function splitStreams(module) {
  const code = readSections(module).get(SECTION.code);
  const counter = new Reader(code);
  const start = code.byteOffset - module.byteOffset + counter.taken(() => counter.number()).length;
  const end = code.byteOffset - module.byteOffset + code.length;
  const table = (entry, length = 256) => Uint8Array.from({ length }, (_, at) => entry(at & 255, at >> 8));
  const [followers, firsts, lasts] = [
    table(followerOf),
    table(firstStream),
    table(lastStream, 256 * (1 + FOLLOWERS.length)),
  ];
  const streams = Array.from({ length: streamCount }, () => []);
  const instructions = instructionsOf(new Reader(code));
  for (const [position, [opcode, first, last]] of instructions.entries()) {
    const stream = lasts[256 * followers[instructions[position + 1]?.[0] ?? 0] + opcode];
    streams[OPCODES].push(opcode);
    streams[firsts[opcode]].push(...first);
    streams[stream].push(...(stream === LOCAL_TYPES || stream === RARE ? withLength([...last]) : last));
  }
  const numbers = [streamCount, lasts.length, module.length, start, ...streams.map(({ length }) => length)];
  const header = Buffer.alloc(4 * numbers.length);
  for (const [at, number] of numbers.entries()) header.writeUInt32LE(number, 4 * at);
  const contents = Buffer.concat([
    Buffer.from([SECTION_NAME.length, ...Buffer.from(SECTION_NAME)]),
    header,
    followers,
    firsts,
    lasts,
    module.subarray(0, start),
    ...streams.map((bytes) => Buffer.from(bytes)),
    module.subarray(end),
  ]);
  const opening = [...MAGIC_AND_VERSION, SECTION.custom, ...encodeNumber(contents.length)];
  return Buffer.concat([Buffer.from(opening), contents]);
}
