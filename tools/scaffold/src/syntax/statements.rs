//! Statements and blocks.

use wcl::__private::tools::{Problem, Span, did_you_mean};

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Ask, Content, Expr, ExprKind, Name, Source, Statement, StatementKind};
use crate::fault::Fault;
use crate::value::Type;

/// Each statement's first word, and its form as a help line shows it.
const FORMS: [(&str, &str); 9] = [
    ("ask", "NAME \"prompt\" TYPE [options V…] [default EXPR] [when COND]"),
    ("let", "NAME = EXPR"),
    ("mkdir", "PATH [from SOURCE] [verbatim] [mode OCTAL] [when COND] [as NAME]"),
    ("file", "PATH [append] (content EXPR | from SOURCE [verbatim]) [mode OCTAL] [when COND] [as NAME]"),
    ("copy", "SOURCE into PATH [verbatim] [when COND]"),
    ("repeat", "COUNT as NAME [when COND]"),
    ("if", "COND"),
    ("include", "NAME [when COND]"),
    ("run", "EXPR [in PATH] [timeout SECONDS] [when COND]"),
];

impl Parser<'_> {
    /// The statements up to the `end` of the block that `opener` starts, or up to the end of the file.
    pub fn block(&mut self, opener: Option<Span>) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.is_abandoned {
            match (self.token(), opener) {
                (Token::LineEnd, _) => self.advance(),
                (Token::FileEnd, _) => {
                    self.problems.extend(opener.map(|span| Fault::Syntax.at(span, "this block has no `end`")));
                    break;
                }
                (_, Some(_)) if !self.sees(1, "=") && self.eat("end") => {
                    if let Err(problem) = self.line_end() {
                        self.skip_line(problem);
                    }
                    break;
                }
                _ => statements.extend(self.statement()),
            }
        }
        statements
    }

    fn statement(&mut self) -> Option<Statement> {
        let (span, keyword) = (self.span(), if self.sees(1, "=") { "" } else { self.text() });
        let mut statement = self.line(keyword).map_err(|mut problem| {
            let form = FORMS.iter().find(|form| form.0 == keyword && !self.is_abandoned);
            problem.help = problem.help.or(form.map(|(_, rest)| format!("the form is `{keyword} {rest}`").into()));
            self.skip_line(problem);
        });
        // A block with a bad first line still has a body and an `end`.
        if matches!(keyword, "repeat" | "if") && !self.is_abandoned {
            match (self.nested(|parser| Ok(parser.block(Some(span)))), statement.as_mut().map(|found| &mut found.kind))
            {
                (Ok(found), Ok(StatementKind::Repeat { body, .. } | StatementKind::If { body })) => *body = found,
                (Ok(_), _) => {}
                (Err(problem), _) => self.problems.push(problem),
            }
        }
        statement.ok()
    }

    fn skip_line(&mut self, problem: Problem) {
        self.problems.push(problem);
        while !self.is_at_line_end() {
            self.advance();
        }
    }

    fn line_end(&self) -> Parsed<()> {
        if self.is_at_line_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// A statement without its body. An assignment's `keyword` is empty.
    fn line(&mut self, keyword: &str) -> Parsed<Statement> {
        let span = self.span();
        self.eat(keyword);
        let kind = match keyword {
            "" => self.binding().map(|(name, value)| StatementKind::Assign { name, value })?,
            "let" => self.binding().map(|(name, value)| StatementKind::Let { name, value })?,
            "ask" => StatementKind::Ask(self.ask()?),
            "mkdir" => self.mkdir()?,
            "file" => self.file()?,
            "copy" => self.copy()?,
            "repeat" => self.repeat()?,
            "if" => StatementKind::If { body: Vec::new() },
            "include" => StatementKind::Include { name: self.included_name()? },
            "run" => StatementKind::Run {
                command: self.expression()?,
                folder: self.clause("in", Self::path)?,
                timeout: self.clause("timeout", Self::expression)?,
            },
            "end" => return Err(Fault::Syntax.at(span, "this `end` has no `repeat` or `if` to close")),
            "else" => return Err(Fault::Syntax.at(span, "there is no `else`").help("write a second `if`, with `not`")),
            _ if self.span() == span => return Err(self.expected("a statement")),
            _ => {
                let help = did_you_mean(keyword, FORMS.map(|form| form.0));
                return Err(Fault::Syntax.at(span, "this starts no statement").maybe_help(help));
            }
        };
        let (condition, alias) = match keyword {
            "" | "let" => (None, None),
            "if" => (Some(self.expression()?), None),
            "mkdir" | "file" => self.when_and_as()?,
            _ => (self.clause("when", Self::expression)?, None),
        };
        self.line_end()?;
        Ok(Statement { kind, condition, alias, span })
    }

    fn when_and_as(&mut self) -> Parsed<(Option<Expr>, Option<Name>)> {
        let early = self.clause("as", Self::name)?;
        let condition = self.clause("when", Self::expression)?;
        Ok((condition, if early.is_some() { early } else { self.clause("as", Self::name)? }))
    }

    fn binding(&mut self) -> Parsed<(Name, Expr)> {
        let name = self.name()?;
        self.expect("=")?;
        Ok((name, self.expression()?))
    }

    fn ask(&mut self) -> Parsed<Ask> {
        let (name, prompt) = (self.name()?, self.string()?);
        let types = [("string", Type::String), ("int", Type::Int), ("bool", Type::Bool)];
        let Some((_, answer_type)) = types.into_iter().find(|(word, _)| self.eat(word)) else {
            return Err(self.expected("`string`, `int` or `bool`"));
        };
        let options = self.clause("options", Self::options)?.unwrap_or_default();
        Ok(Ask { name, prompt, answer_type, options, default: self.clause("default", Self::expression)? })
    }

    fn options(&mut self) -> Parsed<Vec<Expr>> {
        let mut options = vec![self.operand()?];
        while !(self.is_at_line_end() || self.sees(0, "default") || self.sees(0, "when")) {
            options.push(self.operand()?);
        }
        Ok(options)
    }

    fn mkdir(&mut self) -> Parsed<StatementKind> {
        let (path, source) = (self.path()?, self.clause("from", Self::source)?);
        if source.is_none() {
            // The grammar allows the word here, though nothing is copied.
            self.eat("verbatim");
        }
        Ok(StatementKind::Mkdir { path, source, mode: self.clause("mode", Self::mode)? })
    }

    fn file(&mut self) -> Parsed<StatementKind> {
        let (path, is_append) = (self.path()?, self.eat("append"));
        let content = match self.clause("from", Self::source)? {
            Some(source) => Content::From(source),
            None if self.eat("content") => Content::Inline(self.expression()?),
            None => return Err(self.expected("`content` or `from`")),
        };
        Ok(StatementKind::File { path, is_append, content, mode: self.clause("mode", Self::mode)? })
    }

    fn copy(&mut self) -> Parsed<StatementKind> {
        let source = self.path()?;
        self.expect("into")?;
        let path = self.path()?;
        Ok(StatementKind::Copy { source: Source { path: source, is_verbatim: self.eat("verbatim") }, path })
    }

    fn repeat(&mut self) -> Parsed<StatementKind> {
        let count = self.expression()?;
        self.expect("as")?;
        Ok(StatementKind::Repeat { count, iterator: self.name()?, body: Vec::new() })
    }

    fn source(&mut self) -> Parsed<Source> {
        Ok(Source { path: self.path()?, is_verbatim: self.eat("verbatim") })
    }

    fn mode(&mut self) -> Parsed<u32> {
        let mode = u32::from_str_radix(self.text(), 8).map_err(|_| self.expected("an octal mode, such as 0755"))?;
        self.advance();
        Ok(mode & 0o777)
    }

    /// Quotes allow a file name that is no Spudlang name, such as `ci-github`.
    fn included_name(&mut self) -> Parsed<Name> {
        if self.token() != Token::OpenQuote {
            return self.name();
        }
        let Expr { kind, span } = self.string()?;
        match kind {
            ExprKind::Text(text) if !text.contains(['/', '\\']) => Ok(Name { text, span }),
            _ => Err(Fault::Include.at(span, "`include` takes the plain name of a template in the same folder")),
        }
    }
}
