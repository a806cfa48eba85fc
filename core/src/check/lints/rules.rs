//! Rules that check nothing: a `pattern` on an int, a bound on a bool, variants that no tag chooses.

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::text::{abbreviate, did_you_mean};
use crate::data::heap::HeapValue;
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, ItemKind, Seq, Type, TypeKind};

/// Which arguments of `@validate` can apply to some value of a type.
#[derive(Clone, Copy, Default)]
struct Reach {
    bounds: bool,
    pattern: bool,
}

impl Reach {
    const ALL: Self = Self { bounds: true, pattern: true };
    const BOUNDS: Self = Self { bounds: true, pattern: false };

    /// A pattern reaches the elements of a list, but not into lists in that.
    fn of_type(ty: &Type, is_element: bool) -> Self {
        match &ty.kind {
            TypeKind::String | TypeKind::Any | TypeKind::Ref(_) => Self::ALL,
            TypeKind::Symbol | TypeKind::Identifier => Self { bounds: false, pattern: true },
            TypeKind::Bool | TypeKind::Null => Self::default(),
            TypeKind::List(element) | TypeKind::Set(element) if !is_element => Self {
                bounds: true,
                pattern: element.as_ref().is_none_or(|element| Self::of_type(element, true).pattern),
            },
            TypeKind::Union(members) => {
                members.iter().map(|member| Self::of_type(member, is_element)).fold(Self::default(), |all, one| Self {
                    bounds: all.bounds || one.bounds,
                    pattern: all.pattern || one.pattern,
                })
            }
            _ => Self::BOUNDS,
        }
    }

    fn of_literal(value: HeapValue) -> Self {
        match value {
            HeapValue::Bool(_) => Self::default(),
            HeapValue::Int(_) | HeapValue::Float(_) => Self::BOUNDS,
            HeapValue::Symbol(_) | HeapValue::Identifier(..) => Self { bounds: false, pattern: true },
            // Null stands for a value that is yet to be given.
            _ => Self::ALL,
        }
    }
}

impl Linter<'_, '_> {
    pub(super) fn check_rules(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        program.schemas.iter().for_each(|schema| self.check_tagging(schema));
        let mut unseen =
            tree.decorators.iter().filter(|found| found.built_in == Some(BuiltInDecorator::Validate)).count();
        let mut rules: Vec<&SchemaRule> = program
            .schemas
            .iter()
            .chain(program.decorator_schemas.values())
            .chain(program.table_columns.values())
            .take_while(|_| unseen > 0)
            .collect();
        rules.sort_by_key(|rule| rule.name.span);
        for field in rules.into_iter().flat_map(SchemaRule::all_fields).filter(|field| !field.decorators.is_empty()) {
            unseen = unseen.saturating_sub(tree.uses_of(field.decorators, BuiltInDecorator::Validate).count());
            let written = field.ty.span;
            self.check_validate(field.decorators, Reach::of_type(&field.ty, false), &|linter| {
                format!("the type `{}`", abbreviate(linter.text(written)))
            });
        }
        // Nearly always, all of them stand on fields.
        for item in tree.items.iter().take_while(|_| unseen > 0).filter(|item| !item.decorators.is_empty()) {
            if let ItemKind::Attribute { value, .. } | ItemKind::Let { value, .. } = item.kind
                && let Some((reach, what)) = self.reach_of_written(value)
            {
                self.check_validate(item.decorators, reach, &|_| what.clone());
            }
        }
    }

    /// The same for a value that is written out, and the words for it.
    fn reach_of_written(&self, value: ExprId) -> Option<(Reach, String)> {
        let tree = self.machine.tree;
        let has_no_text = |&element: &ExprId| {
            self.machine.literal(element).is_some_and(|element| !Reach::of_literal(element).pattern)
        };
        match tree[value].kind {
            ExprKind::Map(_) => Some((Reach::BOUNDS, "a map".to_owned())),
            ExprKind::List(elements) if !elements.is_empty() && tree[elements].iter().all(has_no_text) => {
                Some((Reach::BOUNDS, "a list without text".to_owned()))
            }
            _ => self.machine.literal(value).map(|value| (Reach::of_literal(value), value.a_type())),
        }
    }

    fn check_validate(&mut self, decorators: Seq<Decorator>, reach: Reach, what: &dyn Fn(&Self) -> String) {
        let tree = self.machine.tree;
        for decorator in tree.uses_of(decorators, BuiltInDecorator::Validate) {
            for (position, arg) in tree[decorator.args].iter().enumerate() {
                let by_position = || BuiltInDecorator::Validate.params().get(position).map_or("", |&(name, _)| name);
                let name = arg.name.map_or_else(by_position, |name| &self.machine.heap[name.sym]);
                let help = match name {
                    "min" | "max" if !reach.bounds => {
                        "a bound is on a number, or on the length of a string, list or map; remove it, or use `one_of`"
                    }
                    "pattern" if !reach.pattern => {
                        "a pattern is for text, or a list of it; remove it, or use `min`, `max` or `one_of`"
                    }
                    _ => continue,
                };
                let span = arg.name.map_or(tree[arg.value].span, |name| name.span);
                let problem =
                    Problem::new(Code::W021, span, format!("`{name}` checks nothing on {}", what(self))).help(help);
                self.warn(problem);
            }
        }
    }

    fn check_tagging(&mut self, schema: &SchemaRule) {
        let Some(first) = schema.variants.first() else { return };
        let (tree, name) = (self.machine.tree, &self.machine.heap[schema.name.sym]);
        let message = format!("no variant of `{name}` can apply");
        let problem = match tree.uses_of(tree[schema.item].decorators, BuiltInDecorator::Tagged).next() {
            None => Problem::new(Code::W021, first.name.span, format!("{message}, as the schema has no tag"))
                .help("name the field that chooses the variant: `@tagged(\"field\")`"),
            Some(tagged) if tagged.span.touches(&self.errors) || schema.is_open => return,
            Some(_) if schema.tag.is_some_and(|tag| schema.any_field(tag).is_some()) => return,
            Some(tagged) => {
                let written =
                    tree[tagged.args].first().and_then(|arg| tree.word_of(arg.value, &self.machine.heap.texts));
                let fields = schema.fields.iter().map(|field| &self.machine.heap[field.name.sym]);
                Problem::new(Code::W021, tagged.span, format!("{message}, as its tag is not one of its fields"))
                    .help("declare the field that chooses the variant")
                    .maybe_help(written.and_then(|written| did_you_mean(written, fields)))
            }
        };
        self.warn(problem);
    }
}
