//! The search for causes in lists, maps and blocks: which member gives the part, and why only on one side.

use crate::diff::compare::Naming;
use std::rc::Rc;

use super::align::{Labels, Pairing};
use super::causes::{Findings, MAX_CAUSES, Question, Spot};
use super::compare::Compared;
use super::{Differ, both, oriented};
use crate::data::heap::{BlockId, HeapValue};
use crate::engine::graph::Role;
use crate::trace::{At, Form, Join, Key, Member, Share, TermId, Tracer, hash_of};

impl Differ<'_, '_> {
    /// The pairing of the parts of two lists or maps.
    pub(super) fn pair_parts(&mut self, terms: [TermId; 2]) -> Rc<Pairing> {
        let values = both(|side| self.sides[side].value(terms[side]));
        if let Some(known) = self.part_pairings.get(&terms) {
            return known.clone();
        }
        let pairing = match values {
            [HeapValue::List(_), HeapValue::List(_)] => {
                self.pair_elements(values.map(|value| Compared { value, held: value }))
            }
            _ => {
                let labels: Labels = both(|side| {
                    let own = &self.sides[side];
                    let label =
                        |key| if let Key::Name(name) = key { Some(hash_of(&own.machine.heap()[name])) } else { None };
                    own.keys_of(values[side]).into_iter().map(label).collect()
                });
                Pairing::new(labels.each_ref().map(Vec::len)).anywhere(&labels)
            }
        };
        self.part_pairings.entry(terms).or_insert(pairing.into()).clone()
    }

    /// The part of `other`, on the other side, that stands for the part `at`.
    pub(super) fn same_part(&mut self, side: usize, at: &At, other: TermId) -> At {
        let (mut terms, mut path) = (oriented(side, at.term, other), Vec::new());
        for (taken, &key) in at.path.iter().enumerate() {
            path.push(match key {
                Key::Index(index) => {
                    let partner = self.pair_parts(terms).partner(side, index as usize);
                    partner.map_or(Key::Gap, |partner| Key::Index(partner as u32))
                }
                _ => self.same_key(side, key),
            });
            let keys = oriented(side, key, path[taken]);
            terms = both(|side| self.sides[side].part(terms[side], keys[side]));
        }
        At { term: other, path }
    }

    /// Whether each member is one element, so that they pair as the elements' values do.
    fn is_plain_list(&mut self, side: usize, join: &Join, term: TermId) -> bool {
        join.has_only_elements && matches!(self.sides[side].value(term), HeapValue::List(_))
    }

    fn pair_members(&mut self, joins: [&Join; 2], terms: [TermId; 2]) -> Rc<Pairing> {
        if let (Some(old), Some(new)) = (joins[0].over, joins[1].over) {
            return self.pair_parts([old, new]);
        } else if both(|side| self.is_plain_list(side, joins[side], terms[side])) == [true; 2] {
            return self.pair_parts(terms);
        }
        self.pair_by_text(joins, terms)
    }

    fn pair_by_text(&mut self, joins: [&Join; 2], terms: [TermId; 2]) -> Rc<Pairing> {
        if let Some(known) = self.member_pairings.get(&terms) {
            return known.clone();
        }
        let mut labels = |label: &dyn Fn(&mut Tracer<'_, '_>, &Member) -> Option<u64>| -> Labels {
            both(|side| joins[side].members.iter().map(|member| label(&mut self.sides[side], member)).collect())
        };
        let texts = labels(&|own, member| member.span.map(|span| own.label_of_text(span)));
        let heads = labels(&|own, member| match (member.share, &*own.form(member.term)) {
            (Share::Entry(name, None), _) => Some(hash_of(&own.machine.heap()[name])),
            (Share::Element, _) => {
                let element = own.value(member.term);
                own.label_of_names(element)
            }
            (Share::Many, Form::Choice { conditions, .. }) => {
                own.span(conditions[0]).map(|span| own.label_of_text(span))
            }
            (Share::Many, Form::Join(Join { over: Some(over), .. })) => {
                own.span(*over).map(|span| own.label_of_text(span))
            }
            _ => None,
        });
        let sorts = labels(&|own, member| match member.share {
            Share::Entry(_, by) => by.map(|_| 0),
            Share::Element => {
                let element = own.value(member.term);
                own.label_of_names(element).is_none().then_some(1)
            }
            Share::Many => Some(hash_of(std::mem::discriminant(&*own.form(member.term)))),
        });
        let pairing = Pairing::new(joins.map(|join| join.members.len()));
        let pairing = match joins[0].is_list() {
            true => pairing.in_order(&texts).in_order(&heads).in_order(&sorts),
            false => pairing.anywhere(&texts).anywhere(&heads).anywhere(&sorts),
        };
        self.member_pairings.entry(terms).or_insert(pairing.into()).clone()
    }

    pub(super) fn joins(&mut self, joins: [&Join; 2], question: &Question, findings: &mut Findings) {
        if joins[0].over.is_some() != joins[1].over.is_some() {
            return self.other_text(question, findings);
        }
        let givers = both(|side| self.sides[side].giver(joins[side], &question[side].path));
        let pairing = self.pair_members(joins, both(|side| question[side].term));
        if let [Some((old, old_at)), Some((new, new_at))] = &givers {
            let (next, is_paired) = ([old_at.clone(), new_at.clone()], pairing.partner(0, *old) == Some(*new));
            let are_single =
                [joins[0].members[*old].share, joins[1].members[*new].share].map(|share| share != Share::Many);
            if are_single[0] == are_single[1] && (is_paired || are_single[0] && joins[0].over.is_none()) {
                return findings.questions.push(next);
            }
            let ways = both(|side| self.sides[side].way_back(next[side].clone()));
            if let Some(rejoined) = self.common_node(&ways).or_else(|| self.replaced_part(question, &ways)) {
                return findings.questions.push(rejoined);
            }
        }
        let mut lone = [None, None];
        for (side, giver) in givers.into_iter().enumerate() {
            let Some((position, at)) = giver else { continue };
            let (member, other_path) = (joins[side].members[position], &question[1 - side].path);
            if member.fragment.is_some_and(|fragment| self.is_kept_out_by_value(side, fragment, findings)) {
                continue;
            }
            let partner = pairing.partner(side, position).or_else(|| self.same_text(side, joins, position, question));
            let partner = partner.map(|partner| joins[1 - side].members[partner]);
            match (partner, joins[side].over.zip(joins[1 - side].over)) {
                (Some(partner), _)
                    if other_path.first() == Some(&Key::Gap) && self.give_alike(side, [member, partner]) =>
                {
                    self.members_of_other_length(side, joins, &pairing, findings);
                }
                (Some(partner), _) => self.paired_members(side, [member, partner], at, other_path, findings),
                (None, Some((over, other))) => {
                    findings.questions.push(self.lone_turn(side, [over, other], position));
                }
                (None, None) if member.share == Share::Many => {
                    let way = self.sides[side].way_back(at);
                    lone[side] = self.spot(side, &way);
                }
                (None, None) => lone[side] = member.span.map(Spot::Text),
            }
        }
        findings.roots.extend((lone != [None, None]).then_some(lone));
    }

    /// Why the first of two loops' lists has the part at `position`, and the second does not.
    fn lone_turn(&mut self, side: usize, [over, other]: [TermId; 2], position: usize) -> Question {
        let key = self.sides[side].key_at(over, position);
        oriented(side, At::new(over, &[key]), At::new(other, &[self.same_key(side, key)]))
    }

    /// Whether the first of two members of lists gives the same elements as its partner.
    fn give_alike(&mut self, side: usize, [own, other]: [Member; 2]) -> bool {
        let members = oriented(side, own, other);
        let elements = both(|side| {
            let (own, term) = (&mut self.sides[side], members[side].term);
            let places = match members[side].share {
                Share::Many => own.keys(term).into_iter().map(|key| At::new(term, &[key])).collect(),
                _ => vec![At::whole(term)],
            };
            let print = |at: At| {
                let value = own.way_back(at).iter().find_map(|at| own.value_at(at).filter(|value| !value.is_error()));
                value.map(|value| own.fingerprint(value))
            };
            places.into_iter().map(print).collect::<Vec<_>>()
        });
        elements[0] == elements[1]
    }

    /// Of equal elements, any may be taken for the one that the other side lacks. Its true giver gives fewer there.
    fn members_of_other_length(&mut self, side: usize, joins: [&Join; 2], pairing: &Pairing, findings: &mut Findings) {
        for (position, &own) in joins[side].members.iter().enumerate() {
            if findings.len() > MAX_CAUSES || !self.may_work() {
                return;
            }
            let length = if own.share == Share::Many { self.sides[side].keys(own.term).len() } else { 1 };
            match (pairing.partner(side, position), joins[side].over.zip(joins[1 - side].over)) {
                _ if length == 0 => {}
                (Some(partner), _) => {
                    let other = joins[1 - side].members[partner];
                    if other.share == Share::Many && self.sides[1 - side].keys(other.term).len() < length {
                        let last = At::new(own.term, &[Key::Index(length as u32 - 1)]);
                        self.paired_members(side, [own, other], last, &[Key::Gap], findings);
                    }
                }
                (None, Some((over, other))) => findings.questions.push(self.lone_turn(side, [over, other], position)),
                (None, None) => findings.cite(side, own.span),
            }
        }
    }

    /// An element that is written the same on the other side, and has only come to another value.
    fn same_text(&mut self, side: usize, joins: [&Join; 2], position: usize, question: &Question) -> Option<usize> {
        let is_written = joins.iter().all(|join| join.over.is_none() && join.has_only_elements);
        let terms = both(|side| question[side].term);
        let pairing = is_written.then(|| self.pair_by_text(joins, terms))?;
        let partner = pairing.partner(side, position)?;
        let members = oriented(side, joins[side].members[position], joins[1 - side].members[partner]);
        let texts = both(|side| members[side].span.map(|span| self.sides[side].label_of_text(span)));
        (texts[0] == texts[1] && !self.is_alike(&members.map(|member| At::whole(member.term)))).then_some(partner)
    }

    /// The new side may have the part from a definition that the old side gave it directly.
    fn replaced_part(&mut self, question: &Question, ways: &[Vec<At>; 2]) -> Option<Question> {
        [1, 0].into_iter().find_map(|side| {
            let written = self.sides[1 - side].span(question[1 - side].term)?;
            ways[side].iter().take(8).find_map(|at| {
                let twin = self.twin_node(side, self.node_of(side, at.term)?)?;
                (self.sides[1 - side].machine.value_span(twin) == written)
                    .then(|| oriented(side, at.clone(), question[1 - side].clone()))
            })
        })
    }

    /// The first of `members` gives the part `at`, and its partner on the other side gives something else.
    fn paired_members(
        &mut self,
        side: usize,
        members: [Member; 2],
        at: At,
        other_path: &[Key],
        findings: &mut Findings,
    ) {
        let [own, other] = members;
        match (own.share, other.share) {
            (Share::Many, Share::Many) => {
                let next = match at.path[0] {
                    Key::Name(_) => oriented(side, at, At::new(other.term, other_path)),
                    _ => oriented(side, At::new(at.term, &at.path[..1]), At::new(other.term, &[Key::Gap])),
                };
                findings.questions.push(next);
            }
            (Share::Entry(_, Some(own)), Share::Entry(_, Some(other))) => {
                self.ask_about_wholes(oriented(side, own, other), findings);
            }
            _ => drop(self.ask_about_wholes(oriented(side, own.term, other.term), findings)),
        }
    }

    /// Where the part lies in a block, goes straight to that block, however it was found. Tells whether it did.
    pub(super) fn blocks_on_way(&mut self, question: &Question, findings: &mut Findings) -> bool {
        let found = both(|side| self.sides[side].block_on_way(&question[side]));
        if let [Some((old, taken)), Some((new, also_taken))] = found
            && taken == also_taken
            && self.sides[0].identity(old) == self.sides[1].identity(new)
        {
            let blocks = [old, new];
            findings
                .questions
                .push(both(|side| At::new(self.sides[side].block(blocks[side]), &question[side].path[taken..])));
            return true;
        }
        let before = findings.len();
        for (side, found) in found.into_iter().enumerate() {
            // A list of blocks that comes or goes as a whole does so for the reasons of its first.
            let value = self.sides[side].value_at(&question[side]);
            let first = value.and_then(|value| self.sides[side].step(value, Key::Index(0)));
            let block = match (found, first) {
                (Some((block, _)), _) | (None, Some(HeapValue::Block(block))) => block,
                _ => continue,
            };
            match self.twin_block(side, block) {
                None => self.explain_lone_block(side, block, findings),
                // Without an ID, a block that has changed much passes for another.
                Some(twin) if self.sides[side].machine.graph()[block].id.is_none() => {
                    self.ask_about_blocks(oriented(side, block, twin), findings)
                }
                Some(_) => {}
            }
        }
        findings.len() > before
    }

    pub(super) fn blocks(&mut self, blocks: [BlockId; 2], question: &Question, findings: &mut Findings) {
        let nodes = both(|side| self.sides[side].member_of(blocks[side], *question[side].path.first()?));
        let is_default =
            |side: usize| nodes[side].is_some_and(|node| self.sides[side].machine.graph()[node].role == Role::Default);
        if (0..2).all(|side| is_default(side) || nodes[side].is_none()) && self.other_variant(blocks, nodes, findings) {
            return;
        }
        let mut inside = |side: usize, node| At::new(self.sides[side].node(node), &question[side].path[1..]);
        let (side, node) = match nodes {
            [Some(old), Some(new)] => return findings.questions.push([inside(0, old), inside(1, new)]),
            [Some(old), None] => (0, old),
            [None, Some(new)] => (1, new),
            [None, None] => return,
        };
        let at = inside(side, node);
        self.explain_lone_member(side, node, &at, blocks[1 - side], findings);
    }
}
