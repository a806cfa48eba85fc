import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { build, createServer } from "vite";
import { wcl } from "wcl-node/vite";

const SECRET = '@sensitive\nlet key = "hunter2"\ndb { port = 1, urls = ["pg://${key}"] }';

function project(context, source) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "wcl-")));
  context.after(() => rmSync(root, { recursive: true }));
  function write(name, text) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  write("app.wcl", source);
  write("main.js", 'export { default } from "./app.wcl";');
  return { write, settings: (options) => ({ root, configFile: false, logLevel: "silent", plugins: [wcl(options)] }) };
}

/** The minified bundle, and what it exports. */
async function bundled(settings, more) {
  const rollupOptions = { input: join(settings.root, "main.js"), preserveEntrySignatures: "strict" };
  const { output } = await build({ ...settings, build: { write: false, rollupOptions, ...more } });
  const [{ code }] = output;
  return { code, values: (await import(`data:text/javascript,${encodeURIComponent(code)}`)).default };
}

test("values reach a bundle exactly, and stay data", async (context) => {
  const texts = [
    '");throw 1;//',
    "`${a}`\\",
    "</script><!--",
    "\u2028\0😀",
    "import.meta.env.MODE process.env.NODE_ENV",
  ];
  texts.push("__VITE_ASSET__abc__ __VITE_PRELOAD__ __VITE_IS_MODERN__", "!~{000}~", "\n//# sourceMappingURL=a.map");
  texts.push("new URL('./a', import.meta.url) import.meta.glob('*') import('a')");
  const keys = Object.fromEntries([...texts, "__proto__"].map((key) => [key, { key }]));
  const v = { texts, keys, mixed: { ...keys, numbers: [2n ** 60n, -0, Infinity, -Infinity, 1.5] } };
  const { code, values } = await bundled(project(context, "out = v").settings({ variables: { v } }));
  assert.deepEqual(values, { out: v });
  assert.doesNotMatch(code, /<\/script/);
});

test("a secret reaches only a server's bundle, unless the option says otherwise", async (context) => {
  const { settings } = project(context, SECRET);
  const isRefusal = ({ message }) => message.includes("`db.urls.0`") && !message.includes("hunter2");
  await assert.rejects(bundled(settings()), isRefusal);
  const masked = await bundled(settings({ secrets: "mask" }), { sourcemap: "inline" });
  assert.deepEqual(masked.values, { db: { port: 1, urls: ["<sensitive>"] } });
  assert.doesNotMatch(masked.code + atob(masked.code.split("base64,")[1]), /hunter2/);
  assert.deepEqual((await bundled(settings({ secrets: "include" }))).values.db.urls, ["pg://hunter2"]);
  assert.deepEqual((await bundled(settings(), { ssr: true })).values.db.urls, ["pg://hunter2"]);
  assert.throws(() => wcl({ secrets: true }), TypeError);
});

test("errors stop a build, and ?raw is left to Vite", async (context) => {
  const { settings, write } = project(context, "a = nope");
  await assert.rejects(bundled(settings()), /E040/);
  write("main.js", 'export { default } from "./app.wcl?raw";');
  assert.equal((await bundled(settings())).values, "a = nope");
});

test("a server reloads for an import, a glob and a missing import?, also after an error", async (context) => {
  const { settings, write } = project(context, 'import "a.wcl"\nimport? "local.wcl"\nimport "more/*.wcl"');
  write("a.wcl", "a = 1");
  write("more/b.wcl", "b = 1");
  const server = await createServer({ ...settings(), server: { host: "127.0.0.1", port: 0 } });
  context.after(() => server.close());
  await server.listen();
  const served = async () => (await fetch(`${server.resolvedUrls.local[0]}app.wcl?import`)).text();
  assert.match(await served(), /JSON\.parse/);
  for (const [name, text, shown] of [
    ["a.wcl", "a = 22", "22"],
    ["local.wcl", "local = 333", "333"],
    ["more/c.wcl", "c = nope", "E040"],
    ["more/c.wcl", "c = 4444", "4444"],
    ["a.wcl", SECRET, "is a secret"],
  ]) {
    write(name, text);
    while (!(await once(server.watcher, "change"))[0].endsWith("app.wcl"));
    // Vite drops its copy some moments after the event.
    while (!(await served()).includes(shown)) await setTimeout(10);
  }
  assert.doesNotMatch(await served(), /hunter2/);
});

test("a server keeps to server.fs, and sends no source map", async (context) => {
  const { settings, write } = project(context, SECRET);
  write("private.wcl", 'a = "private text"');
  const { root } = project(context, 'a = "outside text"').settings();
  const server = { host: "127.0.0.1", port: 0, fs: { deny: ["private.wcl"] } };
  const running = await (await createServer({ ...settings({ secrets: "mask" }), server })).listen();
  context.after(() => running.close());
  const served = async (path) => (await fetch(`${running.resolvedUrls.local[0]}${path}?import`)).text();
  assert.doesNotMatch(await served("private.wcl"), /private text/);
  assert.doesNotMatch(await served(`@fs${root}/app.wcl`), /outside text/);
  const allowed = await served("app.wcl");
  assert.match(allowed, /sensitive/);
  assert.doesNotMatch(allowed, /hunter2|sourceMappingURL/);
});

test("a file in UTF-16 is bundled too", async (context) => {
  const { settings } = project(context, Buffer.from('\uFEFFa = "é"\r\n', "utf16le"));
  assert.deepEqual((await bundled(settings())).values, { a: "é" });
});
