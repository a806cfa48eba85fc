//! The body of an instance sets inputs and amends what its module outputs. Anything else in it is surely a mistake.

use super::Checker;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::MayWait;
use crate::engine::graph::{EnvId, EnvKind, Member, Role, Stage};
use crate::syntax::ItemKind;

impl Checker<'_, '_> {
    pub(super) fn check_instances(&mut self) {
        if !self.machine.program.has_modules() || self.machine.program.lacks_files {
            return;
        }
        for env in (0..self.machine.graph().envs().count() as u32).map(EnvId) {
            let (graph, found) = (self.machine.graph(), self.machine.graph()[env]);
            let scope = &graph[found.scope];
            if found.is_top_level() || !scope.is_root() || scope.is_aside() || scope.stage != Stage::Sealed {
                continue;
            }
            let is_validation = found.kind == EnvKind::Iteration && graph[found.origin].role != Role::For;
            for node in graph.nodes_of(env).all().map(NodeId).filter(|_| !is_validation) {
                for node in self.machine.expander_ref().with_attributes_made(node) {
                    if !self.machine.sets_input(node) {
                        self.complete(self.machine.name_span(node), env, |checker| checker.check_amends_module(node));
                    }
                }
            }
        }
    }

    fn check_amends_module(&mut self, node: NodeId) -> MayWait<()> {
        let (found, instance) = (self.machine.graph()[node], self.machine.graph().env_of(node).scope);
        let (name, id) = match found.role {
            Role::Block
                if found.is_overridden
                    || found.block() == BlockId::NONE
                    || self.machine.expander_ref().is_amending(node) =>
            {
                return Ok(());
            }
            Role::Block => (self.machine.declaration(node).kind.sym, self.machine.expander().declared_id(node)?),
            _ if found.is_attribute() && self.machine.expander().replaced_attribute(node)?.is_none() => {
                (found.name(), None)
            }
            _ => return Ok(()),
        };
        self.refuse_if_unknown(instance, name)?;
        let (program, graph) = (self.machine.program, self.machine.graph());
        let module = &program[graph[instance].module];
        let is_own = |member: &&Member| match graph[member.node].role {
            Role::Kind => {
                graph.group_of(member.node).blocks.iter().any(|&block| graph.root_of(block) != graph[found.env].root)
            }
            _ => member.node != node,
        };
        let outputs: Vec<Sym> =
            graph.outputs_of(instance).iter().filter(is_own).map(|member| member.name).take(5000).collect();
        let (file, shown) = (&program[module.roots[0]].name, self.machine.quote_name(name));
        if found.role == Role::Block && outputs.contains(&name) {
            let problem =
                Problem::new(Code::E037, HERE, format!("{file} has no {} to amend", self.block_words(name, id)));
            let blocks = graph.member(instance, name, false).map_or(&[][..], |kind| &graph.group_of(kind).blocks);
            let ids: Vec<Sym> =
                blocks.iter().filter_map(|&block| graph[block].id).filter(|&other| Some(other) != id).collect();
            let help = id.and_then(|id| self.machine.resolver().suggest_among(id, ids));
            return Err(problem
                .help("an instance cannot add blocks to its module's top level")
                .maybe_help(help)
                .into());
        }
        let mut items = module.files.iter().flat_map(|&file| &program.tree[program[file].body.items]);
        let listed: Vec<&str> = module.inputs.keys().take(12).map(|&input| &self.machine.heap()[input]).collect();
        let is_let = items.any(|item| matches!(item.kind, ItemKind::Let { name: own, .. } if own.sym == name));
        let help = match () {
            () if is_let => "it has a `let` of that name, but only one with a type is an input".to_owned(),
            () if listed.is_empty() => "it has no inputs; those are its top-level lets that have a type".to_owned(),
            () => format!(
                "its inputs are `{}`{}",
                listed.join("`, `"),
                if module.inputs.len() > listed.len() { ", …" } else { "" }
            ),
        };
        let problem =
            Problem::new(Code::E037, HERE, format!("{file} has no input {shown}, and outputs nothing of that name"))
                .help(help);
        let known = module.inputs.keys().copied().chain(outputs);
        Err(problem.maybe_help(self.machine.resolver().suggest_among(name, known).filter(|_| !is_let)).into())
    }
}
