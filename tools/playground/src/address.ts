// The state in the URL's fragment, which browsers send to no server.

import { FORMATS, type State } from "./protocol.js";

export function readAddress(): State | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const source = fields.get("source");
  if (source === null) return undefined;
  const format = FORMATS.find((name) => name === fields.get("format")) ?? "json";
  return { source, variables: fields.get("variables") ?? "", format, path: fields.get("path") ?? "" };
}

/** Chromium's limit, less room for the page's own address. */
const MAX_FRAGMENT = 2_000_000;

/** Tells whether the state fits. One that does not leaves no older state behind. */
export function writeAddress(state: State): boolean {
  const fragment = new URLSearchParams({ ...state }).toString();
  const fits = fragment.length <= MAX_FRAGMENT;
  try {
    history.replaceState(null, "", fits ? `#${fragment}` : "#");
    return fits;
  } catch {
    return false;
  }
}
