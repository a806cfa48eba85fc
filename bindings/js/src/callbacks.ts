// Host functions and the import resolver. `host.rs` is the other end.

import type { Ask } from "./engine.js";
import { WclError } from "./error.js";
import { readTape, Tape } from "./tape.js";
import type { Diagnostic, HostFunction, Value } from "./types.js";

/** Its answer is `[null, result]` or `[message, number of the exception]`. */
type Question = [functionOrPath: string, args?: Value[]];

/** Each evaluation that waits for a callback holds a thread, or a share of a stack that JavaScript cannot watch. */
const MAX_NESTED_EVALUATIONS = 8;

/** A document may catch any number of exceptions. */
const MAX_KEPT_EXCEPTIONS = 10_000;

/** How many evaluations wait for the code that is running. */
export let nesting = 0;

/** Refuses to start an evaluation inside too many others. */
export function checkNesting(): void {
  if (nesting >= MAX_NESTED_EVALUATIONS) {
    throw new RangeError(`callbacks may nest at most ${MAX_NESTED_EVALUATIONS} evaluations`);
  }
}

/** The callbacks of one evaluation or call, and what they have thrown in it. */
export class Callbacks {
  readonly #functions: Map<string, HostFunction>;
  readonly importResolver?: ((path: string) => unknown) | undefined;
  readonly #isEmpty: boolean;
  readonly #exceptions: unknown[] = [];

  constructor(functions: Map<string, HostFunction>, importResolver: Callbacks["importResolver"]) {
    this.#functions = functions;
    this.importResolver = importResolver;
    this.#isEmpty = functions.size === 0 && !importResolver;
  }

  /** The same callbacks, which have thrown nothing yet. */
  forNewCall(): Callbacks {
    return this.#isEmpty ? this : new Callbacks(this.#functions, this.importResolver);
  }

  /** What answers at once, if there is anything to ask. */
  ask(): Ask | undefined {
    if (this.#isEmpty) return undefined;
    return (cells, texts) => {
      nesting++;
      try {
        const question = readTape(cells, texts) as Question;
        const result = this.#call(question);
        if (result instanceof Promise) {
          // The diagnostic tells of the mistake; a rejection that nobody handles would end the process too.
          result.catch(() => {});
          throw new TypeError("its result is a Promise, but the callbacks of a synchronous call cannot be async");
        }
        return success(question, result);
      } catch (thrown) {
        return this.#failure(thrown);
      } finally {
        nesting--;
      }
    };
  }

  /** What answers once the callback's result has settled. Its promise is never rejected. */
  askLater(): (...question: Parameters<Ask>) => Promise<Tape> {
    const outerEvaluations = nesting;
    const callNested = (question: Question) => {
      const before = nesting;
      nesting = outerEvaluations + 1;
      try {
        return this.#call(question);
      } finally {
        nesting = before;
      }
    };
    return async (cells, texts) => {
      try {
        const question = readTape(cells, texts) as Question;
        return success(question, await callNested(question));
      } catch (thrown) {
        return this.#failure(thrown);
      }
    };
  }

  /** Puts each exception in place of its number. */
  withCauses(diagnostics: (Diagnostic & { hostFailure?: number })[]): Diagnostic[] {
    for (const diagnostic of diagnostics) {
      if (diagnostic.hostFailure === undefined) continue;
      setCause(diagnostic, this.#exceptions[diagnostic.hostFailure]);
      delete diagnostic.hostFailure;
    }
    return diagnostics;
  }

  /** The same error. A `WclError` gets the first exception behind its diagnostics as its cause. */
  withCause(error: unknown): unknown {
    const caused = error instanceof WclError && this.withCauses(error.diagnostics).find((found) => "cause" in found);
    if (caused) setCause(error, caused.cause);
    return error;
  }

  #call([name, args]: Question): unknown {
    const { importResolver } = this;
    return args ? this.#functions.get(name)?.(...args) : importResolver?.(name);
  }

  #failure(thrown: unknown): Tape {
    const number = this.#exceptions.length < MAX_KEPT_EXCEPTIONS ? this.#exceptions.push(thrown) - 1 : null;
    return Tape.of(describe(thrown).toWellFormed(), number);
  }
}

/** Not enumerable, as an `Error`'s is not, so that a diagnostic stays plain data. */
function setCause(holder: object, value: unknown): void {
  Object.defineProperty(holder, "cause", { value, writable: true, configurable: true });
}

function success([, args]: Question, result: unknown): Tape {
  // The resolver may give `undefined`, and a function may not.
  const value = args ? result : (result ?? null);
  return new Tape().list(2).write(null, "").write(value, "its result");
}

/** Anything can be thrown, even what has no text. */
function describe(thrown: unknown): string {
  try {
    return String((thrown as Error | null)?.message || thrown);
  } catch {
    return "an exception without a message";
  }
}
