// What the page and its workers say to each other.

import type { Diagnostic, ExplanationStep } from "../../../bindings/js/src/types.js";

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

/** All that the user has chosen. */
export interface State {
  /** The entry, which is evaluated, and then the files that it can import. */
  files: SourceFile[];
  /** The name of the file in the editor. */
  shown: string;
  /** A JSON object, or nothing. */
  variables: string;
  format: Format;
  /** What to explain, or nothing. */
  path: string;
}

/** A step of an explanation, with its value as short text. */
export interface Step extends Omit<ExplanationStep, "value" | "children"> {
  value: string | null;
  children: Step[];
}

/** What the page shows for a state. */
export interface Outcome {
  /** Absent where there are errors. */
  output?: string;
  /** The first diagnostics; the counts are of all. */
  diagnostics: Diagnostic[];
  errorCount: number;
  warningCount: number;
  /** Why nothing was evaluated. */
  variablesError?: string;
  /** The explanation, or why there is none. */
  explanation?: Step | string;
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
