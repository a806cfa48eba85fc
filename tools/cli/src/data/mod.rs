//! JSON, YAML and TOML, as the command reads and writes them.

mod toml;
mod write;
mod yaml;
mod yaml_scalar;

use wcl::__private::{Sources, Unit, read_json};
use wcl::Value;

pub use write::Destination;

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
        value.map_err(|Fault { message, line, column }| {
            format!("{name}:{line}:{column}: cannot read this {format}: {message}")
        })
    }
}
