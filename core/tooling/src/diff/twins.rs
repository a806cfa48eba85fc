//! Finds what stands on the other side for a file, a body, an item or a block; and where nothing does, why.

use std::rc::Rc;

use foldhash::HashMap;

use super::align::{Labels, Pairing};
use super::causes::{Findings, Question};
use super::modules::Switch;
use super::templates::Copies;
use super::{Differ, both, oriented};
use crate::base::source::Span;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Machine;
use crate::engine::expand::Removal;
use crate::engine::graph::{Block, EnvId, EnvKind, Presence, Role};
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, Directive, DirectiveKind, ExprId, Item, ItemKind, MacroBody, Seq};
use crate::trace::{At, Key, TermId, Tracer, hash_of};

/// Why something has no twin.
#[derive(Clone)]
pub enum Obstacle {
    /// A condition or a loop's list differs.
    Value(Question),
    /// A block has another base, or a query does not find it, for these reasons.
    Causes(Findings),
    /// The other side lacks this text, which is the thing itself or leads to it.
    Text(Span),
    /// The other side does not read this file.
    File(FileId),
}

/// What has been worked out about the two documents.
#[derive(Default)]
pub struct Twins {
    pub files: Option<Pairing>,
    pub switches: Option<Vec<Switch>>,
    pub copies: [Option<Copies>; 2],
    envs: HashMap<(usize, EnvId), Result<EnvId, Obstacle>>,
    /// By where the items of each body start.
    items: HashMap<[(u32, u32); 2], Rc<Pairing>>,
    /// For each side, the environments that each node has made, apart from the turns of loops.
    made: [Option<HashMap<NodeId, Vec<EnvId>>>; 2],
    /// For each side, what has removed each attribute or declaration that a `remove` item has.
    pub removals: [Option<HashMap<NodeId, Removal>>; 2],
}

/// What identifies a piece of text across the two versions.
pub(super) trait Labelling<'a> {
    /// A number for what an item is and what it is called, without its value or body.
    fn label_of_head(&self, item: &Item) -> Option<u64>;

    fn macro_name(&self, env: EnvId) -> Option<&str>;

    /// All directives of the attribute macro that is applied in an environment, nested ones too.
    fn directives(&self, application: EnvId) -> Vec<&'a Directive>;

    /// The conditions among them, each with the text that it governs.
    fn whens(&self, application: EnvId) -> Vec<(ExprId, Span)>;
}

impl<'a> Labelling<'a> for Tracer<'_, 'a> {
    fn label_of_head(&self, item: &Item) -> Option<u64> {
        let (tree, heap) = (self.machine.tree, self.machine.heap());
        let head = match &item.kind {
            ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } | ItemKind::Call { name, .. } => {
                hash_of(&heap[name.sym])
            }
            ItemKind::Table(table) => hash_of(&heap[table.name.sym]),
            &ItemKind::Block(block) => {
                let end = tree[block].id.map(|id| id.span).or(tree[block].query.map(|query| tree[query].span));
                self.label_of_text(end.map_or(tree[block].kind.span, |end| tree[block].kind.span.to(end)))
            }
            ItemKind::For(each) => self.label_of_text(tree[each.list].span),
            ItemKind::If(choice) => self.label_of_text(tree[choice.branches[0].0].span),
            other => self.label_of_text(tree[other.header_of_names()?].span),
        };
        let is_override = tree.has_decorator(item.decorators, BuiltInDecorator::Override);
        Some(hash_of((std::mem::discriminant(&item.kind), head, is_override)))
    }

    fn macro_name(&self, env: EnvId) -> Option<&str> {
        let found = &self.machine.graph()[env];
        matches!(found.kind, EnvKind::Macro | EnvKind::Application)
            .then(|| &self.machine.heap()[self.machine.program.macro_at(found.definition).name.sym])
    }

    fn directives(&self, application: EnvId) -> Vec<&'a Directive> {
        let definition = self.machine.program.macro_at(self.machine.graph()[application].definition);
        let MacroBody::Directives(outermost) = &definition.body else { return Vec::new() };
        let (mut all, mut done): (Vec<&Directive>, _) = (outermost.list.iter().collect(), 0);
        while let Some(directive) = all.get(done) {
            if let DirectiveKind::When(_, inner) | DirectiveKind::Update(_, inner) = &directive.kind {
                all.extend(&inner.list);
            }
            done += 1;
        }
        all
    }

    fn whens(&self, application: EnvId) -> Vec<(ExprId, Span)> {
        let when = |directive: &Directive| match &directive.kind {
            DirectiveKind::When(condition, inner) => Some((*condition, inner.span)),
            _ => None,
        };
        self.directives(application).into_iter().filter_map(when).collect()
    }
}

fn first_span(machine: &Machine<'_>, items: Seq<Item>) -> Option<Span> {
    machine.tree[items].first().map(|item| item.span)
}

impl Differ<'_, '_> {
    fn pair_items(&mut self, bodies: [Seq<Item>; 2]) -> Rc<Pairing> {
        let sides = &self.sides;
        let pair = || {
            let labels = |label: &dyn Fn(&Tracer<'_, '_>, &Item) -> Option<u64>| -> Labels {
                both(|side| {
                    sides[side].machine.tree[bodies[side]].iter().map(|item| label(&sides[side], item)).collect()
                })
            };
            // A rewritten header still has its body, or else its place among the others.
            let body = |own: &Tracer<'_, '_>, item: &Item| match &item.kind {
                ItemKind::For(each) => Some(own.label_of_text(each.body.span)),
                ItemKind::If(choice) => Some(own.label_of_text(choice.branches[0].1.span)),
                &ItemKind::Block(block) => {
                    let block = &own.machine.tree[block];
                    block.query.map(|_| own.label_of_text(block.body.span))
                }
                _ => None,
            };
            // In order first, as an edited item may have come to equal another.
            let texts = labels(&|own, item| Some(hash_of(own.machine.sources().text(item.span))));
            Pairing::new(bodies.map(Seq::len))
                .in_order(&texts)
                .anywhere(&texts)
                .anywhere(&labels(&|own, item| own.label_of_head(item)))
                .anywhere(&labels(&body))
                .into()
        };
        self.twins.items.entry(bodies.map(|body| (body.start, body.len))).or_insert_with(pair).clone()
    }

    /// The twin of an item's node, given that of its environment.
    fn item_in(&mut self, side: usize, node: NodeId, twin_env: EnvId) -> Result<NodeId, Obstacle> {
        let own = &self.sides[side].machine;
        let (env, other) = (*own.graph().env_of(node), self.sides[1 - side].machine.graph()[twin_env]);
        let span = own.tree[own.graph()[node].item()].span;
        // An attribute that a spread has made stands for that spread.
        let position = own.graph()[node].item().0.wrapping_sub(env.items.start) as usize;
        let partner = self.pair_items(oriented(side, env.items, other.items)).partner(side, position);
        let first = self.sides[1 - side].machine.graph().nodes_of(twin_env).items().start;
        partner.map(|partner| NodeId(first + partner as u32)).ok_or(Obstacle::Text(span))
    }

    pub(super) fn twin_item(&mut self, side: usize, node: NodeId) -> Result<NodeId, Obstacle> {
        if self.sides[side].machine.graph()[node].role == Role::Copy {
            return self.twin_copy(side, node);
        }
        let env = self.twin_env(side, self.sides[side].machine.graph()[node].env)?;
        self.item_in(side, node, env)
    }

    pub(super) fn twin_node(&mut self, side: usize, node: NodeId) -> Option<NodeId> {
        self.sides[side].machine.graph()[node].is_item().then(|| self.twin_item(side, node).ok())?
    }

    pub(super) fn is_only_on(&mut self, side: usize, node: NodeId) -> bool {
        self.sides[side].machine.graph()[node].is_item() && self.twin_item(side, node).is_err()
    }

    fn twin_env(&mut self, side: usize, env: EnvId) -> Result<EnvId, Obstacle> {
        let lineage = self.sides[side].machine.graph().lineage(env);
        let unknown: Vec<EnvId> = lineage.take_while(|&env| !self.twins.envs.contains_key(&(side, env))).collect();
        // Outermost first, so that each finds the one before it known.
        for env in unknown.into_iter().rev() {
            let twin = self.find_twin_env(side, env);
            self.twins.envs.insert((side, env), twin);
        }
        self.twins.envs[&(side, env)].clone()
    }

    fn find_twin_env(&mut self, side: usize, env: EnvId) -> Result<EnvId, Obstacle> {
        let found = self.sides[side].machine.graph()[env];
        if found.origin == NodeId::NONE {
            let file = self.sides[side].machine.graph().file_around(env);
            let twin = self.twin_file(side, file).ok_or(Obstacle::File(file))?;
            return Ok(self.sides[1 - side].machine.graph().file_env(twin));
        }
        if found.kind == EnvKind::File
            && let Some(twin) = self.twin_file_in_instance(side, env)
        {
            return twin;
        }
        let origins = oriented(side, found.origin, self.twin_item(side, found.origin)?);
        let headers = both(|side| self.sides[side].node(origins[side]));
        if self.sides[side].machine.graph()[found.origin].role == Role::For {
            let turn = self.sides[side].machine.graph().turn_of(env);
            let alone =
                oriented(side, At::new(headers[side], &[Key::Index(turn)]), At::new(headers[1 - side], &[Key::Gap]));
            let partner = self.pair_parts(headers).partner(side, turn as usize);
            let other = self.sides[1 - side].machine.expander();
            return partner
                .and_then(|turn| other.env_of_turn(origins[1 - side], turn as u32))
                .ok_or(Obstacle::Value(alone));
        } else if found.kind == EnvKind::Branch && !self.is_alike(&headers.map(At::whole)) {
            return Err(Obstacle::Value(headers.map(At::whole)));
        }
        let alike = both(|each| self.made_like(each, origins[each], side, env));
        if let Some(twin) =
            self.pair_envs(&alike).partner(side, alike[side].iter().position(|&own| own == env).unwrap_or(0))
        {
            return Ok(alike[1 - side][twin]);
        }
        let own = &self.sides[side].machine;
        let (body, head) = (first_span(own, found.items), own.name_span(found.origin));
        Err(match (found.kind, body) {
            (EnvKind::Application, _) => Obstacle::Text(own.origin_note(env).map_or(head, |(span, _)| span)),
            (EnvKind::Macro, Some(body)) if own.graph()[found.parent].kind == EnvKind::Application => {
                self.obstacle_to_directive(side, found.parent, body)
            }
            _ => Obstacle::Text(own.tree[own.graph()[found.origin].item()].span),
        })
    }

    /// The environments that a node other than a loop has made.
    pub(super) fn made_by(&mut self, side: usize, origin: NodeId) -> Vec<EnvId> {
        let graph = self.sides[side].machine.graph();
        let made = self.twins.made[side].get_or_insert_with(|| {
            let mut made = HashMap::<NodeId, Vec<EnvId>>::default();
            for (env, id) in graph.envs() {
                if env.kind != EnvKind::Iteration && graph[env.scope].presence != Presence::BeforeMacro {
                    made.entry(env.origin).or_default().push(id);
                }
            }
            made
        });
        made.get(&origin).cloned().unwrap_or_default()
    }

    /// Those of them that are of the sort of `model`, which is on `model_side`.
    fn made_like(&mut self, side: usize, origin: NodeId, model_side: usize, model: EnvId) -> Vec<EnvId> {
        let made = self.made_by(side, origin);
        let sort =
            |side: usize, env: EnvId| (self.sides[side].machine.graph()[env].kind, self.sides[side].macro_name(env));
        made.into_iter().filter(|&env| sort(side, env) == sort(model_side, model)).collect()
    }

    /// Pairs environments of one sort. Only the directives of an attribute macro give several.
    fn pair_envs(&self, envs: &[Vec<EnvId>; 2]) -> Pairing {
        let labels = both(|side| {
            let own = &self.sides[side];
            let is_directive = |env: EnvId| {
                own.machine.graph()[env].kind == EnvKind::Macro
                    && own.machine.graph()[own.machine.graph()[env].parent].kind == EnvKind::Application
            };
            let label = |&env: &EnvId| {
                let body = first_span(own.machine, own.machine.graph()[env].items).filter(|_| is_directive(env));
                let whens = body
                    .iter()
                    .flat_map(|&body| own.whens(env).into_iter().filter(move |(_, text)| text.contains(body)));
                Some(hash_of(
                    whens.map(|(condition, _)| own.label_of_text(own.machine.tree[condition].span)).collect::<Vec<_>>(),
                ))
            };
            envs[side].iter().map(label).collect()
        });
        Pairing::new(envs.each_ref().map(Vec::len)).anywhere(&labels)
    }

    /// Why a directive of an attribute macro takes effect on one side only.
    pub(super) fn obstacle_to_directive(&mut self, side: usize, application: EnvId, directive: Span) -> Obstacle {
        let applications = match self.twin_env(side, application) {
            Ok(twin) => oriented(side, application, twin),
            Err(obstacle) => return obstacle,
        };
        let whens = both(|side| self.sides[side].whens(applications[side]));
        for (old, new) in whens[0].iter().zip(&whens[1]).filter(|_| whens[0].len() == whens[1].len()) {
            let pair = [old, new];
            let conditions = both(|side| {
                let node = self.sides[side].machine.part(pair[side].0, applications[side], NodeId::NONE);
                At::whole(self.sides[side].node(node))
            });
            if pair[side].1.contains(directive) && !self.is_alike(&conditions) {
                return Obstacle::Value(conditions);
            }
        }
        Obstacle::Text(directive)
    }

    /// The block of the same kind and ID in the twin of the parent; without an ID, that of the same declaration.
    pub(super) fn twin_block(&mut self, side: usize, block: BlockId) -> Option<BlockId> {
        if block == BlockId::ROOT {
            return Some(block);
        }
        let found = &self.sides[side].machine.graph()[block];
        let (kind, id, parent, declaration) = (found.kind, found.id, found.parent, found.declaration);
        if parent == BlockId::NONE {
            let top_level = self.twin_env(side, found.env).ok()?;
            return Some(self.sides[1 - side].machine.graph()[top_level].scope);
        } else if found.presence == Presence::InMap || found.base().is_some_and(|base| base.before.is_some()) {
            return self.twin_block_aside(side, block);
        }
        // What is not in the document is sealed only as far as it is read.
        let is_placed =
            |twin: &Block| twin.is_placed || matches!(twin.presence, Presence::ThroughName | Presence::BeforeQuery);
        let twin = match id {
            None => self.twin_node(side, declaration).map(|twin| self.sides[1 - side].machine.graph()[twin].block()),
            Some(id) => {
                let parent = self.twin_block(side, parent)?;
                let [Key::Name(kind), Key::Name(id)] = [kind, id].map(|name| self.same_key(side, Key::Name(name)))
                else {
                    return None;
                };
                let graph = self.sides[1 - side].machine.graph();
                graph.with_id(parent, id).find(|&other| graph[other].kind == kind && is_placed(&graph[other]))
            }
        };
        twin.filter(|&twin| self.sides[1 - side].machine.graph().block(twin).is_some_and(is_placed))
    }

    /// The member of the same name in the twin of a member's block.
    pub(super) fn twin_field(&mut self, side: usize, term: TermId) -> Option<TermId> {
        let node = self.node_of(side, term).filter(|&node| self.sides[side].machine.graph()[node].has_name())?;
        let twin = self.twin_block(side, self.sides[side].holder(node)?)?;
        let key = self.same_key(side, Key::Name(self.sides[side].machine.graph()[node].name()));
        let other = &mut self.sides[1 - side];
        other.member_of(twin, key).map(|member| other.node(member))
    }
}
