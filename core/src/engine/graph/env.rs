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
    /// The nearest environment, from this one outward, that has loop variables or parameters.
    pub binder: EnvId,
    /// The block that its items join.
    pub scope: BlockId,
    /// The top level that its text belongs to, which its queries start from: that of the document or of a module.
    pub root: BlockId,
    /// The loop, call or block declaration that made it.
    pub origin: NodeId,
    /// Its nodes start here: first the `heads` (variables, parameters or a block's arguments), then the items.
    pub first: u32,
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

    pub fn head_nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (self.first..self.first + self.heads).map(NodeId)
    }

    pub fn item_nodes(&self) -> Range<u32> {
        self.first + self.heads..self.first + self.heads + self.items.len
    }
}
