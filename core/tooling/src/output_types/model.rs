//! A description of the output tree that belongs to no host language.

use crate::base::value::Value;
use crate::syntax::SizedNumber;

/// The type of a value as it is output: symbols and identifiers are strings, and blocks are records.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Any,
    Null,
    Bool,
    Int,
    /// A float or an int.
    Float,
    /// An int or float within a range.
    Sized(SizedNumber),
    String,
    List(Box<Type>),
    /// A list without repeats.
    Set(Box<Type>),
    Map(Box<Type>),
    /// An index into the list of all records.
    Record(usize),
    /// Two or more types, of which none is `Any` or a union.
    Union(Vec<Type>),
}

impl Type {
    /// The simplest type that takes what any of these do; `Any` if there are none.
    pub fn union(types: impl IntoIterator<Item = Type>) -> Type {
        let mut members = Vec::new();
        for member in types.into_iter().flat_map(|ty| if let Type::Union(inner) = ty { inner } else { vec![ty] }) {
            if !members.contains(&member) {
                members.push(member);
            }
        }
        let (has_int, has_float) = (members.contains(&Type::Int), members.contains(&Type::Float));
        members.retain(|member| match member {
            Type::Int => !has_float,
            Type::Sized(size) => !(has_float || has_int && size.int_range().is_some()),
            _ => true,
        });
        match members.len() {
            _ if members.contains(&Type::Any) => Type::Any,
            0 | 1 => members.pop().unwrap_or(Type::Any),
            _ => Type::Union(members),
        }
    }

    /// The members of a union, or else this type alone.
    pub fn members(&self) -> &[Type] {
        if let Type::Union(members) = self { members } else { std::slice::from_ref(self) }
    }
}

/// A map with known keys: the top level, a kind of block, a table's row.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The schema, kind or key that it comes from. Several records may have one name.
    pub name: String,
    pub doc: Option<String>,
    pub fields: Vec<Field>,
    pub others: Others,
    /// The field whose value picks one of the variants.
    pub tag: Option<String>,
    pub variants: Vec<(String, Vec<Field>)>,
    /// Each value of the tag as it is output, with the variants that it may stand for. Symbols can share a text.
    pub tag_values: Vec<(String, Vec<usize>)>,
    /// What the ID of such a block matches, as a regular expression.
    pub id_pattern: Option<String>,
    /// It describes what the host gives to the document, and not the output.
    pub is_input: bool,
}

/// What a record may hold besides its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Others {
    #[default]
    Anything,
    Blocks,
    Nothing,
}

/// One key of a record.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    /// It is always in the output, be it only by its default.
    pub is_required: bool,
    /// It holds the blocks of one kind, so a map here is keyed by ID.
    pub holds_blocks: bool,
    /// It is `@sensitive`, or was seen to hold a secret.
    pub is_sensitive: bool,
    pub doc: Option<String>,
    /// Why not to use it; it may be empty.
    pub deprecation: Option<String>,
    pub default: Option<Value>,
    pub rules: Rules,
    /// The rules for each element of a list, or each value of a map.
    pub each: Rules,
}

/// What a value must keep to. Null breaks no rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    /// Bounds on a number, on a length, or on the count of blocks. Each is an int or a float.
    pub min: Option<Value>,
    pub max: Option<Value>,
    /// In JavaScript's syntax. These and `one_of` concern the value, or the elements of a list.
    pub patterns: Vec<String>,
    pub one_of: Option<Vec<Value>>,
}

impl Field {
    pub(super) fn new(name: &str, ty: Type, is_required: bool) -> Self {
        let (doc, deprecation, default, rules, each) = Default::default();
        Self {
            name: name.to_owned(),
            ty,
            is_required,
            holds_blocks: false,
            is_sensitive: false,
            doc,
            deprecation,
            default,
            rules,
            each,
        }
    }
}
