//! The formats of data files, and what the command can say about how they are read.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataFormat {
    /// With comments and trailing commas.
    Json,
    Yaml,
    Toml,
    /// `NAME=value` lines, as in a `.env` file.
    Env,
}

/// Which rules give a YAML value without quotes its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum YamlVersion {
    V1_1,
    V1_2,
}

impl YamlVersion {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "1.1" => Some(Self::V1_1),
            "1.2" => Some(Self::V1_2),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DataOptions {
    /// The version of all YAML for which neither `%YAML` nor an argument gives one.
    pub yaml: Option<YamlVersion>,
    /// The entry's format, whatever its name says.
    pub entry_format: Option<DataFormat>,
    /// The format that the result will be written in. An entry of the same format keeps what only that can hold.
    pub written_as: Option<DataFormat>,
    /// The entry may hold data other than a map, such as a YAML stream. That is then the document's result.
    pub takes_any_entry: bool,
}
