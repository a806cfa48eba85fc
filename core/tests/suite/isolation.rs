//! A module is the same under every importer. Each conformance case serves as a module, and as an importer of others.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use wcl::__private::bindings::{View, to_json};
use wcl::__private::tools::Syntax;
use wcl::{Diagnostic, Document, ParseOptions, Value};

use crate::cases::{self, Case};
use crate::conformance::{evaluate, rendered};
use crate::properties::seeded;

/// All that an importer says of the module. No case has these names.
const USE: &str = "import \"main.wcl\" as the_module\nthe_module the_instance {}\n";

/// What an importer can do with a name, `§`, that its module has too.
const CLASHES: [&str; 16] = [
    "let § = \"importer\"",
    "export let § = 0",
    "let § = (a) => \"importer\"",
    "let §: int = 7 @sensitive",
    "partial let § = [\"importer\"]",
    "§ = \"importer\"",
    "§ { importer = true }",
    "other § { importer = true }",
    "partial § § { importer = true }",
    "macro §() { importer = true }",
    "macro @§() { inject { importer = true } }",
    "@hidden\nschema \"§\" { importer: int @default(1) }",
    "@list\n@parent([\"other\"])\nschema \"§\" { importer: int }",
    "decorator_schema \"§\" { target = [table] }",
    "symbol_set § { :importer }",
    "declare §(a: int) -> int",
];

fn under(importer: &str, module: &Case, mut options: ParseOptions) -> Document {
    options.file_name = Some("importer.wcl".into());
    options.root_dir = Some(std::env::temp_dir().join("no-such-folder/root"));
    options.no_default_lib_paths = true;
    options.files = module.files.iter().cloned().collect();
    wcl::parse(&format!("{USE}{importer}"), options)
}

fn output_of_instance(document: &Document) -> Option<String> {
    let instance = document.partial_values.get("the_module")?.as_map()?.get("the_instance")?.clone();
    Some(to_json(View::from(&instance)))
}

fn diagnostics_of_module(document: &Document, with_words: bool) -> BTreeSet<String> {
    let own = document.diagnostics.iter().filter(|found| !["importer.wcl", ""].contains(&found.file.as_str()));
    let describe = |found: &Diagnostic| {
        let words = with_words.then_some((&found.message, &found.help));
        format!("{} {:?} {}:{:?} {words:?}", found.code, found.severity, found.file, found.range)
    };
    own.map(describe).collect()
}

fn error_codes(document: &Document) -> BTreeSet<&str> {
    document.diagnostics.iter().filter(|found| found.is_error()).map(|found| found.code).collect()
}

fn modules() -> Vec<Case> {
    cases::all().into_iter().filter(|case| case.check("vars").is_none()).collect()
}

#[test]
fn an_instance_has_the_values_and_errors_of_its_module_as_a_document() {
    let fault = |case: &Case| {
        let (alone, imported) = (evaluate(case), under("", case, ParseOptions::default()));
        let (wanted, found) = (alone.partial_values.to_json(), output_of_instance(&imported));
        let is_alike =
            error_codes(&alone) == error_codes(&imported) && (alone.has_errors() || found.as_ref() == Some(&wanted));
        let (alone, imported) = (rendered(&alone), rendered(&imported));
        (!is_alike).then(|| format!("=== {}\n{}{wanted}\n{alone}{found:?}\n{imported}", case.name, case.files[0].1))
    };
    let faults: Vec<String> = modules().iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} differ:\n\n{}", faults.len(), faults.join("\n"));
}

fn parses(text: &str) -> bool {
    Syntax::parse("", text.to_owned()).problems.is_empty()
}

/// Those in strings are left out, since an importer that writes a secret's text as a name has given it away.
fn words_of(case: &Case) -> Vec<&str> {
    let code = case.files.iter().flat_map(|(_, text)| text.split('"').step_by(2));
    let words = code.flat_map(|text| text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_'));
    let is_name = |word: &&str| parses(&format!("let {word}: int"));
    words.chain(["_root", "len"]).collect::<BTreeSet<_>>().into_iter().filter(is_name).collect()
}

#[test]
fn no_importer_that_leaves_a_module_unnamed_changes_it() {
    let modules = modules();
    let choices = (any::<Index>(), vec((any::<Index>(), 0..CLASHES.len() + 2), 1..10));
    let outcome = TestRunner::new(seeded(4000)).run(&choices, |(module, clashes)| {
        let module = module.get(&modules);
        let (words, mut importer, mut options) = (words_of(module), String::new(), ParseOptions::default());
        for (word, clash) in clashes {
            let word = *word.get(&words);
            match CLASHES.get(clash) {
                Some(item) => importer.extend(Some(item.replace('§', word) + "\n").filter(|item| parses(item))),
                None if clash == CLASHES.len() => drop(options.variables.insert(word.to_owned(), Value::Int(-1))),
                // A module asks for a host's function by declaring it.
                None if module.files.iter().any(|(_, text)| text.contains("declare")) => {}
                None => drop(options.functions.insert(word.to_owned(), Arc::new(|_| Ok(Value::Int(-1))))),
            }
        }
        // With a secret anywhere, broken text is not quoted. And the help tells how to get at a host's function.
        let with_words = !importer.contains("@sensitive") && options.functions.is_empty();
        let (bare, clashing) = (under("", module, ParseOptions::default()), under(&importer, module, options));
        let context = format!("{}\n{}--- importer\n{importer}{}", module.name, module.files[0].1, rendered(&clashing));
        prop_assert_eq!(output_of_instance(&bare), output_of_instance(&clashing), "{}", context);
        prop_assert_eq!(
            diagnostics_of_module(&bare, with_words),
            diagnostics_of_module(&clashing, with_words),
            "{}",
            context
        );
        Ok(())
    });
    outcome.unwrap_or_else(|fault| panic!("{fault}"));
}

#[test]
fn an_importer_with_the_very_text_of_the_module_leaves_it_alone() {
    let fault = |case: &Case| {
        let text = &case.files[0].1;
        // A query that amends blocks at any depth names those of the instance too.
        let is_apart = case.files.len() == 1 && !(text.contains("@override") && text.contains("query(.."));
        if !is_apart || evaluate(case).has_errors() {
            return None;
        }
        let [bare, twin] = ["", text].map(|importer| under(importer, case, ParseOptions::default()));
        let [before, after] = [&bare, &twin].map(|it| (output_of_instance(it), diagnostics_of_module(it, true)));
        (before != after).then(|| format!("=== {}\n{text}{before:?}\n{after:?}\n{}", case.name, rendered(&twin)))
    };
    let faults: Vec<String> = modules().iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} differ:\n\n{}", faults.len(), faults.join("\n"));
}
