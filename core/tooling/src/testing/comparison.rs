//! Tells how the two sides of a failed comparison differ.

use crate::base::text::abbreviate;
use crate::base::value::Value;
use crate::check::SENSITIVE;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::diff::diff_values;
use crate::syntax::{ExprId, ExprKind, ItemKind, Operator};
use crate::trace::Tracer;

/// For a `check` that is false. Of several conditions that `&&` joins, it takes the first that is.
pub fn describe_comparison(tracer: &mut Tracer<'_, '_>, check: NodeId) -> Option<String> {
    let tree = tracer.machine.tree;
    let ItemKind::Attribute { value: mut expr, .. } = tree[tracer.machine.graph()[check].item()].kind else {
        return None;
    };
    loop {
        expr = match tree[expr].kind {
            ExprKind::Paren(inner) => inner,
            ExprKind::Binary(first, rest) => match tree[rest] {
                [second, ..] if second.operator == Operator::And => {
                    let mut conditions = [first].into_iter().chain(tree[rest].iter().map(|operand| operand.value));
                    conditions.find(|&condition| {
                        let term = tracer.expr_of(condition, check);
                        matches!(tracer.value(term), HeapValue::Bool(false))
                    })?
                }
                [second] if !second.operator.is_lazy() => {
                    return describe(tracer, check, second.operator, [first, second.value]);
                }
                _ => return None,
            },
            _ => return None,
        };
    }
}

fn describe(tracer: &mut Tracer<'_, '_>, check: NodeId, operator: Operator, sides: [ExprId; 2]) -> Option<String> {
    let [(left, left_type), (right, right_type)] = [side(tracer, check, sides[0])?, side(tracer, check, sides[1])?];
    if operator != Operator::Equal {
        let [left, right] = [left, right].map(|value| abbreviate(&View::from(&value).to_wcl()));
        return Some(format!("the comparison is {left} {} {right}", operator.text()));
    }
    let text = diff_values(&left, &right).to_text("", false);
    Some(match text.rsplit_once("\n\n") {
        Some((changes, _counts)) => format!("from the left side to the right:\n{changes}"),
        None if left_type != right_type => format!("the left side is {left_type}, and the right {right_type}"),
        None if tracer.machine.program.has_secrets => "the sides differ in a type, or in a sensitive value".to_owned(),
        None => "the sides look alike, but differ in a type, as `:a` and `\"a\"` do".to_owned(),
    })
}

/// Its data without secrets, and its type.
fn side(tracer: &mut Tracer<'_, '_>, check: NodeId, expr: ExprId) -> Option<(Value, String)> {
    let (term, span, env) =
        (tracer.expr_of(expr, check), tracer.machine.tree[expr].span, tracer.machine.graph()[check].env);
    let value = tracer.value(term);
    // A function is no data, which is no fault here.
    let (exported, _) = tracer
        .machine
        .off_the_record(|machine| machine.complete(span, env, |machine| machine.exporter().export(value)));
    Some((tracer.masked(term, exported?.value, SENSITIVE), value.a_type()))
}
