//! The grammar of macros and their directives.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Body, Directive, DirectiveKind, DirectiveTarget, Directives, ExprKind, ItemKind, Macro, MacroBody, Pick,
};
use crate::base::diagnostic::Code;

/// What the directives being read will act on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Block,
    Table,
    Row,
}

impl Parser<'_> {
    #[inline(never)]
    pub fn macro_definition(&mut self) -> Parsed<ItemKind> {
        let is_attribute_macro = self.eat(Token::At);
        let name = self.name("the macro's name")?;
        let params = if self.token == Token::OpenBrace { Vec::new() } else { self.parameters()? };
        let body = match is_attribute_macro {
            true => MacroBody::Directives(self.directives(Context::Block)?),
            false => MacroBody::Items(self.body()?),
        };
        Ok(ItemKind::Macro(Box::new(Macro { name, params, body })))
    }

    fn directives(&mut self, context: Context) -> Parsed<Directives> {
        let start = self.start;
        let mut list = Vec::new();
        self.members(|parser| {
            let start = parser.start;
            let kind = parser.directive(context)?;
            list.push(Directive { kind, span: parser.span_from(start) });
            Ok(())
        })?;
        Ok(Directives { list, span: self.span_from(start) })
    }

    fn directive(&mut self, context: Context) -> Parsed<DirectiveKind> {
        let (words, wanted): (&[&str], _) = match context {
            Context::Block => {
                (&["inject", "set", "remove", "when", "update"], "`inject`, `set`, `remove`, `when` or `update`")
            }
            Context::Table => (
                &["inject_rows", "remove_rows", "update_rows", "clear_rows", "when"],
                "`inject_rows`, `remove_rows`, `update_rows`, `clear_rows` or `when`",
            ),
            Context::Row => (&["set"], "`set`"),
        };
        let word = self.slice();
        if !words.contains(&word) {
            return Err(self.unexpected(wanted));
        }
        self.advance();
        Ok(match word {
            "inject" => DirectiveKind::Inject(self.body()?),
            "set" => DirectiveKind::Set(self.attributes(context)?),
            "remove" => DirectiveKind::Remove(self.targets()?),
            "when" => DirectiveKind::When(self.expression()?, self.directives(context)?),
            "update" => {
                let (says_table, mut target) = (self.at_word("table"), self.target()?);
                // `table` is also a kind like any other, so with an index the directives tell which is meant.
                if let Pick::Index(position) = target.pick
                    && says_table
                    && self.at_row_directives()
                {
                    target.pick = Pick::TableAt(position);
                }
                let is_table = says_table && matches!(target.pick, Pick::Id(_) | Pick::All | Pick::TableAt(_));
                DirectiveKind::Update(target, self.directives(if is_table { Context::Table } else { Context::Block })?)
            }
            "inject_rows" => {
                let mut rows = Vec::new();
                self.members(|parser| parser.row().map(|row| rows.push(row)))?;
                DirectiveKind::InjectRows(rows)
            }
            "remove_rows" => {
                self.expect_word("where")?;
                DirectiveKind::RemoveRows(self.expression()?)
            }
            "update_rows" => {
                self.expect_word("where")?;
                DirectiveKind::UpdateRows(self.expression()?, self.directives(Context::Row)?)
            }
            _ => DirectiveKind::ClearRows,
        })
    }

    fn attributes(&mut self, context: Context) -> Parsed<Body> {
        let body = self.body()?;
        for item in body.items.ids() {
            let kind = &self.tree[item].kind;
            if !(matches!(kind, ItemKind::Attribute { .. })
                || (kind.header_of_names().is_some() && context == Context::Block))
            {
                self.fail_with_help(
                    Code::E001,
                    self.tree[item].span,
                    "`set` holds only attributes",
                    "add other items with `inject`",
                );
            }
        }
        Ok(body)
    }

    /// The list after `remove`.
    #[inline(never)]
    pub fn targets(&mut self) -> Parsed<Vec<DirectiveTarget>> {
        let mut targets = Vec::new();
        self.open(Token::OpenBracket, "a list of what to remove")?;
        self.separated(Token::CloseBracket, |parser| parser.target().map(|target| targets.push(target)))?;
        Ok(targets)
    }

    #[inline(never)]
    fn target(&mut self) -> Parsed<DirectiveTarget> {
        let start = self.start;
        let name = self.any_name("a name, `kind#id`, `kind#*` or `kind[0]`")?;
        let pick = match self.token {
            Token::Hash if self.byte(self.end) == b'*' => {
                self.resume_at(self.end + 1);
                Pick::All
            }
            Token::Hash => Pick::Id(self.id()?),
            Token::OpenBracket => {
                self.open(Token::OpenBracket, "`[`")?;
                let index = self.nested(Self::expression)?;
                self.close(Token::CloseBracket, "`]`")?;
                match self.tree[index].kind {
                    ExprKind::Int(index @ 0..=0xFFFF_FFFF) => Pick::Index(index as u32),
                    _ => {
                        return Err(self.fail(Code::E001, self.tree[index].span, "this index must be a number from 0"));
                    }
                }
            }
            _ => Pick::Named,
        };
        Ok(DirectiveTarget { name, pick, span: self.span_from(start) })
    }
}
