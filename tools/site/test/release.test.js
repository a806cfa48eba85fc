// The site of a project that has an address.

import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { serve } from "../../playground/test/browser.js";
import { buildSite, releaseAt, versionOf } from "../dist/builder.js";
import { browser } from "./browser.js";

test("an address is read as ci/release reads it, and nothing that a shell acts on gets through", () => {
  assert.deepEqual(releaseAt("https://example.com/o/wcl.git/", "1.2.3"), {
    address: "example.com/o/wcl",
    version: "1.2.3",
    downloads: "https://example.com/o/wcl/releases/download/v1.2.3",
    page: "https://example.com/o/wcl/releases/tag/v1.2.3",
  });
  assert.throws(() => releaseAt("wcl", "1"), /not of the form/);
  assert.throws(() => releaseAt("example.com/$(x)", "1"), /not of the form/);
});

test("the install page says where the release is, and its commands need no filling in", async (context) => {
  const output = mkdtempSync(join(tmpdir(), "wcl-site-"));
  context.after(() => rmSync(output, { recursive: true }));
  const root = fileURLToPath(new URL("../../..", import.meta.url));
  const version = versionOf(root);
  const release = releaseAt("example.com/o/wcl", version);
  assert.deepEqual(await buildSite({ root, output, release }), []);

  const page = await browser.newPage();
  await page.goto(`${await serve(pathToFileURL(`${output}/`), readdirSync(output, { recursive: true }))}install.html`);
  assert.equal(await page.getAttribute("main p a", "href"), `https://example.com/o/wcl/releases/tag/v${version}`);
  const shown = (await page.textContent("main")).replace(/\n+/g, "\n");
  assert.doesNotMatch(shown, /ADDRESS|RELEASE|OWNER/);
  const archive = `wcl-${version}-linux-x86_64.tar.gz`;
  const commands = [
    `curl -fLO ${release.downloads}/${archive}\nmkdir -p ~/.local && tar -xzf "$PWD/${archive}"`,
    `go get "example.com/o/wcl-go@v${version}"`,
    "into the working directory. Then:\npip install",
    "into the working directory. Then:\ndotnet add",
    "repo: https://example.com/o/wcl\n",
  ];
  for (const command of commands) assert(shown.includes(command), command);
});
