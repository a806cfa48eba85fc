/** A value of the output. An int is a `bigint` only where a `number` cannot hold it exactly. */
export type Value = null | boolean | number | bigint | string | Value[] | Values;

/** Values by name. */
export interface Values {
  [name: string]: Value;
}

/**
 * A value for a document: one of these, or an array, `Set`, plain object or `Map` of them. A `Date` is its RFC 3339
 * text, and an instance of a class is what its `toJSON` gives, or else its fields.
 * A safe integer is an int and any other number a float. `new Number(2)` is the float `2.0`.
 */
export type Input = null | boolean | number | bigint | string | object;

/** A function that a document can call. An exception becomes the diagnostic E056. Only an async call awaits it. */
// biome-ignore lint/suspicious/noExplicitAny: the document decides the arguments' types
export type HostFunction = (...args: any[]) => Input;

/** The settings of one evaluation. */
export interface ParseOptions<Variables extends object = object> {
  /** External variables by name, which replace the lets of their names. */
  variables?: Variables | undefined;
  /** Sets each input that has no variable from the environment: with `APP_`, `port` from `APP_PORT`. */
  envPrefix?: string | undefined;
  /** A folder whose files set the inputs of their names. */
  secretsDir?: string | undefined;
  /** Functions that the document can call, also in a later `call` or `evaluate`. */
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
  /** Milliseconds, after which the document has the error E112. Each later run, call or query has as many. */
  timeoutMs?: number | undefined;
}

/** The settings of one run of a program, or of one expression. */
export interface RunOptions<Variables extends object = object> {
  /** Values by name. */
  variables?: Variables | undefined;
}

/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** An output format. */
export type Format =
  | "json"
  | "compact-json"
  | "yaml"
  | "yaml-stream"
  | "toml"
  | "text"
  | "ini"
  | "properties"
  | "xml"
  | "wcl"
  | "env"
  | `env-${"sh" | "node" | "python-dotenv" | "compose" | "docker"}`;

/** Where a value is written. */
export interface Location {
  file: string;
  /** From 1. */
  line: number;
  /** From 1, in code points. */
  column: number;
  /** Present if the value holds a secret. */
  sensitive?: true;
}

/** A variable that a program takes. */
export interface InputDescription {
  name: string;
  /** Its declared type, or else its default's. */
  type: string;
  required: boolean;
  sensitive: boolean;
  /** The value of `expression`; `null` where that is secret or not known. */
  default: Value;
  /** The source text of its default. */
  expression: string | null;
  /** Its decorators, such as `@validate(min = 1)`. */
  rules: string[];
  doc: string | null;
  file: string;
  line: number;
}

/** A block for an edit to add. */
export interface NewBlock {
  id?: string | undefined;
  /** The block to put it in; by default the top level. */
  in?: string | Path | undefined;
  /** Its attributes. */
  values?: object | undefined;
}

/** One way in which two outputs differ. */
export interface Change {
  change: "added" | "removed" | "changed" | "reordered";
  path: string;
  /** The name of the list's element that the path goes through. */
  element?: string;
  old?: Value;
  new?: Value;
  /** Present if the values are withheld. */
  sensitive?: true;
  /** The places that are written differently, or the variables that differ. */
  causes: { old?: Values; new?: Values }[];
  /** Present if `causes` is cut short. */
  moreCauses?: true;
}

/** How two outputs differ. */
export interface Difference {
  changes: Change[];
  /** All of it as text. */
  rendered: string;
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
  /** For E056, what the host function threw. */
  cause?: unknown;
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
