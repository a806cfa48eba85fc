//! `self` in an attribute macro: where the word means the decorated block, and what may follow it.

use super::Program;
use crate::base::source::Span;
use crate::base::text::Texts;
use crate::syntax::{MacroBody, Name, Suffix, SuffixKind};

pub const SELF: &str = "self";

/// What `self` gives in an attribute macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Own {
    /// `self` alone.
    Block,
    Kind,
    Id,
    Args,
    Decorators,
    Has,
    Attr,
}

impl Own {
    /// What may follow `self.`, with a summary for editors.
    pub const MEMBERS: [(&str, Self, &str); 7] = [
        ("kind", Self::Kind, "The block's kind."),
        ("name", Self::Kind, "The block's kind."),
        ("id", Self::Id, "The block's ID, or null."),
        ("args", Self::Args, "The block's arguments."),
        ("decorators", Self::Decorators, "The names of the block's decorators."),
        ("has", Self::Has, "Whether the block has this field."),
        ("attr", Self::Attr, "The value of this field of the block."),
    ];

    /// The member that `suffix` asks of `self`, if it is one.
    pub fn of_suffix(suffix: &Suffix, texts: &Texts) -> Option<(Name, Self)> {
        let (name, is_method) = match suffix.kind {
            SuffixKind::Field(name) => (name, false),
            SuffixKind::Method(name, args) if args.len == 1 => (name, true),
            _ => return None,
        };
        let (_, member, _) = Self::MEMBERS.into_iter().find(|&(spelling, ..)| spelling == &texts[name.sym])?;
        (member.is_method() == is_method).then_some((name, member))
    }

    pub fn is_method(self) -> bool {
        matches!(self, Self::Has | Self::Attr)
    }
}

impl Program {
    /// Whether the name at `span` is the decorated block of an attribute macro, unless a local hides it.
    pub fn is_self(&self, name: &str, span: Span) -> bool {
        name == SELF && self.macro_around(span).is_some_and(|found| matches!(found.body, MacroBody::Directives(_)))
    }
}
