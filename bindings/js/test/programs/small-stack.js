// Reads deep documents in every way, in a worker whose stack is smaller than the core needs.

import assert from "node:assert/strict";
import { format, parse, parseAsync } from "wcl-node";

const DEPTH = 190;
const blocks = `${"b x {".repeat(DEPTH)}${"}".repeat(DEPTH)}`;
const list = `${"[".repeat(DEPTH)}${"]".repeat(DEPTH)}`;
const source = `${blocks}\nwritten = ${list}\nechoed = echo(given)`;
const options = { variables: { given: JSON.parse(list) }, functions: { echo: (value) => value } };

for (const doc of [parse(source, options), await parseAsync(source, options)]) {
  assert.deepEqual(doc.diagnostics, []);
  for (const value of [doc.values.echoed, doc.evaluate(list), doc.explain("written").value]) {
    assert.equal(JSON.stringify(value), list);
  }
  let depth = 0;
  for (let [block] = doc.blocks(); block; [block] = block.children) depth++;
  assert.equal(depth, DEPTH);
  assert.equal(doc.query("b").length, 1);
  for (const text of [doc.toJson(), doc.toYaml(), doc.toToml()]) assert.match(text, /echoed/);
}
assert.match(format(source), /echoed/);
assert.equal(parse(`a = ${"[".repeat(100_000)}`).errors[0].code, "E110");
