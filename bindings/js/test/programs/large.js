// These documents are large only on the Rust side, where the collector cannot see them.

import assert from "node:assert/strict";

const { init, parse } = await import(process.argv[2]);
await init();

const source = 'text = reduce(range(0, 19), (text, _n) => text + text, "0123456789")';
let peak = 0;
for (let count = 0; count < 400; count++) {
  assert(!parse(source).hasErrors);
  peak = Math.max(peak, process.memoryUsage.rss());
}
console.log(JSON.stringify({ peak }));
