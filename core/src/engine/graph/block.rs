//! Blocks, their fragments, and what attribute macros do to those.

use std::ops::Range;

use super::{EnvId, NONE};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::load::ModuleId;

/// The children or attributes that a directive names.
#[derive(Clone, Copy, Debug)]
pub struct Selector {
    pub name: Sym,
    pub which: Which,
}

impl Selector {
    /// Whether it selects the attribute or table of this name.
    pub fn names_attribute(self, name: Sym) -> bool {
        self.name == name && matches!(self.which, Which::Named | Which::Table)
    }

    /// Whether it selects among the blocks of this kind.
    pub fn names_kind(self, kind: Sym) -> bool {
        self.name == kind && !matches!(self.which, Which::Table | Which::TableAt(_))
    }

    /// Whether it selects the block of its kind that has this ID and position.
    pub fn picks(self, id: Option<Sym>, position: u32) -> bool {
        match self.which {
            Which::Id(wanted) => id == Some(wanted),
            Which::Index(wanted) => position == wanted,
            _ => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    /// The attribute or table of that name, or all blocks of that kind.
    Named,
    Table,
    All,
    Id(Sym),
    Index(u32),
    /// The table at this position among those of the block.
    TableAt(u32),
}

/// Some directives of an attribute macro, by their place in it, and that macro's arguments.
#[derive(Clone, Copy, Debug)]
pub struct Script {
    pub directives: Span,
    pub application: EnvId,
}

/// One directive that has been decided on. `inject` and `set` carry the environment of their items.
#[derive(Clone, Copy, Debug)]
pub enum Patch {
    Inject(EnvId),
    Set(EnvId),
    Remove(Selector),
    Update(Selector, Script),
}

impl Patch {
    pub fn removes_attribute(&self, name: Sym) -> bool {
        matches!(self, Patch::Remove(selector) if selector.names_attribute(name))
    }
}

/// One declaration of a block, with what attribute macros did to it.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub declaration: NodeId,
    pub env: EnvId,
    pub patches: Vec<Patch>,
    /// For an override, its place among the others: lower applies first. The block's own declarations have none.
    pub layer: Option<Box<[u32]>>,
    pub applies_as: AppliesAs,
}

/// Why a fragment is part of its block, or of the block that this one inherits it from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AppliesAs {
    Declaration,
    Override,
    /// The body of an `@override query(…)` that has found the block.
    Query,
}

/// What a block is there for. Its children are there for the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Document,
    /// A copy that lets `self` read a block as it was before a macro.
    BeforeMacro,
    /// A copy that lets an `@override query(…)` read a block as it was before that override.
    BeforeQuery,
    /// The top level of a module as it is read through its name. Only what is read is evaluated.
    ThroughName,
    /// A map while blocks amend it.
    InMap,
}

/// How much of its original a [`Presence::BeforeMacro`] block has.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub original: BlockId,
    /// It has so many `macros` of this declaration.
    pub declaration: NodeId,
    pub macros: u32,
    /// If that amends the block: its layer. The earlier layers are whole, and the later ones left out.
    pub layer: Option<Box<[u32]>>,
}

/// The block whose fragments another starts from.
#[derive(Clone, Debug)]
pub struct Base {
    pub block: BlockId,
    /// How many of its fragments have been looked at.
    pub seen: usize,
    /// For [`Presence::BeforeQuery`], the layer of that query.
    pub before: Option<Box<[u32]>>,
}

/// Where the map comes from that an [`Presence::InMap`] block starts with.
#[derive(Clone, Copy, Debug)]
pub struct MapSource {
    /// The node that has the map, or that has it under the block's ID; or [`NodeId::NONE`].
    pub node: NodeId,
    /// It is, or is a part of, a default.
    pub is_default: bool,
}

impl Fragment {
    /// A declaration's fragment, before it has an environment.
    pub fn of(declaration: NodeId, layer: Option<Box<[u32]>>) -> Self {
        Self { declaration, env: EnvId::NONE, patches: Vec::new(), layer, applies_as: AppliesAs::Declaration }
    }

    pub fn roots(&self) -> impl Iterator<Item = EnvId> {
        let added = self.patches.iter().filter_map(|patch| match patch {
            Patch::Inject(env) | Patch::Set(env) => Some(*env),
            _ => None,
        });
        [self.env].into_iter().chain(added)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Its kind and ID are known.
    Declared,
    /// Its bodies have environments, but loops and conditions in them may be pending.
    Open,
    /// Its members are final.
    Sealed,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: Sym,
    pub id: Option<Sym>,
    pub parent: BlockId,
    pub declaration: NodeId,
    /// For the top level and for an instance, the module whose files give its items. Else [`ModuleId::NONE`].
    pub module: ModuleId,
    /// That of its first declaration, or of its module's first file. Those of the other files follow that one.
    pub env: EnvId,
    /// Its members start here: first `lets` lets, then what is output.
    pub first_member: u32,
    pub lets: u32,
    pub members: u32,
    /// Once it is sealed, where its children are in [`Graph::children`](super::Graph::children).
    pub children: Range<u32>,
    /// A planned block gets this node only when one is asked for.
    pub output: NodeId,
    /// Another block of this ID in the same scope.
    pub namesake: BlockId,
    /// The schema of its kind or of its parent's field, or [`NONE`].
    pub schema: u32,
    pub depth: u32,
    /// What its output takes when written, and how deep that nests.
    pub output_bytes: u32,
    pub output_depth: u8,
    pub stage: Stage,
    pub presence: Presence,
    /// If a field of its parent gives it a type: whether that type is a list.
    pub is_typed_list: Option<bool>,
    /// Its parent's members include it.
    pub is_placed: bool,
    /// Its output lacks something that failed.
    pub has_gaps: bool,
    /// The position of the plan that has given it its output, or [`Self::NO_PLAN`].
    pub plan: u16,
    /// Where the values of that output start in the heap.
    pub first_cell: u32,
    /// What most blocks do without.
    pub extra: Option<Box<Extra>>,
}

#[derive(Clone, Debug, Default)]
pub struct Extra {
    /// The declarations after the first, in document order, once the parent is sealed.
    pub more_declarations: Few<NodeId>,
    /// Its own in merge order, then its overrides as they were found. Empty for a plain block, whose one environment says it all.
    pub fragments: Vec<Fragment>,
    /// The schemas named by `@schema`.
    pub named_schemas: Vec<u32>,
    /// Loops, conditions, calls and declarations that failed. What they might have made is not reported missing.
    pub failed: Vec<NodeId>,
    /// An unknown or misused macro might have added anything.
    pub is_uncertain: bool,
    pub last_wins: bool,
    pub snapshot: Option<Box<Snapshot>>,
    pub base: Option<Box<Base>>,
    pub map_source: Option<MapSource>,
    /// How many of the children of overrides that amend it, and of the overrides that name it, are its fragments.
    pub attached: [u32; 2],
}

impl Block {
    pub const NO_PLAN: u16 = u16::MAX;

    /// Whether it is the top level of the document, of an instance, or of a module that is read through its name.
    #[inline]
    pub fn is_root(&self) -> bool {
        self.module != ModuleId::NONE
    }

    #[inline]
    pub fn is_instance(&self) -> bool {
        self.is_root() && self.parent != BlockId::NONE
    }

    /// Whether it is no block of the document, so that no query finds it and no schema checks it.
    #[inline]
    pub fn is_aside(&self) -> bool {
        self.presence != Presence::Document
    }

    /// Whether its text is checked even where nothing reads it.
    pub fn is_checked(&self) -> bool {
        matches!(self.presence, Presence::Document | Presence::InMap)
    }

    pub fn base(&self) -> Option<&Base> {
        self.extra.as_ref()?.base.as_deref()
    }

    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.extra.as_ref()?.snapshot.as_deref()
    }

    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    pub fn fragments(&self) -> &[Fragment] {
        self.extra.as_ref().map_or(&[], |extra| &extra.fragments)
    }

    /// The fragments that are no overrides.
    pub fn own_fragments(&self) -> &[Fragment] {
        &self.fragments()[..self.fragments().partition_point(|fragment| fragment.layer.is_none())]
    }

    pub fn has_overrides(&self) -> bool {
        self.fragments().last().is_some_and(|last| last.layer.is_some())
    }

    /// The positions of its fragments, in the order that they apply.
    pub fn parts_in_order(&self) -> Vec<u32> {
        let mut parts: Vec<u32> = (0..self.fragments().len() as u32).collect();
        parts.sort_by_key(|&part| &self.fragments()[part as usize].layer);
        parts
    }

    /// Whether it is sealed without children, and nothing in it has failed that could have made one.
    pub fn is_leaf(&self) -> bool {
        self.stage == Stage::Sealed && self.children.is_empty() && self.extra.is_none()
    }

    pub fn schemas(&self) -> impl Iterator<Item = u32> {
        let named = self.extra.as_ref().map_or(&[][..], |extra| &extra.named_schemas);
        (self.schema != NONE).then_some(self.schema).into_iter().chain(named.iter().copied())
    }

    /// In merge order, once it is open.
    pub fn declarations(&self) -> impl Iterator<Item = NodeId> {
        let only = (self.fragments().is_empty() && self.declaration != NodeId::NONE).then_some(self.declaration);
        only.into_iter().chain(self.fragments().iter().map(|fragment| fragment.declaration))
    }

    pub fn let_members(&self) -> Range<usize> {
        self.first_member as usize..(self.first_member + self.lets) as usize
    }

    pub fn output_members(&self) -> Range<usize> {
        (self.first_member + self.lets) as usize..(self.first_member + self.members) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: Sym,
    pub node: NodeId,
}

/// The blocks of one kind in one scope.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub blocks: Few<BlockId>,
    /// A `for` made one of them, so they are a list even if there is only one.
    pub is_repeated: bool,
    /// One of them has `@list`. In [`Graph::groups`](super::Graph::groups) this is not filled in.
    pub is_list: bool,
}
