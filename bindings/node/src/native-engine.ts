// The engine on top of the addon. `lib.rs` and `owners.rs` are the other end.

import { type Ask, type Engine, type Evaluation, readReply, type Summary } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";
import { addon } from "./addon.js";
import { callQuickly } from "./quick-call.js";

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

/** Keeps a document or program for as long as JavaScript can reach the result. */
export function own([id, hasErrors, bytes, hasDiagnostics]: Summary): Evaluation {
  const ballast = needsBallast && bytes >= BALLAST_FROM_BYTES ? new ArrayBuffer(bytes) : null;
  const owner = { hasErrors, hasDiagnostics, id: () => id, ballast };
  addon.own(owner, id, bytes);
  watchForCollection();
  return owner;
}

export const nativeEngine: Engine = {
  // A worker's `process.env` is a copy, and so is Bun's.
  get sharesEnvironment() {
    return process.getBuiltinModule("node:worker_threads").isMainThread && !("Bun" in globalThis);
  },
  send,
  keep: (request, ask, program) => own(send(program ? request.forProgram(program.id()) : request, ask) as Summary),
  callQuickly,
};
