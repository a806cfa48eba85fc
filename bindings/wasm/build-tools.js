// Builds the second module into generated-tools; the arguments are cargo's. Few pages load it, so it skips the slow
// steps that shrink the first, and build.js runs it beside them.

import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { buildLibrary } from "../js/build.js";

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const library = buildLibrary("--package", "wcl-wasm-tools", ...process.argv.slice(2));
if (modified("generated-tools/glue_bg.wasm") < Math.max(...[library, "bindgen/examples/glue.rs"].map(modified))) {
  const bindgen = ["run", "--locked", "--profile", "build-tool", "--package", "wcl-wasm-bindgen", "--example", "glue"];
  execFileSync("cargo", [...bindgen, "--", library, "generated-tools", "--without-names"], { stdio: "inherit" });
}
