//! `--watch`: runs a command again whenever something that it read has changed.
//!
//! An alarm only says when to look. Whether anything has changed is decided by comparing the files with how the last run
//! found them. So a change during a run is not missed, and writing the output starts no new run.

#[cfg_attr(any(target_os = "linux", windows), path = "events.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "polling.rs")]
mod alarm;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use wcl::__private::tools::Footprint;
use wcl::Document;

use self::alarm::Alarm;
use crate::failure::{Failure, Outcome};
use crate::report::Reporter;
use crate::{files_read, output};

/// An editor saves in several steps, so a source counts as saved once it has not changed for this long.
const QUIET: Duration = Duration::from_millis(50);

/// A source that never comes to rest, such as a log, holds the output back no longer than this.
const PATIENCE: Duration = Duration::from_secs(30);

/// How long a source may be empty before the user is told that the output waits for it.
const SAVING_TIME: Duration = Duration::from_secs(2);

/// A write that has failed is tried again at most this often, since a try may itself wake the alarm.
const RETRY: Duration = Duration::from_secs(1);

/// Repeats `evaluate` and `write` until the process is stopped. `output` is a file that a successful `write` leaves.
///
/// It returns only after a failure that no change to a file could cure, or once nobody reads the output.
pub fn repeat(
    reporter: &mut Reporter,
    evaluate: impl Fn(&mut Reporter) -> Outcome<Document>,
    write: impl Fn(&Document, &mut Reporter) -> Outcome,
    output: Option<PathBuf>,
) -> Outcome {
    let mut watch = Watch { alarm: Alarm::new(), had_text: HashSet::new() };
    loop {
        let (evaluated, footprint) = watch.evaluate_saved_sources(reporter, &evaluate);
        let (document, outcome) = match evaluated {
            Ok(document) => {
                let written = write(&document, reporter);
                (Some(document), written)
            }
            Err(failure) => (None, Err(failure)),
        };
        if footprint.paths().next().is_none() || output::is_reader_gone() {
            return outcome;
        }
        let mut last = LastWrite::new(&outcome, output.as_deref());
        reporter.end_round(outcome);
        while !watch.alarm.watch_and_compare(&footprint) {
            if let Some(document) = document.as_ref().filter(|_| last.is_worth_repeating()) {
                let mut retry = reporter.fresh();
                let outcome = write(document, &mut retry);
                let earlier = std::mem::replace(&mut last, LastWrite::new(&outcome, output.as_deref()));
                if outcome.is_ok() || earlier.refusal != last.refusal {
                    retry.end_round(outcome);
                }
            }
            watch.alarm.wait();
        }
    }
}

/// The failure for an input that cannot be read a second time.
pub fn cannot_watch(name: &str) -> Failure {
    Failure::Usage(format!("--watch needs files, and {name} can be read only once"))
}

struct Watch {
    alarm: Alarm,
    /// The sources that were not empty when they were last evaluated.
    had_text: HashSet<PathBuf>,
}

impl Watch {
    /// Evaluates until it has done so from sources that nobody was in the middle of saving.
    fn evaluate_saved_sources(
        &mut self,
        reporter: &mut Reporter,
        evaluate: impl Fn(&mut Reporter) -> Outcome<Document>,
    ) -> (Outcome<Document>, Footprint) {
        let mut first_try = Instant::now();
        loop {
            *reporter = reporter.fresh();
            files_read::clear();
            let started = Instant::now();
            let (evaluated, footprint) = (evaluate(reporter), files_read::all());
            sleep(QUIET.saturating_sub(started.elapsed()));
            if let Some(emptied) = footprint.empty_files().find(|path| self.had_text.contains(*path)) {
                self.wait_for_text(emptied, &footprint, reporter.fresh());
                first_try = Instant::now();
                continue;
            }
            let is_patient = || first_try.elapsed() < PATIENCE;
            while is_patient() && self.alarm.is_being_written(&footprint) {
                sleep(QUIET);
            }
            if !is_patient() || !self.alarm.watch_and_compare(&footprint) {
                let empty: HashSet<&Path> = footprint.empty_files().collect();
                self.had_text.extend(
                    footprint.paths().filter(|path| !empty.contains(path) && path.is_file()).map(Path::to_owned),
                );
                return (evaluated, footprint);
            }
        }
    }

    /// An editor, or a shell's `>`, empties a file before it writes. A command that then fails leaves it so.
    fn wait_for_text(&mut self, emptied: &Path, footprint: &Footprint, reporter: Reporter) {
        let (started, mut untold) = (Instant::now(), Some(reporter));
        while !self.alarm.watch_and_compare(footprint) {
            if let Some(mut reporter) = untold.take_if(|_| started.elapsed() >= SAVING_TIME) {
                reporter.end_round(Err(Failure::Refused(format!(
                    "{} has been emptied, so the output is left as it is\n\
                     if it is meant to be empty, put a line break in it or start again",
                    emptied.display()
                ))));
            }
            self.alarm.wait();
        }
    }
}

/// How the last write went.
struct LastWrite<'a> {
    time: Instant,
    /// Why the file system did not take it.
    refusal: Option<String>,
    /// The file that it left.
    output: Option<&'a Path>,
}

impl<'a> LastWrite<'a> {
    fn new(outcome: &Outcome, output: Option<&'a Path>) -> Self {
        let refusal = match outcome {
            Err(Failure::Refused(reason)) if output.is_some() => Some(reason.clone()),
            _ => None,
        };
        Self { time: Instant::now(), refusal, output: output.filter(|path| outcome.is_ok() && path.exists()) }
    }

    /// Whether it was refused, or its file has gone and there is a folder for it.
    fn is_worth_repeating(&self) -> bool {
        let has_gone = |path: &Path| !path.exists() && Path::new(".").join(path).parent().is_some_and(Path::is_dir);
        self.time.elapsed() >= RETRY && (self.refusal.is_some() || self.output.is_some_and(has_gone))
    }
}
