// The builder's entry. build.js bundles it into dist/, where the relative addresses here start.

import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { init, parse } from "wcl-wasm";
import { adaptBook } from "./adapt.js";
import type { Variables } from "./examples.js";
import { type AnchorLink, Manual } from "./manual.js";
import { listingName, PLAYGROUND_PAGE } from "./names.js";
import type { Release } from "./release.js";

export { releaseAt, versionOf } from "./release.js";

/** What mdBook needs beside the pages: each file's name there, and its address here. */
const BOOK_FILES = {
  "book.toml": "../book.toml",
  "site.css": "site.css",
  "site.js": "site.js",
  "theme/favicon.svg": "../theme/favicon.svg",
  "theme/head.hbs": "../theme/head.hbs",
};

const ownFile = (address: string) => new URL(address, import.meta.url);

function readVariables(): Record<string, Variables> {
  const document = parse(readFileSync(ownFile("../variables.wcl"), "utf8"), { fileName: "tools/site/variables.wcl" });
  if (document.hasErrors) throw new Error(document.diagnostics.map(({ rendered }) => rendered).join("\n"));
  return document.values as Record<string, Variables>;
}

function writeBook(manual: Manual, book: string): void {
  for (const [name, address] of Object.entries(BOOK_FILES)) cpSync(ownFile(address), join(book, name));
  // Source files would crowd the manual's own pages out of a search.
  const unsearched = ["files", ...[...manual.listed].map(listingName)].map((name) => `"${name}.md".enable = false\n`);
  appendFileSync(join(book, "book.toml"), `\n[output.html.search.chapter]\n${unsearched.join("")}`);
  mkdirSync(join(book, "src"));
  for (const [name, contents] of manual.files) writeFileSync(join(book, "src", name), contents);
}

/** Its warnings are faults too: they tell of text such as `<name>`, which a browser would not show. */
function runMdbook(book: string): string[] {
  const env = { ...process.env, MDBOOK_LOG: "warn" };
  const { error, status, stderr } = spawnSync("mdbook", ["build", book], { env, encoding: "utf8" });
  if (error) return [`mdbook cannot be run: ${error.message}`];
  return status === 0 && !stderr ? [] : [`mdbook: ${stderr.trim()}`];
}

function missingAnchors(links: AnchorLink[], built: string): string[] {
  return links
    .filter(({ page, anchor }) => !readFileSync(join(built, page), "utf8").includes(` id="${anchor}"`))
    .map(({ place, page, anchor }) => `${place}: ${page.replace(/\.html$/, "")} has no heading #${anchor}`);
}

function playground(): string {
  const page = readFileSync(ownFile("../../playground/dist/index.html"), "utf8");
  return page.replace("<!-- A site's links go here. -->", '<a id="manual" href="index.html">Manual</a>');
}

interface Build {
  root: string;
  output: string;
  /** Without one, the install commands keep their placeholders. */
  release?: Release;
}

/** Builds the manual of the repository at `root` into the folder `output`, or leaves that as it is and gives the faults. */
export async function buildSite({ root, output, release }: Build): Promise<string[]> {
  await init(readFileSync(new URL(import.meta.resolve("wcl-wasm/wcl.wasm"))));
  const manual = new Manual(root, readVariables(), release);
  if (manual.faults.length > 0) return manual.faults;
  const book = mkdtempSync(join(tmpdir(), "wcl-site-"));
  try {
    writeBook(manual, book);
    const built = join(book, "book");
    const warnings = runMdbook(book);
    const faults = warnings.length > 0 ? warnings : missingAnchors(manual.anchorLinks, built);
    if (faults.length > 0) return faults;
    adaptBook(built, readFileSync(ownFile("search.js"), "utf8"));
    writeFileSync(join(built, PLAYGROUND_PAGE), playground());
    rmSync(output, { recursive: true, force: true });
    cpSync(built, output, { recursive: true });
    return [];
  } finally {
    rmSync(book, { recursive: true });
  }
}
