//! The forms of what crosses a module's border, and of the maps that blocks amend.

use super::{Form, Key, Member, Scope, Share, TermId, Tracer};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::AmendedMap;
use crate::engine::graph::{EnvId, MapSource};
use crate::engine::scope::Meaning;
use crate::syntax::{Name, Suffix};

impl Tracer<'_, '_> {
    /// `net.port`, if `suffixes` lead just to a member of a module.
    pub(super) fn member_of_module(&mut self, alias: Name, suffixes: &[Suffix], scope: Scope) -> Option<TermId> {
        let sym = alias.sym;
        let path = self.machine.program.qualified(alias, suffixes).filter(|path| path.suffixes == suffixes.len())?;
        self.locals_of(scope).all(|local| local.name != sym).then_some(())?;
        let meaning = self.machine.complete(Span::default(), EnvId::ENTRY, |machine| {
            let is_hidden = machine.resolver().hides_module(scope.owner, sym)?;
            (!is_hidden).then(|| machine.resolver().member_of_module(scope.owner, alias, path)).transpose()
        });
        match meaning?? {
            Meaning::Node(node) => Some(self.node(node)),
            Meaning::Value(HeapValue::Block(block)) => Some(self.block(block)),
            Meaning::Value(value) => Some(self.implied(Form::Written, Some(value), None)),
        }
    }

    /// An export or input of an instance.
    pub(super) fn unseen_field(&mut self, block: BlockId, name: Sym) -> Option<TermId> {
        let graph = self.machine.graph();
        (graph[block].is_root() && graph.member(block, name, false).is_none()).then_some(())?;
        let field = self
            .machine
            .complete(Span::default(), EnvId::ENTRY, |machine| machine.resolver().unseen_field(block, name));
        field?.map(|node| self.node(node))
    }

    /// The attribute of an instance that gives a `let` its value.
    pub(super) fn setter_for(&mut self, node: NodeId) -> Option<TermId> {
        let setter = self.machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.schemas().setter_for(node));
        setter?.map(|setter| self.node(setter))
    }

    pub(super) fn amended_map(&mut self, node: NodeId) -> Form {
        let blocks = self
            .machine
            .complete(Span::default(), EnvId::ENTRY, |machine| machine.expander().blocks_of_amendment(node));
        let (earlier, blocks, is_list) = match blocks {
            None => return Form::Written,
            Some(AmendedMap::Whole(block)) => return Form::Same(self.block(block)),
            Some(AmendedMap::ByKey(earlier, blocks)) => (earlier, blocks, false),
            Some(AmendedMap::List(blocks)) => (None, blocks, true),
        };
        let earlier = earlier.map(|earlier| self.node(earlier));
        let mut members: Vec<Member> = earlier.map(|earlier| self.member(earlier, Share::Many)).into_iter().collect();
        for block in blocks {
            let id = self.machine.graph()[block].id.filter(|_| !is_list);
            let term = self.block(block);
            members.push(self.member(term, id.map_or(Share::Element, |id| Share::Entry(id, None))));
        }
        Form::Join(self.join(members, is_list))
    }

    /// The map that the block of this spread amends.
    pub(super) fn map_before(&mut self, spread: NodeId, source: MapSource) -> Form {
        if source.node == NodeId::NONE {
            return Form::Written;
        }
        let (whole, graph) = (self.node(source.node), self.machine.graph());
        match graph[graph.env_of(spread).scope].id {
            Some(id) => Form::Same(self.part(whole, Key::Name(id))),
            None => Form::Same(whole),
        }
    }
}
