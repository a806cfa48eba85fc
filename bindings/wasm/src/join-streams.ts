// Restores the module from `wcl.wasm`, in which `shrink/split-streams.js` has sorted its code so that it packs better.
//
// The file is a module with one custom section. That holds, in order:
//
// - the number of streams, where the code starts, and the length of each stream, all as 32 bits with the lowest first
// - for each stream and each byte that it may give, the stream from which the next byte comes
// - the module, with the streams in place of its code

/** The bytes of the module that this one holds. */
export function joinStreams(holder: WebAssembly.Module): Uint8Array<ArrayBuffer> {
  const [section] = WebAssembly.Module.customSections(holder, "wcl-streams");
  if (!section) throw new Error("this is not WCL's `wcl.wasm`, or a tool has stripped its custom section");
  const header = new DataView(section);
  const number = (index: number) => header.getUint32(4 * index, true);
  const [streams, start] = [number(0), number(1)];
  const nextStream = new Uint8Array(section, 4 * (2 + streams), 256 * streams);
  const split = new Uint8Array(section, nextStream.byteOffset + nextStream.length);
  const cursors = new Int32Array(streams);
  let end = start;
  for (let stream = 0; stream < streams; stream++) {
    cursors[stream] = end;
    end += number(2 + stream);
  }
  const joined = split.slice();
  for (let at = start, stream = 0; at < end; at++) {
    const cursor = cursors[stream] as number;
    const byte = split[cursor] as number;
    cursors[stream] = cursor + 1;
    joined[at] = byte;
    stream = nextStream[256 * stream + byte] as number;
  }
  return joined;
}
