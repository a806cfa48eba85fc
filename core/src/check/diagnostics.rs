//! Turns what was found into diagnostics.

use super::Secrets;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::engine::{Finding, Machine};

/// What has been reported, in phase order and then source order, without secrets.
pub fn take_diagnostics(machine: &mut Machine<'_>) -> Vec<Diagnostic> {
    let mut findings = machine.take_findings();
    if findings.is_empty() {
        return Vec::new();
    }
    let phase =
        |finding: &Finding| Code::ALL.iter().find(|code| code.name() == finding.problem.code).map(|code| code.phase());
    findings.sort_by_cached_key(|finding| (phase(finding), finding.problem.span.start));
    let secrets = Secrets::of(machine);
    findings
        .into_iter()
        .map(|finding| secrets.scrub_finding(finding).locate_hiding(machine.sources, &secrets.hidden))
        .collect()
}
