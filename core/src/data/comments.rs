//! Gives each comment of a data file to the key or element that it stands above or beside.

use foldhash::HashMap;

use super::ValueStep;
use super::outline::{Link, Outline, PartId};

/// The comments of one part, as lines of WCL.
#[derive(Default)]
pub(super) struct Attached {
    /// An empty one is a blank line.
    pub above: Vec<String>,
    pub beside: Option<String>,
}

#[derive(Default)]
pub(super) struct Comments {
    parts: HashMap<Link, PartId>,
    attached: HashMap<PartId, Attached>,
    /// What follows the last key.
    pub closing: Vec<String>,
}

impl Comments {
    pub fn new(text: &str, outline: Outline) -> Self {
        let mut comments = Self::default();
        if outline.comments.is_empty() {
            return comments;
        }
        let mut starts: Vec<(usize, PartId)> =
            outline.parts.iter().enumerate().filter_map(|(id, part)| Some((part.offset?, id))).collect();
        starts.sort();
        let breaks: Vec<usize> = text.match_indices(['\n', '\r']).map(|(at, _)| at).collect();
        let start_of_line =
            |offset| breaks.partition_point(|&at| at < offset).checked_sub(1).map_or(0, |n| breaks[n] + 1);
        // The line of the last comment, and the part that it stood beside: more on that line go the same way.
        let mut last_line = None;
        for range in &outline.comments {
            let line_start = start_of_line(range.start);
            let [first, next] = [line_start, range.start].map(|at| starts.partition_point(|&(start, _)| start < at));
            let mut lines = as_wcl(&text[range.clone()]);
            let beside = match last_line {
                Some((start, part)) if start == line_start && first == next => part,
                // In `- name: a # …` it is about the key.
                _ if first < next => {
                    let is_key = |&&(_, id): &&(usize, PartId)| matches!(outline.parts[id].link, Link::Key(..));
                    let mut on_line = starts[first..next].iter().take(8);
                    Some(on_line.find(is_key).unwrap_or(&starts[first]).1)
                }
                _ if matches!(text[line_start..range.start].trim(), "" | "-" | "---") => None,
                // At the end of a value of several lines, it is about the part that starts at this line's indent.
                _ => next.checked_sub(1).map(|last| {
                    let indent = text[line_start..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
                    let is_closed =
                        |&id: &PartId| outline.parts[id].offset.is_some_and(|at| at - start_of_line(at) == indent);
                    let mut outward =
                        std::iter::successors(Some(starts[last].1), |&id| outline.parts[id].link.holder());
                    outward.find(is_closed).unwrap_or(starts[last].1)
                }),
            };
            last_line = Some((line_start, beside));
            if let Some(attached) = beside.map(|part| comments.attached.entry(part).or_default()) {
                attached.above.extend(attached.beside.take());
                attached.beside = lines.pop_if(|_| !text[range.clone()].contains('\n'));
                attached.above.extend(lines);
                continue;
            }
            let gap = text[range.end..].chars().take_while(|next| next.is_whitespace());
            lines.extend((gap.filter(|&next| next == '\n').count() > 1).then(String::new));
            match starts.get(next) {
                Some(&(_, part)) => comments.attached.entry(part).or_default().above.extend(lines),
                None => comments.closing.extend(lines),
            }
        }
        comments.parts = outline.parts.into_iter().enumerate().map(|(id, part)| (part.link, id)).collect();
        comments
    }

    pub fn document(&self, number: usize) -> Option<PartId> {
        self.parts.get(&Link::Index(None, number)).copied()
    }

    /// `None` where the text has no comments, or the value is a copy that an alias made.
    pub fn part(&self, holder: Option<PartId>, step: ValueStep<'_>) -> Option<PartId> {
        self.parts.get(&Link::new(Some(holder?), step)).copied()
    }

    pub fn of(&self, part: Option<PartId>) -> Option<&Attached> {
        self.attached.get(&part?)
    }
}

/// The space after `//` keeps a line from becoming a doc comment, and no character may end the line early.
fn as_wcl(comment: &str) -> Vec<String> {
    let line = |text: &str| {
        let text = text.strip_prefix(' ').unwrap_or(text).replace(char::is_control, " ");
        format!("// {text}").trim_end().to_owned()
    };
    match comment.strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/")) {
        Some(inner) => {
            inner.trim_matches('*').trim().lines().map(|text| line(text.trim().trim_start_matches('*'))).collect()
        }
        None => vec![line(comment.trim_start_matches(if comment.starts_with('#') { '#' } else { '/' }))],
    }
}
