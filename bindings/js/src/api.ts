// What both packages export.

import { Document, partsOfDocument, valuesOf } from "./document.js";
import { Edit } from "./edit.js";
import { engine, operate, requireString, withLoaded } from "./engine.js";
import { Program } from "./program.js";
import { loadRequest } from "./request.js";
import { Tape } from "./tape.js";
import type { Difference, ParseOptions, Value, Values } from "./types.js";

export type { Block } from "./block.js";
export type { Document } from "./document.js";
export type { Edit } from "./edit.js";
export { WclError } from "./error.js";
export type { Program } from "./program.js";
export type * from "./types.js";

/** Evaluates `source`. Its faults are the document's diagnostics; a bad option throws a `TypeError`. */
export function parse<T = Values, Variables extends object = object>(
  source: string,
  options?: ParseOptions<NoInfer<Variables>>,
): Document<T> {
  const [request, callbacks] = loadRequest("parse", source, options);
  return new Document(engine.keep(request, callbacks.ask()), callbacks);
}

/** The output tree of `source`. Errors throw a `WclError`, and warnings are emitted. */
export function load<T = Values, Variables extends object = object>(
  source: string,
  options?: ParseOptions<NoInfer<Variables>>,
): T {
  return withLoaded(...loadRequest("parse", source, options), (...parts) => valuesOf(new Document<T>(...parts)));
}

/** As `load`, but it drops the warnings. */
export function parseValues<T = Values>(source: string, options?: ParseOptions): T {
  return withLoaded(...loadRequest("parse", source, options), (...parts) => new Document<T>(...parts).values);
}

/** Runs one pipeline over `source`. A document with errors throws a `WclError`. */
export function query(source: string, pipeline: string, options?: ParseOptions): Value[] {
  return withLoaded(...loadRequest("parse", source, options), (...parts) => new Document(...parts).query(pipeline));
}

/** Reads and compiles `source` and its imports, to be run many times. Faults in their text throw a `WclError`. */
export function compile<T = Values, Variables extends object = object>(
  source: string,
  options?: ParseOptions<Partial<NoInfer<Variables>>>,
): Program<T, Variables> {
  const [request, callbacks] = loadRequest("compile", source, options);
  return new Program(engine.keep(request, callbacks.ask()), callbacks);
}

/** The canonical form of `source`. A text with syntax errors throws a `WclError`. */
export function format(source: string): string {
  return engine.send(Tape.of("format", requireString(source, "source"))) as string;
}

/** WCL whose output is `data`. */
export function dumps(data: object): string {
  return operate("dumps", [], [new Tape().write(data, "data")]);
}

/** Starts changing `source`, with its comments and layout kept. The result is checked with these options. */
export function edit(source: string, options?: ParseOptions): Edit {
  return new Edit(source, options);
}

/** How the output differs between two documents, and why. If either has errors, it throws a `WclError`. */
export function diff(before: Document<unknown>, after: Document<unknown>): Difference {
  const [[old, oldCallbacks], [next, nextCallbacks]] = [partsOfDocument(before), partsOfDocument(after)];
  return operate("diff", [old, next], [], old.hasErrors ? oldCallbacks : nextCallbacks);
}
