//! A module is a file and all that it plainly imports. They share one set of names for what is not a value.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::program::FileId;
use crate::base::diagnostic::{Code, Problem};
use crate::base::text::{Sym, Texts};
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Item, ItemId, ItemKind, MacroBody, Name, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(pub u32);

impl ModuleId {
    /// The module of the entry file: the document itself.
    pub const ENTRY: Self = Self(0);

    pub const NONE: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A file that several modules import is read for each of them, so that all text belongs to one module.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The files that none of its others imports. Only the entry's module has more than one.
    pub roots: Vec<FileId>,
    /// All its files, the roots among them.
    pub files: Vec<FileId>,
    pub macros: HashMap<Sym, (ItemId, FileId)>,
    /// Indexes into `Program::schemas`.
    pub schema_named: HashMap<Sym, u32>,
    pub decorator_schemas: HashMap<Sym, SchemaRule>,
    pub symbol_sets: HashMap<Sym, ItemId>,
    pub declared_functions: HashMap<Sym, ItemId>,
    /// The first top-level `let` of each name that has a type.
    pub inputs: IndexMap<Sym, ItemId, foldhash::fast::RandomState>,
    /// The file that defines each name that one of its files exports.
    pub exports: HashMap<Sym, FileId>,
}

impl Module {
    /// Names the definitions among the top-level `items` of its files, and adds its schemas to `schemas`.
    pub(super) fn declare(
        &mut self,
        items: impl Iterator<Item = (ItemId, FileId)>,
        tree: &Tree,
        texts: &Texts,
        schemas: &mut Vec<SchemaRule>,
        problems: &mut Vec<Problem>,
    ) {
        let mut first_places = HashMap::default();
        for (item, file) in items {
            problems.extend(redeclared_decorator(&tree[item], texts));
            let mut is_first = |what: &'static str, code: Code, name: Name| {
                let first = *first_places.entry((what, name.sym)).or_insert(name.span);
                if first != name.span {
                    let message = format!("the {what} `{}` is declared twice", &texts[name.sym]);
                    problems.push(Problem::new(code, name.span, message).related(first, "first declared here"));
                }
                first == name.span
            };
            match &tree[item].kind {
                ItemKind::Macro(definition) if is_first("macro", Code::E001, definition.name) => {
                    self.macros.insert(definition.name.sym, (item, file));
                }
                ItemKind::Schema(schema) if is_first("schema", Code::E001, schema.name) => {
                    self.schema_named.insert(schema.name.sym, schemas.len() as u32);
                    schemas.push(SchemaRule::of_schema(tree, texts, item, schema, file));
                }
                ItemKind::DecoratorSchema(schema) if is_first("decorator schema", Code::E001, schema.name) => {
                    let rule = SchemaRule::of_schema(tree, texts, item, schema, file);
                    self.decorator_schemas.insert(schema.name.sym, rule);
                }
                ItemKind::SymbolSet(set) if is_first("symbol set", Code::E102, set.name) => {
                    self.symbol_sets.insert(set.name.sym, item);
                }
                ItemKind::Declare(function) => drop(self.declared_functions.insert(function.name.sym, item)),
                ItemKind::Let { .. } | ItemKind::If(_) => self.note_inputs(item, tree),
                _ => {}
            }
        }
    }

    fn note_inputs(&mut self, item: ItemId, tree: &Tree) {
        match &tree[item].kind {
            kind @ ItemKind::Let { name, .. } if tree.type_of_let(kind).is_some() => {
                self.inputs.entry(name.sym).or_insert(item);
            }
            ItemKind::If(choice) => {
                choice.bodies().flat_map(|body| body.items.ids()).for_each(|inner| self.note_inputs(inner, tree));
            }
            _ => {}
        }
    }
}

pub(super) fn declared_decorator(item: &Item) -> Option<Name> {
    match &item.kind {
        ItemKind::DecoratorSchema(schema) => Some(schema.name),
        ItemKind::Macro(found) if matches!(found.body, MacroBody::Directives(_)) => Some(found.name),
        _ => None,
    }
}

/// A built-in decorator means the same in every file, so that no file can switch off the checks of another.
fn redeclared_decorator(item: &Item, texts: &Texts) -> Option<Problem> {
    let name = declared_decorator(item)?;
    let message =
        format!("`@{}` is built in, and cannot be declared", BuiltInDecorator::named(&texts[name.sym])?.name());
    Some(Problem::new(Code::E001, name.span, message).help("give this one another name, here and where it is used"))
}
