//! Interned names and the pool that holds every string value.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::HashTable;

use crate::base::diagnostic::Help;

/// An interned name or map key: equal texts have equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sym(pub(crate) u32);

impl Sym {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The interner behind [`Sym`].
#[derive(Clone, Debug)]
pub struct Names {
    text: String,
    ranges: Vec<(u32, u32)>,
    /// Each entry keeps its hash, so growing the table reads no text.
    table: HashTable<(Sym, u32)>,
    hasher: foldhash::fast::RandomState,
}

impl Default for Names {
    /// With room for an everyday file, which would otherwise spend much of its time on growing these.
    fn default() -> Self {
        let (text, ranges) = (String::with_capacity(512), Vec::with_capacity(56));
        Self { text, ranges, table: HashTable::with_capacity(56), hasher: Default::default() }
    }
}

/// Most names are short enough to compare in two loads, which is cheaper than a call.
#[inline(always)]
pub(crate) fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    match left.len() {
        length if length != right.len() => false,
        4..=8 => left.first_chunk::<4>() == right.first_chunk() && left.last_chunk::<4>() == right.last_chunk(),
        9..=16 => left.first_chunk::<8>() == right.first_chunk() && left.last_chunk::<8>() == right.last_chunk(),
        0..4 => left.iter().zip(right).all(|(left, right)| left == right),
        _ => left == right,
    }
}

pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Names {
    fn hash(&self, name: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(name.as_bytes());
        hasher.finish() as u32
    }

    #[inline]
    fn find(&self, name: &str, hash: u32) -> Option<Sym> {
        let text_of = |(start, end): (u32, u32)| &self.text.as_bytes()[start as usize..end as usize];
        let same = |&(sym, other): &(Sym, u32)| {
            other == hash && same_bytes(text_of(self.ranges[sym.index()]), name.as_bytes())
        };
        self.table.find(widen(hash), same).map(|entry| entry.0)
    }

    /// Whether `name` is the symbol of `text`.
    #[inline]
    pub(crate) fn is(&self, name: Sym, text: &str) -> bool {
        let (start, end) = self.ranges[name.index()];
        same_bytes(&self.text.as_bytes()[start as usize..end as usize], text.as_bytes())
    }

    /// The symbol of a text that has been interned.
    pub fn get(&self, name: &str) -> Option<Sym> {
        self.find(name, self.hash(name))
    }

    pub fn intern(&mut self, name: &str) -> Sym {
        let hash = self.hash(name);
        self.find(name, hash).unwrap_or_else(|| {
            let sym = Sym(self.ranges.len() as u32);
            let start = self.text.len() as u32;
            self.text.push_str(name);
            self.ranges.push((start, self.text.len() as u32));
            self.table.insert_unique(widen(hash), (sym, hash), |entry| widen(entry.1));
            sym
        })
    }

    /// Forgets all but the first `count` names.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.text.truncate(self.ranges.get(count).map_or(self.text.len(), |&(start, _)| start as usize));
        self.ranges.truncate(count);
        self.table.retain(|(sym, _)| sym.index() < count);
    }

    /// Makes room for so many names in all.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.table.reserve(count.saturating_sub(self.ranges.len()), |entry| widen(entry.1));
        self.ranges.reserve(count.saturating_sub(self.ranges.len()));
    }

    /// The text of all names, and where this one is in it.
    #[inline]
    pub(crate) fn place_of(&self, name: Sym) -> (&[u8], Str) {
        let (start, end) = self.ranges[name.index()];
        (self.text.as_bytes(), Str { start, len: end - start })
    }

    #[inline]
    pub(crate) fn length(&self, name: Sym) -> usize {
        let (start, end) = self.ranges[name.index()];
        (end - start) as usize
    }

    pub(crate) fn count(&self) -> usize {
        self.ranges.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + self.ranges.len() * 24
    }
}

impl std::ops::Index<Sym> for Names {
    type Output = str;

    #[inline]
    fn index(&self, sym: Sym) -> &str {
        let (start, end) = self.ranges[sym.index()];
        &self.text[start as usize..end as usize]
    }
}

/// A string in the pool of a [`Texts`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Str {
    pub start: u32,
    pub len: u32,
}

impl Str {
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// All text of one evaluation. The parser decodes literals into the pool, and the evaluator appends to it.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    pub names: Names,
    pub(crate) pool: String,
}

impl Texts {
    pub(crate) fn add(&mut self, text: &str) -> Str {
        let start = self.pool.len();
        self.pool.push_str(text);
        self.since(start)
    }

    /// What has been appended to the pool from `start` on.
    pub(crate) fn since(&self, start: usize) -> Str {
        Str { start: start as u32, len: (self.pool.len() - start) as u32 }
    }

    /// Unlike indexing, this does not read the text to check where its characters end.
    #[inline]
    pub(crate) fn bytes_of(&self, text: Str) -> &[u8] {
        &self.pool.as_bytes()[text.range()]
    }

    pub(crate) fn intern_str(&mut self, text: Str) -> Sym {
        self.names.intern(&self.pool[text.range()])
    }

    pub(crate) fn str_of_name(&mut self, name: Sym) -> Str {
        let start = self.pool.len();
        self.pool.push_str(&self.names[name]);
        self.since(start)
    }
}

impl std::ops::Index<Str> for Texts {
    type Output = str;

    #[inline]
    fn index(&self, text: Str) -> &str {
        &self.pool[text.range()]
    }
}

impl std::ops::Index<Sym> for Texts {
    type Output = str;

    #[inline]
    fn index(&self, name: Sym) -> &str {
        &self.names[name]
    }
}

/// Whether `text` can be written as a bare name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !matches!(text, "true" | "false" | "null")
}

/// Whether `byte` may stand in a bare block ID.
#[inline]
pub fn is_id_byte(byte: u8) -> bool {
    const IS_ID_BYTE: [bool; 256] = bytes_of_names(Some(b'-'));
    IS_ID_BYTE[usize::from(byte)]
}

/// For each byte, whether it is a letter, a digit, `_` or one `more`.
pub(crate) const fn bytes_of_names(more: Option<u8>) -> [bool; 256] {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || byte == b'_' || matches!(more, Some(more) if more == byte);
        byte += 1;
    }
    table
}

/// Whether `text` can be a block's ID without quotes.
#[inline]
pub fn is_bare_id(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(is_id_byte)
}

/// The start of `text`, cut to a length that suits a message.
pub fn abbreviate(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The candidate closest to a misspelt `name`, if one is close enough to be meant.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// A distance takes a step for each pair of letters.
    const MAX_COMPARED_PAIRS: usize = 500_000;
    if name.len() > 64 {
        return None;
    }
    let allowed = (name.len() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .take(MAX_COMPARED_PAIRS / name.len().pow(2).max(64))
        .map(|other| (if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) }, other))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// The help for a misspelt `name`.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<Help> {
    nearest(name, candidates).map(|meant| Help::suggestion(name, meant))
}

/// `1 cell`, `2 cells`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
