//! `query(selector | step | …)`.
//!
//! Each stage turns one list into another. Stages are remembered by their input, and a column that is searched often
//! gets an index, so a query in each of many blocks costs no more than its own result.

use foldhash::{HashMap, HashSet};

use super::{Evaluator, Inquiry, LARGE, push_wcl};
use crate::base::cache::Cache;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, NodeId, ShapeId};
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{Env, Graph, Role};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{ExprId, Operator, QueryId, QueryStep, Segment, Subject, Test};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Column {
    Path(ShapeId),
    Decorator(Sym, Option<Sym>),
    /// A block's ID as a symbol, or null.
    Id,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Select {
        kind: Option<Sym>,
        deep: bool,
    },
    Has(Column, bool),
    /// A value for each input; [`HeapValue::Error`] where there is none.
    Column(Column),
    Values(Column),
    /// With its operand as WCL text.
    Compare(Column, Operator, String),
    /// The inputs that have the same value as the one at this position.
    Group(Column, usize),
}

/// Entries name the node that first read their values, so that whoever uses them is known to depend on those too.
#[derive(Clone, Debug, Default)]
pub struct QueryCache {
    stages: HashMap<(List, Stage), (List, NodeId)>,
    /// The computed operands of the comparisons among those, as WCL text.
    operands: Cache<HashMap<(List, Column, Operator), Vec<String>>>,
    /// For each top level, the list of it alone.
    roots: HashMap<BlockId, List>,
}

const MOST_OPERANDS: usize = 4;

/// A stage's input.
#[derive(Clone, Copy)]
struct Rows {
    list: List,
    /// The same query gives this same list again, so it can be a key.
    is_stable: bool,
}

impl Evaluator<'_> {
    pub(super) fn query(&mut self, id: QueryId, operands: Vec<HeapValue>, asker: NodeId) -> MayWait<HeapValue> {
        let (query, mut operands) = (&self.machine.tree[id], operands.into_iter());
        let top = self.machine.graph.env_of(asker).root;
        let root = *self.machine.memo.eval.queries.roots.entry(top).or_insert_with(|| {
            let root = self.machine.heap.list([HeapValue::Block(top)]);
            self.machine.heap.pin();
            root
        });
        let mut rows = Rows { list: root, is_stable: true };
        for segment in &self.machine.tree[query.path] {
            let id = segment.id.and_then(|_| operands.next()).map(|id| self.key_of(id)).transpose()?;
            rows = self.select(rows, segment, id, asker)?;
        }
        for (position, step) in query.steps.iter().enumerate() {
            let operand = if let Test::Compare(..) = step.test { operands.next() } else { None };
            let is_last = position + 1 == query.steps.len();
            rows = self.query_step(rows, step, operand, is_last, asker).map_err(|stop| stop.at(step.span))?;
        }
        Ok(HeapValue::List(rows.list))
    }

    /// Whether all the steps keep a block. Their compared values are read where `asker` stands.
    pub(in crate::engine) fn passes_steps(
        &mut self,
        block: BlockId,
        steps: &[QueryStep],
        asker: NodeId,
    ) -> MayWait<bool> {
        let mut rows = Rows { list: self.machine.heap.list([HeapValue::Block(block)]), is_stable: false };
        for step in steps {
            let written = if let Test::Compare(_, value) = step.test { Some(value) } else { None };
            let operand = written.map(|value| self.machine.ask(value, self.machine.graph[asker].env)).transpose()?;
            rows = self.query_step(rows, step, operand, false, asker).map_err(|stop| stop.at(step.span))?;
            if self.machine.slips.unplaced.is_some() {
                self.machine.place_slip_at(step.span);
            }
        }
        Ok(!rows.list.is_empty())
    }

    /// What a step reads from a block, if that has it.
    pub(in crate::engine) fn subject_in(
        &mut self,
        block: BlockId,
        step: &QueryStep,
        asker: NodeId,
    ) -> MayWait<Option<HeapValue>> {
        let (rows, column) = (self.machine.heap.list([HeapValue::Block(block)]), self.column_of(step));
        Ok(self.read_column(rows, column, asker, true)?.pop().filter(|value| !value.is_error()))
    }

    fn column_of(&mut self, step: &QueryStep) -> Column {
        match step.subject {
            Subject::Path(names) => Column::Path(
                self.machine.heap.shape(&self.machine.tree[names].iter().map(|name| name.sym).collect::<Vec<_>>()),
            ),
            Subject::Decorator(name, argument) => Column::Decorator(name.sym, argument.map(|argument| argument.sym)),
        }
    }

    /// The result of a stage; `compute` is only called if it is not known.
    fn stage(
        &mut self,
        input: Rows,
        stage: Option<Stage>,
        compute: &dyn Fn(&mut Self) -> MayWait<Vec<HeapValue>>,
    ) -> MayWait<Rows> {
        self.machine.spend(16)?;
        let key = stage.filter(|_| input.is_stable).map(|stage| (input.list, stage));
        if let Some(&(list, reader)) = key.as_ref().and_then(|key| self.machine.memo.eval.queries.stages.get(key)) {
            self.machine.note_read(reader);
            return Ok(Rows { list, is_stable: true });
        }
        let values = compute(self)?;
        // The next query has to meet the same slip.
        let key =
            key.filter(|(_, stage)| !matches!(stage, Stage::Compare(..)) || self.machine.slips.unplaced.is_none());
        self.machine.reserve_cells(values.len())?;
        let (list, is_stable) = (self.machine.heap.list(values), key.is_some());
        if let Some(key) = key {
            // A group has read nothing but its column.
            let reader = if matches!(key.1, Stage::Group(..)) { NodeId::NONE } else { self.machine.current() };
            self.machine.heap.pin();
            self.machine.budget.other_bytes += 96;
            self.machine.memo.eval.queries.stages.insert(key, (list, reader));
        }
        Ok(Rows { list, is_stable })
    }

    fn blocks_in(&self, list: List) -> Vec<BlockId> {
        self.machine.heap[list]
            .iter()
            .filter_map(|&value| if let HeapValue::Block(block) = value { Some(block) } else { None })
            .collect()
    }

    fn select(&mut self, input: Rows, segment: &Segment, id: Option<Sym>, asker: NodeId) -> MayWait<Rows> {
        let (kind, deep) = (segment.kind.map(|kind| kind.sym), segment.deep);
        let select_all = |eval: &mut Evaluator<'_>| {
            eval.stage(input, Some(Stage::Select { kind, deep }), &|eval| eval.select_kind(input.list, kind, deep))
        };
        let Some(id) = id else { return select_all(self) };
        if kind.is_some_and(|kind| &self.machine.heap[kind] == "table") {
            return self.select_table(input, id, deep, asker);
        }
        let has_many_parents =
            kind.is_some() && input.is_stable && input.list.len >= LARGE && self.machine.settings.takes_shortcuts;
        let all = match (deep, has_many_parents) {
            (true, _) => Some(select_all(self)?),
            (false, false) => None,
            // While the document is expanded, waiting for the other children could be a needless cycle.
            (false, true) if !self.machine.graph.is_complete => {
                self.machine.without_waiting(|machine| select_all(machine.evaluator()))
            }
            (false, true) => match select_all(self) {
                Err(Stop::Failed) => None,
                all => Some(all?),
            },
        };
        let Some(all) = all else { return self.select_children(input, kind, id, asker) };
        if let Some(found) = self.look_up_equal(all, Column::Id, HeapValue::Symbol(id), asker)? {
            return Ok(found);
        }
        self.machine.spend(all.list.len())?;
        self.stage(all, None, &|eval| {
            let blocks = eval.blocks_in(all.list).into_iter();
            Ok(blocks.filter(|&block| eval.machine.graph[block].id == Some(id)).map(HeapValue::Block).collect())
        })
    }

    /// Asks each input for its children of this ID, which evaluates only the IDs that could be it.
    fn select_children(&mut self, input: Rows, kind: Option<Sym>, id: Sym, asker: NodeId) -> MayWait<Rows> {
        self.stage(input, None, &|eval| {
            let (mut batch, mut found) = (Batch::default(), Vec::new());
            for parent in eval.blocks_in(input.list) {
                let children = batch.take(eval.machine.resolver().children_with_id(parent, kind, id, asker))?;
                found.extend(children.into_iter().flatten().map(HeapValue::Block));
            }
            batch.finish().map(|()| found)
        })
    }

    fn select_kind(&mut self, parents: List, kind: Option<Sym>, deep: bool) -> MayWait<Vec<HeapValue>> {
        let want =
            kind.map_or(Want::Blocks, |kind| Want::Named(if deep { Class::DeepKind } else { Class::Kind }, kind));
        let (mut batch, mut found, mut seen) = (Batch::default(), Vec::new(), HashSet::default());
        for parent in self.blocks_in(parents) {
            let blocks = if deep {
                self.machine.resolver().descendants(parent, want, None)
            } else {
                self.machine.resolver().children(parent, want, None)
            };
            found.extend(batch.take(blocks)?.into_iter().flatten());
        }
        batch.finish()?;
        let may_repeat = deep && parents.len > 1;
        found.retain(|&block| {
            kind.is_none_or(|kind| self.machine.graph[block].kind == kind) && (!may_repeat || seen.insert(block))
        });
        if self.machine.program.lacks_files {
            return Err(crate::engine::Stop::Failed);
        }
        Ok(found.into_iter().map(HeapValue::Block).collect())
    }

    fn select_table(&mut self, input: Rows, name: Sym, deep: bool, asker: NodeId) -> MayWait<Rows> {
        let mut scopes = self.blocks_in(input.list);
        if deep {
            let inner = self.select_kind(input.list, None, true)?;
            scopes.extend(
                inner
                    .into_iter()
                    .filter_map(|value| if let HeapValue::Block(block) = value { Some(block) } else { None }),
            );
        }
        let mut tables = self.tables_in(&scopes, name)?;
        // A table of the block that the query stands in is found too, where the top level has none.
        let Env { mut scope, root, .. } = *self.machine.graph.env_of(asker);
        let is_own = |graph: &Graph, scope: BlockId| root == BlockId::ROOT || graph.root_of(scope) == root;
        while tables.is_empty() && scopes == [root] && scope != root && is_own(&self.machine.graph, scope) {
            tables = self.tables_in(&[scope], name)?;
            scope = self.machine.graph[scope].parent;
        }
        if let [only] = tables[..] {
            return Ok(Rows { list: only, is_stable: true });
        }
        let HeapValue::List(list) = self.concatenate(&tables)? else { unreachable!("lists join to a list") };
        Ok(Rows { list, is_stable: false })
    }

    fn tables_in(&mut self, scopes: &[BlockId], name: Sym) -> MayWait<Vec<List>> {
        let (mut batch, mut tables) = (Batch::default(), Vec::new());
        self.machine.spend(scopes.len() * 4)?;
        for &scope in scopes {
            let node =
                self.machine.expander().open(scope).and_then(|()| self.machine.resolver().attribute(scope, name, None));
            if let Some(node) = batch.take(node)?.flatten().filter(|&node| self.machine.graph[node].role == Role::Table)
                && let Some(HeapValue::List(rows)) = batch.take(self.machine.value(node))?
            {
                tables.push(rows);
            }
        }
        batch.finish().map(|()| tables)
    }

    fn query_step(
        &mut self,
        input: Rows,
        step: &QueryStep,
        operand: Option<HeapValue>,
        is_last: bool,
        asker: NodeId,
    ) -> MayWait<Rows> {
        let column = self.column_of(step);
        let gives_values = is_last && matches!(step.test, Test::Bare) && !matches!(column, Column::Decorator(_, None));
        match (step.test, operand) {
            (Test::Compare(operator, written), Some(operand)) => {
                if operator == Operator::Equal
                    && let Some(group) = self.look_up_equal(input, column, operand, asker)?
                {
                    return Ok(group);
                }
                let stage = self.stage_to_keep(input, column, operator, written, operand);
                self.stage(input, stage, &|eval| {
                    let mut kept = Vec::new();
                    for (position, cell) in eval.column(input, column, asker)?.range().enumerate() {
                        let value = eval.machine.heap.cells[cell];
                        eval.machine.spend(3)?;
                        if !value.is_error() && matches!(eval.binary(operator, value, operand)?, HeapValue::Bool(true))
                        {
                            kept.push(eval.machine.heap[input.list][position]);
                        }
                    }
                    Ok(kept)
                })
            }
            _ if gives_values => self.stage(input, Some(Stage::Values(column)), &|eval| {
                let values = eval.column(input, column, asker)?;
                Ok(eval.machine.heap[values].iter().copied().filter(|value| !value.is_error()).collect())
            }),
            (test, _) => {
                let wanted = !matches!(test, Test::Has(false));
                self.stage(input, Some(Stage::Has(column, wanted)), &|eval| {
                    let found = eval.read_column(input.list, column, asker, false)?;
                    Ok(eval.machine.heap[input.list]
                        .iter()
                        .zip(found)
                        .filter(|(_, found)| found.is_error() != wanted)
                        .map(|(&row, _)| row)
                        .collect())
                })
            }
        }
    }

    /// The stage of a comparison, if its result is worth keeping. A computed operand may differ in every query, so only
    /// the first few are.
    fn stage_to_keep(
        &mut self,
        input: Rows,
        column: Column,
        operator: Operator,
        written: ExprId,
        operand: HeapValue,
    ) -> Option<Stage> {
        (input.is_stable && input.list.len > 8 && self.machine.settings.takes_shortcuts).then_some(())?;
        if self.machine.literal(written).is_some() {
            return Some(Stage::Compare(
                column,
                operator,
                self.machine.sources.text(self.machine.tree[written].span).to_owned(),
            ));
        }
        let is_short = match operand {
            HeapValue::Str(text) => text.len <= 64,
            other => {
                matches!(other, HeapValue::Int(_) | HeapValue::Float(_) | HeapValue::Bool(_) | HeapValue::Symbol(_))
            }
        };
        // Whoever used the result would get the secrets of this operand.
        (is_short && self.machine.memo.reads.is_none()).then_some(())?;
        let mut text = String::new();
        push_wcl(&self.machine.heap, operand, &mut text, usize::MAX);
        let kept = self.machine.memo.eval.queries.operands.entry((input.list, column, operator)).or_default();
        if !kept.contains(&text) {
            (kept.len() < MOST_OPERANDS).then(|| kept.push(text.clone()))?;
            self.machine.budget.other_bytes += 128;
        }
        Some(Stage::Compare(column, operator, text))
    }

    /// The inputs whose value equals `wanted`, if an index can tell.
    fn look_up_equal(
        &mut self,
        input: Rows,
        column: Column,
        wanted: HeapValue,
        asker: NodeId,
    ) -> MayWait<Option<Rows>> {
        if !input.is_stable || input.list.len < LARGE {
            return Ok(None);
        }
        let values = self.column(input, column, asker)?;
        let Some(found) = self.candidates(values, None, wanted).filter(|found| found.is_complete(values)) else {
            return Ok(None);
        };
        let is_wanted = |eval: &mut Self, position: usize| eval.equal(eval.machine.heap[values][position], wanted);
        if found.first() < values.len() && !is_wanted(self, found.first())? {
            return Ok(None);
        }
        let group = self.stage(input, Some(Stage::Group(column, found.first())), &|eval| {
            let mut kept = Vec::new();
            for position in found.all() {
                eval.machine.spend(8)?;
                if is_wanted(eval, position as usize)? {
                    kept.push(eval.machine.heap[input.list][position as usize]);
                }
            }
            Ok(kept)
        });
        group.map(Some)
    }

    fn column(&mut self, input: Rows, column: Column, asker: NodeId) -> MayWait<List> {
        let read = |eval: &mut Self| eval.read_column(input.list, column, asker, true);
        self.stage(input, Some(Stage::Column(column)), &read).map(|values| values.list)
    }

    /// Each input's value in a column. Without `needs_values`, the last field is only found, not evaluated.
    fn read_column(
        &mut self,
        input: List,
        column: Column,
        asker: NodeId,
        needs_values: bool,
    ) -> MayWait<Vec<HeapValue>> {
        let path =
            if let Column::Path(shape) = column { self.machine.heap.shape_keys(shape).to_vec() } else { Vec::new() };
        self.machine.spend(input.len().saturating_mul(4 + 4 * path.len()))?;
        let (mut batch, mut values) = (Batch::default(), Vec::with_capacity(input.len()));
        for cell in input.range() {
            let found = match (column, self.machine.heap.cells[cell]) {
                (Column::Decorator(name, argument), HeapValue::Block(block)) => {
                    self.machine.schemas().decorator_of_block(block, name, argument)
                }
                (Column::Id, HeapValue::Block(block)) => {
                    Ok(Some(self.machine.graph[block].id.map_or(HeapValue::Null(None), HeapValue::Symbol)))
                }
                (Column::Decorator(..) | Column::Id, _) => Ok(None),
                (Column::Path(_), row) => self.follow(row, &path, asker, needs_values),
            };
            values.push(batch.take(found)?.flatten().unwrap_or(HeapValue::Error));
        }
        batch.finish().map(|()| values)
    }

    fn follow(
        &mut self,
        mut value: HeapValue,
        path: &[Sym],
        asker: NodeId,
        needs_value: bool,
    ) -> MayWait<Option<HeapValue>> {
        let mut known = 0;
        if path.len() > 1
            && let Some(found) = self.machine.planner_ref().path_in_output(value, &mut path.iter().copied())
        {
            (value, known) = found;
        }
        for (position, &name) in path.iter().enumerate().skip(known) {
            if position + 1 == path.len() && !needs_value {
                return Ok(self.has_field(asker, value, name)?.then_some(HeapValue::Null(None)));
            }
            let next = match (value, self.as_block(asker, value)?) {
                (HeapValue::Map(map), _) => self.machine.heap.get(map, name),
                (_, Some(_)) if name == self.machine.settings.words.id && !self.has_field(asker, value, name)? => None,
                (_, Some(block)) => self.machine.resolver().block_field(block, name)?,
                _ => None,
            };
            let Some(next) = next else { return Ok(None) };
            value = next;
        }
        Ok(Some(value))
    }

    /// Whether a map has this key or a block this field. The field is not evaluated.
    pub(in crate::engine) fn has_field(&mut self, asker: NodeId, value: HeapValue, name: Sym) -> MayWait<bool> {
        let words = self.machine.settings.words;
        match (value, self.as_block(asker, value)?) {
            (HeapValue::Map(map), _) => Ok(self.machine.heap.position(map, name).is_some()),
            (_, Some(block)) if name == words.kind || (name == words.id && self.machine.graph[block].id.is_some()) => {
                Ok(true)
            }
            (_, Some(block)) => {
                self.note_inquiry(block, Inquiry::Field(name));
                Ok(self.machine.resolver().own_field(block, name)?.is_some())
            }
            _ => Ok(false),
        }
    }
}
