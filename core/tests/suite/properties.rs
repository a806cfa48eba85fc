//! What holds for every input, tried on inputs from a fixed seed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use wcl::__private::bindings::{View, to_json};
use wcl::{Document, ParseOptions, Value};

use crate::cases;
use crate::conformance::rendered;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn evaluate(source: &str) -> Document {
    let limits = ParseOptions { max_steps: 1_000_000, max_memory: 16 << 20, ..ParseOptions::default() };
    wcl::parse(source, ParseOptions { allow_imports: false, ..limits })
}

/// The text of a conformance case, with pieces of others in place of some of its words.
fn damaged_case() -> impl Strategy<Value = String> {
    let words =
        |case: &cases::Case| case.files[0].1.split_inclusive([' ', '\n', '(', '[']).map(str::to_owned).collect();
    let texts: Vec<Vec<String>> = cases::all().iter().map(words).filter(|text: &Vec<_>| !text.is_empty()).collect();
    let word = prop_oneof![9 => select(texts.concat()), 1 => any::<char>().prop_map(String::from)];
    (select(texts), vec((any::<Index>(), vec(word, 0..3)), 1..4)).prop_map(|(mut text, changes)| {
        changes.into_iter().for_each(|(place, words)| *place.get_mut(&mut text) = words.concat());
        text.concat()
    })
}

fn data() -> impl Strategy<Value = Value> {
    let text = || vec(any::<char>(), 0..6).prop_map(String::from_iter);
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::Bool),
        prop_oneof![any::<i64>(), Just(i64::MIN), -9..9i64].prop_map(Value::Int),
        any::<f64>().prop_filter("NaN is no value", |number| !number.is_nan()).prop_map(Value::Float),
        text().prop_map(Value::String),
    ];
    scalar.prop_recursive(4, 40, 20, move |inner| {
        let map = vec((text(), inner.clone()), 0..20).prop_map(|entries| Value::Map(entries.into_iter().collect()));
        prop_oneof![vec(inner, 0..5).prop_map(Value::List), map]
    })
}

/// Items that each define the number `v§` in their own way, from that of an earlier item, `v¶`.
const DEFINITIONS: [&str; 8] = [
    "v§ = v¶ + 1",
    "let v§ = v¶ + 1",
    "if v¶ > 0 { v§ = v¶ + 1 }",
    "if v¶ < 0 {} else { let v§ = v¶ + 1 }",
    "k§ b§ { v = v¶ + 1 }|let v§ = ref(b§).v",
    "for i in range(0, v¶ + 1) { k§ b§-${i} { v = 1 } }|v§ = sum(query(k§ | .v))",
    "macro m§(a) { v§ = a + 1 }|m§(v¶)",
    "partial k§ p§ { a = v¶ }|partial k§ p§ { b = a + 1 }|v§ = k§.p§.b",
];

/// Shuffled items, and the number that each `w§` must then be.
fn shuffled_items() -> impl Strategy<Value = (Vec<String>, Vec<i64>)> {
    vec((select(&DEFINITIONS[..]), any::<Index>()), 1..14).prop_flat_map(|definitions| {
        let (mut items, mut numbers) = (vec!["v0 = 1".to_owned(), "w0 = v0".to_owned()], vec![1]);
        for (definition, earlier) in definitions {
            let (own, earlier) = (numbers.len(), earlier.index(numbers.len()));
            numbers.push(numbers[earlier] + 1);
            let text =
                format!("{definition}|w§ = v§").replace('§', &own.to_string()).replace('¶', &earlier.to_string());
            items.extend(text.replace(" | ", " ¦ ").split('|').map(|item| item.replace('¦', "|")));
        }
        (Just(items).prop_shuffle(), Just(numbers))
    })
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn no_text_panics_and_formatting_keeps_its_values(source in damaged_case()) {
        let document = evaluate(&source);
        prop_assert_eq!(rendered(&document), rendered(&evaluate(&source)));
        drop((document.checked().map(wcl::Document::blocks), document.query("*"), document.explain("x")));
        match wcl::format(&source) {
            Ok(formatted) => prop_assert_eq!(evaluate(&formatted).partial_values.to_json(), document.partial_values.to_json()),
            Err(refusal) => prop_assert!(document.has_errors(), "{}", refusal),
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_order_of_items_changes_no_value((items, numbers) in shuffled_items()) {
        let document = evaluate(&items.join("\n"));
        prop_assert_eq!(rendered(&document), "");
        for (position, number) in numbers.into_iter().enumerate() {
            prop_assert_eq!(&document.values[&format!("w{position}")], &Value::Int(number));
        }
    }

    #[test]
    fn json_written_as_wcl_evaluates_to_itself(value in data()) {
        // JSON is WCL, but for two escapes and `${`.
        let json = to_json(View::from(&value));
        let escapes = |part: &str| part.replace(r"\b", r"\u0008").replace(r"\f", r"\u000c").replace("${", r"\${");
        let written = json.split(r"\\").map(escapes).collect::<Vec<_>>().join(r"\\");
        let document = evaluate(&format!("x = {written}\ny = json_decode(json_encode(x))"));
        prop_assert_eq!(document.to_json(), format!(r#"{{"x":{json},"y":{json}}}"#));
        prop_assert_eq!(&document.values["x"], &value);
    }

    /// Long lists, strings and maps grow in place, which no holder of an earlier one may see.
    #[test]
    fn joining_changes_no_earlier_value(joins in vec((any::<Index>(), any::<bool>(), 0..90i64), 1..40)) {
        let (mut source, mut lists) = ("l0 = []\ns0 = \"\"\nm0 = {}\n".to_owned(), vec![Vec::new()]);
        for (own, (earlier, is_first, length)) in (1..).zip(joins) {
            // Mostly the latest, as that is the one with room to grow.
            let earlier = (earlier.index(lists.len()) * 3).min(lists.len() - 1);
            let (from, to) = (own * 100, own * 100 + length);
            let added = [
                format!("filter(range({from}, {to} + 9), i => len(l{earlier} + [i]) > 0 && i < {to})"),
                format!("join(map(range({from}, {to}), i => \"é${{i}}\"), \"\")"),
                format!("reduce(range({from}, {to}), (m, i) => merge(m, {{ \"${{i}}\" = i }}), {{}})"),
            ];
            for (name, added) in ["l", "s", "m"].into_iter().zip(added) {
                let old = format!("{name}{earlier}");
                let (left, right) = if is_first { (added, old) } else { (old, added) };
                let joined = if name == "m" { format!("merge({left}, {right})") } else { format!("{left} + {right}") };
                source += &format!("{name}{own} = {joined}\n");
            }
            let (old, added): (Vec<i64>, Vec<i64>) = (lists[earlier].clone(), (from..to).collect());
            lists.push(if is_first { [added, old] } else { [old, added] }.concat());
        }
        let document = wcl::parse(&source, ParseOptions::default());
        for (own, list) in lists.iter().enumerate() {
            let (numbers, found) = (|| list.iter().copied(), |name: &str| &document.values[&format!("{name}{own}")]);
            prop_assert_eq!(found("l"), &Value::List(numbers().map(Value::Int).collect()));
            prop_assert_eq!(found("s"), &Value::String(numbers().map(|number| format!("é{number}")).collect()));
            prop_assert_eq!(found("m"), &Value::Map(numbers().map(|it| (it.to_string(), Value::Int(it))).collect()));
        }
    }
}
