import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launchChromium } from "../../../bindings/js/test/chromium.js";

const PAGE = new URL("../dist/index.html", import.meta.url).href;
/** Busy until the limit on steps, which takes many seconds. */
const RUNAWAY = "let n = range(0, 100000)\na = count(n, x => count(n, y => x == y) > 1)";

const browser = await launchChromium();
after(() => browser.close());

const address = (state) => `${PAGE}#${new URLSearchParams(state)}`;
const settled = (page) => page.waitForSelector('body[data-state="done"]');
const text = (page, selector) => page.locator(selector).textContent();
const editorText = async (page, id) => (await page.locator(`#${id} .cm-line`).allTextContents()).join("\n");

async function type(page, id, contents) {
  await page.locator(`#${id} .cm-content`).focus();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(contents);
}

/** A test on a page opened at `url`, which must also fetch nothing and log nothing. */
function pageTest(name, url, check) {
  test(name, async (context) => {
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    context.after(() => page.close());
    const faults = [];
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => faults.push(message.text()));
    page.on(
      "request",
      (request) => /^(blob:|data:|file:.*index\.html$)/.test(request.url()) || faults.push(request.url()),
    );
    await page.goto(url);
    await settled(page);
    await check(page);
    assert.deepEqual(faults, []);
  });
}

pageTest("the examples evaluate, and explain their paths", PAGE, async (page) => {
  const titles = await page.locator("#examples option:enabled").allTextContents();
  assert.equal(titles.pop(), "Mistakes");
  for (const title of titles) {
    await page.selectOption("#examples", title);
    await settled(page);
    assert.equal(await text(page, "#summary"), "No problems", title);
    assert.notEqual(await page.locator("#explanation li").count(), 0, title);
  }
  await page.selectOption("#examples", "Mistakes");
  await settled(page);
  const codes = await page.locator("#problems .error .code").allTextContents();
  assert.deepEqual(codes.sort(), ["E040", "E070", "E071", "E073"]);
});

pageTest("the output follows the source, in each format", PAGE, async (page) => {
  await type(page, "variables", " ");
  await type(page, "source", "a = 9223372036854775807\nb { c = 2.0 }");
  const outputs = {
    JSON: '{\n  "a": 9223372036854775807,\n  "b": {\n    "c": 2.0\n  }\n}\n',
    YAML: "a: 9223372036854775807\nb:\n  c: 2.0\n",
    TOML: "a = 9223372036854775807\n\n[b]\nc = 2.0\n",
  };
  for (const [format, output] of Object.entries(outputs)) {
    await page.getByLabel(format).check();
    await settled(page);
    assert.equal(await editorText(page, "output"), output);
  }
});

pageTest("what TOML cannot hold is reported", address({ source: "a = null", format: "toml" }), async (page) => {
  assert.match(await text(page, "#problems"), /W007`a` is left out/);
  await type(page, "source", "a = [null]");
  await settled(page);
  assert.equal(await text(page, "#summary"), "1 error");
});

pageTest("variables are read exactly", address({ source: "let v = 0\na = v", format: "toml" }), async (page) => {
  await type(page, "variables", '{ "v": [9007199254740993, 2.0, "1 \\" 2"] }');
  await settled(page);
  assert.equal(await editorText(page, "output"), 'a = [9007199254740993, 2.0, "1 \\" 2"]\n');
  for (const bad of ['{ "v": ', "[1]", '{ "v": 99999999999999999999 }']) {
    await type(page, "variables", bad);
    await settled(page);
    assert.equal(await text(page, "#problems .code"), "Variables");
    assert(await page.locator("#output").isHidden());
  }
});

pageTest("a diagnostic is underlined at its place", address({ source: 'a = 1\nb = "😀😀" + nope' }), async (page) => {
  assert.equal(await text(page, ".cm-lintRange-error"), "nope");
  await page.click("#problems .place");
  await page.keyboard.insertText('"" // ');
  await settled(page);
  assert.equal(await text(page, "#summary"), "No problems");
  assert.equal(await page.locator(".cm-lintRange").count(), 0);
});

const COLOURED = 'let a = "x${f({ k = 1 })}y" /* /* */ c */\nb = <<END\n  let "\nEND\n@d web w { table = :s }';

pageTest("the source is highlighted", address({ source: COLOURED }), async (page) => {
  const coloured = (name) => page.locator(`#source .${name}`).allTextContents();
  assert.deepEqual(await coloured("keyword"), ["let"]);
  assert.deepEqual(await coloured("string"), ['"x', 'y"', '  let "']);
  assert.deepEqual(await coloured("comment"), ["/* /* */ c */"]);
  assert.deepEqual(await coloured("constant"), ["1", ":s"]);
  assert.deepEqual(await coloured("property"), ["a", "k", "b", "table"]);
});

pageTest("format rewrites only a source that parses", address({ source: "b{\na=1}" }), async (page) => {
  await page.click("#format");
  await page.getByText("Formatted", { exact: true }).waitFor();
  assert.equal(await editorText(page, "source"), "b {\n  a = 1\n}\n");
  await type(page, "source", "a=]");
  await page.click("#format");
  await page.getByText("Not formatted").waitFor();
  assert.equal(await editorText(page, "source"), "a=]");
});

const EXPLAINED = "let base = 80\ntop = 1\nservice api {\n  port = base + 1\n  tls { on = true }\n}";

pageTest("every offered path is explained", address({ source: EXPLAINED }), async (page) => {
  const paths = await page.locator("#paths option").allTextContents();
  assert.deepEqual(paths, ["top", "service#api.port", "service#api.tls.on"]);
  for (const [position, tree] of [/top = 1/, /port = 81.*base = 80/, /on = true/].entries()) {
    await page.fill("#path", paths[position]);
    await settled(page);
    assert.match(await text(page, "#explanation"), tree);
  }
  await page.fill("#path", "nothing");
  await settled(page);
  assert.match(await text(page, "#explanation .help"), /nothing/);
});

const QUOTED = '"pull.request" { for n in ["a b"] { "${n}" = 1 } }';

pageTest("a path is offered in quotes where it needs them", address({ source: QUOTED }), async (page) => {
  const paths = await page.locator("#paths option").allTextContents();
  assert.deepEqual(paths, ['"pull.request"."a b"']);
  await page.fill("#path", paths[0]);
  await settled(page);
  assert.match(await text(page, "#explanation"), /a b = 1/);
});

pageTest("a copied link brings the state back", PAGE, async (page) => {
  const source = 'a = "é😀 &#%+ ${v}"\n';
  await type(page, "source", source);
  await type(page, "variables", '{"v": 1}');
  await page.fill("#path", "a");
  await page.getByLabel("YAML").check();
  await page.click("#share");
  await page.getByText("Link copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.goto("about:blank");
  await page.goto(link);
  await settled(page);
  assert.equal(await editorText(page, "source"), source);
  assert.match(await editorText(page, "output"), /^a: .*é😀 &#%\+ 1/);
  assert.equal(await page.inputValue("#path"), "a");
});

const tabs = (page) => page.locator("#tabs .name").allTextContents();
const shownTab = (page) => text(page, '#tabs [aria-current="true"]');
const SEVERAL = {
  entry: "app.wcl",
  source: 'import "lib/net.wcl"\na = port + import_data("n.yaml").n',
  "file:lib/net.wcl": "export let port=nope",
  "file:n.yaml": "n: 1",
  format: "toml",
};

pageTest("a fault in an imported file is shown there, and mended there", address(SEVERAL), async (page) => {
  assert.deepEqual(await tabs(page), ["app.wcl", "lib/net.wcl", "n.yaml"]);
  assert.equal(await text(page, "#tabs .faulty"), "lib/net.wcl");
  assert.equal(await page.locator(".cm-lintRange").count(), 0);
  await page.getByRole("button", { name: "lib/net.wcl:1" }).click();
  assert.equal(await text(page, ".cm-lintRange-error"), "nope");
  await page.keyboard.insertText("80 // ");
  await settled(page);
  await page.click("#format");
  await page.getByText("Formatted", { exact: true }).waitFor();
  await page.getByRole("button", { name: "n.yaml" }).click();
  await settled(page);
  await page.reload();
  await settled(page);
  assert.equal(await editorText(page, "output"), "a = 81\n");
  assert.equal(await shownTab(page), "n.yaml");
  await page.click("#format");
  await page.getByText("Only .wcl files").waitFor();
  await page.getByRole("button", { name: "lib/net.wcl" }).click();
  assert.equal(await editorText(page, "source"), "export let port = 80 // nope\n");
});

pageTest("files are added and removed", address({ source: 'import "b.wcl"', format: "toml" }), async (page) => {
  await page.click("#add-file");
  await page.fill("#new-file", "../b.wcl");
  await page.keyboard.press("Enter");
  await page.getByText("needs a name").waitFor();
  await page.fill("#new-file", "b.wcl");
  await page.keyboard.press("Enter");
  await page.keyboard.insertText("b = 1");
  await settled(page);
  assert.equal(await editorText(page, "source"), "b = 1");
  assert.equal(await editorText(page, "output"), "b = 1\n");
  for (const [answer, left] of Object.entries({ dismiss: ["main.wcl", "b.wcl"], accept: ["main.wcl"] })) {
    page.once("dialog", (dialog) => dialog[answer]());
    await page.getByLabel("Remove b.wcl").click();
    assert.deepEqual(await tabs(page), left);
  }
  await settled(page);
  assert.equal(await text(page, "#problems .code"), "E010");
});

const CIRCLE = { source: 'import "b.wcl"', "file:b.wcl": 'import "main.wcl"' };

pageTest("an import of the first file is a circle", address(CIRCLE), async (page) => {
  assert.equal(await text(page, "#problems .code"), "E012");
});

pageTest("going back from an example brings the files back", address(SEVERAL), async (page) => {
  await page.selectOption("#examples", "Services");
  assert.deepEqual(await tabs(page), ["main.wcl"]);
  await page.goBack();
  await page.getByRole("button", { name: "n.yaml" }).click();
  assert.equal(await editorText(page, "source"), "n: 1");
});

const BAD_NAMES = { source: "a = 1", entry: "/", shown: "x", "file:../a": "", "file:main.wcl": "b", "file:<u>": "" };

pageTest("a link's bad file names are dropped, and the others stay text", address(BAD_NAMES), async (page) => {
  assert.deepEqual(await tabs(page), ["main.wcl", "<u>"]);
  assert.equal(await editorText(page, "source"), "a = 1");
});

pageTest("a damaged link opens the first example", `${PAGE}#%E0%A4%A&format=x`, async (page) => {
  assert.equal(await page.inputValue("#examples"), "Services");
});

pageTest("the page answers while a document runs away", address({ source: "a = 1", format: "toml" }), async (page) => {
  await type(page, "source", RUNAWAY);
  await page.waitForURL(/count/);
  assert.equal(await page.getAttribute("body", "data-state"), "busy");
  await type(page, "source", "a = 2");
  await settled(page);
  assert.equal(await editorText(page, "output"), "a = 2\n");
});

const MANY_ERRORS = Array.from({ length: 150 }, (_, n) => `a${n} = 1 / 0`).join("\n");

pageTest("long results are cut, and say so", address({ source: MANY_ERRORS }), async (page) => {
  assert.equal(await text(page, "#summary"), "150 errors");
  assert.equal(await text(page, "#problems li:last-child"), "and 50 more");
  await type(page, "source", "a = range(0, 200000)");
  await settled(page);
  await page.locator("#output .cm-content").focus();
  await page.locator("#output .cm-scroller").evaluate((scroller) => scroller.scrollTo(0, 1e9));
  await page.getByText("too long to show").waitFor();
});

const MARKUP = "<u id=made>text</u>";

pageTest("users' text stays text", address({ source: `a = "${MARKUP}"`, path: "a" }), async (page) => {
  async function assertShownIn(selector) {
    await settled(page);
    assert((await text(page, selector)).includes(MARKUP), selector);
    assert.equal(await page.locator("#made").count(), 0);
  }
  await assertShownIn("#output");
  await assertShownIn("#explanation");
  await type(page, "source", `validation "v" { check = false\nmessage = "${MARKUP}" }`);
  await assertShownIn("#problems");
  await page.locator(".cm-lintRange-error").first().hover();
  await assertShownIn(".cm-tooltip-lint");
  await type(page, "variables", `{ "${MARKUP}": 99999999999999999999 }`);
  await assertShownIn("#problems");
});

const VERSIONED = { source: 'image = "web:1.9"\nport = 80', format: "yaml" };

pageTest("in YAML, only a number has a number's colour", address(VERSIONED), async (page) => {
  assert.deepEqual(await page.locator("#output .constant").allTextContents(), ["80"]);
});

pageTest("on a phone, every tab is in sight", address(SEVERAL), async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  assert.equal(await page.$eval("#tabs", (list) => list.scrollWidth - list.clientWidth), 0);
});

pageTest("it fits a phone", PAGE, async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const [source, output] = await Promise.all(["#source", "#output"].map((id) => page.locator(id).boundingBox()));
  assert(output.y > source.y + source.height && output.width > 330);
});
