// What a long-running program uses: the environment, async calls and the watcher.

import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import * as wcl from "wcl-node";
import { ENDLESS_EXPRESSION, NO_STEP_LIMIT } from "../../js/test/endless.js";

function folderWith(context, files) {
  const root = mkdtempSync(join(tmpdir(), "wcl-"));
  context.after(() => rmSync(root, { recursive: true }));
  const write = (name, text) => writeFileSync(join(root, name), text);
  for (const entry of Object.entries(files)) write(...entry);
  return { root, write, main: join(root, "main.wcl") };
}

test("the file loaders give values or throw", async (context) => {
  const { main, write } = folderWith(context, { "main.wcl": "\uFEFFlet n = 1\r\na = n\r\n" });
  const program = wcl.compileFile(pathToFileURL(main));
  assert.deepEqual([wcl.loadFile(main), await wcl.loadFileAsync(main)], [{ a: 1 }, { a: 1 }]);
  assert.equal(program.hasChanged(), false);
  write("main.wcl", "a = b");
  assert.equal(program.hasChanged(), true);
  assert.deepEqual(program.run({ variables: { n: 2 } }).values, { a: 2 });
  assert.throws(() => wcl.loadFile(main), wcl.WclError);
  await assert.rejects(wcl.loadFileAsync(main), wcl.WclError);
  await assert.rejects(wcl.loadAsync("a = b"), wcl.WclError);
  for (const read of [wcl.loadFile, wcl.compileFile]) assert.throws(() => read(`${main}x`), { code: "ENOENT" });
});

test("each run reads the environment and the secrets by the inputs' types", (context) => {
  const { root, write } = folderWith(context, { token: "123\n" });
  const source = "let port: int\nlet token: string\nout = [port, token]";
  const program = wcl.compile(source, { envPrefix: "WCL_RUN_", secretsDir: root });
  process.env.WCL_RUN_PORT = "9000";
  assert.deepEqual(program.run().values.out, [9000, "123"]);
  process.env.WCL_RUN_PORT = "9001";
  write("token", "new");
  assert.deepEqual(program.run().values.out, [9001, "new"]);
});

test("a worker reads its own environment", async () => {
  const program = `
    const { compile, load } = require(${JSON.stringify(fileURLToPath(import.meta.resolve("wcl-node")))});
    const given = ["let port: int\\na = port", { envPrefix: "OWN_" }];
    require("node:worker_threads").parentPort.postMessage([load(...given).a, compile(...given).run().values.a]);`;
  const worker = new Worker(program, { eval: true, env: { OWN_PORT: "7" } });
  assert.deepEqual(await once(worker, "message"), [[7, 7]]);
});

test("async runs and calls share a program, and await its functions", async () => {
  const cause = new Error("negative");
  const functions = { double: async (n) => (n < 0 ? Promise.reject(cause) : 2 * n) };
  const program = wcl.compile("let n: int\na = double(n)\nexport let f = m => double(m) + n", { functions });
  const numbers = Array.from({ length: 300 }, (_, n) => n);
  const documents = await Promise.all(numbers.map((n) => wcl.runAsync(program, { variables: { n } })));
  assert.deepEqual(
    documents.map((doc) => doc.values.a),
    numbers.map((n) => 2 * n),
  );
  assert.deepEqual(
    await Promise.all(numbers.map((n) => wcl.callAsync(documents[1], "f", [n]))),
    numbers.map((n) => 2 * n + 1),
  );
  await assert.rejects(wcl.callAsync(documents[0], "f", [-1]), (error) => error.cause === cause);
  assert.equal((await wcl.runAsync(program, { variables: { n: -1 } })).errors[0].cause, cause);
  await assert.rejects(wcl.callAsync(documents[0], "f", 1), /must be an array/);
  await assert.rejects(wcl.runAsync(documents[0]), /program must be/);
});

test("a signal stops an async run or call, and nothing after it", async () => {
  const source = `let go = false\nexport let f = on => on ? ${ENDLESS_EXPRESSION} : 1\na = f(go)`;
  const program = wcl.compile(source, NO_STEP_LIMIT);
  const soon = () => ({ signal: AbortSignal.timeout(20) });
  await assert.rejects(wcl.runAsync(program, { variables: { go: true }, ...soon() }), { name: "TimeoutError" });
  const doc = await wcl.runAsync(program);
  await assert.rejects(wcl.callAsync(doc, "f", [true], soon()), { name: "TimeoutError" });
  assert.equal(doc.call("f", false), 1);
});

test("timeoutMs ends an async call whose function never answers", async () => {
  const functions = { never: () => new Promise(() => {}) };
  const doc = wcl.parse("export let f = () => never()", { functions, timeoutMs: 500 });
  await assert.rejects(wcl.callAsync(doc, "f"), /E112/);
});

test("a watcher keeps the last good version, and reports each bad one once", async (context) => {
  const { main, write } = folderWith(context, { "main.wcl": 'import? "local.wcl"\na = 1' });
  const errors = [];
  const watcher = await wcl.watch(main, { intervalMs: 1e9, onError: (error) => errors.push(error.code ?? error.name) });
  const refreshTwice = () => Promise.all([watcher.refresh(), watcher.refresh()]);
  assert.deepEqual(await refreshTwice(), [false, false]);
  write("local.wcl", "b = 2");
  assert.deepEqual(await refreshTwice(), [true, false]);
  write("local.wcl", "b = nope");
  assert.deepEqual(await refreshTwice(), [false, false]);
  rmSync(main);
  assert.deepEqual(await refreshTwice(), [false, false]);
  assert.deepEqual([watcher.values, errors], [{ b: 2, a: 1 }, ["WclError", "ENOENT"]]);
  write("main.wcl", "a = 3");
  assert.deepEqual(await refreshTwice(), [true, false]);
  watcher.close();
  write("main.wcl", "a = 44");
  assert.deepEqual([await watcher.refresh(), watcher.document.values], [false, { a: 3 }]);
});

test("a watcher drops a version that was still being written", async (context) => {
  const { main, write } = folderWith(context, { "main.wcl": "a = 1" });
  const functions = { finish: () => write("main.wcl", "a = 2\nb = 3") ?? 0 };
  const watcher = await wcl.watch(main, { intervalMs: 1e9, functions });
  write("main.wcl", "a = finish()");
  assert.deepEqual([await watcher.refresh(), watcher.values], [false, { a: 1 }]);
  assert.deepEqual([await watcher.refresh(), watcher.values], [true, { a: 2, b: 3 }]);
});

test("a watcher polls until its signal is aborted", async (context) => {
  const { main, write } = folderWith(context, { "main.wcl": "a = 1" });
  const running = setInterval(() => {}, 1000);
  context.after(() => clearInterval(running));
  const [events, stop] = [new EventEmitter(), new AbortController()];
  const onChange = (doc) => events.emit("change", doc.values.a);
  const watcher = await wcl.watch(main, { intervalMs: 5, onChange, signal: stop.signal });
  write("main.wcl", "a = nope");
  assert.match((await once(process, "warning"))[0].detail, /E040/);
  write("main.wcl", "a = 22");
  assert.deepEqual(await once(events, "change"), [22]);
  stop.abort();
  write("main.wcl", "a = 333");
  assert.equal(await watcher.refresh(), false);
  write("main.wcl", "a = nope");
  await assert.rejects(wcl.watch(main), wcl.WclError);
  await assert.rejects(wcl.watch(main, { intervalMs: 0 }), /intervalMs/);
});
