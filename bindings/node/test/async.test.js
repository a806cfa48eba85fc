import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { getEventListeners, once } from "node:events";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { parseAsync, parseFileAsync } from "wcl-node";
import { ENDLESS, ENDLESS_EXPRESSION, NO_STEP_LIMIT } from "../../js/test/endless.js";

const never = () => new Promise(() => {});
const codes = (doc) => doc.diagnostics.map(({ code }) => code);

/** Returns once no thread of the process is at work. */
async function idleness() {
  for (;;) {
    const before = process.cpuUsage().user;
    await setTimeout(200);
    if (process.cpuUsage().user - before < 5000) return;
  }
}

test("callbacks may be async or not", async () => {
  const doc = await parseAsync('import "a.wcl"\nimport? "none.wcl"\nb x { v = now(a) + later(a) }', {
    functions: { now: (n) => 10 * n, later: (n) => setTimeout(1, 100 * n) },
    importResolver: async (path) => (path === "a.wcl" ? "export let a = 2" : undefined),
  });
  assert.deepEqual([doc.values, doc.query("b | .v"), doc.files], [{ b: { x: { v: 220 } } }, [220], ["a.wcl"]]);
});

test("a callback's rejection or bad result is a diagnostic", async () => {
  const offline = () => Promise.reject(new Error("offline"));
  const rendered = async (source, options) => (await parseAsync(source, options)).errors[0].rendered;
  assert.match(await rendered("a = f()", { functions: { f: offline } }), /E056.*offline/);
  assert.match(await rendered("a = f()", { functions: { f: async () => {} } }), /E056.*undefined/);
  assert.match(await rendered('import "a.wcl"', { importResolver: offline }), /offline/);
});

test("what the synchronous calls throw is a rejection", async () => {
  await assert.rejects(parseAsync("", { variabels: {} }), { name: "TypeError", message: /`variables`/ });
  await assert.rejects(parseAsync(7), { name: "TypeError", message: /source must be a string/ });
  await assert.rejects(parseAsync("", { signal: {} }), { name: "TypeError", message: /AbortSignal/ });
  await assert.rejects(parseFileAsync("no-such-file.wcl"), { code: "ENOENT" });
  await assert.rejects(parseFileAsync(new URL("about:blank")), TypeError);
});

test("endless documents leave the event loop and Node's threads free, and an abort ends them", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const outcomes = Promise.allSettled(
    Array.from({ length: 5 }, () => parseAsync(ENDLESS, { ...NO_STEP_LIMIT, signal })),
  );
  await readFile(new URL(import.meta.url));
  assert.deepEqual((await parseAsync("a = 1")).values, { a: 1 });
  controller.abort("enough");
  assert.deepEqual(await outcomes, Array(5).fill({ status: "rejected", reason: "enough" }));
  await idleness();
});

test("no callback runs after an abort", async () => {
  const controller = new AbortController();
  let calls = 0;
  const abort = () => {
    calls++;
    controller.abort();
    return never();
  };
  const start = () => parseAsync("a = abort()\nb = abort()", { functions: { abort }, signal: controller.signal });
  await assert.rejects(start(), { name: "AbortError" });
  await assert.rejects(start(), { name: "AbortError" });
  await idleness();
  assert.equal(calls, 1);
});

test("a signal concerns only the parse, and keeps no listener", async () => {
  const controller = new AbortController();
  const doc = await parseAsync("a = 1", { signal: controller.signal });
  assert.deepEqual(getEventListeners(controller.signal, "abort"), []);
  controller.abort();
  assert.equal(doc.evaluate("a + 1"), 2);
});

test("timeoutMs holds for work, and for a callback that never answers", async () => {
  const options = { ...NO_STEP_LIMIT, timeoutMs: 30, functions: { never }, importResolver: never };
  for (const source of [ENDLESS, "a = never()", 'import "a.wcl"', 'a = import_raw("a.txt")']) {
    assert.deepEqual(codes(await parseAsync(source, options)), ["E112"], source);
  }
});

test("timeoutMs holds afresh for a later question", async () => {
  const doc = await parseAsync("a = 1", { ...NO_STEP_LIMIT, timeoutMs: 1000 });
  assert.throws(() => doc.evaluate(ENDLESS_EXPRESSION), /E112/);
  assert.equal(doc.evaluate("a"), 1);
});

test("more calls than threads all finish, even if their callbacks parse too", async () => {
  const inner = async (n) => (await parseAsync("v = 2 * n", { variables: { n } })).values.v;
  const numbers = Array.from({ length: 1000 }, (_, n) => n);
  const docs = numbers.map((n) => parseAsync("v = inner(n)", { variables: { n }, functions: { inner } }));
  const queued = new AbortController();
  const dropped = parseAsync(ENDLESS, { ...NO_STEP_LIMIT, signal: queued.signal });
  queued.abort();
  await assert.rejects(dropped, { name: "AbortError" });
  assert.deepEqual(
    (await Promise.all(docs)).map((doc) => doc.values.v),
    numbers.map((n) => 2 * n),
  );
  await idleness();
});

test("callbacks that parse without end are stopped", async () => {
  let depth = 0;
  const again = async () => {
    depth++;
    const doc = await parseAsync("a = again()", { functions: { again } });
    throw new Error(doc.errors[0].message);
  };
  await assert.rejects(again(), /at most 8 evaluations/);
  assert.equal(depth, 9);
});

test("the options are copied when the call is made", async () => {
  const variables = { list: [1] };
  const doc = parseAsync("a = list", { variables });
  variables.list.push(2);
  await setImmediate();
  assert.deepEqual((await doc).values, { a: [1] });
});

test("terminating a worker stops its async parse", async () => {
  const program = new URL("../../js/test/programs/endless.js", import.meta.url);
  const worker = new Worker(program, { workerData: { packageName: "wcl-node", call: "parseAsync" } });
  await once(worker, "message");
  await setTimeout(50);
  assert.equal(await worker.terminate(), 1);
  await idleness();
});

test("a process waits for an async parse, unless it exits", () => {
  const program = `
    const { parseAsync } = require("wcl-node");
    parseAsync(${JSON.stringify(ENDLESS)}, ${JSON.stringify(NO_STEP_LIMIT)});
    parseAsync("a = 1").then((doc) => process.stdout.write(doc.toJson(), () => process.exit()));`;
  const cwd = new URL(".", import.meta.url);
  assert.equal(execFileSync(process.execPath, ["-e", program], { cwd, encoding: "utf8" }), '{"a":1}');
});
