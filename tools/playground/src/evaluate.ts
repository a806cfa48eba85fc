// From a state to what the page shows. Everything is cut to a size that the page can draw at once.

import { readExactJson } from "../../../bindings/js/exact-json.js";
import { writeAs } from "../../../bindings/js/src/document.js";
import {
  type Block,
  type Diagnostic,
  type Document,
  type ExplanationStep,
  parse,
  type Value,
  WclError,
} from "../../../bindings/wasm/src/index.js";
import { type Format, messageOf, type Outcome, type State, type Step } from "./protocol.js";

const MAX_OUTPUT = 500_000;
const MAX_DIAGNOSTICS = 100;
const MAX_PATHS = 500;
const MAX_STEPS = 500;
const MAX_VALUE_TEXT = 80;
/** A quarter of the usual limit, as phones end a tab that takes too much. */
const MAX_MEMORY = 256 << 20;

/** Evaluates, writes and explains. */
export function evaluate({ files, variables, format, path }: State): Outcome {
  const [entry] = files;
  let document: Document;
  try {
    document = parse(entry.text, {
      fileName: entry.name,
      // The entry is among them, so that importing it is reported as a circle and not as a missing file.
      files: new Map(files.map(({ name, text }) => [name, text])),
      variables: readVariables(variables),
      maxMemory: MAX_MEMORY,
    });
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
    return { diagnostics: [], errorCount: 1, warningCount: 0, paths: [], variablesError: error.message };
  }
  const [output, found] = document.hasErrors ? [undefined, []] : write(document, format);
  const diagnostics = [...document.diagnostics, ...found];
  const errorCount = diagnostics.filter(({ severity }) => severity === "error").length;
  const isLong = output !== undefined && output.length > MAX_OUTPUT;
  return {
    output: isLong ? `${output.slice(0, MAX_OUTPUT)}\n… the rest is too long to show` : output,
    diagnostics: diagnostics.slice(0, MAX_DIAGNOSTICS),
    errorCount,
    warningCount: diagnostics.length - errorCount,
    explanation: path.trim() ? explain(document, path.trim()) : undefined,
    paths: output === undefined || isLong ? [] : pathsOf(document).slice(0, MAX_PATHS),
  };
}

function readVariables(text: string): object {
  if (!text.trim()) return {};
  if (!text.trim().startsWith("{")) {
    throw new TypeError('the variables must be a JSON object, such as { "env": "prod" }');
  }
  return readExactJson(text) as object;
}

function write(document: Document, format: Format): [string | undefined, Diagnostic[]] {
  try {
    return writeAs(document, format);
  } catch (error) {
    if (error instanceof WclError) return [undefined, error.diagnostics];
    throw error;
  }
}

function explain(document: Document, path: string): Step | string {
  let stepsLeft = MAX_STEPS;
  function shorten({ kind, label, expression, file, line, column, value, sensitive, children }: ExplanationStep): Step {
    stepsLeft--;
    const step = { kind, label, expression, file, line, column, sensitive };
    const shown = children.flatMap((child) => (stepsLeft > 0 ? [shorten(child)] : []));
    if (shown.length < children.length) shown.push({ ...MORE, label: `${children.length - shown.length} more` });
    return { ...step, value: value === null ? null : valueText(value), children: shown };
  }
  try {
    return shorten(document.explain(path));
  } catch (error) {
    return messageOf(error);
  }
}

const MORE = {
  kind: "and",
  expression: null,
  file: null,
  line: 0,
  column: 0,
  value: null,
  sensitive: false,
  children: [],
};

function valueText(value: Value): string {
  const write = (part: Value): string => {
    if (Array.isArray(part)) return `[${part.slice(0, MAX_VALUE_TEXT).map(write).join(", ")}]`;
    if (typeof part === "string") return JSON.stringify(part);
    if (typeof part !== "object" || part === null) return String(part);
    const entries = Object.entries(part).map(([key, entry]) => `${key} = ${write(entry)}`);
    return `{ ${entries.join(", ")} }`;
  };
  const text = write(value);
  return text.length > MAX_VALUE_TEXT ? `${text.slice(0, MAX_VALUE_TEXT).toWellFormed()}…` : text;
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
