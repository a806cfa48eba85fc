//! Ruby objects as WCL values.

use magnus::encoding::EncodingCapable;
use magnus::prelude::*;
use magnus::{Error, ExceptionClass, Float, Integer, RArray, RHash, RString, Ruby, Symbol, TryConvert};
use wcl::__private::bindings::MAX_NESTING;
use wcl::{Map, Value};

use crate::stack::check_stack;
use crate::to_ruby::gem_class;

/// An array that holds another twice over, sixty times, is small in Ruby and endless as a copy.
const MAX_BYTES: usize = 1 << 30;

/// Copies one object, and names it in the exception if it has no WCL value.
pub struct Reader<'a> {
    ruby: &'a Ruby,
    subject: String,
    bytes_left: usize,
}

impl<'a> Reader<'a> {
    /// `subject` starts the messages, as in "the variable `x`".
    pub fn new(ruby: &'a Ruby, subject: String) -> Self {
        Self { ruby, subject, bytes_left: MAX_BYTES }
    }

    /// The object's value.
    pub fn read(mut self, object: magnus::Value) -> Result<Value, Error> {
        self.value(object, 0)
    }

    /// A hash's entries, each read by the reader that `reader_for` gives for its key.
    pub fn read_entries(mut self, object: magnus::Value, reader_for: impl Fn(&str) -> Self) -> Result<Value, Error> {
        match as_hash(object)? {
            Some(hash) => self.map(hash, |_, key, entry| reader_for(key).read(entry)),
            None => self.read(object),
        }
    }

    /// The string as UTF-8. One tagged binary or ASCII, as the C locale leaves them, is taken to be UTF-8 already.
    pub fn string(&self, mut text: RString) -> Result<String, Error> {
        if !text.is_utf8_compatible_encoding() && text.enc_get() != self.ruby.ascii8bit_encindex() {
            text = text.funcall("encode", ("UTF-8",))?;
        }
        String::from_utf8(bytes_of(text))
            .map_err(|_| self.refuse(self.ruby.exception_encoding_error(), "holds bytes that are not UTF-8"))
    }

    fn value(&mut self, object: magnus::Value, depth: usize) -> Result<Value, Error> {
        let ruby = self.ruby;
        self.spend(size_of::<Value>())?;
        if object.is_nil() {
            Ok(Value::Null)
        } else if object.is_kind_of(ruby.class_true_class()) || object.is_kind_of(ruby.class_false_class()) {
            Ok(Value::Bool(object.to_bool()))
        } else if let Some(number) = Integer::from_value(object) {
            let too_large = |_| self.refuse(ruby.exception_range_error(), "holds an integer beyond 64 bits");
            number.to_i64().map(Value::Int).map_err(too_large)
        } else if let Some(number) = Float::from_value(object) {
            Ok(Value::Float(number.to_f64()))
        } else if let Some(text) = self.text(object)? {
            Ok(Value::String(text))
        } else if let Some(array) = RArray::from_value(object) {
            let depth = self.below(depth)?;
            let mut elements = Vec::new();
            for element in array {
                elements.push(self.value(element, depth)?);
            }
            Ok(Value::List(elements))
        } else if let Some(hash) = as_hash(object)? {
            let depth = self.below(depth)?;
            self.map(hash, |reader, _, entry| reader.value(entry, depth))
        } else if let Some(plain) = self.plain(object)? {
            self.value(plain, depth)
        } else {
            let why = format!("holds an object of class {}, which is no WCL value", object.class());
            Err(self.refuse(ruby.exception_type_error(), &why))
        }
    }

    fn map(
        &mut self,
        hash: RHash,
        read_entry: impl Fn(&mut Self, &str, magnus::Value) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let mut entries = Map::new();
        for pair in hash.funcall::<_, _, RArray>("to_a", ())? {
            let (key, entry) = <(magnus::Value, magnus::Value)>::try_convert(pair)?;
            let is_text = RString::from_value(key).is_some() || Symbol::from_value(key).is_some();
            let plain = if is_text { None } else { self.plain(key)? };
            let Some(key) = self.text(plain.unwrap_or(key))? else {
                let why = format!("has a key of class {}; keys must be strings or symbols", key.class());
                return Err(self.refuse(self.ruby.exception_type_error(), &why));
            };
            if entries.contains_key(&key) {
                return Err(self.refuse(self.ruby.exception_arg_error(), &format!("has the key {key:?} twice")));
            }
            let entry = read_entry(self, &key, entry)?;
            entries.insert(key, entry);
        }
        Ok(Value::Map(entries))
    }

    fn text(&mut self, object: magnus::Value) -> Result<Option<String>, Error> {
        let text = if let Some(text) = RString::from_value(object) {
            text
        } else if let Some(symbol) = Symbol::from_value(object) {
            symbol.funcall("name", ())?
        } else {
            return Ok(None);
        };
        self.spend(text.len())?;
        self.string(text).map(Some)
    }

    /// What stands for a struct, a time or the like. Its top level is of a class that needs no such step.
    fn plain(&self, object: magnus::Value) -> Result<Option<magnus::Value>, Error> {
        gem_class::<magnus::Value>(self.ruby, "Values")?.funcall("plain", (object,))
    }

    fn below(&self, depth: usize) -> Result<usize, Error> {
        if depth == MAX_NESTING {
            let why = format!("contains itself, or nests deeper than the limit of {MAX_NESTING} levels");
            return Err(self.refuse(self.ruby.exception_arg_error(), &why));
        }
        check_stack(self.ruby)?;
        Ok(depth + 1)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        let too_large = || self.refuse(self.ruby.exception_arg_error(), "is larger than the limit of 1 GiB");
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }

    fn refuse(&self, class: ExceptionClass, why: &str) -> Error {
        Error::new(class, format!("{} {why}", self.subject))
    }
}

/// A hash, or what stands for one, as `ENV` does.
fn as_hash(object: magnus::Value) -> Result<Option<RHash>, Error> {
    match RHash::from_value(object) {
        Some(hash) => Ok(Some(hash)),
        None => object.check_funcall("to_hash", ()).transpose(),
    }
}

/// A copy of the string's bytes, whatever its encoding.
#[allow(unsafe_code)]
pub fn bytes_of(text: RString) -> Vec<u8> {
    // SAFETY: no Ruby code or collection runs while the slice is borrowed.
    unsafe { text.as_slice() }.to_vec()
}
