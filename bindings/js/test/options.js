// Checks a binding on one sample of core/tests/options.json. It uses nothing of Node's, so it runs in a browser too.

import { assert } from "chai";

/** The JavaScript spelling of a core option's name. */
export function camelCase(name) {
  return name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
}

/** Throws unless the sample's document shows that its option took effect. */
export function assertTakesEffect({ parse }, { options, source, shows }) {
  const given = Object.fromEntries(Object.entries(options).map(([name, value]) => [camelCase(name), value]));
  given.functions &&= Object.fromEntries(given.functions.map((name) => [name, (...args) => args]));
  // A page has no environment.
  if ("envPrefix" in given && !globalThis.process) given.environment = { PATH: "/bin" };
  const doc = parse(source, given);
  assert.include(doc.errors.map((found) => found.rendered).join("") || doc.toJson(), shows);
}
