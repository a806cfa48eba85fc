//! Finds a part of a data file's value in its text.

use std::ops::Range;

use foldhash::HashMap;

use super::outline::{Link, Outline, PartId};
use super::{DataFormat, Reading, ValueStep};
use crate::base::data_options::YamlVersion;

pub struct Places {
    parts: HashMap<Link, (PartId, Option<usize>)>,
    /// Where each part starts, in rising order.
    starts: Vec<usize>,
    comments: Vec<Range<usize>>,
    is_stream: bool,
}

impl Places {
    pub fn of(format: DataFormat, text: &str, is_stream: bool, yaml: Option<YamlVersion>) -> Option<Self> {
        let mut reading = Reading { is_stream, yaml, outline: Some(Outline::default()), ..Reading::of(text) };
        format.read_alone(text, &mut reading).ok()?;
        Some(Self::new(reading.outline?, is_stream))
    }

    pub(super) fn new(Outline { parts, comments, .. }: Outline, is_stream: bool) -> Self {
        let mut starts: Vec<usize> = parts.iter().filter_map(|part| part.offset).collect();
        starts.sort_unstable();
        let parts = parts.into_iter().enumerate().map(|(id, part)| (part.link, (id, part.offset))).collect();
        Self { parts, starts, comments, is_stream }
    }

    /// From the start of a part to that of the next, and `true`; or else the same for its nearest holder, and `false`.
    pub fn find<'a>(&self, path: impl Iterator<Item = ValueStep<'a>>) -> (Range<usize>, bool) {
        let document = (!self.is_stream).then_some(ValueStep::Index(0));
        let (mut holder, mut start) = (None, 0);
        let is_found = document.into_iter().chain(path).all(|step| {
            self.part(holder, step).map(|(id, offset)| (holder, start) = (Some(id), offset.unwrap_or(start))).is_some()
        });
        (start..self.next_start(start).unwrap_or(u32::MAX as usize), is_found)
    }

    /// A part of `holder`, or without one a document, and where it starts.
    pub(super) fn part(&self, holder: Option<PartId>, step: ValueStep<'_>) -> Option<(PartId, Option<usize>)> {
        self.parts.get(&Link::new(holder, step)).copied()
    }

    fn next_start(&self, after: usize) -> Option<usize> {
        self.starts.get(self.starts.partition_point(|&other| other <= after)).copied()
    }

    /// Where the text that begins at `start` ends, without the comments and punctuation before the next part.
    pub(super) fn end_of(&self, start: usize, text: &str) -> usize {
        let next = self.next_start(start);
        let mut own = &text[start..next.unwrap_or(text.len())];
        // The start of a TOML header, as in `[a.`, belongs to the next part.
        if let Some((before, _)) = own.rsplit_once('\n').filter(|(_, last)| last.trim_start().starts_with('[')) {
            own = if next.is_some() { before } else { own };
        }
        loop {
            own = own.trim_end();
            let last_comment = self.comments.partition_point(|comment| comment.start < start + own.len());
            let comment = self.comments[..last_comment].last().filter(|comment| comment.end >= start + own.len());
            let is_punctuation = |line: &str| line.bytes().all(|byte| b"-{}[], \t".contains(&byte));
            own = match (comment.filter(|comment| comment.start > start), own.rsplit_once('\n')) {
                (Some(comment), _) => &text[start..comment.start],
                (None, Some((before, last))) if is_punctuation(last) => before,
                _ if own.ends_with(',') || closes_its_holder(own) => &own[..own.len() - 1],
                _ => return start + own.len(),
            };
        }
    }
}

/// Whether the text ends with a bracket that it did not open, as `b: 2 }` does.
fn closes_its_holder(text: &str) -> bool {
    text.ends_with(['}', ']']) && text.matches(['}', ']']).count() > text.matches(['{', '[']).count()
}
