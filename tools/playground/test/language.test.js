// The colours of WCL, without a browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const entryPoints = [fileURLToPath(new URL("../src/language.ts", import.meta.url))];
const [bundle] = buildSync({ entryPoints, bundle: true, format: "esm", write: false }).outputFiles;
const { wcl } = await import(`data:text/javascript,${encodeURIComponent(bundle.text)}`);

/** The spellings that `text` has of each kind of token. */
function coloured(text) {
  const found = {};
  wcl.parser.parse(text).iterate({
    enter({ name, from, to }) {
      found[name] = [...(found[name] ?? []), text.slice(from, to)];
    },
  });
  return found;
}

const CASES = {
  "a = [if b { 1 }, for c in d { c }, ...query(k), ...f(m.if)] ?? e": {
    keyword: ["if", "for", "in", "...query", "...", "??"],
    "variableName.function": ["f"],
  },
  'on { "pull-request" { "${n}-limit" = 1 } }\nif n == "b" {}': {
    typeName: ["on", '"pull-request"'],
    string: ['"', '-limit"', '"b"'],
  },
  'let n: u16 = 1\nlet all: list(ref("db")) @each(min = 1)\nx = map(all, f)': {
    typeName: ["u16", "list", "ref"],
    propertyName: ["n", "all", "min", "x"],
    "variableName.function": ["map"],
  },
  'import "net.wcl" as net\nimport <a.wcl> as a\n@net.harden\nas = 1\nlib.net.listener(80)': {
    keyword: ["import", "as", "import", "as"],
    meta: ["@net.harden"],
    propertyName: ["as"],
  },
  "@override\nquery(..app) { tag = 1 }": { keyword: ["query"], propertyName: ["tag"] },
  "let image: { ports: list(u16), map: bool }\nlet f = (n: set(int), by = 2) => map(n, by)": {
    typeName: ["list", "u16", "bool", "set", "int"],
    propertyName: ["image", "ports", "map", "f", "n", "by"],
    "variableName.function": ["map"],
  },
  "service ${name} { port = 1 }": { typeName: ["service"] },
  "@override\napp web { remove [debug] }": { meta: ["@override"], keyword: ["remove"], typeName: ["app"] },
};

for (const [text, expected] of Object.entries(CASES)) {
  test(JSON.stringify(text), () => {
    const found = coloured(text);
    for (const [kind, spellings] of Object.entries(expected)) assert.deepEqual(found[kind], spellings, kind);
  });
}
