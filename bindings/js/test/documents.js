import { assert } from "chai";
import { ENDLESS, NO_STEP_LIMIT } from "./endless.js";

const SERVICES = `
let base = 8000

@doc("The front door")
service api {
  port = base + 80
  tls { enabled = true }
}
service db { port = 543 }
queue { size = 1 }
`;

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  assert.fail("nothing was thrown");
}

/** Options, and what a document tells. */
export function documentTests({ parse, parseValues, query, format, init, WclError }) {
  const codes = (source, options) => parse(source, options).diagnostics.map(({ code }) => code);

  return {
    "a bad option or argument is a TypeError"() {
      const refuses = (options, message) => assert.throws(() => parse("", options), TypeError, message);
      refuses({ variabels: {} }, "did you mean `variables`?");
      refuses({ root_dir: "." }, "unknown option `root_dir`");
      refuses({ resolver: () => null }, "unknown option `resolver`");
      refuses({ strict: "yes" }, "`strict` must be true or false");
      refuses({ maxSteps: () => 1 }, "`maxSteps` must be a whole number");
      refuses({ files: { "a.wcl": 1 } }, "`files` must be");
      refuses({ functions: { f: 1 } }, "`f` in the option `functions` is not a function");
      refuses({ functions: [] }, "`functions` must be");
      refuses({ importResolver: "x" }, "`importResolver` must be a function");
      refuses({ signal: new AbortController().signal }, "only `parseAsync` and the other async calls");
      refuses("strict", "options must be a plain object");
      assert.throws(() => parse(new Uint8Array(1)), TypeError, "source must be a string");
      assert.throws(() => parse("").query(), TypeError, "pipeline must be a string");
      assert.throws(() => parse("").blocksOfType(), TypeError, "kind must be a string");
    },

    "options take effect"() {
      assert.deepEqual(parseValues("a = 1", { variables: undefined, functions: undefined, strict: null }), { a: 1 });
      assert.isFalse(parse("let unused = 1").hasErrors);
      assert.isTrue(parse("let unused = 1", { strict: true }).hasErrors);
      assert.deepEqual(codes("for n in [1, 2, 3] { b { v = n } }", { maxIterations: 2 }), ["E028"]);
      const twice = "partial b x { v = 1 }\npartial b x { v = 2 }";
      assert.deepEqual(codes(twice), ["E031"]);
      assert.deepEqual(parseValues(twice, { mergeConflictMode: "last_wins" }), { b: { x: { v: 2 } } });
    },

    "imports come from files"() {
      const files = { "lib/a.wcl": "export let a = 1", "note.txt": "hi" };
      const source = 'import "lib/*.wcl"\nb = a\nnote = import_raw("note.txt")';
      assert.deepEqual(parseValues(source, { files }), { b: 1, note: "hi" });
      assert.deepEqual(parseValues(source, { files: new Map(Object.entries(files)) }), { b: 1, note: "hi" });
      assert.deepEqual(codes('import "lib/a.wcl"', { files, allowImports: false }), ["E011"]);
      assert.deepEqual(codes('import "no-such-file.wcl"'), ["E010"]);
    },

    "diagnostics are data"() {
      const doc = parse('let port = 1\nok = port\nbad = "😀" + prot\nlet spare = 2', { fileName: "app.wcl" });
      assert.isTrue(doc.hasErrors);
      assert.sameMembers(
        doc.diagnostics.map(({ severity, code }) => `${severity} ${code}`),
        ["error E040", "warning W002"],
      );
      assert.lengthOf(doc.errors, 1);
      const [error] = doc.errors;
      assert.include(error, {
        file: "app.wcl",
        line: 3,
        column: 13,
        endLine: 3,
        endColumn: 17,
        startByte: 38,
        endByte: 42,
      });
      assert.include(error.message, "prot");
      assert.include(error.help, "port");
      assert.match(error.rendered, /^error\[E040\][\s\S]*app\.wcl:3:13/);
      assert.include(parse("a = 1\na = 2").errors[0].related[0], { line: 1, column: 1, endColumn: 2 });
    },

    "a document with errors gives only its partial values"() {
      const doc = parse("port = 80\nrequire_auth = tru\nlet spare = 1");
      assert.deepEqual(doc.partialValues, { port: 80 });
      for (const read of [
        () => doc.values,
        () => doc.blocks(),
        () => doc.blocksOfType("a"),
        () => doc.query("a"),
        () => doc.evaluate("port"),
        () => doc.toJson(),
        () => doc.toYaml(),
        () => doc.toToml(),
      ]) {
        const error = thrownBy(read);
        assert.instanceOf(error, WclError);
        assert.deepEqual(error.diagnostics, doc.errors);
      }
    },

    "blocks have attributes, children and decorators"() {
      const doc = parse(SERVICES);
      assert.deepEqual(
        doc.blocks().map(({ kind, id }) => `${kind} ${id}`),
        ["service api", "service db", "queue null"],
      );
      const [api, db] = doc.blocksOfType("service");
      assert.deepEqual(api.attributes, { port: 8080 });
      assert.strictEqual(api.get("port"), 8080);
      assert.isUndefined(api.get("toString"));
      assert.isTrue(api.children[0].get("enabled"));
      assert.deepEqual(
        api.decorators.map(({ name, args }) => [name, Object.values(args)]),
        [["doc", ["The front door"]]],
      );
      assert.deepEqual([api.hasDecorator("doc"), db.hasDecorator("doc")], [true, false]);
      assert.deepEqual(doc.blocksOfType("none"), []);
    },

    "queries run on a document or a text"() {
      assert.deepEqual(parse(SERVICES).query("service | .port > 1024 | .port"), [8080]);
      assert.deepEqual(query(SERVICES, "service | .port", { variables: { base: 0 } }), [80, 543]);
      assert.throws(() => parse(SERVICES).query("service | | |"), TypeError);
      assert.throws(() => query("a = b", "service"), WclError, "E040");
    },

    "evaluate gives the value of an expression"() {
      const doc = parse(SERVICES);
      assert.deepEqual(doc.evaluate("[base + 1, service.db.port, { on = true }]"), [8001, 543, { on: true }]);
      assert.throws(() => doc.evaluate("bass"), TypeError, "E040");
      assert.throws(() => doc.evaluate(), TypeError, "expression must be a string");
    },

    "the output can be YAML or TOML"() {
      const source = 'name = "a"\nnone = null\nb x { v = [1] }';
      assert.equal(parse(source).toYaml(), "name: a\nnone: null\nb:\n  x:\n    v:\n      - 1\n");
      assert.equal(parse(source).toToml(), 'name = "a"\n\n[b.x]\nv = [1]\n');
      assert.throws(() => parse(source, { strict: true }).toToml(), WclError, "W007");
      assert.throws(() => parse("a = [null]").toToml(), WclError);
    },

    "files lists what was imported, with or without errors"() {
      const options = { files: { "a.wcl": "a = 1", "unread.wcl": "" }, importResolver: () => "text" };
      const source = 'import "a.wcl"\nb = import_raw("lib/b.txt")';
      assert.deepEqual(parse(source, options).files, ["a.wcl", "lib/b.txt"]);
      assert.deepEqual(parse(`${source}\nc = d`, options).files, ["a.wcl", "lib/b.txt"]);
    },

    "timeoutMs stops a document that would never end"() {
      assert.deepEqual(codes(ENDLESS, { ...NO_STEP_LIMIT, timeoutMs: 20 }), ["E112"]);
      assert.deepEqual(codes("a = 1", { timeoutMs: 600_000 }), []);
    },

    "a document that ran out of time stays so, however many follow it"() {
      const outlast = (milliseconds) => {
        const end = performance.now() + milliseconds;
        while (performance.now() <= end);
        return 1;
      };
      const late = parse("a = outlast(60)", { functions: { outlast }, timeoutMs: 50 });
      for (let count = 0; count < 40; count++) parse(`a = "${"x".repeat(1 << 20)}"`);
      assert.deepEqual(
        late.diagnostics.map(({ code }) => code),
        ["E112"],
      );
    },

    "changing the values does not change the document"() {
      const doc = parse(SERVICES);
      doc.values.service.db.port = 1;
      assert.deepEqual(doc.query("service#db | .port"), [543]);
    },

    "parseValues throws the errors"() {
      const error = thrownBy(() => parseValues("a = b\nlet spare = 1"));
      assert.instanceOf(error, WclError);
      assert.equal(error.name, "WclError");
      assert.deepEqual(
        error.diagnostics.map(({ code }) => code),
        ["E040"],
      );
      assert.equal(error.message, error.diagnostics[0].rendered);
    },

    "format gives the canonical form"() {
      assert.equal(format("server   web{\nport=80 // why\n}"), "server web {\n  port = 80 // why\n}\n");
      assert.equal(thrownBy(() => format("a = 1\nb = ]")).diagnostics[0].line, 2);
    },

    "explain tells where a value came from"() {
      const doc = parse(SERVICES);
      const explanation = doc.explain("service#api.port");
      assert.include(explanation, { value: 8080, expression: "base + 80", line: 6 });
      assert.isTrue(explanation.children.some(({ label, value }) => label === "base" && value === 8000));
      assert.include(explanation.rendered, "8000");
      assert.throws(() => doc.explain("service#none.port"), TypeError);
    },

    "a document stays usable however many follow it"() {
      const variables = { base: [1] };
      let calls = 0;
      const doc = parse('import "a.wcl"\nb x { v = base[0] + next() + next() + a }', {
        variables,
        functions: { next: () => 10 ** ++calls },
        importResolver: () => `export let a = ${1000 + calls}`,
      });
      variables.base[0] = 2;
      for (let count = 0; count < 40; count++) parse(`a = "${"x".repeat(1 << 20)}"`);
      assert.deepEqual(doc.values, { b: { x: { v: 1111 } } });
      assert.deepEqual(doc.query("b | .v"), [1111]);
      assert.equal(calls, 2);
    },

    async "init can be called again"() {
      const doc = parse("a = 1");
      await init();
      assert.deepEqual(doc.values, { a: 1 });
    },
  };
}
