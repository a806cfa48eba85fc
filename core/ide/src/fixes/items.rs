//! The fixes that add, remove or decorate an item.

use super::{Edit, Fixer, insertion};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::View;
use crate::load::Uses;
use crate::syntax::{BlockDecl, BuiltInDecorator, ExprKind, Item, ItemKind};

impl<'a> Fixer<'a> {
    fn whole(&self, item: &Item) -> Span {
        self.tree.with_decorators(item.span, item.decorators)
    }

    /// The innermost item that holds `span`.
    fn item_around(&self, span: Span) -> Option<&'a Item> {
        let around = self.tree.items.iter().filter(|item| self.whole(item).contains(span));
        around.min_by_key(|item| self.whole(item).range().len())
    }

    pub(super) fn block_around(&self, span: Span) -> Option<&'a BlockDecl> {
        if let ItemKind::Block(block) = self.item_around(span)?.kind { Some(&self.tree[block]) } else { None }
    }

    /// Whether anything in the document defines a value of this name.
    pub(super) fn is_defined(&self, name: Sym) -> bool {
        let is_attribute = |item: &Item| matches!(item.kind, ItemKind::Attribute { name: own, .. } if own.sym == name);
        let mut locals = self.tree.locals.iter().map(|local| local.name).chain(self.tree.names.iter().copied());
        self.program.uses(name).any(Uses::LET | Uses::BOUND)
            || self.tree.items.iter().any(is_attribute)
            || locals.any(|local| local.sym == name)
    }

    /// Puts a decorator before the item or field at `whole`.
    fn decoration(&self, whole: Span, decorator: &str) -> Edit {
        let (page, local) = self.page(whole);
        let (start, indent) = (local.start as usize, page.indent(local.start as usize));
        let text = match page.text[..start].trim_ascii_end().chars().next_back() {
            _ if page.starts_line(start) => format!("{decorator}\n{indent}"),
            Some('{' | ',') => format!("{decorator} "),
            // On the line of another item, it would be that item's.
            _ => format!("\n{indent}{decorator} "),
        };
        insertion(whole.start, text)
    }

    /// Takes out a decorator, and its line if it has one to itself.
    fn without_decorator(&self, decorator: Span) -> Edit {
        let (page, local) = self.page(decorator);
        let span = match page.starts_line(local.start as usize) {
            true => {
                let rest = &page.text[local.end as usize..];
                Span { end: decorator.end + (rest.len() - rest.trim_ascii_start().len()) as u32, ..decorator }
            }
            false if page.text[..local.start as usize].ends_with(' ') => {
                Span { start: decorator.start - 1, ..decorator }
            }
            false => decorator,
        };
        (span, String::new())
    }

    /// Adds `members` at the end of a block's body.
    pub(super) fn addition(&self, block: &BlockDecl, members: &[String]) -> Option<Edit> {
        let last = self.tree[block.body.items].last().map(|item| self.whole(item));
        block.text.is_none().then(|| self.addition_between(block.body.span, last, members))
    }

    /// Adds `members` after `last`, or without that before the brace that ends `braces`.
    fn addition_between(&self, braces: Span, last: Option<Span>, members: &[String]) -> Edit {
        const BETWEEN: &str = "\0";
        let (span, text) = match last {
            Some(last) => self.spliced(last, |page, last| page.insert_after(last, &members.join(BETWEEN), false)),
            None => self.spliced(braces, |page, braces| page.insert_first(Some(braces), &members.join(BETWEEN))),
        };
        // Each further member is set off as the first is: by a comma, or by a line break and its indentation.
        let separator = &text[..text.find(&members[0]).unwrap_or(0)];
        (span, text.replace(BETWEEN, if separator.contains('\n') { separator } else { ", " }))
    }

    pub(super) fn allow(&mut self, name: &str) -> Option<()> {
        let item = self.item_around(self.span)?;
        let fields =
            item.fields().map(|field| self.tree.with_decorators(field.name.span.to(field.ty.span), field.decorators));
        let whole = fields.into_iter().find(|field| field.contains(self.span)).unwrap_or(self.whole(item));
        self.offer(format!("Silence it with `@allow({name})`"), [self.decoration(whole, &format!("@allow({name})"))])
    }

    pub(super) fn drop_let(&mut self) -> Option<()> {
        let (name, item) = (self.text(self.span), self.item_around(self.span)?);
        let local = self.tree.locals.iter().find(|local| local.name.span == self.span);
        let whole = local.map_or(self.whole(item), |local| local.span);
        self.offer(format!("Remove `{name}`"), [self.spliced(whole, |page, whole| page.remove(whole))]);
        // An override must keep the name of what it replaces.
        let is_override = local.is_none() && self.tree.has_decorator(item.decorators, BuiltInDecorator::Override);
        (!is_override && self.texts.names.get(&format!("_{name}")).is_none()).then_some(())?;
        self.offer(format!("Rename it to `_{name}`"), [insertion(self.span.start, "_")])
    }

    pub(super) fn add_override(&mut self) -> Option<()> {
        let whole = self.whole(self.item_around(self.span)?);
        self.offer("Replace the imported `let`, with `@override`", [self.decoration(whole, "@override")])
    }

    pub(super) fn drop_override(&mut self) -> Option<()> {
        let decorator =
            self.tree.uses_of(self.item_around(self.span)?.decorators, BuiltInDecorator::Override).next()?;
        self.offer("Remove `@override`", [self.without_decorator(decorator.span)])
    }

    pub(super) fn pass_let(&mut self, block: Span) -> Option<()> {
        let name = self.text(self.span);
        let member = format!("{name} = {name}");
        let edit = self.addition(self.block_around(block)?, std::slice::from_ref(&member))?;
        self.offer(format!("Add `{member}` to the block"), [edit])
    }

    pub(super) fn declare_kind(&mut self) -> Option<()> {
        let schema = format!("@open schema \"{}\" {{}}", self.text(self.span));
        let edit = self.spliced(self.span, |page, _| page.insert_first(None, &schema));
        self.offer(format!("Declare the kind: `{schema}`"), [edit])
    }

    pub(super) fn add_variant(&mut self, name: Span) -> Option<()> {
        let tag = self.tree.exprs.iter().find(|expr| expr.span == self.span)?;
        let tag = match tag.kind {
            ExprKind::Str(text) => &self.texts[text],
            ExprKind::Symbol(name) | ExprKind::Identifier(name) => &self.texts[name],
            _ => return None,
        };
        let last = self.item_around(name)?.variants().last()?;
        let variant = format!("variant {} {{}}", View::Str(tag).to_wcl());
        let edit = self.addition_between(name, Some(self.tree.with_decorators(last.span, last.decorators)), &[variant]);
        self.offer("Add an empty variant for it", [edit])
    }

    pub(super) fn validate_whole(&mut self) -> Option<()> {
        let each = self.tree.decorators.iter().find(|decorator| decorator.span == self.span)?;
        self.prefer("Change to `@validate`", [(each.name.span, BuiltInDecorator::Validate.name().to_owned())])
    }

    pub(super) fn drop_rule(&mut self) -> Option<()> {
        let decorator = self.tree.decorators.iter().find(|decorator| decorator.span.contains(self.span))?;
        let args = &self.tree[decorator.args];
        let span_of = |position: usize| {
            let value = self.tree[args[position].value].span;
            args[position].name.map_or(value, |label| label.span.to(value))
        };
        let position = (0..args.len()).find(|&position| span_of(position).contains(self.span))?;
        let span = match args.get(position + 1) {
            _ if args.len() == 1 => return self.offer("Remove the rule", [self.without_decorator(decorator.span)]),
            // The next argument would take its position.
            Some(next) if next.name.is_none() => return None,
            Some(_) => Span { start: span_of(position).start, end: span_of(position + 1).start },
            None => Span { start: span_of(position - 1).end, end: span_of(position).end },
        };
        self.offer("Remove the rule", [(span, String::new())])
    }

    pub(super) fn merge_or_list(&mut self, heads: &[Span]) -> Option<()> {
        let mut heads = heads.to_vec();
        // A loop or macro makes several blocks of one text.
        heads.sort();
        heads.dedup();
        let plain = heads.iter().filter(|&&head| self.block_around(head).is_some_and(|block| !block.partial));
        let edits: Vec<Edit> = plain.map(|head| insertion(head.start, "partial ")).collect();
        self.offer("Merge them, with `partial`", edits);
        let whole = self.whole(self.item_around(self.span)?);
        self.offer("Keep the list, with `@list`", [self.decoration(whole, "@list")])
    }
}
