import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { parse, parseAsync, parseFile, parseFileAsync } from "wcl-node";

const folder = realpathSync(mkdtempSync(join(tmpdir(), "wcl-")));
after(() => rmSync(folder, { recursive: true }));

function save(name, contents) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

const TEXT = 'name = "Zoë 😀"\r\nnote = <<END\r\n\tone\r\nEND';
const ENCODINGS = {
  "UTF-8": Buffer.from(TEXT),
  "UTF-8 with a mark": Buffer.from(`\uFEFF${TEXT}`),
  "UTF-16LE with a mark": Buffer.from(`\uFEFF${TEXT}`, "utf16le"),
  "UTF-16BE with a mark": Buffer.from(`\uFEFF${TEXT}`, "utf16le").swap16(),
};

for (const [name, bytes] of Object.entries(ENCODINGS)) {
  test(`an entry or import in ${name}, with CRLF, reads the same`, () => {
    const values = { name: "Zoë 😀", note: "\tone\n" };
    assert.deepEqual(parseFile(save("é/saved.wcl", bytes)).values, values);
    assert.deepEqual(parseFile(save("é/main.wcl", 'import "saved.wcl"')).values, values);
  });
}

test("a file in a legacy encoding is E004", () => {
  const [{ code, line }] = parseFile(save("latin.wcl", Buffer.from('a = 1\nb = "é"', "latin1"))).errors;
  assert.deepEqual([code, line], ["E004", 2]);
});

test("parseFile takes a file URL", () => {
  assert.deepEqual(parseFile(pathToFileURL(save("a b.wcl", "a = 1"))).values, { a: 1 });
});

test("an unreadable entry throws as Node's own functions do", () => {
  const path = join(folder, "missing.wcl");
  assert.throws(() => parseFile(path), { code: "ENOENT", path, message: /cannot read .*missing\.wcl/ });
  assert.throws(() => parseFile(folder), { path: folder });
  assert.throws(() => parseFile(7), TypeError);
});

test("imports look in files, then ask the resolver, then read the disk", () => {
  for (const name of ["a", "b", "c"]) save(`order/${name}.wcl`, `${name} = "disk"`);
  const doc = parse('import "a.wcl"\nimport "b.wcl"\nimport "c.wcl"', {
    rootDir: join(folder, "order"),
    files: { "a.wcl": 'a = "files"' },
    importResolver: (path) => (path === "c.wcl" ? null : `${path[0]} = "resolver"`),
  });
  assert.deepEqual(doc.values, { a: "files", b: "resolver", c: "disk" });
});

test("text reads no file without a root, also where files or a resolver lack it", async (context) => {
  const before = process.cwd();
  context.after(() => process.chdir(before));
  process.chdir(dirname(save("app/.env", "private")));
  const source = 'x = import_raw(".env")';
  for (const options of [{}, { files: { "a.wcl": "" } }, { importResolver: () => null }]) {
    for (const doc of [parse(source, options), await parseAsync(source, options)]) {
      assert.throws(() => doc.values, /root_dir/);
    }
  }
  assert.deepEqual(parse(source, { rootDir: "." }).values, { x: "private" });
});

test("printing blocks shows no value", () => {
  const blocks = parse('db main { @doc("hunter2") login { @sensitive password = "hunter2" } }').blocks();
  assert.match(inspect(blocks, { depth: null }), /password[\s\S]*'doc'/);
  assert.doesNotMatch(inspect(blocks, { depth: null }), /hunter2/);
  assert.match(JSON.stringify(blocks), /"password":"hunter2"/);
});

test("imports stay under the root", () => {
  save("outer.wcl", "a = 1");
  const entry = save("inner/main.wcl", 'import "../outer.wcl"');
  assert.equal(parseFile(entry).errors[0].code, "E011");
  assert.deepEqual(parseFile(entry, { rootDir: folder }).values, { a: 1 });
});

test("libraries come from libPaths", () => {
  const libPaths = [dirname(save("lib/net.wcl", "export let port = 80"))];
  assert.deepEqual(parse("import <net.wcl>\na = port", { libPaths, noDefaultLibPaths: true }).values, { a: 80 });
});

test("files has the absolute path of all that was read, the entry first", async () => {
  const entry = save("watched/main.wcl", 'import "lib.wcl"\nnote = import_raw("note.txt")');
  const paths = [entry, save("watched/lib.wcl", "a = 1"), save("watched/note.txt", "hi")];
  assert.deepEqual(parseFile(relative(".", entry)).files, paths);
  assert.deepEqual((await parseFileAsync(pathToFileURL(entry))).files, paths);
});

test("a document does not read its files again", () => {
  const path = save("changing.wcl", "a = 1");
  const doc = parseFile(path);
  rmSync(path);
  assert.deepEqual(doc.values, { a: 1 });
});
