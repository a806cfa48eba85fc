//! Phase 7: what each name means, and what can be told about names without evaluating them.

mod callees;
mod ids;
mod members;
mod modules;
mod overriding_lets;
mod references;
mod resolve;
mod slots;
mod undefined;
mod unevaluated;

use crate::base::cache::Cache;
use foldhash::HashMap;
use ref_cast::RefCast;

pub use resolve::Meaning;
pub use slots::Slot;

use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;
use crate::engine::graph::EnvId;

/// Finds what names, fields and IDs mean.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Resolver<'a> {
    machine: Machine<'a>,
}

/// What only the [`Resolver`] keeps.
#[derive(Clone, Debug, Default)]
pub struct ScopeMemo {
    /// The private lets of long bodies.
    lets: Cache<HashMap<(EnvId, Sym), Option<NodeId>>>,
    /// The last `let` that was found at a file's top level. The attributes there tend to read the same one.
    last_let_of_file: Option<(EnvId, Sym, NodeId)>,
    ids: ids::IdIndex,
    /// Until the document is complete, what searching all of it has found, by ID and kind.
    found_anywhere: HashMap<(Sym, Option<Sym>), BlockId>,
    /// What a kind with many blocks gives, before its scope is sealed.
    kinds: HashMap<(crate::engine::expand::Space, Sym), crate::data::heap::HeapValue>,
    assumptions: Vec<references::Assumption>,
    /// The position of each assumption, by scope, ID, kind and asker.
    assumed: HashMap<(BlockId, Sym, Option<Sym>, NodeId), usize>,
    /// Nodes with names on a side of a condition or in a lambda, which evaluation may never have looked at.
    guarded: Vec<NodeId>,
    /// The `let` that counts in place of each that has been looked up, under a name that is overridden.
    winning_lets: HashMap<NodeId, NodeId>,
    /// See [`Resolver::reader_of_variable`].
    variable_readers: HashMap<Sym, NodeId>,
    suggestions: usize,
}
