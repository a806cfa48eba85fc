//! An `@override` or a `remove` that finds nothing to act on is nearly surely misspelt, and so is an error.

use foldhash::HashMap;

use super::Checker;
use crate::base::diagnostic::{Code, Help, Problem, Remedy};
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::{Class, Removal, Want};
use crate::engine::graph::{Fragment, Node, Role, Selector, Stage, Which};
use crate::engine::{MayWait, Stop};
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, DirectiveTarget, ItemKind};

/// The `remove` of each block that has been removed, by scope, kind and ID.
type Removed = HashMap<(BlockId, Sym, Option<Sym>), NodeId>;

impl Checker<'_, '_> {
    /// Whether a block's declaration amends it.
    pub(super) fn is_override(&self, block: BlockId, declaration: NodeId) -> bool {
        let graph = self.machine.graph();
        let is_it = |fragment: &Fragment| fragment.declaration == declaration && fragment.layer.is_some();
        graph[block].has_overrides() && graph[block].fragments().iter().any(is_it)
    }

    pub(super) fn check_amendments(&mut self, decorated: &[NodeId]) {
        if !self.machine.program.features.has_written_amendments || self.machine.program.lacks_files {
            return;
        }
        let mut removed = Removed::default();
        for (removal, nodes) in self.machine.expander_ref().all_removals() {
            let (span, env) = (self.target_of(removal).span, self.machine.graph()[removal.node].env);
            if self.machine.graph()[self.machine.graph()[env].scope].is_checked() {
                self.complete(span, env, |checker| checker.check_removal(removal, &nodes, &mut removed));
            }
        }
        for &node in decorated {
            let (found, machine) = (self.machine.graph()[node], &*self.machine);
            let scope = &machine.graph()[machine.graph()[found.env].scope];
            // One that has found the block of its ID needs no closer look.
            let is_applied = found.role == Role::Override
                && found.block() != BlockId::NONE
                && machine.graph()[found.block()].id.is_some();
            if !is_applied
                && scope.is_checked()
                && scope.stage == Stage::Sealed
                && machine.decorators_on(node, BuiltInDecorator::Override).next().is_some()
            {
                self.complete(machine.name_span(node), found.env, |checker| match found.role {
                    // A query may find nothing, and one that is marked amends a map.
                    Role::Override if found.is_overridden || checker.machine.declaration(node).query.is_some() => {
                        Ok(())
                    }
                    Role::Attribute if checker.machine.amends_map(node) => Ok(()),
                    Role::Override => checker.check_block_override(node, &removed),
                    Role::Attribute | Role::Table | Role::Let | Role::PartialLet => checker.check_value_override(node),
                    _ => Ok(()),
                });
            }
        }
    }

    fn target_of(&self, removal: Removal) -> DirectiveTarget {
        let ItemKind::Remove(targets) = &self.machine.tree[self.machine.graph()[removal.node].item()].kind else {
            unreachable!("the item is a `remove`")
        };
        targets[removal.position as usize]
    }

    fn check_removal(&mut self, removal: Removal, nodes: &[NodeId], removed: &mut Removed) -> MayWait<()> {
        let (scope, Selector { name, which }) = (self.machine.graph().env_of(removal.node).scope, removal.selector);
        for &node in nodes {
            if self.machine.graph()[node].role == Role::Block {
                removed.insert((scope, name, self.machine.expander().declared_id(node)?), removal.node);
            }
        }
        if !nodes.is_empty() {
            return if self.machine.graph().env_of(removal.node).is_top_level() {
                self.check_not_declared_again(removal, nodes)
            } else {
                Ok(())
            };
        }
        self.refuse_if_unknown(scope, name)?;
        let machine = &mut *self.machine;
        let member = machine.graph().member(scope, name, false).map(|node| machine.graph()[node].role);
        let (what, help) = match which {
            Which::Id(id) => (self.block_words(name, Some(id)), self.suggest_block(scope, name, Some(id))),
            Which::Named | Which::Table if member == Some(Role::Default) => (
                format!("{} of its own", machine.quote_name(name)),
                Some(Help::from("its value is a schema's default".to_owned())),
            ),
            Which::Index(position) => (format!("`{}[{position}]`", &machine.heap()[name]), None),
            _ => (machine.quote_name(name), self.suggest_member(scope, name)),
        };
        let message = format!("{} has no {what} to remove", self.machine.block_label(scope));
        Err(Problem::new(Code::E037, HERE, message).maybe_help(help).into())
    }

    /// At the top level, `remove` also takes what its own file declares. Who wrote both meant to replace the first.
    fn check_not_declared_again(&mut self, removal: Removal, nodes: &[NodeId]) -> MayWait<()> {
        let machine = &mut *self.machine;
        let is_whole = |node: NodeId| machine.graph()[node].role != Role::Block || !machine.declaration(node).partial;
        let is_one_thing =
            matches!(removal.selector.which, Which::Id(_)) || machine.graph()[nodes[0]].role != Role::Block;
        let own = nodes.iter().find(|&&node| machine.file_of(node) == machine.file_of(removal.node) && is_whole(node));
        match own.filter(|_| nodes.len() > 1 && is_one_thing) {
            Some(&own) => {
                Err(Problem::new(Code::E037, HERE, "this would also remove what its own file puts in that place")
                    .related(machine.name_span(own), "this one")
                    .help("amend the imported one with `@override`, or remove it in a file that this one imports")
                    .into())
            }
            None => Ok(()),
        }
    }

    fn check_block_override(&mut self, node: NodeId, removed: &Removed) -> MayWait<()> {
        let machine = &mut *self.machine;
        let (scope, kind, id) = (
            machine.graph().env_of(node).scope,
            machine.declaration(node).kind.sym,
            machine.expander().declared_id(node)?,
        );
        if machine.graph()[node].block() != BlockId::NONE {
            return if id.is_none() { self.check_only_one(scope, kind) } else { Ok(()) };
        }
        let removal = removed.get(&(scope, kind, id)).copied();
        if removal
            .is_some_and(|removal| machine.expander_ref().order_of(node) < machine.expander_ref().order_of(removal))
        {
            return Ok(());
        }
        self.refuse_if_unknown(scope, kind)?;
        let message = format!("{} has no {} to override", self.machine.block_label(scope), self.block_words(kind, id));
        let problem = Problem::new(Code::E037, HERE, message);
        Err(match removal {
            Some(removal) => problem.related(self.machine.name_span(removal), "it has been removed here"),
            None => problem
                .help("to add the block, leave `@override` out")
                .maybe_help(self.suggest_block(scope, kind, id))
                .remedy(|| Remedy::DropOverride),
        }
        .into())
    }

    fn check_only_one(&mut self, scope: BlockId, kind: Sym) -> MayWait<()> {
        let mut blocks = self.machine.resolver().children(scope, Want::Named(Class::Kind, kind), None)?;
        blocks.retain(|&block| self.machine.graph()[block].id.is_none());
        let [first, second, ..] = blocks[..] else { return Ok(()) };
        let message =
            format!("there are several `{}` blocks without an ID that this could amend", &self.machine.heap()[kind]);
        Err(Problem::new(Code::E037, HERE, message)
            .related(self.machine.block_span(first), "one of them")
            .related(self.machine.block_span(second), "another")
            .help("give them IDs; under `@list` they are still output as a list")
            .into())
    }

    fn check_value_override(&mut self, node: NodeId) -> MayWait<()> {
        let machine = &mut *self.machine;
        let (scope, name) = (machine.graph().env_of(node).scope, machine.graph()[node].name());
        let is_let = machine.resolver_ref().is_overriding_let(node);
        let is_top_level = machine.graph().env_of(node).is_top_level();
        if !is_let && (!machine.expander_ref().is_overriding(node) || (is_top_level && machine.is_dynamic(node))) {
            let message =
                "here `@override` replaces nothing: it is for a top-level attribute or plain `let`, or for a block";
            return Err(Problem::new(Code::E061, HERE, message)
                .help("to replace an attribute of a block, put `@override` on the block")
                .into());
        }
        let replaces = if is_let {
            !machine.resolver().imported_lets(node)?.is_empty()
        } else if is_top_level {
            let (others, own) = (machine.expander().all_attributes(scope, name)?, machine.file_of(node));
            others.into_iter().any(|other| {
                let file = machine.file_of(other);
                machine.graph().env_of(other).is_top_level() && machine.expander().imports(own, file)
            }) || machine.resolver().default_of(scope, name)?.is_some()
        } else {
            machine.expander().replaced_attribute(node)?.is_some()
        };
        if replaces {
            return Ok(());
        }
        let (what, label) = (if is_let { "`let`" } else { "attribute" }, machine.label(node));
        let (message, help) = match is_top_level {
            true => (
                format!("no file that this one imports has the {what} `{label}` to override"),
                self.suggest_imported(node),
            ),
            false => (
                format!("{} has no attribute `{label}` to override", machine.block_label(scope)),
                self.suggest_member(scope, name),
            ),
        };
        let problem = Problem::new(Code::E037, HERE, message).help("to add it, leave `@override` out");
        Err(problem.maybe_help(help).remedy(|| Remedy::DropOverride).into())
    }

    /// Fails silently where something that failed could have made what is missing.
    pub(super) fn refuse_if_unknown(&mut self, scope: BlockId, name: Sym) -> MayWait<()> {
        self.machine.expander().refuse_if_incomplete(scope, Want::Named(Class::Kind, name))?;
        self.machine.expander().refuse_if_incomplete(scope, Want::Named(Class::Attribute, name))?;
        if self.may_lack_items(scope) || self.machine.graph()[scope].stage != Stage::Sealed {
            Err(Stop::Failed)
        } else {
            Ok(())
        }
    }

    pub(super) fn block_words(&self, kind: Sym, id: Option<Sym>) -> String {
        let id = id.map_or("without an ID".to_owned(), |id| format!("with the ID {}", self.machine.quote_name(id)));
        format!("`{}` block {id}", &self.machine.heap()[kind])
    }

    /// The nearest ID among the blocks of this kind; where there are none, the nearest kind.
    fn suggest_block(&mut self, scope: BlockId, kind: Sym, id: Option<Sym>) -> Option<Help> {
        let graph = self.machine.graph();
        let Some(member) = graph.member(scope, kind, false).filter(|&node| graph[node].role == Role::Kind) else {
            return self.suggest_member(scope, kind);
        };
        let ids: Vec<Sym> =
            graph.group_of(member).blocks.iter().filter_map(|&block| graph[block].id).take(5000).collect();
        let listed: Vec<String> = ids.iter().take(8).map(|&id| self.machine.quote_name(id)).collect();
        let known =
            format!("the IDs there are {}{}", listed.join(", "), if ids.len() > listed.len() { ", …" } else { "" });
        id.and_then(|id| self.machine.resolver().suggest_among(id, ids)).or((!listed.is_empty()).then(|| known.into()))
    }

    fn suggest_member(&mut self, scope: BlockId, name: Sym) -> Option<Help> {
        let graph = self.machine.graph();
        let known: Vec<Sym> = graph.outputs_of(scope).iter().map(|member| member.name).take(5000).collect();
        self.machine.resolver().suggest_among(name, known)
    }

    fn suggest_imported(&mut self, node: NodeId) -> Option<Help> {
        let (machine, mut known) = (&mut *self.machine, Vec::new());
        let (own_file, name) = (machine.file_of(node), machine.graph()[node].name());
        for file in (0..machine.program.files.len() as u32).map(FileId) {
            if machine.expander().imports(own_file, file) {
                let others = machine
                    .graph()
                    .nodes_of(machine.graph().file_env(file))
                    .items()
                    .map(|other| &machine.graph()[NodeId(other)]);
                known
                    .extend(others.filter(|other| other.role == machine.graph()[node].role).map(Node::name).take(5000));
            }
        }
        machine.resolver().suggest_among(name, known)
    }
}
