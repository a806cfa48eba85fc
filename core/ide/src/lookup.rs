//! What a word could mean, whichever branches are taken and however often loops run.
//!
//! The evaluator cannot be asked about text that it never expanded, so this follows the same order of lookup through
//! the index. `tests.rs` checks on every conformance case that it finds what the evaluator found.

use foldhash::HashSet;

use super::Request;
use super::index::{Class, DefinitionKind, NameTable, Scope, ScopeKind, Usage, Word};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::load::{FieldRule, FileId};
use crate::syntax::{Expr, ExprKind, ItemKind};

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
                let tables = [members].into_iter().chain(self.instance_of(members).map(NameTable::of_module));
                let entries = tables.flat_map(|it| [Class::Attribute, Class::Kind].map(|class| (it, class)));
                entries
                    .flat_map(|(table, class)| self.index.entries(table, class, word.sym))
                    .map(|it| it.span)
                    .collect()
            }
            Usage::Defines => vec![word.span],
            Usage::Local(definition) => vec![definition],
            Usage::Callee(_) => return self.callee(word),
            Usage::Id(kind) | Usage::RefId(kind) => self.with_id(word, kind),
            Usage::Kind => self.selected_as(word, &[DefinitionKind::Schema, DefinitionKind::Kind]),
            Usage::Schema => self.defined_as(word, &[DefinitionKind::Schema]),
            Usage::Module => self.module_named(word).map(|(_, alias)| alias).into_iter().collect(),
            Usage::Macro => self.defined_as(word, &[DefinitionKind::Macro]),
            Usage::Decorator => self.decorator(word),
            Usage::SymbolSet => self.defined_as(word, &[DefinitionKind::SymbolSet]),
            Usage::Label(callee) => {
                let parameters = callee.map_or(Vec::new(), |callee| self.parameters_of(&self.index.words[callee]));
                parameters.concat().into_iter().filter(|&(name, _)| name == word.sym).map(|(_, span)| span).collect()
            }
            Usage::Key(_) => self.index.declared.get(&word.span).cloned().unwrap_or_default(),
            Usage::Field(access) => {
                self.fields_after(access, Some(word.sym)).into_iter().map(|(_, span)| span).collect()
            }
            Usage::Untraceable | Usage::SelfBlock | Usage::SelfMember | Usage::SelfFields(_) => Vec::new(),
        };
        spans.into()
    }

    /// The attribute macro and the decorator schema of this name.
    fn decorator(&self, word: &Word) -> Vec<Span> {
        let program = &self.retained.program;
        let is_macro = |span: &Span| program.macro_around(*span).is_some();
        let mut spans = self.defined_as(word, &[DefinitionKind::Decorator]);
        spans.retain(|span| is_macro(span) || !self.index.built_in_decorators.contains(&word.sym));
        spans
    }

    fn plain_name(&self, word: &Word) -> Candidates {
        let mut found = self.in_scope(word);
        let stand_ins = found.spans.iter().filter_map(|span| self.index.stand_ins.get(span)).flatten();
        let mut seen: HashSet<Span> = found.spans.iter().copied().collect();
        let is_seen = |span: &Span| word.site.excluded.is_none_or(|excluded| !excluded.contains(*span));
        let more: Vec<Span> = stand_ins.copied().filter(is_seen).filter(|&span| seen.insert(span)).collect();
        found.spans.extend(more);
        if found.spans.is_empty() {
            found
                .spans
                .extend(self.own_lambda(word).into_iter().chain(self.defined_as(word, &[DefinitionKind::Function])));
        }
        found
    }

    /// The `let` that holds the lambda around a word of its name. A built-in comes first, unless the word stands
    /// under a condition.
    fn own_lambda(&self, word: &Word) -> Option<Span> {
        let tree = &self.retained.program.tree;
        let is_condition = |expr: &Expr| match expr.kind {
            ExprKind::Ternary(arms, _) | ExprKind::If(arms, _) => {
                !tree[tree[arms][0].condition].span.contains(word.span)
            }
            ExprKind::Binary(first, rest) => tree[rest][0].operator.is_lazy() && !tree[first].span.contains(word.span),
            _ => false,
        };
        let is_around = |span: &Span| {
            let value = self.index.definitions.get(span).and_then(|definition| definition.value);
            value
                .filter(|&it| matches!(tree[it].kind, ExprKind::Lambda(..)) && tree[it].span.contains(word.span))
                .is_some_and(|lambda| {
                    builtins::find(self.name(word.sym)).is_none()
                        || tree.exprs_in(lambda).any(|expr| expr.span.contains(word.span) && is_condition(expr))
                })
        };
        let tables = self.index.outward(word.site.scope).flat_map(|it| [(it.own, Class::Let), (it.own, Class::Bound)]);
        tables.flat_map(|(table, class)| self.index.entries(table, class, word.sym)).map(|it| it.span).find(is_around)
    }

    /// The first file of the module whose text has this scope. All its files see that one's lets.
    pub(super) fn first_file(&self, scope: usize) -> FileId {
        self.retained.program[self.index.module_of(self.index.scopes[scope].own)].roots[0]
    }

    /// What a plain name could mean, other than a `declare`d function.
    pub(super) fn in_scope(&self, word: &Word) -> Candidates {
        let bound = self.bound_route(word);
        if !bound.is_empty() {
            return self.variable_or_hider(word, bound);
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
        // In an instance, `n = n + 1` reads what it amends. The default of an input is only the last resort.
        if let Some(item) = word.site.item.map(|item| &tree[item])
            && let ItemKind::Attribute { name, .. } = item.kind
            && name.sym == word.sym
            && self.instance_of(self.index.scopes[word.site.scope].members).is_some()
        {
            let (_, own) = self.named(name);
            match (self.index.declared.get(&own), self.index.amended.get(&own)) {
                (None, Some(amended)) if !tree.passes_own_name(item) => found = amended.clone().into(),
                (input, amended) if found.spans.is_empty() => {
                    found.spans.extend(input.or(amended).into_iter().flatten())
                }
                _ => {}
            }
        }
        found
    }

    /// What a name means that has this [`Self::bound_route`]. Where a `let` hides the variable, the name is an ordinary
    /// one, so an attribute on the way to that `let` wins.
    fn variable_or_hider(&self, word: &Word, bound: Vec<(NameTable, Class)>) -> Candidates {
        let mut found = self.search(word, bound.clone());
        let spans_in = |&(table, class): &(NameTable, Class)| {
            self.index.entries(table, class, word.sym).iter().map(|entry| entry.span).collect::<Vec<_>>()
        };
        let (variables, lets) = (spans_in(&bound[bound.len() - 1]), &bound[..bound.len() - 1]);
        let hider = lets.iter().rfind(|step| spans_in(step).iter().any(|span| found.spans.contains(span)));
        let mut route = self.route(word.site.scope, Some(word.sym));
        if let Some(last) = route.iter().position(|step| Some(step) == hider) {
            route.truncate(last + 1);
            let ordinary = self.search(word, route);
            found.spans.retain(|span| variables.contains(span));
            found.spans.splice(..0, ordinary.spans);
            found.depends_on_values |= ordinary.depends_on_values;
        }
        found
    }

    /// Whether `word` is a built-in's name in an imported file, and `definition` is in the entry file.
    fn is_out_of_reach(&self, word: &Word, definition: Span) -> bool {
        let (program, first) = (&self.retained.program, self.first_file(word.site.scope));
        builtins::find(self.name(word.sym)).is_some()
            && program.file_around(word.span) != first
            && program.file_around(definition) == first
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
        route.extend(self.let_route(&self.index.scopes[self.first_file(scope).index()], name));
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
                found.spans.extend(default.map(|field| self.named(field.name).1));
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
        let first = &self.index.scopes[self.first_file(word.site.scope).index()];
        for scope in self.index.outward(word.site.scope).chain([first]) {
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
        spans.extend(self.own_lambda(word).into_iter().chain(self.defined_as(word, &[DefinitionKind::Function])));
        Candidates { spans, depends_on_values }
    }

    /// Whether a let or parameter held a function. For one that was never evaluated, it is a guess from the text.
    fn may_be_function(&self, name: Sym, definition: Span) -> bool {
        if self.index.aliases.contains_key(&definition) {
            return false;
        } else if let Some(&known) = self.index.holds_function.get(&definition) {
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
            return self.selected_as(word, &[DefinitionKind::Table]);
        }
        let fits =
            |span: &Span| self.index.blocks.get(span).is_some_and(|block| kind.is_none_or(|kind| kind == block.kind));
        let in_scope = |scope: &Scope| -> Vec<Span> {
            self.index.entries(scope.members, Class::Id, word.sym).iter().map(|found| found.span).filter(fits).collect()
        };
        let nearest = self.index.outward(word.site.scope).map(in_scope).find(|spans| !spans.is_empty());
        nearest.unwrap_or_else(|| self.selected_as(word, &[DefinitionKind::Block]).into_iter().filter(fits).collect())
    }
}
