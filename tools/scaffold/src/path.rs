//! Paths that cannot leave their folder by their spelling.

use std::fmt;
use std::path::{Component, Path};

use wcl::__private::tools::{Problem, Span, abbreviate};

use crate::fault::Fault;
use crate::limits::{MAX_NAME_BYTES, MAX_PATH_BYTES};

/// Plain names joined by `/`, or `.` for the folder itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InnerPath(String);

impl InnerPath {
    pub fn root() -> Self {
        Self(".".into())
    }

    pub fn is_root(&self) -> bool {
        self.0 == "."
    }

    /// Adds a segment, which may hold `/`. `span` is the place to blame.
    pub fn join(&self, segment: &str, span: Span) -> Result<Self, Problem> {
        let refuse = |why: &str| Fault::Path.at(span, format!("the path `{}` {why}", abbreviate(segment)));
        if segment.starts_with('/') {
            return Err(refuse("is absolute").help("a path must stay inside its folder"));
        }
        let mut joined = if self.is_root() { String::new() } else { self.0.clone() };
        for name in segment.strip_suffix('/').unwrap_or(segment).split('/').filter(|&name| name != ".") {
            match name {
                "" => return Err(refuse("has an empty name in it").help("an answer may be empty, or start with `/`")),
                ".." => return Err(refuse("holds `..`").help("a path must stay inside its folder")),
                _ if name.contains(char::is_control) => return Err(refuse("holds a control character")),
                _ if name.contains('\\') => return Err(refuse("holds `\\`").help("paths use `/` on every system")),
                _ if name.len() > MAX_NAME_BYTES => {
                    return Err(refuse(&format!("has a name of more than {MAX_NAME_BYTES} bytes")));
                }
                _ if !matches!(Path::new(name).components().next(), Some(Component::Normal(_))) => {
                    return Err(refuse("names a drive"));
                }
                _ => joined.extend([if joined.is_empty() { "" } else { "/" }, name]),
            }
            if joined.len() > MAX_PATH_BYTES {
                return Err(Fault::Limit.at(span, format!("the path exceeds the limit of {MAX_PATH_BYTES} bytes")));
            }
        }
        Ok(if joined.is_empty() { Self::root() } else { Self(joined) })
    }

    /// The folders above it, outermost first, without the root.
    pub fn parents(&self) -> impl Iterator<Item = Self> {
        self.0.match_indices('/').map(|(end, _)| Self(self.0[..end].into()))
    }

    pub fn name(&self) -> &str {
        self.0.rsplit_once('/').map_or(&self.0, |(_, name)| name)
    }
}

impl AsRef<Path> for InnerPath {
    fn as_ref(&self) -> &Path {
        self.0.as_ref()
    }
}

impl fmt::Display for InnerPath {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
