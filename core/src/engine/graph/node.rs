//! Nodes: everything that has, or will have, a value.

use super::{EnvId, NONE};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::syntax::{ExprId, ItemId};

impl NodeId {
    pub const NONE: Self = Self(NONE);
}

/// What a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Attribute,
    Table,
    Let,
    PartialLet,
    /// A loop variable, or a column in a row's condition. It has its value from the start.
    Variable,
    /// The attribute `_args`, which holds the arguments of a block that no `@inline` field takes.
    Arguments,
    /// A block's ID, as the value of an `@inline` field.
    InlineId,
    /// A block's argument or text, as the value of a field.
    Inline,
    /// A macro's parameter.
    Parameter,
    /// A schema's `@default`.
    Default,
    /// An expression that is no item's own value, such as a decorator's argument or a table's cell.
    Part,
    /// A loop; its value is the list.
    For,
    /// A condition; its value is the position of the chosen branch.
    If,
    /// A macro call.
    Call,
    /// A block's declaration; its value is the ID, if that is computed.
    Block,
    /// A block with `@override`; its value is the ID, if that is computed.
    Override,
    /// A declaration as it applies to a further block: one that extends its own, or that its query may find. Its
    /// value tells whether it does apply.
    Copy,
    /// `remove [ … ]` as an item.
    Remove,
    /// A spread or a computed name, which make attributes; its value is the map, or the name.
    Spread,
    /// An item that defines no name in its scope: an import, a validation, a schema and so on.
    Inert,
    /// An external variable.
    External,
    /// All blocks of one kind in one scope.
    Kind,
    /// A block as plain data.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Unset,
    Running,
    Done,
}

/// A node is 32 bytes, since a large document has millions. So `source` and `link` mean different things for different
/// roles, and are read only through the accessors, which assert the role.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub value: HeapValue,
    /// Where its names are looked up.
    pub env: EnvId,
    /// What it is made from: an item, an expression or a group.
    source: u32,
    /// Its name, or what it has made.
    link: u32,
    pub role: Role,
    pub progress: Progress,
    /// A `let` replaced by an external variable, or a block declaration that has been removed.
    pub is_overridden: bool,
    /// It has been reported as part of a cycle.
    pub is_cyclic: bool,
}

impl Node {
    fn new(role: Role, env: EnvId, source: u32, link: u32) -> Self {
        let (value, progress) = (HeapValue::Null(None), Progress::Unset);
        Self { value, env, source, link, role, progress, is_overridden: false, is_cyclic: false }
    }

    /// A node that an item defines under a name.
    pub fn named(role: Role, env: EnvId, item: ItemId, name: Sym) -> Self {
        Self::new(role, env, item.0, name.0)
    }

    /// The node of an item without a name: a loop, a condition, a call, a block or an inert item.
    pub fn unnamed(role: Role, env: EnvId, item: ItemId) -> Self {
        Self::new(role, env, item.0, NONE)
    }

    /// A field or parameter whose value is an expression.
    pub fn of_expr(role: Role, env: EnvId, expr: ExprId, name: Sym) -> Self {
        Self::new(role, env, expr.0, name.0)
    }

    /// See [`Self::definition`].
    pub fn part(env: EnvId, expr: ExprId, definition: NodeId) -> Self {
        Self::new(Role::Part, env, expr.0, definition.0)
    }

    pub fn external(name: Sym, value: HeapValue) -> Self {
        Self::new(Role::External, EnvId::ENTRY, NONE, name.0).done(value)
    }

    pub fn kind(env: EnvId, group: usize, kind: Sym) -> Self {
        Self::new(Role::Kind, env, group as u32, kind.0)
    }

    pub fn output(env: EnvId, block: BlockId) -> Self {
        Self::new(Role::Output, env, NONE, block.0)
    }

    pub fn done(self, value: HeapValue) -> Self {
        Self { value, progress: Progress::Done, ..self }
    }

    pub fn overridden(self) -> Self {
        Self { is_overridden: true, ..self }
    }

    pub fn has_name(&self) -> bool {
        use Role::*;
        !matches!(self.role, Part | For | If | Call | Block | Override | Copy | Remove | Spread | Inert | Output)
    }

    pub fn name(&self) -> Sym {
        debug_assert!(self.has_name(), "{:?} has no name", self.role);
        Sym(self.link)
    }

    /// The item that it stands for; for a loop variable or a block's arguments, that loop or block.
    pub fn item(&self) -> ItemId {
        debug_assert!(self.is_item() || matches!(self.role, Role::Variable | Role::Arguments | Role::InlineId));
        ItemId(self.source)
    }

    pub fn expr(&self) -> ExprId {
        debug_assert!(matches!(self.role, Role::Inline | Role::Parameter | Role::Default | Role::Part));
        ExprId(self.source)
    }

    /// The position of a kind's blocks in [`Graph::groups`](super::Graph::groups).
    pub fn group(&self) -> usize {
        debug_assert_eq!(self.role, Role::Kind);
        self.source as usize
    }

    /// The block of an output or a declaration; [`BlockId::NONE`] until a declaration has made or joined one.
    pub fn block(&self) -> BlockId {
        debug_assert!(matches!(self.role, Role::Block | Role::Override | Role::Copy | Role::Output));
        BlockId(self.link)
    }

    pub fn set_block(&mut self, block: BlockId) {
        debug_assert!(matches!(self.role, Role::Block | Role::Override | Role::Copy));
        self.link = block.0;
    }

    /// The first environment that a loop, condition or call has made; [`EnvId::NONE`] until it is expanded.
    pub fn first_env(&self) -> EnvId {
        debug_assert!(matches!(self.role, Role::For | Role::If | Role::Call));
        EnvId(self.link)
    }

    pub fn set_first_env(&mut self, env: EnvId) {
        debug_assert!(matches!(self.role, Role::For | Role::If | Role::Call));
        self.link = env.0;
    }

    /// The first attribute that a spread has made; [`NodeId::NONE`] until it is expanded.
    pub fn first_made(&self) -> NodeId {
        debug_assert_eq!(self.role, Role::Spread);
        NodeId(self.link)
    }

    pub fn set_first_made(&mut self, attribute: NodeId) {
        debug_assert_eq!(self.role, Role::Spread);
        self.link = attribute.0;
    }

    /// The table or `partial let` that a part is written in, and whose name it therefore does not see; or
    /// [`NodeId::NONE`].
    pub fn definition(&self) -> NodeId {
        debug_assert_eq!(self.role, Role::Part);
        NodeId(self.link)
    }

    /// Whether it stands for a whole item.
    pub fn is_item(&self) -> bool {
        use Role::*;
        matches!(
            self.role,
            Attribute | Table | Let | PartialLet | For | If | Call | Block | Override | Copy | Remove | Spread | Inert
        )
    }

    /// Whether it is output under its name, unless another of that name wins.
    pub fn is_attribute(&self) -> bool {
        matches!(self.role, Role::Attribute | Role::Table | Role::Arguments | Role::InlineId | Role::Inline)
    }
}
