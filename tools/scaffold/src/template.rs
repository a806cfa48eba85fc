//! A template and those that it includes, read, parsed and checked.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::Dir;
use wcl::__private::tools::{Problem, Sources, abbreviate, decode, normalize};

use crate::check::check;
use crate::fault::{Error, Fault};
use crate::limits::{MAX_INCLUDE_DEPTH, MAX_TEMPLATE_BYTES, with_stack};
use crate::syntax::parse;
use crate::syntax::tree::{Name, Statement, StatementKind, walk};

/// A template that has passed validation.
pub struct Template {
    pub(crate) sources: Sources,
    /// The template's folder. Nothing outside it can be reached through this handle.
    pub(crate) folder: Dir,
    pub(crate) main: Vec<Statement>,
    /// By the name that `include` gives.
    pub(crate) included: HashMap<String, Vec<Statement>>,
}

impl Template {
    /// Reads a template and all that it includes, and reports every error that needs no answers.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let unreadable = |error: io::Error| Error::Usage(format!("cannot read `{}`: {error}", path.display()));
        // The user chose this path, so it may be a link; its sources lie beside the real file.
        let real = path.canonicalize().map_err(unreadable)?;
        let file_name = real.file_name().unwrap_or(".".as_ref());
        let folder = Dir::open_ambient_dir(real.parent().unwrap_or(&real), ambient_authority()).map_err(unreadable)?;
        let bytes = read_template(&folder, file_name.as_ref()).map_err(unreadable)?;
        let mut loader = Loader {
            template: Self { sources: Sources::default(), folder, main: Vec::new(), included: HashMap::new() },
            shown_path: if path.is_symlink() { real.clone() } else { path.to_owned() },
            open: vec![file_name.to_string_lossy().into()],
            depths: HashMap::new(),
            problems: Vec::new(),
        };
        let (main, _) = with_stack(|| loader.file(path, bytes));
        let Loader { template, mut problems, .. } = loader;
        problems.sort_by_key(|problem| problem.span.start);
        if problems.is_empty() { Ok(Self { main, ..template }) } else { Err(Error::at(problems, &template.sources)) }
    }
}

struct Loader {
    template: Template,
    shown_path: PathBuf,
    /// The files being loaded, each included by the one before.
    open: Vec<String>,
    /// For each included file, how deep the includes below it go.
    depths: HashMap<String, usize>,
    problems: Vec<Problem>,
}

impl Loader {
    /// A file's statements, and how deep its includes go.
    fn file(&mut self, shown_path: &Path, bytes: Vec<u8>) -> (Vec<Statement>, usize) {
        let (name, sources) = (shown_path.display().to_string(), &mut self.template.sources);
        let parsed = match decode(bytes) {
            // Were a lone CR no line end, the first comment would swallow a file that has only those.
            Ok((text, _)) => parse(sources.add(name, normalize(text).replace('\r', "\n"))),
            Err(undecodable) => Err(vec![undecodable.problem(&name, sources)]),
        };
        let statements = parsed.map_err(|problems| self.problems.extend(problems)).unwrap_or_default();
        self.problems.extend(check(&statements));
        let mut depth = 0;
        walk(&statements, &mut |kind| {
            if let StatementKind::Include { name } = kind {
                match self.include(name) {
                    Ok(below) => depth = depth.max(below + 1),
                    Err(problem) => self.problems.push(problem),
                }
            }
        });
        (statements, depth)
    }

    fn include(&mut self, name: &Name) -> Result<usize, Problem> {
        let file_name = format!("{}.spud", name.text);
        if let Some(start) = self.open.iter().position(|open| *open == file_name) {
            let circle = self.open[start..].join(" → ");
            return Err(Fault::Include
                .at(name.span, format!("templates include each other in a circle: {circle} → {file_name}")));
        }
        let known = self.depths.get(&name.text).copied();
        if self.open.len() + known.unwrap_or(0) > MAX_INCLUDE_DEPTH {
            return Err(Fault::Limit.at(name.span, format!("includes exceed the limit of {MAX_INCLUDE_DEPTH} levels")));
        }
        if let Some(depth) = known {
            return Ok(depth);
        }
        let bytes = read_template(&self.template.folder, file_name.as_ref()).map_err(|error| {
            Fault::Include.at(name.span, format!("cannot read `{}`: {error}", abbreviate(&file_name)))
        })?;
        // Decoding makes a text half as long again at most.
        if !self.template.sources.has_room_for(bytes.len() * 2) {
            return Err(Fault::Limit.at(name.span, "the templates together exceed the limit of 2 GiB"));
        }
        let shown_path = self.shown_path.with_file_name(&file_name);
        self.open.push(file_name);
        let (statements, depth) = with_stack(|| self.file(&shown_path, bytes));
        self.open.pop();
        self.template.included.insert(name.text.clone(), statements);
        self.depths.insert(name.text.clone(), depth);
        Ok(depth)
    }
}

fn read_template(folder: &Dir, name: &Path) -> io::Result<Vec<u8>> {
    if folder.metadata(name)?.len() > MAX_TEMPLATE_BYTES {
        return Err(io::Error::other(format!("it exceeds the limit of {} MiB", MAX_TEMPLATE_BYTES >> 20)));
    }
    read_regular_file(folder, name)
}

/// Refuses a pipe or a device, which might never end.
pub(crate) fn read_regular_file(folder: &Dir, path: &Path) -> io::Result<Vec<u8>> {
    let metadata = folder.metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other(if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" }));
    }
    let mut bytes = Vec::new();
    folder.open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}
