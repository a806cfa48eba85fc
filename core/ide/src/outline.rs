//! The named items of one file, nested as they are written.

use std::ops::Range;

use super::DefinitionKind;
use crate::base::diagnostic::masked;
use crate::base::source::{Span, merge_spans};
use crate::syntax::{Body, Field, ItemKind, MacroBody, Syntax, Type, TypeKind};
use crate::types::{alternatives, element_of};

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: DefinitionKind,
    pub range: Range<usize>,
    pub name_range: Range<usize>,
    pub children: Vec<Symbol>,
}

/// The symbols of a normalised text, as far as it parses. What a loop or branch holds joins the scope around it.
pub fn outline(text: String) -> Vec<Symbol> {
    let syntax = Syntax::parse("", text);
    let mut found = symbols(&syntax, syntax.body);
    let hidden =
        if syntax.tree.decorators.iter().any(|found| found.is_mark) { syntax.sensitive_values() } else { Vec::new() };
    let (hidden, mut pending) = (merge_spans(hidden), Vec::from_iter(&mut found));
    while let Some(symbol) = pending.pop().filter(|_| !hidden.is_empty()) {
        symbol.name = one_line(&masked(&syntax.sources.files()[0], symbol.name_range.clone(), &hidden));
        pending.extend(&mut symbol.children);
    }
    found
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn symbol(syntax: &Syntax, kind: DefinitionKind, whole: Span, name: Span, children: Vec<Symbol>) -> Symbol {
    Symbol { name: one_line(syntax.sources.text(name)), kind, range: whole.range(), name_range: name.range(), children }
}

fn fields<'a>(syntax: &Syntax, kind: DefinitionKind, fields: impl IntoIterator<Item = &'a Field>) -> Vec<Symbol> {
    let field = |field: &Field| {
        symbol(syntax, kind, field.name.span.to(field.ty.span), field.name.span, fields_in(syntax, &field.ty))
    };
    fields.into_iter().map(field).collect()
}

/// The fields of the types that are written in place in this one.
fn fields_in(syntax: &Syntax, ty: &Type) -> Vec<Symbol> {
    let inner = |ty: &Type| match ty.kind {
        TypeKind::Record(record) => fields(syntax, DefinitionKind::Field, syntax.tree.fields_of(record)),
        _ => element_of(ty).map_or(Vec::new(), |element| fields_in(syntax, element)),
    };
    alternatives([ty]).into_iter().flat_map(inner).collect()
}

fn symbols(syntax: &Syntax, body: Body) -> Vec<Symbol> {
    let mut found = Vec::new();
    for item in &syntax.tree[body.items] {
        let mut add = |kind, name: Span, children| found.push(symbol(syntax, kind, item.span, name, children));
        match &item.kind {
            ItemKind::Attribute { name, .. } => add(DefinitionKind::Attribute, name.span, Vec::new()),
            &ItemKind::ComputedAttribute { name, .. } => {
                add(DefinitionKind::Attribute, syntax.tree[name].span, Vec::new())
            }
            ItemKind::Spread(_) | ItemKind::Remove(_) => {}
            ItemKind::Let { name, .. } => {
                let fields = syntax.tree.type_of_let(&item.kind).map(|ty| fields_in(syntax, ty));
                add(DefinitionKind::Let, name.span, fields.unwrap_or_default());
            }
            ItemKind::Import(import) => {
                import.alias.into_iter().for_each(|it| add(DefinitionKind::Module, it.span, Vec::new()))
            }
            &ItemKind::Block(block) => {
                let block = &syntax.tree[block];
                let header = block.id.map_or(block.kind.span, |id| block.kind.span.to(id.span));
                add(
                    DefinitionKind::Block,
                    block.query.map_or(header, |it| syntax.tree[it].span),
                    symbols(syntax, block.body),
                );
            }
            ItemKind::Macro(definition) => match definition.body {
                MacroBody::Items(body) => add(DefinitionKind::Macro, definition.name.span, symbols(syntax, body)),
                MacroBody::Directives(_) => add(DefinitionKind::Decorator, definition.name.span, Vec::new()),
            },
            ItemKind::Table(table) => {
                add(DefinitionKind::Table, table.name.span, fields(syntax, DefinitionKind::Column, &table.columns))
            }
            ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => {
                let all = schema.fields.iter().chain(schema.variants.iter().flat_map(|variant| &variant.fields));
                add(DefinitionKind::Schema, schema.name.span, fields(syntax, DefinitionKind::Field, all));
            }
            ItemKind::SymbolSet(set) => add(DefinitionKind::SymbolSet, set.name.span, Vec::new()),
            ItemKind::Validation(validation) => add(DefinitionKind::Validation, validation.name.span, Vec::new()),
            ItemKind::Declare(function) => add(DefinitionKind::Function, function.name.span, Vec::new()),
            ItemKind::For(each) => found.extend(symbols(syntax, each.body)),
            ItemKind::If(choice) => {
                let bodies = choice.branches.iter().map(|(_, body)| body).chain(&choice.otherwise);
                found.extend(bodies.flat_map(|&body| symbols(syntax, body)));
            }
            ItemKind::Export(_) | ItemKind::Call { .. } => {}
        }
    }
    found
}
