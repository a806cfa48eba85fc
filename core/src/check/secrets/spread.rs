//! Follows secrets along who read whom: the nodes that they are made from or go into, and their texts.

use foldhash::{HashMap, HashSet};

use super::marks::Marks;
use super::{MOST_SOUGHT, SecretFinder, Secrets};
use crate::data::heap::{HeapValue, MapRef, NodeId};
use crate::engine::graph::{Progress, Role};

/// Beyond this many looks into lists and maps, every value that a secret is made from counts as holding it.
const MOST_VISITS: usize = 2_000_000;

/// The nodes reached from `starts` along `edges`, those included.
fn reach(starts: impl IntoIterator<Item = NodeId>, edges: &HashMap<NodeId, Vec<NodeId>>) -> HashSet<NodeId> {
    let mut reached: HashSet<NodeId> = starts.into_iter().collect();
    let mut pending: Vec<NodeId> = reached.iter().copied().collect();
    while let Some(node) = pending.pop() {
        pending.extend(edges.get(&node).into_iter().flatten().filter(|&&next| reached.insert(next)));
    }
    reached
}

impl SecretFinder<'_, '_> {
    pub(super) fn find(&self) -> Secrets {
        if !self.machine.program.has_secrets {
            return Secrets::default();
        }
        let (mut sources, mut readers) = <(HashMap<NodeId, Vec<NodeId>>, HashMap<NodeId, Vec<NodeId>>)>::default();
        for (reader, source) in self.machine.recorded_reads() {
            sources.entry(reader).or_default().push(source);
            readers.entry(source).or_default().push(reader);
        }
        let marks = self.find_marks();
        let marked: Vec<NodeId> = (0..self.machine.graph.nodes.len() as u32)
            .map(NodeId)
            .filter(|&node| self.is_marked(node, &marks))
            .collect();
        let mut secrets = Secrets { marked: marked.iter().copied().collect(), ..Secrets::default() };
        // An attribute that is output and not marked is public, also where a secret is made with it.
        let is_public =
            |node: &NodeId| self.machine.graph[*node].role == Role::Attribute && !secrets.marked.contains(node);
        sources.values_mut().for_each(|read| read.retain(|node| !is_public(node)));
        let mut visits = 0;
        marked.iter().for_each(|&node| self.collect_texts(node, &marks, &mut secrets.texts, &mut visits));

        let made_from = reach(marked.iter().copied(), &sources);
        let holds_secret = |&node: &NodeId| {
            let mut own = HashSet::default();
            self.add_texts(self.machine.graph[node].value, &mut own, &mut visits);
            visits >= MOST_VISITS || own.iter().any(|text| secrets.texts.contains(text))
        };
        let carriers: Vec<NodeId> = made_from.iter().copied().filter(holds_secret).chain(marked).collect();
        secrets.tainted = reach(carriers, &readers);
        // An ID or a decorator's argument is named in messages about other nodes, so its text is sought too.
        let mut derived: Vec<NodeId> = secrets.tainted.iter().copied().collect();
        derived.sort();
        for node in derived {
            let found = &self.machine.graph[node];
            match found.role {
                Role::Variable => _ = secrets.variables.insert(self.machine.name_span(node)),
                Role::Part if found.definition() != NodeId::NONE => {}
                // No message names the result of `-e`, and one secret in it must not hide the rest.
                Role::Part if self.machine.program.expression == Some(found.expr()) => {}
                Role::Block | Role::Part => self.add_texts(found.value, &mut secrets.texts, &mut visits),
                _ => {}
            }
        }
        secrets.tainted.extend(&made_from);
        secrets.index_texts();
        self.hide_source(&made_from, &marks, &mut secrets);
        secrets
    }

    /// The texts of a marked node; of a table, only those in its sensitive columns.
    fn collect_texts(&self, node: NodeId, marks: &Marks, texts: &mut HashSet<String>, visits: &mut usize) {
        let table = (self.machine.graph[node].role == Role::Table)
            .then(|| self.machine.rows_of(node).zip(self.rule_of_table(node)))
            .flatten();
        match table.filter(|(_, rule)| marks.schemas.contains(&rule.name.sym)) {
            Some((table, rule)) => {
                for field in rule.all_fields().filter(|field| marks.fields.contains(&(rule.item, field.name.sym))) {
                    table
                        .rows
                        .iter()
                        .filter_map(|&row| self.machine.heap.get(row, field.name.sym))
                        .for_each(|cell| self.add_texts(cell, texts, visits));
                }
            }
            None if self.machine.graph[node].progress == Progress::Done => {
                self.add_texts(self.machine.graph[node].value, texts, visits)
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
                    pending.extend(&self.machine.heap[list][..taken]);
                }
                Some(number @ (HeapValue::Int(_) | HeapValue::Float(_))) => {
                    texts.insert(self.machine.preview(number));
                }
                Some(other) => texts.extend(
                    self.machine
                        .text_of(other)
                        .map(|text| text.trim_end().chars().take(64).collect::<String>())
                        .filter(|text| !text.is_empty()),
                ),
            }
        }
    }
}
