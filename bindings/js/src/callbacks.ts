// Host functions and the import resolver. `host.rs` is the other end.

import type { Ask } from "./engine.js";
import { readTape, Tape } from "./tape.js";
import type { HostFunction, ParseOptions, Value } from "./types.js";

/** Each evaluation that waits for a callback holds a share of a stack that JavaScript cannot watch. */
const MAX_NESTED_EVALUATIONS = 8;

let runningCallbacks = 0;

/** Refuses to start an evaluation inside too many others. */
export function checkNesting(): void {
  if (runningCallbacks >= MAX_NESTED_EVALUATIONS) {
    throw new RangeError(`callbacks may nest at most ${MAX_NESTED_EVALUATIONS} evaluations`);
  }
}

/** A question is `[name, arguments]` or `[path]`, and its answer `[null, result]` or `[failure]`. */
export function answerWith(functions: Map<string, HostFunction>, importResolver: ParseOptions["importResolver"]): Ask {
  return (cells, texts) => {
    runningCallbacks++;
    try {
      const [name, args] = readTape(cells, texts) as [string, Value[]?];
      const result = args ? functions.get(name)?.(...args) : (importResolver?.(name) ?? null);
      if (result instanceof Promise) {
        // The diagnostic tells of the mistake; a rejection that nobody handles would end the process too.
        result.catch(() => {});
        throw new TypeError("its result is a Promise, but callbacks cannot be async");
      }
      return new Tape().list(2).write(null, "").write(result, "its result");
    } catch (thrown) {
      return Tape.of(describe(thrown).toWellFormed());
    } finally {
      runningCallbacks--;
    }
  };
}

/** Anything can be thrown, even what has no text. */
function describe(thrown: unknown): string {
  try {
    return String((thrown as Error | null)?.message || thrown);
  } catch {
    return "an exception without a message";
  }
}
