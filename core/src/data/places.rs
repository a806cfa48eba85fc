//! Finds a part of a data file's value in its text.

use std::ops::Range;

use foldhash::HashMap;

use super::outline::{Link, Outline, PartId};
use super::{DataFormat, Reading, ValueStep};

pub struct Places {
    parts: HashMap<Link, (PartId, Option<usize>)>,
    /// Where each part starts, in rising order.
    starts: Vec<usize>,
    is_stream: bool,
}

impl Places {
    pub fn of(format: DataFormat, text: &str, is_stream: bool) -> Option<Self> {
        let mut reading = Reading { is_stream, outline: Some(Outline::default()), ..Reading::of(text) };
        format.read_documents(text, &mut reading).ok()?;
        let parts = reading.outline?.parts;
        let mut starts: Vec<usize> = parts.iter().filter_map(|part| part.offset).collect();
        starts.sort_unstable();
        let parts = parts.into_iter().enumerate().map(|(id, part)| (part.link, (id, part.offset))).collect();
        Some(Self { parts, starts, is_stream })
    }

    /// From the start of a part to that of the next, and `true`; or else the same for its nearest holder, and `false`.
    pub fn find<'a>(&self, path: impl Iterator<Item = ValueStep<'a>>) -> (Range<usize>, bool) {
        let document = (!self.is_stream).then_some(ValueStep::Index(0));
        let (mut holder, mut start) = (None, 0);
        let is_found = document.into_iter().chain(path).all(|step| {
            let found = self.parts.get(&Link::new(holder, step));
            found.map(|&(id, offset)| (holder, start) = (Some(id), offset.unwrap_or(start))).is_some()
        });
        let next = self.starts.get(self.starts.partition_point(|&other| other <= start));
        (start..next.copied().unwrap_or(u32::MAX as usize), is_found)
    }
}
