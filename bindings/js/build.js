// Steps that the packages' build scripts share.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Runs a Node program out of an installed package. */
export function runTool(packageName, program, ...args) {
  const path = fileURLToPath(new URL(program, import.meta.resolve(`${packageName}/package.json`)));
  execFileSync(process.execPath, [path, ...args], { stdio: "inherit" });
}

/** Builds the crate in the working directory, and gives the path of its dynamic library. */
export function buildLibrary(...args) {
  const output = execFileSync("cargo", ["build", "--locked", "--message-format=json-render-diagnostics", ...args], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  const messages = output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return messages.findLast((message) => message.target?.kind.includes("cdylib")).filenames[0];
}

/** Makes `dist` anew, with the licence and, once the source has passed the type checker, its declarations. */
export function startDist() {
  rmSync("dist", { recursive: true, force: true });
  mkdirSync("dist");
  copyFileSync(new URL("../../LICENSE", import.meta.url), "dist/LICENSE");
  runTool("typescript", "bin/tsc");
}
