//! From a path to the text that it stands for, or to the reason why that cannot be edited.

use super::layers::Nested;
use super::splice::{Page, Splice};
use super::{Action, Edit, NewBlock};
use crate::base::error::Error;
use crate::base::source::{Span, Unit};
use crate::base::text::is_name;
use crate::data::View;
use crate::data::heap::{BlockId, NodeId};
use crate::document::path::{PathEnd, PathStep, dead_end, follow_path};
use crate::engine::graph::{EnvKind, Role, Selector};
use crate::engine::{Machine, graph};
use crate::load::FileId;
use crate::syntax::{ExprKind, Item, ItemKind};

pub(super) type Plan = Result<Vec<Splice>, Error>;

/// An attribute or map entry, with its name in quotes if it needs them.
pub(super) fn assignment(name: &str, value: &str) -> String {
    format!("{} = {value}", if is_name(name) { name.to_owned() } else { View::Str(name).to_wcl() })
}

pub(super) struct Planner<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    /// The blocks on the path that give the elements of a list, where others amend a map.
    pub list_elements: Vec<BlockId>,
}

impl<'a> Planner<'_, 'a> {
    pub(super) fn plan_edit(&mut self, edit: &Edit) -> Plan {
        let target = follow_path(self.machine, &edit.path);
        let role = target.node.map(|node| self.machine.graph()[node].role);
        let is_row = matches!(edit.action, Action::SetRow(_));
        let as_text =
            self.kept_as_text(&target, &edit.action).or_else(|| self.kept_as_symbol(&target, edit.word.as_ref()?));
        match (as_text.as_ref().unwrap_or(&edit.action), target.node, target.rest) {
            (Action::Set(value), None, [PathStep::Name(name)]) if self.may_gain(target.block, name) => {
                self.add_attribute(target.block, name, value)
            }
            (Action::AddRow(new), Some(node), []) if role == Some(Role::Table) => self.append_row(node, new),
            (Action::AddRow(_), ..) if dead_end(self.machine, &target).is_none() => {
                Err(Error::Invalid("a row needs a table; name one with `--in`".to_owned()))
            }
            (
                action @ (Action::Set(_) | Action::SetRow(_) | Action::Remove),
                Some(node),
                [PathStep::Index(index), rest @ ..],
            ) if role == Some(Role::Table) && !self.is_written_list(node) && (rest.is_empty() || !is_row) => {
                self.edit_rows(node, *index, rest, action)
            }
            (Action::SetRow(_), ..) if dead_end(self.machine, &target).is_none() => {
                Err(Error::Invalid("only a written row of a table, such as `t[0]`, can be set to a row".to_owned()))
            }
            (Action::Add(new), None, []) => self.append_block(target.block, new),
            (Action::Remove, None, []) => self.remove_block(target.block),
            (action, Some(node), rest) if role != Some(Role::Kind) => match action {
                Action::Add(_) => Err(Error::Invalid(format!("`{}` is not a block", self.machine.label(node)))),
                _ => self.edit_member(target.block, node, rest, action),
            },
            _ => Err(self.misses(&target)),
        }
    }

    /// An instance has only the inputs and the output of its module.
    fn may_gain(&self, block: BlockId, name: &str) -> bool {
        !self.machine.graph()[block].is_instance() || self.removal_of_attribute(block, name).is_some()
    }

    /// The last `remove` in a block that `is_aimed` at something.
    fn removal(&self, block: BlockId, is_aimed: impl Fn(Selector) -> bool) -> Option<NodeId> {
        let graph = self.machine.graph();
        let all = self.machine.expander_ref().all_removals().into_iter().map(|(removal, _)| removal);
        let aimed = all.filter(|removal| graph.env_of(removal.node).scope == block && is_aimed(removal.selector));
        aimed.map(|removal| removal.node).max_by_key(|&node| graph.fragment_of(graph.env_of(node)).map(|it| &it.layer))
    }

    fn removal_of_attribute(&self, block: BlockId, name: &str) -> Option<NodeId> {
        let name = self.machine.heap().texts.names.get(name)?;
        self.removal(block, |selector| selector.names_attribute(name))
    }

    /// Adds what a block lacks. If a `removal` has taken it out, only an override comes after that.
    fn add_missing(&self, block: BlockId, name: &str, new: Nested, removal: Option<NodeId>) -> Plan {
        if removal.is_none() && (block == BlockId::ROOT || self.own_declaration(block).is_some()) {
            return self.add_item(block, &new, None);
        }
        let refusal = || match removal.map(|removal| self.place(self.machine.name_span(removal))) {
            Some(place) => Error::Invalid(format!("`{name}` is taken out by a `remove`; edit {place}")),
            None => self.own_item(self.machine.graph()[block].declaration).expect_err("no declaration is its own"),
        };
        let rival = removal.and_then(|removal| self.rival(removal, true));
        self.amend(block, new, rival, self.has_template(block), refusal)
    }

    /// All declarations of a partial table or `partial let`; else the node alone.
    pub(super) fn fragments(&self, node: NodeId) -> Vec<NodeId> {
        self.machine.graph().declarations_of(node)
    }

    /// Whether a table's rows are just the elements of a list that stands after its `=`.
    fn is_written_list(&self, table: NodeId) -> bool {
        let value = self.machine.evaluator_ref().table_syntax(table).value.map(|value| self.machine.tree[value].kind);
        self.fragments(table).len() == 1 && matches!(value, Some(ExprKind::List(_) | ExprKind::Comprehension(_)))
    }

    fn misses(&self, target: &PathEnd<'_>) -> Error {
        dead_end(self.machine, target).unwrap_or_else(|| match target.node.map(|kind| self.machine.label(kind)) {
            Some(kind) => {
                Error::Invalid(format!("`{kind}` is a kind of block; pick one with `{kind}#id` or `{kind}[0]`"))
            }
            None => Error::Invalid(format!(
                "{} is a block; name one of its attributes",
                self.machine.block_label(target.block)
            )),
        })
    }

    pub(super) fn page(&self) -> Page<'_> {
        Page {
            text: &self.machine.sources().files()[0].text,
            tree: self.machine.tree,
            sources: self.machine.sources(),
            base: 0,
        }
    }

    /// `file:line:column`
    pub(super) fn place(&self, span: Span) -> String {
        let file = self.machine.sources().file_of(span);
        let position = file.position(file.local(span).start, Unit::Char);
        format!("{}:{}:{}", file.name, position.line + 1, position.column + 1)
    }

    pub(super) fn refusal(&self, node: NodeId, reason: &str, span: Span) -> Error {
        let subject = match self.machine.graph()[node].role {
            Role::Block | Role::Override | Role::Copy => self.machine.block_label(self.machine.graph()[node].block()),
            _ => format!("`{}`", self.machine.label(node)),
        };
        Error::Invalid(format!("{subject} {reason}; edit {}", self.place(span)))
    }

    /// A node's item, if that is in the entry file and makes nothing but this node.
    pub(super) fn own_item(&self, node: NodeId) -> Result<&'a Item, Error> {
        let maker = self.machine.graph().lineage(self.machine.graph()[node].env).find_map(|env| {
            match self.machine.graph()[env].kind {
                EnvKind::Iteration => {
                    let header = self.machine.tree[self.machine.graph()[self.machine.graph()[env].origin].item()].span;
                    Some(format!("is made by the loop at {}", self.place(header)))
                }
                EnvKind::Macro | EnvKind::Application => Some(format!(
                    "is made by the macro `{}`",
                    &self.machine.heap()[self.machine.program.macro_at(self.machine.graph()[env].definition).name.sym]
                )),
                _ => None,
            }
        });
        let maker = self.sharing(node).filter(|_| self.machine.graph()[node].is_item()).or(maker);
        let reason = match (self.machine.graph()[node].role, &maker) {
            (Role::External, _) => {
                return Err(Error::Invalid(format!("`{}` is an external variable", self.machine.label(node))));
            }
            (Role::Default, _) => "is a schema's default",
            (Role::Let, _) if self.machine.graph().env_of(node).is_top_level() && self.sharing(node).is_some() => {
                "is no input of its module"
            }
            (_, Some(maker)) => maker,
            _ if self.machine.is_from_spread(node) => "comes from a spread",
            _ if !self.machine.graph()[node].is_item() => "is part of its block's header",
            _ if self.machine.program.file_around(self.machine.name_span(node)) != FileId::ENTRY => {
                "is in an imported file"
            }
            _ => return Ok(&self.machine.tree[self.machine.graph()[node].item()]),
        };
        Err(self.refusal(node, reason, self.machine.name_span(node)))
    }

    /// An item with its decorators.
    fn extent(&self, item: &Item) -> Span {
        self.machine.tree.with_decorators(item.span, item.decorators)
    }

    /// A member's node, with its other fragments and the attributes that it won against.
    pub(super) fn definitions(&mut self, block: BlockId, node: NodeId) -> Vec<NodeId> {
        let found = self.machine.graph()[node];
        let all = |machine: &mut Machine<'_>| machine.expander().all_attributes(block, found.name());
        let mut spread = self.machine.complete(Span::default(), found.env, all).unwrap_or_default();
        let is_unlisted = |other: NodeId| self.machine.is_dynamic(other) || self.machine.amends_map(other);
        spread.retain(|&other| found.role == Role::Attribute && is_unlisted(other));
        let fragments = self.machine.graph()[block]
            .fragments()
            .iter()
            .flat_map(|fragment| self.machine.graph().nodes_of(fragment.env).items());
        let is_rival = |&other: &NodeId| {
            let (other, own) = (&self.machine.graph()[other], &self.machine.graph()[node]);
            other.role == Role::Attribute && own.role == Role::Attribute && other.name() == own.name()
        };
        let replaced = self.machine.graph().with_replaced(node).chain(spread);
        let parts = self.machine.graph().declarations_of(node).into_iter().chain(replaced);
        // An instance may set an input that has the name of an output.
        let is_other =
            |&other: &NodeId| other != node && self.machine.sets_input(other) == self.machine.sets_input(node);
        [node].into_iter().chain(parts.chain(fragments.map(NodeId).filter(is_rival)).filter(is_other)).collect()
    }

    fn extents(&self, nodes: Vec<NodeId>) -> Result<Vec<Span>, Error> {
        let extents = nodes.into_iter().map(|node| Ok(self.extent(self.own_item(node)?)));
        let mut extents = extents.collect::<Result<Vec<_>, Error>>()?;
        extents.sort_unstable();
        extents.dedup();
        Ok(extents)
    }

    fn removed(&self, extents: &[Span]) -> Vec<Splice> {
        // Neighbours go as one, with the blank lines between them.
        let runs = extents.chunk_by(|a, b| self.page().text[a.end as usize..b.start as usize].trim().is_empty());
        runs.map(|run| self.page().remove(run[0].to(run[run.len() - 1]))).collect()
    }

    pub(super) fn remove_all(&self, nodes: Vec<NodeId>) -> Plan {
        Ok(self.removed(&self.extents(nodes)?))
    }

    /// Puts `text` in the place of the first of these items, and takes out the others.
    pub(super) fn replace_all(&self, nodes: Vec<NodeId>, text: &str) -> Plan {
        let (first, mut others) = (self.extent(self.own_item(nodes[0])?), self.extents(nodes)?);
        others.retain(|&other| other != first);
        Ok(self.removed(&others).into_iter().chain([self.page().replace(first, text)]).collect())
    }

    /// The first declaration of a block that can be edited.
    pub(super) fn own_declaration(&self, block: BlockId) -> Option<NodeId> {
        self.machine.graph()[block].declarations().find(|&node| self.own_item(node).is_ok())
    }

    /// Adds an item to the declaration `chosen`, or else to the first of `block` that can be edited: an attribute after
    /// the others, a block last.
    pub(super) fn add_item(&self, block: BlockId, new: &Nested, chosen: Option<NodeId>) -> Plan {
        let (body, braces) = match chosen.or_else(|| self.own_declaration(block)) {
            None => (self.machine.program[FileId::ENTRY].body, None),
            Some(node) if self.machine.declaration(node).text.is_some() => {
                return Err(self.refusal(node, "is a text block, which has no body", self.machine.name_span(node)));
            }
            Some(node) => (self.machine.declaration(node).body, Some(self.machine.declaration(node).body.span)),
        };
        let (items, is_attribute) = (&self.machine.tree[body.items], new.is_attribute && new.headers.is_empty());
        let sibling = items.iter().rfind(|item| is_attribute && matches!(item.kind, ItemKind::Attribute { .. }));
        Ok(vec![new.inserted(|text| match sibling.or(items.last()) {
            Some(anchor) => self.page().insert_after(self.extent(anchor), text, sibling.is_none()),
            None => self.page().insert_first(braces, text),
        })])
    }

    pub(super) fn add_attribute(&self, block: BlockId, name: &str, value: &str) -> Plan {
        for fragment in self.machine.graph()[block].fragments() {
            let removes = |edit: &graph::Patch| matches!(edit, graph::Patch::Remove(selector) if &self.machine.heap()[selector.name] == name);
            if fragment.patches.iter().any(removes) {
                let span = self.extent(&self.machine.tree[self.machine.graph()[fragment.declaration].item()]);
                return Err(self.refusal(fragment.declaration, &format!("has a macro that removes `{name}`"), span));
            }
        }
        self.add_missing(
            block,
            name,
            Nested::alone(assignment(name, value), true),
            self.removal_of_attribute(block, name),
        )
    }

    fn append_block(&self, parent: BlockId, new: &NewBlock) -> Plan {
        // In a body that amends, a block without an ID would amend its namesake.
        let own = self
            .own_declaration(parent)
            .map(|node| self.machine.graph()[parent].fragments().iter().find(|it| it.declaration == node));
        let amends =
            parent != BlockId::ROOT && own.is_none_or(|fragment| fragment.is_some_and(|it| it.layer.is_some()));
        let is_same = |&&child: &&BlockId| {
            let (kind, id) = (self.machine.graph()[child].kind, self.machine.graph()[child].id);
            new.kind == self.machine.heap()[kind]
                && match &new.identity {
                    Some((_, wanted)) => id.is_some_and(|id| *wanted == self.machine.heap()[id]),
                    None => amends && id.is_none(),
                }
        };
        match self.machine.graph().children_of(parent).iter().find(is_same) {
            Some(&old) => Err(self.refusal(
                self.machine.graph()[old].declaration,
                "is there already",
                self.machine.block_span(old),
            )),
            None => {
                let names = &self.machine.heap().texts.names;
                let (kind, id) = (names.get(&new.kind), new.identity.as_ref().and_then(|(_, id)| names.get(id)));
                let removal = self.removal(parent, |selector| {
                    kind.is_some_and(|kind| selector.names_kind(kind)) && selector.picks(id, u32::MAX)
                });
                self.add_missing(parent, &new.kind, Nested::alone(new.text.clone(), false), removal)
            }
        }
    }
}
