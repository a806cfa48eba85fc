//! The grammar of `query(…)` and `ref(…)`.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{ExprId, ExprKind, Name, Operator, Query, QueryId, QueryStep, Segment, Subject, Test};

impl Parser<'_> {
    #[inline(never)]
    pub fn reference(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        self.advance();
        self.open(Token::OpenParen, "`(`")?;
        let kind_end = if self.token == Token::Quote { self.skip_string(self.end) } else { self.end };
        let has_id = self.byte(kind_end) == b'#' && self.token_at(kind_end).0 == Token::Hash;
        let kind = if matches!(self.token, Token::Name | Token::Quote) && has_id {
            let segments = self.begin_run::<Segment>();
            self.nested(|parser| parser.segment(false))?;
            ExprKind::RefKind(self.end_run(segments))
        } else {
            ExprKind::Ref(self.nested(Self::expression)?)
        };
        self.close(Token::CloseParen, "`)`")?;
        Ok(self.add_expr(kind, self.span_from(start)))
    }

    #[inline(never)]
    pub fn query_call(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        self.advance();
        self.open(Token::OpenParen, "`(`")?;
        let kind = self.nested(|parser| parser.framed(Self::pipeline))?;
        self.close(Token::CloseParen, "`|` or `)`")?;
        Ok(self.add_expr(kind, self.span_from(start)))
    }

    /// `selector | step | …`
    pub fn pipeline(&mut self) -> Parsed<ExprKind> {
        let start = self.start;
        let segments = self.begin_run::<Segment>();
        if self.token == Token::Dot && self.peek() != Token::Name {
            self.advance();
        } else {
            loop {
                let deep = self.eat(Token::DotDot);
                self.segment(deep)?;
                if !self.eat(Token::Dot) && self.token != Token::DotDot {
                    break;
                }
            }
        }
        let (path, path_span) = (self.end_run(segments), self.span_from(start));
        let mut steps = Vec::new();
        while self.eat(Token::Pipe) {
            steps.push(self.step()?);
        }
        self.tree.queries.push(Query { path, path_span, steps });
        Ok(ExprKind::Query(QueryId(self.tree.queries.len() as u32 - 1)))
    }

    #[inline(never)]
    fn segment(&mut self, deep: bool) -> Parsed<()> {
        let kind =
            if self.eat(Token::Star) { None } else { Some(self.any_name("a block kind, `*`, `..kind` or `.`")?) };
        let id = match self.token {
            Token::Hash => Some(self.id()?),
            Token::Dot if self.peek() == Token::Quote => {
                self.advance();
                let string = self.string()?;
                Some(self.quoted_id(string))
            }
            _ => None,
        };
        self.push(Segment { kind, id, deep });
        Ok(())
    }

    fn step(&mut self) -> Parsed<QueryStep> {
        let start = self.start;
        let negated = self.eat(Token::Bang);
        if negated || self.at_word("has") {
            self.expect_word("has")?;
            self.open(Token::OpenParen, "`(`")?;
            let subject = self.subject()?;
            self.close(Token::CloseParen, "`)`")?;
            return Ok(QueryStep { subject, test: Test::Has(!negated), span: self.span_from(start) });
        }
        let subject = self.subject()?;
        let comparisons = Operator::Equal.precedence()..=Operator::Less.precedence();
        let test = match self.operator().filter(|operator| comparisons.contains(&operator.precedence())) {
            Some(operator) => {
                self.advance();
                Test::Compare(operator, self.expression()?)
            }
            None => Test::Bare,
        };
        Ok(QueryStep { subject, test, span: self.span_from(start) })
    }

    #[inline(never)]
    fn subject(&mut self) -> Parsed<Subject> {
        if self.eat(Token::At) {
            let name = self.word("a decorator's name")?;
            let argument = if self.eat(Token::Dot) { Some(self.word("an argument's name")?) } else { None };
            return Ok(Subject::Decorator(name, argument));
        }
        if self.token != Token::Dot {
            return Err(self.unexpected("a step: `.field`, `@decorator.argument` or `has(…)`"));
        }
        let names = self.begin_run::<Name>();
        while self.eat(Token::Dot) {
            let name =
                if self.token == Token::Quote { self.quoted_name("a field name")? } else { self.word("a field name")? };
            self.push(name);
        }
        Ok(Subject::Path(self.end_run(names)))
    }
}
