import { Block, type BlockData } from "./block.js";
import { type Callbacks, checkNesting } from "./callbacks.js";
import { type Evaluation, engine, operate, requireString } from "./engine.js";
import { WclError } from "./error.js";
import { onlyVariables } from "./request.js";
import { Tape } from "./tape.js";
import type { Diagnostic, Explanation, Format, Input, Location, Path, RunOptions, Value, Values } from "./types.js";
import { emitWarnings } from "./warnings.js";

/** For the functions of a binding that take a document. No package exports it. */
export let partsOfDocument: (document: Document<unknown>) => [Evaluation, Callbacks];

/** What a loader does: it throws for errors, and emits warnings. */
export function valuesOf<T>(document: Document<T>): T {
  const { values } = document;
  emitWarnings(document.diagnostics);
  return values;
}

/** The arguments of the operation `call`. */
export function callArguments(name: string, args: readonly unknown[]): unknown[] {
  checkNesting();
  return [requireString(name, "name"), new Tape().write(args, "args")];
}

/** The output as the command prints it, and the writer's warnings. It is for the playground: no package exports it. */
export let writeAs: (document: Document<unknown>, format: "json" | "yaml" | "toml") => [string, Diagnostic[]];

/**
 * The result of an evaluation. Each part is converted when it is first read, and nothing needs closing.
 * With errors, `values` and the methods that need them throw a `WclError`.
 */
export class Document<T = Values> {
  readonly #evaluation: Evaluation;
  readonly #callbacks: Callbacks;
  #values: T | undefined;
  #partialValues: Values | undefined;
  #diagnostics: Diagnostic[] | undefined;
  #files: string[] | undefined;

  static {
    partsOfDocument = (document) => {
      if (!(document instanceof Document)) throw new TypeError("a document must be what `parse` or `run` gives");
      return [document.#evaluation, document.#callbacks];
    };
    writeAs = (document, format) =>
      engine.send(Tape.of("written", document.#evaluation.id(), format)) as [string, Diagnostic[]];
  }

  constructor(evaluation: Evaluation, callbacks: Callbacks) {
    this.#callbacks = callbacks;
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
    this.#diagnostics ??= this.#evaluation.hasDiagnostics ? this.#callbacks.withCauses(this.#call("diagnostics")) : [];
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

  /**
   * The value of an expression such as `len(hosts) * 2`, at the top level. `variables` gives names to data, which stays
   * data whatever it holds. A bad expression throws a `TypeError`, with `diagnostics`.
   */
  evaluate<Result = Value>(expression: string, options?: RunOptions): Result {
    checkNesting();
    const args = [
      requireString(expression, "expression"),
      new Tape().write(onlyVariables(options), "options.variables"),
    ];
    try {
      return operate("evaluate_with", [this.#evaluation], args, this.#callbacksOfCall());
    } catch (error) {
      if (this.hasErrors || !(error instanceof WclError)) throw error;
      const fault = new TypeError(error.message, "cause" in error ? { cause: error.cause } : {});
      throw Object.assign(fault, { diagnostics: error.diagnostics });
    }
  }

  /** Calls the function in an `export let`. A fault in it throws a `WclError`, and a wrong name a `TypeError`. */
  call<Result = Value>(name: string, ...args: Input[]): Result {
    checkNesting();
    const callbacks = this.#callbacksOfCall();
    try {
      const result = engine.callQuickly?.(this.#evaluation, requireString(name, "name"), args, callbacks.ask());
      if (result !== undefined) return result as Result;
    } catch (error) {
      throw callbacks.withCause(error);
    }
    return operate("call", [this.#evaluation], callArguments(name, args), callbacks);
  }

  /** The output tree for a log, with `"<sensitive>"` for each secret and for what is made from one. */
  maskedValues(): Values {
    return this.#call("masked_values");
  }

  /** Where the value at these keys and indexes is written, or the nearest one around it. */
  locate(...path: Path): Location | null {
    return this.#call("locate", path);
  }

  /** Whether a file that was read or sought has changed, so that parsing again could give another result. */
  hasChanged(): boolean {
    return this.#call("has_changed");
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

  /** The output tree, or the part at `path`, in any format. What that cannot hold throws a `WclError`. */
  toFormat(format: Format, path: Path = []): string {
    if (!Array.isArray(path)) throw new TypeError("path must be an array of keys and indexes");
    return this.#call("to_format", requireString(format, "format"), path);
  }

  /** With errors, a call fails with those of the evaluation. */
  #callbacksOfCall(): Callbacks {
    return this.hasErrors ? this.#callbacks : this.#callbacks.forNewCall();
  }

  #blocks(operation: string, ...args: unknown[]): Block[] {
    return this.#call<BlockData[]>(operation, ...args).map((data) => new Block(data));
  }

  #call<Result>(operation: string, ...args: unknown[]): Result {
    return operate(operation, [this.#evaluation], args, this.#callbacks);
  }
}
