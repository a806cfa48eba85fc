//! Phase 1: text to a tree that keeps spans and comments. The evaluator, formatter and language server share it.

mod arenas;
mod collections;
mod declarations;
mod decorators;
mod docs;
mod dump;
mod expressions;
pub mod format;
mod items;
pub mod keywords;
pub mod layout_slips;
mod lexer;
mod literals;
mod lookahead;
mod macros;
mod masking;
mod modules;
mod parser;
mod public_lines;
mod queries;
mod tree;
mod types;

pub use declarations::TYPE_NAMES;
pub use decorators::{BuiltInDecorator, Decorated, Takes};
pub use lexer::{Token, next_token};
pub use literals::{ESCAPE_IN_HEREDOC, ESCAPE_IN_STRING};
pub use masking::{count_marks, hide_in_broken_text, overflow_of};
use parser::Parser;
pub use tree::*;
pub use types::{Record, SizedNumber, Type, TypeKind};

use crate::base::diagnostic::Problem;
use crate::base::source::{SourceFile, Sources};
use crate::base::text::Texts;
use crate::base::watchdog::Watchdog;

/// Where the parser puts what it reads.
pub(crate) struct Sink<'a> {
    pub tree: &'a mut Tree,
    pub texts: &'a mut Texts,
    pub problems: &'a mut Vec<Problem>,
}

impl<'a> Sink<'a> {
    fn parser(self, file: &'a SourceFile) -> Parser<'a> {
        Parser::new(&file.text, file.base as usize, self.tree, self.texts, self.problems)
    }

    /// Reads a whole file. Items with faults are left out.
    pub fn file(self, file: &'a SourceFile) -> Body {
        self.parser(file).file()
    }

    /// As [`Self::file`], taking what the tree needs from `room`. The reading ends with no room left if
    /// that runs out, or if the watchdog fires.
    pub fn file_within(self, file: &'a SourceFile, room: &mut u64, watchdog: Watchdog) -> Body {
        /// About what a token takes in the tree.
        const TOKEN_BYTES: u64 = 32;
        let mut parser = self.parser(file);
        parser.watchdog = watchdog;
        parser.tokens_left = usize::try_from(*room / TOKEN_BYTES).unwrap_or(usize::MAX);
        let body = parser.file();
        *room = parser.tokens_left as u64 * TOKEN_BYTES;
        body
    }

    /// Reads a text that is one expression.
    pub fn expression(self, file: &'a SourceFile) -> Option<ExprId> {
        let mut parser = self.parser(file);
        let expression = parser.expression().ok()?;
        parser.expect(Token::End, "the end of the expression").ok()?;
        Some(expression)
    }

    /// Reads a text that is the inside of `query(…)`.
    pub fn pipeline(self, file: &'a SourceFile) -> Option<ExprId> {
        let mut parser = self.parser(file);
        let kind = parser.pipeline().ok()?;
        parser.expect(Token::End, "`|` or the end of the query").ok()?;
        Some(parser.add_expr(kind, parser.span_from(0)))
    }
}

/// One file's syntax on its own, for tools. Its spans are offsets into its text.
#[derive(Debug)]
pub struct Syntax {
    pub sources: Sources,
    pub tree: Tree,
    pub texts: Texts,
    pub body: Body,
    pub problems: Vec<Problem>,
}

impl Syntax {
    /// Parses `text`, which has been through [`normalize`](crate::base::source::normalize).
    pub fn parse(name: &str, text: String) -> Self {
        let (mut sources, mut tree, mut texts, mut problems) = <(Sources, Tree, Texts, Vec<Problem>)>::default();
        let file = sources.add(name.to_owned(), text);
        let body = Sink { tree: &mut tree, texts: &mut texts, problems: &mut problems }.file(file);
        Self { sources, tree, texts, body, problems }
    }

    pub fn text(&self) -> &str {
        &self.sources.files()[0].text
    }
}
