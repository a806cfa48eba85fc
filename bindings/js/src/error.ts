import type { Diagnostic } from "./types.js";

/** Thrown by the calls that need a document without errors. Its `cause` is a host function's exception, if any. */
export class WclError extends Error {
  /** The document's errors. */
  readonly diagnostics: Diagnostic[];

  constructor(message: string, diagnostics: Diagnostic[]) {
    super(message);
    this.name = "WclError";
    this.diagnostics = diagnostics;
  }
}
