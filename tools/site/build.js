// Builds dist/site. The playground must have been built, and mdbook must be on the PATH.

import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { runTool } from "../../bindings/js/build.js";

runTool("typescript", "bin/tsc");
// The builder shares TypeScript with the playground, which Node 20 cannot run as it is.
const builder = { entryPoints: { builder: "src/main.ts" }, platform: "node", format: "esm", packages: "external" };
await build({ ...builder, bundle: true, outdir: "dist" });
await build({ entryPoints: ["theme/site.css", "theme/site.ts"], bundle: true, target: "es2022", outdir: "dist" });

const { buildSite } = await import("./dist/builder.js");
const faults = await buildSite({
  root: fileURLToPath(new URL("../..", import.meta.url)),
  output: fileURLToPath(new URL("dist/site", import.meta.url)),
});
for (const fault of faults) console.error(`error: ${fault}`);
process.exitCode = faults.length > 0 ? 1 : 0;
