//! Turns values into plain data, and builds each block's part of the output tree.

use super::Exporter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::MAX_NESTING;
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::graph::{Block, Member, Progress, Role, Stage};
use crate::engine::{Batch, MayWait, Stop, too_deep};

/// What each value counts as when written, besides its text.
const VALUE_BYTES: usize = 16;

/// What a value in a list or map takes beyond that in a host's copy of the output, which shares nothing.
const COPY_BYTES: usize = 48;

/// A value without blocks, the bytes that writing it takes, and how deep it nests.
#[derive(Clone, Copy, Debug)]
pub struct Exported {
    pub value: HeapValue,
    pub bytes: usize,
    /// What a host's copy, or indented text, takes beyond `bytes`.
    pub copy_bytes: usize,
    pub depth: usize,
}

impl Exported {
    /// Whether `value`, which this was made from, has no block in it.
    #[inline]
    pub(in crate::engine) fn is_just(self, value: HeapValue) -> bool {
        match (value, self.value) {
            (HeapValue::List(one), HeapValue::List(other)) => one == other,
            (HeapValue::Map(one), HeapValue::Map(other)) => one == other,
            _ => !matches!(value, HeapValue::Block(_)),
        }
    }
}

struct Export {
    bytes: usize,
    copy_bytes: usize,
    /// How many bytes may be counted before the limit has to be looked at again.
    room: usize,
    deepest: usize,
    allows_functions: bool,
    batch: Batch,
}

impl Exporter<'_> {
    pub fn export(&mut self, value: HeapValue) -> MayWait<Exported> {
        self.export_with(value, false)
    }

    /// As [`Self::export`], but functions may stay.
    pub(in crate::engine) fn export_for_text(&mut self, value: HeapValue) -> MayWait<Exported> {
        self.export_with(value, true)
    }

    #[inline]
    fn export_with(&mut self, value: HeapValue, allows_functions: bool) -> MayWait<Exported> {
        if let Some(bytes) = scalar_bytes(value) {
            return Ok(Exported { value, bytes, copy_bytes: 0, depth: 0 });
        }
        let mut export =
            Export { bytes: 0, copy_bytes: 0, room: 4096, deepest: 0, allows_functions, batch: Batch::default() };
        let value = self.export_part(value, 0, &mut export)?.unwrap_or(value);
        export.batch.finish()?;
        Ok(Exported { value, bytes: export.bytes, copy_bytes: export.copy_bytes, depth: export.deepest })
    }

    /// The replacement for `value`, if it needs one. A shared part counts each time that it is met.
    fn export_part(&mut self, value: HeapValue, depth: usize, export: &mut Export) -> MayWait<Option<HeapValue>> {
        export.bytes = export.bytes.saturating_add(VALUE_BYTES);
        match value {
            HeapValue::Str(text) => export.bytes = export.bytes.saturating_add(text.len as usize),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => {
                export.bytes = export.bytes.saturating_add(self.machine.heap[name].len())
            }
            HeapValue::List(list) => return Ok(self.export_cells(list, depth, export)?.map(HeapValue::List)),
            HeapValue::Map(map) => {
                let keys = self.machine.heap.keys(map).iter().map(|&key| self.machine.heap[key].len());
                export.bytes = keys.fold(export.bytes, usize::saturating_add);
                return Ok(self
                    .export_cells(map.values, depth, export)?
                    .map(|values| HeapValue::Map(MapRef { values, ..map })));
            }
            HeapValue::Block(block) => return self.export_block(block, depth, export),
            _ if value.is_function() && !export.allows_functions => return Err(function_as_data()),
            _ => {}
        }
        Ok(None)
    }

    fn export_cells(&mut self, cells: List, depth: usize, export: &mut Export) -> MayWait<Option<List>> {
        if depth == MAX_NESTING {
            return Err(too_deep("values"));
        } else if export.bytes > export.room {
            self.machine.check_room(export.bytes)?;
            export.room = self.machine.room().try_into().unwrap_or(usize::MAX);
        }
        export.deepest = export.deepest.max(depth + 1);
        export.copy_bytes = export.copy_bytes.saturating_add(cells.len().saturating_mul(COPY_BYTES + depth * 2));
        self.machine.spend(cells.len() + 2)?;
        let mut copy = None;
        for (position, cell) in cells.range().enumerate() {
            if let Some(replacement) = self.export_part(self.machine.heap.cells[cell], depth + 1, export)? {
                let copy = *copy.get_or_insert_with(|| self.machine.heap.copy_list(cells));
                self.machine.heap.cells[copy.start as usize + position] = replacement;
            }
        }
        Ok(copy)
    }

    #[inline(never)]
    fn export_block(&mut self, block: BlockId, depth: usize, export: &mut Export) -> MayWait<Option<HeapValue>> {
        let node = self.machine.output_node(block);
        if self.machine.graph[node].progress == Progress::Running
            && self.machine.graph[self.machine.current()].role == Role::Output
        {
            let label = self.machine.block_label(block);
            return Err(Problem::new(Code::E041, HERE, format!("{label} would contain itself"))
                .related(self.machine.block_span(block), "the block")
                .help("read one of its fields, or give only its ID")
                .into());
        }
        let Some(output) = export.batch.take(self.machine.value(node))? else { return Ok(None) };
        let found = &self.machine.graph[block];
        export.batch.has_failed |= found.has_gaps;
        export.bytes = export.bytes.saturating_add(found.output_bytes as usize);
        export.deepest = export.deepest.max(depth + usize::from(found.output_depth));
        if export.deepest > MAX_NESTING { Err(too_deep("values")) } else { Ok(Some(output)) }
    }

    /// A block as a map of plain data. What has failed is left out.
    #[inline(never)]
    pub(in crate::engine) fn build_output(&mut self, block: BlockId) -> MayWait<HeapValue> {
        self.machine.expander().seal(block)?;
        let mut batch = Batch::default();
        self.ask_for_members(block, &mut batch)?;
        for position in 0..self.machine.graph.children_of(block).len() {
            let child = self.machine.graph.children_of(block)[position];
            batch.take(self.ask_for_output(child))?;
        }
        batch.ready()?;
        self.assemble(block, batch)
    }

    /// The output of a block whose members and children have their values. `batch` tells whether any has failed.
    #[inline(never)]
    fn assemble(&mut self, block: BlockId, mut batch: Batch) -> MayWait<HeapValue> {
        let members = self.machine.graph[block].output_members();
        self.machine.spend(8 + members.len())?;
        let (mut keys, mut values) = std::mem::take(&mut self.machine.memo.output.output_buffers);
        keys.clear();
        values.clear();
        let (mut bytes, mut depth) = (VALUE_BYTES, 0);
        for position in members {
            let member = self.machine.graph.members[position];
            if self.is_hidden(member.node) {
                continue;
            }
            bytes = bytes.saturating_add(self.machine.heap.texts.names.length(member.name));
            let value = self.machine.graph[member.node].value;
            if matches!(value, HeapValue::Null(_))
                && batch.take(self.machine.schemas().is_absent(block, member.name, member.node))? == Some(true)
            {
                continue;
            }
            if let Some(own_bytes) = scalar_bytes(value).filter(|_| self.machine.graph[member.node].role != Role::Kind)
            {
                self.machine.note_read(member.node);
                bytes = bytes.saturating_add(own_bytes);
                keys.push(member.name);
                values.push(value);
                continue;
            }
            let exported = match self.machine.graph[member.node].role {
                Role::Kind => self.export_group(member.node, &mut batch),
                _ => self.export_member(block, member),
            };
            if let Some(exported) = batch.take(exported)? {
                bytes = bytes.saturating_add(exported.bytes).saturating_add(exported.copy_bytes);
                depth = depth.max(exported.depth);
                keys.push(member.name);
                values.push(exported.value);
            }
        }
        batch.ready()?;
        if bytes > 4096 {
            self.machine.check_room(bytes)?;
        }
        let is_incomplete = self.machine.graph[block].extra.as_ref().is_some_and(|extra| !extra.failed.is_empty());
        let found = &mut self.machine.graph[block];
        (found.output_bytes, found.output_depth) = (bytes as u32, depth as u8 + 1);
        found.has_gaps = batch.has_failed || is_incomplete;
        let output = self.machine.heap.map(&keys, values.iter().copied());
        self.machine.memo.output.output_buffers = (keys, values);
        Ok(HeapValue::Map(output))
    }

    /// A sealed block without children needs no task of its own: its members are asked for, and then it is built here.
    #[inline]
    fn ask_for_output(&mut self, block: BlockId) -> MayWait<()> {
        if self.is_planned_without_node(block) {
            return Ok(());
        }
        let output = self.machine.output_node(block);
        let (graph, mut batch) = (&self.machine.graph, Batch::default());
        // With secrets, it is that task which must be seen to read them.
        let is_small = graph[block].stage == Stage::Sealed && graph[block].children.is_empty();
        if graph[output].progress == Progress::Unset && is_small && self.machine.memo.reads.is_none() {
            self.ask_for_members(block, &mut batch)?;
            batch.ready()?;
            if let Some(value) = self.machine.without_waiting(|machine| machine.exporter().assemble(block, batch)) {
                self.machine.heap.pin();
                self.machine.graph[output] = self.machine.graph[output].done(value);
            }
        }
        self.machine.value(output).map(drop)
    }

    #[inline]
    fn is_planned_without_node(&self, block: BlockId) -> bool {
        let found = &self.machine.graph[block];
        found.plan != Block::NO_PLAN && found.output == NodeId::NONE
    }

    /// That of a block which has been asked for it.
    #[inline]
    fn finished_output(&self, block: BlockId) -> HeapValue {
        let graph = &self.machine.graph;
        self.machine.planner_ref().output_of(block).unwrap_or_else(|| graph[graph[block].output].value)
    }

    #[inline]
    fn ask_for_members(&mut self, block: BlockId, batch: &mut Batch) -> MayWait<()> {
        for position in self.machine.graph[block].output_members() {
            let node = self.machine.graph.members[position].node;
            if self.machine.graph[node].progress != Progress::Done && self.machine.graph[node].role != Role::Kind {
                batch.take(self.machine.value(node))?;
            }
        }
        Ok(())
    }

    fn export_member(&mut self, block: BlockId, member: Member) -> MayWait<Exported> {
        let node = member.node;
        let value = self.machine.value(node)?;
        let exported =
            self.machine.schemas().as_written_by_schema(block, member, value).and_then(|value| self.export(value));
        match exported {
            Ok(_) | Err(Stop::Wait) => exported,
            Err(stop) => {
                let (span, env) = (self.machine.value_span(node), self.machine.graph[node].env);
                self.machine.place_exhaustion(span, env);
                self.machine.reported(Err(stop), span, env)
            }
        }
    }

    fn export_group(&mut self, node: NodeId, batch: &mut Batch) -> MayWait<Exported> {
        let mut group = self.output_group(node);
        group.is_repeated |= group.blocks.len() > 1;
        group.blocks.retain(|&mut block| !self.finished_output(block).is_error());
        let (mut bytes, mut depth) = (VALUE_BYTES, 0);
        for &block in &group.blocks {
            let found = &self.machine.graph[block];
            bytes = bytes.saturating_add(
                found.output_bytes as usize + found.id.map_or(0, |id| self.machine.heap.texts.names.length(id)),
            );
            depth = depth.max(usize::from(found.output_depth));
            batch.has_failed |= found.has_gaps;
        }
        if depth > MAX_NESTING {
            return self.machine.reported(
                Err(too_deep("values")),
                self.machine.name_span(node),
                self.machine.graph[node].env,
            );
        }
        let start = self.machine.heap.cells.len();
        self.machine.heap.cells.reserve(group.blocks.len());
        for &block in &group.blocks {
            let output = self.finished_output(block);
            self.machine.heap.cells.push(output);
        }
        let outputs = self.machine.heap.list_since(start);
        Ok(Exported { value: self.machine.resolver().shape_cells(&group, outputs), bytes, copy_bytes: 0, depth })
    }
}

/// What a value that is output as it is takes when written.
#[inline(always)]
fn scalar_bytes(value: HeapValue) -> Option<usize> {
    match value {
        HeapValue::Null(_) | HeapValue::Bool(_) | HeapValue::Int(_) | HeapValue::Float(_) => Some(VALUE_BYTES),
        HeapValue::Str(text) => Some(VALUE_BYTES + text.len as usize),
        _ => None,
    }
}

/// Room for the keys and values of the output being built.
pub type OutputBuffers = (Vec<Sym>, Vec<HeapValue>);

#[cold]
fn function_as_data() -> Stop {
    Problem::new(Code::E050, HERE, "a function is not data, and cannot be output")
        .help("call it, or keep it in a `let`")
        .into()
}
