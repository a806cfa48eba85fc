import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { testPackage } from "../../js/test/package-test.js";

const MAX_GZIPPED_BYTES = 400_000;

const node = testPackage("wcl-wasm", "browser", ["typed.mts"]);

test("it exports little", () => {
  const program = 'console.log(Object.keys(await import("wcl-wasm")).join(" "));';
  assert.equal(node("exports.js", program), "WclError format init parse parseValues query\n");
});

test("the module and its script are under 400 KB gzipped", (context) => {
  const gzipped = (name) => gzipSync(readFileSync(new URL(`../dist/${name}`, import.meta.url))).length;
  const size = gzipped("wcl.wasm") + gzipped("index.js");
  context.diagnostic(`they take ${size} bytes`);
  assert(size < MAX_GZIPPED_BYTES, `they take ${size} bytes`);
});
