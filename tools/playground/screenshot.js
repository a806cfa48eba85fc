// Takes docs/playground.png from the built page: node screenshot.js

import { fileURLToPath } from "node:url";
import { launchChromium } from "../../bindings/js/test/chromium.js";

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor: 1.5 });
await page.goto(new URL("dist/index.html", import.meta.url).href);
await page.waitForSelector('body[data-state="done"]');
await page.screenshot({ path: fileURLToPath(new URL("../../docs/playground.png", import.meta.url)) });
await browser.close();
