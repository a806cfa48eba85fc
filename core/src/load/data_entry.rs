//! Files whose names say that they are not WCL. The entry is read as data, and nothing else reads one as WCL.

use super::imports::Loader;
use crate::base::data_options::DataOptions;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::limits::out_of_memory;
use crate::base::source::Span;
use crate::data::{DataFormat, FaultKind, Reading, read_as_tree};
use crate::syntax::{Body, Seq};

/// The name of the format, if a file of this name is known not to be WCL.
pub fn other_format(name: &str) -> Option<&'static str> {
    DataFormat::of_file(name).map(DataFormat::name).or_else(|| {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "csv" | "tsv" => Some("CSV"),
            "ini" => Some("INI"),
            "properties" => Some("Java properties"),
            "xml" => Some("XML"),
            _ => None,
        }
    })
}

/// Refuses to read the file `name` as WCL, if it has another format. `path` is how a call would name it.
pub(super) fn refuse_other_format(name: &str, path: &str, span: Span) -> Option<Problem> {
    let format = other_format(name)?;
    let function = match format {
        "CSV" => "import_table",
        _ if DataFormat::of_file(name).is_some() => "import_data",
        _ => "import_raw",
    };
    let problem = Problem::new(Code::E002, span, format!("{name} is {format} by its name, but WCL is needed here"));
    Some(problem.help(format!("a document can read it as a value: `let data = {function}({path})`")))
}

impl Loader<'_> {
    /// Reads the last of the sources.
    pub(super) fn parse_data(&mut self, format: DataFormat, options: DataOptions) -> Body {
        let file = &self.sources.files()[self.sources.files().len() - 1];
        let at = |offset: usize| Span::new(file.base as usize + offset, file.base as usize + offset);
        let empty = Body { items: Seq::EMPTY, span: at(0).to(at(file.text.len())) };
        let Some(room) = self.room.checked_sub(format.peak_bytes_as_tree(&file.text) as u64) else {
            self.syntax_problems.push(Problem { span: at(0), ..out_of_memory(self.limits.memory) });
            self.room = 0;
            return empty;
        };
        let mut reading = Reading {
            is_stream: options.takes_any_entry,
            yaml: options.yaml,
            is_written_again: options.written_as == Some(format),
            watchdog: self.files.watchdog.clone(),
            ..Reading::of(&file.text)
        };
        reading.copy_budget = reading.copy_budget.min(usize::try_from(room / 2).unwrap_or(usize::MAX));
        let (exprs, pool) = (self.program.tree.exprs.len(), self.texts.pool.len());
        match read_as_tree(format, file, &mut reading, &mut self.program.tree, self.texts) {
            Ok(entry) => {
                /// About what a value and its key take in the tree.
                const VALUE_BYTES: usize = 96;
                let added = (self.program.tree.exprs.len() - exprs) * VALUE_BYTES + self.texts.pool.len() - pool;
                self.room = self.room.saturating_sub(added as u64);
                (self.program.expression, self.program.is_yaml_stream) = (entry.other, entry.is_stream);
                entry.body
            }
            Err(fault) => {
                let help = match fault.kind {
                    FaultKind::SecondDocument => {
                        Some("a document can read them all: `documents = import_data(path, stream = true)`")
                    }
                    FaultKind::NotAMap => Some("a document can give the data a name: `data = import_data(path)`"),
                    other => other.help(),
                };
                let told = fault.quoting.map_or(fault.message.clone(), |quoting| quoted(&quoting, &fault.message));
                let message = format!("cannot read this {}: {told}", format.name());
                let problem = Problem::new(fault.kind.code(), at(fault.offset), message);
                self.syntax_problems.push(problem.maybe_help(help.map(str::to_owned)));
                empty
            }
        }
    }
}
