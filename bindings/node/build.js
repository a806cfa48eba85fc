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
const settings = { bundle: true, platform: "node", target: "node20" };
await build({ ...settings, entryPoints: ["src/index.ts"], outfile: "dist/index.cjs" });
const shareIndex = {
  name: "share-index",
  setup: ({ onResolve }) => onResolve({ filter: /^\.\/index\.js$/ }, () => ({ path: "./index.cjs", external: true })),
};
await build({ ...settings, entryPoints: ["src/vite.ts"], outfile: "dist/vite.cjs", plugins: [shareIndex] });
