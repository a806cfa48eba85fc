import { assert } from "chai";

const throwing = (thrown) => () => {
  throw thrown;
};

/** Host functions and the import resolver. */
export function callbackTests({ parse, parseValues }) {
  function failsWith(f, message) {
    const doc = parse("a = f()\nb = 2", { functions: { f } });
    assert.deepEqual([doc.errors.map(({ code }) => code), doc.partialValues], [["E056"], { b: 2 }]);
    assert.include(doc.errors[0].message, message);
  }

  return {
    "a host function takes spread arguments"() {
      const functions = { all: (...args) => args, add: (a, b) => a + b };
      const source = 'a = all(null, 1.5, "\\0😀", [:s], { k = true }, 9223372036854775807)\nb = add(1, 2)\nc = all()';
      const a = [null, 1.5, "\0😀", ["s"], { k: true }, 2n ** 63n - 1n];
      assert.deepEqual(parseValues(source, { functions }), { a, b: 3, c: [] });
    },

    "a host function can be called very often"() {
      const source = "total = sum(map(range(0, 100000), n => double(n)))";
      assert.equal(parseValues(source, { functions: { double: (n) => 2 * n } }).total, 9_999_900_000);
    },

    "whatever a host function throws is E056"() {
      failsWith(throwing(new Error("no such secret")), "no such secret");
      failsWith(throwing("a string \uD800"), "a string");
      failsWith(throwing(null), "null");
      failsWith(throwing(Object.create(null)), "without a message");
      const endless = () => 1 + endless();
      failsWith(endless, "call stack");
    },

    "a result that is no WCL value is E056"() {
      failsWith(() => {}, "its result is undefined");
      failsWith(() => [Number.NaN], "NaN");
      failsWith(async () => 1, "cannot be async");
      failsWith(() => Promise.reject(new Error("late")), "cannot be async");
      const circle = [];
      circle.push(circle);
      failsWith(() => circle, "contains itself");
    },

    "a host function can parse again, and read other documents"() {
      const other = parse("b x { v = 5 }");
      const functions = {
        inner: (text) => parseValues(text, { functions: { one: () => 1 } }).v,
        other: () => other.query("b | .v"),
      };
      assert.deepEqual(parseValues('a = inner("v = one() + 1")\nb = other()', { functions }), { a: 2, b: [5] });
    },

    "callbacks that parse without end are stopped"() {
      const source = `a = ${"[".repeat(150)}again()${"]".repeat(150)}`;
      const again = () => parseValues(source, { functions: { again } });
      failsWith(again, "at most 8 evaluations");
    },

    "importResolver is asked after files"() {
      const asked = [];
      const importResolver = (path) => {
        asked.push(path);
        return path === "lib/b.wcl" ? "b = 2" : undefined;
      };
      const files = { "lib/a.wcl": 'import "b.wcl"\na = 1' };
      assert.deepEqual(parseValues('import "lib/a.wcl"\nimport? "c.wcl"', { files, importResolver }), { b: 2, a: 1 });
      assert.sameMembers([...new Set(asked)], ["lib/b.wcl", "c.wcl"]);
    },

    "a failure of importResolver is a diagnostic"() {
      const rendered = (importResolver) => parse('import "a.wcl"', { importResolver }).errors[0].rendered;
      assert.include(rendered(throwing(new Error("offline"))), "offline");
      assert.include(
        rendered(() => 1),
        "must return a string",
      );
      assert.include(
        rendered(async () => ""),
        "cannot be async",
      );
    },
  };
}
