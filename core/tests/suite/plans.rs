//! Plans change nothing but the cost: a document has the same values, diagnostics and answers with and without them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use wcl::{CancelToken, Document, Error, ParseOptions, Value};

use crate::conformance::{options_of, rendered};
use crate::{amended_blocks, cases, repeated_blocks};

pub fn with_plans_after(blocks: u32, source: &str, mut options: ParseOptions) -> Document {
    options.__tools.blocks_before_plans = Some(blocks);
    wcl::parse(source, options)
}

pub fn has_plans(document: &Document) -> bool {
    document.with_retained(|retained| retained.has_plans())
}

fn assert_same_both_ways(source: &str, options: &ParseOptions) -> bool {
    assert_same_with_plans_after(0, source, options)
}

/// It tells whether plans lasted to the end.
pub fn assert_same_with_plans_after(blocks: u32, source: &str, options: &ParseOptions) -> bool {
    let [general, planned] = [u32::MAX, blocks].map(|blocks| with_plans_after(blocks, source, options.clone()));
    let lasted = has_plans(&planned);
    assert!(!has_plans(&general));
    assert_eq!(rendered(&planned), rendered(&general), "{source}");
    assert_eq!(planned.partial_values.to_json(), general.partial_values.to_json(), "{source}");
    if lasted {
        let answers = |document: &Document| {
            let blocks = document.checked().map(Document::blocks);
            format!(
                "{:?}",
                (blocks, document.query("..* | .a"), document.explain("use#u5.a"), document.masked_values())
            )
        };
        assert_eq!(answers(&planned), answers(&general), "{source}");
    }
    lasted
}

#[test]
fn every_case_is_the_same() {
    let mut lasted = 0;
    for case in cases::all() {
        let (text, options) = (&case.files[0].1, options_of(&case));
        let importer = ParseOptions { file_name: Some("importer.wcl".into()), ..options.clone() };
        let instances = "import \"main.wcl\" as the_module\nfor n in range(0, 3) { the_module m${n} {} }";
        // What can stand only at the top level stays there, where the case has it first.
        let top =
            text.rfind("\n}\n").filter(|_| text.contains("schema ") || text.contains("macro ")).map_or(0, |at| at + 3);
        let in_loop =
            format!("{}for turn in range(0, 3) {{ the_block b${{turn}} {{\n{}\n}} }}", &text[..top], &text[top..]);
        lasted += usize::from(assert_same_both_ways(text, &options));
        lasted += usize::from(assert_same_both_ways(instances, &importer));
        lasted += usize::from(assert_same_both_ways(&in_loop, &options));
        let written: String = (0..3).map(|turn| format!("the_block b{turn} {{\n{}\n}}\n", &text[top..])).collect();
        lasted += usize::from(assert_same_both_ways(&(text[..top].to_owned() + &written), &options));
    }
    assert!(lasted > 1000, "plans lasted in only {lasted}");
}

#[test]
fn seeded_documents_are_the_same() {
    assert_same_for_seeds(repeated_blocks::document);
}

#[test]
fn seeded_documents_of_written_blocks_are_the_same() {
    assert_same_for_seeds(repeated_blocks::written_document);
}

#[test]
fn seeded_documents_of_amended_blocks_are_the_same() {
    assert_same_for_seeds(amended_blocks::document);
}

/// `WCL_SEEDS=0..100000` tries others.
fn assert_same_for_seeds(document: fn(u64) -> repeated_blocks::Files) {
    let seeds = std::env::var("WCL_SEEDS").unwrap_or("0..5000".to_owned());
    let [first, end] = <[&str; 2]>::from(seeds.split_once("..").unwrap()).map(|bound| bound.parse::<u64>().unwrap());
    let lasts = |&seed: &u64| {
        let (source, files) = document(seed);
        let others = || files.iter().map(|(name, text)| format!("--- file {name}\n{text}\n")).collect::<String>();
        let options = || ParseOptions { files: files.iter().cloned().collect(), ..Default::default() };
        std::panic::catch_unwind(|| assert_same_both_ways(&source, &options()))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{source}\n{}", others()))
    };
    let lasted = (first..end).filter(lasts).count() as u64;
    assert!(lasted > (end - first) / 3, "plans lasted in only {lasted} of {seeds}");
}

const MODULE: &str = "let name: string\nlet port: int = 80 @validate(min = 1)\n\
    validation \"v\" { check = port < 9000 }\nserver { url = \"${name}:${port}\" }";

/// The graph that a document keeps is counted, so this is no matter of timing.
#[test]
fn each_kind_of_block_gets_a_plan() {
    let each = |block: &str| format!("for i in range(0, 2000) {{ {block} }}\n");
    let written = |block: &dyn Fn(u32) -> String| (0..2000).map(|n| block(n) + "\n").collect::<String>();
    let body = "a = i, b = a + 1, inner { c = b, d = 1, e = 2 }";
    let block = |more: &str| each(&format!("use u${{i}} {{ {body}\n{more} }}"));
    for source in [
        block(""),
        block("if i % 2 == 0 { even = true } else { odd { n = i } }"),
        block("for n in range(0, i % 3) { port p${n + i} { n = n } }"),
        block("let f = x => x + i\nall = [1, 2].map(f), ...{ z = i }"),
        block("more(i)") + "macro more(n: int) { extra { n = n } }",
        block("") + &each("@override\nuse u${i} { a = a * 2, inner { d = i } }"),
        block("")
            + "schema \"use\" { a: float, b: float @validate(min = 0), c: float @default(self.a + 1), d: int @optional }",
        each("use u${i} { a = i, inner { c = a, d = 1, e = 2 } }")
            + &each("@override\nuse u${i} { b = b * 3, inner { remove [d] } }")
            + "@open\nschema \"use\" { b: int @default(2) }",
        block("") + "@override\nquery(use | .a > 900 | .inner.c != 1000) { a = a * 2, inner { d = 7 } }",
        block("p = ref(\"db${i % 2}\").n + ref(db0).n, port p${i} {}") + "x db0 { n = 1 }\nx db1 { n = 2 }",
        block("env = { k = i }") + &each("@override\nuse u${i} { env { k = k + 1, l = a } }"),
        block("m = inner.c + inner.d") + "total = sum(query(use | .inner.c)) + sum(query(use).map(u => u.inner.d))",
        each(&format!("@own()\nuse u${{i}} {{ {body} }}"))
            + "macro @own() { when self.has(\"a\") { inject { n = [self.id, self.b] } } }",
        block("mode = :on") + "symbol_set modes { :on }\n@open\nschema \"use\" { mode: symbol @symbol_set(\"modes\") }",
        block("") + "for u in query(use | .a > 5) {\n@override\nuse ${u.id} { b = 0 } }",
        block("next = ref(\"u${(i + 1) % 2000}\").a"),
        block("") + "total = sum(query(use | .a > 5 | .b)) + len(query(..use))",
        block("") + "@list(id = \"name\")\n@open\nschema \"use\" {}\nlet unused = 1",
        each(&format!("@tuned(i)\nuse u${{i}} {{ {body} }}")) + "macro @tuned(n) { when n > 9 { set { a = 0 } } }",
        each(&format!("partial use u${{i}} {{ {body} }}")) + &each("partial use u${i} { f = b }"),
        each("@extends(base)\nuse u${i} { a = i }") + "use base { a = 0, b = a + 1, inner { c = b } }",
        each("m u${i} { name = \"n${i}\", port = i + 1 }") + "import \"m.wcl\" as m",
        written(&|n| format!("use u{n} {{ a = {n}, b = \"t{n}${{a}}\", inner {{ c = b, d = [{n}], e = 2 }} }}")),
        written(&|n| format!("let n{n} = {n}\n@tuned(n{n})\npartial use u{n} {{ {} }}", body.replace("= i", "= 1")))
            + &written(&|n| format!("partial use u{n} {{ let t = n{n}, f = t, inner {{ g = 1 }} }}"))
            + "macro @tuned(n) { inject { x { y = n } } }",
        written(&|n| format!("use u{n} {{ a = upper(\"t{n}\"), x k{n} {{ b = a }}, y {{ z {{ c = [a, {n}] }} }} }}")),
        written(&|n| {
            format!("@tuned(1)\nuse u{n} {{ a = {n}, b = [ref(u{0}).a, u{0}.a], x k{n} {{ c = a }} }}", n / 2)
        }) + "macro @tuned(n) { inject { y { z = n } } }",
        each("@extends(base)\nuse u${i} { a = i }") + "@hidden\nuse base { a = 0, b = a + 1, inner { c = b } }",
        written(&|n| format!("m u{n} {{ name = \"n{n}\", port = {} }}", n + 1)) + "import \"m.wcl\" as m",
        written(&|n| format!("use u{n} {{ a = {n}, x k {{ b = a }}, y {{ z {{ c = a }} }} }}")) + "out = ref(u1999).a",
        (0..2000).map(|n| format!("use u{n} {{ more({n}) }}\n")).collect::<String>()
            + "macro more(i) { x { y { z { a = i, b = a } } w { c = 1 } v { d = i } u { e = 1 } t { f = i } } }",
    ] {
        let options = ParseOptions { files: [("m.wcl".to_owned(), MODULE.to_owned())].into(), ..Default::default() };
        let (general, planned) = (with_plans_after(u32::MAX, &source, options.clone()), wcl::parse(&source, options));
        assert_eq!(planned.to_json(), general.to_json(), "{source:.400}");
        let [general, planned] = [general, planned].map(|it| wcl::__private::bindings::memory_of(&it));
        assert!(planned * 4 < general * 3, "{planned} against {general} bytes: {source:.400}");
    }
}

#[test]
fn a_late_block_that_finds_something_else_is_not_held_to_the_plan() {
    let each = |block: &str| format!("x a {{ n = 1 }}\nx k5 {{ n = 2 }}\nfor i in range(0, 8) {{ {block} }}\n");
    let with_child = (0..8).map(|n| format!("partial use u{n} {{ y k{n} {{ n = 3 }} }}\n")).collect::<String>();
    for source in [
        each("use u${i} { v = ref(\"k5\").n, y k${i} { n = 3 } }"),
        each("use u${i} { v = ref(i > 4 ? \"b\" : \"a\").n, y b { n = 3 } }") + "x b { n = 4 }",
        each("for a in [i > 4 ? \"k5\" : \"a\"] { use u${i} { v = ref(a).n } }"),
        each("partial use u${i} { v = ref(\"k5\").n }") + &with_child,
        each("use u${i} { y { c = 4 }\n@override\nquery(y | .c > i) { d = 1 } }"),
        each("use u${i} { y { c = [4] }\n@override\nquery(y | .c == [i]) { d = 1 } }"),
        each("use u${i} { r = { s = 1 } }\n@override\nuse u${i} { @schema(\"few\")\nr { s = i > 4 ? null : i } }")
            + "schema \"few\" { s: int @optional }",
        each("use u${i} { n = i }") + "for q in range(5, 45) {\n@override\nquery(use | .n == q) { m = q } }",
        each("use u${i} { n = i }") + "for q in range(5, 145) {\n@override\nquery(use | .n == q) { m = q } }",
        each("use u${i} { n = i }") + "@hidden\n@override\nquery(use | .n > 2) {}",
        each("use u${i} { r = { s = 0.5 } }\n@override\nuse u${i} { r { t = i } }")
            + "schema \"use\" { r: map(string, float) }",
        each("use u${i} { y k { c = i }, y l { c { d = i } } }") + "out = query(use).map(u => type_of(u.y.l.c))",
        each("use u${i} { @hidden\ny k { c = i }, y l { c { d = i } } }")
            + "out = query(use).map(u => type_of(u.y.l.c))",
        each("use u${i} { y { c = first } }") + "let first = ref(a)\nout = query(use).map(u => type_of(u.y.c))",
        each("use u${i} { m = :half }")
            + "symbol_set s { :half = \"1/2\" }\nschema \"use\" { m: symbol @symbol_set(\"s\") }\nout = query(use | .m == :half | .id)",
        each("@ask(i)\nuse u${i} { n = i, if n > 5 { b = 1 } }")
            + "macro @ask(i) { set { n = 0 } inject { v = i > 4 && self.has(\"b\") } }",
    ] {
        assert!(!wcl::parse(&source, ParseOptions::default()).has_errors(), "{source}");
        assert_same_both_ways(&source, &ParseOptions::default());
    }
    for source in [
        each("use u${i} { if (i > 5 ? y.c : 0) > 9 { n = 1 }, y { c = n } }") + "n = 0",
        each("@drop()\nuse u${i} { y ${i == 6 ? \"a b\" : \"k\"} {} }")
            + "macro @drop() { when self.has(\"y\") { remove [y] } }",
    ] {
        assert!(wcl::parse(&source, ParseOptions::default()).has_errors(), "{source}");
        assert_same_both_ways(&source, &ParseOptions::default());
    }
}

#[test]
fn a_field_that_a_header_reads_is_the_one_that_the_block_has() {
    let fields =
        ["k = i", "k = far", "k = f(i)", "k = i.f()", "k = [i, 1]", "k = null", "k = 2", "k = ref(\"far\")", ""];
    let rivals = [
        "",
        "far = 7",
        "let far = 8",
        "if i > 1 { let far = 9 }",
        "far { n = 1 }",
        "x far {}",
        "x ${[\"far\"][0]} {}",
        "let f = n => 0",
        "let i = 5",
        "if i > 1 { k = 3 }",
        "...{ k = 4 }",
        "give()",
        "k { n = 1 }",
    ];
    let around = [
        "let far = 1",
        "y far {}",
        "y ${[\"far\"][0]} {}",
        "let far = 1\n@open\nschema \"use\" { k: float @default(6), far: int @default(2) }",
        "let far = 1\n@open\nschema \"use\" { k: any @default([1]) @optional }",
        "let far = 1\n@open\nschema \"use\" { k: string @inline(0) }",
        "let far = 1\n@open\n@list(id = \"k\")\nschema \"use\" {}",
        "let far = 1\n@override\nuse u2 { k = 10 }",
        "let far = 1\n@override\nuse u2 { far = 11 }",
        "let far = 1\n@override\nuse u2 { ...{ k = 12 } }",
        "let far = 1\n@override\nquery(* | has(.z)) { remove [k] }",
        "let far = 1\n@override\n@schema(\"more\")\nuse u2 {}\n@open\nschema \"more\" { k: any @default(13) }",
        "let far = 1\n@open\n@tagged(\"z\")\nschema \"use\" { z: any\nvariant \"a\" { k: int @default(16) }\nvariant \"b\" {} }",
        "let far = 1\npartial use u2 { k = 14 }",
    ];
    let end = "let f = n => n + 1\nmacro give() { k = 5 }\n\
               for u in query(use | has(.k)) { for k in [u.k] { found ${u.id} { k = k, type = type_of(k) } } }";
    let mut lasted = 0;
    for (field, rival) in fields.iter().flat_map(|field| rivals.iter().map(move |rival| (field, rival))) {
        for (outside, start) in around.iter().flat_map(|it| ["", "partial ", "@set()\n"].map(|start| (it, start))) {
            let block = format!("{start}use u${{i}} {{ z = \"b\"\n{field}\n{rival}\nlast {{}} }}");
            let source =
                format!("macro @set() {{ set {{ k = 15 }} }}\nfor i in range(0, 4) {{ {block} }}\n{outside}\n{end}");
            lasted += usize::from(assert_same_both_ways(&source, &ParseOptions::default()));
        }
    }
    assert!(lasted > 500, "plans lasted in only {lasted}");
    for (block, field) in [("use u${i} 1 2 {}", "_args"), ("use u${i} \"t${i}\"", "content")] {
        let schema = if field == "content" { "schema \"use\" { content: string @text }" } else { "" };
        let source =
            format!("{schema}\nfor i in range(0, 4) {{ {block} }}\nfor v in query(use | .{field}) {{ x {{ v = v }} }}");
        assert_eq!(
            wcl::parse(&source, ParseOptions::default()).checked().unwrap().values["x"].as_list().unwrap().len(),
            4
        );
        assert_same_both_ways(&source, &ParseOptions::default());
    }
}

#[test]
fn a_secret_that_only_a_planned_block_reads_is_masked() {
    let start = "@sensitive\nlet token = \"hunter2-hunter2\"\nlet plain = \"open\"\n";
    let written =
        |n| format!("use u{n} {{ a = \"{n}${{{}}}\", x {{ b = [a] }} }}\n", if n == 190 { "token" } else { "plain" });
    for blocks in [
        (0..200).map(written).collect(),
        "for i in range(0, 200) { use u${i} { a = \"${i}${i == 190 ? token : plain}\", x { b = [a] } } }".to_owned(),
    ] {
        let document = wcl::parse(&format!("{start}{blocks}"), ParseOptions::default());
        assert!(has_plans(&document) && document.to_json().contains("190hunter2"));
        let masked = format!("{:?}", document.masked_values().unwrap());
        assert!(!masked.contains("hunter2") && masked.contains("189open"), "{masked}");
        let failing = format!("{start}{blocks}\nn = to_int(ref(\"u190\").x.b[0])");
        let failed = wcl::parse(&failing, ParseOptions::default());
        assert!(failed.has_errors() && !rendered(&failed).contains("hunter2"), "{}", rendered(&failed));
    }
}

const MANY: &str = "for i in range(0, 200) { use u${i} { a = VALUE } }";

#[test]
fn a_host_function_is_called_once_for_each_block_even_after_a_fault() {
    let calls = Arc::new(AtomicUsize::new(0));
    let (mut options, counter) = (ParseOptions::default(), calls.clone());
    options
        .functions
        .insert("next".into(), Arc::new(move |_| Ok(Value::Int(counter.fetch_add(1, Ordering::Relaxed) as i64))));
    let document = wcl::parse(&MANY.replace("VALUE", "[next(), 1 / (i - 150)]"), options);
    assert_eq!((document.errors().len(), calls.load(Ordering::Relaxed)), (1, 200));
}

#[test]
fn later_answers_use_the_files_as_they_were_read() {
    let folder = tempfile::tempdir().unwrap();
    let (main, data) = (folder.path().join("main.wcl"), folder.path().join("data.json"));
    std::fs::write(&main, MANY.replace("VALUE", "import_data(\"data.json\").n + i + offset")).unwrap();
    std::fs::write(&data, "{\"n\": 1000}").unwrap();
    let options = ParseOptions { variables: [("offset".to_owned(), Value::Int(1))].into(), ..Default::default() };
    let document = wcl::parse_file(&main, options).unwrap();
    assert!(has_plans(&document));
    std::fs::remove_file(&data).unwrap();
    assert_eq!(document.evaluate("use.u199.a").unwrap(), Value::Int(1200));
    assert_eq!(document.blocks()[199].attributes["a"], Value::Int(1200));
}

#[test]
fn a_cancelled_question_leaves_the_next_one_its_answer() {
    let (document, token) = (wcl::parse(&MANY.replace("VALUE", "i"), ParseOptions::default()), CancelToken::new());
    token.cancel();
    assert!(matches!(document.cancellable(&token).query("use | .a"), Err(Error::Cancelled)));
    assert!(matches!(document.cancellable(&token).blocks(None), Err(Error::Cancelled)));
    assert_eq!(document.blocks().len(), 200);
    assert_eq!(document.query("use | .a == 199 | .a").unwrap(), Value::List(vec![Value::Int(199)]));
}

/// A few blocks wait, but too few for a plan.
#[test]
fn a_question_gets_its_own_fault_however_many_blocks_there_are() {
    for count in 60..72 {
        let source = MANY.replace("200", &count.to_string()).replace("VALUE", "i");
        let document = wcl::parse(&source, ParseOptions::default());
        let fault = document.evaluate("[1 / 0, ref(u5).nothing]").unwrap_err().to_string();
        assert!(fault.contains("by zero") && fault.contains("`nothing`"), "{count}: {fault}");
    }
}

#[test]
fn the_keys_and_maps_of_an_evaluation_in_vain_count_for_nothing_in_the_next() {
    let source = r#"
        for i in range(0, 5) { use u${i} { a = i } }
        grown = reduce(range(0, 1000), given, (all, n) => { ...all, "k${n}" = n })
        records = map(range(0, 1000), n => { "r${n}" = n })
        fault = len(grown) / (len(records) - 1000)
    "#;
    let mut options = ParseOptions::default();
    options.variables.insert("given".into(), Value::Map((0..20).map(|n| (format!("g{n}"), Value::Int(n))).collect()));
    assert!(rendered(&wcl::parse(source, options.clone())).contains("by zero"));
    for share in 1..=40 {
        assert_same_both_ways(source, &ParseOptions { max_steps: share * 6000, ..options.clone() });
        assert_same_both_ways(source, &ParseOptions { max_memory: share * 12_000, ..options.clone() });
    }
}

#[test]
fn a_limit_is_reported_where_it_is_without_plans() {
    let source = "for i in range(0, 300) { use u${i} { for n in range(0, 20) { x { a = \"${n + i}\" } } } }";
    for options in [
        ParseOptions { max_steps: 300_000, ..Default::default() },
        ParseOptions { max_iterations: 5000, ..Default::default() },
        ParseOptions { max_memory: 1 << 20, ..Default::default() },
    ] {
        assert!(wcl::parse(source, options.clone()).has_errors());
        assert_same_both_ways(source, &options);
    }
}
