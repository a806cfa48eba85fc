// A worker that tells when it starts a call that never returns.

import { parentPort, workerData } from "node:worker_threads";
import { ENDLESS_EXPRESSION, NO_STEP_LIMIT } from "../endless.js";

const { packageName, call } = workerData;
const wcl = await import(packageName);
await wcl.init();

function started() {
  parentPort.postMessage("started");
  return true;
}

if (call === "evaluate") {
  const doc = wcl.parse("", NO_STEP_LIMIT);
  started();
  doc.evaluate(ENDLESS_EXPRESSION);
} else {
  await wcl[call](`a = started() ? ${ENDLESS_EXPRESSION} : 0`, { ...NO_STEP_LIMIT, functions: { started } });
}
process.exit(2);
