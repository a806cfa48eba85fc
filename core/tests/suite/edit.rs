//! Edits: which bytes they change, and what they refuse.

use wcl::{Error, ParseOptions};
use wcl_tooling::Edit;

/// Applies `set PATH EXPR`, `remove PATH`, `add HEADER` or `add HEADER in PATH`.
fn apply(source: &str, request: &str) -> Result<String, Error> {
    let edit = match request.split_once(' ').unwrap() {
        ("set", rest) => rest.split_once(' ').map(|(path, value)| Edit::set(path, value)).unwrap(),
        ("remove", path) => Edit::remove(path),
        (_, rest) => {
            rest.split_once(" in ").map_or(Edit::add(None, rest), |(header, path)| Edit::add(Some(path), header))
        }
    };
    let mut options = ParseOptions { file_name: Some("m.wcl".to_owned()), ..ParseOptions::default() };
    options
        .files
        .insert("lib.wcl".into(), "far = 1\npartial p x { a = 1 }\nlet n = 1\ns a { k = 1, c { v = 1 } }".to_owned());
    let chart = "let n: int = 1\nlet image: { repo: string @default(\"r\"), tag: string @default(\"1\") }\n\
        let hosts: map(string, { n: int }) = { a = { n = 1 } }\nlet ports: list({ p: int }) = [{ p = 1 }]\n\
        export let url = \"u\"\nm web { size = n, \"a-b\" { v = 1 }, r { v = 1 }, r { v = 2 } }\nzone = 1";
    options.files.insert("chart.wcl".into(), chart.to_owned());
    options.files.insert("uses.wcl".into(), "import \"chart.wcl\" as chart\nchart far { n = 2 }".to_owned());
    edit?.apply(&wcl::parse(source, options))
}

#[track_caller]
fn gives(cases: &[(&str, &str, &str)]) {
    for (source, request, wanted) in cases {
        assert_eq!(apply(source, request).map_err(|error| error.to_string()).as_deref(), Ok(*wanted), "{request}");
    }
}

#[track_caller]
fn refuses(cases: &[(&str, &str, &str)]) {
    for (source, request, words) in cases {
        let refusal = apply(source, request).expect_err(request).to_string();
        assert!(refusal.contains(words), "{request}: {refusal}");
    }
}

#[test]
fn set_replaces_only_the_expression() {
    gives(&[
        (
            "s a{tls{port :  80+1  @sensitive // é\n}}",
            "set s#a.tls.port 443",
            "s a{tls{port :  443  @sensitive // é\n}}",
        ),
        ("let n = 1\nb = n\n", "set n [1,  2]", "let n = [1,  2]\nb = n\n"),
        ("m = { \"a.b\": [1, 2] }", "set m[\"a.b\"][1] -3", "m = { \"a.b\": [1, -3] }"),
        ("r { n = 1 }\nr { n = 2 }", "set r[1].n 3", "r { n = 1 }\nr { n = 3 }"),
        ("if false { a = 1 } else { a = 2 }", "set a 3", "if false { a = 1 } else { a = 3 }"),
        ("partial p x { a = 1 }\npartial p x { b = 2 }", "set p#x.b 3", "partial p x { a = 1 }\npartial p x { b = 3 }"),
        ("a = ghost\n", "set a 1", "a = 1\n"),
        ("a=\"x\"b=2", "set a 1", "a=1 b=2"),
        ("b { a = 1 }", "set b.a <<E\nx\nE", "b { a = <<E\nx\nE\n }"),
        ("a = <<E\nx\nE\nb = 1\n", "set a 2", "a = 2\nb = 1\n"),
    ]);
}

#[test]
fn set_adds_what_is_missing_in_the_style_around_it() {
    gives(&[
        ("b {\n\ta = 1 // one\n\n\tc {}\n}\n", "set b.n 2", "b {\n\ta = 1 // one\n\tn = 2\n\n\tc {}\n}\n"),
        ("b { a = 1 }", "set b.n 2", "b { a = 1, n = 2 }"),
        ("b {\n  c {}\n}", "set b.c.n 2", "b {\n  c {\n    n = 2\n  }\n}"),
        ("b { // none\n}", "set b.n 2", "b { // none\n  n = 2\n}"),
        ("b { a = 1 }", "set b.max-age 2", "b { a = 1, \"max-age\" = 2 }"),
        ("// header", "set n 2", "// header\nn = 2\n"),
        ("m = {\n  a = 1,\n}", "set m.b-c 2", "m = {\n  a = 1,\n  \"b-c\" = 2,\n}"),
        (
            "schema \"b\" { n: int @default(1) }\nb {}",
            "set b.n 2",
            "schema \"b\" { n: int @default(1) }\nb {\n  n = 2\n}",
        ),
        (
            "import \"lib.wcl\"\npartial p x { b = 1 }",
            "set p#x.c 2",
            "import \"lib.wcl\"\npartial p x { b = 1, c = 2 }",
        ),
    ]);
}

#[test]
fn add_appends_an_empty_block() {
    gives(&[
        ("", "add s a", "s a {}\n"),
        ("s a {} // a\n", "add s \"b c\"", "s a {} // a\n\ns \"b c\" {}\n"),
        ("s a {\n  n = 1\n}\n", "add tls in s#a", "s a {\n  n = 1\n\n  tls {}\n}\n"),
    ]);
}

#[test]
fn remove_takes_what_belongs_to_the_target() {
    gives(&[
        (
            "a = 1\n\n// stays\n/// goes\n@doc(\"x\")\ns a {\n} // goes\nb = 2\n",
            "remove s#a",
            "a = 1\n\n// stays\nb = 2\n",
        ),
        ("a = 1\n\nb = 2 @sensitive\n\nc = 3\n", "remove b", "a = 1\n\nc = 3\n"),
        ("b {\n  a = 1\n\n  c {}\n}", "remove b.c", "b {\n  a = 1\n}"),
        ("b {\n  a = 1\n\n  c {}\n}", "remove b.a", "b {\n  c {}\n}"),
        ("b { a = 1, c = 2 }", "remove b.a", "b { c = 2 }"),
        ("b { a = 1, c = 2 }", "remove b.c", "b { a = 1 }"),
        ("l = [1, 2, 3]", "remove l[1]", "l = [1, 3]"),
        ("l = [\n  1,\n  2, // two\n]", "remove l[1]", "l = [\n  1,\n]"),
        ("m = { a = 1, b = 2 }", "remove m.b", "m = { a = 1 }"),
        ("table t {\n  n: int\n  | 1 |\n}\na = 1", "remove table#t", "a = 1"),
        ("partial p x {}\n\npartial p x {}\n\na = 1\n", "remove p#x", "a = 1\n"),
        (
            "partial p x { a = 1 }\n@merge_strategy(\"last_wins\")\npartial p x { a = 2 }",
            "remove p#x.a",
            "partial p x { }\n@merge_strategy(\"last_wins\")\npartial p x { }",
        ),
    ]);
}

const TABLE: &str =
    "table t {\n  name: string\n  port: int @default(80)\n  | \"web\" |      | // first\n  | \"api\" | 8001 |\n}\n";

#[test]
fn rows_and_cells_are_edited_and_stay_aligned() {
    let with = |old: &str, new: &str| TABLE.replace(old, new);
    gives(&[
        (TABLE, "set t[1].port 9", &with("8001", "9   ")),
        (TABLE, "set table#t[0].port 1", &with("|      |", "| 1    |")),
        (TABLE, "set t[1].name a || b", &with("\"api\"", "a || b")),
        (TABLE, "remove t[1].port", &with("8001", "    ")),
        (TABLE, "remove t[0]", &with("  | \"web\" |      | // first\n", "")),
        (TABLE, "set t[1] |\"db\"|1|", &with("\"api\" | 8001", "\"db\"  | 1   ")),
        (TABLE, "set t[1] { name = \"db\" }", &with("\"api\" | 8001", "\"db\"  |     ")),
        (TABLE, "add { port = 5, name = \"db\" } in t", &with("8001 |\n", "8001 |\n  | \"db\"  | 5    |\n")),
        (TABLE, "add | \"a|b\" | | in t", &with("8001 |\n", "8001 |\n  | \"a|b\" |      |\n")),
        ("table t {\n  n: int // none yet\n}", "add | 1 | in t", "table t {\n  n: int // none yet\n  | 1 |\n}"),
        ("b { table t { n: int\n| 1 | } }", "add | 2 | in b.t", "b { table t { n: int\n| 1 |\n  | 2 |\n} }"),
        (
            "table t {\na: any @default(0)\nb: any\n||1|\n}",
            "set t[0].a 5",
            "table t {\na: any @default(0)\nb: any\n| 5 |1|\n}",
        ),
        ("table t {\na: any\n| [1, 2] |\n}", "set t[0].a[1] 3", "table t {\na: any\n| [1, 3] |\n}"),
        ("table t {\na: any\n| 1 /* c */ |\n}", "set t[0].a 3", "table t {\na: any\n| 3 /* c */ |\n}"),
        ("table t {\na: int\n| ghost |\n| 1 | 2 |\n}", "remove t[1]", "table t {\na: int\n| ghost |\n}"),
        (
            "schema \"s\" { a: int }\ntable t : s {}",
            "add { a = 1 } in t",
            "schema \"s\" { a: int }\ntable t : s {\n  | 1 |\n}",
        ),
        ("table t = [{ a = 1 }]", "set t[0].a 2", "table t = [{ a = 2 }]"),
        ("table t = [\n  { a = 1 }\n]", "add { a = 2 } in t", "table t = [\n  { a = 1 },\n  { a = 2 }\n]"),
    ]);
}

#[test]
fn an_index_counts_the_rows_of_the_result() {
    let partial = "partial table t {\na: int\n| 1 |\n}\npartial table t {\n| 2 |\n}";
    let patched = "macro @m() { update table#t {\nremove_rows where a == 1\nupdate_rows where a == 3 { set { a = 30 } }\n\
                   inject_rows {\n| 4 |\n} } }\n@m\nb { table t {\na: int\n| 1 |\n| 2 |\n| 3 |\n} }";
    gives(&[
        (partial, "set t[1].a 5", &partial.replace('2', "5")),
        (partial, "add | 3 | in t", &partial.replace("| 2 |", "| 2 |\n| 3 |")),
        (patched, "set b.t[0].a 5", &patched.replace("| 2 |", "| 5 |")),
    ]);
    refuses(&[
        (patched, "set b.t[1].a 5", "`t` has this cell changed by a macro"),
        (patched, "remove b.t[2]", "`t` has this row from a macro; edit m.wcl:5:1"),
        (TABLE, "remove t[2]", "has 2 rows, and none at [2]"),
        (TABLE, "set t[0].prot 1", "has no column `prot`; did you mean `port`?"),
        (TABLE, "add | 1 | in t", "`t` has 2 columns, but the row has 1 cell"),
        (TABLE, "add | 1 |", "a row needs a table"),
        (TABLE, "set t[0] 1", "is not a row"),
        (TABLE, "set t[0].port | 1 |", "only a written row"),
        (TABLE, "remove t[0].port", "has nothing written in this cell"),
        ("table t = map([1], n => { a = n })", "set t[0].a 2", "`t` has this row from a value; edit m.wcl:1:11"),
        ("for i in [1] { b { table t {\na: int\n| i |\n} } }", "set b[0].t[0].a 2", "is made by the loop"),
    ]);
}

#[test]
fn lists_and_maps_that_are_built_are_edited_where_the_part_is_written() {
    let list = "l = [...[1, 2], if false { 0 } else { 3, 6 }, for n in [4] { n }, 5]";
    let map =
        "let b = { x = 1, y = 1 }\nm = { x = 0, ...b, y = { k = 2 }, if true { let n = 1, z = [if n > 0 { 3 }] } }";
    gives(&[
        (list, "set l[2] 9", &list.replace('3', "9")),
        (list, "remove l[5]", &list.replace(", 5", "")),
        (map, "set m.y.k 9", &map.replace('2', "9")),
        (map, "set m.z[0] 9", &map.replace('3', "9")),
        (map, "set m.new 9", &map.replace("] } }", "] }, new = 9 }")),
        ("let b = { x = 1 }\nm = { ...b }", "set m.x 2", "let b = { x = 1 }\nm = { ...b, x = 2 }"),
    ]);
    refuses(&[
        (list, "set l[0] 9", "`l` has `[0]` from a spread; edit m.wcl:1:6"),
        (list, "set l[4] 9", "`l` has `[4]` from a loop; edit m.wcl:1:47"),
        (list, "set l[6] 9", "has nothing written at `[6]`"),
        (map, "set m.x 9", "has `x` from a spread"),
        (map, "remove m.y", "has `y` from a spread"),
        ("m = { for k in [\"a\"] { [k] = 1 } }", "set m.a 2", "has `a` from a loop"),
    ]);
}

#[test]
fn an_overridden_value_is_set_where_it_wins() {
    let local = "s a { k = 1, gone = 2 }\n@override\ns a { k = 3, remove [gone] }";
    let over = "import \"lib.wcl\"\n@override\nlet n = 2\n@override\nfar = 3\n@override\ns a { c { v = 4 } }";
    gives(&[
        (local, "set s#a.k 9", &local.replace('3', "9")),
        (local, "set s#a.new 9", &local.replace("= 2", "= 2, new = 9")),
        (local, "set s#a.gone 9", &local.replace("= 3", "= 3, gone = 9")),
        (local, "remove s#a.k", "s a { gone = 2 }\n@override\ns a { remove [gone] }"),
        (local, "remove s#a", ""),
        (over, "set n 9", &over.replace('2', "9")),
        (over, "set far 9", &over.replace('3', "9")),
        (over, "set s#a.c.v 9", &over.replace('4', "9")),
        (over, "set s#a.k 9", &over.replace("4 }", "4 }, k = 9")),
    ]);
    let removed = "import \"lib.wcl\"\nremove [far, s#a]";
    refuses(&[
        (over, "remove s#a.c.v", "`v` is in an imported file; edit lib.wcl:4:18"),
        (over, "remove far", "is in an imported file"),
        (over, "remove n", "is in an imported file"),
        (removed, "set far 2", "`far` is taken out by a `remove`; edit m.wcl:2:1"),
        (removed, "add s a", "`s` is taken out by a `remove`"),
        ("s a { k = 1 }\nfor i in [1] { @override s a { k = 2 } }", "set s#a.k 3", "is made by the loop"),
    ]);
}

#[test]
fn spreads_inputs_and_shapes_are_edited_in_the_right_place() {
    let spread = "b { ...{ x = 1, m = { k = 1 }, y = 1 }, y = 2, \"n${1}\" = 3 }";
    let listed = "@hidden r { n = 1 }\n@list(id = \"name\") r a { n = 2 }";
    gives(&[
        (spread, "set b.x 9", &spread.replace("y = 2", "y = 2, x = 9")),
        (spread, "set b.n1 9", &spread.replace('3', "9")),
        (listed, "set r[0].n 9", &listed.replace('2', "9")),
        (listed, "set r#a.n 9", &listed.replace('2', "9")),
        ("@hidden r { n = 1 }", "set r.n 9", "@hidden r { n = 9 }"),
        ("\"a-b\" { n = 1 }", "set a-b.n 9", "\"a-b\" { n = 9 }"),
        ("a = 1\n", "add \"x.y\" z", "a = 1\n\n\"x.y\" z {}\n"),
        ("let n: u8 = 1", "set n 9", "let n: u8 = 9"),
        ("let n: u8 @validate(min = 1)", "set n 9", "let n: u8 = 9 @validate(min = 1)"),
        ("let n: u8\na = 1", "remove n", "a = 1"),
    ]);
    refuses(&[
        (spread, "remove b.x", "`x` comes from a spread; edit m.wcl:1:5"),
        (spread, "remove b.y", "`y` comes from a spread"),
        (spread, "set b.m.k 9", "`m` comes from a spread"),
        (listed, "set r#a.name \"b\"", "is part of its block's header"),
    ]);
}

#[test]
fn refusals_give_the_reason_and_the_place() {
    let looped = "for i in [1] {\n  s n${i} { port = i }\n}";
    let called = "macro m() {\n  s a { port = 1 }\n}\nm()";
    let decorated = "macro @m() {\n  set { port = 1 }\n  remove [debug]\n}\n@m\ns a { port = 2, debug = true }";
    let cases = [
        (looped, "set s#n1.port 2", "`port` is made by the loop at m.wcl:1:1; edit m.wcl:2:13"),
        (looped, "set s#n1.new 2", "`s n1` is made by the loop at m.wcl:1:1; edit m.wcl:2:3"),
        (looped, "remove s#n1", "is made by the loop"),
        (looped, "add c in s#n1", "is made by the loop"),
        (called, "set s#a.port 2", "`port` is made by the macro `m`; edit m.wcl:2:9"),
        (called, "remove s#a", "`s a` is made by the macro `m`; edit m.wcl:2:3"),
        (called, "add s a", "`s a` is there already; edit m.wcl:2:3"),
        (decorated, "set s#a.port 3", "`port` is made by the macro `m`; edit m.wcl:2:9"),
        (decorated, "set s#a.debug false", "has a macro that removes `debug`; edit m.wcl:5:1"),
        ("import \"lib.wcl\"", "set far 2", "`far` is in an imported file; edit lib.wcl:1:1"),
        ("import \"lib.wcl\"\npartial p x {}", "remove p#x", "is in an imported file; edit lib.wcl:2:9"),
        ("schema \"b\" { n: int @default(1) }\nb {}", "remove b.n", "is a schema's default; edit m.wcl:1:30"),
        ("s a 1 {}", "set s#a._args []", "is part of its block's header"),
        ("m = merge({ a = 1 })", "set m.a 2", "`m` has nothing written at `a`; edit m.wcl:1:5"),
        ("m = { [\"a\"] = 1 }", "set m.a 2", "has computed keys"),
        ("s api {}", "set s#apl.n 1", "did you mean `api`?"),
        ("s api {}", "set s#api 1", "is a block"),
        ("s api {}", "remove s", "pick one with `s#id`"),
        ("a = 1 @sensitive\nb = 2", "set a <<E\nx\nE", "would change how the text around it reads"),
        ("a = 1\n@doc(\"of a\")\n", "set n 2", "would change how the text around it reads"),
        ("a = 1", "set a 1 b = 2", "not one expression"),
        ("a = 1", "set a 1 // c", "not one expression"),
        ("a = 1", "add b {} c", "not a block's kind and ID"),
        ("a = 1", "add if a", "another kind of item"),
        ("a = [", "set a 1", "E002"),
    ];
    refuses(&cases);
}

/// As [`gives`], for the body of the last block of a document that starts with `head`.
#[track_caller]
fn gives_body(head: &str, cases: &[(&str, &str, &str)]) {
    for (body, request, wanted) in cases {
        gives(&[(&format!("{head} {{ {body} }}"), request, &format!("{head} {{ {wanted} }}"))]);
    }
}

const INSTANCE: &str = "import \"chart.wcl\" as chart\nchart a";

#[test]
fn an_instance_is_edited_in_its_own_body() {
    gives_body(
        INSTANCE,
        &[
            ("n = 2", "set chart.a.n 3", "n = 3"),
            ("zone = 2", "set chart.a.n 3", "zone = 2, n = 3"),
            ("n = 2", "set chart.a.zone 3", "n = 2, zone = 3"),
            ("n = 2", "set chart.a.image.tag 1.10", "n = 2, image { tag = \"1.10\" }"),
            ("image { tag = \"2\" }", "set chart.a.image.tag \"3\"", "image { tag = \"3\" }"),
            ("image { tag = \"2\" }", "set chart.a.image.repo \"s\"", "image { tag = \"2\", repo = \"s\" }"),
            ("image = { tag = \"2\" }", "set chart.a.image.repo \"s\"", "image = { tag = \"2\", repo = \"s\" }"),
            ("image { tag = \"2\" }, image { repo = \"s\" }", "set chart.a.image {}", "image = {}"),
            ("hosts b { n = 2 }", "set chart.a.hosts.b.n 3", "hosts b { n = 3 }"),
            ("ports { p = 2 }, ports { p = 3 }", "set chart.a.ports[1].p 4", "ports { p = 2 }, ports { p = 4 }"),
            ("ports { p = 2 }, ports { p = 3 }", "remove chart.a.ports[1]", "ports { p = 2 }"),
            ("n = 2", "set chart.a.m.web.a-b.v 3", "n = 2, m web { \"a-b\" { v = 3 } }"),
            ("m web { x = 1 }", "set chart.a.m.web.size 3", "m web { x = 1, size = 3 }"),
            ("n = 2", "add c in chart.a.m.web", "n = 2, m web { c {} }"),
            ("n = 2, zone = 2", "remove chart.a.n", "zone = 2"),
            ("n = 2, zone = 2", "remove chart.a.zone", "n = 2, remove [zone]"),
            ("image { tag = \"2\", repo = \"s\" }", "remove chart.a.image.tag", "image { repo = \"s\" }"),
            ("m web { x = 1 }", "remove chart.a.m.web", "remove [m#web]"),
            ("n = 2", "remove chart.a.m.web.r[1]", "n = 2, m web { remove [r[1]] }"),
            ("remove [zone]", "set chart.a.zone 2", "remove [zone], zone = 2"),
        ],
    );
    let plain = &format!("{INSTANCE} {{}}");
    gives(&[(plain, "set chart.a.m.web.size 2", &format!("{INSTANCE} {{\n  m web {{\n    size = 2\n  }}\n}}"))]);
    refuses(&[
        (plain, "set chart.a.imgae 1", "did you mean `image`?"),
        (plain, "set chart.a.url 1", "`url` is no input of its module"),
        (plain, "set chart.a.ports[0].p 2", "cannot amend a part of the list `ports`"),
        (plain, "set chart.a.m.web.r[0].v 2", "`r` has no ID to tell it from the others"),
        (plain, "add r in chart.a.m.web", "is there already"),
        (plain, "remove chart.a.n", "`chart a` sets nothing at `n`"),
        (plain, "remove chart.a.image.tag", "sets nothing at `image`, `tag`"),
    ]);
}

#[test]
fn a_base_is_never_edited_for_what_extends_it() {
    let base = "app base { n = 1, env = { A = 1 }, c { v = 1 }, let k = 1 }\n@extends(base)\napp web";
    gives_body(
        base,
        &[
            ("x = 1", "set app.web.n 2", "x = 1, n = 2"),
            ("x = 1", "set app.web.c.v 2", "x = 1, c { v = 2 }"),
            ("x = 1", "set app.web.c.new 2", "x = 1, c { new = 2 }"),
            ("x = 1", "set app.web.env.A 2", "x = 1, env { A = 2 }"),
            ("env { B = 1 }", "set app.web.env.A 2", "env { B = 1, A = 2 }"),
            ("env { A = 2 }", "remove app.web.env.A", "env { remove [A] }"),
            ("x = 1", "remove app.web.n", "x = 1, remove [n]"),
            ("x = 1", "remove app.web.c", "x = 1, remove [c]"),
        ],
    );
    let plain = &format!("{base} {{}}");
    gives(&[
        (plain, "set app.base.n 2", &plain.replace("n = 1", "n = 2")),
        (plain, "remove app.web", &plain.replace("@extends(base)\napp web {}", "")),
    ]);
    refuses(&[(plain, "set app.web.k 2", "`k` is inherited from `app base`")]);
}

#[test]
fn what_no_body_here_can_amend_gets_an_override() {
    let imports = "import \"uses.wcl\"\n";
    let queried = "s a { k = 1 }\ns b { k = 1 }\n@override\nquery(s) { k = 2 }\n";
    let looped = "import \"chart.wcl\" as chart\nfor id in [\"a\", \"b\"] { chart ${id} { n = 2 } }\n";
    gives(&[
        (imports, "set chart.far.n 3", &format!("{imports}\n@override\nchart far {{\n  n = 3\n}}\n")),
        (queried, "set s.a.k 3", &format!("{queried}\n@override\ns a {{\n  k = 3\n}}\n")),
        (looped, "set chart.b.n 3", &format!("{looped}\n@override\nchart b {{\n  n = 3\n}}\n")),
    ]);
    refuses(&[(imports, "remove chart.far.n", "`n` is in an imported file; edit uses.wcl:2:13")]);
}

#[test]
fn a_key_of_an_amended_map_is_edited_where_it_wins() {
    let amended = "s a { env = { A = 1, B = 2, d = { x = 3 } } }\n@override\ns a { env { B = 4, d { y = 5 } } }";
    let typed = "schema \"s\" { image: { tag: int @default(1) }, n: int }\ns { n = 1 }";
    gives(&[
        (amended, "set s.a.env.A 9", &amended.replace('1', "9")),
        (amended, "set s.a.env.B 9", &amended.replace('4', "9")),
        (amended, "set s.a.env.d.x 9", &amended.replace('3', "9")),
        (amended, "set s.a.env.d.z 9", &amended.replace('5', "5, z = 9")),
        (amended, "remove s.a.env.A", &amended.replace("A = 1, ", "")),
        (amended, "remove s.a.env.B", &amended.replace("B = 4", "remove [B]")),
        (typed, "set s.image.tag 2", &typed.replace("n = 1", "n = 1, image { tag = 2 }")),
    ]);
}
