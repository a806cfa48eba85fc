// Warnings that the caller has no other way to see.

import type { Diagnostic } from "./types.js";

const MAX_REMEMBERED = 1000;

/** A call that is made for each request must not fill the log. */
const emitted = new Set<string>();

/** Gives each new one to `process.emitWarning`, or in a browser to the console. */
export function emitWarnings(warnings: Diagnostic[]): void {
  for (const { file, line, column, code, message, help } of warnings) {
    const text = `${file}:${line}:${column}: ${message}`;
    if (emitted.has(text)) continue;
    if (emitted.size === MAX_REMEMBERED) emitted.clear();
    emitted.add(text);
    if (typeof globalThis.process?.emitWarning === "function")
      process.emitWarning(text, { type: "WclWarning", code, detail: help ?? "" });
    else console.warn(`[${code}] WclWarning: ${text}`);
  }
}
