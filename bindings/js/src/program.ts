import type { Callbacks } from "./callbacks.js";
import { Document } from "./document.js";
import { type Evaluation, engine, operate } from "./engine.js";
import { runRequest } from "./request.js";
import type { InputDescription, RunOptions, Values } from "./types.js";

/** For the functions of a binding that take a program. No package exports it. */
export let partsOfProgram: (program: Program<unknown, never>) => [Evaluation, Callbacks];

/** A document that has been read and compiled once, to be evaluated many times. Nothing needs closing. */
export class Program<T = Values, Variables extends object = object> {
  readonly #compiled: Evaluation;
  readonly #callbacks: Callbacks;
  #inputs: InputDescription[] | undefined;

  static {
    partsOfProgram = (program) => {
      if (!(program instanceof Program)) throw new TypeError("program must be what `compile` gives");
      return [program.#compiled, program.#callbacks];
    };
  }

  constructor(compiled: Evaluation, callbacks: Callbacks) {
    this.#compiled = compiled;
    this.#callbacks = callbacks;
  }

  /** Evaluates it. These variables win over those that it was compiled with. Faults are the document's diagnostics. */
  run(options?: RunOptions<Variables>): Document<T> {
    const callbacks = this.#callbacks.forNewCall();
    return new Document(engine.keep(runRequest(options), callbacks.ask(), this.#compiled), callbacks);
  }

  /** The variables that it takes. */
  get inputs(): InputDescription[] {
    this.#inputs ??= operate<InputDescription[]>("inputs", [this.#compiled], [], this.#callbacks.forNewCall());
    return this.#inputs;
  }

  /** Whether a file that was read or sought has changed, so that compiling again could give another program. */
  hasChanged(): boolean {
    return operate("has_changed", [this.#compiled], []);
  }
}
