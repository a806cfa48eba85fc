//! The output tree: which members and blocks it has, in what shape, and their values as plain data.

mod export;
mod shape;

use foldhash::HashMap;
use ref_cast::RefCast;

use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;

/// Turns blocks into plain data.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Exporter<'a> {
    machine: Machine<'a>,
}

/// What only the [`Exporter`] keeps.
#[derive(Clone, Debug, Default)]
pub struct OutputMemo {
    output_buffers: export::OutputBuffers,
    /// The member that holds each block's ID under `@list(id = …)`.
    id_nodes: HashMap<BlockId, NodeId>,
    /// By scope and kind, the key that some block's `@list(id = …)` names.
    list_keys: HashMap<(BlockId, Sym), Option<Sym>>,
}
