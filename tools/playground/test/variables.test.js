import assert from "node:assert/strict";
import { address, editorText, pageTest, settled, text, texts, type } from "./page.js";

const ECHO = address({ source: "a = v", format: "toml" });

async function give(page, format, variables) {
  await page.selectOption("#variables-format", { label: format });
  await type(page, "variables", variables);
  await settled(page);
}

const LIST = address({ source: "let v = []\na = v", format: "toml" });

pageTest("variables are read exactly, in each format of a variable file", LIST, async (page) => {
  const files = [
    ["JSON or YAML", '{ "v": [9007199254740993, 2.0, { "2": 0, "1": 0 }], // why\n}'],
    ["JSON or YAML", 'v:\n- 9007199254740993\n- 2.0\n- { "2": 0, "1": 0 }'],
    ["WCL", 'v = [9007199254740992 + 1, 2.0, { "2" = 0, "1" = 0 }]'],
    [".env", 'v=\'[9007199254740993, 2.0, { "2": 0, "1": 0 }]\''],
    ["TOML", "v = [9007199254740993, 2.0, { 2 = 0, 1 = 0 }]"],
  ];
  const expected = "a = [9007199254740993, 2.0, { 2 = 0, 1 = 0 }]\n";
  for (const [format, variables] of files) {
    await give(page, format, variables);
    assert.equal(await editorText(page, "output"), expected, variables);
  }
  await page.reload();
  await settled(page);
  assert.equal(await editorText(page, "output"), expected);
});

pageTest("a fault in the variables is marked there, and not in a file", ECHO, async (page) => {
  const faults = [
    ["JSON or YAML", '{\n"v": }', 2],
    ["JSON or YAML", "[1]", 1],
    ["JSON or YAML", '{ "v": 99999999999999999999 }', 1],
    ["JSON or YAML", "\nv: no", 2],
    [".env", "v=1\nv 2", 2],
    ["TOML", "v = 1\nv = 2", 2],
    ["WCL", "\n\nv = nope", 3],
    ["JSON or YAML", "v: 1\nunused: 2", 2],
  ];
  for (const [format, variables, line] of faults) {
    await give(page, format, variables);
    assert.deepEqual(await texts(page, "#problems .place"), [`Variables, line ${line}`], variables);
    assert.equal(await page.locator("#variables :is(.cm-lintRange, .cm-lintPoint)").count(), 1, variables);
    assert.equal(await page.locator("#source-panel :is(.cm-lintRange, .cm-lintPoint, .faulty)").count(), 0, variables);
  }
  assert.equal(await text(page, "#variables .cm-lintRange"), "unused");
  await page.click("#problems .place");
  await page.keyboard.insertText("# ");
  await settled(page);
  assert.equal(await text(page, "#summary"), "No problems");
});

pageTest("a value that its let refuses is marked in the box, and links to the let", ECHO, async (page) => {
  const faults = [
    ["let v: int", "JSON or YAML", "v: x", "E071"],
    ["let v: list(u8)", "TOML", "v = [1, 300]", "E071"],
    ['let v: string @validate(one_of = ["a"])', "JSON or YAML", "v: b", "E073"],
    ['let v = "latest"', "JSON or YAML", "v: 1", "W013"],
    ["let v = 1", ".env", "v=1.10", "W014"],
  ];
  for (const [declaration, format, variables, code] of faults) {
    await type(page, "source", `${declaration}\na = v`);
    await give(page, format, `# v = 0\n${variables}`);
    assert.deepEqual(await texts(page, "#problems .error .code"), [code], declaration);
    assert.deepEqual(await texts(page, "#problems .place"), ["Variables, line 2", "line 1"], declaration);
    assert.deepEqual(await texts(page, "#variables .cm-lintRange"), ["v"], declaration);
    assert.equal(await page.locator("#source .cm-lintRange").count(), 0, declaration);
  }
  await type(page, "source", "let v = 1 @validate(min = 2)\na = v");
  await give(page, "JSON or YAML", "# nothing");
  assert.deepEqual(await texts(page, "#problems .place"), ["line 1", "line 1"]);
});

pageTest("no advice names a flag or an option", ECHO, async (page) => {
  const advice = [
    ["let v: int\na = v", "", /^give it a value in the Variables box, or give it a default/],
    ["let v: string @sensitive\na = len(v)", "", /^give it a value in the Variables box$/],
    ['let v = "x"\na = v', "v: 1", /^pass a string, in quotes$/],
    ["let v = []\na = v", "v: 1", /^pass a list, such as `\["a"\]`$/],
    ["a = v", "v: no", /^put text in quotes.* plainly$/],
    ['a = yaml_decode("no")', "", /^put text in quotes.*, with the argument `yaml = "1.1"`$/],
    ['import "../a.wcl"', "", /^only the files in the tabs/],
    ["import <a.wcl>", "", /^the playground has no libraries/],
    ["declare f() -> int\na = f()", "", /^the playground gives no functions/],
    ["a = range(0, 1000000000)", "", /^the playground cannot raise this limit/],
  ];
  for (const [source, variables, expected] of advice) {
    await type(page, "source", source);
    await give(page, "JSON or YAML", `${variables} `);
    assert.match(await text(page, "#problems li:first-child p:nth-child(2)"), expected, source);
  }
});
