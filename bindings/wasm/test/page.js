// The part of chromium.test.js that runs in the page.

import * as wcl from "wcl-wasm";
import { assertConformsInMemory } from "../../js/test/conformance.js";
import { assertAnswers } from "../../js/test/operations.js";
import { assertTakesEffect } from "../../js/test/options.js";
import { sharedTests } from "../../js/test/suite.js";
import { toolTests } from "../../js/test/tools.js";

await wcl.init();

export const tests = sharedTests(wcl);

export function checkCase(json) {
  assertConformsInMemory(wcl, JSON.parse(json));
}

export function checkOption(sample) {
  assertTakesEffect(wcl, sample);
}

export function checkOperation(sample) {
  assertAnswers(wcl, sample);
}

export async function checkTools(samples) {
  await wcl.initTools();
  for (const check of Object.values(toolTests(wcl))) check();
  samples.forEach(checkOperation);
}
