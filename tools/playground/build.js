// Builds dist/index.html, one file that holds everything. The browser binding must have been built.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { runTool } from "../../bindings/js/build.js";

/** Gives `import script from "worker:./entry.ts"` that entry's bundle as a string. */
const inlineWorkers = {
  name: "inline-workers",
  setup(bundler) {
    bundler.onResolve({ filter: /^worker:/ }, ({ path, resolveDir }) => ({
      namespace: "worker",
      path: resolve(resolveDir, path.slice("worker:".length)),
    }));
    bundler.onLoad({ namespace: "worker", filter: /./ }, async ({ path }) => ({
      contents: await bundle(path),
      loader: "text",
    }));
  },
};

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
    loader: { ".wcl": "text", ".wasm": "binary" },
    // The binding reads it only to find a module that it has not been given.
    define: { "import.meta.url": "undefined" },
    plugins: [inlineWorkers],
  });
  return outputFiles[0].text;
}

runTool("typescript", "bin/tsc");
const script = await bundle("src/main.ts");
// The browser itself then holds the page to its word: nothing is fetched, and no other script runs.
const policy = [
  "default-src 'none'",
  `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}' 'wasm-unsafe-eval'`,
  "worker-src blob:",
  "style-src 'unsafe-inline'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");
const parts = { policy, script, style: await bundle("src/style.css") };
const page = readFileSync("src/page.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);
mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);
