// What the command makes of the conformance cases and of the extremes. ci/test sets the variables that it reads.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { EXTREMES } from "./extremes.js";

const { WCL, WCL_CASES, WCL_OPTION_SAMPLES, WCL_OPERATION_SAMPLES } = process.env;
assert(WCL && WCL_CASES && WCL_OPTION_SAMPLES && WCL_OPERATION_SAMPLES, "run these tests through ci/test");

const readSamples = (path) => JSON.parse(readFileSync(path, "utf8"));

/** One sample for each of the core's options. */
export const OPTION_SAMPLES = readSamples(WCL_OPTION_SAMPLES);

/** One sample for each operation. */
export const OPERATION_SAMPLES = readSamples(WCL_OPERATION_SAMPLES);

/** Whether the browser's first module has a sample's operation. */
export function isInFirstModule({ operation }) {
  return !["locate", "masked_values", "to_format", "has_changed", "diff", "inputs", "edit", "dumps"].includes(
    operation,
  );
}

function filesIn(root) {
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(root, path), "utf8")]));
}

function extremeCase(name, source, { json, code }) {
  const root = join(dirname(WCL_CASES), name);
  const entry = join(root, "main.wcl");
  mkdirSync(root, { recursive: true });
  writeFileSync(entry, source);
  const args = ["eval", "--compact", "--diagnostics", "json", "main.wcl"];
  const { status, stdout, stderr } = spawnSync(WCL, args, { cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });
  const diagnostics = JSON.parse(stderr).map(({ start_byte, end_byte, help, related, rendered, ...kept }) => kept);
  if (json) assert(stdout === `${json}\n`, `the command gave ${(stderr + stdout).slice(0, 500)}`);
  else assert.match(`${diagnostics.map((found) => found.code)}`, new RegExp(code));
  return { entry, files: filesIn(root), variables_json: "{}", values_json: status === 0 ? json : null, diagnostics };
}

/** `[name, load]` for each case. `load` gives an entry of cases.json, with the texts of its `files`. */
export function allCases() {
  const exported = JSON.parse(readFileSync(WCL_CASES, "utf8"));
  assert(exported.length > 0, "there are no cases");
  return [
    ...exported.map((found) => [found.name, () => ({ ...found, files: filesIn(found.root) })]),
    ...Object.entries(EXTREMES).map(([name, extreme]) => [name, () => extremeCase(name, ...extreme)]),
  ];
}
