//! Seeded documents whose repeated blocks are overridden by name and by query, in every order.

use crate::repeated_blocks::{Files, Writer, with_word};

const START: &str = r#"import "m.wcl" as m
@open
schema "use" { level: int @default(3), note: string @optional, twice: int @default(self.a * 2) }
let b = 0
let c = 0
@hidden
other base { a = 1, b = a + 1, x { c = a } }
"#;

const MODULE: &str = "let i: int\na = i % 3\nx { c = i }";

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

const BODIES: &[&str] = &[
    "e = 1",
    "a = 1",
    "a = 0, e = b",
    "level = 6",
    "b = 4, x { c = 3 }",
    "c = c + 1",
    "note = \"n\"",
    "if c == 0 { e = 2 }",
];

const NAMED_BODIES: &[&str] = &["a = a + 1", "a = i % 2", "b = i", "x { c = i }", "level = level * 2", "remove [x]"];

pub fn document(seed: u64) -> Files {
    let mut writer = Writer::new(seed);
    let (block, is_written) = (writer.one_of(BLOCKS), writer.below(3) == 0);
    let each = |text: &str, turns: std::ops::Range<u32>| match is_written {
        true => turns.map(|number| written(text, &number.to_string())).collect(),
        false => format!("for i in range({}, {}) {{\n{text}\n}}\n", turns.start, turns.end),
    };
    let mut entry = START.to_owned() + &each(block, 0..8);
    let named = format!(
        "@override\n{} u${{i}} {{ {} }}",
        if block.starts_with('m') { "m" } else { "use" },
        writer.one_of(NAMED_BODIES)
    );
    // The same text overrides some blocks before a query, and others after it.
    for turns in [0..3, 3..6, 6..8] {
        if writer.below(3) == 0 {
            entry += &each(&named, turns);
        }
        if writer.below(3) > 0 {
            entry += &format!("@override\nquery({}) {{ {} }}\n", writer.one_of(QUERIES), writer.one_of(BODIES));
        }
    }
    (entry, vec![("m.wcl".to_owned(), MODULE.to_owned())])
}

fn written(text: &str, number: &str) -> String {
    with_word(&text.replace("u${i}", &format!("u{number}")), number).replace('§', "i") + "\n"
}
