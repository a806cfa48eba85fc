import assert from "node:assert/strict";
import { test } from "node:test";
import * as wcl from "wcl-node";
import { allCases, OPTION_SAMPLES } from "../../js/test/cases.js";
import { assertConforms, optionsOf } from "../../js/test/conformance.js";
import { assertTakesEffect } from "../../js/test/options.js";
import { runProgram, testRuntime } from "../../js/test/runtime.js";
import { sharedTests } from "../../js/test/suite.js";

for (const [name, check] of Object.entries(sharedTests(wcl))) test(name, check);
for (const sample of OPTION_SAMPLES) test(`the option ${sample.option}`, () => assertTakesEffect(wcl, sample));

for (const [name, load] of allCases()) {
  test(name, () => {
    const testCase = load();
    assertConforms(wcl.parseFile(testCase.entry, optionsOf(testCase)), testCase);
  });
}

testRuntime("wcl-node");

test("a program that has stopped parsing gets its memory back", () => {
  const { held, idle } = runProgram("idle.js", "wcl-node");
  assert(idle < held - (100 << 20), `it went from ${held} bytes to ${idle}`);
});
