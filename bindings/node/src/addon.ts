// The native engine. `lib.rs` and `owners.rs` are the other end.

import { join } from "node:path";
import { type Ask, type Engine, readReply, type Summary } from "../../js/src/engine.js";
import type { Tape } from "../../js/src/tape.js";

interface Addon {
  send(request: Tape, ask?: Ask): [succeeded: boolean, cells: Float64Array, texts: string[]];
  own(owner: object, id: number, bytes: number): void;
  sweep(): boolean;
}

// The platform is in the name, so that a package built for another one says so.
const addon: Addon = require(join(__dirname, `wcl.${process.platform}-${process.arch}.node`));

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

/** Keeps each document for as long as JavaScript can reach it. */
export const nativeEngine: Engine = {
  send,
  keep(request, ask) {
    const [id, hasErrors, bytes] = send(request, ask) as Summary;
    const owner = { hasErrors, id: () => id };
    addon.own(owner, id, bytes);
    watchForCollection();
    return owner;
  },
};
