//! JSON, YAML and TOML, as the command reads them.

mod toml;
mod yaml;
mod yaml_scalar;

use wcl::__private::bindings::read_json;
use wcl::__private::tools::{Position, Sources, Unit};
use wcl::Value;

/// A data format.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Json,
    #[value(alias = "yml")]
    Yaml,
    Toml,
}

/// Why a text gave no value, and where. It quotes no string, as a variable file may hold secrets.
struct Fault {
    message: String,
    /// From 1.
    line: usize,
    /// From 1, in characters.
    column: usize,
}

impl Fault {
    fn at_offset(text: &str, offset: usize, message: &str) -> Self {
        let position = Sources::default().add(String::new(), text.to_owned()).position(offset, Unit::Char);
        Self { message: message.to_owned(), line: position.line + 1, column: position.column + 1 }
    }
}

impl Format {
    /// The data in `text`, or a message that starts with the place in the file `name`.
    pub fn read(self, name: &str, text: &str) -> Result<Value, String> {
        let (format, value) = match self {
            Format::Json => {
                ("JSON", read_json(text).map_err(|error| Fault::at_offset(text, error.offset, error.message)))
            }
            Format::Yaml => ("YAML", yaml::read(text)),
            Format::Toml => ("TOML", toml::read(text)),
        };
        value.map_err(|fault| {
            let cause = self.likely_cause(text, &fault).map(|cause| format!(" ({cause})")).unwrap_or_default();
            format!("{name}:{}:{}: cannot read this {format}: {}{cause}", fault.line, fault.column, fault.message)
        })
    }

    /// Names the usual slips of typing and pasting, which a parser reports only as a token out of place.
    fn likely_cause(self, text: &str, fault: &Fault) -> Option<&'static str> {
        let mut sources = Sources::default();
        let file = sources.add(String::new(), text.to_owned());
        let place = Position { line: fault.line.saturating_sub(1), column: fault.column - 1 };
        let (before, rest) = text.split_at(file.offset(place, Unit::Char));
        let is_json = self == Format::Json;
        Some(match text.trim_start() {
            "" => "the file is empty",
            start if start.starts_with("```") => "the file starts with a Markdown fence",
            _ if is_json && rest.starts_with(['/', '#']) => "JSON has no comments",
            _ if is_json && rest.starts_with([']', '}']) && before.trim_end().ends_with(',') => {
                "JSON allows no comma after the last entry"
            }
            _ if rest.starts_with(['“', '”', '‘', '’']) => "this is a typographic quote",
            _ if text[file.line_range(place.line)].contains('\u{a0}') => "this line has a no-break space",
            _ => return None,
        })
    }
}
