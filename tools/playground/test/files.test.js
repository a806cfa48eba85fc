import assert from "node:assert/strict";
import { address, doubleClick, editorText, PHONE, pageTest, settled, shownTab, tabs, tap, text, type } from "./page.js";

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
  await page.fill("#file-name", "../b.wcl");
  await page.keyboard.press("Enter");
  await page.getByText("needs a name").waitFor();
  await page.fill("#file-name", "b.wcl");
  await page.keyboard.press("Enter");
  await page.keyboard.insertText("b = 1");
  await settled(page);
  assert.equal(await editorText(page, "source"), "b = 1");
  assert.equal(await editorText(page, "output"), "b = 1\n");
  for (const [answer, left] of Object.entries({ dismiss: ["main.wcl", "b.wcl"], accept: ["main.wcl"] })) {
    page.once("dialog", (dialog) => dialog[answer]());
    await page.getByLabel("Remove this file").click();
    assert.deepEqual(await tabs(page), left);
  }
  await settled(page);
  assert.equal(await text(page, "#problems .code"), "E010");
});

const CIRCLE = { source: 'import "b.wcl"', "file:b.wcl": 'import "main.wcl"' };

pageTest("an import of the first file is a circle", address(CIRCLE), async (page) => {
  assert.equal(await text(page, "#problems .code"), "E012");
});

pageTest("a typed name outlasts a click elsewhere", address({ source: "a = 1" }), async (page) => {
  await page.click("#add-file");
  await page.keyboard.type("../b.wcl");
  await page.click("#path");
  assert.equal(await page.inputValue("#file-name"), "../b.wcl");
  await page.fill("#file-name", "b.wcl");
  await page.click("#path");
  assert.deepEqual(await tabs(page), ["main.wcl", "b.wcl"]);
  assert.equal(await page.locator("#path:focus").count(), 1);
  await page.click("#add-file");
  await page.keyboard.type("c.wcl");
  await page.keyboard.press("Escape");
  assert.deepEqual(await tabs(page), ["main.wcl", "b.wcl"]);
  assert(await page.locator("#file-name").isHidden());
});

const MISNAMED = { source: 'import "b.wcl"', "file:b.txt": "", "file:c.wcl": "c = 1", shown: "b.txt", format: "toml" };

pageTest("a renamed file keeps its place, its text and its undo", address(MISNAMED), async (page) => {
  async function enter(name) {
    await page.keyboard.press("ControlOrMeta+A");
    await page.keyboard.type(name);
    await page.keyboard.press("Enter");
    await settled(page);
  }
  await type(page, "source", "b = 1");
  await page.getByLabel("Rename this file").click();
  await enter("c.wcl");
  await page.getByText("There is a file c.wcl already").waitFor();
  await enter("b.wcl");
  assert.equal(await editorText(page, "output"), "b = 1\n");
  assert.equal(await text(page, "#source .constant"), "1");
  await page.keyboard.press("ControlOrMeta+Z");
  assert.equal(await editorText(page, "source"), "");
  await page.getByRole("button", { name: "main.wcl" }).click();
  await doubleClick(page.getByRole("button", { name: "main.wcl" }));
  await enter("app.wcl");
  await page.reload();
  await settled(page);
  assert.deepEqual(await tabs(page), ["app.wcl", "b.wcl", "c.wcl"]);
  assert.equal(await text(page, "#summary"), "No problems");
});

pageTest("a refused name does not outlast its file", address(MISNAMED), async (page) => {
  await page.getByLabel("Rename this file").click();
  await page.keyboard.type("c.wcl");
  await page.getByLabel("Remove this file").click();
  assert.deepEqual(await tabs(page), ["main.wcl", "c.wcl"]);
  assert(await page.locator("#file-name").isHidden());
});

const LONG_NAMES = Array.from({ length: 8 }, (_, n) => `environments/production/europe-west/services-${n}.wcl`);

pageTest(
  "on a phone, many tabs take one row, which shows that it scrolls, and a long name hides no button",
  address([["source", ""], ["shown", LONG_NAMES[3]], ...LONG_NAMES.map((name) => [`file:${name}`, ""])]),
  async (page) => {
    assert((await page.locator("#source-panel .bar").boundingBox()).height < 50);
    await page.waitForSelector("#tabs.more-left.more-right");
    for (const selector of ["#add-file", "#rename-file", "#remove-file", '#tabs [aria-current="true"]']) {
      const { x, width } = await page.locator(selector).boundingBox();
      assert(x >= 0 && x + width <= PHONE.viewport.width, selector);
    }
    await tap(page, "#remove-file");
    assert.deepEqual(await tabs(page), ["main.wcl", ...LONG_NAMES.toSpliced(3, 1)]);
    await page.waitForSelector("#tabs.more-right:not(.more-left)");
  },
  PHONE,
);
