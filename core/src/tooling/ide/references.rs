//! Definitions, and the sets of words that stand for one thing.

use std::path::Path;

use foldhash::HashMap;

use super::evaluated::Evaluated;
use super::index::{Class, DefinitionKind, Usage, Word};
use super::{Analysis, Inquiry, Place};
use crate::base::source::Span;
use crate::base::text::Sym;

/// The words of one spelling, sorted into sets that must be renamed together.
#[derive(Default)]
pub struct Sets {
    leaders: HashMap<Span, Span>,
    /// Fields and strings of which nobody can tell what they name.
    pub doubtful: Vec<Span>,
}

impl Sets {
    /// The first span of the set that `span` is in.
    pub fn leader(&mut self, span: Span) -> Span {
        let path: Vec<Span> = std::iter::successors(Some(span), |step| self.leaders.get(step).copied()).collect();
        let leader = path[path.len() - 1];
        self.leaders.extend(path[..path.len() - 1].iter().map(|&step| (step, leader)));
        leader
    }

    fn join(&mut self, one: Span, other: Span) {
        let (one, other) = (self.leader(one), self.leader(other));
        if one != other {
            self.leaders.insert(one.max(other), one.min(other));
        }
    }

    /// All that is in one set with `span`, in order.
    pub fn members(&mut self, span: Span) -> Vec<Span> {
        let leader = self.leader(span);
        let mut members: Vec<Span> = self.leaders.keys().copied().chain([leader]).collect();
        members.retain(|&other| self.leader(other) == leader);
        members.sort();
        members
    }
}

impl Analysis {
    /// Where the word at an offset is defined. An attribute leads to its schema's field, and an import to its files.
    pub fn definitions(&self, path: &Path, offset: usize) -> Vec<Place> {
        self.inquire(|inquiry| {
            let spans = match inquiry.word_at(path, offset) {
                Some(word) => inquiry.destinations(&inquiry.index.words[word]),
                None => inquiry.point(path, offset).map_or(Vec::new(), |point| inquiry.imported_at(point)),
            };
            spans.into_iter().map(|span| inquiry.place(span)).collect()
        })
    }

    /// Every place that stands for the same thing as the word at an offset, and whether it is a definition.
    pub fn references(&self, path: &Path, offset: usize) -> Vec<(Place, bool)> {
        self.inquire(|inquiry| {
            let Some(word) = inquiry.word_at(path, offset).map(|word| inquiry.index.words[word]) else {
                return Vec::new();
            };
            let spans = inquiry.sets(word.sym).members(word.span);
            spans.into_iter().map(|span| (inquiry.place(span), inquiry.index.sort_of(span).is_some())).collect()
        })
    }
}

impl Inquiry<'_> {
    /// Runs `work` on the evaluation. A document that reached a limit has none.
    pub(super) fn evaluated<T>(&mut self, work: impl FnOnce(&mut Evaluated<'_, '_>) -> T) -> Option<T> {
        self.retained.with_machine(|machine| work(&mut Evaluated::new(machine))).ok()
    }

    /// What the word meant; where it was not evaluated, what it could mean.
    pub(super) fn meaning(&mut self, word: &Word) -> Vec<Span> {
        let meant = self.evaluated(|evaluated| evaluated.definitions(word)).flatten();
        meant.filter(|spans| !spans.is_empty()).unwrap_or_else(|| self.candidates(word).spans)
    }

    fn destinations(&mut self, word: &Word) -> Vec<Span> {
        let declaration = self.declaration_of(word.span, word.sym);
        let declaration = declaration.or_else(|| {
            let schema = (word.usage == Usage::Kind).then(|| self.defined_as(word.sym, &[DefinitionKind::Schema]));
            schema?.first().copied()
        });
        declaration.map_or_else(|| self.meaning(word), |span| vec![span])
    }

    /// The field that declares an attribute, or the schema of a block's kind.
    pub(super) fn declaration_of(&self, definition: Span, name: Sym) -> Option<Span> {
        match self.index.sort_of(definition)? {
            DefinitionKind::Kind => self.defined_as(name, &[DefinitionKind::Schema]).first().copied(),
            DefinitionKind::Attribute => {
                let holds = |name_table| {
                    self.index.shelved(name_table, Class::Attribute, name).iter().any(|at| at.span == definition)
                };
                let name_tables = self.index.schemas.keys().copied().filter(|&name_table| holds(name_table));
                let fields = name_tables.flat_map(|name_table| self.schema_fields(name_table));
                fields.filter(|field| field.name.sym == name).map(|field| field.name.span).min()
            }
            _ => None,
        }
    }

    fn imported_at(&self, point: Span) -> Vec<Span> {
        let program = &self.retained.program;
        let imports = program.modules.iter().flat_map(|module| &module.imports);
        let starts =
            imports.filter(|(_, written)| written.contains(point)).map(|&(file, _)| program[file].body.span.start);
        starts.map(|start| Span { start, end: start }).collect()
    }

    /// A word joins all that it could mean, since another value of a variable may make it mean that.
    pub(super) fn sets(&mut self, name: Sym) -> Sets {
        let words: Vec<Word> = self.index.words.iter().filter(|word| word.sym == name).copied().collect();
        let meant =
            self.evaluated(|evaluated| words.iter().map(|word| evaluated.definitions(word)).collect::<Vec<_>>());
        let mut meant = meant.unwrap_or_default().into_iter();
        let (mut sets, mut first_kind) = (Sets::default(), None);
        for word in &words {
            let meant = meant.next().flatten();
            if word.usage == Usage::Kind
                || matches!(self.index.sort_of(word.span), Some(DefinitionKind::Kind | DefinitionKind::Schema))
            {
                sets.join(word.span, *first_kind.get_or_insert(word.span));
                continue;
            }
            let mut could = self.candidates(word);
            if meant.as_ref().is_some_and(|spans| !spans.is_empty()) && !could.depends_on_values {
                could.spans.clear();
            }
            if meant.is_none() && could.spans.is_empty() && matches!(word.usage, Usage::Field(_) | Usage::Loose) {
                sets.doubtful.push(word.span);
            }
            meant.into_iter().flatten().chain(could.spans).for_each(|definition| sets.join(word.span, definition));
        }
        for (&(name_table, class, _), shelved) in self.index.name_tables.iter().filter(|(key, _)| key.2 == name) {
            let kind_of = |span| self.index.blocks.get(&span).map(|block| block.kind);
            let mut firsts = HashMap::default();
            for found in shelved {
                // Blocks of different kinds may share an ID.
                sets.join(found.span, *firsts.entry(kind_of(found.span)).or_insert(found.span));
            }
            for field in
                self.schema_fields(name_table).filter(|field| class == Class::Attribute && field.name.sym == name)
            {
                sets.join(shelved[0].span, field.name.span);
            }
        }
        sets
    }
}
