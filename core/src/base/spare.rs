//! Gives back the unused end of an arena that has stopped growing.

use super::IS_BUILT_FOR_SIZE;

/// Less is not worth a system call.
const WORTHWHILE_BYTES: usize = 256 << 10;

/// Room that was never written is free on ordinary pages, but not at the end of a huge one, as the command uses.
pub fn release_spare<T>(arena: &mut Vec<T>) {
    if !IS_BUILT_FOR_SIZE && (arena.capacity() - arena.len()) * size_of::<T>() >= WORTHWHILE_BYTES {
        arena.shrink_to_fit();
    }
}
