import { Block, type BlockData } from "./block.js";
import { call, type Evaluation, engine, requireString } from "./engine.js";
import { Tape } from "./tape.js";
import type { Diagnostic, Explanation, Value, Values } from "./types.js";

/** The output as the command prints it, and the writer's warnings. It is for the playground: no package exports it. */
export let writeAs: (document: Document<unknown>, format: "json" | "yaml" | "toml") => [string, Diagnostic[]];

/**
 * The result of an evaluation. Each part is converted when it is first read, and nothing needs closing.
 * With errors, `values` and every method but `explain` throw a `WclError`.
 */
export class Document<T = Values> {
  readonly #evaluation: Evaluation;
  #values: T | undefined;
  #partialValues: Values | undefined;
  #diagnostics: Diagnostic[] | undefined;
  #files: string[] | undefined;

  static {
    writeAs = (document, format) =>
      engine.send(Tape.of("written", document.#evaluation.id(), format)) as [string, Diagnostic[]];
  }

  constructor(evaluation: Evaluation) {
    this.#evaluation = evaluation;
  }

  /** The output tree; with errors, it throws a `WclError`. Changing it does not change what the methods see. */
  get values(): T {
    this.#values ??= this.#call<T>("values");
    return this.#values;
  }

  /** Whatever did evaluate, also with errors. Any key may be missing, and any value may break its schema. */
  get partialValues(): Values {
    this.#partialValues ??= this.#call<Values>("partial_values");
    return this.#partialValues;
  }

  /** Whether any diagnostic is an error. */
  get hasErrors(): boolean {
    return this.#evaluation.hasErrors;
  }

  /** Errors and warnings, in phase order and then source order. */
  get diagnostics(): Diagnostic[] {
    this.#diagnostics ??= this.#call<Diagnostic[]>("diagnostics");
    return this.#diagnostics;
  }

  /** The diagnostics that are errors. */
  get errors(): Diagnostic[] {
    return this.hasErrors ? this.diagnostics.filter((diagnostic) => diagnostic.severity === "error") : [];
  }

  /** Every file that was read, the entry first: absolute if it is on disk, and otherwise relative to the root. */
  get files(): string[] {
    this.#files ??= this.#call<string[]>("files");
    return this.#files;
  }

  /** The top-level blocks, in document order. */
  blocks(): Block[] {
    return this.#blocks("blocks");
  }

  /** The top-level blocks of one kind. */
  blocksOfType(kind: string): Block[] {
    return this.#blocks("blocks_of_type", requireString(kind, "kind"));
  }

  /** Runs a pipeline such as `service | .port > 1024 | .host`. A bad one throws a `TypeError`. */
  query(pipeline: string): Value[] {
    return this.#call("query", requireString(pipeline, "pipeline"));
  }

  /** The value of an expression such as `len(hosts) * 2`, at the top level. A bad one throws a `TypeError`. */
  evaluate(expression: string): Value {
    return this.#call("evaluate", requireString(expression, "expression"));
  }

  /** Tells where the value at a path such as `service#api.port` came from. A bad one throws a `TypeError`. */
  explain(path: string): Explanation {
    return this.#call("explain", requireString(path, "path"));
  }

  /** The output tree as compact JSON, with every int exact and every key in order. Infinity is written `1e999`. */
  toJson(): string {
    return this.#call("to_json");
  }

  /** The output tree as YAML. */
  toYaml(): string {
    return this.#call("to_yaml");
  }

  /** The output tree as TOML, which has no null: a null entry is left out, and one in a list throws a `WclError`. */
  toToml(): string {
    return this.#call("to_toml");
  }

  #blocks(operation: string, ...args: unknown[]): Block[] {
    return this.#call<BlockData[]>(operation, ...args).map((data) => new Block(data));
  }

  #call<Result>(operation: string, ...args: unknown[]): Result {
    return call(this.#evaluation.id(), operation, args);
  }
}
