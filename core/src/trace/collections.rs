//! The forms of lists and maps as they are written, with their `for`, `if` and `...`.

use super::{At, Form, Key, Member, Scope, Share, Source, TermId, Tracer};
use crate::base::source::Span;
use crate::data::heap::HeapValue;
use crate::syntax::{self, Entry, ExprId, For, If, Piece, PieceBody, PieceKind};

/// Where a written list or map has a part from.
pub enum Giver {
    Nothing,
    /// An element or entry: its value, and all its text.
    Written(TermId, ExprId, Span),
    Loop(Span),
    Spread(Span),
}

impl Tracer<'_, '_> {
    pub(super) fn element(&mut self, element: ExprId, scope: Scope) -> Member {
        let term = self.expr(element, scope);
        self.member(term, Share::Element)
    }

    pub(super) fn entry(&mut self, entry: &Entry, scope: Scope) -> Member {
        let share = match entry.key {
            syntax::Key::Literal(name) => Share::Entry(name.sym, None),
            syntax::Key::Template(key) | syntax::Key::Computed(key, _) => {
                let by = self.expr(key, scope);
                if let Key::Name(name) = self.key_from(by) { Share::Entry(name, Some(by)) } else { Share::Many }
            }
        };
        Member {
            term: self.expr(entry.value, scope),
            share,
            span: Some(self.machine.tree.span_of_entry(entry)),
            fragment: None,
        }
    }

    pub(super) fn pieces(&mut self, pieces: &[Piece], is_list: bool, mut scope: Scope) -> Form {
        let mut members = Vec::with_capacity(pieces.len());
        for piece in pieces {
            let many = |term| Member { term, share: Share::Many, span: Some(piece.span), fragment: None };
            let generated = |tracer: &mut Self, form| many(tracer.implied(form, None, Some(piece.span)));
            members.push(match &piece.kind {
                PieceKind::Let(local) => {
                    let value = self.expr(local.value, scope);
                    scope = self.bind(scope, local.name.sym, value);
                    continue;
                }
                &PieceKind::Element(element) => self.element(element, scope),
                PieceKind::Entry(entry) => self.entry(entry, scope),
                &PieceKind::Spread(value) => {
                    let spread = self.expr(value, scope);
                    many(self.as_block(spread, scope))
                }
                PieceKind::For(each) => {
                    let form = self.turns(each, is_list, scope);
                    generated(self, form)
                }
                PieceKind::If(choice) => {
                    let form = self.branch(choice, is_list, scope);
                    generated(self, form)
                }
            });
        }
        Form::Join(self.join(members, is_list))
    }

    fn body(&mut self, body: &PieceBody, is_list: bool, scope: Scope) -> TermId {
        let form = self.pieces(&body.pieces, is_list, scope);
        self.implied(form, None, Some(body.span))
    }

    fn turns(&mut self, each: &For<PieceBody>, is_list: bool, scope: Scope) -> Form {
        let over = self.expr(each.list, scope);
        self.each(over, is_list, |tracer, key, part| {
            let mut scope = tracer.bind(scope, each.item.sym, part);
            if let (Some(name), Key::Index(index)) = (each.index, key) {
                let form = tracer.position_in(over);
                let position = tracer.implied(form, Some(HeapValue::Int(index.into())), None);
                scope = tracer.bind(scope, name.sym, position);
            }
            (tracer.body(&each.body, is_list, scope), Share::Many)
        })
    }

    fn branch(&mut self, choice: &If<PieceBody>, is_list: bool, scope: Scope) -> Form {
        let conditions = choice.branches.iter().map(|&(condition, _)| self.expr(condition, scope)).collect();
        self.choice(conditions, |tracer, position| Some(tracer.body(choice.bodies().nth(position)?, is_list, scope)))
    }

    /// What gives a key in a written list or map, through the branches that are taken.
    pub fn written_giver(&mut self, whole: TermId, key: Key) -> Giver {
        let mut at = At::new(whole, &[key]);
        loop {
            let form = self.form(at.term);
            let join = match &*form {
                Form::Join(join) => join,
                &Form::Choice { chosen: Some(chosen), .. } => {
                    at.term = chosen;
                    continue;
                }
                _ => return Giver::Nothing,
            };
            let Some((position, inner)) = self.giver(join, &at.path) else { return Giver::Nothing };
            let (member, whole) = (join.members[position], self.span(at.term).unwrap_or_default());
            match (member.share, self.source(member.term), member.span) {
                (_, _, None) => return Giver::Loop(whole),
                (Share::Many, _, Some(span)) if !self.value(member.term).is_error() => return Giver::Spread(span),
                (_, Source::Expr(piece, _), Some(span)) => return Giver::Written(member.term, piece.expr, span),
                _ => at = inner,
            }
        }
    }

    /// Whether a written map has an entry of this key, whether or not it wins.
    pub fn has_entry(&mut self, whole: TermId, key: Key) -> bool {
        match &*self.form(whole) {
            &Form::Choice { chosen: Some(chosen), .. } => self.has_entry(chosen, key),
            Form::Join(join) => join.members.iter().any(|member| match member.share {
                Share::Entry(name, _) => Key::Name(name) == key,
                _ => matches!(self.source(member.term), Source::Implied) && self.has_entry(member.term, key),
            }),
            _ => false,
        }
    }

    /// The first spread in a written map that has a key, whether or not it wins.
    pub fn spread_with(&mut self, whole: TermId, key: Key) -> Option<Span> {
        match &*self.form(whole) {
            &Form::Choice { chosen, .. } => self.spread_with(chosen?, key),
            Form::Join(join) => join.members.iter().filter(|member| member.share == Share::Many).find_map(|member| {
                match self.source(member.term) {
                    Source::Implied if self.value(member.term).is_error() => self.spread_with(member.term, key),
                    _ => self.value_at(&At::new(member.term, &[key])).and(member.span),
                }
            }),
            _ => None,
        }
    }
}
