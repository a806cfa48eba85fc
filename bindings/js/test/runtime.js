// Tests of either binding that need Node's threads and processes.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";

/** What the process may gain over 50,000 parses, once it has settled: 400 bytes a parse. */
const MAX_GROWTH = 20 << 20;

/** Registers them for the package of this name. */
export function testRuntime(packageName) {
  test("eight workers parse at once", async () => {
    const program = new URL("./programs/worker.js", import.meta.url);
    const workers = Array.from({ length: 8 }, (_, seed) => new Worker(program, { workerData: { packageName, seed } }));
    const exits = workers.map((worker) => once(worker, "exit"));
    const totals = await Promise.all(workers.map(async (worker) => (await once(worker, "message"))[0]));
    assert.deepEqual(
      totals,
      [0, 1, 2, 3, 4, 5, 6, 7].map((seed) => 500 * seed + 249_500),
    );
    assert.deepEqual((await Promise.all(exits)).flat(), Array(8).fill(0));
  });

  test("the variables can be process.env", async () => {
    const { init, parseValues } = await import(packageName);
    await init();
    process.env.WCL_TEST_HOST = "db";
    assert.deepEqual(parseValues("a = WCL_TEST_HOST", { variables: process.env }), { a: "db" });
    assert.deepEqual(parseValues("a = env.WCL_TEST_HOST", { variables: { env: process.env } }), { a: "db" });
  });

  for (const call of ["parse", "evaluate"]) {
    test(`terminating a worker stops its endless ${call}`, async () => {
      const program = new URL("./programs/endless.js", import.meta.url);
      const worker = new Worker(program, { workerData: { packageName, call } });
      await once(worker, "message");
      // Not needed to pass: it lets the worker get from its message into the core.
      await setTimeout(50);
      assert.equal(await worker.terminate(), 1);
    });
  }

  test("50,000 parses in one task do not grow the process", () => {
    const { growth } = runProgram("growth.js", packageName);
    assert(growth < MAX_GROWTH, `it grew by ${growth} bytes`);
  });

  test("200,000 calls in one task do not grow the process", () => {
    // Left to itself, V8 takes 30 MB more for young objects at some point of the run.
    const { growth } = runProgram("calls.js", packageName, "--max-semi-space-size=1");
    assert(growth < MAX_GROWTH, `it grew by ${growth} bytes`);
  });

  test("a loader emits each warning once, and parse leaves them in the document", async (context) => {
    const { init, load, parse, parseValues } = await import(packageName);
    await init();
    const { mock } = context.mock.method(process, "emitWarning", () => {});
    const source = "let unused = 1\na = 2";
    const [warning] = parse(source, { fileName: "parsed.wcl" }).diagnostics;
    for (const fileName of ["one.wcl", "one.wcl", "two.wcl"]) assert.deepEqual(load(source, { fileName }), { a: 2 });
    parseValues(source, { fileName: "quiet.wcl" });
    assert.deepEqual(
      mock.calls.map(({ arguments: [text, { type, code }] }) => [text, type, code]),
      ["one", "two"].map((name) => [`${name}.wcl:1:5: ${warning.message}`, "WclWarning", warning.code]),
    );
  });

  test("empty documents do not pile up", () => {
    const { growth } = runProgram("empty.js", packageName);
    assert(growth < 150 << 20, `50,000 of them took ${growth} bytes`);
  });

  test("large documents do not pile up", () => {
    const { peak } = runProgram("large.js", packageName);
    assert(peak < 500 << 20, `2,000 MB of documents took ${peak} bytes at once`);
  });
}

/** What one of the programs prints, in a process of its own. */
export function runProgram(name, packageName, ...moreFlags) {
  const program = fileURLToPath(new URL(`./programs/${name}`, import.meta.url));
  // With no threads to help it, the collector keeps the same pace however busy the machine is.
  const flags = ["--expose-gc", "--single-threaded-gc", ...moreFlags];
  return JSON.parse(execFileSync(process.execPath, [...flags, program, packageName], { encoding: "utf8" }));
}
