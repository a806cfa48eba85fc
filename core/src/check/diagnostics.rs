//! Turns what was found into diagnostics.

use foldhash::HashMap;

use super::{Redactor, Secrets};
use crate::base::diagnostic::{Cause, Code, Diagnostic, Problem};
use crate::data::heap::NodeId;
use crate::engine::{Finding, Machine};
use crate::syntax::{ESCAPE_IN_HEREDOC, ESCAPE_IN_STRING, ExprKind, Part};

/// What has been reported, in phase order and then source order, without secrets.
pub fn take_diagnostics(machine: &mut Machine<'_>) -> Vec<Diagnostic> {
    take_diagnostics_hiding(machine, None)
}

/// As [`take_diagnostics`], as if a secret went into the node `holder`.
pub fn take_diagnostics_hiding(machine: &mut Machine<'_>, holder: Option<NodeId>) -> Vec<Diagnostic> {
    machine.keep_only_stop();
    if machine.findings().is_empty() {
        return Vec::new();
    }
    let mut secrets = Secrets::of(machine);
    holder.into_iter().for_each(|node| secrets.taint(node));
    let mut findings = machine.take_findings();
    let redactor = Redactor::new(machine, &secrets);
    let phase =
        |finding: &Finding| Code::ALL.iter().find(|code| code.name() == finding.problem.code).map(|code| code.phase());
    findings.sort_by_cached_key(|finding| (phase(finding), finding.problem.span.start));
    let has_unknown_names = findings.iter().any(|finding| is_unknown_name(&finding.problem));
    let escapes = if has_unknown_names { escapes_by_place(machine) } else { HashMap::default() };
    let locate = |finding: Finding| {
        let (problem, mut advice) = (&finding.problem, Vec::new());
        if is_unknown_name(problem) {
            advice.extend(escapes.get(&problem.span.start).filter(|_| !redactor.withholds(problem)));
        }
        redactor.diagnostic(finding, &advice)
    };
    findings.into_iter().map(locate).collect()
}

/// Whether it is about a name that means nothing, and so may be text that was not meant as a name.
pub(super) fn is_unknown_name(problem: &Problem) -> bool {
    [Code::E040.name(), Code::E052.name()].contains(&problem.code) && problem.cause != Some(Cause::MissingHostFunction)
}

/// For the start of each expression in a `${…}`, how to make text of it. `${HOME}` is often meant for a shell.
fn escapes_by_place(machine: &Machine<'_>) -> HashMap<u32, &'static str> {
    let (tree, mut escapes) = (machine.tree, HashMap::default());
    for expr in &tree.exprs {
        let ExprKind::Template(parts) = expr.kind else { continue };
        let advice = match machine.sources().text(expr.span).as_bytes() {
            [b'"', ..] => ESCAPE_IN_STRING,
            [b'<', ..] => ESCAPE_IN_HEREDOC,
            _ => continue,
        };
        for part in &tree[parts] {
            if let &Part::Value(value) = part {
                escapes.insert(tree[value].span.start, advice);
            }
        }
    }
    escapes
}
