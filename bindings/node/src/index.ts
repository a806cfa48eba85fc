import { fileURLToPath } from "node:url";
import { Document } from "../../js/src/document.js";
import { engine, useEngine } from "../../js/src/engine.js";
import { parseRequest } from "../../js/src/request.js";
import type { ParseOptions, Values } from "../../js/src/types.js";
import { nativeEngine } from "./addon.js";

export * from "../../js/src/api.js";

useEngine(nativeEngine);

/** Reads and evaluates a file. If that file cannot be read, it throws an error with a `code` such as `ENOENT`. */
export function parseFile<T = Values>(path: string | URL, options?: ParseOptions): Document<T> {
  const name = path instanceof URL ? fileURLToPath(path) : path;
  return new Document(engine.keep(...parseRequest("parseFile", name, options)));
}

/** Does nothing: it is here so that code for the browser package runs as it is. */
export async function init(_module?: unknown): Promise<void> {}
