// Headless Chromium, for the browser binding's tests and the playground's.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** Starts the browser that CHROMIUM names, or the one on the PATH. */
export function launchChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "chromium is missing; run ci/setup");
  // Playwright's own flags already turn background networking, updates and sync off.
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
