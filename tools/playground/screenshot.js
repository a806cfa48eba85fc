// Takes docs/playground.png from the built page: node screenshot.js

import { fileURLToPath } from "node:url";
import { launchBrowser, servePlayground } from "./test/browser.js";

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor: 1.5 });
await page.goto(await servePlayground());
await page.waitForSelector('body[data-state="done"]');
await page.screenshot({ path: fileURLToPath(new URL("../../docs/playground.png", import.meta.url)) });
await browser.close();
