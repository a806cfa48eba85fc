//! Edits inside a value: an expression, or an entry or element of a list or map that is written out.

use super::plan::{Plan, Planner, assignment};
use super::{Action, lone_item};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::document::path::{PathEnd, PathStep, value_at};
use crate::syntax::{Collection, Entry, ExprId, ExprKind, ItemKind, Key, TypeKind};
use crate::trace::{self, Giver, TermId, Tracer};

/// How far a path leads into written lists and maps.
enum Reach {
    /// To this expression, whose text with its key is the span.
    Part(ExprId, Span),
    /// Up to this expression, which has nothing written at the step after so many.
    Before(ExprId, usize),
}

impl Planner<'_, '_> {
    /// Where a string is set to a number that would print differently, such as the tag `1.10`, it stays a string.
    pub(super) fn kept_as_text(&mut self, target: &PathEnd<'_>, action: &Action) -> Option<Action> {
        let (Action::Set(new), node) = (action, target.node?) else { return None };
        let syntax = lone_item(format!("x = {new}")).ok()?;
        let ItemKind::Attribute { value, .. } = syntax.tree[syntax.body.items][0].kind else { return None };
        let printed = match syntax.tree[value].kind {
            ExprKind::Int(number) => View::Int(number).to_wcl(),
            ExprKind::Float(number) => View::Float(number).to_wcl(),
            _ => return None,
        };
        let (old, found) = (self.machine.force(node), self.machine.graph()[node]);
        let declared = found.is_item().then(|| self.machine.tree.type_of_let(&self.machine.tree[found.item()].kind));
        let is_text = matches!(value_at(self.machine, old, target.rest), Ok(HeapValue::Str(_)))
            || declared.flatten().is_some_and(|ty| matches!(ty.kind, TypeKind::String));
        (is_text && printed != *new).then(|| Action::Set(View::Str(new).to_wcl()))
    }

    /// A host reads a symbol as a string, so where it sets one to a `word`, that stays a symbol.
    pub(super) fn kept_as_symbol(&mut self, target: &PathEnd<'_>, word: &str) -> Option<Action> {
        let old = self.machine.force(target.node?);
        let is_symbol = matches!(value_at(self.machine, old, target.rest), Ok(HeapValue::Symbol(_)));
        is_symbol.then(|| Action::Set(format!(":{word}")))
    }

    /// Sets a member's value, or sets or removes the part of it that `steps` lead to.
    pub(super) fn edit_value(&mut self, node: NodeId, steps: &[PathStep], action: &Action) -> Plan {
        let written = match &self.own_item(node)?.kind {
            _ if self.fragments(node).len() > 1 => Err("is made of several fragments"),
            ItemKind::Attribute { value, .. }
            | ItemKind::Let { value, .. }
            | ItemKind::ComputedAttribute { value, .. } => Ok(*value),
            ItemKind::Table(table) => table.value.ok_or("is a table; name a row or a cell, as in `t[0].name`"),
            _ => Err("has no value"),
        };
        let value = written.map_err(|reason| self.refusal(node, reason, self.machine.name_span(node)))?;
        self.edit_expression(node, value, steps, action)
    }

    /// As [`Self::edit_value`], for an expression that is written in `node`.
    pub(super) fn edit_expression(&mut self, node: NodeId, whole: ExprId, steps: &[PathStep], action: &Action) -> Plan {
        match (self.reach(node, whole, steps, action)?, action) {
            // A required `let` has only its name and type.
            (Reach::Part(value, span), Action::Set(new))
                if matches!(self.machine.tree[value].kind, ExprKind::Required) =>
            {
                Ok(vec![self.page().replace(Span { start: span.end, ..span }, &format!(" = {new}"))])
            }
            (Reach::Part(value, _), Action::Set(new)) => {
                Ok(vec![self.page().replace(self.machine.tree[value].span, new)])
            }
            (Reach::Part(_, span), _) => Ok(vec![self.page().remove(span)]),
            (Reach::Before(value, taken), _) => self.add_entry(node, value, &steps[taken..], action),
        }
    }

    fn reach(&mut self, node: NodeId, whole: ExprId, steps: &[PathStep], action: &Action) -> Result<Reach, Error> {
        let (mut value, mut span) = (whole, self.machine.tree[whole].span);
        for (taken, step) in steps.iter().enumerate() {
            if let ExprKind::Comprehension(_) = self.machine.tree[value].kind {
                let reach = reach_by_evaluation(&mut Tracer::new(self.machine), node, value, steps, taken, action);
                return reach.map_err(|(reason, span)| self.refusal(node, &reason, span));
            }
            match self.written_part(value, step) {
                Some(part) => (value, span) = part,
                None => return Ok(Reach::Before(value, taken)),
            }
        }
        Ok(Reach::Part(value, span))
    }

    /// The expression at `step` in a plain list or map, and its span with its key.
    fn written_part(&self, whole: ExprId, step: &PathStep) -> Option<(ExprId, Span)> {
        let tree = self.machine.tree;
        match (tree[whole].kind, step) {
            (ExprKind::List(elements), PathStep::Index(position)) => {
                tree[elements].get(*position).map(|&element| (element, tree[element].span))
            }
            (ExprKind::Map(entries), PathStep::Name(key) | PathStep::Id(key)) => {
                let has_key =
                    |entry: &&Entry| matches!(entry.key, Key::Literal(name) if self.machine.heap()[name.sym] == **key);
                tree[entries].iter().find(has_key).map(|entry| (entry.value, tree.span_of_entry(entry)))
            }
            _ => None,
        }
    }

    /// `whole` has nothing written at the first of `steps`. If that is a new key and the last step, it is added.
    fn add_entry(&self, node: NodeId, whole: ExprId, steps: &[PathStep], action: &Action) -> Plan {
        let tree = self.machine.tree;
        let nothing = || self.refusal(node, &format!("has nothing written at {}", steps[0]), tree[whole].span);
        let last = match tree[whole].kind {
            ExprKind::Map(entries) if !tree[entries].iter().all(|entry| matches!(entry.key, Key::Literal(_))) => {
                return Err(self.refusal(node, "has computed keys", tree[whole].span));
            }
            ExprKind::Map(entries) => tree[entries].last().map(|last| tree.span_of_entry(last)),
            ExprKind::Comprehension(map) if tree[map].collection == Collection::Map => {
                tree[map].pieces.last().map(|last| last.span)
            }
            _ => return Err(nothing()),
        };
        let ([PathStep::Name(key)], Action::Set(value)) = (steps, action) else { return Err(nothing()) };
        Ok(vec![match last {
            Some(last) => self.page().insert_after(last, &assignment(key, value), false),
            None => self.page().insert_first(Some(tree[whole].span), &assignment(key, value)),
        }])
    }
}

/// With a `for`, `if` or `...`, only their values tell which text gives a part. The error is a reason and a place.
fn reach_by_evaluation(
    tracer: &mut Tracer<'_, '_>,
    node: NodeId,
    whole: ExprId,
    steps: &[PathStep],
    already_taken: usize,
    action: &Action,
) -> Result<Reach, (String, Span)> {
    let (mut term, mut value, mut span): (TermId, _, _) = (tracer.expr_of(whole, node), whole, Span::default());
    for (taken, step) in steps.iter().enumerate().skip(already_taken) {
        let (key, is_last) = (tracer.key_of_step(step), taken + 1 == steps.len());
        let written = tracer.machine.tree[value];
        if !matches!(written.kind, ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Comprehension(_)) {
            return Ok(Reach::Before(value, taken));
        } else if tracer.value(term).is_error() {
            return Err(("has errors, so its parts cannot be told".to_owned(), written.span));
        }
        let spread = |span| Err((format!("has {step} from a spread"), span));
        if let (true, Action::Remove, trace::Key::Name(_)) = (is_last, action, key)
            && let Some(span) = tracer.spread_with(term, key)
        {
            return spread(span);
        }
        match tracer.written_giver(term, key) {
            Giver::Written(inner, expr, text) => (term, value, span) = (inner, expr, text),
            Giver::Loop(span) => return Err((format!("has {step} from a loop"), span)),
            // An entry that is added last wins over the spread, unless the key is written already and loses to it.
            Giver::Spread(span) if !is_last || !matches!(key, trace::Key::Name(_)) || tracer.has_entry(term, key) => {
                return spread(span);
            }
            Giver::Spread(_) | Giver::Nothing => return Ok(Reach::Before(value, taken)),
        }
    }
    Ok(Reach::Part(value, span))
}
