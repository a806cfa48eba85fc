//! Depth is bounded and length is not, on the smallest stack that the core works on in place.

use std::sync::Arc;

use wcl::{Document, ParseOptions, Value};

use crate::conformance::rendered;

const STACK_BYTES: usize = 496 * 1024;
/// A little under the limit, as what stands around a construct counts too.
const ALLOWED: usize = 195;
const LONG: usize = 100_000;

fn on_small_stack(work: impl FnOnce() + Send) {
    let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| builder.spawn_scoped(scope, work).unwrap().join().unwrap());
}

/// `line` this many times, with its number for `§` and the next one for `¶`.
pub fn numbered(times: usize, line: &str) -> String {
    (0..times).map(|number| line.replace('§', &number.to_string()).replace('¶', &(number + 1).to_string())).collect()
}

/// Evaluates `source`, and reads the result in every way.
fn evaluate(source: &str) -> Document {
    let options = ParseOptions { max_loop_depth: u64::MAX, max_macro_depth: 1000, ..ParseOptions::default() };
    let document = wcl::parse(source, options);
    let (values, blocks) =
        (Value::from(document.partial_values.clone()), document.checked().map(Document::blocks).unwrap_or_default());
    assert_eq!(values.as_map(), Some(&*document.partial_values));
    assert_eq!(blocks.clone(), blocks);
    assert!(document.partial_values.to_json().starts_with('{') && format!("{values:?}{blocks:?}").starts_with("Map"));
    if !document.has_errors() {
        document.query("*").unwrap();
        document.values.keys().take(1).for_each(|name| drop(document.explain(name).unwrap().to_string()));
    }
    document
}

fn assert_too_deep(source: &str, what: &str) {
    let document = evaluate(source);
    let codes: Vec<&str> = document.errors().iter().map(|error| error.code).collect();
    assert_eq!(codes, ["E110"], "{what}: {}", rendered(&document));
    assert!(document.errors()[0].message.contains("200 levels"), "{what}");
}

/// What stands before, opens each level, is innermost, closes each level, and stands after.
const CONSTRUCTS: &[[&str; 5]] = &[
    ["x = ", "[", "1", "]", ""],
    ["x = ", "{ a = ", "1", " }", ""],
    ["x = ", "{ [", "\"a\"", "] = \"a\" }.a", ""],
    ["x = ", "[...", "[1]", "]", ""],
    ["x = ", "{ a = 1, ...", "null", " }", ""],
    ["x = ", "(null ?? ", "1", ")", ""],
    ["x = [", "for i in [1] { ", "i", " }", "]"],
    ["x = [", "for i, j in [1] { j, ", "i", " }", "]"],
    ["x = { ", "if true { ", "a = 1", " }", " }"],
    ["x = [", "if false { 0 } else { ", "1", " }", "]"],
    ["x = ", "(", "1", ")", ""],
    ["x = ", "(1 + ", "1", ")", ""],
    ["x = ", "!", "true", "", ""],
    ["x = ", "- ", "1.5", "", ""],
    ["x = ", "abs(", "1", ")", ""],
    ["x = ", "(1).max(", "1", ")", ""],
    ["let l = [0]\nx = ", "l[", "0", "]", ""],
    ["x = ", "\"${", "1", "}\"", ""],
    ["x = ", "true ? ", "1", " : 0", ""],
    ["x = ", "if true { ", "1", " } else { 0 }", ""],
    ["let _f = ", "a => ", "1", "", ""],
    ["n b { v = 1 }\nx = ", "ref(", "\"b\"", ")", ""],
    ["n b { v = 1 }\nx = ", "query(n | .v == ", "1", ")", ""],
    ["", "n { ", "v = 1", " }", ""],
    ["", "n b { ", "v = 1", " }", ""],
    ["", "partial n b { ", "v = 1", " }", ""],
    ["", "for i in [1] { ", "v = i", " }", ""],
    ["", "if true { ", "let v = 1", " }", "\nx = v"],
    ["", "if false {} else { ", "v = 1", " }", ""],
    ["macro @m() { ", "when true { ", "set { v = 1 }", " }", " }\n@m() n {}"],
    ["macro @m() { ", "update n { ", "set { v = 1 }", " }", " }\n@m() n { n { n {} } }"],
    ["schema \"n\" { v: ", "list(", "int", ")", " }\nn { v = [[]] }"],
    ["schema \"n\" { v: ", "union(null, ", "int", ")", " }\nn { v = 1 }"],
    ["schema \"n\" { v: ", "map(string, ", "int", ")", " }\nn { v = {} }"],
];

fn nest([before, open, middle, close, after]: [&str; 5], depth: usize) -> String {
    [before, &open.repeat(depth), middle, &close.repeat(depth), after].concat()
}

#[test]
fn text_nests_up_to_the_limit() {
    on_small_stack(|| {
        for &construct in CONSTRUCTS {
            let source = nest(construct, ALLOWED);
            let document = evaluate(&source);
            assert!(!document.has_errors(), "{construct:?}: {}", rendered(&document));
            assert_eq!(evaluate(&wcl::format(&source).unwrap()).to_json(), document.to_json(), "{construct:?}");
        }
    });
}

#[test]
fn deeper_text_is_refused() {
    on_small_stack(|| {
        for (&construct, depth) in CONSTRUCTS.iter().flat_map(|construct| [(construct, 250), (construct, LONG)]) {
            let source = nest(construct, depth);
            assert_too_deep(&source, construct[1]);
            assert!(wcl::format(&source).unwrap_err().to_string().contains("E110"), "{construct:?}");
        }
    });
}

/// These take several levels or frames at a time, so the limit comes sooner; at no depth may the stack run out.
#[test]
fn mixed_text_works_or_is_refused() {
    let constructs = [
        ["x = ", "false || true && true == 1 < 1 + 1 * to_int(", "true", ")", ""],
        ["x = ", "(a => { let b = ", "1", " b })(1)", ""],
        ["x = ", "map([1], a => \"${", "1", "}\")", ""],
        ["x = ", "<<E\n${", "1", "}\nE\n", ""],
        ["", "@doc(\"a\") n { for i in [1] { if true { ", "v = 1", " } } }", ""],
        ["", "@example { ", "", " } n {}", ""],
        ["", "table t { a: any @example { ", "", " } }", ""],
        ["", "schema \"s\" { variant \"v\" { a: int @example { ", "", " } } }", ""],
        ["", "macro @m() { inject { ", "", " } }", ""],
        ["", "macro m() { ", "", " }", ""],
        ["", "validation \"v\" { ", "", " }", ""],
        ["a = 1 ", "/* ", "", " */", ""],
    ];
    on_small_stack(|| {
        for (construct, depth) in constructs.into_iter().flat_map(|it| [33, 49, 65, 99, 199, LONG].map(|n| (it, n))) {
            let source = nest(construct, depth);
            let document = evaluate(&source);
            assert!(wcl::format(&source).is_ok() || document.has_errors(), "{construct:?} at {depth}");
        }
    });
}

#[test]
fn values_nest_up_to_the_limit() {
    let uses = [
        "x = v",
        "x = v == v",
        "x = len(distinct([v, v]))",
        "x = \"${v}\"",
        "x = json_decode(json_encode(v))",
        "schema \"s\" { a: union(int, list(any), ref(\"s\")) }\ns { a = v }",
    ];
    on_small_stack(|| {
        for (wrap, used) in ["[inner]", "{ a = inner }"].into_iter().flat_map(|wrap| uses.map(|used| (wrap, used))) {
            let source = |depth: usize| format!("let v = reduce(range(0, {depth}), (inner, _) => {wrap}, 1)\n{used}");
            let document = evaluate(&source(ALLOWED));
            assert!(!document.has_errors(), "{used}: {}", rendered(&document));
            let document = evaluate(&source(LONG));
            assert!(document.has_errors() && document.errors().iter().all(|error| error.code == "E110"), "{used}");
        }
    });
}

#[test]
fn blocks_and_calls_nest_up_to_the_limit() {
    let sources: [fn(usize) -> String; 5] = [
        |depth| numbered(depth, "macro m§() { n b { m¶() } }\n") + &format!("macro m{depth}() {{}}\nm0()"),
        |depth| {
            numbered(depth, "macro @m§() { inject { @m¶() n b {} } }\n")
                + &format!("macro @m{depth}() {{}}\n@m0() n {{}}")
        },
        |depth| numbered(depth, "let f§ = a => f¶(a)\n") + &format!("let f{depth} = a => a\nx = f0(1)"),
        |depth| numbered(depth, "let f§ = a => map([a], f¶)[0]\n") + &format!("let f{depth} = abs\nx = f0(1)"),
        |depth| format!("let f = (g, n) => n == 0 ? 0 : g(g, n - 1)\nx = f(f, {depth})"),
    ];
    on_small_stack(|| {
        for source in sources {
            let document = evaluate(&source(ALLOWED));
            assert!(!document.has_errors(), "{}", rendered(&document));
            assert_too_deep(&source(5000), &source(1));
        }
        assert_too_deep("let w = f => f(f)\nx = w(w)", "a function applied to itself");
    });
}

#[test]
fn a_host_cannot_give_a_deep_value() {
    on_small_stack(|| {
        let deep = || (0..LONG).fold(Value::Null, |inner, _| Value::List(vec![inner]));
        let mut options = ParseOptions::default();
        options.variables.insert("v".into(), deep());
        options.functions.insert("f".into(), std::sync::Arc::new(move |_| Ok(deep())));
        let document = wcl::parse("x = v\ny = f()", options);
        let mut codes: Vec<&str> = document.errors().iter().map(|error| error.code).collect();
        codes.sort();
        assert_eq!(codes, ["E056", "E110"]);
    });
}

#[test]
fn the_deepest_pattern_compiles_in_the_deepest_value() {
    on_small_stack(|| {
        let source = |groups: usize| {
            let pattern = nest(["", "(", "a", ")", ""], groups);
            format!(
                "schema \"s\" {{ a: union(null, ref(\"s\")), b: string @optional @validate(pattern = \"{pattern}\") }}
                s {{ a = reduce(range(0, {ALLOWED}), (a, _) => {{ a = a }}, {{ a = null, b = \"a\" }}) }}"
            )
        };
        assert_eq!(rendered(&evaluate(&source(64))), "");
        assert!(evaluate(&source(5000)).errors().iter().any(|error| error.code == "E110"));
    });
}

#[test]
fn length_is_not_nesting() {
    let chains = [
        format!("x = 0{}", " + 1".repeat(LONG)),
        format!("x = len(\"\"{})", " + \"a\"".repeat(LONG)),
        format!("x = len([]{})", " + [1]".repeat(LONG)),
        format!("x = true{} ? {LONG} : 0", " && true".repeat(LONG)),
        format!("x = (-{LONG}){}", ".abs()".repeat(LONG)),
        format!("x = {}{LONG}", numbered(LONG, "false ? § : ")),
        format!("x = {}{{ {LONG} }}", numbered(LONG, "if false { § } else ")),
        format!("{}{{ x = {LONG} }}", numbered(LONG, "if false { x = § } else ")),
        format!("x = v0\n{}let v{LONG} = 0", numbered(LONG, "let v§ = v¶ + 1\n")),
        format!("if v0 > 0 {{ x = v0 }}\n{}v{LONG} = 0", numbered(LONG, "v§ = v¶ + 1\n")),
        format!("x = (v0 => {{\n{}v{LONG} }})(0)", numbered(LONG, "let v¶ = v§ + 1\n")),
        format!("x = b0.v\n{}n b{LONG} {{ v = 0 }}", numbered(LONG, "n b§ { v = ref(b¶).v + 1 }\n")),
        format!("if b0.v > 0 {{ x = b0.v }}\n{}n b{LONG} {{ v = 0 }}", numbered(LONG, "n b§ { v = n.b¶.v + 1 }\n")),
    ];
    on_small_stack(|| {
        for source in chains {
            let document = wcl::parse(&source, ParseOptions::default());
            assert_eq!(rendered(&document), "", "{source:.60}");
            assert_eq!(document.values["x"], Value::Int(LONG as i64), "{source:.60}");
            assert!(document.explain("x").is_ok() && wcl::format(&source).is_ok(), "{source:.60}");
        }
    });
}

/// Calls a function that reads the deepest documents, does the same again, and gives the innermost failure as text.
fn parse_without_end(depth: usize) -> Document {
    let again = move |_: &[Value]| {
        CONSTRUCTS.iter().for_each(|&construct| assert!(!evaluate(&nest(construct, ALLOWED)).has_errors()));
        let inner = parse_without_end(depth + 1);
        match inner.errors().first() {
            Some(error) => Ok(Value::from(format!("{depth}: {} {}", error.code, error.message))),
            None => Ok(inner.values["a"].clone()),
        }
    };
    let mut options = ParseOptions::default();
    options.functions.insert("again".into(), Arc::new(again));
    wcl::parse("a = again()", options)
}

#[test]
fn functions_that_parse_again_nest_up_to_the_limit() {
    on_small_stack(|| {
        // Neither a panic nor a refusal may leave a call counted.
        for _ in 0..2 {
            let mut options = ParseOptions::default();
            options.functions.insert("crash".into(), Arc::new(|_| panic!("out of order")));
            assert!(wcl::parse("a = crash()", options).has_errors());
            assert_eq!(
                parse_without_end(1).values["a"].as_str(),
                Some("8: E056 the host function `again` failed: host functions nest deeper than the limit of 8 calls")
            );
        }
    });
}
