// Restores the module from `wcl.wasm`, in which `shrink/split-streams.js` has sorted its code so that it packs better.
//
// The file is a module with one custom section. That holds, in order:
//
// - as 32 bits with the lowest first: the number of streams, the length of the third table, the length of the module,
//   where its first function starts, and the length of each stream
// - three tables by opcode: its sort; the stream of its first operand; and for each sort of the opcode after it, the
//   stream of its last operand. Stream 0 has the opcodes, so there it stands for no operand.
// - the module, with the streams in place of its functions

/** An opcode that is not written, and whose operands are a function's size and locals. */
const START_OF_FUNCTION = 0xff;
/** An operand in a stream up to this one is a length and that many bytes. In any other it is one number. */
const LAST_WITH_LENGTHS = 2;

/** The bytes of the module that this one holds. */
export function joinStreams(holder: WebAssembly.Module): Uint8Array<ArrayBuffer> {
  const [section] = WebAssembly.Module.customSections(holder, "wcl-streams");
  if (!section) throw new Error("this is not WCL's `wcl.wasm`, or a tool has stripped its custom section");
  const header = new DataView(section);
  const number = (index: number) => header.getUint32(4 * index, true);
  const [streams, start, joined] = [number(0), number(3), new Uint8Array(number(2))];
  const tables = new Uint8Array(section, 4 * (4 + streams), 512 + number(1));
  const split = new Uint8Array(section, tables.byteOffset + tables.length);
  const cursors = new Int32Array(streams);
  let end = start;
  for (let stream = 0; stream < streams; stream++) {
    cursors[stream] = end;
    end += number(4 + stream);
  }
  joined.set(split.subarray(0, start));
  const endOfOpcodes = start + number(4);
  let at = start;
  for (let position = start; position < endOfOpcodes; position++) {
    const opcode = split[position] as number;
    if (opcode !== START_OF_FUNCTION) joined[at++] = opcode;
    const first = tables[256 + opcode] as number;
    const last = tables[512 + 256 * (tables[split[position + 1] as number] as number) + opcode] as number;
    if (first > 0) at = copyOperand(split, cursors, first, joined, at);
    if (last > 0) at = copyOperand(split, cursors, last, joined, at);
  }
  joined.set(split.subarray(end), at);
  return joined;
}

/** Copies a stream's next operand to `start` in `joined`, and gives where it ends there. */
function copyOperand(
  split: Uint8Array,
  cursors: Int32Array,
  stream: number,
  joined: Uint8Array,
  start: number,
): number {
  let cursor = cursors[stream] as number;
  let at = start;
  let byte: number;
  if (stream > LAST_WITH_LENGTHS) {
    do {
      byte = split[cursor++] as number;
      joined[at++] = byte;
    } while (byte >= 128);
  } else {
    let length = 0;
    let shift = 0;
    do {
      byte = split[cursor++] as number;
      length |= (byte & 127) << shift;
      shift += 7;
    } while (byte >= 128);
    while (length-- > 0) joined[at++] = split[cursor++] as number;
  }
  cursors[stream] = cursor;
  return at;
}
