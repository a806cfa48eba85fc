//! The check that formatting changed nothing but layout. It shares no code with the formatter.

use std::mem::discriminant;

use crate::base::source::Span;
use crate::syntax::{Expr, ItemKind, Syntax};

/// Whether two texts have the same tokens, comments, string values and tree.
pub(super) fn same_meaning(a: &Syntax, b: &Syntax) -> bool {
    a.text().bytes().filter_map(significant).eq(b.text().bytes().filter_map(significant))
        && a.texts.pool == b.texts.pool
        && outline(a) == outline(b)
        && in_order(a).into_iter().zip(in_order(b)).all(|(a, b)| discriminant(&a.kind) == discriminant(&b.kind))
        && a.tree.items.iter().zip(&b.tree.items).all(|(a, b)| discriminant(&a.kind) == discriminant(&b.kind))
}

/// The expressions by place. Their order in the tree depends on commas: without one, a map's next key is read early.
fn in_order(syntax: &Syntax) -> Vec<&Expr> {
    let mut exprs: Vec<&Expr> = syntax.tree.exprs.iter().collect();
    exprs.sort_by_key(|expr| expr.span);
    exprs
}

/// What is left of a byte when layout, and the choice between `:` and `=`, are set aside.
fn significant(byte: u8) -> Option<u8> {
    match byte {
        b':' => Some(b'='),
        _ if byte == b',' || byte.is_ascii_whitespace() => None,
        _ => Some(byte),
    }
}

/// Where each node starts and ends, counted in significant bytes, and how many decorators each owner has.
fn outline(syntax: &Syntax) -> Vec<u32> {
    let mut ranks = vec![0];
    for (at, byte) in syntax.text().bytes().enumerate() {
        ranks.push(ranks[at] + u32::from(significant(byte).is_some()));
    }
    let mut outline = Vec::new();
    let mut add = |span: Span, count: usize| {
        outline.extend_from_slice(&[ranks[span.start as usize], ranks[span.end as usize], count as u32]);
    };
    in_order(syntax).into_iter().for_each(|expr| add(expr.span, 0));
    syntax.tree.comments.iter().for_each(|&comment| add(comment, 0));
    for item in &syntax.tree.items {
        add(item.span, item.decorators.len());
        let (fields, variants, rows) = match &item.kind {
            ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => {
                (&schema.fields, &schema.variants[..], &[][..])
            }
            ItemKind::Table(table) => (&table.columns, &[][..], &table.rows[..]),
            _ => continue,
        };
        for field in fields.iter().chain(variants.iter().flat_map(|variant| &variant.fields)) {
            add(field.ty.span, field.decorators.len());
        }
        rows.iter().for_each(|row| add(row.span, row.cells.len()));
    }
    outline
}

#[cfg(test)]
mod tests {
    use super::*;

    fn same(a: &str, b: &str) -> bool {
        same_meaning(&Syntax::parse("a", a.to_owned()), &Syntax::parse("b", b.to_owned()))
    }

    #[test]
    fn only_layout_may_differ() {
        assert!(same("a:[1,2,],b=1", "a = [1, 2]\nb = 1"));
        assert!(same("a = { b = f(1)\n[k] = 2 }", "a = { b = f(1), [k] = 2 }"));
        assert!(!same("a = 1", "a = 2"));
        assert!(!same("a = \"x y\"", "a = \"x  y\""));
        assert!(!same("a = b - c", "a = b-c"));
        assert!(!same("a = [b, [0]]", "a = [b [0]]"));
        assert!(!same("a = 1 @x\nb = 2", "a = 1\n@x\nb = 2"));
        assert!(!same("schema \"s\" { a: int @x\nb: int }", "schema \"s\" { a: int\n@x\nb: int }"));
        assert!(!same("// a\n// b", "// a // b"));
    }
}
