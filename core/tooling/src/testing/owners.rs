//! Which nodes are tests, and which test a finding belongs to.

use foldhash::HashMap;

use crate::base::source::Span;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::engine::{Finding, Machine};
use crate::syntax::BuiltInDecorator;

/// The tests of a file, which are known by their nodes.
#[derive(Default)]
pub struct Owners {
    /// In the order of their making.
    pub tests: Vec<NodeId>,
    positions: HashMap<NodeId, usize>,
    of_block: HashMap<BlockId, usize>,
    /// The text of each test, by the environment that it stands in.
    texts: HashMap<EnvId, Vec<(Span, usize)>>,
}

/// Whether the test file makes this node, itself or through a macro. What an import or an instance brings is no test.
fn is_own(machine: &Machine<'_>, node: NodeId) -> bool {
    let graph = machine.graph();
    let file = graph.lineage(graph[node].env).find(|&env| graph[env].kind == EnvKind::File);
    file == Some(EnvId::ENTRY) && !graph[graph.env_of(node).scope].is_aside()
}

impl Owners {
    pub fn new(machine: &Machine<'_>, validations: impl Iterator<Item = NodeId>) -> Self {
        let (mut owners, graph) = (Self::default(), machine.graph());
        let is_marked = |&node: &NodeId| {
            matches!(graph[node].role, Role::Block | Role::Override | Role::Let | Role::PartialLet)
                && machine.decorators_on(node, BuiltInDecorator::Fails).next().is_some()
        };
        graph
            .node_ids()
            .filter(is_marked)
            .filter(|&node| is_own(machine, node))
            .for_each(|node| owners.add(machine, node));
        // A validation inside something that must fail may be what fails.
        let free: Vec<NodeId> = validations
            .filter(|&node| is_own(machine, node) && owners.around(machine, graph[node].env).is_none())
            .collect();
        free.into_iter().for_each(|node| owners.add(machine, node));
        owners
    }

    fn add(&mut self, machine: &Machine<'_>, node: NodeId) {
        let (found, position) = (&machine.graph()[node], self.tests.len());
        let item = &machine.tree[found.item()];
        self.tests.push(node);
        self.positions.insert(node, position);
        self.texts
            .entry(found.env)
            .or_default()
            .push((machine.tree.with_decorators(item.span, item.decorators), position));
        if matches!(found.role, Role::Block | Role::Override) && found.block() != BlockId::NONE {
            self.of_block.insert(found.block(), position);
        }
    }

    /// The innermost test that made `env`, or whose block that adds to.
    fn around(&self, machine: &Machine<'_>, env: EnvId) -> Option<usize> {
        let graph = machine.graph();
        graph
            .lineage(env)
            .find_map(|env| self.positions.get(&graph[env].origin).or(self.of_block.get(&graph[env].scope)))
            .copied()
    }

    /// The position of the test inside which a finding arose.
    pub fn of(&self, machine: &Machine<'_>, finding: &Finding) -> Option<usize> {
        let in_text = || {
            let mut texts = self.texts.get(&finding.env)?.iter();
            texts.find(|(text, _)| text.contains(finding.problem.span)).map(|&(_, position)| position)
        };
        self.positions.get(&finding.subject).copied().or_else(in_text).or_else(|| self.around(machine, finding.env))
    }
}
