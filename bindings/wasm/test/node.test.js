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
import { toolTests } from "../../js/test/tools.js";

/** A copy of the package with a state of its own. */
const freshCopy = (name) => import(`${import.meta.resolve("wcl-wasm")}?${name}`);

await wcl.init();
const withTools = await freshCopy("tools");
await withTools.initTools();

for (const [name, check] of Object.entries(sharedTests(wcl))) test(name, check);
for (const sample of OPERATION_SAMPLES.filter(isInFirstModule))
  test(`the operation ${sample.operation}`, () => assertAnswers(wcl, sample));
for (const sample of OPTION_SAMPLES) test(`the option ${sample.option}`, () => assertTakesEffect(wcl, sample));
for (const [name, load] of allCases()) test(name, () => assertConformsInMemory(wcl, load()));
testRuntime("wcl-wasm");

test("it says when init is missing, and init can be tried again", async () => {
  const { init, parse } = await freshCopy("retry");
  assert.throws(() => parse("a = 1"), /await init\(\)/);
  await assert.rejects(init(new Uint8Array(8)), WebAssembly.CompileError);
  await init(readFileSync(new URL(import.meta.resolve("wcl-wasm/wcl.wasm"))));
  assert.deepEqual(parse("a = 1").values, { a: 1 });
});

test("init takes a response or a compiled module, and names a failed request", async () => {
  const bytes = readFileSync(new URL(import.meta.resolve("wcl-wasm/wcl.wasm")));
  for (const source of [new Response(bytes), new WebAssembly.Module(bytes)]) {
    const { init, parse } = await freshCopy(source.constructor.name);
    await assert.rejects(init(new Response("", { status: 404 })), /HTTP status 404/);
    await init(source);
    assert.deepEqual(parse("a = 1").values, { a: 1 });
  }
});

test("initTools compiles nothing when it gets a compiled module", async (context) => {
  const { initTools, parse } = await freshCopy("precompiled");
  const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("wcl-wasm/wcl-tools.wasm"))));
  context.mock.method(WebAssembly, "compile", () => assert.fail("it compiled"));
  await initTools(module);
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

for (const [name, check] of Object.entries({ ...sharedTests(withTools), ...toolTests(withTools) })) {
  test(`with the tools, ${name}`, check);
}
for (const sample of OPERATION_SAMPLES) {
  test(`with the tools, the operation ${sample.operation}`, () => assertAnswers(withTools, sample));
}

test("the second module takes over earlier documents and programs, and calls nothing again", async () => {
  const { compile, diff, init, initTools } = await freshCopy("later");
  await init();
  let calls = 0;
  const program = compile("let n: int\na = n + count()", { functions: { count: () => ++calls } });
  const [one, two] = [10, 20].map((n) => program.run({ variables: { n } }));
  assert.throws(() => diff(one, two), /await initTools\(\)/);
  await assert.rejects(initTools(new Uint8Array(8)), WebAssembly.CompileError);
  assert.equal(one.evaluate("a"), 11);
  await initTools();
  assert.match(diff(one, two).rendered, /11 -> 22/);
  assert.deepEqual(program.run({ variables: { n: 30 } }).values, { a: 33 });
});

test("init after initTools leaves the tools in place", async () => {
  const { dumps, init, initTools } = await freshCopy("reversed");
  await initTools();
  await init();
  assert.equal(dumps({ a: 1 }), "a = 1\n");
});
