//! The expanded document: nodes, the environments that hold them, and blocks.
//!
//! A body is never copied. Each use of it is an [`Env`], with one [`Node`] for each of its items.

use std::ops::{Index, IndexMut, Range};

use foldhash::HashMap;

use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::syntax::{ExprId, Item, ItemId, Seq};

pub const NONE: u32 = u32::MAX;

impl NodeId {
    pub const NONE: Self = Self(NONE);
}

/// What a node is. That also says what its `source` and `link` hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    // From an item; `link` is the name.
    Attribute,
    Table,
    Let,
    PartialLet,
    /// A loop variable, or a column in a row's condition. It is born with its value.
    Variable,
    // From a block's item; `link` is the name of the attribute that it is output as.
    Arguments,
    InlineId,
    // From an expression; `link` is the name.
    /// A block's argument or text, under a field's name.
    Inline,
    Parameter,
    Default,
    /// From an expression. `link` is the definition that it is part of and so does not see, if any.
    Part,
    // From an item; the value is the header's, and `link` the first environment that it made.
    For,
    If,
    Call,
    /// From an item; the value is the computed ID, and `link` the block.
    Block,
    /// From an item that defines no name in its scope: an import, a validation, a schema and so on.
    Inert,
    /// An external variable; `link` is the name.
    External,
    /// The blocks of one kind; `source` is their [`Group`], and `link` the kind.
    Kind,
    /// A block as plain data; `link` is the block.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Unset,
    Running,
    Done,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub value: HeapValue,
    /// Where its names are looked up.
    pub env: EnvId,
    pub source: u32,
    pub link: u32,
    pub role: Role,
    pub progress: Progress,
    /// A `let` replaced by an external variable, or a block declaration that a macro removed.
    pub is_overridden: bool,
    /// It has its E041.
    pub is_cyclic: bool,
}

impl Node {
    pub fn new(role: Role, env: EnvId, source: u32, link: u32) -> Self {
        let progress = Progress::Unset;
        Self { value: HeapValue::Null, env, source, link, role, progress, is_overridden: false, is_cyclic: false }
    }

    pub fn done(self, value: HeapValue) -> Self {
        Self { value, progress: Progress::Done, ..self }
    }

    pub fn name(&self) -> Sym {
        Sym(self.link)
    }

    pub fn item(&self) -> ItemId {
        ItemId(self.source)
    }

    pub fn expr(&self) -> ExprId {
        ExprId(self.source)
    }

    /// Whether `source` is an item that the node stands for.
    pub fn is_item(&self) -> bool {
        use Role::*;
        matches!(self.role, Attribute | Table | Let | PartialLet | For | If | Call | Block | Inert)
    }

    /// Whether it is output under its name, unless another of that name wins.
    pub fn is_attribute(&self) -> bool {
        matches!(self.role, Role::Attribute | Role::Table | Role::Arguments | Role::InlineId | Role::Inline)
    }
}

/// The environment of each file has the number of that file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EnvId(pub u32);

impl EnvId {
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
    /// The loop, call or block declaration that made it.
    pub origin: NodeId,
    /// Its nodes start here: first the `heads` (variables, parameters or a block's arguments), then the items.
    pub first: u32,
    pub heads: u32,
    pub items: Seq<Item>,
    /// The fragment of the scope that it is in; at the top level, the file.
    pub part: u32,
    /// 0 in the fragment's own body; else 1 more than the position of the [`Patch`] that added it.
    pub stage: u32,
    /// For a macro's environment, that macro.
    pub definition: ItemId,
    pub loop_depth: u32,
    pub macro_depth: u32,
}

impl Env {
    pub fn head_nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (self.first..self.first + self.heads).map(NodeId)
    }

    pub fn item_nodes(&self) -> Range<u32> {
        self.first + self.heads..self.first + self.heads + self.items.len
    }
}

/// The children or attributes that a directive names.
#[derive(Clone, Copy, Debug)]
pub struct Selector {
    pub name: Sym,
    pub which: Which,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    /// The attribute or table of that name, or all blocks of that kind.
    Named,
    Table,
    All,
    Id(Sym),
    Index(u32),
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

/// One declaration of a block, with what attribute macros did to it.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub declaration: NodeId,
    pub env: EnvId,
    pub patches: Vec<Patch>,
}

impl Fragment {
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
    /// The first fragment's.
    pub env: EnvId,
    /// Its members start here: first `lets` lets, then what is output.
    pub first_member: u32,
    pub lets: u32,
    pub members: u32,
    pub output: NodeId,
    /// Another block of this ID in the same scope.
    pub namesake: BlockId,
    /// The schema of its kind, or [`NONE`].
    pub schema: u32,
    pub depth: u32,
    /// What its output takes when written, and how deep that nests.
    pub output_bytes: u32,
    pub output_depth: u8,
    pub stage: Stage,
    /// It is a copy that lets `self` read a block as it was before a macro, and no part of the document.
    pub is_snapshot: bool,
    /// Its parent's members include it.
    pub is_placed: bool,
    /// Its output lacks something that failed.
    pub has_gaps: bool,
    /// What most blocks do without.
    pub extra: Option<Box<Extra>>,
}

#[derive(Clone, Debug, Default)]
pub struct Extra {
    /// The declarations after the first, in document order, once the parent is sealed.
    pub more_declarations: Vec<NodeId>,
    /// In merge order. Empty for a plain block, whose one environment says it all.
    pub fragments: Vec<Fragment>,
    /// The schemas named by `@schema`.
    pub named_schemas: Vec<u32>,
    pub children: Vec<BlockId>,
    /// Loops, conditions, calls and declarations that failed. What they might have made is not reported missing.
    pub failed: Vec<NodeId>,
    /// An unknown or misused macro might have added anything.
    pub is_uncertain: bool,
    pub last_wins: bool,
    /// For a snapshot: the block that it copies, and how many macros of which declaration it has.
    pub snapshot_of: Option<(BlockId, NodeId, u32)>,
}

impl Block {
    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    pub fn fragments(&self) -> &[Fragment] {
        self.extra.as_ref().map_or(&[], |extra| &extra.fragments)
    }

    pub fn children(&self) -> &[BlockId] {
        self.extra.as_ref().map_or(&[], |extra| &extra.children)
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
    pub blocks: Vec<BlockId>,
    /// A `for` made one of them, so they are a list even if there is only one.
    pub is_repeated: bool,
}

/// Above this many members, a block's are also in a hash table.
const FEW_MEMBERS: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub envs: Vec<Env>,
    pub blocks: Vec<Block>,
    pub members: Vec<Member>,
    pub groups: Vec<Group>,
    /// By symbol: the top level's output member, and its latest block of that ID. Most lookups end here.
    top_level: Vec<(NodeId, BlockId)>,
    /// By block, name and whether it is a `let`.
    member_index: HashMap<(BlockId, Sym, bool), NodeId>,
    /// The latest block of each ID in each other scope; the others follow by `namesake`.
    ids: HashMap<(BlockId, Sym), BlockId>,
    /// Partial blocks without an ID, by scope and kind.
    pub anonymous: HashMap<(BlockId, Sym), BlockId>,
    /// All declarations of a partial table or `partial let`, under the first.
    pub partials: HashMap<NodeId, Vec<NodeId>>,
    pub externals: HashMap<Sym, NodeId>,
    /// The `update` directives that parents aim at a block declaration.
    pub updates: HashMap<NodeId, Vec<Script>>,
    /// The sealed blocks in which something has failed.
    pub incomplete: Vec<BlockId>,
    /// Every block of the document is sealed.
    pub is_complete: bool,
}

impl Graph {
    pub fn bytes(&self) -> usize {
        let blocks = self.blocks.len() * (size_of::<Block>() + 64) + self.groups.len() * (size_of::<Extra>() + 64);
        size_of_val(&self.nodes[..]) + size_of_val(&self.envs[..]) + self.members.len() * 16 + blocks
    }

    /// Makes room for a document without loops or macros, so that its arenas are not copied as they grow.
    pub fn reserve_for(&mut self, items: usize, blocks: usize) {
        // A little more, for the loops of an everyday file.
        let (items, blocks) = (items + 192, blocks + 32);
        self.nodes.reserve(items + blocks);
        self.members.reserve(items);
        self.envs.reserve(blocks + 32);
        self.blocks.reserve(blocks);
    }

    #[inline]
    pub fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn env_of(&self, node: NodeId) -> &Env {
        &self[self[node].env]
    }

    /// The environment that has `node` among its own. A parameter's differs from the one it is evaluated in.
    pub fn holder_of(&self, node: NodeId) -> EnvId {
        EnvId(self.envs.partition_point(|env| env.first <= node.0) as u32 - 1)
    }

    /// A member of a sealed block.
    #[inline(always)]
    pub fn member(&self, block: BlockId, name: Sym, is_let: bool) -> Option<NodeId> {
        if block == BlockId::ROOT && !is_let {
            return self.top_level.get(name.index()).map(|entry| entry.0).filter(|&node| node != NodeId::NONE);
        }
        let range = if is_let { self[block].let_members() } else { self[block].output_members() };
        if range.len() > FEW_MEMBERS {
            return self.member_index.get(&(block, name, is_let)).copied();
        }
        self.members[range].iter().find(|member| member.name == name).map(|member| member.node)
    }

    fn top_level_mut(&mut self, name: Sym) -> &mut (NodeId, BlockId) {
        if name.index() >= self.top_level.len() {
            self.top_level.resize(name.index() + 64, (NodeId::NONE, BlockId::NONE));
        }
        &mut self.top_level[name.index()]
    }

    /// Makes the members of a block that has just been sealed quick to find.
    pub fn index_members(&mut self, block: BlockId) {
        for (range, is_let) in [(self[block].let_members(), true), (self[block].output_members(), false)] {
            if block == BlockId::ROOT && !is_let {
                for position in range {
                    let Member { name, node } = self.members[position];
                    self.top_level_mut(name).0 = node;
                }
            } else if range.len() > FEW_MEMBERS {
                self.member_index
                    .extend(self.members[range].iter().map(|member| ((block, member.name, is_let), member.node)));
            }
        }
    }

    /// The latest block of this ID in this scope, or [`BlockId::NONE`].
    pub fn latest_with_id(&mut self, scope: BlockId, id: Sym) -> &mut BlockId {
        if scope == BlockId::ROOT {
            &mut self.top_level_mut(id).1
        } else {
            self.ids.entry((scope, id)).or_insert(BlockId::NONE)
        }
    }

    /// The blocks that have been declared with this ID in this scope.
    pub fn with_id(&self, scope: BlockId, id: Sym) -> impl Iterator<Item = BlockId> {
        let next = |&block: &BlockId| Some(self[block].namesake).filter(|&next| next != BlockId::NONE);
        let latest = match scope {
            BlockId::ROOT => self.top_level.get(id.index()).map(|entry| entry.1),
            _ => self.ids.get(&(scope, id)).copied(),
        };
        std::iter::successors(latest.filter(|&block| block != BlockId::NONE), next)
    }

    /// `env`, then the environment of the loop, call or declaration that made it, and so on up to a file.
    pub fn lineage(&self, env: EnvId) -> impl Iterator<Item = EnvId> {
        let maker = |&env: &EnvId| {
            Some(self[env].origin).filter(|&origin| origin != NodeId::NONE).map(|origin| self[origin].env)
        };
        std::iter::successors(Some(env), maker)
    }

    /// `env` and those around it in the text.
    pub fn outward(&self, env: EnvId) -> impl Iterator<Item = EnvId> {
        std::iter::successors(Some(env), |&env| Some(self[env].parent).filter(|&parent| parent != EnvId::NONE))
    }
}

macro_rules! arenas {
    ($($id:ty => $arena:ident: $element:ty,)*) => {$(
        impl Index<$id> for Graph {
            type Output = $element;
            #[inline]
            fn index(&self, id: $id) -> &$element { &self.$arena[id.0 as usize] }
        }

        impl IndexMut<$id> for Graph {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $element { &mut self.$arena[id.0 as usize] }
        }
    )*};
}

arenas! { NodeId => nodes: Node, EnvId => envs: Env, BlockId => blocks: Block, }
