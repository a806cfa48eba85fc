//! A `range` that goes through a chain in slices gives what the whole list does.

use wcl::ParseOptions;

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
    let outcome = |source: String| {
        let document =
            wcl::parse(&format!("{source}\nlet offset = 1\nlater {{ n = offset }}"), ParseOptions::default());
        let messages: Vec<String> = document.errors().iter().map(|error| error.message.clone()).collect();
        (messages, document.partial_values.to_json())
    };
    for (range, stages) in RANGES.iter().flat_map(|range| STAGES.iter().map(move |stages| (range, stages))) {
        let list = stages.replace('§', range);
        for fold in FOLDS {
            let whole = outcome(format!("let list = {list}\nout = {}", fold.replace('§', "list")));
            assert_eq!(outcome(format!("out = {}", fold.replace('§', &list))), whole, "{fold} of {list}");
        }
    }
}

/// The range alone would take all but a little of the memory.
#[test]
fn only_a_slice_is_held_at_a_time() {
    let chain = "range(0, 100000).map(x => \"item number ${x}\")";
    let options = || ParseOptions { max_memory: 2 << 20, ..Default::default() };
    assert_eq!(wcl::parse(&format!("out = len({chain})"), options()).to_json(), "{\"out\":100000}");
    assert!(wcl::parse(&format!("let all = {chain}\nout = len(all)"), options()).has_errors());
}
