// A headless browser, and a server on loopback, for the playground's tests and the site's.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
// From 1.65, Playwright opens each page with a command that Firefox ESR 153 does not know.
import { firefox } from "playwright-for-firefox";
import { launchChromium } from "../../../bindings/js/test/chromium.js";

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };

const FIREFOX_SETTINGS = {
  // With no names and no proxy, whatever it would ask in the background stays unasked.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  // Scroll bars then take no width, as on a phone and in headless Chromium.
  "ui.useOverlayScrollbars": 1,
  // Chromium has a permission for this.
  "dom.events.testing.asyncClipboard": true,
  // One test follows every link of the manual within seconds.
  "dom.navigation.navigationRateLimit.count": 0,
};

/** The channel makes Playwright speak WebDriver BiDi, and so drive a Firefox that is not its own build. */
function launchFirefox() {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => [join(folder, "firefox-esr"), join(folder, "firefox")])
    .find(existsSync);
  assert(executablePath, "firefox is missing; run ci/setup playground");
  return firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs: FIREFOX_SETTINGS });
}

export const BROWSER = process.env.WCL_BROWSER ?? "chromium";

export function launchBrowser() {
  const launch = { chromium: launchChromium, firefox: launchFirefox }[BROWSER];
  assert(launch, `WCL_BROWSER is ${BROWSER}, and must be chromium or firefox`);
  return launch();
}

/** Serves these files of the folder under a base path, and gives their address. It keeps no process alive. */
export async function serve(folder, names) {
  const base = "/some/base/";
  const server = createServer((request, response) => {
    const name = names.find((file) => base + file === request.url.split("?")[0]);
    const headers = { "content-type": TYPES[extname(name ?? "")] ?? "", "cache-control": "max-age=3600" };
    response.writeHead(name ? 200 : 404, headers).end(name && readFileSync(new URL(name, folder)));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}${base}`;
}

export async function servePlayground() {
  return `${await serve(new URL("../dist/", import.meta.url), ["index.html"])}index.html`;
}
