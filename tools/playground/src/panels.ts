// The list of problems and the tree of an explanation. Users' text only ever goes into text nodes.

import type { Diagnostic } from "../../../bindings/js/src/types.js";
import { isInSource } from "./editors.js";
import type { Outcome, Step } from "./protocol.js";

/** Puts the cursor at a place. */
export type Jump = (line: number, column: number) => void;

type Child = Node | string | false | null;

function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children) if (child) made.append(child);
  return made;
}

function link(place: { file: string | null; line: number; column: number }, jump: Jump): Child {
  if (!isInSource(place)) return null;
  const button = element("button", "place", `line ${place.line}`);
  button.addEventListener("click", () => jump(place.line, place.column));
  return button;
}

function problem(found: Diagnostic, jump: Jump): HTMLElement {
  const related = found.related.map((place) => element("p", "help", place.message, link(place, jump)));
  return element(
    "li",
    found.severity,
    element("p", "", element("b", "code", found.code), found.message, link(found, jump)),
    found.help && element("p", "help", found.help),
    ...related,
  );
}

/** A list item for a fault that has no place in the document. */
export function failure(label: string, message: string): HTMLElement {
  return element("li", "error", element("p", "", element("b", "code", label), message));
}

export function problems({ diagnostics, errorCount, warningCount, variablesError }: Outcome, jump: Jump): Node[] {
  if (variablesError) return [failure("Variables", variablesError)];
  const hidden = errorCount + warningCount - diagnostics.length;
  const items = diagnostics.map((found) => problem(found, jump));
  return hidden > 0 ? [...items, element("li", "help", `and ${hidden} more`)] : items;
}

export function summary({ errorCount, warningCount }: Outcome): string {
  const counted = (count: number, noun: string) => (count ? [`${count} ${noun}${count === 1 ? "" : "s"}`] : []);
  return [...counted(errorCount, "error"), ...counted(warningCount, "warning")].join(", ") || "No problems";
}

function step(shown: Step, jump: Jump): HTMLElement {
  const value = shown.sensitive ? "<sensitive>" : shown.value;
  const line = element(
    "p",
    "",
    element("span", "kind", shown.kind),
    element("b", "", shown.label),
    value !== null && element("span", "constant", ` = ${value}`),
    shown.expression !== value && shown.expression && element("span", "expression", shown.expression),
    link(shown, jump),
  );
  return element("li", "", line, shown.children.length > 0 && steps(shown.children, jump));
}

function steps(all: Step[], jump: Jump): HTMLElement {
  return element("ul", "", ...all.map((shown) => step(shown, jump)));
}

export function explanation(explained: Outcome["explanation"], jump: Jump): HTMLElement {
  if (typeof explained === "object") return steps([explained], jump);
  return element("p", "help", explained ?? "Choose a path to see where its value came from.");
}
