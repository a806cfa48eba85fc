//! A module is a file and all that it imports. They share one set of names for what is not a value.

use foldhash::HashMap;

use super::program::FileId;
use crate::base::diagnostic::{Code, Problem};
use crate::base::text::{Sym, Texts};
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Item, ItemId, ItemKind, MacroBody, Name, Tree};

#[derive(Debug, Default)]
pub struct Module {
    pub macros: HashMap<Sym, (ItemId, FileId)>,
    /// Indexes into `Program::schemas`.
    pub schema_named: HashMap<Sym, u32>,
    pub decorator_schemas: HashMap<Sym, SchemaRule>,
    pub symbol_sets: HashMap<Sym, ItemId>,
    pub declared_functions: HashMap<Sym, ItemId>,
}

impl Module {
    /// Names the definitions among the top-level `items` of a module's files, and adds its schemas to `schemas`.
    pub(super) fn declare(
        items: impl Iterator<Item = (ItemId, FileId)>,
        tree: &Tree,
        texts: &Texts,
        schemas: &mut Vec<SchemaRule>,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let mut module = Self::default();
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
                    module.macros.insert(definition.name.sym, (item, file));
                }
                ItemKind::Schema(schema) if is_first("schema", Code::E001, schema.name) => {
                    module.schema_named.insert(schema.name.sym, schemas.len() as u32);
                    schemas.push(SchemaRule::of_schema(tree, texts, item, schema, file));
                }
                ItemKind::DecoratorSchema(schema) if is_first("decorator schema", Code::E001, schema.name) => {
                    let rule = SchemaRule::of_schema(tree, texts, item, schema, file);
                    module.decorator_schemas.insert(schema.name.sym, rule);
                }
                ItemKind::SymbolSet(set) if is_first("symbol set", Code::E102, set.name) => {
                    module.symbol_sets.insert(set.name.sym, item);
                }
                ItemKind::Declare(function) => drop(module.declared_functions.insert(function.name.sym, item)),
                _ => {}
            }
        }
        module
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
