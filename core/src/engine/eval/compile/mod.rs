//! Compiles a node's expression, once for all nodes of that item.

mod calls;
mod comprehensions;
mod invariants;
mod lambdas;
mod plan;
mod probe;
mod routine;
mod searches;
mod shortcuts;
mod slices;

use std::collections::HashMap;

use crate::engine::graph::EnvId;
use crate::engine::schema::default_of_let;
use crate::load::ModuleId;
use crate::load::Qualified;
use foldhash::fast::FixedState;

pub use plan::{Line, Source};
pub use probe::{Inquiries, Inquiry, Piece, Probe, Probes};
pub use routine::{Routine, RoutineBody};
pub use searches::{Gate, Trial};
pub use slices::{Inlined, Origin};

use super::Evaluator;
use super::bytecode::{Chunk, Mention, Op, Relation};
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{EnvKind, Role};
use crate::engine::schema::missing_input;
use crate::load::{Own, Uses};
use crate::syntax::{
    Arm, BuiltInDecorator, Collection, Entry, ExprId, ExprKind, Id, IdValue, ItemKind, Key, Local, Name, Operand,
    Operator, Part, QueryId, Seq, Test, Tree,
};

impl Evaluator<'_> {
    #[inline]
    pub(super) fn chunk_of(&mut self, node: NodeId) -> Chunk {
        let known = match self.own_expr(node) {
            None => self.machine.code.of_item.get(self.machine.graph[node].item().0 as usize),
            Some(expr) => self.machine.code.of_expr.get(&expr),
        };
        match known {
            Some(&number) if number > 0 => self.machine.code.chunks[number as usize - 1],
            _ => self.compile_in_place(node),
        }
    }

    /// The expression that a node's code is kept under, if it is not kept under an item. A spread leaves its item to
    /// the attributes that it makes.
    #[inline(always)]
    fn own_expr(&self, node: NodeId) -> Option<ExprId> {
        match &self.machine.graph[node] {
            found if found.role == Role::Spread => self.machine.tree[found.item()].kind.header_of_names(),
            found => (!found.is_item()).then(|| found.expr()),
        }
    }

    #[inline(never)]
    fn compile_in_place(&mut self, node: NodeId) -> Chunk {
        self.compile(node, self.machine.graph.module_of(self.machine.graph[node].env))
    }

    #[inline]
    fn compile(&mut self, node: NodeId, module: ModuleId) -> Chunk {
        let (found, tree) = (self.machine.graph[node], self.machine.tree);
        let chunk = Compiler::in_module(&mut self.machine, module).chunk(node);
        self.machine.heap.pin();
        self.machine.code.chunks.push(chunk);
        let number = self.machine.code.chunks.len() as u32;
        if let Some(expr) = self.own_expr(node) {
            self.machine.code.of_expr.insert(expr, number);
        } else {
            if self.machine.code.of_item.is_empty() {
                self.machine.code.of_item = vec![0; tree.items.len()];
            }
            self.machine.code.of_item[found.item().0 as usize] = number;
        }
        chunk
    }

    /// Whether a node's value comes from an expression.
    pub(in crate::engine) fn has_code(&self, node: NodeId) -> bool {
        let found = &self.machine.graph[node];
        let has_code = matches!(found.role, Role::Attribute | Role::Let | Role::For | Role::If | Role::Spread)
            || matches!(found.role, Role::Inline | Role::Parameter | Role::Default | Role::Part)
            || (matches!(found.role, Role::Block | Role::Override)
                && matches!(found.value, HeapValue::Str(_) | HeapValue::Error)
                && self.machine.declaration(node).id.is_some());
        has_code && !found.is_overridden && !self.machine.amends_map(node)
    }

    /// What a node's expression reads from modules.
    pub(in crate::engine) fn qualified_names(&mut self, node: NodeId) -> Few<(Name, Qualified)> {
        if !self.machine.program.has_modules() || !self.has_code(node) {
            return Few::new();
        }
        let (chunk, code) = (self.chunk_of(node), &self.machine.code);
        let site = |op: &Op| if let Op::Qualified(number) = *op { Some(code.qualified[number as usize]) } else { None };
        code.ops[chunk.start as usize..chunk.end as usize]
            .iter()
            .filter_map(site)
            .map(|(alias, path, _)| (alias, path))
            .collect()
    }

    /// The plain names in a node's expression.
    pub fn mentions(&mut self, node: NodeId) -> Few<Mention> {
        if !self.has_code(node) {
            return Few::new();
        }
        let chunk = self.chunk_of(node);
        let mention = |at: u32| {
            let (name, is_callee, slot) = match self.machine.code.ops[at as usize] {
                Op::Name(name) | Op::Variable(name) => (name, false, None),
                Op::Slot(name, slot) => (name, false, Some(slot)),
                Op::Callee(name) | Op::KnownCallee { name, .. } => (name, true, None),
                _ => return None,
            };
            Some(Mention { name, span: self.machine.code.spans[at as usize], is_callee, slot })
        };
        let mentions = (chunk.start..chunk.end).filter_map(mention).collect();
        let _ = self.machine.spend((chunk.end - chunk.start) as usize * 4);
        mentions
    }
}

struct Compiler<'m, 'a> {
    machine: &'m mut Machine<'a>,
    tree: &'a Tree,
    module: ModuleId,
    /// The lambdas around the current expression that a `let` holds, innermost last.
    recursive: Vec<lambdas::Recursive>,
    /// The locals in scope, and the positions among them of each name.
    locals: Vec<Sym>,
    positions: HashMap<Sym, Vec<u32>, FixedState>,
    /// How many conditions and lambdas lie around the current expression.
    guards: u32,
    /// How many of the `for`s and `if`s of comprehensions do.
    generators: u64,
    /// The loops around the current expression that may be searches, innermost last.
    loops: Vec<searches::OpenLoop>,
    /// Where the code of the last argument of a call started.
    last_argument: u32,
    /// The code runs for many nodes, and this is the turn of the nearest loop around them.
    is_repeated: bool,
    turn: Option<EnvId>,
    is_in_site: bool,
    locals_around_site: u32,
    /// The last name that every run looks up. Under a condition it means the same, and needs no check of its own.
    last_certain_name: Option<Sym>,
    is_guarded: bool,
    /// The code is for all blocks of a form, so each blank is left to the one that runs it.
    has_blanks: bool,
    /// See [`Chunk::has_totals`].
    has_totals: bool,
    /// With any of these, the `owner` is the node whose expression is being compiled.
    inlined: Vec<Inlined>,
    owner: NodeId,
}

impl<'m, 'a> Compiler<'m, 'a> {
    fn new(machine: &'m mut Machine<'a>, env: EnvId) -> Self {
        let module = machine.graph.module_of(env);
        Self::in_module(machine, module)
    }

    fn in_module(machine: &'m mut Machine<'a>, module: ModuleId) -> Self {
        let recursive = Vec::new();
        let (tree, locals, positions) = (machine.tree, Vec::new(), HashMap::default());
        Self {
            machine,
            tree,
            module,
            recursive,
            locals,
            positions,
            guards: 0,
            generators: 0,
            loops: Vec::new(),
            last_argument: 0,
            locals_around_site: 0,
            is_repeated: false,
            turn: None,
            is_in_site: false,
            last_certain_name: None,
            is_guarded: false,
            has_blanks: false,
            has_totals: false,
            inlined: Vec::new(),
            owner: NodeId::NONE,
        }
    }

    #[inline]
    fn chunk(&mut self, node: NodeId) -> Chunk {
        let start = self.here();
        self.node(node);
        self.complete(node);
        self.emit(Op::Return, Span::default());
        Chunk { start, end: self.here(), is_guarded: self.is_guarded, has_totals: self.has_totals }
    }

    fn here(&self) -> u32 {
        self.machine.code.ops.len() as u32
    }

    fn emit(&mut self, op: Op, span: Span) -> u32 {
        if !self.loops.is_empty() {
            self.watch_input(self.input_of(op));
        }
        self.machine.code.ops.push(op);
        self.machine.code.spans.push(span);
        self.here() - 1
    }

    fn constant(&mut self, value: HeapValue, span: Span) {
        let op = match value {
            HeapValue::Int(number) if i32::try_from(number).is_ok() => Op::Int(number as i32),
            _ => {
                self.machine.code.constants.push(value);
                Op::Constant(self.machine.code.constants.len() as u32 - 1)
            }
        };
        self.emit(op, span);
    }

    fn fail(&mut self, problem: Problem) {
        self.emit(Op::Fail(self.machine.code.faults.len() as u32), problem.span);
        self.machine.code.faults.push(problem);
    }

    /// Points the jump at `at` to the next instruction.
    fn land(&mut self, at: u32) {
        let here = self.here();
        match &mut self.machine.code.ops[at as usize] {
            Op::Coalesce(target) | Op::NextTurn(target) | Op::IfGiven { end: target, .. } => *target = here,
            Op::Jump(target) | Op::ShortCircuit(_, target) | Op::LocalCallee { found: target, .. } => *target = here,
            Op::MapMethod { after: target, .. } | Op::Branch { otherwise: target, .. } => *target = here,
            _ => unreachable!("the instruction is a jump"),
        }
    }

    fn text_of(&self, name: Sym) -> &str {
        &self.machine.heap[name]
    }

    fn local(&self, name: Sym) -> Option<u32> {
        if self.locals.is_empty() { None } else { self.positions.get(&name)?.last().copied() }
    }

    fn bind(&mut self, name: Sym) {
        self.positions.entry(name).or_default().push(self.locals.len() as u32);
        self.locals.push(name);
    }

    fn unbind(&mut self, count: usize) {
        for name in self.locals.split_off(self.locals.len() - count) {
            self.positions.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn node(&mut self, id: NodeId) {
        let node = self.machine.graph[id];
        self.note_repetition(node.env);
        if !node.is_item() {
            self.expr(node.expr());
            if node.role == Role::Parameter {
                let env = self.machine.graph.holder_of(id);
                let holder = &self.machine.graph[env];
                debug_assert!(matches!(holder.kind, EnvKind::Macro | EnvKind::Application));
                let position = id.0 - self.machine.graph.first_node(env).0;
                if self.machine.program.macro_at(holder.definition).params[position as usize].ty.is_some() {
                    self.emit(Op::ExpectParameter(holder.definition, position), self.tree[node.expr()].span);
                }
            }
            return;
        }
        match &self.tree[node.item()].kind {
            &ItemKind::Let { name, value, .. } => match default_of_let(self.tree, node.item()) {
                Some(value) => self.value_of_let(name.sym, value),
                None => {
                    let is_sensitive = self.machine.decorators_on(id, BuiltInDecorator::Sensitive).next().is_some();
                    self.fail(missing_input(self.text_of(name.sym), is_sensitive, self.tree[value].span))
                }
            },
            &ItemKind::Attribute { value, .. } => self.expr(value),
            &ItemKind::ComputedAttribute { name, value } => {
                self.expr(if node.role == Role::Spread { name } else { value })
            }
            &ItemKind::Spread(map) if node.role == Role::Spread => self.spread(map, Collection::Map),
            &ItemKind::Spread(map) => drop(self.emit(Op::SpreadValue, self.tree[map].span)),
            ItemKind::For(each) => self.expr(each.list),
            ItemKind::If(choice) => {
                let mut conditions = choice.branches.iter().map(|&(condition, _)| condition);
                self.choice(&mut conditions, true, &|compiler, position| {
                    compiler.constant(HeapValue::Int(position as i64), Span::default())
                });
            }
            &ItemKind::Block(block) => match self.tree[block].id.expect("only a computed ID is evaluated") {
                Id { value: IdValue::Interpolated(template), .. } => self.expr(template),
                Id { value: IdValue::Literal(word), span, .. } => {
                    self.emit(Op::Name(word), span);
                    self.emit(Op::Text(1), span);
                }
            },
            _ => unreachable!("other items have no expression"),
        }
    }

    fn note_repetition(&mut self, env: EnvId) {
        let graph = &self.machine.graph;
        // Code that is compiled ahead has no environment yet.
        if env.0 >= graph.next_env().0 {
            return;
        }
        self.is_repeated = !graph[env].is_used_once();
        let binder = graph.binder_of(env);
        if binder != EnvId::NONE && graph[binder].kind == EnvKind::Iteration {
            self.turn = Some(binder);
        }
    }

    fn complete(&mut self, id: NodeId) {
        let node = self.machine.graph[id];
        let category = match node.role {
            Role::Let => Uses::TYPED,
            Role::Attribute | Role::Inline | Role::Default => Uses::COMPLETED,
            _ => return,
        };
        // All the attributes that one spread or computed name makes share their code.
        if self.machine.program.uses(node.name()).any(category) || self.machine.is_dynamic(id) {
            self.emit(Op::Complete, self.machine.value_span(id));
        }
    }

    fn expr(&mut self, id: ExprId) {
        let span = self.tree[id].span;
        if self.has_blanks && self.blank(id, None) {
            return;
        }
        let may_hold_blanks = self.has_blanks && matches!(self.tree[id].kind, ExprKind::List(_));
        if !may_hold_blanks && let Some(value) = self.machine.expander().flat_value(id) {
            return self.constant(value, span);
        }
        match self.tree[id].kind {
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::Template(parts) => self.template(id, parts),
            ExprKind::List(elements) => {
                for &element in &self.tree[elements] {
                    self.expr(element);
                }
                self.emit(Op::List(elements.len), span);
            }
            ExprKind::Map(entries) => self.map(id, entries),
            ExprKind::Comprehension(pieces) => {
                self.once_if_invariant(id, &|compiler| compiler.comprehension(&compiler.tree[pieces], span))
            }
            ExprKind::Paren(inner) => self.expr(inner),
            ExprKind::Not(operand) => self.unary(operand, Op::Not, span),
            ExprKind::Negate(operand) => self.unary(operand, Op::Negate, span),
            ExprKind::Binary(first, operands) if self.may_join_lists(operands) => {
                self.once_if_invariant(id, &|compiler| compiler.binary(first, operands))
            }
            ExprKind::Binary(first, operands) => self.binary(first, operands),
            ExprKind::Postfix(base, suffixes) => drop(self.postfix(base, suffixes)),
            ExprKind::Ternary(arms, otherwise) | ExprKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            ExprKind::Scoped(locals, result) => self.scoped(locals, result, span),
            ExprKind::Lambda(..) => self.lambda(id, None),
            ExprKind::Ref(target) => match self.tree[target].kind {
                ExprKind::Name(word) if self.local(word).is_none() => drop(self.emit(Op::RefWord(word), span)),
                _ => self.unary(target, Op::Ref(None), span),
            },
            ExprKind::RefKind(segments) => {
                let segment = &self.tree[segments][0];
                self.id(segment.id.expect("`kind#id` has an ID"));
                self.emit(Op::Ref(segment.kind.map(|kind| kind.sym)), span);
            }
            ExprKind::Query(query) => self.query(query, span),
            _ => unreachable!("literals are folded"),
        }
    }

    fn unary(&mut self, operand: ExprId, op: Op, span: Span) {
        self.expr(operand);
        self.emit(op, span);
    }

    fn is_self(&self, name: Sym, span: Span) -> bool {
        self.machine.program.is_self(self.text_of(name), span) && self.local(name).is_none()
    }

    #[inline(never)]
    fn name(&mut self, name: Sym, span: Span) {
        let op = match self.local(name) {
            Some(local) => Op::Local(local),
            None if self.is_self(name, span) => Op::Own(Own::Block),
            None if !self.recursive.is_empty() && self.own_name(name, false, span) => return,
            None => {
                if self.guards == 0 {
                    self.last_certain_name = Some(name);
                }
                self.is_guarded |= self.last_certain_name != Some(name);
                Op::Name(name)
            }
        };
        self.emit(op, span);
    }

    fn id(&mut self, id: Id) {
        match id.value {
            IdValue::Literal(word) => self.constant(HeapValue::Identifier(word, BlockId::NONE), id.span),
            IdValue::Interpolated(template) => self.expr(template),
        }
    }

    #[inline(never)]
    fn template(&mut self, id: ExprId, parts: Seq<Part>) {
        let span = self.tree[id].span;
        for part in &self.tree[parts] {
            match *part {
                Part::Text(text) if self.has_blanks && self.blank(id, Some(text)) => {}
                Part::Text(text) => self.constant(HeapValue::Str(text), span),
                Part::Value(value) => self.expr(value),
            }
        }
        self.emit(Op::Text(parts.len), span);
    }

    #[inline(never)]
    fn map(&mut self, id: ExprId, entries: Seq<Entry>) {
        let (span, entries) = (self.tree[id].span, &self.tree[entries]);
        let shape = self.fixed_shape(entries);
        for entry in entries {
            match entry.key {
                Key::Literal(_) if shape.is_some() => {}
                Key::Literal(name) => self.constant(HeapValue::Symbol(name.sym), name.span),
                Key::Template(key) | Key::Computed(key, _) => self.expr(key),
            }
            self.expr(entry.value);
        }
        self.emit(shape.map_or(Op::ComputedMap(id), |shape| Op::Map(shape, entries.len() as u32)), span);
    }

    /// The layout of keys that are all written out and all differ.
    #[inline(never)]
    fn fixed_shape(&mut self, entries: &[Entry]) -> Option<crate::data::heap::ShapeId> {
        let written = |entry: &Entry| if let Key::Literal(name) = entry.key { Some(name.sym) } else { None };
        let keys: Vec<Sym> = entries.iter().map(written).collect::<Option<_>>()?;
        crate::data::heap::first_repeat(&keys).is_none().then(|| self.machine.heap.shape(&keys))
    }

    #[inline(never)]
    fn binary(&mut self, first: ExprId, operands: Seq<Operand>) {
        let (mut span, mut operands) = (self.tree[first].span, &self.tree[operands]);
        let (Operand { operator, value, .. }, start) = (operands[0], self.here());
        if let (ExprKind::Name(name), ExprKind::Int(number @ -0x8000_0000..=0x7FFF_FFFF)) =
            (self.tree[first].kind, self.tree[value].kind)
            && let Some(local) = self.local(name).filter(|_| !operator.is_lazy() && !self.has_blanks)
        {
            (span, operands) = (span.to(self.tree[value].span), &operands[1..]);
            self.emit(Op::LocalInt(operator, local, number as i32), span);
        } else {
            self.expr(first);
        }
        for &Operand { operator, value, .. } in operands {
            let right = self.tree[value];
            if operator == Operator::Coalesce {
                let decided = self.emit(Op::Coalesce(0), span);
                self.guards += 1;
                self.expr(value);
                self.guards -= 1;
                self.land(decided);
            } else if operator.is_lazy() {
                let is_guard = operator == Operator::And;
                if is_guard {
                    self.watch_test(Relation::Guard, start, start);
                }
                let decided = self.emit(Op::ShortCircuit(operator, 0), span);
                self.guards += 1;
                self.unary(value, Op::ExpectBool(operator), right.span);
                if is_guard {
                    self.watch_test(Relation::Guard, start, decided + 1);
                }
                self.guards -= 1;
                self.land(decided);
            } else if let (ExprKind::Int(number @ -0x8000_0000..=0x7FFF_FFFF), false) = (right.kind, self.has_blanks) {
                self.emit(Op::BinaryInt(operator, number as i32), span.to(right.span));
            } else if let (Operator::Add | Operator::Subtract | Operator::Multiply, ExprKind::Name(name)) =
                (operator, right.kind)
                && let Some(local) = self.local(name).filter(|_| !self.has_blanks)
            {
                self.emit(Op::BinaryLocal(operator, local), span.to(right.span));
            } else {
                let right_start = self.here();
                self.expr(value);
                if matches!(operator, Operator::Equal | Operator::NotEqual) {
                    self.watch_test(Relation::Equal, start, right_start);
                }
                self.emit(Op::Binary(operator), span.to(right.span));
            }
            span = span.to(right.span);
        }
    }

    #[inline(never)]
    fn conditional(&mut self, arms: Seq<Arm>, otherwise: ExprId) {
        let arms = &self.tree[arms];
        let value =
            |compiler: &mut Self, position: usize| compiler.expr(arms.get(position).map_or(otherwise, |arm| arm.value));
        self.choice(&mut arms.iter().map(|arm| arm.condition), false, &value);
    }

    /// The value at the position of the first condition that holds, or at the one after the last.
    fn choice(
        &mut self,
        conditions: &mut dyn Iterator<Item = ExprId>,
        is_header: bool,
        value: &dyn Fn(&mut Self, usize),
    ) {
        let mut exits = Vec::new();
        let guards = self.guards;
        for condition in conditions {
            self.expr(condition);
            self.guards = guards + 1;
            let branch = self.emit(Op::Branch { otherwise: 0, end: 0, is_header }, self.tree[condition].span);
            value(self, exits.len());
            exits.push((branch, self.emit(Op::Jump(0), Span::default())));
            self.land(branch);
        }
        value(self, exits.len());
        self.guards = guards;
        let here = self.here();
        for (branch, exit) in exits {
            self.land(exit);
            if let Op::Branch { end, .. } = &mut self.machine.code.ops[branch as usize] {
                *end = here;
            }
        }
    }

    #[inline(never)]
    fn scoped(&mut self, locals: Seq<Local>, result: ExprId, span: Span) {
        let outer = self.locals.len() as u32;
        self.tree[locals].iter().for_each(|local| self.define(local, outer));
        self.expr(result);
        if !locals.is_empty() {
            self.emit(Op::Unbind(locals.len), span);
            self.unbind(locals.len());
        }
    }

    /// Binds a `let`. The locals from `outer` on belong to the same body.
    fn define(&mut self, local: &Local, outer: u32) {
        match self.local(local.name.sym).filter(|&earlier| earlier >= outer) {
            Some(_) => self.defined_twice(local.name),
            None => self.value_of_let(local.name.sym, local.value),
        }
        self.emit(Op::Bind, local.span);
        self.bind(local.name.sym);
    }

    #[cold]
    fn defined_twice(&mut self, name: Name) {
        self.fail(Problem::new(Code::E031, name.span, format!("`{}` is defined twice", self.text_of(name.sym))));
    }

    #[inline(never)]
    fn query(&mut self, id: QueryId, span: Span) {
        let (query, mut operands) = (&self.tree[id], 0);
        for id in self.tree[query.path].iter().filter_map(|segment| segment.id) {
            self.id(id);
            operands += 1;
        }
        for step in &query.steps {
            if let Test::Compare(_, value) = step.test {
                self.expr(value);
                operands += 1;
            }
        }
        self.emit(Op::Query(id, operands), span);
    }
}
