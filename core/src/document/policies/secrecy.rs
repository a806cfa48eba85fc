//! Keeps a document's secrets out of what a policy says about them.
//!
//! A policy can compute anything from a secret, so no search of its messages would be enough. It is run once more,
//! on a copy of the result with `***` for every secret, and a text is shown only if that run gives it too.

use std::mem::take;

use foldhash::HashSet;

use super::run::{Failure, Objection};
use crate::base::diagnostic::{Code, Diagnostic, Remedies};
use crate::check::Secrets;
use crate::data::heap::{Heap, HeapValue};
use crate::document::Retained;
use crate::trace::Tracer;

const MASK: &str = "***";

/// A document's result without its secrets. Each part keeps its position.
pub struct Masked {
    pub heap: Heap,
    pub result: HeapValue,
    secrets: Secrets,
}

/// A rule's place in the policy, and the part of the result that it is about.
type Occasion<'a> = (&'a str, usize, &'a [u32]);

fn occasion(objection: &Objection) -> Occasion<'_> {
    let positions = objection.way().map_or(&[][..], |way| &way.positions);
    (&objection.diagnostic.file, objection.diagnostic.range.start, positions)
}

impl Masked {
    pub fn of(retained: &mut Retained, result: HeapValue) -> Self {
        let (value, secrets) = retained.machine().map_or((MASK.into(), Secrets::default()), |mut machine| {
            let mut tracer = Tracer::for_showing(&mut machine, result);
            let term = tracer.result();
            (tracer.masked(term, result, MASK), tracer.secrets)
        });
        let mut heap = Heap::default();
        Self { result: heap.import(&value), heap, secrets }
    }

    /// Takes out of the `objections` each text that is not among the `harmless` ones, which the masked result got.
    pub fn withhold(&self, objections: &mut [Objection], harmless: &[Objection]) {
        let mut allowed: HashSet<(Occasion<'_>, &str)> = HashSet::default();
        for objection in harmless {
            let Diagnostic { message, help, related, .. } = &objection.diagnostic;
            let texts = related.iter().map(|note| &note.message).chain(help).chain([message]);
            let texts = texts.chain(objection.way().map(|way| &way.missing));
            allowed.extend(texts.map(|text| (occasion(objection), text.as_str())));
        }
        for objection in objections {
            let (file, start, positions) = occasion(objection);
            let (file, positions) = (file.to_owned(), positions.to_vec());
            let shown = |text: String| {
                let scrubbed = self.secrets.scrub(&text);
                [scrubbed, text].into_iter().find(|text| allowed.contains(&((&file, start, &positions), text)))
            };
            let Objection { diagnostic, failure } = objection;
            let message = take(&mut diagnostic.message);
            diagnostic.message = match failure {
                Some(Failure { is_literal: true, .. }) => message,
                _ => shown(message).unwrap_or_else(|| stand_in(diagnostic.code, failure.as_ref())),
            };
            diagnostic.help = diagnostic.help.take().and_then(shown);
            diagnostic.remedies = Remedies::default();
            diagnostic
                .related
                .retain_mut(|note| shown(take(&mut note.message)).map(|text| note.message = text).is_some());
            if let Some(Failure { at: Some(way), .. }) = failure.as_mut()
                && !way.missing.is_empty()
            {
                way.missing = shown(take(&mut way.missing)).unwrap_or_else(|| MASK.to_owned());
            }
        }
    }
}

fn stand_in(code: &str, failure: Option<&Failure>) -> String {
    let summary = || Code::ALL.iter().find(|known| known.name() == code).map_or("", |known| known.summary());
    let title = failure.map_or_else(summary, |failure| &failure.title);
    format!("{title}: its message is withheld, as it may hold a sensitive value")
}
