//! Unpacks a commit as plain files, the same on every system. A link becomes a copy of what it leads to.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use wcl::__private::tools::project::PACKAGES_FOLDER;

use super::fetch::Fetcher;
use crate::stream::MAX_LINKS;

/// A small repository can describe a huge tree.
const MAX_FILES: usize = 100_000;
const MAX_BYTES: u64 = 1 << 30;
const MAX_PATH_BYTES: u64 = 4096;

/// Writes the files of `commit` into the new `folder`, and says what was left out.
pub fn unpack(fetcher: &Fetcher<'_>, commit: &str, folder: &Path) -> io::Result<Vec<String>> {
    let mut objects = Objects::open(fetcher)?;
    let Tree { mut files, links, mut left_out } = list(fetcher, commit, &mut objects)?;
    let mut copies = Vec::new();
    for link in links.keys() {
        let (before, target) = (copies.len(), follow(link, &links).filter(|target| !target.is_empty()));
        if let Some(target) = target {
            let inside = files.range(format!("{target}/")..format!("{target}0"));
            let found = files.get_key_value(&target).into_iter().chain(inside);
            copies.extend(found.map(|(path, object)| (format!("{link}{}", &path[target.len()..]), object.clone())));
        }
        if copies.len() == before {
            left_out.push(format!("the link {link}, which leads to no file in the package"));
        }
        check_count(files.len() + copies.len())?;
    }
    files.extend(copies);
    fs::create_dir(folder)?;
    for (name, object) in &files {
        fetcher.signals.check()?;
        let path = folder.join(name.split('/').collect::<std::path::PathBuf>());
        // Where case is ignored, two names can be one file.
        let file = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| File::create_new(&path));
        objects.copy(object, &mut file.map_err(|error| io::Error::other(format!("cannot write {name}: {error}")))?)?;
    }
    Ok(left_out)
}

#[derive(Default)]
struct Tree {
    /// Each file's object.
    files: BTreeMap<String, String>,
    /// Each link's target.
    links: BTreeMap<String, String>,
    left_out: Vec<String>,
}

fn list(fetcher: &Fetcher<'_>, commit: &str, objects: &mut Objects) -> io::Result<Tree> {
    let mut git = Running::start(fetcher, &["ls-tree", "-r", "-z", "--full-tree", commit])?;
    let mut tree = Tree::default();
    for count in 0.. {
        let mut line = Vec::new();
        if git.output.by_ref().take(MAX_PATH_BYTES).read_until(0, &mut line)? == 0 {
            break;
        }
        check_count(count)?;
        let line = String::from_utf8(line).map_err(|_| io::Error::other("a file's name is not UTF-8"))?;
        let parts = line.strip_suffix('\0').and_then(|line| line.split_once('\t'));
        let (about, path) = parts.ok_or_else(|| io::Error::other("a file's path is too long"))?;
        if !path.split('/').all(is_plain_name) {
            return Err(io::Error::other(format!("a package may not have a file named {path}")));
        }
        let object = about.rsplit(' ').next().unwrap_or("");
        match about.split(' ').next() {
            // The project's lock decides what a package's dependencies are.
            _ if path.split('/').any(|name| name == PACKAGES_FOLDER) => {}
            Some("160000") => tree.left_out.push(format!("the submodule {path}")),
            Some("120000") => {
                let mut target = Vec::new();
                objects.copy(object, &mut target)?;
                target.truncate(MAX_PATH_BYTES as usize);
                tree.links.insert(path.to_owned(), String::from_utf8_lossy(&target).into_owned());
            }
            _ => drop(tree.files.insert(path.to_owned(), object.to_owned())),
        }
    }
    if git.child.wait()?.success() { Ok(tree) } else { Err(io::Error::other("git cannot list its files")) }
}

/// Git itself refuses to check out other names, but a tree can hold them.
fn is_plain_name(name: &str) -> bool {
    // Windows drops these at the end of a name.
    let bare = name.trim_end_matches(['.', ' ']);
    let is_special = bare.is_empty() || [".git", "git~1"].iter().any(|own| bare.eq_ignore_ascii_case(own));
    !(is_special || cfg!(windows) && name.contains(['\\', ':']))
}

fn check_count(files: usize) -> io::Result<()> {
    if files <= MAX_FILES { Ok(()) } else { Err(io::Error::other(format!("it has more than {MAX_FILES} files"))) }
}

/// Where a link ends, unless it leaves the tree or has no end.
fn follow(link: &str, links: &BTreeMap<String, String>) -> Option<String> {
    let (mut reached, mut ahead, mut followed) = (Vec::new(), Vec::from_iter(link.rsplit('/')), 0);
    while let Some(name) = ahead.pop() {
        match name {
            "" | "." => continue,
            ".." => drop(reached.pop()?),
            _ => reached.push(name),
        }
        if let Some(target) = links.get(&reached.join("/")) {
            followed += 1;
            if target.starts_with('/') || followed > MAX_LINKS {
                return None;
            }
            reached.pop();
            ahead.extend(target.rsplit('/'));
        }
    }
    Some(reached.join("/"))
}

/// A `git` whose output is being read. Dropping it ends it.
struct Running {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Running {
    fn start(fetcher: &Fetcher<'_>, arguments: &[&str]) -> io::Result<Self> {
        let mut child =
            fetcher.git().args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are pipes");
        Ok(Self { child, input, output: BufReader::new(output) })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Gives objects as they are stored, without filters or other line ends.
struct Objects {
    git: Running,
    bytes_left: u64,
}

impl Objects {
    fn open(fetcher: &Fetcher<'_>) -> io::Result<Self> {
        Ok(Self { git: Running::start(fetcher, &["cat-file", "--batch"])?, bytes_left: MAX_BYTES })
    }

    fn copy(&mut self, object: &str, sink: &mut impl Write) -> io::Result<()> {
        let (Running { input, output, .. }, mut header) = (&mut self.git, String::new());
        input.write_all(format!("{object}\n").as_bytes())?;
        output.read_line(&mut header)?;
        let size = header.trim_end().rsplit(' ').next().and_then(|size| size.parse::<u64>().ok());
        let size = size.ok_or_else(|| io::Error::other(format!("git cannot read the object {object}")))?;
        let too_large = || io::Error::other(format!("it is larger than {MAX_BYTES} bytes"));
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(too_large)?;
        io::copy(&mut output.by_ref().take(size), sink)?;
        // The line break after it is missing if Git stopped early.
        output.read_exact(&mut [0])
    }
}
