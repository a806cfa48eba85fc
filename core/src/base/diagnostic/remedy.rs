//! What the code that finds a problem knows about mending it. `tooling/ide/fixes` makes edits of that, on request.

use std::fmt;

use crate::base::source::Span;
use crate::base::text::Sym;

/// A word that means nothing, and the one that was probably meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misspelling {
    pub written: String,
    pub meant: String,
}

/// A way to mend a problem. "It" is the text at the problem's span.
#[derive(Clone, Debug)]
pub enum Remedy {
    Respell(Box<Misspelling>),
    /// It is arithmetic that lacks its spaces, as `n-1` does.
    SpaceOperators,
    /// It is meant as a string.
    Quote,
    /// It is an int, and meant as octal.
    WriteOctal,
    DropLeadingZeros,
    /// It is a `#word` that is meant as a comment, a string or a symbol.
    ReplaceIdentifier,
    /// It starts a line that either lacks a comma before it or is meant to go on with the line before.
    SeparateOrJoin,
    /// It is the name of a `let` that nothing reads.
    DropLet,
    /// It is the head of a block that lacks the field whose name is declared at this span.
    AddField(Span),
    /// It is a tag, and the schema whose name is at this span has no variant for it.
    AddVariant(Span),
    /// It is the name of a `let` that is meant to replace an imported one.
    AddOverride,
    /// It is in an item whose `@override` finds nothing to amend.
    DropOverride,
    /// It is a name that is meant to read the `let` outside the block whose head is at this span.
    PassLet(Span),
    /// It is a bare ID, meant either as it is or as the value of the `let` of its name.
    SpellOutId,
    /// It is a kind in a query, but the name of a table.
    SelectTable,
    /// It is a kind in a query, and nothing declares it.
    DeclareKind,
    /// It is a null in a `${…}`.
    ReplaceNull,
    /// It compares a symbol or identifier with the string that spells this word.
    CompareAlike {
        word: Sym,
        is_symbol: bool,
    },
    /// It compares a float with this int.
    CompareFloats(i64),
    /// It is a key after a `.`, whose hyphen is read as a minus.
    IndexOrSubtract,
    /// It is a call whose two arguments are the wrong way round.
    SwapArguments,
    /// It is a negative position in the call of `substr` at this span.
    CountFromEnd(Span),
    /// It is an `@each` on one value.
    ValidateWhole,
    /// It is an argument of a rule that cannot apply, or the label of one.
    DropRule,
    /// The blocks whose heads are at these spans are meant either to merge or to be a list.
    MergeOrList(Vec<Span>),
}

/// The remedies of one problem. The browser module serves no editor, so it keeps none and carries no code for them.
/// They are a boxed slice to keep `Problem` small.
#[derive(Clone, Default)]
pub struct Remedies(#[cfg(not(target_arch = "wasm32"))] Box<[Remedy]>);

#[cfg(not(target_arch = "wasm32"))]
impl Remedies {
    pub fn add(&mut self, remedy: impl FnOnce() -> Remedy) {
        self.0 = std::mem::take(&mut self.0).into_iter().chain([remedy()]).collect();
    }

    pub fn iter(&self) -> impl Iterator<Item = &Remedy> {
        self.0.iter()
    }

    pub fn forget_spellings(&mut self) {
        self.0 = std::mem::take(&mut self.0).into_iter().filter(|it| !matches!(it, Remedy::Respell(_))).collect();
    }
}

#[cfg(target_arch = "wasm32")]
impl Remedies {
    pub fn add(&mut self, _: impl FnOnce() -> Remedy) {}

    pub fn forget_spellings(&mut self) {}
}

/// They are no part of what a public `Diagnostic` shows, or is compared by.
impl fmt::Debug for Remedies {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("..")
    }
}

impl PartialEq for Remedies {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Remedies {}
