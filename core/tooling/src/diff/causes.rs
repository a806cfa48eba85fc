//! Finds why a part differs, by following it back on both sides at once.
//!
//! Where both sides were made in the same way, the search goes on into those inputs whose values differ. Where the text
//! itself differs, or an external variable does, that is a cause. So no line is named that only passes a change on.

use std::rc::Rc;

use super::align::pair_lines;
use super::compare::Difference;
use super::{Differ, both, oriented};
use crate::base::source::Span;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::Role;
use crate::trace::{At, Form, Key, Operation, Source, TermId};

/// Why does this part of the old side differ from that of the new?
pub type Question = [At; 2];

/// What differs in the input, on each side that has it.
pub type Root = [Option<Spot>; 2];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spot {
    Text(Span),
    /// A part of an external variable.
    Variable(At),
}

/// The causes that are kept for one change. A sum over a changed table has as many as there are rows.
pub const MAX_CAUSES: usize = 20;

/// What one step of the search gives.
#[derive(Clone, Default)]
pub struct Findings {
    pub roots: Vec<Root>,
    pub questions: Vec<Question>,
}

impl Findings {
    pub fn len(&self) -> usize {
        self.roots.len() + self.questions.len()
    }

    pub fn append(&mut self, more: Self) {
        self.roots.extend(more.roots);
        self.questions.extend(more.questions);
    }

    pub fn cite(&mut self, side: usize, span: Option<Span>) {
        self.roots.extend(span.map(|span| oriented(side, Some(Spot::Text(span)), None)));
    }
}

impl Differ<'_, '_> {
    /// The answer to a question. Answers are remembered, as many changes have one cause. It is empty past a limit.
    pub(super) fn roots(&mut self, question: Question) -> Rc<[Root]> {
        // A chain of 100,000 lets is as long here, so this keeps its own stack.
        let mut open = vec![(None, Findings { roots: Vec::new(), questions: vec![question] })];
        while self.may_work() {
            let (_, findings) = open.last_mut().expect("the first is the last to be closed");
            let answer = match findings.questions.pop().filter(|_| findings.roots.len() <= MAX_CAUSES) {
                Some(next) => match self.answers.get(&next) {
                    Some(known) => known.clone(),
                    None => {
                        self.answers.insert(next.clone(), Rc::new([]));
                        let mut findings = Findings::default();
                        self.examine(&next, &mut findings);
                        findings.questions.reverse();
                        open.push((Some(next), findings));
                        continue;
                    }
                },
                None => {
                    let (question, findings) = open.pop().expect("it was just looked at");
                    let answer: Rc<[Root]> = findings.roots.into();
                    let Some(question) = question else { return answer };
                    self.answers.insert(question, answer.clone());
                    answer
                }
            };
            let roots = &mut open.last_mut().expect("the first is still open").1.roots;
            for root in answer.iter() {
                if !roots.contains(root) {
                    roots.push(root.clone());
                }
            }
        }
        Rc::new([])
    }

    fn examine(&mut self, question: &Question, findings: &mut Findings) {
        let nodes = both(|side| match self.sides[side].source(question[side].term) {
            Source::Node(node) => Some(node),
            _ => None,
        });
        if (nodes[0].and(nodes[1]).is_some() && self.is_alike(question)) || self.amendments(question, findings) {
            return;
        }
        if let [Some(old), Some(new)] = nodes
            && (self.other_definition([old, new], findings) || self.other_setter([old, new], findings))
        {
            return;
        }
        if let [Some(old), Some(new)] = both(|side| self.sides[side].default_at(&question[side])) {
            return findings.questions.push([old, new]);
        }
        let forms = both(|side| self.sides[side].form(question[side].term));
        if both(|side| self.sides[side].may_hold_blocks(question[side].term, &forms[side])) == [true; 2]
            && self.blocks_on_way(question, findings)
        {
            return;
        }
        let inside = |terms: [TermId; 2]| both(|side| At::new(terms[side], &question[side].path));
        let next = match (&*forms[0], &*forms[1]) {
            // A node waits for the other side to reach its own, so that their definitions are compared.
            (&Form::Same(old), &Form::Same(new)) => inside(match nodes {
                [Some(_), None] => [question[0].term, new],
                [None, Some(_)] => [old, question[1].term],
                _ => [old, new],
            }),
            (&Form::Same(old), _) => inside([old, question[1].term]),
            (_, &Form::Same(new)) => inside([question[0].term, new]),
            (Form::Named { label, target }, Form::Named { label: other, target: new }) if label == other => {
                inside([*target, *new])
            }
            (Form::Choice { .. }, Form::Choice { .. }) => return self.choices(question, &forms, findings),
            (&Form::Pick { from, key, by }, &Form::Pick { from: new, key: new_key, by: new_by }) => {
                if let (Some(old), Some(new)) = (by, new_by)
                    && self.ask_about_wholes([old, new], findings)
                {
                    return;
                } else if matches!(key, Key::Name(_)) && self.same_key(0, key) != new_key {
                    return self.other_text(question, findings);
                }
                [At::under(from, key, &question[0].path), At::under(new, new_key, &question[1].path)]
            }
            (&Form::Block(old), &Form::Block(new)) => return self.blocks([old, new], question, findings),
            (Form::Join(old), Form::Join(new)) if old.is_list() == new.is_list() && !question[0].path.is_empty() => {
                return self.joins([old, new], question, findings);
            }
            (Form::Operation(old), Form::Operation(new))
                if old.label == new.label && old.inputs.len() == new.inputs.len() =>
            {
                return self.operations([old, new], question, findings);
            }
            (Form::File(old), Form::File(new))
                if old.iter().zip(new).any(|(&old, &new)| self.ask_about_wholes([old, new], findings)) =>
            {
                return;
            }
            _ => return self.other_text(question, findings),
        };
        findings.questions.push(next);
    }

    pub(super) fn is_alike(&mut self, question: &Question) -> bool {
        match both(|side| self.sides[side].value_at(&question[side])) {
            [Some(old), Some(new)] => !old.is_error() && self.look_alike([old, new]),
            [None, None] => both(|side| self.sides[side].value(question[side].term).is_error()) == [false; 2],
            _ => false,
        }
    }

    /// Asks about each difference between two terms, and tells whether there is one.
    pub(super) fn ask_about_wholes(&mut self, terms: [TermId; 2], findings: &mut Findings) -> bool {
        self.ask_about_parts(terms, findings, |_| true)
    }

    fn ask_about_parts(
        &mut self,
        terms: [TermId; 2],
        findings: &mut Findings,
        matters: fn(&Difference) -> bool,
    ) -> bool {
        let (values, before) = (both(|side| self.sides[side].value(terms[side])), findings.len());
        for difference in self.some_differences(values, MAX_CAUSES * 50) {
            if matters(&difference) {
                findings.questions.push(difference.question(terms));
            }
        }
        // What a function does is not in its value.
        if findings.len() == before && values.iter().all(|value| matches!(value, HeapValue::Closure { .. })) {
            findings.questions.push(both(|side| {
                let written = self.sides[side].way_back(At::whole(terms[side])).pop();
                written.expect("the way has its start")
            }));
        }
        findings.len() > before
    }

    fn choices(&mut self, question: &Question, forms: &[Rc<Form>; 2], findings: &mut Findings) {
        let [
            Form::Choice { conditions, outcome, chosen },
            Form::Choice { conditions: others, outcome: other, chosen: new },
        ] = [&*forms[0], &*forms[1]]
        else {
            return;
        };
        if outcome == other {
            let inside = |terms: [TermId; 2]| both(|side| At::new(terms[side], &question[side].path));
            return findings.questions.extend(chosen.zip(*new).map(|(old, new)| inside([old, new])));
        }
        let deciding = if conditions.len() == 1 && others.len() == 1 { 0 } else { *outcome.min(other) as usize };
        match conditions.get(deciding).zip(others.get(deciding)) {
            Some((&old, &new)) => findings.questions.push([At::whole(old), At::whole(new)]),
            None => self.other_text(question, findings),
        }
    }

    fn operations(&mut self, operations: [&Operation; 2], question: &Question, findings: &mut Findings) {
        let terms = both(|side| question[side].term);
        if !question[0].path.is_empty() {
            if !self.moved_part(operations, question, findings) && !self.chosen_block(operations, question, findings) {
                findings.questions.push(terms.map(At::whole));
            }
            return;
        }
        for (&old, &new) in operations[0].inputs.iter().zip(&operations[1].inputs) {
            let comes_or_goes = |part: &Difference| part.paths[0].len() == 1 && part.values.iter().any(Option::is_none);
            if !operations[0].only_counts || !self.ask_about_parts([old, new], findings, comes_or_goes) {
                self.ask_about_wholes([old, new], findings);
            }
        }
        if !operations[0].only_counts {
            let reads = both(|side| self.sides[side].fields_read(terms[side], operations[side]));
            self.ask_about_fields(both(|side| &reads[side][..]), findings);
        }
        for side in [1, 0] {
            let inquiries = self.sides[side].inquiries(terms[side], operations[side]);
            self.ask_about_inquiries(side, &inquiries, findings);
        }
    }

    /// Follows a part into the input that an operation has taken it from.
    fn moved_part(&mut self, operations: [&Operation; 2], question: &Question, findings: &mut Findings) -> bool {
        let sources = both(|side| self.sides[side].before_move(&question[side], operations[side]));
        let before = findings.len();
        for (side, source) in sources.iter().enumerate() {
            let Some(source) = source else { continue };
            let other = match operations[side].inputs.iter().position(|&input| input == source.term) {
                Some(position) => Some(operations[1 - side].inputs[position]),
                None => self.twin_field(side, source.term),
            };
            let Some(other) = other else { continue };
            let next = oriented(side, source.clone(), self.same_part(side, source, other));
            if !self.is_alike(&next) {
                findings.questions.push(next);
            }
        }
        findings.len() > before
    }

    /// A block that a query finds on one side only: its own fields tell why.
    fn chosen_block(&mut self, operations: [&Operation; 2], question: &Question, findings: &mut Findings) -> bool {
        let before = findings.len();
        for side in [0, 1] {
            let own = &mut self.sides[side];
            let field =
                own.before_move(&question[side], operations[side]).and_then(|field| self.node_of(side, field.term));
            let own = &mut self.sides[side];
            let block = own.block_on_way(&question[side]).map(|(block, _)| block);
            let Some(block) = block.or_else(|| own.holder(field?)) else { continue };
            let reads = self.sides[side].fields_read(question[side].term, operations[side]);
            let up_to =
                |block: u32| reads.partition_point(|&node| self.sides[side].holder(node) < Some(BlockId(block)));
            self.ask_about_fields(oriented(side, &reads[up_to(block.0)..up_to(block.0 + 1)], &[]), findings);
            let inquiries = self.sides[side].inquiries(question[side].term, operations[side]);
            let rest = &inquiries[inquiries.partition_point(|&(asked, _)| asked < block)..];
            self.ask_about_inquiries(side, &rest[..rest.partition_point(|&(asked, _)| asked == block)], findings);
        }
        findings.len() > before
    }

    fn ask_about_fields(&mut self, reads: [&[NodeId]; 2], findings: &mut Findings) {
        for (side, node) in [1, 0].into_iter().flat_map(|side| reads[side].iter().map(move |&node| (side, node))) {
            if findings.len() > MAX_CAUSES * 50 || !self.may_work() {
                return;
            }
            let found = self.sides[side].machine.graph()[node];
            let Some(block) = self.sides[side].holder(node) else {
                // A default belongs to no one block. Variants may each have one of the same name.
                let names = oriented(side, Key::Name(found.name()), self.same_key(side, Key::Name(found.name())));
                let namesakes = both(|side| {
                    let graph = self.sides[side].machine.graph();
                    let defaults = reads[side].iter().copied().take_while(|&it| graph[it].role == Role::Default);
                    defaults.filter(|&it| Key::Name(graph[it].name()) == names[side]).collect::<Vec<_>>()
                });
                let position = namesakes[side].iter().position(|&it| it == node).unwrap_or(0);
                if let Some(&other) = namesakes[1 - side].get(position) {
                    let nodes = oriented(side, node, other);
                    let terms = both(|side| self.sides[side].node(nodes[side]));
                    self.ask_about_wholes(terms, findings);
                }
                continue;
            };
            let Some(twin) = self.twin_block(side, block) else {
                self.explain_lone_block(side, block, findings);
                continue;
            };
            let blocks = oriented(side, block, twin);
            let terms = both(|side| self.sides[side].block(blocks[side]));
            if found.role == Role::Output {
                self.ask_about_blocks(blocks, findings);
            } else {
                let keys = oriented(side, Key::Name(found.name()), self.same_key(side, Key::Name(found.name())));
                let fields = both(|side| self.sides[side].part(terms[side], keys[side]));
                self.ask_about_wholes(fields, findings);
            }
        }
    }

    /// Asks about each difference in what two blocks output.
    pub(super) fn ask_about_blocks(&mut self, blocks: [BlockId; 2], findings: &mut Findings) {
        let terms = both(|side| self.sides[side].block(blocks[side]));
        let outputs = both(|side| {
            let output = self.sides[side].machine.output_node(blocks[side]);
            self.sides[side].machine.force(output)
        });
        let differences = self.some_differences(outputs, MAX_CAUSES);
        findings.questions.extend(differences.iter().map(|difference| difference.question(terms)));
    }

    /// The two sides are written differently here.
    pub(super) fn other_text(&mut self, question: &Question, findings: &mut Findings) {
        // What a function does is not in its value.
        let is_function = |own: &mut Self, side: usize| {
            matches!(own.sides[side].value_at(&question[side]), Some(HeapValue::Closure { .. }))
        };
        if self.is_alike(question) && !(is_function(self, 0) && is_function(self, 1)) {
            return;
        }
        let ways = both(|side| self.sides[side].way_back(question[side].clone()));
        if let Some(rejoined) = self.common_node(&ways) {
            return findings.questions.push(rejoined);
        }
        let spots = both(|side| self.spot(side, &ways[side]));
        self.cite_lines(spots, findings);
        if question[1].path.is_empty() {
            self.ask_about_mentions(both(|side| question[side].term), findings);
        }
    }

    /// The place to name for the start of a way back: the last that is still within the same text.
    pub(super) fn spot(&mut self, side: usize, way: &[At]) -> Option<Spot> {
        let own = &mut self.sides[side];
        let (start, form) = (&way[0], own.form(way[0].term));
        match *form {
            Form::Variable(_) => return Some(Spot::Variable(start.clone())),
            Form::File(_) => {
                let place = own.place_in_file(start).map(|found| found.certain).or(own.span(start.term));
                return own.value_at(start).and(place).map(Spot::Text);
            }
            _ => {}
        }
        let places: Vec<Span> = way.iter().filter_map(|at| own.place(at)).collect();
        places.iter().rfind(|place| places[0].contains(**place)).copied().map(Spot::Text)
    }

    /// Names two places. Of a long text on both sides, such as a heredoc, it names the lines that differ.
    pub(super) fn cite_lines(&mut self, spots: Root, findings: &mut Findings) {
        let before = findings.len();
        if let [Some(Spot::Text(old)), Some(Spot::Text(new))] = spots {
            let spans = [old, new];
            let texts = both(|side| self.sides[side].machine.sources().text(spans[side]));
            let lines = texts.map(|text| text.split('\n').collect::<Vec<_>>());
            let pairing = pair_lines(&lines);
            let is_kept = pairing.0[0].clone();
            if is_kept.iter().any(Option::is_some) {
                let line = |side: usize, number: usize| {
                    let before: usize = lines[side][..number].iter().map(|line| line.len() + 1).sum();
                    let start = spans[side].start as usize + before;
                    Spot::Text(Span::new(start, start + lines[side][number].len()))
                };
                let changed = pairing.even_gaps().merged().into_iter();
                let changed =
                    changed.filter(|[old, _]| old.is_none_or(|old| is_kept[old].is_none())).take(MAX_CAUSES + 1);
                findings
                    .roots
                    .extend(changed.map(|numbers| both(|side| numbers[side].map(|number| line(side, number)))));
            }
        }
        if findings.len() == before && spots != [None, None] {
            findings.roots.push(spots);
        }
    }

    /// A rewritten expression may also use names whose own values have changed, or that are new.
    fn ask_about_mentions(&mut self, terms: [TermId; 2], findings: &mut Findings) {
        let shares_names = self.are_in_twin_modules(terms);
        for mention in self.sides[1].mentions_in(terms[1]).into_iter().take(MAX_CAUSES) {
            match both(|side| self.sides[side].mentioned_at(terms[side], &mention)) {
                // An override reads the very expression that it has taken the place of.
                [_, Some(new)] if self.is_twin_of_text(new, terms[0]) => {
                    self.ask_about_wholes([terms[0], new], findings);
                }
                [Some(old), Some(new)] if shares_names => drop(self.ask_about_wholes([old, new], findings)),
                [_, Some(new)] => {
                    let way = self.sides[1].way_back(At::whole(new));
                    let node = way.iter().find_map(|at| self.node_of(1, at.term));
                    if node.is_some_and(|node| self.is_only_on(1, node)) {
                        findings.cite(1, self.sides[1].made_at(At::whole(new)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether `new` is a definition whose twin has the expression `old`.
    fn is_twin_of_text(&mut self, new: TermId, old: TermId) -> bool {
        let twin = self.node_of(1, new).and_then(|node| self.twin_node(1, node));
        twin.is_some_and(|twin| Some(self.sides[0].machine.value_span(twin)) == self.sides[0].span(old))
    }

    pub(super) fn node_of(&self, side: usize, term: TermId) -> Option<NodeId> {
        if let Source::Node(node) = self.sides[side].source(term) { Some(node) } else { None }
    }

    /// Where two ways back meet again in one definition, with values that already differ there. Then the text between
    /// has changed without being the cause, as when an override spreads the map that it replaces.
    pub(super) fn common_node(&mut self, ways: &[Vec<At>; 2]) -> Option<Question> {
        let nodes = both(|side| {
            let with_node = |at: &At| Some((self.node_of(side, at.term)?, at.clone()));
            ways[side].iter().filter_map(with_node).take(16).collect::<Vec<_>>()
        });
        for (node, new) in &nodes[1] {
            let Some(twin) = self.twin_node(1, *node) else { continue };
            let next = match nodes[0].iter().find(|(other, _)| *other == twin) {
                Some((_, old)) if self.is_same_path(&old.path, &new.path) => [old.clone(), new.clone()],
                _ => continue,
            };
            if next[0] != ways[0][0] || next[1] != ways[1][0] {
                return Some(next);
            }
        }
        None
    }

    fn is_same_path(&mut self, old: &[Key], new: &[Key]) -> bool {
        old.len() == new.len()
            && old
                .iter()
                .zip(new)
                .all(|(&old, &new)| self.same_key(0, old) == new || old == new && matches!(old, Key::Index(_)))
    }
}
