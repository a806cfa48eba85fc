import { Document } from "../../js/src/document.js";
import { engine, useEngine } from "../../js/src/engine.js";
import { parseRequest, requireOptions, splitOptions } from "../../js/src/request.js";
import type { ParseOptions, Values } from "../../js/src/types.js";
import { keepLater } from "./jobs.js";
import { nativeEngine } from "./native-engine.js";

export * from "../../js/src/api.js";

useEngine(nativeEngine);

/** The settings of an evaluation off the event loop. Its callbacks run on the event loop, and may be async. */
export interface AsyncParseOptions extends Omit<ParseOptions, "importResolver"> {
  /** Gives the text at a path relative to the root, if it has one. It is asked after `files` and before any disk. */
  importResolver?: ((path: string) => string | null | undefined | PromiseLike<string | null | undefined>) | undefined;
  /** Stops the evaluation, and rejects its promise with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** Reads and evaluates a file. If that file cannot be read, it throws an error with a `code` such as `ENOENT`. */
export function parseFile<T = Values>(path: string | URL, options?: ParseOptions): Document<T> {
  return new Document(engine.keep(...parseRequest("parseFile", pathOf(path), options)));
}

/** As `parse`, on another thread. */
export async function parseAsync<T = Values>(source: string, options?: AsyncParseOptions): Promise<Document<T>> {
  return parseLater("parse", source, options);
}

/** As `parseFile`, on another thread. */
export async function parseFileAsync<T = Values>(
  path: string | URL,
  options?: AsyncParseOptions,
): Promise<Document<T>> {
  return parseLater("parseFile", pathOf(path), options);
}

/** Does nothing: it is here so that code for the browser package runs as it is. */
export async function init(_module?: unknown): Promise<void> {}

async function parseLater<T>(
  verb: "parse" | "parseFile",
  subject: string,
  options: AsyncParseOptions | undefined,
): Promise<Document<T>> {
  const { signal, ...others } = requireOptions(options);
  if (signal != null && typeof signal.throwIfAborted !== "function") {
    throw new TypeError("the option `signal` must be an AbortSignal");
  }
  return new Document(await keepLater(...splitOptions(verb, subject, others), signal));
}

function pathOf(path: string | URL): string {
  return path instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(path) : path;
}
