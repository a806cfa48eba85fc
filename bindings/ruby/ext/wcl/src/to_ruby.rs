//! WCL values as Ruby objects.

use std::path::PathBuf;

use magnus::prelude::*;
use magnus::{Error, RArray, RModule, Ruby, TryConvert, Value};
use wcl::__private::bindings::{Key, Spelling, View, diagnostic_value};
use wcl::Diagnostic;
use wcl_operations::Answer;

use crate::stack::check_stack;

/// `value` as hashes, arrays and scalars, all frozen.
pub fn to_ruby(ruby: &Ruby, value: View<'_>) -> Result<Value, Error> {
    Builder::new(ruby, true).build(value)
}

/// An operation's answer. Only a text is not frozen.
pub fn answer_to_ruby(ruby: &Ruby, answer: Answer<'_>) -> Result<Value, Error> {
    match answer {
        Answer::View(view) => to_ruby(ruby, view),
        Answer::Lent(lent) => to_ruby(ruby, lent.view()),
        Answer::Value(value) => to_ruby(ruby, (&value.0).into()),
        Answer::Text(text) => Ok(ruby.into_value(text)),
        Answer::Paths(paths) => paths_to_ruby(ruby, paths).map(|list| list.as_value()),
    }
}

/// A function's arguments, which are its own to change.
pub fn arguments_to_ruby(ruby: &Ruby, arguments: &wcl::Value) -> Result<Value, Error> {
    Builder::new(ruby, false).build(arguments.into())
}

/// Each diagnostic as a `Wcl::Diagnostic`.
pub fn diagnostics_to_ruby(ruby: &Ruby, diagnostics: &[Diagnostic]) -> Result<RArray, Error> {
    let class: Value = gem_class(ruby, "Diagnostic")?;
    let list = ruby.ary_new_capa(diagnostics.len());
    for diagnostic in diagnostics {
        let fields = to_ruby(ruby, (&diagnostic_value(diagnostic, Spelling::Snake)).into())?;
        list.push(class.funcall::<_, _, Value>("new", (fields,))?)?;
    }
    list.freeze();
    Ok(list)
}

/// The paths as frozen strings.
fn paths_to_ruby(ruby: &Ruby, paths: &[PathBuf]) -> Result<RArray, Error> {
    let list = ruby.ary_new_capa(paths.len());
    for path in paths {
        // UTF-8 where possible, like every other string of a document, whatever the locale.
        let text = path.to_str().map_or_else(|| ruby.into_value(path.as_path()), |text| ruby.into_value(text));
        text.freeze();
        list.push(text)?;
    }
    list.freeze();
    Ok(list)
}

/// A class that the gem's Ruby code defines.
pub fn gem_class<Class: TryConvert>(ruby: &Ruby, name: &str) -> Result<Class, Error> {
    ruby.class_object().const_get::<_, RModule>("Wcl")?.const_get(name)
}

struct Builder<'a> {
    ruby: &'a Ruby,
    freezes: bool,
    /// By [`Key::id`], so that a key is made once. Not a `Vec`, into which the collector cannot see.
    keys: RArray,
}

impl<'a> Builder<'a> {
    fn new(ruby: &'a Ruby, freezes: bool) -> Self {
        Self { ruby, freezes, keys: ruby.ary_new() }
    }

    fn build(&self, value: View<'_>) -> Result<Value, Error> {
        let ruby = self.ruby;
        let object = match value {
            View::Null => return Ok(ruby.qnil().as_value()),
            View::Bool(flag) => return Ok(ruby.into_value(flag)),
            View::Int(number) => return Ok(ruby.into_value(number)),
            View::Float(number) => return Ok(ruby.into_value(number)),
            View::Str(text) => ruby.str_new(text).as_value(),
            View::List(elements) => {
                check_stack(ruby)?;
                let array = ruby.ary_new_capa(elements.len());
                for element in elements.iter() {
                    array.push(self.build(element)?)?;
                }
                array.as_value()
            }
            View::Map(entries) => {
                check_stack(ruby)?;
                let hash = ruby.hash_new();
                for (key, entry) in entries.iter() {
                    hash.aset(self.key(key)?, self.build(entry)?)?;
                }
                hash.as_value()
            }
        };
        if self.freezes {
            object.freeze();
        }
        Ok(object)
    }

    fn key(&self, key: Key<'_>) -> Result<Value, Error> {
        let slot = key.id.map(|id| id as isize);
        if let Some(slot) = slot
            && let Some(known) = self.keys.entry(slot)?
        {
            return Ok(known);
        }
        let text = self.ruby.str_new(key.text);
        // A hash would copy a key that is not frozen.
        text.freeze();
        if let Some(slot) = slot {
            self.keys.store(slot, text)?;
        }
        Ok(text.as_value())
    }
}
