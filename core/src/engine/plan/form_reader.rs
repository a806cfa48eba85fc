//! Reads a declaration's [form](super::forms) off its text, as a list of numbers. Where a function gives `None`, the text
//! has none.

use foldhash::HashSet;

use super::forms::Blank;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::Machine;
use crate::engine::eval::builtins;
use crate::engine::graph::NONE;
use crate::load::{SELF, SchemaRule, Uses};
use crate::syntax::{
    Arg, BuiltInDecorator, Decorator, Expr, ExprId, ExprKind, IdValue, Item, ItemKind, Key, LetForm, Operator, Part,
    Seq, Suffix, SuffixKind, Tree,
};

/// An ID that is written more often stays in the form, where it can also tell which blocks merge.
const RARE_ID: u8 = 2;

/// What a [`Reader`] needs to know of the whole document.
#[derive(Debug)]
pub(super) struct Facts {
    /// The names of lets and blocks that can also mean something else, although no attribute or kind is written so.
    inner_names: HashSet<Sym>,
    /// Some call may read a file, whose path starts from that of the call.
    reads_files: bool,
    /// By symbol, how many blocks are written with that ID.
    id_counts: Vec<u8>,
}

impl Facts {
    pub fn new(machine: &Machine<'_>) -> Self {
        let (program, tree, names) = (machine.program, machine.tree, &machine.heap.texts.names);
        let mut is_top_level = vec![false; tree.items.len()];
        program.files.iter().for_each(|file| is_top_level[file.body.items.range()].fill(true));
        let lets = tree.items.iter().zip(is_top_level).filter_map(|(item, is_top_level)| match item.kind {
            ItemKind::Let { name, .. } if !is_top_level => Some(name.sym),
            _ => None,
        });
        let fields = program.schemas.iter().flat_map(SchemaRule::all_fields).map(|field| field.name.sym);
        let keys = program.features.list_keys.iter().map(|&key| &machine.heap[key]);
        let built_ins = builtins::all().map(|found| found.name);
        let mut inner_names = HashSet::default();
        let mut note = |name: Sym| _ = program.uses(name).any(Uses::LET | Uses::ID) && inner_names.insert(name);
        lets.for_each(&mut note);
        fields.for_each(&mut note);
        keys.chain(built_ins).chain([SELF, "content", "_args"]).filter_map(|word| names.get(word)).for_each(note);
        let mut id_counts = vec![0_u8; names.count()];
        for block in &tree.blocks {
            if let Some(IdValue::Literal(id)) = block.id.map(|id| id.value) {
                id_counts[id.index()] = id_counts[id.index()].saturating_add(1);
            }
        }
        let readers = ["import_raw", "import_base64", "import_data", "import_table"];
        Self { inner_names, id_counts, reads_files: readers.into_iter().any(|name| names.get(name).is_some()) }
    }
}

/// Says what the next words are, so that different texts never give the same ones.
#[derive(Clone, Copy)]
enum Tag {
    Attribute,
    Let,
    Block,
    Call,
    For,
    If,
    BlankId,
    Str,
    Int,
    Float,
    Bool,
    OuterName,
    Literals,
    TemplateText,
    Ref,
    Name,
    List,
    Map,
    Template,
    Brackets,
    Operators,
    Suffixes,
    Choice,
    AsWritten,
}

pub(super) struct Reader<'m, 'a> {
    pub machine: &'m Machine<'a>,
    pub tree: &'a Tree,
    pub facts: &'m Facts,
    pub file: u32,
    pub words: Vec<u32>,
    pub blanks: Vec<Blank>,
    pub ids: Vec<(Sym, Span)>,
}

impl Reader<'_, '_> {
    #[inline(always)]
    fn write<const COUNT: usize>(&mut self, words: [u32; COUNT]) {
        self.words.extend_from_slice(&words);
    }

    fn items(&mut self, items: Seq<Item>) -> Option<()> {
        self.write([items.len]);
        self.tree[items].iter().try_for_each(|item| self.item(item, false))
    }

    /// The ID of the block that `is_whole` is no part of its form.
    #[inline(always)]
    pub fn item(&mut self, item: &Item, is_whole: bool) -> Option<()> {
        match item.kind {
            ItemKind::Attribute { name, value } if !self.machine.program.uses(name.sym).any(Uses::LET) => {
                self.write([Tag::Attribute as u32, name.sym.0, item.decorators.len]);
                self.expr(value)?
            }
            _ => self.other_item(item, is_whole)?,
        }
        self.tree[item.decorators].iter().try_for_each(|decorator| self.decorator(decorator, is_whole))
    }

    #[inline(never)]
    fn other_item(&mut self, item: &Item, is_whole: bool) -> Option<()> {
        let (program, tree, decorators) = (self.machine.program, self.tree, item.decorators.len);
        match &item.kind {
            &ItemKind::Attribute { name, value } => {
                // A lint asks of each such attribute whether it was meant to read the `let`.
                let is_own = |expr: &Expr| matches!(expr.kind, ExprKind::Name(read) if read == name.sym);
                let may_read_replaced = program.features.has_amendments && !tree.passes_own_name(item);
                (!(may_read_replaced && tree.exprs_in(value).any(is_own))).then_some(())?;
                self.write([Tag::Attribute as u32, name.sym.0, decorators]);
                self.expr(value)
            }
            &ItemKind::Let { name, value, form: LetForm::Plain } => {
                let is_input =
                    tree.type_of_let(&item.kind).is_some() || self.machine.graph.variable(name.sym).is_some();
                (!is_input).then_some(())?;
                self.write([Tag::Let as u32, name.sym.0, decorators]);
                self.expr(value)
            }
            &ItemKind::Block(block) => {
                let block = Some(&tree[block]).filter(|block| block.query.is_none() && block.text.is_none())?;
                let module = program.instance_of(block).map_or(NONE, |module| module.0);
                let header = block.id.map_or(0, |id| 1 + id.form as u32) * 2 + u32::from(block.partial);
                self.write([Tag::Block as u32, block.kind.sym.0, decorators, module, header, block.args.len]);
                match block.id.filter(|_| !is_whole).map(|id| (id.value, id.span)) {
                    Some((IdValue::Literal(id), span)) if self.facts.id_counts[id.index()] <= RARE_ID => {
                        self.write([Tag::BlankId as u32]);
                        self.ids.push((id, span));
                    }
                    Some((IdValue::Literal(id), _)) => self.write([Tag::Name as u32, id.0]),
                    Some((IdValue::Interpolated(id), _)) => self.as_written(id)?,
                    None => {}
                }
                tree[block.args].iter().try_for_each(|&argument| self.as_written(argument))?;
                self.items(block.body.items)
            }
            &ItemKind::Call { name, args } => {
                let (definition, _) = program.macro_named(name, &self.machine.heap.texts)?;
                self.write([Tag::Call as u32, definition.0, decorators]);
                self.arguments(args)
            }
            ItemKind::For(each) => {
                self.write([Tag::For as u32, each.item.sym.0, decorators, each.index.map_or(NONE, |name| name.sym.0)]);
                self.expr(each.list)?;
                self.items(each.body.items)
            }
            ItemKind::If(choice) => {
                self.write([Tag::If as u32, choice.branches.len() as u32, decorators, choice.bodies().count() as u32]);
                choice.branches.iter().try_for_each(|&(condition, _)| self.expr(condition))?;
                choice.bodies().try_for_each(|body| self.items(body.items))
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn decorator(&mut self, decorator: &Decorator, is_whole: bool) -> Option<()> {
        let program = self.machine.program;
        match (decorator.built_in, program.macro_named(decorator.name, &self.machine.heap.texts)) {
            (None, Some((definition, _))) => {
                self.write([Tag::Call as u32, definition.0]);
                self.arguments(decorator.args)
            }
            (Some(built_in), None) if decorator.example.is_none() => {
                (is_whole || built_in != BuiltInDecorator::Override).then_some(())?;
                self.write([Tag::Name as u32, decorator.name.sym.0, decorator.args.len]);
                self.tree[decorator.args].iter().try_for_each(|argument| {
                    self.write([argument.name.map_or(NONE, |name| name.sym.0)]);
                    self.as_written(argument.value)
                })
            }
            _ => None,
        }
    }

    fn arguments(&mut self, arguments: Seq<Arg>) -> Option<()> {
        self.write([arguments.len]);
        self.tree[arguments].iter().try_for_each(|argument| {
            self.write([argument.name.map_or(NONE, |name| name.sym.0)]);
            self.operand(argument.value)
        })
    }

    /// Only blanks of one `sort` are alike, so that a plan seldom misses for the type of a value.
    #[inline(always)]
    fn blank(&mut self, expr: ExprId, sort: Tag, value: HeapValue) {
        self.write([sort as u32]);
        self.blanks.push(Blank { expr, value });
    }

    #[inline(always)]
    fn expr(&mut self, id: ExprId) -> Option<()> {
        match self.tree[id].kind {
            ExprKind::Str(text) => self.blank(id, Tag::Str, HeapValue::Str(text)),
            ExprKind::Int(number) => self.blank(id, Tag::Int, HeapValue::Int(number)),
            ExprKind::Float(number) => self.blank(id, Tag::Float, HeapValue::Float(number)),
            ExprKind::Bool(holds) => self.blank(id, Tag::Bool, HeapValue::Bool(holds)),
            ExprKind::Name(name) if self.is_only_outside(name) => self.blank(id, Tag::OuterName, HeapValue::Error),
            _ => return self.compound(id),
        }
        Some(())
    }

    /// Whether a name is that of a `let` or a block at the top level, and no block can have it itself.
    fn is_only_outside(&self, name: Sym) -> bool {
        const OTHERS: u32 = Uses::PARTIAL_LET | Uses::KIND | Uses::BOUND | Uses::ATTRIBUTE | Uses::MODULE | Uses::TYPED;
        let (program, uses) = (self.machine.program, self.machine.program.uses(name));
        let may_be_inner =
            || self.facts.inner_names.contains(&name) || (uses.any(Uses::ID) && program.may_be_inner_id(name));
        uses.any(Uses::LET | Uses::ID) && !uses.any(OTHERS) && !may_be_inner()
    }

    #[inline(never)]
    fn compound(&mut self, id: ExprId) -> Option<()> {
        let tree = self.tree;
        let is_plain = |&element: &ExprId| {
            matches!(tree[element].kind, ExprKind::Str(_) | ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_))
        };
        let name_with = |expr: ExprId, uses: u32| match tree[expr].kind {
            ExprKind::Name(name) => Some(name).filter(|&name| self.machine.program.uses(name).any(uses)),
            _ => None,
        };
        let is_module = |base: ExprId| name_with(base, Uses::MODULE).is_some();
        let is_outer_id = |word: ExprId| name_with(word, Uses::ID).is_some_and(|id| self.is_only_outside(id));
        match tree[id].kind {
            ExprKind::Name(name) if !is_module(id) => self.write([Tag::Name as u32, name.0]),
            ExprKind::Ref(target) if is_outer_id(target) && name_with(target, Uses::LET).is_none() => {
                self.blank(id, Tag::Ref, HeapValue::Error)
            }
            ExprKind::List(elements) if tree[elements].iter().all(is_plain) => {
                self.blank(id, Tag::Literals, HeapValue::Error)
            }
            ExprKind::List(elements) => {
                self.write([Tag::List as u32, elements.len]);
                tree[elements].iter().try_for_each(|&element| self.expr(element))?
            }
            ExprKind::Map(entries) if tree[entries].iter().all(|entry| matches!(entry.key, Key::Literal(_))) => {
                self.write([Tag::Map as u32, entries.len]);
                for entry in &tree[entries] {
                    self.write([if let Key::Literal(name) = entry.key { name.sym.0 } else { NONE }]);
                    self.expr(entry.value)?;
                }
            }
            ExprKind::Template(parts) => {
                self.write([Tag::Template as u32, parts.len]);
                for part in &tree[parts] {
                    match *part {
                        Part::Text(text) => self.blank(id, Tag::TemplateText, HeapValue::Str(text)),
                        Part::Value(value) => self.expr(value)?,
                    }
                }
            }
            ExprKind::Paren(inner) => {
                self.write([Tag::Brackets as u32]);
                self.expr(inner)?
            }
            ExprKind::Binary(first, operands) => {
                self.write([Tag::Operators as u32, operands.len]);
                self.expr(first)?;
                let mut end = tree[first].span.end;
                for operand in &tree[operands] {
                    // Only white space tells `m.max - age` from the slip `m.max-age`.
                    (operand.operator != Operator::Subtract || operand.operator_span.start > end).then_some(())?;
                    self.write([operand.operator as u32]);
                    self.expr(operand.value)?;
                    end = tree[operand.value].span.end;
                }
            }
            ExprKind::Postfix(base, suffixes) if !is_module(base) && !self.may_read_file(&tree[id]) => {
                self.chain(base, &tree[suffixes])?
            }
            ExprKind::Ternary(arms, otherwise) => {
                self.write([Tag::Choice as u32, arms.len]);
                let parts = tree[arms].iter().flat_map(|arm| [arm.condition, arm.value]);
                parts.chain([otherwise]).try_for_each(|part| self.expr(part))?
            }
            _ => return self.as_written(id),
        }
        Some(())
    }

    fn chain(&mut self, base: ExprId, suffixes: &[Suffix]) -> Option<()> {
        self.write([Tag::Suffixes as u32, suffixes.len() as u32]);
        match (self.tree[base].kind, suffixes.first()?.kind) {
            (ExprKind::Name(callee), SuffixKind::Call(_)) => self.write([Tag::Name as u32, callee.0]),
            _ => {
                self.write([Tag::Brackets as u32]);
                self.operand(base)?
            }
        }
        for suffix in suffixes {
            match suffix.kind {
                SuffixKind::Field(name) => self.write([Tag::Name as u32, name.sym.0]),
                SuffixKind::Index(key) => {
                    self.write([Tag::List as u32]);
                    self.expr(key)?
                }
                SuffixKind::Call(arguments) | SuffixKind::Method(_, arguments) => {
                    let method = if let SuffixKind::Method(name, _) = suffix.kind { name.sym.0 } else { NONE };
                    // A built-in that is passed by name is looked up differently in an imported file.
                    self.write([Tag::Call as u32, method, self.file.min(1)]);
                    self.arguments(arguments)?
                }
            }
        }
        Some(())
    }

    /// An argument, or the start of a chain. A call is compiled differently if that looks like a separator.
    fn operand(&mut self, id: ExprId) -> Option<()> {
        self.write([u32::from(self.tree.is_separator(id, &self.machine.heap.texts))]);
        self.expr(id)
    }

    fn may_read_file(&self, expr: &Expr) -> bool {
        let is_call = |suffix: &Suffix| matches!(suffix.kind, SuffixKind::Call(_) | SuffixKind::Method(..));
        self.facts.reads_files && matches!(expr.kind, ExprKind::Postfix(_, all) if self.tree[all].iter().any(is_call))
    }

    /// An expression without blanks. It has no form if it finds blocks, since the lints on that need each one's node.
    #[inline(never)]
    fn as_written(&mut self, id: ExprId) -> Option<()> {
        let (program, tree) = (self.machine.program, self.tree);
        let finds_blocks = |expr: &Expr| {
            matches!(expr.kind, ExprKind::Query(_) | ExprKind::Ref(_) | ExprKind::RefKind(_) | ExprKind::Identifier(_))
        };
        (!tree.exprs_in(id).any(finds_blocks)).then_some(())?;
        // Each file has its own names for modules and its own folder, and only the entry sees all of its own names.
        let may_read_file = tree.exprs_in(id).any(|expr| self.may_read_file(expr));
        let file = if program.has_modules() || may_read_file { self.file } else { self.file.min(1) };
        let text = self.machine.sources.text(tree[id].span).as_bytes();
        self.write([Tag::AsWritten as u32, file, text.len() as u32]);
        self.words.extend(text.iter().copied().map(u32::from));
        Some(())
    }
}
