//! Follows secrets along who read whom: the nodes that they are made from or go into, and their texts.

use foldhash::{HashMap, HashSet};

use super::marks::Marks;
use super::names::Spread;
use super::needles::start_of;
use super::{MOST_SOUGHT, SecretFinder, Secrets};
use crate::base::source::merge_spans;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Progress, Role};

/// Beyond this many looks into lists and maps, every value that a secret is made from counts as holding it.
const MOST_VISITS: usize = 2_000_000;

type Edges = HashMap<NodeId, Vec<NodeId>>;

/// The nodes reached from `starts` along `edges`, those included.
fn reach(starts: impl IntoIterator<Item = NodeId>, edges: &Edges) -> HashSet<NodeId> {
    let mut reached: HashSet<NodeId> = starts.into_iter().collect();
    let mut pending: Vec<NodeId> = reached.iter().copied().collect();
    while let Some(node) = pending.pop() {
        pending.extend(edges.get(&node).into_iter().flatten().filter(|&&next| reached.insert(next)));
    }
    reached
}

impl Secrets {
    /// Taints what has read a tainted node since the secrets were found.
    pub(super) fn follow_new_reads(&mut self, machine: &Machine<'_>) {
        let (mut readers, mut starts) = (Edges::default(), Vec::new());
        for (reader, source) in machine.reads_since(self.reads_followed) {
            self.reads_followed += 1;
            readers.entry(source).or_default().push(reader);
            starts.extend(self.taints(source).then_some(reader));
        }
        self.tainted.extend(reach(starts, &readers));
    }
}

impl SecretFinder<'_, '_> {
    pub(super) fn find(&self) -> Secrets {
        let graph = self.machine.graph();
        let nodes = || graph.node_ids();
        let (mut sources, mut readers) = <(Edges, Edges)>::default();
        let ids = nodes().filter(|&node| graph[node].role == Role::InlineId);
        let ids = ids.map(|node| (node, graph[graph.env_of(node).scope].declaration));
        for (reader, source) in self.machine.reads_since(0).chain(ids) {
            sources.entry(reader).or_default().push(source);
            readers.entry(source).or_default().push(reader);
        }
        let marks = self.find_marks(true);
        let marked: Vec<NodeId> = nodes().filter(|&node| self.is_marked(node, &marks)).collect();
        let mut secrets = Secrets {
            marked: marked.iter().copied().collect(),
            reads_followed: self.machine.reads_since(0).count(),
            ..Secrets::default()
        };
        // An attribute that is output and not marked is public, also where a secret is made with it.
        sources.values_mut().for_each(|read| read.retain(|&node| secrets.marks(node) || !self.is_output(node)));
        let (mut texts, mut visits) = (HashSet::default(), 0);
        marked.iter().for_each(|&node| self.collect_texts(node, &marks, &mut texts, &mut visits));

        let made_from = reach(marked.iter().copied(), &sources);
        let holds_secret = |&node: &NodeId| {
            let mut own = HashSet::default();
            self.add_texts(graph[node].value, &mut own, &mut visits);
            visits >= MOST_VISITS || own.iter().any(|text| texts.contains(text))
        };
        let carriers = made_from.iter().copied().filter(holds_secret).chain(marked.iter().copied());
        let mut derived = Vec::from_iter(reach(carriers, &readers));
        derived.sort();
        for &node in &derived {
            let found = &graph[node];
            match found.role {
                Role::Variable => _ = secrets.variables.insert(self.machine.name_span(node)),
                Role::Part if found.definition() != NodeId::NONE => {}
                // No message names the result of `-e`, and one secret in it must not hide the rest.
                Role::Part if self.machine.program.expression == Some(found.expr()) => {}
                // A decorator's argument is named in messages about other nodes, so its text is sought too.
                Role::Part => self.add_texts(found.value, &mut texts, &mut visits),
                _ => {}
            }
        }
        secrets.tainted = derived.iter().chain(&made_from).copied().collect();
        secrets.has_too_many_texts = texts.len() > MOST_SOUGHT;
        secrets.texts = texts.iter().map(String::as_str).collect();
        self.hide_source(&made_from, &marks, &mut secrets);

        let own_marks = self.find_marks(false);
        // Of a table with columns, only some cells are sensitive.
        let has_columns = |node: NodeId| graph[node].role == Role::Table && self.rule_of_table(node).is_some();
        let own = marked.into_iter().filter(|&node| self.is_marked(node, &own_marks) && !has_columns(node));
        let (failed, whole): (Vec<_>, Vec<_>) = own.partition(|&node| graph[node].value.is_error());
        let holders = reach(failed, &sources).into_iter().chain(whole).collect();
        let keyed = self.find_names(&Spread { marks: &own_marks, holders: &holders, derived: &derived }, &mut secrets);
        secrets.tainted.extend(reach(keyed, &readers));
        secrets.hidden = merge_spans(secrets.hidden);
        secrets
    }

    /// Whether a node is an attribute that no `@hidden` keeps out of the output.
    fn is_output(&self, node: NodeId) -> bool {
        let (machine, graph) = (self.machine, self.machine.graph());
        let outer = |&block: &BlockId| Some(graph[block].parent).filter(|&parent| parent != BlockId::NONE);
        let is_in_hidden_block = || {
            let mut blocks = std::iter::successors(Some(graph.env_of(node).scope), outer);
            machine.program.features.has_hidden && blocks.any(|block| machine.exporter_ref().is_hidden_block(block))
        };
        let is_member = !graph[graph.env_of(node).scope].is_aside() && !machine.sets_input(node);
        graph[node].role == Role::Attribute
            && is_member
            && !machine.exporter_ref().is_hidden(node)
            && !is_in_hidden_block()
    }

    /// The texts of a marked node; of a table, only those in its sensitive columns.
    fn collect_texts(&self, node: NodeId, marks: &Marks, texts: &mut HashSet<String>, visits: &mut usize) {
        let table = (self.machine.graph()[node].role == Role::Table)
            .then(|| self.machine.evaluator_ref().rows_of(node).zip(self.rule_of_table(node)))
            .flatten();
        match table.filter(|(_, rule)| marks.has_schema(rule)) {
            Some((table, rule)) => {
                for field in rule.all_fields().filter(|field| marks.fields.contains(&(rule.item, field.name.sym))) {
                    table
                        .rows
                        .iter()
                        .filter_map(|&row| self.machine.heap().get(row, field.name.sym))
                        .for_each(|cell| self.add_texts(cell, texts, visits));
                }
            }
            None if self.machine.graph()[node].progress == Progress::Done => {
                self.add_texts(self.machine.graph()[node].value, texts, visits)
            }
            None => {}
        }
    }

    fn add_texts(&self, value: HeapValue, texts: &mut HashSet<String>, visits: &mut usize) {
        let mut pending = vec![value];
        // Shared parts can make a small value endless to walk.
        for _ in 0..MOST_SOUGHT * 4 {
            match pending.pop().filter(|_| texts.len() <= MOST_SOUGHT) {
                None => return,
                Some(HeapValue::List(list) | HeapValue::Map(MapRef { values: list, .. })) => {
                    let taken = list.len().min(MOST_SOUGHT * 4).min(MOST_VISITS.saturating_sub(*visits));
                    *visits += taken;
                    pending.extend(&self.machine.heap()[list][..taken]);
                }
                Some(number @ (HeapValue::Int(_) | HeapValue::Float(_))) => {
                    texts.insert(self.machine.preview(number));
                }
                Some(other) => texts.extend(
                    self.machine
                        .text_of(other)
                        .map(|text| start_of(text.trim_end()).to_owned())
                        .filter(|text| !text.is_empty()),
                ),
            }
        }
    }
}
