//! What a module offers through its name, and what an instance of it has.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::index::{Class, DefinitionKind, NameTable, Usage, Word};
use super::{Analysis, Place, Request};
use crate::base::diagnostic::{Diagnostic, Related};
use crate::base::source::Span;
use crate::base::text::{Sym, Texts};
use crate::engine::INSTANCE_NOTE;
use crate::load::{FileId, ModuleId, Program};
use crate::syntax::{ItemId, ItemKind, Name, Type};

/// The name and type of the `let` that is an input.
pub fn input_at(program: &Program, item: ItemId) -> (Name, &Type) {
    let kind = &program.tree[item].kind;
    let (ItemKind::Let { name, .. }, Some(ty)) = (kind, program.tree.type_of_let(kind)) else {
        unreachable!("an input is a `let` with a type")
    };
    (*name, ty)
}

/// The place of each import's path, and the files that it gives.
pub fn imports_of(program: &Program, file: FileId) -> Vec<(Span, &[FileId])> {
    let plain = program[file].imports.iter().map(|&(bundle, span)| (span, program.bundles.files(bundle)));
    let named = program.tree[program[file].body.items].iter().filter_map(|item| {
        let ItemKind::Import(import) = &item.kind else { return None };
        let (module, name) = program[file].aliases.get(&import.alias?.sym)?;
        let roots = &program[*module].roots[..];
        // An import that failed has an empty module, which is nowhere.
        (item.span.contains(*name) && program[roots[0]].place.is_some()).then_some((import.path_span, roots))
    });
    plain.chain(named).collect()
}

/// The module that a dotted path such as `lib.net` leads into, from the text at `point`.
pub fn module_at_path(program: &Program, texts: &Texts, path: &str, point: Span) -> Option<ModuleId> {
    let mut names = path.split('.').map(|name| texts.names.get(name));
    let first = program.module_named(program.file_of_text(point), names.next()??)?;
    Some(names.try_fold(first, |(module, _), name| program.exported_module(module, name?))?.0)
}

impl Analysis {
    /// The imports in a file that give one file each, in order: the bytes of the path, and that file.
    pub fn links(&self, path: &Path) -> Vec<(Range<usize>, PathBuf)> {
        self.document.with_retained(|retained| {
            let program = &retained.program;
            let Some(file) = self.readings(program, path).next() else { return Vec::new() };
            let link = |(span, files): (Span, &[FileId])| {
                let (written, &[only]) = (retained.sources.file_of(span).local(span), files) else { return None };
                Some((written.start + 1..written.end - 1, self.path_of(&program[only].name)))
            };
            let mut links: Vec<_> = imports_of(program, file).into_iter().filter_map(link).collect();
            links.sort_by_key(|(range, _)| range.start);
            links
        })
    }

    /// A file is read once for each module that imports it.
    fn readings(&self, program: &Program, path: &Path) -> impl Iterator<Item = FileId> {
        let files = program.files.iter().zip((0..).map(FileId));
        files.filter(move |(file, _)| self.path_of(&file.name) == path).map(|(_, id)| id)
    }

    /// If the document only reads a file through the names of modules, their first files. Then the document evaluates
    /// no more of it than it needs.
    pub fn unchecked_modules(&self, path: &Path) -> Vec<PathBuf> {
        self.document.with_retained(|retained| {
            let program = &retained.program;
            if !program.has_modules() {
                return Vec::new();
            }
            let modules: Vec<ModuleId> = self.readings(program, path).map(|file| program[file].module).collect();
            let mut instances = program.tree.blocks.iter().filter_map(|block| program.instance_of(block));
            if modules.contains(&ModuleId::ENTRY) || instances.any(|module| modules.contains(&module)) {
                return Vec::new();
            }
            modules.into_iter().map(|module| self.path_of(&program[program[module].roots[0]].name)).collect()
        })
    }

    /// For a diagnostic in a module, the places in its importers that led to it: each instance, or else the nearest
    /// place in the document's own files.
    pub fn causes_of(&self, diagnostic: &Diagnostic) -> Vec<Place> {
        let elsewhere = || diagnostic.related.iter().filter(|note| note.file != diagnostic.file);
        let mut notes: Vec<&Related> = elsewhere().filter(|note| note.message.starts_with(INSTANCE_NOTE)).collect();
        self.document.with_retained(|retained| {
            let program = &retained.program;
            let is_own = |name: &str| program[ModuleId::ENTRY].files.iter().any(|&file| program[file].name == name);
            let is_module = |name: &str| !is_own(name) && program.files.iter().any(|file| file.name == name);
            if program.has_modules() && !notes.iter().any(|note| is_own(&note.file)) && is_module(&diagnostic.file) {
                notes.extend(elsewhere().find(|note| is_own(&note.file)));
            }
        });
        notes.into_iter().map(|note| Place { path: self.path_of(&note.file), range: note.range.clone() }).collect()
    }
}

impl Request<'_> {
    /// Whether a word stands after a module's name.
    pub(super) fn is_qualified(&self, span: Span, module: ModuleId) -> bool {
        self.retained.program.module_at(span) != module
    }

    /// The module that a word names, and the place of the `as` that gives the name.
    pub(super) fn module_named(&self, word: &Word) -> Option<(ModuleId, Span)> {
        let program = &self.retained.program;
        match self.is_qualified(word.span, word.module) {
            true => program.exported_module(word.module, word.sym),
            false => program.module_named(program.file_of_text(word.span), word.sym),
        }
    }

    /// The module that a definition gives a name to, or that the block of this kind is an instance of.
    pub(super) fn module_of_name(&self, definition: Span) -> Option<ModuleId> {
        let declared = self.index.declared.get(&definition).into_iter().flatten();
        [&definition].into_iter().chain(declared).find_map(|name| self.index.aliases.get(name)).copied()
    }

    /// The lets and modules that a module exports: those of this `name`, or all.
    pub(super) fn exports(&self, module: ModuleId, name: Option<Sym>) -> Vec<(Sym, Span)> {
        let exports = &self.retained.program[module].exports;
        let wanted: Vec<(&Sym, &FileId)> = match name {
            Some(name) => exports.get_key_value(&name).into_iter().collect(),
            None => exports.iter().collect(),
        };
        let lets = wanted.into_iter().flat_map(|(&name, file)| {
            let entries = self.index.entries(self.index.scopes[file.index()].own, Class::Let, name);
            entries.iter().map(move |entry| (name, entry.span))
        });
        let mut found: Vec<(Sym, Span)> = lets.collect();
        found.sort_by_key(|&(_, span)| span);
        found
    }

    pub(super) fn inputs(&self, module: ModuleId) -> impl Iterator<Item = (Sym, Span)> {
        let program = &self.retained.program;
        program[module].inputs.iter().map(|(&name, &item)| (name, input_at(program, item).0.span))
    }

    /// The module whose blocks the body with these `members` amends, if it is an instance's.
    pub(super) fn instance_of(&self, members: NameTable) -> Option<ModuleId> {
        self.index.instances.get(&members).copied()
    }

    /// The definitions of a word's name and one of these kinds in the module that it looks into.
    pub(super) fn defined_as(&self, word: &Word, kinds: &[DefinitionKind]) -> Vec<Span> {
        if self.name(word.sym).starts_with('_') && self.is_qualified(word.span, word.module) {
            return Vec::new();
        }
        self.defined_in(word.module, word.sym, kinds)
    }

    pub(super) fn defined_in(&self, module: ModuleId, name: Sym, kinds: &[DefinitionKind]) -> Vec<Span> {
        let named = self.index.definitions_by_name.get(&(module, name)).into_iter().flatten().copied();
        named.filter(|&span| self.index.kind_of(span).is_some_and(|kind| kinds.contains(&kind))).collect()
    }

    /// As [`Self::defined_as`]. If there are none, a query may find blocks that imported modules declare.
    pub(super) fn selected_as(&self, word: &Word, kinds: &[DefinitionKind]) -> Vec<Span> {
        let own = self.defined_as(word, kinds);
        if !own.is_empty() || matches!(word.usage, Usage::RefWord | Usage::RefId(_)) {
            return own;
        }
        let imported = self.index.imported_modules(word.module).iter();
        let mut found: Vec<Span> = imported.flat_map(|&module| self.defined_in(module, word.sym, kinds)).collect();
        found.retain(|&span| self.index.kind_of(span) != Some(DefinitionKind::Schema));
        found
    }
}
