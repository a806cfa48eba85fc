//! A block's children of one kind, while the layers are applied to it. Each is found by its ID without a search.

use foldhash::HashMap;

use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::NodeId;
use crate::engine::graph::{Selector, Which};

#[derive(Clone, Debug)]
pub(super) struct Child {
    pub id: Option<Sym>,
    /// There are none once it has been removed.
    pub declarations: Few<NodeId>,
    /// The fragment that added it, and the declaration that last amended it.
    pub part: u32,
    pub amended_by: Option<NodeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Siblings {
    pub all: Vec<Child>,
    /// The positions of those that are left.
    by_id: HashMap<Sym, usize>,
    without_id: Few<usize>,
}

impl Siblings {
    pub fn add(&mut self, child: Child) {
        match child.id {
            Some(id) => drop(self.by_id.insert(id, self.all.len())),
            None => self.without_id.push(self.all.len()),
        }
        self.all.push(child);
    }

    /// The positions of those with this ID, or without one, in the order that they were added.
    pub fn with_id(&self, id: Option<Sym>) -> &[usize] {
        id.map_or(&self.without_id, |id| self.by_id.get(&id).map_or(&[], std::slice::from_ref))
    }

    /// The positions of those that a selector picks, and how many it has looked at.
    pub fn picked_by(&self, selector: Selector) -> (Few<usize>, usize) {
        if let Which::Id(id) = selector.which {
            return (self.with_id(Some(id)).into(), 1);
        }
        let left = self.all.iter().enumerate().filter(|(_, child)| !child.declarations.is_empty());
        let picked = left.zip(0..).filter(|((_, child), place)| selector.picks(child.id, *place));
        (picked.map(|((position, _), _)| position).collect(), self.all.len())
    }

    /// For after a `remove` with this selector.
    pub fn forget_removed(&mut self, selector: Selector) {
        let Which::Id(id) = selector.which else {
            let all = std::mem::take(self).all;
            return all.into_iter().filter(|child| !child.declarations.is_empty()).for_each(|child| self.add(child));
        };
        if self.by_id.get(&id).is_some_and(|&position| self.all[position].declarations.is_empty()) {
            self.by_id.remove(&id);
        }
    }
}
