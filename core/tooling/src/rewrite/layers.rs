//! Where to write an item so that it amends one block, and wins: in a body that is there, or in a new `@override`.

use super::lone_item;
use super::plan::{Plan, Planner};
use super::splice::Splice;
use crate::base::error::Error;
use crate::base::text::{is_id_byte, is_name};
use crate::data::View;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::lifted;
use crate::engine::graph::{Fragment, Presence};
use crate::syntax::ItemKind;

/// An item inside blocks that are yet to be written.
pub(super) struct Nested {
    /// Innermost first.
    pub headers: Vec<String>,
    pub item: String,
    pub is_attribute: bool,
}

impl Nested {
    pub fn alone(item: String, is_attribute: bool) -> Self {
        Self { headers: Vec::new(), item, is_attribute }
    }

    fn on_one_line(&self) -> String {
        self.headers.iter().fold(self.item.clone(), |inner, header| format!("{header} {{ {inner} }}"))
    }

    fn on_lines(&self, indent: &str) -> String {
        let step = if indent.contains('\t') { "\t" } else { "  " };
        // A value may have a heredoc, but no string in a new block spans lines.
        let item = match self.is_attribute {
            true => self.item.clone(),
            false => self.item.replace('\n', &format!("\n{indent}{}", step.repeat(self.headers.len()))),
        };
        self.headers.iter().zip((0..self.headers.len()).rev()).fold(item, |inner, (header, depth)| {
            let indent = indent.to_owned() + &step.repeat(depth);
            format!("{header} {{\n{indent}{step}{inner}\n{indent}}}")
        })
    }

    /// Takes as many lines as `wcl fmt` would give it, unless `insert` puts it among other items on one line.
    pub fn inserted(&self, insert: impl Fn(&str) -> Splice) -> Splice {
        let flat = insert(&self.on_one_line());
        let text = flat.text.trim_start_matches('\n');
        match text.len() < flat.text.len() || self.item.contains('\n') {
            true => insert(&self.on_lines(&text[..text.len() - text.trim_start_matches([' ', '\t']).len()])),
            false => flat,
        }
    }
}

/// A name as the kind of a block, or in a `remove`.
pub(super) fn kind_word(name: &str) -> String {
    let is_block = |text: &str| {
        lone_item(text.to_owned())
            .is_ok_and(|syntax| matches!(syntax.tree[syntax.body.items][0].kind, ItemKind::Block(_)))
    };
    let is_bare = is_name(name) && is_block(&format!("{name} {{}}")) && is_block(&format!("{name} a {{}}"));
    if is_bare { name.to_owned() } else { View::Str(name).to_wcl() }
}

fn id_word(id: &str) -> String {
    let is_bare = id.starts_with(|first: char| first.is_ascii_alphabetic()) && id.bytes().all(is_id_byte);
    if is_bare && !matches!(id, "true" | "false" | "null") { id.to_owned() } else { View::Str(id).to_wcl() }
}

/// A layer that a new item has to come after.
pub(super) struct Rival {
    layer: Box<[u32]>,
    /// How far below the block in hand its own block is.
    levels: u32,
    /// A place in that layer itself will do, as beside a spread or after a `remove`.
    yields: bool,
}

impl Rival {
    pub fn of(fragment: Option<&Fragment>, levels: u32, yields: bool) -> Option<Self> {
        Some(Self { layer: fragment?.layer.clone()?, levels, yields })
    }

    fn loses_to(&self, layer: &[u32]) -> bool {
        let layer = lifted(layer, self.levels);
        layer > self.layer || (self.yields && layer == self.layer)
    }
}

impl Planner<'_, '_> {
    /// The layer that an item stands in.
    pub(super) fn rival(&self, node: NodeId, yields: bool) -> Option<Rival> {
        let graph = self.machine.graph();
        Rival::of(graph.fragment_of(graph.env_of(node)), 0, yields)
    }

    /// Adds `new` to the nearest body in this file that amends `block` or a block around it, after the `rival`.
    /// Failing that, what `is_shared` with other blocks gets an override of its own, and the rest is refused.
    pub(super) fn amend(
        &self,
        block: BlockId,
        mut new: Nested,
        rival: Option<Rival>,
        is_shared: bool,
        refusal: impl FnOnce() -> Error,
    ) -> Plan {
        let (graph, mut rivals) = (self.machine.graph(), Vec::from_iter(rival));
        for inner in graph.upward(block).take_while(|&inner| inner != BlockId::ROOT) {
            let wins = |fragment: &&Fragment| {
                fragment.layer.as_ref().is_some_and(|layer| rivals.iter().all(|rival| rival.loses_to(layer)))
                    && self.own_item(fragment.declaration).is_ok()
            };
            if let Some(last) = graph[inner].fragments().iter().filter(wins).max_by_key(|fragment| &fragment.layer) {
                return self.add_item(inner, &new, Some(last.declaration));
            }
            match self.header_of(inner) {
                Ok(header) => new.headers.push(header),
                Err(error) => return Err(if is_shared { error } else { refusal() }),
            }
            // A later block amends the whole of a map, whatever has happened in it.
            rivals.retain(|_| graph[inner].presence != Presence::InMap);
            rivals.iter_mut().for_each(|rival| rival.levels += 1);
            rivals.extend(self.rival(graph[inner].declaration, false));
        }
        if !is_shared || new.headers.is_empty() {
            return Err(refusal());
        }
        let gap = if self.page().text.ends_with("\n\n") { "" } else { "\n" };
        Ok(vec![self.page().insert_first(None, &format!("{gap}@override\n{}", new.on_lines("")))])
    }

    /// The kind and ID by which a body that amends its parent names a block.
    fn header_of(&self, block: BlockId) -> Result<String, Error> {
        let (graph, heap) = (self.machine.graph(), self.machine.heap());
        let found = &graph[block];
        let siblings = graph.member(found.parent, found.kind, false).filter(|_| found.presence != Presence::InMap);
        let reason = match siblings.map(|kind| graph.group_of(kind)) {
            Some(_) if self.is_input(found.parent, found.kind) => "has the name of an input",
            Some(group) if found.id.is_none() && group.blocks.len() > 1 => "has no ID to tell it from the others",
            None if self.list_elements.contains(&block) => "is an element of a list",
            _ => {
                let id = found.id.map_or(String::new(), |id| format!(" {}", id_word(&heap[id])));
                return Ok(kind_word(&heap[found.kind]) + &id);
            }
        };
        let label = self.machine.block_label(block);
        Err(Error::Invalid(format!(
            "{label} {reason}, so no override can name it; edit {}",
            self.place(self.machine.block_span(block))
        )))
    }

    /// `remove [ … ]` for a block.
    pub(super) fn removal_of(&self, block: BlockId) -> String {
        let (graph, heap) = (self.machine.graph(), self.machine.heap());
        let found = &graph[block];
        let siblings =
            graph.member(found.parent, found.kind, false).map_or(&[][..], |kind| &graph.group_of(kind).blocks);
        let pick = match (found.id, siblings.iter().position(|&sibling| sibling == block)) {
            (Some(id), _) => format!("#{}", id_word(&heap[id])),
            (None, Some(position)) if siblings.len() > 1 => format!("[{position}]"),
            (None, _) => String::new(),
        };
        format!("remove [{}{pick}]", kind_word(&heap[found.kind]))
    }
}
