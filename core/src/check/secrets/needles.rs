//! Finds any of many texts in another, in one pass.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::base::text::is_id_byte;
use crate::data::View;
use crate::data::json::to_json;

/// A shorter text is found only as a whole word: replacing `a` or `1` everywhere would garble a message.
pub(super) const SHORTEST_PART: usize = 4;
/// A text is known by this many characters, which is fewer than a message abbreviates it to.
const KEPT_CHARACTERS: usize = 64;

/// The start by which a text is known.
pub(super) fn start_of(text: &str) -> &str {
    text.char_indices().nth(KEPT_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}

/// Where an occurrence counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    /// Also inside a word.
    Anywhere,
    Words,
    /// As `Words`, but a key such as `type` or `1` is also plain English, unless it stands in quotes or backticks.
    WordsInProse,
}

/// A set of texts, each also as WCL and JSON escape it.
#[derive(Debug, Default)]
pub(super) struct Needles {
    /// With how many texts are spelt so.
    spellings: HashMap<String, u32>,
    /// The lengths of the spellings, longest first, by how those begin.
    lengths: HashMap<[u8; SHORTEST_PART], Vec<usize>>,
}

fn spellings_of(text: &str) -> Vec<Cow<'_, str>> {
    let text = start_of(text);
    let mut spellings = vec![Cow::Borrowed(text)];
    if !text.bytes().all(is_id_byte) {
        let escaped = [View::Str(text).to_wcl(), to_json(View::Str(text))];
        spellings.extend(escaped.map(|quoted| Cow::Owned(quoted[1..quoted.len() - 1].to_owned())));
    }
    spellings
}

impl<'t> FromIterator<&'t str> for Needles {
    fn from_iter<I: IntoIterator<Item = &'t str>>(texts: I) -> Self {
        let mut needles = Self::default();
        texts.into_iter().for_each(|text| needles.insert(text));
        needles
    }
}

impl Needles {
    pub fn is_empty(&self) -> bool {
        self.spellings.is_empty()
    }

    pub fn insert(&mut self, text: &str) {
        for spelling in spellings_of(text).into_iter().filter(|spelling| !spelling.is_empty()) {
            if let Some(&start) = spelling.as_bytes().first_chunk() {
                let lengths = self.lengths.entry(start).or_default();
                if let Err(position) = lengths.binary_search_by(|other| spelling.len().cmp(other)) {
                    lengths.insert(position, spelling.len());
                }
            }
            *self.spellings.entry(spelling.into_owned()).or_default() += 1;
        }
    }

    pub fn remove(&mut self, text: &str) {
        for spelling in spellings_of(text) {
            match self.spellings.get_mut(&*spelling) {
                Some(count @ 2..) => *count -= 1,
                _ => drop(self.spellings.remove(&*spelling)),
            }
        }
    }

    pub fn contains(&self, text: &str) -> bool {
        self.spellings.contains_key(start_of(text))
    }

    pub fn occur_in(&self, text: &str) -> bool {
        !self.is_empty() && (0..text.len()).any(|at| self.end_of_match(text, at, Search::Anywhere).is_some())
    }

    /// `text` with `***` for each occurrence.
    pub fn mask(&self, text: String, search: Search) -> String {
        if self.is_empty() {
            return text;
        }
        let (mut shown, mut at, mut open_quote) = (String::new(), 0, None);
        while let Some(next) = text[at..].chars().next() {
            let search = if search == Search::WordsInProse && open_quote.is_some() { Search::Words } else { search };
            if let Some(end) = self.end_of_match(&text, at, search) {
                shown.push_str("***");
                at = end;
                continue;
            }
            if matches!(next, '`' | '"') && open_quote.is_none_or(|open| open == next) {
                open_quote = open_quote.xor(Some(next));
            }
            shown.push(next);
            at += next.len_utf8();
        }
        shown
    }

    /// Where the longest occurrence that starts at `at` ends.
    fn end_of_match(&self, text: &str, at: usize, search: Search) -> Option<usize> {
        let (bytes, wants_word) = (text.as_bytes(), search != Search::Anywhere);
        if wants_word && bytes[..at].last().is_some_and(|&before| is_id_byte(before) && is_id_byte(bytes[at])) {
            return None;
        }
        let long = bytes[at..].first_chunk::<SHORTEST_PART>().and_then(|start| self.lengths.get(start));
        let short = (1..SHORTEST_PART).rev().filter(|_| search == Search::Words);
        long.into_iter().flatten().copied().chain(short).find_map(|length| {
            let end = at + length;
            let found = text.get(at..end).filter(|&found| self.spellings.contains_key(found))?;
            if found.chars().count() >= KEPT_CHARACTERS {
                // Only its start is known, so the rest goes too.
                return Some(text[end..].find(['`', '"', '\n']).map_or(text.len(), |rest| end + rest));
            }
            let goes_on = bytes.get(end).is_some_and(|&after| is_id_byte(after) && is_id_byte(bytes[end - 1]));
            let is_english = length < 9 && found.bytes().all(|byte| byte.is_ascii_lowercase());
            (!(wants_word && goes_on || search == Search::WordsInProse && is_english)).then_some(end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(needles: &[&str], text: &str, search: Search) -> String {
        Needles::from_iter(needles.iter().copied()).mask(text.to_owned(), search)
    }

    #[test]
    fn a_name_is_masked_only_as_a_whole_word() {
        assert_eq!(masked(&["a", "user"], "a.user_id.user.ab", Search::Words), "***.user_id.***.ab");
        assert_eq!(masked(&["a", "user"], "a users", Search::Anywhere), "a ***s");
    }

    #[test]
    fn english_words_stay_outside_of_quotes() {
        let text = "`x.type` has a type of \"a\", as k3y9 has";
        let shown = "`x.***` has a type of \"***\", as *** has";
        assert_eq!(masked(&["type", "a", "k3y9"], text, Search::WordsInProse), shown);
    }

    #[test]
    fn escaped_and_abbreviated_texts_are_found() {
        assert_eq!(masked(&["é\"${b}"], r#"["é\"${b}"] "é\"\${b}""#, Search::Words), r#"["***"] "***""#);
        let long = "0123456789".repeat(20);
        assert_eq!(masked(&[&long], &format!("`{}…` is", &long[..80]), Search::Anywhere), "`***` is");
    }
}
