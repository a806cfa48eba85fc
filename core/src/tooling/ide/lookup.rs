//! What a word could mean, going by the text alone: whichever branches are taken, and however often loops run.

use super::Request;
use super::index::{Access, Class, DefinitionKind, NameTable, Scope, ScopeKind, Usage, Word};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::load::{FieldRule, Program, SchemaRule};
use crate::syntax::{ExprKind, ItemId, ItemKind, Table};

/// Fields further down a chain than this are left to the evaluator.
pub const LONGEST_CHAIN: usize = 32;

/// The definitions that a word could mean, nearest first.
#[derive(Debug, Default)]
pub struct Candidates {
    pub spans: Vec<Span>,
    /// One of them stands in a branch or loop that the word is outside of.
    pub depends_on_values: bool,
}

impl From<Vec<Span>> for Candidates {
    fn from(spans: Vec<Span>) -> Self {
        Self { spans, depends_on_values: false }
    }
}

impl Request<'_> {
    pub(super) fn candidates(&self, word: &Word) -> Candidates {
        self.candidates_within(word, LONGEST_CHAIN)
    }

    fn candidates_within(&self, word: &Word, depth: usize) -> Candidates {
        let program = &self.retained.program;
        let spans = match word.usage {
            Usage::Name => return self.plain_name(word),
            Usage::RefWord => match self.search(word, self.bound_route(word)) {
                found if found.spans.is_empty() => self.with_id(word, None),
                found => return found,
            },
            Usage::Defines => vec![word.span],
            Usage::Local(definition) => vec![definition],
            Usage::Callee => self.callee(word),
            Usage::Id(kind) => self.with_id(word, kind),
            Usage::Kind => self.defined_as(word.sym, &[DefinitionKind::Schema, DefinitionKind::Kind]),
            Usage::Macro => self.defined_as(word.sym, &[DefinitionKind::Macro]),
            Usage::Decorator => self.defined_as(word.sym, &[DefinitionKind::Decorator]),
            Usage::SymbolSet => self.defined_as(word.sym, &[DefinitionKind::SymbolSet]),
            Usage::Label(callee) => {
                let params =
                    program.macros.get(&callee).into_iter().flat_map(|&(item, _)| &program.macro_at(item).params);
                let fields = program.decorator_schemas.get(&callee).into_iter().flat_map(SchemaRule::all_fields);
                let names = params.map(|param| param.name).chain(fields.map(|field| field.name));
                names.filter(|name| name.sym == word.sym).map(|name| name.span).collect()
            }
            Usage::Field(access) if depth > 0 => {
                let fields = self.fields_after(access, Some(word.sym), depth - 1);
                fields.into_iter().map(|(_, span)| span).collect()
            }
            Usage::Field(_) | Usage::Untraceable => Vec::new(),
        };
        if spans.is_empty() && word.usage == Usage::RefWord { self.plain_name(word) } else { spans.into() }
    }

    /// The definitions of this name and one of these kinds, anywhere.
    pub(super) fn defined_as(&self, name: Sym, kinds: &[DefinitionKind]) -> Vec<Span> {
        let words = self.index.words.iter().filter(|word| word.sym == name && word.usage == Usage::Defines);
        let is_wanted = |&span: &Span| self.index.kind_of(span).is_some_and(|kind| kinds.contains(&kind));
        words.map(|word| word.span).filter(is_wanted).collect()
    }

    fn plain_name(&self, word: &Word) -> Candidates {
        let bound = self.bound_route(word);
        let found =
            self.search(word, if bound.is_empty() { self.route(word.site.scope, Some(word.sym)) } else { bound });
        if found.spans.is_empty() { self.defined_as(word.sym, &[DefinitionKind::Function]).into() } else { found }
    }

    /// The name tables that hold the lets of one scope. At a file, `name` picks among what it imports.
    fn let_route(&self, scope: &Scope, name: Option<Sym>) -> Vec<(NameTable, Class)> {
        let mut route = vec![(scope.own, Class::Let)];
        if matches!(scope.kind, ScopeKind::Private | ScopeKind::Local) {
            return route;
        }
        route.push((scope.members, Class::PartialLet));
        if let (ScopeKind::File(file), Some(name)) = (scope.kind, name) {
            let definer = self.retained.program[file].imported.get(&name);
            route.extend(definer.map(|definer| (self.index.scopes[definer.index()].own, Class::Let)));
        }
        route
    }

    /// The name tables that a plain name is looked for on, in order.
    pub(super) fn route(&self, scope: usize, name: Option<Sym>) -> Vec<(NameTable, Class)> {
        let mut route = Vec::new();
        for scope in self.index.outward(scope) {
            route.extend(self.let_route(scope, name));
            if !matches!(scope.kind, ScopeKind::Private | ScopeKind::Local) {
                route.extend([Class::Attribute, Class::Id, Class::Kind].map(|class| (scope.members, class)));
            }
        }
        route.extend(self.let_route(&self.index.scopes[0], name));
        route
    }

    /// The way to a loop variable or parameter of this name, past the lets that would hide it; empty without one.
    fn bound_route(&self, word: &Word) -> Vec<(NameTable, Class)> {
        let mut route = Vec::new();
        for scope in self.index.outward(word.site.scope).filter(|scope| scope.kind != ScopeKind::Local) {
            route.extend(self.let_route(scope, None));
            let bound = self.index.entries(scope.own, Class::Bound, word.sym);
            if bound.iter().any(|found| word.site.excluded != Some(found.span)) {
                route.push((scope.own, Class::Bound));
                return route;
            }
        }
        Vec::new()
    }

    /// Follows `route` as far as the first definition that is sure to exist.
    fn search(&self, word: &Word, route: Vec<(NameTable, Class)>) -> Candidates {
        let mut found = Candidates::default();
        for (table, class) in route {
            let is_seen = |span: Span| word.site.excluded.is_none_or(|excluded| !excluded.contains(span));
            let mut is_settled = false;
            for entry in self.index.entries(table, class, word.sym).iter().filter(|entry| is_seen(entry.span)) {
                let is_sure = entry.guard.is_none_or(|guard| guard.contains(word.span));
                is_settled |= is_sure;
                found.depends_on_values |= !is_sure;
                found.spans.push(entry.span);
            }
            if class == Class::Attribute && !is_settled {
                let mut fields = self.schema_fields(table);
                let default = fields
                    .find(|field| field.name.sym == word.sym && (field.default.is_some() || field.inline.is_some()));
                is_settled = default.is_some();
                found.spans.extend(default.map(|field| field.name.span));
            }
            if is_settled {
                break;
            }
        }
        found
    }

    /// The fields of the schemas that check the block with these `members`.
    pub(super) fn schema_fields(&self, members: NameTable) -> impl Iterator<Item = &FieldRule> {
        let schemas = self.index.schemas.get(&members).into_iter().flatten();
        schemas.flat_map(|&schema| self.retained.program.schemas[schema as usize].all_fields())
    }

    /// The nearest `let` or parameter that can hold a function, or else a `declare`.
    fn callee(&self, word: &Word) -> Vec<Span> {
        let is_built_in = builtins::find(self.name(word.sym)).is_some();
        let can_be_called = |span: Span| {
            let value = self.index.definitions.get(&span).and_then(|definition| definition.value);
            match value.map(|value| self.retained.program.tree[value].kind) {
                Some(ExprKind::Lambda(..)) => true,
                None | Some(ExprKind::Name(_) | ExprKind::Paren(_) | ExprKind::Postfix(..)) => !is_built_in,
                Some(ExprKind::Ternary(..) | ExprKind::If(..) | ExprKind::Scoped(..)) => !is_built_in,
                Some(_) => false,
            }
        };
        let mut spans = Vec::new();
        for scope in self.index.outward(word.site.scope).chain([&self.index.scopes[0]]) {
            let is_seen = |span: Span| match scope.kind {
                ScopeKind::Local => {
                    let value = self.index.definitions.get(&span).and_then(|local| local.value);
                    value.map_or(span, |value| self.retained.program.tree[value].span).end <= word.span.start
                }
                _ => word.site.excluded.is_none_or(|excluded| !excluded.contains(span)),
            };
            for (table, class) in self.let_route(scope, Some(word.sym)).into_iter().chain([(scope.own, Class::Bound)]) {
                let entries = self.index.entries(table, class, word.sym).iter();
                for found in entries.filter(|found| is_seen(found.span) && can_be_called(found.span)) {
                    spans.push(found.span);
                    if found.guard.is_none_or(|guard| guard.contains(word.span)) {
                        return spans;
                    }
                }
            }
        }
        spans.extend(self.defined_as(word.sym, &[DefinitionKind::Function]));
        spans
    }

    /// The blocks of an ID in the nearest scope that has any, or else anywhere; for the kind `table`, the tables.
    fn with_id(&self, word: &Word, kind: Option<Sym>) -> Vec<Span> {
        if kind.is_some_and(|kind| self.name(kind) == "table") {
            return self.defined_as(word.sym, &[DefinitionKind::Table]);
        }
        let fits =
            |span: &Span| self.index.blocks.get(span).is_some_and(|block| kind.is_none_or(|kind| kind == block.kind));
        let in_scope = |scope: &Scope| -> Vec<Span> {
            self.index.entries(scope.members, Class::Id, word.sym).iter().map(|found| found.span).filter(fits).collect()
        };
        let nearest = self.index.outward(word.site.scope).map(in_scope).find(|spans| !spans.is_empty());
        nearest
            .unwrap_or_else(|| self.defined_as(word.sym, &[DefinitionKind::Block]).into_iter().filter(fits).collect())
    }

    /// The fields that can be read at `access`: those of this `name`, or all.
    pub(super) fn fields_after(&self, access: Access, name: Option<Sym>, depth: usize) -> Vec<(Sym, Span)> {
        let owners = access.after.map(|after| self.candidates_within(&self.index.words[after], depth).spans);
        let (mut fields, mut tables) = (Vec::new(), foldhash::HashSet::default());
        for owner in owners.unwrap_or_default() {
            match self.index.blocks.get(&owner) {
                Some(block) => match block.id.filter(|&(_, id)| id != owner && !access.is_step) {
                    Some(id) => fields.push(id),
                    None => drop(tables.insert(block.members)),
                },
                None if access.is_step => {
                    let table = self.index.definitions.get(&owner).and_then(|table| self.columns_of(table.item?));
                    let columns = table.into_iter().flat_map(SchemaRule::all_fields);
                    fields.extend(columns.map(|column| (column.name.sym, column.name.span)));
                }
                None => {}
            }
        }
        let classes = [Class::Attribute, Class::Kind];
        let keys: Vec<(NameTable, Class, Sym)> = match name {
            Some(name) => tables.iter().flat_map(|&table| classes.map(|class| (table, class, name))).collect(),
            None => {
                let keys = self.index.tables.keys().copied();
                keys.filter(|(table, class, _)| tables.contains(table) && classes.contains(class)).collect()
            }
        };
        for (table, class, name) in keys {
            fields.extend(self.index.entries(table, class, name).iter().map(|found| (name, found.span)));
        }
        let declared = tables.iter().flat_map(|&table| self.schema_fields(table));
        fields.extend(declared.map(|field| (field.name.sym, field.name.span)));
        fields.retain(|&(found, _)| name.is_none_or(|name| name == found));
        fields.sort();
        fields.dedup();
        fields
    }

    fn columns_of(&self, item: ItemId) -> Option<&SchemaRule> {
        let ItemKind::Table(table) = &self.retained.program.tree[item].kind else { return None };
        columns(&self.retained.program, item, table)
    }
}

/// A table's schema, or else its own columns.
pub fn columns<'a>(program: &'a Program, item: ItemId, table: &Table) -> Option<&'a SchemaRule> {
    let schema = table.schema.and_then(|name| program.schema_named.get(&name.sym));
    schema.map(|&schema| &program.schemas[schema as usize]).or(program.table_columns.get(&item))
}
