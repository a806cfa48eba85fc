const path = require("node:path");
const esbuild = require("esbuild");

/** Runs a file of `src`, with `modules` in place of the packages of those names, and gives its exports. */
exports.loadSource = (name, modules = {}) => {
  const entryPoints = [path.join(__dirname, "../src", name)];
  const options = { entryPoints, bundle: true, packages: "external", platform: "node", write: false };
  const module = {};
  const run = new Function("module", "require", esbuild.buildSync(options).outputFiles[0].text);
  run(module, (wanted) => modules[wanted] ?? require(wanted));
  return module.exports;
};
