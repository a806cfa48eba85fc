//! From a path to the text that it stands for, or to the reason why that cannot be edited.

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

/// Indents the later lines of a new `block` as its first is. No string in it spans lines.
fn with_body_indented(mut splice: Splice, block: &str) -> Splice {
    let before = splice.text.find(block).map_or("", |start| &splice.text[..start]);
    let indent = before.rsplit_once('\n').map_or("", |(_, indent)| indent);
    splice.text = splice.text.replacen(block, &block.replace('\n', &format!("\n{indent}")), 1);
    splice
}

pub(super) struct Planner<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
}

impl<'a> Planner<'_, 'a> {
    pub(super) fn plan_edit(&mut self, edit: &Edit) -> Plan {
        let target = follow_path(self.machine, &edit.path);
        let role = target.node.map(|node| self.machine.graph()[node].role);
        let is_row = matches!(edit.action, Action::SetRow(_));
        let as_text =
            self.kept_as_text(&target, &edit.action).or_else(|| self.kept_as_symbol(&target, edit.word.as_ref()?));
        match (as_text.as_ref().unwrap_or(&edit.action), target.node, target.rest) {
            (Action::Set(value), None, [PathStep::Name(name)]) => self.add_attribute(target.block, name, value),
            (Action::Set(value), Some(node), []) if role == Some(Role::Default) => {
                self.add_attribute(target.block, &self.machine.heap()[self.machine.graph()[node].name()], value)
            }
            (Action::Set(value), Some(node), []) if self.is_beaten_by_new_attribute(target.block, node) => {
                let text = assignment(&self.machine.heap()[self.machine.graph()[node].name()], value);
                self.add_item(target.block, &text, true, self.last_override(target.block))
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
            (Action::Remove, None, []) => self.remove_all(self.machine.graph()[target.block].declarations().collect()),
            (action, Some(node), rest) if role != Some(Role::Kind) => match action {
                Action::Add(_) => Err(Error::Invalid(format!("`{}` is not a block", self.machine.label(node)))),
                Action::Remove if rest.is_empty() => {
                    let definitions = self.definitions(target.block, node);
                    self.remove_all(definitions)
                }
                _ => self.edit_value(node, rest, action),
            },
            _ => Err(self.misses(&target)),
        }
    }

    /// The override of a block that applies last.
    fn last_override(&self, block: BlockId) -> Option<NodeId> {
        let overrides = self.machine.graph()[block].fragments().iter().filter(|fragment| fragment.layer.is_some());
        overrides.max_by_key(|fragment| &fragment.layer).map(|fragment| fragment.declaration)
    }

    /// Whether an attribute cannot be edited where it is, but a new one would take its place: in the block's last
    /// override, or beside the spread that gives it.
    fn is_beaten_by_new_attribute(&self, block: BlockId, node: NodeId) -> bool {
        let (graph, is_spread) = (self.machine.graph(), self.machine.is_from_spread(node));
        graph[node].role == Role::Attribute
            && self.own_item(node).is_err()
            && match self.last_override(block) {
                Some(last) => {
                    let is_in_it = graph.lineage(graph[node].env).any(|env| graph[env].origin == last);
                    self.own_item(last).is_ok() && (is_spread || !is_in_it)
                }
                None => {
                    is_spread
                        && graph[block].fragments().len() <= 1
                        && self.own_item(self.machine.spread_of(node)).is_ok()
                }
            }
    }

    /// The place of a `remove` in a block that `is_aimed` at something.
    fn removal(&self, block: BlockId, is_aimed: impl Fn(Selector) -> bool) -> Option<Span> {
        let mut all = self.machine.expander_ref().all_removals().into_iter().map(|(removal, _)| removal);
        let found =
            all.find(|removal| self.machine.graph().env_of(removal.node).scope == block && is_aimed(removal.selector));
        found.map(|removal| self.machine.name_span(removal.node))
    }

    /// The declaration to add something to that a `remove` at this place takes out. Only an override comes after it.
    fn after_removal(&self, block: BlockId, name: &str, removal: Option<Span>) -> Result<Option<NodeId>, Error> {
        let Some(span) = removal else { return Ok(None) };
        let last = self.last_override(block).filter(|&last| self.own_item(last).is_ok());
        last.map(Some)
            .ok_or_else(|| Error::Invalid(format!("`{name}` is taken out by a `remove`; edit {}", self.place(span))))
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
    fn place(&self, span: Span) -> String {
        let file = self.machine.sources().file_of(span);
        let position = file.position(file.local(span).start, Unit::Char);
        format!("{}:{}:{}", file.name, position.line + 1, position.column + 1)
    }

    pub(super) fn refusal(&self, node: NodeId, reason: &str, span: Span) -> Error {
        let subject = match self.machine.graph()[node].role {
            Role::Block | Role::Override => self.machine.block_label(self.machine.graph()[node].block()),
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
        let reason = match (self.machine.graph()[node].role, &maker) {
            (Role::External, _) => {
                return Err(Error::Invalid(format!("`{}` is an external variable", self.machine.label(node))));
            }
            (Role::Default, _) => "is a schema's default",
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
    fn definitions(&mut self, block: BlockId, node: NodeId) -> Vec<NodeId> {
        let found = self.machine.graph()[node];
        let all = |machine: &mut Machine<'_>| machine.expander().all_attributes(block, found.name());
        let mut spread = self.machine.complete(Span::default(), found.env, all).unwrap_or_default();
        spread.retain(|&other| found.role == Role::Attribute && self.machine.is_dynamic(other));
        let fragments = self.machine.graph()[block]
            .fragments()
            .iter()
            .flat_map(|fragment| self.machine.graph()[fragment.env].item_nodes());
        let is_rival = |&other: &NodeId| {
            let (other, own) = (&self.machine.graph()[other], &self.machine.graph()[node]);
            other.role == Role::Attribute && own.role == Role::Attribute && other.name() == own.name()
        };
        let replaced = self.machine.graph().with_replaced(node).chain(spread);
        let parts = self.machine.graph().declarations_of(node).into_iter().chain(replaced);
        [node]
            .into_iter()
            .chain(parts.chain(fragments.map(NodeId).filter(is_rival)).filter(|&other| other != node))
            .collect()
    }

    fn remove_all(&self, nodes: Vec<NodeId>) -> Plan {
        let extents = nodes.into_iter().map(|node| Ok(self.extent(self.own_item(node)?)));
        let mut extents = extents.collect::<Result<Vec<_>, Error>>()?;
        extents.sort_unstable();
        extents.dedup();
        // Neighbours go as one, with the blank lines between them.
        let runs = extents.chunk_by(|a, b| self.page().text[a.end as usize..b.start as usize].trim().is_empty());
        Ok(runs.map(|run| self.page().remove(run[0].to(run[run.len() - 1]))).collect())
    }

    /// Adds an item to the declaration `chosen`, or else to the first of `block` that can be edited: an attribute after
    /// the others, a block last.
    fn add_item(&self, block: BlockId, text: &str, is_attribute: bool, chosen: Option<NodeId>) -> Plan {
        let mut declarations = self.machine.graph()[block].declarations();
        let usable = self.machine.graph()[block].declarations().find(|&node| self.own_item(node).is_ok());
        let (body, braces) = match chosen.or(usable).or(declarations.next()) {
            None => (self.machine.program[FileId::ENTRY].body, None),
            Some(node) if self.machine.declaration(node).text.is_some() => {
                return Err(self.refusal(node, "is a text block, which has no body", self.machine.name_span(node)));
            }
            Some(node) => {
                self.own_item(node).map(|_| self.machine.declaration(node).body).map(|body| (body, Some(body.span)))?
            }
        };
        let items = &self.machine.tree[body.items];
        let sibling = items.iter().rfind(|item| is_attribute && matches!(item.kind, ItemKind::Attribute { .. }));
        Ok(vec![match sibling.or(items.last()) {
            Some(anchor) => self.page().insert_after(self.extent(anchor), text, sibling.is_none()),
            None => self.page().insert_first(braces, text),
        }])
    }

    fn add_attribute(&self, block: BlockId, name: &str, value: &str) -> Plan {
        for fragment in self.machine.graph()[block].fragments() {
            let removes = |edit: &graph::Patch| matches!(edit, graph::Patch::Remove(selector) if &self.machine.heap()[selector.name] == name);
            if fragment.patches.iter().any(removes) {
                let span = self.extent(&self.machine.tree[self.machine.graph()[fragment.declaration].item()]);
                return Err(self.refusal(fragment.declaration, &format!("has a macro that removes `{name}`"), span));
            }
        }
        let sym = self.machine.heap().texts.names.get(name);
        let removal = self.removal(block, |selector| sym.is_some_and(|name| selector.names_attribute(name)));
        self.add_item(block, &assignment(name, value), true, self.after_removal(block, name, removal)?)
    }

    fn append_block(&self, parent: BlockId, new: &NewBlock) -> Plan {
        let is_same = |&&child: &&BlockId| {
            let (kind, id) = (self.machine.graph()[child].kind, self.machine.graph()[child].id);
            new.identity.as_ref().is_some_and(|new| {
                new.0 == self.machine.heap()[kind] && id.is_some_and(|id| new.1 == self.machine.heap()[id])
            })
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
                let splices =
                    self.add_item(parent, &new.text, false, self.after_removal(parent, &new.kind, removal)?)?;
                Ok(splices.into_iter().map(|splice| with_body_indented(splice, &new.text)).collect())
            }
        }
    }
}
