//! Keeps `@sensitive` values out of all that is shown of a document, other than its output.
//!
//! Four things are withheld: the values of nodes that a secret is made from or goes into, the source text that it is
//! made from, its own text wherever else that turns up, and *secret names*: the keys in it, and the keys, attribute
//! names and IDs that are computed from it.
//!
//! Whatever prints asks [`Secrets`]: `hides` for a value, `source` for a piece of a file, and `scrub` for a path or
//! any other text. Diagnostics need not ask, since each passes through a [`Redactor`].

mod marks;
mod names;
mod needles;
mod redactor;
mod source;
mod spread;

use std::ops::Range;

use foldhash::HashSet;

use self::needles::{Needles, Search};
pub use self::redactor::Redactor;
use crate::base::diagnostic::masked;
use crate::base::error::Error;
use crate::base::source::{SourceFile, Span};
use crate::base::text::Sym;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::Role;

/// What is shown in place of a value.
pub const SENSITIVE: &str = "<sensitive>";

/// Beyond this many texts, not all are collected, and every value is withheld instead.
const MOST_SOUGHT: usize = 1000;

#[derive(Debug, Default)]
pub struct Secrets {
    marked: HashSet<NodeId>,
    tainted: HashSet<NodeId>,
    /// How many of the evaluator's recorded reads `tainted` accounts for.
    reads_followed: usize,
    /// The names, where they are written, of the loop variables that are tainted in some iteration.
    variables: HashSet<Span>,
    /// The strings and numbers in the marked values.
    texts: Needles,
    has_too_many_texts: bool,
    names: Needles,
    /// The secret names that are only known to come from a tainted node, perhaps from a public part of it.
    doubtful_names: HashSet<Sym>,
    /// The keys in sensitive values that are no secret, as the document shows them elsewhere.
    shown_keys: Vec<String>,
    /// Source text to mask, in order and without overlaps.
    hidden: Vec<Span>,
    /// Where an unknown name may be a secret that lacks its quotes or holds `${`. Also in order.
    values: Vec<Span>,
    /// The rest of each such secret, which the parser took for further items or decorators. Also in order.
    overflows: Vec<Span>,
}

impl Secrets {
    /// It is empty, and costs nothing, for a document without `@sensitive`.
    pub fn of(machine: &Machine<'_>) -> Self {
        if machine.program.has_secrets { SecretFinder { machine }.find() } else { Self::default() }
    }

    /// Whether a secret is made from a node or goes into it.
    pub fn taints(&self, node: NodeId) -> bool {
        self.tainted.contains(&node)
    }

    pub(super) fn taint(&mut self, node: NodeId) {
        self.tainted.insert(node);
    }

    /// Whether the document itself calls this node sensitive.
    pub fn marks(&self, node: NodeId) -> bool {
        self.marked.contains(&node)
    }

    /// Whether `value`, which is that of `node` or a part of it, may not be shown. It may have been evaluated since
    /// the secrets were found.
    pub fn hides(&mut self, machine: &Machine<'_>, node: NodeId, value: HeapValue) -> bool {
        if !machine.program.has_secrets {
            return false;
        }
        self.follow_new_reads(machine);
        let (heap, mut pending, mut seen) = (machine.heap(), vec![value], HashSet::default());
        // A piece of a secret's expression need not hold all of the secret.
        let is_part = node != NodeId::NONE && machine.graph()[node].role == Role::Part;
        let is_piece = is_part && machine.value_span(node).is_within(&self.hidden);
        let mut is_hidden = is_piece || self.taints(node);
        while let Some(value) = pending.pop().filter(|_| !is_hidden) {
            match value {
                // To hold a block is not to read it, so its secrets do not taint the holder.
                HeapValue::Block(block) => is_hidden = self.taints(machine.graph()[block].output),
                HeapValue::List(list) => pending.extend(seen.insert(list).then(|| &heap[list]).into_iter().flatten()),
                HeapValue::Map(map) => {
                    is_hidden = heap.keys(map).iter().any(|&key| self.hides_name(&heap[key]));
                    pending.push(HeapValue::List(map.values));
                }
                _ if value.is_error() || value.is_function() => {}
                _ => is_hidden = self.is_in_value(View::in_heap(heap, value)),
            }
        }
        is_hidden
    }

    /// Whether a value that is no list or map repeats a secret or a secret name.
    pub fn is_in_value(&self, scalar: View<'_>) -> bool {
        match scalar {
            View::Str(text) => self.is_in(text) || self.names.contains(text),
            _ => !self.texts.is_empty() && self.is_in(&scalar.to_wcl()),
        }
    }

    /// Whether a secret's text is in this one.
    fn is_in(&self, text: &str) -> bool {
        self.has_too_many_texts || self.texts.contains(text.trim_matches(['"', '`'])) || self.texts.occur_in(text)
    }

    /// Whether this key, attribute name or ID is a secret name.
    pub fn hides_name(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    /// A path, a label or a listing, with `***` for each secret and secret name in it.
    pub fn scrub(&self, text: &str) -> String {
        self.names.mask(self.texts.mask(text.to_owned(), Search::Anywhere), Search::Words)
    }

    /// As [`Self::scrub`], for sentences.
    pub fn scrub_prose(&self, text: &str) -> String {
        self.names.mask(self.texts.mask(text.to_owned(), Search::Anywhere), Search::WordsInProse)
    }

    /// For the error of a question or an edit. Diagnostics are scrubbed when they are made.
    pub fn scrub_error(&self, error: Error) -> Error {
        if let Error::Invalid(message) = error { Error::Invalid(self.scrub_prose(&message)) } else { error }
    }

    /// Some bytes of a file, without the secrets in them.
    pub fn source(&self, file: &SourceFile, range: Range<usize>) -> String {
        self.scrub_prose(&masked(file, range, &self.hidden))
    }

    /// The source text that is masked, in order and without overlaps.
    pub fn hidden_source(&self) -> &[Span] {
        &self.hidden
    }

    /// Masks all of a file that has been added after the others.
    pub fn hide_added_file(&mut self, whole: Span) {
        self.hidden.push(whole);
    }

    /// Whether this name is secret only for want of knowing better. See [`Self::clear_name`].
    pub fn doubts_name(&self, name: Sym) -> bool {
        self.doubtful_names.contains(&name)
    }

    pub fn has_doubtful_names(&self) -> bool {
        !self.doubtful_names.is_empty()
    }

    /// Takes a doubtful name to be public, for whoever can follow a part of a value back to where it was made.
    pub fn clear_name(&mut self, name: Sym, text: &str) {
        if self.doubtful_names.remove(&name) {
            self.names.remove(text);
        }
    }

    /// For two versions of a document: a key that the `other` shows openly is no secret in this one.
    pub fn clear_keys_shown_by(&mut self, other: &Self) {
        other.shown_keys.iter().for_each(|key| self.names.remove(key));
    }

    /// Makes a name secret beyond doubt.
    pub fn hide_name(&mut self, text: &str) {
        self.names.insert(text);
    }
}

struct SecretFinder<'m, 'a> {
    machine: &'m Machine<'a>,
}
