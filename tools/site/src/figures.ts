// Fences as figures: with a caption, a link to the playground, and side by side where two are compared.

import { toFragment } from "../../playground/src/fragment.js";
import type { State } from "../../playground/src/protocol.js";
import { codeElement } from "./highlight.js";
import { escaped, type Fence, type Replacement } from "./markdown.js";
import { PLAYGROUND_PAGE } from "./names.js";

/** Fences of these languages stand beside the WCL that directly follows them. */
const COMPARED = new Map([
  ["yaml", "YAML"],
  ["hcl", "HCL"],
  ["jsonnet", "Jsonnet"],
]);

/** The language of a fence that is a file is the file's, whatever the fence says. */
function languageOf({ language, file }: Fence): string {
  return language === "wcl" && file && !file.endsWith(".wcl") ? "text" : language;
}

/** The style sheet shows the label. As text, it would be in every search result. */
function playgroundLink(state: State): string {
  const address = `${PLAYGROUND_PAGE}#${toFragment(state)}`;
  return `<a class="open" href="${escaped(address)}" aria-label="Open in playground"></a>`;
}

function figure(fence: Fence, before: Fence | undefined, state: State | undefined): string {
  const language = languageOf(fence);
  const isOutput = language === "json" && fence.isAdjacent && before?.language === "wcl";
  const name = isOutput ? "Output" : (fence.file ?? (language === "wcl" ? "WCL" : COMPARED.get(language)));
  const [severity, code] = fence.marks;
  const parts = [
    name && `<span class="name">${escaped(name)}</span>`,
    ["error", "warning"].includes(severity) &&
      `<span class="gives ${severity}-line">${escaped(`${severity} ${code}`)}</span>`,
    state && playgroundLink(state),
  ].filter(Boolean);
  const caption = parts.length > 0 ? `<figcaption>${parts.join(" ")}</figcaption>` : "";
  const attributes = `data-language="${escaped(language)}"${isOutput ? ' class="output"' : ""}`;
  return `<figure ${attributes}>${caption}<pre>${codeElement(language, fence.text)}</pre></figure>`;
}

/** How many fences, from `start` on, directly follow each other and pass the test. */
function runLength(fences: Fence[], start: number, passes: (fence: Fence) => boolean): number {
  let end = start;
  while (end < fences.length && passes(fences[end]) && (end === start || fences[end].isAdjacent)) end++;
  return end - start;
}

export function figures(fences: Fence[], states: Map<Fence, State>): Replacement[] {
  const html = fences.map((fence, position) => figure(fence, fences[position - 1], states.get(fence)));
  const replacements: Replacement[] = [];
  for (let start = 0, end = 0; start < fences.length; start = end) {
    const middle = start + runLength(fences, start, ({ language }) => COMPARED.has(language));
    const rightLength = runLength(fences, middle, ({ language, isAdjacent }) => language === "wcl" && isAdjacent);
    const isPair = middle > start && rightLength > 0;
    end = isPair ? middle + rightLength : start + 1;
    const column = (from: number, to: number) => `<div>${html.slice(from, to).join("")}</div>`;
    const text = isPair ? `<div class="pair">${column(start, middle)}${column(middle, end)}</div>` : html[start];
    // Only a blank line ends a block of HTML.
    replacements.push({ start: fences[start].start, end: fences[end - 1].end, text: `${text}\n` });
  }
  return replacements;
}
