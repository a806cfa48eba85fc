import assert from "node:assert/strict";
import { test } from "node:test";
import { testPackage } from "../../js/test/package-test.js";

const node = testPackage("wcl-node", "node", ["typed.mts", "typed.cts"]);

test("require and import give the same few exports", () => {
  const program = `
    const required = require("wcl-node");
    import("wcl-node").then((imported) => {
      console.log(Object.keys(required).filter((name) => required[name] === imported[name]).sort().join(" "));
    });`;
  assert.equal(node("both.cjs", program), "WclError format init parse parseFile parseValues query\n");
});
