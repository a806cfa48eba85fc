// The calls that evaluate off the event loop.

import { callArguments, Document, partsOfDocument, valuesOf } from "../../js/src/document.js";
import { type Answer, operationRequest, resultOf, type Summary } from "../../js/src/engine.js";
import { type Program, partsOfProgram } from "../../js/src/program.js";
import { refuseOthers, requireOptions, runRequest, splitOptions } from "../../js/src/request.js";
import type { Input, ParseOptions, RunOptions, Value, Values } from "../../js/src/types.js";
import { sendLater } from "./jobs.js";
import { own } from "./native-engine.js";
import { pathOf } from "./paths.js";

/** What every async call takes. */
export interface Abortable {
  /** Stops the evaluation, and rejects its promise with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** The settings of an evaluation off the event loop. Its callbacks run on the event loop, and may be async. */
export interface AsyncParseOptions<Variables extends object = object>
  extends Omit<ParseOptions<Variables>, "importResolver">,
    Abortable {
  /** Gives the text at a path relative to the root, if it has one. It is asked after `files` and before any disk. */
  importResolver?: ((path: string) => string | null | undefined | PromiseLike<string | null | undefined>) | undefined;
}

/** As `parse`, on another thread. */
export async function parseAsync<T = Values, Variables extends object = object>(
  source: string,
  options?: AsyncParseOptions<NoInfer<Variables>>,
): Promise<Document<T>> {
  return parseLater("parse", source, options);
}

/** As `parseFile`, on another thread. */
export async function parseFileAsync<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: AsyncParseOptions<NoInfer<Variables>>,
): Promise<Document<T>> {
  return parseLater("parseFile", pathOf(path), options);
}

/** As `load`, on another thread. */
export async function loadAsync<T = Values, Variables extends object = object>(
  source: string,
  options?: AsyncParseOptions<NoInfer<Variables>>,
): Promise<T> {
  return valuesOf(await parseAsync<T>(source, options));
}

/** As `loadFile`, on another thread. */
export async function loadFileAsync<T = Values, Variables extends object = object>(
  path: string | URL,
  options?: AsyncParseOptions<NoInfer<Variables>>,
): Promise<T> {
  return valuesOf(await parseFileAsync<T>(path, options));
}

/** As `program.run`, on another thread. */
export async function runAsync<T, Variables extends object>(
  program: Program<T, Variables>,
  options?: RunOptions<NoInfer<Variables>> & Abortable,
): Promise<Document<T>> {
  const { signal, ...others } = requireOptions(options);
  const [compiled, inherited] = partsOfProgram(program);
  const [request, callbacks] = [runRequest(others).forProgram(compiled.id()), inherited.forNewCall()];
  return new Document(await sendLater(request, callbacks, signal, keep, compiled), callbacks);
}

/** As `document.call`, on another thread. */
export async function callAsync<Result = Value>(
  document: Document<unknown>,
  name: string,
  args: readonly Input[] = [],
  options?: Abortable,
): Promise<Result> {
  const { signal, ...others } = requireOptions(options);
  refuseOthers(others, "`{ signal }`");
  if (!Array.isArray(args)) throw new TypeError("args must be an array");
  const [evaluation, inherited] = partsOfDocument(document);
  const callbacks = evaluation.hasErrors ? inherited : inherited.forNewCall();
  const request = operationRequest("call", [evaluation], callArguments(name, args));
  try {
    return await sendLater(request, callbacks, signal, (answer) => resultOf(answer as Answer<Result>), evaluation);
  } catch (error) {
    throw callbacks.withCause(error);
  }
}

async function parseLater<T>(
  verb: "parse" | "parseFile",
  subject: string,
  options: AsyncParseOptions | undefined,
): Promise<Document<T>> {
  const { signal, ...others } = requireOptions(options);
  const [request, callbacks] = splitOptions(verb, subject, others);
  return new Document(await sendLater(request, callbacks, signal, keep), callbacks);
}

const keep = (reply: unknown) => own(reply as Summary);
