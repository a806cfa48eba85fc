//! What a word could mean, whichever branches are taken and however often loops run.
//!
//! The evaluator cannot be asked about text that it never expanded, so this follows the same order of lookup through
//! the index. `tests.rs` checks on every conformance case that it finds what the evaluator found.

use super::Request;
use super::index::{Access, Class, DefinitionKind, NameTable, Scope, ScopeKind, Usage, Word};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::load::{FieldRule, FileId, ModuleId, Program, SchemaRule};
use crate::syntax::{ExprKind, ItemId, ItemKind, Table};

/// In `a.b.c…`, the index follows this many fields. Only the evaluator is asked about later ones.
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
            Usage::RefWord => match self.bound(word) {
                found if found.spans.is_empty() => match self.with_id(word, None) {
                    blocks if blocks.is_empty() => return self.plain_name(word),
                    blocks => blocks,
                },
                found => return found,
            },
            Usage::Removed => {
                let members = self.index.scopes[word.site.scope].members;
                let entries = [Class::Attribute, Class::Kind].map(|class| self.index.entries(members, class, word.sym));
                entries.into_iter().flatten().map(|entry| entry.span).collect()
            }
            Usage::Defines => vec![word.span],
            Usage::Local(definition) => vec![definition],
            Usage::Callee(_) => return self.callee(word),
            Usage::Id(kind) | Usage::RefId(kind) => self.with_id(word, kind),
            Usage::Kind => self.defined_as(word.sym, &[DefinitionKind::Schema, DefinitionKind::Kind]),
            Usage::Macro => self.defined_as(word.sym, &[DefinitionKind::Macro]),
            Usage::Decorator => self.decorator(word.sym),
            Usage::SymbolSet => self.defined_as(word.sym, &[DefinitionKind::SymbolSet]),
            Usage::Label(callee) => {
                let params = program[ModuleId::ENTRY]
                    .macros
                    .get(&callee)
                    .into_iter()
                    .flat_map(|&(item, _)| &program.macro_at(item).params);
                let fields = program[ModuleId::ENTRY]
                    .decorator_schemas
                    .get(&callee)
                    .into_iter()
                    .flat_map(SchemaRule::all_fields);
                let names = params.map(|param| param.name).chain(fields.map(|field| field.name));
                names.filter(|name| name.sym == word.sym).map(|name| name.span).collect()
            }
            Usage::Field(access) if depth > 0 => {
                let fields = self.fields_after(access, Some(word.sym), depth - 1);
                fields.into_iter().map(|(_, span)| span).collect()
            }
            Usage::Field(_) | Usage::Untraceable | Usage::SelfBlock | Usage::SelfMember => Vec::new(),
        };
        spans.into()
    }

    /// The definitions of this name and one of these kinds, anywhere.
    pub(super) fn defined_as(&self, name: Sym, kinds: &[DefinitionKind]) -> Vec<Span> {
        let words = self.index.words.iter().filter(|word| word.sym == name && word.usage == Usage::Defines);
        let is_wanted = |&span: &Span| self.index.kind_of(span).is_some_and(|kind| kinds.contains(&kind));
        words.map(|word| word.span).filter(is_wanted).collect()
    }

    /// The attribute macro and the decorator schema of this name.
    fn decorator(&self, name: Sym) -> Vec<Span> {
        let program = &self.retained.program;
        let is_macro = |span: &Span| program.macro_around(*span).is_some();
        let mut spans = self.defined_as(name, &[DefinitionKind::Decorator]);
        spans.retain(|span| is_macro(span) || !self.index.built_in_decorators.contains(&name));
        spans
    }

    fn plain_name(&self, word: &Word) -> Candidates {
        let found = self.in_scope(word);
        if found.spans.is_empty() { self.defined_as(word.sym, &[DefinitionKind::Function]).into() } else { found }
    }

    /// What a plain name could mean, other than a `declare`d function.
    pub(super) fn in_scope(&self, word: &Word) -> Candidates {
        let bound = self.bound_route(word);
        if !bound.is_empty() {
            return self.search(word, bound);
        }
        let (tree, mut route) = (&self.retained.program.tree, self.route(word.site.scope, Some(word.sym)));
        // `port = port` in an override reads what it replaces only if nothing further out has the name.
        if word.site.item.is_some_and(|item| tree.passes_own_name(&tree[item]))
            && self.index.is_in_override(word.span)
            && let Some(own) = route.iter().position(|&(_, class)| class == Class::Attribute)
        {
            route[own..].rotate_left(1);
        }
        let mut found = self.search(word, route);
        found.spans.retain(|&span| !(self.is_out_of_reach(word, span) && self.may_be_function(word.sym, span)));
        found
    }

    /// Whether `word` is a built-in's name in an imported file, and `definition` is in the entry file.
    fn is_out_of_reach(&self, word: &Word, definition: Span) -> bool {
        let program = &self.retained.program;
        builtins::find(self.name(word.sym)).is_some()
            && program.file_around(word.span) != FileId::ENTRY
            && program.file_around(definition) == FileId::ENTRY
    }

    /// The loop variable or parameter that a name means, or the `let` that hides one.
    pub(super) fn bound(&self, word: &Word) -> Candidates {
        self.search(word, self.bound_route(word))
    }

    /// The name tables that hold the lets of one scope. For a file, they include that of the import that exports `name`.
    fn let_route(&self, scope: &Scope, name: Option<Sym>) -> Vec<(NameTable, Class)> {
        let mut route = vec![(scope.own, Class::Let)];
        if matches!(scope.kind, ScopeKind::Private | ScopeKind::Local) {
            return route;
        }
        route.push((scope.members, Class::PartialLet));
        if let (ScopeKind::File(file), Some(name)) = (scope.kind, name) {
            let definer = self.retained.program.definer_of(file, name);
            route.extend(definer.map(|definer| (self.index.scopes[definer.index()].own, Class::Let)));
        }
        route
    }

    /// The tables that a plain name is looked up in, in order, each with the class of names that counts there.
    pub(super) fn route(&self, scope: usize, name: Option<Sym>) -> Vec<(NameTable, Class)> {
        let (mut route, mut blocks) = (Vec::new(), Vec::new());
        let has = |table, class| name.is_some_and(|name| !self.index.entries(table, class, name).is_empty());
        for scope in self.index.outward(scope) {
            route.extend(self.let_route(scope, name));
            if !matches!(scope.kind, ScopeKind::Private | ScopeKind::Local) {
                route.push((scope.members, Class::Attribute));
                // An ID comes after every `let` and attribute, and takes the kinds from its scope outward along.
                let has_id = !blocks.is_empty() || has(scope.members, Class::Id);
                if has_id { &mut blocks } else { &mut route }
                    .extend([Class::Id, Class::Kind].map(|class| (scope.members, class)));
            }
        }
        route.extend(blocks);
        route.extend(self.let_route(&self.index.scopes[0], name));
        route
    }

    /// The route to a loop variable or parameter of this name, or an empty one if there is none. Only a `let` can
    /// hide such a name, so the route has the lets on the way and no attributes.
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
            let entries = self.index.entries(table, class, word.sym);
            // In `port = port`, the right side does not see the left, nor an override of it.
            let is_own = |span| {
                self.index.definitions.get(&span).is_some_and(|it| it.item.is_some() && it.item == word.site.item)
            };
            let is_own_base = entries.iter().any(|entry| is_own(entry.span) && !self.index.is_in_override(entry.span));
            let is_seen = |span: Span| {
                word.site.excluded.is_none_or(|excluded| !excluded.contains(span))
                    && !(is_own_base && word.site.excluded.is_some() && self.index.is_in_override(span))
            };
            let mut is_settled = false;
            for entry in entries.iter().filter(|entry| is_seen(entry.span)) {
                let is_sure = entry.is_certain_at(word.span);
                is_settled |= is_sure;
                found.depends_on_values |= !is_sure;
                found.spans.push(entry.span);
            }
            // Nor does it see the default that the left side takes the place of, except in an override.
            let is_written = is_settled || (is_own_base && word.site.excluded.is_some());
            if class == Class::Attribute && !is_written {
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

    /// What a call could run: the nearest `let` or parameter that holds a function, or else a `declare`.
    fn callee(&self, word: &Word) -> Candidates {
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
                let found: Vec<_> = entries
                    .filter(|it| is_seen(it.span) && self.may_be_function(word.sym, it.span))
                    .filter(|it| !self.is_out_of_reach(word, it.span))
                    .collect();
                spans.extend(found.iter().map(|entry| entry.span));
                if found.iter().any(|entry| entry.is_certain_at(word.span)) {
                    return Candidates { depends_on_values: spans.len() > 1, spans };
                }
            }
        }
        let depends_on_values = !spans.is_empty();
        spans.extend(self.defined_as(word.sym, &[DefinitionKind::Function]));
        Candidates { spans, depends_on_values }
    }

    /// Whether a let or parameter held a function. For one that was never evaluated, it is a guess from the text.
    fn may_be_function(&self, name: Sym, definition: Span) -> bool {
        if let Some(&known) = self.index.holds_function.get(&definition) {
            return known;
        }
        let value = self.index.definitions.get(&definition).and_then(|definition| definition.value);
        let has_built_in_name = builtins::find(self.name(name)).is_some();
        match value.map(|value| self.retained.program.tree[value].kind) {
            Some(ExprKind::Lambda(..)) => true,
            Some(ExprKind::Name(other)) => !has_built_in_name || builtins::find(self.name(other)).is_some(),
            // With a built-in's name it more likely holds data, as in `let len = len(names)`.
            None | Some(ExprKind::Paren(_) | ExprKind::Postfix(..)) => !has_built_in_name,
            Some(ExprKind::Ternary(..) | ExprKind::If(..) | ExprKind::Scoped(..) | ExprKind::Binary(..)) => {
                !has_built_in_name
            }
            Some(_) => false,
        }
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
                None => {
                    let declared = self.shape_of(owner, access).into_iter().flat_map(SchemaRule::all_fields);
                    fields.extend(declared.map(|field| (field.name.sym, field.name.span)));
                }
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

    /// What declares the fields of a definition that is no block: its `ref` type, or in a query a table's columns.
    fn shape_of(&self, owner: Span, access: Access) -> Option<&SchemaRule> {
        let (definition, program) = (self.index.definitions.get(&owner)?, &self.retained.program);
        if let Some(schema) = definition.schema {
            return Some(&program.schemas[*program[ModuleId::ENTRY].schema_named.get(&schema)? as usize]);
        }
        let item = definition.item.filter(|_| access.is_step)?;
        let ItemKind::Table(table) = &program.tree[item].kind else { return None };
        columns(program, item, table)
    }
}

/// A table's schema, or else its own columns.
pub fn columns<'a>(program: &'a Program, item: ItemId, table: &Table) -> Option<&'a SchemaRule> {
    let schema = table.schema.and_then(|name| program[ModuleId::ENTRY].schema_named.get(&name.sym));
    schema.map(|&schema| &program.schemas[schema as usize]).or(program.table_columns.get(&item))
}
