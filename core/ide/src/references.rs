//! Definitions, and the sets of words that stand for one thing.

use std::path::Path;

use foldhash::HashMap;

use super::evaluated::Evaluated;
use super::index::{Class, DefinitionKind, Usage, Word};
use super::{Analysis, Place, Request};
use crate::base::source::Span;
use crate::base::text::Sym;

/// The words of one spelling, in sets that must be renamed together. It is a union-find over their spans.
#[derive(Default)]
pub struct RenameSets {
    parents: HashMap<Span, Span>,
    /// The fields and strings of this spelling that could not be traced to a definition.
    pub doubtful: Vec<Span>,
}

impl RenameSets {
    /// The first span of the set that `span` is in.
    pub fn root(&mut self, span: Span) -> Span {
        let path: Vec<Span> = std::iter::successors(Some(span), |step| self.parents.get(step).copied()).collect();
        let root = path[path.len() - 1];
        self.parents.extend(path[..path.len() - 1].iter().map(|&step| (step, root)));
        root
    }

    fn join(&mut self, one: Span, other: Span) {
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            self.parents.insert(one.max(other), one.min(other));
        }
    }

    /// All that is in one set with `span`, in order.
    pub fn members(&mut self, span: Span) -> Vec<Span> {
        let root = self.root(span);
        let mut members: Vec<Span> = self.parents.keys().copied().chain([root]).collect();
        members.retain(|&other| self.root(other) == root);
        members.sort();
        members
    }
}

impl Analysis {
    /// Where the word at an offset is defined. An override leads to what it amends, any other attribute to its
    /// schema's field, and an import to its files.
    pub fn definitions(&self, path: &Path, offset: usize) -> Vec<Place> {
        self.answer(|request| {
            let spans = match request.word_at(path, offset) {
                Some(word) => request.destinations(&request.index.words[word]),
                None => request.point(path, offset).map_or(Vec::new(), |point| request.imported_at(point)),
            };
            spans.into_iter().map(|span| request.place(span)).collect()
        })
    }

    /// Every place that stands for the same thing as the word at an offset, and whether it is a definition.
    pub fn references(&self, path: &Path, offset: usize) -> Vec<(Place, bool)> {
        self.answer(|request| {
            let Some(word) = request.word_at(path, offset).map(|word| request.index.words[word]) else {
                return Vec::new();
            };
            let spans = request.sets(word.sym).members(word.span);
            spans.into_iter().map(|span| (request.place(span), request.index.kind_of(span).is_some())).collect()
        })
    }
}

impl Request<'_> {
    /// Runs `work` on the evaluation. A document that reached a limit has none.
    pub(super) fn evaluated<T>(&mut self, work: impl FnOnce(&mut Evaluated<'_, '_>) -> T) -> Option<T> {
        self.retained.with_machine(|machine| work(&mut Evaluated::new(machine))).ok()
    }

    /// What the word meant; where it was not evaluated, what it could mean.
    pub(super) fn meaning(&mut self, word: &Word) -> Vec<Span> {
        if self.is_key_of_receiver(word) {
            return Vec::new();
        }
        let meant = self.evaluated(|evaluated| evaluated.definitions(word)).flatten();
        meant.filter(|spans| !spans.is_empty()).unwrap_or_else(|| self.candidates(word).spans)
    }

    pub(super) fn is_key_of_receiver(&mut self, word: &Word) -> bool {
        matches!(word.usage, Usage::Callee(Some(_)))
            && self.evaluated(|evaluated| evaluated.is_key_of_receiver(word)) == Some(true)
    }

    /// What the definition at `word` overrides, if anything.
    fn overridden(&mut self, word: &Word) -> Vec<Span> {
        if word.usage != Usage::Defines || self.index.overrides.is_empty() {
            return Vec::new();
        }
        let evaluated = self.evaluated(|evaluated| evaluated.overridden(word)).filter(|spans| !spans.is_empty());
        evaluated.unwrap_or_else(|| self.index.overridden_by(word.span, word.sym))
    }

    fn destinations(&mut self, word: &Word) -> Vec<Span> {
        let overridden = self.overridden(word);
        if !overridden.is_empty() && self.index.kind_of(word.span) != Some(DefinitionKind::Kind) {
            return overridden;
        }
        let declaration = self.declaration_of(word.span, word.sym);
        let declaration = declaration.or_else(|| {
            let schema = (word.usage == Usage::Kind).then(|| self.defined_as(word.sym, &[DefinitionKind::Schema]));
            schema?.first().copied()
        });
        declaration.map_or_else(|| self.meaning(word), |span| vec![span])
    }

    /// The field that declares an attribute, or the schema of a block's kind.
    pub(super) fn declaration_of(&self, definition: Span, name: Sym) -> Option<Span> {
        match self.index.kind_of(definition)? {
            DefinitionKind::Kind => self.defined_as(name, &[DefinitionKind::Schema]).first().copied(),
            DefinitionKind::Attribute => {
                let holds =
                    |table| self.index.entries(table, Class::Attribute, name).iter().any(|at| at.span == definition);
                let tables = self.index.schemas.keys().copied().filter(|&table| holds(table));
                let fields = tables.flat_map(|table| self.schema_fields(table));
                fields.filter(|field| field.name.sym == name).map(|field| field.name.span).min()
            }
            _ => None,
        }
    }

    fn imported_at(&self, point: Span) -> Vec<Span> {
        let program = &self.retained.program;
        let files = program.all_imports().filter(|(_, written)| written.contains(point)).flat_map(|(files, _)| files);
        let starts = files.map(|&file| program[file].body.span.start);
        starts.map(|start| Span { start, end: start }).collect()
    }

    /// Groups the words of one spelling. A word joins every definition that it could mean, and not only the one that
    /// it means now, since other external variables may take other branches.
    pub(super) fn sets(&mut self, name: Sym) -> RenameSets {
        let words: Vec<Word> = self.index.words.iter().filter(|word| word.sym == name).copied().collect();
        let index = self.index;
        let meaning = |evaluated: &mut Evaluated<'_, '_>, word: &Word| match word.usage {
            Usage::Defines if !index.overrides.is_empty() => Some(evaluated.overridden(word)),
            _ => evaluated.definitions(word),
        };
        let meant = self.evaluated(|evaluated| words.iter().map(|word| meaning(evaluated, word)).collect::<Vec<_>>());
        let mut meant = meant.unwrap_or_default().into_iter();
        let (mut sets, mut first_kind) = (RenameSets::default(), None);
        for word in &words {
            let meant = meant.next().flatten();
            if word.usage == Usage::Kind
                || matches!(self.index.kind_of(word.span), Some(DefinitionKind::Kind | DefinitionKind::Schema))
            {
                sets.join(word.span, *first_kind.get_or_insert(word.span));
                continue;
            }
            let mut could = self.candidates(word);
            let is_settled = match &meant {
                Some(spans) if spans.is_empty() => !could.spans.is_empty() && self.is_key_of_receiver(word),
                Some(_) => !could.depends_on_values,
                None => false,
            };
            if is_settled {
                could.spans.clear();
            }
            if meant.is_none()
                && could.spans.is_empty()
                && matches!(word.usage, Usage::Field(_) | Usage::Removed | Usage::Untraceable)
            {
                sets.doubtful.push(word.span);
            }
            meant.into_iter().flatten().chain(could.spans).for_each(|definition| sets.join(word.span, definition));
        }
        for (&(table, class, _), entries) in self.index.tables.iter().filter(|(key, _)| key.2 == name) {
            // Two blocks that each merge with one macro's fragment have nothing in common with each other.
            if entries.iter().all(|entry| entry.is_merged_in) {
                continue;
            }
            let block_kind = |span| self.index.blocks.get(&span).map(|block| block.kind);
            let mut firsts = HashMap::default();
            for found in entries {
                // Blocks of different kinds may share an ID.
                sets.join(found.span, *firsts.entry(block_kind(found.span)).or_insert(found.span));
            }
            for field in self.schema_fields(table).filter(|field| class == Class::Attribute && field.name.sym == name) {
                sets.join(entries[0].span, field.name.span);
            }
        }
        sets
    }
}
