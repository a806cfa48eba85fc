//! The URL and revision of a Git dependency. Only those that can mean nothing else to `git` are accepted.

use crate::base::text::abbreviate;

/// Any other scheme makes Git run a helper program.
const SCHEMES: [&str; 5] = ["https", "http", "ssh", "git", "file"];

/// A revision of a repository, as `wcl.toml` spells it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remote {
    url: String,
    rev: String,
}

impl Remote {
    pub fn new(url: &str, rev: &str) -> Result<Self, String> {
        check_url(url)?;
        let is_plain = |letter: char| letter.is_alphanumeric() || "._-+/@".contains(letter);
        if rev.is_empty()
            || rev.starts_with(['-', '+', '/', '.', '@'])
            || rev.contains("..")
            || !rev.chars().all(is_plain)
        {
            return Err(format!("`{}` is not the name of a tag, a branch or a commit", abbreviate(rev)));
        }
        Ok(Self { url: url.to_owned(), rev: rev.to_owned() })
    }

    /// Reads `URL@REV`. The `@` of a user, as in `ssh://git@host/path`, does not count.
    pub fn from_argument(argument: &str) -> Result<Self, String> {
        let (before, path) = argument.split_at(argument.len() - parts(argument).path.len());
        let (path, rev) = path.rsplit_once('@').ok_or("the revision is missing: write URL@REV, as in URL@v1.0.0")?;
        Self::new(&format!("{before}{path}"), rev)
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn rev(&self) -> &str {
        &self.rev
    }

    /// Whether the repository is on this machine.
    pub fn is_local(&self) -> bool {
        let Parts { scheme, authority, .. } = parts(&self.url);
        scheme == Some("file") || authority.is_none()
    }

    /// Whether the URL is a path from the project's folder.
    pub fn is_relative(&self) -> bool {
        parts(&self.url).authority.is_none() && !std::path::Path::new(&self.url).is_absolute()
    }

    /// The repository's name, in letters that every file system takes.
    pub(super) fn stem(&self) -> String {
        let path = self.url.trim_end_matches('/').trim_end_matches(".git");
        let name = path.rsplit(['/', '\\', ':']).find(|part| !part.is_empty()).unwrap_or("");
        let plain = |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' };
        name.chars().take(40).map(plain).collect::<String>().to_ascii_lowercase()
    }
}

impl std::fmt::Display for Remote {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}@{}", self.url, self.rev)
    }
}

struct Parts<'a> {
    scheme: Option<&'a str>,
    /// The user and host. A plain path has none.
    authority: Option<&'a str>,
    path: &'a str,
}

/// Git's three forms: `scheme://user@host/path`, `user@host:path` and a path.
fn parts(url: &str) -> Parts<'_> {
    if let Some((scheme, rest)) = url.split_once("://") {
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        return Parts { scheme: Some(scheme), authority: Some(authority), path };
    }
    let is_drive = |before: &str| cfg!(windows) && before.len() == 1;
    match url.split_once(':').filter(|(before, _)| !before.contains('/') && !is_drive(before)) {
        Some((authority, path)) => Parts { scheme: None, authority: Some(authority), path },
        None => Parts { scheme: None, authority: None, path: url },
    }
}

/// No message quotes the URL, which may hold a password.
fn check_url(url: &str) -> Result<(), String> {
    let Parts { scheme, authority, path } = parts(url);
    let (user, host) = authority.map_or(("", ""), |all| all.rsplit_once('@').unwrap_or(("", all)));
    if url.is_empty() || url.contains(char::is_control) {
        Err("the URL is empty, or has a control character".to_owned())
    } else if [user, host, path].iter().any(|part| part.starts_with('-')) {
        Err("a part of the URL starts with `-`, as an option does".to_owned())
    } else if scheme.is_some_and(|scheme| !SCHEMES.contains(&scheme)) || path.starts_with(':') {
        Err(format!("the URL must be a path or `host:path`, or start with {}://", SCHEMES.join("://, ")))
    } else if user.contains(':') {
        Err("the URL holds a password; leave that to one of Git's credential helpers".to_owned())
    } else {
        Ok(())
    }
}
