// What the page and its workers say to each other.

import type { Diagnostic } from "../../../bindings/js/src/types.js";

/** The name of the file that is evaluated, unless a link gives another. */
export const DEFAULT_ENTRY = "main.wcl";

export interface SourceFile {
  /** A path that `isFileName` accepts. */
  name: string;
  text: string;
}

/** Whether this is a relative path, spelt as diagnostics spell it. */
export function isFileName(name: string): boolean {
  return name.split("/").every((part) => /^[^\\:]+$/.test(part) && part !== "." && part !== "..");
}

export const FORMATS = ["json", "yaml", "toml"] as const;
export type Format = (typeof FORMATS)[number];

/** The extension of a variable file. Without one, it is JSON or YAML. */
export const VARIABLES_FORMATS = ["", "toml", "env", "wcl"] as const;
export type VariablesFormat = (typeof VARIABLES_FORMATS)[number];

/** The file of a diagnostic in the Variables box. No tab can have this name. */
export const VARIABLES_FILE = ":variables";

/** All that the user has chosen. */
export interface State {
  /** The entry, which is evaluated, and then the files that it can import. */
  files: SourceFile[];
  /** The name of the file in the editor. */
  shown: string;
  /** The text of a variable file, or nothing. */
  variables: string;
  variablesFormat: VariablesFormat;
  format: Format;
  /** What to explain, or nothing. */
  path: string;
}

/** Where a diagnostic or a step points. */
export interface Place {
  file: string | null;
  line: number;
  column: number;
}

/** A line of what `wcl explain` prints, in the parts that have a look of their own. */
export interface Step extends Place {
  /** The lines of the tree. */
  branch: string;
  kind: string;
  text: string;
  /** The place in brackets, or nothing. */
  placeText: string;
}

export interface Problems {
  /** The first diagnostics; the counts are of all. */
  diagnostics: Diagnostic[];
  errorCount: number;
  warningCount: number;
}

/** What the page shows for a state. */
export interface Outcome extends Problems {
  /** Absent where there are errors. */
  output?: string;
  /** The explanation, or why there is none. */
  explanation?: Step[] | string;
  /** Some paths that can be explained. */
  paths: string[];
}

/** What a worker can do. */
export interface Jobs {
  evaluate(state: State): Outcome;
  format(source: string): string;
}

export type Reply<T> = { result: T } | { failure: string };

/** The text of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
