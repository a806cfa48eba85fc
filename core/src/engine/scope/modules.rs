//! Names at the borders of modules: `net.port`, the fields of an instance, and what each side of an instance or of an
//! importer's override may see of the other.

use super::Resolver;
use super::resolve::{Lookup, Meaning};
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{Env, EnvId, EnvKind, Role};
use crate::engine::{MayWait, Stop};
use crate::load::{FileId, Qualified, Uses};
use crate::syntax::Name;

impl Resolver<'_> {
    /// Whether something in scope hides the module of this name. The blocks of its kind do not.
    pub fn hides_module(&mut self, asker: NodeId, name: Sym) -> MayWait<bool> {
        if !self.machine.program.uses(name).any(Uses::LET | Uses::PARTIAL_LET | Uses::BOUND | Uses::ATTRIBUTE) {
            return Ok(false);
        }
        let (mut lookup, mut env) = (self.lookup(asker, name), self.machine.graph[asker].env);
        let mut is_hidden = self.substitution(&mut lookup)?.is_some();
        while !is_hidden && env != EnvId::NONE {
            self.machine.spend(4)?;
            let is_file = self.machine.graph[env].kind == EnvKind::File;
            is_hidden =
                self.let_at(env, &mut lookup)?.is_some() || (!is_file && self.member_at(env, &mut lookup)?.is_some());
            env = self.machine.graph[env].parent;
        }
        Ok(is_hidden)
    }

    /// What `alias.member` means: an export of the module, or else one of its instances.
    pub fn member_of_module(&mut self, asker: NodeId, alias: Name, path: Qualified) -> MayWait<Meaning> {
        let root = self.machine.graph[self.machine.graph.file_env(self.machine.program[path.module].roots[0])].root;
        if let Some(export) = self.export_of(root, path.member.sym)? {
            return Ok(Meaning::Node(export));
        }
        let (lookup, mut env, mut ids) = (self.lookup(asker, alias.sym), self.machine.graph[asker].env, Vec::new());
        while env != EnvId::NONE && path.suffixes == 1 && self.machine.program.uses(alias.sym).any(Uses::KIND) {
            let space = self.space_of_blocks(env);
            if let Some(instances) = space.map_or(Ok(None), |space| self.kind_in(space, alias.sym, lookup.skipped))? {
                let found = match self.value_of(instances)? {
                    HeapValue::Map(by_id) => {
                        ids.extend(self.machine.heap.keys(by_id));
                        self.machine.heap.get(by_id, path.member.sym)
                    }
                    HeapValue::Block(only) => self.block_field(only, path.member.sym)?,
                    _ => None,
                };
                return found.map(Meaning::Value).ok_or_else(|| self.lacks_member(path, &ids));
            }
            env = self.machine.graph[env].parent;
        }
        Err(self.lacks_member(path, &ids))
    }

    #[cold]
    fn lacks_member(&mut self, Qualified { module, member, .. }: Qualified, ids: &[Sym]) -> Stop {
        let (program, found) = (self.machine.program, &self.machine.program[module]);
        if program.lacks_files {
            return Stop::Failed;
        }
        let mut known: Vec<Sym> = found.exports.keys().chain(ids).copied().collect();
        known.sort();
        let suggestion = self.suggest_among(member.sym, known);
        let (name, file) = (&self.machine.heap[member.sym], &program[found.roots[0]].name);
        let help = match () {
            () if program.exported_module(module, member.sym).is_some() => {
                format!("`{name}` is a module; read one of its exports")
            }
            () if found.macros.contains_key(&member.sym) => {
                format!("`{name}` is a macro: call it as an item of its own")
            }
            () if found.schema_named.contains_key(&member.sym) => {
                format!("`{name}` is a schema: name it in `ref(\"…\")` or `@schema(\"…\")`")
            }
            () => "a module offers only the lets that it marks with `export`".to_owned(),
        };
        let instances = if ids.is_empty() { "" } else { ", and no instance has that ID" };
        let problem = Problem::new(Code::E040, member.span, format!("{file} exports no value `{name}`{instances}"));
        problem.help(help).maybe_help(suggestion.filter(|meant| meant.text() != name)).into()
    }

    /// The `let` that a module exports under this name, in one of its roots.
    fn export_of(&mut self, root: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        let definer = self.machine.program[self.machine.graph[root].module].exports.get(&name);
        definer.map_or(Ok(None), |&file| self.let_in_root(root, file, name))
    }

    /// The `let` that counts for an input.
    pub(in crate::engine) fn input_of(&mut self, root: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        let (program, module) = (self.machine.program, self.machine.graph[root].module);
        let declared = program[module].inputs.get(&name).map(|&item| program.file_around(program.tree[item].span));
        declared.map_or(Ok(None), |file| self.let_in_root(root, file, name))
    }

    fn let_in_root(&mut self, root: BlockId, file: FileId, name: Sym) -> MayWait<Option<NodeId>> {
        let env = self.machine.top_level_in(file, root);
        env.map_or(Ok(None), |env| self.let_at(env, &mut Lookup::from_outside(name, None)))
    }

    /// A field of an open instance that is not output: an export or an input.
    #[inline(never)]
    pub fn unseen_field(&mut self, instance: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        self.export_of(instance, name)?.map_or_else(|| self.input_of(instance, name), |export| Ok(Some(export)))
    }

    /// Whether the lets of this body of a block are kept from the other fragments, which another module has written.
    pub(in crate::engine) fn keeps_own_lets(&self, body: EnvId) -> bool {
        let (graph, env) = (&self.machine.graph, &self.machine.graph[body]);
        self.machine.program.has_modules() && (graph[env.scope].is_root() || env.root != graph.root_of(env.scope))
    }

    /// The `let` of a block that `env` sees, where several modules may have written its fragments.
    #[inline(never)]
    pub(super) fn let_of_own_module(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let Env { scope, root, .. } = self.machine.graph[env];
        let is_instance = self.machine.graph[scope].is_root();
        let space = if is_instance { Space::Layers(scope) } else { Space::Scope(scope) };
        let mut found = self.machine.expander().walk(space, Want::Named(Class::Let, lookup.name), lookup.skipped)?;
        found.nodes.retain(|&node| self.machine.graph.env_of(node).root == root);
        match found.first()? {
            None if !is_instance => {
                Ok(self.let_of_scope(scope, lookup)?.filter(|&node| self.machine.graph[node].role == Role::PartialLet))
            }
            found => Ok(lookup.unless_itself(found)),
        }
    }

    /// What a plain name means among the attributes of an instance, in a body that amends it: only what such a body sets.
    #[inline(never)]
    pub(super) fn attribute_in_instance(&mut self, instance: BlockId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        if self.is_own_name(instance, lookup) {
            lookup.met_itself = true;
            // The importer's name comes before the default of the input.
            lookup.has_passed_replaced = self.machine.sets_input(lookup.definition)
                && self.machine.expander().earlier_attribute(lookup.definition)?.is_none();
            return if lookup.has_passed_replaced { Ok(None) } else { self.replaced_by_asker(lookup) };
        } else if !self.machine.program.uses(lookup.name).any(Uses::ATTRIBUTE) {
            return Ok(None);
        }
        let want = Want::Named(Class::Attribute, lookup.name);
        if self.machine.expander().walk(Space::Layers(instance), want, lookup.skipped)?.first()?.is_none() {
            return Ok(None);
        }
        match self.machine.has_input(instance, lookup.name) {
            true => self.machine.expander().setter_of(instance, lookup.name),
            false => self.named_attribute(instance, lookup),
        }
    }

    /// Whether all that a block has under a name was added by an importer of the module whose text `env` is. That text
    /// was written without it, and so goes on to the scopes around.
    #[inline]
    pub(super) fn is_added_by_importer(&mut self, env: EnvId, classes: &[Class], name: Sym) -> MayWait<bool> {
        let found = &self.machine.graph[env];
        let is_possible = found.root != BlockId::ROOT
            && found.kind == EnvKind::Block
            && self.machine.graph[found.scope].has_overrides();
        if is_possible { self.has_only_importers(env, classes, name) } else { Ok(false) }
    }

    #[inline(never)]
    fn has_only_importers(&mut self, env: EnvId, classes: &[Class], name: Sym) -> MayWait<bool> {
        let (own, mut nodes) = (self.machine.graph[env], Vec::new());
        for &class in classes {
            nodes.extend(self.machine.expander().walk(Space::Scope(own.scope), Want::Named(class, name), None)?.nodes);
        }
        let graph = &self.machine.graph;
        let (own_layer, is_library) = (graph.fragment_of(&own).map(|found| &found.layer), graph[own.root].is_aside());
        let is_importers = |&node: &NodeId| {
            graph.fragment_of(graph.env_of(node)).is_some_and(|fragment| {
                let root = graph[fragment.env].root;
                root != own.root && Some(&fragment.layer) > own_layer && (is_library || !graph[root].is_aside())
            })
        };
        Ok(!nodes.is_empty() && nodes.iter().all(is_importers) && !self.may_have_default(own.scope, name))
    }

    /// Where a `ref` in `env` looks first, from the innermost scope outward. It stays within its own module's blocks.
    pub(super) fn scopes_of_module(&self, env: EnvId) -> Few<(Space, BlockId)> {
        let (graph, root) = (&self.machine.graph, self.machine.graph[env].root);
        let around = || graph.upward(graph[env].scope);
        // An importer finds its own blocks before those of an instance that its text amends.
        let is_own = |&block: &BlockId| block == root || !graph[block].is_root();
        match around().position(|block| block == root) {
            Some(last) => around().take(last + 1).filter(is_own).map(|block| (Space::Scope(block), block)).collect(),
            // A macro has put the text among the blocks of another module.
            None => graph.outward(env).filter_map(|env| Some((self.space_of_blocks(env)?, graph[env].scope))).collect(),
        }
    }
}
