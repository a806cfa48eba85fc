// The way to the core, which each binding provides. A request is one of these lists:
//
//   "parse", source, settings   "parseFile", path, settings   "format", source
//   "release", id               "written", id, format         operation, id, arguments

import { WclError } from "./error.js";
import { readTape, Tape } from "./tape.js";
import type { Diagnostic } from "./types.js";

/** Answers a question that the core puts to the callbacks. It does not throw. */
export type Ask = (cells: Float64Array, texts: string[]) => Tape;

/** The reply to a request to parse. */
export type Summary = [id: number, hasErrors: boolean, bytes: number];

/** An evaluated document on the Rust side. */
export interface Evaluation {
  readonly hasErrors: boolean;
  /** Its ID, which is good until the next evaluation. */
  id(): number;
}

/** The addon or the WebAssembly module. */
export interface Engine {
  /** Carries out a request, and gives its result or throws its failure. */
  send(request: Tape, ask?: Ask): unknown;
  /** Carries out a request to parse, and sees to it that the document is freed. */
  keep(request: Tape, ask?: Ask): Evaluation;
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

/** Runs an operation of the core's table on a document. */
export function call<T>(id: number, operation: string, args: unknown[]): T {
  return engine.send(Tape.of(operation, id, args)) as T;
}

/** Checks an argument for callers without a type checker. */
export function requireString(value: unknown, name: string): string {
  if (typeof value !== "string") throw new TypeError(`${name} must be a string`);
  return value;
}
