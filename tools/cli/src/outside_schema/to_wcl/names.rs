//! What each schema is called.

use std::collections::BTreeMap;

use super::model::Record;
use crate::host_types::text::{Namer, pascal_case};

/// The name that a record would like, and what tells it from others of that name.
#[derive(Clone, Default)]
pub struct Title {
    pub name: String,
    /// The most telling first: a version, the parts of a group, a file's name.
    qualifiers: Vec<String>,
    pub rank: Rank,
}

/// Of several records of one name, the only one of the best rank needs no qualifier.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Kind,
    Definition,
    /// The source gives it no name.
    #[default]
    Anonymous,
}

/// The ASCII letters and digits of `text`, with `_` between their runs.
fn joined_words(text: &str) -> String {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

impl Title {
    fn new<'q>(name: &str, qualifiers: impl IntoIterator<Item = &'q str>, rank: Rank) -> Self {
        // A name that starts with `_` would be private to the module.
        let name = joined_words(name);
        let name = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("Schema{name}") };
        Self { name, qualifiers: qualifiers.into_iter().map(joined_words).collect(), rank }
    }

    pub fn of_kind(api_version: &str, kind: &str) -> Self {
        let (group, version) = api_version.split_once('/').unwrap_or(("core", api_version));
        Self::new(kind, [version].into_iter().chain(group.split('.')), Rank::Kind)
    }

    /// In `io.k8s.api.core.v1.PodSpec`, all but the last part qualifies.
    pub fn of_definition(key: &str, file: &str) -> Self {
        let parts = key.rsplit_once('.').filter(|(_, name)| name.starts_with(char::is_uppercase));
        let (package, name) = parts.unwrap_or(("", key));
        Self::new(name, package.rsplit('.').filter(|part| !part.is_empty()).chain([file]), Rank::Definition)
    }

    /// That of a whole file: its `title`, unless that is a sentence, or else the file's name.
    pub fn of_file(title: Option<&str>, file: &str) -> Self {
        let title = title.filter(|title| title.is_ascii() && (1..=3).contains(&title.split_whitespace().count()));
        Self::new(&pascal_case(title.unwrap_or(file)), [file], Rank::Definition)
    }

    /// That of an object in a field of this one.
    pub fn of_field(owner: &str, field: &str) -> Self {
        Self { name: format!("{owner}{}", pascal_case(field)), ..Self::default() }
    }

    fn qualified(&self, parts: std::ops::RangeInclusive<usize>) -> String {
        let qualifiers = self.qualifiers.iter().take(parts.end() + 1).skip(*parts.start());
        qualifiers.fold(self.name.clone(), |name, qualifier| format!("{name}_{qualifier}"))
    }
}

/// Names for titles that clash: with one qualifier each if that tells them apart, or else with as few as do.
fn qualify(titles: &[&Title]) -> Vec<String> {
    let longest = titles.iter().map(|title| title.qualifiers.len()).max().unwrap_or(0);
    let choices = (0..longest).map(|at| at..=at).chain((1..longest).map(|last| 0..=last));
    let mut spellings = choices.map(|parts| titles.iter().map(|title| title.qualified(parts.clone())).collect());
    let are_distinct = |names: &Vec<String>| names.iter().enumerate().all(|(at, name)| !names[..at].contains(name));
    spellings.find(are_distinct).unwrap_or_else(|| titles.iter().map(|title| title.name.clone()).collect())
}

/// The name of each record that `needs_name`.
pub fn assign(records: &[Record], needs_name: &[bool]) -> Vec<Option<String>> {
    let mut namesakes: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    let mut order: Vec<usize> = (0..records.len()).filter(|&index| needs_name[index]).collect();
    order.sort_by_key(|&index| records[index].title.rank);
    let rank = |index: usize| records[index].title.rank;
    for &index in order.iter().filter(|&&index| rank(index) != Rank::Anonymous) {
        namesakes.entry(&records[index].title.name).or_default().push(index);
    }
    let mut wanted: Vec<String> = records.iter().map(|record| record.title.name.clone()).collect();
    for group in namesakes.into_values().filter(|group| group.len() > 1) {
        let titles: Vec<&Title> = group.iter().map(|&index| &records[index].title).collect();
        let unqualified = usize::from(rank(group[0]) < rank(group[1]));
        group.iter().zip(qualify(&titles)).skip(unqualified).for_each(|(&index, name)| wanted[index] = name);
    }
    let (mut namer, mut names) = (Namer::new(""), vec![None; records.len()]);
    order.into_iter().for_each(|index| names[index] = Some(namer.claim(&wanted[index])));
    names
}
