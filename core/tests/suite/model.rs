//! The evaluator against a plain model: a recursive interpreter of random documents, with no graph, scheduler or cache.
//!
//! The documents have lets and attributes in any order, shadowing, nested blocks, loops, conditions, partial blocks and
//! overrides. Every name holds an int, and reads only names with a lower number, so no document has a cycle.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use wcl::{Map, ParseOptions, Value};

use crate::conformance::rendered;
use crate::properties::seeded;

const NAMES: usize = 6;

#[derive(Clone, Debug)]
enum Expr {
    Int(i64),
    /// The name of this number, modulo how many may be read.
    Name(usize),
    /// The innermost loop's variable, or 0.
    Turn,
    Sum(Box<Expr>, Box<Expr>),
    Product(Box<Expr>, Box<Expr>),
    /// The second if the first is even, or else the third.
    Choice(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Through a lambda, a list and a map: the sum of those that are odd.
    OddSum(Vec<Expr>),
    /// Through a string: how many digits.
    Digits(Box<Expr>),
}

#[derive(Clone, Debug)]
struct Definition {
    is_let: bool,
    value: Expr,
    /// It stands in an `if`, whose condition is that this is even.
    condition: Option<Expr>,
    /// Where it stands among the others.
    order: u8,
}

#[derive(Clone, Debug)]
struct Body {
    definitions: Vec<Option<Definition>>,
    children: Vec<Child>,
}

#[derive(Clone, Debug)]
struct Child {
    body: Body,
    /// A loop makes this many of it.
    turns: Option<i64>,
    /// It is written as two partial blocks.
    is_split: bool,
    /// An override adds this to the attribute of this number, if there is one.
    raise: Option<(usize, i64)>,
}

fn expr() -> impl Strategy<Value = Expr> {
    let leaf =
        prop_oneof![2 => (0..20i64).prop_map(Expr::Int), 5 => (0..60usize).prop_map(Expr::Name), 1 => Just(Expr::Turn)];
    leaf.prop_recursive(2, 6, 3, |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        prop_oneof![
            (boxed(), boxed()).prop_map(|(left, right)| Expr::Sum(left, right)),
            (boxed(), boxed()).prop_map(|(left, right)| Expr::Product(left, right)),
            (boxed(), boxed(), boxed()).prop_map(|(test, even, odd)| Expr::Choice(test, even, odd)),
            vec(inner.clone(), 0..3).prop_map(Expr::OddSum),
            boxed().prop_map(Expr::Digits),
        ]
    })
}

fn body(depth: u32) -> BoxedStrategy<Body> {
    let is_top = depth == 0;
    let definition = (any::<bool>(), expr(), prop::option::weighted(0.25, expr()), any::<u8>()).prop_map(
        move |(is_let, value, condition, order)| Definition {
            is_let,
            value,
            condition: condition.filter(|_| !is_top),
            order,
        },
    );
    // The top level defines every name, so each can be read anywhere.
    let definitions =
        vec((definition, any::<bool>()).prop_map(move |(it, is_kept)| (is_top || is_kept).then_some(it)), NAMES);
    if depth == 3 {
        return definitions.prop_map(|definitions| Body { definitions, children: Vec::new() }).boxed();
    }
    let child = (body(depth + 1), prop::option::of(0..4i64), any::<bool>(), prop::option::of((0..NAMES, 1..9i64)))
        .prop_map(|(body, turns, is_split, raise)| Child { body, turns, is_split, raise });
    (definitions, vec(child, 0..3)).prop_map(|(definitions, children)| Body { definitions, children }).boxed()
}

impl Expr {
    fn text(&self, readable: usize, turn: &str) -> String {
        let text = |inner: &Expr| inner.text(readable, turn);
        match self {
            Expr::Int(number) => number.to_string(),
            Expr::Name(_) if readable == 0 => "1".into(),
            Expr::Name(number) => format!("n{}", number % readable),
            Expr::Turn => turn.into(),
            Expr::Sum(left, right) => format!("({} + {})", text(left), text(right)),
            Expr::Product(left, right) => format!("({} * {} % 97)", text(left), text(right)),
            Expr::Choice(test, even, odd) => format!("({} % 2 == 0 ? {} : {})", text(test), text(even), text(odd)),
            Expr::OddSum(terms) => {
                let maps: Vec<String> = terms.iter().map(|term| format!("{{ v = {} }}", text(term))).collect();
                format!("sum([{}].map(m => m.v).filter(v => v % 2 == 1))", maps.join(", "))
            }
            Expr::Digits(number) => format!("len(\"${{{}}}\")", text(number)),
        }
    }
}

impl Body {
    fn in_order(&self) -> Vec<(usize, &Definition)> {
        let defined = self.definitions.iter().enumerate().filter_map(|(number, it)| Some((number, it.as_ref()?)));
        let mut all: Vec<_> = defined.collect();
        all.sort_by_key(|(_, definition)| definition.order);
        all
    }

    /// The text of each item.
    fn items(&self, depth: usize, turn: &str) -> Vec<String> {
        let mut items = Vec::new();
        for (number, Definition { is_let, value, condition, .. }) in self.in_order() {
            let item = format!("{}n{number} = {}", if *is_let { "let " } else { "" }, value.text(number, turn));
            items.push(match condition {
                Some(test) => format!("if {} % 2 == 0 {{ {item} }}", test.text(number, turn)),
                None => item,
            });
        }
        for (position, child) in self.children.iter().enumerate() {
            let variable = format!("turn{depth}");
            // Partial blocks of two kinds may not share an ID.
            let (id, turn) = match child.turns {
                Some(_) => (format!("k{position}t${{{variable}}}"), &*variable),
                None => (format!("k{position}"), turn),
            };
            let (head, inner) = (format!("kind{position} {id}"), child.body.items(depth + 1, turn));
            let (early, late) = inner.split_at(inner.len() / 2);
            let mut text = match child.is_split {
                true => {
                    format!("partial {head} {{\n{}\n}}\npartial {head} {{\n{}\n}}", early.join("\n"), late.join("\n"))
                }
                false => format!("{head} {{\n{}\n}}", inner.join("\n")),
            };
            if let Some((number, amount)) = child.raised() {
                text += &format!("\n@override @allow(hidden_let)\n{head} {{ n{number} = n{number} + {amount} }}");
            }
            items.push(match child.turns {
                Some(turns) => format!("for {variable} in range(0, {turns}) {{\n{text}\n}}"),
                None => text,
            });
        }
        items
    }
}

impl Child {
    fn raised(&self) -> Option<(usize, i64)> {
        let is_attribute = |it: &Definition| !it.is_let && it.condition.is_none();
        self.raise.filter(|&(number, _)| self.body.definitions[number].as_ref().is_some_and(is_attribute))
    }
}

/// One block, as the model evaluates it.
struct Scope<'a> {
    body: &'a Body,
    outer: Option<&'a Scope<'a>>,
    turn: i64,
    raise: Option<(usize, i64)>,
}

impl Scope<'_> {
    fn own(&self, number: usize) -> Option<i64> {
        let definition = self.body.definitions[number].as_ref()?;
        let is_there = definition.condition.as_ref().is_none_or(|test| self.value(test, number) % 2 == 0);
        let raise = self.raise.filter(|&(raised, _)| raised == number).map_or(0, |(_, amount)| amount);
        is_there.then(|| self.value(&definition.value, number) + raise)
    }

    fn name(&self, number: usize) -> i64 {
        self.own(number).unwrap_or_else(|| self.outer.unwrap().name(number))
    }

    fn value(&self, expr: &Expr, readable: usize) -> i64 {
        let value = |inner: &Expr| self.value(inner, readable);
        match expr {
            Expr::Int(number) => *number,
            Expr::Name(_) if readable == 0 => 1,
            Expr::Name(number) => self.name(number % readable),
            Expr::Turn => self.turn,
            Expr::Sum(left, right) => value(left) + value(right),
            Expr::Product(left, right) => value(left) * value(right) % 97,
            Expr::Choice(test, even, odd) => value(if value(test) % 2 == 0 { even } else { odd }),
            Expr::OddSum(terms) => terms.iter().map(value).filter(|term| term % 2 == 1).sum(),
            Expr::Digits(number) => value(number).to_string().len() as i64,
        }
    }

    fn output(&self) -> Map {
        let attributes = self.body.in_order().into_iter().filter(|(_, definition)| !definition.is_let);
        let mut output: Map =
            attributes.filter_map(|(number, _)| Some((format!("n{number}"), Value::Int(self.own(number)?)))).collect();
        for (position, child) in self.body.children.iter().enumerate() {
            let block =
                |turn| Value::Map(Scope { body: &child.body, outer: Some(self), turn, raise: child.raised() }.output());
            let blocks: Map = match child.turns {
                Some(turns) => (0..turns).map(|turn| (format!("k{position}t{turn}"), block(turn))).collect(),
                None => [(format!("k{position}"), block(self.turn))].into_iter().collect(),
            };
            output.extend((!blocks.is_empty()).then(|| (format!("kind{position}"), Value::Map(blocks))));
        }
        output
    }
}

#[test]
fn random_documents_have_the_values_that_the_model_gives() {
    let outcome = TestRunner::new(seeded(400)).run(&body(0), |body| {
        let source = body.items(0, "0").join("\n");
        let wanted = Value::Map(Scope { body: &body, outer: None, turn: 0, raise: None }.output());
        for takes_no_shortcuts in [false, true] {
            let mut options = ParseOptions::default();
            options.__tools.takes_no_shortcuts = takes_no_shortcuts;
            let document = wcl::parse(&source, options);
            prop_assert!(!document.has_errors(), "{source}\n{}", rendered(&document));
            prop_assert_eq!(document.to_json(), wcl::__private::bindings::to_json((&wanted).into()), "{}", source);
        }
        Ok(())
    });
    assert!(outcome.is_ok(), "{:.4000}", outcome.unwrap_err().to_string());
}
