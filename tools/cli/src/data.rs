//! The data formats that the command reads, and how it tells of a fault in one.

use wcl::__private::tools::{DataFormat, ReadFault, Sources, Unit};
use wcl::Value;

/// A data format.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    #[value(alias = "jsonc")]
    Json,
    #[value(alias = "yml")]
    Yaml,
    Toml,
}

impl From<Format> for DataFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Json => DataFormat::Json,
            Format::Yaml => DataFormat::Yaml,
            Format::Toml => DataFormat::Toml,
        }
    }
}

impl Format {
    /// The data in the file `name`. A message quotes none of its text, as a variable file may hold secrets.
    pub fn read(self, name: &str, text: &str) -> Result<Value, String> {
        DataFormat::from(self)
            .read(text)
            .map_err(|fault| self.describe(ReadFault { quoting: None, ..fault }, name, text))
    }

    /// A message that starts with the fault's place in the file `name`.
    pub fn describe(self, fault: ReadFault, name: &str, text: &str) -> String {
        let place = Sources::default().add(String::new(), text.to_owned()).position(fault.offset, Unit::Char);
        let (format, told) = (DataFormat::from(self).name(), fault.quoting.unwrap_or(fault.message));
        format!("{name}:{}:{}: cannot read this {format}: {told}", place.line + 1, place.column + 1)
    }
}
