//! Functions that read other files, under the same rules as `import`.

use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use foldhash::HashMap;

use super::Args;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{HERE, Span, normalize};
use crate::base::text::Str;
use crate::data::csv::{Dialect, Sheet};
use crate::data::heap::{HeapValue, List, MapRef, NodeId};
use crate::data::{DataFormat, csv};
use crate::engine::{Machine, MayWait, Slip, Stop, fault};
use crate::load::encoding::{Undecodable, decode};
use crate::load::{FileId, Files, decode_sheet};

/// The steps that finding and opening a file count as.
const FILE_STEPS: usize = 5000;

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
    Data { is_stream: bool },
    Table(Dialect),
}

/// A file as it was read, for the tools that trace a value to its line.
#[derive(Debug)]
pub struct KeptFile {
    pub name: String,
    pub bytes: Vec<u8>,
    pub read_as: ReadAs,
}

#[derive(Clone, Debug, Default)]
pub struct FileCache {
    /// By calling file and path as written.
    kept: HashMap<(FileId, String), Vec<Arc<KeptFile>>>,
    /// By calling file, path as written, and what it is read as.
    results: HashMap<(FileId, String, ReadAs), HeapValue>,
    /// In the order of their text.
    sheets: Vec<LoadedSheet>,
}

impl Machine<'_> {
    fn calling_file(&self, args: &Args<'_>) -> FileId {
        self.file_of_code(args.owner)
    }

    fn file_of_code(&self, owner: NodeId) -> FileId {
        FileId(self.graph.outward(self.graph[owner].env).last().map_or(0, |file| file.0))
    }

    /// The file that gave `value` to a call in the expression of `owner`, if the options asked to keep such files.
    pub fn kept_file(&self, owner: NodeId, written: &str, value: HeapValue) -> Option<Arc<KeptFile>> {
        let (files, caller) = (&self.memo.eval.files, self.file_of_code(owner));
        let gave_value = |file: &&Arc<KeptFile>| {
            let result = files.results.get(&(caller, written.to_owned(), file.read_as.clone()));
            result.is_some_and(|result| result.type_name() == value.type_name())
        };
        files.kept.get(&(caller, written.to_owned()))?.iter().find(gave_value).cloned()
    }

    /// Reads the file of the first argument, unless the same call has been made before.
    fn read_file(
        &mut self,
        args: &Args<'_>,
        read_as: ReadAs,
        convert: impl FnOnce(&mut Self, String, Vec<u8>) -> MayWait<HeapValue>,
    ) -> MayWait<HeapValue> {
        let path = self.scanned(args, 0)?;
        let key = (self.calling_file(args), self.heap[path].to_owned(), read_as);
        if let Some(&known) = self.memo.eval.files.results.get(&key) {
            return if known.is_error() { Err(Stop::Failed) } else { Ok(known) };
        }
        self.spend(FILE_STEPS)?;
        let outside = self
            .outside
            .as_mut()
            .ok_or_else(|| fault(Code::E011, "files can only be read while the document is evaluated"))?;
        let is_kept = outside.files.keeps_data_files;
        let read = outside.files.check_written(&key.1).and_then(|()| {
            let from = self.program[key.0].place(outside.files);
            let found = outside.files.find(&key.1, &from, outside.host)?;
            let name = outside.files.name_of(&found.place);
            outside.files.read(found, &name).map(|bytes| (name, bytes))
        });
        self.heed_watchdog()?;
        let (name, bytes) = read.map_err(|refusal| refusal.at(HERE))?;
        self.reserve(bytes.len().saturating_mul(2))?;
        if !self.sources.has_room_for(bytes.len().saturating_mul(3)) {
            return Err(self.out_of_memory());
        }
        if is_kept {
            let file = KeptFile { name: name.clone(), bytes: bytes.clone(), read_as: key.2.clone() };
            self.memo.eval.files.kept.entry((key.0, key.1.clone())).or_default().push(file.into());
        }
        let result = convert(self, name, bytes);
        self.heap.pin();
        self.memo.eval.files.results.insert(key, *result.as_ref().unwrap_or(&HeapValue::Error));
        result
    }

    fn undecodable(&mut self, fault: Undecodable, name: &str) -> Stop {
        fault.problem(name, self.sources).into()
    }

    fn load_sheet(&mut self, name: String, bytes: Vec<u8>, dialect: &Dialect, args: &Args<'_>) -> MayWait<HeapValue> {
        let text = normalize(decode_sheet(bytes).map_err(|fault| self.undecodable(fault, &name))?);
        if dialect.has_headers && text.trim_start().is_empty() {
            self.note_slip(Slip::EmptySheet);
        }
        let separators = text
            .bytes()
            .filter(|&byte| matches!(byte, b',' | b';' | b'\t' | b'\n') || Some(byte) == dialect.separator)
            .count();
        self.reserve(separators.saturating_mul(28).saturating_add(text.len() * 2))?;
        self.spend(text.len() / 2)?;
        self.budget.other_bytes += text.len() + separators * 4;
        // A byte on each side keeps an empty cell's position apart from that of any other string.
        self.heap.texts.pool.push(' ');
        let (file, first_byte) = (self.sources.files().len(), self.heap.texts.pool.len() as u32);
        let sheet = csv::read(self.sources.add(name, text), dialect, &mut self.heap.texts, &self.budget.watchdog);
        self.heed_watchdog()?;
        let mut sheet = sheet.map_err(|problems| {
            problems.into_iter().for_each(|problem| self.report_in(problem, self.graph[args.owner].env));
            Stop::Failed
        })?;
        self.heap.texts.pool.push(' ');
        let cells = self.heap.list(std::mem::take(&mut sheet.cells).into_iter().map(HeapValue::Str));
        let (shape, len) = (self.heap.shape(&sheet.columns), sheet.columns.len() as u32);
        let row = |row: u32| HeapValue::Map(MapRef { shape, values: List { start: cells.start + row * len, len } });
        let rows = self.heap.list((0..sheet.rows() as u32).map(row));
        let text = first_byte..self.heap.texts.pool.len() as u32;
        self.memo.eval.files.sheets.push(LoadedSheet { sheet: Arc::new(sheet), file, cells, text });
        Ok(HeapValue::List(rows))
    }

    fn sheet_of(&self, text: Str) -> Option<&LoadedSheet> {
        let sheets = &self.memo.eval.files.sheets;
        sheets
            .get(sheets.partition_point(|sheet| sheet.text.end <= text.start))
            .filter(|sheet| sheet.text.contains(&text.start))
    }

    pub fn is_from_sheet(&self, text: Str) -> bool {
        self.sheet_of(text).is_some()
    }

    /// The span, file and row number of a row's cell, or of its first one, if it came from a CSV file.
    pub fn place_in_sheet(&self, row: MapRef, column: Option<usize>) -> Option<(Span, &str, usize)> {
        let cell = row.values.range().nth(column.unwrap_or(0))?;
        let HeapValue::Str(text) = self.heap.cells[cell] else { return None };
        let loaded = self.sheet_of(text)?;
        let position = match loaded.cells.range().contains(&cell) {
            true => cell - loaded.cells.start as usize,
            false => {
                self.heap[loaded.cells]
                    .partition_point(|other| matches!(other, HeapValue::Str(other) if other.start <= text.start))
                    .max(1)
                    - 1
            }
        };
        let (file, width) = (&self.sources.files()[loaded.file], loaded.sheet.columns.len());
        let (span, number) = loaded.sheet.locate(file, position / width, position % width);
        Some((span, &file.name, number))
    }
}

pub(super) fn import_raw(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    machine.read_file(args, ReadAs::Text, |machine, name, bytes| {
        let (text, _) = decode(bytes).map_err(|fault| machine.undecodable(fault, &name))?;
        machine.new_string(&text)
    })
}

pub(super) fn import_base64(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    machine.read_file(args, ReadAs::Base64, |machine, _, bytes| {
        machine.reserve(bytes.len().saturating_mul(4))?;
        machine.new_string(&STANDARD.encode(bytes))
    })
}

pub(super) fn import_data(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let is_stream = match args.values.get(1) {
        None | Some(HeapValue::Null) => false,
        Some(&HeapValue::Bool(is_stream)) => is_stream,
        Some(_) => return Err(args.refuse("needs true or false for `stream`")),
    };
    machine.read_file(args, ReadAs::Data { is_stream }, |machine, name, bytes| {
        // The path as it is written decides, as a link may lead to a file of another name.
        let Some(format) = DataFormat::of_file(&machine.heap[args.text(0)?]) else {
            let message = "`import_data` needs a path that ends in .json, .jsonc, .yaml, .yml or .toml";
            let help = "for a file of another name, write `yaml_decode(import_raw(path))` or the like";
            return Err(Problem::new(Code::E050, HERE, message).help(help).into());
        };
        if is_stream && format != DataFormat::Yaml {
            return Err(args.refuse(&format!("reads only YAML as a stream, but this file is {}", format.name())));
        }
        let (text, _) = decode(bytes).map_err(|fault| machine.undecodable(fault, &name))?;
        machine.load_data(format, name, normalize(text), is_stream)
    })
}

pub(super) fn import_table(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let given = |position: usize| args.values.get(position).copied().filter(|value| !matches!(value, HeapValue::Null));
    let separator = match given(1).map(|_| args.text(1)).transpose()?.map(|text| machine.heap[text].as_bytes()) {
        None => None,
        Some(&[byte]) if !matches!(byte, b'"' | b'\n' | b'\r') => Some(byte),
        Some(_) => return Err(args.refuse("needs a separator that is one ASCII character, and no quote or line break")),
    };
    let has_headers = match given(2) {
        None => true,
        Some(HeapValue::Bool(has_headers)) => has_headers,
        Some(_) => return Err(args.refuse("needs true or false for `headers`")),
    };
    let name =
        |value: &HeapValue| if let &HeapValue::Str(text) = value { Some(machine.heap[text].to_owned()) } else { None };
    let columns = match given(3) {
        None => None,
        Some(HeapValue::List(names)) if machine.heap[names].iter().all(|value| name(value).is_some()) => {
            machine.heap[names].iter().map(name).collect()
        }
        Some(_) => return Err(args.refuse("needs a list of strings for `columns`")),
    };
    let dialect = Dialect { separator, has_headers, columns };
    machine.read_file(args, ReadAs::Table(dialect.clone()), |machine, name, bytes| {
        machine.load_sheet(name, bytes, &dialect, args)
    })
}

/// Compares paths as they are written; it touches no file.
pub(super) fn is_imported(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let path = machine.scanned(args, 0)?;
    machine.spend(200 + machine.program.modules.len() * 8)?;
    let Some(from) = &machine.program[machine.calling_file(args)].place else { return Ok(HeapValue::Bool(false)) };
    let written = &machine.heap[path];
    let meant = Files::candidates(written, from).unwrap_or_default();
    if meant.iter().any(|path| machine.program.imported_links.contains(path)) {
        return Ok(HeapValue::Bool(true));
    }
    let mut places = machine.program.modules[1..].iter().filter_map(|module| module.place.as_ref());
    Ok(HeapValue::Bool(places.any(|place| {
        meant.contains(&place.path) || (place.jail != from.jail && place.path == place.jail.join(written))
    })))
}
