//! Moves each failure of a policy to the text that made the value at its `at`.

use foldhash::{HashMap, HashSet};

use super::run::{Objection, Way};
use crate::base::diagnostic::{Code, Diagnostic, Problem};
use crate::base::source::Span;
use crate::check::Redactor;
use crate::data::heap::{BlockId, HeapValue, List, NodeId};
use crate::data::{ValueStep, path_text};
use crate::engine::{Finding, MAX_TRAIL, Machine};
use crate::load::ModuleId;
use crate::trace::{At, Key, Tracer};

/// What stays in the policy comes first, and then what is in the document, in the order of its text.
pub fn place(tracer: &mut Tracer<'_, '_>, result: HeapValue, objections: Vec<Objection>) -> Vec<Diagnostic> {
    let mut seen = HashSet::default();
    let is_new = |objection: &Objection| {
        let Diagnostic { file, range, message, .. } = &objection.diagnostic;
        let way = objection.way().map(|way| (way.positions.clone(), way.missing.clone()));
        way.is_none_or(|way| seen.insert((file.clone(), range.start, message.clone(), way)))
    };
    let makers = blocks_by_output(tracer.machine);
    let mut placed: Vec<(Option<Problem>, Diagnostic)> = Vec::new();
    for objection in objections.into_iter().filter(is_new) {
        let problem = objection.way().map(|way| problem_at(tracer, &makers, result, way, &objection.diagnostic));
        placed.push((problem, objection.diagnostic));
    }
    placed.sort_by_key(|(problem, _)| problem.as_ref().map(|problem| problem.span.start));

    let redactor = Redactor::of_traced(tracer.machine, &tracer.secrets);
    let locate = |problem: Problem| redactor.diagnostic(Finding::from(problem), &[]);
    let mut start = locate(Problem::new(Code::E080, Span::default(), ""));
    start.rewrite_excerpts(|_| String::new());
    let diagnostic = |(problem, mut in_policy): (Option<Problem>, Diagnostic)| {
        // A rule may well name the very text that a secret has.
        in_policy.rewrite_excerpts(|text| tracer.secrets.scrub_prose(text));
        let Some(problem) = problem else {
            let is_elsewhere = in_policy.file != start.file;
            in_policy.related.extend(is_elsewhere.then(|| start.as_note("in a policy's check of this document")));
            return in_policy;
        };
        let mut moved = locate(problem);
        moved.drop_repeated_excerpts();
        moved.related.push(in_policy.as_note("the policy's rule"));
        moved.related.extend(in_policy.related);
        moved
    };
    placed.into_iter().map(diagnostic).collect()
}

/// The block that each map in the output is, by its cells. Only a document with modules needs them.
fn blocks_by_output(machine: &Machine<'_>) -> HashMap<List, BlockId> {
    let graph = machine.graph();
    let built = graph
        .block_ids()
        .take_while(|_| machine.program.has_modules())
        .filter(|&block| graph[block].output != NodeId::NONE);
    let cells = |block: BlockId| match graph[graph[block].output].value {
        HeapValue::Map(map) if !map.values.is_empty() => Some((map.values, block)),
        _ => None,
    };
    built.filter_map(cells).collect()
}

fn problem_at(
    tracer: &mut Tracer<'_, '_>,
    makers: &HashMap<List, BlockId>,
    result: HeapValue,
    way: &Way,
    failure: &Diagnostic,
) -> Problem {
    let (mut at, mut value, mut is_cut) = (At::whole(tracer.result()), result, false);
    let mut maker = None;
    for &position in &way.positions {
        is_cut = tracer.has_secret_keys(&at);
        let heap = tracer.machine.heap();
        let (key, cells) = match value {
            HeapValue::Map(map) if !is_cut => (Key::Name(heap.keys(map)[position as usize]), map.values),
            HeapValue::List(list) if !is_cut => (Key::Index(position), list),
            _ => break,
        };
        maker = makers.get(&cells).or(maker);
        value = heap[cells][position as usize];
        at.path.push(key);
    }
    let steps = at.path.iter().map(|key| match *key {
        Key::Name(name) => ValueStep::Key(&tracer.machine.heap()[name]),
        Key::Index(index) => ValueStep::Index(index as usize),
        Key::Gap => ValueStep::Index(usize::MAX),
    });
    let path = if at.path.is_empty() { "the result".to_owned() } else { format!("`{}`", path_text(steps)) };
    let note = match way.missing.as_str() {
        _ if is_cut => format!("this value is inside {path}"),
        "" if at.path.is_empty() => "this is the whole result".to_owned(),
        "" => format!("this value is at {path}"),
        missing => format!("{path} has no `{missing}`"),
    };
    let (used, made) = (tracer.key_place(at.clone()), tracer.made_at(at));
    let span = made.filter(|_| !way.is_key).or(used).unwrap_or_default();
    let problem = Problem::with_code(failure.code, span, failure.message.clone()).maybe_help(failure.help.clone());
    let problem = Problem { severity: failure.severity, ..problem }.related(used.unwrap_or_default(), note);
    // A module's text is the same for all its instances, and its user can only change those.
    let (machine, graph) = (&*tracer.machine, tracer.machine.graph());
    let around = maker
        .filter(|_| machine.program.module_at(span) != ModuleId::ENTRY)
        .into_iter()
        .flat_map(|&block| graph.upward(block));
    let notes =
        around.filter(|&block| graph[block].is_instance()).filter_map(|block| machine.origin_note(graph[block].env));
    notes.take(MAX_TRAIL).fold(problem, |problem, (span, note)| problem.related(span, note))
}
