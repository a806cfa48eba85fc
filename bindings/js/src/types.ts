/** A value of the output. An int is a `bigint` only where a `number` cannot hold it exactly. */
export type Value = null | boolean | number | bigint | string | Value[] | Values;

/** Values by name. */
export interface Values {
  [name: string]: Value;
}

/**
 * A value for a document: one of these, or an array, plain object or `Map` of them.
 * A safe integer is an int and any other number a float. `new Number(2)` is the float `2.0`.
 */
export type Input = null | boolean | number | bigint | string | object;

/** A function that a document can call. An exception becomes the diagnostic E056. Only an async parse awaits it. */
// biome-ignore lint/suspicious/noExplicitAny: the document decides the arguments' types
export type HostFunction = (...args: any[]) => Input;

/** The settings of one evaluation. */
export interface ParseOptions {
  /** External variables by name, which replace the lets of their names. */
  variables?: object | undefined;
  /** Functions that the document can call while it is being evaluated. */
  functions?: Record<string, HostFunction> | undefined;
  /** Texts by path, relative to the root. They are consulted first. */
  files?: Record<string, string> | ReadonlyMap<string, string> | undefined;
  /** Gives the text at a path relative to the root, if it has one. It is asked after `files` and before any disk. */
  importResolver?: ((path: string) => string | null | undefined) | undefined;
  /** The folder that imports cannot leave: by default the file's folder. Without it, text reads nothing from disk. */
  rootDir?: string | undefined;
  /** With `false`, every import is E011. */
  allowImports?: boolean | undefined;
  /** Folders searched for `import <library.wcl>`. */
  libPaths?: readonly string[] | undefined;
  /** Leaves the system's data folders out of that search. */
  noDefaultLibPaths?: boolean | undefined;
  /** Files whose schemas apply as if the entry imported them. */
  schemas?: readonly string[] | undefined;
  /** Files that check the result, each by its path or as `<package/file.wcl>`. */
  policies?: readonly string[] | undefined;
  /** What happens when two fragments of a partial block set one attribute. */
  mergeConflictMode?: "strict" | "last_wins" | undefined;
  /** Makes an error of every warning. */
  strict?: boolean | undefined;
  /** Makes errors of the warnings with these codes, such as `["W002"]`, or of every warning with `"all"`. */
  deny?: readonly string[] | "all" | undefined;
  /** The entry's name in diagnostics. For text it is also its path under the root, where its imports start. */
  fileName?: string | undefined;
  /** How deep imports may nest. */
  maxImportDepth?: number | undefined;
  /** How deep macro calls may nest. */
  maxMacroDepth?: number | undefined;
  /** How deep `for` and `if` may nest. */
  maxLoopDepth?: number | undefined;
  /** Iterations of all loops together. */
  maxIterations?: number | undefined;
  /** Units of work. */
  maxSteps?: number | undefined;
  /** Bytes of values, expanded items and output. */
  maxMemory?: number | undefined;
  /** Bytes of one file. */
  maxSourceBytes?: number | undefined;
  /** Milliseconds, after which the document has the error E112. Each later `query`, `evaluate` or `explain` has as many. */
  timeoutMs?: number | undefined;
}

/** A message about a stretch of a file. */
export interface Place {
  message: string;
  /** The file's name; an imported file's is relative to the root. */
  file: string;
  /** The first line, from 1. */
  line: number;
  /** The first column, from 1, in code points. */
  column: number;
  /** The last line. */
  endLine: number;
  /** The column just past the end. */
  endColumn: number;
  /** The start, in the file's text as UTF-8 with LF line ends. */
  startByte: number;
  /** The end, counted the same way. */
  endByte: number;
}

/** An error or warning. */
export interface Diagnostic extends Place {
  severity: "error" | "warning";
  /** A stable code, such as `E040`. */
  code: string;
  /** How to put it right. */
  help: string | null;
  /** Other places that take part. */
  related: Place[];
  /** All of it as text, with an excerpt of the source. */
  rendered: string;
}

/** An evaluated decorator. */
export interface Decorator {
  /** Its name, without the `@`. */
  name: string;
  /** Its arguments by parameter name. */
  args: Values;
}

/** One step in the story of a value. */
export interface ExplanationStep {
  /** What this step is: `attribute`, `let`, `variable`, `default`, `loop`, `macro` and so on. */
  kind: string;
  /** The name concerned, or a few words. */
  label: string;
  /** The source text of its expression. */
  expression: string | null;
  /** The file, where the step has a place. */
  file: string | null;
  /** The line, from 1; 0 without a place. */
  line: number;
  /** The column, from 1; 0 without a place. */
  column: number;
  /** Its value; `null` if it has none or is sensitive. */
  value: Value;
  /** Whether its value is withheld. */
  sensitive: boolean;
  /** What it was computed from, and what put it there. */
  children: ExplanationStep[];
}

/** Where a value came from. */
export interface Explanation extends ExplanationStep {
  /** The whole tree as text. */
  rendered: string;
}
