// Finds the fences and links of a page, and replaces stretches of its text.

import type { Code, Definition, Image, Link, Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";

/** A stretch of a page, by offsets. */
export interface Span {
  start: number;
  end: number;
}

export interface Fence extends Span {
  language: string;
  /** The words after the language, such as `error` and `E040`. */
  marks: string[];
  /** The PATH of a mark `file=PATH`. */
  file: string | undefined;
  text: string;
  /** Whether only white space parts it from the fence before. */
  isAdjacent: boolean;
}

/** A link or an image. Its span is that of the address alone. */
export interface Reference extends Span {
  url: string;
  line: number;
  isImage: boolean;
}

export interface Replacement extends Span {
  text: string;
}

function descendants(node: Nodes): Nodes[] {
  return [node, ...("children" in node ? node.children.flatMap(descendants) : [])];
}

function spanOf({ position }: Nodes): Span {
  return { start: position?.start.offset ?? 0, end: position?.end.offset ?? 0 };
}

function fence(page: string, node: Code, before: Code | undefined): Fence {
  const span = spanOf(node);
  const marks = node.meta?.split(/\s+/) ?? [];
  return {
    ...span,
    language: node.lang ?? "text",
    marks,
    file: marks.find((mark) => mark.startsWith("file="))?.slice("file=".length),
    text: `${node.value}\n`,
    isAdjacent: before !== undefined && !page.slice(spanOf(before).end, span.start).trim(),
  };
}

function reference(page: string, node: Link | Image | Definition): Reference {
  const { url } = node;
  const start = page.lastIndexOf(url, spanOf(node).end - url.length);
  return { start, end: start + url.length, url, line: node.position?.start.line ?? 0, isImage: node.type === "image" };
}

export function readPage(page: string): { fences: Fence[]; references: Reference[] } {
  const nodes = descendants(fromMarkdown(page));
  const codes = nodes.filter((node) => node.type === "code");
  const links = nodes.filter((node) => node.type === "link" || node.type === "image" || node.type === "definition");
  return {
    fences: codes.map((node, position) => fence(page, node, codes[position - 1])),
    references: links.map((node) => reference(page, node)),
  };
}

/** The replacements must not overlap. */
export function replaced(page: string, replacements: Replacement[]): string {
  return replacements
    .toSorted((a, b) => b.start - a.start)
    .reduce((result, { start, end, text }) => result.slice(0, start) + text + result.slice(end), page);
}

/** Text for HTML. It has no line break either, since a blank line would end a block of HTML in Markdown. */
export function escaped(text: string): string {
  return text.replace(/[&<>"\n]/g, (special) => `&#${special.charCodeAt(0)};`);
}
