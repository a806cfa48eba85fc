//! A configuration that follows its files, and keeps the last good version.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::thread;
use std::time::Duration;

use crate::base::error::Error;
use crate::base::options::ParseOptions;
use crate::document::{Document, parse_file};
use crate::load::Footprint;

/// How long files must stay as they are to count as written. An editor may empty a file before it fills it.
const SETTLING: Duration = Duration::from_millis(50);

/// The last version of a file that had no errors. It can be shared between threads.
#[derive(Debug)]
pub struct Watcher {
    shared: Arc<Shared>,
    /// Dropping it ends the thread.
    _stop: Option<Sender<()>>,
}

#[derive(Debug)]
struct Shared {
    path: PathBuf,
    options: ParseOptions,
    current: RwLock<Arc<Document>>,
    /// What the latest attempt looked at, whether or not it was good.
    seen: Mutex<Footprint>,
}

impl Watcher {
    /// Loads the file, and fails as [`load_file`](crate::load_file) does.
    pub fn new(path: impl AsRef<Path>, options: ParseOptions) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        let (seen, loaded) = attempt(&path, &options);
        let shared = Shared { path, options, current: RwLock::new(Arc::new(loaded?)), seen: Mutex::new(seen) };
        Ok(Self { shared: Arc::new(shared), _stop: None })
    }

    /// The last good document. It stays as it is, whatever is loaded later.
    pub fn current(&self) -> Arc<Document> {
        self.shared.current.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Loads again if anything has changed, and gives the new document. Each bad version is an error once.
    pub fn refresh(&self) -> Result<Option<Arc<Document>>, Error> {
        self.shared.refresh()
    }

    /// Starts a thread that refreshes at each `interval` and tells `notify` of each version, until this is dropped.
    pub fn poll(
        self,
        interval: Duration,
        mut notify: impl FnMut(Result<Arc<Document>, Error>) + Send + 'static,
    ) -> Self {
        let (shared, (stop, stopped)) = (self.shared.clone(), channel());
        thread::spawn(move || {
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                shared.refresh().transpose().into_iter().for_each(&mut notify);
            }
        });
        Self { _stop: Some(stop), ..self }
    }
}

impl Shared {
    fn refresh(&self) -> Result<Option<Arc<Document>>, Error> {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        if !seen.has_changed() {
            return Ok(None);
        }
        let (looked_at, loaded) = attempt(&self.path, &self.options);
        thread::sleep(SETTLING);
        if looked_at.has_changed() {
            return Ok(None);
        }
        *seen = looked_at;
        let document = Arc::new(loaded?);
        *self.current.write().unwrap_or_else(PoisonError::into_inner) = document.clone();
        Ok(Some(document))
    }
}

fn attempt(path: &Path, options: &ParseOptions) -> (Footprint, Result<Document, Error>) {
    let mut seen = Footprint::default();
    seen.add_file(path);
    let loaded = parse_file(path, options.clone()).and_then(|document| {
        seen.extend(crate::document::footprint(&document));
        document.into_checked()
    });
    (seen, loaded)
}
