//! What the name of a module, macro, schema or symbol set means at a place in the text.

use foldhash::{HashMap, HashSet};

use super::module::{Module, ModuleId};
use super::program::{FileId, Program};
use super::rules::SchemaRule;
use super::uses::Uses;
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::syntax::{BlockDecl, ItemId, Name, Suffix, SuffixKind, Type, TypeKind};

/// One of a module's tables of names.
pub type Definitions<T> = fn(&Module) -> &HashMap<Sym, T>;

/// The start of an expression that reads from a module, as `net.port` does.
#[derive(Clone, Copy, Debug)]
pub struct Qualified {
    pub module: ModuleId,
    /// What is asked of it, which it need not have.
    pub member: Name,
    /// How many suffixes lead to the member, its own included.
    pub suffixes: usize,
}

impl Program {
    /// The file whose names the text at `span` sees. A host's expression sees the entry's.
    pub fn file_of_text(&self, span: Span) -> FileId {
        let file = self.file_around(span);
        if span.start <= self[file].body.span.end { file } else { FileId::ENTRY }
    }

    #[inline]
    pub fn module_at(&self, span: Span) -> ModuleId {
        if self.has_modules() { self[self.file_of_text(span)].module } else { ModuleId::ENTRY }
    }

    /// Whether anything is imported with `as`.
    #[inline]
    pub fn has_modules(&self) -> bool {
        self.modules.len() > 1
    }

    /// A module, and those that it imports, directly or through others.
    pub fn modules_seen_by(&self, module: ModuleId) -> HashSet<ModuleId> {
        let (mut seen, mut pending) = (HashSet::from_iter([module]), vec![module]);
        while let Some(next) = pending.pop() {
            let aliases = self[next].files.iter().flat_map(|&file| self[file].aliases.values());
            pending.extend(aliases.map(|&(other, _)| other).filter(|&other| seen.insert(other)));
        }
        seen
    }

    /// The module that a file knows by this name, and the name where it is given.
    pub fn module_named(&self, file: FileId, name: Sym) -> Option<(ModuleId, Span)> {
        self.uses(name).any(Uses::MODULE).then_some(())?;
        self[file].aliases.get(&name).or_else(|| self[self.definer_of(file, name)?].aliases.get(&name)).copied()
    }

    /// The module that another passes on with `export name`.
    pub fn exported_module(&self, module: ModuleId, name: Sym) -> Option<(ModuleId, Span)> {
        self[*self[module].exports.get(&name)?].aliases.get(&name).copied()
    }

    /// The module that a block is an instance of.
    #[inline]
    pub fn instance_of(&self, block: &BlockDecl) -> Option<ModuleId> {
        (self.uses(block.kind.sym).any(Uses::MODULE) && block.query.is_none()).then_some(())?;
        Some(self.module_named(self.file_of_text(block.kind.span), block.kind.sym)?.0)
    }

    /// What `base` and its suffixes read from a module, unless something nearer has the module's name. A method that
    /// the module lacks is left to the functions.
    pub fn qualified(&self, base: Name, suffixes: &[Suffix]) -> Option<Qualified> {
        self.uses(base.sym).any(Uses::MODULE).then_some(())?;
        let (mut module, _) = self.module_named(self.file_of_text(base.span), base.sym)?;
        for (position, suffix) in suffixes.iter().enumerate() {
            let member = match suffix.kind {
                SuffixKind::Field(member) => member,
                SuffixKind::Method(member, _) if position > 0 || self[module].exports.contains_key(&member.sym) => {
                    member
                }
                _ => return None,
            };
            let goes_on = matches!(suffix.kind, SuffixKind::Field(_))
                && suffixes
                    .get(position + 1)
                    .is_some_and(|next| matches!(next.kind, SuffixKind::Field(_) | SuffixKind::Method(..)));
            match self.exported_module(module, member.sym).filter(|_| goes_on) {
                Some((inner, _)) => module = inner,
                None => return Some(Qualified { module, member, suffixes: position + 1 }),
            }
        }
        None
    }

    /// For a name such as `net.listener`, the module that it leads into, and its last word.
    pub fn module_in_name<'t>(&self, name: Name, texts: &'t Texts) -> Option<(ModuleId, &'t str)> {
        let (path, last) = texts[name.sym].rsplit_once('.').filter(|_| self.has_modules())?;
        let mut words = path.split('.').map(|word| texts.names.get(word));
        let first = self.module_named(self.file_of_text(name.span), words.next()??)?;
        Some((words.try_fold(first, |(module, _), word| self.exported_module(module, word?))?.0, last))
    }

    /// What a name stands for among the definitions of its own module, or of one that it leads into.
    #[inline]
    pub fn definition<T>(&self, table: Definitions<T>, name: Name, texts: &Texts) -> Option<&T> {
        table(&self[self.module_at(name.span)]).get(&name.sym).or_else(|| {
            let (module, word) = self.module_in_name(name, texts).filter(|(_, word)| !word.starts_with('_'))?;
            table(&self[module]).get(&texts.names.get(word)?)
        })
    }

    /// The names that could stand in the place of `name`, in a fixed order.
    pub fn definitions_like<T>(&self, table: Definitions<T>, name: Name, texts: &Texts) -> Vec<String> {
        let written = &texts[name.sym];
        let (module, prefix) = match self.module_in_name(name, texts) {
            Some((module, word)) => (module, &written[..written.len() - word.len()]),
            None => (self.module_at(name.span), ""),
        };
        let offered = table(&self[module]).keys().filter(|&&known| prefix.is_empty() || !texts[known].starts_with('_'));
        let mut names: Vec<String> = offered.map(|&known| [prefix, &texts[known]].concat()).collect();
        names.sort();
        names
    }

    pub fn macro_named(&self, name: Name, texts: &Texts) -> Option<(ItemId, FileId)> {
        self.definition(|module| &module.macros, name, texts).copied()
    }

    pub fn schema_named(&self, name: Name, texts: &Texts) -> Option<u32> {
        self.definition(|module| &module.schema_named, name, texts).copied()
    }

    pub fn decorator_schema_named(&self, name: Name, texts: &Texts) -> Option<&SchemaRule> {
        self.definition(|module| &module.decorator_schemas, name, texts)
    }

    pub fn symbol_set_named(&self, name: Name, texts: &Texts) -> Option<ItemId> {
        self.definition(|module| &module.symbol_sets, name, texts).copied()
    }

    /// The schema of a `ref("s")`, or of a type that is written in place.
    pub fn schema_of_type(&self, ty: &Type, texts: &Texts) -> Option<u32> {
        match ty.kind {
            TypeKind::Ref(name) => self.schema_named(name, texts),
            TypeKind::Record(record) => self.schema_of_item(record.schema),
            _ => None,
        }
    }

    /// The rule of a schema's item, or of a table's own columns.
    pub fn rule_of_item(&self, item: ItemId) -> Option<&SchemaRule> {
        self.schema_of_item(item).map(|number| &self.schemas[number as usize]).or_else(|| self.table_columns.get(&item))
    }
}
