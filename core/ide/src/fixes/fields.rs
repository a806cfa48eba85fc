//! The fixes that give a block the required fields that it lacks.

use super::Fixer;
use crate::base::diagnostic::{Diagnostic, Remedy};
use crate::base::source::Span;
use crate::base::text::is_name;
use crate::data::View;
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{BuiltInDecorator, ExprId, ExprKind, ItemKind, Name, SizedNumber, Type, TypeKind};

/// How many levels of maps under `ref` get their own required fields. A schema may refer to itself.
const DEEPEST_MAP: usize = 2;

impl<'a> Fixer<'a> {
    pub(super) fn add_field(&mut self, declared: Span) -> Option<()> {
        let field = self.field_at(declared)?;
        self.add_fields(format!("Add the field `{}`", &self.texts[field.name.sym]), &[field])
    }

    /// Adds at once all that the `diagnostics` of one block find missing, if that is several fields.
    pub(super) fn add_all_fields<'d>(&mut self, diagnostics: impl Iterator<Item = &'d Diagnostic>) -> Option<()> {
        let mut fields: Vec<&FieldRule> = Vec::new();
        for remedy in diagnostics.flat_map(|diagnostic| diagnostic.remedies.iter()) {
            // In a loop, each block of one text reports the same fields.
            if let &Remedy::AddField(declared) = remedy
                && let Some(field) = self.field_at(declared)
                && fields.iter().all(|other| other.name.sym != field.name.sym)
            {
                fields.push(field);
            }
        }
        (fields.len() > 1).then(|| self.add_fields(format!("Add all {} missing fields", fields.len()), &fields))?
    }

    fn field_at(&self, name: Span) -> Option<&'a FieldRule> {
        self.program.schemas.iter().flat_map(SchemaRule::all_fields).find(|field| field.name.span == name)
    }

    fn add_fields(&mut self, title: String, fields: &[&FieldRule]) -> Option<()> {
        let members: Vec<String> = fields.iter().map(|field| self.member(field, 0)).collect();
        let edit = match self.span == Span::default() {
            // The fields of `schema "_root"` go at the top level of the entry file.
            true => self.spliced(self.span, |page, _| page.insert_first(None, &members.join("\n"))),
            false => self.addition(self.block_around(self.span)?, &members)?,
        };
        self.offer(title, [edit])
    }

    /// `name = value`, with a value for the user to replace.
    fn member(&self, field: &FieldRule, depth: usize) -> String {
        let name = &self.texts[field.name.sym];
        let name = if is_name(name) { name.to_owned() } else { View::Str(name).to_wcl() };
        format!("{name} = {}", self.allowed_value(field).unwrap_or_else(|| self.empty_value(&field.ty, depth)))
    }

    /// A value that the field's rules write out: the first of `one_of` or of its symbol set, or its least number.
    fn allowed_value(&self, field: &FieldRule) -> Option<String> {
        let tree = self.tree;
        let argument = |decorator: BuiltInDecorator, name: &str| {
            let position = decorator.params().iter().position(|&(param, _)| param == name);
            let args = tree.uses_of(field.decorators, decorator).flat_map(|rule| tree[rule.args].iter().enumerate());
            args.filter(|&(at, arg)| arg.name.map_or(Some(at) == position, |label| &self.texts[label.sym] == name))
                .map(|(_, arg)| arg.value)
                .next()
        };
        let literal = |value: ExprId| match tree[value].kind {
            ExprKind::Str(text) => Some(View::Str(&self.texts[text]).to_wcl()),
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Symbol(_) => Some(self.text(tree[value].span).to_owned()),
            _ => None,
        };
        let first_choice = || match tree[argument(BuiltInDecorator::Validate, "one_of")?].kind {
            ExprKind::List(choices) => literal(*tree[choices].first()?),
            _ => None,
        };
        let first_symbol = || {
            let argument = argument(BuiltInDecorator::SymbolSet, "name")?;
            let name =
                Name { sym: self.texts.names.get(tree.word_of(argument, self.texts)?)?, span: tree[argument].span };
            let ItemKind::SymbolSet(set) = &tree[self.program.symbol_set_named(name, self.texts)?].kind else {
                return None;
            };
            Some(self.text(set.members.first()?.0.span).to_owned())
        };
        match field.ty.kind {
            TypeKind::Int | TypeKind::Float | TypeKind::Sized(_) => {
                first_choice().or_else(|| literal(argument(BuiltInDecorator::Validate, "min")?))
            }
            TypeKind::List(_) | TypeKind::Set(_) | TypeKind::Map(_) => None,
            _ => first_choice().or_else(first_symbol),
        }
    }

    fn empty_value(&self, ty: &Type, depth: usize) -> String {
        let value = match &ty.kind {
            TypeKind::String => "\"\"",
            TypeKind::Float | TypeKind::Sized(SizedNumber::Float(_)) => "0.0",
            TypeKind::Int | TypeKind::Sized(_) => "0",
            TypeKind::Bool => "false",
            TypeKind::Null | TypeKind::Any => "null",
            TypeKind::Identifier => "#id",
            TypeKind::Symbol => ":name",
            TypeKind::List(_) | TypeKind::Set(_) => "[]",
            TypeKind::Map(_) => "{}",
            TypeKind::Union(members) => {
                return members.first().map_or_else(String::new, |first| self.empty_value(first, depth));
            }
            TypeKind::Ref(_) | TypeKind::Record(_) => {
                let schema = self.program.schema_of_type(ty, self.texts).filter(|_| depth < DEEPEST_MAP);
                let fields = schema.into_iter().flat_map(|schema| &self.program.schemas[schema as usize].fields);
                let members: Vec<String> =
                    fields.filter(|field| field.is_required()).map(|field| self.member(field, depth + 1)).collect();
                return if members.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", members.join(", ")) };
            }
        };
        value.to_owned()
    }
}
