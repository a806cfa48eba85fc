// What the address and the history keep.

import assert from "node:assert/strict";
import { address, editorText, PAGE, pageTest, settled, shownTab, tabs, text, type } from "./page.js";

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

/** Links as each release wrote them. Users have stored such links, so these never change. */
const RELEASED = {
  "108af91": {
    fragment:
      "source=let+n+%3D+%5B%5D%0Aa+%3D+%22%C3%A9%F0%9F%98%80+%26%23%25%2B%22%0Ab+%3D+n&variables=%7B+%22n%22%3A+%5B9007199254740993%2C+2.0%5D+%7D&format=toml&path=b",
    files: { "main.wcl": 'let n = []\na = "é😀 &#%+"\nb = n' },
    shown: "main.wcl",
    variables: '{ "n": [9007199254740993, 2.0] }',
    path: "b",
    output: 'a = "é😀 &#%+"\nb = [9007199254740993, 2.0]\n',
  },
  "2a12cd9": {
    fragment:
      "source=import+%22lib%2Fa+b.wcl%22%0Ac+%3D+%5Bp%2C+v%2C+import_raw%28%22x.csv%22%29%5D&variables=%7B+%22v%22%3A+%221.10%22+%7D&format=toml&path=c&entry=app.wcl&shown=lib%2Fa+b.wcl&file%3Alib%2Fa+b.wcl=export+let+p+%3D+80&file%3Ax.csv=%C3%A9%2C%26%3D",
    files: {
      "app.wcl": 'import "lib/a b.wcl"\nc = [p, v, import_raw("x.csv")]',
      "lib/a b.wcl": "export let p = 80",
      "x.csv": "é,&=",
    },
    shown: "lib/a b.wcl",
    variables: '{ "v": "1.10" }',
    path: "c",
    output: 'c = [80, "1.10", "é,&="]\n',
  },
};

async function allFiles(page) {
  const files = {};
  for (const name of await tabs(page)) {
    await page.locator("#tabs").getByRole("button", { name }).click();
    files[name] = await editorText(page, "source");
  }
  return files;
}

for (const [release, { fragment, ...expected }] of Object.entries(RELEASED)) {
  pageTest(`a link of the release ${release} opens whole`, `${PAGE}#${fragment}`, async (page) => {
    const opened = {
      shown: await shownTab(page),
      variables: await editorText(page, "variables"),
      path: await page.inputValue("#path"),
      output: await editorText(page, "output"),
      files: await allFiles(page),
    };
    assert.deepEqual(opened, expected);
  });
}

const BAD_NAMES = { source: "a = 1", entry: "/", shown: "x", "file:../a": "", "file:main.wcl": "b", "file:<u>": "" };

pageTest("a link's bad file names are dropped, and the others stay text", address(BAD_NAMES), async (page) => {
  assert.deepEqual(await tabs(page), ["main.wcl", "<u>"]);
  assert.equal(await editorText(page, "source"), "a = 1");
});

pageTest("a damaged link opens the first example", `${PAGE}#%E0%A4%A&format=x`, async (page) => {
  assert.equal(await page.inputValue("#examples"), "Services");
});

async function visitExampleAndGoBack(page) {
  await page.selectOption("#examples", "Environments");
  assert.deepEqual(await tabs(page), ["main.wcl"]);
  await page.evaluate(() => history.back());
  await page.locator("#tabs .name").nth(1).waitFor();
  await settled(page);
}

const OWN = { source: "a = v", variables: "v: 1", "file:n.yaml": "n: 1" };

pageTest("Back from an example brings the files back, and undo does not bring it", address(OWN), async (page) => {
  await type(page, "source", "b = v");
  await visitExampleAndGoBack(page);
  for (const id of ["source", "variables"]) await page.locator(`#${id} .cm-content`).press("ControlOrMeta+Z");
  assert.equal(await editorText(page, "variables"), "v: 1");
  assert.deepEqual(await allFiles(page), { "main.wcl": "b = v", "n.yaml": "n: 1" });
});

pageTest("Back, straight after a paste, loses nothing", address(OWN), async (page) => {
  await page.selectOption("#examples", "Expressions");
  await settled(page);
  // With the clock stopped, typing never pauses.
  await page.evaluate(() => {
    globalThis.setTimeout = () => 0;
  });
  await type(page, "source", "pasted = 1");
  await page.evaluate(() => history.back());
  await page.locator("#tabs .name").nth(1).waitFor();
  await page.evaluate(() => history.forward());
  await page.locator("#tabs .name").nth(1).waitFor({ state: "detached" });
  assert.equal(await editorText(page, "source"), "pasted = 1");
});

const COUNTING = { source: 'n = len(import_raw("a.csv"))', "file:a.csv": "", shown: "a.csv", format: "toml" };

pageTest("files that are too long for a link outlast a reload and an example", address(COUNTING), async (page) => {
  await type(page, "source", `${"a,".repeat(19)}a\n`.repeat(40_000));
  for (const leave of [() => page.reload(), visitExampleAndGoBack]) {
    await leave(page);
    await settled(page);
    assert.equal(await editorText(page, "output"), "n = 1600000\n");
    assert.match(await text(page, "#keeper"), /only until you close this tab/);
  }
  await page.click("#share");
  await page.getByText("This document is too long for a link").waitFor();
  await type(page, "source", "a");
  await page.reload();
  await settled(page);
  assert.equal(await editorText(page, "output"), "n = 1\n");
  assert.equal(await text(page, "#keeper"), "");
});

pageTest("what the browser will not keep is not replaced unasked", address(OWN), async (page) => {
  await page.evaluate(() => {
    history.replaceState = () => {
      throw new DOMException("too long");
    };
  });
  await type(page, "source", "b = v");
  await page.getByText("Too long for the browser to keep").waitFor();
  page.once("dialog", (dialog) => dialog.dismiss());
  await page.selectOption("#examples", "Services");
  assert.equal(await editorText(page, "source"), "b = v");
  const mayLeave = await page.evaluate(() => dispatchEvent(new Event("beforeunload", { cancelable: true })));
  assert.equal(mayLeave, false);
});
