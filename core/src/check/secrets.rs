//! Keeps `@sensitive` values out of diagnostics and explanations.
//!
//! Three things are withheld: the values of nodes that a secret is made from or goes into, the literals in the text
//! that it is made from, and its own text wherever else that turns up.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::base::diagnostic::{Code, Help, Problem, reveal};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{EnvId, Node, Progress, Role};
use crate::engine::{Finding, Machine};
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Decorator, ExprKind, ItemId, ItemKind, Seq, Type, TypeKind};

/// Shorter secrets are only withheld as whole values: replacing `a` or `1` everywhere would garble the message.
const SHORTEST_SOUGHT: usize = 4;
/// Beyond this many, not all are collected, and every quoted value is withheld instead.
const MOST_SOUGHT: usize = 1000;
/// Beyond this many looks into lists and maps, every value that a secret is made from counts as holding it.
const MOST_VISITS: usize = 2_000_000;

#[derive(Debug, Default)]
pub struct Secrets {
    marked: HashSet<NodeId>,
    tainted: HashSet<NodeId>,
    /// The names, where they are written, of the loop variables that are tainted in some iteration.
    variables: HashSet<Span>,
    texts: HashSet<String>,
    /// The lengths of the texts that are sought, longest first, by how those begin.
    lengths: HashMap<[u8; SHORTEST_SOUGHT], Vec<usize>>,
    /// Source text to mask, in order and without overlaps.
    pub hidden: Vec<Span>,
}

impl Secrets {
    pub fn of(machine: &Machine<'_>) -> Self {
        SecretFinder { machine }.find()
    }

    /// Whether a node's value may not be shown.
    pub fn taints(&self, node: NodeId) -> bool {
        self.tainted.contains(&node)
    }

    /// Whether the document itself calls this node sensitive.
    pub fn marks(&self, node: NodeId) -> bool {
        self.marked.contains(&node)
    }

    pub fn is_in_value(&self, value: crate::data::View<'_>) -> bool {
        !self.texts.is_empty() && self.is_in(&value.to_wcl())
    }

    /// Whether a secret's text is in this one.
    pub fn is_in(&self, text: &str) -> bool {
        self.texts.len() > MOST_SOUGHT
            || self.texts.contains(text.trim_matches(['"', '`']))
            || self.first_in(text).is_some()
    }

    /// Makes the texts quick to find, however many there are.
    fn index_texts(&mut self) {
        for text in &self.texts {
            if let Some(&start) = text.as_bytes().first_chunk() {
                self.lengths.entry(start).or_default().push(text.len());
            }
        }
        for lengths in self.lengths.values_mut() {
            lengths.sort_by(|a, b| b.cmp(a));
            lengths.dedup();
        }
    }

    /// Where the first secret in `text` is.
    fn first_in(&self, text: &str) -> Option<Range<usize>> {
        let starts = text.as_bytes().windows(SHORTEST_SOUGHT).take_while(|_| !self.lengths.is_empty());
        starts.enumerate().find_map(|(at, start)| {
            let mut places =
                self.lengths.get(start.first_chunk::<SHORTEST_SOUGHT>()?)?.iter().map(|length| at..at + length);
            places.find(|place| text.get(place.clone()).is_some_and(|part| self.texts.contains(part)))
        })
    }

    pub fn scrub(&self, text: &str, subject: NodeId) -> String {
        let shown = reveal(text, |quoted| self.taints(subject) || self.is_in(quoted));
        let (mut scrubbed, mut rest) = (String::new(), shown.as_str());
        while let Some(place) = self.first_in(rest) {
            scrubbed.extend([&rest[..place.start], "***"]);
            rest = &rest[place.end..];
        }
        scrubbed + rest
    }

    pub fn scrub_finding(&self, Finding { mut problem, subject }: Finding) -> Problem {
        problem.message = self.scrub(&problem.message, subject);
        problem.help = problem.help.and_then(|help| match help {
            // A suggestion is close to the value, and so gives it away. That for an undefined name is close to no value.
            Help::Suggestion(_) if self.taints(subject) && problem.code != Code::E040.name() => None,
            Help::Suggestion(meant) => Some(Help::Suggestion(self.scrub(&meant, subject))),
            Help::Advice(advice) => Some(Help::Advice(self.scrub(&advice, subject))),
        });
        for (span, note) in &mut problem.related {
            *note = if self.variables.contains(span) { reveal(note, |_| true) } else { self.scrub(note, subject) };
        }
        problem
    }
}

/// What `@sensitive` stands on, directly or not.
#[derive(Default)]
struct Marks {
    items: HashSet<ItemId>,
    /// By the item of their schema or table.
    fields: HashSet<(ItemId, Sym)>,
    /// The names that are sensitive anywhere.
    names: HashSet<Sym>,
    /// The schemas that have a sensitive field, directly or by `ref`.
    schemas: HashSet<Sym>,
    /// For each block and environment, whether all in it is sensitive.
    blocks: Vec<bool>,
    envs: Vec<bool>,
}

/// The nodes reached from `starts` along `edges`, those included.
fn reach(starts: impl IntoIterator<Item = NodeId>, edges: &HashMap<NodeId, Vec<NodeId>>) -> HashSet<NodeId> {
    let mut reached: HashSet<NodeId> = starts.into_iter().collect();
    let mut pending: Vec<NodeId> = reached.iter().copied().collect();
    while let Some(node) = pending.pop() {
        pending.extend(edges.get(&node).into_iter().flatten().filter(|&&next| reached.insert(next)));
    }
    reached
}

struct SecretFinder<'m, 'a> {
    machine: &'m Machine<'a>,
}

impl SecretFinder<'_, '_> {
    fn find(&self) -> Secrets {
        if !self.machine.program.has_secrets {
            return Secrets::default();
        }
        let (mut sources, mut readers) = <(HashMap<NodeId, Vec<NodeId>>, HashMap<NodeId, Vec<NodeId>>)>::default();
        for (reader, source) in self.machine.recorded_reads() {
            sources.entry(reader).or_default().push(source);
            readers.entry(source).or_default().push(reader);
        }
        let items = self.machine.tree.items.iter().zip((0..).map(ItemId));
        let items = items.filter(|(item, _)| self.has_sensitive(item.decorators)).map(|(_, id)| id).collect();
        let mut marks = Marks { items, ..Marks::default() };
        self.mark_fields(&mut marks);
        self.mark_scopes(&mut marks);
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
        secrets.hidden = self.hidden_text(&made_from, &marks, &secrets);
        secrets
    }

    fn has_sensitive(&self, decorators: Seq<Decorator>) -> bool {
        self.machine.tree[decorators].iter().any(|decorator| decorator.built_in == Some(BuiltInDecorator::Sensitive))
    }

    fn mark_fields(&self, marks: &mut Marks) {
        let program = self.machine.program;
        let rules =
            || program.schemas.iter().chain(program.decorator_schemas.values()).chain(program.table_columns.values());
        // A value nests no deeper than this, so more rounds could not matter.
        for _ in 0..crate::base::limits::MAX_NESTING {
            let before = marks.fields.len();
            for schema in rules() {
                for field in schema.all_fields() {
                    if field.is_sensitive
                        || marks.items.contains(&schema.item)
                        || mentions_schema(&field.ty, &marks.schemas)
                    {
                        marks.fields.insert((schema.item, field.name.sym));
                        marks.schemas.insert(schema.name.sym);
                        marks.names.insert(field.name.sym);
                    }
                }
            }
            if before == marks.fields.len() {
                break;
            }
        }
        for &item in &marks.items {
            if let ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } = self.machine.tree[item].kind {
                marks.names.insert(name.sym);
            }
        }
    }

    /// A block or environment comes after the one that made it, so one pass hands the marks down.
    fn mark_scopes(&self, marks: &mut Marks) {
        let is_decorated =
            |node: NodeId| node != NodeId::NONE && marks.items.contains(&self.machine.graph[node].item());
        for block in &self.machine.graph.blocks {
            let is_inherited = marks.blocks.get(block.parent.0 as usize) == Some(&true);
            marks.blocks.push(is_inherited || block.declarations().any(is_decorated));
        }
        for env in &self.machine.graph.envs {
            let is_inherited = env.origin != NodeId::NONE && marks.envs[self.machine.graph[env.origin].env.0 as usize];
            marks.envs.push(is_inherited || is_decorated(env.origin) || marks.blocks[env.scope.0 as usize]);
        }
    }

    /// Whether the document says that this node is sensitive.
    fn is_marked(&self, id: NodeId, marks: &Marks) -> bool {
        let node = &self.machine.graph[id];
        let holder: EnvId = match node.role {
            Role::Default => return marks.names.contains(&node.name()),
            Role::Inline => self.machine.graph.holder_of(id),
            Role::Attribute | Role::Table | Role::Arguments | Role::Let | Role::PartialLet => node.env,
            _ => return false,
        };
        let is_field =
            |schema: u32| marks.fields.contains(&(self.machine.program.schemas[schema as usize].item, node.name()));
        (node.is_item() && marks.items.contains(&node.item()))
            || (node.role == Role::Table
                && self.rule_of_table(id).is_some_and(|rule| marks.schemas.contains(&rule.name.sym)))
            || (node.is_attribute() && self.machine.graph[self.machine.graph[holder].scope].schemas().any(is_field))
            || marks.envs[holder.0 as usize]
    }

    /// A table's columns or schema, also if it failed.
    fn rule_of_table(&self, node: NodeId) -> Option<&SchemaRule> {
        if let Some(layout) = self.machine.rows_of(node).and_then(|table| table.layout) {
            return Some(self.machine.rule_of(layout));
        }
        let decorator = self.machine.decorators_on(node, BuiltInDecorator::Schema).next();
        let by_decorator = || {
            self.machine.heap.texts.names.get(
                self.machine
                    .tree
                    .word_of(self.machine.tree[decorator?.args].first()?.value, &self.machine.heap.texts)?,
            )
        };
        let schema = self.machine.table_syntax(node).schema.map(|name| name.sym).or_else(by_decorator);
        let named = schema
            .and_then(|name| self.machine.program.schema_named.get(&name))
            .map(|&schema| &self.machine.program.schemas[schema as usize]);
        named.or_else(|| self.machine.program.table_columns.get(&self.machine.graph[node].item()))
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
                Some(HeapValue::List(list) | HeapValue::Map(crate::data::heap::MapRef { values: list, .. })) => {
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

    fn hidden_text(&self, made_from: &HashSet<NodeId>, marks: &Marks, secrets: &Secrets) -> Vec<Span> {
        let (mut regions, names) = (Vec::new(), &marks.names);
        let tables = made_from.iter().map(|&node| &self.machine.graph[node]).filter(|node| node.role == Role::Table);
        let tables: HashSet<Sym> = tables.map(Node::name).collect();
        for &node in made_from {
            let found = &self.machine.graph[node];
            regions.extend(match found.role {
                Role::Table | Role::Arguments => Some(self.machine.tree[found.item()].span),
                Role::External | Role::Kind | Role::Output | Role::Variable | Role::Block | Role::InlineId => None,
                _ => Some(self.machine.value_span(node)),
            });
        }
        // Definitions that were not evaluated: overridden, or in a branch not taken.
        for item in &self.machine.tree.items {
            regions.extend(match &item.kind {
                ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } if names.contains(&name.sym) => {
                    Some(item.span)
                }
                ItemKind::Table(table) if table.columns.iter().any(|column| names.contains(&column.name.sym)) => {
                    Some(item.span)
                }
                ItemKind::Table(table) if table.partial && tables.contains(&table.name.sym) => Some(item.span),
                _ => self.has_sensitive(item.decorators).then_some(item.span),
            });
        }
        let named = self
            .machine
            .tree
            .args
            .iter()
            .filter(|arg| arg.name.is_some_and(|name| names.contains(&name.sym)))
            .map(|arg| arg.value);
        let rules = self.machine.program.schemas.iter().chain(self.machine.program.decorator_schemas.values());
        let defaults = rules
            .flat_map(SchemaRule::all_fields)
            .filter(|field| names.contains(&field.name.sym))
            .filter_map(|field| field.default);
        regions.extend(named.chain(defaults).map(|expr| self.machine.tree[expr].span));
        let has_secret_parameter = |decorator: &&Decorator| {
            marks.schemas.contains(&decorator.name.sym)
                && self.machine.program.decorator_schemas.contains_key(&decorator.name.sym)
        };
        regions
            .extend(self.machine.tree.decorators.iter().filter(has_secret_parameter).map(|decorator| decorator.span));
        let regions = merge_spans(regions);

        let is_hidden = |expr: &&crate::syntax::Expr| {
            let is_literal = matches!(
                expr.kind,
                ExprKind::Str(_)
                    | ExprKind::Template(_)
                    | ExprKind::Int(_)
                    | ExprKind::Float(_)
                    | ExprKind::Symbol(_)
                    | ExprKind::Identifier(_)
            );
            let region = regions.get(regions.partition_point(|region| region.end < expr.span.end));
            let repeats_secret = || {
                secrets.texts.len() <= MOST_SOUGHT
                    && expr.span.range().len() > SHORTEST_SOUGHT
                    && secrets.is_in(self.machine.sources.text(expr.span))
            };
            is_literal && (region.is_some_and(|region| region.contains(expr.span)) || repeats_secret())
        };
        let data_files = self.machine.sources.files().iter().filter(|file| {
            self.machine.program[self.machine.program.file_around(Span { start: file.base, end: file.base })]
                .body
                .span
                .end
                < file.base
        });
        let data_files = data_files.map(|file| Span::new(file.base as usize, file.base as usize + file.text.len()));
        let reads_sheet = made_from.iter().any(|&node| {
            matches!(self.machine.graph[node].value, HeapValue::List(_) | HeapValue::Error)
                || self.machine.graph[node].progress != Progress::Done
        });
        merge_spans(
            self.machine
                .tree
                .exprs
                .iter()
                .filter(is_hidden)
                .map(|expr| expr.span)
                .chain(data_files.filter(|_| reads_sheet))
                .collect(),
        )
    }
}

fn mentions_schema(ty: &Type, schemas: &HashSet<Sym>) -> bool {
    match &ty.kind {
        TypeKind::Ref(name) => schemas.contains(&name.sym),
        TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => mentions_schema(element, schemas),
        TypeKind::Map(Some(parts)) => mentions_schema(&parts.1, schemas),
        TypeKind::Union(members) => members.iter().any(|member| mentions_schema(member, schemas)),
        _ => false,
    }
}
