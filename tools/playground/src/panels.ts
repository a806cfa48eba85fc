// The list of problems and the tree of an explanation. Users' text only ever goes into text nodes.

import type { Diagnostic } from "../../../bindings/js/src/types.js";
import type { Outcome, Place, Problems, Step } from "./protocol.js";

/** A link to a place in one of the editors. */
export interface Link {
  label: string;
  /** Puts the cursor there. */
  follow(): void;
}

/** Gives no link for a place that is in no editor. */
export type LinkTo = (place: Place) => Link | undefined;

type Child = Node | string | false | null;

export const byId = <T extends HTMLElement = HTMLElement>(id: string) => document.getElementById(id) as T;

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

function link(place: Place, linkTo: LinkTo, text?: string): Child {
  const found = linkTo(place);
  return found ? button("place", text ?? found.label, found.follow) : (text ?? null);
}

function problem(found: Diagnostic, linkTo: LinkTo): HTMLElement {
  const related = found.related.map((place) => element("p", "help", place.message, link(place, linkTo)));
  return element(
    "li",
    found.severity,
    element("p", "", element("b", "code", found.code), found.message, link(found, linkTo)),
    found.help && element("p", "help", found.help),
    ...related,
  );
}

/** A list item for a fault that has no place in the document. */
export function failure(label: string, message: string): HTMLElement {
  return element("li", "error", element("p", "", element("b", "code", label), message));
}

export function problems({ diagnostics, errorCount, warningCount }: Problems, linkTo: LinkTo): Node[] {
  const hidden = errorCount + warningCount - diagnostics.length;
  const items = diagnostics.map((found) => problem(found, linkTo));
  return hidden > 0 ? [...items, element("li", "help", `and ${hidden} more`)] : items;
}

export function summary({ errorCount, warningCount }: Problems): string {
  const counted = (count: number, noun: string) => (count ? [`${count} ${noun}${count === 1 ? "" : "s"}`] : []);
  return [...counted(errorCount, "error"), ...counted(warningCount, "warning")].join(", ") || "No problems";
}

function step(shown: Step, linkTo: LinkTo): HTMLElement {
  const [branch, kind] = [element("span", "help", shown.branch), element("span", "keyword", shown.kind)];
  return element("li", "", branch, kind, shown.text, link(shown, linkTo, shown.placeText));
}

export function explanation(explained: Outcome["explanation"], linkTo: LinkTo): HTMLElement {
  if (typeof explained === "object") return element("ul", "", ...explained.map((shown) => step(shown, linkTo)));
  return element("p", "help", explained ?? "Choose a path to see where its value came from.");
}
