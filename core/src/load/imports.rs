//! Phase 3: reads the entry and all that it imports, each file once.

use std::ffi::OsString;
use std::path::PathBuf;

use foldhash::HashMap;

use super::data_entry::refuse_other_format;
use super::encoding::decode;
use super::exports::BundleId;
use super::files::{Files, Located, Place, Refusal};
use super::glob::{Matches, Search, is_glob};
use super::module::{Module, ModuleId};
use super::paths::real_path;
use super::program::{File, FileId, Program};
use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::data_options::DataOptions;
use crate::base::diagnostic::{Code, Problem};
use crate::base::host::Host;
use crate::base::limits::{Limits, out_of_memory, out_of_steps};
use crate::base::source::{Sources, Span, normalize};
use crate::base::text::{Texts, abbreviate};
use crate::data::DataFormat;
use crate::syntax::{Body, Import, ItemId, ItemKind, Name, Seq, Sink};

/// The memory that a file takes besides its text and tree.
const FILE_BYTES: u64 = 256;

/// A file's contents, before they are decoded.
#[derive(Clone)]
pub enum Contents {
    Text(String),
    Bytes(Vec<u8>),
    TooLarge,
}

/// A file that the host named: the entry, a schema file beside it, or a policy.
#[derive(Clone)]
pub struct Root {
    pub name: String,
    pub path: Option<PathBuf>,
    /// Where its imports start, if not from `path` or `name` and under the root.
    pub place: Option<Place>,
    pub contents: Contents,
}

pub struct Loader<'a> {
    pub program: &'a mut Program,
    pub texts: &'a mut Texts,
    pub sources: &'a mut Sources,
    pub files: &'a mut Files,
    pub host: &'a mut dyn Host,
    pub max_depth: u64,
    pub limits: Limits,
    /// What is left of the memory limit.
    pub room: u64,
    /// Faults that leave a file unread or misread. With any, nothing is evaluated.
    pub syntax_problems: Vec<Problem>,
    pub problems: Vec<Problem>,
}

/// A file whose imports are being followed.
struct Visit {
    file: FileId,
    items: std::vec::IntoIter<ItemId>,
    /// The current import, its place in the text, and those of its files that are still to come.
    import: (ItemId, Span),
    found: std::vec::IntoIter<Located>,
    /// Those that have been read.
    entered: Vec<FileId>,
    /// The search that found them, as long as none is left out or refused.
    search: Option<Search>,
    /// The name after the current import's `as`, until it has its module.
    alias: Option<Name>,
    /// How much text there was at its start, and how many files its imports have given since.
    progress: (usize, usize),
}

/// What need not be read or searched again. The paths are flat, so their spelling tells them apart.
#[derive(Default)]
struct Known {
    files: HashMap<(ModuleId, OsString), FileId>,
    globs: HashMap<ModuleId, HashMap<Search, BundleId>>,
    /// The first file of each module that has a name.
    modules: HashMap<OsString, FileId>,
}

impl Refusal {
    pub fn at(self, span: Span) -> Problem {
        Problem::new(self.code, span, self.message).maybe_help(self.help)
    }
}

impl File {
    /// Where this file is. For one that the host named, that is only worked out when it is needed.
    pub fn place(&self, files: &mut Files) -> Place {
        match (&self.place, &self.given_path) {
            (Some(place), _) => place.clone(),
            (None, Some(path)) => files.place_of_file(path),
            (None, None) => files.place_of_text(&self.name),
        }
    }
}

impl Loader<'_> {
    pub fn load(&mut self, roots: Vec<Root>, data: DataOptions) {
        self.program.yaml_version = data.yaml;
        let mut known = Known::default();
        let has_several = roots.len() > 1;
        self.program.modules.push(Module::default());
        for root in roots {
            if has_several
                && root
                    .path
                    .as_deref()
                    .is_some_and(|path| known.files.contains_key(&(ModuleId::ENTRY, real_path(path).into())))
            {
                continue;
            }
            let own_name = root.path.as_ref().map_or(root.name.clone(), |path| path.display().to_string());
            let is_entry = self.program.files.is_empty();
            let format = data.entry_format.or(DataFormat::of_file(&own_name)).filter(|_| is_entry);
            let start = Span::new(self.sources.next_base(), self.sources.next_base());
            let refusal = refuse_other_format(&own_name, "path", start).filter(|_| format.is_none());
            let contents = if refusal.is_some() { Contents::Text(String::new()) } else { root.contents };
            self.syntax_problems.extend(refusal);
            let data = DataOptions { takes_any_entry: data.takes_any_entry && !has_several, ..data };
            let file = self.parse(ModuleId::ENTRY, root.name, contents, format.map(|format| (format, data)));
            self.program.files[file.index()].given_path = root.path;

            self.program.files[file.index()].place = root.place;
            self.program.modules[ModuleId::ENTRY.index()].roots.push(file);
            if has_several || self.imports_of(file).len() > 0 {
                self.follow_imports(file, &mut known);
            }
            self.program.link_exports(file, self.files, self.texts, &mut self.problems);
        }
    }

    /// Reads the command's `-e`, once the files have been read.
    pub fn load_expression(&mut self, text: String) {
        const NAME: &str = "<expression>";
        if text.len() as u64 > self.files.max_bytes || !self.sources.has_room_for(text.len() * 2) {
            return self.syntax_problems.push(Refusal::too_large(NAME, self.files.max_bytes).at(Span::default()));
        }
        let sink = Sink { tree: &mut self.program.tree, texts: self.texts, problems: &mut self.syntax_problems };
        self.program.expression = sink.expression(self.sources.add(NAME.to_owned(), normalize(text)));
    }

    fn parse(
        &mut self,
        module: ModuleId,
        name: String,
        contents: Contents,
        data: Option<(DataFormat, DataOptions)>,
    ) -> FileId {
        let limit = self.files.max_bytes;
        let fits = |length: usize, sources: &Sources| length as u64 <= limit && sources.has_room_for(length * 2);
        let text = match contents {
            Contents::Text(text) if fits(text.len(), self.sources) => Ok(text),
            Contents::Bytes(bytes) if fits(bytes.len(), self.sources) => {
                decode(bytes).map(|(text, _)| text).map_err(|fault| fault.problem(&name, self.sources))
            }
            _ => {
                let start = self.sources.add(name.clone(), String::new()).base as usize;
                Err(Refusal::too_large(&name, limit).at(Span::new(start, start)))
            }
        };
        let body = match (text, data) {
            (Ok(text), Some((format, options))) => {
                self.room = self.room.saturating_sub(text.len() as u64 + FILE_BYTES);
                self.sources.add(name.clone(), normalize(text));
                self.parse_data(format, options)
            }
            (Ok(text), None) => {
                self.room = self.room.saturating_sub(text.len() as u64 + FILE_BYTES);
                let sink =
                    Sink { tree: &mut self.program.tree, texts: self.texts, problems: &mut self.syntax_problems };
                let (file, watchdog) = (self.sources.add(name.clone(), normalize(text)), &self.files.watchdog);
                let body = sink.file_within(file, &mut self.room, watchdog.clone());
                if watchdog.must_stop() || self.room == 0 {
                    let span = Span { end: body.span.start, ..body.span };
                    let problem = watchdog.problem().unwrap_or_else(|| out_of_memory(self.limits.memory));
                    self.syntax_problems.push(Problem { span, ..problem });
                    self.room = 0;
                }
                body
            }
            (Err(problem), _) => {
                let body = Body { items: Seq::EMPTY, span: problem.span };
                self.syntax_problems.push(problem);
                body
            }
        };
        let (file, files) = (FileId(self.program.files.len() as u32), &mut self.program.modules[module.index()].files);
        self.program.files.push(File::new(name, body, module, files.len() as u32));
        files.push(file);
        file
    }

    /// Reads the first file of a new module.
    fn parse_module(&mut self, name: String, contents: Contents) -> FileId {
        let module = ModuleId(self.program.modules.len() as u32);
        self.program.modules.push(Module::default());
        self.room = self.room.saturating_sub(size_of::<Module>() as u64);
        let file = self.parse(module, name, contents, None);
        self.program.modules[module.index()].roots.push(file);
        file
    }

    /// Gives the name after an `as` to the module that starts with `file`.
    fn name_module(&mut self, importer: FileId, alias: Name, file: FileId) {
        let module = self.program[file].module;
        let (_, first) = *self.program.files[importer.index()].aliases.entry(alias.sym).or_insert((module, alias.span));
        if first != alias.span {
            let message = format!("two modules are named `{}`", &self.texts[alias.sym]);
            self.problems.push(Problem::new(Code::E031, alias.span, message).related(first, "the first"));
        }
    }

    fn imports_of(&self, file: FileId) -> std::vec::IntoIter<ItemId> {
        let is_import = |&item: &ItemId| matches!(self.program.tree[item].kind, ItemKind::Import(_));
        self.program[file].body.items.ids().filter(is_import).collect::<Vec<_>>().into_iter()
    }

    fn visit(&self, file: FileId) -> Visit {
        Visit {
            file,
            items: self.imports_of(file),
            import: (ItemId(0), self.program[file].body.span),
            found: Vec::new().into_iter(),
            entered: Vec::new(),
            search: None,
            alias: None,
            progress: (self.sources.next_base(), 0),
        }
    }

    /// Sizes the arenas for a long list of imports by its first files, so that they are not copied as they grow.
    fn make_room_for_rest(&mut self, visit: &mut Visit) {
        const SAMPLE: usize = 16;
        const MOST_TEXT_BYTES: usize = 8 << 20;
        let ((start, done), left) = (visit.progress, visit.found.len() + visit.items.len());
        visit.progress.1 += 1;
        if done == SAMPLE && left > SAMPLE && !IS_BUILT_FOR_SIZE {
            let so_far = self.sources.next_base();
            let expected = ((so_far - start) / SAMPLE).saturating_mul(left + left / 8).min(MOST_TEXT_BYTES);
            let more = |length: usize| (length as u64 * expected as u64 / so_far as u64) as usize;
            self.program.tree.reserve(more);
            self.texts.pool.reserve(more(self.texts.pool.len()));
        }
    }

    fn follow_imports(&mut self, root: FileId, known: &mut Known) {
        if self.files.is_allowed() {
            let place = self.program[root].place(self.files);
            let path = self.program[root].given_path.as_deref().map_or(place.path.clone(), real_path);
            known.files.insert((ModuleId::ENTRY, path.into()), root);
            self.program.files[root.index()].place = Some(place);
        }
        let mut chain = vec![self.visit(root)];
        while let Some(visit) = chain.last_mut() {
            let importer = visit.file;
            if self.files.steps as u64 > self.limits.steps {
                return self.syntax_problems.push(Problem { span: visit.import.1, ..out_of_steps(self.limits.steps) });
            } else if self.room == 0 || self.files.watchdog.must_stop() {
                return;
            } else if let Some(found) = visit.found.next() {
                let (item, span) = visit.import;
                self.make_room_for_rest(visit);
                let current = chain.len() - 1;
                match self.enter(found, span, &chain, known) {
                    Ok((file, is_new)) if chain[current].alias.is_some() => {
                        chain[current]
                            .alias
                            .take()
                            .into_iter()
                            .for_each(|alias| self.name_module(importer, alias, file));
                        chain.extend(is_new.then(|| self.visit(file)));
                    }
                    Ok((file, is_new)) => {
                        chain[current].entered.push(file);
                        if is_new {
                            self.program.included.entry(item).or_default().push(file);
                            chain.push(self.visit(file));
                        }
                    }
                    Err(problem) => {
                        chain[current].search = None;
                        self.refuse(*problem);
                    }
                }
            } else if let Some(alias) = visit.alias.take() {
                // The import has failed. An empty module keeps each use of the name from being a fault of its own.
                let file = self.parse_module(format!("<{}>", &self.texts[alias.sym]), Contents::Text(String::new()));
                self.name_module(importer, alias, file);
                self.program.lacks_files = true;
            } else if !visit.entered.is_empty() {
                let bundle = self.program.bundle_of(std::mem::take(&mut visit.entered), self.files);
                self.program.add_import(importer, bundle, visit.import.1);
                known
                    .globs
                    .entry(self.program[importer].module)
                    .or_default()
                    .extend(visit.search.take().map(|search| (search, bundle)));
            } else if let Some(item) = visit.items.next() {
                let (span, matches) =
                    self.find(item, importer, known.globs.entry(self.program[importer].module).or_default());
                visit.import = (item, span);
                visit.alias =
                    if let ItemKind::Import(import) = &self.program.tree[item].kind { import.alias } else { None };
                match matches {
                    Matches::Files(found, search) => (visit.found, visit.search) = (found.into_iter(), search),
                    Matches::Known(bundle) => self.program.add_import(importer, bundle, span),
                }
            } else if chain.pop().is_some() && importer != root {
                self.program.link_exports(importer, self.files, self.texts, &mut self.problems);
            }
        }
    }

    fn refuse(&mut self, problem: Problem) {
        // A circle loses nothing: every file in it has been read.
        self.program.lacks_files |= problem.code != Code::E012.name();
        self.problems.push(problem);
    }

    fn find(&mut self, item: ItemId, importer: FileId, globs: &HashMap<Search, BundleId>) -> (Span, Matches) {
        let ItemKind::Import(import) = &self.program.tree[item].kind else { unreachable!("only imports are visited") };
        let Import { ref path, path_span, optional, library, alias } = **import;
        let found = self.files.check_written(path).and_then(|()| {
            let from = self.program[importer].place(self.files);
            match library {
                true => self.files.find_library(path, &from, self.host).map(Matches::one),
                false if is_glob(path) && alias.is_some() => {
                    let refusal = Refusal::new(Code::E010, "`as` names one file, but this is a pattern".to_owned());
                    Err(refusal.help("import the pattern plainly in a file of its own, and name that file"))
                }
                false if is_glob(path) => self.files.glob(path, &from, globs, self.host),
                false => self.files.find(path, &from, self.host).map(Matches::one),
            }
        });
        let found = found.unwrap_or_else(|refusal| {
            if !(optional && refusal.is_absence) {
                self.refuse(refusal.at(path_span));
            }
            Matches::Files(Vec::new(), None)
        });
        (path_span, found)
    }

    /// The file, and whether this is the first import of it.
    fn enter(
        &mut self,
        found: Located,
        span: Span,
        chain: &[Visit],
        known: &mut Known,
    ) -> Result<(FileId, bool), Box<Problem>> {
        if found.sought.as_os_str() != found.place.path.as_os_str() {
            self.program.imported_links.insert(found.sought.clone());
        }
        let importer = &chain[chain.len() - 1];
        let mut key = (self.program[importer.file].module, found.place.path.clone().into_os_string());
        let earlier = if importer.alias.is_some() { known.modules.get(&key.1) } else { known.files.get(&key) }.copied();
        let is_same = |visit: &Visit| {
            key.0 = self.program[visit.file].module;
            known.files.get(&key) == Some(&visit.file)
        };
        let first = match importer.alias.is_some() || self.program.has_modules() {
            true => chain.iter().position(is_same),
            false => earlier.and_then(|file| chain.iter().position(|visit| visit.file == file)),
        };
        if let (Some(file), None) = (earlier, first) {
            return Ok((file, false));
        } else if let Some(first) = first {
            let circle = chain[first..].iter().chain([&chain[first]]).map(|visit| visit.file);
            let names: Vec<&str> = circle.map(|file| self.program[file].name.as_str()).collect();
            return Err(Problem::new(
                Code::E012,
                span,
                format!("files import each other in a circle: {}", names.join(" → ")),
            )
            .help("move what they share into a file of its own")
            .into());
        }
        if chain.len() as u64 > self.max_depth {
            return Err(Problem::new(
                Code::E014,
                span,
                format!("imports nest deeper than the limit of {}", self.max_depth),
            )
            .help("raise `max_import_depth` (`--max-import-depth`)")
            .into());
        }
        let (place, name) = (found.place.clone(), self.files.name_of(&found.place));
        let written = Some(self.sources.text(span)).filter(|written| written.starts_with('"') && !is_glob(written));
        if let Some(refusal) = refuse_other_format(&name, &abbreviate(written.unwrap_or("path")), span) {
            return Err(refusal.into());
        }
        let bytes = self.files.read(found, &name).map_err(|refusal| refusal.at(span))?;
        let file = match importer.alias {
            Some(_) => *known.modules.entry(key.1.clone()).or_insert(self.parse_module(name, Contents::Bytes(bytes))),
            None => self.parse(self.program[importer.file].module, name, Contents::Bytes(bytes), None),
        };
        known.files.insert((self.program[file].module, key.1), file);
        self.program.files[file.index()].place = Some(place);
        Ok((file, true))
    }
}
