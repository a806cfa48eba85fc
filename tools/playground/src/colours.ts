import { tags } from "@lezer/highlight";

/** The class in colours.css for each kind of token. */
export const TOKEN_CLASSES = [
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.typeName, class: "type" },
  { tag: tags.string, class: "string" },
  { tag: tags.propertyName, class: "property" },
  { tag: [tags.number, tags.atom, tags.bool, tags.null], class: "constant" },
  { tag: [tags.meta, tags.function(tags.variableName)], class: "call" },
  { tag: tags.comment, class: "comment" },
];
