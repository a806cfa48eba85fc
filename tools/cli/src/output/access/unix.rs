//! Gives a new file the owner, mode, ACL and extended attributes of the one that it is to replace.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

/// Makes `draft` like `old` in all but its contents. It fails if a rename would lose something of `old`.
pub fn copy(old: &File, draft: &File, _draft_path: &Path) -> io::Result<()> {
    let (wanted, found) = (old.metadata()?, draft.metadata()?);
    if wanted.nlink() > 1 {
        return Err(io::Error::other("the file's other hard links would keep the old contents"));
    }
    // Writing to the draft would clear these bits again. In place, the system's own rule applies.
    if wanted.mode() & 0o6000 != 0 {
        return Err(io::Error::other("the file is set-user-ID or set-group-ID"));
    }
    if (wanted.uid(), wanted.gid()) != (found.uid(), found.gid()) {
        fchown(draft, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    copy_extended_attributes(old, draft)?;
    draft.set_permissions(wanted.permissions())
}

/// Puts `draft` in the place of `old`.
pub fn rename_over(draft: &Path, old: &Path) -> io::Result<()> {
    fs::rename(draft, old)
}

/// The BSDs keep ACLs and the like where the standard library cannot copy them.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn copy_extended_attributes(_old: &File, _draft: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// This takes the ACL and the flags too.
#[cfg(target_os = "macos")]
fn copy_extended_attributes(old: &File, draft: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    // SAFETY: both descriptors are open, and the state may be null.
    match unsafe { libc::fcopyfile(old.as_raw_fd(), draft.as_raw_fd(), std::ptr::null_mut(), libc::COPYFILE_METADATA) }
    {
        // It has copied the times as well, which an empty text would not move on.
        0 => draft.set_modified(std::time::SystemTime::now()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Linux keeps the ACL and the security label among these.
#[cfg(target_os = "linux")]
fn copy_extended_attributes(old: &File, draft: &File) -> io::Result<()> {
    use xattr::FileExt;

    let names = |file: &File| match file.list_xattr() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        listed => listed.map(Vec::from_iter),
    };
    let wanted = names(old)?;
    // A new file inherits its folder's default ACL, which the old one may never have had.
    for inherited in names(draft)?.iter().filter(|name| !wanted.contains(name)) {
        draft.remove_xattr(inherited)?;
    }
    for name in &wanted {
        let value = old.get_xattr(name)?;
        if value != draft.get_xattr(name)? {
            draft.set_xattr(name, &value.unwrap_or_default())?;
        }
    }
    Ok(())
}
