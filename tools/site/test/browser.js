// The built site in Chromium, served under a base path.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname } from "node:path";
import { after, test } from "node:test";
import { launchChromium } from "../../../bindings/js/test/chromium.js";

export const FOLDER = new URL("../dist/site/", import.meta.url);
const BASE_PATH = "/some/base/";
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };
export const FILES = readdirSync(FOLDER, { recursive: true }).filter((name) => extname(name));
/** The pages of the manual. */
export const PAGES = FILES.filter((name) => name.endsWith(".html") && !["play.html", "toc.html"].includes(name));

const server = createServer((request, response) => {
  const name = FILES.find((file) => BASE_PATH + file === request.url.split("?")[0]);
  const headers = { "content-type": TYPES[extname(name ?? "")] ?? "", "cache-control": "max-age=3600" };
  response.writeHead(name ? 200 : 404, headers).end(name && readFileSync(new URL(name, FOLDER)));
}).listen(0, "127.0.0.1");
await once(server, "listening");
export const SERVED = `http://127.0.0.1:${server.address().port}${BASE_PATH}`;

const browser = await launchChromium();
after(async () => {
  await browser.close();
  server.close();
});

/** A test whose page must also log nothing, and ask for nothing but the site's files under `base`. */
export function siteTest(name, check, base = SERVED) {
  test(name, async (context) => {
    const page = await browser.newPage({ baseURL: base, viewport: { width: 1280, height: 800 } });
    context.after(() => page.close());
    const faults = [];
    const isOwn = (url) => /^(blob|data):/.test(url) || FILES.some((file) => base + file === url.split("?")[0]);
    page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
    page.on("pageerror", (error) => faults.push(`${page.url()}: ${error}`));
    page.on("console", (message) => faults.push(`${page.url()}: ${message.text()}`));
    await check(page);
    assert.deepEqual(faults, []);
  });
}
