//! The layout of bodies, their everyday items, and macros.

use super::layout::Op;
use super::printer::{Gap, Printer};
use crate::syntax::{
    BlockDecl, Body, DirectiveKind, DirectiveTarget, Directives, ExprId, ExprKind, For, If, Item, ItemKind, MacroBody,
    Pick, Token,
};

impl<'a> Printer<'a> {
    /// The instructions for the whole file.
    pub fn file(mut self) -> Vec<Op<'a>> {
        let items = &self.tree[self.syntax.body.items];
        self.members(items.len(), &mut |printer, index| printer.item(&items[index]));
        self.ops
    }

    /// Writes `count` members, one to a line, and the decorators between them.
    fn members(&mut self, count: usize, member: &mut dyn FnMut(&mut Self, usize)) {
        self.gap(Gap::Line);
        for index in 0..=count {
            while self.at_decorator() {
                self.decorator();
                self.optional_comma(Gap::Line);
            }
            if index < count {
                member(self, index);
                self.optional_comma(Gap::Line);
            }
        }
    }

    /// Writes the decorators that end a header, and then `count` members between braces.
    pub fn braces(&mut self, count: usize, member: &mut dyn FnMut(&mut Self, usize)) {
        self.header_decorators();
        self.gap(Gap::Space);
        self.inner_braces(count, member);
    }

    /// As [`Self::braces`], without a header before them.
    pub fn inner_braces(&mut self, count: usize, member: &mut dyn FnMut(&mut Self, usize)) {
        self.token();
        self.ops.push(Op::Indent);
        if count > 0 || self.at_comment() || self.at_decorator() {
            self.members(count, member);
        }
        self.close(Gap::Tight);
    }

    pub fn body(&mut self, body: Body) {
        let items = &self.tree[body.items];
        self.braces(items.len(), &mut |printer, index| printer.item(&items[index]));
    }

    #[inline(never)]
    fn at_decorator(&self) -> bool {
        self.next().token == Token::At
    }

    fn decorator(&mut self) {
        let index = self.decorators.partition_point(|decorator| (decorator.span.start as usize) < self.at);
        let decorator = self.decorators[index];
        self.tight(decorator.name.span.end);
        if self.next().token == Token::OpenParen {
            self.arguments(decorator.args);
        }
        if let Some(example) = decorator.example {
            self.body(example);
        }
    }

    pub fn header_decorators(&mut self) {
        while self.at_decorator() {
            self.gap(Gap::Space);
            self.decorator();
        }
    }

    /// Writes the decorators that follow on this line.
    #[inline(never)]
    pub fn trailing_decorators(&mut self) {
        loop {
            let next = self.next();
            if next.token != Token::At || next.after_comma || self.text[self.at..next.start].contains('\n') {
                return;
            }
            self.gap(Gap::Space);
            self.decorator();
        }
    }

    /// Copies the keywords before `end`, with a space after each.
    #[inline(never)]
    pub fn keywords(&mut self, end: u32) {
        while self.next().start < end as usize {
            self.word();
        }
    }

    /// Writes `= value` and the decorators after it.
    pub fn assignment(&mut self, value: ExprId) {
        self.equals();
        self.expression(value);
        self.trailing_decorators();
    }

    fn item(&mut self, item: &'a Item) {
        match &item.kind {
            ItemKind::Attribute { name, value } | ItemKind::Let { name, value, .. } => {
                self.keywords(name.span.start);
                self.token();
                if let Some(ty) = self.tree.type_of_let(&item.kind) {
                    self.word();
                    self.ty(ty);
                    self.trailing_decorators();
                }
                if !matches!(self.tree[*value].kind, ExprKind::Required) {
                    self.assignment(*value);
                }
            }
            &ItemKind::ComputedAttribute { name, value } => {
                self.expression(name);
                self.assignment(value);
            }
            &ItemKind::Spread(value) => {
                self.token();
                self.expression(value);
                self.trailing_decorators();
            }
            ItemKind::Remove(targets) => {
                self.word();
                self.list(targets.len(), &|printer, index| printer.target(&targets[index]));
                self.header_end = self.at;
            }
            ItemKind::Export(_) => {
                self.word();
                self.token();
            }
            ItemKind::Import(import) => {
                self.tight(import.path_span.start);
                self.gap(Gap::Space);
                self.verbatim(import.path_span);
                if import.alias.is_some() {
                    self.infix();
                    self.token();
                }
            }
            ItemKind::Block(block) => self.block(&self.tree[*block]),
            ItemKind::For(each) => self.for_loop(each, &|printer, &body| printer.body(body)),
            ItemKind::If(conditional) => self.conditional(conditional, &|printer, &body| printer.body(body)),
            ItemKind::Macro(definition) => {
                self.signature(definition.name, &definition.params);
                match &definition.body {
                    MacroBody::Items(body) => self.body(*body),
                    MacroBody::Directives(directives) => self.directives(directives),
                }
            }
            ItemKind::Call { name, args } => {
                self.tight(name.span.end);
                self.arguments(*args);
            }
            ItemKind::Table(table) => self.table(table),
            ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => self.schema(schema),
            ItemKind::SymbolSet(set) => self.symbol_set(set),
            ItemKind::Validation(validation) => {
                self.word();
                self.token();
                self.body(validation.body);
            }
            ItemKind::Declare(declare) => {
                self.signature(declare.name, &declare.params);
                if let Some(result) = &declare.result {
                    self.infix();
                    self.ty(result);
                }
            }
        }
    }

    #[inline(never)]
    fn block(&mut self, block: &BlockDecl) {
        self.keywords(block.kind.span.start);
        match block.query {
            Some(query) => self.expression(query),
            None => self.token(),
        }
        if let Some(id) = block.id {
            self.gap(Gap::Space);
            self.verbatim(id.span);
        }
        for &argument in self.tree[block.args].iter().chain(&block.text) {
            self.gap(Gap::Space);
            self.expression(argument);
        }
        if block.text.is_none() {
            return self.body(block.body);
        }
        self.trailing_decorators();
        self.header_end = self.at;
    }

    #[inline(never)]
    pub fn for_loop<B>(&mut self, each: &For<B>, body: &dyn Fn(&mut Self, &B)) {
        self.word();
        self.tight(each.index.unwrap_or(each.item).span.end);
        self.infix();
        self.expression(each.list);
        body(self, &each.body);
    }

    #[inline(never)]
    pub fn conditional<B>(&mut self, conditional: &If<B>, body: &dyn Fn(&mut Self, &B)) {
        for (index, (condition, chosen)) in conditional.branches.iter().enumerate() {
            if index > 0 {
                self.infix();
            }
            self.word();
            self.expression(*condition);
            body(self, chosen);
        }
        if let Some(otherwise) = &conditional.otherwise {
            self.infix();
            body(self, otherwise);
        }
    }

    fn directives(&mut self, directives: &Directives) {
        self.braces(directives.list.len(), &mut |printer, index| printer.directive(&directives.list[index].kind));
    }

    fn directive(&mut self, directive: &DirectiveKind) {
        if matches!(directive, DirectiveKind::ClearRows) {
            return self.token();
        }
        self.word();
        if matches!(directive, DirectiveKind::RemoveRows(_) | DirectiveKind::UpdateRows(..)) {
            self.word();
        }
        match directive {
            DirectiveKind::Inject(body) | DirectiveKind::Set(body) => self.body(*body),
            DirectiveKind::Remove(targets) => {
                self.list(targets.len(), &|printer, index| printer.target(&targets[index]))
            }
            DirectiveKind::When(condition, inner) | DirectiveKind::UpdateRows(condition, inner) => {
                self.expression(*condition);
                self.directives(inner);
            }
            DirectiveKind::Update(target, inner) => {
                self.target(target);
                self.directives(inner);
            }
            DirectiveKind::InjectRows(rows) => self.columns_and_rows(&[], rows),
            DirectiveKind::RemoveRows(condition) => self.expression(*condition),
            DirectiveKind::ClearRows => {}
        }
    }

    fn target(&mut self, target: &DirectiveTarget) {
        self.token();
        match target.pick {
            Pick::Id(id) => self.verbatim(id.span),
            _ => self.tight(target.span.end),
        }
    }
}
