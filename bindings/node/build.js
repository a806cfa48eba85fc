// Builds dist/ for this platform. WCL_PROFILE names a cargo profile other than `release`.
// `--without-addon` is for releases, which add those of all platforms.

import { copyFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { buildLibrary, startDist } from "../js/build.js";

startDist();
if (!process.argv.includes("--without-addon")) {
  const library = buildLibrary("--profile", process.env.WCL_PROFILE ?? "release");
  copyFileSync(library, `dist/wcl.${process.platform}-${process.arch}.node`);
}
// One CommonJS file serves `import` and `require` alike, so both get the same `WclError`.
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
await build({
  entryPoints: ["src/index.ts"],
  outfile: "dist/index.cjs",
  bundle: true,
  platform: "node",
  target: "node20",
});
