//! The grammar of `import … as`, of names that lead into a module, and of `@override query(…)`.

use super::decorators::BuiltInDecorator;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::*;
use crate::base::diagnostic::Code;
use crate::base::source::Span;

impl Parser<'_> {
    /// The `as name` after an import's path. A block of the kind `as` has more after its ID.
    pub fn alias(&mut self, is_optional: bool) -> Parsed<Option<Name>> {
        let is_alias = self.at_word("as") && self.peek() == Token::Name;
        if !is_alias || self.starts_line() || self.token_at(self.token_at(self.end).2).0 == Token::OpenBrace {
            return Ok(None);
        } else if is_optional {
            let help = "a name must stand for something: write `import`";
            return Err(self.fail_with_help(Code::E001, self.span(), "an `import?` cannot have `as`", help));
        }
        self.advance();
        self.name("the module's name").map(Some)
    }

    /// `first`, and each `.word` directly after it, as one name.
    pub fn qualified(&mut self, first: Name) -> Name {
        if self.token != Token::Dot {
            return first;
        }
        let (mut text, mut span) = (self.texts[first.sym].to_owned(), first.span);
        while self.token == Token::Dot && !self.follows_space() {
            let (Token::Name, start, end) = self.token_at(self.end) else { break };
            if start != self.end {
                break;
            }
            text.push_str(&self.text[self.start..end]);
            span = span.to(self.span_of(start, end));
            self.resume_at(end);
        }
        Name { sym: self.texts.names.intern(&text), span }
    }

    /// `net.listener(80)`. Without the brackets, the dot is a mistake in an attribute or block.
    #[inline(never)]
    pub fn qualified_call(&mut self, first: Name) -> Parsed<ItemKind> {
        let (mut token, mut end) = (self.token, self.end);
        while let (Token::Dot, (Token::Name, _, word_end)) = (token, self.token_at(end)) {
            (token, _, end) = self.token_at(word_end);
        }
        if token != Token::OpenParen {
            return Err(self.unexpected("`=` or `{`"));
        }
        let name = self.qualified(first);
        Ok(ItemKind::Call { name, args: self.arguments()? })
    }

    /// Whether this `query` has brackets and then a body, and so calls no macro.
    #[inline(never)]
    pub fn at_query_with_body(&self) -> bool {
        let (Token::OpenParen, _, inside) = self.token_at(self.end) else { return false };
        self.outer_tokens(inside).last().is_some_and(|(_, _, end)| self.token_at(end).0 == Token::OpenBrace)
    }

    #[inline(never)]
    pub fn query_override(&mut self) -> Parsed<ItemKind> {
        let (word, query) = (self.span(), self.query_call()?);
        let ExprKind::Query(pipeline) = self.tree[query].kind else { unreachable!("the expression is a query") };
        let Some(&last) = self.tree[self.tree[pipeline].path].last() else {
            let help = "for an attribute at the top level, write `@override name = …`";
            return Err(self.fail_with_help(Code::E001, self.tree[query].span, "this query selects no blocks", help));
        };
        let kind = Name { sym: last.kind.map_or_else(|| self.texts.names.intern("*"), |kind| kind.sym), span: word };
        let body = self.body()?;
        let query = Some(query);
        self.tree.blocks.push(BlockDecl { kind, id: None, args: Seq::EMPTY, body, text: None, partial: false, query });
        Ok(ItemKind::Block(BlockDeclId(self.tree.blocks.len() as u32 - 1)))
    }

    #[cold]
    pub fn expect_override(&mut self, decorators: Seq<Decorator>, item: Span) {
        if !self.tree.has_decorator(decorators, BuiltInDecorator::Override) {
            let (word, help) =
                (Span { end: item.start + 5, ..item }, "to amend what it finds, put `@override` before it");
            self.fail_with_help(Code::E001, word, "a query with a body needs `@override`", help);
        }
    }
}
