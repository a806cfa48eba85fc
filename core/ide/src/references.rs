//! Definitions, and the sets of words that stand for one thing.

use std::path::Path;

use foldhash::HashMap;

use super::evaluated::Evaluated;
use super::index::{Class, DefinitionKind, Usage, Word};
use super::{Analysis, Place, Request};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::load::ModuleId;
use crate::modules::imports_of;

/// The words of one spelling, in sets that must be renamed together. It is a union-find over their spans.
#[derive(Default)]
pub struct RenameSets {
    parents: HashMap<Span, Span>,
    /// The fields and strings of this spelling that could not be traced to a definition.
    pub doubtful: Vec<Span>,
    /// The labels of this spelling in calls of functions that could not be traced.
    pub labels: Vec<Span>,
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
            let words = request.words_at(path, offset);
            let mut spans: Vec<Span> = words.iter().flat_map(|word| request.destinations(word)).collect();
            spans.extend(request.points(path, offset).into_iter().flat_map(|point| request.imported_at(point)));
            request.places(spans).into_iter().map(|(place, _)| place).collect()
        })
    }

    /// Every place that stands for the same thing as the word at an offset, and whether it is a definition.
    pub fn references(&self, path: &Path, offset: usize) -> Vec<(Place, bool)> {
        self.answer(|request| {
            let Some(&word) = request.words_at(path, offset).first() else { return Vec::new() };
            let spans = request.sets(word.sym).members(word.span);
            request.places(spans).into_iter().map(|(place, at)| (place, request.index.kind_of(at).is_some())).collect()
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
        if let Some(&module) = self.index.aliases.get(&word.span) {
            let program = &self.retained.program;
            let file = Some(&program[program[module].roots[0]]).filter(|file| file.place.is_some());
            return file.map(|file| Span { end: file.body.span.start, ..file.body.span }).into_iter().collect();
        }
        let (overridden, is_kind) =
            (self.overridden(word), self.index.kind_of(word.span) == Some(DefinitionKind::Kind));
        if !overridden.is_empty() && !is_kind {
            return overridden;
        }
        let declaration = self.declaration_of(word.span, word.sym);
        let declaration = declaration.or_else(|| {
            let schema = (word.usage == Usage::Kind).then(|| self.defined_as(word, &[DefinitionKind::Schema]));
            schema?.first().copied()
        });
        match declaration {
            Some(declaration) => vec![declaration],
            None if is_kind && self.index.amended.contains_key(&word.span) => self.index.amended[&word.span].clone(),
            None => self.meaning_with_modules(word),
        }
    }

    /// As [`Self::meaning`], but the name of a module means that module, and not its instances.
    pub(super) fn meaning_with_modules(&mut self, word: &Word) -> Vec<Span> {
        let mut spans = self.meaning(word);
        for span in spans.iter_mut().filter(|_| word.usage == Usage::Name) {
            let mut declared = self.index.declared.get(span).into_iter().flatten();
            *span = declared.find(|name| self.index.aliases.contains_key(name)).copied().unwrap_or(*span);
        }
        spans.dedup();
        spans
    }

    /// The field, input or module that an attribute, key or block is given for; or else the schema of a block's kind.
    pub(super) fn declaration_of(&self, definition: Span, name: Sym) -> Option<Span> {
        let (program, kind) = (&self.retained.program, self.index.kind_of(definition));
        let declared = self.index.declared.get(&definition).map(|declared| declared[0]);
        match kind {
            Some(DefinitionKind::Kind) if !self.index.governed_kinds.contains(&definition) => {
                let module = program.module_at(self.index.foreign_base(definition, program).unwrap_or(definition));
                let schema = self.defined_in(module, name, &[DefinitionKind::Schema]).first().copied();
                declared.filter(|name| self.index.aliases.contains_key(name)).or(schema).or(declared)
            }
            // A macro's `update` may have put it in a block.
            Some(DefinitionKind::Attribute) if declared.is_none() => {
                let holds =
                    |table| self.index.entries(table, Class::Attribute, name).iter().any(|at| at.span == definition);
                let tables = self.index.schemas.keys().copied().filter(|&table| holds(table));
                let fields = tables.flat_map(|table| self.schema_fields(table));
                let fields = fields.filter(|field| field.name.sym == name).map(|field| self.named(field.name).1);
                fields.filter(|_| program.macro_around(definition).is_some()).min()
            }
            _ => declared,
        }
    }

    fn imported_at(&self, point: Span) -> Vec<Span> {
        let program = &self.retained.program;
        let imports = imports_of(program, program.file_of_text(point)).into_iter();
        let files = imports.filter(|(written, _)| written.contains(point)).flat_map(|(_, files)| files);
        let starts = files.map(|&file| program[file].body.span.start);
        starts.map(|start| Span { start, end: start }).collect()
    }

    /// The module whose schema and blocks of one name a word stands for, if it is such a word.
    fn module_of_kind(&self, word: &Word) -> Option<ModuleId> {
        let program = &self.retained.program;
        match (word.usage, self.index.kind_of(word.span)) {
            (Usage::Schema, _) if !self.is_qualified(word.span, word.module) => Some(word.module),
            (_, Some(DefinitionKind::Schema)) | (Usage::Kind, _) => Some(word.module),
            (_, Some(DefinitionKind::Kind)) if !self.index.governed_kinds.contains(&word.span) => {
                Some(program.module_at(self.index.foreign_base(word.span, program).unwrap_or(word.span)))
            }
            _ => None,
        }
    }

    /// Whether a label belongs to a function that no definition is known for, so that it may be any lambda's.
    fn has_unknown_callee(&mut self, callee: Option<usize>) -> bool {
        let Some(callee) = callee.map(|callee| self.index.words[callee]) else { return true };
        match callee.usage {
            Usage::Macro | Usage::Decorator => false,
            Usage::Callee(_) if self.is_key_of_receiver(&callee) => true,
            Usage::Callee(_) if self.candidates(&callee).spans.is_empty() => {
                builtins::find(self.name(callee.sym)).is_none()
            }
            _ => self.parameters_of(&callee).is_empty(),
        }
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
        let (mut sets, mut first_kinds, mut readings) = (RenameSets::default(), HashMap::default(), HashMap::default());
        for word in &words {
            let meant = meant.next().flatten();
            if self.retained.program.has_modules() {
                sets.join(word.span, *readings.entry(self.place(word.span)).or_insert(word.span));
            }
            let ties = [&index.declared, &index.amended].map(|ties| ties.get(&word.span).into_iter().flatten());
            ties.into_iter().flatten().for_each(|&other| sets.join(word.span, other));
            if let Some(module) = self.module_of_kind(word) {
                let is_first = !first_kinds.contains_key(&(module, word.usage == Usage::Kind));
                let first = *first_kinds.entry((module, word.usage == Usage::Kind)).or_insert(word.span);
                sets.join(word.span, first);
                // A selector also finds the blocks that are a field's value, or an imported module's.
                let selected = (is_first && word.usage == Usage::Kind).then(|| self.candidates(word).spans);
                selected.into_iter().flatten().for_each(|kind| sets.join(word.span, kind));
                continue;
            } else if let Usage::Label(callee) = word.usage
                && self.has_unknown_callee(callee)
            {
                sets.labels.push(word.span);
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
            // Nor have the kinds of two modules, whose macros put blocks in one place.
            if class == Class::Kind || entries.iter().all(|entry| entry.is_merged_in) {
                continue;
            }
            let block_kind = |span| self.index.blocks.get(&span).map(|block| block.kind);
            let mut firsts = HashMap::default();
            for found in entries {
                // Blocks of different kinds may share an ID.
                sets.join(found.span, *firsts.entry(block_kind(found.span)).or_insert(found.span));
            }
            for field in self.schema_fields(table).filter(|field| class == Class::Attribute && field.name.sym == name) {
                sets.join(entries[0].span, self.named(field.name).1);
            }
        }
        sets
    }
}
