//! The client's settings, which are the options of an evaluation.

use std::path::Path;

use serde_json::Value;
use wcl::__private::bindings::{Spelling, read_json, set_option};
use wcl::ParseOptions;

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
    for (name, value) in entries {
        if matches!(name.as_str(), "files" | "fileName") {
            return Err(format!("the option `{name}` has no meaning in an editor"));
        }
        set_option(&mut options, &name, value, Spelling::Camel).map_err(|error| error.to_string())?;
    }
    options.root_dir.iter_mut().chain(&mut options.lib_paths).for_each(|path| *path = folder.join(&path));
    Ok(options)
}
