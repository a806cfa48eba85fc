// Never yields to the event loop. It measures after a collection, as V8 lets far more garbage lie than a leak would add.

import assert from "node:assert/strict";

const { compile, init } = await import(process.argv[2]);
await init();

const program = compile('let n = 0\nexport let greet = user => "${user.name}:${user.id + n}"');
const doc = program.run();

function sizeAfter(calls) {
  for (let id = 0; id < calls; id++) {
    assert.equal(doc.call("greet", { name: `user ${id}`.repeat(20), id }).split(":")[1], `${id}`);
    if (id % 20 === 0) assert.equal(program.run({ variables: { n: id } }).call("greet", { name: "", id: 0 }), `:${id}`);
    if (id % 10_000 === 0) globalThis.gc();
  }
  globalThis.gc();
  return process.memoryUsage.rss();
}

// By then the browser module holds as many documents as it ever will.
const settled = sizeAfter(100_000);
console.log(JSON.stringify({ settled, growth: sizeAfter(200_000) - settled }));
