//! Rust types to values. An enum's variant is its name, or a map from its name to its data.

use serde::ser::{self, Serialize, Serializer};

use super::error::ConversionError;
use crate::base::limits::MAX_NESTING;
use crate::base::value::{Map, Value};

type Built<T = Value> = Result<T, ConversionError>;

pub fn to_value<T: Serialize + ?Sized>(value: &T) -> Built {
    value.serialize(Builder { depth: 0 })
}

pub fn integer(number: impl TryInto<i64>) -> Built {
    number
        .try_into()
        .map(Value::Int)
        .map_err(|_| ConversionError::new("an integer beyond the 64 signed bits of an int"))
}

pub fn float(number: f64) -> Built {
    if number.is_nan() { Err(ConversionError::new("NaN is no WCL value")) } else { Ok(Value::Float(number)) }
}

#[derive(Clone, Copy)]
struct Builder {
    depth: usize,
}

impl Builder {
    fn collection<T: Default>(self, variant: Option<&'static str>) -> Built<Collection<T>> {
        if self.depth >= MAX_NESTING {
            return Err(ConversionError::too_deep());
        }
        let inner = Builder { depth: self.depth + 1 + usize::from(variant.is_some()) };
        Ok(Collection { parts: T::default(), key: String::new(), variant, inner })
    }
}

macro_rules! scalars {
    ($($method:ident($source:ty) $build:expr;)*) => {
        $(fn $method(self, value: $source) -> Built {
            $build(value)
        })*
    };
}

impl Serializer for Builder {
    type Ok = Value;
    type Error = ConversionError;
    type SerializeSeq = Collection<Vec<Value>>;
    type SerializeTuple = Collection<Vec<Value>>;
    type SerializeTupleStruct = Collection<Vec<Value>>;
    type SerializeTupleVariant = Collection<Vec<Value>>;
    type SerializeMap = Collection<Map>;
    type SerializeStruct = Collection<Map>;
    type SerializeStructVariant = Collection<Map>;

    scalars! {
        serialize_i8(i8) integer; serialize_i16(i16) integer; serialize_i32(i32) integer;
        serialize_i64(i64) integer; serialize_i128(i128) integer;
        serialize_u8(u8) integer; serialize_u16(u16) integer; serialize_u32(u32) integer;
        serialize_u64(u64) integer; serialize_u128(u128) integer;
        serialize_f64(f64) float;
    }

    fn serialize_bool(self, value: bool) -> Built {
        Ok(value.into())
    }

    /// By way of its shortest text, so that `0.1` does not become `0.10000000149011612`.
    fn serialize_f32(self, value: f32) -> Built {
        float(value.to_string().parse().ok().filter(|wide| *wide as f32 == value).unwrap_or(value.into()))
    }

    fn serialize_char(self, value: char) -> Built {
        Ok(value.to_string().into())
    }

    fn serialize_str(self, value: &str) -> Built {
        Ok(value.into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Built {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Built {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Built {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Built {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Built {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, variant: &str, value: &T) -> Built {
        self.collect_map([(variant, value)])
    }

    fn serialize_seq(self, _: Option<usize>) -> Built<Self::SerializeSeq> {
        self.collection(None)
    }

    fn serialize_tuple(self, _: usize) -> Built<Self::SerializeSeq> {
        self.collection(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Built<Self::SerializeSeq> {
        self.collection(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Built<Self::SerializeSeq> {
        self.collection(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Built<Self::SerializeMap> {
        self.collection(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Built<Self::SerializeMap> {
        self.collection(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Built<Self::SerializeMap> {
        self.collection(Some(variant))
    }
}

/// A list or map that is being filled.
struct Collection<T> {
    parts: T,
    /// The key whose value comes next.
    key: String,
    variant: Option<&'static str>,
    inner: Builder,
}

impl<T: Into<Value>> Collection<T> {
    fn placed(&self, error: ConversionError) -> ConversionError {
        self.variant.into_iter().fold(error, ConversionError::under_key)
    }

    fn finish(self) -> Built {
        Ok(match self.variant {
            Some(variant) => Map::from_iter([(variant.to_owned(), self.parts.into())]).into(),
            None => self.parts.into(),
        })
    }
}

impl Collection<Map> {
    fn insert<T: Serialize + ?Sized>(&mut self, key: String, value: &T) -> Built<()> {
        let is_new = !self.parts.contains_key(&key);
        let built =
            if is_new { value.serialize(self.inner) } else { Err(ConversionError::new("this key is given twice")) };
        let value = built.map_err(|error| self.placed(error.under_key(&key)))?;
        self.parts.insert(key, value);
        Ok(())
    }
}

macro_rules! lists {
    ($($shape:ident::$method:ident),*) => {
        $(impl ser::$shape for Collection<Vec<Value>> {
            type Ok = Value;
            type Error = ConversionError;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Built<()> {
                let built = value.serialize(self.inner);
                self.parts.push(built.map_err(|error| self.placed(error.under_index(self.parts.len())))?);
                Ok(())
            }

            fn end(self) -> Built {
                self.finish()
            }
        })*
    };
}

lists! {
    SerializeSeq::serialize_element, SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field, SerializeTupleVariant::serialize_field
}

macro_rules! structs {
    ($($shape:ident),*) => {
        $(impl ser::$shape for Collection<Map> {
            type Ok = Value;
            type Error = ConversionError;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Built<()> {
                self.insert(key.to_owned(), value)
            }

            fn end(self) -> Built {
                self.finish()
            }
        })*
    };
}

structs! { SerializeStruct, SerializeStructVariant }

impl ser::SerializeMap for Collection<Map> {
    type Ok = Value;
    type Error = ConversionError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Built<()> {
        self.key = match key.serialize(self.inner)? {
            Value::String(key) => key,
            Value::Int(key) => key.to_string(),
            Value::Bool(key) => key.to_string(),
            _ => return Err(ConversionError::new("a key must be a string, an int or a bool")),
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Built<()> {
        let key = std::mem::take(&mut self.key);
        self.insert(key, value)
    }

    fn end(self) -> Built {
        self.finish()
    }
}
