//! The twins of bodies that apply to further blocks: those of a base, and of an `@override query`.

use foldhash::HashMap;

use super::causes::{Findings, Spot};
use super::twins::Obstacle;
use super::{Differ, both, oriented};
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Presence, Role};
use crate::syntax::{BuiltInDecorator, Decorator, Subject, Test};
use crate::trace::{At, Key};

/// The nodes of the role `Copy` in one document.
pub struct Copies {
    /// By their declaration and block. One that amends a map has only one block, which is left out.
    by_place: HashMap<(NodeId, Option<BlockId>), NodeId>,
    /// The query whose steps read each copy of a block.
    queries: HashMap<BlockId, NodeId>,
}

impl Copies {
    fn of(machine: &Machine<'_>) -> Self {
        let (graph, mut by_place, mut queries) = (machine.graph(), HashMap::default(), HashMap::default());
        for (node, id) in graph.nodes().filter(|(node, _)| node.role == Role::Copy) {
            let block = Some(node.block()).filter(|&block| graph[block].presence != Presence::InMap);
            by_place.insert((machine.spread_of(id), block), id);
            queries.extend(machine.expander_ref().block_before_query(id).map(|before| (before, id)));
        }
        Self { by_place, queries }
    }
}

/// The `@extends` of a block, and the declaration that has it.
fn extends<'a>(machine: &Machine<'a>, block: BlockId) -> Option<(NodeId, &'a Decorator)> {
    let mut own = machine.graph()[block].declarations().filter(|&node| machine.graph()[node].role != Role::Copy);
    own.find_map(|node| Some((node, machine.decorators_on(node, BuiltInDecorator::Extends).next()?)))
}

impl Differ<'_, '_> {
    fn copies(&mut self, side: usize) -> &Copies {
        self.twins.copies[side].get_or_insert_with(|| Copies::of(self.sides[side].machine))
    }

    /// The twin of a copy, whether or not its body applies there.
    fn find_copy(&mut self, side: usize, copy: NodeId) -> Result<Option<NodeId>, Obstacle> {
        let own = &self.sides[side].machine;
        let (original, block) = (own.spread_of(copy), own.graph()[copy].block());
        let (declaration, is_in_map) = (own.graph()[block].declaration, own.graph()[block].presence == Presence::InMap);
        let twin = if is_in_map { None } else { self.twin_block(side, block) };
        if twin.is_none() && !is_in_map {
            return self.twin_item(side, declaration).map(|_| None);
        }
        let original = self.twin_item(side, original)?;
        let known = self.copies(1 - side).by_place.get(&(original, twin)).copied();
        let other = &mut *self.sides[1 - side].machine;
        let Some(block) = twin.filter(|_| known.is_none() && other.declaration(original).query.is_some()) else {
            return Ok(known);
        };
        let Some(test) = other.expander().test_of(original, block) else { return Ok(None) };
        let before = other.expander_ref().block_before_query(test);
        self.twins.copies[1 - side].iter_mut().for_each(|copies| copies.queries.extend(before.map(|it| (it, test))));
        Ok(Some(test))
    }

    pub(super) fn twin_copy(&mut self, side: usize, copy: NodeId) -> Result<NodeId, Obstacle> {
        let twin = self.find_copy(side, copy);
        if let Ok(Some(twin)) = twin
            && !self.made_by(1 - side, twin).is_empty()
        {
            return Ok(twin);
        }
        let (own, mut findings) = (&self.sides[side].machine, Findings::default());
        let (block, query) = (own.graph()[copy].block(), own.declaration(copy).query);
        let text = query.map_or(own.name_span(copy), |query| own.tree[query].span);
        match (query, &twin) {
            (Some(_), &Ok(Some(twin))) => self.ask_about_steps(side, oriented(side, copy, twin), &mut findings),
            (Some(_), _) => {}
            (None, _) => self.ask_about_bases(side, block, &mut findings),
        }
        Err(if findings.len() > 0 { Obstacle::Causes(findings) } else { twin.err().unwrap_or(Obstacle::Text(text)) })
    }

    /// The twin of a block in which a map is amended, or of a copy that a query's steps read.
    pub(super) fn twin_block_aside(&mut self, side: usize, block: BlockId) -> Option<BlockId> {
        let found = &self.sides[side].machine.graph()[block];
        if found.presence == Presence::InMap {
            let twin = self.find_copy(side, found.fragments().get(1)?.declaration).ok()??;
            return Some(self.sides[1 - side].machine.graph()[twin].block());
        }
        let query = *self.copies(side).queries.get(&block)?;
        let twin = self.find_copy(side, query).ok()??;
        self.sides[1 - side].machine.expander_ref().block_before_query(twin)
    }

    /// Why a query finds its block on one side only.
    fn ask_about_steps(&mut self, side: usize, copies: [NodeId; 2], findings: &mut Findings) {
        let written = both(|side| {
            let own = &self.sides[side];
            let declaration = own.machine.declaration(copies[side]);
            Some((own.machine.tree[declaration.query?].span, own.machine.tree.query_of(declaration)?))
        });
        let [Some((old, old_query)), Some((new, new_query))] = written else { return };
        if self.sides[0].label_of_text(old) != self.sides[1].label_of_text(new) {
            return findings.roots.push([old, new].map(|query| Some(Spot::Text(query))));
        }
        let [Some(old), Some(new)] =
            both(|side| self.sides[side].machine.expander_ref().block_before_query(copies[side]))
        else {
            return;
        };
        for steps in old_query.steps.iter().zip(&new_query.steps).map(|(old, new)| [old, new]) {
            if let [Test::Compare(_, old), Test::Compare(_, new)] = steps.map(|step| step.test) {
                let operands = both(|side| self.sides[side].expr_of([old, new][side], copies[side]));
                self.ask_about_wholes(operands, findings);
            }
            match (steps[side].subject, steps.map(|step| step.subject)) {
                (Subject::Decorator(name, _), _) => {
                    self.ask_about_decorator(side, [old, new], Key::Name(name.sym), findings)
                }
                (_, [Subject::Path(old_path), Subject::Path(new_path)]) => {
                    let fields = both(|side| {
                        let own = &mut self.sides[side];
                        let path = own.machine.tree[[old_path, new_path][side]].iter().map(|name| Key::Name(name.sym));
                        At { path: path.collect(), term: own.block([old, new][side]) }
                    });
                    findings.questions.extend((!self.is_alike(&fields)).then_some(fields));
                }
                _ => {}
            }
        }
    }

    /// Why a block, or one of its bases, extends another block than its twin does.
    fn ask_about_bases(&mut self, side: usize, block: BlockId, findings: &mut Findings) {
        let Some(twin) = self.twin_block(side, block) else { return };
        let blocks = oriented(side, block, twin);
        let bases = both(|side| self.sides[side].machine.graph()[blocks[side]].base().map(|base| base.block));
        let Some(base) = bases[side] else { return };
        let is_snapshot = self.sides[side].machine.graph()[block].base().is_some_and(|base| base.before.is_some());
        if is_snapshot || (bases[1 - side].is_some() && self.twin_block(side, base) == bases[1 - side]) {
            return self.ask_about_bases(side, base, findings);
        }
        let written = both(|side| extends(self.sides[side].machine, blocks[side]));
        let labels = both(|side| written[side].map(|(_, decorator)| self.sides[side].label_of_text(decorator.span)));
        match written {
            [Some(old), Some(new)] if labels[0] == labels[1] => findings.questions.push(both(|side| {
                let ((declaration, decorator), own) = ([old, new][side], &mut self.sides[side]);
                let (argument, env) = (own.machine.tree[decorator.args][0].value, own.machine.graph()[declaration].env);
                let node = own.machine.part(argument, env, NodeId::NONE);
                At::whole(own.node(node))
            })),
            _ => findings.roots.push(written.map(|found| found.map(|(_, decorator)| Spot::Text(decorator.span)))),
        }
    }
}
