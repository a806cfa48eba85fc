// Compares a binding with the command, on one case of cases.js.

import { assert } from "chai";
import { readExactJson } from "../exact-json.js";

/** The options that the command had. */
export function optionsOf({ variables_json }) {
  return { variables: readExactJson(variables_json), fileName: "main.wcl" };
}

/** Text that differs wherever two values do, in the order of their keys too. */
function spell(value) {
  return JSON.stringify(value, (_, part) => {
    if (typeof part === "string") return `string ${part}`;
    if (typeof part === "bigint" && !Number.isSafeInteger(Number(part))) return `bigint ${part}`;
    const isNumber = typeof part === "number" || typeof part === "bigint" || part instanceof Number;
    return isNumber ? `number ${Object.is(Number(part), -0) ? "-0" : part}` : part;
  });
}

function essentials({ severity, code, message, file, line, column, endLine, endColumn }) {
  return { severity, code, message, file, line, column, end_line: endLine, end_column: endColumn };
}

/** Throws unless the document is what the command found. */
export function assertConforms(doc, { values_json, diagnostics }) {
  assert.deepEqual(doc.diagnostics.map(essentials), diagnostics);
  assert.equal(doc.hasErrors, values_json === null);
  const { partialValues } = doc;
  if (values_json === null) return;
  assert.equal(spell(partialValues), spell(doc.values));
  assert.equal(doc.toJson(), values_json);
  assert.equal(spell(doc.values), spell(readExactJson(values_json)));
}

/** The same with no disk. */
export function assertConformsInMemory({ parse }, testCase) {
  assertConforms(parse(testCase.files["main.wcl"], { ...optionsOf(testCase), files: testCase.files }), testCase);
}
