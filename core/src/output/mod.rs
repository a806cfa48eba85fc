//! The output tree, and a way to read it that copies nothing.

mod view;
mod wcl_text;

pub use view::{Key, ListView, MapView, View};
pub use wcl_text::push_float;
