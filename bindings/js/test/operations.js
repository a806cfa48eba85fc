// Checks a binding on one sample of core/tests/operations.json. It uses nothing of Node's, so it runs in a browser too.

import { assert } from "chai";
import { camelCase } from "./options.js";

/** The operations that are not simply a member with the same arguments. */
const SPECIAL = {
  call: (doc, name, args) => doc.call(name, ...args),
  evaluate_with: (doc, expression, variables) => doc.evaluate(expression, { variables }),
  locate: (doc, path) => doc.locate(...path),
};

function answer(wcl, { operation, target, source, new_source, files, arguments: args }) {
  if (target === "nothing") return wcl[operation](...args);
  if (target === "documents") return wcl[operation](wcl.parse(source, { files }), wcl.parse(new_source, { files }));
  if (operation === "edit") {
    const change = (edit, { set, value, remove }) => (remove ? edit.remove(remove) : edit.set(set, value));
    return args[1].reduce(change, wcl.edit(args[0], { files })).text;
  }
  const subject = target === "program" ? wcl.compile(source, { files }) : wcl.parse(source, { files });
  if (operation in SPECIAL) return SPECIAL[operation](subject, ...args);
  const member = subject[camelCase(operation)];
  return typeof member === "function" ? member.apply(subject, args) : member;
}

/** Throws unless the public member gives what the sample says. */
export function assertAnswers(wcl, sample) {
  const result = answer(wcl, sample);
  const text = typeof result === "string" ? result : JSON.stringify(result);
  assert.include(text, sample.shows);
  assert.notInclude(text, sample.hides);
}
