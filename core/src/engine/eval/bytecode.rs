//! The instructions of the stack machine, and where compiled code is kept.

use std::num::NonZeroU32;

use foldhash::HashMap;

use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId, ShapeId};
use crate::engine::eval::shortcuts::Site;
use crate::engine::eval::slices::Moment;
use crate::load::{Own, Qualified};
use crate::syntax::{Arg, Collection, ExprId, ItemId, Name, Operator, QueryId, Seq, Suffix};

/// Jump targets are positions in [`Bytecode::ops`]. Operands are popped, and the result is pushed.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Int(i32),
    Constant(u32),
    /// A lambda's parameter, captured value or `let`.
    Local(u32),
    /// Moves the top of the stack into a new local.
    Bind,
    Unbind(u32),
    Name(Sym),
    /// What [`Op::Name`] becomes once its position is known.
    Slot(Sym, crate::engine::scope::Slot),
    /// What it becomes once it has meant a loop variable or parameter that has no such position.
    Variable(Sym),
    /// The function that a call of this name means.
    Callee(Sym),
    /// What it becomes once it has meant the function in `binding`. That holds for the expression of `owner` alone.
    KnownCallee {
        name: Sym,
        owner: NodeId,
        binding: NodeId,
    },
    /// `net.port`, by its position in [`Bytecode::qualified`].
    Qualified(u32),
    /// Replaces the lambda on top, whose own name this is, with what else the name means.
    OwnName(OwnName),
    /// Jumps if the call has given the argument in this local.
    IfGiven {
        local: u32,
        end: u32,
    },
    /// Moves the top of the stack into this local.
    Store(u32),
    /// Checks the value against the type of this parameter of the lambda with this body.
    ExpectArgument(ExprId, u32),
    /// If that local holds a function, pushes it and jumps.
    LocalCallee {
        local: u32,
        found: u32,
    },
    List(u32),
    Map(ShapeId, u32),
    /// Keys and values in turn.
    ComputedMap(ExprId),
    /// Joins values as text.
    Text(u32),
    Not,
    Negate,
    Binary(Operator),
    /// With a small literal on the right.
    BinaryInt(Operator, i32),
    /// With a local on the left as well.
    LocalInt(Operator, u32, i32),
    /// Arithmetic with a local on the right.
    BinaryLocal(Operator, u32),
    /// Jumps, keeping the operand, if it decides the `&&` or `||`.
    ShortCircuit(Operator, u32),
    /// Jumps, keeping the operand, unless it is null.
    Coalesce(u32),
    /// One step of building a list or map with `for`, `if` or `...`.
    Build(Build),
    /// One step of taking a `range` through a chain of calls in slices. The first is at `start`.
    Slices {
        moment: Moment,
        start: u32,
        arguments: u32,
    },
    /// Does nothing. It marks the end of such a chain that starts at this name of a `let`.
    Totalled(ExprId),
    /// Pushes the value of this one of the [`Bytecode::sites`] and skips its code, if that is known.
    Recall(u32),
    /// Ends that code.
    Keep(u32),
    /// Tells a running search what the next instruction does.
    Watch(Watch),
    /// Ends a turn of the loop with this site, and jumps to its [`Op::NextTurn`].
    EndSearchTurn {
        site: u32,
        turn: u32,
    },
    /// Starts the next turn of a comprehension's loop, or leaves it for this position.
    NextTurn(u32),
    /// The right side of `&&` or `||` must be a bool.
    ExpectBool(Operator),
    /// Goes on if true. A failed condition jumps to the `end` with a failed value.
    Branch {
        otherwise: u32,
        end: u32,
        is_header: bool,
    },
    Jump(u32),
    Field(Sym),
    /// Stands before the `max` of `m.max-age`, and notes if the value on top has the key `max-age`.
    NoteHyphenatedKey,
    Index,
    /// Arguments, then the function.
    Call {
        arguments: u32,
        hints: CallHints,
    },
    /// Moves the function from below this many arguments to the top.
    Raise(u32),
    /// If the receiver is a map with a function under the name, calls that and goes on `after`.
    MapMethod {
        name: Sym,
        arguments: u32,
        after: u32,
    },
    Closure(u32),
    RefWord(Sym),
    Ref(Option<Sym>),
    /// Its IDs and compared values, in order.
    Query(QueryId, u32),
    Own(Own),
    /// Checks the value against the type of this parameter of this macro.
    ExpectParameter(ItemId, u32),
    /// Gives the value of a typed `let`, or of a schema's field, what its type adds.
    Complete,
    /// The value that a spread has given the attribute that is running.
    SpreadValue,
    /// Reports a fault that the compiler found.
    Fail(u32),
    /// In a plan, or around an inlined `let`: the node whose code follows.
    Owner(NodeId),
    /// In a plan: what the running block has in this blank of its form.
    Blank(u32),
    /// In a plan: a `ref`, which looks from where the running block's declaration at this position stands.
    RefAround(u32, Sought),
    /// In a plan: moves the start of the locals by this many.
    MoveBase(i32),
    /// In a plan: the steps from one position up to another.
    Steps(u32, u32),
    /// The two halves of the loop that higher-order functions run in.
    Iterate,
    CallElement,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub enum Sought {
    Word(Sym),
    /// The ID on top of the stack, among the blocks of any kind or of this one.
    Operand(Option<Sym>),
}

#[derive(Clone, Copy, Debug)]
pub enum Watch {
    /// It reads a name, or one of the first this many locals.
    Input(u32),
    Test(Test),
}

/// A comparison between a key of a loop's element and a sought value, which are on the stack.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub relation: Relation,
    pub seeks_right: bool,
    /// How many of the locals the sought value may depend on, and how many the key may.
    pub from: u32,
    pub to: u32,
}

impl Test {
    /// Whether only the key depends on the loop that has this first local.
    pub fn serves(self, first_local: u32) -> bool {
        (self.from..self.to).contains(&first_local)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    /// The right operand is an element or a key of the left one.
    Holds,
    /// An operand of `&&` that is the same for all elements. It has no key, and counts as a match unless it is true.
    Guard,
}

/// A comprehension leaves its elements on the stack, and collects them at its end. A map's are keys and values in turn,
/// with whole maps between them where it has a `...`.
#[derive(Clone, Copy, Debug)]
pub enum Build {
    /// Keeps the height of the stack in a new local.
    Begin,
    /// Checks the list of a `for`, and counts its iterations.
    LoopList,
    /// Moves that list into the [`LOOP_LOCALS`].
    StartLoop,
    /// The same, for a loop that is this one of the [`Bytecode::sites`].
    StartSearch(u32),
    /// Checks the operand of a `...`, and gives it as a list or map.
    Spread(Collection),
    /// Replaces a list with its elements.
    Unpack,
    /// Turns a key into a name that remembers where it is written.
    Key,
    End(Collection),
    /// Joins two lists, or merges two maps.
    Join,
    /// As `Join`, for a map that is the total of a `reduce`.
    JoinTotal,
}

/// The locals of a comprehension's loop: its list, the heights of the heap and of the stack when this turn started,
/// the element, and its index.
pub const LOOP_LOCALS: usize = 5;

const _: () = assert!(size_of::<Op>() <= 16);

/// What the text of a call says beyond its values.
#[derive(Clone, Copy, Debug, Default)]
pub struct CallHints {
    /// It reads `split(",", s)`.
    pub separator_first: bool,
    /// The first argument is a list that was just built and that nothing else holds, so it can be overwritten.
    pub owns_list: bool,
    /// It is a `merge` whose first argument is the total of a `reduce`, and that total is not used again.
    pub updates_total: bool,
    /// If some arguments have names: one more than the position of all of them in [`Bytecode::named_calls`].
    pub names: Option<NonZeroU32>,
}

/// The name of a `let`, in the lambda that it holds.
#[derive(Clone, Copy, Debug)]
pub struct OwnName {
    pub name: Sym,
    pub is_callee: bool,
    /// It stands under a condition or in a further lambda, so a call need not reach it.
    pub is_conditional: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Lambda {
    /// Its position among the tree's expressions.
    pub expr: u32,
    pub start: u32,
    pub length: u32,
    pub params: u32,
    /// The locals around it, which come before its own.
    pub captures: u32,
    /// It uses nothing but its arguments and built-ins, so equal arguments give equal results.
    pub is_closed: bool,
    /// Its site, if it can be the body of a search.
    pub search: Option<u32>,
    /// It names the `let` that holds it.
    pub is_recursive: bool,
}

/// The code of one node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chunk {
    pub start: u32,
    pub end: u32,
    /// It has names that a run may not reach.
    pub is_guarded: bool,
    /// It has an [`Op::Totalled`].
    pub has_totals: bool,
}

/// A plain name in a node's expression.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub name: Sym,
    pub span: Span,
    pub is_callee: bool,
    /// Where it has been found before.
    pub slot: Option<crate::engine::scope::Slot>,
}

/// Where the loop of higher-order functions stands, and where other code starts.
pub const ITERATE: u32 = 0;
pub const PRELUDE: [Op; 2] = [Op::Iterate, Op::CallElement];

#[derive(Clone, Debug)]
pub struct Bytecode {
    pub(super) ops: Vec<Op>,
    /// The text of each instruction.
    pub(super) spans: Vec<Span>,
    pub(super) constants: Vec<HeapValue>,
    pub(super) lambdas: Vec<Lambda>,
    pub(super) faults: Vec<crate::base::diagnostic::Problem>,
    /// The name of a module, what is read from it, and the suffixes that say so.
    pub(super) qualified: Vec<(Name, Qualified, Seq<Suffix>)>,
    pub(super) named_calls: Vec<Seq<Arg>>,
    pub(super) sites: Vec<Site>,
    pub(super) chunks: Vec<Chunk>,
    /// One more than the position of each item's chunk, or 0.
    pub(super) of_item: Vec<u32>,
    pub(super) of_expr: HashMap<ExprId, u32>,
}

impl Default for Bytecode {
    fn default() -> Self {
        let (constants, lambdas, faults, qualified, named_calls, sites, chunks, of_item, of_expr) = Default::default();
        let (mut ops, mut spans) = (Vec::with_capacity(60), Vec::with_capacity(60));
        ops.extend(PRELUDE);
        spans.resize(PRELUDE.len(), Span::default());
        Self { ops, spans, constants, lambdas, faults, qualified, named_calls, sites, chunks, of_item, of_expr }
    }
}

impl Bytecode {
    /// The names of the [`Op::Field`]s that follow each other from this position on.
    pub(super) fn fields_from(&self, position: usize) -> impl Iterator<Item = Sym> {
        self.ops[position..].iter().map_while(|op| if let Op::Field(name) = *op { Some(name) } else { None })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ops[..]) + size_of_val(&self.spans[..]) + size_of_val(&self.constants[..])
    }
}
