//! Looks a plain name up, from the innermost scope outward.

use crate::base::diagnostic::{Cause, Code, Help, Problem, Remedy};
use crate::base::few::Few;
use crate::base::source::{HERE, Span};
use crate::base::text::{Sym, abbreviate, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::builtins;
use crate::engine::expand::{Class, Reach, Space, Want};
use crate::engine::graph::{EnvId, EnvKind, Node, Role, Stage};
use crate::engine::{Machine, MayWait, Stop};
use crate::load::{FileId, Uses};
use crate::syntax::{ExprId, ExprKind, ItemId, ItemKind, Operator, SuffixKind};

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
    met_itself: bool,
}

impl Lookup {
    /// A lookup that is written in no definition.
    pub fn from_outside(name: Sym, skipped: Option<ItemId>) -> Self {
        Self { name, asker: NodeId::NONE, definition: NodeId::NONE, skipped, met_itself: false }
    }

    fn unless_itself(&mut self, found: Option<NodeId>) -> Option<NodeId> {
        self.met_itself |= found == Some(self.definition);
        found.filter(|&node| node != self.definition)
    }
}

/// Finding the nearest name is slow, and nobody reads more suggestions than this.
const MAX_SUGGESTIONS: usize = 200;
const MAX_CANDIDATES: usize = 5000;

macro_rules! found {
    ($attempt:expr) => {
        if let Some(found) = $attempt {
            return Ok(Some(found));
        }
    };
}

impl Machine<'_> {
    pub(super) fn lookup(&self, asker: NodeId, name: Sym) -> Lookup {
        let node = &self.graph[asker];
        let definition = if node.role == Role::Part { node.definition() } else { asker };
        let skipped = matches!(node.role, Role::For | Role::If | Role::Block | Role::Override).then(|| node.item());
        Lookup { name, asker, definition, skipped, met_itself: false }
    }

    /// What `name` means in the expression of `asker`.
    pub fn resolve(&mut self, asker: NodeId, name: Sym) -> MayWait<Meaning> {
        let mut lookup = self.lookup(asker, name);
        if let Some(variable) = self.substitution(&mut lookup)? {
            return Ok(Meaning::Node(variable));
        }
        match self.defined(&mut lookup)? {
            Some(meaning) => Ok(meaning),
            None => self.last_resort(&lookup),
        }
    }

    /// What `name` means in `env`, if anything. Nothing is reported.
    pub fn meaning_in(&mut self, env: EnvId, name: Sym) -> Option<Meaning> {
        let asker =
            self.graph.add_node(Node::part(env, ExprId(0), NodeId::NONE).done(crate::data::heap::HeapValue::Null));
        let found = self.complete(Span::default(), env, |machine| {
            let mut lookup = machine.lookup(asker, name);
            match machine.substitution(&mut lookup)? {
                Some(variable) => Ok(Some(Meaning::Node(variable))),
                None => machine.defined(&mut lookup),
            }
        });
        // A stand-in that is left in the graph must not pass for part of the document.
        self.graph[asker].role = Role::External;
        found.unwrap_or(Some(Meaning::Value(crate::data::heap::HeapValue::Error)))
    }

    /// The loop variable or parameter of this name, unless a `let` hides it. It wins over any attribute.
    #[inline]
    pub(super) fn substitution(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let mut env = self.graph[lookup.asker].env;
        let mut from = env;
        let (variable, binder) = loop {
            let Some((head, binder)) = self.nearest_head(from, lookup.name) else { return Ok(None) };
            if let Some(variable) = lookup.unless_itself(Some(head)) {
                break (variable, binder);
            }
            from = self.graph[binder].parent;
        };
        while self.program.uses(lookup.name).any(Uses::LET | Uses::PARTIAL_LET) {
            if self.let_at(env, lookup)?.is_some() {
                return Ok(None);
            } else if env == binder {
                break;
            }
            env = self.graph[env].parent;
            self.budget.charge(2);
        }
        Ok(Some(variable))
    }

    /// The nearest loop variable or parameter of this name, from `env` outward, and the environment that has it.
    #[inline(always)]
    pub(super) fn nearest_head(&mut self, env: EnvId, name: Sym) -> Option<(NodeId, EnvId)> {
        let mut binder = self.graph[env].binder;
        while binder != EnvId::NONE {
            let env = &self.graph[binder];
            self.budget.charge(env.heads as usize / 2);
            if let Some(head) = env.head_nodes().find(|&head| self.graph[head].name() == name) {
                return Some((head, binder));
            }
            binder = self.graph[env.parent].binder;
        }
        None
    }

    pub(super) fn defined(&mut self, lookup: &mut Lookup) -> MayWait<Option<Meaning>> {
        let mut env = self.graph[lookup.asker].env;
        let may_be_let = self.program.uses(lookup.name).any(Uses::LET | Uses::PARTIAL_LET);
        loop {
            if may_be_let {
                found!(self.let_at(env, lookup)?.map(Meaning::Node));
            }
            match self.graph[env].kind {
                EnvKind::Block => {
                    let scope = self.graph[env].scope;
                    found!(self.attribute_at(scope, lookup)?.map(Meaning::Node));
                    found!(self.blocks_at(Space::Scope(scope), scope, lookup)?);
                }
                EnvKind::Macro => found!(self.defined_in_macro(env, lookup)?),
                EnvKind::File => return self.defined_in_document(env, lookup),
                _ => {}
            }
            env = self.graph[env].parent;
            self.spend(2)?;
        }
    }

    /// What a file sees after its own lets and imports.
    fn defined_in_document(&mut self, file: EnvId, lookup: &mut Lookup) -> MayWait<Option<Meaning>> {
        found!(self.attribute_at(BlockId::ROOT, lookup)?.map(Meaning::Node));
        found!(self.graph.externals.get(&lookup.name).copied().map(Meaning::Node));
        found!(self.blocks_at(Space::Scope(BlockId::ROOT), BlockId::ROOT, lookup)?);
        Ok(if file == EnvId::ENTRY { None } else { self.let_at(EnvId::ENTRY, lookup)?.map(Meaning::Node) })
    }

    /// A macro's body sees what that body defines, and not the rest of the block that it joins.
    #[inline(never)]
    fn defined_in_macro(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<Meaning>> {
        let scope = self.graph[env].scope;
        let is_addition = self.graph[self.graph[env].parent].kind == EnvKind::Application;
        let space = if is_addition { Space::Additions(env) } else { Space::Env(env) };
        if self.program.uses(lookup.name).any(Uses::PARTIAL_LET) {
            let own = self.walk(space, Want::Named(Class::PartialLet, lookup.name), None)?.whole()?;
            if !own.is_empty() {
                found!(self.let_of_scope(scope, lookup)?.map(Meaning::Node));
            }
        }
        if self.program.features.has_amendments
            && self.is_own_name(scope, lookup)
            && self.is_overriding(lookup.definition)
        {
            found!(self.replaced_attribute(lookup.definition)?.map(Meaning::Node));
        }
        if self.program.uses(lookup.name).any(Uses::ATTRIBUTE) {
            let own = self.walk(space, Want::Named(Class::Attribute, lookup.name), lookup.skipped)?.whole()?;
            if let Some(own) = own.into_iter().find_map(|node| lookup.unless_itself(Some(node))) {
                return Ok(Some(Meaning::Node(self.attribute_at(scope, lookup)?.unwrap_or(own))));
            }
        }
        self.blocks_at(space, scope, lookup)
    }

    /// The `let` that this one environment gives the name.
    fn let_at(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        match self.graph[env].kind {
            EnvKind::Branch | EnvKind::Application => Ok(None),
            EnvKind::Block => self.let_of_scope(self.graph[env].scope, lookup),
            EnvKind::Iteration | EnvKind::Macro => self.private_let(env, lookup),
            EnvKind::File if self.program.uses(lookup.name).any(Uses::OVERRIDDEN) => {
                self.overridden_let_at(env, lookup)
            }
            EnvKind::File => self.let_of_file(env, lookup),
        }
    }

    /// A file's own `let`, a `partial let`, or one that it imports.
    #[inline]
    pub(super) fn let_of_file(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        found!(self.private_let(env, lookup)?);
        if self.program.uses(lookup.name).any(Uses::PARTIAL_LET) {
            found!(self.let_of_scope(BlockId::ROOT, lookup)?);
        }
        match self.program.definer_of(FileId(env.0), lookup.name) {
            Some(definer) => self.private_let(EnvId(definer.0), lookup),
            None => Ok(None),
        }
    }

    pub(super) fn private_let(&mut self, env: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let (range, name) = (self.graph[env].item_nodes(), lookup.name);
        let nodes = &self.graph.nodes[range.start as usize..range.end as usize];
        if nodes.len() <= 12 && nodes.iter().all(|node| node.role != Role::If) {
            let position = nodes.iter().position(|node| node.role == Role::Let && node.name() == name);
            return Ok(lookup.unless_itself(position.map(|position| NodeId(range.start + position as u32))));
        }
        if let Some(&known) = self.memo.scope.lets.get(&(env, name)) {
            return Ok(lookup.unless_itself(known));
        }
        let found = self.walk(Space::Env(env), Want::Named(Class::Let, name), lookup.skipped)?.first()?;
        if found.is_some() || lookup.skipped.is_none() {
            self.budget.other_bytes += 24;
            self.memo.scope.lets.insert((env, name), found);
        }
        Ok(lookup.unless_itself(found))
    }

    /// A `let` that has joined a block; at the top level, a `partial let`.
    fn let_of_scope(&mut self, scope: BlockId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let (name, uses) = (lookup.name, self.program.uses(lookup.name));
        let wants = [
            (Class::Let, uses.any(Uses::LET) && scope != BlockId::ROOT),
            (Class::PartialLet, uses.any(Uses::PARTIAL_LET)),
        ];
        let is_sealed = self.graph[scope].stage == Stage::Sealed;
        if is_sealed && let Some(found) = self.graph.member(scope, name, true) {
            return Ok(lookup.unless_itself(Some(found)));
        }
        for (class, _) in wants.into_iter().filter(|&(_, is_possible)| is_possible) {
            if is_sealed {
                self.refuse_if_incomplete(scope, Want::Named(class, name))?;
            } else if let Some(found) =
                self.walk(Space::Scope(scope), Want::Named(class, name), lookup.skipped)?.first()?
            {
                return Ok(lookup.unless_itself(Some(found)));
            }
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn attribute_at(&mut self, scope: BlockId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        if self.program.features.has_amendments && self.is_own_name(scope, lookup) {
            lookup.met_itself = true;
            return if self.is_overriding(lookup.definition) {
                self.replaced_attribute(lookup.definition)
            } else {
                Ok(None)
            };
        }
        let found = self.named_attribute(scope, lookup)?;
        Ok(lookup.unless_itself(found))
    }

    /// Whether an attribute of `scope` asks for its own name. That is what it replaces, and never what replaces it.
    fn is_own_name(&self, scope: BlockId, lookup: &Lookup) -> bool {
        let Some(definition) = self.graph.nodes.get(lookup.definition.0 as usize) else { return false };
        matches!(definition.role, Role::Attribute | Role::Table)
            && definition.name() == lookup.name
            && self.graph[definition.env].scope == scope
    }

    /// A block ID, then a block kind.
    #[inline]
    fn blocks_at(&mut self, space: Space, scope: BlockId, lookup: &Lookup) -> MayWait<Option<Meaning>> {
        let (found, uses) = (&self.graph[scope], self.program.uses(lookup.name));
        if found.is_leaf() {
            return Ok(None);
        }
        // An ID that is written nowhere can only be one that has been computed.
        let is_no_id = found.stage == Stage::Sealed
            && !uses.any(Uses::ID)
            && self.graph.with_id(scope, lookup.name).next().is_none();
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
        self.spend(20)?;
        let function = self.provided_function(lookup.name);
        if lookup.met_itself {
            return Err(self.sees_only_itself(lookup));
        } else if let Some(function) = function.filter(|&function| !builtins::is_addition(function)) {
            return Ok(Meaning::Value(function));
        }
        let envs: Vec<EnvId> = self.graph.outward(self.graph[lookup.asker].env).collect();
        for reach in [Reach::Likely, Reach::Started, Reach::Anything] {
            for &env in &envs {
                let scope = self.graph[env].scope;
                let space = match self.graph[env].kind {
                    EnvKind::Macro => Space::Env(env),
                    EnvKind::Block | EnvKind::File => Space::Scope(scope),
                    _ => continue,
                };
                if let Some(identifier) = self.identifier_in(space, scope, lookup, reach)? {
                    return Ok(identifier);
                }
            }
        }
        let is_uncertain =
            |&env: &EnvId| self.graph[self.graph[env].scope].extra.as_ref().is_some_and(|extra| extra.is_uncertain);
        if let Some(function) = function {
            return Ok(Meaning::Value(function));
        } else if self.program.lacks_files || envs.iter().any(is_uncertain) {
            return Err(Stop::Failed);
        }
        Err(self.undefined(lookup))
    }

    fn sees_only_itself(&mut self, lookup: &Lookup) -> Stop {
        let name = &self.heap[lookup.name];
        self.graph.nodes[lookup.definition.0 as usize].is_cyclic = true;
        Problem::new(Code::E041, HERE, format!("`{name}` depends on itself: {name} → {name}"))
            .help(format!("a definition does not see itself, and no other `{name}` is in scope"))
            .into()
    }

    fn undefined(&mut self, lookup: &Lookup) -> Stop {
        let name = abbreviate(&self.heap[lookup.name]);
        if self.program.declared_functions.contains_key(&lookup.name) {
            return self.unknown_function(lookup);
        }
        if let Some(removal) = self.place_of_removal(lookup.name) {
            let problem = Problem::new(Code::E040, HERE, format!("undefined name `{name}`"));
            return problem.related(removal, "this removes something of that name").into();
        }
        let env = self.graph[lookup.asker].env;
        let suggestion = self.suggest(lookup.name, env);
        let subtraction = || format!("if this is a subtraction, it needs spaces: `{}`", name.replace('-', " - "));
        let problem = match name.contains('-') {
            true => Problem::new(Code::E040, HERE, format!("no block has the ID `{name}`"))
                .maybe_help(suggestion.clone())
                .help(suggestion.map_or_else(subtraction, |meant| format!("{meant} Or {}", subtraction())))
                .remedy(|| Remedy::SpaceOperators),
            false => Problem::new(Code::E040, HERE, format!("undefined name `{name}`")).maybe_help(suggestion.or_else(
                || {
                    let is_let = self.program.uses(lookup.name).any(Uses::LET);
                    match self.graph[env].macro_depth > 0 {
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
        self.memo.scope.suggestions += 1;
        self.memo.scope.suggestions <= MAX_SUGGESTIONS
    }

    /// The help line for a misspelt `name`, while suggestions are worth their cost.
    pub fn suggest_among(&mut self, name: Sym, known: impl IntoIterator<Item = Sym>) -> Option<Help> {
        let known = self.may_suggest().then_some(known)?;
        did_you_mean(&self.heap[name], known.into_iter().map(|known| &self.heap[known]))
    }

    pub fn suggest(&mut self, name: Sym, env: EnvId) -> Option<Help> {
        if !self.may_suggest() {
            return None;
        }
        let visible = self.visible_names(env);
        did_you_mean(&self.heap[name], visible.into_iter().map(|known| &self.heap[known]))
    }

    /// Names in scope, as far as they are known without expanding anything.
    pub fn visible_names(&self, start: EnvId) -> Vec<Sym> {
        let mut names: Vec<Sym> = self.graph.externals.keys().copied().collect();
        for env in self.graph.outward(start).chain([EnvId::ENTRY]) {
            let found = &self.graph[env];
            let nodes = (found.first..found.item_nodes().end).map(|node| &self.graph[NodeId(node)]);

            names.extend(nodes.filter(|node| node.has_name()).map(|node| node.name()).take(MAX_CANDIDATES));
            if matches!(found.kind, EnvKind::Block | EnvKind::File) {
                let scope = &self.graph[found.scope];
                let members = &self.graph.members[scope.let_members().start..scope.output_members().end];
                names.extend(members.iter().map(|member| member.name).take(MAX_CANDIDATES));
                names.extend(
                    self.graph
                        .children_of(found.scope)
                        .iter()
                        .filter_map(|&child| self.graph[child].id)
                        .take(MAX_CANDIDATES),
                );
            }
            if found.kind == EnvKind::File {
                names.extend(self.program.imported_names(FileId(env.0)).into_keys());
            }
        }
        names
    }

    /// A host function, or else a built-in. A `declare` hides the built-in of its name.
    pub fn provided_function(&self, name: Sym) -> Option<HeapValue> {
        if self.settings.host_functions.contains(&name) {
            return Some(HeapValue::HostFunction(name));
        }
        builtins::find(&self.heap[name])
            .filter(|_| !self.program.declared_functions.contains_key(&name))
            .map(HeapValue::Builtin)
    }

    /// The lets and parameters that a call of `name` could mean, innermost first.
    pub(super) fn callee_candidates(&mut self, lookup: &mut Lookup) -> MayWait<Few<NodeId>> {
        let mut candidates = Few::new();
        let (mut env, may_be_let) = (self.graph[lookup.asker].env, self.program.uses(lookup.name).any(Uses::LET));
        while env != EnvId::NONE {
            let found = self.graph[env];
            self.spend(4 + found.heads as usize / 2)?;
            if may_be_let && let Some(binding) = self.let_at(env, lookup)?.filter(|&node| self.may_hold_function(node))
            {
                candidates.push(binding);
            }
            let heads = found.head_nodes().filter(|_| found.kind != EnvKind::Block);
            if let Some(head) = lookup.unless_itself({ heads }.find(|&head| self.graph[head].name() == lookup.name)) {
                candidates.push(head);
            }
            env = if found.kind == EnvKind::File && env != EnvId::ENTRY { EnvId::ENTRY } else { found.parent };
        }
        Ok(candidates)
    }

    /// The nearest let or parameter of the name that holds a function.
    #[inline]
    fn function_binding(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        for candidate in self.callee_candidates(lookup)? {
            if self.value(candidate)?.is_function() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The let or parameter that a call of `name` means, if it means one.
    #[cfg(feature = "editor")]
    pub fn called_binding(&mut self, asker: NodeId, name: Sym) -> MayWait<Option<NodeId>> {
        self.function_binding(&mut self.lookup(asker, name))
    }

    /// The function that a call of `name` means.
    pub fn resolve_callee(&mut self, asker: NodeId, name: Sym) -> MayWait<HeapValue> {
        let mut lookup = self.lookup(asker, name);
        if let Some(binding) = self.function_binding(&mut lookup)? {
            return Ok(self.graph[binding].value);
        }
        match self.provided_function(name) {
            Some(function) => Ok(function),
            None if lookup.met_itself && !self.program.declared_functions.contains_key(&name) => {
                Err(self.sees_only_itself(&lookup))
            }
            None => Err(self.unknown_function(&lookup)),
        }
    }

    /// Tells from its text, so that `let len = len(sorted)` is not evaluated, into a cycle, by each call of `len`.
    fn may_hold_function(&self, node: NodeId) -> bool {
        let ItemKind::Let { value, .. } = self.tree[self.graph[node].item()].kind else { return true };
        let hidden = self.provided_function(self.graph[node].name());
        let gives_data = |name: Sym, is_method: bool| {
            self.provided_function(name).is_some_and(|callee| {
                // For added built-ins this must be certain, as older documents use their names freely.
                let may_be_own = is_method || self.program.uses(name).any(Uses::LET | Uses::BOUND);
                match &self.heap[name] {
                    "reduce" => false,
                    "get" if builtins::is_addition(callee) => false,
                    _ => !(may_be_own && hidden.into_iter().chain([callee]).any(builtins::is_addition)),
                }
            })
        };
        match self.tree[value].kind {
            ExprKind::Postfix(base, suffixes) if hidden.is_some() => {
                match (self.tree[base].kind, &self.tree[suffixes]) {
                    (ExprKind::Name(name), [only]) if matches!(only.kind, SuffixKind::Call(_)) => {
                        !gives_data(name, false)
                    }
                    (_, [.., last]) => !matches!(last.kind, SuffixKind::Method(name, _) if gives_data(name.sym, true)),
                    _ => true,
                }
            }
            ExprKind::Lambda(..) | ExprKind::Name(_) | ExprKind::Paren(_) | ExprKind::Postfix(..) => true,
            ExprKind::Ternary(..) | ExprKind::If(..) | ExprKind::Scoped(..) => true,
            ExprKind::Binary(_, operands) => self.tree[operands].iter().any(|it| it.operator == Operator::Coalesce),
            _ => false,
        }
    }

    #[cold]
    fn unknown_function(&mut self, lookup: &Lookup) -> Stop {
        let name = abbreviate(&self.heap[lookup.name]);
        if let Some(&declaration) = self.program.declared_functions.get(&lookup.name) {
            return Problem::new(
                Code::E052,
                HERE,
                format!("the function `{name}` is declared, but the host has not given it"),
            )
            .related(self.tree[declaration].span, "declared here")
            .help("pass it in the option `functions`")
            .caused_by(Cause::MissingHostFunction)
            .into();
        } else if self.program.lacks_files {
            return Stop::Failed;
        }
        let may_suggest = self.may_suggest();
        let mut known = if may_suggest { self.visible_names(self.graph[lookup.asker].env) } else { Vec::new() };
        let help = if self.program.macros.contains_key(&lookup.name) {
            Some(Help::Advice(format!("`{name}` is a macro: call it as an item of its own, not in an expression")))
        } else if known.contains(&lookup.name) {
            Some(Help::Advice(format!("the `{name}` in scope is not a `let` that holds a function")))
        } else {
            known.retain(|&known| self.program.uses(known).any(Uses::LET | Uses::BOUND));
            let names = known.iter().chain(&self.settings.host_functions).map(|&known| &self.heap[known]);
            did_you_mean(&name, names.chain(builtins::all().map(|builtin| builtin.name)).take_while(|_| may_suggest))
        };
        Problem::new(Code::E052, HERE, format!("unknown function `{name}`")).maybe_help(help).into()
    }
}
