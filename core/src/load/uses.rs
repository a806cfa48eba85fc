//! What each name is written as anywhere in the document, so that a lookup can skip what it never is.

use crate::base::text::Sym;

/// A set of the categories below.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses(u16);

impl Uses {
    pub const LET: u16 = 1;
    pub const PARTIAL_LET: u16 = 1 << 1;
    pub const KIND: u16 = 1 << 2;
    pub const ID: u16 = 1 << 3;
    /// A loop variable or a macro's parameter.
    pub const BOUND: u16 = 1 << 4;
    /// A `let` with a type.
    pub const TYPED: u16 = 1 << 5;
    /// An attribute whose schema may change its value: with a default, or by making a float of an int.
    pub const COMPLETED: u16 = 1 << 6;
    /// A field for which null means that it is absent.
    pub const NULL_IS_ABSENT: u16 = 1 << 7;

    /// A kind, attribute or `let` that has `@override`.
    pub const OVERRIDDEN: u16 = 1 << 8;
    /// The kind or ID of a block that an override may add.
    pub const IN_OVERRIDE: u16 = 1 << 9;
    /// A kind that has `@list`, on a block or on its schema.
    pub const LISTED: u16 = 1 << 10;
    /// The written name of an attribute or table.
    pub const ATTRIBUTE: u16 = 1 << 11;
    /// A kind of which some block may have `@list(id = …)` where its siblings do not.
    pub const KEYED: u16 = 1 << 12;

    pub fn any(self, categories: u16) -> bool {
        self.0 & categories != 0
    }
}

#[derive(Debug, Default)]
pub(super) struct UsesByName(Vec<Uses>);

impl UsesByName {
    pub fn for_names(count: usize) -> Self {
        Self(vec![Uses::default(); count])
    }

    pub fn note(&mut self, name: Sym, categories: u16) {
        self.0[name.index()].0 |= categories;
    }

    pub fn knows(&self, name: Sym) -> bool {
        name.index() < self.0.len()
    }

    #[inline]
    pub fn of(&self, name: Sym) -> Uses {
        self.0.get(name.index()).copied().unwrap_or_default()
    }
}
