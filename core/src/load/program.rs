//! All the syntax of a document, and (phase 2) the definitions that belong to the whole of it.

use std::ops::Index;
use std::path::PathBuf;

use foldhash::{HashMap, HashSet};

use super::allowed::Allowed;
use super::exports::{BundleId, Bundles};
use super::features::Features;
use super::files::Place;
use super::uses::{Uses, UsesByName};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{
    Body, BuiltInDecorator, Decorator, ExprId, IdValue, Item, ItemId, ItemKind, LetForm, Macro, MacroBody, Name, Tree,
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
#[derive(Debug)]
pub struct Module {
    pub name: String,
    pub body: Body,
    pub place: Option<Place>,
    pub given_path: Option<PathBuf>,
    /// What each `import` gave, and the place of its path.
    pub imports: Vec<(BundleId, Span)>,
    /// Each name that it exports, the file whose `let` that is, and the place of the `export`.
    pub exports: Vec<(Sym, FileId, Span)>,
}

impl Module {
    pub(super) fn new(name: String, body: Body) -> Self {
        let (imports, exports) = Default::default();
        Self { name, body, place: None, given_path: None, imports, exports }
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub tree: Tree,
    pub modules: Vec<Module>,
    /// The files that nothing imports; the entry is first.
    pub roots: Vec<FileId>,
    /// The command's `-e`, whose text is a source of its own after those of the modules.
    pub expression: Option<ExprId>,
    /// The files whose items stand at each `import`: those that it is the first to import.
    pub included: HashMap<ItemId, Vec<FileId>>,
    pub bundles: Bundles,
    /// The paths by which files were imported through a symbolic link.
    pub imported_links: HashSet<PathBuf>,
    /// An import failed, so an unknown name may only follow from that.
    pub lacks_files: bool,
    pub macros: HashMap<Sym, (ItemId, FileId)>,
    pub schemas: Vec<SchemaRule>,
    pub schema_named: HashMap<Sym, u32>,
    pub decorator_schemas: HashMap<Sym, SchemaRule>,
    pub symbol_sets: HashMap<Sym, ItemId>,
    pub declared_functions: HashMap<Sym, ItemId>,
    pub table_columns: HashMap<ItemId, SchemaRule>,
    /// In source order.
    macro_spans: Vec<(Span, ItemId)>,
    uses: UsesByName,
    pub allowed: Allowed,
    pub features: Features,
    pub has_computed_ids: bool,
    pub has_tables: bool,
    pub has_validations: bool,
    pub has_secrets: bool,
}

impl Index<FileId> for Program {
    type Output = Module;

    fn index(&self, file: FileId) -> &Module {
        &self.modules[file.index()]
    }
}

impl Program {
    #[inline]
    pub fn uses(&self, name: Sym) -> Uses {
        self.uses.of(name)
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
        FileId(self.modules.partition_point(|module| module.body.span.start <= span.start) as u32 - 1)
    }

    /// The files that each `import` of the document gave, and the place of its path.
    pub fn all_imports(&self) -> impl Iterator<Item = (&[FileId], Span)> {
        let imports = self.modules.iter().flat_map(|module| &module.imports);
        imports.map(|&(bundle, span)| (self.bundles.files(bundle), span))
    }

    /// The place of the first `import` that gives `file`.
    pub fn first_import_of(&self, file: FileId) -> Option<Span> {
        let mut seen = HashSet::default();
        let imports = self.modules.iter().flat_map(|module| &module.imports);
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
        self.let_own_decorators_win();
        self.note_uses(texts);
        self.allowed = Allowed::new(&self.tree, texts);
        let mut first_places = HashMap::default();
        for (module, file) in self.modules.iter().zip((0..).map(FileId)) {
            for item in module.body.items.ids() {
                let mut is_first = |what: &'static str, code: Code, name: Name| {
                    let first = *first_places.entry((what, name.sym)).or_insert(name.span);
                    if first != name.span {
                        let message = format!("the {what} `{}` is declared twice", &texts[name.sym]);
                        problems.push(Problem::new(code, name.span, message).related(first, "first declared here"));
                    }
                    first == name.span
                };
                match &self.tree[item].kind {
                    ItemKind::Macro(definition) => {
                        self.macro_spans.push((self.tree[item].span, item));
                        if is_first("macro", Code::E001, definition.name) {
                            self.macros.insert(definition.name.sym, (item, file));
                        }
                    }
                    ItemKind::Schema(schema) if is_first("schema", Code::E001, schema.name) => {
                        self.schema_named.insert(schema.name.sym, self.schemas.len() as u32);
                        self.schemas.push(SchemaRule::of_schema(&self.tree, texts, item, schema, file));
                    }
                    ItemKind::DecoratorSchema(schema) if is_first("decorator schema", Code::E001, schema.name) => {
                        let rule = SchemaRule::of_schema(&self.tree, texts, item, schema, file);
                        self.decorator_schemas.insert(schema.name.sym, rule);
                    }
                    ItemKind::SymbolSet(set) if is_first("symbol set", Code::E102, set.name) => {
                        self.symbol_sets.insert(set.name.sym, item);
                    }
                    ItemKind::Declare(function) => drop(self.declared_functions.insert(function.name.sym, item)),
                    _ => {}
                }
            }
        }
        self.note_fields();
        let mut uses = std::mem::take(&mut self.uses);
        self.features = Features::of(self, &mut uses);
        self.uses = uses;
    }

    /// See [`BuiltInDecorator::gives_way`].
    fn let_own_decorators_win(&mut self) {
        let gives_way = |decorator: &Decorator| decorator.built_in.is_some_and(BuiltInDecorator::gives_way);
        if !self.tree.decorators.iter().any(gives_way) {
            return;
        }
        let own_name = |item: &Item| match &item.kind {
            ItemKind::DecoratorSchema(schema) => Some(schema.name.sym),
            ItemKind::Macro(found) if matches!(found.body, MacroBody::Directives(_)) => Some(found.name.sym),
            _ => None,
        };
        let own: HashSet<Sym> =
            self.modules.iter().flat_map(|module| &self.tree[module.body.items]).filter_map(own_name).collect();
        for decorator in
            self.tree.decorators.iter_mut().filter(|found| gives_way(found) && own.contains(&found.name.sym))
        {
            decorator.built_in = None;
        }
    }

    fn note_fields(&mut self) {
        for field in self.schemas.iter().flat_map(SchemaRule::all_fields) {
            if field.has_ref || (field.null_is_absent && field.default.is_some()) {
                self.uses.note(field.name.sym, Uses::COMPLETED);
            }
            if field.null_is_absent {
                self.uses.note(field.name.sym, Uses::NULL_IS_ABSENT);
            }
        }
    }

    /// Schemas, decorator schemas and tables' own columns.
    pub fn all_rules(&self) -> impl Iterator<Item = &SchemaRule> {
        self.schemas.iter().chain(self.decorator_schemas.values()).chain(self.table_columns.values())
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
        self.has_secrets =
            self.tree.decorators.iter().any(|decorator| decorator.built_in == Some(BuiltInDecorator::Sensitive));
    }
}
