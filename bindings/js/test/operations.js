// Checks a binding on one sample of core/tests/operations.json. It uses nothing of Node's, so it runs in a browser too.

import { assert } from "chai";
import { camelCase } from "./options.js";

/** Throws unless the document's public member gives what the sample says. */
export function assertAnswers({ parse }, { operation, source, files, arguments: args, shows, hides }) {
  const doc = parse(source, { files });
  const member = doc[camelCase(operation)];
  const result = typeof member === "function" ? member.apply(doc, args) : member;
  const text = typeof result === "string" ? result : JSON.stringify(result);
  assert.include(text, shows);
  assert.notInclude(text, hides);
}
