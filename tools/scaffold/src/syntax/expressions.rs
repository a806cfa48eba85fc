//! Expressions and paths.

use super::lexer::{BRACE_HELP, Token};
use super::parser::{Parsed, Parser};
use super::tree::Operator::{self, *};
use super::tree::{Expr, ExprKind, PathExpr};
use crate::fault::Fault;

/// From loosest to tightest.
const PRECEDENCE: [&[Operator]; 5] = [
    &[Or],
    &[And],
    &[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual],
    &[Add, Subtract],
    &[Multiply, Divide],
];

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.chain(0)
    }

    fn chain(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.operand() };
        let start = self.span();
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator.symbol())) {
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expr { kind: ExprKind::Chain(first.into(), rest), span: self.since(start) }
        })
    }

    /// An expression without a binary operator outside brackets.
    pub fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.token() {
            Token::OpenQuote => return self.string(),
            Token::Number => ExprKind::Int(self.int()?),
            _ if self.eat("true") => ExprKind::Bool(true),
            _ if self.eat("false") => ExprKind::Bool(false),
            _ if self.eat("not") => ExprKind::Not(self.nested(Self::operand)?.into()),
            _ if self.eat("(") => {
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                inner.kind
            }
            _ if self.is_at_name() => {
                let name = self.name()?;
                if self.eat("(") {
                    ExprKind::Call(name, self.nested(Self::arguments)?)
                } else {
                    ExprKind::Name(name.text)
                }
            }
            _ => {
                let help = self.sees(0, "-").then(|| "there is no unary minus; write `0 - n`".to_owned());
                return Err(self.expected("an expression").maybe_help(help));
            }
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn int(&mut self) -> Parsed<i64> {
        if !self.text().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number"));
        }
        let number =
            self.text().parse().map_err(|_| Fault::Number.at(self.span(), "this does not fit a 64-bit int"))?;
        self.advance();
        Ok(number)
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        Ok(arguments)
    }

    pub fn string(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.token() != Token::OpenQuote {
            return Err(self.expected("a string"));
        }
        self.advance();
        let mut parts = Vec::new();
        while self.token() != Token::CloseQuote {
            parts.push(match self.token() {
                Token::Text => Expr { kind: ExprKind::Text(self.text().into()), span: self.span() },
                _ => self.nested(Self::interpolated)?,
            });
            self.advance();
        }
        self.advance();
        let kind = match &parts[..] {
            [] => ExprKind::Text(String::new()),
            [Expr { kind: ExprKind::Text(_), .. }] => parts.remove(0).kind,
            _ => ExprKind::Interpolation(parts),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    /// From a `{` up to its `}`.
    fn interpolated(&mut self) -> Parsed<Expr> {
        self.advance();
        match self.expression() {
            Ok(inner) if self.token() == Token::CloseBrace => Ok(inner),
            Ok(_) => Err(self.expected("`}`").help(BRACE_HELP)),
            Err(problem) if problem.help.is_none() && !self.is_abandoned => Err(problem.help(BRACE_HELP)),
            Err(problem) => Err(problem),
        }
    }

    pub fn path(&mut self) -> Parsed<PathExpr> {
        let start = self.span();
        let mut segments = Vec::new();
        while segments.is_empty() || self.eat("/") {
            segments.push(match self.token() {
                Token::OpenQuote => self.string()?,
                _ if self.is_at_name() => {
                    self.name().map(|name| Expr { kind: ExprKind::Name(name.text), span: name.span })?
                }
                _ => return Err(self.expected("a path: quoted text or a name")),
            });
        }
        Ok(PathExpr { segments, span: self.since(start) })
    }
}
