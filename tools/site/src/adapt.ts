// Changes to what mdBook has built, where its settings and its templates' hooks do not reach.

import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** With the site's colours, these would look like the two that are left. */
const SPARE_THEME = /^.*<button .* id="mdbook-theme-(?:rust|coal|ayu)">.*\n/gm;

const SKIP_LINK = '<a class="skip" href="#page-text">Skip to the text</a>';

function adaptedPage(html: string): string {
  return html
    .replace("<body>", `<body>${SKIP_LINK}`)
    .replace("<main>", '<main id="page-text" tabindex="-1">')
    .replace(SPARE_THEME, "")
    .replace('"mdbook-theme-navy">Navy<', '"mdbook-theme-navy">Dark<');
}

/** `searchScript` goes at the end of the search index, where it runs just before mdBook reads that. */
export function adaptBook(built: string, searchScript: string): void {
  for (const name of readdirSync(built)) {
    const path = join(built, name);
    if (name.startsWith("searchindex")) appendFileSync(path, `\n${searchScript}`);
    else if (name.endsWith(".html") && name !== "toc.html")
      writeFileSync(path, adaptedPage(readFileSync(path, "utf8")));
  }
}
