//! Why a block, a member or a definition is on one side only.

use super::causes::Findings;
use super::twins::Obstacle;
use super::{Differ, both, oriented};
use crate::base::source::Span;
use crate::data::heap::{BlockId, NodeId};
use crate::diff::twins::Labelling;
use crate::engine::Machine;
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::load::{FieldRule, FileId};
use crate::syntax::{DirectiveKind, Id, IdValue, ItemKind, Pick};
use crate::trace::{At, Key, hash_of};

impl Differ<'_, '_> {
    /// Reports what keeps `node` from the other side.
    fn explain(&mut self, side: usize, node: NodeId, obstacle: Obstacle, findings: &mut Findings) {
        let own = &self.sides[side].machine;
        match obstacle {
            Obstacle::Value(question) => findings.questions.push(question),
            Obstacle::Causes(causes) => findings.append(causes),
            Obstacle::Text(text) => {
                findings.cite(side, Some(innermost(own, node, |span| text.contains(span)).unwrap_or(text)))
            }
            Obstacle::File(file) => {
                let text = own.program[file].body.span;
                findings.cite(side, innermost(own, node, |span| text.contains(span)));
                self.cite_import(side, file, findings);
            }
        }
    }

    /// Names the `import` that brings a file in, unless the other side has it too, as with a glob.
    fn cite_import(&mut self, side: usize, mut file: FileId, findings: &mut Findings) {
        let program = self.sides[side].machine.program;
        for _ in &program.files {
            let Some(span) = program.first_import_of(file) else { return };
            file = program.file_around(span);
            let Some(twin) = self.twin_file(side, file) else { continue };
            let (text, other) = (self.sides[side].machine.sources().text(span), &self.sides[1 - side].machine);
            let is_shared = other.sources().text(other.program[twin].body.span).contains(text);
            return findings.cite(side, (!is_shared).then_some(span));
        }
    }

    pub(super) fn explain_lone_block(&mut self, side: usize, block: BlockId, findings: &mut Findings) {
        let declaration = self.sides[side].machine.graph()[block].declaration;
        let twin = match self.twin_item(side, declaration) {
            Ok(twin) => twin,
            Err(obstacle) => return self.explain(side, declaration, obstacle, findings),
        };
        let (declarations, parent) =
            (oriented(side, declaration, twin), self.sides[side].machine.graph()[block].parent);
        let ids = both(|side| At::whole(self.sides[side].node(declarations[side])));
        match self.twin_block(side, parent) {
            None => self.explain_lone_block(side, parent, findings),
            Some(_) if !self.is_alike(&ids) => findings.questions.push(ids),
            Some(parent) => self.explain_removal(1 - side, twin, parent, findings),
        }
    }

    /// A block has this attribute, table or kind, and its twin `other` has none. `at` is the part in question.
    pub(super) fn explain_lone_member(
        &mut self,
        side: usize,
        node: NodeId,
        at: &At,
        other: BlockId,
        findings: &mut Findings,
    ) {
        let own = &mut self.sides[side];
        let found = own.machine.graph()[node];
        if found.role == Role::Kind {
            let first = own.machine.graph().groups()[found.group()].blocks[0];
            let block = own.block_on_way(at).map_or(first, |(block, _)| block);
            return self.explain_lone_block(side, block, findings);
        } else if !found.is_item() {
            return findings.cite(side, Some(own.machine.name_span(node)));
        }
        match self.twin_item(side, node) {
            Ok(twin) if self.other_names(side, node, twin, findings) => {}
            Ok(twin) => self.explain_removal(1 - side, twin, other, findings),
            Err(obstacle) => self.explain(side, node, obstacle, findings),
        }
    }

    /// Whether a condition or loop keeps `node` from the other side. If so, it asks why.
    pub(super) fn is_kept_out_by_value(&mut self, side: usize, node: NodeId, findings: &mut Findings) -> bool {
        let Err(obstacle @ (Obstacle::Value(_) | Obstacle::Causes(_))) = self.twin_item(side, node) else {
            return false;
        };
        self.explain(side, node, obstacle, findings);
        true
    }

    /// Whether the other side has nothing for an item. If so, it tells why.
    pub(super) fn is_explained_as_lone(&mut self, side: usize, node: NodeId, findings: &mut Findings) -> bool {
        self.twin_item(side, node).map_err(|obstacle| self.explain(side, node, obstacle, findings)).is_err()
    }

    /// Whether two blocks have different `defaults` for a field because their tags differ. If so, it asks why.
    pub(super) fn other_variant(
        &mut self,
        blocks: [BlockId; 2],
        defaults: [Option<NodeId>; 2],
        findings: &mut Findings,
    ) -> bool {
        let in_variant = |side: usize| {
            let own = &self.sides[side].machine;
            let span = own.name_span(defaults[side]?);
            let mut schemas = own.graph()[blocks[side]].schemas().map(|schema| &own.program.schemas[schema as usize]);
            let has_default = |field: &FieldRule| field.default.is_some_and(|default| own.tree[default].span == span);
            let schema =
                schemas.find(|schema| schema.variants.iter().flat_map(|variant| &variant.fields).any(has_default))?;
            Some((side, Key::Name(schema.tag?)))
        };
        let Some((side, tag)) = (0..2).find_map(in_variant) else { return false };
        let keys = oriented(side, tag, self.same_key(side, tag));
        let tags = both(|side| At::new(self.sides[side].block(blocks[side]), &[keys[side]]));
        let differ = !self.is_alike(&tags);
        findings.questions.extend(differ.then_some(tags));
        differ
    }

    /// Whether `node` comes from a spread or computed name whose `twin` does not give the same. If so, it asks why.
    fn other_names(&mut self, side: usize, node: NodeId, twin: NodeId, findings: &mut Findings) -> bool {
        let own = &self.sides[side].machine;
        if !own.is_dynamic(node) {
            return false;
        }
        let (headers, key) = (oriented(side, own.spread_of(node), twin), Key::Name(own.graph()[node].name()));
        let steps = usize::from(own.is_from_spread(node));
        let keys = oriented(side, [key], [self.same_key(side, key)]);
        let question = both(|side| At::new(self.sides[side].node(headers[side]), &keys[side][..steps]));
        let differ = !self.is_alike(&question);
        findings.questions.extend(differ.then_some(question));
        differ
    }

    /// Whether a `remove` item has taken `node` out. If so, it tells why that happens on this side only.
    pub(super) fn is_removed_by_item(&mut self, side: usize, node: NodeId, findings: &mut Findings) -> bool {
        let own = &self.sides[side].machine;
        let removals = self.twins.removals[side].get_or_insert_with(|| {
            let all = own.expander_ref().all_removals().into_iter();
            all.flat_map(|(removal, removed)| removed.into_iter().map(move |node| (node, removal))).collect()
        });
        let Some(&removal) = removals.get(&node) else { return false };
        let ItemKind::Remove(targets) = &own.tree[own.graph()[removal.node].item()].kind else { return false };
        let (target, written) = (targets[removal.position as usize].span, own.name_span(removal.node));
        match self.twin_item(side, removal.node) {
            Err(Obstacle::Text(text)) if text.contains(written) => findings.cite(side, Some(target)),
            Err(obstacle) => self.explain(side, removal.node, obstacle, findings),
            Ok(twin) => {
                let (removes, before) = (oriented(side, removal.node, twin), findings.len());
                let ids = both(|side| {
                    let own = &mut self.sides[side];
                    let ItemKind::Remove(targets) = &own.machine.tree[own.machine.graph()[removes[side]].item()].kind
                    else {
                        return None;
                    };
                    let Pick::Id(Id { value: IdValue::Interpolated(id), .. }) =
                        targets.get(removal.position as usize)?.pick
                    else {
                        return None;
                    };
                    let node = own.machine.part(id, own.machine.graph()[removes[side]].env, NodeId::NONE);
                    Some(own.node(node))
                });
                if let [Some(old), Some(new)] = ids {
                    self.ask_about_wholes([old, new], findings);
                }
                findings.cite(side, (findings.len() == before).then_some(target));
            }
        }
        true
    }

    /// `node` is written on `side`, but is not in its block `scope`.
    fn explain_removal(&mut self, side: usize, node: NodeId, scope: BlockId, findings: &mut Findings) {
        if self.is_removed_by_item(side, node, findings) || self.sides[side].machine.graph()[node].role == Role::Spread
        {
            return;
        }
        let own = &self.sides[side].machine;
        let is_block = matches!(own.graph()[node].role, Role::Block | Role::Override);
        let name = if is_block { own.declaration(node).kind.sym } else { own.graph()[node].name() };
        // A macro on a block further out reaches this one by `update`.
        let outward = std::iter::successors(Some(scope), |&inner| {
            Some(own.graph()[inner].parent).filter(|&outer| outer != BlockId::NONE)
        });
        let declarations: Vec<NodeId> = outward.flat_map(|block| own.graph()[block].declarations()).collect();
        for declaration in declarations {
            for application in self.made_by(side, declaration) {
                if self.sides[side].machine.graph()[application].kind != EnvKind::Application {
                    continue;
                }
                for directive in self.sides[side].directives(application) {
                    let DirectiveKind::Remove(targets) = &directive.kind else { continue };
                    for target in targets.iter().filter(|target| target.name.sym == name) {
                        match self.obstacle_to_directive(side, application, target.span) {
                            Obstacle::Value(question) => findings.questions.push(question),
                            Obstacle::Causes(causes) => findings.append(causes),
                            Obstacle::Text(text) => findings.cite(side, Some(text)),
                            Obstacle::File(_) => findings.cite(side, Some(target.span)),
                        }
                    }
                }
            }
        }
    }

    /// Whether the two nodes come from different definitions for a reason other than their own text.
    pub(super) fn other_definition(&mut self, nodes: [NodeId; 2], findings: &mut Findings) -> bool {
        let are_dynamic = both(|side| self.sides[side].machine.is_dynamic(nodes[side]));
        let is_default = |side: usize| self.sides[side].machine.graph()[nodes[side]].role == Role::Default;
        if are_dynamic[0] == are_dynamic[1] && is_default(0) == is_default(1) && self.are_made_alike(nodes) {
            return false;
        }
        let is_definition = |own: &Self, side: usize| {
            matches!(own.sides[side].machine.graph()[nodes[side]].role, Role::Attribute | Role::Let | Role::Table)
        };
        both(|side| is_definition(self, side) && self.is_displaced(side, nodes[side], findings)).contains(&true)
    }

    /// Whether a definition does not count on the other side for a reason other than its own text. If so, it asks why.
    pub(super) fn is_displaced(&mut self, side: usize, node: NodeId, findings: &mut Findings) -> bool {
        let written = self.sides[side].machine.name_span(node);
        match self.twin_item(side, node) {
            Err(Obstacle::Text(text)) if text.contains(written) => false,
            Err(Obstacle::File(file)) => {
                self.cite_import(side, file, findings);
                false
            }
            Err(obstacle) => {
                self.explain(side, node, obstacle, findings);
                true
            }
            Ok(twin) => {
                self.other_names(side, node, twin, findings) || self.is_removed_by_item(1 - side, twin, findings)
            }
        }
    }

    /// Whether the same blocks, loops, branches and macros lead to both nodes, in whichever turn of the loops.
    fn are_made_alike(&mut self, nodes: [NodeId; 2]) -> bool {
        let ways = both(|side| {
            let (own, graph) = (&self.sides[side], self.sides[side].machine.graph());
            let step = |env: EnvId| {
                let origin = graph.node(graph[env].origin);
                let outcome =
                    origin.filter(|origin| origin.role == Role::If).map(|origin| own.machine.preview(origin.value));
                let head = origin.and_then(|origin| own.label_of_head(&own.machine.tree[origin.item()]));
                // A body that is copied may apply on one side only.
                let is_copy = origin.is_some_and(|origin| origin.role == Role::Copy);
                (
                    env,
                    hash_of((
                        is_copy.then_some(side),
                        graph[env].kind as u8,
                        head,
                        outcome,
                        own.macro_name(env),
                        graph[env].stage,
                    )),
                )
            };
            graph.lineage(graph[nodes[side]].env).map(step).collect::<Vec<_>>()
        });
        let files = both(|side| self.sides[side].machine.graph().file_around(ways[side][ways[side].len() - 1].0));
        ways[0].iter().map(|step| step.1).eq(ways[1].iter().map(|step| step.1))
            && self.twin_file(0, files[0]) == Some(files[1])
    }
}

/// The place of `node`, or of the nearest loop, call or block that made it, that is `wanted`.
fn innermost(machine: &Machine<'_>, node: NodeId, wanted: impl Fn(Span) -> bool) -> Option<Span> {
    let makers = machine.graph().lineage(machine.graph()[node].env).map(|env| machine.graph()[env].origin);
    let nodes = [node].into_iter().chain(makers).filter(|&node| node != NodeId::NONE);
    nodes.map(|node| machine.name_span(node)).find(|&span| wanted(span))
}
