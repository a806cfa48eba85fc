//! Who may use a file: the mode of a new one, and all that a replaced one keeps.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::OpenOptions;
use std::path::Path;

pub use self::system::{copy, rename_over};
use crate::input::Input;

/// The permissions of a new file, before the umask is applied. Windows has none: there a file inherits its folder's.
#[derive(Clone, Copy, Debug)]
pub struct Mode(#[cfg_attr(windows, expect(dead_code))] u32);

impl Default for Mode {
    fn default() -> Self {
        Self(0o666)
    }
}

impl Mode {
    pub const PRIVATE: Self = Self(0o600);

    /// For a file with the same data as `source`: the group and others may use it only if they may read that.
    pub fn of_copy(source: &Input) -> Self {
        let path = match source {
            Input::Stdin => Path::new("/dev/stdin"),
            Input::File(path) => path,
        };
        match path.metadata() {
            #[cfg(unix)]
            Ok(found) if found.is_file() => {
                let readers = std::os::unix::fs::MetadataExt::mode(&found) & 0o044;
                Self(0o600 | readers | (readers >> 1))
            }
            _ => Self::default(),
        }
    }

    /// Options that create a file with this mode, for writing.
    pub fn creating(self) -> OpenOptions {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, self.0);
        options
    }
}
