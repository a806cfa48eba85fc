import assert from "node:assert/strict";
import { address, editorText, PAGE, PHONE, pageTest, settled, tap, text, texts, type } from "./page.js";

/** Busy until the limit on steps, which takes many seconds. */
const RUNAWAY = "let n = range(0, 100000)\na = count(n, x => count(n, y => x * y % 7 == 3) > 1)";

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

pageTest("the first example does what its comment says", PAGE, async (page) => {
  const source = await editorText(page, "source");
  assert.match(source, /Try "dev" here\. Or type `env: dev` in the Variables box/);
  const trials = [
    [source, "", 4],
    [source.replace('let env = "prod"', 'let env = "dev"'), "", 1],
    [source, "env: dev", 1],
  ];
  for (const [edited, variables, replicas] of trials) {
    await type(page, "source", edited);
    await type(page, "variables", `${variables} `);
    await settled(page);
    assert.equal(await text(page, "#summary"), "No problems");
    assert.match(await text(page, "#explanation li:first-child"), new RegExp(`replicas = ${replicas} `));
  }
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

const EXACT = 'let m = { "2" = 2000.0, "1" = null }\nlet none = null\na = [m, none]';

pageTest("an explanation is what the command prints", address({ source: EXACT, path: "a" }), async (page) => {
  assert.deepEqual(await texts(page, "#explanation li"), [
    'attribute a = [{ "2" = 2000.0, "1" = null }, null]  from `[m, none]`  (main.wcl:3:1)',
    '├─ let m = { "2" = 2000.0, "1" = null }  (main.wcl:1:5)',
    "└─ let none = null  (main.wcl:2:5)",
  ]);
  await page.getByRole("button", { name: "(main.wcl:2:5)" }).click();
  await page.keyboard.insertText("X");
  assert.match(await editorText(page, "source"), /let Xnone/);
});

const QUOTED = '"pull.request" { for n in ["a b"] { "${n}" = 1 } }';

pageTest("a path is offered in quotes where it needs them", address({ source: QUOTED }), async (page) => {
  const paths = await page.locator("#paths option").allTextContents();
  assert.deepEqual(paths, ['"pull.request"."a b"']);
  await page.fill("#path", paths[0]);
  await settled(page);
  assert.match(await text(page, "#explanation"), /a b = 1/);
});

pageTest("the page answers while a document runs away", address({ source: "a = 1", format: "toml" }), async (page) => {
  await type(page, "source", RUNAWAY);
  await page.getByText("Evaluating…").waitFor();
  assert.equal(await page.getAttribute("body", "data-state"), "busy");
  await type(page, "source", "a = 2");
  await settled(page);
  assert.equal(await editorText(page, "output"), "a = 2\n");
  assert.equal(await text(page, "#summary"), "No problems");
});

const BROKEN = { source: "a = 1 + 1\nb = nope", path: "a" };

pageTest("a document with errors has no output, but what did evaluate is explained", address(BROKEN), async (page) => {
  assert.equal(await editorText(page, "output"), "");
  assert.match(await text(page, "#explanation"), /^attribute a = 2/);
});

const MANY_WARNINGS = Array.from({ length: 120 }, (_, n) => `let a${n} = 1\n`).join("");
const LATE_ERROR = 'validation "v" { check = false\nmessage = "no" }';

pageTest("warnings crowd out no error", address({ source: MANY_WARNINGS + LATE_ERROR }), async (page) => {
  assert.equal(await text(page, "#summary"), "1 error, 120 warnings");
  assert.equal(await text(page, "#problems li:first-child .code"), "E080");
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
  await type(page, "variables", `{ "${MARKUP}": 1 }`);
  await type(page, "source", "a = 1");
  await assertShownIn("#problems");
});

const VERSIONED = { source: 'image = "web:1.9"\nport = 80', format: "yaml" };

pageTest("in YAML, only a number has a number's colour", address(VERSIONED), async (page) => {
  assert.deepEqual(await page.locator("#output .constant").allTextContents(), ["80"]);
});

pageTest("it fits a phone", PAGE, async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const [source, output] = await Promise.all(["#source", "#output"].map((id) => page.locator(id).boundingBox()));
  assert(output.y > source.y + source.height && output.width > 330);
  await page.waitForSelector("#explanation.more-right");
});

pageTest(
  "a tap on an underline shows its message",
  address({ source: `b = nope${"\n".repeat(10)}a = 1` }),
  async (page) => {
    for (const elsewhere of ["#source .cm-line:last-child", "#path"]) {
      await tap(page, ".cm-lintRange-error");
      assert.match(await text(page, ".cm-tooltip-lint"), /`nope`/);
      const { x, width } = await page.locator(".cm-tooltip-lint").boundingBox();
      assert(x >= 0 && x + width <= PHONE.viewport.width);
      await tap(page, elsewhere);
      await page.locator(".cm-tooltip-lint").waitFor({ state: "detached" });
    }
  },
  PHONE,
);
