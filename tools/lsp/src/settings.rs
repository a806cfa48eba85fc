//! The client's settings: the options of an evaluation, and `codeLink`.

use std::path::Path;

use serde_json::Value;
use wcl::__private::bindings::{Spelling, read_json, set_option};
use wcl::__private::tools::library_name;
use wcl::ParseOptions;

use crate::help::CodeLink;

const CODE_LINK: &str = "codeLink";

/// The link, if the settings give one: among the options, or beside the key `wcl` that holds those.
pub fn code_link(settings: &Value) -> Option<Result<CodeLink, String>> {
    let given = [&settings["wcl"][CODE_LINK], &settings[CODE_LINK]].into_iter().find(|given| !given.is_null())?;
    Some(given.as_str().ok_or_else(|| "it must be a string".to_owned()).and_then(CodeLink::new))
}

/// Relative paths start at `folder`. The settings may stand under the key `wcl`.
pub fn read(settings: &Value, folder: &Path) -> Result<ParseOptions, String> {
    let settings = settings.get("wcl").unwrap_or(settings);
    let mut options = ParseOptions::default();
    let entries = match read_json(&settings.to_string()).map_err(|error| error.message)? {
        wcl::Value::Map(entries) => entries,
        // An empty Lua table arrives as a list.
        wcl::Value::List(list) if list.is_empty() => return Ok(options),
        wcl::Value::Null => return Ok(options),
        _ => return Err("the settings must be an object".to_owned()),
    };
    for (name, value) in entries.into_iter().filter(|(name, _)| name != CODE_LINK) {
        if matches!(name.as_str(), "files" | "fileName") {
            return Err(format!("the option `{name}` has no meaning in an editor"));
        }
        set_option(&mut options, &name, value, Spelling::Camel).map_err(|error| error.to_string())?;
    }
    options.root_dir.iter_mut().chain(&mut options.lib_paths).for_each(|path| *path = folder.join(&path));
    let named = options.policies.iter_mut().chain(&mut options.schemas);
    named.filter(|path| library_name(path).is_none()).for_each(|path| *path = folder.join(&path));
    Ok(options)
}
