//! Which parts of a document's result hold a secret, so that the files that they go to can be kept private.

use crate::data::View;
use crate::document::{Document, result_view};
use crate::trace::{At, Key, Tracer};

/// What is secret about one entry of a map.
#[derive(Clone, Copy, Debug, Default)]
pub struct EntrySecrecy {
    pub key: bool,
    pub value: bool,
}

/// Whether a secret went into any part of the result. When in doubt, one did.
pub fn result_holds_secret(document: &Document) -> bool {
    ask(document, |tracer| {
        let result = At::whole(tracer.result());
        tracer.is_secret(&result)
    })
}

/// The secrecy of the entries of a result that is a map, in their order. It is empty if the document has no secrets.
pub fn secrecy_of_entries(document: &Document) -> Vec<EntrySecrecy> {
    let View::Map(entries) = result_view(document) else { return Vec::new() };
    ask(document, |tracer| {
        let result = tracer.result();
        let has_secret_keys = tracer.has_secret_keys(&At::whole(result));
        let secrecy = entries.iter().map(|(key, _)| {
            let at = At::new(result, &[Key::Name(tracer.machine.name(key.text))]);
            let is_key_secret = has_secret_keys
                || tracer.secrets.is_in_value(View::Str(key.text))
                || tracer.makers_of_key(at.clone()).iter().any(|maker| tracer.is_secret(maker));
            EntrySecrecy { key: is_key_secret, value: tracer.is_secret(&at) }
        });
        secrecy.collect()
    })
}

/// Gives the default at once for a document without secrets, since a tracer works on a copy of the evaluation.
fn ask<T: Default>(document: &Document, question: impl FnOnce(&mut Tracer<'_, '_>) -> T) -> T {
    document.with_retained(|retained| {
        if !retained.program.has_secrets {
            return T::default();
        }
        // Only a document that was not evaluated has no machine, and it has no result either.
        retained.machine().map(|mut machine| question(&mut Tracer::new(&mut machine))).unwrap_or_default()
    })
}
