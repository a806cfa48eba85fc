// The document's files: a tab for each, and one editor that shows the chosen one.

import type { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { fileState, jumpTo, setFileName, setText, underline } from "./editors.js";
import { markOverflow, watchOverflow } from "./overflow.js";
import { button, element, type Link } from "./panels.js";
import type { Place, SourceFile } from "./protocol.js";

interface Listeners {
  /** A text has changed, or a file has come, gone or been renamed. */
  onEdit(): void;
  /** The user has chosen another tab. */
  onShow(): void;
}

export class Files {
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
    watchOverflow(tabs);
  }

  all(): SourceFile[] {
    return [...this.#states].map(([name, { doc }]) =>
      name === this.#shown ? this.shown() : { name, text: doc.toString() },
    );
  }

  shown(): SourceFile {
    return { name: this.#shown, text: this.#editor.state.doc.toString() };
  }

  /** Replaces all files, and forgets their edits: undo must not put one document's text into another. */
  load(files: SourceFile[], shown: string): void {
    this.#diagnostics = [];
    this.#states = new Map(files.map(({ name, text }) => [name, this.#newState(name, text)]));
    this.#putInEditor(shown);
  }

  focus(): void {
    this.#editor.focus();
  }

  /** Shows the file of this name, which is added if it is new. */
  open(name: string): void {
    if (!this.#states.has(name)) {
      this.#states.set(name, this.#newState(name, ""));
      this.#edited();
    }
    this.#show(name);
  }

  /** Tells whether it could: another file may have the name. */
  rename(old: string, name: string): boolean {
    if (this.#states.has(name)) return name === old;
    this.#show(old);
    this.#states = new Map([...this.#states].map(([key, state]) => [key === old ? name : key, state]));
    this.#shown = name;
    setFileName(this.#editor, name);
    this.#edited();
    this.#drawTabs();
    return true;
  }

  removeShown(): void {
    const { name, text } = this.shown();
    if (text.trim() && !confirm(`Remove ${name}? This cannot be undone.`)) return;
    const [entry] = this.#states.keys();
    this.#states.delete(name);
    this.#edited();
    this.#putInEditor(entry);
    this.focus();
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

  linkTo({ file, line, column }: Place): Link | undefined {
    if (file === null || line === 0 || !this.#states.has(file)) return undefined;
    return {
      label: this.#states.size === 1 ? `line ${line}` : `${file}:${line}`,
      follow: () => this.#show(file) && jumpTo(this.#editor, line, column),
    };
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
    if (!this.#states.has(name)) return false;
    if (name === this.#shown) return true;
    this.#states.set(this.#shown, this.#editor.state);
    this.#putInEditor(name);
    this.#listeners.onShow();
    return true;
  }

  #putInEditor(name: string): void {
    this.#shown = name;
    this.#editor.setState(this.#states.get(name) as EditorState);
    this.#editor.dispatch({ scrollIntoView: true });
    this.#drawTabs();
  }

  #drawTabs(): void {
    this.#tabs.replaceChildren(...[...this.#states.keys()].map((name, position) => this.#tab(name, position === 0)));
    this.mark(this.#diagnostics);
    this.#tabs.querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest", inline: "center" });
    markOverflow(this.#tabs);
  }

  #tab(name: string, isEntry: boolean): HTMLElement {
    const choose = button("name", name, () => {
      this.open(name);
      this.focus();
    });
    choose.ariaCurrent = String(name === this.#shown);
    choose.title = isEntry ? `${name}, the file that is evaluated` : name;
    return element("li", "", choose);
  }
}
