//! What is kept only so that it need not be worked out or allocated again.

use std::ops::{Deref, DerefMut};

/// A copy starts empty, which spares the time and the code for copying it.
#[derive(Debug, Default)]
pub struct Cache<T>(T);

impl<T: Default> Clone for Cache<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Deref for Cache<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Cache<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
