//! Looks a plain name up, from the innermost scope outward.

use super::Resolver;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Class, Reach, Space, Want};
use crate::engine::graph::{EnvId, EnvKind, Graph, Node, Role, Stage};
use crate::engine::{MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{ExprId, ItemId};

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Node(NodeId),
    Value(HeapValue),
}

/// One lookup in progress.
pub(super) struct Lookup {
    pub name: Sym,
    pub asker: NodeId,
    /// The definition that the name is written in, which does not see itself.
    pub definition: NodeId,
    /// For a header, its item: it does not see its own body.
    pub skipped: Option<ItemId>,
    pub met_itself: bool,
    /// The definition is `name = name` in an override. If nothing else has the name, it keeps what it replaces.
    pub has_passed_replaced: bool,
    /// No expression of the document asks.
    is_probe: bool,
}

impl Lookup {
    /// A lookup that is written in no definition.
    pub fn from_outside(name: Sym, skipped: Option<ItemId>) -> Self {
        let (asker, definition) = (NodeId::NONE, NodeId::NONE);
        Self { name, asker, definition, skipped, met_itself: false, has_passed_replaced: false, is_probe: false }
    }

    pub(in crate::engine) fn unless_itself(&mut self, found: Option<NodeId>) -> Option<NodeId> {
        self.met_itself |= found == Some(self.definition);
        found.filter(|&node| node != self.definition)
    }
}

macro_rules! found {
    ($attempt:expr) => {
        if let Some(found) = $attempt {
            return Ok(Some(found));
        }
    };
}

impl Resolver<'_> {
    pub(super) fn lookup(&self, asker: NodeId, name: Sym) -> Lookup {
        let node = &self.machine.graph[asker];
        let definition = if node.role == Role::Part { node.definition() } else { asker };
        let skipped = matches!(node.role, Role::For | Role::If | Role::Block | Role::Override).then(|| node.item());
        Lookup { asker, definition, ..Lookup::from_outside(name, skipped) }
    }

    /// What `name` means in the expression of `asker`.
    pub fn resolve(&mut self, asker: NodeId, name: Sym) -> MayWait<Meaning> {
        if let Some((env, known, binding)) = self.machine.memo.scope.last_let_of_file
            && known == name
            && self.machine.graph[asker].env == env
            && self.machine.graph[asker].role == Role::Attribute
        {
            return Ok(Meaning::Node(binding));
        }
        let mut lookup = self.lookup(asker, name);
        if let Some(variable) = self.substitution(&mut lookup)? {
            return Ok(Meaning::Node(variable));
        }
        match self.defined(&mut lookup)? {
            Some(meaning) => Ok(meaning),
            None => self.last_resort(&lookup),
        }
    }

    /// As [`Self::resolve`], without functions, IDs that are yet to be computed, and faults.
    pub fn find_name(&mut self, asker: NodeId, name: Sym) -> MayWait<Option<Meaning>> {
        let mut lookup = Lookup { is_probe: true, ..self.lookup(asker, name) };
        match self.substitution(&mut lookup)? {
            Some(variable) => Ok(Some(Meaning::Node(variable))),
            None => self.defined(&mut lookup),
        }
    }

    /// What `name` means in `env`, if anything. Nothing is reported.
    pub fn meaning_in(&mut self, env: EnvId, name: Sym) -> Option<Meaning> {
        let asker = self
            .machine
            .graph
            .add_node(Node::part(env, ExprId(0), NodeId::NONE).done(crate::data::heap::HeapValue::Null(None)));
        let found = self.machine.complete(Span::default(), env, |machine| machine.resolver().find_name(asker, name));
        // A stand-in that is left in the graph must not pass for part of the document.
        self.machine.graph[asker].role = Role::External;
        found.unwrap_or(Some(Meaning::Value(crate::data::heap::HeapValue::Error)))
    }

    /// The loop variable or parameter of this name, unless a `let` hides it. It wins over any attribute.
    #[inline]
    pub(super) fn substitution(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let mut env = self.machine.graph[lookup.asker].env;
        let mut from = env;
        let (variable, binder) = loop {
            let Some((head, binder)) = self.nearest_head(from, lookup.name) else { return Ok(None) };
            if let Some(variable) = lookup.unless_itself(Some(head)) {
                break (variable, binder);
            }
            from = self.machine.graph[binder].parent;
        };
        while self.machine.program.uses(lookup.name).any(Uses::LET | Uses::PARTIAL_LET) {
            if self.let_at(env, lookup)?.is_some() {
                return Ok(None);
            } else if env == binder {
                break;
            }
            env = self.machine.graph[env].parent;
            self.machine.budget.charge(2);
        }
        Ok(Some(variable))
    }

    /// The nearest loop variable or parameter of this name, from `env` outward, and the environment that has it.
    #[inline(always)]
    pub(in crate::engine) fn nearest_head(&mut self, env: EnvId, name: Sym) -> Option<(NodeId, EnvId)> {
        let graph = &self.machine.graph;
        let mut binder = graph.binder_of(env);
        while binder != EnvId::NONE {
            self.machine.budget.charge(graph[binder].heads as usize / 2);
            if let Some(head) = graph.nodes_of(binder).heads().find(|&head| graph[head].name() == name) {
                return Some((head, binder));
            }
            binder = graph[binder].outer_binder;
        }
        None
    }

    /// The nearest `let`, attribute, variable or kind of block; and only then the nearest block of that ID.
    pub(super) fn defined(&mut self, lookup: &mut Lookup) -> MayWait<Option<Meaning>> {
        let (start, uses) = (self.machine.graph[lookup.asker].env, self.machine.program.uses(lookup.name));
        let (may_be_let, may_be_kind) = (uses.any(Uses::LET | Uses::PARTIAL_LET), uses.any(Uses::KIND));
        let (mut env, mut identifier) = (start, None);
        let file = loop {
            if may_be_let {
                found!(self.let_at(env, lookup)?.map(Meaning::Node));
            }
            found!(self.member_at(env, lookup)?.map(Meaning::Node));
            // An ID hides the kinds that are further out, so it is sought along with them.
            if may_be_kind && identifier.is_none() {
                match self.blocks_at(env, lookup)? {
                    nearest @ Some(Meaning::Value(HeapValue::Identifier(..))) => identifier = nearest,
                    kind => found!(kind),
                }
            }
            if self.machine.graph[env].kind == EnvKind::File {
                break env;
            }
            env = self.machine.graph[env].parent;
            self.machine.spend(2)?;
        };
        found!(identifier);
        env = if may_be_kind { EnvId::NONE } else { start };
        while env != EnvId::NONE {
            found!(self.blocks_at(env, lookup)?);
            env = self.machine.graph[env].parent;
        }
        let entry = self.machine.graph[self.machine.graph[file].scope].env;
        if file != entry {
            let binding = self.let_at(entry, lookup)?;
            found!(self.unless_replacing_function(binding, file, lookup.name)?.map(Meaning::Node));
        }
        match lookup.has_passed_replaced {
            true => Ok(self.machine.expander().replaced_attribute(lookup.definition)?.map(Meaning::Node)),
            false => Ok(None),
        }
    }

    /// What this one environment gives the name after its lets, and before its blocks.
    #[inline(always)]
    pub(super) fn member_at(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        match self.machine.graph[env].kind {
            EnvKind::Block => match self.attribute_at(env, lookup)? {
                Some(_) if self.is_added_by_importer(env, &[Class::Attribute], lookup.name)? => Ok(None),
                found => Ok(found),
            },
            EnvKind::Macro => self.defined_in_macro(env, lookup),
            EnvKind::File => {
                let attribute = self.attribute_at(env, lookup)?;
                found!(self.unless_replacing_function(attribute, env, lookup.name)?);
                let externals = &self.machine.graph.externals;
                let variable =
                    externals.get(&lookup.name).copied().filter(|_| self.machine.graph[env].root == BlockId::ROOT);
                if variable.is_some() && !lookup.is_probe {
                    self.machine.memo.scope.variable_readers.entry(lookup.name).or_insert(lookup.asker);
                }
                Ok(variable)
            }
            _ => Ok(None),
        }
    }

    /// `found`, unless it is another file's function that would replace a built-in inside the imported `file`.
    #[inline(always)]
    fn unless_replacing_function(&mut self, found: Option<NodeId>, file: EnvId, name: Sym) -> MayWait<Option<NodeId>> {
        let is_imported = |graph: &Graph| file != graph[graph[file].scope].env;
        match found {
            Some(node) if is_imported(&self.machine.graph) && self.replaces_function(node, file, name)? => Ok(None),
            _ => Ok(found),
        }
    }

    #[inline(never)]
    fn replaces_function(&mut self, node: NodeId, file: EnvId, name: Sym) -> MayWait<bool> {
        Ok(self.machine.graph[node].is_item()
            && self.provided_function(name, self.machine.graph.module_of(file)).is_some()
            && self.machine.file_of(node) != self.machine.graph.file_around(file)
            && self.may_hold_function(node)
            && self.machine.peek(node)?.is_function())
    }

    /// The first expression that names this external variable itself, and not a `let` that it replaces.
    pub fn reader_of_variable(&self, name: Sym) -> Option<NodeId> {
        self.machine.memo.scope.variable_readers.get(&name).copied()
    }

    /// All that the body of a macro has made, which is all that its names see of the block that it joins.
    fn space_of_macro(&self, env: EnvId) -> Space {
        let is_addition = self.machine.graph[self.machine.graph[env].parent].kind == EnvKind::Application;
        if is_addition { Space::Additions(env) } else { Space::Env(env) }
    }

    #[inline(never)]
    fn defined_in_macro(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let (scope, space) = (self.machine.graph[env].scope, self.space_of_macro(env));
        if self.machine.program.uses(lookup.name).any(Uses::PARTIAL_LET) {
            let own =
                self.machine.expander().walk(space, Want::Named(Class::PartialLet, lookup.name), None)?.whole()?;
            if !own.is_empty() {
                found!(self.let_of_scope(scope, lookup)?);
            }
        }
        if self.machine.program.features.has_amendments && self.is_own_name(scope, lookup) {
            found!(self.attribute_at(env, lookup)?);
        }
        if self.machine.program.uses(lookup.name).any(Uses::ATTRIBUTE) {
            let own = self
                .machine
                .expander()
                .walk(space, Want::Named(Class::Attribute, lookup.name), lookup.skipped)?
                .whole()?;
            if let Some(own) = own.into_iter().find_map(|node| lookup.unless_itself(Some(node))) {
                return Ok(Some(self.attribute_at(env, lookup)?.unwrap_or(own)));
            }
        }
        Ok(None)
    }

    /// The `let` that this one environment gives the name.
    pub(super) fn let_at(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        match self.machine.graph[env].kind {
            EnvKind::Branch | EnvKind::Application => Ok(None),
            EnvKind::Block => {
                let (scope, found) =
                    (self.machine.graph[env].scope, &self.machine.graph[self.machine.graph[env].scope]);
                let may_mix_modules =
                    self.machine.program.has_modules() && (found.is_root() || found.fragments().len() > 1);
                if may_mix_modules { self.let_of_own_module(env, lookup) } else { self.let_of_scope(scope, lookup) }
            }
            EnvKind::Iteration | EnvKind::Macro => self.private_let(env, lookup),
            EnvKind::File if self.machine.program.uses(lookup.name).any(Uses::OVERRIDDEN) => {
                self.overridden_let_at(env, lookup)
            }
            EnvKind::File => self.let_of_file(env, lookup),
        }
    }

    /// A file's own `let`, a `partial let`, or one that it imports.
    #[inline]
    pub(super) fn let_of_file(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        if let Some(own) = self.private_let(env, lookup)? {
            if self.machine.graph[own].env == env && !self.machine.program.uses(lookup.name).any(Uses::OVERRIDDEN) {
                self.machine.memo.scope.last_let_of_file = Some((env, lookup.name, own));
            }
            return Ok(Some(own));
        }
        if self.machine.program.uses(lookup.name).any(Uses::PARTIAL_LET) {
            let shared = self.let_of_scope(self.machine.graph[env].scope, lookup)?;
            found!(shared.filter(|&node| self.machine.graph[node].role == Role::PartialLet));
        }
        match self.machine.program.definer_of(self.machine.graph[env].file(), lookup.name) {
            Some(definer) => self.private_let(self.machine.top_level_for(definer, env), lookup),
            None => Ok(None),
        }
    }

    pub(super) fn private_let(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let (range, name) = (self.machine.graph.nodes_of(env).items(), lookup.name);
        let nodes = &self.machine.graph.nodes[range.start as usize..range.end as usize];
        if nodes.len() <= 32 && nodes.iter().all(|node| node.role != Role::If) {
            let position = nodes.iter().position(|node| node.role == Role::Let && node.name() == name);
            return Ok(lookup.unless_itself(position.map(|position| NodeId(range.start + position as u32))));
        }
        if let Some(&known) = self.machine.memo.scope.lets.get(&(env, name)) {
            return Ok(lookup.unless_itself(known));
        }
        let found =
            self.machine.expander().walk(Space::Env(env), Want::Named(Class::Let, name), lookup.skipped)?.first()?;
        if found.is_some() || lookup.skipped.is_none() {
            self.machine.budget.other_bytes += 24;
            self.machine.memo.scope.lets.insert((env, name), found);
        }
        Ok(lookup.unless_itself(found))
    }

    /// A `let` that has joined a block; at the top level, a `partial let`.
    pub(super) fn let_of_scope(&mut self, scope: BlockId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let (name, uses) = (lookup.name, self.machine.program.uses(lookup.name));
        let wants = [
            (Class::Let, uses.any(Uses::LET) && !self.machine.graph[scope].is_root()),
            (Class::PartialLet, uses.any(Uses::PARTIAL_LET)),
        ];
        let is_sealed = self.machine.graph[scope].stage == Stage::Sealed;
        if is_sealed && let Some(found) = self.machine.graph.member(scope, name, true) {
            return Ok(lookup.unless_itself(Some(found)));
        }
        for (class, _) in wants.into_iter().filter(|&(_, is_possible)| is_possible) {
            if is_sealed {
                self.machine.expander().refuse_if_incomplete(scope, Want::Named(class, name))?;
            } else if let Some(found) =
                self.machine.expander().walk(Space::Scope(scope), Want::Named(class, name), lookup.skipped)?.first()?
            {
                return Ok(lookup.unless_itself(Some(found)));
            }
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn attribute_at(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let scope = self.machine.graph[env].scope;
        if self.machine.program.features.has_amendments {
            if self.is_body_of_instance(env) {
                return self.attribute_in_instance(scope, lookup);
            } else if self.is_own_name(scope, lookup) {
                lookup.met_itself = true;
                return self.replaced_by_asker(lookup);
            }
        }
        let found = self.named_attribute(scope, lookup)?;
        Ok(lookup.unless_itself(found))
    }

    /// What an overriding attribute finds under its own name: the value that it replaces. `port = port` would then
    /// change nothing, so that first looks further out, as it does in any other block.
    #[inline(never)]
    pub(super) fn replaced_by_asker(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        if !self.machine.expander_ref().is_overriding(lookup.definition) {
            return Ok(None);
        }
        lookup.has_passed_replaced =
            self.machine.tree.passes_own_name(&self.machine.tree[self.machine.graph[lookup.definition].item()]);
        if lookup.has_passed_replaced {
            Ok(None)
        } else {
            self.machine.expander().replaced_attribute(lookup.definition)
        }
    }

    /// Whether an attribute of `scope` asks for its own name. That is what it replaces, and never what replaces it.
    pub(super) fn is_own_name(&self, scope: BlockId, lookup: &Lookup) -> bool {
        let Some(definition) = self.machine.graph.nodes.get(lookup.definition.0 as usize) else { return false };
        matches!(definition.role, Role::Attribute | Role::Table)
            && definition.name() == lookup.name
            && self.machine.graph[definition.env].scope == scope
    }

    #[inline]
    fn is_body_of_instance(&self, env: EnvId) -> bool {
        !self.machine.graph[env].is_top_level() && self.machine.graph[self.machine.graph[env].scope].is_root()
    }

    /// The blocks that a name in this one environment sees. The body of an instance does not see the module's.
    #[inline]
    pub(super) fn space_of_blocks(&self, env: EnvId) -> Option<Space> {
        match self.machine.graph[env].kind {
            EnvKind::Block if self.is_body_of_instance(env) => None,
            EnvKind::Block | EnvKind::File => Some(Space::Scope(self.machine.graph[env].scope)),
            EnvKind::Macro => Some(self.space_of_macro(env)),
            _ => None,
        }
    }

    /// A block ID, then a block kind.
    #[inline]
    fn blocks_at(&mut self, env: EnvId, lookup: &Lookup) -> MayWait<Option<Meaning>> {
        let scope = self.machine.graph[env].scope;
        let Some(space) = self.space_of_blocks(env) else { return Ok(None) };
        let (found, uses) = (&self.machine.graph[scope], self.machine.program.uses(lookup.name));
        let stage = found.stage;
        if found.is_leaf() || self.is_added_by_importer(env, &[Class::Id, Class::Kind], lookup.name)? {
            return Ok(None);
        }
        // An ID that is written nowhere can only be one that has been computed.
        let is_no_id = stage == Stage::Sealed
            && !uses.any(Uses::ID)
            && self.machine.graph.with_id(scope, lookup.name).next().is_none();
        if !is_no_id {
            found!(self.identifier_in(space, scope, lookup, Reach::Written)?);
        }
        match uses.any(Uses::KIND) {
            true => self.kind_in(space, lookup.name, lookup.skipped),
            false => Ok(None),
        }
    }

    fn identifier_in(
        &mut self,
        space: Space,
        scope: BlockId,
        lookup: &Lookup,
        reach: Reach,
    ) -> MayWait<Option<Meaning>> {
        let blocks = self.blocks_with_id(space, scope, lookup, None, reach)?;
        // An ID that several kinds share is still an identifier; only reading its fields is a fault.
        let block = if let [only] = blocks[..] { only } else { BlockId::NONE };
        Ok((!blocks.is_empty()).then_some(Meaning::Value(HeapValue::Identifier(lookup.name, block))))
    }

    /// A function, or an ID that a loop has yet to compute; else the name is a fault.
    #[inline(never)]
    fn last_resort(&mut self, lookup: &Lookup) -> MayWait<Meaning> {
        self.machine.spend(20)?;
        if lookup.met_itself {
            return Err(self.sees_only_itself(lookup));
        } else if let Some(function) = self.provided_to(lookup) {
            return Ok(Meaning::Value(function));
        }
        let envs: Vec<EnvId> = self.machine.graph.outward(self.machine.graph[lookup.asker].env).collect();
        for reach in [Reach::Likely, Reach::Started, Reach::Anything] {
            for &env in &envs {
                let scope = self.machine.graph[env].scope;
                let space = match self.machine.graph[env].kind {
                    EnvKind::Macro => Space::Env(env),
                    EnvKind::Block | EnvKind::File if !self.is_body_of_instance(env) => Space::Scope(scope),
                    _ => continue,
                };
                if let Some(identifier) = self.identifier_in(space, scope, lookup, reach)? {
                    return Ok(identifier);
                }
            }
        }
        let is_uncertain = |&env: &EnvId| {
            self.machine.graph[self.machine.graph[env].scope].extra.as_ref().is_some_and(|extra| extra.is_uncertain)
        };
        if self.machine.program.lacks_files || envs.iter().any(is_uncertain) {
            return Err(Stop::Failed);
        }
        Err(self.undefined(lookup))
    }
}
