// Rewrites a module's static data in a form that gzip packs better. `src/unpack.rs` restores it, and describes the form.
//
// Most of the data is tables of Unicode, whose rows rise in small steps. Gzip sees few repeats in the rows, but many in
// the steps.

import assert from "node:assert/strict";
import { encodeNumber, Reader, readSections, SECTION, withLength, withSections } from "./binary.js";

const PACKED_ADDRESS = 1024;
const BLOCK_WORDS = 8;
const WORD_BYTES = 4;
const BLOCK_BYTES = BLOCK_WORDS * WORD_BYTES;
/** The widest row that is looked for, in words. */
const MAX_STRIDE = 8;
/** About what gzip makes of a block that is left as it is. */
const PLAIN_BLOCK_BITS = 100;
const [ACTIVE_SEGMENT, I32_CONST, END] = [0, 0x41, 0x0b];

/** Where the data starts in memory, and all of it in whole blocks. */
export function staticData(module) {
  const reader = new Reader(readSections(module).get(SECTION.data));
  const segments = Array.from({ length: reader.number() }, () => {
    const [kind, opcode, address, end] = Array.from({ length: 4 }, () => reader.number());
    assert.deepEqual([kind, opcode, end], [ACTIVE_SEGMENT, I32_CONST, END], "each segment must have a fixed address");
    return { address, bytes: reader.bytes() };
  });
  const first = Math.min(...segments.map(({ address }) => address));
  const start = first - (first % BLOCK_BYTES);
  const end = Math.max(...segments.map(({ address, bytes }) => address + bytes.length));
  const data = Buffer.alloc(Math.ceil((end - start) / BLOCK_BYTES) * BLOCK_BYTES);
  for (const { address, bytes } of segments) data.set(bytes, address - start);
  return { start, data };
}

/** Each word of a block less the one `stride` words before it, with the sign in the lowest bit. */
function stepsOf(data, block, stride) {
  return Array.from({ length: BLOCK_WORDS }, (_, word) => {
    const at = block + word * WORD_BYTES;
    const step = (data.readInt32LE(at) - data.readInt32LE(at - stride * WORD_BYTES)) | 0;
    return ((step << 1) ^ (step >> 31)) >>> 0;
  });
}

/** The stride whose steps take the fewest bits, or 0 if none is worth it. */
function bestStride(data, block) {
  let [best, fewestBits] = [0, PLAIN_BLOCK_BITS];
  for (let stride = 1; stride <= MAX_STRIDE && stride * WORD_BYTES <= block; stride++) {
    const bits = stepsOf(data, block, stride).reduce((total, step) => total + 2 + Math.log2(1 + step), 0);
    if (bits < fewestBits) [best, fewestBits] = [stride, bits];
  }
  return best;
}

/** The module with its data packed. */
export function packData(module) {
  const { start, data } = staticData(module);
  const [strides, plain, steps] = [[], [], []];
  for (let block = 0; block < data.length; block += BLOCK_BYTES) {
    const stride = bestStride(data, block);
    strides.push(stride);
    if (stride === 0) plain.push(...data.subarray(block, block + BLOCK_BYTES));
    else steps.push(...stepsOf(data, block, stride).flatMap(encodeNumber));
  }
  const packed = [...[start, strides.length, plain.length].flatMap(encodeNumber), ...strides, ...plain, ...steps];
  assert(PACKED_ADDRESS + packed.length < start / 2, "the packed data must fit in the far end of the stack");
  const segment = [ACTIVE_SEGMENT, I32_CONST, ...encodeNumber(PACKED_ADDRESS), END, ...withLength(packed)];
  const replacements = [[SECTION.data, [1, ...segment]]];
  if (readSections(module).has(SECTION.dataCount)) replacements.push([SECTION.dataCount, [1]]);
  return withSections(module, replacements);
}
