// Sorts the bytes of a module's code into a stream for each kind of operand, as gzip finds longer repeats in the opcodes
// alone, and shorter codes for each kind. `src/join-streams.ts` undoes it, and describes the form.

import { encodeNumber, readSections, SECTION } from "./binary.js";
import { OP, usesMemory } from "./code.js";

const SECTION_NAME = "wcl-streams";
const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const STREAMS = 10;
const [OPCODES, ALIGNMENTS, OFFSETS, READ_LOCALS, WRITTEN_LOCALS, CALLEES, I32S, I64S, DEPTHS, OTHERS] =
  Array(STREAMS).keys();
const OPERANDS = new Map([
  [OP.localGet, READ_LOCALS],
  [OP.localSet, WRITTEN_LOCALS],
  [OP.localTee, WRITTEN_LOCALS],
  [OP.call, CALLEES],
  [OP.i32Const, I32S],
  [OP.i64Const, I64S],
  [OP.br, DEPTHS],
  [OP.brIf, DEPTHS],
  ...[OP.block, OP.loop, OP.if].map((opcode) => [opcode, OTHERS]),
]);

/** The stream of the byte after this one. It misreads rare instructions, which costs a few bytes but loses none. */
function nextStream(stream, byte) {
  if (stream === OPCODES) return usesMemory(byte) ? ALIGNMENTS : (OPERANDS.get(byte) ?? OPCODES);
  if (stream === ALIGNMENTS) return OFFSETS;
  return byte < 128 ? OPCODES : stream;
}

/** A module that holds nothing but this one, with its code in streams. */
export function splitStreams(module) {
  const code = readSections(module).get(SECTION.code);
  const start = code.byteOffset - module.byteOffset;
  const streams = Array.from({ length: STREAMS }, () => []);
  let stream = OPCODES;
  for (const byte of code) {
    streams[stream].push(byte);
    stream = nextStream(stream, byte);
  }
  const numbers = [STREAMS, start, ...streams.map(({ length }) => length)];
  const header = Buffer.alloc(4 * numbers.length);
  for (const [at, number] of numbers.entries()) header.writeUInt32LE(number, 4 * at);
  const contents = Buffer.concat([
    Buffer.from([SECTION_NAME.length, ...Buffer.from(SECTION_NAME)]),
    header,
    Uint8Array.from({ length: 256 * STREAMS }, (_, at) => nextStream(at >> 8, at & 255)),
    module.subarray(0, start),
    ...streams.map((bytes) => Buffer.from(bytes)),
    module.subarray(start + code.length),
  ]);
  const opening = [...MAGIC_AND_VERSION, SECTION.custom, ...encodeNumber(contents.length)];
  return Buffer.concat([Buffer.from(opening), contents]);
}
