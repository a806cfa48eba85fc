import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import * as wcl from "wcl-node";
import { allCases, OPERATION_SAMPLES, OPTION_SAMPLES } from "../../js/test/cases.js";
import { assertConforms, optionsOf } from "../../js/test/conformance.js";
import { assertAnswers } from "../../js/test/operations.js";
import { assertTakesEffect } from "../../js/test/options.js";
import { runProgram, testRuntime } from "../../js/test/runtime.js";
import { sharedTests } from "../../js/test/suite.js";
import { toolTests } from "../../js/test/tools.js";

for (const [name, check] of Object.entries({ ...sharedTests(wcl), ...toolTests(wcl) })) test(name, check);
for (const sample of OPERATION_SAMPLES) test(`the operation ${sample.operation}`, () => assertAnswers(wcl, sample));
for (const sample of OPTION_SAMPLES) test(`the option ${sample.option}`, () => assertTakesEffect(wcl, sample));

for (const [name, load] of allCases()) {
  test(name, async () => {
    const testCase = load();
    assertConforms(wcl.parseFile(testCase.entry, optionsOf(testCase)), testCase);
    assertConforms(await wcl.parseFileAsync(testCase.entry, optionsOf(testCase)), testCase);
  });
}

testRuntime("wcl-node");

test("a worker with a small stack reads the deepest documents", async () => {
  const program = new URL("../../js/test/programs/small-stack.js", import.meta.url);
  const worker = new Worker(program, { resourceLimits: { stackSizeMb: 0.4 } });
  assert.deepEqual(await once(worker, "exit"), [0]);
});

test("a program that has stopped parsing gets its memory back", () => {
  const { held, idle } = runProgram("idle.js", "wcl-node");
  assert(idle < held - (100 << 20), `it went from ${held} bytes to ${idle}`);
});
