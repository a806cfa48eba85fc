//! Which of the features that cost time a document uses, read off its text once.

use foldhash::HashMap;

use super::program::{FileId, Program};
use super::uses::{Uses, UsesByName};
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Str, Sym};
use crate::syntax::{BuiltInDecorator, ExprKind, IdValue, Item, ItemKind, Seq, Tree};

#[derive(Debug, Default)]
pub struct Features {
    /// A block has a spread or a computed name.
    pub has_dynamic_names: bool,
    pub has_hidden: bool,
    pub has_lists: bool,
    /// A schema has `@list`, so any block with `@schema` may be in a list.
    pub has_list_schemas: bool,
    /// The keys that the uses of `@list(id = …)` name.
    pub list_keys: Vec<Str>,
    /// There is an `@override` or a `remove`.
    pub has_amendments: bool,
    /// An `@override` block may stand in another block.
    pub has_nested_overrides: bool,
    /// Each file's place in the order that overrides apply in: after all the files that it imports.
    pub ranks: Vec<u32>,
    /// For each `let` that is overridden, the files that may have one of its name at their top level, by rank.
    pub let_files: HashMap<Sym, Vec<FileId>>,
}

impl Features {
    pub(super) fn of(program: &Program, uses: &mut UsesByName) -> Self {
        let (tree, mut features) = (&program.tree, Self::default());
        let (mut override_spans, mut kinds_with_named_schemas, mut has_keyed_schemas) = (Vec::new(), Vec::new(), false);
        for item in &tree.items {
            features.has_dynamic_names |= item.kind.header_of_names().is_some();
            features.has_amendments |= matches!(item.kind, ItemKind::Remove(_));
            for decorator in &tree[item.decorators] {
                let name = match &item.kind {
                    &ItemKind::Block(block) => Some(tree[block].kind.sym),
                    ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } => Some(name.sym),
                    ItemKind::Schema(schema) => Some(schema.name.sym),
                    _ => None,
                };
                match decorator.built_in {
                    Some(BuiltInDecorator::Hidden) => features.has_hidden = true,
                    Some(BuiltInDecorator::List) => {
                        features.has_lists = true;
                        features.has_list_schemas |= matches!(item.kind, ItemKind::Schema(_));
                        name.into_iter().for_each(|name| uses.note(name, Uses::LISTED));
                        if let Some(ExprKind::Str(key)) = tree[decorator.args].first().map(|arg| tree[arg.value].kind) {
                            features.list_keys.push(key);
                            let on_block = name.filter(|_| matches!(item.kind, ItemKind::Block(_)));
                            on_block.into_iter().for_each(|kind| uses.note(kind, Uses::KEYED));
                            has_keyed_schemas |= on_block.is_none();
                        }
                    }
                    Some(BuiltInDecorator::Schema) => kinds_with_named_schemas.extend(name),
                    Some(BuiltInDecorator::Override) => {
                        features.has_amendments = true;
                        name.into_iter().for_each(|name| uses.note(name, Uses::OVERRIDDEN));
                        override_spans.extend(matches!(item.kind, ItemKind::Block(_)).then_some(item.span));
                    }
                    _ => {}
                }
            }
        }
        if has_keyed_schemas {
            kinds_with_named_schemas.into_iter().for_each(|kind| uses.note(kind, Uses::KEYED));
        }
        if features.has_amendments {
            features.note_overrides(program, uses, override_spans);
        }
        features
    }

    fn note_overrides(&mut self, program: &Program, uses: &mut UsesByName, spans: Vec<Span>) {
        let (tree, mut at_top_level) = (&program.tree, 0);
        let files = files_by_rank(program);
        self.ranks = vec![0; files.len()];
        for (file, rank) in files.into_iter().zip(0..) {
            self.ranks[file.index()] = rank;
            for_each_at_top_level(tree, program[file].body.items, &mut |item| match item.kind {
                ItemKind::Block(_) => {
                    at_top_level += usize::from(tree.has_decorator(item.decorators, BuiltInDecorator::Override))
                }
                ItemKind::Let { name, .. } if uses.of(name.sym).any(Uses::OVERRIDDEN) => {
                    let files = self.let_files.entry(name.sym).or_default();
                    files.extend((files.last() != Some(&file)).then_some(file));
                }
                _ => {}
            });
        }
        self.has_nested_overrides = at_top_level < spans.len();
        let spans = merge_spans(spans);
        for block in tree.blocks.iter().filter(|_| !spans.is_empty()) {
            let around = spans.get(spans.partition_point(|span| span.end < block.kind.span.end));
            let is_inside = around.is_some_and(|span| span.start < block.kind.span.start);
            if is_inside || program.macro_around(block.kind.span).is_some() {
                uses.note(block.kind.sym, Uses::IN_OVERRIDE);
                if let Some(IdValue::Literal(id)) = block.id.map(|id| id.value) {
                    uses.note(id, Uses::IN_OVERRIDE);
                }
            }
        }
    }
}

/// Visits the items of a body, and those of its loops and conditions.
fn for_each_at_top_level(tree: &Tree, items: Seq<Item>, visit: &mut impl FnMut(&Item)) {
    for item in &tree[items] {
        match &item.kind {
            ItemKind::For(each) => for_each_at_top_level(tree, each.body.items, visit),
            ItemKind::If(choice) => choice.bodies().for_each(|body| for_each_at_top_level(tree, body.items, visit)),
            _ => visit(item),
        }
    }
}

/// Each file after those that it imports, and otherwise in document order. The entry is last.
fn files_by_rank(program: &Program) -> Vec<FileId> {
    let (mut ordered, mut is_met) = (Vec::new(), vec![false; program.files.len()]);
    // Each file on the way down, and how many of its imports have been followed.
    let mut path: Vec<(FileId, usize)> = program.roots.iter().map(|&root| (root, 0)).collect();
    path.iter().for_each(|(root, _)| is_met[root.index()] = true);
    // How many of each bundle's files have been followed, for whichever importer.
    let mut taken = vec![0; program.bundles.count()];
    while let Some((file, followed)) = path.pop() {
        let Some(&(bundle, _)) = program[file].imports.get(followed) else {
            ordered.push(file);
            continue;
        };
        let Some(&next) = program.bundles.files(bundle).get(taken[bundle.index()]) else {
            path.push((file, followed + 1));
            continue;
        };
        taken[bundle.index()] += 1;
        path.push((file, followed));
        if !std::mem::replace(&mut is_met[next.index()], true) {
            path.push((next, 0));
        }
    }
    ordered
}
