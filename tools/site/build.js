// Builds dist/site: build.js [ADDRESS]
// The playground must have been built, and mdbook must be on the PATH.

import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { runTool } from "../../bindings/js/build.js";

runTool("typescript", "bin/tsc");
// The builder shares TypeScript with the playground, which Node 20 cannot run as it is.
const builder = { entryPoints: { builder: "src/main.ts" }, platform: "node", format: "esm", packages: "external" };
await build({ ...builder, bundle: true, outdir: "dist" });
const theme = ["theme/site.css", "theme/site.ts", "theme/search.ts"];
await build({ entryPoints: theme, bundle: true, target: "es2022", outdir: "dist" });

const { buildSite, releaseAt, versionOf } = await import("./dist/builder.js");
const root = fileURLToPath(new URL("../..", import.meta.url));

async function faultsOfBuild(address) {
  let release;
  try {
    release = address === undefined ? undefined : releaseAt(address, versionOf(root));
  } catch (error) {
    return [error.message];
  }
  return buildSite({ root, release, output: fileURLToPath(new URL("dist/site", import.meta.url)) });
}

const faults = await faultsOfBuild(process.argv[2]);
for (const fault of faults) console.error(`error: ${fault}`);
process.exitCode = faults.length > 0 ? 1 : 0;
