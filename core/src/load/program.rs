//! All the syntax of a document, and (phase 2) the definitions that belong to the whole of it.

use std::ops::Index;
use std::path::PathBuf;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};

use super::allowed::Allowed;
use super::exports::{BundleId, Bundles};
use super::features::Features;
use super::files::Place;
use super::module::{Module, declared_decorator};
use super::uses::{Uses, UsesByName};
use crate::base::data_options::YamlVersion;
use crate::base::diagnostic::Problem;
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, Texts};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{Body, Decorator, ExprId, ExprKind, IdValue, ItemId, ItemKind, Key, LetForm, Macro, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(pub u32);

impl FileId {
    pub const ENTRY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One `.wcl` file.
#[derive(Debug)]
pub struct File {
    pub name: String,
    pub body: Body,
    pub place: Option<Place>,
    pub given_path: Option<PathBuf>,
    /// What each `import` gave, and the place of its path.
    pub imports: Vec<(BundleId, Span)>,
    /// Each name that it exports, the file whose `let` that is, and the place of the `export`.
    pub exports: Vec<(Sym, FileId, Span)>,
}

impl File {
    pub(super) fn new(name: String, body: Body) -> Self {
        let (imports, exports) = Default::default();
        Self { name, body, place: None, given_path: None, imports, exports }
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub tree: Tree,
    pub files: Vec<File>,
    /// The files that nothing imports; the entry is first.
    pub roots: Vec<FileId>,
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
    /// The names that the entry and its imports declare.
    pub module: Module,
    pub schemas: Vec<SchemaRule>,
    pub table_columns: HashMap<ItemId, SchemaRule>,
    /// In source order.
    macro_spans: Vec<(Span, ItemId)>,
    uses: UsesByName,
    /// See [`Self::names_lambda`]. Few documents ask.
    lambda_names: OnceLock<HashSet<Sym>>,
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

impl Program {
    #[inline]
    pub fn uses(&self, name: Sym) -> Uses {
        self.uses.of(name)
    }

    /// Whether some `let` or map's key of this name has a lambda written as its value.
    pub fn names_lambda(&self, name: Sym) -> bool {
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
            lets.chain(entries).filter(is_lambda).map(|(name, _)| name).collect()
        });
        names.contains(&name)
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
        distinct.find(|&&(bundle, _)| self.bundles.files(bundle).contains(&file)).map(|&(_, span)| span)
    }

    /// Adds the files that `importer` imports, directly or not. The entry counts as importing the other roots.
    pub fn add_imports_of(&self, importer: FileId, imported: &mut HashSet<FileId>) {
        let (mut pending, mut seen) = (vec![importer], HashSet::default());
        if importer == FileId::ENTRY {
            pending.extend(self.roots[1..].iter().filter(|&&root| imported.insert(root)));
        }
        while let Some(next) = pending.pop() {
            for &(bundle, _) in self[next].imports.iter().filter(|&&(bundle, _)| seen.insert(bundle)) {
                pending.extend(self.bundles.files(bundle).iter().filter(|&&other| imported.insert(other)));
            }
        }
    }

    pub fn collect_definitions(&mut self, texts: &Texts, problems: &mut Vec<Problem>) {
        self.unmark_declared_decorators();
        self.note_uses(texts);
        self.allowed = Allowed::new(&self.tree, texts);
        let items = || {
            let files = self.files.iter().zip((0..).map(FileId));
            files.flat_map(|(loaded, file)| loaded.body.items.ids().map(move |item| (item, file)))
        };
        self.module = Module::declare(items(), &self.tree, texts, &mut self.schemas, problems);
        let macros = items().filter(|&(item, _)| matches!(self.tree[item].kind, ItemKind::Macro(_)));
        self.macro_spans = macros.map(|(item, _)| (self.tree[item].span, item)).collect();
        self.note_fields();
        let mut uses = std::mem::take(&mut self.uses);
        self.features = Features::of(self, &mut uses);
        self.uses = uses;
    }

    /// Child blocks can be the value of a field that is a map of floats. Then so are their attributes.
    fn note_blocks_of_floats(&mut self) {
        let fields = self.schemas.iter().flat_map(SchemaRule::all_fields);
        let kinds: HashSet<Sym> = fields
            .filter(|field| field.has_float && self.uses.of(field.name.sym).any(Uses::KIND))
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
        self.note_blocks_of_floats();
        self.schemas.iter().for_each(|schema| self.uses.note(schema.name.sym, Uses::COMPLETED));
        for field in self.schemas.iter().flat_map(SchemaRule::all_fields) {
            if field.has_ref || field.has_float || (field.null_is_absent && field.default.is_some()) {
                self.uses.note(field.name.sym, Uses::COMPLETED);
            }
            if field.null_is_absent {
                self.uses.note(field.name.sym, Uses::NULL_IS_ABSENT);
            }
        }
    }

    /// Schemas, decorator schemas and tables' own columns.
    pub fn all_rules(&self) -> impl Iterator<Item = &SchemaRule> {
        self.schemas.iter().chain(self.module.decorator_schemas.values()).chain(self.table_columns.values())
    }

    fn note_uses(&mut self, texts: &Texts) {
        let mut uses = UsesByName::for_names(texts.names.count());
        let mut note = |name: Sym, category: u16| uses.note(name, category);
        for (item, id) in self.tree.items.iter().zip((0..).map(ItemId)) {
            self.has_validations |= matches!(item.kind, ItemKind::Validation(_));
            match &item.kind {
                ItemKind::Attribute { name, .. } => note(name.sym, Uses::ATTRIBUTE),
                ItemKind::Let { name, form: LetForm::Partial, .. } => note(name.sym, Uses::PARTIAL_LET),
                ItemKind::Let { name, .. } if self.tree.type_of_let(&item.kind).is_some() => {
                    note(name.sym, Uses::LET | Uses::TYPED)
                }
                ItemKind::Let { name, .. } => note(name.sym, Uses::LET),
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
                        let columns = table.columns.iter().map(|column| FieldRule::new(&self.tree, column)).collect();
                        let rule = SchemaRule::of_columns(table.name, id, columns, self.file_around(item.span));
                        self.table_columns.insert(id, rule);
                    }
                }
                _ => {}
            }
        }
        for block in &self.tree.blocks {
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
