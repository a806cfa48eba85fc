//! What evaluation needs of schemas and decorators: a block's fields, a decorator's arguments, and whether a value is
//! of a type or keeps its rules. Checking the whole document is the job of `check`.

mod arguments;
mod complete;
mod constraints;
mod data;
mod defaults;
mod fields;
mod inputs;
mod type_match;

use crate::syntax::ItemId;
use std::sync::Arc;

use foldhash::HashMap;
use ref_cast::RefCast;

pub use arguments::Arguments;
pub use complete::Giver;
pub use fields::{means_absent, variant_for};
pub(super) use inputs::missing_input;
pub use inputs::{default_of_let, takes_text};
pub use type_match::{TypeMismatch, scalar_fits};

use crate::base::text::Sym;
use crate::engine::Machine;
use crate::engine::graph::EnvId;

/// Applies types, defaults and the arguments of decorators.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Schemas<'a> {
    machine: Machine<'a>,
}

/// What only the [`Schemas`] keeps.
#[derive(Clone, Debug, Default)]
pub struct SchemaMemo {
    /// The arguments of decorators on declarations, by offset and file.
    arguments: HashMap<(u32, EnvId), arguments::Arguments>,
    /// The text of each member of each symbol set, by set.
    symbol_texts: HashMap<ItemId, Arc<HashMap<Sym, Sym>>>,
    defaults: defaults::ComputedDefaults,
}
