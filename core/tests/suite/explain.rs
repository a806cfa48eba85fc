//! `Document::explain`

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use wcl::{Explanation, ParseOptions, Value};

fn explain(files: &[(&str, &str)], path: &str) -> Explanation {
    let mut options = ParseOptions { file_name: Some("main.wcl".into()), ..ParseOptions::default() };
    options.files = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
    let document = wcl::parse(files[0].1, options);
    assert!(!document.has_errors(), "{:?}", document.diagnostics);
    document.explain(path).unwrap()
}

/// Each step as `kind label`, from the root down.
fn steps(tree: &Explanation) -> Vec<String> {
    [format!("{} {}", tree.kind, tree.label)].into_iter().chain(tree.children.iter().flat_map(steps)).collect()
}

#[test]
fn follows_a_value_through_imports_loops_and_macros() {
    let main = "import \"lib.wcl\"\nfor n in [1, 2] { m(n) }";
    let tree =
        explain(&[("main.wcl", main), ("lib.wcl", "let base = 10\nmacro m(k) { s s${k} { p = base + k } }")], "s#s2.p");
    assert_eq!((tree.value.clone(), tree.file.as_deref(), tree.line), (Some(Value::Int(12)), Some("lib.wcl"), 2));
    let expected = [
        "attribute s#s2.p",
        "let base",
        "import lib.wcl",
        "argument k",
        "loop variable n",
        "list of the loop",
        "macro m",
        "loop iteration 2",
    ];
    assert_eq!(steps(&tree), expected);
}

#[test]
fn shows_what_was_overridden() {
    let partial = "partial a x { v = 1 }\n@merge_strategy(\"last_wins\")\npartial a x { v = 2 }";
    let tree = explain(&[("main.wcl", partial)], "a#x.v");
    assert_eq!(steps(&tree), ["attribute a#x.v", "overridden v", "fragment 2 of 2 of a#x"]);
    assert_eq!((tree.children[0].expression.as_deref(), tree.children[0].line), (Some("1"), 1));

    let set = "macro @m() { set { v = 2 } }\nlet on = true\nif on { @m\na { v = 1 } }";
    assert_eq!(
        steps(&explain(&[("main.wcl", set)], "a.v")),
        ["attribute a.v", "overridden v", "macro @m", "condition holds", "let on"]
    );
}

#[test]
fn shows_only_the_side_that_was_taken() {
    let tree = explain(&[("main.wcl", "let a = 1\nlet b = 2\nlet f = x => x + b\nv = false ? a : f(1)")], "v");
    assert_eq!(steps(&tree), ["attribute v", "let f", "let b"]);
}

#[test]
fn points_at_the_cell_of_a_csv_file() {
    let main = "schema \"r\" { n: int }\ntable t : r = import_table(\"t.csv\")";
    let tree = explain(&[("main.wcl", main), ("t.csv", "n\n1\n2\n")], "t[1].n");
    assert_eq!((tree.value, tree.file.as_deref(), tree.line), (Some(Value::Int(2)), Some("t.csv"), 3));
}

#[test]
fn masks_secrets_wherever_they_go() {
    let source = "let pin = \"xq7\"\nhost = \"db.internal\"\ndb a { url = \"${host}/${pin}\" @sensitive }\n\
                  loud = upper(a.url)\nwhole = ref(a)\nlet held = [ref(a)]\ncount = len(held)";
    for path in ["db#a.url", "db#a", "db", "loud", "whole", "whole.url", "count", "pin"] {
        let tree = explain(&[("main.wcl", source)], path);
        let everything = format!("{tree:?}{tree}").to_lowercase();
        assert!(!everything.contains("xq7"), "{path}: {tree}");
    }
    assert_eq!(explain(&[("main.wcl", source)], "host").value, Some("db.internal".into()));
}

#[test]
fn does_not_call_the_host_again() {
    let calls = Arc::new(AtomicI64::new(0));
    let (mut options, counter) = (ParseOptions::default(), calls.clone());
    options.functions.insert("next".into(), Arc::new(move |_| Ok(Value::Int(counter.fetch_add(1, Ordering::SeqCst)))));
    let document = wcl::parse("let a = 1\nlet b = 2\nv = next() == 0 && next() == 1 ? a : b", options);
    assert_eq!(steps(&document.explain("v").unwrap()), ["attribute v", "let a"]);
    assert_eq!(calls.load(Ordering::SeqCst), 2);
}

#[test]
fn a_long_chain_is_cut_and_says_so() {
    let source: String =
        (0..5000).map(|n| format!("v{n} = v{} + 1\n", n + 1)).chain(["v5000 = 0".to_owned()]).collect();
    let steps = steps(&explain(&[("main.wcl", &source)], "v0"));
    assert_eq!(steps.len(), 42);
    assert!(steps[41].starts_with("more"));
}

#[test]
fn every_output_value_of_every_case_is_explained() {
    fn paths(value: &Value, path: String, found: &mut Vec<(String, Value)>) {
        match value {
            Value::Map(entries) => entries.iter().for_each(|(key, entry)| {
                let key = wcl::__private::bindings::to_json(wcl::__private::bindings::View::Str(key));
                paths(entry, format!("{path}[{key}]"), found);
            }),
            Value::List(list) => {
                list.iter().enumerate().for_each(|(at, element)| paths(element, format!("{path}[{at}]"), found))
            }
            _ => found.push((path, value.clone())),
        }
    }
    for case in crate::cases::all() {
        let (document, mut found) = (crate::conformance::evaluate(&case), Vec::new());
        paths(&document.partial_values.clone().into(), String::new(), &mut found);
        for (path, value) in found.into_iter().filter(|_| !document.has_errors()) {
            let tree = document.explain(&path).unwrap_or_else(|error| panic!("{} {path}: {error}", case.name));
            assert!(tree.sensitive || tree.value == Some(value), "{} {path}: {tree}", case.name);
        }
    }
}

#[test]
fn a_mistyped_secret_is_in_no_explanation_or_dump() {
    use wcl::__private::tools::Syntax;
    use wcl_tooling::{Dump, dump};
    let uses = "url = \"u:${db.password}\"\nport = 8080\n";
    let schema = "schema \"db\" { password: any @sensitive }\n";
    for value in
        ["hunter2", "\"a${hunter2}\"", "\"hunter2\"", "x.hunter2", "x-hunter2", "hunter2(1)", "raw", "1@hunter2"]
    {
        let source = format!("{schema}let raw = hunter2\ndb {{ password = {value} }}\n{uses}");
        let source = if value == "raw" { source } else { source.replace("let raw = hunter2\n", "") };
        let document = wcl::parse(&source, wcl::ParseOptions::default());
        let dumps =
            [Dump::Syntax, Dump::Resolved, Dump::Scopes, Dump::Dependencies].map(|view| dump(&document, view).unwrap());
        let outline = Syntax::parse("a", source.clone()).outline();
        assert!(outline.contains("8080") && dumps[0].contains("8080"), "{outline}");
        let explanations = ["db", "db.password", "url"].map(|path| format!("{:?}", document.explain(path).unwrap()));
        for shown in dumps.iter().chain(&explanations).chain([&outline]) {
            assert!(!shown.contains("hunter"), "{source}\n{shown}");
        }
    }
}

#[test]
fn each_replaced_value_is_shown_once_with_its_place() {
    let mut options = wcl::ParseOptions::default();
    options.files.insert("base.wcl".into(), "let env = \"dev\"\napp web { n = 1 + 1, m = 2 + 2, host = env }".into());
    let source = "import \"base.wcl\"\n@override\nlet env = \"prod\"\n@override\napp web { n = n * 3, m = 5 }";
    let document = wcl::parse(source, options);
    let shown = |path: &str| document.explain(path).unwrap().to_string();
    assert_eq!(shown("app#web.n").matches("= 2  from `1 + 1`  (base.wcl:2:11)").count(), 1, "{}", shown("app#web.n"));
    assert!(!shown("app#web.n").contains("overridden"), "{}", shown("app#web.n"));
    assert!(shown("app#web.m").contains("overridden m  from `2 + 2`  (base.wcl:2:22)"), "{}", shown("app#web.m"));
    assert!(shown("app#web.m").contains("override of app#web  (<input>:5:1)"), "{}", shown("app#web.m"));
    assert!(
        shown("app#web.host").contains("overridden env  from `\"dev\"`  (base.wcl:1:5)"),
        "{}",
        shown("app#web.host")
    );
}

const CHART: (&str, &str) = (
    "chart.wcl",
    "let n: int = 1\nlet image: { repo: string @default(\"r\"), tag: string @default(\"1\"), full: string @default(self.repo + self.tag) }\nsize = n",
);

#[test]
fn an_input_leads_to_the_instance_and_then_to_its_default() {
    let main = ("main.wcl", "import \"chart.wcl\" as chart\nchart a { n = 2 }\nchart b {}");
    let tree = explain(&[main, CHART], "chart.a.size");
    let wanted = ["attribute chart#a.size", "input n", "attribute chart#a.n", "instance chart#a", "overridden n"];
    assert_eq!(steps(&tree), wanted);
    let places: Vec<_> = tree.children[0].children.iter().map(|step| (step.file.as_deref(), step.line)).collect();
    assert_eq!(places, [(Some("main.wcl"), 2), (Some("chart.wcl"), 1)]);
    assert_eq!(steps(&explain(&[main, CHART], "chart.b.n")), ["input n", "instance chart#b"]);
}

#[test]
fn a_key_leads_past_the_amendments_that_leave_it_alone() {
    let main = "import \"chart.wcl\" as chart\nchart a { image { tag = \"2\" } }\n@override\nchart a { image { repo = \"s\" } }";
    let tree = explain(&[("main.wcl", main), CHART], "chart.a.image.tag");
    let tag = ["attribute chart#a.image.tag", "overridden tag", "amendment of chart#a.image", "instance chart#a"];
    assert_eq!((tree.line, steps(&tree)[1].as_str()), (2, "input image"));
    assert_eq!(steps(&tree)[2..], tag);
    let computed = steps(&explain(&[("main.wcl", main), CHART], "chart.a.image.full"));
    assert_eq!(computed[2..5], ["default full", "map self", "attribute chart#a.image.repo"]);
    assert!(computed.iter().any(|step| step == tag[0]), "{computed:?}");
}

#[test]
fn names_the_base_and_the_query() {
    let main = "s base { n = 1, m = n }\n@extends(base)\ns web { n = 2 }\n@override\nquery(s | .n == 2) { m = m + 1 }";
    let tree = explain(&[("main.wcl", main)], "s.web.m");
    let inherited = ["attribute s#web.m", "attribute s#web.n", "overridden n", "extension s#web of s#base"];
    assert_eq!(steps(&tree)[1..], [&inherited[..], &["base s#base of s#web", "override of s#web"]].concat());
    assert_eq!(tree.children[1].expression.as_deref(), Some("query(s | .n == 2)"));
}
