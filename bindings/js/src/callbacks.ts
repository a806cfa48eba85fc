// Host functions and the import resolver. `host.rs` is the other end.

import type { Ask } from "./engine.js";
import { readTape, Tape } from "./tape.js";
import type { HostFunction, Value } from "./types.js";

/** The callbacks of one evaluation. */
export interface Callbacks {
  functions: Map<string, HostFunction>;
  importResolver?: ((path: string) => unknown) | undefined;
}

/** Its answer is `[null, result]` or `[failure]`. */
type Question = [functionOrPath: string, args?: Value[]];

/** Each evaluation that waits for a callback holds a thread, or a share of a stack that JavaScript cannot watch. */
const MAX_NESTED_EVALUATIONS = 8;

/** How many evaluations wait for the code that is running. */
export let nesting = 0;

/** Refuses to start an evaluation inside too many others. */
export function checkNesting(): void {
  if (nesting >= MAX_NESTED_EVALUATIONS) {
    throw new RangeError(`callbacks may nest at most ${MAX_NESTED_EVALUATIONS} evaluations`);
  }
}

/** Answers at once. */
export function answerWith(callbacks: Callbacks): Ask {
  return (cells, texts) => {
    nesting++;
    try {
      const question = readTape(cells, texts) as Question;
      const result = call(callbacks, question);
      if (result instanceof Promise) {
        // The diagnostic tells of the mistake; a rejection that nobody handles would end the process too.
        result.catch(() => {});
        throw new TypeError("its result is a Promise, but the callbacks of a synchronous call cannot be async");
      }
      return success(question, result);
    } catch (thrown) {
      return failure(thrown);
    } finally {
      nesting--;
    }
  };
}

/** Answers once the callback's result has settled. The promise is never rejected. */
export function answerLaterWith(callbacks: Callbacks): (...question: Parameters<Ask>) => Promise<Tape> {
  const outerEvaluations = nesting;
  function callNested(question: Question): unknown {
    const before = nesting;
    nesting = outerEvaluations + 1;
    try {
      return call(callbacks, question);
    } finally {
      nesting = before;
    }
  }
  return async (cells, texts) => {
    try {
      const question = readTape(cells, texts) as Question;
      return success(question, await callNested(question));
    } catch (thrown) {
      return failure(thrown);
    }
  };
}

function call({ functions, importResolver }: Callbacks, [name, args]: Question): unknown {
  return args ? functions.get(name)?.(...args) : importResolver?.(name);
}

function success([, args]: Question, result: unknown): Tape {
  // The resolver may give `undefined`, and a function may not.
  const value = args ? result : (result ?? null);
  return new Tape().list(2).write(null, "").write(value, "its result");
}

function failure(thrown: unknown): Tape {
  return Tape.of(describe(thrown).toWellFormed());
}

/** Anything can be thrown, even what has no text. */
function describe(thrown: unknown): string {
  try {
    return String((thrown as Error | null)?.message || thrown);
  } catch {
    return "an exception without a message";
  }
}
