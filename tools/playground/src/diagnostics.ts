// The core's diagnostics, fitted to a page that has no command line and keeps its variables in a box.

import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { withPlaygroundHelp } from "./help.js";
import { type Problems, type SourceFile, type State, VARIABLES_FILE } from "./protocol.js";

const MAX_DIAGNOSTICS = 100;

const NAMED_VARIABLE = /\bthe (?:external )?variable `(.+?)`/;
const BROKEN_RULE = "E073";
/** A name before its value, in any format of a variable file. */
const KEY = /(?<![\p{L}\p{N}_-])[\p{L}\p{N}_-]+(?=["']?[ \t]*[:=\]])/gu;

/** The variable that a diagnostic may be about. That of a broken rule does not say so, but stands at its `let`. */
function subjectOf({ code, message, file, line }: Diagnostic, files: SourceFile[]): string | undefined {
  if (code !== BROKEN_RULE) return NAMED_VARIABLE.exec(message)?.[1];
  const text = files.find(({ name }) => name === file)?.text.split("\n", line)[line - 1] ?? "";
  const name = /\blet\s+([\p{L}\p{N}_]+)/u.exec(text)?.[1];
  return message.includes(`\`${name}\``) ? name : undefined;
}

/** Where the box has this key. Of several, the leftmost is the least likely to be nested or in a comment. */
function placeOfKey(name: string, variables: string): { line: number; column: number } | undefined {
  const places = variables.split("\n").flatMap((text, position) => {
    const key = text.includes(name) && [...text.matchAll(KEY)].find(([word]) => word === name);
    return key ? [{ line: position + 1, column: [...text.slice(0, key.index)].length + 1 }] : [];
  });
  return places.sort((a, b) => a.column - b.column)[0];
}

/** The core does not know where a variable was given, and so points to its `let`, or to no text at all. */
function atVariable(found: Diagnostic, { files, variables }: State): Diagnostic {
  const name = found.file === VARIABLES_FILE ? undefined : subjectOf(found, files);
  if (name === undefined) return found;
  const [key, hasPlace] = [placeOfKey(name, variables), found.endByte > found.startByte];
  if (!key && hasPlace) return found;
  const { line, column } = key ?? { line: 1, column: 1 };
  const endColumn = column + (key ? [...name].length : 0);
  const related = hasPlace && found.related.length === 0 ? [{ ...found, message: "in the document" }] : found.related;
  return { ...found, file: VARIABLES_FILE, line, column, endLine: line, endColumn, related };
}

/** Errors come first, so that no number of warnings can crowd one out. */
export function listed(all: Diagnostic[], state: State): Problems {
  const errors = all.filter(({ severity }) => severity === "error");
  const warnings = all.filter(({ severity }) => severity === "warning");
  const diagnostics = [...errors, ...warnings]
    .slice(0, MAX_DIAGNOSTICS)
    .map((found) => withPlaygroundHelp(atVariable(found, state)));
  return { diagnostics, errorCount: errors.length, warningCount: warnings.length };
}
