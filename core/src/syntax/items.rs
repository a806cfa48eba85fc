//! The grammar of bodies and their everyday items: attributes, lets, blocks, control flow and decorators.

use super::lexer::Token;
use super::masking::means_sensitive;
use super::parser::{Parsed, Parser};
use super::tree::{
    BlockDecl, BlockDeclId, Body, Decorator, ExprId, ExprKind, For, If, Import, Item, ItemKind, LetForm, Name, Seq,
};
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::syntax::{BuiltInDecorator, Expr};

impl Parser<'_> {
    pub fn file(&mut self) -> Body {
        Body { items: self.items(true), span: self.span_of(0, self.text.len()) }
    }

    /// `{ items }`
    pub fn body(&mut self) -> Parsed<Body> {
        let start = self.start;
        self.open(Token::OpenBrace, "`{`")?;
        let items = self.nested(|parser| Ok(parser.items(false)))?;
        self.close_body(start);
        Ok(Body { items, span: self.span_from(start) })
    }

    /// Consumes the `}` of the body opened at `start`. A body left open is kept, for editors.
    pub fn close_body(&mut self, start: usize) {
        self.open_brackets.pop();
        if !self.eat(Token::CloseBrace) {
            self.unclosed_body(start);
        }
    }

    #[cold]
    fn unclosed_body(&mut self, start: usize) {
        // An unclosed heredoc or comment took the brace with it.
        if self.problems.last().is_none_or(|last| last.cause != Some(Cause::UnclosedText)) {
            let problem =
                Problem::new(Code::E002, self.span_from(self.previous_end), "expected `}`, found the end of the text");
            self.report(problem.related(self.span_of(start, start + 1), "this `{` is still open"));
        }
    }

    fn items(&mut self, is_file: bool) -> Seq<Item> {
        let items = self.begin_run::<Item>();
        while self.token != Token::End && (is_file || self.token != Token::CloseBrace) {
            let (start, brackets) = (self.start, self.open_brackets.len());
            let decorators = self.begin_run::<Decorator>();
            if self.decorated_item(items).is_err() {
                self.drain::<Decorator>(decorators);
                self.recover(brackets, start);
                self.tree.broken_items.push(self.span_from(start));
            }
        }
        self.end_run(items)
    }

    #[inline(always)]
    fn decorated_item(&mut self, siblings: usize) -> Parsed<()> {
        let decorators = self.begin_run::<Decorator>();
        if self.token == Token::At {
            self.leading_decorators()?;
            if matches!(self.token, Token::CloseBrace | Token::End) {
                return self.decorate_previous_item(siblings, decorators);
            }
        }
        let start = self.start;
        if self.token != Token::Name {
            let kind = self.item_without_word()?;
            return self.end_any_item(kind, start, decorators);
        }
        let word = self.slice();
        if word == "query" && self.at_query_with_body() {
            let kind = self.query_override()?;
            return self.end_any_item(kind, start, decorators);
        }
        let name = self.name("an item")?;
        if self.token == Token::Assign || (self.token == Token::Colon && !self.at_symbol_argument()) {
            self.advance();
            let value = self.expression()?;
            return self.end_item(ItemKind::Attribute { name, value }, start, decorators);
        }
        let kind = self.item_after(word, name)?;
        self.end_any_item(kind, start, decorators)
    }

    #[inline(never)]
    fn end_any_item(&mut self, kind: ItemKind, start: usize, decorators: usize) -> Parsed<()> {
        self.end_item(kind, start, decorators)
    }

    /// Takes what may follow an item, and adds it. Inlined for attributes, which then need no copies on the stack.
    #[inline(always)]
    fn end_item(&mut self, kind: ItemKind, start: usize, decorators: usize) -> Parsed<()> {
        let span = self.span_from(start);
        if self.token == Token::At && self.takes_trailing_decorators(&kind) {
            self.trailing_decorators()?;
        }
        self.eat(Token::Comma);
        let decorators =
            if self.begin_run::<Decorator>() == decorators { Seq::EMPTY } else { self.end_run(decorators) };
        if matches!(kind, ItemKind::Block(block) if self.tree[block].query.is_some()) {
            self.expect_override(decorators, span);
        }
        self.push(Item { kind, span, decorators });
        Ok(())
    }

    #[inline(always)]
    fn takes_trailing_decorators(&self, kind: &ItemKind) -> bool {
        match kind {
            ItemKind::Attribute { .. } | ItemKind::Let { .. } => true,
            ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_) => true,
            ItemKind::Table(table) => table.value.is_some(),
            ItemKind::Block(block) => self.tree[*block].text.is_some(),
            _ => false,
        }
    }

    #[inline(never)]
    fn decorate_previous_item(&mut self, siblings: usize, decorators: usize) -> Parsed<()> {
        let earlier = self.open_run::<Item>(siblings).last().map(|item| item.decorators);
        let joined = self.join_decorators(earlier, decorators)?;
        if let Some(previous) = self.open_run::<Item>(siblings).last_mut() {
            previous.decorators = joined;
        }
        Ok(())
    }

    /// The `earlier` decorators of the previous item, if there is one, and then the open run at `mark`.
    pub fn join_decorators(&mut self, earlier: Option<Seq<Decorator>>, mark: usize) -> Parsed<Seq<Decorator>> {
        let later: Seq<Decorator> = self.end_run(mark);
        let Some(earlier) = earlier else {
            return Err(self.fail(Code::E001, self.tree[later][0].span, "this decorator has no item to belong to"));
        };
        // Moving the earlier ones leaves stale copies; tools that scan the arena see the same decorator twice.
        let joined = [&self.tree[earlier], &self.tree[later]].concat();
        self.tree.decorators.truncate(later.start as usize);
        self.tree.decorators.extend_from_slice(&joined);
        Ok(Seq::new(later.start as usize, joined.len()))
    }

    pub fn leading_decorators(&mut self) -> Parsed<()> {
        while self.token == Token::At {
            self.decorator()?;
        }
        Ok(())
    }

    pub fn trailing_decorators(&mut self) -> Parsed<()> {
        while self.token == Token::At && !self.starts_line() {
            self.decorator()?;
        }
        Ok(())
    }

    #[inline(never)]
    pub fn decorator(&mut self) -> Parsed<()> {
        let start = self.start;
        self.advance();
        let built_in = BuiltInDecorator::named(self.slice());
        let is_mark =
            built_in.map_or_else(|| means_sensitive(self.slice()), |known| known == BuiltInDecorator::Sensitive);
        let name = self.word("a decorator's name after `@`")?;
        let name = self.qualified(name);
        let (built_in, is_mark) = if self.texts[name.sym].contains('.') { (None, false) } else { (built_in, is_mark) };
        let args = if self.token == Token::OpenParen { self.arguments()? } else { Seq::EMPTY };
        let example = if built_in == Some(BuiltInDecorator::Example) && self.token == Token::OpenBrace {
            Some(self.framed(Self::body)?)
        } else {
            None
        };
        self.push(Decorator { name, built_in, is_mark, args, example, span: self.span_from(start) });
        Ok(())
    }

    /// An item that starts with `word` and is no attribute.
    fn item_after(&mut self, word: &str, name: Name) -> Parsed<ItemKind> {
        match (word, self.token) {
            ("let", Token::Name) => self.binding(LetForm::Plain),
            ("export", Token::Name) if self.at_word("let") && self.peek() == Token::Name => {
                self.advance();
                self.binding(LetForm::Export)
            }
            ("export", Token::Name) if self.peek() != Token::OpenBrace => self.name("a name").map(ItemKind::Export),
            ("partial", Token::Name) => self.partial(),
            // Without an ID after it, the string is the ID of a block of the kind `partial`.
            ("partial", Token::Quote) if self.at_quoted_kind_with_id() => {
                let kind = self.quoted_name("a block kind")?;
                self.block(kind, true)
            }
            ("import", Token::Quote | Token::Question | Token::Less) => self.import(),
            ("for", Token::Name) if self.peek() != Token::OpenBrace => self.for_loop(Self::body).map(ItemKind::For),
            ("if", token) if token != Token::OpenBrace => self.conditional(Self::body).map(ItemKind::If),
            ("else", Token::OpenBrace | Token::Name) if self.token == Token::OpenBrace || self.at_word("if") => {
                Err(self.fail(Code::E002, name.span, "this `else` does not follow an `if`"))
            }
            ("macro", Token::At) => self.macro_definition(),
            ("macro", Token::Name) if self.peek() == Token::OpenParen => self.macro_definition(),
            ("declare", Token::Name) if self.peek() == Token::OpenParen => self.declare(),
            ("table", Token::Name | Token::Hash | Token::Quote) => self.table(false),
            ("schema", Token::Quote) => self.schema(false).map(ItemKind::Schema),
            ("decorator_schema", Token::Quote) => self.schema(true).map(ItemKind::DecoratorSchema),
            ("symbol_set", Token::Name | Token::Quote) => self.symbol_set(),
            ("validation", Token::Quote) => self.validation(),
            ("remove", Token::OpenBracket) if self.at_removal() => Ok(ItemKind::Remove(self.targets()?.into())),
            (_, Token::OpenParen) => Ok(ItemKind::Call { name, args: self.arguments()? }),
            (_, Token::Dot) if !self.follows_space() => self.qualified_call(name),
            _ => self.block(name, false),
        }
    }

    /// Whether this is the name in `"max-age" = 1`.
    fn at_quoted_name(&self) -> bool {
        let (next, _, end) =
            if self.token == Token::Quote { self.token_at(self.skip_string(self.end)) } else { return false };
        next == Token::Assign || (next == Token::Colon && !self.byte(end).is_ascii_alphabetic())
    }

    /// An attribute whose name is in quotes, a block whose kind is, or a spread.
    #[inline(never)]
    fn item_without_word(&mut self) -> Parsed<ItemKind> {
        if self.at_quoted_name() {
            let name = self.string()?;
            self.advance();
            let value = self.expression()?;
            let Expr { kind: ExprKind::Str(text), span } = self.tree[name] else {
                return Ok(ItemKind::ComputedAttribute { name, value });
            };
            return Ok(ItemKind::Attribute { name: Name { sym: self.texts.intern_str(text), span }, value });
        } else if self.eat(Token::Ellipsis) {
            return self.expression().map(ItemKind::Spread);
        } else if !self.at_quoted_kind() {
            return Err(self.unexpected("an attribute, a block or another item"));
        }
        let kind = self.quoted_name("a block kind")?;
        self.block(kind, false)
    }

    /// Whether this is a string with the rest of a block's header after it on its line.
    fn at_quoted_kind(&self) -> bool {
        let end = if self.token == Token::Quote { self.skip_string(self.end) } else { return false };
        let (next, start, _) = self.token_at(end);
        let ends_item = matches!(next, Token::End | Token::Comma | Token::CloseBrace | Token::CloseBracket);
        next == Token::OpenBrace || !(ends_item || self.text[end..start].contains('\n'))
    }

    fn at_quoted_kind_with_id(&self) -> bool {
        let (next, start, end) = self.token_at(self.skip_string(self.end));
        let is_word = next == Token::Name && !matches!(&self.text[start..end], "true" | "false" | "null");
        (is_word || next == Token::Interpolation) && self.at_quoted_kind()
    }

    /// Whether this `:` starts the first argument of a block, as in `mode :fast {`, and not an attribute's value.
    fn at_symbol_argument(&self) -> bool {
        if !self.follows_space() || !self.at_symbol() {
            return false;
        }
        let after = self.token_at(self.token_at(self.end).2).0;
        matches!(after, Token::OpenBrace | Token::Quote | Token::Int | Token::Float | Token::Colon)
    }

    #[inline(never)]
    fn binding(&mut self, form: LetForm) -> Parsed<ItemKind> {
        let name = self.name("a name")?;
        if self.token == Token::Colon {
            return self.typed_binding(name, form);
        }
        self.expect(Token::Assign, "`=`")?;
        Ok(ItemKind::Let { name, value: self.expression()?, form })
    }

    #[inline(never)]
    fn typed_binding(&mut self, name: Name, form: LetForm) -> Parsed<ItemKind> {
        if form == LetForm::Partial {
            let help = "give the type to a plain `let` that reads this one";
            return Err(self.fail_with_help(Code::E001, self.span(), "a `partial let` cannot have a type", help));
        }
        self.advance();
        if !matches!(self.token, Token::Name | Token::OpenBrace) {
            return Err(self.unexpected("a type, or `=` in place of the `:`"));
        }
        let ty = self.ty(name)?;
        self.trailing_decorators()?;
        let value = match self.eat(Token::Assign) {
            true => self.expression()?,
            false => self.add_expr(ExprKind::Required, name.span.to(ty.span)),
        };
        self.tree.let_types.push((value, ty));
        Ok(ItemKind::Let { name, value, form })
    }

    #[inline(never)]
    fn partial(&mut self) -> Parsed<ItemKind> {
        let word = self.slice();
        let kind = self.name("a block kind")?;
        match (word, self.token) {
            ("let", Token::Name) => self.binding(LetForm::Partial),
            ("table", Token::Name | Token::Hash | Token::Quote) => self.table(true),
            _ => self.block(kind, true),
        }
    }

    #[inline(never)]
    fn import(&mut self) -> Parsed<ItemKind> {
        let optional = self.eat(Token::Question);
        let library = self.token == Token::Less;
        let path = if library {
            let rest = &self.text[self.end..];
            let Some(length) = rest.find(['>', '\n']).filter(|&at| at > 0 && rest.as_bytes()[at] == b'>') else {
                return Err(self.fail(Code::E001, self.span(), "a library is written `<name.wcl>`"));
            };
            let name = Name {
                sym: self.texts.names.intern(&rest[..length]),
                span: self.span_of(self.start, self.end + length + 1),
            };
            self.resume_at(self.end + length + 1);
            name
        } else {
            self.quoted_name("a path in quotes, or `<library.wcl>`")?
        };
        let alias = self.alias(optional)?;
        let import = Import { path: self.texts[path.sym].to_owned(), path_span: path.span, optional, library, alias };
        Ok(ItemKind::Import(Box::new(import)))
    }

    /// What follows `for`, with a body of items or of a comprehension's pieces.
    #[inline(never)]
    pub fn for_loop<B>(&mut self, body: impl Fn(&mut Self) -> Parsed<B>) -> Parsed<Box<For<B>>> {
        let item = self.name("the loop variable")?;
        let index = if self.eat(Token::Comma) { Some(self.name("the index variable")?) } else { None };
        self.reject_repeats([item].into_iter().chain(index).collect(), "loop variable");
        self.expect_word("in")?;
        let list = self.expression()?;
        Ok(Box::new(For { item, index, list, body: body(self)? }))
    }

    /// What follows `if`, with bodies of items or of a comprehension's pieces.
    #[inline(never)]
    pub fn conditional<B>(&mut self, body: impl Fn(&mut Self) -> Parsed<B>) -> Parsed<Box<If<B>>> {
        let mut conditional = Box::new(If { branches: Vec::new(), otherwise: None });
        loop {
            let condition = self.expression()?;
            conditional.branches.push((condition, body(self)?));
            if !self.at_word("else") || matches!(self.peek(), Token::Assign | Token::Colon) {
                break;
            }
            self.advance();
            if !self.at_word("if") {
                conditional.otherwise = Some(body(self)?);
                break;
            }
            self.advance();
        }
        Ok(conditional)
    }

    fn at_block_argument(&self) -> bool {
        match self.token {
            Token::Quote if self.starts_line() && self.at_quoted_name() => false,
            Token::Int | Token::Float | Token::Quote | Token::Heredoc | Token::OpenBracket | Token::Hash => true,
            Token::Minus => self.byte(self.end).is_ascii_digit(),
            Token::Name => matches!(self.slice(), "true" | "false" | "null"),
            _ => self.at_symbol(),
        }
    }

    /// Whether this `[` after `remove` is all of the item. If more of a header follows, `remove` is a block's kind.
    #[inline(never)]
    fn at_removal(&mut self) -> bool {
        let Some((Token::CloseBracket, _, end)) = self.outer_tokens(self.end).last() else { return true };
        let (position, comments) = (self.previous_end, self.tree.comments.len());
        self.resume_at(end);
        let is_header = self.at_block_argument() || self.at_decorated_brace();
        self.tree.comments.truncate(comments);
        self.resume_at(position);
        !is_header
    }

    fn block(&mut self, kind: Name, partial: bool) -> Parsed<ItemKind> {
        let mut block = self.block_header(kind, partial)?;
        if block.text.is_none() {
            block.body = self.body()?;
        }
        self.tree.blocks.push(block);
        Ok(ItemKind::Block(BlockDeclId(self.tree.blocks.len() as u32 - 1)))
    }

    /// All of a block up to its `{`; or all of a text block.
    #[inline(never)]
    fn block_header(&mut self, kind: Name, partial: bool) -> Parsed<BlockDecl> {
        let has_id = match self.token {
            Token::Name => !self.at_block_argument() && !self.at_next_attribute(),
            token => matches!(token, Token::Hash | Token::Interpolation),
        };
        let mut id = if has_id { Some(self.id()?) } else { None };
        let mark = self.begin_run::<ExprId>();
        while self.at_block_argument() {
            let start = self.start;
            let argument = if self.eat(Token::Minus) { self.number(start)? } else { self.primary()? };
            self.push(argument);
        }
        let mut args: Seq<ExprId> = self.end_run(mark);
        let body = Body { items: Seq::EMPTY, span: self.span_from(self.previous_end) };
        let is_string =
            |parser: &Self, arg: &ExprId| matches!(parser.tree[*arg].kind, ExprKind::Str(_) | ExprKind::Template(_));
        let mut text = None;
        if !self.at_decorated_brace() {
            text = self.tree[args].last().filter(|last| is_string(self, last)).copied();
            // `name "value"` beside other text on its line is more likely a missing `=` or `{`.
            if text.is_none() && has_id && self.token == Token::Name && !self.starts_line() {
                let help = "a block has one ID; put any further words in double quotes";
                return Err(self.fail_with_help(Code::E002, self.span(), "expected `{`, found another word", help));
            } else if text.is_none() || (self.token == Token::Name && !self.starts_line()) {
                return Err(self.unexpected(if has_id || !args.is_empty() {
                    "`{`, or `=` after the name"
                } else {
                    "`=` or `{`"
                }));
            }
            args.len -= 1;
        } else {
            self.leading_decorators()?;
        }
        if let (None, &[only]) = (id, &self.tree[args])
            && is_string(self, &only)
        {
            id = Some(self.quoted_id(only));
            args = Seq::EMPTY;
        }
        Ok(BlockDecl { kind, id, args, body, text, partial, query: None })
    }

    /// Whether this name starts an attribute on a new line, so that it cannot be the ID of the word before it.
    fn at_next_attribute(&self) -> bool {
        self.starts_line() && self.peek() == Token::Assign
    }

    /// Whether a `{` comes next, after any decorators.
    pub fn at_decorated_brace(&self) -> bool {
        let (mut token, mut end) = (self.token, self.end);
        while token == Token::At {
            let (_, name_start, name_end) = self.token_at(end);
            (token, _, end) = self.token_at(name_end);
            while token == Token::Dot {
                (token, _, end) = self.token_at(self.token_at(end).2);
            }
            let is_example =
                token == Token::OpenBrace && &self.text[name_start..name_end] == BuiltInDecorator::Example.name();
            let mut depth = usize::from(token == Token::OpenParen || is_example);
            while depth > 0 && token != Token::End {
                (token, _, end) = self.token_at(end);
                match token {
                    Token::Quote => end = self.skip_string(end),
                    Token::OpenParen | Token::OpenBrace | Token::Interpolation => depth += 1,
                    Token::CloseParen | Token::CloseBrace if depth == 1 => {
                        (token, _, end) = self.token_at(end);
                        break;
                    }
                    Token::CloseParen | Token::CloseBrace => depth -= 1,
                    _ => {}
                }
            }
        }
        // With no end in sight, reading on as a block reports the fault where it is.
        token == Token::OpenBrace || (token == Token::End && self.token == Token::At && self.starts_line())
    }
}
