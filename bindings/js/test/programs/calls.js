// Never yields to the event loop, and never asks for a collection.

import assert from "node:assert/strict";

const { compile, init } = await import(process.argv[2]);
await init();

const program = compile('let n = 0\nexport let greet = user => "${user.name}:${user.id + n}"');
const doc = program.run();

function peakAfter(calls) {
  let peak = 0;
  for (let id = 0; id < calls; id++) {
    assert.equal(doc.call("greet", { name: `user ${id}`.repeat(20), id }).split(":")[1], `${id}`);
    if (id % 100 > 0) continue;
    assert.equal(program.run({ variables: { n: id } }).call("greet", { name: "", id: 0 }), `:${id}`);
    peak = Math.max(peak, process.memoryUsage.rss());
  }
  return peak;
}

const settled = peakAfter(100_000);
console.log(JSON.stringify({ settled, growth: peakAfter(200_000) - settled }));
