// Runs on each page, after mdBook's own script. All pages are in one folder, so links need no base.

import { PLAYGROUND_PAGE } from "../src/names.js";

/** The most characters of code that fit a table's column on a phone. */
const MAX_UNBROKEN = 18;

const link = Object.assign(document.createElement("a"), { href: PLAYGROUND_PAGE, textContent: "Playground" });
link.className = "to-playground";
document.querySelector(".right-buttons")?.append(link);
document.querySelector("#mdbook-searchbar")?.setAttribute("placeholder", "Search the manual");

// A browser would break a flag such as `--var` after a hyphen.
for (const code of document.querySelectorAll("main :not(pre) > code")) {
  code.classList.toggle("unbroken", code.textContent.length <= MAX_UNBROKEN);
}
