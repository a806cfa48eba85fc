//! Functions that read other files, under the same rules as `import`.

use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use foldhash::HashMap;

use super::Args;
use super::formats::yaml_version;
use crate::base::data_options::YamlVersion;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::{HERE, Span, normalize};
use crate::base::text::{Str, abbreviate};
use crate::data::csv::{Decimal, Dialect, Sheet};
use crate::data::heap::{HeapValue, List, MapRef, NodeId};
use crate::data::{DataFormat, csv};
use crate::engine::eval::Evaluator;
use crate::engine::{Batch, MayWait, Slip, Stop, fault};
use crate::load::encoding::decode_as;
use crate::load::{FileId, Files, is_glob};

/// The steps that finding and opening a file count as.
const FILE_STEPS: usize = 5000;

const UNKNOWN_ENCODING: &str =
    "needs the name of an encoding for `encoding`, such as \"windows-1252\", \"shift_jis\" or \"utf-16le\"";

/// A CSV file that has been read.
#[derive(Clone, Debug)]
struct LoadedSheet {
    sheet: Arc<Sheet>,
    /// Its position among the sources.
    file: usize,
    cells: List,
    /// Where its cells' text is in the pool. A string there came from this file, however it was passed on.
    text: Range<u32>,
}

/// What a file is read as.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ReadAs {
    Text,
    Base64,
    Data { is_stream: bool, yaml: Option<YamlVersion> },
    Table(Dialect),
}

/// A file as it was read, for the tools that trace a value to its line.
#[derive(Debug)]
pub struct KeptFile {
    pub name: String,
    pub text: String,
    pub read_as: ReadAs,
    encoding: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct FileCache {
    /// By calling file and path as written.
    kept: HashMap<(FileId, String), Vec<Arc<KeptFile>>>,
    /// By calling file, path as written, what it is read as, and the encoding that was named.
    results: HashMap<(FileId, String, ReadAs, Option<String>), HeapValue>,
    /// By calling file and glob.
    matches: HashMap<(FileId, String), Arc<[String]>>,
    /// In the order of their text.
    sheets: Vec<LoadedSheet>,
    /// What was noted of a file when it was read, to note again for each later call.
    slips: HashMap<(FileId, String, ReadAs), Slip>,
}

fn too_late() -> Stop {
    fault(Code::E011, "files can only be read while the document is evaluated")
}

impl Evaluator<'_> {
    fn calling_file(&self, args: &Args<'_>) -> FileId {
        self.file_of_code(args.owner)
    }

    fn file_of_code(&self, owner: NodeId) -> FileId {
        self.machine.graph.file_around(self.machine.graph[owner].env)
    }

    /// The file that gave `value` to a call in the expression of `owner`, if the options asked to keep such files.
    pub fn kept_file(&self, owner: NodeId, written: &str, value: HeapValue) -> Option<Arc<KeptFile>> {
        let (files, caller) = (&self.machine.memo.eval.files, self.file_of_code(owner));
        let gave_value = |file: &&Arc<KeptFile>| {
            let result = files.results.get(&(caller, written.to_owned(), file.read_as.clone(), file.encoding.clone()));
            result.is_some_and(|result| result.type_name() == value.type_name())
        };
        files.kept.get(&(caller, written.to_owned()))?.iter().find(gave_value).cloned()
    }

    /// The paths that match a glob.
    fn matching_paths(&mut self, args: &Args<'_>, glob: &str) -> MayWait<Arc<[String]>> {
        let key = (self.calling_file(args), glob.to_owned());
        if let Some(known) = self.machine.memo.eval.files.matches.get(&key) {
            return Ok(known.clone());
        }
        let outside = self.machine.outside.as_mut().ok_or_else(too_late)?;
        let (from, steps_before) = (self.machine.program[key.0].place(outside.files), outside.files.steps);
        let found = outside.files.matching_paths(glob, &from, outside.host);
        let steps = outside.files.steps - steps_before;
        self.machine.spend(steps)?;
        let paths: Arc<[String]> = found
            .map_err(|mut refusal| {
                // There is no `import_data?`.
                refusal.help.take_if(|_| refusal.is_absence && !from.is_kept_from_disk());
                refusal.at(HERE)
            })?
            .into();
        self.machine.budget.other_bytes += paths.iter().map(|path| path.len() + size_of::<String>()).sum::<usize>();
        self.machine.memo.eval.files.matches.insert(key, paths.clone());
        Ok(paths)
    }

    /// The first argument.
    fn written_path(&mut self, args: &Args<'_>) -> MayWait<String> {
        self.scanned(args, 0).map(|path| self.machine.heap[path].to_owned())
    }

    /// Reads a file, unless the same call has been made before. `convert` is given its name and its text.
    fn read_file(
        &mut self,
        args: &Args<'_>,
        path: String,
        read_as: ReadAs,
        encoding: Option<String>,
        convert: impl FnOnce(&mut Self, String, String) -> MayWait<HeapValue>,
    ) -> MayWait<HeapValue> {
        let key = (self.calling_file(args), path, read_as, encoding);
        if let Some(&known) = self.machine.memo.eval.files.results.get(&key) {
            let slip = self.machine.memo.eval.files.slips.get(&(key.0, key.1, key.2)).copied();
            slip.into_iter().for_each(|slip| self.machine.note_slip(slip));
            return if known.is_error() { Err(Stop::Failed) } else { Ok(known) };
        }
        self.machine.spend(FILE_STEPS)?;
        self.machine.withdraw_slip();
        let outside = self.machine.outside.as_mut().ok_or_else(too_late)?;
        // A fault of a typed value is shown at its line in the file.
        let may_be_typed = !(self.machine.program.schemas.is_empty() && self.machine.tree.let_types.is_empty());
        let is_kept = outside.files.keeps_data_files || (may_be_typed && matches!(key.2, ReadAs::Data { .. }));
        let read = outside.files.check_written(&key.1).and_then(|()| {
            let from = self.machine.program[key.0].place(outside.files);
            let found = outside.files.find(&key.1, &from, outside.host)?;
            let (name, is_on_disk) = (outside.files.name_of(&found.place), found.is_on_disk());
            outside.files.read(found, &name).map(|bytes| (name, bytes, is_on_disk))
        });
        self.machine.heed_watchdog()?;
        let (name, bytes, is_on_disk) = read.map_err(|refusal| refusal.at(HERE))?;
        self.machine.reserve(bytes.len().saturating_mul(2))?;
        if !self.machine.sources.has_room_for(bytes.len().saturating_mul(3)) {
            return Err(self.machine.out_of_memory());
        }
        let text = match (&key.2, is_on_disk) {
            (ReadAs::Base64, _) => self.machine.reserve(bytes.len().saturating_mul(4)).map(|()| STANDARD.encode(bytes)),
            // What the host gives is text already, whichever encoding it once had.
            (_, false) => {
                Ok(String::from_utf8_lossy(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)).into())
            }
            (_, true) => match decode_as(bytes, key.3.as_deref()) {
                Some(decoded) => decoded.map_err(|fault| fault.problem(&name, self.machine.sources).into()),
                None => Err(args.refuse(UNKNOWN_ENCODING)),
            },
        };
        let result = text.and_then(|text| {
            if is_kept {
                let file = KeptFile {
                    name: name.clone(),
                    text: text.clone(),
                    read_as: key.2.clone(),
                    encoding: key.3.clone(),
                };
                self.machine.memo.eval.files.kept.entry((key.0, key.1.clone())).or_default().push(file.into());
            }
            convert(self, name, text)
        });
        self.machine.heap.pin();
        let noted = self.machine.slips.unplaced.map(|noted| ((key.0, key.1.clone(), key.2.clone()), noted.slip));
        self.machine.memo.eval.files.slips.extend(noted);
        self.machine.memo.eval.files.results.insert(key, *result.as_ref().unwrap_or(&HeapValue::Error));
        result
    }

    fn load_sheet(&mut self, name: String, text: String, dialect: &Dialect, args: &Args<'_>) -> MayWait<HeapValue> {
        let text = normalize(text);
        if dialect.has_headers && text.trim_start().is_empty() {
            self.machine.note_slip(Slip::EmptySheet);
        }
        let separators = text
            .bytes()
            .filter(|&byte| matches!(byte, b',' | b';' | b'\t' | b'\n') || Some(byte) == dialect.separator)
            .count();
        self.machine.reserve(separators.saturating_mul(28).saturating_add(text.len() * 2))?;
        self.machine.spend(text.len() / 2)?;
        self.machine.budget.other_bytes += text.len() + separators * 4;
        // A byte on each side keeps an empty cell's position apart from that of any other string.
        self.machine.heap.texts.pool.push(' ');
        let (file, first_byte) = (self.machine.sources.files().len(), self.machine.heap.texts.pool.len() as u32);
        let sheet = csv::read(
            self.machine.sources.add(name, text),
            dialect,
            &mut self.machine.heap.texts,
            &self.machine.budget.watchdog,
        );
        self.machine.heed_watchdog()?;
        let mut sheet = sheet.map_err(|problems| {
            problems
                .into_iter()
                .for_each(|problem| self.machine.report_in(problem, self.machine.graph[args.owner].env));
            Stop::Failed
        })?;
        self.machine.heap.texts.pool.push(' ');
        let cells = self.machine.heap.list(std::mem::take(&mut sheet.cells).into_iter().map(HeapValue::Str));
        let (shape, len) = (self.machine.heap.shape(&sheet.columns), sheet.columns.len() as u32);
        if sheet.rows() == 0 && len > 0 && self.machine.slips.unplaced.is_none() {
            self.machine.note_slip(Slip::BareHeader(shape));
        }
        let row = |row: u32| HeapValue::Map(MapRef { shape, values: List { start: cells.start + row * len, len } });
        let rows = self.machine.heap.list((0..sheet.rows() as u32).map(row));
        let text = first_byte..self.machine.heap.texts.pool.len() as u32;
        self.machine.memo.eval.files.sheets.push(LoadedSheet { sheet: Arc::new(sheet), file, cells, text });
        Ok(HeapValue::List(rows))
    }

    fn sheet_of(&self, text: Str) -> Option<&LoadedSheet> {
        let sheets = &self.machine.memo.eval.files.sheets;
        sheets
            .get(sheets.partition_point(|sheet| sheet.text.end <= text.start))
            .filter(|sheet| sheet.text.contains(&text.start))
    }

    /// How the numbers are written in the CSV file that `text` came from.
    pub(in crate::engine::eval) fn decimal_of(&self, text: Str) -> Decimal {
        self.sheet_of(text).map_or(Decimal::Point, |loaded| loaded.sheet.decimal)
    }

    pub(in crate::engine::eval) fn is_from_sheet(&self, text: Str) -> bool {
        self.sheet_of(text).is_some()
    }

    /// The span, file and row number of a row's cell, or of its first one, if it came from a CSV file.
    pub fn place_in_sheet(&self, row: MapRef, column: Option<usize>) -> Option<(Span, &str, usize)> {
        let cell = row.values.range().nth(column.unwrap_or(0))?;
        let HeapValue::Str(text) = self.machine.heap.cells[cell] else { return None };
        let loaded = self.sheet_of(text)?;
        let position = match loaded.cells.range().contains(&cell) {
            true => cell - loaded.cells.start as usize,
            false => {
                self.machine.heap[loaded.cells]
                    .partition_point(|other| matches!(other, HeapValue::Str(other) if other.start <= text.start))
                    .max(1)
                    - 1
            }
        };
        let (file, width) = (&self.machine.sources.files()[loaded.file], loaded.sheet.columns.len());
        let (span, number) = loaded.sheet.locate(file, position / width, position % width);
        Some((span, &file.name, number))
    }
}

/// An argument that is a string, unless it is left out.
fn optional_text(eval: &Evaluator<'_>, args: &Args<'_>, position: usize) -> MayWait<Option<String>> {
    match args.values.get(position) {
        None | Some(HeapValue::Null(_)) => Ok(None),
        Some(_) => Ok(Some(eval.machine.heap[args.text(position)?].to_owned())),
    }
}

pub(super) fn import_raw(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (encoding, path) = (optional_text(eval, args, 1)?, eval.written_path(args)?);
    eval.read_file(args, path, ReadAs::Text, encoding, |eval, _, text| eval.new_string(&text))
}

pub(super) fn import_base64(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let path = eval.written_path(args)?;
    eval.read_file(args, path, ReadAs::Base64, None, |eval, _, text| eval.new_string(&text))
}

pub(super) fn import_data(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let is_stream = match args.values.get(1) {
        None | Some(HeapValue::Null(_)) => false,
        Some(&HeapValue::Bool(is_stream)) => is_stream,
        Some(_) => return Err(args.refuse("needs true or false for `stream`")),
    };
    let (yaml, encoding) = (yaml_version(eval, args, 2)?, optional_text(eval, args, 3)?);
    let read = |eval: &mut Evaluator<'_>, path: &str| {
        eval.read_file(args, path.to_owned(), ReadAs::Data { is_stream, yaml }, encoding.clone(), |eval, name, text| {
            let shown = || quoted(&format!("`{}`", abbreviate(path)), "<sensitive>");
            // The path as it is written decides, as a link may lead to a file of another name.
            let Some(format) = DataFormat::of_file(path) else {
                let message = format!(
                    "`import_data` needs a path that ends in .json, .jsonc, .yaml, .yml, .toml or .env, but has {}",
                    shown()
                );
                let help = "for a file of another name, write `yaml_decode(import_raw(path))` or the like";
                return Err(Problem::new(Code::E050, HERE, message).help(help).into());
            };
            if is_stream && format != DataFormat::Yaml {
                return Err(args.refuse(&format!("reads only YAML as a stream, but {} is {}", shown(), format.name())));
            }
            eval.load_data(format, name, normalize(text), is_stream, yaml)
        })
    };
    let written = eval.written_path(args)?;
    if !is_glob(&written) {
        return read(eval, &written);
    }
    let (mut batch, mut keys, mut values) = (Batch::default(), Vec::new(), Vec::new());
    for path in eval.matching_paths(args, &written)?.iter() {
        eval.machine.spend(40 + path.len())?;
        keys.push(eval.machine.heap.texts.names.intern(path));
        let data = read(eval, path).map_err(|stop| match stop {
            // Each file's fault is reported, and not only the first one's.
            Stop::Fault(problem) if problem.span != HERE => {
                eval.machine.report_in(*problem, eval.machine.graph[args.owner].env);
                Stop::Failed
            }
            other => other,
        });
        values.extend(batch.take(data)?);
    }
    batch.finish()?;
    eval.new_map(&keys, values)
}

pub(super) fn import_table(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let given =
        |position: usize| args.values.get(position).copied().filter(|value| !matches!(value, HeapValue::Null(_)));
    let separator = match given(1).map(|_| args.text(1)).transpose()?.map(|text| eval.machine.heap[text].as_bytes()) {
        None => None,
        Some(&[byte]) if !matches!(byte, b'"' | b'\n' | b'\r') => Some(byte),
        Some(_) => return Err(args.refuse("needs a separator that is one ASCII character, and no quote or line break")),
    };
    let has_headers = match given(2) {
        None => true,
        Some(HeapValue::Bool(has_headers)) => has_headers,
        Some(_) => return Err(args.refuse("needs true or false for `headers`")),
    };
    let name = |value: &HeapValue| {
        if let &HeapValue::Str(text) = value { Some(eval.machine.heap[text].to_owned()) } else { None }
    };
    let columns = match given(3) {
        None => None,
        Some(HeapValue::List(names)) if eval.machine.heap[names].iter().all(|value| name(value).is_some()) => {
            eval.machine.heap[names].iter().map(name).collect()
        }
        Some(_) => return Err(args.refuse("needs a list of strings for `columns`")),
    };
    let (encoding, comment) = (optional_text(eval, args, 4)?, optional_text(eval, args, 5)?);
    let decimal = match optional_text(eval, args, 6)?.as_deref() {
        None => None,
        Some(".") => Some(Decimal::Point),
        Some(",") => Some(Decimal::Comma),
        Some(_) => return Err(args.refuse("needs \".\" or \",\" for `decimal`")),
    };
    let dialect = Dialect { separator, has_headers, columns, comment, decimal };
    let path = eval.written_path(args)?;
    eval.read_file(args, path, ReadAs::Table(dialect.clone()), encoding, |eval, name, text| {
        eval.load_sheet(name, text, &dialect, args)
    })
}

/// Compares paths as they are written; it touches no file.
pub(super) fn is_imported(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let path = eval.scanned(args, 0)?;
    eval.machine.spend(200 + eval.machine.program.files.len() * 8)?;
    let Some(from) = &eval.machine.program[eval.calling_file(args)].place else { return Ok(HeapValue::Bool(false)) };
    let written = &eval.machine.heap[path];
    let meant = Files::candidates(written, from).unwrap_or_default();
    if meant.iter().any(|path| eval.machine.program.imported_links.contains(path)) {
        return Ok(HeapValue::Bool(true));
    }
    let program = eval.machine.program;
    let own = &program[program[eval.calling_file(args)].module].files;
    let named =
        own.iter().flat_map(|&file| program[file].aliases.values()).map(|&(module, _)| &program[module].roots[0]);
    let mut places = own[1..].iter().chain(named).filter_map(|&file| program[file].place.as_ref());
    Ok(HeapValue::Bool(places.any(|place| {
        meant.contains(&place.path) || (place.jail != from.jail && place.path == place.jail.join(written))
    })))
}
