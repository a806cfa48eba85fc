//! Layers: the keys that order the fragments of a block. The first number of a key says what the fragment is.

/// A fragment that the block has from its base.
const INHERITED: u32 = 0;
/// The body of an instance or extension.
const OWN: u32 = 1;
/// An item in a file, or in a fragment that amends nothing.
pub const PLAIN: u32 = 2;
/// An item in a fragment that has a layer. That layer follows.
pub const AMENDING: u32 = 3;

pub fn inherited(layer_in_base: &[u32]) -> Box<[u32]> {
    [&[INHERITED], layer_in_base].concat().into()
}

pub fn own(position: u32) -> Box<[u32]> {
    Box::new([OWN, position])
}

/// The layer that an override would give a block this many levels below the one that it names.
pub fn lifted(layer: &[u32], levels: u32) -> Box<[u32]> {
    std::iter::repeat_n(AMENDING, levels as usize).chain(layer.iter().copied()).collect()
}

/// The first layer that is later than this one.
pub fn after(layer: &[u32]) -> Box<[u32]> {
    [layer, &[0]].concat().into()
}
