//! Options given as data, by name.

use std::path::PathBuf;

use crate::base::deny::{DENY_ALL, check_deny_entry};
use crate::base::error::Error;
use crate::base::options::{LIMIT_NAMES, MergeConflictMode, ParseOptions};
use crate::base::text::{abbreviate, nearest};
use crate::base::value::{InvalidValue, Value, check_value};
use crate::data::Packed;

/// How a host language writes names of several words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Snake,
    Camel,
}

impl Spelling {
    pub(super) fn of(self, snake: &str) -> String {
        if self == Spelling::Snake {
            return snake.to_owned();
        }
        let mut words = snake.split('_');
        let first = words.next().unwrap_or("").to_owned();
        words.fold(first, |name, word| name + &word[..1].to_ascii_uppercase() + &word[1..])
    }
}

/// Besides the limits. `functions` is listed for suggestions; each binding handles it itself.
const OPTION_NAMES: [&str; 16] = [
    "variables",
    "env_prefix",
    "secrets_dir",
    "functions",
    "root_dir",
    "files",
    "allow_imports",
    "lib_paths",
    "no_default_lib_paths",
    "schemas",
    "policies",
    "merge_conflict_mode",
    "strict",
    "deny",
    "file_name",
    "timeout_ms",
];

/// The name of every option. `core/tests/options.json` has a sample of each, which every binding's tests run.
pub fn option_names() -> impl Iterator<Item = &'static str> {
    OPTION_NAMES.into_iter().chain(LIMIT_NAMES)
}

fn invalid_variable(name: &str, why: InvalidValue) -> Error {
    Error::Invalid(format!("the variable `{name}` {why}"))
}

/// As [`set_option`], for options that were read from a text. Variables become no [`Value`]s.
pub fn set_packed_option(options: &mut ParseOptions, name: &str, data: &Packed) -> Result<(), Error> {
    let Some(mut variables) = data.entries().filter(|_| name == "variables") else {
        return set_option(options, name, data.view().to_value(), Spelling::Snake);
    };
    variables.try_for_each(|(name, data)| {
        data.check().map(|()| data.assign_to(name, options)).map_err(|why| invalid_variable(name, why))
    })
}

/// Sets one option. `Null` leaves it as it is. An unknown name or a wrong value is an [`Error::Invalid`].
///
/// `environment` is no option of users: with it a binding hands over its language's copy of the environment.
pub fn set_option(options: &mut ParseOptions, name: &str, value: Value, spelling: Spelling) -> Result<(), Error> {
    if let ("environment", Value::Map(given)) = (name, &value) {
        let texts = given.iter().filter_map(|(name, text)| Some((name.clone(), text.as_str()?.to_owned())));
        options.__tools.environment = Some(texts.collect());
        return Ok(());
    }
    let is_named = |snake: &&str| *snake == name && !name.contains('_') || spelling.of(snake) == name;
    let Some(option) = option_names().find(is_named) else {
        let names: Vec<String> = option_names().map(|snake| spelling.of(snake)).collect();
        let hint = match nearest(name, names.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the options are {}", names.join(", ")),
        };
        return Err(Error::Invalid(format!("unknown option `{}`; {hint}", abbreviate(name))));
    };
    let wrong = |wanted: &str| Error::Invalid(format!("the option `{name}` must be {wanted}"));
    let text = |value: Value, wanted: &str| if let Value::String(text) = value { Ok(text) } else { Err(wrong(wanted)) };
    let paths = |value: Value| -> Result<Vec<PathBuf>, Error> {
        let Value::List(paths) = value else { return Err(wrong("a list of paths")) };
        paths.into_iter().map(|path| text(path, "a list of paths").map(PathBuf::from)).collect()
    };
    let flag = |value: Value| value.as_bool().ok_or_else(|| wrong("true or false"));
    let count = |value: Value| {
        value.as_int().and_then(|number| u64::try_from(number).ok()).ok_or_else(|| wrong("a whole number from 0"))
    };
    match (option, value) {
        (_, Value::Null) => {}
        ("variables", Value::Map(variables)) => {
            for (name, value) in &variables {
                check_value(value).map_err(|why| invalid_variable(name, why))?;
            }
            variables.into_iter().for_each(|(name, value)| options.set_variable(name, value));
        }
        ("variables", _) => return Err(wrong("a map of names to values")),
        ("functions", _) => return Err(wrong("a map of names to functions")),
        ("files", Value::Map(files)) => {
            for (path, contents) in files {
                options.files.insert(path, text(contents, "a map of paths to texts")?);
            }
        }
        ("files", _) => return Err(wrong("a map of paths to texts")),
        ("lib_paths", value) => options.lib_paths.extend(paths(value)?),
        ("schemas", value) => options.schemas.extend(paths(value)?),
        ("policies", value) => options.policies.extend(paths(value)?),
        ("root_dir", value) => options.root_dir = Some(PathBuf::from(text(value, "a path")?)),
        ("env_prefix", value) => options.env_prefix = Some(text(value, "a string")?),
        ("secrets_dir", value) => options.secrets_dir = Some(PathBuf::from(text(value, "a path")?)),
        ("file_name", value) => options.file_name = Some(text(value, "a string")?),
        ("allow_imports", value) => options.allow_imports = flag(value)?,
        ("no_default_lib_paths", value) => options.no_default_lib_paths = flag(value)?,
        ("strict", value) => options.strict = flag(value)?,
        ("deny", Value::String(word)) if word == DENY_ALL => options.deny.push(word),
        ("deny", value) => {
            let wanted = "a list of warning codes, or \"all\"";
            let Value::List(entries) = value else { return Err(wrong(wanted)) };
            for entry in entries {
                let entry = text(entry, wanted)?;
                check_deny_entry(&entry).map_err(|why| Error::Invalid(format!("in the option `deny`, {why}")))?;
                options.deny.push(entry);
            }
        }
        ("merge_conflict_mode", value) => {
            options.merge_conflict_mode = match value.as_str() {
                Some("strict") => MergeConflictMode::Strict,
                Some("last_wins") => MergeConflictMode::LastWins,
                _ => return Err(wrong("\"strict\" or \"last_wins\"")),
            }
        }
        ("timeout_ms", value) => options.timeout_ms = Some(count(value)?),
        (limit, value) => *options.limit_mut(limit).expect("the other options are matched above") = count(value)?,
    }
    Ok(())
}
