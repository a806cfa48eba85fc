import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readExactJson } from "../../../bindings/js/exact-json.js";
import { BROWSER } from "../../playground/test/browser.js";
import { FILES, FOLDER, PAGES, SERVED, siteTest } from "./browser.js";
import { readFigures, shownFor } from "./shown.js";

const texts = (page, selector) => page.locator(selector).allTextContents();
const evaluated = (page) => page.waitForSelector('body[data-state="done"]');

async function chooseTheme(page, name) {
  await page.click("#mdbook-theme-toggle");
  await page.getByRole("menuitem", { name }).click();
}

async function search(page, words) {
  if (await page.locator("#mdbook-searchbar").isHidden()) await page.click("#mdbook-search-toggle");
  // As pasting with a mouse does, this presses no key.
  await page.fill("#mdbook-searchbar", words);
  await page.getByText(`for '${words}'`).waitFor();
  return page
    .locator("#mdbook-searchresults a")
    .evaluateAll((links) => links.map((link) => link.pathname.split("/").at(-1) + link.hash));
}

for (const [where, base] of Object.entries({ "under a base path": SERVED, "from the disk": FOLDER.href })) {
  siteTest(
    `${where}, a search leads to an example, which opens with its files and variables`,
    async (page) => {
      await page.goto("index.html");
      await search(page, "environment imports base amends");
      await page.locator('#mdbook-searchresults a[href^="environments.html"]').first().click();
      await page.locator("figure", { hasText: 'import "base.wcl"' }).getByLabel("Open in playground").click();
      await evaluated(page);
      assert.deepEqual(await texts(page, "#tabs .name"), ["production.wcl", "base.wcl"]);
      assert((await texts(page, "#output .cm-line")).includes("    image: shop:1.10"));
      await page.getByRole("link", { name: "Manual" }).click();
      await page.waitForURL(/environments\.html#./);
      await page.locator("#mdbook-menu-bar").getByText("Playground").click();
      await evaluated(page);
      assert.equal(await page.inputValue("#examples"), "Services");
    },
    base,
  );
}

siteTest("search finds codes, keywords, operators, functions and decorators, and no source files", async (page) => {
  const expected = {
    E037: "codes.html#e037",
    "error[E070]": "codes.html#e070",
    "error[E070]: the block `service#shop` lacks the field `hostname`": "codes.html#e070",
    let: "names.html",
    for: "macros.html#for-and-if",
    if: "macros.html#for-and-if",
    "??": "expressions.html#operators",
    "&&": "expressions.html#operators",
    "<=": "expressions.html#operators",
    "=>": "expressions.html",
    "<<-": "syntax.html",
    "%": "expressions.html#operators",
    "@optional": "schemas.html",
    "@sensitive": "environments.html",
    "--var-file": "variables.html",
    deep_merge: "functions.html",
    nindent: "from-helm.html",
  };
  await page.goto("index.html");
  for (const [words, section] of Object.entries(expected)) {
    const found = await search(page, words);
    const isNearTop = found.slice(0, 10).some((address) => address.startsWith(section));
    assert(isNearTop, `${words}: ${found}`);
    assert(!found.some((address) => address.startsWith("file-")), words);
  }
  assert.deepEqual(await search(page, "zzyzx"), []);
  await page.goto("index.html?search=%3F%3F");
  await page.locator('#mdbook-searchresults a[href$="#operators"]').waitFor();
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
      for (const { help } of result.diagnostics) assert.doesNotMatch(help ?? "", /--[a-z]/, place);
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

/** Runs in the browser: the start of each text that is cut off, other than in code that says that it scrolls. */
async function cutOffTexts() {
  await document.fonts.ready;
  // The signs follow the layout by a frame.
  for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
  const hasSign = (found) =>
    found.matches("pre > code") && getComputedStyle(found.parentNode, "::after").content !== "none";
  return [
    ...document.querySelectorAll(
      ".content, main, main :is(.table-wrapper, th, td, figure, figcaption, pre, pre > code)",
    ),
  ]
    .filter((found) => found.scrollWidth > found.clientWidth + 1 && !hasSign(found))
    .map((found) => `${found.tagName}: ${found.textContent.slice(0, 60)}`);
}

siteTest("each page refers only to the site's files, and hides nothing on a phone without a sign", async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  const faults = [];
  for (const name of PAGES) {
    await page.goto(name);
    const addresses = await page.$$eval("[href], [src]", (all) => all.map((found) => found.href ?? found.src));
    const own = addresses.filter((address) => address.startsWith(new URL(SERVED).origin));
    const missing = own.filter((address) => !FILES.includes(address.slice(SERVED.length).split("#")[0]));
    faults.push(...[...missing, ...(await page.evaluate(cutOffTexts))].map((fault) => `${name}: ${fault}`));
  }
  assert.deepEqual(faults, []);
});

siteTest("the playground keeps the reader's theme, and leads back to their section", async (page) => {
  const scheme = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
  for (const [theme, link, expected] of [
    ["Dark", "#queries ~ figure a.open", "dark"],
    ["Light", ".to-playground", "light"],
  ]) {
    await page.goto("expressions.html#queries");
    await chooseTheme(page, theme);
    await page.locator(link).first().click();
    await evaluated(page);
    await page.selectOption("#examples", "Mistakes");
    await page.reload();
    assert.equal(await scheme(), expected);
    await page.getByRole("link", { name: "Manual" }).click();
    await page.waitForURL(`${SERVED}expressions.html#queries`);
  }
  await page.goto("play.html#from=//127.0.0.1/a.html");
  assert.equal(await page.getAttribute("#manual", "href"), "index.html");
});

siteTest("the keyboard skips to the text, and reaches every theme", async (page) => {
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  await page.goto("syntax.html");
  await page.keyboard.press("Tab");
  assert.equal(await focused(), "Skip to the text");
  assert((await page.locator(".skip").boundingBox()).y >= 0);
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  assert.equal(await page.locator("main :focus").count(), 1);

  await page.locator("#mdbook-theme-toggle").press("Enter");
  const reached = [];
  for (const key of ["ArrowDown", "ArrowUp", "ArrowUp", "End"]) {
    await page.keyboard.press(key);
    reached.push(await focused());
  }
  assert.deepEqual(reached, ["Dark", "Light", "Auto", "Dark"]);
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
    // Firefox cannot be told that the system is dark.
    if (BROWSER === "firefox") await chooseTheme(page, colorScheme);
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
