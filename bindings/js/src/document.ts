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

  /** Tells where the value at a path such as `service#api.port` came from. A bad one throws a `TypeError`. */
  explain(path: string): Explanation {
    return this.#read("explain", requireString(path, "path"));
  }

  /** The output tree as compact JSON, with every int exact and every key in order. Infinity is written `1e999`. */
  toJson(): string {
    return this.#read("json");
  }

  #blocks(kind: string | null): Block[] {
    return this.#read<BlockData[]>("blocks", kind).map((data) => new Block(data));
  }

  #read<Result>(part: Part, argument?: string | null): Result {
    return readPart(this.#evaluation.id(), part, argument);
  }
}
