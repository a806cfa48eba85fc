//! The grammar of expressions.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Arg, Arm, ExprId, ExprKind, IdValue, Local, Name, Operand, Operator, Seq, Suffix, SuffixKind};
use crate::base::diagnostic::Code;
use crate::syntax::Param;

const RUNS_ON: &str =
    "a line break does not end an expression; before a line that starts with `[`, `(` or `-`, put a comma";

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<ExprId> {
        let first = self.binary(1)?;
        if self.token == Token::Question { self.ternary(first) } else { Ok(first) }
    }

    #[inline(never)]
    fn ternary(&mut self, first: ExprId) -> Parsed<ExprId> {
        let arms = self.begin_run::<Arm>();
        let mut last = first;
        while self.eat(Token::Question) {
            let value = self.nested(Self::expression)?;
            self.expect(Token::Colon, "`:` and the other value")?;
            self.push(Arm { condition: last, value });
            last = self.binary(1)?;
        }
        let kind = ExprKind::Ternary(self.end_run(arms), last);
        Ok(self.add_expr(kind, self.tree[first].span.to(self.tree[last].span)))
    }

    pub fn operator(&self) -> Option<Operator> {
        Some(match self.token {
            // At the end of a table's row, `||` is an empty last cell.
            Token::Or if self.open_brackets.last() == Some(&Token::Pipe) && self.ends_row() => return None,
            Token::Coalesce => Operator::Coalesce,
            Token::Or => Operator::Or,
            Token::And => Operator::And,
            Token::Equal => Operator::Equal,
            Token::NotEqual => Operator::NotEqual,
            Token::Less => Operator::Less,
            Token::Greater => Operator::Greater,
            Token::LessEqual => Operator::LessEqual,
            Token::GreaterEqual => Operator::GreaterEqual,
            Token::Matches => Operator::Matches,
            Token::Plus => Operator::Add,
            Token::Minus => Operator::Subtract,
            Token::Star => Operator::Multiply,
            Token::Slash => Operator::Divide,
            Token::Percent => Operator::Remainder,
            _ => return None,
        })
    }

    fn binary(&mut self, loosest: u8) -> Parsed<ExprId> {
        let left = self.unary()?;
        self.operators_after(left, loosest)
    }

    /// The rest of an expression whose first operand has been read.
    pub fn expression_after(&mut self, first: ExprId) -> Parsed<ExprId> {
        let first = self.postfix(first)?;
        let first = self.operators_after(first, 1)?;
        if self.token == Token::Question { self.ternary(first) } else { Ok(first) }
    }

    #[inline(always)]
    fn operators_after(&mut self, mut left: ExprId, loosest: u8) -> Parsed<ExprId> {
        while let Some(precedence) = self.operator().map(Operator::precedence).filter(|&found| found >= loosest) {
            let operands = self.begin_run::<Operand>();
            let mut span = self.tree[left].span;
            while let Some(operator) = self.operator().filter(|operator| operator.precedence() == precedence) {
                let operator_span = self.span();
                self.advance();
                let value = self.framed(|parser| parser.binary(precedence + 1))?;
                span = span.to(self.tree[value].span);
                self.push(Operand { operator, operator_span, value });
            }
            let kind = ExprKind::Binary(left, self.end_run(operands));
            left = self.add_expr(kind, span);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let base = match self.token {
            Token::Bang | Token::Minus => return self.prefixed(),
            _ => self.primary()?,
        };
        if matches!(self.token, Token::Dot | Token::OpenBracket | Token::OpenParen) {
            self.postfix(base)
        } else {
            Ok(base)
        }
    }

    #[inline(never)]
    fn prefixed(&mut self) -> Parsed<ExprId> {
        let (start, sign, span) = (self.start, self.token, self.span());
        self.advance();
        // A suffix binds tighter than the minus, so `-2.abs()` keeps them apart.
        let is_number = matches!(self.token, Token::Int | Token::Float) && !self.follows_space();
        if sign == Token::Minus && is_number && self.peek() != Token::Dot {
            return self.number(start);
        }
        let operand = self.nested_in_place(Self::unary)?;
        let kind = if sign == Token::Bang { ExprKind::Not(operand) } else { ExprKind::Negate(operand) };
        Ok(self.add_expr(kind, span.to(self.tree[operand].span)))
    }

    /// As [`Self::nested`], for a part that has no closing bracket and so ends where its parent does.
    fn nested_in_place(&mut self, parse: fn(&mut Self) -> Parsed<ExprId>) -> Parsed<ExprId> {
        let in_map_value = self.in_map_value;
        self.nested(|parser| {
            parser.in_map_value = in_map_value;
            parse(parser)
        })
    }

    #[inline(never)]
    fn postfix(&mut self, base: ExprId) -> Parsed<ExprId> {
        let suffixes = self.begin_run::<Suffix>();
        let mut whole = self.tree[base].span;
        loop {
            let start = self.start;
            let kind = match self.token {
                Token::Dot => {
                    self.advance();
                    let name = self.field_name()?;
                    match self.token {
                        Token::OpenParen => SuffixKind::Method(name, self.arguments()?),
                        _ => SuffixKind::Field(name),
                    }
                }
                Token::OpenParen => SuffixKind::Call(self.arguments()?),
                Token::OpenBracket => {
                    let may_be_key = self.in_map_value && self.follows_space();
                    let index = self.bracketed()?;
                    if may_be_key && matches!(self.token, Token::Assign | Token::Colon) {
                        self.next_key = Some((index, self.span_from(start)));
                        break;
                    }
                    SuffixKind::Index(index)
                }
                _ => break,
            };
            let span = self.span_from(start);
            whole = whole.to(span);
            self.push(Suffix { kind, span });
        }
        let suffixes = self.end_run(suffixes);
        Ok(if suffixes.is_empty() { base } else { self.add_expr(ExprKind::Postfix(base, suffixes), whole) })
    }

    pub fn bracketed(&mut self) -> Parsed<ExprId> {
        let starts_line = self.starts_line();
        self.open(Token::OpenBracket, "`[`")?;
        let inner = self.nested(Self::expression)?;
        if starts_line && self.token == Token::Comma {
            return Err(self.fail_with_help(Code::E002, self.span(), "expected `]`, found `,`", RUNS_ON));
        }
        self.close(Token::CloseBracket, "`]`")?;
        Ok(inner)
    }

    /// `(positional…, name = value…)`
    pub fn arguments(&mut self) -> Parsed<Seq<Arg>> {
        let args = self.begin_run::<Arg>();
        let mut has_named = false;
        self.open(Token::OpenParen, "`(`")?;
        self.separated(Token::CloseParen, |parser| {
            let mut name = None;
            if parser.token == Token::Name && parser.peek() == Token::Assign {
                name = Some(parser.take_name(parser.end));
                parser.advance();
                has_named = true;
            } else if has_named {
                return Err(parser.unexpected("`name = value`, as positional arguments come first"));
            }
            let value = parser.nested(Self::expression)?;
            parser.push(Arg { name, value });
            Ok(())
        })?;
        Ok(self.end_run(args))
    }

    pub fn primary(&mut self) -> Parsed<ExprId> {
        match self.token {
            Token::Int | Token::Float => self.number(self.start),
            Token::Quote => self.string(),
            Token::Name => self.word_expression(),
            Token::OpenBracket => self.list(),
            Token::OpenBrace => self.map(),
            Token::OpenParen if self.at_parameters() => self.lambda(),
            Token::OpenParen => self.parenthesized(),
            Token::Heredoc => self.heredoc(),
            Token::Colon if self.at_symbol() => {
                let name = self.symbol()?;
                Ok(self.add_expr(ExprKind::Symbol(name.sym), name.span))
            }
            Token::Hash => self.identifier(),
            _ => Err(self.unexpected("a value")),
        }
    }

    pub fn at_symbol(&self) -> bool {
        self.token == Token::Colon && (self.byte(self.end).is_ascii_alphabetic() || self.byte(self.end) == b'_')
    }

    pub fn symbol(&mut self) -> Parsed<Name> {
        if !self.at_symbol() {
            return Err(self.unexpected("a symbol, such as `:name`"));
        }
        let colon = self.span();
        self.advance();
        let name = self.word("a symbol's name")?;
        Ok(Name { sym: name.sym, span: colon.to(name.span) })
    }

    #[inline(never)]
    fn identifier(&mut self) -> Parsed<ExprId> {
        let id = self.id()?;
        match id.value {
            IdValue::Literal(name) => Ok(self.add_suspect(ExprKind::Identifier(name), id.span)),
            IdValue::Interpolated(_) => {
                let help = "look a computed ID up with `ref(\"…\")`";
                Err(self.fail_with_help(Code::E001, id.span, "an identifier value cannot use `${…}`", help))
            }
        }
    }

    fn word_expression(&mut self) -> Parsed<ExprId> {
        let end = self.hyphenated_end(self.end);
        let (start, previous_end, span) = (self.start, self.previous_end, self.span_of(self.start, end));
        let kind = match &self.text[start..end] {
            "true" => ExprKind::Bool(true),
            "false" => ExprKind::Bool(false),
            "null" => ExprKind::Null,
            "if" if self.at_if_expression() => return self.if_expression(),
            "ref" if self.peek() == Token::OpenParen => return self.reference(),
            "query" if self.peek() == Token::OpenParen => return self.query_call(),
            _ => ExprKind::Name(self.intern_word(end)),
        };
        self.resume_at(end);
        if self.token == Token::FatArrow {
            self.resume_at(previous_end);
            return self.lambda();
        }
        Ok(self.add_expr(kind, span))
    }

    /// Whether this `if` is the keyword: a condition follows, not an operator or the next item.
    pub fn at_if_expression(&self) -> bool {
        let (next, _, end) = self.token_at(self.end);
        match next {
            Token::Name => self.token_at(end).0 != Token::Assign,
            Token::Minus | Token::Colon => !self.byte(end).is_ascii_whitespace(),
            Token::Int | Token::Float | Token::Quote | Token::Bang | Token::Hash => true,
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => true,
            _ => false,
        }
    }

    #[inline(never)]
    fn if_expression(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        let arms = self.begin_run::<Arm>();
        while self.at_word("if") {
            self.advance();
            let condition = self.nested(Self::expression)?;
            let value = self.scoped(false)?;
            self.push(Arm { condition, value });
            self.expect_word("else")?;
        }
        let otherwise = self.scoped(false)?;
        let kind = ExprKind::If(self.end_run(arms), otherwise);
        Ok(self.add_expr(kind, self.span_from(start)))
    }

    /// `{ lets result }`. As a lambda's body, the braces may turn out to hold a map.
    #[inline(never)]
    fn scoped(&mut self, may_be_map: bool) -> Parsed<ExprId> {
        let start = self.start;
        self.open(Token::OpenBrace, "`{`")?;
        let locals = self.begin_run::<Local>();
        while self.at_local() {
            let local = self.local(false)?;
            self.push(local);
            self.eat(Token::Comma);
        }
        let locals = self.end_run(locals);
        if self.token == Token::CloseBrace && !locals.is_empty() {
            return Err(self.fail_with_help(
                Code::E002,
                self.span(),
                "expected a result after the lets, found `}`",
                RUNS_ON,
            ));
        }
        let result = self.nested(Self::expression)?;
        if may_be_map && locals.is_empty() && matches!(self.token, Token::Assign | Token::Colon) {
            self.next_key = Some((result, self.tree[result].span));
            return self.map_entries(start);
        }
        self.close(Token::CloseBrace, "`}`")?;
        Ok(self.add_expr(ExprKind::Scoped(locals, result), self.span_from(start)))
    }

    pub fn at_local(&self) -> bool {
        self.at_word("let") && self.peek() == Token::Name
    }

    /// A `let` inside an expression.
    pub fn local(&mut self, is_in_map: bool) -> Parsed<Local> {
        let start = self.start;
        self.advance();
        let name = self.name("a name")?;
        self.expect(Token::Assign, "`=`")?;
        let value = self.inner_expression(is_in_map)?;
        Ok(Local { name, value, span: self.span_from(start) })
    }

    /// An expression one level deeper. In a map, the next key may follow it without a comma.
    #[inline(always)]
    pub fn inner_expression(&mut self, is_in_map: bool) -> Parsed<ExprId> {
        self.nested(|parser| {
            parser.in_map_value = is_in_map;
            parser.expression()
        })
    }

    /// Whether this `(` opens a lambda's parameters.
    fn at_parameters(&self) -> bool {
        let mut offset = self.end;
        loop {
            match self.token_at(offset) {
                (Token::Name | Token::Comma, _, end) => offset = end,
                (Token::Colon | Token::Assign, ..) => return offset > self.end,
                (Token::CloseParen, _, end) => return self.token_at(end).0 == Token::FatArrow,
                _ => return false,
            }
        }
    }

    #[inline(never)]
    fn lambda(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let (names, signature) = self.lambda_parameters()?;
        self.expect(Token::FatArrow, "`=>`")?;
        let is_scoped = self.token == Token::OpenBrace && !self.at_map_body();
        let body = if is_scoped { self.scoped(true)? } else { self.nested_in_place(Self::expression)? };
        self.tree.signatures.extend(signature.map(|params| (body, params)));
        Ok(self.add_expr(ExprKind::Lambda(names, body), start.to(self.tree[body].span)))
    }

    /// Their names; and the parameters themselves, if any has a type or a default.
    #[inline(never)]
    fn lambda_parameters(&mut self) -> Parsed<(Seq<Name>, Option<Vec<Param>>)> {
        let params = match self.token {
            Token::OpenParen => self.parameters()?,
            _ => vec![Param { name: self.name("a parameter's name")?, ty: None, default: None }],
        };
        let names = Seq::new(self.tree.names.len(), params.len());
        self.tree.names.extend(params.iter().map(|param| param.name));
        Ok((names, params.iter().any(|param| param.ty.is_some() || param.default.is_some()).then_some(params)))
    }

    #[inline(never)]
    fn parenthesized(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        self.open(Token::OpenParen, "`(`")?;
        let inner = self.nested(Self::expression)?;
        self.close(Token::CloseParen, "`)`")?;
        Ok(self.add_expr(ExprKind::Paren(inner), self.span_from(start)))
    }

    /// Reports each name that repeats an earlier one.
    pub fn reject_repeats(&mut self, mut names: Vec<Name>, what: &str) {
        names.sort_unstable_by_key(|name| (name.sym, name.span));
        for pair in names.windows(2).filter(|pair| pair[0].sym == pair[1].sym) {
            let message = format!("the {what} `{}` is declared twice", &self.texts[pair[1].sym]);
            self.fail(Code::E001, pair[1].span, &message);
        }
    }
}
