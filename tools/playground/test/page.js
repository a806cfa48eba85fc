// Opening the built playground, and using it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { BROWSER, launchBrowser, servePlayground } from "./browser.js";

export const PAGE = await servePlayground();
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };

const browser = await launchBrowser();
after(() => browser.close());

export const address = (state) => `${PAGE}#${new URLSearchParams(state)}`;
export const settled = (page) => page.waitForSelector('body[data-state="done"]');
export const text = (page, selector) => page.locator(selector).textContent();
export const texts = (page, selector) => page.locator(selector).allTextContents();
export const tabs = (page) => texts(page, "#tabs .name");
export const shownTab = (page) => text(page, '#tabs [aria-current="true"]');

/** Playwright cannot touch in Firefox. */
export const tap = (page, selector) => (BROWSER === "firefox" ? page.click(selector) : page.tap(selector));

/** In Firefox, Playwright's double click arrives as two single ones. */
export const doubleClick = (target) => (BROWSER === "firefox" ? target.dispatchEvent("dblclick") : target.dblclick());

/** The lines that are in view. */
export async function editorText(page, id) {
  return (await page.locator(`#${id} .cm-placeholder`).count())
    ? ""
    : (await texts(page, `#${id} .cm-line`)).join("\n");
}

/** Pastes `contents` over an editor's text. */
export async function type(page, id, contents) {
  const editor = page.locator(`#${id} .cm-content`);
  await editor.press("ControlOrMeta+A");
  await editor.evaluate((target, pasted) => {
    // Firefox drops the data that is given to a ClipboardEvent.
    const clipboardData = { getData: () => pasted };
    target.dispatchEvent(Object.assign(new Event("paste", { bubbles: true, cancelable: true }), { clipboardData }));
  }, contents);
}

/** A test on a page opened at `url`, which must also fetch nothing and log nothing. */
export function pageTest(name, url, check, device = {}) {
  test(name, async (context) => {
    const permissions = BROWSER === "chromium" ? ["clipboard-read", "clipboard-write"] : [];
    const page = await browser.newPage({ permissions, ...device });
    context.after(() => page.close());
    const faults = [];
    const isOwn = (requested) => /^(blob|data):/.test(requested) || requested.split("#")[0] === PAGE;
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => faults.push(message.text()));
    page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
    await page.goto(url);
    await settled(page);
    await check(page);
    assert.deepEqual(faults, []);
  });
}
