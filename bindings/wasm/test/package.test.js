import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { testPackage } from "../../js/test/package-test.js";
import { packData, staticData } from "../shrink/pack-data.js";

/** Ceilings against growth. The lower is for the small library that ci/setup builds. */
const MAX_GZIPPED_BYTES = process.env.WCL_WASM_RUSTC ? 700_000 : 770_000;

const { node } = testPackage("wcl-wasm", "browser", ["typed.mts"]);

test("it exports little", () => {
  const program = 'console.log(Object.keys(await import("wcl-wasm")).join(" "));';
  assert.equal(
    node("exports.js", program),
    "WclError compile diff dumps edit format init initTools load parse parseValues query\n",
  );
});

test("the module unpacks its data to exactly what the compiler wrote", () => {
  const compiled = readFileSync(new URL("../generated/wcl.wasm", import.meta.url));
  const { start, data } = staticData(compiled);
  const module = new WebAssembly.Module(packData(compiled));
  const idleImports = new Proxy({}, { get: () => new Proxy({}, { get: () => () => {} }) });
  const { memory, __wbindgen_start } = new WebAssembly.Instance(module, idleImports).exports;
  const inMemory = Buffer.from(memory.buffer, start, data.length);
  assert(!inMemory.equals(data), "the data was not packed");
  __wbindgen_start();
  assert(inMemory.equals(data));
});

test("the module and its script have not grown past their ceiling", (context) => {
  const [module, script] = ["wcl.wasm", "index.js"].map((name) =>
    readFileSync(new URL(`../dist/${name}`, import.meta.url)),
  );
  const packed = (compress) => compress(module).length + compress(script).length;
  const size = packed(gzipSync);
  context.diagnostic(`they take ${size} bytes gzipped, and ${packed(brotliCompressSync)} with Brotli`);
  assert(size < MAX_GZIPPED_BYTES, `they take ${size} bytes`);
});
