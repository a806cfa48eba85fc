//! Where a plan has the values of the names in an expression. The resolver says what they mean in the exemplar.

use super::draft::Draft;
use super::steps::{Expected, Step};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Mention, Source};
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{EnvKind, Role};
use crate::engine::scope::Meaning;
use crate::load::{SELF, Uses};
use crate::syntax::{Expr, ExprKind};

impl Draft<'_, '_> {
    /// Each name in a node's code, whether it is called, and its source.
    pub(super) fn sources_of_names(&mut self, node: NodeId) -> Option<Vec<(Sym, bool, Source)>> {
        let is_in_instance = self.is_inner_block(self.machine.graph.env_of(node).root);
        self.machine.evaluator_ref().has_code(node).then_some(())?;
        let blanks = self.blanks_in(node);
        self.machine.evaluator().needs_only_names(node, is_in_instance).then_some(())?;
        let mut read = Vec::new();
        for blank in blanks {
            let Expr { kind, span } = self.machine.tree[self.machine.memo.plan.forms.blanks[blank].expr];
            if matches!(kind, ExprKind::Name(_) | ExprKind::Ref(_)) {
                self.step(Step::ReadBlank { declaration: self.way_out(node)?, blank });
                read.push(span);
            }
        }
        let (mut names, mut meanings) = (Vec::<(Sym, bool, Source)>::new(), Vec::new());
        for Mention { name, span, is_callee, .. } in self.machine.evaluator().mentions(node) {
            if read.contains(&span) || names.iter().any(|known| (known.0, known.1) == (name, is_callee)) {
                continue;
            }
            let meaning = self.meaning_of(node, name, is_callee)?;
            self.guard_givers(node, name, meaning)?;
            let is_own = |draft: &mut Self, found| draft.is_inner(found) || draft.is_own_default(node, found);
            let source = match (meaning, self.owner_of_default(node)) {
                (_, Some(block)) if &self.machine.heap[name] == SELF => self.source_of_self(node, block)?,
                (Meaning::Node(kind), _)
                    if !is_callee && self.machine.graph[kind].role == Role::Kind && self.is_inner(kind) =>
                {
                    let children = self.machine.force(kind);
                    self.source_of_children(node, name, children)?
                }
                (Meaning::Node(found), _) if found != NodeId::NONE && is_own(self, found) => {
                    self.source_of_member(node, name, found)?
                }
                (Meaning::Value(value), _) if self.may_be_inner(value) => self.source_of_children(node, name, value)?,
                _ => self.source_outside(node, name, is_callee, meaning)?,
            };
            // A local stands for a name both where it is read and where it is called.
            let meant = if let Meaning::Node(found) = meaning { found } else { node };
            let is_local = |source: Source| matches!(source, Source::Local(_));
            let mut namesakes = names.iter().zip(&meanings).filter(|(known, _)| known.0 == name);
            namesakes.all(|(known, &other)| other == meant || !(is_local(known.2) || is_local(source))).then_some(())?;
            names.push((name, is_callee, source));
            meanings.push(meant);
        }
        names.extend(self.source_of_decorated(node)?);
        Some(names)
    }

    /// Makes sure that a `let` hides nothing around the block, since each text would have its own warning for that.
    pub(super) fn check_hides_nothing(&mut self, binding: NodeId) {
        let declaration = self.way_out(binding).filter(|&declaration| self.is_written(declaration));
        let name = self.machine.graph[binding].name();
        declaration.into_iter().for_each(|declaration| self.step(Step::IsFree { declaration, name }));
    }

    /// For a call, [`NodeId::NONE`] stands for a built-in.
    fn meaning_of(&mut self, node: NodeId, name: Sym, is_callee: bool) -> Option<Meaning> {
        if !is_callee {
            return self.ask(|machine| machine.resolver().resolve(node, name));
        }
        let binding = self.ask(|machine| machine.resolver().called_binding(node, name))?;
        // One that is passed over here might hold a function in another block.
        let nearest = self.ask(|machine| machine.resolver().nearest_callee(node, name))?;
        (nearest == binding).then_some(Meaning::Node(binding.unwrap_or(NodeId::NONE)))
    }

    /// What a header needs is evaluated before its block is sealed. A name in that waits for each header which could
    /// define it, and so may be in a cycle, although the exemplar has not come to it.
    fn guard_givers(&mut self, reader: NodeId, name: Sym, meaning: Meaning) -> Option<()> {
        let is_member = matches!(meaning, Meaning::Node(found) if self.machine.graph.node(found).is_some_and(|found| {
            found.is_attribute() || found.role == Role::Default
        }));
        let scope = self.machine.graph.env_of(reader).scope;
        for position in 0..if self.open_headers > 0 { self.headers.len() } else { 0 } {
            let header = self.headers[position];
            let classes = [Class::Let, Class::Attribute, Class::Kind, Class::Id]
                .into_iter()
                .chain(is_member.then_some(Class::Dynamic));
            if header != reader && self.machine.graph.env_of(header).scope == scope && { classes }
                .any(|class| self.machine.expander().may_give(header, Want::Named(class, name)))
            {
                self.guard(header)?;
            }
        }
        Some(())
    }

    /// Whether `found` is a default of one of the exemplar's blocks around `reader`. Other blocks share its node.
    fn is_own_default(&mut self, reader: NodeId, found: NodeId) -> bool {
        let graph = &self.machine.graph;
        let around = graph.outward(graph[reader].env).take_while(|&env| self.is_inner_env(env));
        let scopes: Vec<BlockId> = around
            .map(|env| graph[env].scope)
            .filter(|&scope| graph[found].role == Role::Default && self.is_inner_block(scope))
            .collect();
        // It is no member where an override has replaced it.
        scopes.into_iter().any(|scope| {
            let name = self.machine.graph[found].name();
            self.ask(|machine| machine.resolver().default_of(scope, name)) == Some(Some(found))
        })
    }

    /// Whether a value that a name means is an ID or a kind which the exemplar may have.
    fn may_be_inner(&self, value: HeapValue) -> bool {
        match value {
            HeapValue::Identifier(_, block) => block == BlockId::NONE || self.is_inner_block(block),
            _ => !value.is_function(),
        }
    }

    fn source_of_member(&mut self, reader: NodeId, name: Sym, member: NodeId) -> Option<Source> {
        let env = self.machine.graph[reader].env;
        let has_variable_around = self.machine.resolver().nearest_head(env, name).is_some();
        let (graph, uses) = (&self.machine.graph, self.machine.program.uses(name));
        let is_let = uses.any(Uses::LET | Uses::PARTIAL_LET) || graph.variable(name).is_some();
        let is_doubtful = match graph[member].role {
            // Whether that is a slip depends on the value of the `let`.
            Role::Default => is_let,
            Role::Let | Role::Variable | Role::Parameter => false,
            // A variable further out would win, if no `let` hid it. Only a `let` or a parameter can be called.
            _ => graph[member].value.is_function() || (is_let && has_variable_around),
        };
        // `name = name` keeps what it replaces only where nothing further out has the name.
        let found = &self.machine.graph[reader];
        let is_passed_on = found.role == Role::Attribute
            && found.name() == name
            && !matches!(self.machine.graph[member].role, Role::Let | Role::Variable | Role::Parameter)
            && (self.machine.sets_input(reader) || self.machine.tree.passes_own_name(&self.machine.tree[found.item()]));
        // Before the seal, a spread does not see what its own fragment spreads, and a header not what its body writes.
        let is_header = matches!(found.role, Role::Spread | Role::For | Role::If | Role::Block | Role::Override);
        if is_doubtful || is_passed_on || (is_header && self.machine.is_dynamic(member)) {
            None
        } else {
            self.source(member)
        }
    }

    /// For a computed default, a map of the fields that it reads.
    fn source_of_self(&mut self, default: NodeId, block: BlockId) -> Option<Source> {
        let (written, is_whole) = self.machine.schemas_ref().fields_read_by(Some(self.machine.graph[default].expr()));
        let (mut names, mut sources) = (Vec::new(), Vec::new());
        for name in written {
            if !names.contains(&name) {
                let member = self.machine.graph.member(block, name, false).filter(|_| !is_whole)?;
                sources.push(self.source(member)?);
                names.push(name);
            }
        }
        (!names.is_empty()).then(|| self.map_of(&names, sources))
    }

    /// The position of the declaration from which a lookup for `node` goes on once it has left the exemplar. There is
    /// none where it goes on in a macro's file or in a base, which are the same for every block.
    pub(super) fn way_out(&self, node: NodeId) -> Option<usize> {
        let graph = &self.machine.graph;
        let inner = graph.outward(graph[node].env).take_while(|&env| self.is_inner_env(env)).last();
        let last = match (inner, graph[node].role) {
            (Some(env), _) if graph[env].kind == EnvKind::Block => env,
            (None, Role::Parameter | Role::Inline) => self.holder(node),
            (None, Role::Part) => return self.declarations.iter().position(|&own| graph[own].env == graph[node].env),
            _ => return None,
        };
        self.declarations.iter().position(|&own| graph.text_of(own) == graph.text_of(graph[last].origin))
    }

    fn source_outside(&mut self, node: NodeId, name: Sym, is_callee: bool, meaning: Meaning) -> Option<Source> {
        let value = match meaning {
            Meaning::Node(NodeId::NONE) => {
                let module = self.machine.graph.module_of(self.machine.graph[node].env);
                Source::Constant(self.machine.resolver_ref().provided_function(name, module)?)
            }
            Meaning::Node(found) => self.constant(found)?,
            Meaning::Value(value) => Source::Constant(value),
        };
        let sort = match meaning {
            Meaning::Node(NodeId::NONE) => Expected::Same(NodeId::NONE),
            _ => self.machine.planner().sort_of(meaning),
        };
        self.reads_ids |= sort == Expected::Other;
        let Some(declaration) = self.way_out(node) else { return Some(value) };
        if let Some(&known) = self.reads.get(&(declaration, name, is_callee)) {
            return Some(known);
        }
        let asker = self.machine.planner().asker_at(declaration);
        let (expected, place) = match meaning {
            Meaning::Node(found) if found != NodeId::NONE => {
                let (graph, env) = (&self.machine.graph, &self.machine.graph[self.holder(found)]);
                // Blocks of one form may each have a `let` of their own file.
                let is_shared = env.loop_depth + env.macro_depth == 0
                    && graph[env.scope].is_root()
                    && (is_callee || !self.is_written(declaration));
                let place = self
                    .machine
                    .resolver_ref()
                    .slot_of(asker, found)
                    .filter(|_| !is_callee && !self.is_written(declaration));
                (if is_shared { Expected::Same(found) } else { sort }, place)
            }
            _ => (sort, None),
        };
        self.step(Step::Read { declaration, name, is_callee, expected, place });
        let source = if let Expected::Same(_) = expected { value } else { self.added() };
        self.reads.insert((declaration, name, is_callee), source);
        Some(source)
    }
}
