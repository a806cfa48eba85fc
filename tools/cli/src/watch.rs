//! `--watch`: runs a command again whenever something that it read has changed.
//!
//! The system's events only say when to look. Whether anything has changed is decided by comparing the files with how
//! the last run found them. So a change during a run is not missed, and writing the output starts no new run.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};
use wcl::__private::tools::{FileIdentity, Footprint};

use crate::failure::{Failure, Outcome};
use crate::report::Reporter;
use crate::stream::MAX_LINKS;
use crate::{files_read, output};

/// An editor saves in several steps, so a run waits until there has been no event for this long.
const QUIET: Duration = Duration::from_millis(50);

/// A busy folder delays a run no longer than this.
const LONGEST_DELAY: Duration = Duration::from_millis(500);

/// How often to look without an event, as network and container mounts may send none.
const POLL: Duration = Duration::from_secs(2);

/// Repeats `run` until the process is stopped. It returns only after a failure that no change to a file could cure,
/// or once nobody reads the output.
pub fn repeat(reporter: &mut Reporter, mut run: impl FnMut(&mut Reporter) -> Outcome) -> Outcome {
    let mut alarm = Alarm::new();
    loop {
        let outcome = run(reporter);
        let footprint = files_read::take();
        if footprint.paths().next().is_none() || output::is_reader_gone() {
            return outcome;
        }
        reporter.end_round(outcome);
        while !alarm.watch_and_compare(&footprint) {
            alarm.wait();
        }
    }
}

/// The failure for an input that cannot be read a second time.
pub fn cannot_watch(name: &str) -> Failure {
    Failure::Usage(format!("--watch needs files, and {name} can be read only once"))
}

/// Wakes the command when something happens to the files or folders that it is set for.
struct Alarm {
    /// There is none where the system has run out of them, which leaves polling.
    watcher: Option<RecommendedWatcher>,
    /// A watch stays with a file that is renamed or removed, so its path has to be watched anew.
    watched: HashMap<PathBuf, FileIdentity>,
    events: Receiver<()>,
    /// Keeps the channel open without a watcher.
    _sender: Sender<()>,
}

impl Alarm {
    fn new() -> Self {
        let (sender, events) = channel();
        let wake = sender.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            // Reading is an event too, and looking for changes reads.
            if !event.is_ok_and(|event| event.kind.is_access()) {
                let _ = wake.send(());
            }
        });
        Self { watcher: watcher.ok(), watched: HashMap::new(), events, _sender: sender }
    }

    /// Watches all that could change `footprint`, and only then tells whether it has changed, so nothing slips between.
    fn watch_and_compare(&mut self, footprint: &Footprint) -> bool {
        let mut places = HashSet::new();
        for path in footprint.paths().map(Path::to_owned).chain(footprint.searched_folders()) {
            add_deciding_places(&path, &mut places);
        }
        let wanted = places.into_iter().filter_map(|place| FileIdentity::of(&place).map(|identity| (place, identity)));
        let wanted: HashMap<PathBuf, FileIdentity> = wanted.collect();
        if let Some(watcher) = &mut self.watcher {
            // Either may fail because the place has just gone. Polling makes up for that.
            for (place, _) in self.watched.iter().filter(|&(place, identity)| wanted.get(place) != Some(identity)) {
                let _ = watcher.unwatch(place);
            }
            for (place, _) in wanted.iter().filter(|&(place, identity)| self.watched.get(place) != Some(identity)) {
                let _ = watcher.watch(place, RecursiveMode::NonRecursive);
            }
        }
        self.watched = wanted;
        footprint.has_changed()
    }

    fn wait(&self) {
        if self.events.recv_timeout(POLL).is_ok() {
            let first = Instant::now();
            while first.elapsed() < LONGEST_DELAY && self.events.recv_timeout(QUIET).is_ok() {}
        }
    }
}

/// Adds what decides the contents of `path`: its file, the folder that holds or would hold it, and the folder of each
/// symbolic link on the way. Kubernetes updates a ConfigMap by swapping such a link.
fn add_deciding_places(path: &Path, places: &mut HashSet<PathBuf>) {
    let Ok(mut rest) = std::path::absolute(path) else { return };
    let (mut reached, mut links) = (PathBuf::new(), 0);
    loop {
        let mut parts = rest.components();
        let Some(part) = parts.next() else { break };
        let (next, after) = (reached.join(part), parts.as_path());
        rest = match fs::read_link(&next) {
            Ok(target) if links < MAX_LINKS => {
                links += 1;
                places.insert(reached.clone());
                target.join(after)
            }
            _ if !next.exists() => break,
            _ if part == Component::ParentDir => {
                reached.pop();
                after.to_owned()
            }
            _ => {
                reached = next;
                after.to_owned()
            }
        };
    }
    if reached.is_file() {
        places.extend(reached.parent().map(Path::to_owned));
    }
    places.insert(reached);
}
