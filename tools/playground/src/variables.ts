// The Variables box: the text of a variable file, and the choice of its format.

import { EditorView } from "@codemirror/view";
import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { jumpTo, setVariablesFormat, underline, variablesState } from "./editors.js";
import type { Link } from "./panels.js";
import { type Place, VARIABLES_FILE, type VariablesFormat } from "./protocol.js";

export class Variables {
  readonly #editor: EditorView;
  readonly #formats: HTMLSelectElement;
  readonly #onEdit: () => void;

  constructor(editorParent: HTMLElement, formats: HTMLSelectElement, onEdit: () => void) {
    this.#editor = new EditorView({ parent: editorParent });
    this.#formats = formats;
    this.#onEdit = onEdit;
    formats.addEventListener("change", () => {
      setVariablesFormat(this.#editor, this.format());
      onEdit();
    });
  }

  text(): string {
    return this.#editor.state.doc.toString();
  }

  format(): VariablesFormat {
    return this.#formats.value as VariablesFormat;
  }

  /** Replaces the text, and forgets its edits. */
  load(text: string, format: VariablesFormat): void {
    this.#formats.value = format;
    this.#editor.setState(variablesState(format, text, this.#onEdit));
  }

  mark(diagnostics: Diagnostic[]): void {
    underline(
      this.#editor,
      diagnostics.filter(({ file }) => file === VARIABLES_FILE),
    );
  }

  linkTo({ file, line, column }: Place): Link | undefined {
    if (file !== VARIABLES_FILE) return undefined;
    return { label: `Variables, line ${line}`, follow: () => jumpTo(this.#editor, line, column) };
  }
}
