import { assert } from "chai";

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

/** Values on their way in and out. */
export function valueTests({ parse, parseValues }) {
  const echo = (v) => parseValues("out = v", { variables: { v } }).out;
  const typeOf = (v) => parseValues("out = type_of(v)", { variables: { v } }).out;
  const refuses = (v, message) => assert.throws(() => echo(v), TypeError, message);

  return {
    "variables replace lets"() {
      const source = "let PORT = 80\nlet DEBUG = false\nserver { port = PORT, debug = DEBUG }";
      const doc = parse(source, { variables: { PORT: 8080, DEBUG: true } });
      assert.deepEqual(doc.values, { server: { port: 8080, debug: true } });
    },

    "variables of every type come back as they went in"() {
      const all = [null, true, false, 0, -7, 1.5, -0, 5e-324, "", "text", [], [1, ["a"]], {}, { b: 1, a: { "": [] } }];
      assert.deepEqual(echo(all), all);
      assert.deepEqual(Object.keys(echo({ b: 1, a: 2 })), ["b", "a"]);
      assert.deepEqual(echo(Object.assign(Object.create(null), { a: 1 })), { a: 1 });
    },

    "a Map keeps the order of its keys"() {
      const v = new Map(["2", "1"].map((key) => [key, null]));
      assert.equal(parse("out = v", { variables: { v } }).toJson(), '{"out":{"2":null,"1":null}}');
    },

    "safe integers and bigints are ints, and other numbers floats"() {
      assert.deepEqual([2, 2n, Number.MAX_SAFE_INTEGER].map(typeOf), ["int", "int", "int"]);
      assert.deepEqual([2.5, 2 ** 53, -0, new Number(2)].map(typeOf), ["float", "float", "float", "float"]);
    },

    "ints are exact to 64 bits"() {
      for (const big of [2n ** 63n - 1n, -(2n ** 63n), 2n ** 53n, -(2n ** 53n), -(2n ** 60n) - 1n]) {
        assert.strictEqual(echo(big), big);
        assert.equal(parse("out = v", { variables: { v: big } }).toJson(), `{"out":${big}}`);
      }
      assert.strictEqual(echo(2n ** 53n - 1n), Number.MAX_SAFE_INTEGER);
      assert.strictEqual(echo(1n - 2n ** 53n), Number.MIN_SAFE_INTEGER);
      refuses(2n ** 63n, "does not fit in 64 bits");
      refuses(-(2n ** 63n) - 1n, "does not fit in 64 bits");
    },

    "infinity is a value and NaN is not"() {
      assert.deepEqual(echo([Infinity, -Infinity]), [Infinity, -Infinity]);
      refuses([Number.NaN], "NaN");
    },

    "strings and keys hold any Unicode"() {
      const texts = ["\uFEFFmark", "a\0b", "😀", "é", "", "日本語", "x".repeat(100_000), "", "𝄞".repeat(9000), "\r\n"];
      assert.deepEqual(echo(texts), texts);
      const map = Object.fromEntries(texts.map((text) => [text, text]));
      assert.deepEqual(echo([map, map]), [map, map]);
      assert.deepEqual(parseValues('a = "\\0😀"\nn = length(a)'), { a: "\0😀", n: 2 });
    },

    "many strings keep their boundaries"() {
      const { out } = parseValues('out = map(range(0, 20000), n => { "k${n % 50}" = "é😀${n}" })');
      const wanted = Array.from({ length: 20_000 }, (_, n) => ({ [`k${n % 50}`]: `é😀${n}` }));
      assert.equal(JSON.stringify(out), JSON.stringify(wanted));
    },

    "a lone surrogate is refused, not replaced"() {
      refuses("a\uD800", "lone surrogate");
      refuses({ "\uDC00": 1 }, "lone surrogate");
      assert.throws(() => parse('a = "\uD800"'), TypeError, "source holds a lone surrogate");
    },

    "__proto__ is an ordinary key"() {
      const values = parseValues("__proto__ { polluted = true }\nagain { __proto__ = 1 }");
      assert.equal(JSON.stringify(values), '{"__proto__":{"polluted":true},"again":{"__proto__":1}}');
      assert.strictEqual(Object.getPrototypeOf(values), Object.prototype);
      assert.equal(JSON.stringify(echo(JSON.parse('{"__proto__":[1]}'))), '{"__proto__":[1]}');
    },

    "an unsupported variable is a TypeError that names it"() {
      refuses({ list: [1, undefined] }, "options.variables.v.list[1] is undefined");
      refuses({ "a b": Symbol() }, 'options.variables.v["a b"] is a symbol');
      refuses(() => 1, "is a function");
      refuses(new Date(Number.NaN), "is an invalid Date");
      refuses(/a/, "instance of RegExp");
      refuses(Promise.resolve(1), "instance of Promise");
      refuses(new (class Opaque {})(), "instance of Opaque");
      refuses(new Uint8Array(1), "instance of Uint8Array");
      refuses(new Map([[1, 2]]), "key that is not a string");
    },

    "dates, sets and instances of classes are values"() {
      class User {
        name = "Ann";
        unset;
        roles = new Set(["admin"]);
        greet = () => this.name;
      }
      assert.deepEqual(echo(new User()), { name: "Ann", roles: ["admin"] });
      assert.deepEqual(parseValues("a = name", { variables: new User() }), { a: "Ann" });
      assert.deepEqual(echo([new Date(1500), new URL("https://a.test")]), [
        "1970-01-01T00:00:01.500Z",
        "https://a.test/",
      ]);
      assert.equal(
        parseValues('t = time_add(v, "1h")', { variables: { v: new Date(0) } }).t.slice(0, 13),
        "1970-01-01T01",
      );
      class Endless {
        toJSON = () => this;
      }
      refuses(new Endless(), "contains itself");
    },

    "a variable may hold one value twice, but not itself"() {
      const shared = { a: 1 };
      assert.deepEqual(echo([shared, shared]), [{ a: 1 }, { a: 1 }]);
      shared.self = [shared];
      refuses(shared, "options.variables.v.self[0] contains itself");
    },

    "a variable that is too deep or too large is refused"() {
      assert.deepEqual(echo(nested(150)), nested(150));
      for (const depth of [201, 300, 100_000]) refuses(nested(depth), "nests deeper");
      const doubled = Array.from({ length: 6 }).reduce((inner) => Array(1000).fill(inner), null);
      refuses(doubled, "too many values");
    },
  };
}
