//! Why a block answers differently on the two sides when it is asked what it has, as by `query(app | has(.tls))`.

use super::causes::{Findings, MAX_CAUSES, Spot};
use super::{Differ, both, oriented};
use crate::base::source::Span;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::Inquiry;
use crate::engine::graph::EnvId;
use crate::trace::{At, Key};

impl Differ<'_, '_> {
    /// Asks about each inquiry of one side that the other side's block answers differently.
    pub(super) fn ask_about_inquiries(&mut self, side: usize, all: &[(BlockId, Inquiry)], findings: &mut Findings) {
        for &(block, inquiry) in all {
            if findings.len() > MAX_CAUSES * 50 || !self.may_work() {
                return;
            }
            let Some(twin) = self.twin_block(side, block) else {
                self.explain_lone_block(side, block, findings);
                continue;
            };
            let blocks = oriented(side, block, twin);
            match inquiry {
                Inquiry::Field(name) => self.ask_about_presence(side, blocks, Key::Name(name), findings),
                Inquiry::Fields => {
                    for key in self.sides[side].keys_of(HeapValue::Block(block)) {
                        self.ask_about_presence(side, blocks, key, findings);
                    }
                }
                Inquiry::Decorator(name) => self.ask_about_decorator(side, blocks, Key::Name(name), findings),
            }
        }
    }

    /// Asks about a field that only one of two blocks has. Null counts as absent, as it does for an optional field.
    fn ask_about_presence(&mut self, side: usize, blocks: [BlockId; 2], key: Key, findings: &mut Findings) {
        let keys = oriented(side, key, self.same_key(side, key));
        let fields = both(|side| At::new(self.sides[side].block(blocks[side]), &[keys[side]]));
        let [old, new] =
            both(|side| self.sides[side].value_at(&fields[side]).map(|it| matches!(it, HeapValue::Null(_))));
        findings.questions.extend((old != new).then_some(fields));
    }

    pub(super) fn ask_about_decorator(
        &mut self,
        side: usize,
        blocks: [BlockId; 2],
        name: Key,
        findings: &mut Findings,
    ) {
        let names = oriented(side, name, self.same_key(side, name));
        let found = both(|side| {
            let machine = &mut *self.sides[side].machine;
            let all =
                machine.complete(Span::default(), EnvId::ENTRY, |it| it.schemas().decorators_of_block(blocks[side]))?;
            all.into_iter().find(|(decorator, _)| Key::Name(decorator.name.sym) == names[side])
        });
        let [Some(old), Some(new)] = found else {
            for (side, (decorator, _)) in found.into_iter().enumerate().filter_map(|(side, it)| Some((side, it?))) {
                // A condition may keep the whole fragment that it stands on from the other side.
                let own = &self.sides[side].machine;
                let is_decorated = |&node: &NodeId| {
                    own.tree[own.tree[own.graph()[node].item()].decorators].iter().any(|it| it.span == decorator.span)
                };
                let fragment = own.graph()[blocks[side]].declarations().find(is_decorated);
                if !fragment.is_some_and(|fragment| self.is_kept_out_by_value(side, fragment, findings)) {
                    findings.cite(side, Some(decorator.span));
                }
            }
            return;
        };
        let arguments = both(|side| {
            let ((decorator, env), own) = ([old, new][side], &mut self.sides[side]);
            let written = own.machine.tree[decorator.args].iter().map(|it| (it.value, env));
            let schema = own.machine.program.decorator_schema_named(decorator.name, &own.machine.heap().texts);
            let home = schema.map(|schema| own.machine.home(schema.file, env));
            let defaults = schema
                .into_iter()
                .flat_map(|schema| schema.fields.iter().filter_map(|field| Some((field.default?, home?))));
            let nodes: Vec<NodeId> =
                written.chain(defaults).map(|(value, env)| own.machine.part(value, env, NodeId::NONE)).collect();
            nodes.into_iter().map(|node| own.node(node)).collect::<Vec<_>>()
        });
        if arguments[0].len() != arguments[1].len() {
            return findings.roots.push([old, new].map(|(decorator, _)| Some(Spot::Text(decorator.span))));
        }
        for (&old, &new) in arguments[0].iter().zip(&arguments[1]) {
            self.ask_about_wholes([old, new], findings);
        }
    }
}
