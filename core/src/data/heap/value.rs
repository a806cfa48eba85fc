//! Run-time values. They are small handles, so sharing one is a copy and dropping one is nothing.

use std::num::NonZeroU32;
use std::ops::Range;

use crate::base::text::{Str, Sym};

/// A block of the expanded document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

impl BlockId {
    pub const ROOT: Self = Self(0);
    pub const NONE: Self = Self(u32::MAX);
}

/// Something that has, or will have, a value: a binding, a header, a block's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

/// With a tag of four bytes every payload is aligned, so a value that was just written can be read back at once.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub enum HeapValue {
    /// A value whose fault has been reported. It spreads silently, so nothing that follows from it is.
    Error,
    /// All nulls are the same value. One that was read from a key which a map lacks remembers that, for diagnostics.
    Null(Option<MissingKey>),
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Str),
    Symbol(Sym),
    /// With the block that it names, where that is known.
    Identifier(Sym, BlockId),
    List(List),
    Map(MapRef),
    /// Read field by field, on demand.
    Block(BlockId),
    /// A lambda's code, the cells of its captured locals, and the node whose scope it sees.
    Closure {
        lambda: u32,
        captures: u32,
        owner: NodeId,
    },
    Builtin(u32),
    HostFunction(Sym),
}

const _: () = assert!(size_of::<HeapValue>() == 16);

/// A read of a key that a map does not have.
#[derive(Clone, Copy, Debug)]
pub struct MissingKey {
    pub key: Sym,
    /// The keys that the map has.
    pub shape: ShapeId,
    /// The position just after the instruction that read it.
    pub read_before: NonZeroU32,
}

impl HeapValue {
    pub fn type_name(self) -> &'static str {
        match self {
            HeapValue::Null(_) | HeapValue::Error => "null",
            HeapValue::Bool(_) => "bool",
            HeapValue::Int(_) => "int",
            HeapValue::Float(_) => "float",
            HeapValue::Str(_) => "string",
            HeapValue::Symbol(_) => "symbol",
            HeapValue::Identifier(..) => "identifier",
            HeapValue::List(_) => "list",
            HeapValue::Map(_) => "map",
            HeapValue::Block(_) => "block",
            HeapValue::Closure { .. } | HeapValue::Builtin(_) | HeapValue::HostFunction(_) => "function",
        }
    }

    /// The type's name as it stands in a sentence.
    pub fn a_type(self) -> String {
        match self {
            HeapValue::Null(_) | HeapValue::Error => "null".to_owned(),
            HeapValue::Int(_) | HeapValue::Identifier(..) => format!("an {}", self.type_name()),
            _ => format!("a {}", self.type_name()),
        }
    }

    pub fn is_error(self) -> bool {
        matches!(self, HeapValue::Error)
    }

    pub fn is_function(self) -> bool {
        matches!(self, HeapValue::Closure { .. } | HeapValue::Builtin(_) | HeapValue::HostFunction(_))
    }

    /// Whether it points at pool text or cells, which must then outlive it.
    pub fn holds_storage(self) -> bool {
        matches!(self, HeapValue::Str(_) | HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Closure { .. })
    }
}

/// A run of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct List {
    pub start: u32,
    pub len: u32,
}

impl List {
    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }
}

/// A key layout, which maps of the same keys share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub(super) u32);

/// The first `values.len` keys of a shape, and their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MapRef {
    pub shape: ShapeId,
    pub values: List,
}

impl ShapeId {
    pub fn number(self) -> u32 {
        self.0
    }
}
