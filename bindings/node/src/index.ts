import { Document, valuesOf } from "../../js/src/document.js";
import { engine, useEngine, withLoaded } from "../../js/src/engine.js";
import { Program } from "../../js/src/program.js";
import { loadRequest } from "../../js/src/request.js";
import type { ParseOptions, Values } from "../../js/src/types.js";
import { nativeEngine } from "./native-engine.js";
import { pathOf } from "./paths.js";

export * from "../../js/src/api.js";
export * from "./async-calls.js";
export { type Watcher, type WatchOptions, watch } from "./watcher.js";

useEngine(nativeEngine);

/** Reads and evaluates a file. If that file cannot be read, it throws an error with a `code` such as `ENOENT`. */
export function parseFile<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: ParseOptions<NoInfer<Variables>>,
): Document<T> {
  const [request, callbacks] = loadRequest("parseFile", pathOf(path), options);
  return new Document(engine.keep(request, callbacks.ask()), callbacks);
}

/** The output tree of a file. Errors throw a `WclError`, and warnings are emitted. */
export function loadFile<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: ParseOptions<NoInfer<Variables>>,
): T {
  const request = loadRequest("parseFile", pathOf(path), options);
  return withLoaded(...request, (...parts) => valuesOf(new Document<T>(...parts)));
}

/** As `compile`, for a file. */
export function compileFile<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: ParseOptions<Partial<NoInfer<Variables>>>,
): Program<T, Variables> {
  const [request, callbacks] = loadRequest("compileFile", pathOf(path), options);
  return new Program(engine.keep(request, callbacks.ask()), callbacks);
}

/** Does nothing: it is here so that code for the browser package runs as it is. */
export async function init(_module?: unknown): Promise<void> {}

/** Does nothing, as `init` does. */
export async function initTools(_module?: unknown): Promise<void> {}
