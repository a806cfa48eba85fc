//! Seeded documents whose repeated blocks are overridden by name and by query in every order, and read in their parts.

use crate::repeated_blocks::{Files, Writer, with_word};

const START: &str = r#"import "m.wcl" as m
@open
schema "use" {
  level: int @default(3)
  note: string @optional
  twice: int @default(self.a * 2)
  mode: symbol @optional @symbol_set("mode")
  ratios: map(string, float) @optional
  size: { n: int @default(1), more: int @default(self.n + 1) } @optional
  labels: map @default({ k = 1 })
}
@open
schema "more" { a: int @optional @validate(max = 6), extra: int @default(1) }
symbol_set mode { :on :off :half = "1/2" }
macro @own() { inject { y { name = self.id, first = self.a } } }
macro @pick() { when self.has("b") { set { b = 9 } } }
macro @deep() { when self.x.c > 3 { inject { z = [self.x.c, self.note] } } }
let b = 0
let c = 0
@hidden
other base { a = 1, b = a + 1, x { c = a } }
"#;

const MODULE: &str = "let i: int\nlet env: map = { k = i % 2 }\nout = env\na = i % 3\nx { c = i }";

/// Each makes one block for `i`.
const BLOCKS: &[&str] = &[
    "use u${i} { a = i % 3, x { c = i } }",
    "use u${i} { let t = i % 2, a = t, b = i, x { c = a } }",
    "use u${i} { a = i, if i > 3 { b = 4 }, note = i % 3 == 0 ? null : \"n\" }",
    "use u${i} { a = 1, if i % 2 == 0 { level = i, x { c = level } } }",
    "use u${i} { a = i % 2, for n in range(0, 2) { x k${n + i} { c = n + i } } }",
    "use u${i} { a = i % 2, ...(i > 4 ? { b = 4 } : { c = i }) }",
    "@extends(base)\nuse u${i} { a = i % 3 }",
    "partial use u${i} { a = b % 2 }\npartial use u${i} { b = i }",
    "m u${i} { i = i }",
    "m u${i} { i = i, env { l = i } }",
    "use u${i} { a = 1, x = { c = i, d = { e = i } }, env = i > 4 ? { k = 1 } : { l = i } }",
    "use u${i} { a = 1, env = i > 4 ? null : { k = i }, ratios = { r = i } }",
    "use u${i} { a = 1, size = i % 2 == 0 ? { n = i } : { n = i, more = 0 } }",
    "use u${i} { a = 1, mode = [:on, :off, :on, :half][i % 4] }",
    "use u${i} { a = x.c % 3, x { c = i, y k { d = c } }, b = [x.y.k.d, x.y.k.d + 1] }",
    "use u${i} { a = 1, x { c = i }, b = i > 4 ? x : x.c }",
    "use u${i} { a = k.c, x k { c = i }, if i > 4 { x l { c = 1 } } }",
    "use u${i} { a = x.k1.c, x k${1 + i / 6} { c = i }, x k${2 - i / 6} { c = 0 } }",
    "use u${i} { a = 1, x k${i % 2} { c = i }, x k${1 - i % 2} { d = i } }",
    "use u${i} { a = 1, x { c = i > 4 ? ref(base) : i }, y { c = ref(base) } }",
    "@own()\nuse u${i} { a = i % 3, x { c = i } }",
    "@pick()\n@own()\nuse u${i} { a = 1, if i % 3 == 0 { b = 4 } }",
    "@deep()\nuse u${i} { a = 1, x { c = i }, note = i == 6 ? null : \"n\" }",
    "use u${i} { a = 1\n@own()\nx k${i} { a = i } }",
    "use u${i} { a = 1, x { c = i % 4 }\n@override\nquery(x | .c > i / 3) { c = 0 } }",
    "use u${i} { a = 1, x { c = i % 4 }\n@override\nquery(..x | .c > 1) { c = i } }",
];

const QUERIES: &[&str] = &[
    "use",
    "use | .a == 1",
    "use | .a > 0 | .level < 4",
    "use | .b != 4",
    "use | .b == c",
    "use | has(.b)",
    "use | !has(.x)",
    "use | .x.c > 2",
    "use | .note == \"n\"",
    "use | has(.note)",
    "use | .twice > 2",
    "use | .id != \"u5\"",
    "use#u5",
    "use.x | .c != 3",
    "..x",
    "..x | .c > 2",
    "* | .a == 1",
    "m | .i > 4",
];

const DECORATORS: &[&str] = &["", "", "", "", "", "@hidden", "@list", "@pick()", "@own()", "@schema(\"more\")"];

const BODIES: &[&str] = &[
    "e = 1",
    "a = 1",
    "a = 0, e = b",
    "level = 6",
    "b = 4, x { c = 3 }",
    "c = c + 1",
    "note = \"n\"",
    "if c == 0 { e = 2 }",
    "env { m = a }",
];

const NAMED_BODIES: &[&str] = &[
    "a = a + 1",
    "a = i % 2",
    "b = i",
    "x { c = i }",
    "x { c = c + 1, d { f = c } }",
    "level = level * 2",
    "remove [x]",
    "env { k = i, if i > 5 { m = k } }",
    "env { remove [k] }",
    "env k { m = i }",
    "ratios { s = i }",
    "size { n = n + i }",
    "labels { l = i }",
];

const READERS: &[&str] = &[
    "",
    "",
    "out = query(use | .x.c)",
    "out = query(use | .x.k1.c)",
    "out = query(use | has(.x.k0.d)).map(u => u.x.k0.d)",
    "out = query(use | has(.y.c)).map(u => type_of(u.y.c))",
    "out = query(use | has(.x.c)).map(u => type_of(u.x.c))",
    "out = query(use | .mode == :half | .id)",
    "out = query(m).map(u => u.x.c)",
    "for u in query(use | .a == 1) { found ${u.id} { a = u.a } }",
    "for u in query(use | has(.b) | .level == 3) { found ${u.id} { b = u.b } }",
    "for u in query(use | has(.note)) { if u.twice > 0 { found ${u.id} { note = u.note } } }",
    "for u in query(use | .a > 0) {\n@override\nuse ${u.id} { e = 5 } }",
];

pub fn document(seed: u64) -> Files {
    let mut writer = Writer::new(seed);
    let (block, is_written) = (writer.one_of(BLOCKS), writer.below(3) == 0);
    let each = |text: &str, turns: std::ops::Range<u32>| match is_written {
        true => turns.map(|number| written(text, &number.to_string())).collect(),
        false => format!("for i in range({}, {}) {{\n{text}\n}}\n", turns.start, turns.end),
    };
    let mut entry = START.to_owned() + &each(block, 0..8);
    let named = format!(
        "{}\n@override\n{} u${{i}} {{ {} }}",
        writer.one_of(DECORATORS),
        if block.starts_with('m') { "m" } else { "use" },
        writer.one_of(NAMED_BODIES)
    );
    // The same text overrides some blocks before a query, and others after it.
    for turns in [0..3, 3..6, 6..8] {
        if writer.below(2) == 0 {
            entry += &each(&named, turns);
        }
        if writer.below(3) == 0 {
            let (decorator, query) = (writer.one_of(DECORATORS), writer.one_of(QUERIES));
            entry += &format!("{decorator}\n@override\nquery({query}) {{ {} }}\n", writer.one_of(BODIES));
        }
    }
    (entry + writer.one_of(READERS), vec![("m.wcl".to_owned(), MODULE.to_owned())])
}

fn written(text: &str, number: &str) -> String {
    with_word(&text.replace("u${i}", &format!("u{number}")), number).replace('§', "i") + "\n"
}
