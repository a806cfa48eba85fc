// For tests. No package holds it.

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * Reads JSON as WCL does: an int keeps all its digits, and `2.0` is a float.
 * @param {string} text
 * @returns {unknown}
 */
export function readExactJson(text) {
  // Errors are found in the text as it was written.
  JSON.parse(text);
  /** @type {string[]} Each number gives way to its position in this list. */
  const numbers = [];
  const numbered = text.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `${numbers.push(token) - 1}`));
  return JSON.parse(numbered, (_, value) => {
    if (typeof value !== "number") return value;
    return /^-?\d+$/.test(numbers[value]) ? BigInt(numbers[value]) : new Number(numbers[value]);
  });
}
