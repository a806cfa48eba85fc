//! Diffs: what has changed, and exactly which lines are named for it.

use wcl::__private::bindings::to_json;
use wcl::{Document, ParseOptions, Value};
use wcl_tooling::{Diff, diff};

/// A side is the text of `m`, and then `--- NAME` with the text of each other file, `--- var NAME JSON` or `--- e EXPR`.
fn evaluate(side: &str) -> Document {
    let mut sections = side.split("\n--- ");
    let main = sections.next().unwrap();
    let mut options = ParseOptions { file_name: Some("m".to_owned()), ..ParseOptions::default() };
    options.__tools.keeps_data_files = true;
    for (head, text) in sections.map(|section| section.split_once([' ', '\n']).unwrap()) {
        match (head, text.split_once(' ')) {
            ("e", _) => options.__tools.expression = Some(text.to_owned()),
            ("var", Some((name, json))) => {
                options.variables.insert(name.to_owned(), wcl::__private::bindings::read_json(json).unwrap());
            }
            _ => drop(options.files.insert(head.to_owned(), text.to_owned())),
        }
    }
    let document = wcl::parse(main, options);
    assert!(!document.has_errors(), "{side}\n{}", document.errors()[0]);
    document
}

/// Both sides from one text, in which `«old¦new»` marks what differs.
fn compare(both: &str) -> Diff {
    let [old, new] = [0, 1].map(|side| {
        let pieces = both.split(['«', '»']).enumerate();
        let text = pieces.map(|(at, piece)| match piece.split_once('¦') {
            Some(choices) if at % 2 == 1 => [choices.0, choices.1][side],
            _ => piece,
        });
        evaluate(&text.collect::<String>())
    });
    diff(&old, &new).unwrap()
}

/// One line for each change: its path, its values, and `-` or `+` with each old or new place that is named.
fn summary(diff: Diff) -> Vec<String> {
    let site = |sign: char, site: &Value| match site.as_map()?.get("variable") {
        Some(name) => Some(format!(" {sign}${}", name.as_str()?)),
        None => Some(format!(" {sign}{}:{}", site["file"].as_str()?, site["line"].as_int()?)),
    };
    let line = |change: &Value| {
        let field =
            |name: &str| change.as_map().unwrap().get(name).map_or("_".to_owned(), |value| to_json(value.into()));
        let causes = change["causes"].as_list().unwrap().iter().map(|cause| cause.as_map().unwrap());
        let sites = causes.flat_map(|cause| [('-', cause.get("old")), ('+', cause.get("new"))]);
        let sites: String = sites.filter_map(|(sign, found)| site(sign, found?)).collect();
        format!("{} {} {} @{sites}", change["path"].as_str().unwrap(), field("old"), field("new")).replace('"', "'")
    };
    diff.into_value().as_list().unwrap().iter().map(line).collect()
}

#[track_caller]
fn gives(cases: &[(&str, &[&str])]) {
    let wrong = cases.iter().filter_map(|(both, wanted)| {
        let found = summary(compare(both));
        (found != *wanted).then(|| format!("{both}\n  wanted {wanted:#?}\n  found {found:#?}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn only_the_data_counts() {
    gives(&[
        ("«a = 1\nb = 2¦b = 1 + 1 // two\na = 1»", &[]),
        ("a = «:x¦\"x\"»", &[]),
        ("a = «1¦1.0»", &["a 1 1.0 @ -m:1 +m:1"]),
        ("m = { «¦a = null» }", &["m.a _ null @ +m:1"]),
        ("a = «[]¦{}»", &["a [] {} @ -m:1 +m:1"]),
        ("m = { \"a.b\" = «1¦2» }", &["m['a.b'] 1 2 @ -m:1 +m:1"]),
    ]);
}

#[test]
fn a_large_join_is_blamed_on_its_condition() {
    gives(&[(
        "let rows = range(0, 40).map(n => { n = n, note = «0¦1» })\nfor i in [3] { for r in rows {\n\
         if r.n == i + «0¦1» { link l${r.n} {} } } }",
        &["link#l3 {} _ @ -m:3 +m:3", "link#l4 _ {} @ -m:3 +m:3"],
    )]);
}

#[test]
fn the_root_cause_is_named_and_nothing_on_the_way() {
    gives(&[
        ("let a = «1¦2»\nlet b = a * 10\nlet c = 5\nx = b + c", &["x 15 25 @ -m:1 +m:1"]),
        (
            "let a = «1¦2»\nlet b = «3¦4»\nx = a\ny = \"${b}\"\nz = a + b",
            &["x 1 2 @ -m:1 +m:1", "y '3' '4' @ -m:2 +m:2", "z 4 6 @ -m:1 +m:1 -m:2 +m:2"],
        ),
        ("let a = 1\nlet b = 2\nx = «a¦b»", &["x 1 2 @ -m:3 +m:3"]),
        ("let a = «1¦2»\nx = «a + 1¦a * 5»", &["x 2 10 @ -m:2 +m:2 -m:1 +m:1"]),
        ("«¦let n = 3\n»x = «1¦n»", &["x 1 3 @ -m:1 +m:2 +m:1"]),
        ("let m = {\n a = «1¦2»\n b = «3¦4»\n}\nx = m.a\ny = m[\"b\"]", &["x 1 2 @ -m:2 +m:2", "y 3 4 @ -m:3 +m:3"]),
        ("let m = { a = 1, b = 2 }\nlet k = «\"a\"¦\"b\"»\nx = m[k]", &["x 1 2 @ -m:2 +m:2"]),
        (
            "db main {\n port = «1¦2»\n host = «\"a\"¦\"b\"»\n}\nx = ref(main).port + main.port\n--- e x",
            &[" 2 4 @ -m:2 +m:2"],
        ),
        ("import \"lib.wcl\"\nx = n\n--- lib.wcl\n\nexport let n = «1¦2»", &["x 1 2 @ -lib.wcl:2 +lib.wcl:2"]),
        ("x = <<E\none\n«two¦2»\nthree\nE\n", &["x 'one\\ntwo\\nthree\\n' 'one\\n2\\nthree\\n' @ -m:3 +m:3"]),
    ]);
}

#[test]
fn a_changed_input_is_no_cause_where_it_makes_no_difference() {
    gives(&[
        ("let env = «\"a\"¦\"b\"»\nx = env == \"prod\" ? 9 :\n «1¦2»", &["x 1 2 @ -m:3 +m:3"]),
        ("let l = [\n«1¦2»,\n«¦3»]\nx = len(l)", &["x 1 2 @ +m:3"]),
        ("let unused = «1¦2»\nlet f = (a, b) => b\nx = f(unused,\n «3¦4»)", &["x 3 4 @ -m:4 +m:4"]),
    ]);
}

#[test]
fn variables_are_causes() {
    gives(&[
        ("let n = 1\nx = n * 2«¦\n--- var n 2»", &["x 2 4 @ -m:1 +$n"]),
        ("x = v.a\ny = v.b\n--- var v {\"a\": «1¦2», \"b\": 0}", &["x 1 2 @ -$v.a +$v.a"]),
        (
            "let env = \"\"\nif env == \"p\" {\n x = 3\n y = 1\n} else {\n x = 1\n}\n--- var env «\"s\"¦\"p\"»",
            &["x 1 3 @ -$env +$env", "y _ 1 @ -$env +$env"],
        ),
    ]);
}

#[test]
fn conditions_lead_to_what_decides_them() {
    gives(&[
        ("let on = «false¦true»\ns a {\n if on {\n tls { port = 1 }\n }\n}", &["s#a.tls _ {'port':1} @ -m:1 +m:1"]),
        ("let n = 2\nif n > «1¦5» {\n x = 1\n}", &["x 1 _ @ -m:2 +m:2"]),
        ("let n = 2\nif «n > 1¦!true» {\n x = 1\n}", &["x 1 _ @ -m:2 +m:2"]),
        ("let a = false\nlet b = «false¦true»\nx = a ? 1 : b ? 2 : 3", &["x 3 2 @ -m:2 +m:2"]),
        ("if true {\n a = 1\n «¦b = 2»\n}", &["b _ 2 @ +m:3"]),
        (
            "schema \"s\" {\n n: int @default(«1¦2»)\n}\ns a {}\ns b {\n«¦n = 7»\n}",
            &["s#a.n 1 2 @ -m:2 +m:2", "s#b.n 1 7 @ -m:2 +m:6"],
        ),
    ]);
}

#[test]
fn loops_lead_to_the_element() {
    let apps = "let apps = [\n«¦{ name = \"new\", n = 0 },»\n{ name = \"a\", n = «1¦2» },\n«{ name = \"b\", n = 3 },¦»\n{ name = \"c\", n = «4¦5» },\n]\n";
    gives(&[
        (
            &format!("{apps}for app in apps {{ s ${{app.name}} {{ n = app.n }} }}"),
            &["s#new _ {'n':0} @ +m:2", "s#a.n 1 2 @ -m:3 +m:3", "s#b {'n':3} _ @ -m:4", "s#c.n 4 5 @ -m:5 +m:5"],
        ),
        (
            &format!("{apps}let f = app => {{ name = app.name, spec = {{ n = app.n * 10 }} }}\n--- e map(apps, f)"),
            &[
                "[0] _ {'name':'new','spec':{'n':0}} @ +m:2",
                "[1].spec.n 10 20 @ -m:3 +m:3",
                "[1] {'name':'b','spec':{'n':30}} _ @ -m:4",
                "[2].spec.n 40 50 @ -m:5 +m:5",
            ],
        ),
        ("let p = «\"a\"¦\"b\"»\nfor n in [1] { s ${p}${n} {} }", &["s#a1 {} _ @ -m:1 +m:1", "s#b1 _ {} @ -m:1 +m:1"]),
        ("let n = «1¦2»\nfor i in range(0, n) { w { i = 0 } }", &["w[1] _ {'i':0} @ -m:1 +m:1"]),
        ("r { n = 1 }\n«¦r { n = 9 }\n»r { n = 2 }", &["r[1] _ {'n':9} @ +m:2"]),
    ]);
}

#[test]
fn functions_are_followed_part_by_part() {
    let maps = "let base = {\n a = «1¦2»\n b = 0\n}\nlet more = {\n «¦b = 5»\n c = «3¦4»\n}\n";
    gives(&[
        (&format!("{maps}--- e merge(base, more)"), &["a 1 2 @ -m:2 +m:2", "b 0 5 @ +m:6", "c 3 4 @ -m:7 +m:7"]),
        (
            &format!("{maps}--- e deep_merge({{ k = base }}, {{ k = more }}).k"),
            &["a 1 2 @ -m:2 +m:2", "b 0 5 @ +m:6", "c 3 4 @ -m:7 +m:7"],
        ),
        (
            &format!("{maps}--- e map(entries(more), e => {{ name = e.key, value = e.value }})"),
            &["[0] _ {'name':'b','value':5} @ +m:6", "[1].value 3 4 @ -m:7 +m:7"],
        ),
        (&format!("{maps}--- e map_values(more, n => n + 1)"), &["b _ 6 @ +m:6", "c 4 5 @ -m:7 +m:7"]),
        (&format!("{maps}--- e get(more, \"b\", 9)"), &[" 9 5 @ +m:6"]),
        (&format!("{maps}--- e pick(more, [\"c\"])"), &["c 3 4 @ -m:7 +m:7"]),
        (
            "let l = [\n{ id = \"a\", on = «true¦false» },\n{ id = \"b\", on = true, n = «1¦2» }]\n--- e l.filter(x => x.on)",
            &["[0] {'id':'a','on':true} _ @ -m:2 +m:2", "[0].n 1 2 @ -m:3 +m:3"],
        ),
        (
            "let l = [\n{ id = \"b\", n = «1¦2» },\n{ id = \"a\", n = «3¦4» }]\n--- e sort_by(l, x => x.id)",
            &["[0].n 3 4 @ -m:3 +m:3", "[1].n 1 2 @ -m:2 +m:2"],
        ),
        ("let k = «1¦2»\nlet f = (t, n) => t + n * k\nx = reduce([1, 2], f, 0)", &["x 3 6 @ -m:1 +m:1"]),
        ("let f = n => {\n let twice = n * «2¦3»\n twice + 1\n}\nx = f(1)", &["x 3 4 @ -m:2 +m:2"]),
        ("let a = [1]\nlet b = [\n2,\n«¦3»]\nx = flatten([a + b, [4]])", &["x[2] _ 3 @ +m:4"]),
    ]);
}

#[test]
fn queries_lead_to_their_blocks() {
    let apps = "app a {\n on = «true¦false»\n n = 1\n}\napp b {\n on = «false¦true»\n n = «2¦3»\n}\napp c {\n on = true\n n = «4¦5»\n}\n«¦app d { on = true, n = 6 }»\n";
    gives(&[
        (
            &format!("{apps}--- e map(query(app | .on == true), app => {{ name = app.id, n = app.n }})"),
            &[
                "[0].name 'a' 'b' @ -m:2 +m:2 -m:6 +m:6",
                "[0].n 1 3 @ -m:2 +m:2 -m:6 +m:6",
                "[1].n 4 5 @ -m:11 +m:11",
                "[2] _ {'name':'d','n':6} @ +m:13",
            ],
        ),
        ("let on = «false¦true»\ns a { if on { tls = 1 } }\n--- e len(query(s | has(.tls)))", &[" 0 1 @ -m:1 +m:1"]),
        ("n { v = «1¦2» }\nn { v = 2 }\n--- e len(query(n | .v > 1))", &[" 1 2 @ -m:1 +m:1"]),
        (
            "decorator_schema \"d\" { target = [block]\np: int @default(«3¦4») }\n@d n {}\n--- e len(query(n | @d.p == 3))",
            &[" 1 0 @ -m:2 +m:2"],
        ),
        (
            "@tagged(\"t\") schema \"n\" { t: string\nvariant \"a\" { p: int @default(1) }\n\
             variant \"b\" { p: int @default(«2¦3») } }\nn x { t = \"a\" }\nn y { t = \"b\" }\n--- e sum(query(n | .p))",
            &[" 3 4 @ -m:3 +m:3"],
        ),
        (&format!("{apps}--- e len(query(app))"), &[" 3 4 @ +m:13"]),
        (&format!("{apps}--- e query(app | .n)"), &["[1] 2 3 @ -m:7 +m:7", "[2] 4 5 @ -m:11 +m:11", "[3] _ 6 @ +m:13"]),
        (
            &format!("{apps}--- e json_encode(app.c)"),
            &[r" '{\'on\':true,\'n\':4}' '{\'on\':true,\'n\':5}' @ -m:11 +m:11"],
        ),
    ]);
}

#[test]
fn macros_lead_to_the_argument_the_use_or_the_body() {
    let web = "macro web(port, tls = false) {\n s x${port} {\n p = port\n t = «1¦2»\n if tls { c = 1 }\n }\n}\n";
    let tuned = "macro @tuned(big) {\n when big {\n set { n = 9 }\n }\n}\n";
    gives(&[
        (
            &format!("{web}web(1, «false¦true»)\n«¦web(2)»"),
            &["s#x1.t 1 2 @ -m:4 +m:4", "s#x1.c _ 1 @ -m:8 +m:8", "s#x2 _ {'p':2,'t':2} @ +m:9"],
        ),
        (&format!("{tuned}«¦@tuned(true)»\ns a {{ n = 1 }}"), &["s#a.n 1 9 @ +m:6"]),
        (&format!("{tuned}let big = «false¦true»\n@tuned(big)\ns a {{ n = 1 }}"), &["s#a.n 1 9 @ -m:6 +m:6"]),
        ("macro @bare() {\n remove [n]\n}\n«¦@bare()»\ns a { n = 1 }", &["s#a.n 1 _ @ +m:4"]),
        ("partial s a { n = 1 }\n«¦partial s a {\n k = 2\n}»", &["s#a.k _ 2 @ +m:3"]),
    ]);
}

#[test]
fn tables_and_data_files_lead_to_the_row() {
    gives(&[
        (
            "table t {\n name: string\n n: int\n«¦| \"z\" | 0 |»\n| \"a\" | «1¦2» |\n| \"b\" | «3¦4» |\n}\nx = find(t, \"name\", \"b\").n",
            &[
                "t[0] _ {'name':'z','n':0} @ +m:4",
                "t[1].n 1 2 @ -m:5 +m:5",
                "t[2].n 3 4 @ -m:6 +m:6",
                "x 3 4 @ -m:6 +m:6",
            ],
        ),
        (
            "for r in import_table(\"t.csv\") { s ${r.name} { n = r.n } }\n--- t.csv\nname,n\na,1\nb,«2¦3»\n«¦c,4»",
            &["s#b.n '2' '3' @ -t.csv:3 +t.csv:3", "s#c _ {'n':'4'} @ +t.csv:4"],
        ),
    ]);
}

#[test]
fn data_files_lead_to_their_lines() {
    gives(&[
        (
            "d = import_data(\"d.json\")\n--- d.json\n{\n\"a\": [1,\n«2¦3»],\n«\"b\": 1¦\"c\": 1»\n}",
            &["d.a[1] 2 3 @ -d.json:3 +d.json:3", "d.b 1 _ @ -d.json:4", "d.c _ 1 @ +d.json:4"],
        ),
        (
            "n = import_data(\"d.toml\").a.n * 2\n--- d.toml\nk = «1¦2»\n[a]\nn = «1¦2»",
            &["n 2 4 @ -d.toml:3 +d.toml:3"],
        ),
        (
            "\n--- e import_data(\"d.yaml\", stream = true)[1]\n--- d.yaml\na: 1\n---\na: «1¦2»\nt: |\n  x\n  «y¦z»\nu: 1",
            &["a 1 2 @ -d.yaml:3 +d.yaml:3", r"t 'x\ny\n' 'x\nz\n' @ -d.yaml:6 +d.yaml:6"],
        ),
        (
            "n = import_data(\"d.yaml\").b.n\n--- d.yaml\na: &a\n  n: «1¦2»\nb:\n  <<: *a",
            &["n 1 2 @ -d.yaml:2 +d.yaml:2"],
        ),
        (
            "n = walk(import_data(\"d.yaml\"))[3].value\n--- d.yaml\na:\n  b:\n    - «1¦2»\n    - «1¦2»",
            &["n 1 2 @ -d.yaml:4 +d.yaml:4"],
        ),
        (
            "n = values(import_data(\"*.yaml\")).map(h => h.n)\n--- a.yaml\nn: 1\n--- b.yaml\nk: «1¦2»\nn: «1¦2»",
            &["n[1] 1 2 @ -b.yaml:2 +b.yaml:2"],
        ),
        (
            "n = merge_by(\"k\", import_data(\"d.yaml\"), [{ k = 1, m = 0 }])\n--- d.yaml\n- k: 1\n  v: «5¦6»",
            &["n[0].v 5 6 @ -d.yaml:2 +d.yaml:2"],
        ),
        ("n = len(import_raw(\"f\"))\n--- f\none\n«two¦2»\nthree", &["n 13 11 @ -f:2 +f:2"]),
        ("let f = «\"a\"¦\"b\"»\nx = import_raw(f)\n--- a\n1\n--- b\n2", &["x '1' '2' @ -m:1 +m:1"]),
    ]);
}

#[test]
fn built_lists_and_maps_lead_to_the_piece() {
    let lets = "let tls = «false¦true»\nlet extra = [1,\n«¦2»]\nlet common = {\na = «1¦2»\n«¦b = 1»\n}\n";
    gives(&[
        (
            &format!("{lets}l = [80, if tls {{ 443 }}, 0, for p in extra {{ let q = p * 10, q }}]"),
            &["l[1] _ 443 @ -m:1 +m:1", "l[4] _ 20 @ +m:3"],
        ),
        (
            &format!(
                "{lets}m = {{ ...common, if tls {{ t = 1 }} else {{ t = 0 }}, for p in extra {{ \"k${{p}}\" = p }} }}"
            ),
            &["m.a 1 2 @ -m:5 +m:5", "m.b _ 1 @ +m:6", "m.t 0 1 @ -m:1 +m:1", "m.k2 _ 2 @ +m:3"],
        ),
        (&format!("{lets}x = common.z ?? common.b ?? 7"), &["x 7 1 @ +m:6"]),
        ("let b = { x = 1 }\nm = {\n...b\n«¦x = 2»\n}", &["m.x 1 2 @ +m:4"]),
        ("let k = «\"a\"¦\"b\"»\nm = { if true { [k] = 1 } }", &["m.a 1 _ @ -m:1 +m:1", "m.b _ 1 @ -m:1 +m:1"]),
        ("l = [for n in [1, 2] {\nif n > «0¦1» { n }\n}]", &["l[0] 1 _ @ -m:2 +m:2"]),
    ]);
}

#[test]
fn defaults_are_followed_wherever_they_are_put() {
    let schemas = "schema \"r\" {\ncpu: int @default(«1¦2»)\n}\nschema \"s\" {\nall: list(ref(\"r\"))\nn: int @optional @default(«3¦4»)\n}\n";
    gives(&[
        (
            &format!("{schemas}s a {{ n = null, all = [{{}},\n{{ «¦cpu = 9» }}] }}"),
            &["s#a.n 3 4 @ -m:6 +m:6", "s#a.all[0].cpu 1 2 @ -m:2 +m:2", "s#a.all[1].cpu 1 9 @ +m:9"],
        ),
        (&format!("{schemas}let r: ref(\"r\")\nx = r.cpu\n--- var r {{}}"), &["x 1 2 @ -m:2 +m:2"]),
        ("let d = «5¦6»\ntable t {\na: int @default(d)\n| |\n}", &["t[0].a 5 6 @ -m:1 +m:1"]),
        ("schema \"r\" { a: int @default(«1¦2») }\ntable t : r = [{}]", &["t[0].a 1 2 @ -m:1 +m:1"]),
        (
            "@tagged(\"t\")\nschema \"s\" {\nt: string\nvariant \"a\" { n: int @default(1) }, variant \"b\" {}\n}\ns { t = «\"a\"¦\"b\"» }",
            &["s.t 'a' 'b' @ -m:6 +m:6", "s.n 1 _ @ -m:6 +m:6"],
        ),
    ]);
}

#[test]
fn less_common_ways_to_a_value_are_followed() {
    gives(&[
        ("let on = «false¦true»\npartial let l = [1]\nif on { partial let l = [2] }\nx = l", &["x[1] _ 2 @ -m:1 +m:1"]),
        (
            "let on = «false¦true»\npartial table t { a: int }\nif on { partial table t {\n| 1 |\n} }",
            &["t[0] _ {'a':1} @ -m:1 +m:1"],
        ),
        ("macro @m() { set { a = self.attr(\"a\") + 1 } }\n@m\nn { a = «1¦2» }", &["n.a 2 3 @ -m:3 +m:3"]),
        ("app web { port = «1¦2» }\n--- e entries(web)", &["[0].value 1 2 @ -m:1 +m:1"]),
        ("let port = [«1¦2»]\nb { for n in port { port { n = n } } }", &["b.port[0].n 1 2 @ -m:1 +m:1"]),
        ("let f = x => x + «1¦2»\nb { f = 0\nv = f(1) }", &["b.v 2 3 @ -m:1 +m:1"]),
        ("s { a = «1¦2» }\n@override\ns { ...{ a = a + 1 } }", &["s.a 2 3 @ -m:1 +m:1"]),
        (
            "import \"b.wcl\"\nlet on = «false¦true»\nif on { @override let f = n => 2 }\n--- b.wcl\nlet f = n => 1\nx = f(0)",
            &["x 1 2 @ -m:2 +m:2"],
        ),
        ("let a = «1¦2»\nx = [0, a, 2, a]", &["x[1] 1 2 @ -m:1 +m:1", "x[3] 1 2 @ -m:1 +m:1"]),
    ]);
}

#[test]
fn overrides_and_removals_are_causes() {
    let base = "\n--- b.wcl\nlet tag = \"a\"\napp web {\nn = «2¦4»\nenv = { A = «1¦2» }\nimage = tag\ndebug = true\n}\napp job {}";
    let with = |main: &str| format!("import \"b.wcl\"\n{main}{base}");
    let (n, a) = ("app#web.n 2 4 @ -b.wcl:3 +b.wcl:3", "app#web.env.A 1 2 @ -b.wcl:4 +b.wcl:4");
    gives(&[
        (&with("@override\napp web { n = n * 3 }"), &["app#web.n 6 12 @ -b.wcl:3 +b.wcl:3", a]),
        (&with("@override\napp web { n = «7¦8» }"), &["app#web.n 7 8 @ -m:3 +m:3", a]),
        (&with("«¦@override\napp web { n = 9 }»"), &["app#web.n 2 9 @ -b.wcl:3 +m:3", a]),
        (&with("«¦@override\napp web {\nenv = { ...env,\nB = 1 } }»"), &[n, a, "app#web.env.B _ 1 @ +m:5"]),
        (&with("«¦@override\nlet tag = \"b\"»"), &[n, a, "app#web.image 'a' 'b' @ -b.wcl:1 +m:3"]),
        (
            &with("«¦@override\napp web {\nremove [debug] }\nremove [app#job]»"),
            &[n, a, "app#web.debug true _ @ +m:4", "app#job {} _ @ +m:5"],
        ),
        (
            &with("let lean = «false¦true»\nif lean { remove [app#job]\n@override app web { n = 0 } }"),
            &["app#web.n 2 0 @ -m:2 +m:2", a, "app#job {} _ @ -m:2 +m:2"],
        ),
        (
            "let m = {\na = «1¦2»\n«¦b = 1»\n}\nlet k = «\"x\"¦\"y\"»\ns { ...m, \"${k}\" = 0 }",
            &["s.a 1 2 @ -m:2 +m:2", "s.x 0 _ @ -m:5 +m:5", "s.b _ 1 @ +m:3", "s.y _ 0 @ -m:5 +m:5"],
        ),
    ]);
}

#[test]
fn listed_blocks_are_matched_by_id() {
    gives(&[
        (
            "@list schema \"c\" { n: int }\n«¦c new { n = 2 }»\nc a { n = «1¦2» }\n«c b { n = 2 }¦»",
            &["c#new _ {'n':2} @ +m:2", "c#a.n 1 2 @ -m:3 +m:3", "c#b {'n':2} _ @ -m:4"],
        ),
        (
            "@list(id = \"name\") schema \"c\" {}\n«c a {}\nc b {}¦c b {}\nc a {}»",
            &["c ['a','b'] ['b','a'] @ -m:2 +m:2"],
        ),
        (
            "@list @hidden c a { n = «1¦2» }\nc b { @sensitive n = «3¦4» }\nx = c[0].n",
            &["c#b.n '<sensitive>' '<sensitive>' @ -m:2 +m:2", "x 1 2 @ -m:1 +m:1"],
        ),
        ("p { @list @hidden c a { n = «1¦2» }\nc b { n = 3 } }\nx = p.c[0].n", &["x 1 2 @ -m:1 +m:1"]),
        ("a = 1\n«¦@hidden» b = 2", &["b 2 _ @ -m:2 +m:2"]),
    ]);
}

#[test]
fn objects_of_one_name_are_told_apart_by_their_namespace() {
    let quota =
        "let quota = (space, n) => { kind = \"Quota\", metadata = { name = \"q\", namespace = space }, n = n }\n";
    gives(&[
        (
            &format!("{quota}l = [\n«quota(\"dev\", 1),¦»\nquota(\"prod\", «9¦10»)]"),
            &[
                "l[0] {'kind':'Quota','metadata':{'name':'q','namespace':'dev'},'n':1} _ @ -m:3",
                "l[0].n 9 10 @ -m:4 +m:4",
            ],
        ),
        (&format!("{quota}l = [quota(«\"dev\"¦\"test\"», 1)]"), &["l[0].metadata.namespace 'dev' 'test' @ -m:2 +m:2"]),
    ]);
}

#[test]
fn secrets_are_masked_and_still_reported() {
    let secret = "@sensitive\nlet pw = «\"hunter2\"¦\"swordfish\"»\nlet n = «1¦2»\n";
    let cases: &[(&str, &[&str])] = &[
        (
            &format!("{secret}--- e {{ data = {{ pw = base64_encode(pw), n = n }}, size = len(pw) }}"),
            &[
                "data.pw '<sensitive>' '<sensitive>' @ -m:2 +m:2",
                "data.n 1 2 @ -m:3 +m:3",
                "size '<sensitive>' '<sensitive>' @ -m:2 +m:2",
            ],
        ),
        (&format!("{secret}«¦db {{ url = \"x:${{pw}}\", n = n }}»"), &["db _ {'url':'<sensitive>','n':2} @ +m:4"]),
        (
            "db { n = «1¦2», «¦@sensitive» pw = «\"hunter2\"¦\"swordfish\"» }",
            &["db.n 1 2 @ -m:1 +m:1", "db.pw '<sensitive>' '<sensitive>' @ -m:1 +m:1"],
        ),
        ("db { n = «1¦2», «¦@sensitive» pw = \"hunter2\" }", &["db.n 1 2 @ -m:1 +m:1"]),
        (
            "@sensitive\nlet pw = \"\"\nx = upper(pw)\n--- var pw «\"hunter2\"¦\"swordfish\"»",
            &["x '<sensitive>' '<sensitive>' @ -$pw +$pw"],
        ),
        (
            "let raw = «\"hunter2\"¦\"swordfish\"»\n@sensitive\na = raw\nb = upper(raw)",
            &["a '<sensitive>' '<sensitive>' @ -m:1 +m:1", "b '<sensitive>' '<sensitive>' @ -m:1 +m:1"],
        ),
        (
            "schema \"db\" { pw: string @sensitive }\ndb a { pw = «\"hunter2\"¦\"swordfish\"» }\n--- e [json_encode(query(db)), map(query(db), d => upper(d.pw))]",
            &["[0] '<sensitive>' '<sensitive>' @ -m:2 +m:2", "[1][0] '<sensitive>' '<sensitive>' @ -m:2 +m:2"],
        ),
        (
            "@sensitive\nlet s = \"{\\\"«hunter2¦swordfish»\\\": 1}\"\nm = json_decode(s)",
            &["m '<sensitive>' '<sensitive>' @ -m:2 +m:2"],
        ),
        (
            "@sensitive\nm = { a = \"hunter2\", b = «\"hunter3\"¦\"swordfish\"» }",
            &["m '<sensitive>' '<sensitive>' @ -m:2 +m:2"],
        ),
        (
            "@sensitive\nm = { hunter2 = «1¦2», b = «1¦2» }\nx = m.b",
            &[
                "m.*** '<sensitive>' '<sensitive>' @ -m:2 +m:2",
                "m.b '<sensitive>' '<sensitive>' @ -m:2 +m:2",
                "x '<sensitive>' '<sensitive>' @ -m:2 +m:2",
            ],
        ),
        (
            &format!("{secret}for id in [\"a\", pw] {{ user ${{id}}-1 {{ size = n }} }}"),
            &[
                "user#a-1.size 1 2 @ -m:3 +m:3",
                "user#***-1 {'size':1} _ @ -m:2 +m:2",
                "user#***-1 _ {'size':2} @ -m:2 +m:2",
            ],
        ),
        (
            "@sensitive\nlet d = import_data(\"d.json\")\n«¦pw = d.pw»\nn = «1¦2»\n--- d.json\n{\"pw\": \"hunter2\"}",
            &["pw _ '<sensitive>' @ +m:3", "n 1 2 @ -m:4 +m:4"],
        ),
        (
            "@sensitive\nd = import_data(\"d.json\")\n--- d.json\n{\"a\": \"hunter2\"«¦, \"b\": \"swordfish\"»}",
            &["d '<sensitive>' '<sensitive>' @ -d.json:1 +d.json:1"],
        ),
        (
            &format!(
                "{secret}schema \"db\" {{ key: string @default(pw) }}\nlet db: ref(\"db\") = {{}}\nx = base64_encode(json_encode(db))"
            ),
            &["x '<sensitive>' '<sensitive>' @ -m:2 +m:2"],
        ),
        (
            &format!("{secret}@hidden db a {{ key = base64_encode(pw), n = n }}\nx = merge(a, {{}})"),
            &["x.key '<sensitive>' '<sensitive>' @ -m:2 +m:2", "x.n 1 2 @ -m:3 +m:3"],
        ),
    ];
    gives(cases);
    for (both, _) in cases {
        let shown = (compare(both).to_text("", false) + &to_json((&compare(both).into_value()).into())).to_lowercase();
        assert!(!["hunter", "swordfish", "ahvudgvy"].iter().any(|secret| shown.contains(secret)), "{shown}");
    }
}

#[test]
fn a_long_chain_takes_no_stack() {
    let chain: String = (1..5000).map(|n| format!("let a{n} = a{} + 1\n", n - 1)).collect();
    gives(&[(&format!("let a0 = «0¦1»\n{chain}x = a4999"), &["x 4999 5000 @ -m:1 +m:1"])]);
}

#[test]
fn changes_with_one_cause_stand_together() {
    let both = "let base = «80¦90»\na = base + 1\nnote = \"one\\n«two¦2»\\n\"\nb = [{ name = \"web\", port = base }]\n«old = true¦»";
    let wanted = "\
~ a: 81 -> 91
~ b[0].port (web): 80 -> 90
  was HEAD:m:1  let base = 80
  now m:1       let base = 90

~ note:
      one
    - two
    + 2
  was HEAD:m:3  note = \"one\\ntwo\\n\"
  now m:3       note = \"one\\n2\\n\"

- old: true
  was HEAD:m:5  old = true

3 changed, 1 removed
";
    assert_eq!(compare(both).to_text("HEAD:", false), wanted);
}

#[test]
fn an_import_of_another_module_is_named_with_the_lines_that_differ() {
    let versions = "\n--- v1\nlet n: int = 1\nexport let e = 1\nsize = n\nk = 1\n--- v2\nlet n: int = 1\nexport let e = 2\nsize = n\nk = 2";
    gives(&[
        (
            &format!("import \"«v1¦v2»\" as lib\nlib a {{ n = «2¦3» }}\nx = lib.e{versions}"),
            &["lib#a.size 2 3 @ -m:2 +m:2", "lib#a.k 1 2 @ -m:1 +m:1 -v1:4 +v2:4", "x 1 2 @ -m:1 +m:1 -v1:2 +v2:2"],
        ),
        (
            &format!("import \"v1\" as old\nimport \"«v1¦v2»\" as lib\nold a {{}}\nlib b {{}}{versions}"),
            &["lib#b.k 1 2 @ -m:2 +m:2 -v1:4 +v2:4"],
        ),
        (&format!("import \"v1\" as «lib¦new»\nx = «lib¦new».e{versions}"), &[]),
        // Each module reads the shared file for itself.
        (
            "import \"«a\" as a\nimport \"b\" as b¦b\" as b\nimport \"a\" as a»\nx = [a.e, b.e]\n--- a\nimport \"c\"\nexport let e = k\n\
             --- b\nimport \"c\"\nexport let e = k + 1\n--- c\nexport let k = «1¦5»",
            &["x[0] 1 5 @ -c:1 +c:1", "x[1] 2 6 @ -c:1 +c:1"],
        ),
    ]);
}

#[test]
fn an_amendment_is_named_with_what_it_replaces_and_no_more() {
    let chart = "\n--- c\nlet n: int = 1\nlet i: {\n tag: int @default(1)\n}\nsize = n\ntag = i.tag";
    gives(&[
        (&format!("import \"c\" as c\nc a {{\n«¦n = 2»\n}}{chart}"), &["c#a.size 1 2 @ -c:1 +m:3"]),
        (&format!("import \"c\" as c\nc a {{\n«¦i {{\ntag = 2 }}»\n}}{chart}"), &["c#a.tag 1 2 @ -c:3 +m:4"]),
        (
            &format!("import \"c\" as c\nc a {{ n = 2 }}\n«¦@override c a {{ n = n + 1 }}»{chart}"),
            &["c#a.size 2 3 @ -m:2 +m:3"],
        ),
        ("s a { e = { A = 1 } }\n«¦@override s a { e {\nB = 2 } }»", &["s#a.e.B _ 2 @ +m:3"]),
        ("s a { e = { A = 1 } }\n«¦@override s a { e {\nremove [A] } }»", &["s#a.e.A 1 _ @ +m:3"]),
        ("s a { k = 1 }\n«¦@override query(s) {\nk = k + 1 }»", &["s#a.k 1 2 @ -m:1 +m:3"]),
        ("@hidden s a { k = 1 }\n«¦@extends(a)»\ns b {}", &["s#b.k _ 1 @ +m:2"]),
    ]);
}

#[test]
fn parameters_recursion_and_computed_defaults_lead_to_their_lines() {
    gives(&[
        ("let f = (at: { port: int @default(«80¦81») }) =>\n at.port\nr = f({})", &["r 80 81 @ -m:1 +m:1"]),
        ("let f = (n,\n by = «2¦3») =>\n n * by\nr = [1].map(f)", &["r[0] 2 3 @ -m:2 +m:2"]),
        ("let f = n =>\n n == 0 ? «1¦2» :\n n * f(n - 1)\nr = f(3)", &["r 6 12 @ -m:2 +m:2"]),
        ("let k = «1¦2»\nlet f = n => n == 0 ? k : g(n - 1)\nlet g = n => f(n)\nr = g(3)", &["r 1 2 @ -m:1 +m:1"]),
        (
            "table t {\nport: int\nnext: int @default(self.port + 1)\n| «1¦2» | |\n}",
            &["t[0].port 1 2 @ -m:4 +m:4", "t[0].next 2 3 @ -m:4 +m:4"],
        ),
        (
            "schema \"s\" { m: map(string, { n: int @default(«1¦2») }) }\ns { m { a = {} } }",
            &["s.m.a.n 1 2 @ -m:1 +m:1"],
        ),
        (
            "@sensitive let k = \"«a¦b»\"\nlet f = (at: { key: string @default(upper(k)) }) => at\nr = \"${json_encode(f({}))}\"",
            &["r '<sensitive>' '<sensitive>' @ -m:1 +m:1"],
        ),
    ]);
}

#[test]
fn a_block_that_another_of_many_queries_finds_is_traced_to_the_field_that_they_compare() {
    let both =
        "s a {\nteam = «5¦6»\n}\nfor t in range(0, COUNT) {\n@override\nquery(s | .team == t) { \"k${t}\" = 1 } }";
    let [few, many] = ["8", "80"].map(|count| summary(compare(&both.replace("COUNT", count))));
    assert_eq!(many, few);
    assert!(many.len() == 3 && many.iter().all(|change| change.ends_with("@ -m:2 +m:2")), "{many:?}");
}
