//! Where the keys, elements and comments of a data file stand, which `convert` needs to carry the comments over.

use std::ops::Range;

use super::ValueStep;

/// The position of a part in [`Outline::parts`].
pub(super) type PartId = usize;

/// How a part is reached from the one that holds it. Documents are elements, and nothing holds them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Link {
    Key(Option<PartId>, String),
    Index(Option<PartId>, usize),
}

impl Link {
    pub fn new(holder: Option<PartId>, step: ValueStep<'_>) -> Self {
        match step {
            ValueStep::Key(key) => Link::Key(holder, key.to_owned()),
            ValueStep::Index(index) => Link::Index(holder, index),
        }
    }

    pub fn holder(&self) -> Option<PartId> {
        let (Link::Key(holder, _) | Link::Index(holder, _)) = self;
        *holder
    }
}

/// An entry of a map, an element of a list, or a document.
pub(super) struct Part {
    pub link: Link,
    /// Where its key, or else its value, starts. One without a place takes no comment.
    pub offset: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Outline {
    /// A holder comes before its parts.
    pub(super) parts: Vec<Part>,
    /// With their `#`, `//` or `/* */`, in the order of the text.
    pub(super) comments: Vec<Range<usize>>,
    open: Vec<PartId>,
}

impl Outline {
    /// Starts a part of the one that is being read, if an outline is wanted.
    #[inline]
    pub(super) fn enter(outline: &mut Option<Self>, step: ValueStep<'_>, offset: impl FnOnce() -> Option<usize>) {
        if let Some(outline) = outline {
            outline.start_part(step, offset());
        }
    }

    #[inline(never)]
    fn start_part(&mut self, step: ValueStep<'_>, offset: Option<usize>) {
        self.parts.push(Part { link: Link::new(self.open.last().copied(), step), offset });
        self.open.push(self.parts.len() - 1);
    }

    #[inline]
    pub(super) fn leave(outline: &mut Option<Self>) {
        if let Some(outline) = outline {
            outline.open.pop();
        }
    }
}
