// The engine on top of the addon. `lib.rs` and `owners.rs` are the other end.

import { type Ask, type Engine, type Evaluation, readReply, type Summary } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";
import { addon } from "./addon.js";

// Parsing sweeps as it goes. For a program that has stopped parsing, the end of a throwaway object tells that
// there has been a collection.
let isWatching = false;
const collections = new FinalizationRegistry(() => {
  isWatching = false;
  if (addon.sweep()) watchForCollection();
});

function watchForCollection(): void {
  if (!isWatching) collections.register({}, null);
  isWatching = true;
}

function send(request: Tape, ask?: Ask): unknown {
  const reply = readReply(...addon.send(request, ask));
  if (reply instanceof Error) throw reply;
  return reply;
}

/** Deno's collector ignores the memory that an addon reports, but counts a buffer. Unwritten, that takes no memory. */
const needsBallast = "Deno" in globalThis;
const BALLAST_FROM_BYTES = 256 << 10;

/** Keeps a document for as long as JavaScript can reach the result. */
export function own([id, hasErrors, bytes]: Summary): Evaluation {
  const ballast = needsBallast && bytes >= BALLAST_FROM_BYTES ? new ArrayBuffer(bytes) : null;
  const owner = { hasErrors, id: () => id, ballast };
  addon.own(owner, id, bytes);
  watchForCollection();
  return owner;
}

export const nativeEngine: Engine = { send, keep: (request, ask) => own(send(request, ask) as Summary) };
