//! Notes what evaluation meets that is legal but probably not meant. `check::lints` later decides what to warn of.
//!
//! A note takes no steps and is no finding, so it cannot bring a document to a limit.

use indexmap::IndexMap;

use super::Machine;
use super::graph::EnvKind;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::syntax::ItemId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slip {
    /// The part of a template at this position is null.
    NullInTemplate(usize),
    /// `join` or `format` is given a null.
    NullInCall,
    /// A symbol or identifier is found unequal to the string that spells it.
    SpeltAlike {
        is_symbol: bool,
    },
    SwappedSplit,
    /// The argument of `substr` at this position is negative.
    NegativeSubstr(usize),
    /// `import_table` finds not even a header.
    EmptySheet,
}

/// The first time that one slip happened at one place.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub slip: Slip,
    /// The template, comparison, query or call.
    pub span: Span,
    /// What was being evaluated.
    pub node: NodeId,
    /// For [`Slip::SpeltAlike`], the text that both values have.
    pub word: Option<Sym>,
}

#[derive(Debug, Default)]
pub(super) struct Slips {
    /// Noted by code that does not know which instruction is running. Its span is still to be filled in.
    pub unplaced: Option<Sighting>,
    /// Each call of a macro counts apart, since `@allow` may stand on only some.
    sightings: IndexMap<(Slip, Span, Option<ItemId>), Sighting, foldhash::fast::RandomState>,
}

/// Beyond this many, more would not be read, and would take memory that no limit counts.
const MAX_SIGHTINGS: usize = 50_000;

impl Machine<'_> {
    /// Notes a slip of the running instruction.
    #[cold]
    pub fn note_slip(&mut self, slip: Slip) {
        self.slips.unplaced = Some(Sighting { slip, span: Span::default(), node: self.current(), word: None });
    }

    /// Notes two values of different types if they have the same text.
    #[cold]
    pub fn note_if_spelt_alike(&mut self, word: HeapValue, text: HeapValue) {
        if let HeapValue::Symbol(name) | HeapValue::Identifier(name, _) = word
            && self.text_of(text) == Some(&self.heap[name])
        {
            let slip = Slip::SpeltAlike { is_symbol: matches!(word, HeapValue::Symbol(_)) };
            self.slips.unplaced =
                Some(Sighting { slip, span: Span::default(), node: self.current(), word: Some(name) });
        }
    }

    /// Forgets the note of the running instruction, which has come out right after all.
    #[inline]
    pub fn withdraw_slip(&mut self) {
        self.slips.unplaced = None;
    }

    /// Gives the last note the place of its instruction.
    #[cold]
    pub(super) fn place_slip_at(&mut self, span: Span) {
        // A host's later questions get no warnings.
        let is_own = |sighting: &Sighting| sighting.node == self.current() && self.outside.is_some();
        let sighting = self.slips.unplaced.filter(is_own);
        self.slips.unplaced = None;
        if let Some(sighting) = sighting.filter(|_| self.slips.sightings.len() < MAX_SIGHTINGS) {
            let makers = self.graph.lineage(self.graph[sighting.node].env).map(|env| &self.graph[env]);
            let call = makers.filter(|env| env.kind == EnvKind::Macro).last().map(|env| self.graph[env.origin].item());
            self.slips.sightings.entry((sighting.slip, span, call)).or_insert(Sighting { span, ..sighting });
        }
    }

    pub fn take_sightings(&mut self) -> Vec<Sighting> {
        std::mem::take(&mut self.slips.sightings).into_values().collect()
    }

    /// Runs `work` with limits of its own. Whatever it reports or runs into, the document's outcome stays as it is.
    pub fn off_the_record<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = (std::mem::take(&mut self.budget), std::mem::take(&mut self.report));
        let result = work(self);
        (self.budget, self.report) = kept;
        result
    }
}
