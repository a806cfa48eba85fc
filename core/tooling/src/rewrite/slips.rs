//! The slips in the text that an edit wrote, such as a date without quotes. No later edit can put these right.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::document::Document;

/// The errors that `@allow` could silence, in the part of the entry file that is new in `after`.
pub fn slips_written(before: &Document, after: &Document) -> Vec<Diagnostic> {
    let [(_, old), (name, new)] = [before, after].map(|document| {
        document.with_retained(|retained| {
            let entry = &retained.sources.files()[0];
            (entry.name.clone(), entry.text.clone().into_bytes())
        })
    });
    let start = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let kept_end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(old, new)| old == new).count();
    let written = start..new.len() - kept_end;
    let is_slip = |error: &&Diagnostic| Code::named(error.code).and_then(Code::allow_name).is_some();
    let is_written =
        |error: &&Diagnostic| error.file == name && error.range.start < written.end && written.start < error.range.end;
    after.errors().into_iter().filter(is_slip).filter(is_written).cloned().collect()
}
