// The built site in a browser, served under a base path.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { extname } from "node:path";
import { after, test } from "node:test";
import { launchBrowser, serve } from "../../playground/test/browser.js";

export const FOLDER = new URL("../dist/site/", import.meta.url);
export const FILES = readdirSync(FOLDER, { recursive: true }).filter((name) => extname(name));
/** The pages of the manual. */
export const PAGES = FILES.filter((name) => name.endsWith(".html") && !["play.html", "toc.html"].includes(name));

export const SERVED = await serve(FOLDER, FILES);

export const browser = await launchBrowser();
after(() => browser.close());

/** A test whose page must also log nothing, and ask for nothing but the site's files under `base`. */
export function siteTest(name, check, base = SERVED) {
  test(name, async (context) => {
    const page = await browser.newPage({ baseURL: base, viewport: { width: 1280, height: 800 } });
    context.after(() => page.close());
    const faults = [];
    const isOwn = (url) => /^(blob|data):/.test(url) || FILES.some((file) => base + file === url.split(/[?#]/)[0]);
    page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
    page.on("pageerror", (error) => faults.push(`${page.url()}: ${error}`));
    page.on("console", (message) => faults.push(`${page.url()}: ${message.text()}`));
    await check(page);
    assert.deepEqual(faults, []);
  });
}
