//! Which of the features that cost time a document uses, read off its text once.

use foldhash::{HashMap, HashSet};

use super::module::ModuleId;
use super::program::{FileId, Program};
use super::uses::{Uses, UsesByName};
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Str, Sym, Texts};
use crate::syntax::{BuiltInDecorator, ExprKind, IdValue, Item, ItemKind, Name, Seq, Tree};

#[derive(Clone, Debug, Default)]
pub struct Features {
    /// A block has a spread or a computed name.
    pub has_dynamic_names: bool,
    /// Some block may have a field `id` that is not its ID.
    pub has_field_named_id: bool,
    pub has_text_blocks: bool,
    pub has_hidden: bool,
    pub has_lists: bool,
    /// A schema has `@list`, so any block with `@schema` may be in a list.
    pub has_list_schemas: bool,
    /// The keys that the uses of `@list(id = …)` name.
    pub list_keys: Vec<Str>,
    /// There is one of the next two.
    pub has_amendments: bool,
    /// An `@override` block may stand in another block.
    pub has_nested_overrides: bool,
    /// There is an `@override` or a `remove`.
    pub has_written_amendments: bool,
    pub has_removals: bool,
    /// There is an instance or an extension.
    pub has_templates: bool,
    /// One of those may stand in an `@override`, which then adds all that its template has.
    pub has_templates_in_overrides: bool,
    pub has_schema_bases: bool,
    pub has_query_overrides: bool,
    /// An `@override query(…)` ends in `*`.
    pub queries_any_kind: bool,
    /// Some name is [`Uses::MAP_OR_BLOCK`].
    pub amends_maps: bool,
    /// If so, the body of one spread that the block for an amended map starts from.
    pub map_template: Option<Seq<Item>>,
    /// A child block may be a map whose values have a schema.
    pub has_maps_of_records: bool,
    pub has_symbol_sets: bool,
    /// Each file's place in the order that overrides apply in: after all the files that it imports.
    pub ranks: Vec<u32>,
    /// For each `let` that is overridden, the files that may have one of its name at their top level, by rank.
    pub let_files: HashMap<Sym, Vec<FileId>>,
}

impl Features {
    pub(super) fn find(&mut self, program: &Program, uses: &mut UsesByName, texts: &Texts) {
        let (tree, features) = (&program.tree, self);
        features.has_symbol_sets = program.modules.iter().any(|module| !module.symbol_sets.is_empty());
        features.has_text_blocks = tree.blocks.iter().any(|block| block.text.is_some());
        let mut template_spans = Vec::new();
        let (mut override_spans, mut kinds_with_named_schemas, mut has_keyed_schemas) = (Vec::new(), Vec::new(), false);
        for item in &tree.items {
            features.has_dynamic_names |= item.kind.header_of_names().is_some();
            if let ItemKind::Remove(targets) = &item.kind {
                features.has_removals = true;
                targets.iter().for_each(|target| uses.note(target.name.sym, Uses::REMOVED));
            }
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
                        if let Some(kind) =
                            name.filter(|_| matches!(item.kind, ItemKind::Block(block) if tree[block].query.is_some()))
                        {
                            uses.note(kind, Uses::QUERIED);
                            features.has_query_overrides = true;
                            features.queries_any_kind |= &texts[kind] == "*";
                        }
                    }
                    Some(BuiltInDecorator::Extends) if matches!(item.kind, ItemKind::Block(_)) => {
                        template_spans.push(item.span)
                    }
                    Some(BuiltInDecorator::Extends) => name.into_iter().for_each(|name| uses.note(name, Uses::LISTED)),
                    _ => {}
                }
            }
        }
        if has_keyed_schemas {
            kinds_with_named_schemas.into_iter().for_each(|kind| uses.note(kind, Uses::KEYED));
        }
        if !template_spans.is_empty() {
            note_inheritable(program, uses);
            // A block may inherit `@list` from one of another kind.
            features.has_list_schemas |= features.has_lists;
        }
        for block in tree
            .blocks
            .iter()
            .take_while(|_| program.has_modules())
            .filter(|block| uses.of(block.kind.sym).any(Uses::MODULE))
        {
            template_spans.push(block.kind.span.to(block.body.span));
        }
        features.has_templates = !template_spans.is_empty();
        let overridden = merge_spans(override_spans.clone());
        let may_be_in_override = |span: &Span| span.is_within(&overridden) || program.macro_around(*span).is_some();
        features.has_templates_in_overrides = !overridden.is_empty() && template_spans.iter().any(may_be_in_override);
        if features.has_templates_in_overrides {
            note_inheritable(program, uses);
        }
        features.has_amendments |= features.has_removals;
        features.has_written_amendments = features.has_amendments;
        features.has_amendments |= features.has_templates;
        features.has_field_named_id = features.has_dynamic_names
            || features.list_keys.iter().any(|&key| &texts[key] == "id")
            || texts.names.get("id").is_some_and(|id| {
                uses.of(id).any(Uses::ATTRIBUTE | Uses::KIND)
                    || program.schemas.iter().any(|schema| schema.any_field(id).is_some())
            });
        if features.has_amendments {
            features.note_overrides(program, uses, override_spans, template_spans);
        }
    }

    /// Notes the kinds whose blocks may meet an attribute, an input or a default of their name in another layer.
    fn note_maps_or_blocks(&mut self, program: &Program, uses: &mut UsesByName, layers: &[Span]) {
        let fields = program.schemas.iter().flat_map(|schema| schema.all_fields());
        let defaults: HashSet<Sym> =
            fields.filter(|field| field.has_written_default()).map(|field| field.name.sym).collect();
        let may_meet = |kind: Sym| {
            let found = uses.of(kind);
            let is_amending = found.any(Uses::IN_OVERRIDE | Uses::OVERRIDDEN);
            is_amending
                && (self.has_dynamic_names || found.any(Uses::ATTRIBUTE | Uses::TYPED) || defaults.contains(&kind))
        };
        let mut names: Vec<Sym> =
            program.tree.blocks.iter().map(|block| block.kind.sym).filter(|&kind| may_meet(kind)).collect();
        self.amends_maps = !names.is_empty();
        if self.amends_maps {
            // Every block in one that amends a map does so too, and a macro may be called there.
            let kinds: HashSet<Sym> = names.iter().copied().collect();
            let amending = program.tree.blocks.iter().filter(|block| kinds.contains(&block.kind.sym));
            let bodies = merge_spans(amending.map(|block| block.body.span).collect());
            let is_inside = |kind: &Name| kind.span.is_within(&bodies) || program.macro_around(kind.span).is_some();
            names.extend(program.tree.blocks.iter().map(|block| block.kind).filter(is_inside).map(|kind| kind.sym));
        }
        for item in &program.tree.items {
            if let ItemKind::Attribute { name, .. } = item.kind
                && uses.of(name.sym).any(Uses::KIND)
                && (item.span.is_within(layers) || program.macro_around(item.span).is_some())
            {
                names.push(name.sym);
            }
        }
        names.into_iter().for_each(|name| uses.note(name, Uses::MAP_OR_BLOCK));
    }

    fn note_overrides(&mut self, program: &Program, uses: &mut UsesByName, spans: Vec<Span>, templates: Vec<Span>) {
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
        let spans = merge_spans([spans, templates].concat());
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
        self.note_maps_or_blocks(program, uses, &spans);
    }
}

/// Notes the blocks that stand in another block or in a macro, and all those of other modules.
fn note_inheritable(program: &Program, uses: &mut UsesByName) {
    let bodies = merge_spans(program.tree.blocks.iter().map(|block| block.body.span).collect());
    for block in &program.tree.blocks {
        let span = block.kind.span;
        if span.is_within(&bodies) || program.macro_around(span).is_some() || program.module_at(span) != ModuleId::ENTRY
        {
            uses.note(block.kind.sym, Uses::INHERITABLE);
            if let Some(IdValue::Literal(id)) = block.id.map(|id| id.value) {
                uses.note(id, Uses::INHERITABLE);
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
    let mut path: Vec<(FileId, usize)> =
        program.modules.iter().flat_map(|module| &module.roots).map(|&root| (root, 0)).collect();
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
