//! The names and literals that a secret may be made from, told from the text alone.
//!
//! `Secrets` follows what was evaluated. Of a library, much is not: its macros are not called, and its inputs have no
//! values. So this goes by names, and takes all that have one name to be the same.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, Texts};
use crate::load::Program;
use crate::syntax::{Expr, ExprId, ExprKind, Item, ItemKind, Key, Param, Type, TypeKind};

#[derive(Default)]
pub struct Suspects {
    pub names: HashSet<Sym>,
    /// In order, and without overlaps.
    pub literals: Vec<Span>,
}

/// What a name's value may come from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Text(Span),
    /// The defaults of its fields.
    Type(&'a Type),
    /// What is given for another name, as the arguments of a call are for a parameter.
    Name(Sym),
}

type Origins<'a> = HashMap<Sym, Vec<Origin<'a>>>;

impl Suspects {
    pub fn of(program: &Program, texts: &Texts) -> Self {
        if !program.has_secrets {
            return Self::default();
        }
        let tree = &program.tree;
        let (origins, mut pending) = origins_and_marks(program, texts);
        let read = |expr: &Expr| {
            if let ExprKind::Name(name) = expr.kind { Some((expr.span.start, name)) } else { None }
        };
        let mut reads: BTreeMap<u32, Sym> = tree.exprs.iter().filter_map(read).collect();
        let (mut names, mut regions, mut schemas) = (HashSet::default(), Vec::new(), HashSet::default());
        while let Some(origin) = pending.pop() {
            match origin {
                Origin::Name(name) if names.insert(name) => pending.extend(origins.get(&name).into_iter().flatten()),
                Origin::Name(_) => {}
                Origin::Text(span) => {
                    regions.push(span);
                    let inside: Vec<u32> = reads.range(span.start..span.end).map(|(&start, _)| start).collect();
                    pending.extend(inside.iter().filter_map(|start| reads.remove(start)).map(Origin::Name));
                }
                Origin::Type(ty) => {
                    pending.extend(parts_of(ty).into_iter().map(Origin::Type));
                    let rule = program.schema_of_type(ty, texts).filter(|&number| schemas.insert(number));
                    let fields = rule.into_iter().flat_map(|number| &program.schemas[number as usize].fields);
                    pending.extend(fields.map(|field| Origin::Name(field.name.sym)));
                }
            }
        }
        let regions = merge_spans(regions);
        let is_literal = |kind| {
            matches!(
                kind,
                ExprKind::Str(_) | ExprKind::Template(_) | ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Symbol(_)
            )
        };
        let literals = tree.exprs.iter().filter(|expr| is_literal(expr.kind) && expr.span.is_within(&regions));
        Self { names, literals: merge_spans(literals.map(|expr| expr.span).collect()) }
    }
}

fn parts_of(ty: &Type) -> Vec<&Type> {
    match &ty.kind {
        TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => vec![element],
        TypeKind::Map(Some(parts)) => vec![&parts.1],
        TypeKind::Union(members) => members.iter().collect(),
        _ => Vec::new(),
    }
}

/// The origins of every name, and what is marked `@sensitive`.
fn origins_and_marks<'a>(program: &'a Program, texts: &Texts) -> (Origins<'a>, Vec<Origin<'a>>) {
    let (tree, mut origins, mut marks) = (&program.tree, Origins::default(), Vec::new());
    for item in &tree.items {
        let found = origins_in(program, item, texts);
        if tree.has_mark(item.decorators) {
            marks.push(Origin::Text(item.span));
            marks.extend(found.iter().map(|&(name, _)| Origin::Name(name)));
        }
        found.into_iter().for_each(|(name, origin)| origins.entry(name).or_default().push(origin));
    }
    let mut add = |name, origin| origins.entry(name).or_default().push(origin);
    for rule in program.all_rules() {
        for field in rule.fields.iter().chain(rule.variants.iter().flat_map(|variant| &variant.fields)) {
            marks.extend(field.is_sensitive.then_some(Origin::Name(field.name.sym)));
            add(field.name.sym, Origin::Type(&field.ty));
            field.default.into_iter().for_each(|value| add(field.name.sym, Origin::Text(tree[value].span)));
        }
    }
    for entry in &tree.entries {
        if let Key::Literal(key) = entry.key {
            add(key.sym, Origin::Text(tree[entry.value].span));
        }
    }
    for param in tree.signatures.iter().flat_map(|(_, params)| params) {
        param.default.into_iter().for_each(|value| add(param.name.sym, Origin::Text(tree[value].span)));
    }
    (origins, marks)
}

/// The names that an item gives a value to.
fn origins_in<'a>(program: &'a Program, item: &'a Item, texts: &Texts) -> Vec<(Sym, Origin<'a>)> {
    let tree = &program.tree;
    let text = |value: ExprId| Origin::Text(tree[value].span);
    match &item.kind {
        ItemKind::Attribute { name, value } | ItemKind::Let { name, value, .. } => {
            let ty = tree.type_of_let(&item.kind).map(Origin::Type);
            ty.into_iter().chain([text(*value)]).map(|origin| (name.sym, origin)).collect()
        }
        ItemKind::Block(block) => vec![(tree[*block].kind.sym, Origin::Text(item.span))],
        ItemKind::For(each) => vec![(each.item.sym, text(each.list))],
        ItemKind::Macro(found) => {
            let of = |param: &'a Param| {
                let given =
                    [param.default.map(text), param.ty.as_ref().map(Origin::Type), Some(Origin::Name(found.name.sym))];
                given.into_iter().flatten().map(|origin| (param.name.sym, origin))
            };
            found.params.iter().flat_map(of).collect()
        }
        ItemKind::Call { name, args } => {
            let called =
                program.macro_named(*name, texts).map_or(name.sym, |(item, _)| program.macro_at(item).name.sym);
            tree[*args].iter().map(|arg| (arg.name.map_or(called, |name| name.sym), text(arg.value))).collect()
        }
        _ => Vec::new(),
    }
}
