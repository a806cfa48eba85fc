import { parentPort, workerData } from "node:worker_threads";

const { init, parse } = await import(workerData.packageName);
await init();

const options = (n) => ({ variables: { seed: workerData.seed, n }, functions: { double: (value) => 2 * value } });
// They are still alive as the worker ends.
globalThis.documents = Array.from({ length: 500 }, (_, n) => parse("b x { v = seed + double(n) }", options(n)));
parentPort.postMessage(globalThis.documents.reduce((total, doc) => total + doc.query("b | .v")[0], 0));
