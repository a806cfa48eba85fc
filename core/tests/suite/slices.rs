//! A `range` that goes through a chain in slices gives what the whole list does.

use wcl::{ParseOptions, Value};

use crate::plans::{assert_same_with_plans_after, has_plans, with_plans_after};

const RANGES: &[&str] = &[
    "range(0, 0)",
    "range(0, 4096)",
    "range(0, 4097)",
    "range(-5, 13000)",
    "range(13000, 0)",
    "range(30001, -7, -3)",
    "range(9223372036854760000, 9223372036854775807)",
    "range(-9223372036854775807, 9223372036854775807, 1000000000000000)",
    "range(0, 10000, 0)",
    "range(0, \"ten\")",
    "range(0, 1000000000000)",
];

/// `§` is the list.
const STAGES: &[&str] = &[
    "§",
    "§.filter(x => x % 3 != 0).map(x => x / 2 + offset)",
    "map(filter(§, x => x > 9000), abs)",
    "§.map(x => x % 5000 == 4999 ? x * 0.1 : x)",
    "§.map(x => \"n${x}\").filter(x => ends_with(x, \"7\"))",
    "§.map(x => x == 9000 ? 1 / 0 : x)",
    "§.map(x => len(range(0, x % 3).map(abs)) + later.n)",
];

const FOLDS: &[&str] = &[
    "sum(§)",
    "§.len()",
    "count(§, x => to_string(x) > \"5\")",
    "reduce(§, 0, (total, x) => (total * 31 + len(to_string(x))) % 1000003)",
    "§.reduce((total, x) => x, null)",
    "§.reduce(\"\", (total, x) => ends_with(to_string(x), \"777\") ? \"${total} ${x}\" : total)",
    "[§.reduce(0, (total, x) => abs)].map(found => type_of(found))",
    "[for n in [1, 2] { sum(§) + n }]",
];

#[test]
fn every_chain_gives_what_it_does_with_a_whole_list() {
    let outcome = |source: String, blocks_before_plans| {
        let source = format!("{source}\nlet offset = 1\nlater {{ n = offset }}");
        let document = with_plans_after(blocks_before_plans, &source, ParseOptions::default());
        let messages: Vec<String> = document.errors().iter().map(|error| error.message.clone()).collect();
        (messages, document.partial_values.to_json())
    };
    for (range, stages) in RANGES.iter().flat_map(|range| STAGES.iter().map(move |stages| (range, stages))) {
        let list = stages.replace('§', range);
        for fold in FOLDS {
            let through_let = format!("let list = {list}\nout = {}", fold.replace('§', "list"));
            let whole = outcome(through_let.clone(), u32::MAX);
            assert_eq!(outcome(format!("out = {}", fold.replace('§', &list)), 0), whole, "{fold} of {list}");
            assert_eq!(outcome(through_let, 0), whole, "{fold} of a `let` that holds {list}");
        }
    }
}

/// The range alone would take all but a little of the memory.
#[test]
fn only_a_slice_is_held_at_a_time() {
    let chain = "range(0, 100000).map(x => \"item number ${x}\")";
    let options = || ParseOptions { max_memory: 2 << 20, ..Default::default() };
    assert_eq!(wcl::parse(&format!("out = len({chain})"), options()).to_json(), "{\"out\":100000}");
    assert_eq!(wcl::parse(&format!("let all = {chain}\nout = len(all)"), options()).to_json(), "{\"out\":100000}");
    assert!(wcl::parse(&format!("let all = {chain}\nout = all[99999]"), options()).has_errors());
}

const LETS: &str = "let n = 5000\nlet all = range(0, n + 1)\nlet odd = all.filter(x => x % 2 == 1)\n";

#[test]
fn a_let_that_is_only_totalled_means_what_it_does_in_its_own_place() {
    for (more, is_spared) in [
        ("a = odd.map(x => x * 3).sum()\nb = len(odd)", true),
        ("a = sum(odd) / len(odd) + len(all)", true),
        (
            "let step = 2\nlet far = map(odd, x => x * step)\nuse u { let step = 3, a = sum(far.map(x => x + step)) }",
            true,
        ),
        ("let step = 2\nlet far = range(0, n).map(x => x * step)\nuse u { let step = 3, a = sum(far) + step }", true),
        ("use u { let all = 1, a = len(odd) + all }", false),
        ("let f = x => x + n\nuse u { let f2 = f, n = 1, a = odd.map(f2).reduce(0, (t, x) => t + x + n) }", true),
        ("for i in range(0, len(odd) / 1000) { use u${i} { a = i } }", true),
        ("a = len(odd)\nb = odd[7]", true),
        ("b = odd[7]\na = len(odd)", false),
        ("a = n > 9 ? 1 : len(odd)", false),
        ("a = len(odd)\nb = len(odd)\nc = len(odd)", false),
        ("use base { a = len(odd) }\n@extends(base)\nuse u1 {}\n@extends(base)\nuse u2 {}", true),
        ("let more = odd.map(x => x > n ? nothing : x)\na = len(more)", false),
        ("let more = odd.map(x => x > n ? a : x)\na = len(more)", false),
        ("let more = odd.map(x => x + a)\na = len(more)", false),
        ("let more = odd.map(x => \"${x > 9 ? null : x}\")\na = len(more)", false),
        ("let more: list(string) = odd.map(x => x)\na = len(more)", false),
        ("@validate(max = 1)\nlet more = odd.map(x => x)\na = len(more)", false),
        ("@sensitive\nlet key = 7\nlet more = odd.map(x => x * key)\na = 1 / (sum(more) * 0)", false),
        ("a = len(odd)\n@override\nlet odd = [1]", false),
        (
            "schema \"use\" { a: int, b: int, odd: any @default([1]) }\nb = len(odd)\nuse u { a = 1, b = len(odd) }",
            false,
        ),
    ] {
        // That leaves these few blocks to the general way, and makes a range of 4,096 long.
        let lasted = assert_same_with_plans_after(4, &format!("{LETS}{more}"), &ParseOptions::default());
        assert_eq!(lasted, is_spared, "{more}");
    }
}

#[test]
fn a_variable_replaces_a_let_that_is_only_totalled() {
    let all = Value::List([1, 2, 3].map(Value::Int).into());
    let options = ParseOptions { variables: [("all".to_owned(), all)].into(), ..Default::default() };
    assert_eq!(with_plans_after(0, &format!("{LETS}a = sum(odd)"), options).to_json(), "{\"a\":4}");
}

#[test]
fn only_a_long_range_is_worth_a_second_evaluation_for_questions() {
    let document = |n: &str| wcl::parse(&format!("{}a = len(odd)", LETS.replace("5000", n)), ParseOptions::default());
    assert!(!has_plans(&document("5000")));
    let long = document("100000");
    assert!(has_plans(&long));
    assert_eq!(long.evaluate("odd[49999]").unwrap(), Value::Int(99999));
}
