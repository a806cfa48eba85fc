//! The formats that a result is written in, by flag or by a file's extension.

use std::path::Path;

use wcl::__private::bindings::View;
use wcl::__private::tools::{EnvReader, OutputFormat, ResultWriter, ValueStep};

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
    Ini,
    Properties,
    Xml,
    Wcl,
}

// Flattened into a command's arguments. A doc comment here would become that command's help.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Style {
    /// Print JSON on one line
    #[arg(long)]
    pub compact: bool,
    /// Quote env output for this program alone [default: for all but docker]
    #[arg(long, value_enum, value_name = "READER")]
    env_reader: Option<Reader>,
}

/// The values of `--env-reader`.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Reader {
    Sh,
    Node,
    PythonDotenv,
    Compose,
    Docker,
}

impl From<Reader> for EnvReader {
    fn from(reader: Reader) -> Self {
        match reader {
            Reader::Sh => EnvReader::Sh,
            Reader::Node => EnvReader::Node,
            Reader::PythonDotenv => EnvReader::PythonDotenv,
            Reader::Compose => EnvReader::Compose,
            Reader::Docker => EnvReader::Docker,
        }
    }
}

impl Format {
    /// How `content` is written to a file of this name: a string as it is, and the rest by the extension.
    pub fn for_file(path: &Path, content: View<'_>) -> Option<Self> {
        if matches!(content, View::Str(_)) { Some(Format::Text) } else { Self::of_file(path) }
    }

    /// Reports that [`Self::for_file`] has found none, with a `remedy` besides another name.
    pub fn report_unknown<'a>(content: View<'_>, remedy: &str, at: &[ValueStep<'a>], writer: &mut ResultWriter<'a>) {
        let help =
            format!("{remedy}, or end the path in .json, .yaml, .yml, .toml, .env, .ini, .properties, .xml or .wcl");
        writer.report_type("a file of no known format needs a string", content, &help, at);
    }

    /// `.env` and `.env.production` are env files too.
    pub fn of_file(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
            "json" => Some(Format::Json),
            "yaml" | "yml" => Some(Format::Yaml),
            "toml" => Some(Format::Toml),
            "wcl" => Some(Format::Wcl),
            "env" => Some(Format::Env),
            "ini" => Some(Format::Ini),
            "properties" => Some(Format::Properties),
            "xml" => Some(Format::Xml),
            _ => name.starts_with(".env.").then_some(Format::Env),
        }
    }

    pub fn for_core(self, style: Style) -> OutputFormat {
        match self {
            Format::Json if style.compact => OutputFormat::CompactJson,
            Format::Json => OutputFormat::Json,
            Format::Yaml => OutputFormat::Yaml,
            Format::YamlStream => OutputFormat::YamlStream,
            Format::Toml => OutputFormat::Toml,
            Format::Text => OutputFormat::Text,
            Format::Env => OutputFormat::Env(style.env_reader.map(EnvReader::from)),
            Format::Ini => OutputFormat::Ini,
            Format::Properties => OutputFormat::Properties,
            Format::Xml => OutputFormat::Xml,
            Format::Wcl => OutputFormat::Wcl,
        }
    }
}
