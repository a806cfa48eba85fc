//! What kind of thing each name in a file stands for, so that an editor can colour what a grammar cannot tell apart.
//!
//! Only the index is asked: running the evaluator for every word would be too slow for each keystroke.

use std::ops::Range;
use std::path::Path;

use foldhash::HashSet;

use super::index::{Access, DefinitionKind, Usage, Word};
use super::{Analysis, Request};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::load::{ModuleId, Uses};
use crate::syntax::ExprKind;

#[derive(Debug)]
pub struct ClassifiedName {
    pub range: Range<usize>,
    pub kind: DefinitionKind,
    pub is_definition: bool,
    pub is_built_in: bool,
}

impl Analysis {
    /// The names that start in a range of a file, in order and without overlaps. Those in quotes are left out.
    pub fn classified_names(&self, path: &Path, range: &Range<usize>) -> Vec<ClassifiedName> {
        self.answer(|request| {
            let Some(file) = request.file(path) else { return Vec::new() };
            let wanted = file.base as usize + range.start..file.base as usize + range.end.min(file.text.len());
            let is_bare = |word: &&Word| {
                let Range { start, end } = file.local(word.span);
                start < end && !(file.text[..start].ends_with('"') && file.text[end..].starts_with('"'))
            };
            let words = request.index.words.iter().filter(|word| wanted.contains(&(word.span.start as usize)));
            let functions = request.own_functions();
            let classify = |word: &Word| {
                let (kind, is_built_in) = request.classify(word, &functions)?;
                // A block uses its kind; the schema defines it.
                let is_definition = request.index.kind_of(word.span).is_some_and(|kind| kind != DefinitionKind::Kind);
                Some(ClassifiedName { range: file.local(word.span), kind, is_definition, is_built_in })
            };
            let mut names: Vec<ClassifiedName> = words.filter(is_bare).filter_map(classify).collect();
            names.sort_by_key(|name| name.range.start);
            names.dedup_by(|next, last| next.range.start < last.range.end);
            names
        })
    }
}

impl Request<'_> {
    /// The names under which the document has functions of its own.
    fn own_functions(&self) -> HashSet<(ModuleId, Sym)> {
        let definitions = self.index.words.iter().filter(|word| word.usage == Usage::Defines);
        let functions = definitions.filter(|word| self.class_of(word.span) == Some(DefinitionKind::Function));
        functions.map(|word| (word.module, word.sym)).collect()
    }

    /// A definition's kind, but a function's for one that holds a function.
    fn class_of(&self, span: Span) -> Option<DefinitionKind> {
        let definition = self.index.definitions.get(&span)?;
        let value = definition.value.map(|value| self.retained.program.tree[value].kind);
        let is_function =
            matches!(value, Some(ExprKind::Lambda(..))) || self.index.holds_function.get(&span) == Some(&true);
        if self.module_of_name(span).is_some() {
            return Some(DefinitionKind::Module);
        }
        Some(if is_function { DefinitionKind::Function } else { definition.kind })
    }

    fn may_read_module(&self, access: Access) -> bool {
        access.after.is_some_and(|after| self.retained.program.uses(self.index.words[after.word].sym).any(Uses::MODULE))
    }

    /// The kind of what a word means, and whether that is built in.
    fn classify(&self, word: &Word, own_functions: &HashSet<(ModuleId, Sym)>) -> Option<(DefinitionKind, bool)> {
        let is_own_function = own_functions.contains(&(word.module, word.sym));
        let is_built_in_function = || !is_own_function && builtins::find(self.name(word.sym)).is_some();
        let kind = match word.usage {
            Usage::Defines => self.class_of(word.span)?,
            Usage::Local(definition) => self.class_of(definition)?,
            Usage::Name => match self.in_scope(word).spans.first() {
                Some(&definition) => self.class_of(definition)?,
                None if is_own_function => DefinitionKind::Function,
                None => return is_built_in_function().then_some((DefinitionKind::Function, true)),
            },
            Usage::RefWord => {
                let bound = self.bound(word).spans.first().and_then(|&definition| self.class_of(definition));
                bound.unwrap_or(DefinitionKind::Block)
            }
            Usage::Callee(_) => return Some((DefinitionKind::Function, is_built_in_function())),
            Usage::Decorator => {
                return Some((DefinitionKind::Decorator, self.index.built_in_decorators.contains(&word.sym)));
            }
            Usage::Id(_) | Usage::RefId(_) => DefinitionKind::Block,
            Usage::Kind | Usage::Schema => DefinitionKind::Kind,
            Usage::Module => DefinitionKind::Module,
            Usage::Macro => DefinitionKind::Macro,
            Usage::SymbolSet => DefinitionKind::SymbolSet,
            Usage::Label(_) => DefinitionKind::Parameter,
            Usage::Field(access) if self.may_read_module(access) => {
                let definition = self.candidates(word).spans.first().copied();
                definition.and_then(|definition| self.class_of(definition)).unwrap_or(DefinitionKind::Attribute)
            }
            Usage::Field(_) | Usage::Key(_) | Usage::Removed | Usage::SelfMember => DefinitionKind::Attribute,
            Usage::SelfBlock | Usage::SelfFields(_) | Usage::Untraceable => return None,
        };
        Some((kind, false))
    }
}
