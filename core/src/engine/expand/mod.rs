//! Phases 4 to 6: macros, control flow and partial blocks.
//!
//! They run on demand and interleaved, since a header may need any value of the document. A block goes from
//! declared to open to sealed; until it is sealed, lookups walk its environments and expand only what could matter.

mod blocks;
mod conflicts;
mod control;
mod directives;
mod dynamic;
mod instantiate;
mod joins;
mod macros;
mod maps;
mod overrides;
mod room;
mod seal;
mod snapshots;
mod summary;
mod templates;
mod walk;

use crate::base::cache::Cache;
use crate::load::ModuleId;
use foldhash::{HashMap, HashSet};
use ref_cast::RefCast;

pub use control::list_of_loop;
pub use maps::AmendedMap;
pub use overrides::Removal;
pub use overrides::layers::lifted;
pub use summary::{Class, Reach, Want};
pub use walk::{Found, Space};

use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;
use crate::engine::graph::EnvId;
use crate::syntax::ItemId;

/// Runs loops, conditions and macros, and merges fragments, to find what a block has.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Expander<'a> {
    machine: Machine<'a>,
}

/// What only the [`Expander`] keeps.
#[derive(Clone, Debug, Default)]
pub struct ExpandMemo {
    summaries: Cache<HashMap<ItemId, std::sync::Arc<summary::Summary>>>,
    /// For a long body, by its first item: which items may define each name of a class.
    indexes: Cache<HashMap<(u32, Class), walk::BodyIndex>>,
    /// The results of long walks.
    walks: Cache<HashMap<(Space, Want), Found>>,
    /// The empty stack of the last walk, so that the next need not allocate one.
    spare_levels: Cache<Vec<walk::Level>>,
    /// The same for the nodes that a block is sealed from.
    spare_nodes: Cache<Vec<NodeId>>,
    joins: joins::Joins,
    spare_private_lets: Cache<HashMap<(EnvId, Sym), NodeId>>,
    /// The arguments of each attribute macro, by declaration and position among its macros.
    applications: HashMap<(NodeId, u32), EnvId>,
    snapshots: snapshots::Snapshots,
    /// For each node that asks whether a query finds a block, the copy of the block that it reads.
    before_queries: HashMap<NodeId, BlockId>,
    /// The fragments and kinds whose children have been through `remove` and `update`.
    patched_kinds: HashSet<(BlockId, u32, Sym)>,
    /// For each name, the seal that last met it and what it stood for. It finds repeats without hashing.
    stamps: Cache<Vec<(u32, u32)>>,
    seals: u32,
    overrides: overrides::OverrideMemo,
    maps: maps::MapMemo,
    /// The [`Role::Copy`](crate::engine::graph::Role::Copy) of each declaration for each further block.
    copies: HashMap<(NodeId, BlockId), NodeId>,
    module_summaries: Cache<HashMap<ModuleId, std::sync::Arc<summary::Summary>>>,
}
