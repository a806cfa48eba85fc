//! The formats that a result is written in, by flag or by a file's extension.

use std::path::Path;

use wcl::__private::tools::OutputFormat;

/// The values of `--format`, for a command that reports on a document.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

/// The values of `--format`, for `eval`.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Json,
    #[value(alias = "yml")]
    Yaml,
    YamlStream,
    Toml,
    Text,
    Env,
    Wcl,
}

impl Format {
    /// The extensions that [`Self::of_file`] knows, for messages.
    pub const EXTENSIONS: &str = ".json, .yaml, .yml, .toml, .env or .wcl";

    /// The format that a file's name calls for. `.env` and `.env.production` are env files too.
    pub fn of_file(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
            "json" => Some(Format::Json),
            "yaml" | "yml" => Some(Format::Yaml),
            "toml" => Some(Format::Toml),
            "wcl" => Some(Format::Wcl),
            "env" => Some(Format::Env),
            _ => name.starts_with(".env.").then_some(Format::Env),
        }
    }

    pub fn for_core(self, is_compact: bool) -> OutputFormat {
        match self {
            Format::Json if is_compact => OutputFormat::CompactJson,
            Format::Json => OutputFormat::Json,
            Format::Yaml => OutputFormat::Yaml,
            Format::YamlStream => OutputFormat::YamlStream,
            Format::Toml => OutputFormat::Toml,
            Format::Text => OutputFormat::Text,
            Format::Env => OutputFormat::Env,
            Format::Wcl => OutputFormat::Wcl,
        }
    }
}
