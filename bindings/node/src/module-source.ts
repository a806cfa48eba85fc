// A value as the source of a JavaScript module.

import type { Value } from "../../js/src/types.js";

/** What a bundler or a page acts on even inside a string, such as `__VITE_ASSET__`, `import.meta` and `</script>`. */
const ACTED_ON = /_(?=_)|<|\.(?=meta|env)|[#@](?= ?source)|!(?=~)|[\u2028\u2029]/g;

/** A module whose default export is `value`. */
export function moduleSource(value: Value): string {
  return `export default ${expression(value)};\n`;
}

/** Text stays inside JSON, whose escapes a minifier leaves alone, and where `__proto__` is an ordinary key. */
function expression(value: Value): string {
  if (fitsJson(value)) {
    const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
    return `/* @__PURE__ */ JSON.parse(${JSON.stringify(JSON.stringify(value).replace(ACTED_ON, escaped))})`;
  }
  if (typeof value === "bigint") return `BigInt("${value}")`;
  if (typeof value === "number") return value === 0 ? "-0" : `${value}`;
  if (Array.isArray(value)) return `[${value.map(expression).join(", ")}]`;
  const entries = Object.entries(value as object).map(([key, inner]) => `[${expression(key)}]: ${expression(inner)}`);
  return `{ ${entries.join(", ")} }`;
}

function fitsJson(value: Value): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === "object" ? Object.values(value ?? {}).every(fitsJson) : typeof value !== "bigint";
}
