// What both packages export.

import { Document } from "./document.js";
import { call, engine, requireString, type Summary } from "./engine.js";
import { parseRequest } from "./request.js";
import { Tape } from "./tape.js";
import type { ParseOptions, Value, Values } from "./types.js";

export type { Block } from "./block.js";
export type { Document } from "./document.js";
export { WclError } from "./error.js";
export type * from "./types.js";

/** Evaluates `source`. Its faults are the document's diagnostics; a bad option throws a `TypeError`. */
export function parse<T = Values>(source: string, options?: ParseOptions): Document<T> {
  return new Document(engine.keep(...parseRequest("parse", source, options)));
}

/** The output tree of `source`. A document with errors throws a `WclError`. */
export function parseValues<T = Values>(source: string, options?: ParseOptions): T {
  return readOnce(source, options, "values");
}

/** Runs one pipeline over `source`. A document with errors throws a `WclError`. */
export function query(source: string, pipeline: string, options?: ParseOptions): Value[] {
  return readOnce(source, options, "query", requireString(pipeline, "pipeline"));
}

/** The canonical form of `source`. A text with syntax errors throws a `WclError`. */
export function format(source: string): string {
  return engine.send(Tape.of("format", requireString(source, "source"))) as string;
}

function readOnce<T>(source: string, options: ParseOptions | undefined, operation: string, ...args: unknown[]): T {
  const [id] = engine.send(...parseRequest("parse", source, options, true)) as Summary;
  try {
    return call(id, operation, args);
  } finally {
    engine.send(Tape.of("release", id));
  }
}
