// The list of problems and the tree of an explanation. Users' text only ever goes into text nodes.

import type { Diagnostic } from "../../../bindings/js/src/types.js";
import type { Outcome, Step } from "./protocol.js";

/** Where a diagnostic or a step points. */
export interface Place {
  file: string | null;
  line: number;
  column: number;
}

/** What turns places into links. */
export interface Places {
  /** The text of a link to the place, or nothing if it is in no file of the editor. */
  label(place: Place): string | undefined;
  /** Puts the cursor there. */
  jump(place: Place): void;
}

type Child = Node | string | false | null;

export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children) if (child) made.append(child);
  return made;
}

export function button(className: string, text: string, onClick: () => void): HTMLElement {
  const made = element("button", className, text);
  made.addEventListener("click", onClick);
  return made;
}

function link(place: Place, places: Places): Child {
  const label = places.label(place);
  return label !== undefined && button("place", label, () => places.jump(place));
}

function problem(found: Diagnostic, places: Places): HTMLElement {
  const related = found.related.map((place) => element("p", "help", place.message, link(place, places)));
  return element(
    "li",
    found.severity,
    element("p", "", element("b", "code", found.code), found.message, link(found, places)),
    found.help && element("p", "help", found.help),
    ...related,
  );
}

/** A list item for a fault that has no place in the document. */
export function failure(label: string, message: string): HTMLElement {
  return element("li", "error", element("p", "", element("b", "code", label), message));
}

export function problems({ diagnostics, errorCount, warningCount, variablesError }: Outcome, places: Places): Node[] {
  if (variablesError) return [failure("Variables", variablesError)];
  const hidden = errorCount + warningCount - diagnostics.length;
  const items = diagnostics.map((found) => problem(found, places));
  return hidden > 0 ? [...items, element("li", "help", `and ${hidden} more`)] : items;
}

export function summary({ errorCount, warningCount }: Outcome): string {
  const counted = (count: number, noun: string) => (count ? [`${count} ${noun}${count === 1 ? "" : "s"}`] : []);
  return [...counted(errorCount, "error"), ...counted(warningCount, "warning")].join(", ") || "No problems";
}

function step(shown: Step, places: Places): HTMLElement {
  const value = shown.sensitive ? "<sensitive>" : shown.value;
  const line = element(
    "p",
    "",
    element("span", "kind", shown.kind),
    element("b", "", shown.label),
    value !== null && element("span", "constant", ` = ${value}`),
    shown.expression !== value && shown.expression && element("span", "expression", shown.expression),
    link(shown, places),
  );
  return element("li", "", line, shown.children.length > 0 && steps(shown.children, places));
}

function steps(all: Step[], places: Places): HTMLElement {
  return element("ul", "", ...all.map((shown) => step(shown, places)));
}

export function explanation(explained: Outcome["explanation"], places: Places): HTMLElement {
  if (typeof explained === "object") return steps([explained], places);
  return element("p", "help", explained ?? "Choose a path to see where its value came from.");
}
