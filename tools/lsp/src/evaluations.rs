//! The entry files that have been evaluated.
//!
//! A base file may have hundreds of importers, each with an evaluation of all its blocks. Only some of those are held.
//! Of the others there are just the diagnostics, and a request that needs them all evaluates them again, one at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use wcl_ide::Analysis;

use crate::diagnostics::Finding;

/// The evaluations that are held take about this much. The first of each open file is held in any case.
const MOST_BYTES: usize = 32 << 20;

pub enum Kept {
    Whole(Rc<Analysis>),
    Findings(Vec<Finding>),
}

struct Evaluation {
    /// The files that it read.
    paths: BTreeSet<PathBuf>,
    looked_at: Vec<PathBuf>,
    kept: Kept,
    bytes: usize,
}

#[derive(Default)]
pub struct Evaluations {
    by_entry: BTreeMap<PathBuf, Evaluation>,
    bytes: usize,
}

impl Evaluations {
    pub fn get(&self, entry: &Path) -> Option<&Kept> {
        self.by_entry.get(entry).map(|evaluation| &evaluation.kept)
    }

    pub fn has_room(&self) -> bool {
        self.bytes < MOST_BYTES
    }

    pub fn insert(&mut self, entry: PathBuf, analysis: &Analysis, kept: Kept) {
        let bytes = if matches!(kept, Kept::Whole(_)) { analysis.bytes() } else { 0 };
        let (paths, looked_at) = (analysis.paths().into_iter().collect(), analysis.paths_looked_at());
        let replaced = self.by_entry.insert(entry, Evaluation { paths, looked_at, kept, bytes });
        self.bytes = self.bytes + bytes - replaced.map_or(0, |replaced| replaced.bytes);
    }

    /// Forgets those that read a file.
    pub fn forget(&mut self, path: &Path) {
        self.by_entry.retain(|_, evaluation| !evaluation.paths.contains(path));
        self.bytes = self.by_entry.values().map(|evaluation| evaluation.bytes).sum();
    }

    /// The files of each one that reads this file.
    pub fn files_beside(&self, path: &Path) -> impl Iterator<Item = &BTreeSet<PathBuf>> {
        self.by_entry.values().map(|evaluation| &evaluation.paths).filter(|paths| paths.contains(path))
    }

    pub fn entries(&self) -> impl Iterator<Item = &PathBuf> {
        self.by_entry.keys()
    }

    /// The paths that they read, or looked for and missed.
    pub fn paths_looked_at(&self) -> impl Iterator<Item = &PathBuf> {
        self.by_entry.values().flat_map(|evaluation| &evaluation.looked_at)
    }
}
