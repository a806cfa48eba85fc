// The document's files: a tab for each, and one editor that shows the chosen one.

import type { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { fileState, jumpTo, setText, underline } from "./editors.js";
import { button, element, type Place, type Places } from "./panels.js";
import type { SourceFile } from "./protocol.js";

interface Listeners {
  /** A text has changed, or a file has come or gone. */
  onEdit(): void;
  /** The user has chosen another tab. */
  onShow(): void;
}

export class Files implements Places {
  readonly #editor: EditorView;
  readonly #tabs: HTMLElement;
  readonly #listeners: Listeners;
  /** By name, the entry first. That of the shown file is stale: the editor has the current one. */
  #states = new Map<string, EditorState>();
  #shown = "";
  /** Those of the last evaluation, until an edit moves their places. */
  #diagnostics: Diagnostic[] = [];

  constructor(editorParent: HTMLElement, tabs: HTMLElement, listeners: Listeners) {
    this.#editor = new EditorView({ parent: editorParent });
    this.#tabs = tabs;
    this.#listeners = listeners;
  }

  all(): SourceFile[] {
    return [...this.#states].map(([name, { doc }]) =>
      name === this.#shown ? this.shown() : { name, text: doc.toString() },
    );
  }

  shown(): SourceFile {
    return { name: this.#shown, text: this.#editor.state.doc.toString() };
  }

  /** Replaces all files. Where the shown one keeps its name, undo brings its old text back. */
  load(files: SourceFile[], shown: string): void {
    this.#diagnostics = [];
    this.#states = new Map(files.map(({ name, text }) => [name, this.#newState(name, text)]));
    const state = this.#states.get(shown) as EditorState;
    if (shown === this.#shown) setText(this.#editor, state.doc.toString());
    else this.#editor.setState(state);
    this.#shown = shown;
    this.#editor.dispatch({ selection: { anchor: 0 }, scrollIntoView: true });
    this.#drawTabs();
  }

  /** Shows the file of this name, which is added if it is new. */
  open(name: string): void {
    if (!this.#states.has(name)) {
      this.#states.set(name, this.#newState(name, ""));
      this.#edited();
    }
    this.#show(name);
    this.#editor.focus();
  }

  /** Changes a file's text, as an edit that can be undone. */
  rewrite(name: string, text: string): void {
    this.#show(name);
    setText(this.#editor, text);
  }

  /** Underlines the diagnostics, and marks the tabs of the files that have errors. */
  mark(diagnostics: Diagnostic[]): void {
    this.#diagnostics = diagnostics.filter(({ line }) => line > 0);
    underline(
      this.#editor,
      this.#diagnostics.filter(({ file }) => file === this.#shown),
    );
    for (const tab of this.#tabs.querySelectorAll(".name")) {
      const isFaulty = diagnostics.some(({ file, severity }) => file === tab.textContent && severity === "error");
      tab.classList.toggle("faulty", isFaulty);
    }
  }

  label({ file, line }: Place): string | undefined {
    if (file === null || line === 0 || !this.#states.has(file)) return undefined;
    return this.#states.size === 1 ? `line ${line}` : `${file}:${line}`;
  }

  jump({ file, line, column }: Place): void {
    if (file !== null && this.#show(file)) jumpTo(this.#editor, line, column);
  }

  #newState(name: string, text: string): EditorState {
    return fileState(name, text, () => this.#edited());
  }

  #edited(): void {
    this.#diagnostics = [];
    this.#listeners.onEdit();
  }

  /** Tells whether there is such a file. */
  #show(name: string): boolean {
    const state = this.#states.get(name);
    if (!state || name === this.#shown) return state !== undefined;
    this.#states.set(this.#shown, this.#editor.state);
    this.#shown = name;
    this.#editor.setState(state);
    this.#editor.dispatch({ scrollIntoView: true });
    this.#drawTabs();
    this.#listeners.onShow();
    return true;
  }

  #removeShown(): void {
    const { name, text } = this.shown();
    if (text.trim() && !confirm(`Remove ${name}? This cannot be undone.`)) return;
    const [entry] = this.#states.keys();
    this.open(entry);
    this.#states.delete(name);
    this.#drawTabs();
    this.#edited();
  }

  #drawTabs(): void {
    this.#tabs.replaceChildren(...[...this.#states.keys()].map((name, position) => this.#tab(name, position === 0)));
    this.mark(this.#diagnostics);
    const current = this.#tabs.querySelector('[aria-current="true"]')?.parentElement;
    current?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #tab(name: string, isEntry: boolean): HTMLElement {
    const choose = button("name", name, () => this.open(name));
    choose.ariaCurrent = String(name === this.#shown);
    if (isEntry) choose.title = "The file that is evaluated";
    if (isEntry || name !== this.#shown) return element("li", "", choose);
    const remove = button("remove", "×", () => this.#removeShown());
    remove.title = remove.ariaLabel = `Remove ${name}`;
    return element("li", "", choose, remove);
  }
}
