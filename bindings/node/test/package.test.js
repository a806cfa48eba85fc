import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { testPackage } from "../../js/test/package-test.js";

const { project, node, checkTypes } = testPackage("wcl-node", "node", ["typed.mts", "typed.cts"]);

test("require and import give the same few exports", () => {
  const program = `
    const required = require("wcl-node");
    import("wcl-node").then((imported) => {
      console.log(Object.keys(required).filter((name) => required[name] === imported[name]).sort().join(" "));
    });`;
  assert.equal(
    node("both.cjs", program),
    "WclError callAsync compile compileFile diff dumps edit format init initTools load loadAsync loadFile " +
      "loadFileAsync parse parseAsync parseFile parseFileAsync parseValues query runAsync watch\n",
  );
});

test("its declarations type the async calls", () => {
  checkTypes(
    ["async.mts"],
    `import { type AsyncParseOptions, parse, parseAsync, parseFileAsync } from "wcl-node";
    const options: AsyncParseOptions = {
      signal: AbortSignal.timeout(1),
      importResolver: async () => null,
      functions: { f: async () => 1 },
    };
    export const port: number = (await parseAsync<{ port: number }>("", options)).values.port;
    export const files: string[] = (await parseFileAsync(new URL("file:///a.wcl"))).files;
    // @ts-expect-error: only an async call takes a signal
    parse("", { signal: AbortSignal.timeout(1) });`,
  );
});

test("the types that the command generates are loaded without a cast", () => {
  writeFileSync(join(project, "app.wcl"), "let n = 1\nservice api { port = n }");
  const generated = execFileSync(process.env.WCL, ["schema", "app.wcl", "--to", "typescript"], { cwd: project });
  checkTypes(
    ["generated.mts"],
    `import { callAsync, compileFile, loadFile, loadFileAsync, runAsync, watch } from "wcl-node";
    import { wcl } from "wcl-node/vite";
    ${generated}
    const doc = await runAsync(compileFile<Root>("app.wcl"), { signal: AbortSignal.timeout(1) });
    const watcher = await watch<Root>("app.wcl", { onChange: ({ values }) => values.service.api.port.toFixed() });
    export const all: Root[] = [loadFile("app.wcl"), await loadFileAsync<Root>("app.wcl"), doc.values, watcher.values];
    export const on: boolean = await callAsync(doc, "f", [1]);
    export const name: string = wcl({ secrets: "mask", envPrefix: "APP_" }).name;
    // @ts-expect-error: no such field
    loadFile<Root>("app.wcl").service.api.prot;`,
  );
});

for (const [format, extension] of [
  ["cjs", "cjs"],
  ["esm", "mjs"],
]) {
  test(`an application bundled as ${format} finds the addon, installed or beside it`, async (context) => {
    const contents = 'import { parse } from "wcl-node"; console.log(parse("a = 1 + 1").toJson());';
    const stdin = { contents, resolveDir: project };
    const { outputFiles, warnings } = await build({ stdin, format, bundle: true, platform: "node", write: false });
    assert.deepEqual(warnings, []);
    const runIn = (folder) => {
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, `app.${extension}`), outputFiles[0].text);
      return spawnSync(process.execPath, [join(folder, `app.${extension}`)], { cwd: tmpdir(), encoding: "utf8" });
    };
    assert.equal(runIn(join(project, "out")).stdout, '{"a":2}\n');

    const elsewhere = mkdtempSync(join(tmpdir(), "wcl-"));
    context.after(() => rmSync(elsewhere, { recursive: true }));
    assert.match(runIn(elsewhere).stderr, /cannot find wcl\..*\.node beside .*app\./);
    const addon = `wcl.${process.platform}-${process.arch}.node`;
    copyFileSync(join(project, "node_modules/wcl-node/dist", addon), join(elsewhere, addon));
    assert.equal(runIn(elsewhere).stdout, '{"a":2}\n');

    // As on Linux with a release, where the addon for the other C library does not load.
    writeFileSync(join(elsewhere, addon.replace(".node", "-musl.node")), "no library");
    assert.equal(runIn(elsewhere).stdout, '{"a":2}\n');
    writeFileSync(join(elsewhere, addon), "no library");
    assert.match(runIn(elsewhere).stderr, new RegExp(`cannot load WCL's addon:.*${addon}: `, "s"));
  });
}
