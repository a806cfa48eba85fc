//! `wcl explain` and `wcl inspect`

use crate::support::Sandbox;

const SOURCE: &str = "let base = 80\nsvc a {\n  port = base + 1\n  key = \"hunter2\" @sensitive\n}\n";

fn run(arguments: &[&str]) -> crate::support::Run {
    Sandbox::with(&[("main.wcl", SOURCE), ("bad.wcl", "x = nowhere\n"), ("broken.wcl", "x = [\n")]).run(arguments)
}

#[test]
fn explains_as_text_and_as_data() {
    let text = "attribute svc#a.port = 81  from `base + 1`  (main.wcl:3:3)\n└─ let base = 80  (main.wcl:1:5)\n";
    assert_eq!(run(&["explain", "main.wcl", "svc#a.port"]).success(), text);
    let json = run(&["explain", "main.wcl", "svc.a.port", "--format", "json", "--var", "base=1"]).success();
    let tree = wcl::__private::bindings::read_json(&json).unwrap();
    assert_eq!(tree["value"].as_int(), Some(2));
    assert_eq!(tree["children"][0]["children"][0]["kind"].as_str(), Some("variable"));
}

#[test]
fn a_wrong_path_is_bad_usage_and_a_wrong_document_is_not() {
    run(&["explain", "main.wcl", "svc#a.prot"]).failure(2, "did you mean `port`?");
    run(&["explain", "main.wcl", "svc#a..port"]).failure(2, "is not a path");
    run(&["explain", "bad.wcl", "x"]).failure(1, "E040");
}

#[test]
fn inspects_each_view() {
    assert_eq!(run(&["inspect", "main.wcl"]).success(), "svc \"a\" {\n  port = 81\n  key = <sensitive>\n}\n");
    assert_eq!(run(&["inspect", "main.wcl", "--deps"]).success(), "svc#a.port -> base\n");
    let scopes = run(&["inspect", "main.wcl", "--scopes"]).success();
    assert!(
        scopes.contains("  let base  (main.wcl:1)\n  svc#a  (main.wcl:2)\n    attribute port  (main.wcl:3)\n"),
        "{scopes}"
    );
    let both = run(&["inspect", "main.wcl", "--ast", "--deps"]).success();
    assert!(both.starts_with("# syntax tree\nlet base  1:1\n") && both.contains("\n# dependencies\n"), "{both}");
}

#[test]
fn the_resolved_form_marks_what_is_hidden() {
    let source = "@hidden\n\"a-b\" x { ...{ n = 1 } }\n@hidden\nm = [x.n]\n@hidden\nkey = \"hunter2\" @sensitive";
    let wanted = "@hidden \"a-b\" \"x\" {\n  n = 1\n}\n@hidden m = [1]\n@hidden key = <sensitive>\n";
    assert_eq!(Sandbox::with(&[]).pipe(&["inspect", "-"], source).success(), wanted);
}

#[test]
fn the_tree_needs_only_valid_syntax() {
    assert_eq!(run(&["inspect", "bad.wcl", "--ast"]).success(), "attribute x  1:1\n  name nowhere  1:5\n");
    run(&["inspect", "broken.wcl", "--ast"]).failure(1, "E002");
}

#[test]
fn inspect_tells_instances_apart() {
    let main = "import \"c.wcl\" as c\nc a { n = 2 }\n@extends(a)\nc b {}";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("c.wcl", "let n: int\nsize = n")]);
    let text = sandbox.run(&["inspect", "main.wcl", "--scopes", "--deps"]).success();
    let wanted = ["c#b extends c#a  (main.wcl:4)\n", "input n  (main.wcl:2)\n", "c#b.size -> n in c#b\n"];
    assert!(wanted.iter().all(|line| text.contains(line)), "{text}");
}
