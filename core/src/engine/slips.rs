//! Notes what evaluation meets that is legal but probably not meant. `check::lints` later decides what to report.
//!
//! A note takes no steps and is no finding, so it does not change where evaluation stops.

use indexmap::IndexMap;

use super::graph::{EnvId, EnvKind};
use super::{Machine, MayWait};
use crate::base::diagnostic::Problem;
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, MissingKey, NodeId, ShapeId};
use crate::engine::graph::Role;
use crate::syntax::ItemId;

#[derive(Clone, Copy, Debug)]
pub enum Slip {
    /// The part of a template at this position is null.
    NullInTemplate(usize, Option<MissingKey>),
    /// `join` or `format` is given a null.
    NullInCall(Option<MissingKey>),
    /// Values of two types are found unequal, though both spell this word.
    SpeltAlike(Sym, [Spelling; 2]),
    /// This int is found unequal to the float of the same value.
    IntAndFloat(i64),
    /// The text of the instruction, such as the `max-age` of `m.max-age`, starts with this key of the value.
    HyphenatedKey(Sym),
    SwappedSplit,
    /// The argument of `substr` at this position is negative.
    NegativeSubstr(usize),
    /// `import_table` finds not even a header.
    EmptySheet,
    /// `import_table` finds these columns, and no rows.
    BareHeader(ShapeId),
}

/// The types of value that spell a word. A block spells its ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spelling {
    Block,
    Identifier,
    Symbol,
    String,
}

impl Slip {
    /// What tells two slips at one place apart.
    fn sort(self) -> Sort {
        let read = |missing: Option<MissingKey>| missing.map_or(0, |missing| missing.read_before.get());
        let (position, detail) = match self {
            Slip::NullInTemplate(position, missing) => (position, read(missing)),
            Slip::NullInCall(missing) => (0, read(missing)),
            Slip::NegativeSubstr(position) => (position, 0),
            Slip::BareHeader(columns) => (0, columns.number()),
            _ => (0, 0),
        };
        (std::mem::discriminant(&self), position, detail)
    }
}

type Sort = (std::mem::Discriminant<Slip>, usize, u32);

/// The first time that a slip happened at one place.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub slip: Slip,
    /// The template, comparison, query or call.
    pub span: Span,
    /// What was being evaluated.
    pub node: NodeId,
}

/// The place of a slip, and all the text that led there. Each way counts apart, since `@allow` may stand on only some.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Way {
    sort: Sort,
    span: Span,
    /// The expression that was being evaluated. It differs from the place if that is in a lambda.
    within: Span,
    macro_uses: Few<ItemId>,
}

#[derive(Debug, Default)]
pub(super) struct Slips {
    /// Noted by code that does not know which instruction is running. Its span is still to be filled in.
    pub unplaced: Option<Sighting>,
    /// The count of steps at the last note. Work that has met a slip is not remembered, so each repeat meets it too.
    pub last_step: Option<u64>,
    sightings: IndexMap<Way, Sighting, foldhash::fast::RandomState>,
}

impl Machine<'_> {
    /// Notes a slip of the running instruction.
    #[cold]
    pub(super) fn note_slip(&mut self, slip: Slip) {
        self.slips.unplaced = Some(Sighting { slip, span: Span::default(), node: self.current() });
        self.slips.last_step = Some(self.budget.steps());
    }

    /// Notes two values of different types if they look the same.
    #[cold]
    pub(super) fn note_if_alike(&mut self, one: HeapValue, other: HeapValue) {
        let word_of = |value| match value {
            HeapValue::Symbol(word) => Some((word, Spelling::Symbol)),
            HeapValue::Identifier(word, _) => Some((word, Spelling::Identifier)),
            HeapValue::Block(block) => Some((self.graph[block].id?, Spelling::Block)),
            _ => None,
        };
        let slip = match (one, other) {
            (HeapValue::Int(int), HeapValue::Float(float)) | (HeapValue::Float(float), HeapValue::Int(int)) => {
                (int as f64 == float).then_some(Slip::IntAndFloat(int))
            }
            (HeapValue::Str(text), value) | (value, HeapValue::Str(text)) => word_of(value)
                .filter(|&(word, _)| self.heap[word] == self.heap[text])
                .map(|(word, spelling)| Slip::SpeltAlike(word, [spelling, Spelling::String])),
            _ => (word_of(one).zip(word_of(other)))
                .filter(|(one, other)| one.0 == other.0)
                .map(|((word, one), (_, other))| Slip::SpeltAlike(word, [one.min(other), one.max(other)])),
        };
        slip.into_iter().for_each(|slip| self.note_slip(slip));
    }

    /// Notes the longest key of `holder` that the text at `written` starts with, up to a hyphen that is not its first.
    #[cold]
    pub(super) fn note_hyphenated_key(&mut self, asker: NodeId, holder: HeapValue, written: Span) -> MayWait<()> {
        self.spend(written.range().len().saturating_pow(2) / 64)?;
        let text = self.sources.text(written);
        let ends = text.match_indices('-').map(|(at, _)| at).skip(1).chain([text.len()]);
        let keys: Few<Sym> = ends.filter_map(|end| self.heap.texts.names.get(&text[..end])).collect();
        for key in keys.into_iter().rev() {
            if self.evaluator().has_field(asker, holder, key)? {
                self.note_slip(Slip::HyphenatedKey(key));
                self.place_slip_at(written);
                break;
            }
        }
        Ok(())
    }

    /// Forgets the note of the running instruction, which has come out right after all.
    #[inline]
    pub(super) fn withdraw_slip(&mut self) {
        self.slips.unplaced = None;
    }

    /// Gives the last note the place of its instruction.
    #[cold]
    pub(super) fn place_slip_at(&mut self, span: Span) {
        let Some(sighting) = self.slips.unplaced.take().filter(|found| found.node == self.current()) else { return };
        if self.expander().gives_up_trial() {
            return;
        }
        self.planner().abandon();
        if self.budget.is_exhausted && self.graph[sighting.node].role == Role::Output {
            return;
        }
        let makers = self.graph.lineage(self.graph[sighting.node].env).map(|env| &self.graph[env]);
        let macros = makers.filter(|env| matches!(env.kind, EnvKind::Macro | EnvKind::Application));
        let macro_uses: Few<ItemId> = macros.map(|env| self.graph[env.origin].item()).collect();
        let bytes = 2 * size_of::<(Way, Sighting)>() + size_of_val(&macro_uses[..]);
        let way = Way { sort: sighting.slip.sort(), span, within: self.value_span(sighting.node), macro_uses };
        self.slips.sightings.entry(way).or_insert_with(|| {
            self.budget.other_bytes += bytes;
            Sighting { span, ..sighting }
        });
    }

    pub(super) fn has_sightings(&self) -> bool {
        !self.slips.sightings.is_empty()
    }

    pub fn take_sightings(&mut self) -> Vec<Sighting> {
        std::mem::take(&mut self.slips.sightings).into_values().collect()
    }

    /// Runs `work` with limits of its own, and drops what it reports. It also gives the limit that cut it short.
    pub fn off_the_record<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<Problem>) {
        let kept = (std::mem::take(&mut self.budget), std::mem::take(&mut self.report));
        let result = work(self);
        self.place_exhaustion(Span::default(), EnvId::ENTRY);
        let limit = self.take_findings().pop().filter(|_| self.budget.is_exhausted);
        (self.budget, self.report) = kept;
        (result, limit.map(|finding| finding.problem))
    }
}
