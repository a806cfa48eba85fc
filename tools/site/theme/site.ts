// Runs on each page, after mdBook's own script. All pages are in one folder, so links need no base.

import { ORIGIN_FIELD } from "../../playground/src/fragment.js";
import { watchOverflow } from "../../playground/src/overflow.js";
import { PLAYGROUND_PAGE } from "../src/names.js";

/** The most characters of code that fit a table's column on a phone. */
const MAX_UNBROKEN = 18;

/** The field that tells the playground where its Manual link leads. */
function origin(heading: string): string {
  const page = location.pathname.split("/").at(-1) || "index.html";
  return new URLSearchParams({ [ORIGIN_FIELD]: heading ? `${page}#${heading}` : page }).toString();
}

function linkToPlayground(): void {
  const link = Object.assign(document.createElement("a"), { className: "to-playground", textContent: "Playground" });
  const update = () => link.setAttribute("href", `${PLAYGROUND_PAGE}#${origin(location.hash.slice(1))}`);
  update();
  addEventListener("hashchange", update);
  document.querySelector(".right-buttons")?.append(link);

  let heading = "";
  for (const found of document.querySelectorAll("main :is(h2, h3, h4, a.open)")) {
    if (found instanceof HTMLAnchorElement) found.href += `&${origin(heading)}`;
    else heading = found.id;
  }
}

function adaptSearchBox(): void {
  const box = document.querySelector("#mdbook-searchbar");
  box?.setAttribute("placeholder", "Search the manual");
  // mdBook searches when a key is released, and pasting with a mouse or a finger releases none.
  box?.addEventListener("input", () => box.dispatchEvent(new KeyboardEvent("keyup")));
}

function fitToNarrowScreens(): void {
  // A browser would break a flag such as `--var` after a hyphen.
  for (const code of document.querySelectorAll("main :not(pre) > code")) {
    code.classList.toggle("unbroken", code.textContent.length <= MAX_UNBROKEN);
  }
  // Where a row's cells stand one above the other, each shows its column's title.
  for (const cell of document.querySelectorAll<HTMLTableCellElement>("main td")) {
    cell.dataset.column = cell.closest("table")?.rows[0].cells[cell.cellIndex].textContent;
  }
  for (const scroller of document.querySelectorAll<HTMLElement>("main :is(pre > code, .table-wrapper)")) {
    watchOverflow(scroller);
    // These scroll it while it has the focus; mdBook would turn the page.
    scroller.addEventListener("keydown", (event) => /^Arrow(Left|Right)$/.test(event.key) && event.stopPropagation());
  }
}

linkToPlayground();
adaptSearchBox();
fitToNarrowScreens();
