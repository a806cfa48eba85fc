//! Ties each `@override` to what it amends, as far as the text tells. That serves overrides that were not evaluated,
//! such as one under `if env == "prod"`.

use foldhash::HashSet;

use super::build::IndexBuilder;
use super::{Class, Index, TableEntry};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, IdValue, ItemKind};

impl Index {
    /// Whether this text is part of an item that has `@override`, or of the body of an instance or an extension.
    pub fn is_in_override(&self, span: Span) -> bool {
        let next = self.overrides.partition_point(|whole| whole.end < span.end);
        self.overrides.get(next).is_some_and(|whole| whole.contains(span))
    }

    /// The definitions, in no override, that share a table with this overriding one, or that it amends.
    pub fn overridden_by(&self, definition: Span, name: Sym) -> Vec<Span> {
        let kind_of = |span: Span| self.blocks.get(&span).map(|block| block.kind);
        let tables = self.tables.iter().filter(|(key, _)| key.2 == name && self.is_in_override(definition));
        let holding = tables.filter(|(_, entries)| entries.iter().any(|it| it.span == definition && !it.is_merged_in));
        let mut spans: Vec<Span> = holding.flat_map(|(_, entries)| entries).map(|entry| entry.span).collect();
        spans.retain(|&span| !self.is_in_override(span) && kind_of(span) == kind_of(definition));
        spans.extend(self.amended.get(&definition).into_iter().flatten());
        spans.sort();
        spans.dedup();
        spans
    }
}

impl IndexBuilder<'_> {
    /// Finds the overrides, and the kinds and IDs of the blocks that they and their children amend.
    pub fn find_overrides(&mut self) {
        let (program, tree) = (self.program, self.tree);
        let marked = tree.items.iter().filter(|item| tree.has_decorator(item.decorators, BuiltInDecorator::Override));
        self.marked_overrides = merge_spans(marked.map(|item| item.span).collect());
        let with_templates = tree.items.iter().filter_map(|item| {
            let ItemKind::Block(block) = item.kind else { return None };
            let is_extension = tree.has_decorator(item.decorators, BuiltInDecorator::Extends);
            (is_extension || program.instance_of(&tree[block]).is_some()).then_some(tree[block].body.span)
        });
        self.index.overrides = merge_spans(with_templates.chain(self.marked_overrides.iter().copied()).collect());
        for block in tree.blocks.iter().filter(|it| it.query.is_none() && self.index.is_in_override(it.kind.span)) {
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
