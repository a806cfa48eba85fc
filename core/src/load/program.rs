//! All the syntax of a document, and (phase 2) the definitions that belong to the whole of it.

use std::ops::Index;
use std::path::PathBuf;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};

use super::allowed::Allowed;
use super::exports::{BundleId, Bundles};
use super::features::Features;
use super::files::Place;
use super::module::{Module, ModuleId, declared_decorator};
use super::uses::{Uses, UsesByName};
use crate::base::data_options::YamlVersion;
use crate::base::diagnostic::Problem;
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, Texts};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{
    BlockDecl, Body, Decorator, Expr, ExprId, ExprKind, IdValue, Item, ItemId, ItemKind, Key, LetForm, Macro, Seq,
    Tree, Type, TypeKind,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(pub u32);

impl FileId {
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One `.wcl` file.
#[derive(Clone, Debug)]
pub struct File {
    pub name: String,
    pub body: Body,
    pub module: ModuleId,
    /// Its position among the files of its module.
    pub position: u32,
    /// The module that each of its `import … as` names, and the place of that name.
    pub aliases: HashMap<Sym, (ModuleId, Span)>,
    pub place: Option<Place>,
    pub given_path: Option<PathBuf>,
    /// What each plain `import` gave, and the place of its path.
    pub imports: Vec<(BundleId, Span)>,
    /// Each name that it exports, the file whose `let` that is, and the place of the `export`.
    pub exports: Vec<(Sym, FileId, Span)>,
}

impl File {
    pub(super) fn new(name: String, body: Body, module: ModuleId, position: u32) -> Self {
        let (aliases, imports, exports) = Default::default();
        Self { name, body, module, position, aliases, place: None, given_path: None, imports, exports }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub tree: Tree,
    pub files: Vec<File>,
    /// The command's `-e`, whose text is a source of its own after those of the files. Or else the data of an entry
    /// that holds no map.
    pub expression: Option<ExprId>,
    /// The entry is YAML of several documents.
    pub is_yaml_stream: bool,
    /// The version of YAML for which neither the text nor the call gives one.
    pub yaml_version: Option<YamlVersion>,
    /// The files whose items stand at each `import`: those that it is the first to import.
    pub included: HashMap<ItemId, Vec<FileId>>,
    pub bundles: Bundles,
    /// The paths by which files were imported through a symbolic link.
    pub imported_links: HashSet<PathBuf>,
    /// An import failed, so an unknown name may only follow from that.
    pub lacks_files: bool,
    /// The entry's is first.
    pub modules: Vec<Module>,
    /// Those of all modules, and the types that are written in place.
    pub schemas: Vec<SchemaRule>,
    schemas_by_item: HashMap<ItemId, u32>,
    /// The type of each default that its type may add to.
    pub default_types: HashMap<ExprId, Type>,
    pub table_columns: HashMap<ItemId, SchemaRule>,
    /// In source order.
    macro_spans: Vec<(Span, ItemId)>,
    uses: UsesByName,
    /// See [`Self::names_lambda`]. Few documents ask.
    lambda_names: OnceLock<HashSet<(ModuleId, Sym)>>,
    /// See [`Self::may_be_inner_id`]. There is no such set if some of them are computed.
    inner_ids: OnceLock<Option<HashSet<Sym>>>,
    pub allowed: Allowed,
    pub features: Features,
    pub has_computed_ids: bool,
    pub has_tables: bool,
    pub has_validations: bool,
    pub has_secrets: bool,
}

impl Index<FileId> for Program {
    type Output = File;

    fn index(&self, file: FileId) -> &File {
        &self.files[file.index()]
    }
}

impl Index<ModuleId> for Program {
    type Output = Module;

    #[inline]
    fn index(&self, module: ModuleId) -> &Module {
        &self.modules[module.index()]
    }
}

impl Program {
    #[inline]
    pub fn uses(&self, name: Sym) -> Uses {
        self.uses.of(name)
    }

    /// Whether some `let` or map's key of this name in a module has a lambda written as its value.
    pub fn names_lambda(&self, module: ModuleId, name: Sym) -> bool {
        let names = self.lambda_names.get_or_init(|| {
            let lets = self.tree.items.iter().filter_map(|item| match item.kind {
                ItemKind::Let { name, value, .. } => Some((name.sym, value)),
                _ => None,
            });
            let entries = self.tree.entries.iter().filter_map(|entry| match entry.key {
                Key::Literal(name) => Some((name.sym, entry.value)),
                _ => None,
            });
            let is_lambda = |&(_, value): &(Sym, ExprId)| matches!(self.tree[value].kind, ExprKind::Lambda(..));
            lets.chain(entries)
                .filter(is_lambda)
                .map(|(name, value)| (self.module_at(self.tree[value].span), name))
                .collect()
        });
        names.contains(&(module, name))
    }

    /// Whether a block that is inside another may have this ID.
    pub fn may_be_inner_id(&self, id: Sym) -> bool {
        let known = self.inner_ids.get_or_init(|| {
            // A block comes after all that are in it.
            let mut outermost = Span::default();
            let is_inner = |block: &&BlockDecl| {
                let (span, is_nested) = (block.kind.span, outermost.contains(block.kind.span));
                outermost = if is_nested { outermost } else { block.body.span };
                is_nested || self.macro_around(span).is_some() || self.module_at(span) != ModuleId::ENTRY
            };
            let ids = self.tree.blocks.iter().rev().filter(is_inner).filter_map(|block| block.id);
            // In a macro, a bare word may name a parameter.
            ids.map(|id| match id.value {
                IdValue::Literal(word) if !self.uses(word).any(Uses::BOUND) => Some(word),
                _ => None,
            })
            .collect()
        });
        known.as_ref().is_none_or(|known| known.contains(&id))
    }

    /// Whether a name stands in the document's text, as opposed to being made by its evaluation.
    pub fn is_written(&self, name: Sym) -> bool {
        self.uses.knows(name)
    }

    pub fn macro_at(&self, item: ItemId) -> &Macro {
        let ItemKind::Macro(definition) = &self.tree[item].kind else { unreachable!("the item is a macro") };
        definition
    }

    /// The macro whose text holds `span`.
    pub fn macro_around(&self, span: Span) -> Option<&Macro> {
        let next = self.macro_spans.partition_point(|(whole, _)| whole.end < span.end);
        self.macro_spans.get(next).filter(|(whole, _)| whole.contains(span)).map(|&(_, item)| self.macro_at(item))
    }

    /// The `.wcl` file whose text holds `span`.
    pub fn file_around(&self, span: Span) -> FileId {
        FileId(self.files.partition_point(|loaded| loaded.body.span.start <= span.start) as u32 - 1)
    }

    /// The files that each `import` of the document gave, and the place of its path.
    pub fn all_imports(&self) -> impl Iterator<Item = (&[FileId], Span)> {
        let imports = self.files.iter().flat_map(|loaded| &loaded.imports);
        imports.map(|&(bundle, span)| (self.bundles.files(bundle), span))
    }

    /// The place of the first `import` that gives `file`.
    pub fn first_import_of(&self, file: FileId) -> Option<Span> {
        let mut seen = HashSet::default();
        let imports = self.files.iter().flat_map(|loaded| &loaded.imports);
        let mut distinct = imports.filter(|&&(bundle, _)| seen.insert(bundle));
        distinct.find(|&&(bundle, _)| self.bundles.files(bundle).contains(&file)).map(|&(_, span)| span).or_else(|| {
            let aliases = self.files.iter().flat_map(|loaded| loaded.aliases.values());
            aliases.filter(|&&(module, _)| self[module].roots[0] == file).map(|&(_, span)| span).min()
        })
    }

    /// Where the types of sensitive lets and fields are written. A field of a type in place there is sensitive too.
    pub fn sensitive_types(&self) -> Vec<Span> {
        let marked = self.tree.items.iter().filter(|item| self.tree.has_mark(item.decorators));
        let of_lets = marked.filter_map(|item| self.tree.type_of_let(&item.kind));
        let fields = self.schemas.iter().flat_map(SchemaRule::all_fields).filter(|field| field.is_sensitive);
        merge_spans(of_lets.chain(fields.map(|field| &field.ty)).map(|ty| ty.span).collect())
    }

    /// Adds the files that `importer` imports, directly or not. The entry counts as importing the other roots.
    pub fn add_imports_of(&self, importer: FileId, imported: &mut HashSet<FileId>) {
        let (mut pending, mut seen) = (vec![importer], HashSet::default());
        if importer == FileId::ENTRY {
            pending.extend(self[ModuleId::ENTRY].roots[1..].iter().filter(|&&root| imported.insert(root)));
        }
        while let Some(next) = pending.pop() {
            for &(bundle, _) in self[next].imports.iter().filter(|&&(bundle, _)| seen.insert(bundle)) {
                pending.extend(self.bundles.files(bundle).iter().filter(|&&other| imported.insert(other)));
            }
        }
    }

    pub fn schema_of_item(&self, item: ItemId) -> Option<u32> {
        self.schemas_by_item.get(&item).copied()
    }

    pub fn collect_definitions(&mut self, texts: &Texts, problems: &mut Vec<Problem>) {
        self.unmark_declared_decorators();
        self.note_uses(texts);
        self.allowed = Allowed::new(&self.tree, texts);
        for (module, id) in self.modules.iter_mut().zip((0..).map(ModuleId)) {
            let files = module.files.clone();
            let items =
                files.iter().flat_map(|&file| self.files[file.index()].body.items.ids().map(move |item| (item, file)));
            module.declare(items, &self.tree, texts, &mut self.schemas, problems);
            for &(name, definer, _) in
                files.iter().filter(|_| id != ModuleId::ENTRY).flat_map(|file| &self.files[file.index()].exports)
            {
                module.exports.entry(name).or_insert(definer);
            }
        }
        let items = self.files.iter().flat_map(|loaded| loaded.body.items.ids());
        let macros = items.filter(|&item| matches!(self.tree[item].kind, ItemKind::Macro(_)));
        self.macro_spans = macros.map(|item| (self.tree[item].span, item)).collect();
        self.declare_records(texts);
        self.extend_schemas(texts, problems);
        self.schemas_by_item = self.schemas.iter().map(|schema| schema.item).zip(0..).collect();
        self.note_fields();
        let (mut uses, mut features) = (std::mem::take(&mut self.uses), std::mem::take(&mut self.features));
        features.find(self, &mut uses, texts);
        (self.uses, self.features) = (uses, features);
        if self.features.amends_maps {
            self.add_map_template();
        }
    }

    fn declare_records(&mut self, texts: &Texts) {
        for record in &self.tree.records {
            let item = &self.tree[record.schema];
            let ItemKind::Schema(schema) = &item.kind else { continue };
            let mut rule =
                SchemaRule::of_schema(&self.tree, texts, record.schema, schema, self.file_of_text(item.span));
            (rule.is_record, rule.is_open) = (true, false);
            self.schemas.push(rule);
        }
    }

    /// A map that a block amends is spread into a block of its own first. This is the `...` that does it.
    fn add_map_template(&mut self) {
        self.tree.exprs.push(Expr { kind: ExprKind::Null, span: Span::default() });
        let kind = ItemKind::Spread(ExprId(self.tree.exprs.len() as u32 - 1));
        self.features.map_template = Some(Seq::new(self.tree.items.len(), 1));
        (self.features.has_dynamic_names, self.features.has_field_named_id) = (true, true);
        self.tree.items.push(Item { kind, span: Span::default(), decorators: Seq::EMPTY });
    }

    /// Child blocks can be the value of a field that is a map of floats or records. Then so are their attributes.
    fn note_blocks_as_maps(&mut self) {
        let is_map = |ty: &Type| {
            ty.completes_values() && ty.of_one_block(false).is_some_and(|one| matches!(one.kind, TypeKind::Map(_)))
        };
        let fields = self.schemas.iter().flat_map(SchemaRule::all_fields);
        let kinds: HashSet<Sym> = fields
            .filter(|field| (field.has_float || is_map(&field.ty)) && self.uses.of(field.name.sym).any(Uses::KIND))
            .inspect(|field| self.features.has_maps_of_records |= field.has_ref)
            .map(|field| field.name.sym)
            .collect();
        if kinds.is_empty() {
            return;
        }
        let blocks = self.tree.blocks.iter().filter(|block| kinds.contains(&block.kind.sym));
        let bodies = merge_spans(blocks.map(|block| block.body.span).collect());
        for item in &self.tree.items {
            if let ItemKind::Attribute { name, .. } = item.kind
                && item.span.is_within(&bodies)
            {
                self.uses.note(name.sym, Uses::COMPLETED);
            }
        }
    }

    /// A decorator that the document declares, such as its own `@secret`, is no misspelt `@sensitive`.
    fn unmark_declared_decorators(&mut self) {
        let is_guess = |decorator: &Decorator| decorator.is_mark && decorator.built_in.is_none();
        if !self.tree.decorators.iter().any(is_guess) {
            return;
        }
        let items = self.files.iter().flat_map(|loaded| &self.tree[loaded.body.items]);
        let declared: HashSet<Sym> = items.filter_map(declared_decorator).map(|name| name.sym).collect();
        for decorator in self.tree.decorators.iter_mut().filter(|decorator| is_guess(decorator)) {
            decorator.is_mark = !declared.contains(&decorator.name.sym);
        }
    }

    fn note_fields(&mut self) {
        self.note_blocks_as_maps();
        let fields = self.all_rules().flat_map(SchemaRule::all_fields).filter(|field| field.has_ref || field.has_float);
        self.default_types = fields.filter_map(|field| Some((field.default?, field.ty.clone()))).collect();
        self.schemas.iter().for_each(|schema| self.uses.note(schema.name.sym, Uses::COMPLETED));
        for field in self.schemas.iter().flat_map(SchemaRule::all_fields) {
            if field.has_ref || field.has_float || (field.null_is_absent && field.default.is_some()) {
                self.uses.note(field.name.sym, Uses::COMPLETED);
            }
            if field.has_ref
                || (field.has_float && !field.ty.kind.is_float())
                || (field.ty.is_list()
                    && field.ty.of_one_block(false).is_some_and(|one| matches!(one.kind, TypeKind::Map(_))))
            {
                self.uses.note(field.name.sym, Uses::BLOCK_FIELD);
            }
            if field.null_is_absent {
                self.uses.note(field.name.sym, Uses::NULL_IS_ABSENT);
            }
        }
    }

    /// Schemas, decorator schemas and tables' own columns.
    pub fn all_rules(&self) -> impl Iterator<Item = &SchemaRule> {
        self.schemas.iter().chain(self.decorator_schemas()).chain(self.table_columns.values())
    }

    /// Those of all modules.
    pub fn decorator_schemas(&self) -> impl Iterator<Item = &SchemaRule> {
        self.modules.iter().flat_map(|module| module.decorator_schemas.values())
    }

    fn note_uses(&mut self, texts: &Texts) {
        let mut uses = UsesByName::for_names(texts.names.count());
        let mut note = |name: Sym, category: u32| uses.note(name, category);
        for (item, id) in self.tree.items.iter().zip((0..).map(ItemId)) {
            self.has_validations |= matches!(item.kind, ItemKind::Validation(_));
            match &item.kind {
                ItemKind::Attribute { name, .. } => note(name.sym, Uses::ATTRIBUTE),
                ItemKind::Let { name, form: LetForm::Partial, .. } => note(name.sym, Uses::PARTIAL_LET),
                ItemKind::Let { name, .. } if self.tree.type_of_let(&item.kind).is_some() => {
                    note(name.sym, Uses::LET | Uses::TYPED)
                }
                ItemKind::Let { name, .. } => note(name.sym, Uses::LET),
                ItemKind::Import(import) => import.alias.iter().for_each(|alias| note(alias.sym, Uses::MODULE)),
                ItemKind::For(each) => {
                    [each.item].iter().chain(&each.index).for_each(|name| note(name.sym, Uses::BOUND))
                }
                ItemKind::Macro(definition) => {
                    definition.params.iter().for_each(|param| note(param.name.sym, Uses::BOUND));
                    // In a macro, a bare ID may name a parameter.
                    self.has_computed_ids = true;
                }
                ItemKind::Table(table) => {
                    note(table.name.sym, Uses::ATTRIBUTE);
                    self.has_tables = true;
                    if !table.columns.is_empty() {
                        let columns =
                            table.columns.iter().map(|column| FieldRule::new(&self.tree, texts, column)).collect();
                        let rule = SchemaRule::of_columns(table.name, id, columns, self.file_around(item.span));
                        self.table_columns.insert(id, rule);
                    }
                }
                _ => {}
            }
        }
        for block in self.tree.blocks.iter().filter(|block| block.query.is_none()) {
            note(block.kind.sym, Uses::KIND);
            match block.id.map(|id| id.value) {
                Some(IdValue::Literal(id)) => note(id, Uses::ID),
                Some(IdValue::Interpolated(_)) => self.has_computed_ids = true,
                None => {}
            }
        }
        self.uses = uses;
        self.has_secrets = self.tree.decorators.iter().any(|decorator| decorator.is_mark);
    }
}
