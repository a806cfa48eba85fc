//! A document's result, in the format and to the place that were asked for.

use std::path::{Path, PathBuf};

use wcl::__private::bindings::{View, write_json};
use wcl::__private::tools::{
    DataFormat, ResultWriter, is_yaml_stream, printable, result_view, write_yaml, write_yaml_stream,
};
use wcl::Document;
use wcl_tooling::{result_holds_secret, result_writer};

use super::folder::{self, OnStale};
use super::format::Style;
use super::owner::Owner;
use super::plan::Plan;
use super::stale::SHARED_RECORD;
use super::{Format, Mode, holds, print, unwritable, write_with_mode};
use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::report::Reporter;
use crate::{files_read, stream};

// Flattened into a command's arguments. A doc comment here would become that command's help.
#[derive(clap::Args, Default)]
#[command(group = clap::ArgGroup::new("place").args(["output", "out_dir"]))]
pub struct Destination {
    /// The format of the output [default: json; if OUT has an extension, text for a string and else by that]
    #[arg(long, value_enum, conflicts_with = "out_dir")]
    pub format: Option<Format>,
    #[command(flatten)]
    pub style: Style,
    /// Write to this file, once the result is complete
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write a file under this folder for each entry of the result, a map from path to content
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
    /// Write nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long, requires = "place")]
    pub check: bool,
    /// Remove the stale files in DIR: those that this entry file wrote before and no longer does, unless they were edited
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub prune: bool,
    /// Leave the stale files in DIR, and stop counting them as this entry file's
    #[arg(long, requires = "out_dir", conflicts_with_all = ["output", "prune"])]
    pub keep_stale: bool,
    /// Record the files in DIR under this name, and not as the entry file's
    #[arg(long, value_name = "NAME", requires = "out_dir", conflicts_with = "output")]
    pub owner: Option<String>,
    /// For a new file that holds no secret.
    #[arg(skip)]
    pub mode: Mode,
}

impl Destination {
    /// The format of the output, if it holds more than WCL's values do.
    pub fn data_format(&self) -> Option<DataFormat> {
        match self.format.or_else(|| self.output.as_deref().and_then(Format::of_file))? {
            Format::Yaml | Format::YamlStream => Some(DataFormat::Yaml),
            Format::Toml => Some(DataFormat::Toml),
            _ => None,
        }
    }

    /// Writes the result of a document that has no errors, and whose entry file is `entry`.
    pub fn write(&self, document: &Document, entry: &Input, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome {
        let mut writer = result_writer(document);
        let Some(folder) = &self.out_dir else { return self.write_one(document, writer, flags, reporter) };
        let plan = Plan::new(folder, document, self.style, &mut writer)?;
        report(writer, flags, reporter)?;
        let owner = Owner::new(self.owner.as_deref(), entry, &plan.real_folder);
        let on_stale = match (self.prune, self.keep_stale) {
            (true, _) => OnStale::Prune,
            (_, true) => OnStale::Keep,
            _ => OnStale::Fail,
        };
        match self.check {
            true => list_differing(folder::differing(&plan, &owner, on_stale)?.iter().map(PathBuf::as_path)),
            false => folder::write(&plan, &owner, on_stale),
        }
    }

    fn write_one<'a>(
        &self,
        document: &'a Document,
        mut writer: ResultWriter<'a>,
        flags: &EvalFlags,
        reporter: &mut Reporter,
    ) -> Outcome {
        let (result, path) = (result_view(document), self.output.as_deref());
        let has_extension = |path: &&Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'.'));
        let by_name = || path.filter(has_extension).map_or(Some(Format::Json), |path| Format::for_file(path, result));
        let Some(format) = self.format.or_else(by_name) else {
            files_read::refuse_to_overwrite(path)?;
            Format::report_unknown(result, "name a format with `--format`", &[], &mut writer);
            return report(writer, flags, reporter);
        };
        let format =
            if matches!(format, Format::Yaml) && is_yaml_stream(document) { Format::YamlStream } else { format };
        let mode = || if result_holds_secret(document) { Mode::PRIVATE } else { self.mode };
        // These formats hold any value, so a large one can be written as it is made.
        match (format, result) {
            _ if self.check => {}
            (Format::Json, _) => {
                return write_with_mode(path, mode, |sink| {
                    write_json(result, !self.style.compact, sink).and_then(|()| sink.write_all(b"\n"))
                });
            }
            (Format::Yaml, _) => return write_with_mode(path, mode, |sink| write_yaml(result, sink)),
            (Format::YamlStream, View::List(documents)) => {
                return write_with_mode(path, mode, |sink| write_yaml_stream(documents, sink));
            }
            _ => {}
        }
        let text = writer.write(result, format.for_core(self.style), &[]);
        report(writer, flags, reporter)?;
        match path.filter(|_| self.check) {
            Some(path) => check_file(path, &text),
            None => write_with_mode(path, mode, |sink| sink.write_all(text.as_bytes())),
        }
    }

    /// A file that a successful write leaves, unless the result goes to standard output.
    pub fn written_file(&self) -> Option<PathBuf> {
        let file = self.output.clone().filter(|path| path.as_os_str() != "-");
        file.or_else(|| Some(self.out_dir.as_ref()?.join(SHARED_RECORD)))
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
