//! Holds the editor's answers to what the evaluator did, over all conformance cases.

#[path = "../../tests/suite/cases.rs"]
pub(super) mod cases;

use super::index::{Usage, Word};
use super::{Analysis, Request, value_hints};
use crate::base::options::ParseOptions;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::base::value::Value;
use crate::data::json::read_json;
use crate::engine::graph::Role;
use crate::syntax::{ExprKind, ItemId, ItemKind};

pub(super) fn analyse(case: &cases::Case) -> Analysis {
    let root = std::env::temp_dir().join("no-such-folder/root");
    let files = case.files.iter().map(|(path, text)| (root.join(path).display().to_string(), text.clone()));
    let mut options = ParseOptions { files: files.collect(), no_default_lib_paths: true, ..ParseOptions::default() };
    if let Some(Value::Map(variables)) = case.check("vars").map(|text| read_json(text).unwrap()) {
        options.variables = variables;
    }
    Analysis::new(&root.join("main.wcl"), options).unwrap()
}

/// While it ran an item, the evaluator read the definition of a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Read {
    item: ItemId,
    name: Sym,
    definition: Span,
}

/// Runs each item's bytecode again and records what it reads. No code of the editor takes part in the lookups.
fn reads(request: &mut Request<'_>) -> foldhash::HashSet<Read> {
    /// The cases of limits make very many nodes, all alike.
    const MOST_NODES: usize = 2000;
    let reads = request.evaluated(|evaluated| {
        let mut reads = foldhash::HashSet::default();
        for id in evaluated.machine.graph().node_ids().take(MOST_NODES) {
            let node = evaluated.machine.graph()[id];
            if !node.is_item() || evaluated.machine.graph()[evaluated.machine.graph()[node.env].scope].is_aside() {
                continue;
            }
            let mut pending = evaluated.machine.evaluator().reads_of(id);
            while let Some(read) = pending.pop() {
                let found = evaluated.machine.graph()[read];
                if found.role == Role::Part && found.definition() == id {
                    pending.extend(evaluated.machine.evaluator().reads_of(read));
                } else if let Some(definition) = evaluated.definition_of(read) {
                    reads.insert(Read { item: node.item(), name: found.name(), definition });
                }
            }
        }
        reads
    });
    reads.unwrap_or_default()
}

fn is_plain_name(word: &Word) -> bool {
    matches!(word.usage, Usage::Name | Usage::Callee(_) | Usage::RefWord)
}

/// Where the item spells the name that it read, one of those words must lead to the definition. Gives the number of
/// reads that were checked.
fn check_reads(request: &mut Request<'_>, faults: &mut Vec<String>) -> usize {
    let mut checked = 0;
    for Read { item, name, definition } in reads(request) {
        let spells_it = |word: &&Word| word.sym == name && word.site.item == Some(item);
        let words: Vec<Word> = request.index.words.iter().filter(spells_it).copied().collect();
        // A query or a lambda's field reads from blocks that no word stands for.
        let is_untraceable = |word: &Word| match word.usage {
            Usage::Field(access) => access.probes.is_none(),
            usage => usage == Usage::Untraceable,
        };
        let uses: Vec<&Word> =
            words.iter().filter(|word| is_plain_name(word) || matches!(word.usage, Usage::Field(_))).collect();
        // Run again once its scope is complete, a header finds what its own body made. The first time it did not.
        let item = &request.retained.program.tree[item];
        let is_own_body = matches!(item.kind, ItemKind::For(_) | ItemKind::If(_)) && item.span.contains(definition);
        if uses.is_empty() || is_own_body || words.iter().any(is_untraceable) {
            continue;
        }
        checked += 1;
        // What a called lambda reads counts as the caller's.
        let tree = &request.retained.program.tree;
        let is_in_lambda = |word: &&Word| {
            tree.exprs.iter().any(|it| matches!(it.kind, ExprKind::Lambda(..)) && it.span.contains(word.span))
        };
        let in_lambdas: Vec<Word> = request
            .index
            .words
            .iter()
            .filter(|word| word.sym == name && is_plain_name(word))
            .filter(is_in_lambda)
            .copied()
            .collect();
        if !uses.iter().copied().chain(&in_lambdas).any(|word| request.meaning(word).contains(&definition)) {
            faults.push(format!("{} does not lead to {}", name_at(request, uses[0]), request.line_of(definition)));
        }
    }
    checked
}

/// For text that is not evaluated, the editor looks names up by itself. Here that lookup runs on text that was, and
/// must find whatever the evaluator did. Gives the number of words that were checked.
fn check_lookup_by_text(request: &mut Request<'_>, faults: &mut Vec<String>) -> usize {
    let words: Vec<Word> = request.index.words.iter().copied().filter(is_plain_name).collect();
    let meant = request.evaluated(|evaluated| words.iter().map(|word| evaluated.definitions(word)).collect::<Vec<_>>());
    let mut checked = 0;
    for (word, meant) in words.iter().zip(meant.unwrap_or_default()) {
        // A computed ID is not in the text.
        let written = meant.into_iter().flatten().filter(|span| request.index.definitions.contains_key(span));
        for definition in written {
            // In a loop or macro, what `n = n + 1` overrides depends on the turn or the call, and not on the text.
            let item = word.site.item.map(|item| &request.retained.program.tree[item]);
            let is_own_name =
                item.is_some_and(|it| matches!(it.kind, ItemKind::Attribute { name, .. } if name.sym == word.sym));
            let is_repeated = item.is_some_and(|item| item.span.contains(definition))
                || request.retained.program.macro_around(word.span).is_some();
            if is_own_name && is_repeated && !request.index.overrides.is_empty() {
                continue;
            }
            checked += 1;
            if !request.candidates(word).spans.contains(&definition) {
                faults.push(format!("by its text, {} is not {}", name_at(request, word), request.line_of(definition)));
            }
        }
    }
    checked
}

fn name_at(request: &Request<'_>, word: &Word) -> String {
    format!("`{}` at {}", request.name(word.sym), request.line_of(word.span))
}

#[test]
fn definitions_are_what_the_evaluator_read() {
    let (mut report, mut reads, mut lookups) = (String::new(), 0, 0);
    // In a document with errors, a name may have several definitions or none.
    for case in cases::all().iter().filter(|case| case.check("errors").is_none_or(str::is_empty)) {
        let mut faults = Vec::new();
        analyse(case).answer(|request| {
            reads += check_reads(request, &mut faults);
            lookups += check_lookup_by_text(request, &mut faults);
        });
        if !faults.is_empty() {
            report += &format!("=== {}\n{}{}\n\n", case.name, case.files[0].1, faults.join("\n"));
        }
    }
    assert!(report.is_empty(), "{report}");
    assert!(reads > 400 && lookups > 400, "only {reads} reads and {lookups} lookups were checked");
}

#[test]
fn hints_and_overrides_show_nothing_that_a_case_hides() {
    let mut hinted = 0;
    for case in cases::all().iter().filter(|case| case.files.iter().any(|(_, text)| text.contains("@sensitive"))) {
        let (analysis, mut shown) = (analyse(case), Vec::new());
        for path in analysis.paths() {
            shown.extend(value_hints([&analysis], &path, &(0..usize::MAX)).into_iter().map(|hint| hint.label));
            for name in analysis.classified_names(&path, &(0..usize::MAX)).iter().take(100) {
                shown.extend(analysis.override_stacks(&path, name.range.start));
            }
        }
        for (_, secret) in case.checks.iter().filter(|(check, _)| check == "hides") {
            assert!(!shown.iter().any(|text| text.contains(secret)), "{}: {shown:?}", case.name);
            hinted += shown.len();
        }
    }
    assert!(hinted > 20, "only {hinted} texts were checked");
}
