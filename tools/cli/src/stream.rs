//! Paths that name no file of their own: pipes, devices, and open descriptors such as `/dev/stdout`.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};

/// The system follows no longer a chain of symbolic links.
pub const MAX_LINKS: usize = 40;

/// Whether `path` can only be read or written in sequence, and never replaced.
///
/// That includes a descriptor that is open on a regular file, as `/dev/stdout` is under `>> log`.
pub fn is_stream(path: &Path) -> bool {
    is_windows_device(path)
        || fs::metadata(path).is_ok_and(|found| !found.is_dir() && (!found.is_file() || is_descriptor(path)))
}

/// Whether this is Windows, and `path` is `NUL`, `CON`, a named pipe or the like. These have no metadata to tell it by.
pub fn is_windows_device(path: &Path) -> bool {
    let is_device = |first: Component<'_>| match first {
        // `\\.\C:\name` is a file.
        Component::Prefix(prefix) => {
            matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
        }
        _ => false,
    };
    cfg!(windows) && std::path::absolute(path).is_ok_and(|full| full.components().next().is_some_and(is_device))
}

/// Whether `path` leads to a process's open descriptor, as `/dev/stdin` and a shell's `<(…)` do.
pub fn is_descriptor(path: &Path) -> bool {
    descriptor(path).is_some()
}

/// Opens a stream so that writing continues where its owner left off.
pub fn open_for_writing(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    if let Some((folder, number)) = descriptor(path)
        && (folder.starts_with("/dev") || fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own)))
    {
        // Opening the path anew would not share the descriptor's position, and is refused for a socket.
        // SAFETY: the descriptor is listed among this process's own, and nothing closes it while it is duplicated.
        let open = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) };
        return open.try_clone_to_owned().map(File::from);
    }
    File::options().write(true).append(cfg!(unix)).open(path)
}

/// The folder of descriptors that `path` leads into, and the number in it.
fn descriptor(path: &Path) -> Option<(PathBuf, i32)> {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        if let Some(number) = path.file_name()?.to_str().and_then(|name| name.parse().ok())
            && let Ok(folder) = fs::canonicalize(path.parent()?)
            && (folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")))
        {
            return path.symlink_metadata().is_ok().then_some((folder, number));
        }
        path.set_file_name(fs::read_link(&path).ok()?);
    }
    None
}
