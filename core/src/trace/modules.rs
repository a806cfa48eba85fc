//! The forms of what crosses a module's border, and of the maps that blocks amend.

use indexmap::IndexMap;

use super::{At, Form, Key, Member, Scope, Share, Source, TermId, Tracer};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::AmendedMap;
use crate::engine::graph::{EnvId, MapSource, Role};
use crate::engine::scope::Meaning;
use crate::syntax::{Name, Suffix, Type};

impl<'a> Tracer<'_, 'a> {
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
    pub fn setter_for(&mut self, node: NodeId) -> Option<NodeId> {
        self.machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.schemas().setter_for(node))?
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
        let ids: Vec<Sym> = blocks.iter().filter_map(|&block| self.machine.graph()[block].id).collect();
        let held = blocks.iter().copied().map(HeapValue::Block);
        // The value before a type adds to it.
        let mut given = match is_list {
            true => HeapValue::List(self.machine.add_list(held)),
            false => HeapValue::Map(self.machine.add_map(&ids, held)),
        };
        if let (Some(HeapValue::Map(old)), HeapValue::Map(new)) = (earlier.map(|earlier| self.value(earlier)), given) {
            let heap = self.machine.heap();
            let entries = [old, new].into_iter().flat_map(|map| heap.keys(map).iter().zip(&heap[map.values]));
            let entries: IndexMap<Sym, HeapValue> = entries.map(|(&key, &value)| (key, value)).collect();
            given =
                HeapValue::Map(self.machine.add_map(&Vec::from_iter(entries.keys().copied()), entries.into_values()));
        }
        for block in blocks {
            let id = self.machine.graph()[block].id.filter(|_| !is_list);
            let term = self.block(block);
            let member = self.member(term, id.map_or(Share::Element, |id| Share::Entry(id, None)));
            members.push(Member { fragment: Some(self.machine.graph()[block].declaration), ..member });
        }
        let join = self.join(members, is_list);
        Form::Same(self.implied(Form::Join(join), Some(given), None))
    }

    /// The map that the block of this spread amends.
    pub(super) fn map_before(&mut self, spread: NodeId, source: MapSource) -> Form {
        if source.node == NodeId::NONE {
            return Form::Same(self.implied(Form::Written, Some(HeapValue::Null(None)), None));
        }
        let (whole, graph) = (self.node(source.node), self.machine.graph());
        match graph[graph.env_of(spread).scope].id {
            Some(id) => Form::Same(self.part(whole, Key::Name(id))),
            None => Form::Same(whole),
        }
    }

    /// The type that has completed the map of such a spread.
    pub fn type_of_amended(&mut self, spread: NodeId) -> Option<&'a Type> {
        self.machine.expander_ref().map_source_of(spread)?;
        let graph = self.machine.graph();
        let block = &graph[graph.env_of(spread).scope];
        let (parent, kind, has_id) = (block.parent, block.kind, block.id.is_some());
        let is_input = graph[parent].is_instance()
            && !graph.env_of(block.declaration).is_top_level()
            && self.machine.program[graph[parent].module].inputs.contains_key(&kind);
        let ty = self
            .machine
            .complete(Span::default(), EnvId::ENTRY, |machine| machine.schemas().type_under(parent, kind, is_input));
        ty??.of_one_block(has_id)
    }

    /// Whether a node only stands for an amended map, or for a key that the amendment has left as it was.
    pub fn is_amendment(&self, node: NodeId) -> bool {
        self.machine.amends_map(node) || self.machine.expander_ref().map_source_of(node).is_some()
    }

    /// The attribute or default that gives a part of a node's value, past all amendments that leave that part alone.
    /// There is none if the node's own expression gives it.
    pub fn giver_of_part(&mut self, part: At) -> Option<NodeId> {
        let way = self.way_back(part);
        for (later, earlier) in way.iter().zip(&way[1..]) {
            match (self.source(later.term), self.source(earlier.term)) {
                (_, Source::Node(node)) if !self.is_amendment(node) => return Some(node),
                (_, Source::Block) if earlier.path.is_empty() => {
                    let HeapValue::Block(block) = self.value(earlier.term) else { break };
                    return Some(self.machine.output_node(block));
                }
                (_, Source::Node(node)) if earlier.path.is_empty() && self.machine.amends_map(node) => {
                    return Some(node);
                }
                (Source::Node(typed), Source::Expr(piece, scope)) if scope.owner != typed => {
                    let value = self.value(earlier.term);
                    let (print, reads) = (self.fingerprint(value), self.machine.evaluator().reads_of(typed));
                    return reads.into_iter().rfind(|&read| {
                        let found = self.machine.graph()[read];
                        found.role == Role::Default
                            && found.expr() == piece.expr
                            && self.fingerprint(found.value) == print
                    });
                }
                (_, Source::Expr(..)) => break,
                _ => {}
            }
        }
        None
    }
}
