//! Moves each fault that lies inside a value to the text that made that part, which may be in a data file.

use super::{At, Key, Tracer};
use crate::engine::{Finding, Machine, Step};

pub fn place_faulty_parts(machine: &mut Machine<'_>) {
    if machine.is_exhausted() || machine.findings().iter().all(|finding| finding.part.is_none()) {
        return;
    }
    let mut findings = machine.take_findings();
    machine.without_outside(|machine| {
        machine.off_the_record(|machine| {
            let mut tracer = Tracer::new(machine);
            findings.iter_mut().for_each(|finding| tracer.place_finding(finding));
        })
    });
    machine.add_findings(findings);
}

impl Tracer<'_, '_> {
    fn place_finding(&mut self, Finding { problem, part, .. }: &mut Finding) {
        let Some(part) = part.take().filter(|_| self.may_work(100)) else { return };
        let key = |step: &Step| match *step {
            Step::Key(name) => Key::Name(name),
            Step::Index(index) => Key::Index(index),
        };
        let at = At { term: self.node(part.node), path: part.path.iter().map(key).collect() };
        let Some(span) = (if part.is_key { self.key_place(at) } else { self.made_at(at) }) else { return };
        // A search that ends at the node's own name has found nothing nearer than its value.
        if span != self.machine.name_span(part.node) {
            let checked = std::mem::replace(&mut problem.span, span);
            if !checked.contains(span) {
                problem.related.insert(0, (checked, "it is checked here".to_owned()));
            }
        }
    }
}
