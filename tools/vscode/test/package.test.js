// What the packaging script puts in the .vsix.

const assert = require("node:assert/strict");
const { execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "wcl-package-"));
after(() => fs.rmSync(cwd, { recursive: true }));

const SCRIPT = ["run", "--silent", "--prefix", path.join(__dirname, ".."), "package", "--"];
const pack = (...flags) => spawnSync("npm", [...SCRIPT, ...flags], { cwd, encoding: "utf8" });

/** Packages the extension, and gives the files in it and a way to read them. */
function unpacked(name, ...flags) {
  const { status, stderr } = pack("--out", `${name}.vsix`, ...flags);
  assert.equal(status, 0, stderr);
  execFileSync("python3", ["-m", "zipfile", "-e", `${name}.vsix`, name], { cwd });
  const folder = path.join(cwd, name, "extension");
  const files = fs.readdirSync(folder, { recursive: true }).filter((file) => fs.statSync(`${folder}/${file}`).isFile());
  return { files: files.sort(), read: (file) => fs.readFileSync(path.join(folder, file), "utf8") };
}

test("the package holds the files that its manifest names, and no sources", () => {
  const { files, read } = unpacked("plain");
  const { main, contributes } = JSON.parse(read("package.json"));
  const named = [main, contributes.languages[0].configuration, contributes.grammars[0].path].map(path.normalize);
  assert.deepEqual(files, [...named, "LICENSE.txt", "THIRD-PARTY-NOTICES", "package.json", "readme.md"].sort());
  for (const name of ["vscode-languageclient", "vscode-jsonrpc", "minimatch"]) {
    assert.match(read("THIRD-PARTY-NOTICES"), new RegExp(`^${name} [\\d.]+\\n\\n.*(Copyright|License)`, "m"));
  }
});

test("a release has its server, notices, platform, version and address", () => {
  fs.writeFileSync(path.join(cwd, "program"), "the server");
  fs.writeFileSync(path.join(cwd, "crates"), "the server's licences");
  const url = "https://example.com/wcl";
  const flags = ["--server", "program", "--target", "win32-x64", "--version", "7.8.9", "--repository", url];
  const { read } = unpacked("release", "--notices", "crates", ...flags);
  assert.match(read("THIRD-PARTY-NOTICES"), /vscode-languageclient.*the server's licences$/s);
  const { version, repository } = JSON.parse(read("package.json"));
  assert.deepEqual([read("server/wcl.exe"), version, repository.url], ["the server", "7.8.9", url]);
  assert.match(read("../extension.vsixmanifest"), /Version="7\.8\.9".*TargetPlatform="win32-x64"/);
});

test("a wrong flag, server, target or version is refused", () => {
  for (const flags of ["--sever x", "--server no-such-file", "--target linux-x86", "--version seven"]) {
    const [flag, value] = flags.split(" ");
    const { status, stderr } = pack("--out", "refused.vsix", flag, value);
    assert.notEqual(status, 0);
    assert.match(stderr, new RegExp(`^error: .*(${flag}|${value})`));
    assert.ok(!fs.existsSync(path.join(cwd, "refused.vsix")));
  }
});
