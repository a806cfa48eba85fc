//! The data formats that the command reads, and how it tells of a fault in one.

use wcl::__private::bindings::Packed;
use wcl::__private::tools::{DataFormat, ReadFault, Sources, Unit, YamlVersion};

/// The values of `--from`.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    #[value(alias = "jsonc")]
    Json,
    #[value(alias = "yml")]
    Yaml,
    Toml,
    Env,
}

impl From<Format> for DataFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Json => DataFormat::Json,
            Format::Yaml => DataFormat::Yaml,
            Format::Toml => DataFormat::Toml,
            Format::Env => DataFormat::Env,
        }
    }
}

/// The parser of `--yaml`.
pub fn yaml_version(name: &str) -> Result<YamlVersion, &'static str> {
    YamlVersion::named(name).ok_or("the versions are 1.1 and 1.2")
}

/// The data in the file `name`. A message quotes none of its text, as a variable file may hold secrets.
pub fn read(format: DataFormat, name: &str, text: &str, yaml: Option<YamlVersion>) -> Result<Packed, String> {
    format.read_packed(text, yaml).map_err(|fault| describe(format, ReadFault { quoting: None, ..fault }, name, text))
}

/// A message that starts with the fault's place in the file `name`.
pub fn describe(format: DataFormat, fault: ReadFault, name: &str, text: &str) -> String {
    let place = Sources::default().add(String::new(), text.to_owned()).position(fault.offset, Unit::Char);
    let (line, column, told) = (place.line + 1, place.column + 1, fault.quoting.unwrap_or(fault.message));
    let help = fault.kind.help().map_or(String::new(), |help| format!("\n{help}"));
    format!("{name}:{line}:{column}: cannot read this {}: {told}{help}", format.name())
}
