//! What a YAML scalar means, by its quotes, its tag and the version of YAML.

use granit_parser::Tag;

use super::plain::{Meaning, meaning};
use super::write::push_scalar;
use crate::base::data_options::YamlVersion::{self, V1_1, V1_2};
use crate::base::text::abbreviate;
use crate::base::value::Value;
use crate::data::View;
use crate::data::read::{FaultKind, ReadFault};
use crate::data::tags::{STANDARD_PREFIX, TYPE_TAGS, is_short_tag, is_tag};

/// What a node's tag says.
#[derive(PartialEq)]
pub(super) enum Tagging {
    Untagged,
    /// `!` alone, which makes a scalar a string and leaves a collection as it is.
    NonSpecific,
    /// One of [`TYPE_TAGS`].
    Type(&'static str),
    /// Any other, as the key of the map that the node becomes.
    Custom(String),
}

impl Tagging {
    /// Here and below, a fault has yet to get its place.
    pub fn of(tag: Option<&Tag>) -> Result<Self, ReadFault> {
        let Some(tag) = tag else { return Ok(Self::Untagged) };
        let whole = [tag.handle(), tag.suffix()].concat();
        let key = match whole.strip_prefix(STANDARD_PREFIX) {
            Some(name) => match TYPE_TAGS.into_iter().find(|&known| known == name) {
                Some(name) => return Ok(Self::Type(name)),
                None => format!("!!{name}"),
            },
            None if whole == "!" => return Ok(Self::NonSpecific),
            None if is_short_tag(&whole) => whole,
            None => format!("!<{whole}>"),
        };
        match is_tag(&key) {
            true => Ok(Self::Custom(key)),
            false => Err(ReadFault::new(0, "a tag that cannot be written again; quote text that starts with `!`")),
        }
    }
}

pub(super) fn misplaced(type_tag: &str) -> ReadFault {
    ReadFault::new(0, format!("the tag !!{type_tag} does not fit this value"))
}

/// The value of a scalar, or `None` if that is its text. For a custom tag, it is what goes under the tag.
#[inline(never)]
pub(super) fn resolve(
    text: &str,
    is_plain: bool,
    tagging: &Tagging,
    version: Option<YamlVersion>,
) -> Result<Option<Value>, ReadFault> {
    let (old, new) = match *tagging {
        Tagging::Custom(_) if is_plain => return Ok(if_written_back_the_same(text)),
        Tagging::Untagged if is_plain => {
            (meaning(text, version.unwrap_or(V1_1)), meaning(text, version.unwrap_or(V1_2)))
        }
        Tagging::Type(name) if name != "str" => {
            let [old, new] = [V1_1, V1_2].map(|default| of_type(name, meaning(text, version.unwrap_or(default))));
            // The tag settles it where only one version has a value of its type.
            match (old, new) {
                (Ok(None), Ok(None)) => return Err(misplaced(name)),
                (Ok(None), only) | (only, Ok(None)) => (only.clone(), only),
                both => both,
            }
        }
        _ => return Ok(None),
    };
    match (old, new) {
        (Err(why), Err(_)) => Err(ReadFault::new(0, why)),
        (Ok(old), Ok(new)) if old == new => Ok(new),
        (old, new) => Err(ambiguous(text, [old, new])),
    }
}

/// The program that knows the tag is given the text, so `1.10` must not come back to it as `1.1`.
fn if_written_back_the_same(text: &str) -> Option<Value> {
    let (value, mut written) = (meaning(text, V1_2).ok()??, String::new());
    push_scalar(&mut written, (&value).into());
    (written == text).then_some(value)
}

fn of_type(name: &str, meaning: Meaning) -> Meaning {
    Ok(match (name, meaning?) {
        ("float", Some(Value::Int(number))) => Some(Value::Float(number as f64)),
        ("null", value @ Some(Value::Null))
        | ("bool", value @ Some(Value::Bool(_)))
        | ("int", value @ Some(Value::Int(_)))
        | ("float", value @ Some(Value::Float(_))) => value,
        _ => None,
    })
}

#[cold]
fn ambiguous(text: &str, meanings: [Meaning; 2]) -> ReadFault {
    let text = abbreviate(text);
    let told = meanings.map(|meaning| match meaning {
        Err(_) => ("too large a number", "too large a number".to_owned()),
        Ok(None) => ("a string", format!("the string \"{text}\"")),
        Ok(Some(value)) => (if value.as_bool().is_some() { "a bool" } else { "a number" }, View::from(&value).to_wcl()),
    });
    let [(old_type, old), (new_type, new)] = told;
    let new_type = if new_type == old_type { "another" } else { new_type };
    ReadFault {
        kind: FaultKind::NeedsYamlVersion,
        quoting: Some(format!("`{text}` is {old} in YAML 1.1, but {new} in YAML 1.2")),
        ..ReadFault::new(0, format!("this value is {old_type} in YAML 1.1, but {new_type} in YAML 1.2"))
    }
}
