import { assert } from "chai";
import { ENDLESS_EXPRESSION, NO_STEP_LIMIT } from "./endless.js";

const RULES = `
let _key = "hunter2"
export let echo = v => v
export let kind = v => type_of(v)
export let all = (a, b, c) => [a, b, c]
export let adult = user => user.age >= 18
`;

/** What `work` throws. */
export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  assert.fail("nothing was thrown");
}

/** Programs, calls and expressions with variables. */
export function callTests({ compile, load, parse, WclError }) {
  return {
    "a program runs with each set of variables, over those it was compiled with"() {
      const program = compile("let a: int\nlet b = 1\nsum = a + b", { variables: { a: 10 } });
      assert.deepEqual(program.run().values, { sum: 11 });
      assert.deepEqual(program.run({ variables: { b: 5 } }).values, { sum: 15 });
      assert.deepEqual(program.run({ variables: { a: new Number(2) } }).toJson(), '{"sum":3}');
      assert.equal(program.run({ variables: { a: "x" } }).errors[0].code, "E071");
      assert.throws(() => program.run({ a: 1 }), TypeError, "unknown option `a`");
      assert.throws(() => program.run({ variables: { a: Number.NaN } }), TypeError, "NaN");
      assert.throws(() => program.run({ variables: [] }), TypeError, "variables");
      assert.throws(() => compile("a = ("), WclError);
    },

    "a program reads its imports once"() {
      let asked = 0;
      const program = compile('import "a.wcl"', { importResolver: () => `a = ${++asked}` });
      assert.deepEqual([program.run().values, program.run().values], [{ a: 1 }, { a: 1 }]);
    },

    "a program and its documents outlast many others"() {
      const program = compile("let n: int\nexport let add = m => n + m + one()", { functions: { one: () => 1 } });
      const doc = program.run({ variables: { n: 10 } });
      for (let count = 0; count < 4; count++) parse("a = range(0, 600000)");
      assert.equal(doc.call("add", 100), 111);
      assert.equal(program.run({ variables: { n: 20 } }).call("add", 100), 121);
    },

    "no argument leaves a trace in the next call"() {
      const doc = parse(RULES);
      const deep = Array.from({ length: 40 }).reduce((inner) => [inner], 1);
      const maps = [
        { a: 1, b: "x" },
        { b: "y", a: [2] },
        { b: "" },
        { b: {}, c: 1, a: null },
        {},
        { é: 1 },
        { "Ã©": 2 },
      ];
      const texts = ["", "😀\0é", ...[4080, 4087, 4088, 4089, 4096, 9000].map((length) => "x".repeat(length))];
      const all = [null, true, false, 0, -0, 1.5, 2n ** 60n, [], [1, [2]], ["a"], deep, Array(3000).fill(1), ...maps];
      for (const before of [...all, ...texts]) {
        for (const value of [...all, ...texts]) {
          doc.call("echo", before);
          const result = doc.call("echo", value);
          assert.deepEqual(result, value);
          if (maps.includes(value)) assert.deepEqual(Object.keys(result), Object.keys(value));
        }
      }
      assert.deepEqual([doc.call("kind", 2), doc.call("kind", 2 ** 53)], ["int", "float"]);
      assert.deepEqual(doc.call("all", new Date(0), new Map([["k", 1]]), 3), ["1970-01-01T00:00:00.000Z", { k: 1 }, 3]);
    },

    "a getter in an argument can make a call of its own"() {
      const doc = parse(RULES);
      const user = {
        name: "Ann",
        get adult() {
          return doc.call("adult", { age: 20, other: "text" });
        },
      };
      assert.deepEqual(doc.call("echo", user), { name: "Ann", adult: true });
    },

    "users' text stays text"() {
      const doc = parse(RULES);
      for (const text of ["${_key}", '" + _key + "', "\\${_key}\n"]) {
        assert.equal(doc.call("echo", text), text);
        assert.equal(doc.evaluate('"${name}"', { variables: { name: text } }), text);
      }
    },

    "a bad call throws, and the next one works"() {
      const doc = parse(RULES);
      assert.throws(() => doc.call("adlut", {}), TypeError, "adult");
      assert.throws(() => doc.call(1), TypeError, "name must be a string");
      assert.throws(() => doc.call("echo", { a: undefined }), TypeError, "args[0].a is undefined");
      assert.throws(() => doc.call("echo", "\uD800"), TypeError, "lone surrogate");
      assert.throws(() => doc.call("echo", Number.NaN), TypeError, "NaN");
      assert.equal(thrownBy(() => doc.call("adult", { age: "old" })).diagnostics[0].line, 6);
      assert.throws(() => doc.call("adult"), WclError);
      assert.throws(() => parse(`${RULES}a = b`).call("echo", 1), WclError, "E040");
      assert.equal(thrownBy(() => doc.evaluate("nope")).diagnostics[0].code, "E040");
      assert.throws(() => doc.evaluate("a", { a: 1 }), TypeError, "`{ variables }`");
      assert.isTrue(doc.call("adult", { age: 18 }));
    },

    "each call has the limits afresh"() {
      const doc = parse("export let total = n => sum(map(range(0, n), i => i))", { maxSteps: 5000 });
      for (let count = 0; count < 200; count++) assert.equal(doc.call("total", 100), 4950);
      assert.throws(() => doc.call("total", 100_000), WclError, "steps");
      const timed = parse(`export let endless = () => ${ENDLESS_EXPRESSION}`, { ...NO_STEP_LIMIT, timeoutMs: 1000 });
      assert.throws(() => timed.call("endless"), WclError, "E112");
    },

    "host functions work in calls and expressions, and can call again"() {
      const functions = { below: (n) => doc.call("factorial", n - 1), again: () => doc.call("loop") };
      const source = "export let factorial = n => n < 2 ? 1 : n * below(n)\nexport let loop = () => again()";
      const doc = parse(source, { functions });
      assert.equal(doc.call("factorial", 5), 120);
      assert.equal(doc.evaluate("below(n)", { variables: { n: 4 } }), 6);
      assert.throws(() => doc.call("loop"), WclError, "at most 8 evaluations");
    },

    "a host function's exception is the cause"() {
      const thrown = [new RangeError("first"), new Error("second")];
      const functions = {
        fail(index) {
          throw thrown[index];
        },
      };
      const broken = parse("a = fail(0)\nb = fail(1)", { functions });
      for (const [index, error] of broken.errors.entries()) assert.strictEqual(error.cause, thrown[index]);
      assert.sameMembers(Object.keys(broken.errors[1]), Object.keys(parse("a = b").errors[0]));
      const program = compile("let n: int\na = fail(n)", { functions });
      const doc = parse("export let f = n => fail(n)", { functions });
      for (const [index, work] of [
        [0, () => broken.values],
        [0, () => broken.call("f")],
        [1, () => load("a = fail(1)", { functions })],
        [0, () => program.run({ variables: { n: 0 } }).values],
        [1, () => program.run({ variables: { n: 1 } }).values],
        [0, () => doc.call("f", 0)],
        [1, () => doc.call("f", 1)],
        [1, () => doc.call("f", 1n)],
        [1, () => doc.evaluate("fail(1)")],
      ]) {
        assert.strictEqual(thrownBy(work).cause, thrown[index], `${work}`);
      }
      assert.notProperty(
        thrownBy(() => load("a = b")),
        "cause",
      );
    },
  };
}
