//! Rules that check nothing: a `pattern` on an int, a bound on a bool, variants that no tag chooses.

use super::Linter;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::text::{abbreviate, did_you_mean};
use crate::data::heap::HeapValue;
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, ItemKind, Type, TypeKind};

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
                members.iter().map(|member| Self::of_type(member, is_element)).fold(Self::default(), Self::or)
            }
            _ => Self::BOUNDS,
        }
    }

    /// The same for `@each`. There is none if the type has no elements.
    fn of_elements(ty: &Type) -> Option<Self> {
        match &ty.kind {
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => Some(Self::of_type(element, false)),
            TypeKind::Map(Some(parts)) => Some(Self::of_type(&parts.1, false)),
            TypeKind::List(None) | TypeKind::Set(None) | TypeKind::Map(None) | TypeKind::Any | TypeKind::Ref(_) => {
                Some(Self::ALL)
            }
            TypeKind::Union(members) => members.iter().filter_map(Self::of_elements).reduce(Self::or),
            _ => None,
        }
    }

    fn or(self, other: Self) -> Self {
        Self { bounds: self.bounds || other.bounds, pattern: self.pattern || other.pattern }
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

fn is_rule(decorator: &&Decorator) -> bool {
    matches!(decorator.built_in, Some(BuiltInDecorator::Validate | BuiltInDecorator::Each))
}

impl Linter<'_, '_> {
    pub(super) fn check_rules(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        program.schemas.iter().for_each(|schema| self.check_tagging(schema));
        let mut unseen = tree.decorators.iter().filter(is_rule).count();
        if unseen == 0 {
            return;
        }
        let mut schemas: Vec<&SchemaRule> =
            program.schemas.iter().chain(program.decorator_schemas()).chain(program.table_columns.values()).collect();
        schemas.sort_by_key(|schema| schema.name.span);
        for field in schemas.into_iter().flat_map(SchemaRule::all_fields) {
            for rule in tree[field.decorators].iter().filter(is_rule) {
                unseen = unseen.saturating_sub(1);
                self.check_rule_on_type(rule, &field.ty);
            }
        }
        // Nearly always, all of them stand on fields.
        for item in tree.items.iter().take_while(|_| unseen > 0) {
            let (ItemKind::Attribute { value, .. } | ItemKind::Let { value, .. }) = item.kind else { continue };
            for rule in tree[item.decorators].iter().filter(is_rule) {
                match tree.type_of_let(&item.kind) {
                    Some(ty) => self.check_rule_on_type(rule, ty),
                    None => self.check_rule_on_written(rule, value),
                }
            }
        }
    }

    fn check_rule_on_type(&mut self, rule: &Decorator, ty: &Type) {
        let is_each = rule.built_in == Some(BuiltInDecorator::Each);
        let reach = if is_each { Reach::of_elements(ty) } else { Some(Reach::of_type(ty, false)) };
        self.check_rule(rule, reach, &|linter| format!("the type `{}`", abbreviate(linter.text(ty.span))));
    }

    /// Without a type, only a value that is written out tells.
    fn check_rule_on_written(&mut self, rule: &Decorator, value: ExprId) {
        let (tree, is_each) = (self.machine.tree, rule.built_in == Some(BuiltInDecorator::Each));
        let reach_of = |&element: &ExprId| self.machine.literal(element).map_or(Reach::ALL, Reach::of_literal);
        let (reach, what) = match (tree[value].kind, self.machine.literal(value)) {
            (ExprKind::Map(_), _) if !is_each => (Some(Reach::BOUNDS), "a map".to_owned()),
            (ExprKind::List(elements), _) => {
                let each = tree[elements].iter().map(reach_of).reduce(Reach::or).unwrap_or(Reach::ALL);
                (Some(if is_each { each } else { each.or(Reach::BOUNDS) }), "this list".to_owned())
            }
            (_, None | Some(HeapValue::Null(_))) => return,
            (_, Some(value)) => ((!is_each).then(|| Reach::of_literal(value)), value.a_type()),
        };
        self.check_rule(rule, reach, &|_| what.clone());
    }

    /// `reach` is `None` for an `@each` on what has no elements.
    fn check_rule(&mut self, rule: &Decorator, reach: Option<Reach>, what: &dyn Fn(&Self) -> String) {
        let Some(reach) = reach else {
            let problem = Problem::new(Code::W021, rule.span, format!("`@each` checks nothing on {}", what(self)))
                .remedy(|| Remedy::ValidateWhole);
            return self.warn(problem.help("it is for the elements of a list or map; for one value, use `@validate`"));
        };
        let tree = self.machine.tree;
        for (position, arg) in tree[rule.args].iter().enumerate() {
            let by_position = || BuiltInDecorator::Validate.params().get(position).map_or("", |&(name, _)| name);
            let name = arg.name.map_or_else(by_position, |name| &self.machine.heap()[name.sym]);
            let help = match name {
                "min" | "max" if !reach.bounds => {
                    "a bound is on a number, or on the length of a string, list or map; remove it, or use `one_of`"
                }
                "pattern" if !reach.pattern => {
                    "a pattern is for text, or a list of it; remove it, or for the values of a map, use `@each`"
                }
                _ => continue,
            };
            let span = arg.name.map_or(tree[arg.value].span, |name| name.span);
            let problem = Problem::new(Code::W021, span, format!("`{name}` checks nothing on {}", what(self)));
            self.warn(problem.help(help).remedy(|| Remedy::DropRule));
        }
    }

    fn check_tagging(&mut self, schema: &SchemaRule) {
        let Some(first) = schema.variants.first() else { return };
        let (tree, name) = (self.machine.tree, &self.machine.heap()[schema.name.sym]);
        let message = format!("no variant of `{name}` can apply");
        let problem = match tree.uses_of(schema.decorators, BuiltInDecorator::Tagged).next() {
            None => Problem::new(Code::W021, first.name.span, format!("{message}, as the schema has no tag"))
                .help("name the field that chooses the variant: `@tagged(\"field\")`"),
            Some(tagged) if tagged.span.touches(&self.errors) || schema.is_open => return,
            Some(_) if schema.tag.is_some_and(|tag| schema.any_field(tag).is_some()) => return,
            Some(tagged) => {
                let written =
                    tree[tagged.args].first().and_then(|arg| tree.word_of(arg.value, &self.machine.heap().texts));
                let fields = schema.fields.iter().map(|field| &self.machine.heap()[field.name.sym]);
                Problem::new(Code::W021, tagged.span, format!("{message}, as its tag is not one of its fields"))
                    .help("declare the field that chooses the variant")
                    .maybe_help(written.and_then(|written| did_you_mean(written, fields)))
            }
        };
        self.warn(problem);
    }
}
