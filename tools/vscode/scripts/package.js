// Builds the extension's .vsix in a temporary folder, so that the checkout's manifest stays as it is.

const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { parseArgs } = require("node:util");
const { createVSIX } = require("@vscode/vsce");
const esbuild = require("esbuild");

const USAGE = `usage: npm run package -- [options]
  --server FILE      a wcl program to put inside; without it, the extension looks on the PATH
  --notices FILE     the licences of what is linked into that program, to add to THIRD-PARTY-NOTICES
  --target TARGET    the platform of that program, by VS Code's name, such as linux-x64 or win32-x64
  --version X.Y.Z    in place of the manifest's version
  --repository URL   the address of the source
  --out FILE         the package to write (default: dist/wcl.vsix in the extension's folder)`;

const ROOT = path.join(__dirname, "..");
const COPIED = ["syntaxes", "language-configuration.json", "README.md", "../../LICENSE"];

/** @typedef {Partial<Record<"server" | "notices" | "target" | "version" | "repository" | "out", string>>} Flags */

/**
 * npm runs a script in its package's folder, but a path is meant from where the command was typed.
 * @param {string} file
 */
const asTyped = (file) => path.resolve(process.env.INIT_CWD ?? ".", file);

/**
 * The licence of each npm package that a bundle was made from.
 * @param {string[]} inputs
 */
function noticesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...folders].sort().map((folder) => {
    const read = (/** @type {string} */ file) => fs.readFileSync(path.join(folder, file), "utf8").trim();
    const { name, version } = JSON.parse(read("package.json"));
    const files = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|copying|thirdpartynotices)/i.test(file));
    if (files.length === 0) throw new Error(`${name} ${version} has no licence text`);
    return `${"=".repeat(80)}\n${name} ${version}\n\n${files.map(read).join("\n\n")}\n`;
  });
}

/**
 * Fills the folder with all that the package holds.
 * @param {string} folder
 * @param {Flags} flags
 */
function stage(folder, { server, notices, target = process.platform, version, repository }) {
  for (const file of COPIED) {
    fs.cpSync(path.join(ROOT, file), path.join(folder, path.basename(file)), { recursive: true });
  }
  const { scripts, devDependencies, ...manifest } = JSON.parse(fs.readFileSync(`${ROOT}/package.json`, "utf8"));
  const { metafile } = esbuild.buildSync({
    entryPoints: [path.join(ROOT, "src/extension.ts")],
    outfile: path.join(folder, manifest.main),
    bundle: true,
    minify: true,
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  const texts = ["The extension's script holds these npm packages.\n", ...noticesOf(Object.keys(metafile.inputs))];
  if (notices !== undefined) texts.push("=".repeat(80), fs.readFileSync(asTyped(notices), "utf8"));
  fs.writeFileSync(path.join(folder, "THIRD-PARTY-NOTICES"), texts.join("\n"));
  if (server !== undefined) {
    const bundled = path.join(folder, "server", target.startsWith("win32") ? "wcl.exe" : "wcl");
    fs.mkdirSync(path.dirname(bundled));
    fs.copyFileSync(asTyped(server), bundled);
    // The archive records the mode, and VS Code restores it.
    fs.chmodSync(bundled, 0o755);
  }
  if (version !== undefined) manifest.version = version;
  if (repository !== undefined) manifest.repository = { type: "git", url: repository };
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify(manifest, null, 2));
  // Without this file, vsce warns that the package may hold too much.
  fs.writeFileSync(path.join(folder, ".vscodeignore"), "");
}

/** @returns {Flags} */
function readFlags() {
  const text = /** @type {const} */ ({ type: "string" });
  try {
    const options = { server: text, notices: text, target: text, version: text, repository: text, out: text };
    return parseArgs({ options }).values;
  } catch (error) {
    console.error(`error: ${/** @type {Error} */ (error).message}\n${USAGE}`);
    process.exit(2);
  }
}

async function main() {
  const flags = readFlags();
  const packagePath = flags.out ? asTyped(flags.out) : path.join(ROOT, "dist/wcl.vsix");
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "wcl-vsix-"));
  try {
    stage(cwd, flags);
    fs.mkdirSync(path.dirname(packagePath), { recursive: true });
    await createVSIX({ cwd, packagePath, target: flags.target, dependencies: false, allowMissingRepository: true });
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}

main().catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
});
