//! What evaluation needs of schemas and decorators: a block's fields, a decorator's arguments, and whether a value is
//! of a type or keeps its rules. Checking the whole document is the job of `check`.

mod arguments;
mod complete;
mod constraints;
mod fields;
mod type_match;

use std::sync::Arc;

use foldhash::HashMap;

pub use arguments::Arguments;
pub use complete::Giver;
pub use fields::{means_absent, variant_for};
pub use type_match::scalar_fits;

use crate::base::text::Sym;
use crate::engine::graph::EnvId;

#[derive(Clone, Debug, Default)]
pub struct SchemaMemo {
    /// The arguments of decorators on declarations, by offset and file.
    arguments: HashMap<(u32, EnvId), arguments::Arguments>,
    /// The text of each member of each symbol set, by set.
    symbol_texts: HashMap<Sym, Arc<HashMap<Sym, Sym>>>,
}
