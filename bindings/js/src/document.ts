import { Block, type BlockData } from "./block.js";
import { type Evaluation, type Part, readPart, requireString } from "./engine.js";
import type { Diagnostic, Explanation, Value, Values } from "./types.js";

/** The output as the command prints it, and the writer's warnings. It is for the playground: no package exports it. */
export let writeAs: (document: Document<unknown>, format: "json" | "yaml" | "toml") => [string, Diagnostic[]];

/** The result of an evaluation. Each part is converted when it is first read, and nothing needs closing. */
export class Document<T = Values> {
  readonly #evaluation: Evaluation;
  #values: T | undefined;
  #diagnostics: Diagnostic[] | undefined;
  #files: string[] | undefined;

  static {
    writeAs = (document, format) => document.#read("written", format);
  }

  constructor(evaluation: Evaluation) {
    this.#evaluation = evaluation;
  }

  /** The output tree; with errors, whatever did evaluate. Changing it does not change what the methods see. */
  get values(): T {
    this.#values ??= this.#read<T>("values");
    return this.#values;
  }

  /** Whether any diagnostic is an error. */
  get hasErrors(): boolean {
    return this.#evaluation.hasErrors;
  }

  /** Errors and warnings, in phase order and then source order. */
  get diagnostics(): Diagnostic[] {
    this.#diagnostics ??= this.#read<Diagnostic[]>("diagnostics");
    return this.#diagnostics;
  }

  /** The diagnostics that are errors. */
  get errors(): Diagnostic[] {
    return this.hasErrors ? this.diagnostics.filter((diagnostic) => diagnostic.severity === "error") : [];
  }

  /** Every file that was read, the entry first: absolute if it is on disk, and otherwise relative to the root. */
  get files(): string[] {
    this.#files ??= this.#read<string[]>("files");
    return this.#files;
  }

  /** The top-level blocks, in document order. */
  blocks(): Block[] {
    return this.#blocks(null);
  }

  /** The top-level blocks of one kind. */
  blocksOfType(kind: string): Block[] {
    return this.#blocks(requireString(kind, "kind"));
  }

  /** Runs a pipeline such as `service | .port > 1024 | .host`. A bad one throws a `TypeError`. */
  query(pipeline: string): Value[] {
    return this.#read("query", requireString(pipeline, "pipeline"));
  }

  /** The value of an expression such as `len(hosts) * 2`, at the top level. A bad one throws a `TypeError`. */
  evaluate(expression: string): Value {
    return this.#read("evaluate", requireString(expression, "expression"));
  }

  /** Tells where the value at a path such as `service#api.port` came from. A bad one throws a `TypeError`. */
  explain(path: string): Explanation {
    return this.#read("explain", requireString(path, "path"));
  }

  /** The output tree as compact JSON, with every int exact and every key in order. Infinity is written `1e999`. */
  toJson(): string {
    return this.#read("json");
  }

  /** The output tree as YAML. */
  toYaml(): string {
    return this.#read("yaml");
  }

  /** The output tree as TOML, which has no null: a null entry is left out, and one in a list throws a `WclError`. */
  toToml(): string {
    return this.#read("toml");
  }

  #blocks(kind: string | null): Block[] {
    return this.#read<BlockData[]>("blocks", kind).map((data) => new Block(data));
  }

  #read<Result>(part: Part, argument?: string | null): Result {
    return readPart(this.#evaluation.id(), part, argument);
  }
}
