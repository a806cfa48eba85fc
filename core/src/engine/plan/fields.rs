//! Fields of blocks that a plan never makes. Where an expression only reads fields of one, as `limits.cpu` and
//! `self.port` do, a map of just those stands in for it.

use super::Planner;
use super::draft::Draft;
use super::steps::Step;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Op, Source};
use crate::engine::graph::{EnvKind, Role};
use crate::engine::scope::Meaning;
use crate::load::{Own, SELF};

/// The keys of a map that stands in for a block, and where the plan has their values.
type Entries = (Vec<Sym>, Vec<Source>);

impl Draft<'_, '_> {
    /// That of a name in the code of `reader` which means these `children` of the exemplar.
    pub(super) fn source_of_children(&mut self, reader: NodeId, name: Sym, children: HeapValue) -> Option<Source> {
        // Until a block is sealed, which children it has may be a matter of its other headers.
        (self.open_headers == 0).then_some(())?;
        self.reads_ids = true;
        let is_it = |op: Op| matches!(op, Op::Name(own) | Op::Slot(own, _) | Op::Variable(own) if own == name);
        let paths = self.machine.evaluator().paths_after(reader, &is_it);
        let (keys, sources) = self.entries_at(children, &paths)?;
        Some(self.map_of(&keys, sources))
    }

    /// That of `self` in an attribute macro, if the code of `reader` needs one.
    pub(super) fn source_of_decorated(&mut self, reader: NodeId) -> Option<Option<(Sym, bool, Source)>> {
        let owns = self.machine.evaluator().owns_in(reader);
        if owns.is_empty() {
            return Some(None);
        }
        let graph = &self.machine.graph;
        let application = graph.outward(graph[reader].env).find(|&env| graph[env].kind == EnvKind::Application)?;
        let block = graph[graph[application].origin].block();
        self.is_inner_block(block).then_some(())?;
        let reads_copy = owns.iter().any(|own| matches!(own, Own::Block | Own::Has));
        let copy = if reads_copy { self.machine.expander().snapshot(application) } else { block };
        self.is_guarded(copy).then_some(())?;
        // The exemplar gives the same answers to these as any block of its shape.
        if owns.iter().all(|own| matches!(own, Own::Has | Own::Kind)) {
            return Some(None);
        }
        owns.iter().all(|own| matches!(own, Own::Block | Own::Id)).then_some(())?;
        let paths = self.machine.evaluator().paths_after(reader, &|op| matches!(op, Op::Own(Own::Block)));
        let (mut keys, mut sources) = self.entries_at(HeapValue::Block(copy), &paths)?;
        if owns.contains(&Own::Id) {
            (self.machine.graph.original_of(block) == self.exemplar).then(|| self.step(Step::OwnId))?;
            keys.push(self.machine.settings.words.id);
            sources.push(self.added());
        }
        let name = self.machine.heap.texts.names.get(SELF)?;
        Some(Some((name, false, self.map_of(&keys, sources))))
    }

    /// What the `paths` lead through first, in a block or a map of blocks.
    fn entries_at(&mut self, whole: HeapValue, paths: &[Vec<Sym>]) -> Option<Entries> {
        let (mut keys, mut sources) = (Vec::new(), Vec::new());
        for path in paths {
            let &key = path.first()?;
            if !keys.contains(&key) {
                let rests = paths.iter().filter_map(|path| Some(path.strip_prefix(&[key])?.to_vec()));
                sources.push(self.source_at(whole, key, &Vec::from_iter(rests))?);
                keys.push(key);
            }
        }
        Some((keys, sources))
    }

    fn source_at(&mut self, whole: HeapValue, key: Sym, rests: &[Vec<Sym>]) -> Option<Source> {
        let inner = match whole {
            HeapValue::Map(by_id) => self.machine.heap.get(by_id, key)?,
            HeapValue::Block(block) | HeapValue::Identifier(_, block) if self.is_guarded(block) => {
                let Meaning::Node(field) = self.ask(|machine| machine.resolver().own_field(block, key))?? else {
                    return None;
                };
                if self.machine.graph[field].role != Role::Kind {
                    return self.source(field);
                }
                // The IDs below it must be those of the exemplar.
                self.reads_ids = true;
                self.machine.force(field)
            }
            _ => return None,
        };
        let (keys, sources) = self.entries_at(inner, rests)?;
        Some(self.map_of(&keys, sources))
    }
}

impl Planner<'_> {
    /// What a block has under a name, if its plan and its output tell.
    #[inline]
    pub(in crate::engine) fn field_in_output(&self, block: BlockId, name: Sym) -> Option<Option<Meaning>> {
        let (graph, plan) = (&self.machine.graph, self.plan_of(block)?);
        match (graph.member(plan.exemplar, name, false), self.output_of(block)?) {
            (None, _) if !graph[block].is_root() => Some(None),
            (Some(member), HeapValue::Map(output)) if graph[member].role != Role::Kind => {
                self.machine.heap.get(output, name).map(|value| Some(Meaning::Value(value)))
            }
            _ => None,
        }
    }

    /// Follows a `path` through a planned block's children. It gives an attribute, and how many names led there.
    pub(in crate::engine) fn path_in_output(
        &self,
        whole: HeapValue,
        path: &mut dyn Iterator<Item = Sym>,
    ) -> Option<(HeapValue, usize)> {
        let (HeapValue::Block(block) | HeapValue::Identifier(_, block)) = whole else { return None };
        let (graph, heap) = (&self.machine.graph, &self.machine.heap);
        (block != BlockId::NONE).then_some(())?;
        let (mut model, mut output, mut path) = (self.plan_of(block)?.exemplar, self.output_of(block)?, path.zip(1..));
        while let (HeapValue::Map(fields), Some((name, taken))) = (output, path.next()) {
            let member = graph.member(model, name, false)?;
            output = heap.get(fields, name)?;
            if graph[member].role != Role::Kind {
                return Some((output, taken));
            }
            (model, output) = match (&graph.group_of(member).blocks[..], output) {
                (&[only], _) if graph[only].id.is_none() => (only, output),
                // Where none is hidden, each ID is in the place of the exemplar's.
                (all, HeapValue::Map(by_id)) if all.len() == by_id.values.len() && graph[all[0]].id.is_some() => {
                    let position = heap.position(by_id, path.next()?.0)?;
                    (all[position], heap[by_id.values][position])
                }
                _ => return None,
            };
        }
        None
    }
}
