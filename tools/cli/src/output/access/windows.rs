//! Replaces a file by one with the same owner, ACL, attributes and streams.

use std::fs::{self, File};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GROUP_SECURITY_INFORMATION, GetKernelObjectSecurity, OWNER_SECURITY_INFORMATION,
    SetFileSecurityW,
};
use windows_sys::Win32::Storage::FileSystem::{BY_HANDLE_FILE_INFORMATION, GetFileInformationByHandle, ReplaceFileW};

/// Gives `draft` the owner and ACL of `old`, before it has any text. It fails if a rename would lose something of `old`.
pub fn copy(old: &File, _draft: &File, draft_path: &Path) -> io::Result<()> {
    const PARTS: u32 = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;

    let (handle, mut found) = (old.as_raw_handle(), BY_HANDLE_FILE_INFORMATION::default());
    // SAFETY: the handle is open, and `found` has the type that is filled in.
    succeeded(unsafe { GetFileInformationByHandle(handle, &mut found) })?;
    if found.nNumberOfLinks > 1 {
        return Err(io::Error::other("the file's other hard links would keep the old contents"));
    }
    let mut length = 0;
    // SAFETY: with no room, the call only tells how many bytes it needs.
    unsafe { GetKernelObjectSecurity(handle, PARTS, null_mut(), 0, &mut length) };
    if length == 0 {
        // FAT has no owners or ACLs.
        return Ok(());
    }
    let (mut descriptor, draft_path) = (vec![0u64; length.div_ceil(8) as usize], wide(draft_path)?);
    // SAFETY: `descriptor` is aligned and has `length` bytes, and the path ends in a zero.
    unsafe {
        succeeded(GetKernelObjectSecurity(handle, PARTS, descriptor.as_mut_ptr().cast(), length, &mut length))?;
        succeeded(SetFileSecurityW(draft_path.as_ptr(), PARTS, descriptor.as_mut_ptr().cast()))
    }
}

/// Puts the closed file `draft` in the place of `old`, and carries over what [`copy`] has not.
pub fn rename_over(draft: &Path, old: &Path) -> io::Result<()> {
    let (replaced, replacement) = (wide(old)?, wide(draft)?);
    // SAFETY: both paths end in a zero, and the other pointers may be null.
    match succeeded(unsafe { ReplaceFileW(replaced.as_ptr(), replacement.as_ptr(), null(), 0, null(), null()) }) {
        // It can fail after it has taken the old file away.
        Err(_) if !old.exists() => fs::rename(draft, old),
        replaced => replaced,
    }
}

/// The path in the form that may be longer than 260 characters.
fn wide(path: &Path) -> io::Result<Vec<u16>> {
    Ok(fs::canonicalize(path)?.as_os_str().encode_wide().chain([0]).collect())
}

fn succeeded(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
