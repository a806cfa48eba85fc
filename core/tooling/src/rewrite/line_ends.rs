//! Gives an edited text the line ends that it was saved with.

/// For each line break of a text, whether it is CRLF.
#[derive(Debug)]
pub struct LineEnds(Vec<bool>);

impl LineEnds {
    pub fn of(saved: &str) -> Self {
        Self(saved.match_indices('\n').map(|(at, _)| saved[..at].ends_with('\r')).collect())
    }

    /// `text`, which like the `earlier` one has LF line ends, with these.
    ///
    /// Lines before and after the change keep their own ends; those between get the most common one.
    pub fn restore(&self, earlier: &str, text: &str) -> String {
        let (old, new) = (|| earlier.split('\n'), || text.split('\n'));
        let same = |(old, new): &(&str, &str)| old == new;
        let head = old().zip(new()).take_while(same).count();
        let tail = old().rev().zip(new().rev()).take_while(same).count();
        let (old_breaks, new_breaks) = (self.0.len(), new().count() - 1);
        let usual = self.0.iter().filter(|&&is_crlf| is_crlf).count() * 2 > old_breaks;
        let mut saved = String::with_capacity(text.len());
        for (index, line) in new().enumerate() {
            saved.push_str(line);
            let breaks_left = new_breaks - index;
            let old_index = match breaks_left {
                0 => break,
                _ if index < head || old_breaks == new_breaks => Some(index),
                _ if breaks_left <= tail => old_breaks.checked_sub(breaks_left),
                _ => None,
            };
            let is_crlf = old_index.and_then(|index| self.0.get(index)).copied().unwrap_or(usual);
            saved.push_str(if is_crlf { "\r\n" } else { "\n" });
        }
        saved
    }
}
