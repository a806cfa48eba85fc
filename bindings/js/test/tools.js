import { assert } from "chai";
import { thrownBy } from "./calls.js";

const SECRET = '@sensitive\nlet key = "hunter2"\ndb { port = 5432, url = "pg://${key}@db" }';

/** What a browser needs its second module for. */
export function toolTests({ compile, diff, dumps, edit, load, parse, WclError }) {
  return {
    "dumps writes what loads again"() {
      const data = { "a b": ["Save ${1+1}", '"\\\n', 2n ** 60n, 1.5, null], nested: { for: true } };
      assert.deepEqual(load(dumps(data)), data);
      assert.throws(() => dumps([1]), TypeError, "must be a map");
      assert.throws(() => dumps({ a: undefined }), TypeError, "data.a is undefined");
    },

    "edits chain, and keep comments, a BOM and line ends"() {
      const source = '\uFEFF// Kept.\r\nservice api {\r\n  label = "Old" // too\r\n  spare = 1\r\n}\r\n';
      const values = { port: 1 };
      const changes = edit(source).set("service#api.label", "Save ${1+1}").remove(["service", "api", "spare"]);
      changes.add("service", { id: "db", values }).add("probe", { in: "service#api" });
      values.port = 2;
      const { text } = changes;
      assert.deepEqual(load(text).service, { api: { label: "Save ${1+1}", probe: {} }, db: { port: 1 } });
      assert.match(text, /^\uFEFF\/\/ Kept\.\r\n.*\/\/ too\r\n/s);
      assert.notMatch(text, /[^\r]\n/);
      assert.equal(load(changes.set("service#db.port", 3).text).service.db.port, 3);
    },

    "an edit adds a row"() {
      const { text } = edit('table users {\n  name: string\n  | "a" |\n}').addRow("users", { name: "b | ${c}" });
      assert.deepEqual(load(text).users, [{ name: "a" }, { name: "b | ${c}" }]);
    },

    "edits are checked once, at the end, with the options"() {
      const source = 'schema "s" { port: int }\ns x { port = 1 }\nn = one()';
      const start = () => edit(source, { functions: { one: () => 1 } }).set("s#x.port", "high");
      assert.equal(thrownBy(() => start().text).diagnostics[0].code, "E071");
      assert.include(start().set("s#x.port", 2).text, "port = 2");
      assert.throws(() => start().remove("nope").text, TypeError, "nope");
      assert.throws(() => start().add("s", { port: 1 }), TypeError, "unknown option `port`");
    },

    "diff lists the changes"() {
      const { changes, rendered } = diff(parse("a = 1\nb = 2"), parse("a = 3\nb = 2"));
      assert.deepInclude(changes[0], { change: "changed", path: "a", old: 1, new: 3 });
      assert.deepEqual([changes.length, changes[0].causes[0].new.line], [1, 1]);
      assert.include(rendered, "1 -> 3");
      assert.throws(() => diff(parse("a = 1"), parse("a = b")), WclError, "E040");
      assert.throws(() => diff(parse("a = 1"), { a: 1 }), TypeError, "a document must be");
    },

    "secrets are masked and located"() {
      const doc = parse(SECRET, { fileName: "db.wcl" });
      assert.deepEqual(doc.maskedValues(), { db: { port: 5432, url: "<sensitive>" } });
      assert.deepInclude(doc.locate("db", "url"), { file: "db.wcl", line: 3, sensitive: true });
      assert.notProperty(doc.locate("db", "port"), "sensitive");
    },

    "toFormat writes all or a part"() {
      const doc = parse("env { PORT = 80 }");
      assert.equal(doc.toFormat("env", ["env"]), "PORT=80\n");
      assert.equal(doc.toFormat("yaml"), doc.toYaml());
      assert.throws(() => doc.toFormat("csv"), TypeError, "unknown format");
      assert.throws(() => doc.toFormat("env", "env"), TypeError, "array");
    },

    "a program lists its inputs"() {
      const { inputs } = compile("/// Where.\nlet port: int @validate(min = 1)\nlet n = two()", {
        fileName: "a.wcl",
        functions: { two: () => 2 },
      });
      const port = { name: "port", type: "int", required: true, sensitive: false, default: null, expression: null };
      assert.deepEqual(inputs[0], { ...port, rules: ["@validate(min = 1)"], doc: "Where.", file: "a.wcl", line: 2 });
      assert.deepInclude(inputs[1], { name: "n", type: "int", required: false, default: 2 });
    },
  };
}
