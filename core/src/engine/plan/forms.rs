//! Lets blocks that are each written out share a plan, if they are written alike.
//!
//! The *form* of a declaration is its text with *blanks* for its literals, its rare IDs, and the names that it reads
//! from the top level. Each block fills the blanks in its own way.

use std::mem::take;

use foldhash::HashMap;

use super::Planner;
use super::form_reader::{Facts, Reader};
use crate::base::source::Span;
use crate::base::text::{Str, Sym};
use crate::data::heap::{HeapValue, NodeId};
use crate::syntax::{ExprId, ExprKind};

/// A larger block is rather made of planned ones.
const MOST_BYTES: usize = 8 << 10;
/// With so many, the document's blocks are not written alike.
const MOST_FORMS: usize = 4096;

/// What one block has where others of its form may differ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blank {
    /// A literal, a list of them, a name or a `ref` of one; or the template that the value is a part of.
    pub expr: ExprId,
    /// It is [`HeapValue::Error`] until a list has been built, or a name looked up.
    pub value: HeapValue,
}

#[derive(Debug, Default)]
pub(super) struct Forms {
    numbers: HashMap<Vec<u32>, u32>,
    /// Those of the declarations of the block at hand.
    pub blanks: Vec<Blank>,
    /// The IDs of its descendants that are blanks, each with its place.
    pub ids: Vec<(Sym, Span)>,
    words: Vec<u32>,
    /// Read off the text when the first form is needed.
    facts: Option<Facts>,
}

impl Forms {
    /// For before the forms of the next block's declarations are read.
    #[inline]
    pub fn clear_blanks(&mut self) {
        self.blanks.clear();
        self.ids.clear();
    }
}

impl Planner<'_> {
    /// The number of a declaration's form. Its blanks are added to those at hand.
    #[inline(never)]
    pub(super) fn form_of(&mut self, declaration: NodeId) -> Option<u32> {
        let item = &self.machine.tree[self.machine.graph[declaration].item()];
        (item.span.range().len() <= MOST_BYTES).then_some(())?;
        if self.machine.memo.plan.forms.facts.is_none() {
            self.machine.memo.plan.forms.facts = Some(Facts::new(&self.machine));
        }
        let forms = &mut self.machine.memo.plan.forms;
        let (words, blanks, ids) = (take(&mut forms.words), take(&mut forms.blanks), take(&mut forms.ids));
        let (machine, file) = (&self.machine, self.machine.file_of(declaration).0);
        let facts = machine.memo.plan.forms.facts.as_ref()?;
        let mut reader = Reader { machine, tree: machine.tree, facts, file, words, blanks, ids };
        reader.words.clear();
        let has_form = reader.item(item, true).is_some();
        let Reader { words, blanks, ids, .. } = reader;
        let forms = &mut self.machine.memo.plan.forms;
        (forms.words, forms.blanks, forms.ids) = (words, blanks, ids);
        has_form.then_some(())?;
        forms.numbers.get(&forms.words).copied().or_else(|| {
            let number = Some(forms.numbers.len()).filter(|&count| count < MOST_FORMS)? as u32;
            self.machine.budget.other_bytes += 64 + size_of_val(&forms.words[..]);
            forms.numbers.insert(forms.words.clone(), number);
            Some(number)
        })
    }

    /// The position of the blank that is this expression, or this `text` of it.
    pub(in crate::engine) fn blank_at(&self, expr: ExprId, text: Option<Str>) -> Option<u32> {
        let is_it = |blank: &Blank| {
            blank.expr == expr
                && match (self.machine.tree[expr].kind, blank.value) {
                    (ExprKind::Template(_), HeapValue::Str(own)) => text == Some(own),
                    _ => true,
                }
        };
        self.machine.memo.plan.forms.blanks.iter().position(is_it).map(|position| position as u32)
    }

    /// What the running block has in a blank.
    #[inline]
    pub(in crate::engine) fn blank(&mut self, position: u32) -> HeapValue {
        match self.machine.memo.plan.forms.blanks[position as usize] {
            Blank { expr, value: HeapValue::Error } => {
                self.machine.expander().flat_value(expr).unwrap_or(HeapValue::Error)
            }
            Blank { value, .. } => value,
        }
    }
}
