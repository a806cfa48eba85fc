//! Which keys, attribute names and IDs are secret.
//!
//! A key in a sensitive value is secret, unless the document shows it elsewhere, as it does a schema's fields. A name
//! in a value that a secret only goes into is *doubtful*: it is secret unless it was written, or came with the data.

use foldhash::HashSet;

use super::marks::Marks;
use super::needles::{Needles, start_of};
use super::{SecretFinder, Secrets};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::graph::{Progress, Role};
use crate::syntax::{ExprKind, Key, Name, SuffixKind};

/// A key or a text that a value holds.
#[derive(Clone, Copy)]
struct Word<'m> {
    text: &'m str,
    key: Option<Sym>,
    /// It lies in a part that the document marks.
    is_marked: bool,
}

/// Walks values, and each list or map of them once.
#[derive(Default)]
struct Walk {
    seen: HashSet<(List, u32, bool)>,
}

/// What [`SecretFinder::find_names`] goes by.
pub(super) struct Spread<'s> {
    /// The marks on values themselves, without those that a type implies.
    pub marks: &'s Marks,
    /// The nodes with such a mark, and what those that have failed were made from.
    pub holders: &'s HashSet<NodeId>,
    /// The nodes that a secret goes into.
    pub derived: &'s [NodeId],
}

impl<'m> SecretFinder<'m, '_> {
    fn walk(&self, walk: &mut Walk, node: NodeId, marks: Option<(&Marks, bool)>, mut visit: impl FnMut(Word<'m>)) {
        let (machine, found) = (self.machine, &self.machine.graph()[node]);
        if found.progress != Progress::Done || matches!(found.role, Role::Output | Role::Kind) {
            return;
        }
        let (heap, mut pending) = (machine.heap(), vec![(found.value, marks.is_some_and(|(_, is_marked)| is_marked))]);
        while let Some((value, is_marked)) = pending.pop() {
            match value {
                HeapValue::List(list) if walk.seen.insert((list, u32::MAX, is_marked)) => {
                    pending.extend(heap[list].iter().map(|&element| (element, is_marked)));
                }
                HeapValue::Map(map) if walk.seen.insert((map.values, map.shape.number(), is_marked)) => {
                    for (&key, &entry) in heap.keys(map).iter().zip(&heap[map.values]) {
                        visit(Word { text: &heap[key], key: Some(key), is_marked });
                        let is_field = marks.is_some_and(|(marks, _)| marks.field_names.contains(&key));
                        pending.push((entry, is_marked || is_field));
                    }
                }
                _ => machine.text_of(value).into_iter().for_each(|text| visit(Word { text, key: None, is_marked })),
            }
        }
    }

    /// Finds the secret names, and hides those that are written. Gives the nodes that hold one without having read it.
    pub(super) fn find_names(&self, spread: &Spread<'_>, secrets: &mut Secrets) -> Vec<NodeId> {
        let (machine, graph) = (self.machine, self.machine.graph());
        let regions = self.marked_regions(spread.marks, spread.holders);
        let written = self.literal_keys().filter(|key| key.span.is_within(&regions));
        let (mut certain, mut doubtful): (HashSet<Sym>, _) = (written.map(|key| key.sym).collect(), HashSet::default());
        let mut walk = Walk::default();
        for &node in spread.derived.iter().chain(spread.holders) {
            self.walk(&mut walk, node, Some((spread.marks, spread.holders.contains(&node))), |word| {
                (if word.is_marked { &mut certain } else { &mut doubtful }).extend(word.key);
            });
        }
        let spread_out = spread.holders.iter().filter(|&&node| machine.is_from_spread(node));
        certain.extend(spread_out.map(|&node| graph[node].name()));
        let derived: HashSet<NodeId> = spread.derived.iter().copied().collect();
        let computed = self.computed_names();
        let (tainted, plain): (Vec<_>, Vec<_>) = computed.iter().partition(|(maker, ..)| derived.contains(maker));
        let mut public = self.shown_names(secrets);
        // Where a key also names a block, as in `service ${name} { password = passwords[name] }`, it is no secret.
        let tainted_names: HashSet<Sym> = tainted.iter().map(|&&(_, name, _)| name).collect();
        let ids = plain.iter().filter(|&&&(maker, name, _)| {
            graph[maker].role == Role::Block && !tainted_names.contains(&name) && certain.contains(&name)
        });
        public.extend(ids.map(|&&(_, name, _)| name));
        doubtful.extend(tainted_names);
        doubtful.retain(|&name| !certain.contains(&name) && !machine.program.is_written(name));
        let in_secrets = certain.clone();
        certain.retain(|name| !public.contains(name));

        if !certain.is_empty() || !doubtful.is_empty() {
            self.public_words(secrets, Some(spread), |text, is_plain| {
                let Some(name) = machine.heap().texts.names.get(text) else { return };
                doubtful.remove(&name);
                if is_plain {
                    certain.remove(&name);
                }
            });
        }
        secrets.shown_keys = in_secrets.difference(&certain).map(|&name| machine.heap()[name].to_owned()).collect();
        secrets.names = certain.iter().chain(&doubtful).map(|&name| &machine.heap()[name]).collect();
        secrets.hidden.extend(self.literal_keys().filter(|key| certain.contains(&key.sym)).map(|key| key.span));
        let holders = computed.iter().filter(|(_, name, _)| certain.contains(name) || doubtful.contains(name));
        let holders = holders.flat_map(|&(.., holders)| holders).filter(|&node| node != NodeId::NONE).collect();
        secrets.doubtful_names = doubtful;
        holders
    }

    fn literal_keys(&self) -> impl Iterator<Item = Name> {
        self.machine.tree.all_entries().filter_map(|entry| match entry.key {
            Key::Literal(key) => Some(key),
            _ => None,
        })
    }

    /// Each computed ID or attribute name: the node that computes it, the name, and the nodes that have it as a key.
    fn computed_names(&self) -> Vec<(NodeId, Sym, [NodeId; 2])> {
        let (machine, graph, mut names) = (self.machine, self.machine.graph(), Vec::new());
        for (node, id) in graph.nodes() {
            if node.role == Role::Kind {
                for block in graph.groups()[node.group()].blocks.iter().map(|&block| &graph[block]) {
                    let is_computed = |_: &Sym| matches!(graph[block.declaration].value, HeapValue::Str(_));
                    let name = block.id.filter(is_computed);
                    names.extend(name.map(|name| (block.declaration, name, [id, graph[block.parent].output])));
                }
            } else if machine.is_dynamic(id) {
                names.push((machine.spread_of(id), node.name(), [graph[graph.env_of(id).scope].output, NodeId::NONE]));
            }
        }
        // A block that has failed may be in no kind.
        let declarations = graph.nodes();
        for (node, id) in declarations.filter(|(node, _)| matches!(node.role, Role::Block | Role::Override)) {
            let name = machine.text_of(node.value).and_then(|text| machine.heap().texts.names.get(text));
            names.extend(name.map(|name| (id, name, [NodeId::NONE; 2])));
        }
        names
    }

    /// The names that stand in the source text as names, outside of what a secret is made from.
    fn shown_names(&self, secrets: &Secrets) -> HashSet<Sym> {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let fields = program.all_rules().flat_map(|rule| rule.all_fields()).map(|field| field.name.sym);
        let defined = (0..self.machine.heap().texts.names.count() as u32).map(Sym);
        let defined = defined.filter(|&name| program.uses(name).any(u32::MAX));
        let keys = self.literal_keys().filter(|key| !key.span.is_within(&secrets.values));
        let read = tree.suffixes.iter().filter_map(|suffix| match suffix.kind {
            SuffixKind::Field(name) if !name.span.touches(&secrets.hidden) => Some(name),
            _ => None,
        });
        fields.chain(defined).chain(keys.chain(read).map(|name| name.sym)).collect()
    }

    /// Visits the texts that no secret has gone into: the literals that are not hidden, and the keys and strings of the
    /// nodes that read nothing. The flag tells that no secret is made from them either.
    fn public_words(&self, secrets: &Secrets, spread: Option<&Spread<'_>>, mut visit: impl FnMut(&'m str, bool)) {
        let (machine, graph) = (self.machine, self.machine.graph());
        for expr in &machine.tree.exprs {
            match expr.kind {
                _ if expr.span.touches(&secrets.hidden) => {}
                ExprKind::Str(text) => visit(&machine.heap()[text], true),
                ExprKind::Symbol(name) | ExprKind::Identifier(name) => visit(&machine.heap()[name], true),
                _ => {}
            }
        }
        let readers: HashSet<NodeId> = machine.reads_since(0).map(|(reader, _)| reader).collect();
        let mut walks = [Walk::default(), Walk::default()];
        for node in graph.node_ids().filter(|node| !readers.contains(node)) {
            if graph[node].role == Role::InlineId || (spread.is_none() && secrets.marks(node)) {
                continue;
            }
            let is_written_in_secret = || {
                let is_written = matches!(graph[node].role, Role::Attribute | Role::Let);
                is_written && machine.value_span(node).is_within(&secrets.values)
            };
            let is_plain = !secrets.taints(node) && !is_written_in_secret();
            let marks = spread.map(|spread| (spread.marks, spread.holders.contains(&node)));
            self.walk(&mut walks[usize::from(is_plain)], node, marks, |word| {
                if !word.is_marked && (word.key.is_some() || !secrets.is_in(word.text)) {
                    visit(word.text, is_plain);
                }
            });
        }
    }

    /// What a diagnostic may quote without marking it: the strings in tainted nodes, and the names that are not written.
    pub(super) fn suspects(&self, secrets: &Secrets) -> [Needles; 2] {
        let (machine, names) = (self.machine, &self.machine.heap().texts.names);
        let (mut derived, mut walk) = (HashSet::default(), Walk::default());
        for &node in &secrets.tainted {
            self.walk(&mut walk, node, None, |word| derived.extend(word.key.is_none().then(|| start_of(word.text))));
        }
        derived.retain(|text| names.get(text).is_none_or(|name| !machine.program.is_written(name)));
        let unwritten = (0..names.count() as u32).map(Sym).filter(|&name| !machine.program.is_written(name));
        let unwritten = unwritten.filter(|name| machine.graph().variable(*name).is_none());
        let mut unwritten: HashSet<&str> = unwritten.map(|name| start_of(&names[name])).collect();
        self.public_words(secrets, None, |text, _| {
            derived.remove(start_of(text));
            unwritten.remove(start_of(text));
        });
        [derived, unwritten].map(Needles::from_iter)
    }

    /// The source text of the marked values, in order.
    fn marked_regions(&self, marks: &Marks, holders: &HashSet<NodeId>) -> Vec<Span> {
        let is_written = |&&node: &&NodeId| {
            matches!(self.machine.graph()[node].role, Role::Attribute | Role::Let | Role::Parameter | Role::Inline)
        };
        let evaluated = holders.iter().filter(is_written).map(|&node| self.machine.value_span(node));
        merge_spans(evaluated.chain(self.declared_regions(&HashSet::default(), marks)).collect())
    }
}
