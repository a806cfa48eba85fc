// A fence's text as a `code` element. WCL is coloured here, by the playground's grammar; most others by mdBook's script.

import { highlightCode, tagHighlighter } from "@lezer/highlight";
import { TOKEN_CLASSES } from "../../playground/src/colours.js";
import { wcl } from "../../playground/src/language.js";
import { escaped } from "./markdown.js";

const CLASSES = tagHighlighter(TOKEN_CLASSES);

/** For languages that mdBook's highlighter lacks, one that looks enough like each. */
const LOOK_ALIKES = new Map([
  ["hcl", "wcl"],
  ["jsonnet", "javascript"],
  ["zig", "rust"],
]);

function span(className: string, text: string): string {
  return className ? `<span class="${className}">${escaped(text)}</span>` : escaped(text);
}

function wclAsHtml(text: string): string {
  let html = "";
  const put = (token: string, className = "") => {
    html += span(className, token);
  };
  highlightCode(text, wcl.parser.parse(text), CLASSES, put, () => put("\n"));
  return html;
}

function consoleLine(line: string): string {
  if (line.startsWith("$ ")) return span("prompt", "$ ") + span("command", line.slice(2));
  return span(/^(?:error|warning)(?=\[)/.exec(line)?.[0].concat("-line") ?? "", line);
}

export function codeElement(language: string, text: string): string {
  const element = (className: string, html: string) => `<code class="${escaped(className)}">${html}</code>`;
  const shownAs = LOOK_ALIKES.get(language) ?? language;
  const code = text.replace(/\n$/, "");
  if (shownAs === "wcl") return element("nohighlight", wclAsHtml(code));
  if (shownAs === "console") return element("nohighlight", code.split("\n").map(consoleLine).join(escaped("\n")));
  return element(["text", "spud"].includes(shownAs) ? "nohighlight" : `language-${shownAs}`, escaped(code));
}
