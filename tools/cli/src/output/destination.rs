//! A document's result, in the format and to the place that were asked for.

use std::path::{Path, PathBuf};

use wcl::__private::bindings::{View, write_json};
use wcl::__private::tools::{ResultWriter, printable, result_view, result_writer, write_yaml, write_yaml_stream};
use wcl::Document;

use super::{Format, folder, holds, print, unwritable, write_to};
use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::report::Reporter;
use crate::{files_read, stream};

// Flattened into a command's arguments. A doc comment here would become that command's help.
#[derive(clap::Args, Default)]
#[command(group = clap::ArgGroup::new("place").args(["output", "out_dir"]))]
pub struct Destination {
    /// The format of the output [default: by the extension of OUT, or else json]
    #[arg(long, value_enum, conflicts_with = "out_dir")]
    pub format: Option<Format>,
    /// Print JSON on one line
    #[arg(long)]
    pub compact: bool,
    /// Write to this file, once the result is complete
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write a file under this folder for each entry of the result, a map from path to content
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    /// Write nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long, requires = "place")]
    pub check: bool,
}

impl Destination {
    /// Writes the result of a document that has no errors.
    pub fn write(&self, document: &Document, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome {
        let (result, mut writer) = (result_view(document), result_writer(document));
        if let Some(folder) = &self.out_dir {
            let files = folder::plan(folder, result, self.compact, &mut writer)?;
            report(writer, flags, reporter)?;
            let changed = folder::changed(files)?;
            return match self.check {
                true => list_differing(changed.iter().map(|file| file.path.as_path())),
                false => folder::write(&changed),
            };
        }
        let path = self.output.as_deref();
        let format = self.format.or_else(|| path.and_then(Format::of_file)).unwrap_or_default();
        // These formats hold any value, so a large one can be written as it is made.
        match (format, result) {
            _ if self.check => {}
            (Format::Json, _) => {
                return write_to(path, |sink| {
                    write_json(result, !self.compact, sink).and_then(|()| sink.write_all(b"\n"))
                });
            }
            (Format::Yaml, _) => return write_to(path, |sink| write_yaml(result, sink)),
            (Format::YamlStream, View::List(documents)) => {
                return write_to(path, |sink| write_yaml_stream(documents, sink));
            }
            _ => {}
        }
        let text = writer.write(result, format.for_core(self.compact), &[]);
        report(writer, flags, reporter)?;
        match path.filter(|_| self.check) {
            Some(path) => check_file(path, &text),
            None => write_to(path, |sink| sink.write_all(text.as_bytes())),
        }
    }
}

fn report(writer: ResultWriter<'_>, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome {
    let mut warnings = writer.finish()?;
    flags.deny_warnings(&mut warnings);
    reporter.check(&warnings)
}

fn check_file(path: &Path, text: &str) -> Outcome {
    if path.as_os_str() == "-" || stream::is_stream(path) {
        return Err(Failure::Usage(format!("--check needs a file to compare with, and {} is none", path.display())));
    }
    files_read::refuse_to_overwrite([path])?;
    let is_current = holds(path, text.as_bytes()).map_err(|error| unwritable(path, &error))?;
    list_differing((!is_current).then_some(path))
}

/// What `--check` prints, and its exit status.
fn list_differing<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Outcome {
    let lines: String = paths.into_iter().map(|path| printable(&path.to_string_lossy()) + "\n").collect();
    print(&lines)?;
    if lines.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}
