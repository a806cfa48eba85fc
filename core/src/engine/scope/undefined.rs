//! The errors for a name or function that a lookup did not find, and their suggestions.

use super::Resolver;
use super::resolve::Lookup;
use crate::base::diagnostic::{Cause, Code, Help, Problem, Remedy};
use crate::base::source::HERE;
use crate::base::text::{Sym, abbreviate, did_you_mean};
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Stop;
use crate::engine::eval::builtins;
use crate::engine::expand::Space;
use crate::engine::graph::{EnvId, EnvKind};
use crate::load::{Definitions, Uses};
use crate::syntax::Name;

/// Finding the nearest name is slow, and nobody reads more suggestions than this.
const MAX_SUGGESTIONS: usize = 200;
const MAX_CANDIDATES: usize = 5000;

impl Resolver<'_> {
    pub(super) fn sees_only_itself(&mut self, lookup: &Lookup) -> Stop {
        let name = &self.machine.heap[lookup.name];
        self.machine.graph.nodes[lookup.definition.0 as usize].is_cyclic = true;
        Problem::new(Code::E041, HERE, format!("`{name}` depends on itself: {name} → {name}"))
            .help(format!("a definition does not see itself, and no other `{name}` is in scope"))
            .into()
    }

    pub(super) fn undefined(&mut self, lookup: &Lookup) -> Stop {
        let name = abbreviate(&self.machine.heap[lookup.name]);
        let file = self.machine.graph.file_around(self.machine.graph[lookup.asker].env);
        if self.declaration_for(lookup).is_some() {
            return self.unknown_function(lookup);
        } else if let Some((_, alias)) = self.machine.program.module_named(file, lookup.name) {
            return Problem::new(Code::E040, HERE, format!("`{name}` is a module, which is no value"))
                .related(alias, "imported here")
                .help(format!("read one of its exports, as in `{name}.x`, or make an instance: `{name} my_id {{ … }}`"))
                .into();
        }
        if let Some(removal) = self.machine.expander().place_of_removal(lookup.name) {
            let problem = Problem::new(Code::E040, HERE, format!("undefined name `{name}`"));
            return problem.related(removal, "this removes something of that name").into();
        }
        let env = self.machine.graph[lookup.asker].env;
        let suggestion = self.suggest(lookup.name, env);
        let subtraction = || format!("if this is a subtraction, it needs spaces: `{}`", name.replace('-', " - "));
        let problem = match name.contains('-') {
            true => Problem::new(Code::E040, HERE, format!("no block has the ID `{name}`"))
                .maybe_help(suggestion.clone())
                .help(suggestion.map_or_else(subtraction, |meant| format!("{meant} Or {}", subtraction())))
                .remedy(|| Remedy::SpaceOperators),
            false => Problem::new(Code::E040, HERE, format!("undefined name `{name}`")).maybe_help(suggestion.or_else(
                || {
                    let is_let =
                        self.machine.program.uses(lookup.name).any(Uses::LET) && !self.machine.program.has_modules();
                    match self.machine.graph[env].macro_depth > 0 {
                        true => Some(
                            "a macro does not see the block that calls it; pass the value as an argument"
                                .to_owned()
                                .into(),
                        ),
                        false => is_let.then(|| {
                            "a `let` of this name exists, but is private to its block or file (see `export let`)"
                                .to_owned()
                                .into()
                        }),
                    }
                },
            )),
        };
        problem.into()
    }

    /// Whether one more suggestion is worth its cost.
    pub fn may_suggest(&mut self) -> bool {
        self.machine.memo.scope.suggestions += 1;
        self.machine.memo.scope.suggestions <= MAX_SUGGESTIONS
    }

    /// The help line for a misspelt `name`, while suggestions are worth their cost.
    pub fn suggest_among(&mut self, name: Sym, known: impl IntoIterator<Item = Sym>) -> Option<Help> {
        let known = self.may_suggest().then_some(known)?;
        did_you_mean(&self.machine.heap[name], known.into_iter().map(|known| &self.machine.heap[known]))
    }

    /// The same for the name of a macro, a schema or the like.
    pub(in crate::engine) fn suggest_definition<T>(&mut self, table: Definitions<T>, name: Name) -> Option<Help> {
        let known =
            self.may_suggest().then(|| self.machine.program.definitions_like(table, name, &self.machine.heap.texts))?;
        did_you_mean(&self.machine.heap[name.sym], known.iter().map(String::as_str))
    }

    pub fn suggest(&mut self, name: Sym, env: EnvId) -> Option<Help> {
        if !self.may_suggest() {
            return None;
        }
        let visible = self.visible_names(env);
        did_you_mean(&self.machine.heap[name], visible.into_iter().map(|known| &self.machine.heap[known]))
    }

    /// Names in scope, as far as they are known without expanding anything.
    pub(super) fn visible_names(&self, start: EnvId) -> Vec<Sym> {
        let root = self.machine.graph[start].root;
        let mut names: Vec<Sym> =
            self.machine.graph.externals.keys().copied().filter(|_| root == BlockId::ROOT).collect();
        for env in self.machine.graph.outward(start).chain([self.machine.graph[root].env]) {
            let found = &self.machine.graph[env];
            let nodes = self.machine.graph.nodes_of(env).all().map(|node| &self.machine.graph[NodeId(node)]);

            names.extend(nodes.filter(|node| node.has_name()).map(|node| node.name()).take(MAX_CANDIDATES));
            if matches!(self.space_of_blocks(env), Some(Space::Scope(_))) {
                let scope = &self.machine.graph[found.scope];
                let members = &self.machine.graph.members[scope.let_members().start..scope.output_members().end];
                names.extend(members.iter().map(|member| member.name).take(MAX_CANDIDATES));
                names.extend(
                    self.machine
                        .graph
                        .children_of(found.scope)
                        .iter()
                        .filter_map(|&child| self.machine.graph[child].id)
                        .take(MAX_CANDIDATES),
                );
            }
            if found.kind == EnvKind::File {
                names.extend(self.machine.program[found.file()].aliases.keys());
                names.extend(self.machine.program.imported_names(self.machine.graph.file_around(env)).into_keys());
            }
        }
        names
    }

    #[cold]
    pub(super) fn unknown_function(&mut self, lookup: &Lookup) -> Stop {
        let name = abbreviate(&self.machine.heap[lookup.name]);
        let module = self.machine.graph.module_of(self.machine.graph[lookup.asker].env);
        if let Some(declaration) = self.declaration_for(lookup) {
            return Problem::new(
                Code::E052,
                HERE,
                format!("the function `{name}` is declared, but the host has not given it"),
            )
            .related(self.machine.tree[declaration].span, "declared here")
            .help("pass it in the option `functions`")
            .caused_by(Cause::MissingHostFunction)
            .into();
        } else if self.machine.program.lacks_files {
            return Stop::Failed;
        }
        let may_suggest = self.may_suggest();
        let mut known = if may_suggest { self.visible_names(self.machine.graph[lookup.asker].env) } else { Vec::new() };
        let help = if self.machine.settings.host_functions.contains(&lookup.name) {
            Some(Help::Advice(format!(
                "a module has only the host functions that it declares: add `declare {name}(…)`"
            )))
        } else if self.machine.program[module].macros.contains_key(&lookup.name) {
            Some(Help::Advice(format!("`{name}` is a macro: call it as an item of its own, not in an expression")))
        } else if known.contains(&lookup.name) {
            Some(Help::Advice(format!("the `{name}` in scope is not a `let` that holds a function")))
        } else {
            known.retain(|&known| self.machine.program.uses(known).any(Uses::LET | Uses::BOUND));
            let names =
                known.iter().chain(&self.machine.settings.host_functions).map(|&known| &self.machine.heap[known]);
            did_you_mean(&name, names.chain(builtins::all().map(|builtin| builtin.name)).take_while(|_| may_suggest))
        };
        Problem::new(Code::E052, HERE, format!("unknown function `{name}`")).maybe_help(help).into()
    }
}
