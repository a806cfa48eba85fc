//! Between `file:` URIs and paths.
//!
//! The crate `url` does not serve. It leaves `[` and `|` raw, which the protocol's types refuse, and off Windows it has no
//! path for a URI with a host.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::raw_uris;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// A path keeps the colon of its drive. In a host, one would start a port.
const ESCAPED_IN_PATH: &AsciiSet = &ESCAPED.remove(b':');

/// The path of a file as the client names it, with no link followed.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    path_text(&raw_uris::unwrapped(uri.as_str()), cfg!(windows)).map(PathBuf::from)
}

pub fn from_path(path: &Path) -> Option<Uri> {
    uri_text(path.to_str()?, cfg!(windows)).parse().ok()
}

/// A file name for a buffer that is no file, such as `untitled:Untitled-1`. No pattern of an import matches it.
pub fn stand_in_name(uri: &Uri) -> String {
    format!(".{}", utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC))
}

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':'] | [letter, b':', b'/', ..] if letter.is_ascii_alphabetic())
}

/// A host becomes the start of a network path, `//server/share`, on every system, as it does in VS Code.
fn path_text(uri: &str, is_windows: bool) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest.split(['?', '#']).next()?).decode_utf8().ok()?;
    let path = match rest.strip_prefix("//").map(|rest| rest.split_at(rest.find('/').unwrap_or(rest.len()))) {
        Some((host, path)) if host.is_empty() || host.eq_ignore_ascii_case("localhost") => path,
        _ => &rest,
    };
    path.starts_with('/').then(|| match path.trim_start_matches('/') {
        on_drive if is_windows && starts_with_drive(on_drive) => {
            format!("{}\\{}", &on_drive[..2], on_drive[2..].trim_start_matches('/').replace('/', "\\"))
        }
        _ if is_windows => path.replace('/', "\\"),
        _ => path.to_owned(),
    })
}

fn uri_text(path: &str, is_windows: bool) -> String {
    let path = match (path.strip_prefix(r"\\?\UNC\"), path.strip_prefix(r"\\?\")) {
        _ if !is_windows => path.to_owned(),
        (Some(on_network), _) => format!("//{}", on_network.replace('\\', "/")),
        (_, plain) => plain.unwrap_or(path).replace('\\', "/"),
    };
    let (host, path) = match path.strip_prefix("//") {
        Some(rest) => rest.split_once('/').unwrap_or((rest, "")),
        None => ("", path.trim_start_matches('/')),
    };
    format!("file://{}/{}", utf8_percent_encode(host, ESCAPED), utf8_percent_encode(path, ESCAPED_IN_PATH))
}

#[cfg(test)]
mod tests {
    use super::{path_text, uri_text};

    #[test]
    fn a_path_and_its_uri_give_each_other() {
        for (is_windows, path, uri) in [
            (false, "/a b/[é]^|#?%.wcl", "file:///a%20b/%5B%C3%A9%5D%5E%7C%23%3F%25.wcl"),
            (false, r"/c:/a\b", "file:///c:/a%5Cb"),
            (false, "//server/share/a.wcl", "file://server/share/a.wcl"),
            (true, r"C:\a b\c.wcl", "file:///C:/a%20b/c.wcl"),
            (true, r"C:\", "file:///C:/"),
            (true, r"\\server\share\a.wcl", "file://server/share/a.wcl"),
            (true, r"\\wsl$\Debian\a.wcl", "file://wsl%24/Debian/a.wcl"),
        ] {
            assert_eq!(uri_text(path, is_windows), uri);
            assert_eq!(path_text(uri, is_windows).as_deref(), Some(path));
        }
    }

    #[test]
    fn real_paths_on_windows_lose_their_prefix() {
        assert_eq!(uri_text(r"\\?\C:\a.wcl", true), "file:///C:/a.wcl");
        assert_eq!(uri_text(r"\\?\UNC\server\share\a.wcl", true), "file://server/share/a.wcl");
    }

    #[test]
    fn other_spellings_are_read() {
        for (is_windows, uri, path) in [
            (false, "FILE://LocalHost/a", Some("/a")),
            (false, "file:/a?query#fragment", Some("/a")),
            (false, "file:///[a] ^|é 100%", Some("/[a] ^|é 100%")),
            (true, "file:///c%3A/a", Some(r"c:\a")),
            (true, "file://c:/a", Some(r"c:\a")),
            (true, "file:///c:", Some(r"c:\")),
            (true, "file:////server/share/a", Some(r"\\server\share\a")),
            (false, "file:a", None),
            (false, "file:///%FF", None),
            (false, "untitled:/a", None),
        ] {
            assert_eq!(path_text(uri, is_windows).as_deref(), path, "{uri}");
        }
    }
}
