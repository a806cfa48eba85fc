// Drops a large document, and parses nothing after it.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

const { parse } = await import(process.argv[2]);

globalThis.document = parse('text = reduce(range(0, 24), (text, _n) => text + text, "0123456789")');
assert(!globalThis.document.hasErrors);
const held = process.memoryUsage.rss();
globalThis.document = undefined;
for (let round = 0; round < 5; round++) {
  globalThis.gc();
  await setTimeout(10);
}
console.log(JSON.stringify({ held, idle: process.memoryUsage.rss() }));
