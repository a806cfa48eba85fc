// Which program is the server: by Windows's rules on an imagined disk, and by this system's on real files.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const { loadSource } = require("./load.js");

const { findCommand } = loadSource("command.ts");
const { thisSystem } = loadSource("system.ts");

/** Checks that the choice gives that path, or fails with a message that matches that pattern. */
function check(choice, system, expected) {
  const find = () => findCommand({ setting: "", isTrusted: false, ...choice }, system);
  if (expected instanceof RegExp) assert.throws(find, expected);
  else assert.equal(find(), expected);
}

const WINDOWS_FILES = [
  "C:/work/wcl.exe",
  "C:/work/wcl.com",
  "C:/work/bin/wcl.exe",
  "C:/work-tools/wcl.exe",
  "C:/tools/wcl.exe",
  "C:/tools/wcl-0.2.exe",
  "C:/a;b/wcl.exe",
  "C:/scripts/wcl",
  "C:/scripts/wcl.cmd",
  "C:/bundle/server/wcl.exe",
  "//host/share/wcl.exe",
].map((file) => path.win32.normalize(file));

const WINDOWS = [
  ["the PATH, not the working directory", "C:\\tools", {}, "C:\\tools\\wcl.exe"],
  ["nothing but the working directory", "", {}, /wcl is not on the PATH/],
  ["entries that start at the working directory", ';.;"";bin;.\\bin;C:bin;\\work', {}, /not on the PATH/],
  ["an entry in the workspace, in any case", "c:/WORK/bin;C:\\work;C:\\tools", {}, "C:\\tools\\wcl.exe"],
  ["only an entry in the workspace", "C:\\work\\bin", {}, /not trusted/],
  ["an entry in a second folder", "C:\\tools", { workspaceFolders: ["D:\\", "C:\\tools"] }, /not trusted/],
  ["an entry in a trusted workspace", ".;C:\\work\\bin", { isTrusted: true }, "C:\\work\\bin\\wcl.exe"],
  ["a folder whose name starts like the workspace's", "C:\\work-tools", {}, "C:\\work-tools\\wcl.exe"],
  ["an entry in quotes", '"C:\\a;b";C:\\tools', {}, "C:\\a;b\\wcl.exe"],
  ["a network share", "\\\\host\\share", {}, "\\\\host\\share\\wcl.exe"],
  ["scripts, which need a shell", "C:\\scripts;C:\\tools", {}, "C:\\tools\\wcl.exe"],
  ["the extension's own server", "C:\\tools", { extensionFolder: "C:\\bundle" }, "C:\\bundle\\server\\wcl.exe"],
  ["a name in the setting", "C:\\tools", { extensionFolder: "C:\\bundle", setting: "wcl" }, "C:\\tools\\wcl.exe"],
  ["a name with its ending", "C:\\tools", { setting: "wcl.EXE" }, "C:\\tools\\wcl.EXE"],
  ["a name with a dot", "C:\\tools", { setting: "wcl-0.2" }, "C:\\tools\\wcl-0.2.exe"],
  ["a path without its ending", "", { setting: "C:/tools/wcl" }, "C:\\tools\\wcl.exe"],
  ["a relative path", "", { setting: "bin\\wcl" }, /trusted workspace/],
  ["a path that is relative on its drive", "C:\\tools", { setting: "C:wcl" }, /trusted workspace/],
  ["a relative path when trusted", "", { setting: "bin\\wcl", isTrusted: true }, "c:\\work\\bin\\wcl.exe"],
];

for (const [name, searchPath, choice, expected] of WINDOWS) {
  test(`Windows: ${name}`, () => {
    // As there, a relative path starts at the working directory, and case does not count.
    const spelling = (file) => path.win32.resolve("C:\\work", file).toLowerCase();
    const isProgram = (file) => WINDOWS_FILES.map(spelling).includes(spelling(file));
    const system = { isWindows: true, searchPath, isProgram, realPath: (file) => file };
    check({ extensionFolder: "C:\\extension", workspaceFolders: ["c:\\work"], ...choice }, system, expected);
  });
}

const root = fs.mkdtempSync(path.join(os.tmpdir(), "wcl-command-"));
const at = (...files) => files.map((file) => path.join(root, file)).join(":");
after(() => fs.rmSync(root, { recursive: true }));
for (const file of ["work/wcl", "work/bin/wcl", "tools/wcl", "bundle/server/wcl", "text/wcl", "folder/wcl/wcl"]) {
  fs.mkdirSync(path.dirname(at(file)), { recursive: true });
  fs.writeFileSync(at(file), "", { mode: file === "text/wcl" ? 0o644 : 0o755 });
}
fs.symlinkSync(at("work"), at("way-in"));
fs.symlinkSync(at("tools"), at("work/way-out"));
process.chdir(at("work"));

const POSIX = [
  ["empty and relative entries", `:.:bin:${at("tools")}`, { isTrusted: true }, at("tools/wcl")],
  ["what cannot be run", at("missing", "text", "folder", "tools"), {}, at("tools/wcl")],
  ["links into and out of the workspace", at("way-in/bin", "work/way-out", "tools"), {}, at("tools/wcl")],
  ["a workspace opened through a link", at("work/bin"), { workspaceFolders: [at("way-in")] }, /not trusted/],
  ["the extension's own server", at("tools"), { extensionFolder: at("bundle") }, at("bundle/server/wcl")],
  ["the user's own path", "", { extensionFolder: at("bundle"), setting: at("work/bin/wcl") }, at("work/bin/wcl")],
  ["a wrong path", at("tools"), { extensionFolder: at("bundle"), setting: at("text/wcl") }, /not a program/],
  ["a relative path", "", { setting: "./wcl" }, /trusted workspace/],
  ["a relative path when trusted", "", { setting: "./wcl", isTrusted: true }, at("work/wcl")],
  ["a relative path with no folder", "", { setting: "./wcl", isTrusted: true, workspaceFolders: [] }, /relative/],
];

for (const [name, searchPath, choice, expected] of POSIX) {
  test(`POSIX: ${name}`, () => {
    const system = { ...thisSystem(), searchPath };
    check({ extensionFolder: at("extension"), workspaceFolders: [at("work")], ...choice }, system, expected);
  });
}
