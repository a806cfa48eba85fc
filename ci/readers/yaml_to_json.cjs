// Reads YAML on standard input, and prints JSON that keeps key order, and ints apart from floats.
// usage: node yaml_to_json.cjs YAML_PACKAGE VERSION
const { readFileSync } = require("node:fs");

const [yamlPackage, version] = process.argv.slice(2);

function toJson(value) {
  if (value instanceof Map) return `{${[...value].map((entry) => entry.map(toJson).join(":")).join(",")}}`;
  if (Array.isArray(value)) return `[${value.map(toJson).join(",")}]`;
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Object.is(value, -0) ? "-0.0" : value.toExponential();
  return JSON.stringify(value);
}

const options = { version, intAsBigInt: true, mapAsMap: true };
console.log(toJson(require(yamlPackage).parse(readFileSync(0, "utf8"), options)));
