//! Imports by pattern.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::exports::BundleId;
use super::files::{Files, LOOK_STEPS, Located, NAME_A_ROOT, Place, Refusal};
use super::paths::{HAS_DISK, real_path, real_path_within, slashed, under};
use super::project::PACKAGES_FOLDER;
use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::diagnostic::Code;
use crate::base::few::Few;
use crate::base::host::Host;
use crate::base::text::abbreviate;

pub fn is_glob(written: &str) -> bool {
    written.contains(['*', '?'])
}

/// The folders before the first wildcard, and the rest.
fn split_at_pattern(written: &str) -> (&str, &str) {
    let first_wildcard = written.find(['*', '?']).unwrap_or(0);
    written.split_at(written[..first_wildcard].rfind('/').map_or(0, |slash| slash + 1))
}

/// Whether `pattern` matches all of `text`, where `is_star` elements stand for any run. It never backtracks twice.
fn matches_run<P, T>(pattern: &[P], text: &[T], is_star: impl Fn(&P) -> bool, fits: impl Fn(&P, &T) -> bool) -> bool {
    let (mut at, mut position, mut last_star) = (0, 0, None);
    while position < text.len() {
        match (pattern.get(at), last_star) {
            (Some(element), _) if is_star(element) => (at, last_star) = (at + 1, Some((at + 1, position))),
            (Some(element), _) if fits(element, &text[position]) => (at, position) = (at + 1, position + 1),
            (_, Some((after, taken))) => (at, position, last_star) = (after, taken + 1, Some((after, taken + 1))),
            (_, None) => return false,
        }
    }
    pattern[at..].iter().all(is_star)
}

/// Whether `text` matches a pattern in which `*` is any run of characters and `?` any one.
pub fn matches_wildcards(pattern: &str, text: &str) -> bool {
    let (pattern, text): (Few<char, 32>, Few<char, 32>) = (pattern.chars().collect(), text.chars().collect());
    matches_run(&pattern, &text, |&wanted| wanted == '*', |&wanted, &found| wanted == '?' || wanted == found)
}

/// As in a shell, a wildcard does not match a hidden name: editors keep their lock files there. Nor does it match the
/// folder of packages.
fn matches_name(pattern: &str, name: &str) -> bool {
    (pattern.starts_with('.') || !name.starts_with('.'))
        && (name != PACKAGES_FOLDER || pattern == name)
        && matches_wildcards(pattern, name)
}

/// The files under `folder` that a path, with or without wildcards, matches.
pub(super) fn files_matching(folder: &Path, written: &str) -> Vec<PathBuf> {
    let pattern: Vec<&str> = written.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    Search { top: folder.to_owned(), pattern: pattern.join("/"), jail: folder.to_owned(), reads_disk: true }
        .run()
        .matches
}

/// Whether `path` lies under `top`, and the rest of it matches.
fn matches_under(top: &Path, pattern: &[&str], path: &Path) -> bool {
    let Some(path) = under(top, path).map(slashed) else { return false };
    let names: Vec<&str> = path.split('/').collect();
    names.iter().all(|name| could_enter(pattern, name))
        && matches_run(pattern, &names, |&part| part == "**", |part, name| matches_name(part, name))
}

fn could_enter(pattern: &[&str], name: &str) -> bool {
    !(name.starts_with('.') || name == PACKAGES_FOLDER) || pattern.iter().any(|part| matches_name(part, name))
}

/// What an `import` leads to.
pub(super) enum Matches {
    /// With the search that found them, if any other importer would get the same files from it.
    Files(Vec<Located>, Option<Search>),
    /// Files that have all been read, for an earlier importer.
    Known(BundleId),
}

impl Matches {
    pub fn one(file: Located) -> Self {
        Self::Files(vec![file], None)
    }
}

impl Files {
    /// The paths that match, in sorted order, each as the file at `from` would write it.
    pub fn matching_paths(&mut self, written: &str, from: &Place, host: &mut dyn Host) -> Result<Vec<String>, Refusal> {
        let Matches::Files(found, _) = self.glob(written, from, &HashMap::default(), host)? else {
            return Ok(Vec::new());
        };
        let folder = split_at_pattern(written).0;
        // All were found under one of these. The deeper comes first, and had it held a match, that would be the one.
        let tops = Self::candidates(folder, from)?;
        let top = tops.iter().find(|top| found.iter().all(|file| file.sought.starts_with(top)));
        let rests = found.iter().filter_map(|file| file.sought.strip_prefix(top?).ok());
        Ok(rests.map(|rest| [folder, &slashed(rest)].concat()).collect())
    }

    /// The files that match, in sorted order, without the one at `from`.
    pub(super) fn glob(
        &mut self,
        written: &str,
        from: &Place,
        known: &HashMap<Search, BundleId>,
        host: &mut dyn Host,
    ) -> Result<Matches, Refusal> {
        self.check_written(written)?;
        let (folder, pattern) = split_at_pattern(written);
        let pattern: Vec<&str> = pattern.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        if pattern.contains(&"..") {
            return Err(Refusal::new(Code::E011, format!("`{}` has `..` after a wildcard", abbreviate(written))));
        }
        let leaves_root = |_| Refusal::leaves_root(written);
        let candidates = Self::candidates(folder, from).map_err(leaves_root)?;
        self.check_has_source(written, from, host)?;
        for folder in candidates {
            let (jail, reads_disk) = (from.jail.clone(), from.reads_disk);
            let search = Search { top: folder.clone(), pattern: pattern.join("/"), jail, reads_disk };
            self.charge(LOOK_STEPS / 8 + written.len() * 8);
            if let Some(&bundle) = known.get(&search) {
                return Ok(Matches::Known(bundle));
            } else if self.empty_searches.contains(&search) {
                continue;
            }
            if !from.is_kept_from_disk() {
                host.prepare_glob(&folder, &pattern.join("/")).map_err(|why| {
                    Refusal::new(Code::E010, format!("the host could not give `{}`: {why}", abbreviate(written)))
                })?;
                real_path_within(&folder, &from.jail).ok_or_else(|| Refusal::leaves_root(written))?;
            }
            let in_memory = self.memory.keys().filter(|path| matches_under(&folder, &pattern, path));
            let listing = search.run();
            let paths = sorted(listing.matches.iter().chain(in_memory).cloned().collect());
            let entries = self.memory.len() + listing.entries;
            self.charge(entries.saturating_mul(LOOK_STEPS / 4 + written.len() * 8).saturating_add(LOOK_STEPS * 2));
            if HAS_DISK && reads_disk {
                self.footprint.add_glob(search.clone(), listing.matches);
            }
            if let Some(link) = listing.link_out_of_jail {
                self.note(&link);
                return Err(Refusal::leaves_root(written));
            }
            if paths.is_empty() {
                self.empty_searches.insert(search);
                continue;
            }
            // An entry file may be a link, as in a Kubernetes ConfigMap, and what is found has had its links followed.
            let importer = real_path(&from.path);
            let (mut found, count) = (Vec::new(), paths.len());
            for path in paths.into_iter().filter(|path| path.as_os_str() != from.path.as_os_str()) {
                let name = under(&from.jail, &path).map_or_else(|| written.to_owned(), slashed);
                found.extend(
                    self.look_at(path, from, &name, host)?
                        .filter(|file| file.place.path.as_os_str() != importer.as_os_str()),
                );
            }
            if !found.is_empty() {
                let is_whole = found.len() == count;
                return Ok(Matches::Files(found, is_whole.then_some(search)));
            }
        }
        let refusal = Refusal::new(Code::E016, format!("no file matches `{}`", abbreviate(written)));
        let help = if from.is_kept_from_disk() { NAME_A_ROOT } else { "write `import?` if there may be none" };
        Err(Refusal { is_absence: true, help: Some(help.to_owned()), ..refusal })
    }
}

/// A pattern under one folder of the disk.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Search {
    top: PathBuf,
    pattern: String,
    jail: PathBuf,
    reads_disk: bool,
}

/// What a [`Search`] found.
#[derive(Default)]
pub(super) struct Listing {
    /// In order.
    pub matches: Vec<PathBuf>,
    /// The folders that were listed, or would have been if they existed.
    pub folders: Vec<PathBuf>,
    /// How many names were looked at.
    entries: usize,
    /// A link to a folder outside the root, which ended the search.
    link_out_of_jail: Option<PathBuf>,
}

impl Search {
    pub fn run(&self) -> Listing {
        let pattern: Vec<&str> = self.pattern.split('/').collect();
        let (mut listing, mut followed_links, mut matches) = (Listing::default(), BTreeSet::new(), Vec::new());
        let fixed = pattern.iter().position(|&part| part == "**").unwrap_or(usize::MAX);
        let mut folders = if HAS_DISK && self.reads_disk { vec![(self.top.clone(), 0)] } else { Vec::new() };
        while let Some((folder, depth)) = folders.pop() {
            listing.folders.push(folder.clone());
            for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
                listing.entries += 1;
                let name = entry.file_name();
                let name = name.to_string_lossy();
                let is_wanted =
                    if depth < fixed { matches_name(pattern[depth], &name) } else { could_enter(&pattern, &name) };
                let Some(kind) = entry.file_type().ok().filter(|_| is_wanted) else { continue };
                let path = entry.path();
                let is_folder = kind.is_dir() || (kind.is_symlink() && path.is_dir());
                if !is_folder {
                    // Without `**`, each name on the way here has been matched.
                    let is_match = match fixed {
                        usize::MAX => depth + 1 == pattern.len(),
                        _ => matches_under(&self.top, &pattern, &path),
                    };
                    matches.extend(is_match.then_some(path));
                } else if depth >= fixed || depth + 1 < pattern.len() {
                    let is_new = match kind.is_symlink().then(|| real_path_within(&path, &self.jail)) {
                        None => true,
                        Some(Some(target)) => !folder.starts_with(&target) && followed_links.insert(target),
                        Some(None) => {
                            return Listing { link_out_of_jail: Some(path), matches: sorted(matches), ..listing };
                        }
                    };
                    folders.extend(is_new.then_some((path, depth + 1)));
                }
            }
        }
        Listing { matches: sorted(matches), ..listing }
    }
}

/// In the order of paths, without repeats. Comparing two takes them apart, so their bytes first give nearly that order.
fn sorted(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    if !IS_BUILT_FOR_SIZE {
        paths.sort_by(|one, other| one.as_os_str().cmp(other.as_os_str()));
    }
    paths.sort();
    paths.dedup_by(|one, other| one.as_os_str() == other.as_os_str());
    paths
}
