//! Pairs the files of modules, and names the `import … as` that has put another file behind a name.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::align::{Labels, Pairing};
use super::causes::{Root, Spot};
use super::twins::Obstacle;
use super::{Differ, both};
use crate::base::source::Span;
use crate::engine::Machine;
use crate::engine::graph::EnvId;
use crate::load::{FileId, ModuleId, Program};
use crate::syntax::ItemKind;
use crate::trace::{TermId, hash_of};

/// `path` as seen from `folder`.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = path.iter().zip(folder).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(path.iter().skip(shared)).collect()
}

fn path_of(program: &Program, file: FileId) -> Option<&Path> {
    program[file].place.as_ref().map(|place| &*place.path)
}

/// A number for where a file lies beside another.
fn label_beside(program: &Program, file: FileId, other: FileId) -> Option<u64> {
    Some(hash_of(relative(path_of(program, file)?, path_of(program, other)?.parent()?)))
}

fn root_of(program: &Program, file: FileId) -> FileId {
    program[program[file].module].roots[0]
}

/// The ways to tell a file among those of its module, the surest first.
const IN_MODULE: [fn(&Program, FileId) -> Option<u64>; 3] = [
    |program, file| path_of(program, file).map(hash_of),
    |program, file| label_beside(program, file, root_of(program, file)),
    |program, file| (file == root_of(program, file)).then_some(0),
];

/// For each module, a number for the shortest chain of names that leads to it from the entry's.
fn labels_of_modules(machine: &Machine<'_>) -> Vec<Option<u64>> {
    let program = machine.program;
    let (mut labels, mut found, mut done) = (vec![None; program.modules.len()], vec![ModuleId::ENTRY], 0);
    labels[ModuleId::ENTRY.index()] = Some(0);
    while let Some(&importer) = found.get(done) {
        let mut aliases: Vec<_> = program[importer].files.iter().flat_map(|&file| &program[file].aliases).collect();
        aliases.sort_by_key(|(_, (_, span))| *span);
        for (&name, &(module, _)) in aliases {
            if labels[module.index()].is_none() {
                labels[module.index()] = Some(hash_of((labels[importer.index()], &machine.heap()[name])));
                found.push(module);
            }
        }
        done += 1;
    }
    labels
}

/// The path of the `import` that gives the name at `alias`.
fn path_of_alias(program: &Program, alias: Span) -> Span {
    let items = program.tree[program[program.file_around(alias)].body.items].iter();
    let mut imports =
        items.filter_map(|item| if let ItemKind::Import(import) = &item.kind { Some(import) } else { None });
    imports.find(|import| import.alias.is_some_and(|name| name.span == alias)).map_or(alias, |import| import.path_span)
}

/// A name that leads to another file on each side: the modules, and the paths of the imports.
pub struct Switch([ModuleId; 2], [Span; 2]);

impl Differ<'_, '_> {
    /// Files are twins if they are the same file, or lie alike beside their modules' first files, or are those. Modules
    /// of the same name come first, since a file is read once for each module that imports it.
    pub(super) fn twin_file(&mut self, side: usize, file: FileId) -> Option<FileId> {
        let sides = &self.sides;
        let pairing = self.twins.files.get_or_insert_with(|| {
            let (programs, modules) =
                (both(|side| sides[side].machine.program), both(|side| labels_of_modules(sides[side].machine)));
            let labels = |label: &dyn Fn(usize, FileId) -> Option<u64>| -> Labels {
                both(|side| (0..programs[side].files.len() as u32).map(|file| label(side, FileId(file))).collect())
            };
            let in_namesakes = |pairing: Pairing, label: fn(&Program, FileId) -> Option<u64>| {
                pairing.anywhere(&labels(&|side, file| {
                    Some(hash_of((modules[side][programs[side][file].module.index()]?, label(programs[side], file)?)))
                }))
            };
            IN_MODULE
                .into_iter()
                .fold(Pairing::new(programs.map(|program| program.files.len())), in_namesakes)
                .anywhere(&labels(&|side, file| label_beside(programs[side], file, FileId::ENTRY)))
        });
        pairing.partner(side, file.index()).map(|twin| FileId(twin as u32))
    }

    /// The twin of a file's top level in an instance, if the other side has that instance.
    pub(super) fn twin_file_in_instance(&mut self, side: usize, env: EnvId) -> Option<Result<EnvId, Obstacle>> {
        let found = self.sides[side].machine.graph()[env];
        let twin = self.twin_block(side, found.scope)?;
        let (own, other) = (self.sides[side].machine.program, &self.sides[1 - side].machine);
        let instance = Some(&other.graph()[twin]).filter(|twin| twin.is_root() && twin.env != EnvId::NONE)?;
        let file = IN_MODULE.into_iter().find_map(|label| {
            let wanted = label(own, found.file())?;
            other.program[instance.module].files.iter().find(|&&file| label(other.program, file) == Some(wanted))
        });
        Some(file.map(|&file| EnvId(instance.env.0 + other.program[file].position)).ok_or(Obstacle::File(found.file())))
    }

    /// Whether two terms are written in modules that stand for each other, so that their names may too.
    pub(super) fn are_in_twin_modules(&mut self, terms: [TermId; 2]) -> bool {
        let [old, new] = both(|side| {
            let program = self.sides[side].machine.program;
            root_of(
                program,
                self.sides[side].span(terms[side]).map_or(FileId::ENTRY, |span| program.file_of_text(span)),
            )
        });
        [old, new] == [FileId::ENTRY; 2] || self.twin_file(0, old) == Some(new)
    }

    fn find_switches(&mut self) -> Vec<Switch> {
        let (programs, mut switches) = (both(|side| self.sides[side].machine.program), Vec::new());
        for (file, loaded) in programs[0].files.iter().enumerate().filter(|(_, loaded)| !loaded.aliases.is_empty()) {
            let Some(twin) = self.twin_file(0, FileId(file as u32)) else { continue };
            let machines = both(|side| &*self.sides[side].machine);
            for (&name, &old) in &loaded.aliases {
                let name = machines[1].heap().texts.names.get(&machines[0].heap()[name]);
                let Some(&new) = name.and_then(|name| programs[1][twin].aliases.get(&name)) else { continue };
                let paths = both(|side| path_of_alias(programs[side], [old.1, new.1][side]));
                if machines[0].sources().text(paths[0]) != machines[1].sources().text(paths[1]) {
                    switches.push(Switch([old.0, new.0], paths));
                }
            }
        }
        switches.sort_by_key(|switch| switch.1);
        switches
    }

    /// Before the causes that lie in a module, puts each import that has exchanged it or a module that imports it.
    pub(super) fn with_imports(&mut self, roots: Rc<[Root]>) -> Rc<[Root]> {
        let switches = self.twins.switches.take().unwrap_or_else(|| self.find_switches());
        let is_behind = |switch: &&Switch| {
            roots.iter().any(|root| {
                let is_inside = both(|side| match root[side] {
                    Some(Spot::Text(span)) => Some(self.is_within(side, span, switch.0[side])),
                    _ => None,
                });
                // The same file on both sides has been edited, under whichever name it is reached.
                is_inside.contains(&Some(true)) && !self.is_in_one_file(root)
            })
        };
        let imports: Vec<Root> =
            switches.iter().filter(is_behind).map(|switch| switch.1.map(|path| Some(Spot::Text(path)))).collect();
        self.twins.switches = Some(switches);
        if imports.is_empty() { roots } else { imports.into_iter().chain(roots.iter().cloned()).collect() }
    }

    fn is_in_one_file(&self, root: &Root) -> bool {
        let [Some(Spot::Text(old)), Some(Spot::Text(new))] = *root else { return false };
        let paths = both(|side| {
            let program = self.sides[side].machine.program;
            label_beside(program, program.file_of_text([old, new][side]), FileId::ENTRY)
        });
        paths[0].is_some() && paths[0] == paths[1]
    }

    /// Whether text is that of a module, or of one that it imports.
    fn is_within(&self, side: usize, text: Span, module: ModuleId) -> bool {
        let program = self.sides[side].machine.program;
        let (wanted, mut found, mut done) = (program.module_at(text), vec![module], 0);
        while let Some(&next) = found.get(done).filter(|&&next| next != wanted) {
            for &(inner, _) in program[next].files.iter().flat_map(|&file| program[file].aliases.values()) {
                found.extend((!found.contains(&inner)).then_some(inner));
            }
            done += 1;
        }
        done < found.len()
    }
}
