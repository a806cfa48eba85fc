//! What becomes of a block's declaration under amendments: it stays, it is removed, or it amends a sibling.

use smallvec::smallvec;

use super::finding::{Removal, Sought};
use super::siblings::{Child, Siblings};
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::{Class, Expander, Space, Want};
use crate::engine::graph::{Patch, Selector, Which};
use crate::engine::{Batch, MayWait};
use crate::load::Uses;
use crate::syntax::ItemId;

/// The steps that each declaration, removal and layer counts as.
const DECISION_STEPS: usize = 24;

/// What one fragment does to the children of one kind.
#[derive(Clone, Default)]
struct Layer {
    removals: Vec<Removal>,
    /// It has an attribute of that name.
    replaces_all: bool,
    declared: Few<(NodeId, Option<Sym>)>,
}

/// How far the layers have been applied to the children of one kind.
#[derive(Clone, Debug, Default)]
pub(super) struct Decided {
    children: Siblings,
    /// How many of the scope's fragments have been, if it has started.
    parts: Option<usize>,
    /// The headers that were being evaluated meanwhile, whose overrides may be missing.
    pub headers: Few<NodeId>,
}

impl Expander<'_> {
    /// Whether this declaration stands in an override, and amends a child that was there before.
    #[inline]
    pub fn is_amending(&self, node: NodeId) -> bool {
        self.machine.program.features.has_amendments && self.machine.memo.expand.overrides.amended.contains_key(&node)
    }

    /// The declaration that this one amends, if any. If it has been removed, it is marked so.
    #[inline(never)]
    pub(in crate::engine::expand) fn amended_sibling(
        &mut self,
        node: NodeId,
        id: Option<Sym>,
    ) -> MayWait<Option<NodeId>> {
        let (scope, kind) = (self.machine.graph.env_of(node).scope, self.machine.declaration(node).kind.sym);
        if scope == BlockId::ROOT && !self.machine.program.uses(kind).any(Uses::REMOVED) {
            return Ok(None);
        } else if scope == BlockId::ROOT {
            self.find_amendments(scope, Sought::BlockRemovals(kind, id))?;
            let removals = self.removals_of(scope, kind, Some(id.as_slice()));
            if !removals.iter().any(|removal| matches!(removal.selector.which, Which::Index(_))) {
                let mut aimed = removals.into_iter().filter(|removal| removal.selector.names_kind(kind));
                if let Some(first) = aimed.find(|removal| self.reaches(removal.node, node)) {
                    self.remove_declaration(Some(first), node);
                }
                return Ok(None);
            }
        } else {
            self.amend(scope, Want::Named(Class::Kind, kind))?;
            let found = &self.machine.graph[scope];
            let is_left_alone = match found.is_root() {
                true => found.is_instance() && self.leaves_kind_alone(scope, kind),
                false => !found.has_overrides(),
            };
            if is_left_alone && !self.is_provisional() {
                return Ok(None);
            }
        }
        let memo = &self.machine.memo.expand.overrides;
        let parts = memo
            .loops
            .undecided
            .get(&(scope, kind))
            .filter(|_| self.is_provisional())
            .and_then(|decided| decided.parts);
        if !memo.decided_kinds.contains(&(scope, kind)) && parts != Some(self.machine.graph[scope].fragments().len()) {
            self.decide_kind(scope, kind)?;
        }
        Ok(self
            .machine
            .memo
            .expand
            .overrides
            .amended
            .get(&node)
            .copied()
            .filter(|_| !self.machine.graph[node].is_overridden))
    }

    /// Whether, by their text, nothing in an instance amends, removes or replaces its blocks of this kind.
    fn leaves_kind_alone(&mut self, instance: BlockId, kind: Sym) -> bool {
        let items: Few<ItemId> =
            self.machine.graph[instance].declarations().map(|node| self.machine.graph[node].item()).collect();
        !self.machine.program.uses(kind).any(Uses::MAP_OR_BLOCK)
            && self.machine.graph[instance].fragments().iter().all(|fragment| fragment.patches.is_empty())
            && !self.may_have_amendments(instance)
            && items.into_iter().all(|item| !self.item_may_give(item, Want::Named(Class::Kind, kind), true))
    }

    fn remove_declaration(&mut self, removal: Option<Removal>, node: NodeId) {
        self.machine.graph[node].is_overridden = true;
        removal.into_iter().for_each(|removal| self.note_removed(removal, node));
    }

    /// Applies the layers one by one to a scope's children of one kind: first what each removes, then what it declares.
    pub(super) fn decide_kind(&mut self, scope: BlockId, kind: Sym) -> MayWait<()> {
        self.amend(scope, Want::Named(Class::Kind, kind))?;
        self.find_amendments(scope, Sought::KindRemovals(kind))?;
        let replacing = self.attributes_in_place_of(scope, kind)?;
        let (mut declared, mut batch) = (Vec::new(), Batch::default());
        for node in self.walk(Space::Scope(scope), Want::Named(Class::Kind, kind), None)?.nodes {
            let env = self.machine.graph.env_of(node);
            if self.machine.graph.fragment_of(env).is_some() {
                batch.take(self.patch_children(scope, env.part, kind))?;
            }
            let id = self.declared_id(node).map_err(|stop| self.fail_node(node, stop));
            declared.extend(batch.take(id)?.map(|id| (node, id)));
        }
        batch.ready()?;
        let mut removals = self.removals_of(scope, kind, None);
        removals.retain(|removal| removal.selector.names_kind(kind));
        let layers =
            self.machine.graph[scope].fragments().iter().map(|fragment| 1 + fragment.patches.len()).sum::<usize>();
        self.machine.spend((declared.len() + removals.len() + layers).saturating_mul(DECISION_STEPS))?;

        // From here on nothing waits.
        let memo = &mut self.machine.memo.expand.overrides;
        let Decided { mut children, parts, .. } = memo.loops.undecided.remove(&(scope, kind)).unwrap_or_default();
        declared.retain(|&(node, _)| !self.machine.graph[node].is_overridden);
        if parts.is_none() {
            for &(node, id) in &declared {
                if !self.machine.graph.is_in_override(self.machine.graph.env_of(node)) {
                    self.add_child(&mut children, node, id);
                }
            }
            for &removal in &removals {
                if self.machine.graph.env_of(removal.node).is_top_level() {
                    self.remove_children(&mut children, removal.selector, Some(removal));
                }
            }
        }
        let first = self.machine.graph[scope].own_fragments().len().max(parts.unwrap_or(0));
        let mut by_part = self.sort_into_layers(scope, &removals, &replacing, &declared);
        for part in self.machine.graph[scope].parts_in_order().into_iter().filter(|&part| part as usize >= first) {
            let layer = std::mem::take(&mut by_part[part as usize]);
            for removal in layer.removals {
                self.remove_children(&mut children, removal.selector, Some(removal));
            }
            if layer.replaces_all {
                self.remove_children(&mut children, Selector { name: kind, which: Which::All }, None);
            }
            self.patch_earlier_children(&mut children, scope, part, kind);
            for (node, id) in layer.declared {
                self.amend_or_add(&mut children, node, id);
            }
        }
        let (headers, parts) =
            (Few::from_iter(self.running_headers()), Some(self.machine.graph[scope].fragments().len()));
        let memo = &mut self.machine.memo.expand.overrides;
        match headers.is_empty() {
            false => drop(memo.loops.undecided.insert((scope, kind), Decided { children, parts, headers })),
            true => drop(memo.decided_kinds.insert((scope, kind))),
        }
        Ok(())
    }

    /// One for each fragment of the scope. What stands in the files of an instance is in none.
    fn sort_into_layers(
        &self,
        scope: BlockId,
        removals: &[Removal],
        replacing: &[NodeId],
        declared: &[(NodeId, Option<Sym>)],
    ) -> Vec<Layer> {
        let graph = &self.machine.graph;
        let mut layers = vec![Layer::default(); graph[scope].fragments().len()];
        let mut add = |node: NodeId, to: &dyn Fn(&mut Layer)| {
            layers.get_mut(graph.env_of(node).part as usize).into_iter().for_each(to)
        };
        removals.iter().for_each(|&removal| add(removal.node, &|layer| layer.removals.push(removal)));
        replacing.iter().for_each(|&attribute| add(attribute, &|layer| layer.replaces_all = true));
        declared.iter().for_each(|&child| add(child.0, &|layer| layer.declared.push(child)));
        layers
    }

    fn add_child(&mut self, children: &mut Siblings, node: NodeId, id: Option<Sym>) {
        let is_partial = |node: NodeId| self.machine.declaration(node).partial;
        let namesakes = if id.is_some() || is_partial(node) { children.with_id(id) } else { &[] };
        let merges = |&position: &usize| id.is_some() || is_partial(children.all[position].declarations[0]);
        let found = namesakes.iter().copied().find(merges);
        self.machine.budget.charge(namesakes.len());
        match found {
            Some(position) => children.all[position].declarations.push(node),
            None => {
                let part = self.machine.graph.env_of(node).part;
                children.add(Child { id, declarations: smallvec![node], part, amended_by: None })
            }
        }
    }

    /// The positions of the children that a selector picks. There are none once a limit has been reached.
    fn pick(&mut self, children: &Siblings, selector: Selector) -> Few<usize> {
        if self.machine.budget.is_exhausted {
            return Few::new();
        }
        let (picked, looked_at) = children.picked_by(selector);
        let _ = self.machine.spend(looked_at * 8);
        picked
    }

    fn remove_children(&mut self, children: &mut Siblings, selector: Selector, removal: Option<Removal>) {
        let at_top_level = removal.filter(|removal| self.machine.graph.env_of(removal.node).is_top_level());
        let picked = self.pick(children, selector);
        for &position in &picked {
            children.all[position].declarations.retain(|&mut node| {
                let is_reached = at_top_level.is_none_or(|removal| self.reaches(removal.node, node));
                if is_reached {
                    self.remove_declaration(removal, node);
                    let amending = self.machine.memo.expand.overrides.amending.remove(&node).unwrap_or_default();
                    amending.into_iter().for_each(|other| self.remove_declaration(None, other));
                }
                !is_reached
            });
        }
        if !picked.is_empty() {
            children.forget_removed(selector);
        }
    }

    /// The `remove` and `update` of a macro on an override reach the children that were there before it.
    fn patch_earlier_children(&mut self, children: &mut Siblings, scope: BlockId, part: u32, kind: Sym) {
        for patch in self.machine.graph[scope].fragments()[part as usize].patches.clone() {
            match patch {
                Patch::Remove(selector) if selector.names_kind(kind) => self.remove_children(children, selector, None),
                Patch::Update(selector, script) if selector.names_kind(kind) => {
                    for child in self.pick(children, selector).into_iter().map(|position| &children.all[position]) {
                        self.machine
                            .graph
                            .updates
                            .entry(child.amended_by.unwrap_or(child.declarations[0]))
                            .or_default()
                            .push(script);
                    }
                }
                _ => {}
            }
        }
    }

    fn amend_or_add(&mut self, children: &mut Siblings, node: NodeId, id: Option<Sym>) {
        let part = self.machine.graph.env_of(node).part;
        // Those that this fragment has added are the last.
        let earlier =
            |place: usize| children.with_id(id).get(place).copied().filter(|&at| children.all[at].part != part);
        let (Some(first), second) = (earlier(0), earlier(1)) else { return self.add_child(children, node, id) };
        let second = second.map(|position| children.all[position].declarations[0]);
        let child = &mut children.all[first];
        let (kind, span) = (&self.machine.heap[self.machine.declaration(node).kind.sym], self.machine.name_span(node));
        let problem = match (second, child.amended_by.filter(|&other| self.machine.graph.env_of(other).part == part)) {
            (Some(second), _) => Problem::new(
                Code::E037,
                span,
                format!("there are several `{kind}` blocks without an ID that this could amend"),
            )
            .related(self.machine.name_span(child.declarations[0]), "one of them")
            .related(self.machine.name_span(second), "another")
            .help(format!(
                "give them IDs; give this one a new ID to add it; or write `remove [{kind}]` to replace them"
            )),
            (None, Some(other))
                if !(self.machine.declaration(other).partial && self.machine.declaration(node).partial) =>
            {
                Problem::new(Code::E030, span, format!("this override amends one `{kind}` block twice"))
                    .related(self.machine.name_span(other), "first amended here")
                    .help(format!("join the two; or write `remove [{kind}]` to put these in its place"))
            }
            _ => {
                child.amended_by = Some(node);
                self.machine.memo.expand.overrides.amended.insert(node, child.declarations[0]);
                return self
                    .machine
                    .memo
                    .expand
                    .overrides
                    .amending
                    .entry(child.declarations[0])
                    .or_default()
                    .push(node);
            }
        };
        self.machine.report_in(problem, self.machine.graph[node].env);
        self.remove_declaration(None, node);
    }
}
