//! Room to grow, which keeps building a list or string piece by piece linear.

use std::ops::Range;

use foldhash::HashMap;

/// Unused room beside long lists or strings, which lets `acc + more` grow in place while older handles stay valid.
#[derive(Clone, Debug, Default)]
pub struct Slack {
    /// From where data ends to where its room does.
    after: HashMap<u32, u32>,
    /// From where data starts to where its room does.
    before: HashMap<u32, u32>,
}

/// Below this length, copying costs less than keeping track of room.
pub const GROWABLE: u32 = 64;

/// How to join two runs of one arena.
pub enum Join {
    /// Write the right run at this offset, just after the left.
    Append(u32),
    /// Write the left run at this offset, just before the right.
    Prepend(u32),
    /// Copy both to the top, with this much room before and after.
    Copy(u32, u32),
}

impl Slack {
    pub fn plan(&mut self, left: Range<u32>, right: Range<u32>, top: usize) -> Join {
        let (left_len, right_len) = (left.end - left.start, right.end - right.start);
        if left_len.max(right_len) < GROWABLE {
            return Join::Copy(0, 0);
        }
        if let Some(&limit) = self.after.get(&left.end).filter(|&&limit| limit - left.end >= right_len) {
            self.after.remove(&left.end);
            self.after.insert(left.end + right_len, limit);
            return Join::Append(left.end);
        }
        if let Some(&limit) = self.before.get(&right.start).filter(|&&limit| right.start - limit >= left_len) {
            self.before.remove(&right.start);
            self.before.insert(right.start - left_len, limit);
            return Join::Prepend(right.start - left_len);
        }
        // Only a run that is itself the product of a join is likely to grow again.
        let (longer, total) = (if left_len >= right_len { &left } else { &right }, left_len + right_len);
        let room = |was_joined: bool| if was_joined && left_len.min(right_len) < total / 3 { total / 2 } else { 0 };
        let before =
            room(self.before.get(&longer.start).is_some_and(|&limit| left_len < right_len || limit < longer.start));
        let after = room(self.after.get(&longer.end).is_some_and(|&limit| left_len >= right_len || limit > longer.end));
        let start = top as u32 + before;
        self.before.insert(start, top as u32);
        self.after.insert(start + total, start + total + after);
        Join::Copy(before, after)
    }

    /// Forgets the room of runs at or above `height`.
    pub fn forget_from(&mut self, height: u32, recent: &mut Vec<Range<u32>>) {
        while let Some(run) = recent.pop_if(|run| run.start >= height) {
            self.before.remove(&run.start);
            self.after.remove(&run.end);
        }
    }
}
