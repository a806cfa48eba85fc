// Builds dist/. It needs Rust's wasm32-unknown-unknown target; WCL_WASM_RUSTC names another compiler that has it.

import { execFileSync } from "node:child_process";
import { copyFileSync, statSync } from "node:fs";
import { build } from "esbuild";
import { buildLibrary, runTool, startDist } from "../js/build.js";

const OPTIMISED = "generated/wcl.wasm";
/** Like functions that stay apart, and side by side, compress better than what plain `-Oz` makes. */
const PASSES = ["-Oz", "--one-caller-inline-max-function-size=0", "--reorder-functions-by-name"];

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const rustc = process.env.WCL_WASM_RUSTC;
const compiler = rustc ? ["--config", `build.rustc=${JSON.stringify(rustc)}`] : [];
const library = buildLibrary("--profile", "wasm", "--target", "wasm32-unknown-unknown", ...compiler);
if (modified(OPTIMISED) < Math.max(...[library, "build.js", "bindgen/examples/glue.rs"].map(modified))) {
  const bindgen = ["run", "--locked", "--profile", "build-tool", "--package", "wcl-wasm-bindgen", "--example", "glue"];
  execFileSync("cargo", [...bindgen, "--", library, "generated"], { stdio: "inherit" });
  runTool("binaryen", "bin/wasm-opt", ...PASSES, "generated/glue_bg.wasm", "-o", OPTIMISED);
}
startDist();
copyFileSync(OPTIMISED, "dist/wcl.wasm");
await build({ entryPoints: ["src/index.ts"], outfile: "dist/index.js", bundle: true, format: "esm", target: "es2022" });
