// Never yields to the event loop, as a finalizer would need it to, and never asks for a collection.

import assert from "node:assert/strict";

const { init, parse, parseValues, WclError } = await import(process.argv[2]);
await init();

const options = { variables: { name: "x".repeat(1000) }, functions: { size: (text) => text.length } };

function peakAfter(parses) {
  let peak = 0;
  for (let count = 0; count < parses; count++) {
    assert.equal(parse("b x { v = size(name) }", options).values.b.x.v, 1000);
    if (count % 10 > 0) continue;
    assert.equal(parseValues("v = name", options).v.length, 1000);
    assert.throws(() => parseValues("v = name + 1", options), WclError);
    peak = Math.max(peak, process.memoryUsage.rss());
  }
  return peak;
}

const settled = peakAfter(25_000);
console.log(JSON.stringify({ settled, growth: peakAfter(50_000) - settled }));
