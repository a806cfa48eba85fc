//! Whether a rename is safe. It is tried out, and refused if the document then means anything else.

use std::path::Path;

use foldhash::HashMap;

use super::index::{DefinitionKind, ScopeKind, Usage};
use super::{Analysis, Place, Request};
use crate::base::source::{Span, Unit};
use crate::base::text::{Sym, abbreviate, is_id_byte, is_name};
use crate::load::ModuleId;

/// A word that can be renamed.
#[derive(Debug)]
pub struct Renamable {
    pub place: Place,
    pub name: String,
    /// It is a block's or table's ID, which may hold `-`.
    is_id: bool,
    /// The name is part of the output.
    is_output: bool,
    is_module: bool,
}

impl Renamable {
    /// Refuses what cannot be written in this word's place.
    pub fn check_name(&self, name: &str) -> Result<(), String> {
        let is_id = self.is_id && name.bytes().all(is_id_byte) && name.split('-').next().is_some_and(is_name);
        if is_name(name) || is_id { Ok(()) } else { Err(format!("`{}` is not a valid name", abbreviate(name))) }
    }
}

impl Analysis {
    /// The word at an offset, if all the places of its name are known.
    pub fn renamable(&self, path: &Path, offset: usize) -> Result<Renamable, String> {
        if self.has_syntax_errors {
            return Err("fix the syntax errors first: a use of the name may be hidden in one".to_owned());
        }
        self.answer(|request| {
            let word = *request.words_at(path, offset).first().ok_or("there is no name here")?;
            request.evaluated(|_| ()).ok_or("the document reaches a limit, so the rename cannot be checked")?;
            let name = request.name(word.sym).to_owned();
            let mut sets = request.sets(word.sym);
            let members = sets.members(word.span);
            let kinds: Vec<DefinitionKind> = members.iter().filter_map(|&span| request.kind_renamed(span)).collect();
            // A field of an instance may be one of these.
            let offering = members.iter().find_map(|&span| request.module_that_offers(span, word.sym));
            let is_outside = |span: &&Span| offering.is_some_and(|it| request.retained.program.module_at(**span) != it);
            let may_be_named = kinds.contains(&DefinitionKind::Module)
                && members.iter().any(|it| request.index.blocks.contains_key(it));
            let has = |wanted: &[DefinitionKind]| kinds.iter().any(|kind| wanted.contains(kind));
            let is_output = has(&[
                DefinitionKind::Attribute,
                DefinitionKind::Table,
                DefinitionKind::Block,
                DefinitionKind::Kind,
                DefinitionKind::Field,
                DefinitionKind::Column,
            ]);
            let mut keys = request.index.keys.iter().filter(|key| key.sym == word.sym);
            let checks_maps = request.is_key_of_maps(&members, word.sym);
            // A spread may make an attribute of a map's key.
            let has_spreads = request.retained.program.features.has_dynamic_names;
            let refuse = |span, why| Err(format!("`{name}` cannot be renamed: {} {why}", request.line_of(span)));
            if let Some(&span) = members.iter().find(|&&span| request.retained.sources.text(span) != name) {
                return refuse(span, "computes it");
            } else if kinds.is_empty() {
                return Err(format!("`{name}` is not defined in this document"));
            } else if let Some(&span) = members.iter().find(|&&span| request.is_foreign(span)) {
                return refuse(span, "is in a library, or outside the root folder");
            } else if let Some(&span) = sets
                .doubtful
                .iter()
                .find(|span| is_output || may_be_named || has(&[DefinitionKind::Schema]) || is_outside(span))
            {
                return refuse(span, "may or may not refer to it");
            } else if let Some(&span) =
                sets.labels.first().filter(|_| members.iter().any(|&it| request.is_of_lambda(it)))
            {
                return refuse(span, "may or may not refer to it");
            } else if let Some(key) = keys.find(|key| {
                has(&[DefinitionKind::Column])
                    || (has_spreads && has(&[DefinitionKind::Field]))
                    || (has_spreads && is_outside(&&key.span) && request.retained.program.features.has_templates)
                    || checks_maps
            }) {
                return refuse(key.span, "may or may not refer to it");
            } else if has(&[DefinitionKind::Function]) {
                return Err(format!("`{name}` is the host's function, and has the name that the host gives it"));
            }
            let is_module = has(&[DefinitionKind::Module]);
            let is_id = kinds.iter().all(|kind| matches!(kind, DefinitionKind::Block | DefinitionKind::Table));
            Ok(Renamable {
                place: request.place(word.span),
                name,
                is_id,
                is_output: is_output && !is_module,
                is_module,
            })
        })
    }

    /// Checks that `after`, the document with `old` renamed to `new`, means what this one does.
    pub fn check_renamed(&self, after: &Analysis, old: &Renamable, new: &str) -> Result<(), String> {
        let refuse = |why: String| Err(format!("renaming `{}` to `{new}` would {why}", old.name));
        let mut errors = HashMap::<_, usize>::default();
        self.document.errors().iter().for_each(|error| *errors.entry(error.code).or_default() += 1);
        for error in after.document.errors() {
            match errors.get_mut(error.code).filter(|count| **count > 0) {
                Some(count) => *count -= 1,
                None => return refuse(format!("cause an error: {}", error.message)),
            }
        }
        let names = [old.name.as_str(), new];
        let [before, later] = [self, after].map(|analysis| analysis.answer(|request| request.pattern(names)));
        if let Some(((span, _), _)) = before.iter().zip(&later).find(|(before, later)| before.1 != later.1) {
            return refuse(format!(
                "capture or clash with the name at {}",
                self.answer(|request| request.line_of(*span))
            ));
        }
        let [output, later_output] = [self, after].map(|analysis| match analysis.document.partial_values.to_json() {
            json if old.is_output => without_names(json, names),
            json => json,
        });
        if before.len() != later.len() || output != later_output {
            let why = if old.is_module { ", as instances are output under their module's name" } else { "" };
            return refuse(format!("change the document's values{why}"));
        }
        Ok(())
    }
}

impl Request<'_> {
    fn is_foreign(&self, span: Span) -> bool {
        super::is_foreign(&self.retained.program, &self.retained.sources, self.root, span)
    }

    /// The kind of a definition, unless it only gives the value of an input or is an instance. Such a name is not
    /// meant to be part of the output.
    fn kind_renamed(&self, span: Span) -> Option<DefinitionKind> {
        let mut declared = self.index.declared.get(&span).into_iter().flatten();
        let is_given =
            declared.any(|&it| matches!(self.index.kind_of(it), Some(DefinitionKind::Let | DefinitionKind::Module)));
        self.index.kind_of(span).filter(|_| !is_given)
    }

    /// The module that has this definition as an input or an export, if it has instances.
    fn module_that_offers(&self, span: Span, name: Sym) -> Option<ModuleId> {
        let module = self.retained.program.module_at(span);
        let is_offered = || self.inputs(module).chain(self.exports(module, Some(name))).any(|(_, it)| it == span);
        (self.index.instances.values().any(|&it| it == module) && is_offered()).then_some(module)
    }

    fn is_of_lambda(&self, span: Span) -> bool {
        self.index.kind_of(span) == Some(DefinitionKind::Parameter)
            && self.index.scopes[self.index.scope_at(span)].kind == ScopeKind::Local
    }

    /// `main.wcl:3`
    pub(super) fn line_of(&self, span: Span) -> String {
        let file = self.retained.sources.file_of(span);
        let path = Path::new(&file.name);
        let line = file.position(file.local(span).start, Unit::Byte).line + 1;
        format!("{}:{line}", path.strip_prefix(self.root).unwrap_or(path).display())
    }

    /// Whether one of `spans` is a field of a schema that checks maps.
    fn is_key_of_maps(&self, spans: &[Span], name: Sym) -> bool {
        let schemas = self.index.map_schemas.iter().map(|&schema| &self.retained.program.schemas[schema as usize]);
        schemas.filter_map(|schema| schema.any_field(name)).any(|field| spans.contains(&self.named(field.name).1))
    }

    /// Each word that has one of these names, and the number of its set in order of appearance. A rename that
    /// captures no name leaves these numbers as they are.
    fn pattern(&mut self, names: [&str; 2]) -> Vec<(Span, usize)> {
        let syms = names.map(|name| self.retained.heap.texts.names.get(name));
        let mut sets: HashMap<_, _> = syms.into_iter().flatten().map(|sym| (sym, self.sets(sym))).collect();
        let (mut numbers, mut pattern) = (HashMap::default(), Vec::new());
        for word in self.index.words.iter().filter(|word| word.usage != Usage::Untraceable) {
            if let Some(sets) = sets.get_mut(&word.sym) {
                let next = numbers.len();
                pattern.push((word.span, *numbers.entry(sets.root(word.span)).or_insert(next)));
            }
        }
        pattern
    }
}

/// `text` with a blank for each of the names. The longer goes first, as it may hold the other.
fn without_names(text: String, mut names: [&str; 2]) -> String {
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    names.into_iter().fold(text, |text, name| text.replace(name, "\0"))
}
