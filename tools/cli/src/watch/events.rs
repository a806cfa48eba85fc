//! An alarm that the system's events set off, for Linux and Windows.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use wcl::__private::tools::{FileIdentity, Footprint};

use super::QUIET;
use crate::stream::MAX_LINKS;

/// A busy folder delays a run no longer than this.
const LONGEST_DELAY: Duration = Duration::from_millis(500);

/// How often to look without an event, as network and container mounts may send none.
const POLL: Duration = Duration::from_secs(2);

/// Wakes the command when something happens to the files or folders that it is set for.
pub struct Alarm {
    /// There is none where the system has run out of them, which leaves polling.
    watcher: Option<RecommendedWatcher>,
    /// A watch stays with a file that is renamed or removed, so its path has to be watched anew.
    watched: HashMap<PathBuf, FileIdentity>,
    events: Receiver<()>,
    /// The files that have been written to and not closed since.
    unclosed: Arc<Mutex<HashSet<PathBuf>>>,
    /// Keeps the channel open without a watcher.
    _sender: Sender<()>,
}

impl Alarm {
    pub fn new() -> Self {
        let (sender, events) = channel();
        let unclosed = Arc::<Mutex<HashSet<PathBuf>>>::default();
        let (wake, noted) = (sender.clone(), unclosed.clone());
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            // Only Linux tells when a file is closed.
            if let Some(event) = event.as_ref().ok().filter(|_| cfg!(target_os = "linux")) {
                note_writing(event, &mut noted.lock().unwrap_or_else(PoisonError::into_inner));
            }
            // Reading is an event too, and looking for changes reads.
            if !event.is_ok_and(|event| event.kind.is_access()) {
                let _ = wake.send(());
            }
        });
        Self { watcher: watcher.ok(), watched: HashMap::new(), events, unclosed, _sender: sender }
    }

    /// Watches all that could change `footprint`, and only then tells whether it has changed, so nothing slips between.
    pub fn watch_and_compare(&mut self, footprint: &Footprint) -> bool {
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

    pub fn wait(&self) {
        if self.events.recv_timeout(POLL).is_ok() {
            let first = Instant::now();
            while first.elapsed() < LONGEST_DELAY && self.events.recv_timeout(QUIET).is_ok() {}
        }
    }

    /// Whether a program has begun to write one of these files, and still has it open.
    pub fn is_being_written(&self, footprint: &Footprint) -> bool {
        let unclosed = self.unclosed.lock().unwrap_or_else(PoisonError::into_inner);
        footprint.first_read(unclosed.iter().map(PathBuf::as_path)).is_some()
    }
}

fn note_writing(event: &Event, unclosed: &mut HashSet<PathBuf>) {
    match event.kind {
        EventKind::Modify(ModifyKind::Data(_)) => unclosed.extend(event.paths.iter().cloned()),
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(_))
        | EventKind::Remove(_) => event.paths.iter().for_each(|path| _ = unclosed.remove(path)),
        _ => {}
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
