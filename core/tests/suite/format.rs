//! The formatter: its layout, and that it changes nothing else.

use wcl::__private::bindings::MAX_NESTING;
use wcl::__private::tools::{Syntax, Token, next_token};
use wcl::{Error, ParseOptions, format};

use crate::cases;

const UNTIDY: &str = include_str!("../format/untidy.wcl");
const TIDY: &str = include_str!("../format/tidy.wcl");

fn parses(source: &str) -> bool {
    Syntax::parse("test", source.to_owned()).problems.is_empty()
}

fn comments(source: &str) -> Vec<String> {
    let syntax = Syntax::parse("test", source.to_owned());
    syntax.tree.comments.iter().map(|span| source[span.range()].trim_end().to_owned()).collect()
}

/// Formats `source`, which must keep its comments and need no second pass.
#[track_caller]
fn settled(source: &str) -> String {
    let once = format(source).unwrap_or_else(|error| panic!("{error}\n{source:.3000}"));
    let twice = format(&once).unwrap();
    assert_eq!(once.lines().zip(twice.lines()).find(|(once, twice)| once != twice), None, "a second pass differs");
    assert_eq!(once.len(), twice.len());
    assert_eq!(comments(&once), comments(source));
    once
}

/// Every text of the conformance cases that has no syntax errors.
fn sources() -> Vec<String> {
    let texts = cases::all().into_iter().flat_map(|case| case.files).filter(|(name, _)| name.ends_with(".wcl"));
    let sources: Vec<String> = texts.map(|(_, text)| text).filter(|text| parses(text)).collect();
    assert!(sources.len() > 100);
    sources
}

fn token_ends(source: &str) -> Vec<usize> {
    let next = |&at: &usize| Some(next_token(source, at)).filter(|found| found.0 != Token::End).map(|found| found.2);
    std::iter::successors(Some(0), next).collect()
}

/// Puts each of `fillers` after each token in turn, and then after all of them, wherever the grammar allows.
fn survives(source: &str, fillers: &[&str]) {
    for filler in fillers {
        let mut everywhere = source.to_owned();
        for at in token_ends(source).into_iter().rev() {
            let once = [&source[..at], filler, &source[at..]].concat();
            if parses(&once) {
                settled(&once);
                everywhere.insert_str(at, filler);
                if !parses(&everywhere) {
                    everywhere.replace_range(at..at + filler.len(), "");
                }
            }
        }
        settled(&everywhere);
    }
}

#[test]
fn a_lone_carriage_return_ends_a_comment() {
    for text in ["a = // c\r8 / 1\n", "a = [1, # c\r2]\n", "// c\ra = 1\n", "a = 1 // c\rb = 2\n"] {
        assert_eq!(settled(text), settled(&text.replace('\r', "\n")), "{text:?}");
    }
}

#[test]
fn every_construct_has_its_canonical_form() {
    assert_eq!(settled(UNTIDY), TIDY);
    assert_eq!(format(&format!("\u{feff}{}", UNTIDY.replace('\n', "\r\n"))).unwrap(), TIDY);
    assert_eq!(settled(" \n\n"), "");
}

#[test]
fn every_case_evaluates_as_before() {
    let outcome = |source: &str| {
        let document =
            wcl::parse(source, ParseOptions { allow_imports: false, max_steps: 100_000, ..ParseOptions::default() });
        let codes = document.diagnostics.iter().map(|found| (found.code, found.severity));
        (document.partial_values.to_json(), codes.collect::<Vec<_>>())
    };
    for source in sources() {
        assert_eq!(outcome(&settled(&source)), outcome(&source), "{source}");
    }
}

#[test]
fn every_case_takes_a_comment_between_any_two_tokens() {
    sources().iter().for_each(|source| survives(source, &["/* c */", " // c\n"]));
}

#[test]
fn every_construct_takes_any_comments_and_line_breaks() {
    let fillers = ["/* c */", " # c\n", "\n", ",", "\n\n// c\n\n", "\n/* c */", "/* c */\n", "/* c\n*/ /* d */ // e\n"];
    survives(UNTIDY, &fillers);
}

#[test]
fn a_line_breaks_only_past_100_columns() {
    let list = |length: usize| format!("a = [\"{}\", 1]\n", "é".repeat(length - 11));
    assert_eq!(settled(&list(100)), list(100));
    assert_eq!(settled(&list(101)), format!("a = [\n  \"{}\",\n  1,\n]\n", "é".repeat(90)));
}

#[test]
fn syntax_errors_are_diagnostics() {
    let Err(Error::Document(errors)) = format("a = 1\nb = [") else { panic!("no diagnostics") };
    assert_eq!((errors[0].code, errors[0].line), ("E002", 2));
}

#[test]
fn syntax_errors_show_no_secret() {
    let shown = format("password = \"hunter2\\q\" @sensitive").unwrap_err().to_string();
    assert!(shown.contains("E001") && !shown.contains("hunter2"), "{shown}");
}

#[test]
fn line_ends_that_were_converted_twice_are_one_line_end() {
    assert_eq!(format("a=<<E\nx\r\r\ny\rz\r\r\r\nE\n").unwrap(), "a = <<E\nx\ny\rz\nE\n");
}

#[test]
fn long_chains_are_no_deeper_than_short_ones() {
    let chains = [
        ("a = 1", "+1", ""),
        ("a = b", ".f()", ""),
        ("a = ", "b?1:", "2"),
        ("a = ", "if b{1}else ", "{2}"),
        ("", "if b{}else ", "{}"),
        ("a = [", "1/**/,", "]"),
        ("a = [1", "/**/", "]"),
        ("a = x=>{", "let b=1 ", "b}"),
        ("table t{a:int\n", "|1|\n", "}"),
        ("table t{a:int\n|", "1|", "}"),
        ("a=1", "@d", ""),
    ];
    on_small_stack(move || {
        chains.iter().for_each(|(head, link, tail)| drop(settled(&[head, &*link.repeat(100_000), tail].concat())))
    });
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let nestings = [
        ("", "b{", "", "}"),
        ("", "if a{", "", "}"),
        ("", "@example{", "", "}b=1 "),
        ("macro @m{", "when a{", "", "}"),
        ("a=", "[", "1", "]"),
        ("a=", "{k=", "1", "}"),
        ("a=", "b.f(1,2,", "1", ")"),
        ("a=", "x=>{let y=1 ", "1", "}"),
        ("a=", "if a{", "1", "}else{2}"),
        ("a=", "(a||b&&c==d<e+f*", "1", ")"),
        ("a=", "b[", "1", "].f()*1+1<1==1&&a||b?1:2"),
        ("a=", "query(b|.c==", "1", ")"),
        ("", "table t{@example{", "", "}c:int}"),
    ];
    on_small_stack(move || {
        for (head, open, core, close) in nestings {
            let tail = if head.ends_with('{') { "}" } else { "" };
            let nest = |depth: usize| [head, &open.repeat(depth), core, &close.repeat(depth), tail].concat();
            let deepest = (50..=MAX_NESTING).rev().map(nest).find(|source| parses(source));
            settled(&deepest.unwrap_or_else(|| panic!("{open} does not nest")));
        }
    });
}

fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(496 * 1024).spawn(work).unwrap().join().unwrap();
}
