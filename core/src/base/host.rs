//! The host: the program that embeds WCL, and what it is asked during an evaluation.

use std::path::{Path, PathBuf};

use crate::base::value::Value;

/// Callbacks that need not be `Send` or `'static`: they are called on this thread, only during an evaluation.
pub trait Host {
    /// The names that [`Self::call`] answers to.
    fn function_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// An `Err` becomes the diagnostic E056.
    fn call(&mut self, name: &str, _arguments: Vec<Value>) -> Result<Value, String> {
        Err(format!("the host has no function `{name}`"))
    }

    /// Asked after a call has failed, for a number by which the host knows that failure. The diagnostic carries it.
    fn take_failure(&mut self) -> Option<u32> {
        None
    }

    /// Whether [`Self::resolve_import`] can give anything.
    fn resolves_imports(&self) -> bool {
        false
    }

    /// The text at a path relative to the root, with `/` between its parts. Asked after `files` and before the disk.
    fn resolve_import(&mut self, _path: &str) -> Result<Option<String>, String> {
        Ok(None)
    }

    /// Told before a path is looked at on the disk, for a host that puts files there on demand.
    fn prepare_file(&mut self, _path: &Path) -> Result<(), String> {
        Ok(())
    }

    /// As [`Self::prepare_file`], before a glob is matched under a folder.
    fn prepare_glob(&mut self, _folder: &Path, _pattern: &str) -> Result<(), String> {
        Ok(())
    }

    /// As [`Self::prepare_file`], for the folder of a package. It may give a real path to read in its place.
    fn prepare_package(&mut self, _folder: &Path) -> Option<PathBuf> {
        None
    }

    /// Asked after a syntax error: whether to evaluate what did parse, for an editor. Nothing is reported from that.
    fn evaluates_broken_text(&mut self) -> bool {
        false
    }

    /// Whether to stop once the files are read, for an editor that only asks which they are.
    fn only_reads_files(&self) -> bool {
        false
    }
}

/// A host without callbacks.
#[derive(Debug)]
pub struct NoHost;

impl Host for NoHost {}

/// The text of a caught panic.
pub fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("a panic without a message")
}
