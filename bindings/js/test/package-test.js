// Packs a binding, and uses it from outside the checkout as its users would.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { OPTION_SAMPLES } from "./cases.js";
import { camelCase } from "./options.js";

const inCheckout = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** Each of the core's options with its sample value, as TypeScript. */
const EVERY_OPTION = OPTION_SAMPLES.map(({ option, options }) => {
  const value = option === "functions" ? "{ echo: (...args) => args }" : JSON.stringify(options[option]);
  return `${camelCase(option)}: ${value}`;
});

const TYPED_USE = `
// An option that is missing here, or in the declarations, is a type error.
export const options: Required<ParseOptions> = { ${EVERY_OPTION.join(", ")}, importResolver: () => null };
parse("", { deny: "all" });
interface Config { port: number }
const doc = parse<Config>("", { variables: { a: [1n] }, functions: { f: (n: number) => n }, strict: true });
export const port: number = doc.values.port;
export const found: [Diagnostic[], Block[], string] = [doc.errors, doc.blocks(), doc.explain("a").rendered];
export const read: [string[], unknown, string, string] = [doc.files, doc.evaluate("1"), doc.toYaml(), doc.toToml()];
export const loaded: Promise<void> = init();
interface Inputs { region: string; replicas?: number }
export const typed: Config = load<Config, Inputs>("", { variables: { region: "eu" } });
export const inferred: Config = load("", { variables: new Map([["at", new Date()]]) });
const program = compile<Config, Inputs>("");
export const run: [number, string] = [program.run({ variables: { region: "eu" } }).values.port, program.inputs[0].name];
export const called: [boolean, number] = [doc.call("f", typed), doc.evaluate<number>("n", { variables: { n: 1 } })];
export const edited: string = edit("").set(["a", 0], 1).add("b", { id: "c" }).addRow("t", {}).remove("d").text;
export const tools: string[] = [diff(doc, doc).changes[0].path, doc.toFormat("env-sh", ["a"]), dumps(typed)];
// @ts-expect-error: a required input is missing
program.run({ variables: { replicas: 1 } });
// @ts-expect-error: no such format
doc.toFormat("csv");
// @ts-expect-error: no such option
parse("", { root_dir: "." });
// @ts-expect-error: documents are immutable
doc.hasErrors = false;
`;

/** Registers the tests, and gives ways to try programs there. `language` names its example and its page in docs/. */
export function testPackage(packageName, language, typedFiles) {
  const project = mkdtempSync(join(tmpdir(), "wcl-"));
  const run = (program, ...args) => execFileSync(program, args, { cwd: project, encoding: "utf8" });
  const node = (file, text, ...args) => {
    writeFileSync(join(project, file), text);
    return run(process.execPath, file, ...args);
  };
  const checkTypes = (files, text) => {
    for (const file of files) writeFileSync(join(project, file), text);
    const tsc = [inCheckout("node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--module", "node16"];
    execFileSync(process.execPath, [...tsc, ...files], { cwd: project, stdio: "inherit" });
  };

  before(() => {
    writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
    const folder = inCheckout(`bindings/${packageName.replace("wcl-", "")}`);
    const tarball = run("npm", "pack", "--ignore-scripts", "--silent", folder).trim();
    run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);
  });
  after(() => rmSync(project, { recursive: true }));

  test("the installed package runs the example", () => {
    cpSync(inCheckout(`examples/${language}`), project, { recursive: true });
    const output = run(process.execPath, "services.js", inCheckout("examples/config/main.wcl"));
    assert.equal(output, readFileSync(inCheckout("examples/config/services.txt"), "utf8"));
  });

  test("the manual's programs print what their comments say", () => {
    const page = readFileSync(inCheckout(`docs/${language}.md`), "utf8");
    const programs = [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, program]) => program);
    assert(programs.length > 0);
    for (const program of programs) {
      const printed = [...program.matchAll(/console\.log\(.*?\/\/ (.*\n)/g)].map(([, line]) => line);
      assert.equal(node("manual.js", program), printed.join(""));
    }
  });

  test("its declarations type a program", () => {
    const types = "type Block, type Diagnostic, type ParseOptions";
    const imports = `import { ${types}, compile, diff, dumps, edit, init, load, parse } from "${packageName}";`;
    checkTypes(typedFiles, imports + TYPED_USE);
  });

  return { project, node, checkTypes };
}
