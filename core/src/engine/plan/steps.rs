//! What a plan's code does besides expressions: it reads the names around its block, makes sure that the block has the
//! exemplar's shape, and checks its values.

use super::{Declarations, Plan, Planner, Saving};
use crate::base::text::{Sym, is_bare_id};
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{EnvId, Node, Progress, Role};
use crate::engine::schema::means_absent;
use crate::engine::scope::{Meaning, Slot};
use crate::engine::{Machine, MayWait, Stop};
use crate::load::Uses;

/// One such thing. A `local` is a position among the plan's.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// Looks a name up from where the declaration at this position stands. Unless it must be the same for all blocks,
    /// its value becomes the next local.
    Read {
        declaration: usize,
        name: Sym,
        is_callee: bool,
        expected: Expected,
        place: Option<Slot>,
    },
    /// Gives the blank at this position what its name means.
    ReadBlank {
        declaration: usize,
        blank: usize,
    },
    /// The name means nothing where the declaration stands.
    IsFree {
        declaration: usize,
        name: Sym,
    },
    /// The block's ID becomes the next local.
    OwnId,
    /// So does the ID at this position among those that are blanks.
    InnerId {
        position: usize,
    },
    /// The value shapes the block as this one has shaped the exemplar.
    Shapes {
        local: u32,
        like: HeapValue,
    },
    IsNull {
        local: u32,
        is_null: bool,
    },
    /// The value can be an ID, and differs from those since the last that `is_first`.
    Id {
        local: u32,
        is_quoted: bool,
        is_first: bool,
    },
    /// The next `skipped` steps have nothing to say of a value of this sort, and it is output.
    Usually {
        local: u32,
        is: Usual,
        skipped: u32,
    },
    /// The value fits a field: the one at this position among all those of this schema.
    Field {
        local: u32,
        schema: u32,
        position: usize,
        home: EnvId,
    },
    /// It keeps the rules among the decorators of this node.
    Rules {
        local: u32,
        of: NodeId,
    },
    /// It fits the schema that has the name of this attribute.
    AsBlocks {
        local: u32,
        attribute: NodeId,
    },
    /// It can be output as it is.
    Output {
        local: u32,
    },
    /// No value has failed.
    End,
}

/// The scalars that are known to pass the checks on a member.
#[derive(Clone, Copy, Debug)]
pub(super) enum Usual {
    Text,
    Bool,
    Float,
    IntBetween(i64, i64),
}

/// What a name must mean, for the blocks' own members to hide it, or not, as they do in the exemplar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    /// The node that it means in the exemplar. For a call, [`NodeId::NONE`] stands for a built-in.
    Same(NodeId),
    Bound,
    Defined,
    /// A kind, an ID or a built-in.
    Other,
}

/// How a plan goes on after some steps.
pub enum Outcome {
    Passes,
    /// The plan does not fit. The next one starts here, if there is one.
    Misses(Option<u32>),
}

/// The state of the plan that is running. Only one does at a time.
#[derive(Debug, Default)]
pub(super) struct Run {
    pub declarations: Declarations,
    /// Stands wherever a name is looked up from.
    pub asker: Option<NodeId>,
    plan: u16,
    /// The step that has had to wait.
    waiting: Option<u32>,
    ids: Vec<Sym>,
    /// What some names have lately meant at the top levels of files. Neighbours usually read the same ones.
    pub recent_names: [Option<(EnvId, Sym, Meaning)>; 8],
    /// What the values that differ from the exemplar's take when written, and how deep they nest.
    bytes: usize,
    depth: usize,
}

impl Planner<'_> {
    /// Gives a block its output by the first plan from this one on that fits it, and tells the steps that this saves.
    pub(super) fn run(&mut self, block: BlockId, first: u16) -> Option<usize> {
        let nodes = self.machine.graph.nodes.len();
        let (output, start) = (self.machine.output_node(block), self.begin(first));
        let value = self.machine.force_at(output, start, &[]);
        let (graph, memo) = (&mut self.machine.graph, &self.machine.memo.plan);
        let HeapValue::Map(map) = value else {
            graph[output].progress = Progress::Unset;
            return None;
        };
        // With secrets, the record of what was read needs the node.
        if output.0 as usize == nodes && graph.nodes.len() == nodes + 1 && self.machine.memo.reads.is_none() {
            graph.nodes.pop();
            graph[block].output = NodeId::NONE;
        }
        let (run, plan) = (&memo.run, &memo.plans[usize::from(memo.run.plan)]);
        debug_assert_eq!((map.shape, map.values.len), (plan.output.shape, plan.output.values.len));
        // These are upper bounds, as the exemplar's own values still count.
        let bytes = run.bytes.saturating_add(graph[plan.exemplar].output_bytes as usize);
        let depth = run.depth + usize::from(graph[plan.exemplar].output_depth);
        let found = &mut graph[block];
        (found.plan, found.output_bytes) = (run.plan, bytes.try_into().unwrap_or(u32::MAX));
        (found.first_cell, found.output_depth) = (map.values.start, depth.try_into().unwrap_or(u8::MAX));
        run.declarations[1..].iter().for_each(|&declaration| graph[declaration].set_block(block));
        let Saving { steps, bytes, turns } = plan.saving;
        self.machine.budget.other_bytes = self.machine.budget.other_bytes.saturating_add(bytes);
        self.machine.budget.charge(steps);
        let _ = self.machine.count_iterations(turns);
        Some(steps)
    }

    /// Adds a plan, provided that it gives its own exemplar the output that the general way has.
    pub(super) fn adopt(&mut self, plan: Plan) -> bool {
        let (output, number) = (self.machine.graph[plan.exemplar].output, self.machine.memo.plan.plans.len());
        let general = self.machine.graph[output];
        self.machine.memo.plan.plans.push(plan);
        let start = self.begin(number as u16);
        let planned = self.machine.force_at(output, start, &[]);
        self.machine.graph[output] = general;
        let fits = matches!(planned, HeapValue::Map(_));
        let is_same = fits && matches!(self.machine.evaluator().equal(planned, general.value), Ok(true));
        debug_assert!(
            is_same || !fits || self.machine.budget.is_exhausted,
            "a plan gives {:?}",
            [planned, general.value].map(|value| View::in_heap(&self.machine.heap, value).to_wcl())
        );
        self.machine.memo.plan.plans.truncate(number + usize::from(is_same));
        is_same
    }

    /// Makes a plan the running one, and gives its first instruction.
    fn begin(&mut self, plan: u16) -> u32 {
        let memo = &mut self.machine.memo.plan;
        (memo.run.plan, memo.run.waiting, memo.run.bytes, memo.run.depth) = (plan, None, 0, 0);
        memo.plans[usize::from(plan)].start
    }

    pub(super) fn running_plan(&self) -> usize {
        usize::from(self.machine.memo.plan.run.plan)
    }

    /// Takes the steps at these positions, for code whose locals start at `base`.
    #[inline]
    pub(in crate::engine) fn take_steps(&mut self, first: u32, end: u32, base: u32) -> MayWait<Outcome> {
        let mut position = self.machine.memo.plan.run.waiting.take().unwrap_or(first);
        while position < end {
            if let Some(skipped) = self.pass_quickly(position, base) {
                position += 1 + skipped;
                continue;
            }
            match self.passes(self.machine.memo.plan.steps[position as usize], base) {
                Ok(true) => position += 1,
                Err(Stop::Wait) => {
                    self.machine.memo.plan.run.waiting = Some(position);
                    return Err(Stop::Wait);
                }
                // After a fault, the general way finds that again and reports it.
                _ => {
                    let memo = &self.machine.memo.plan;
                    return Ok(Outcome::Misses(
                        memo.plans[usize::from(memo.run.plan)].next.map(|next| self.begin(next)),
                    ));
                }
            }
        }
        Ok(Outcome::Passes)
    }

    /// Takes a step if it is one of the everyday ones and goes as usual, and tells how many to skip.
    #[inline(always)]
    fn pass_quickly(&mut self, position: u32, base: u32) -> Option<u32> {
        let Machine { graph, memo, stacks, .. } = &mut self.machine;
        let locals = stacks.locals_from(base);
        match memo.plan.steps[position as usize] {
            Step::Usually { local, is, skipped } => {
                let bytes = match (is, locals[local as usize]) {
                    (Usual::Text, HeapValue::Str(text)) => text.len as usize,
                    (Usual::IntBetween(least, most), HeapValue::Int(number)) if (least..=most).contains(&number) => 0,
                    (Usual::Bool, HeapValue::Bool(_)) | (Usual::Float, HeapValue::Float(_)) => 0,
                    _ => return Some(0),
                };
                // The exemplar's bytes have those of a value without its text.
                memo.plan.run.bytes = memo.plan.run.bytes.saturating_add(bytes);
                Some(skipped)
            }
            Step::Shapes { local, like } => match (locals[local as usize], like) {
                (HeapValue::Int(one), HeapValue::Int(other)) => (one == other).then_some(0),
                (HeapValue::Bool(one), HeapValue::Bool(other)) => (one == other).then_some(0),
                _ => None,
            },
            Step::Read { declaration, expected, place: Some(place), .. } => {
                let node = place.node_from(graph[memo.plan.run.declarations[declaration]].env, graph)?;
                match (expected, &graph[node]) {
                    (Expected::Same(same), _) => (node == same).then_some(0),
                    (Expected::Bound, &Node { role: Role::Variable, value, .. }) => {
                        stacks.bind(value);
                        Some(0)
                    }
                    _ => None,
                }
            }
            Step::End => (!locals.iter().any(|value| value.is_error())).then_some(0),
            _ => None,
        }
    }

    #[inline(never)]
    fn passes(&mut self, step: Step, base: u32) -> MayWait<bool> {
        let (machine, locals) = (&self.machine, self.machine.stacks.locals_from(base));
        match step {
            Step::Shapes { local, like } => Ok(match (locals[local as usize], like) {
                (HeapValue::Int(one), HeapValue::Int(other)) => one == other,
                (HeapValue::Bool(one), HeapValue::Bool(other)) => one == other,
                (HeapValue::List(one), HeapValue::List(other)) => one.len == other.len,
                (HeapValue::Map(one), HeapValue::Map(other)) => machine.heap.keys(one) == machine.heap.keys(other),
                (HeapValue::Str(one), HeapValue::Str(other)) => machine.heap[one] == machine.heap[other],
                (HeapValue::Symbol(one), HeapValue::Symbol(other)) => one == other,
                (HeapValue::Block(one), HeapValue::Block(other))
                | (HeapValue::Identifier(_, one), HeapValue::Identifier(_, other)) => {
                    one == other && one != BlockId::NONE
                }
                _ => false,
            }),
            Step::IsNull { local, is_null } => Ok(matches!(locals[local as usize], HeapValue::Null(_)) == is_null),
            Step::Id { local, is_quoted, is_first } => self.is_new_id(locals[local as usize], is_quoted, is_first),
            Step::Field { local, schema, position, home } => {
                let field = machine.program.schemas[schema as usize].all_fields().nth(position).ok_or(Stop::Failed)?;
                let (value, schemas) = (locals[local as usize], self.machine.schemas());
                Ok(means_absent(value, field)
                    || (schemas.mismatch(value, &field.ty, home)?.is_none()
                        && (field.decorators.is_empty()
                            || (schemas.violations(value, field.decorators, home)?.is_empty()
                                && schemas.is_written_as_it_is(value, field, home)?))))
            }
            Step::Rules { local, of } => {
                let (value, node) = (locals[local as usize], machine.graph[of]);
                let decorators = machine.tree[node.item()].decorators;
                Ok(self.machine.schemas().violations(value, decorators, node.env)?.is_empty())
            }
            Step::AsBlocks { local, attribute } => {
                let (value, env) = (locals[local as usize], machine.graph[attribute].env);
                let Some(ty) = self.machine.schemas().type_as_blocks(attribute, value)? else { return Ok(true) };
                Ok(self.machine.schemas().mismatch(value, ty, env)?.is_none())
            }
            Step::Output { local } => {
                let value = locals[local as usize];
                let exported = self.machine.exporter().export(value)?;
                let run = &mut self.machine.memo.plan.run;
                run.bytes = run.bytes.saturating_add(exported.bytes).saturating_add(exported.copy_bytes);
                run.depth = run.depth.max(exported.depth);
                // The fields of a planned block are read from its output, in which a block would be a map.
                Ok(exported.is_just(value))
            }
            Step::Read { declaration, name, is_callee, expected, place } => {
                self.read(declaration, name, is_callee, expected, place)
            }
            Step::ReadBlank { declaration, blank } => self.read_blank(declaration, blank),
            Step::IsFree { declaration, name } => {
                let asker = self.asker_at(declaration);
                Ok(self.machine.resolver().find_name(asker, name)?.is_none())
            }
            Step::InnerId { position } => {
                let id = machine.memo.plan.forms.ids[position].0;
                let id = HeapValue::Str(self.machine.heap.str_of_name(id));
                self.machine.stacks.bind(id);
                Ok(true)
            }
            Step::OwnId => {
                let block = machine.graph[machine.current()].block();
                let id = self.machine.resolver().id_of(block);
                self.machine.stacks.bind(id);
                Ok(true)
            }
            // Where these pass, they do so quickly.
            Step::Usually { .. } | Step::End => Ok(false),
        }
    }

    fn is_new_id(&mut self, value: HeapValue, is_quoted: bool, is_first: bool) -> MayWait<bool> {
        let HeapValue::Str(text) = value else { return Ok(false) };
        let id = self.machine.intern(text)?;
        let run = &mut self.machine.memo.plan.run;
        run.ids.truncate(if is_first { 0 } else { run.ids.len() });
        // In an imported file, an ID comes before a `let` of the entry file.
        let is_new = !run.ids.contains(&id) && !self.machine.program.uses(id).any(Uses::LET);
        run.ids.push(id);
        run.bytes = run.bytes.saturating_add(text.len as usize);
        self.machine.budget.charge(run.ids.len() / 4);
        Ok(is_new && (is_quoted || is_bare_id(&self.machine.heap[text])))
    }
}
