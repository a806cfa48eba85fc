//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use wcl::__private::tools::real_path;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The path of a local file, with links followed, as the core follows them in imports.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file") && is_local)?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    // `/c:/folder`
    Some(real_path(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path })))
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let path = path.to_str()?;
    let path =
        if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")) } else { path.into() };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}

/// A file name for a buffer that is no file, such as `untitled:Untitled-1`. No pattern of an import matches it.
pub fn stand_in_name(uri: &Uri) -> String {
    format!(".{}", utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC))
}
