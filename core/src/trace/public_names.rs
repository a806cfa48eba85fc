//! Clears the names that only look secret.
//!
//! In `{ "${app}.yaml" = { password = password } }` a secret goes into the map, and so [`Secrets`](crate::check::Secrets)
//! doubts its key. Following the key back shows that it is made from `app` alone.

use indexmap::IndexMap;

use super::{At, Form, Key, Share, Tracer};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::Role;

/// Where a name is made.
enum Maker {
    /// It is the value of this node: an ID, or an attribute's name.
    Node(NodeId),
    /// It is the last key of this path.
    Key(At),
}

impl<'m, 'a> Tracer<'m, 'a> {
    /// A tracer for whatever prints the paths in a document's result, which is `value`.
    pub fn for_showing(machine: &'m mut Machine<'a>, value: HeapValue) -> Self {
        let mut tracer = Self::new(machine);
        if tracer.secrets.has_doubtful_names() {
            let mut makers = tracer.makers_of_names();
            let mut result = At::whole(tracer.result());
            tracer.add_makers_of_keys(&mut result, value, &mut makers);
            makers.into_iter().for_each(|(name, makers)| tracer.settle(name, &makers));
            tracer.secrecy = Default::default();
        }
        tracer
    }

    /// All that makes each doubtful ID and attribute name.
    fn makers_of_names(&mut self) -> IndexMap<Sym, Vec<Maker>> {
        let mut makers = IndexMap::<Sym, Vec<Maker>>::new();
        for id in self.machine.graph().node_ids() {
            let (machine, node) = (&*self.machine, self.machine.graph()[id]);
            let name = match node.role {
                Role::Block | Role::Override => {
                    machine.text_of(node.value).and_then(|text| machine.heap().texts.names.get(text))
                }
                _ => machine.is_dynamic(id).then(|| node.name()),
            };
            let Some(name) = name.filter(|&name| self.secrets.doubts_name(name)) else { continue };
            makers.entry(name).or_default().push(match node.role {
                Role::Attribute if machine.is_from_spread(id) => {
                    Maker::Key(At::new(self.node(self.machine.spread_of(id)), &[Key::Name(name)]))
                }
                Role::Attribute => Maker::Node(machine.spread_of(id)),
                _ => Maker::Node(id),
            });
        }
        makers
    }

    /// Adds the first place of each further doubtful key in `value`, which is output for `at`.
    fn add_makers_of_keys(&self, at: &mut At, value: HeapValue, makers: &mut IndexMap<Sym, Vec<Maker>>) {
        let heap = self.machine.heap();
        let parts = match value {
            HeapValue::List(list) => &heap[list],
            HeapValue::Map(map) => &heap[map.values],
            _ => return,
        };
        for (key, &part) in self.keys_of(value).into_iter().zip(parts) {
            at.path.push(key);
            if let Key::Name(name) = key
                && self.secrets.doubts_name(name)
            {
                makers.entry(name).or_insert_with(|| vec![Maker::Key(at.clone())]);
            }
            self.add_makers_of_keys(at, part, makers);
            at.path.pop();
        }
    }

    /// The name is taken to be public while its makers are examined, since they all have it in their values.
    fn settle(&mut self, name: Sym, makers: &[Maker]) {
        self.secrets.clear_name(name, &self.machine.heap()[name]);
        let is_public = makers.iter().all(|maker| match maker {
            &Maker::Node(node) => {
                let whole = At::whole(self.node(node));
                !self.is_secret(&whole)
            }
            Maker::Key(at) => self.has_public_key(at),
        });
        if !is_public {
            self.secrets.hide_name(&self.machine.heap()[name]);
            // Parts may have been found public on the strength of this name.
            self.secrecy = Default::default();
        }
    }

    /// Whether the last key of a path is made without a secret. When in doubt, it is not.
    fn has_public_key(&mut self, at: &At) -> bool {
        let way = self.way_back(at.clone());
        let Some(made) = way.into_iter().take_while(|earlier| earlier.path.last() == at.path.last()).last() else {
            return false;
        };
        match &*self.form(made.term) {
            Form::Join(join) if made.path.len() == 1 => {
                let share = self.giver(join, &made.path).map(|(position, _)| join.members[position].share);
                matches!(share, Some(Share::Entry(_, by)) if by.is_none_or(|by| !self.is_secret(&At::whole(by))))
            }
            Form::File(_) | Form::Variable(_) | Form::Operation(_) => !self.is_secret(&At::whole(made.term)),
            _ => false,
        }
    }
}
