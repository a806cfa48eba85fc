// The state in the URL's fragment, which browsers send to no server.

import { fromFragment, toFragment } from "./fragment.js";
import type { State } from "./protocol.js";

export function readAddress(): State | undefined {
  return fromFragment(location.hash.slice(1));
}

/** Chromium's limit, less room for the page's own address. */
const MAX_FRAGMENT = 2_000_000;

/** Tells whether the state fits. One that does not leaves no older state behind. */
export function writeAddress(state: State): boolean {
  const fragment = toFragment(state);
  const fits = fragment.length <= MAX_FRAGMENT;
  try {
    history.replaceState(null, "", fits ? `#${fragment}` : "#");
    return fits;
  } catch {
    return false;
  }
}
