import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readExactJson } from "../../../bindings/js/exact-json.js";
import { FILES, FOLDER, PAGES, SERVED, siteTest } from "./browser.js";
import { readFigures, shownFor } from "./shown.js";

const texts = (page, selector) => page.locator(selector).allTextContents();
const evaluated = (page) => page.waitForSelector('body[data-state="done"]');

async function search(page, words) {
  await page.goto("index.html");
  await page.click("#mdbook-search-toggle");
  await page.locator("#mdbook-searchbar").focus();
  await page.keyboard.insertText(words);
  // The search starts when a key is released.
  await page.keyboard.press("End");
  await page.getByText(`for '${words}'`).waitFor();
  return page.locator("#mdbook-searchresults a").evaluateAll((links) => links.map((link) => link.pathname));
}

for (const [where, base] of Object.entries({ "under a base path": SERVED, "from the disk": FOLDER.href })) {
  siteTest(
    `${where}, a search leads to an example, which opens with its files and variables`,
    async (page) => {
      await search(page, "environment imports base amends");
      await page.locator('#mdbook-searchresults a[href^="environments.html"]').first().click();
      await page.locator("figure", { hasText: 'import "base.wcl"' }).getByLabel("Open in playground").click();
      await evaluated(page);
      assert.deepEqual(await texts(page, "#tabs .name"), ["production.wcl", "base.wcl"]);
      assert((await texts(page, "#output .cm-line")).includes("    image: shop:1.10"));
      await page.getByRole("link", { name: "Manual" }).click();
      await page.locator("#mdbook-menu-bar").getByText("Playground").click();
      await evaluated(page);
      assert.equal(await page.inputValue("#examples"), "Services");
    },
    base,
  );
}

siteTest("search finds codes, functions and decorators, and no source files", async (page) => {
  const expected = { E037: "overrides", deep_merge: "functions", "@sensitive": "schemas", nindent: "from-helm" };
  for (const [words, name] of Object.entries(expected)) {
    const found = await search(page, words);
    assert(found.includes(new URL(`${name}.html`, SERVED).pathname), `${words}: ${found}`);
    assert(!found.some((path) => path.includes("/file-")), words);
  }
});

/** Runs in the playground. It keeps the workers' replies, since an editor draws only the lines that are in view. */
function recordReplies() {
  globalThis.Worker = class extends Worker {
    constructor(url) {
      super(url);
      this.addEventListener("message", ({ data }) => globalThis.onReply?.(data));
    }
  };
}

/** Runs in the playground: follows a link, and gives the reply to it. */
function follow(link) {
  return new Promise((resolve) => {
    globalThis.onReply = resolve;
    // The page would not notice the same link twice in a row.
    history.replaceState(null, "", "#");
    location.assign(link);
  });
}

/** JSON without its layout, but with its key order, and with ints and floats apart. */
function canonical(json) {
  return JSON.stringify(readExactJson(json), (_, value) => (typeof value === "bigint" ? { int: `${value}` } : value));
}

siteTest("every example gives in the playground what its page shows", async (page) => {
  await page.addInitScript(recordReplies);
  await page.goto("play.html");
  await evaluated(page);
  // Drawing each result would take most of the time.
  await page.addStyleTag({ content: "body { display: none }" });
  const counts = { output: 0, diagnostic: 0 };
  for (const name of PAGES) {
    const figures = await page.evaluate(readFigures, readFileSync(new URL(name, FOLDER), "utf8"));
    for (const [position, { link, text }] of figures.entries()) {
      if (!link) continue;
      const { result } = await page.evaluate(follow, link);
      const place = `${name}:\n${text}\n${result.diagnostics.map(({ rendered }) => rendered).join("\n")}`;
      const fields = new URLSearchParams(link.split("#")[1]);
      assert.equal(fields.get(fields.has("shown") ? `file:${fields.get("shown")}` : "source").trimEnd(), text, place);
      // A file that opens as a tab gives what the example that imports it does.
      const entryLink = link.replace(/&shown=[^&]*/, "");
      const shownAt = link === entryLink ? position : figures.findIndex((figure) => figure.link === entryLink);
      const { output, diagnostic } = shownFor(figures, shownAt, fields.get("variables") !== "");
      assert.equal(result.errorCount > 0, diagnostic?.startsWith("error") ?? false, place);
      if (diagnostic) {
        assert(result.diagnostics.map(({ severity, code }) => `${severity} ${code}`).includes(diagnostic), place);
        counts.diagnostic++;
      }
      if (output) {
        const normal = fields.get("format") === "json" ? canonical : (yaml) => yaml.trimEnd();
        assert.equal(normal(result.output), normal(output), place);
        counts.output++;
      }
    }
  }
  assert(counts.output > 60 && counts.diagnostic > 15, JSON.stringify(counts));
});

siteTest("each page refers only to the site's files, and fits a phone", async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  for (const name of PAGES) {
    await page.goto(name);
    const { addresses, overflow } = await page.evaluate(() => {
      const content = document.querySelector(".content");
      return {
        addresses: [...document.querySelectorAll("[href], [src]")].map((found) => found.href ?? found.src),
        overflow: content.scrollWidth - content.clientWidth,
      };
    });
    const own = addresses.filter((address) => address.startsWith(new URL(SERVED).origin));
    const missing = own.filter((address) => !FILES.includes(address.slice(SERVED.length).split("#")[0]));
    assert.deepEqual({ missing, overflow }, { missing: [], overflow: 0 }, name);
  }
});

siteTest("the contents go from learning to internals", async (page) => {
  await page.goto("index.html");
  const parts = (await texts(page, ".part-title")).map((title) => title.split(":")[0]);
  assert.deepEqual([...new Set(parts)], ["Learn", "Guides", "Reference", "Internals"]);
});

siteTest("WCL has colours, in light and dark", async (page) => {
  const colours = new Set();
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    await page.goto("index.html");
    assert.deepEqual(await texts(page, "figure .keyword"), ["let", "schema", "if"]);
    for (const selector of ["figure code", "figure .keyword", "figure .string"]) {
      const token = page.locator(selector).first();
      colours.add(await token.evaluate((found) => getComputedStyle(found).color));
    }
  }
  assert.equal(colours.size, 6);
});

siteTest("compared examples stand side by side, and on a phone one above the other", async (page) => {
  await page.goto("from-yaml.html");
  const tops = () => page.$eval(".pair", (pair) => [...pair.children].map((column) => column.offsetTop));
  assert.equal(new Set(await tops()).size, 1);
  await page.setViewportSize({ width: 360, height: 740 });
  assert.equal(new Set(await tops()).size, 2);
});
