// The way to the core, which each binding provides. A request is one of these lists:
//
//   "parse", source, settings     "parseFile", path, settings     "format", source
//   "compile", source, settings   "compileFile", path, settings   "run", id, variables
//   "release", id                 "written", id, format           operation, ids, arguments

import type { Callbacks } from "./callbacks.js";
import { WclError } from "./error.js";
import { readTape, Tape } from "./tape.js";
import type { Diagnostic } from "./types.js";
import { emitWarnings } from "./warnings.js";

/** Answers a question that the core puts to the callbacks. It does not throw. */
export type Ask = (cells: Float64Array, texts: string[]) => Tape;

/** The reply to a request to parse, compile or run. */
export type Summary = [id: number, hasErrors: boolean, bytes: number, hasDiagnostics: boolean];

/** The reply to an operation. */
export type Answer<T> = [result: T, warnings: Diagnostic[]];

/** An evaluated document, or a program, on the Rust side. */
export interface Evaluation {
  readonly hasErrors: boolean;
  readonly hasDiagnostics: boolean;
  /** Its ID, which is good until the next evaluation but one. */
  id(): number;
}

/** The addon or the WebAssembly module. */
export interface Engine {
  /** Whether the core sees what is written to `process.env`. */
  readonly sharesEnvironment: boolean;
  /** Carries out a request, and gives its result or throws its failure. */
  send(request: Tape, ask?: Ask): unknown;
  /** Carries out a request to parse or compile, or to run `program`, and sees to it that the result is freed. */
  keep(request: Tape, ask?: Ask, program?: Evaluation): Evaluation;
  /** A short way for the operation `call`. It gives `undefined`, having done nothing, for arguments that it leaves. */
  callQuickly?(document: Evaluation, name: string, args: unknown[], ask?: Ask): unknown;
}

/** Why a request failed. */
interface Failure {
  message: string;
  diagnostics?: Diagnostic[];
  code?: string;
  path?: string;
}

/** This binding's engine. */
export let engine: Engine;

/** Each binding calls this once, as it loads. */
export function useEngine(chosen: Engine): void {
  engine = chosen;
}

/** The result of a request, or the `Error` to throw. */
export function readReply(succeeded: boolean, cells: Float64Array, texts: string[]): unknown {
  const value: unknown = readTape(cells, texts);
  if (succeeded) return value;
  const { message, diagnostics, code, path } = value as Failure;
  if (diagnostics) return new WclError(message, diagnostics);
  return code ? Object.assign(new Error(message), { code, path }) : new TypeError(message);
}

/** An operation's result. Its warnings are emitted. */
export function resultOf<T>([result, warnings]: Answer<T>): T {
  emitWarnings(warnings);
  return result;
}

/** A request for an operation of the core's table. */
export function operationRequest(operation: string, targets: Evaluation[], args: unknown[]): Tape {
  // Reading an argument may run the caller's code, which may evaluate, so the IDs are taken afterwards.
  const written = Tape.of(...args);
  const ids = targets.map((target) => target.id());
  return Tape.of(operation, ids, written);
}

/** Runs an operation. */
export function operate<T>(operation: string, targets: Evaluation[], args: unknown[], callbacks?: Callbacks): T {
  try {
    return resultOf(engine.send(operationRequest(operation, targets, args), callbacks?.ask()) as Answer<T>);
  } catch (error) {
    throw callbacks ? callbacks.withCause(error) : error;
  }
}

/** Carries out a request to parse or compile, and frees its result as soon as `read` returns. */
export function withLoaded<T>(request: Tape, callbacks: Callbacks, read: (...parts: [Evaluation, Callbacks]) => T): T {
  const [id, hasErrors, , hasDiagnostics] = engine.send(request, callbacks.ask()) as Summary;
  try {
    return read({ hasErrors, hasDiagnostics, id: () => id }, callbacks);
  } finally {
    engine.send(Tape.of("release", id));
  }
}

/** Checks an argument for callers without a type checker. */
export function requireString(value: unknown, name: string): string {
  if (typeof value !== "string") throw new TypeError(`${name} must be a string`);
  return value;
}
