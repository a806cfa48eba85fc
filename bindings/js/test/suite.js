// The tests that both bindings pass. They use nothing of Node's, so they run in a browser too.

import { callbackTests } from "./callbacks.js";
import { callTests } from "./calls.js";
import { documentTests } from "./documents.js";
import { valueTests } from "./values.js";

/** Functions by name, which throw if `wcl` misbehaves. */
export function sharedTests(wcl) {
  return { ...valueTests(wcl), ...documentTests(wcl), ...callbackTests(wcl), ...callTests(wcl) };
}
