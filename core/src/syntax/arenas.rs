//! The flat arenas that hold the syntax tree.

use std::marker::PhantomData;
use std::ops::Index;

use super::tree::{
    Arg, Arm, BlockDecl, BlockDeclId, Comprehension, ComprehensionId, Decorator, Entry, Expr, ExprId, Item, ItemId,
    Local, Name, Operand, Part, Query, QueryId, Segment, Suffix, Suspect,
};
use super::types::{Record, Type};
use crate::base::source::Span;
use crate::base::spare::release_spare;
use crate::syntax::Param;

/// A run of neighbours in one of the tree's arenas.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Seq<T> {
    pub start: u32,
    pub len: u32,
    element: PhantomData<fn() -> T>,
}

impl<T> Seq<T> {
    pub const EMPTY: Self = Self { start: 0, len: 0, element: PhantomData };

    pub fn new(start: usize, len: usize) -> Self {
        Self { start: start as u32, len: len as u32, element: PhantomData }
    }

    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }
}

impl<T> Clone for Seq<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Seq<T> {}

impl Seq<Item> {
    pub fn ids(self) -> impl DoubleEndedIterator<Item = ItemId> + ExactSizeIterator + use<> {
        (self.start..self.start + self.len).map(ItemId)
    }
}

/// A type that the tree stores in runs.
pub trait Element: Sized {
    fn arena(tree: &Tree) -> &Vec<Self>;
    fn arena_mut(tree: &mut Tree) -> &mut Vec<Self>;
}

macro_rules! tree {
    (runs { $($run:ident: $element:ty,)* } ids { $($id:ty => $arena:ident: $target:ty,)* }) => {
        /// The syntax of any number of files. Index it with an ID or a [`Seq`].
        #[derive(Clone, Debug, Default)]
        pub struct Tree {
            $(pub $run: Vec<$element>,)*
            pub exprs: Vec<Expr>,
            pub blocks: Vec<BlockDecl>,
            pub queries: Vec<Query>,
            pub comprehensions: Vec<Comprehension>,
            /// The types of the lets that have one, by their values, which are in order.
            pub let_types: Vec<(ExprId, Type)>,
            /// See [`Self::signature_of`]. They are in order too.
            pub signatures: Vec<(ExprId, Vec<Param>)>,
            /// Every type that is written in place.
            pub records: Vec<Record>,
            /// Every comment, in source order, without its line break.
            pub comments: Vec<Span>,
        }

        impl Tree {
            /// Makes room in each arena for the number of elements that `more` gives for its length.
            pub(crate) fn reserve(&mut self, more: impl Fn(usize) -> usize) {
                $(self.$run.reserve(more(self.$run.len()));)*
                self.exprs.reserve(more(self.exprs.len()));
                self.blocks.reserve(more(self.blocks.len()));
            }

            /// For when all files have been parsed.
            pub(crate) fn release_spare(&mut self) {
                $(release_spare(&mut self.$run);)*
                release_spare(&mut self.exprs);
                release_spare(&mut self.blocks);
            }
        }

        $(impl Element for $element {
            fn arena(tree: &Tree) -> &Vec<Self> { &tree.$run }
            fn arena_mut(tree: &mut Tree) -> &mut Vec<Self> { &mut tree.$run }
        })*

        $(impl Index<$id> for Tree {
            type Output = $target;
            #[inline]
            fn index(&self, id: $id) -> &$target { &self.$arena[id.0 as usize] }
        })*
    };
}

tree! {
    runs {
        items: Item,
        decorators: Decorator,
        args: Arg,
        elements: ExprId,
        parts: Part,
        entries: Entry,
        operands: Operand,
        suffixes: Suffix,
        arms: Arm,
        locals: Local,
        names: Name,
        segments: Segment,
        suspects: Suspect,
        broken_items: Span,
    }
    ids {
        ItemId => items: Item,
        ExprId => exprs: Expr,
        BlockDeclId => blocks: BlockDecl,
        QueryId => queries: Query,
        ComprehensionId => comprehensions: Comprehension,
    }
}

impl<T: Element> Index<Seq<T>> for Tree {
    type Output = [T];

    #[inline]
    fn index(&self, run: Seq<T>) -> &[T] {
        &T::arena(self)[run.range()]
    }
}
