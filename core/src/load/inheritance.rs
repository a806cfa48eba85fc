//! `@extends` on a schema, which gives it the fields, variants and rules of another.

use super::program::Program;
use super::rules::{FieldRule, SchemaRule, VariantRule};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Texts, abbreviate, did_you_mean};
use crate::syntax::{BuiltInDecorator, Decorator, ExprKind, Name, Seq};

/// All the schemas of a document may inherit this many fields between them. Each is a copy.
const MOST_INHERITED: usize = 500_000;

impl Program {
    pub(super) fn extend_schemas(&mut self, texts: &Texts, problems: &mut Vec<Problem>) {
        let mut bases: Vec<Option<(usize, Span)>> = Vec::new();
        for schema in &self.schemas {
            bases.push(self.base_of(schema, texts).unwrap_or_else(|problem| {
                problems.extend(problem.map(|problem| *problem));
                None
            }));
        }
        let mut inherited = 0;
        for first in 0..bases.len() {
            // Each base is taken out of the list as it is met, so the way ends at a finished schema or in a circle.
            let mut way = Vec::new();
            let mut next = first;
            while let Some((base, span)) = bases[next].take() {
                way.push((next, base, span));
                next = base;
            }
            if way.iter().any(|&(schema, ..)| schema == next) {
                let (schema, _, span) = way.pop().expect("the way is not empty");
                let message = format!("the schema `{}` extends itself", &texts[self.schemas[schema].name.sym]);
                problems.push(Problem::new(Code::E041, span, message));
            }
            for (schema, base, span) in way.into_iter().rev() {
                inherited += self.schemas[base].weight;
                if inherited > MOST_INHERITED || self.schemas[base].bases.len() >= MAX_NESTING {
                    let message = format!(
                        "schemas inherit more than the fixed limit of {MOST_INHERITED} fields, or of {MAX_NESTING} levels"
                    );
                    return problems.push(Problem::new(Code::E110, span, message));
                }
                self.inherit(schema, base, texts);
            }
        }
    }

    /// The schema that one extends, and where it says so. A missing import leaves the fault untold.
    fn base_of(&self, schema: &SchemaRule, texts: &Texts) -> Result<Option<(usize, Span)>, Option<Box<Problem>>> {
        let mut uses = self.tree.uses_of(schema.decorators, BuiltInDecorator::Extends);
        let Some(argument) = uses.next().and_then(|decorator| self.tree[decorator.args].first()) else {
            return Ok(None);
        };
        let span = self.tree[argument.value].span;
        if let Some(again) = uses.next() {
            return Err(Some(Problem::new(Code::E061, again.span, "a schema extends only one other").into()));
        }
        let ExprKind::Str(text) = self.tree[argument.value].kind else {
            return Err(Some(
                Problem::new(Code::E063, span, "a schema's base is the name of a schema, in quotes").into(),
            ));
        };
        let name = Name { sym: texts.names.get(&texts[text]).expect("the parser has interned it"), span };
        match self.schema_named(name, texts) {
            Some(base) => Ok(Some((base as usize, span))),
            None if self.lacks_files => Err(None),
            None => {
                let known = self.definitions_like(|module| &module.schema_named, name, texts);
                let problem = Problem::new(Code::E074, span, format!("unknown schema `{}`", abbreviate(&texts[text])));
                Err(Some(problem.maybe_help(did_you_mean(&texts[text], known.iter().map(String::as_str))).into()))
            }
        }
    }

    fn inherit(&mut self, schema: usize, base: usize, texts: &Texts) {
        let (own, old) = (&self.schemas[schema], &self.schemas[base]);
        let decorators: Vec<Decorator> = (self.tree[own.decorators].iter())
            .chain(self.tree[old.decorators].iter().filter(|rule| is_inherited(rule, &self.tree[own.decorators])))
            .copied()
            .collect();
        let run = Seq::new(self.tree.decorators.len(), decorators.len());
        self.tree.decorators.extend(decorators);

        let fields = replaced(&old.fields, &own.fields, |field: &FieldRule| field.name);
        let variants = replaced(&old.variants, &own.variants, |variant: &VariantRule| variant.name);
        let bases = [base as u32].into_iter().chain(old.bases.iter().copied()).collect();
        let mut rule =
            SchemaRule::new(own.name, own.item, own.file, fields, variants).with_decorators(run, &self.tree, texts);
        rule.bases = bases;
        self.schemas[schema] = rule;
        self.features.has_schema_bases = true;
    }
}

/// Whether a base's decorator holds for a schema that has these of its `own`.
fn is_inherited(decorator: &Decorator, own: &[Decorator]) -> bool {
    use BuiltInDecorator::*;
    let has = |wanted: BuiltInDecorator| own.iter().any(|other| other.built_in == Some(wanted));
    match decorator.built_in {
        Some(Open | Closed) => !has(Open) && !has(Closed),
        Some(rule @ (IdPattern | Children | Parent | Tagged | List)) => !has(rule),
        Some(Child | Sensitive) => true,
        _ => false,
    }
}

/// The `old` ones, each in its place but replaced by a `new` one of its name; then the other new ones.
fn replaced<T: Clone>(old: &[T], new: &[T], name: fn(&T) -> Name) -> Vec<T> {
    let by_name: indexmap::IndexMap<_, &T> = old.iter().chain(new).map(|one| (name(one).sym, one)).collect();
    by_name.into_values().cloned().collect()
}
