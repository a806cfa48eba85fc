//! Plain data, as hosts give and receive it.

use crate::base::limits::MAX_NESTING;
use std::ops::Index;

/// Named values in source order.
pub type Map = indexmap::IndexMap<String, Value>;

/// A value of the output tree, an external variable, or an argument of a host function.
///
/// Symbols and identifiers arrive here as strings, and blocks as maps.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// `null`
    #[default]
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A 64-bit integer.
    Int(i64),
    /// A double. It may be infinite; NaN is no WCL value.
    Float(f64),
    /// Any Unicode text.
    String(String),
    /// A list, or a table's rows.
    List(Vec<Value>),
    /// A map, or a block's contents.
    Map(Map),
}

impl Value {
    /// The bool, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    /// The int, if this is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(value) = self { Some(*value) } else { None }
    }

    /// The float, if this is one.
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(value) = self { Some(*value) } else { None }
    }

    /// The string, if this is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(value) = self { Some(value) } else { None }
    }

    /// The elements, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(value) = self { Some(value) } else { None }
    }

    /// The entries, if this is a map.
    pub fn as_map(&self) -> Option<&Map> {
        if let Value::Map(value) = self { Some(value) } else { None }
    }

    /// The value under `key`, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.as_map()?.get(key)
    }

    /// Drops this value without recursion, however deep a host has built it.
    pub(crate) fn dismantle(self) {
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            match value {
                Value::List(elements) => pending.extend(elements),
                Value::Map(entries) => pending.extend(entries.into_values()),
                _ => {}
            }
        }
    }
}

/// A value that is dropped without recursion, for a thread whose stack may be small.
pub struct DeepValue(pub Value);

impl Drop for DeepValue {
    fn drop(&mut self) {
        std::mem::take(&mut self.0).dismantle();
    }
}

/// A missing key gives [`Value::Null`], as in the language.
impl Index<&str> for Value {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        self.get(key).unwrap_or(&Value::Null)
    }
}

/// A missing element gives [`Value::Null`].
impl Index<usize> for Value {
    type Output = Value;

    fn index(&self, index: usize) -> &Value {
        self.as_list().and_then(|list| list.get(index)).unwrap_or(&Value::Null)
    }
}

macro_rules! from {
    ($($variant:ident: $source:ty,)*) => {
        $(impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Value::$variant(value.into())
            }
        })*
    };
}

from! { Bool: bool, Int: i64, Int: i32, Float: f64, String: String, String: &str, List: Vec<Value>, Map: Map, }

/// Why a host's value is no WCL value. It displays as the end of a sentence about that value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InvalidValue {
    NotANumber,
    TooDeep,
}

impl std::fmt::Display for InvalidValue {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NotANumber => out.write_str("holds NaN, which is no WCL value"),
            Self::TooDeep => write!(out, "nests deeper than the limit of {MAX_NESTING} levels"),
        }
    }
}

pub fn check_value(value: &Value) -> Result<(), InvalidValue> {
    fn check(value: &Value, depth: usize) -> Result<(), InvalidValue> {
        match value {
            Value::Float(number) if number.is_nan() => Err(InvalidValue::NotANumber),
            Value::List(_) | Value::Map(_) if depth == MAX_NESTING => Err(InvalidValue::TooDeep),
            Value::List(elements) => elements.iter().try_for_each(|element| check(element, depth + 1)),
            Value::Map(entries) => entries.values().try_for_each(|entry| check(entry, depth + 1)),
            _ => Ok(()),
        }
    }
    check(value, 0)
}
