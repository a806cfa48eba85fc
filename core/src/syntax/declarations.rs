//! The grammar of types, schemas, tables, symbol sets, validations and function declarations.

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{
    Declare, Decorator, Field, IdValue, ItemKind, LetForm, Name, Param, Row, Schema, SymbolSet, Table, Validation,
    Variant,
};
use super::types::{Record, SizedNumber, Type, TypeKind};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::did_you_mean;
use crate::syntax::masking::quoted_source;
use crate::syntax::{BuiltInDecorator, Decorated, ExprKind, Item, ItemId, Seq};

/// The words that start a type.
pub const TYPE_NAMES: &[&str] = &[
    "string",
    "int",
    "float",
    "bool",
    "null",
    "identifier",
    "symbol",
    "any",
    "list",
    "set",
    "map",
    "union",
    "ref",
    "i8",
    "i16",
    "i32",
    "i64",
    "u8",
    "u16",
    "u32",
    "u64",
    "f32",
    "f64",
];

impl Parser<'_> {
    /// The type of the field, `let` or parameter `owner`.
    pub fn ty(&mut self, owner: Name) -> Parsed<Type> {
        if self.token == Token::OpenBrace {
            return self.record(owner);
        }
        let (start, word) = (self.start, self.slice());
        let name = self.word("a type")?;
        if word == "ref" {
            self.open(Token::OpenParen, "`(` and a schema's name")?;
            let schema = self.quoted_name("a schema's name in quotes")?;
            self.close(Token::CloseParen, "`)`")?;
            return Ok(Type { kind: TypeKind::Ref(schema), span: self.span_from(start) });
        }
        let mut arguments = Vec::new();
        if self.token == Token::OpenParen {
            self.open(Token::OpenParen, "`(`")?;
            self.separated(Token::CloseParen, |parser| {
                parser.nested(|parser| parser.ty(owner)).map(|inner| arguments.push(inner))
            })?;
        }
        let kind = type_of(word, arguments).ok_or_else(|| self.bad_type(word, name))?;
        Ok(Type { kind, span: self.span_from(start) })
    }

    /// `{ name: type, … }`
    #[inline(never)]
    fn record(&mut self, owner: Name) -> Parsed<Type> {
        let (start, mut fields, before) = (self.start, Vec::new(), self.begin_run::<Decorator>());
        self.members(|parser| parser.plain_field(&mut fields))?;
        self.drain::<Decorator>(before);
        Ok(self.add_record(owner, fields, self.span_from(start)))
    }

    #[inline(never)]
    fn add_record(&mut self, owner: Name, fields: Vec<Field>, span: Span) -> Type {
        self.reject_repeats(fields.iter().map(|field| field.name).collect(), "field");
        let kind = ItemKind::Schema(Box::new(Schema { name: owner, fields, variants: Vec::new(), targets: None }));
        self.tree.items.push(Item { kind, span, decorators: Seq::EMPTY });
        let schema = ItemId(self.tree.items.len() as u32 - 1);
        let record = Record { schema, empty: self.add_expr(ExprKind::Map(Seq::EMPTY), span) };
        self.tree.records.push(record);
        Type { kind: TypeKind::Record(record), span }
    }

    #[cold]
    fn bad_type(&mut self, word: &str, name: Name) -> super::parser::Reported {
        let forms = "the types are string, int, float, bool, null, identifier, symbol, any, list, list(T), set(T), \
                     map, map(K, V), union(T, …), ref(\"schema\"), { field: T, … }, i8 to i64, u8 to u64, f32 and f64";
        let message = match TYPE_NAMES.contains(&word) {
            true => format!("`{word}` has the wrong number of type arguments"),
            false => format!("unknown type {}", quoted_source(word)),
        };
        let help = did_you_mean(word, TYPE_NAMES.iter().copied()).filter(|_| !TYPE_NAMES.contains(&word));
        self.report(Problem::new(Code::E001, name.span, message).help(forms).maybe_help(help))
    }

    /// `(name[: type][= default], …)`
    pub fn parameters(&mut self) -> Parsed<Vec<Param>> {
        let mut params = Vec::new();
        self.open(Token::OpenParen, "`(`")?;
        self.separated(Token::CloseParen, |parser| {
            let name = parser.name("a parameter's name")?;
            let ty = if parser.eat(Token::Colon) { Some(parser.ty(name)?) } else { None };
            let default = if parser.eat(Token::Assign) { Some(parser.nested(Self::expression)?) } else { None };
            params.push(Param { name, ty, default });
            Ok(())
        })?;
        self.reject_repeats(params.iter().map(|param| param.name).collect(), "parameter");
        Ok(params)
    }

    #[inline(never)]
    pub fn declare(&mut self) -> Parsed<ItemKind> {
        let name = self.name("a function's name")?;
        let params = self.parameters()?;
        let result = if self.eat(Token::Arrow) { Some(self.ty(name)?) } else { None };
        Ok(ItemKind::Declare(Box::new(Declare { name, params, result })))
    }

    /// `{ members }`, recovering at the next member after a fault.
    pub fn members(&mut self, mut member: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let opening = self.start;
        self.open(Token::OpenBrace, "`{`")?;
        self.nested(|parser| {
            while !matches!(parser.token, Token::CloseBrace | Token::End) {
                let (start, brackets) = (parser.start, parser.open_brackets.len());
                match parser.framed(&mut member) {
                    Ok(()) => drop(parser.eat(Token::Comma)),
                    Err(_) => parser.recover(brackets, start),
                }
            }
            Ok(())
        })?;
        self.close_body(opening);
        Ok(())
    }

    /// A field, with the open run of decorators at `mark` before it. With no field here, they join the last one.
    fn field(&mut self, mark: usize, fields: &mut Vec<Field>) -> Parsed<()> {
        if self.begin_run::<Decorator>() > mark && matches!(self.token, Token::CloseBrace | Token::Pipe | Token::Or) {
            let joined = self.join_decorators(fields.last().map(|field| field.decorators), mark)?;
            fields.last_mut().into_iter().for_each(|last| last.decorators = joined);
            return Ok(());
        }
        let name = self.any_name("a field: `name: type`")?;
        self.expect(Token::Colon, "`:` and a type")?;
        let ty = self.ty(name)?;
        self.trailing_decorators()?;
        fields.push(Field { name, ty, decorators: self.end_run(mark) });
        Ok(())
    }

    fn plain_field(&mut self, fields: &mut Vec<Field>) -> Parsed<()> {
        let mark = self.begin_run::<Decorator>();
        self.leading_decorators()?;
        self.field(mark, fields)
    }

    #[inline(never)]
    pub fn schema(&mut self, is_decorator_schema: bool) -> Parsed<Box<Schema>> {
        let name = self.quoted_name("a name in quotes")?;
        let mut schema = Box::new(Schema { name, fields: Vec::new(), variants: Vec::new(), targets: None });
        self.leading_decorators()?;
        let mut own = Vec::new();
        let before_body = self.begin_run::<Decorator>();
        self.members(|parser| {
            let mark = parser.begin_run::<Decorator>();
            parser.leading_decorators()?;
            let is_variant = !is_decorator_schema && parser.at_word("variant") && parser.peek() == Token::Quote;
            parser.hoist(mark, &mut own, |decorator| {
                decorator == BuiltInDecorator::Constraint || (decorator == BuiltInDecorator::Child && !is_variant)
            });
            if parser.token == Token::CloseBrace && parser.begin_run::<Decorator>() == mark {
                Ok(())
            } else if is_decorator_schema && parser.at_word("target") && parser.peek() == Token::Assign {
                own.extend(parser.drain::<Decorator>(mark));
                parser.decorator_targets(&mut schema)
            } else if is_variant {
                parser.variant(mark).map(|variant| schema.variants.push(variant))
            } else {
                parser.field(mark, &mut schema.fields)
            }
        })?;
        // A member that failed may have left its decorators behind.
        self.drain::<Decorator>(before_body);
        own.into_iter().for_each(|decorator| self.push(decorator));
        self.reject_repeats(schema.fields.iter().map(|field| field.name).collect(), "field");
        self.intern_base();
        self.reject_repeats(schema.variants.iter().map(|variant| variant.name).collect(), "variant");
        Ok(schema)
    }

    /// The name in a schema's `@extends("…")` is looked up before anything is evaluated.
    fn intern_base(&mut self) {
        let arguments: Vec<_> =
            self.open_run::<Decorator>(0).iter().rev().map(|found| (found.built_in, found.args)).collect();
        for (_, args) in arguments.into_iter().filter(|&(known, _)| known == Some(BuiltInDecorator::Extends)) {
            if let Some(ExprKind::Str(text)) = self.tree[args].first().map(|arg| self.tree[arg.value].kind) {
                self.texts.intern_str(text);
            }
        }
    }

    /// Moves those decorators of the open run at `mark` that belong to the whole body to `own`.
    fn hoist(&mut self, mark: usize, own: &mut Vec<Decorator>, is_own: impl Fn(BuiltInDecorator) -> bool) {
        for decorator in self.drain::<Decorator>(mark) {
            if decorator.built_in.is_some_and(&is_own) { own.push(decorator) } else { self.push(decorator) }
        }
    }

    fn variant(&mut self, decorators: usize) -> Parsed<Variant> {
        let start = self.start;
        self.advance();
        let name = self.quoted_name("the variant's name")?;
        self.leading_decorators()?;
        let (mut own, mut fields) = (self.drain::<Decorator>(decorators), Vec::new());
        self.members(|parser| {
            let mark = parser.begin_run::<Decorator>();
            parser.leading_decorators()?;
            parser.hoist(mark, &mut own, |decorator| decorator == BuiltInDecorator::Child);
            let is_done = parser.token == Token::CloseBrace && parser.begin_run::<Decorator>() == mark;
            if is_done { Ok(()) } else { parser.field(mark, &mut fields) }
        })?;
        self.drain::<Decorator>(decorators);
        own.into_iter().for_each(|decorator| self.push(decorator));
        let decorators = self.end_run(decorators);
        self.reject_repeats(fields.iter().map(|field| field.name).collect(), "field");
        Ok(Variant { name, fields, decorators, span: self.span_from(start) })
    }

    fn decorator_targets(&mut self, schema: &mut Schema) -> Parsed<()> {
        let start = self.start;
        self.advance();
        self.advance();
        let wanted = "`block`, `attribute`, `table` or `schema`";
        let mut targets = Vec::new();
        self.open(Token::OpenBracket, "a list of targets")?;
        self.separated(Token::CloseBracket, |parser| {
            let target =
                if parser.token == Token::Quote { parser.quoted_name(wanted)? } else { parser.word(wanted)? };
            if Decorated::declarable(&parser.texts[target.sym]).is_none() {
                return Err(parser.fail(Code::E001, target.span, &format!("a decorator's target is {wanted}")));
            }
            targets.push(target);
            Ok(())
        })?;
        let span = self.span_from(start);
        match schema.targets.replace((targets, span)) {
            Some(_) => Err(self.fail(Code::E001, span, "`target` is set twice")),
            None => Ok(()),
        }
    }

    #[inline(never)]
    pub fn table(&mut self, partial: bool) -> Parsed<ItemKind> {
        let name = self.fixed_id()?;
        let schema =
            if self.eat(Token::Colon) { Some(self.fixed_id().map(|name| self.qualified(name))?) } else { None };
        let mut table = Box::new(Table { name, schema, partial, columns: Vec::new(), rows: Vec::new(), value: None });
        self.leading_decorators()?;
        if self.eat(Token::Assign) {
            table.value = Some(self.expression()?);
            return Ok(ItemKind::Table(table));
        }
        let before_body = self.begin_run::<Decorator>();
        self.members(|parser| match parser.token {
            Token::Pipe | Token::Or => parser.row().map(|row| table.rows.push(row)),
            _ if table.rows.is_empty() => parser.plain_field(&mut table.columns),
            _ => Err(parser.unexpected("a row or `}`, as columns come before the rows")),
        })?;
        self.drain::<Decorator>(before_body);
        self.reject_repeats(table.columns.iter().map(|column| column.name).collect(), "column");
        Ok(ItemKind::Table(table))
    }

    /// The ID of a table, schema or symbol set, which cannot be computed.
    fn fixed_id(&mut self) -> Parsed<Name> {
        if self.token == Token::Quote {
            return self.quoted_name("a name");
        }
        let id = self.id()?;
        match id.value {
            IdValue::Literal(sym) => Ok(Name { sym, span: id.span }),
            IdValue::Interpolated(_) => Err(self.fail(Code::E001, id.span, "only a block's ID can use `${…}`")),
        }
    }

    /// Whether nothing follows this `|` or `||` in its row.
    pub fn ends_row(&self) -> bool {
        let (next, start, _) = self.token_at(self.end);
        matches!(next, Token::CloseBrace | Token::End) || self.text[self.end..start].contains('\n')
    }

    pub fn row(&mut self) -> Parsed<Row> {
        let start = self.start;
        let mut cells = Vec::new();
        loop {
            match self.token {
                Token::Or => cells.push(None),
                Token::Pipe => {}
                _ => return Err(self.unexpected("`|`")),
            }
            let is_last = self.ends_row();
            self.advance();
            if is_last {
                return Ok(Row { cells, span: self.span_from(start) });
            }
            if matches!(self.token, Token::Pipe | Token::Or) {
                cells.push(None);
                continue;
            }
            self.open_brackets.push(Token::Pipe);
            let depth = self.open_brackets.len();
            let cell = self.nested(Self::expression);
            self.open_brackets.remove(depth - 1);
            cells.push(Some(cell?));
            if self.starts_line() && matches!(self.token, Token::Pipe | Token::Or) && !self.ends_row() {
                return Err(self.fail(Code::E001, self.span_from(start), "this row does not end with `|`"));
            }
        }
    }

    #[inline(never)]
    pub fn symbol_set(&mut self) -> Parsed<ItemKind> {
        let mut set = Box::new(SymbolSet { name: self.fixed_id()?, members: Vec::new() });
        self.leading_decorators()?;
        self.members(|parser| {
            let member = parser.symbol()?;
            let text = if parser.eat(Token::Assign) { Some(parser.quoted_name("a string")?) } else { None };
            set.members.push((member, text));
            Ok(())
        })?;
        Ok(ItemKind::SymbolSet(set))
    }

    #[inline(never)]
    pub fn validation(&mut self) -> Parsed<ItemKind> {
        let name = self.quoted_name("a name in quotes")?;
        self.leading_decorators()?;
        let problems = self.problems.len();
        let body = self.body()?;
        let is_whole = self.problems.len() == problems;
        let mut attributes = Vec::new();
        for item in body.items.ids() {
            match self.tree[item].kind {
                ItemKind::Attribute { name, .. } if matches!(&self.texts[name.sym], "check" | "message" | "at") => {
                    attributes.push(name)
                }
                ItemKind::Let { form: LetForm::Plain, .. } => {}
                _ => drop(self.fail(
                    Code::E001,
                    self.tree[item].span,
                    "a validation holds only lets, `check`, `message` and `at`",
                )),
            }
        }
        if is_whole && !attributes.iter().any(|attribute| &self.texts[attribute.sym] == "check") {
            self.fail(Code::E001, name.span, "this validation has no `check = …`");
        }
        self.reject_repeats(attributes, "attribute");
        Ok(ItemKind::Validation(Box::new(Validation { name, body })))
    }
}

#[inline(never)]
fn type_of(word: &str, mut arguments: Vec<Type>) -> Option<TypeKind> {
    Some(match (word, arguments.len()) {
        ("string", 0) => TypeKind::String,
        ("int", 0) => TypeKind::Int,
        ("float", 0) => TypeKind::Float,
        ("bool", 0) => TypeKind::Bool,
        ("null", 0) => TypeKind::Null,
        ("identifier", 0) => TypeKind::Identifier,
        ("symbol", 0) => TypeKind::Symbol,
        ("any", 0) => TypeKind::Any,
        ("list", 0 | 1) => TypeKind::List(arguments.pop().map(Box::new)),
        ("set", 0 | 1) => TypeKind::Set(arguments.pop().map(Box::new)),
        ("map", 0 | 2) => {
            TypeKind::Map(arguments.pop().zip(arguments.pop()).map(|(value, key)| Box::new((key, value))))
        }
        ("union", 1..) => TypeKind::Union(arguments),
        (_, 0) => TypeKind::Sized(SizedNumber::named(word)?),
        _ => return None,
    })
}
