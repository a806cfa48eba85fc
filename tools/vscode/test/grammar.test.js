// The grammar, run by the library that VS Code itself uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { before, test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

let grammar;

before(async () => {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("../syntaxes/wcl.tmLanguage.json"),
  });
  grammar = await registry.loadGrammar("source.wcl");
});

function tokenize(text) {
  let stack = textmate.INITIAL;
  const tokens = text.split("\n").flatMap((line) => {
    const result = grammar.tokenizeLine(line, stack);
    stack = result.ruleStack;
    return result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]);
  });
  return { tokens, depth: stack.depth };
}

// Each text, and the innermost scope of the first token that has each spelling.
const CASES = {
  "let port = 0xFF + 1_000 * 2.5e-3": { let: "storage.type", "0xFF": "constant.numeric", "2.5e-3": "constant.numeric" },
  "server web-1 { on = true }": { server: "entity.name.type", "web-1": "entity.name.tag", true: "constant.language" },
  "partial server #web {}": { partial: "storage.modifier", server: "entity.name.type", "#web": "entity.name.tag" },
  "node n-${i} {}": { node: "entity.name.type", i: "variable.other" },
  'table = 1\nschema = "public"\nin = m.if': {
    table: "variable.other.property",
    schema: "variable.other.property",
    in: "variable.other.property",
    if: "variable.other.property",
  },
  'a = "x\\n\\q${ f({ k = "in" }) } y" + z': {
    "\\n": "constant.character.escape",
    "\\q": "invalid.illegal",
    f: "entity.name.function",
    in: "string.quoted",
    y: "string.quoted",
    z: "variable.other",
  },
  "a = <<-EOF\n  text ${b} // more\n  EOF\nc = 1": { b: "variable.other", "// more": "string.unquoted", 1: "constant" },
  "a = <<'EOF'\n${b}\nEOF\nc = 1": { "${b}": "string.unquoted", c: "variable.other.property" },
  "/* a /* b */ c */ d = #id # note": { c: "comment.block", "#id": "constant.other", "# note": "comment.line" },
  "/// Doc.\nmode = ok ? :fast : slow": { "/// Doc.": "comment.line.doc", ":fast": "constant.other.symbol" },
  'schema "s" {\n  port: list(int) @optional\n}\nx = string': {
    schema: "storage.type",
    port: "variable.other.property",
    int: "support.type",
    "@optional": "entity.name.function.decorator",
    string: "variable.other",
  },
  "for x, i in xs { if i > 0 { a = 1 } else {} }": { for: "keyword", in: "keyword", if: "keyword", else: "keyword" },
  "import? <lib.wcl>\nexport name": { "import?": "keyword", "<lib.wcl>": "string", export: "storage.modifier" },
  "macro @m(a) { inject { k = self.id } }": { "@m": "entity.name", inject: "keyword", self: "variable.language" },
  "a = [if tls { 443 } else { 80 }, for p in ps { p }, ...more, ...query(k), ...null] ?? m.f": {
    if: "keyword.control",
    else: "keyword.control",
    for: "keyword.control",
    tls: "variable.other.wcl",
    ps: "variable.other.wcl",
    "...": "keyword.operator",
    more: "variable.other.wcl",
    query: "keyword.other",
    null: "constant.language",
    "??": "keyword.operator",
    f: "variable.other.property",
  },
  'on { "pull-request" { ...extra } }\n"my-kind" web {\n  "${n}-limit" = "a"\n  if n == "b" {}\n}': {
    '"pull-request"': "entity.name.type",
    '"my-kind"': "entity.name.type",
    web: "entity.name.tag",
    extra: "variable.other.wcl",
    n: "variable.other.wcl",
    "-limit": "string.quoted",
    b: "string.quoted",
  },
  'let n: u16 = port\nlet db: list(ref("db")) @each(min = 1)\nlet token:string\nx = 1': {
    n: "variable.other.definition",
    u16: "support.type",
    port: "variable.other.wcl",
    list: "support.type",
    ref: "support.type",
    "@each": "entity.name.function.decorator",
    string: "support.type",
    x: "variable.other.property",
  },
  "let half:\nx = 1": { x: "variable.other.property" },
  'schema "s" { weight: f32 }': { f32: "support.type" },
  "@override\napp web { remove[debug] }\nremove [app#load-test]": {
    "@override": "entity.name.function.decorator",
    remove: "keyword.control",
    "#load-test": "constant.other.identifier",
  },
  'import "net.wcl" as net\n@net.harden\nweb { lib.tcp.listener(80) }': {
    as: "keyword.control.import",
    net: "entity.name.namespace",
    "@net.harden": "entity.name.function.decorator",
    listener: "entity.name.function",
  },
  "import <platform/app.wcl> as app": { as: "keyword.control.import", app: "entity.name.namespace" },
  'import "a.wcl"\nas = 1': { as: "variable.other.property" },
  "table t : net.row {\n  n: int\n}": { t: "entity.name.tag", int: "support.type" },
  "@override\nquery(..app | has(.image)) { tag = 1 }": { query: "keyword.other", tag: "variable.other.property" },
  "let image: {\n  tag: string @default({ k = map(a, f) })\n  ports: list({ port: u16 })\n} = { tag = any }": {
    tag: "variable.other.property",
    string: "support.type",
    map: "entity.name.function",
    u16: "support.type",
    any: "variable.other.wcl",
  },
  "let f = (a, by = 2, n: list(int) = g(1), o: { on: bool }) => (c ? d : e)": {
    n: "variable.parameter",
    int: "support.type",
    g: "entity.name.function",
    bool: "support.type",
    e: "variable.other.wcl",
  },
  'a = "unclosed\nb = 1': { b: "variable.other.property" },
};

for (const [text, expected] of Object.entries(CASES)) {
  test(JSON.stringify(text), () => {
    const { tokens, depth } = tokenize(text);
    for (const [spelling, scope] of Object.entries(expected)) {
      const found = tokens.find(([written]) => written === spelling)?.[1];
      assert.ok(found?.startsWith(scope), `${spelling} is ${found}, not ${scope}`);
    }
    assert.equal(depth, 1);
  });
}

test("every example in the manual leaves nothing open and nothing invalid", () => {
  const docs = path.join(__dirname, "../../../docs");
  const pages = fs.readdirSync(docs).filter((name) => name.endsWith(".md"));
  const texts = pages.map((name) => fs.readFileSync(path.join(docs, name), "utf8"));
  const examples = texts.flatMap((text) => [...text.matchAll(/^```wcl(?! error).*\n([\s\S]*?)^```/gm)]);
  assert.ok(examples.length > 20);
  for (const [, example] of examples) {
    const { tokens, depth } = tokenize(example);
    assert.equal(depth, 1, example);
    assert.ok(!tokens.some(([, scope]) => scope.startsWith("invalid")), example);
  }
});
