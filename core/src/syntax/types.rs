//! Types as they are written.

use super::tree::{ExprId, ItemId, Name};
use crate::base::source::Span;

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    String,
    Int,
    Float,
    Sized(SizedNumber),
    Bool,
    Null,
    Identifier,
    Symbol,
    Any,
    List(Option<Box<Type>>),
    Set(Option<Box<Type>>),
    Map(Option<Box<(Type, Type)>>),
    Union(Vec<Type>),
    Ref(Name),
    Record(Record),
}

/// A type that is written in place, as in `{ repo: string, tag: string }`.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// A schema that is in no body. It has the name of what has the type, but nothing can name it.
    pub schema: ItemId,
    /// An empty map: the value of what is left out, before it gets its defaults.
    pub empty: ExprId,
}

impl Type {
    /// Whether this is, or has in it, a `ref` or a type written in place that `is_wanted`.
    pub fn refers_to(&self, is_wanted: &dyn Fn(&Type) -> bool) -> bool {
        match &self.kind {
            TypeKind::Ref(_) | TypeKind::Record(_) => is_wanted(self),
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => element.refers_to(is_wanted),
            TypeKind::Map(Some(parts)) => parts.1.refers_to(is_wanted),
            TypeKind::Union(members) => members.iter().any(|member| member.refers_to(is_wanted)),
            _ => false,
        }
    }

    /// The one member of a union that is not `null`, or else the type itself.
    pub fn without_null(&self) -> &Type {
        let TypeKind::Union(members) = &self.kind else { return self };
        let mut others = members.iter().filter(|member| !matches!(member.kind, TypeKind::Null));
        if let (Some(only), None) = (others.next(), others.next()) { only.without_null() } else { self }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.without_null().kind, TypeKind::List(_) | TypeKind::Set(_))
    }

    /// The type of one block, where blocks are given for a value of this type.
    pub fn of_one_block(&self, has_id: bool) -> Option<&Type> {
        match &self.without_null().kind {
            TypeKind::List(element) | TypeKind::Set(element) => element.as_deref().map(Type::without_null),
            TypeKind::Map(parts) if has_id => parts.as_ref().map(|parts| parts.1.without_null()),
            _ => Some(self.without_null()),
        }
    }

    pub fn has_ref(&self) -> bool {
        self.refers_to(&|_| true)
    }

    /// Whether this is, or has in it, a type of floats.
    pub fn has_float(&self) -> bool {
        match &self.kind {
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => element.has_float(),
            TypeKind::Map(Some(parts)) => parts.1.has_float(),
            TypeKind::Union(members) => members.iter().any(Self::has_float),
            kind => kind.is_float(),
        }
    }

    /// Whether a value of this type may get a default or have an int turned into a float.
    pub fn completes_values(&self) -> bool {
        self.has_ref() || self.has_float()
    }

    /// Whether this is `any`, or a type that `is_wanted`, or a union with one of those.
    pub fn admits(&self, is_wanted: fn(&TypeKind) -> bool) -> bool {
        match &self.kind {
            TypeKind::Union(members) => members.iter().any(|member| member.admits(is_wanted)),
            kind => matches!(kind, TypeKind::Any) || is_wanted(kind),
        }
    }
}

impl TypeKind {
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float | Self::Sized(SizedNumber::Float(_)))
    }
}

/// An int or float within a range. Its values are ordinary ints and floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizedNumber {
    Signed(u8),
    Unsigned(u8),
    Float(u8),
}

impl SizedNumber {
    pub(super) fn named(word: &str) -> Option<Self> {
        match word.split_at_checked(1)? {
            ("i", bits @ ("8" | "16" | "32" | "64")) => bits.parse().ok().map(Self::Signed),
            ("u", bits @ ("8" | "16" | "32" | "64")) => bits.parse().ok().map(Self::Unsigned),
            ("f", bits @ ("32" | "64")) => bits.parse().ok().map(Self::Float),
            _ => None,
        }
    }

    /// `None` for a float. No int is above `i64::MAX`, so `u64` ends there.
    pub fn int_range(self) -> Option<std::ops::RangeInclusive<i64>> {
        match self {
            Self::Signed(bits) => Some(i64::MIN >> (64 - bits)..=i64::MAX >> (64 - bits)),
            Self::Unsigned(bits) => Some(0..=i64::MAX >> (63 - bits.min(63))),
            Self::Float(_) => None,
        }
    }

    pub fn holds_float(self, number: f64) -> bool {
        self == Self::Float(64) || (self == Self::Float(32) && (number as f32).is_finite() == number.is_finite())
    }
}
