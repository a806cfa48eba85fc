// On the manual's site, the playground takes the reader's theme, and links back to the page that they came from.

import { origin } from "./address.js";

/** By the names under which mdBook stores the reader's choice. */
const COLOUR_SCHEMES = new Map([
  ["light", "light"],
  ["navy", "dark"],
]);

/** A page beside this one. Anyone can write a link, so nothing else may become an address. */
const PAGE_NAME = /^[\w.-]+\.html(?:#[\w%-]*)?$/;

function chosenTheme(): string {
  try {
    return localStorage.getItem("mdbook-theme") ?? "";
  } catch {
    // The reader has turned storage off.
    return "";
  }
}

export function followManual(link: HTMLAnchorElement): void {
  if (origin && PAGE_NAME.test(origin)) link.href = origin;
  document.documentElement.style.colorScheme = COLOUR_SCHEMES.get(chosenTheme()) ?? "";
}
