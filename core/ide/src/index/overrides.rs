//! Ties each `@override` to what it amends, as far as the text tells. That serves overrides that were not evaluated,
//! such as one under `if env == "prod"`.

use foldhash::HashSet;

use super::build::IndexBuilder;
use super::{Class, Index, TableEntry};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, IdValue};

impl Index {
    /// Whether this text is part of an item that has `@override`.
    pub fn is_in_override(&self, span: Span) -> bool {
        let next = self.overrides.partition_point(|whole| whole.end < span.end);
        self.overrides.get(next).is_some_and(|whole| whole.contains(span))
    }

    /// The definitions, in no override, that share a table with this overriding one.
    pub fn overridden_by(&self, definition: Span, name: Sym) -> Vec<Span> {
        let kind_of = |span: Span| self.blocks.get(&span).map(|block| block.kind);
        let tables = self.tables.iter().filter(|(key, _)| key.2 == name && self.is_in_override(definition));
        let holding = tables.filter(|(_, entries)| entries.iter().any(|it| it.span == definition && !it.is_merged_in));
        let mut spans: Vec<Span> = holding.flat_map(|(_, entries)| entries).map(|entry| entry.span).collect();
        spans.retain(|&span| !self.is_in_override(span) && kind_of(span) == kind_of(definition));
        spans.sort();
        spans.dedup();
        spans
    }
}

impl IndexBuilder<'_> {
    /// Finds the overrides, and the kinds and IDs of the blocks that they and their children amend.
    pub fn find_overrides(&mut self) {
        let items =
            self.tree.items.iter().filter(|it| self.tree.has_decorator(it.decorators, BuiltInDecorator::Override));
        self.index.overrides = merge_spans(items.map(|item| item.span).collect());
        for block in self.tree.blocks.iter().filter(|block| self.index.is_in_override(block.kind.span)) {
            match block.id.map(|id| id.value) {
                Some(IdValue::Literal(id)) => self.amended.insert((block.kind.sym, Some(id))),
                Some(IdValue::Interpolated(_)) => continue,
                None => self.amended.insert((block.kind.sym, None)),
            };
        }
    }

    /// Enters each `@override let` in the tables of the imported files that have its name, and their lets in its own.
    pub fn tie_overriding_lets(&mut self) {
        let mut ties = Vec::new();
        for (&name, files) in &self.program.features.let_files {
            let key = |file: FileId| (self.index.scopes[file.index()].own, Class::Let, name);
            let lets = |file: FileId| self.index.tables.get(&key(file)).into_iter().flatten().copied();
            for &file in files {
                let mut imported = HashSet::default();
                self.program.add_imports_of(file, &mut imported);
                for overriding in lets(file).filter(|entry| self.index.is_in_override(entry.span)) {
                    for &other in files.iter().filter(|other| imported.contains(other)) {
                        ties.push((key(other), TableEntry { guard: Some(overriding.span), ..overriding }));
                        ties.extend(lets(other).map(|replaced| (key(file), replaced)));
                    }
                }
            }
        }
        for (key, entry) in ties {
            self.index.tables.entry(key).or_default().push(TableEntry { is_merged_in: true, ..entry });
        }
    }
}
