//! Keyword arguments as the core's options.

use magnus::prelude::*;
use magnus::r_hash::ForEach;
use magnus::{Error, RHash, Ruby};
use wcl::__private::bindings::{Spelling, set_option};
use wcl::{ParseOptions, Value};

use crate::from_ruby::Reader;
use crate::interrupts::is_interrupted;

/// An unknown name, or a value that does not fit, is an `ArgumentError`.
pub fn read_options(ruby: &Ruby, keywords: RHash) -> Result<ParseOptions, Error> {
    let mut options = ParseOptions::default();
    keywords.foreach(|name: magnus::Value, object: magnus::Value| {
        let name = name.to_r_string()?.to_string()?;
        let mut set = |value| {
            set_option(&mut options, &name, value, Spelling::Snake)
                .map_err(|why| Error::new(ruby.exception_arg_error(), why.to_string()))
        };
        // Null changes nothing, so this reports a wrong name before its value is looked at.
        set(Value::Null)?;
        set(match name.as_str() {
            "variables" => read_variables(ruby, object)?,
            _ => Reader::new(ruby, format!("the option `{name}`")).read(object)?,
        })?;
        Ok(ForEach::Continue)
    })?;
    options.__tools.is_interrupted = Some(is_interrupted);
    Ok(options)
}

/// An exception names the variable that has no value.
pub fn read_variables(ruby: &Ruby, object: magnus::Value) -> Result<Value, Error> {
    let variable_reader = |name: &str| Reader::new(ruby, format!("the variable `{name}`"));
    Reader::new(ruby, "the option `variables`".to_owned()).read_entries(object, variable_reader)
}
