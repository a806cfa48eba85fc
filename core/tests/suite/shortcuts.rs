//! Indexes, remembered results and updates in place change nothing but the cost.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use wcl::{Document, ParseOptions, Value};

use crate::conformance::rendered;
use crate::plans::assert_same_with_plans_after;

fn evaluate(source: &str, takes_shortcuts: bool, max_steps: u64) -> Document {
    let mut options = ParseOptions { max_steps, ..ParseOptions::default() };
    options.__tools.takes_no_shortcuts = !takes_shortcuts;
    wcl::parse(source, options)
}

fn assert_same_both_ways(source: &str) {
    let [plain, quick] = [false, true].map(|takes_shortcuts| evaluate(source, takes_shortcuts, u64::MAX));
    assert!(plain.errors().iter().all(|error| error.code > "E004"), "{}", rendered(&plain));
    assert_eq!(quick.partial_values.to_json(), plain.partial_values.to_json(), "{source}");
    assert_eq!(rendered(&quick), rendered(&plain), "{source}");
    for path in ["out", "use#u9.v", "use#u1.v"] {
        let [plain, quick] = [&plain, &quick].map(|document| format!("{:?}", document.explain(path)));
        assert_eq!(quick, plain, "{path} in {source}");
    }
}

/// The key of element `n`: repeats, several types, texts of several kinds, and what cannot be indexed.
const KEYS: &[&str] = &[
    "n",
    "n % 7",
    "\"k${n % 11}\"",
    "n % 2 == 0 ? n : n * 1.0",
    "n % 5 == 0 ? null : \"k${n}\"",
    "n == 30 ? :k3 : \"k${n}\"",
    "n == 30 ? #k3 : \"k${n}\"",
    "[n % 3]",
    "n == 35 ? abs : n",
    "n == 0 ? -0.0 : 0.0",
];

const ROWS: &[&str] = &[
    "let rows = range(0, 40).map(n => { k = KEY, n = n, inner = { k = KEY } })",
    "let rows = range(0, 40).map(n => n == 20 ? { n = n } : { k = KEY, n = n, inner = { k = KEY } })",
    "let rows = range(0, 40).map(n => n == 38 ? 5 : { k = KEY, n = n, inner = { k = KEY } })",
    "@sensitive\nlet rows = range(0, 40).map(n => { k = KEY, n = n, inner = { k = KEY } })",
    "for n in range(0, 40) { @hidden\nrow r${n} { k = KEY, n = n, inner { k = KEY } } }\nlet rows = query(row)",
    "for n in range(0, 40) { row r${n} { k = (KEY) @sensitive\nn = n, inner {} } }\nlet rows = query(row)",
    "for n in range(0, 40) { row r${n} { k = n == 39 ? 1 / 0 : (KEY), n = n } }\nlet rows = query(row)",
];

const SEARCHES: &[&str] = &[
    "find(rows, \"k\", WANTED)",
    "contains(keys_of_rows, WANTED)",
    "index_of(keys_of_rows, WANTED)",
    "filter(rows, r => r.k == WANTED).map(r => r.n)",
    "rows.filter(r => (WANTED) == r[\"k\"] && 10 / (r.n - 3) > 0).map(r => r.n)",
    "count(rows, r => r.inner.k == WANTED)",
    "some(keys_of_rows, k => k == WANTED)",
    "every(keys_of_rows, k => k == WANTED)",
    "count(rows, r => r.k == r.n + i)",
    "count(rows, r => r.n == count(rows, other => other.k == WANTED))",
    "[for r in rows { if r.k == WANTED { r.n, \"${r.n}\" } }]",
    "{ for r in rows { if r.k == WANTED && r.n > 2 { \"n${r.n}\" = i } } }",
    "[for r, at in rows { if r.k == WANTED { at } }]",
    "(own => range(0, 8).map(j => index_of(own, j)))(range(0, 40).map(n => (n + i) % 40))",
    "rows.map(r => r.n * 2).map(n => n + i).filter(n => n % 3 == 0)",
    "rows.map(r => r.n).filter(n => n == i).map(n => n + 1)",
    "to_int(\"${len(rows.map(r => r.k))} ${find(rows, \"k\", WANTED)}\")",
    "len(group_by(rows, r => \"${r.k}\")[\"${WANTED}\"] ?? [])",
    "(own => range(0, 8).map(j => own.map(n => n * 2)[j] + sum(own)))(range(i, i + 60))",
    "sort(keys_of_rows)[i]",
    "json_decode(text)[i]",
    "query(row | .k == WANTED | .n)",
    "query(row | .k != WANTED | .n > i % 3 | .n == i + 3 | .n)",
    "[len(query(row | .k != \"k3\")), len(query(row | .k != \"k3\")), len(query(row | .inner.k == [WANTED]))]",
    "join(rows.map(r => r.k), \",\")",
    "filter(rows, r => r.n > 4 && r.k == WANTED).map(r => r.n)",
    "filter(rows, r => r.n > 99 && r.k == WANTED) + [len(rows)]",
    "count(rows, r => 9 / (r.n - 33) >= 0 && r.k == WANTED)",
    "some(rows, r => r.inner.k != 3 && 1 / (r.n - 37) < 9 && r.k == WANTED)",
    "count(rows, r => r.n > i && r.k == WANTED)",
    "[for r in rows { if r.n >= 0 && r.k == WANTED { r.n } }]",
    "filter(with_lists, r => contains(r.all, WANTED)).map(r => r.n)",
    "count(with_lists, r => r.n > 2 && r.all.contains(WANTED))",
    "contains([for r in rows { r.k }], WANTED)",
    "rows.map(r => \"${r.k}\").index_of(\"${WANTED}\")",
    "[for n in range(0, 400) { n + i }][i] + range(0, 400).map(n => n + i)[1]",
    "[len(filter(rows, r => r.n > limit)), rows.map(r => r.n + limit)[i]]",
    "deep_merge({ all = index_by(rows, r => \"n${r.n}\") }, { all = { n3 = { k = WANTED }, [\"x${i}\"] = 1 } }).all.values()[3]",
];

/// What an element `r` is tested for. `name` is a function, and `limit` may differ from one search to the next.
const CONDITIONS: &[&str] = &[
    "r.k != WANTED",
    "!(WANTED == r.k) && r.n % 9 == 0",
    "r.n > 30 && r.k == WANTED",
    "r.n != i && r.k == WANTED",
    "r.n == i || r.k == WANTED",
    "r.n == i || r.k != WANTED",
    "r.n == 11 - i ? r.k != WANTED : r.n > 20 && r.inner.k == WANTED",
    "r.k == WANTED || r.n == 30 && i > 8",
    "r.k == WANTED || r.n + i == 45",
    "r.k == WANTED || r.n > 37 && len(range(0, 300).map(n => n + limit)) * limit > 400",
    "i % 3 > 0 && r.k == WANTED",
    "r.n > 9 && i < 9 && r.k != WANTED",
    "(r.n > 20 && i < 9) == (r.k == WANTED)",
    "r.n > limit * 9 && r.k == WANTED",
    "name(r) == \"${WANTED}\"",
    "name(r) == \"${r.n % 2 == 0 ? i : WANTED}\"",
    "[r.k, r.n % 2] == [WANTED, i % 2]",
    "(r.missing ?? r.k) == WANTED",
    "(if true { let k = r.k  k == WANTED } else { false })",
    "contains([i + 20, WANTED], r.k)",
    "!contains([r.k, r.n], WANTED)",
    "contains(i == 9 ? \"k3\" : i == 10 ? { k3 = 1 } : [WANTED], r.k)",
    "has({ [name(r)] = 1 }, WANTED)",
    "!({ [name(r)] = 1 }).has(i < 9 ? \"k${i}\" : WANTED)",
    "({ [name(r)] = 1, has = k => k == \"k9\" }).has(WANTED)",
    "some([r.k, r.n], k => k == WANTED)",
    "some(range(r.n, r.n + 33), k => k == i * 7)",
    "some(keys_of_rows, k => k == WANTED) == (r.n == 3)",
    "len([for k in [r.k, i + 1] { if k == r.n { k } }]) > 0 || r.k == WANTED",
    "r.n == index_of(rows.map(o => o.k == WANTED), true)",
];

const LOOPS: &[&str] = &[
    "filter(rows, r => TEST).map(r => r.n)",
    "count(rows, r => !(TEST))",
    "[some(rows, r => TEST), some(rows, r => !(TEST))]",
    "[every(rows, r => TEST), every(rows, r => !(TEST))]",
    "count(slice(rows, 0, 32 + i % 9), r => TEST)",
    "[for r, at in rows { if TEST { at } }]",
    "[for r in rows { let n = r.n  if n % 4 > 0 { if TEST { n, i } } }]",
    "[for r in rows { if TEST {} else { r.n } }]",
    "[for j in [1, 2] { for r in rows { if TEST { r.n * j } } }]",
];

const WANTED: &[&str] = &["i", "i * 1.0", "\"k${i}\"", "null", ":k3", "#k3", "[i % 3]", "0.0", "6 / (i - 8)", "abs"];

const PLACES: &[&str] = &[
    "for i in range(0, 12) { use u${i} { v = SEARCH } }",
    "out = range(0, 12).map(i => [SEARCH])",
    "for i in range(0, 12) { use u${i} { limit = i / 5, v = SEARCH } }",
    "for i in range(0, 12) { use u${i} { let limit = i % 2\nv = range(0, 3).map(_ => [SEARCH]) } }",
    "for i in range(0, 12) { if [SEARCH] != [] { use u${i} { v = i } } }",
];

const STARTS: &[&str] = &["{}", "start", "{ ...start, extra = 0 }"];

/// Each updates the total; some also keep it, or read it afterwards.
const UPDATES: &[&str] = &[
    "merge(m, { [K] = (has(m, K) ? m[K] : 0) + 1 })",
    "m.merge({ [K] = m.get(K, 0) + n }, { last = len(m) })",
    "{ ...m, [K] = (m[K] ?? 0) + 1 }",
    "{ ...m, [K] = n, ...{ seen = m[K] } }",
    "{ ...m, ...{ [K] = \"v${n}\" } }",
    "n % 9 == 0 ? m : n == 70 ? start : { ...m, [K] = [n] }",
    "{ ...m, [K] = n, kept = n == 90 ? m : m.kept }",
    "{ ...m, [K] = n, kept = n == 90 ? get(m, [], 0) : m.kept }",
    "{ ...m, [K] = n, kept = n == 90 ? values(m) : m.kept }",
    "merge(m, { [K] = n, kept = n == 90 ? (_ => m.k1) : m.kept, seen = n > 90 ? m.kept(0) : 0 })",
    "{ let has = x => x  merge(m, { [K] = n, kept = n == 90 ? has(m) : m.kept }) }",
    "{ let next = merge(m, { [K] = n })  merge(next, { before = m[K] }) }",
    "deep_merge(m, { [K] = { [\"n${n % 3}\"] = n }, before = m[K] })",
    "deep_merge(m, { inner = start }, { inner = { [K] = n }, [K] = m.inner })",
    "merge(m, n == 50 ? start : { [K] = n })",
    "{ ...m, [K] = len(reduce(range(0, 3), m.inner ?? start, (t, j) => { ...t, k1 = j })), inner = start }",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn searches_give_the_same(
        rows in select(ROWS), key in select(KEYS), search in select(SEARCHES), wanted in select(WANTED), place in select(PLACES),
    ) {
        assert_same_search(rows, key, &place.replace("SEARCH", search), wanted);
    }

    #[test]
    fn conditions_give_the_same(
        rows in select(ROWS), key in select(KEYS), test in select(CONDITIONS), wanted in select(WANTED),
        each in select(LOOPS), place in select(PLACES),
    ) {
        assert_same_search(rows, key, &place.replace("SEARCH", &each.replace("TEST", test)), wanted);
    }

    #[test]
    fn joins_give_the_same(
        rows in select(ROWS), key in select(KEYS), wanted in select(WANTED), join in select(JOINS),
        test in prop_oneof![Just("r.k == WANTED"), select(CONDITIONS)],
    ) {
        assert_same_search(rows, key, &format!("for i in range(0, 12) {{ {} }}", join.replace("TEST", test)), wanted);
    }
}

/// `r.zone` and `r.up` each match many elements, and `zone` comes back again and again.
const WITH_COMMON_KEYS: &[&str] = &[
    "r.zone == zone && r.k == WANTED",
    "zone == r.zone && r.up == (i % 2 == 0) && r.k == WANTED",
    "r.zone == zone || r.k == WANTED",
    "r.zone != zone && r.k == WANTED",
    "r.n > 50 && r.zone == zone && r.k != WANTED",
    "i % 7 > 0 && r.zone == zone && r.k == WANTED",
    "r.n < 9 && i > 30 || r.zone == zone && r.k == WANTED",
    "r.zone == zone && r.n + i == 77",
    "r.zone == zone && 1 / (r.n - 96) >= 0 && r.k == WANTED",
    "r.zone == zone ? r.k == WANTED : r.n == i",
    "r.up ? r.zone == zone && r.k == WANTED : r.n == i",
    "contains([r.n], i) || r.zone == zone && r.k == WANTED",
];

const ZONES: &[&str] = &["\"z0\"", "\"z${i % 3}\"", "i % 2", "i % 5 == 0 ? :z0 : \"z0\"", "i > 50 ? 1.0 : 1", "null"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn narrower_indexes_give_the_same(
        test in select(WITH_COMMON_KEYS), zone in select(ZONES), each in select(LOOPS), key in select(KEYS),
        own in select(&["\"z${n % 3}\"", "n % 2", "n < 5 ? null : \"z0\""][..]), wanted in select(WANTED),
    ) {
        let rows = format!("let rows = range(0, 120).map(n => {{ k = {key}, n = n, up = n % 4 > 0, zone = {own} }})");
        let search = each.replace("TEST", test).replace("WANTED", wanted);
        assert_same_both_ways(&format!("{rows}\nout = range(0, 90).map(i => {{ let zone = {zone}, [{search}] }})"));
    }
}

const JOINS: &[&str] = &[
    "for r in rows { if TEST { link { n = r.n, by = i } } }",
    "for r in rows { if TEST { use u${i} { v = 1 / (r.n - 9) } } }",
    "use u${i} { limit = i / 5\nfor r, at in rows { if at > 0 && (TEST) { link { n = at } } } }",
    "use u${i} { for r in rows { if TEST { limit = r.n } } }",
    "for r in rows { if r.n % 3 > 0 { if TEST { link { n = r.n, by = i } } } }",
    "for r in rows { if TEST { if 9 / (r.n - 31) < 9 { link { n = r.n, by = i } } } }",
    "for r in rows { let own = r.n, let half = 9 / (own - 33)\nif TEST { link { n = half } } }",
    "for r in rows { if r.n > 2 { let limit = r.n % 5\nif TEST { link { n = limit } } } }",
    "for r in rows { let odd = limit % 2, let limit = r.n\nif odd == 0 { if TEST { link { n = r.n } } } }",
    "for r in rows { let odd = limit % 2\nif r.n > 0 { let limit = r.n\nif odd == 0 && (TEST) { link { n = r.n } } } }",
    "for r in rows { let n = r.twice(), let twice = it => it.n\nif n > 0 && (TEST) { link { n = n } } }\nlet twice = it => 0",
    "for r in rows { if TEST { link { n = r.n } }\nif r.n == i + 1 { link { m = r.n } } }",
    "for r in rows { if r.n == i { link { m = r.n } } else if TEST { if r.n != 9 { link { n = r.n } } } }",
    "for r in rows { if r.n == i { let limit = 0\nlink { m = r.n } }\nif limit == 3 && (TEST) { link { n = r.n } } }",
    "for r in rows { if r.n != i { let limit = 0 }\nif r.n > 1 { if limit == 0 && (TEST) { link { n = r.n } } } }",
    "for r in rows { let n: float = r.n\nif type_of(n) == \"float\" && (TEST) { link { n = n } } }",
];

fn assert_same_search(rows: &str, key: &str, search: &str, wanted: &str) {
    let shared = "let limit = 3\nlet with_lists = rows.map(r => { n = r.n, all = [r.k, r.n % 4, r.k] })\n\
                  let keys_of_rows = rows.map(r => r.k)\nlet text = json_encode(range(1000, 1100))\n\
                  let name = r => \"${r.k}\"";
    assert_same_both_ways(&format!("{}\n{shared}\n{}", rows.replace("KEY", key), search.replace("WANTED", wanted)));
}

/// A list that grows in place shares its index with its shorter self, and a function may search within its own search.
#[test]
fn growing_and_recursive_searches_give_the_same() {
    for out in [
        "reduce(range(0, 300), [], (seen, n) => contains(seen, n * 7 % 90) ? seen : seen + [n * 7 % 90])",
        "reduce(range(0, 300), [], (seen, n) => some(seen, s => s.k == n % 90) ? seen : [...seen, { k = n % 90 }])",
        "reduce(range(0, 99), all, (seen, n) => contains(seen + [-n], -n) && !contains(seen + [n], -n) ? seen + [n] : [])",
        "range(0, 20).map(i => seek(all, i))",
    ] {
        assert_same_both_ways(&format!(
            "let all = range(100, 140)\nlet again = n => n % 8 == 0 && seek([1, n - 99], 9) > 0\n\
             let seek = (list, wanted) => count(list, n => (n >= 100 && again(n)) || n % 20 == wanted)\nout = {out}"
        ));
    }
}

/// No turn passes both conditions, and the first does not reach the second.
#[test]
fn a_join_hides_no_fault_in_its_inner_condition() {
    for inner in ["r == -i - 1 || r == #k", "r == -i - 1 && r > nothing", "r == -i - 1 && r > 010"] {
        let source =
            format!("for i in range(0, 9) {{ for r in range(0, 40) {{ if r > 0 {{ if {inner} {{ x {{}} }} }} }} }}");
        assert!(evaluate(&source, true, u64::MAX).has_errors(), "{inner}");
        assert_same_both_ways(&source);
    }
}

#[test]
fn a_join_reads_the_lets_that_its_turns_would() {
    let each =
        |body: &str| format!("let a = 0\nlet b = 0\nfor i in range(0, 9) {{ for r in range(0, 40) {{ {body} }} }}");
    let cycle = each("if r == -i - 1 || r > 5 && b == 1 { let a = 1 }\nif r > 5 && a == 1 { let b = 1 }");
    assert!(evaluate(&cycle, true, u64::MAX).has_errors());
    assert_same_both_ways(&cycle);
    let options = ParseOptions { variables: [("k".to_owned(), Value::Int(8))].into(), ..Default::default() };
    let given = wcl::parse(&(each("let k = r\nif k == i { x {} }") + "\nn = len(x)"), options);
    assert_eq!(given.checked().unwrap().values["n"], Value::Int(40));
}

#[test]
fn many_overrides_give_the_same() {
    let bodies = ["v = v * 2 % 1000", "w = v", "remove [v]\nv = 1", "m { a = a + 1 }", "v = v + len(m)", "v = v"];
    for step in 1..7 {
        let layers: String =
            (0..50).map(|n| format!("@override\nuse u1 {{ {} }}\n", bodies[n * step % 11 % 6])).collect();
        assert_same_both_ways(&format!("use u1 {{ v = 1, m = {{ a = 1 }} }}\n{layers}"));
    }
}

const PARENTS: &[&str] = &[
    "for n in range(0, 40) { use u${n} { db d${n % 30} { on = n }, cache c${n} {} } }",
    "for n in range(0, 40) { use u${n} { db { on = n }, db ${lower(\"D${n}\")} { on = -n } } }",
    "for n in range(0, 40) { use u${n} { if 9 / (n - 7) != 0 || true { db d${n} { on = n } } } }",
    "for n in range(0, 40) { use u${n} { db d${n} { on = n, db d${n + 1} { on = 0 } } } }\n@override\nuse u3 { remove [db#d3] }",
    "for n in range(0, 40) { use u${n} { db d${n} { on = \"s${n}\" @sensitive } } }",
];

#[test]
fn queries_by_id_give_the_same() {
    for (parents, selector) in PARENTS.iter().flat_map(|it| ["use.db", "..db", "use.*", "*.db"].map(|one| (it, one))) {
        let query = format!("query({selector}#d${{i}} | .on)");
        for asker in ["x x${i} { v = QUERY, w = to_int(\"${v[0]}\") }", "for on in QUERY { found { on = on } }"] {
            let asker = asker.replace("QUERY", &query);
            let source = format!("{parents}\nfor i in range(0, 30) {{ {asker} }}");
            assert_same_both_ways(&source);
            assert_same_with_plans_after(0, &source, &ParseOptions::default());
        }
    }
}

/// Each makes one block for `n`, whose `k` the queries compare.
const QUERIED: &[&str] = &[
    "use u${n} { k = KEY, v = 0, box { k = KEY } }",
    "use u${n} { k = v > 0 ? 5 : (KEY), v = 0 }",
    "use u${n} { v = 0, if v == 0 { k = KEY }, box { k = v } }",
    "use u${n} { let own = KEY, v = n % 2, if n != 4 { k = own } }",
    "@extends(base)\nuse u${n} { k = KEY }",
    "zone z${n % 5}-${n} { use u${n} { k = KEY, v = 0 } }",
    "use u${n} { k = n == 6 ? 1 / 0 : (KEY), v = 0 }",
    "use u${n} { k = (KEY) @sensitive\nv = 0 }",
];

const QUERIED_KEYS: &[&str] =
    &["n", "n % 3", "\"k${n}\"", "n == 2 ? null : n", "n == 3 ? 3.0 : n", "n == 1 ? :k1 : \"k${n}\""];

/// Each is written for many values of `Q`.
const QUERIES: &[&str] = &[
    "use | .k == Q",
    "..use | .k == \"k${Q}\"",
    "..use | .k == (Q == 20 ? \"k\" : Q)",
    "use | .k == (Q == 3 ? 3.0 : Q)",
    "use | .k == 40 / (Q - 30)",
    "use | .v == 0 | .k == Q",
    "use | has(.box) | .box.k == Q",
    "use | .k == Q | .v < 2",
    "* | .k == Q",
    "use.box | .k == Q",
    "use#u${Q}",
    "zone#z1-${Q}.use | .v == 0",
    "use#u3 | .k == Q",
    "use | .k == u1.v + Q",
    "use | .v != u1.k | .k == Q",
    "use | .v < Q | .k == 2",
    "use | .v == Q / 33 | .k == Q",
    "use | !has(.none) | .k == Q * 1.0",
    "use | @hidden | .k == Q",
    "use | .none == 1 / (Q - 9)",
    "zone#z0-0.use#u${Q}",
    "..use#u${Q}.box | .k == 1 / (Q - 9)",
];

const QUERY_BODIES: &[&str] = &["w = Q", "v = v + 1", "k = k + 1", "box { k = 7 }", "remove [k]", "let own = Q + 1"];

/// Each stands between two of the queries.
const OTHER_LAYERS: &[&str] = &[
    "",
    "@override\nuse u2 { k = 33 }",
    "@override\nuse u2 { v = 1 }",
    "@override\nuse u2 { box { k = 33 } }",
    "@override\nuse base { v = 1 }",
    "@override\nquery(..use | .w == 2) { x = 1 }",
    "@override\nquery(..box) { k = 33 }",
    "@override\nzone z1-1 { use u1 { k = 33 }, use late { k = 33 } }",
    "for it in query(use | .w == 2) { found { id_of = it.id } }",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn many_query_overrides_give_the_same(
        block in select(QUERIED), key in select(QUERIED_KEYS), query in select(QUERIES), body in select(QUERY_BODIES),
        between in select(OTHER_LAYERS), is_written: bool,
    ) {
        let one = format!("@override\nquery({query}) {{ {body} }}\n");
        let all = |turns: std::ops::Range<u32>| match is_written {
            true => turns.map(|n| one.replace("${Q}", &n.to_string()).replace('Q', &n.to_string())).collect(),
            false => format!("for q in range({}, {}) {{\n{}}}\n", turns.start, turns.end, one.replace('Q', "q")),
        };
        let blocks = format!("use base {{ k = -1, v = 0 }}\nfor n in range(0, 7) {{ {} }}", block.replace("KEY", key));
        let source = format!("{blocks}\n{}{between}\n{}", all(0..17), all(17..34));
        assert_same_both_ways(&source);
        assert_same_with_plans_after(0, &source, &ParseOptions::default());
    }
}

/// What a loop's constant part reads is secret for every block that uses it, and for no other.
#[test]
fn a_kept_value_carries_just_its_own_secrets() {
    let lets = "let key = \"hunter2\" @sensitive\nlet rows = range(0, 300)\n";
    for value in [
        "rows.map(n => upper(key))[i]",
        "i == 0 ? key : rows.map(n => \"s${n}\")[i]",
        "[i < 2 ? key : 0, rows.map(n => \"s${n}\")[i]][1]",
    ] {
        assert_same_both_ways(&format!(
            "{lets}for i in range(0, 12) {{ use u${{i}} {{ v = {value}\nn = to_int(v) }} }}"
        ));
    }
}

/// The first search is allowed its slip, so only a later one, which could take a shortcut, can report it.
#[test]
fn no_shortcut_hides_a_slip() {
    let rows = "for n in range(0, 40) { row r${n} { k = :web, f = 1.0, l = [:web] } }\nlet rows = query(row)\n\
                let words = rows.map(r => r.k)\nlet maps = rows.map(r => { f = r.f })";
    for (search, code) in [
        ("query(row | .k == \"web\")", "W018"),
        ("query(row | .k != \"web\")", "W018"),
        ("query(row | .l == [\"web\"])", "W018"),
        ("query(row | .f == 1)", "W029"),
        ("contains(words, \"web\")", "W018"),
        ("count(words, word => word == \"web\")", "W018"),
        ("find(maps, \"f\", 1)", "W029"),
        ("maps.map(m => \"${m.g}\")", "W017"),
    ] {
        let source = format!(
            "{rows}\nmacro search() {{ use {{ v = {search} }} }}\n\
             @allow(identifier_as_string, int_as_float, null_in_text)\nfor i in range(0, 9) {{ search() }}\nlast {{ search() }}"
        );
        assert_same_both_ways(&source);
        assert_eq!(
            Vec::from_iter(evaluate(&source, true, u64::MAX).errors().iter().map(|it| it.code)),
            [code],
            "{search}"
        );
    }
}

/// Each may hide the name `x`, or be hidden by it.
const RIVALS: &[&str] = &[
    "",
    "x = 7",
    "let x = 8",
    "partial let x = [i]",
    "if i == 2 { let x = 9 }",
    "if i == 2 { x = 10 }",
    "x { n = 11 }",
    "inner x { n = 12 }",
    "inner ${i == 2 ? \"x\" : \"y\"} { n = 13 }",
    "...{ x = 14 }",
    "give(i)",
];

const READS: &[&str] = &[
    "v = x",
    "v = i > 1 ? x : 0",
    "v = i > 9 ? x : 0",
    "v = [1, 2].map(n => x)",
    "if x != 1 { v = x }",
    "v = 0\nleaf { w = x }",
    "v = 0\nfor x in [x, 5] { leaf { w = x\nend {} } }",
];

const BINDERS: &[&str] = &[
    "for i in range(0, 4) { for x in [i] { use u${i} { BODY } } }",
    "for i in range(0, 4) { use u${i} { BODY } }\nx = 1",
    "macro m(i, x) { BODY }\nfor i in range(0, 4) { use u${i} { m(i, 6 / (i - 2)) } }",
    "macro m(i, x) { use u${i} { BODY } }\nfor i in range(0, 4) { m(i, (\"s${i}\")) }",
    "macro m(i, x = x) { BODY }\nlet x = 3\nfor i in range(0, 4) { use u${i} { m(i) } }",
    "macro m(i) { BODY }\nfor i in range(0, 4) { use u${i} { m(i) } }",
    "macro @m(i, x) { inject { BODY } }\nfor i in range(0, 4) { @m(i, i * 2)\nuse u${i} {} }",
    "@sensitive\nlet secret = [1, 2, 3]\nfor x, i in secret { use u${i} { BODY\nbad = to_int(\"n${x}\") } }",
];

#[test]
fn variables_give_the_same() {
    for (rival, read) in RIVALS.iter().flat_map(|rival| READS.iter().map(move |read| (rival, read))) {
        for binder in BINDERS {
            let document = binder.replace("BODY", &format!("{rival}\n{read}\nlast {{}}"));
            assert_same_both_ways(&format!("macro give(n) {{ x = n }}\n{document}"));
        }
    }
}

#[test]
fn children_of_fragments_give_the_same() {
    let macros = "macro @add() { inject { more { v = 1 } } }\nmacro @drop() { remove [route#a] }\n\
                  macro @tune() { update route#a { set { v = 2 }\ninject { w = self.attr(\"v\") } } }\n";
    let children = [
        "",
        "route a { v = 3 }",
        "route a { v = 3\nv = 4 }",
        "route b { v = 5\npartial deep { v = 6 }\npartial deep { v = 7 } }",
        "partial route a { u = route.a.v }",
        "if route.a.v == 3 { route c { v = 8 } }",
    ];
    for decorator in ["", "@add()", "@drop()", "@tune()", "@merge_strategy(\"last_wins\")", "@merge_order(1)"] {
        for (first, second) in children.iter().flat_map(|first| children.iter().map(move |second| (first, second))) {
            assert_same_both_ways(&format!(
                "{macros}{decorator}\npartial use u1 {{ {first} }}\npartial use u1 {{ {second} }}\nout = use.u1"
            ));
        }
    }
}

#[test]
fn totals_give_the_same() {
    for (start, update) in STARTS.iter().flat_map(|start| UPDATES.iter().map(move |update| (start, update))) {
        let update = update.replace('K', "\"k${n * 7 % 50}\"");
        assert_same_both_ways(&format!(
            "let start = {{ for n in range(0, 40) {{ \"k${{n}}\" = 0 }} }}\nlet step = (m, n) => {update}\n\
             out = [omit(reduce(range(0, 160), {start}, step), [\"f\"]), start, reduce(range(0, 99), {start}, step), step(start, 1), start]"
        ));
    }
}

#[test]
fn far_ids_give_the_same() {
    let groups: String = (0..30).map(|n| format!("group g{n} {{ db d{n} {{ on = {} }} }}\n", n % 3 > 0)).collect();
    for more in [
        "",
        "other { db d20 { on = true } }",
        "other { for n in [20] { db d${n} { on = true } } }",
        "other { if 1 / 0 > 0 { db d25 { on = true } } }",
        "for n in range(30, 33) { group g${n} { if true { db d${n} { on = true } } } }",
        "macro db(name) { db name { on = false } }\nother { db(\"d31\") }",
        "@override\ngroup g20 { remove [db#d20], db d30 { on = true } }",
    ] {
        for place in ["use u${i} { if ref(\"d${i}\").on { v = i } }", "if ref(\"d${i}\").on { use u${i} { v = i } }"] {
            for count in [30, 33] {
                assert_same_both_ways(&format!("{groups}{more}\nfor i in range(0, {count}) {{ {place} }}"));
            }
        }
    }
}

/// Steps are counted, so this is no matter of timing.
#[test]
fn a_child_is_amended_without_a_search_of_its_siblings() {
    let start =
        "macro @set(n) { update x#h${n} { set { v = 1 } } }\ng a { for i in range(0, 20000) { x h${i} { v = 0 } } }\n";
    for (layers, count) in [
        ("@override\ng a { for i in range(0, 20000, 2) { x h${i} { v = 1 } } }", [10_000, 10_000]),
        ("for i in range(0, 20000, 2) {\n@override\ng a { x h${i} { v = 1 } } }", [10_000, 10_000]),
        ("for i in range(0, 20000, 2) {\n@override\n@set(i)\ng a {} }", [10_000, 10_000]),
        ("for i in range(0, 20000, 2) {\n@override\ng a { remove [x#h${i}] } }", [10_000, 0]),
        ("@override\ng a { for i in range(0, 9000) { x { v = 1 } } }", [20_000, 9000]),
    ] {
        let source = format!("{start}{layers}\nout = [0, 1].map(v => len(query(g.x | .v == v)))");
        let document = evaluate(&source, true, 25_000_000);
        assert_eq!(document.checked().unwrap().values["out"], Value::List(count.map(Value::Int).into()), "{layers}");
    }
}

/// Steps are counted, so this is no matter of timing: the plain way runs out of them.
#[test]
fn each_shortcut_is_taken() {
    const SIZE: usize = 3000;
    let rows = format!("let rows = range(0, {SIZE}).map(n => {{ name = \"s${{n}}\", team = \"t${{n / 2}}\" }})\n");
    let each = |body: &str| format!("{rows}for i in range(0, {SIZE}) {{ use u${{i}} {{ {body} }} }}\n");
    let blocks: String =
        (0..SIZE).map(|n| format!("group g{n} {{ name = \"s{n}\", db d{n} {{ on = true }} }}\n")).collect();
    for source in [
        each("v = find(rows, \"name\", \"s${i}\")"),
        each("v = filter(rows, r => r.name == \"s${i}\")"),
        each("v = [for r in rows { if r.name == \"s${i}\" { r.team } }]"),
        each("v = contains(rows.map(r => r.name), \"s${i}\")"),
        each("v = index_by(rows, r => r.name)[\"s${i}\"]"),
        each("v = json_decode(text)[i]") + "let text = json_encode(rows)",
        each("first(rows)") + "macro first(all: list(map)) { v = all[0] }",
        each("if ref(\"d${i}\").on { v = 1 }") + &blocks,
        each("v = some(query(group), g => g.name == \"s${i}\")") + &blocks,
        each("v = contains(keys(group), \"g${i}\")") + &blocks,
        each("v = query(group).map(g => g.name).contains(\"s${i}\")") + &blocks,
        each("v = filter(rows, r => len(r.team) > 1 && r.name == \"s${i}\")"),
        each("v = count(lists, r => contains(r.all, \"s${i}\"))")
            + "let lists = rows.map(r => { all = [r.name, r.team] })",
        format!("{rows}v = (own => rows.map(r => contains(own.map(o => o.name), r.name)))(reverse(rows))"),
        each("v = every(rows, r => r.name != \"x${i}\")"),
        each("v = some(rows, r => i >= 0 && r.name != \"s0\" && key(r) == \"S${i}\")") + "let key = r => upper(r.name)",
        each("v = count(rows, r => r.name == \"s${i}\" || contains([\"t${i}\"], r.team))"),
        each("v = [for r, at in rows { if at > 9 { if r.name == \"s${i}\" { at } } }]"),
        each("v = count(rows + rows, r => some([r.name], name => name == \"s${i}\"))"),
        each("name = \"s${i}\"\nfor r in rows { if r.team != \"t0\" && r.name == name { v = r.team } }"),
        format!("{rows}v = reduce(rows, [], (all, r) => some(all, a => a.name == r.name) ? all : all + [r])"),
        format!("{rows}v = reduce(rows + rows + rows, {{}}, (m, r) => deep_merge(m, {{ [r.team] = {{ n = 1 }} }}))"),
        each("for r in rows { if r.name == \"s${i}\" { v = r.team } }"),
        each("for r in rows { let own = r.name\nif r.team != \"t0\" { if own == \"s${i}\" { v = r.team } } }"),
        each("v = query(group.db#d${i} | .on)") + &blocks,
        each("v = query(..db#d${i} | .on)") + &blocks,
        each("v = query(group | .name != no | .name == \"s${i}\" | .name)") + &blocks + "let no = \"s1\"",
        each("for r in rows { if r.name == \"s${i}\" { v = 1 } else if r.team == \"x${i}\" { w { n = 1 } } }"),
        "for i in range(0, 700) { use u${i} { k = i, e = 1 }\n@override\nquery(use | .e == i % 2 | .k == i) { v = i } }"
            .to_owned(),
        "for i in range(0, 700) { use u${i} { k = i }\n@override\nquery(use | .k == i) { v = i } }".to_owned(),
        "for i in range(0, 700) { use u${i} { k = i }\n@override\nquery(use | .k == i) { v = i } }\n\
         for u in query(use | .v == 5) { found {} }"
            .to_owned(),
        "for i in range(0, 700) { use u${i} { k = i }\n@override\nquery(use#u${i}) { v = i } }".to_owned(),
        (0..700).map(|n| format!("use u{n} {{ k = {n} }}\n@override\nquery(use | .k == {n}) {{ v = 1 }}\n")).collect(),
        each("v = \"s${i}\"") + "schema \"use\" { v: string @validate(one_of = rows.map(r => r.name)) }",
        format!("{rows}v = reduce(rows, {{}}, (m, r) => deep_merge(m, {{ all = {{ [r.name] = 1 }} }}))"),
        "app { n = 0 }\n".to_owned() + &"@override\napp { n = n + 1 }\n".repeat(SIZE),
        format!(
            "{rows}v = reduce(rows + rows + rows + rows, {{}}, (m, r) => merge(m, {{ [r.team] = get(m, r.team, 0) + 1 }}))"
        ),
        format!(
            "{rows}v = reduce(rows + rows + rows + rows, {{}}, (m, r) => {{ ...m, [r.team] = (m[r.team] ?? 0) + 1 }})"
        ),
    ] {
        let allowance = SIZE as u64 * 1500;
        assert_eq!(evaluate(&source, true, allowance).errors(), [] as [&wcl::Diagnostic; 0], "{source:.300}");
        assert!(evaluate(&source, false, allowance).has_errors(), "{source:.300}");
    }
}
