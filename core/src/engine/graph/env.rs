//! Environments: each use of a body, with a node for each of its items.

use std::ops::Range;

use super::NONE;
use crate::data::heap::{BlockId, NodeId};
use crate::load::FileId;
use crate::syntax::{Item, ItemId, Seq};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EnvId(pub u32);

impl EnvId {
    /// The top level of the entry file.
    pub const ENTRY: Self = Self(0);
    pub const NONE: Self = Self(NONE);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnvKind {
    File,
    /// The body of a block, or of one of its fragments.
    Block,
    /// The chosen branch of an `if`. All in it joins the scope around it.
    Branch,
    /// One turn of a `for`; also a validation, or a row under a condition. Its lets are its own.
    Iteration,
    /// A function macro's body, or an `inject` or `set`.
    Macro,
    /// The arguments of an attribute macro.
    Application,
}

/// All of an environment but [its nodes](EnvNodes). The turns of a loop share one.
#[derive(Clone, Copy, Debug)]
pub struct Env {
    pub kind: EnvKind,
    /// A `for` in this scope made it.
    pub is_repeated: bool,
    /// A lookup finds in it what it finds in every other fixed environment of the same body.
    pub is_fixed: bool,
    /// External variables leave its lets alone.
    pub keeps_lets: bool,
    /// The next environment outward in the text.
    pub parent: EnvId,
    /// The nearest environment further out that has loop variables or parameters.
    pub outer_binder: EnvId,
    /// The block that its items join.
    pub scope: BlockId,
    /// The top level that its text belongs to, which its queries start from: that of the document or of a module.
    pub root: BlockId,
    /// The loop, call or block declaration that made it.
    pub origin: NodeId,
    /// How many variables, parameters or arguments of a block it has.
    pub heads: u32,
    pub items: Seq<Item>,
    /// The fragment of the scope that it is in; at the top level, see [`Self::file`].
    pub part: u32,
    /// 0 in the fragment's own body; else 1 more than the position of the [`Patch`] that added it.
    pub stage: u32,
    /// For a macro's environment, that macro.
    pub definition: ItemId,
    pub loop_depth: u32,
    pub macro_depth: u32,
}

/// Marks a [`Env::part`] that is a file. An instance has both files and fragments.
const FILE_PART: u32 = 1 << 31;

impl Env {
    pub fn part_of_file(file: FileId) -> u32 {
        FILE_PART | file.0
    }

    /// Whether its items stand at the top level of a file, or in a loop, condition or macro call there.
    #[inline]
    pub fn is_top_level(&self) -> bool {
        self.part & FILE_PART != 0
    }

    /// Whether it is the only use of its text: no loop, macro or instance is around it.
    #[inline]
    pub fn is_used_once(&self) -> bool {
        self.loop_depth + self.macro_depth == 0 && self.root == BlockId::ROOT
    }

    /// At the top level, the file; for what a macro made, that of the call.
    #[inline]
    pub fn file(&self) -> FileId {
        FileId(self.part & !FILE_PART)
    }
}

/// What an [`EnvId`] leads to: its first node, and the position of its [`Env`].
#[derive(Clone, Copy, Debug)]
pub(super) struct EnvEntry {
    pub first: u32,
    pub shared: u32,
}

/// The nodes of an environment: first its heads, then its items.
#[derive(Clone, Copy, Debug)]
pub struct EnvNodes {
    pub first: NodeId,
    pub(super) heads: u32,
    pub(super) items: u32,
}

impl EnvNodes {
    pub fn heads(self) -> impl Iterator<Item = NodeId> + use<> {
        (self.first.0..self.first.0 + self.heads).map(NodeId)
    }

    pub fn items(self) -> Range<u32> {
        self.first.0 + self.heads..self.first.0 + self.heads + self.items
    }

    pub fn all(self) -> Range<u32> {
        self.first.0..self.items().end
    }
}
