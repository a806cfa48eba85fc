import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as wcl from "wcl-wasm";
import { allCases, isInFirstModule, OPERATION_SAMPLES, OPTION_SAMPLES } from "../../js/test/cases.js";
import { assertConformsInMemory } from "../../js/test/conformance.js";
import { assertAnswers } from "../../js/test/operations.js";
import { assertTakesEffect } from "../../js/test/options.js";
import { testRuntime } from "../../js/test/runtime.js";
import { sharedTests } from "../../js/test/suite.js";

await wcl.init();

for (const [name, check] of Object.entries(sharedTests(wcl))) test(name, check);
for (const sample of OPERATION_SAMPLES.filter(isInFirstModule))
  test(`the operation ${sample.operation}`, () => assertAnswers(wcl, sample));
for (const sample of OPTION_SAMPLES) test(`the option ${sample.option}`, () => assertTakesEffect(wcl, sample));
for (const [name, load] of allCases()) test(name, () => assertConformsInMemory(wcl, load()));
testRuntime("wcl-wasm");

/** A copy of the package with a state of its own. */
const freshCopy = (name) => import(`${import.meta.resolve("wcl-wasm")}?${name}`);

test("it says when init is missing, and init can be tried again", async () => {
  const { init, parse } = await freshCopy("retry");
  assert.throws(() => parse("a = 1"), /await init\(\)/);
  await assert.rejects(init(new Uint8Array(8)), WebAssembly.CompileError);
  await init(readFileSync(new URL(import.meta.resolve("wcl-wasm/wcl.wasm"))));
  assert.deepEqual(parse("a = 1").values, { a: 1 });
});

test("running out of memory is an exception, after which old and new documents work", async () => {
  const { init, parse } = await freshCopy("trap");
  await init();
  const exhaust = () => parse("a = range(0, 200000000)", { maxMemory: 2 ** 50, maxSteps: 2 ** 50 });
  const earlier = parse("b x { v = 1 }");
  assert.throws(exhaust, /module stopped/);
  assert.deepEqual(parse("b x { v = 2 }").query("b | .v"), [2]);
  assert.deepEqual(earlier.query("b | .v"), [1]);
  assert.throws(() => parse("a = exhaust()", { functions: { exhaust } }), /module stopped/);
  assert.deepEqual(earlier.values, { b: { x: { v: 1 } } });
});
