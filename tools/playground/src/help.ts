// The core's advice names flags of the command and options of the libraries. The page has neither.

import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { VARIABLES_FILE } from "./protocol.js";

/** What to replace in a help, and with what. */
const REWORDINGS: [RegExp, string][] = [
  [/.*raise `\w+` \(`--.*/, "the playground cannot raise this limit; the command and the libraries can"],
  [/.*\(`--root`\).*/, "only the files in the tabs can be read"],
  [/.*\(`--lib-path`\).*/, "the playground has no libraries: add the file with +, and import it by its name in quotes"],
  [/.*the option `functions`.*/, "the playground gives no functions; a program that uses a library can"],
  [/pass it with `--var.* the option `variables`/, "give it a value in the Variables box"],
  [/pass it with `--var-string`/, "give it as a string in JSON, YAML or TOML"],
  [/pass a string, as `--var-string.*/, "pass a string, in quotes"],
  [/as in `--var '.*?=(.*)'`/, "such as `$1`"],
  [/`--yaml [\d.]+` or /, ""],
];

/** The reader of variable files gives this fault no help, and the box cannot name a version of YAML. */
const AMBIGUOUS_YAML = /in YAML 1\.1/;
const WRITE_PLAINLY = "put text in quotes, and write a bool as `true` or `false` and a number plainly";

export function withPlaygroundHelp(found: Diagnostic): Diagnostic {
  if (found.file === VARIABLES_FILE && AMBIGUOUS_YAML.test(found.message)) return { ...found, help: WRITE_PLAINLY };
  const help = found.help && REWORDINGS.reduce((text, [old, reworded]) => text.replace(old, reworded), found.help);
  return { ...found, help };
}
