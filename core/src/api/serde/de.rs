//! Values to Rust types.

use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde::forward_to_deserialize_any;

use super::error::ConversionError;
use crate::base::limits::MAX_NESTING;
use crate::data::{Key, ListView, MapView, View};

pub fn read<'de, T: Deserialize<'de>>(value: View<'de>) -> Result<T, ConversionError> {
    T::deserialize(Reader { value, depth: 0 })
}

struct Reader<'de> {
    value: View<'de>,
    depth: usize,
}

impl<'de> Reader<'de> {
    fn entries(&self, map: MapView<'de>) -> Result<impl MapAccess<'de, Error = ConversionError>, ConversionError> {
        Ok(Entries { entries: map.iter(), current: None, depth: self.inner_depth()? })
    }

    fn visit_list<V: Visitor<'de>>(&self, list: ListView<'de>, visitor: V) -> Result<V::Value, ConversionError> {
        let mut elements = Elements { elements: list.iter().enumerate(), depth: self.inner_depth()? };
        let read = visitor.visit_seq(&mut elements)?;
        match elements.elements.len() {
            0 => Ok(read),
            left => Err(ConversionError::new(format_args!(
                "expected a list of {}, found {}",
                list.len() - left,
                list.len()
            ))),
        }
    }

    /// The root map is free, so that an attribute may nest to the limit. Much more would not fit a small stack.
    fn inner_depth(&self) -> Result<usize, ConversionError> {
        if self.depth <= MAX_NESTING { Ok(self.depth + 1) } else { Err(ConversionError::too_deep()) }
    }
}

impl<'de> Deserializer<'de> for Reader<'de> {
    type Error = ConversionError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
        match self.value {
            View::Null => visitor.visit_unit(),
            View::Bool(value) => visitor.visit_bool(value),
            View::Int(value) => visitor.visit_i64(value),
            View::Float(value) => visitor.visit_f64(value),
            View::Str(text) => visitor.visit_borrowed_str(text),
            View::List(list) => self.visit_list(list, visitor),
            View::Map(map) => visitor.visit_map(self.entries(map)?),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
        match self.value {
            View::Float(value) if value.is_finite() && (value as f32).is_infinite() => {
                Err(ConversionError::new("expected f32, found a float that does not fit"))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
        if let View::Null = self.value { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, ConversionError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, ConversionError> {
        match self.value {
            View::Str(variant) => visitor.visit_enum(BorrowedStrDeserializer::new(variant)),
            View::Map(map) if map.len() == 1 => visitor.visit_enum(MapAccessDeserializer::new(self.entries(map)?)),
            _ => Err(ConversionError::new("expected a variant's name, or a map with that as its only key")),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64 char str string bytes byte_buf unit unit_struct seq tuple
        tuple_struct map struct identifier
    }
}

struct Elements<I> {
    elements: I,
    depth: usize,
}

impl<'de, I: ExactSizeIterator<Item = (usize, View<'de>)>> SeqAccess<'de> for Elements<I> {
    type Error = ConversionError;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, ConversionError> {
        let Some((index, value)) = self.elements.next() else { return Ok(None) };
        seed.deserialize(Reader { value, depth: self.depth }).map(Some).map_err(|error| error.under_index(index))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.elements.len())
    }
}

struct Entries<'de, I> {
    entries: I,
    /// The entry whose key has been read.
    current: Option<(Key<'de>, View<'de>)>,
    depth: usize,
}

impl<'de, I: ExactSizeIterator<Item = (Key<'de>, View<'de>)>> MapAccess<'de> for Entries<'de, I> {
    type Error = ConversionError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, ConversionError> {
        self.current = self.entries.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        seed.deserialize(KeyReader(key.text)).map(Some).map_err(|error| error.under_key(key.text))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, ConversionError> {
        let (key, value) =
            self.current.take().ok_or_else(|| ConversionError::custom("a value was asked for before its key"))?;
        seed.deserialize(Reader { value, depth: self.depth }).map_err(|error| error.under_key(key.text))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}

/// A key, which is a string unless the type asks for the int or bool that it spells.
struct KeyReader<'de>(&'de str);

macro_rules! parsed_keys {
    ($($visit:ident($target:ty): $($method:ident)*;)*) => {
        $($(fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
            // Only one spelling counts, or `1` and `01` would collide and lose an entry.
            match self.0.parse::<$target>() {
                Ok(key) if key.to_string() == self.0 => visitor.$visit(key),
                _ => self.deserialize_any(visitor),
            }
        })*)*
    };
}

impl<'de> Deserializer<'de> for KeyReader<'de> {
    type Error = ConversionError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ConversionError> {
        visitor.visit_borrowed_str(self.0)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, ConversionError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, ConversionError> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.0))
    }

    parsed_keys! {
        visit_bool(bool): deserialize_bool;
        visit_i64(i64): deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128;
        visit_u64(u64): deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
    }

    forward_to_deserialize_any! {
        f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map struct identifier
        ignored_any
    }
}
