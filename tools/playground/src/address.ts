// The state in the browser's history: in the URL's fragment, which browsers send to no server, or else beside it.

import { fromFragment, ORIGIN_FIELD, toFragment } from "./fragment.js";
import type { State } from "./protocol.js";

/** Chromium's limit, less room for the page's own address. */
const MAX_FRAGMENT = 2_000_000;

/** The page of the manual that linked here. It stays in the address, so that a reload remembers it. */
export const origin = new URLSearchParams(location.hash.slice(1)).get(ORIGIN_FIELD);

/** Where a state is kept. Reload and Back bring it back from the `link` and from the `tab`'s history. */
export type Keeper = "link" | "tab" | "nowhere";

export function restoreState(): State | undefined {
  return fromFragment(typeof history.state === "string" ? history.state : location.hash.slice(1));
}

/** Keeps the state in the current entry of the history. The address never shows an older one. */
export function saveState(state: State): Keeper {
  const fragment = toFragment(state);
  if (fragment.length <= MAX_FRAGMENT && replaceEntry(null, fragment)) return "link";
  if (replaceEntry(fragment, "")) return "tab";
  replaceEntry(null, "");
  return "nowhere";
}

/** Tells whether the browser took it: each has its own limits on both parts. */
function replaceEntry(data: string | null, fragment: string): boolean {
  const fields = [fragment, origin && new URLSearchParams({ [ORIGIN_FIELD]: origin })];
  const hash = `#${fields.filter(Boolean).join("&")}`;
  // Browsers also limit how often a page may do this.
  if (history.state === data && location.href.endsWith(hash)) return true;
  try {
    history.replaceState(data, "", hash);
    return true;
  } catch {
    return false;
  }
}
