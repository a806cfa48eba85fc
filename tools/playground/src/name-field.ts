// The field in which a file gets its name.

import { notify } from "./notice.js";
import { isFileName } from "./protocol.js";

const NO_FILE_NAME = "A file needs a name such as base.wcl or data/hosts.csv";

/** Takes the name, or gives the reason why it cannot. */
type Accept = (name: string) => string | undefined;

export class NameField {
  readonly #input: HTMLInputElement;
  readonly #onKeyClose: () => void;
  /** Set while the field is open. */
  #accept: Accept | undefined;

  /** `onKeyClose` moves the focus on after Enter or Escape. A click elsewhere has moved it already. */
  constructor(input: HTMLInputElement, onKeyClose: () => void) {
    this.#input = input;
    this.#onKeyClose = onKeyClose;
    input.addEventListener("keydown", (event) => this.#onKey(event));
    // Going to another window, perhaps to look the name up, is a blur too.
    input.addEventListener("blur", () => document.activeElement !== input && this.#submit());
  }

  ask(name: string, accept: Accept): void {
    this.#accept = accept;
    this.#input.value = name;
    this.#input.hidden = false;
    this.#input.focus();
    this.#input.select();
  }

  close(): void {
    this.#accept = undefined;
    this.#input.hidden = true;
  }

  #onKey(event: KeyboardEvent): void {
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
    // The editor is about to get the focus, and would take Enter for a line break.
    event.preventDefault();
    if (event.key === "Enter") this.#submit();
    else this.close();
    if (this.#input.hidden) this.#onKeyClose();
  }

  /** A name that is refused stays in the field, to be corrected. */
  #submit(): void {
    const name = this.#accept ? this.#input.value.trim() : "";
    const refusal = name && (isFileName(name) ? this.#accept?.(name) : NO_FILE_NAME);
    if (refusal) notify(refusal);
    else this.close();
  }
}
