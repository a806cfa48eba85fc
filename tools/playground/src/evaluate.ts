// From a state to what the page shows. Everything is cut to a size that the page can draw at once.

import { writeAs } from "../../../bindings/js/src/document.js";
import {
  type Block,
  type Diagnostic,
  type Document,
  type ExplanationStep,
  type ParseOptions,
  parse,
  WclError,
} from "../../../bindings/wasm/src/index.js";
import { listed } from "./diagnostics.js";
import { type Format, messageOf, type Outcome, type State, type Step, VARIABLES_FILE } from "./protocol.js";

const MAX_OUTPUT = 500_000;
const MAX_PATHS = 500;
/** A quarter of the usual limit, as phones end a tab that takes too much. */
const MAX_MEMORY = 256 << 20;

/** Evaluates, writes and explains. */
export function evaluate(state: State): Outcome {
  const { format, path } = state;
  let document: Document;
  try {
    document = parse(state.files[0].text, optionsFor(state));
  } catch (error) {
    // Only the variables are refused; the document's own faults are its diagnostics.
    if (error instanceof WclError) return { ...listed(error.diagnostics, state), paths: [] };
    throw error;
  }
  const [output, found] = document.hasErrors ? [undefined, []] : write(document, format);
  const isLong = output !== undefined && output.length > MAX_OUTPUT;
  return {
    ...listed([...document.diagnostics, ...found], state),
    output: isLong ? `${output.slice(0, MAX_OUTPUT)}\n… the rest is too long to show` : output,
    explanation: path.trim() ? explain(document, path.trim()) : undefined,
    paths: output === undefined || isLong ? [] : pathsOf(document).slice(0, MAX_PATHS),
  };
}

/** `__variableFile` is an option for this page alone; see `parse.rs` in the bindings' engine. */
function optionsFor({ files, variables, variablesFormat }: State): ParseOptions & { __variableFile?: string[] } {
  return {
    fileName: files[0].name,
    // The entry is among them, so that importing it is reported as a circle and not as a missing file.
    files: new Map(files.map(({ name, text }) => [name, text])),
    maxMemory: MAX_MEMORY,
    ...(variables.trim() && { __variableFile: [VARIABLES_FILE, variablesFormat, variables] }),
  };
}

function write(document: Document, format: Format): [string | undefined, Diagnostic[]] {
  try {
    return writeAs(document, format);
  } catch (error) {
    if (error instanceof WclError) return [undefined, error.diagnostics];
    throw error;
  }
}

function explain(document: Document, path: string): Step[] | string {
  try {
    const explanation = document.explain(path);
    const lines = explanation.rendered.split("\n");
    return inDrawingOrder(explanation).map((step, position) => splitLine(lines[position], step));
  } catch (error) {
    return messageOf(error);
  }
}

function inDrawingOrder(step: ExplanationStep): ExplanationStep[] {
  return [step, ...step.children.flatMap(inDrawingOrder)];
}

function splitLine(text: string, { kind, file, line, column }: ExplanationStep): Step {
  const kindStart = text.indexOf(kind);
  const placeStart = file === null ? text.length : text.lastIndexOf(" (") + 1;
  const [branch, placeText] = [text.slice(0, kindStart), text.slice(placeStart)];
  return { branch, kind, text: text.slice(kindStart + kind.length, placeStart), placeText, file, line, column };
}

const pathStep = (name: string) => (/^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name));

function pathsOf(document: Document): string[] {
  const blocks = document.blocks();
  const kinds = new Set(blocks.map(({ kind }) => kind));
  return [
    ...Object.keys(document.values)
      .filter((name) => !kinds.has(name))
      .map(pathStep),
    ...pathsIn(blocks, ""),
  ];
}

function pathsIn(blocks: Block[], prefix: string): string[] {
  const counts = new Map<string, number>();
  for (const { kind } of blocks) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return blocks.flatMap(({ kind, id, attributes, children }) => {
    const hasPlainPath = id === null ? counts.get(kind) === 1 : /^[\w-]+$/.test(id);
    if (!hasPlainPath) return [];
    const path = `${prefix}${pathStep(kind)}${id === null ? "" : `#${id}`}.`;
    return [...Object.keys(attributes).map((name) => path + pathStep(name)), ...pathsIn(children, path)];
  });
}
