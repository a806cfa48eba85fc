// Builds dist/. It needs Rust's wasm32-unknown-unknown target; WCL_WASM_RUSTC names another compiler that has it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { buildLibrary, runTool, startDist } from "../js/build.js";
import { compilerFlags } from "./shrink/compiler-flags.js";
import { inlineTraps } from "./shrink/inline-traps.js";
import { numberLocals } from "./shrink/number-locals.js";
import { orderFunctions } from "./shrink/order-functions.js";
import { packData } from "./shrink/pack-data.js";
import { shareCopies } from "./shrink/share-copies.js";
import { splitStreams } from "./shrink/split-streams.js";

const TARGET = "wasm32-unknown-unknown";
const UNFINISHED = "generated/unfinished.wasm";
const OPTIMISED = "generated/wcl.wasm";
/** These save bytes by breaking up repeated code, which gzip would have packed into fewer. */
const SKIPPED_PASSES = ["inlining-optimizing", "merge-similar-functions", "local-cse", "code-pushing"];
/** The stack lies first and grows down, so only its last kilobyte, which no evaluation reaches, is low memory. */
const MEMORY_FACTS = ["--low-memory-unused", "--zero-filled-memory"];
const ROUND = ["--generate-global-effects", "-Oz"];
const OPTIMISE = [...ROUND, ...ROUND, "--reorder-functions"];
const PASSES = [...SKIPPED_PASSES.map((pass) => `--skip-pass=${pass}`), ...MEMORY_FACTS, ...OPTIMISE];
const RECIPES = ["build.js", "bindgen/examples/glue.rs", ...readdirSync("shrink").map((name) => `shrink/${name}`)];

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const rustc = process.env.WCL_WASM_RUSTC;
const compiler = rustc ? ["--config", `build.rustc=${JSON.stringify(rustc)}`] : [];
const tuning = ["--config", `target.${TARGET}.rustflags=${JSON.stringify(compilerFlags(rustc ?? "rustc"))}`];
const settings = ["--profile", "wasm", "--target", TARGET, ...compiler, ...tuning];
const library = buildLibrary(...settings);
// With the same settings, the two modules share one build of the core.
const toolsBuilt = once(spawn(process.execPath, ["build-tools.js", ...settings], { stdio: "inherit" }), "exit");
if (modified(OPTIMISED) < Math.max(...[library, ...RECIPES].map(modified))) {
  const bindgen = ["run", "--locked", "--profile", "build-tool", "--package", "wcl-wasm-bindgen", "--example", "glue"];
  execFileSync("cargo", [...bindgen, "--", library, "generated"], { stdio: "inherit" });
  writeFileSync(UNFINISHED, shareCopies(readFileSync("generated/glue_bg.wasm")));
  runTool("binaryen", "bin/wasm-opt", ...PASSES, UNFINISHED, "-o", UNFINISHED);
  // These come last, as wasm-opt would undo them.
  writeFileSync(OPTIMISED, orderFunctions(numberLocals(inlineTraps(readFileSync(UNFINISHED)))));
}
if ((await toolsBuilt)[0] !== 0) throw new Error("the second module was not built");
startDist();
copyFileSync("generated-tools/glue_bg.wasm", "dist/wcl-tools.wasm");
writeFileSync("dist/wcl.wasm", splitStreams(packData(readFileSync(OPTIMISED))));
await build({
  entryPoints: ["src/index.ts"],
  outfile: "dist/index.js",
  bundle: true,
  format: "esm",
  target: "es2022",
  minify: true,
  // Users see the names of classes and functions in their console.
  keepNames: true,
});
