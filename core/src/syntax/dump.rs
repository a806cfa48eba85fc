//! A file's syntax tree as indented text, a node to a line.

use std::fmt::Write;

use super::*;
use crate::base::diagnostic::{masked, printable};
use crate::base::source::{Span, Unit, merge_spans};
use crate::base::text::abbreviate;
use crate::syntax::{Collection, Piece, PieceBody, PieceKind};

/// A part of the tree that is still to be written.
#[derive(Clone, Copy)]
enum Branch<'t> {
    Item(&'t Item),
    Expr(ExprId),
    Decorator(&'t Decorator),
    Field(&'t Field),
    Row(&'t Row),
    Directive(&'t Directive),
    Suffix(&'t Suffix),
    Entry(&'t Entry),
    Local(&'t Local),
    Piece(&'t Piece),
    Pieces(&'static str, &'t PieceBody),
    Variant(&'t Variant),
    Body(&'static str, Body),
    Leaf(&'static str, Span),
}

/// What a node is, the text to show for it, its place, and what is in it.
type Line<'t> = (&'static str, Option<Span>, Span, Vec<Branch<'t>>);

impl Syntax {
    /// Values that the file shows to be sensitive are masked.
    pub fn outline(&self) -> String {
        self.outline_hiding(&[])
    }

    /// As [`Self::outline`], also masking what an evaluation has found to be sensitive.
    pub fn outline_hiding(&self, hidden: &[Span]) -> String {
        let hidden = merge_spans([hidden, &self.sensitive_values()].concat());
        let (mut out, file) = (String::new(), &self.sources.files()[0]);
        let mut pending: Vec<_> = self.items(self.body).rev().map(|item| (item, 0)).collect();
        while let Some((branch, depth)) = pending.pop() {
            let (what, shown, span, inner) = self.line(branch);
            let shown = shown.map_or(String::new(), |span| {
                format!(" {}", abbreviate(&masked(file, span.range(), &hidden)).replace('\n', "\\n"))
            });
            let start = file.position(span.start as usize, Unit::Char);
            let _ = writeln!(
                out,
                "{}{what}{}  {}:{}",
                "  ".repeat(depth),
                printable(&shown),
                start.line + 1,
                start.column + 1
            );
            pending.extend(inner.into_iter().rev().map(|branch| (branch, depth + 1)));
        }
        out
    }

    fn items(&self, body: Body) -> impl DoubleEndedIterator<Item = Branch<'_>> {
        self.tree[body.items].iter().map(Branch::Item)
    }

    fn arguments(&self, args: Seq<Arg>) -> Vec<Branch<'_>> {
        let parts = |arg: &Arg| {
            arg.name.map(|name| Branch::Leaf("name", name.span)).into_iter().chain([Branch::Expr(arg.value)])
        };
        self.tree[args].iter().flat_map(parts).collect()
    }

    fn decorators(&self, decorators: Seq<Decorator>) -> impl Iterator<Item = Branch<'_>> {
        self.tree[decorators].iter().map(Branch::Decorator)
    }

    fn line<'t>(&'t self, branch: Branch<'t>) -> Line<'t> {
        match branch {
            Branch::Item(item) => {
                let (what, shown, inner) = self.item_line(&item.kind);
                (what, shown, item.span, self.decorators(item.decorators).chain(inner).collect())
            }
            Branch::Expr(expr) => self.expr_line(self.tree[expr]),
            Branch::Decorator(decorator) => {
                ("decorator", Some(decorator.name.span), decorator.span, self.arguments(decorator.args))
            }
            Branch::Field(field) => (
                "field",
                Some(field.name.span.to(field.ty.span)),
                field.name.span,
                self.decorators(field.decorators).collect(),
            ),
            Branch::Row(row) => {
                ("row", None, row.span, row.cells.iter().flatten().copied().map(Branch::Expr).collect())
            }
            Branch::Directive(directive) => directive_line(directive),
            Branch::Suffix(suffix) => match suffix.kind {
                SuffixKind::Field(name) => ("field", Some(name.span), suffix.span, Vec::new()),
                SuffixKind::Index(index) => ("index", None, suffix.span, vec![Branch::Expr(index)]),
                SuffixKind::Call(args) => ("call", None, suffix.span, self.arguments(args)),
                SuffixKind::Method(name, args) => ("method", Some(name.span), suffix.span, self.arguments(args)),
            },
            Branch::Entry(&Entry { key, value }) => match key {
                Key::Literal(name) => ("entry", Some(name.span), name.span, vec![Branch::Expr(value)]),
                Key::Template(key) | Key::Computed(key, _) => {
                    ("entry", None, self.tree[key].span, vec![Branch::Expr(key), Branch::Expr(value)])
                }
            },
            Branch::Local(local) => ("let", Some(local.name.span), local.span, vec![Branch::Expr(local.value)]),
            Branch::Piece(piece) => self.piece_line(piece),
            Branch::Pieces(what, body) => (what, None, body.span, body.pieces.iter().map(Branch::Piece).collect()),
            Branch::Variant(variant) => {
                ("variant", Some(variant.name.span), variant.span, variant.fields.iter().map(Branch::Field).collect())
            }
            Branch::Body(what, body) => (what, None, body.span, self.items(body).collect()),
            Branch::Leaf(what, span) => (what, Some(span), span, Vec::new()),
        }
    }

    fn piece_line<'t>(&'t self, piece: &'t Piece) -> Line<'t> {
        match &piece.kind {
            &PieceKind::Element(value) => self.line(Branch::Expr(value)),
            PieceKind::Entry(entry) => self.line(Branch::Entry(entry)),
            PieceKind::Let(local) => self.line(Branch::Local(local)),
            &PieceKind::Spread(value) => ("spread", None, piece.span, vec![Branch::Expr(value)]),
            PieceKind::For(each) => {
                let variables = each.item.span.to(each.index.unwrap_or(each.item).span);
                ("for", Some(variables), piece.span, vec![Branch::Expr(each.list), Branch::Pieces("body", &each.body)])
            }
            PieceKind::If(choice) => {
                let branches = choice
                    .branches
                    .iter()
                    .flat_map(|(condition, body)| [Branch::Expr(*condition), Branch::Pieces("then", body)]);
                let otherwise = choice.otherwise.iter().map(|body| Branch::Pieces("else", body));
                ("if", None, piece.span, branches.chain(otherwise).collect())
            }
        }
    }

    fn item_line<'t>(&'t self, kind: &'t ItemKind) -> (&'static str, Option<Span>, Vec<Branch<'t>>) {
        let parameters = |params: &[Param]| {
            params.iter().map(|param| Branch::Leaf("parameter", param.name.span)).collect::<Vec<_>>()
        };
        let (what, name, inner) = match kind {
            ItemKind::Attribute { name, value } => ("attribute", name.span, vec![Branch::Expr(*value)]),
            ItemKind::Let { name, value, form } => {
                let ty = self.tree.type_of_let(kind).map(|ty| Branch::Leaf("type", ty.span));
                (
                    ["let", "export let", "partial let"][*form as usize],
                    name.span,
                    ty.into_iter().chain([Branch::Expr(*value)]).collect(),
                )
            }
            &ItemKind::ComputedAttribute { name, value } => {
                return ("attribute", None, vec![Branch::Expr(name), Branch::Expr(value)]);
            }
            &ItemKind::Spread(value) => return ("spread", None, vec![Branch::Expr(value)]),
            ItemKind::Remove(targets) => {
                return ("remove", None, targets.iter().map(|target| Branch::Leaf("target", target.span)).collect());
            }
            ItemKind::Export(name) => ("export", name.span, Vec::new()),
            ItemKind::Import(import) => {
                let alias = import.alias.map(|alias| Branch::Leaf("as", alias.span));
                (if import.optional { "import?" } else { "import" }, import.path_span, Vec::from_iter(alias))
            }
            &ItemKind::Block(block) => {
                let block = &self.tree[block];
                let values =
                    self.tree[block.args].iter().chain(&block.text).chain(&block.query).copied().map(Branch::Expr);
                let title = block.id.map_or(block.kind.span, |id| block.kind.span.to(id.span));
                (
                    if block.partial { "partial block" } else { "block" },
                    title,
                    values.chain(self.items(block.body)).collect(),
                )
            }
            ItemKind::For(each) => (
                "for",
                each.item.span.to(each.index.unwrap_or(each.item).span),
                vec![Branch::Expr(each.list), Branch::Body("body", each.body)],
            ),
            ItemKind::If(choice) => {
                let branches = choice
                    .branches
                    .iter()
                    .flat_map(|&(condition, body)| [Branch::Expr(condition), Branch::Body("then", body)]);
                return ("if", None, branches.chain(choice.otherwise.map(|body| Branch::Body("else", body))).collect());
            }
            ItemKind::Macro(definition) => match &definition.body {
                MacroBody::Items(body) => (
                    "macro",
                    definition.name.span,
                    [parameters(&definition.params), self.items(*body).collect()].concat(),
                ),
                MacroBody::Directives(all) => (
                    "attribute macro",
                    definition.name.span,
                    [parameters(&definition.params), directives(all)].concat(),
                ),
            },
            ItemKind::Call { name, args } => ("macro call", name.span, self.arguments(*args)),
            ItemKind::Table(table) => {
                let parts = table
                    .schema
                    .map(|schema| Branch::Leaf("schema", schema.span))
                    .into_iter()
                    .chain(table.columns.iter().map(Branch::Field));
                let parts = parts.chain(table.rows.iter().map(Branch::Row)).chain(table.value.map(Branch::Expr));
                (if table.partial { "partial table" } else { "table" }, table.name.span, parts.collect())
            }
            ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => {
                let targets = schema
                    .targets
                    .iter()
                    .flat_map(|(targets, _)| targets)
                    .map(|target| Branch::Leaf("target", target.span));
                let parts = targets
                    .chain(schema.fields.iter().map(Branch::Field))
                    .chain(schema.variants.iter().map(Branch::Variant));
                (
                    if matches!(kind, ItemKind::Schema(_)) { "schema" } else { "decorator schema" },
                    schema.name.span,
                    parts.collect(),
                )
            }
            ItemKind::SymbolSet(set) => (
                "symbol set",
                set.name.span,
                set.members.iter().map(|(member, _)| Branch::Leaf("symbol", member.span)).collect(),
            ),
            ItemKind::Validation(validation) => {
                ("validation", validation.name.span, self.items(validation.body).collect())
            }
            ItemKind::Declare(function) => ("declare", function.name.span, parameters(&function.params)),
        };
        (what, Some(name), inner)
    }

    fn expr_line(&self, Expr { kind, span }: Expr) -> Line<'_> {
        let (tree, leaf) = (&self.tree, |what| (what, Some(span), span, Vec::new()));
        let (what, inner): (_, Vec<Branch<'_>>) = match kind {
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Str(_) => {
                return leaf("literal");
            }
            ExprKind::Required => ("required", Vec::new()),
            ExprKind::Symbol(_) => return leaf("symbol"),
            ExprKind::Identifier(_) => return leaf("identifier"),
            ExprKind::Name(_) => return leaf("name"),
            ExprKind::RefKind(_) => return leaf("ref"),
            ExprKind::Template(parts) => {
                let values = tree[parts]
                    .iter()
                    .filter_map(|part| if let &Part::Value(value) = part { Some(Branch::Expr(value)) } else { None });
                return ("template", Some(span), span, values.collect());
            }
            ExprKind::List(elements) => ("list", tree[elements].iter().copied().map(Branch::Expr).collect()),
            ExprKind::Map(entries) => ("map", tree[entries].iter().map(Branch::Entry).collect()),
            ExprKind::Comprehension(id) => {
                let what = if tree[id].collection == Collection::List { "list" } else { "map" };
                (what, tree[id].pieces.iter().map(Branch::Piece).collect())
            }
            ExprKind::Paren(inner) => ("group", vec![Branch::Expr(inner)]),
            ExprKind::Not(inner) => ("not", vec![Branch::Expr(inner)]),
            ExprKind::Negate(inner) => ("negate", vec![Branch::Expr(inner)]),
            ExprKind::Ref(inner) => ("ref", vec![Branch::Expr(inner)]),
            ExprKind::Binary(first, operands) => {
                let rest = tree[operands]
                    .iter()
                    .flat_map(|operand| [Branch::Leaf("operator", operand.operator_span), Branch::Expr(operand.value)]);
                ("binary", [Branch::Expr(first)].into_iter().chain(rest).collect())
            }
            ExprKind::Postfix(base, suffixes) => {
                ("postfix", [Branch::Expr(base)].into_iter().chain(tree[suffixes].iter().map(Branch::Suffix)).collect())
            }
            ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => (
                "conditional",
                tree[arms].iter().flat_map(|arm| [arm.condition, arm.value]).chain([last]).map(Branch::Expr).collect(),
            ),
            ExprKind::Scoped(locals, result) => {
                ("braces", tree[locals].iter().map(Branch::Local).chain([Branch::Expr(result)]).collect())
            }
            ExprKind::Lambda(params, body) => (
                "lambda",
                tree[params]
                    .iter()
                    .map(|param| Branch::Leaf("parameter", param.span))
                    .chain([Branch::Expr(body)])
                    .collect(),
            ),
            ExprKind::Query(query) => {
                let steps = tree[query].steps.iter().map(|step| Branch::Leaf("step", step.span));
                ("query", [Branch::Leaf("selector", tree[query].path_span)].into_iter().chain(steps).collect())
            }
        };
        (what, None, span, inner)
    }
}

fn directives(all: &Directives) -> Vec<Branch<'_>> {
    all.list.iter().map(Branch::Directive).collect()
}

fn directive_line(directive: &Directive) -> Line<'_> {
    let (what, inner) = match &directive.kind {
        DirectiveKind::Inject(body) => ("inject", vec![Branch::Body("body", *body)]),
        DirectiveKind::Set(body) => ("set", vec![Branch::Body("body", *body)]),
        DirectiveKind::Remove(targets) => {
            ("remove", targets.iter().map(|target| Branch::Leaf("target", target.span)).collect())
        }
        DirectiveKind::When(condition, inner) => ("when", [vec![Branch::Expr(*condition)], directives(inner)].concat()),
        DirectiveKind::Update(target, inner) => {
            ("update", [vec![Branch::Leaf("target", target.span)], directives(inner)].concat())
        }
        DirectiveKind::InjectRows(rows) => ("inject_rows", rows.iter().map(Branch::Row).collect()),
        DirectiveKind::RemoveRows(condition) => ("remove_rows", vec![Branch::Expr(*condition)]),
        DirectiveKind::UpdateRows(condition, inner) => {
            ("update_rows", [vec![Branch::Expr(*condition)], directives(inner)].concat())
        }
        DirectiveKind::ClearRows => ("clear_rows", Vec::new()),
    };
    (what, None, directive.span, inner)
}
