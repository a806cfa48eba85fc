// A state as the fragment of a URL. The manual's site writes its links with this too.
// Links are kept for years, so a field keeps its name and its meaning.

import { DEFAULT_ENTRY, FORMATS, isFileName, type State, VARIABLES_FORMATS } from "./protocol.js";

/** Starts the key of each file but the entry, whose text is `source`. */
const FILE_PREFIX = "file:";

/** No part of the state: the page of the manual that the reader came from. */
export const ORIGIN_FIELD = "from";

export function toFragment(state: State): string {
  const { files, shown, variables, variablesFormat, format, path } = state;
  const [entry, ...others] = files;
  const fields = new URLSearchParams({ source: entry.text, variables, format, path });
  if (entry.name !== DEFAULT_ENTRY) fields.set("entry", entry.name);
  if (shown !== entry.name) fields.set("shown", shown);
  if (variablesFormat) fields.set("variables-format", variablesFormat);
  for (const { name, text } of others) fields.append(FILE_PREFIX + name, text);
  return fields.toString();
}

/** Reads what it can: a field that is missing or damaged gets its default. */
export function fromFragment(fragment: string): State | undefined {
  const fields = new URLSearchParams(fragment);
  const source = fields.get("source");
  if (source === null) return undefined;
  const named = fields.get("entry") ?? "";
  const entry = isFileName(named) ? named : DEFAULT_ENTRY;
  const texts = new Map([[entry, source]]);
  for (const [key, text] of fields) {
    const name = key.slice(FILE_PREFIX.length);
    if (key.startsWith(FILE_PREFIX) && isFileName(name) && !texts.has(name)) texts.set(name, text);
  }
  const shown = fields.get("shown") ?? "";
  return {
    files: [...texts].map(([name, text]) => ({ name, text })),
    shown: texts.has(shown) ? shown : entry,
    variables: fields.get("variables") ?? "",
    variablesFormat: VARIABLES_FORMATS.find((name) => name === fields.get("variables-format")) ?? "",
    format: FORMATS.find((name) => name === fields.get("format")) ?? "json",
    path: fields.get("path") ?? "",
  };
}
