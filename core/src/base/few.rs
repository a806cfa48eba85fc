//! Lists that are nearly always short.

/// Holds up to `N` elements without allocating. Work that is done for each block uses it in place of a `Vec`.
pub type Few<T, const N: usize = 4> = smallvec::SmallVec<[T; N]>;
