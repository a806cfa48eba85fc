// Colours for WCL. It guesses from the characters around a word; only the core decides what a text means.

import { StreamLanguage, type StringStream } from "@codemirror/language";

/** What the text is inside of, innermost last. A `brace` is one within `${…}`. */
type Context =
  { kind: "comment" | "string" | "interpolation" | "brace" } | { kind: "heredoc"; marker: string; isRaw: boolean };

const words = (text: string) => new Set(text.split(/\s+/));
const KEYWORDS = words(`let export partial import for in if else macro table schema decorator_schema symbol_set
  validation declare variant inject set remove when update inject_rows remove_rows update_rows clear_rows where self`);
/** They are keywords only before a `(`. */
const CALLED_KEYWORDS = words("query ref");
const TYPES = words(`string int float bool identifier symbol any list set map union
  i8 i16 i32 i64 u8 u16 u32 u64 f32 f64`);

/** Keeps a very long line from taking time for each of its words. */
const MAX_LOOK_BEHIND = 200;

function inComment(stream: StringStream, contexts: Context[]): string {
  if (stream.match("/*")) contexts.push({ kind: "comment" });
  else if (stream.match("*/")) contexts.pop();
  else stream.match(/^.[^*/]*/s);
  return "comment";
}

function inString(stream: StringStream, contexts: Context[]): string {
  if (stream.match("${")) {
    contexts.push({ kind: "interpolation" });
    return "meta";
  }
  const isClosed = stream.eat('"');
  if (!isClosed) stream.match(/^\\?.[^"\\$]*/s);
  if (isClosed || stream.eol()) contexts.pop();
  return "string";
}

function inHeredoc(stream: StringStream, contexts: Context[], marker: string, isRaw: boolean): string {
  if (stream.sol() && stream.string.trim() === marker) {
    stream.skipToEnd();
    contexts.pop();
    return "meta";
  }
  if (!isRaw && stream.match("${")) {
    contexts.push({ kind: "interpolation" });
    return "meta";
  }
  stream.match(/^(?:\\\$|.)[^\\$]*/s);
  return "string";
}

function word(stream: StringStream): string | null {
  const text = stream.current();
  if (/^(?:true|false|null)$/.test(text)) return "atom";
  const before = stream.string.slice(Math.max(0, stream.start - MAX_LOOK_BEHIND), stream.start);
  if (before.endsWith(".") && !before.endsWith("...")) return null;
  const followsField = /(?:^|[{(,]|\blet\s)\s*\w+\s*:\s*(?:\w+\([\w\s(),]*)?$/.test(before);
  if (followsField && (TYPES.has(text) || text === "ref") && !stream.match(/^\s*:/, false)) return "typeName";
  if (text === "as" && /\bimport\b.*[">]\s*$/.test(before) && stream.match(/^\s+\w/, false)) return "keyword";
  const isFirst = stream.start === stream.string.search(/\S/);
  if (stream.match(/^(?:\s*=(?![=>~])|:)/, false)) return "propertyName";
  if (stream.peek() === "(" && text !== "if") return CALLED_KEYWORDS.has(text) ? "keyword" : "variableName.function";
  if (KEYWORDS.has(text)) return "keyword";
  const opensBlock = isFirst && stream.match(/^\s*(?:\{|[\w#"$][^=]*\{)/, false);
  return opensBlock || TYPES.has(text) ? "typeName" : null;
}

/** Whether a block's kind in quotes comes next, as in `"pull-request" {`. */
function atQuotedKind(stream: StringStream): boolean {
  if (!stream.match(/^"[^"\\$]*"\s*(?:#?[\w-]+\s*)?\{/, false)) return false;
  return /(?:^|[{}]|\bpartial)\s*$/.test(stream.string.slice(0, stream.pos));
}

function inCode(stream: StringStream, contexts: Context[]): string | null {
  if (stream.eatSpace()) return null;
  if (stream.match(/^(?:\/\/|#(?=\s|$)).*/s)) return "comment";
  if (stream.match("/*", false)) return inComment(stream, contexts);
  if (atQuotedKind(stream) && stream.match(/^"[^"]*"/)) return "typeName";
  if (stream.match(/^(?:\.\.\.|\?\?)/)) return "keyword";
  if (stream.eat('"')) {
    if (!stream.eol()) contexts.push({ kind: "string" });
    return "string";
  }
  const heredoc = stream.match(/^<<-?('?)(\w+)\1/) as RegExpMatchArray | null;
  if (heredoc || stream.match("${")) {
    contexts.push(heredoc ? { kind: "heredoc", marker: heredoc[2], isRaw: !!heredoc[1] } : { kind: "interpolation" });
    return "meta";
  }
  if (stream.match(/^@\w+(?:\.\w+)*/)) return "meta";
  const followsWord = /[\w"]/.test(stream.string[stream.pos - 1] ?? "");
  if (stream.match(/^#[\w-]+/) || (!followsWord && stream.match(/^:[a-z_]\w*/i))) return "atom";
  if (stream.match(/^\d\w*(?:\.\d\w*)?(?:(?<=e)[+-]\d+)?/i)) return "number";
  if (stream.match(/^[a-z_][\w-]*/i)) return word(stream);
  const character = stream.next();
  if (character === "{" && contexts.length > 0) contexts.push({ kind: "brace" });
  return character === "}" && contexts.pop()?.kind === "interpolation" ? "meta" : "punctuation";
}

export const wcl = StreamLanguage.define<Context[]>({
  name: "wcl",
  startState: () => [],
  copyState: (contexts) => [...contexts],
  token(stream, contexts) {
    const context = contexts.at(-1);
    if (context?.kind === "comment") return inComment(stream, contexts);
    if (context?.kind === "string") return inString(stream, contexts);
    if (context?.kind === "heredoc") return inHeredoc(stream, contexts, context.marker, context.isRaw);
    return inCode(stream, contexts);
  },
  languageData: { commentTokens: { line: "//", block: { open: "/*", close: "*/" } } },
});
