//! An alarm that only keeps time, for macOS and the BSDs.
//!
//! Their kqueue needs a descriptor for each file in a watched folder, and FSEvents would link frameworks that slow every
//! start of the command. A look costs one `stat` for each file that was read.

use std::time::Duration;

use wcl::__private::tools::Footprint;

const POLL: Duration = Duration::from_millis(200);

/// Wakes the command when it is time to look again.
pub struct Alarm;

impl Alarm {
    pub fn new() -> Self {
        Self
    }

    pub fn watch_and_compare(&mut self, footprint: &Footprint) -> bool {
        footprint.has_changed()
    }

    pub fn wait(&self) {
        std::thread::sleep(POLL);
    }

    /// There is no way to tell.
    pub fn is_being_written(&self, _: &Footprint) -> bool {
        false
    }
}
