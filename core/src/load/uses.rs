//! What each name is written as anywhere in the document, so that a lookup can skip what it never is.

use crate::base::text::Sym;

/// A set of the categories below.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses(u32);

impl Uses {
    pub const LET: u32 = 1;
    pub const PARTIAL_LET: u32 = 1 << 1;
    pub const KIND: u32 = 1 << 2;
    pub const ID: u32 = 1 << 3;
    /// A loop variable or a macro's parameter.
    pub const BOUND: u32 = 1 << 4;
    /// A `let` with a type.
    pub const TYPED: u32 = 1 << 5;
    /// An attribute whose schema may change its value: with a default, or by making a float of an int.
    pub const COMPLETED: u32 = 1 << 6;
    /// A field for which null means that it is absent.
    pub const NULL_IS_ABSENT: u32 = 1 << 7;

    /// A kind, attribute or `let` that has `@override`.
    pub const OVERRIDDEN: u32 = 1 << 8;
    /// The kind or ID of a block that an override may add.
    pub const IN_OVERRIDE: u32 = 1 << 9;
    /// A kind that has `@list`, on a block or on its schema.
    pub const LISTED: u32 = 1 << 10;
    /// The written name of an attribute or table.
    pub const ATTRIBUTE: u32 = 1 << 11;
    /// A kind of which some block may have `@list(id = …)` where its siblings do not.
    pub const KEYED: u32 = 1 << 12;

    /// The name after an `as`.
    pub const MODULE: u32 = 1 << 13;
    /// A field whose type says what child blocks of its name are.
    pub const BLOCK_FIELD: u32 = 1 << 14;
    /// The kind that an `@override query(…)` selects last.
    pub const QUERIED: u32 = 1 << 15;
    /// The kind or ID of a block that an extension or instance may inherit. It is noted only where that is asked.
    pub const INHERITABLE: u32 = 1 << 16;
    /// The kind of a block that may amend a map, or that an attribute may replace.
    pub const MAP_OR_BLOCK: u32 = 1 << 17;
    /// A name that a `remove` item has.
    pub const REMOVED: u32 = 1 << 18;

    pub fn any(self, categories: u32) -> bool {
        self.0 & categories != 0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct UsesByName(Vec<Uses>);

impl UsesByName {
    pub fn for_names(count: usize) -> Self {
        Self(vec![Uses::default(); count])
    }

    pub fn note(&mut self, name: Sym, categories: u32) {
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
