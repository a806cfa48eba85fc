// Reads YAML on standard input, and prints JSON that keeps key order, and ints apart from floats.
// A node with a custom tag becomes a map from the tag to the content, as in WCL.
// usage: node yaml_to_json.cjs YAML_PACKAGE VERSION
const { readFileSync } = require("node:fs");

const [yamlPackage, version] = process.argv.slice(2);

const yaml = require(yamlPackage);
const options = { version, intAsBigInt: true };

function scalarToJson(value) {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Object.is(value, -0) ? "-0.0" : value.toExponential();
  return JSON.stringify(value);
}

function contentToJson(node) {
  if (yaml.isMap(node)) return `{${node.items.map(({ key, value }) => `${toJson(key)}:${toJson(value)}`).join(",")}}`;
  if (yaml.isSeq(node)) return `[${node.items.map(toJson).join(",")}]`;
  return scalarToJson(node.tag && node.type === "PLAIN" ? yaml.parse(node.source, options) : node.value);
}

function toJson(node) {
  if (!node.tag) return contentToJson(node);
  const tag = node.tag.replace("tag:yaml.org,2002:", "!!");
  return `{${JSON.stringify(tag.startsWith("!") ? tag : `!<${tag}>`)}:${contentToJson(node)}}`;
}

const document = yaml.parseDocument(readFileSync(0, "utf8"), options);
if (document.errors.length > 0) throw document.errors[0];
console.log(toJson(document.contents));
