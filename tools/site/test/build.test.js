// The builder, on small manuals of its own.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { buildSite } from "../dist/builder.js";

const SOUND = { "docs/SUMMARY.md": "- [A](a.md)\n", "docs/a.md": "# A\n" };
const fence = (marks, text) => `\`\`\`${marks}\n${text}\n\`\`\`\n\n`;

async function build(context, files) {
  const root = mkdtempSync(join(tmpdir(), "wcl-manual-"));
  context.after(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries({ ...SOUND, ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  execFileSync("git", ["init", "--quiet", root]);
  const output = join(root, "site");
  const faults = await buildSite({ root, output });
  assert.equal(existsSync(output), faults.length === 0);
  return { faults, read: (name) => readFileSync(join(output, name), "utf8") };
}

const FAULTS = [
  [{ "docs/b.md": "# B" }, /^docs\/SUMMARY.md: docs\/b.md is not listed$/],
  [{ "docs/SUMMARY.md": "- [A](a.md)\n- [B](b.md)" }, /^docs\/SUMMARY.md:2: there is no page docs\/b.md$/],
  [{ "docs/SUMMARY.md": "- [A](a.md)\n- [B](a.md)" }, /^docs\/SUMMARY.md:2: a page named a.md is listed already$/],
  [{ "docs/a.md": "# A\n\n| x |\n|---|\n| [b](b.md) |" }, /^docs\/a.md:5: the repository has no b.md$/],
  [{ "docs/a.md": "# A\n[up](../..)" }, /^docs\/a.md:2: the repository has no \.\.\/\.\.$/],
  [{ "docs/a.md": "# A\n[b](100%.md)" }, /^docs\/a.md:2: the repository has no 100%.md$/],
  [{ "docs/a.md": "# A\n[fine](#a) [b](a.md#b)" }, /^docs\/a.md:2: a has no heading #b$/],
  [{ "docs/a.md": "# A\n![x](https://example.com/x.png)" }, /^docs\/a.md:2: the image .* from the network$/],
  [{ "docs/a.md": "# A\nIt prints <sensitive> here." }, /^mdbook: .*sensitive.*a\.md/s],
  [
    { "docs/SUMMARY.md": "- [A](a.md)\n- [V](variables.md)", "docs/variables.md": fence("wcl file=main.wcl", "") },
    /^docs\/variables.md: it has no file typed.wcl/,
  ],
];

for (const [files, expected] of FAULTS) {
  test(`the build fails with ${expected}`, async (context) => {
    const { faults } = await build(context, files);
    assert.equal(faults.length, 1, faults.join("\n"));
    assert.match(faults[0], expected);
  });
}

const MARKUP = '</code><u id="made">\n\n{{#include x}} *a*';

test("links out of docs/ lead to pages, on which text stays text", async (context) => {
  const { read } = await build(context, {
    "docs/SUMMARY.md": "- [A](a.md)\n- [Top](../TOP.md)",
    "docs/a.md": `# A\n[top](../TOP.md#top) [../lib](../lib)\n\n${fence("wcl", `/* ${MARKUP} */`)}`,
    "TOP.md": "# Top\n[a](docs/a.md)",
    ".gitignore": "*.o",
    "lib/kept.c": MARKUP,
    "lib/built.o": "",
  });
  assert.match(read("a.html"), /<a href="TOP.html#top">top<\/a> <a href="file-lib.html">\.\.\/lib<\/a>/);
  assert.match(read("TOP.html"), /<a href="a.html">a<\/a>/);
  assert.match(read("file-lib.html"), /kept\.c/);
  assert.doesNotMatch(read("file-lib.html"), /built\.o/);
  for (const page of ["a.html", "file-lib.html"]) {
    assert.match(read(page), /&lt;u id=.*made.*\{\{#include x\}\} \*a\*/s);
    assert.doesNotMatch(read(page), /<u /);
  }
});

/** What the link of each example opens, less the fields that have their defaults. */
async function opened(context, fences) {
  const { read } = await build(context, { "docs/a.md": `# A\n${fences.join("")}` });
  return [...read("a.html").matchAll(/href="play\.html#([^"]*)"/g)].map(([, fragment]) => {
    const fields = [...new URLSearchParams(fragment.replaceAll("&amp;", "&"))].map(([key, text]) => [key, text.trim()]);
    return Object.fromEntries(fields.filter(([, text]) => text && text !== "json"));
  });
}

test("an example opens with the files that it reads, as they are at its place", async (context) => {
  const fences = [
    fence("wcl file=unread.wcl", "u = 1"),
    fence("wcl file=main.wcl", "m = 1"),
    fence("wcl file=main.wcl", 'import "later.wcl"'),
    fence("wcl", 'import "main.wcl"'),
    fence("wcl file=later.wcl", "l = 1"),
    fence("wcl file=later.wcl", "l = 2"),
    fence("wcl fragment", "a = b"),
    fence("console", "$ wcl eval main.wcl --format yaml"),
  ];
  const main = { source: 'import "later.wcl"', format: "yaml", "file:later.wcl": "l = 1" };
  assert.deepEqual(await opened(context, fences), [
    { entry: "unread.wcl", source: "u = 1" },
    { source: "m = 1" },
    main,
    { entry: "example.wcl", source: 'import "main.wcl"', "file:main.wcl": main.source, "file:later.wcl": "l = 1" },
    { ...main, shown: "later.wcl" },
    { entry: "later.wcl", source: "l = 2" },
  ]);
});

test("files that import each other open as tabs of the example that imports them", async (context) => {
  const [a, b] = ['import "b.wcl"', 'import "a.wcl"'];
  const fences = [fence("wcl file=a.wcl", a), fence("wcl file=b.wcl", b), fence("wcl error E012", `${b} // here`)];
  const whole = { source: `${b} // here`, "file:a.wcl": a, "file:b.wcl": b };
  assert.deepEqual(await opened(context, fences), [{ ...whole, shown: "a.wcl" }, { ...whole, shown: "b.wcl" }, whole]);
});
