// The three CodeMirror views, and positions in them.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import {
  bracketMatching,
  HighlightStyle,
  StreamLanguage,
  type StreamParser,
  syntaxHighlighting,
} from "@codemirror/language";
import { json } from "@codemirror/legacy-modes/mode/javascript";
import { properties } from "@codemirror/legacy-modes/mode/properties";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { yaml } from "@codemirror/legacy-modes/mode/yaml";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import {
  activateHover,
  closeHoverTooltips,
  EditorView,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
  placeholder,
  tooltips,
} from "@codemirror/view";
import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { TOKEN_CLASSES } from "./colours.js";
import { wcl } from "./language.js";
import type { Format, VariablesFormat } from "./protocol.js";

/** Gives a mode's tokens the names that the other modes use, so that a key has one colour in all. */
function renamed<State>(mode: StreamParser<State>, names: Record<string, string>): Extension {
  return StreamLanguage.define({
    ...mode,
    token(stream, state) {
      const name = mode.token(stream, state);
      return names[name ?? ""] ?? name;
    },
  });
}

/** The mode takes any colon for a key's, and so would colour the end of `web:1.9` as a number. */
const yamlWithWholeWords: typeof yaml = {
  ...yaml,
  token(stream, state) {
    const name = yaml.token(stream, state);
    const isInsideWord = /^:\S/.test(stream.string.slice(Math.max(stream.start - 1, 0)));
    return name === "number" && isInsideWord ? null : name;
  },
};

const LANGUAGES = {
  json: renamed(json, { "string property": "propertyName" }),
  yaml: renamed(yamlWithWholeWords, { atom: "propertyName", keyword: "atom", meta: "punctuation" }),
  toml: StreamLanguage.define(toml),
};

const highlighting = HighlightStyle.define(TOKEN_CLASSES);

/** What depends on a file's name, or on the chosen format. */
const byFormat = new Compartment();

const LANGUAGES_BY_EXTENSION = new Map(
  Object.entries({
    ...LANGUAGES,
    wcl,
    jsonc: LANGUAGES.json,
    yml: LANGUAGES.yaml,
    env: renamed(properties, { def: "propertyName", quote: "string" }),
  }),
);

const SAMPLE_VARIABLES: Record<VariablesFormat, string> = {
  "": 'name: value, or { "name": "value" }',
  toml: 'name = "value"',
  env: "name=value",
  wcl: 'name = "value"',
};

function labelled(label: string): Extension {
  return [syntaxHighlighting(highlighting), EditorView.contentAttributes.of({ "aria-label": label })];
}

function named(name: string): Extension {
  return [labelled(name), LANGUAGES_BY_EXTENSION.get(name.slice(name.lastIndexOf(".") + 1)) ?? []];
}

function forVariables(format: VariablesFormat): Extension {
  return [LANGUAGES_BY_EXTENSION.get(format) ?? LANGUAGES.yaml, placeholder(SAMPLE_VARIABLES[format])];
}

/** A finger cannot hover, so a tap on an underline shows its message, until an edit or a move to another line. */
const messageOnTap = EditorView.domEventHandlers({
  click({ target }, editor) {
    const mark = (target as Element).closest(".cm-lintRange, .cm-lintPoint");
    if (!mark) return;
    const position = editor.posAtDOM(mark);
    const { from, to } = editor.state.doc.lineAt(position);
    // The tap itself moves the cursor, and the editor may hear of that only after the click.
    const leavesLine = (head = position) => head < from || head > to;
    activateHover(editor, position, 1, { until: (edit) => edit.docChanged || leavesLine(edit.selection?.main.head) });
  },
  blur: (_, editor) => editor.dispatch({ effects: closeHoverTooltips }),
});

function editing(onEdit: () => void): Extension {
  return [
    history(),
    bracketMatching(),
    messageOnTap,
    // In the panel, a message would be cut off at its edge.
    tooltips({ parent: document.body }),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    EditorView.updateListener.of((update) => update.docChanged && onEdit()),
  ];
}

/** A file's text, cursor and history, in the language that its name tells. */
export function fileState(name: string, doc: string, onEdit: () => void): EditorState {
  const extensions = [byFormat.of(named(name)), lineNumbers(), highlightActiveLineGutter(), editing(onEdit)];
  return EditorState.create({ doc, extensions });
}

export function setFileName(editor: EditorView, name: string): void {
  editor.dispatch({ effects: byFormat.reconfigure(named(name)) });
}

export function variablesState(format: VariablesFormat, doc: string, onEdit: () => void): EditorState {
  const extensions = [labelled("Variables"), byFormat.of(forVariables(format)), editing(onEdit)];
  return EditorState.create({ doc, extensions });
}

export function setVariablesFormat(editor: EditorView, format: VariablesFormat): void {
  editor.dispatch({ effects: byFormat.reconfigure(forVariables(format)) });
}

export function outputViewer(parent: HTMLElement): EditorView {
  return new EditorView({ parent, extensions: [labelled("Output"), byFormat.of([]), EditorState.readOnly.of(true)] });
}

/** Changes only the stretch that differs, so that the cursor and the scroll position mostly stay. */
export function setText(editor: EditorView, text: string): void {
  const old = editor.state.doc.toString();
  if (old === text) return;
  const shorter = Math.min(old.length, text.length);
  let [start, tail] = [0, 0];
  while (start < shorter && old[start] === text[start]) start++;
  while (tail < shorter - start && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  editor.dispatch({ changes: { from: start, to: old.length - tail, insert: text.slice(start, text.length - tail) } });
}

export function showOutput(viewer: EditorView, text: string, format: Format): void {
  setText(viewer, text);
  viewer.dispatch({ effects: byFormat.reconfigure(LANGUAGES[format]) });
}

/** WCL counts columns in code points, and CodeMirror in UTF-16 units. */
function offsetOf({ state: { doc } }: EditorView, line: number, column: number): number {
  if (line > doc.lines) return doc.length;
  const { from, text } = doc.line(line);
  let offset = 0;
  for (let left = column - 1; left > 0 && offset < text.length; left--) {
    offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  }
  return from + offset;
}

export function underline(editor: EditorView, diagnostics: Diagnostic[]): void {
  const marks = diagnostics.map((found) => ({
    from: offsetOf(editor, found.line, found.column),
    to: offsetOf(editor, found.endLine, found.endColumn),
    severity: found.severity,
    source: found.code,
    message: found.help ? `${found.message}\n${found.help}` : found.message,
  }));
  editor.dispatch(setDiagnostics(editor.state, marks));
}

export function jumpTo(editor: EditorView, line: number, column: number): void {
  const anchor = offsetOf(editor, line, column);
  editor.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
  editor.focus();
}
