//! Keeps `@sensitive` values out of diagnostics and explanations.
//!
//! Three things are withheld: the values of nodes that a secret is made from or goes into, the literals in the text
//! that it is made from, and its own text wherever else that turns up.

use foldhash::{HashMap, HashSet};

use super::rules::{FieldRule, SchemaRule};
use crate::diagnostic::Problem;
use crate::heap::{NodeId, Val};
use crate::machine::graph::{EnvId, Progress, Role};
use crate::machine::{Finding, Machine, reveal};
use crate::source::{Sources, Span, merge_spans};
use crate::syntax::{Decorator, ExprKind, ItemKind, Seq, Type, TypeKind};
use crate::text::Sym;

/// Shorter secrets are only withheld as whole values: replacing `a` or `1` everywhere would garble the message.
const SHORTEST_SOUGHT: usize = 4;
/// Beyond this many, seeking each one would be slow, and every quoted value is withheld instead.
const MOST_SOUGHT: usize = 1000;

#[derive(Debug, Default)]
pub struct Secrets {
    marked: HashSet<NodeId>,
    tainted: HashSet<NodeId>,
    texts: HashSet<String>,
    /// Source text to mask, in order and without overlaps.
    pub hidden: Vec<Span>,
}

impl Secrets {
    /// Whether a node's value may not be shown.
    pub fn taints(&self, node: NodeId) -> bool {
        self.tainted.contains(&node)
    }

    /// Whether the document itself calls this node sensitive.
    pub fn marks(&self, node: NodeId) -> bool {
        self.marked.contains(&node)
    }

    pub fn is_in_value(&self, value: crate::output::View<'_>) -> bool {
        !self.texts.is_empty() && self.is_in(&value.to_wcl())
    }

    /// Whether a secret's text is in this one.
    pub fn is_in(&self, text: &str) -> bool {
        self.texts.len() > MOST_SOUGHT
            || self.texts.contains(text.trim_matches(['"', '`']))
            || self.sought().any(|secret| text.contains(secret))
    }

    fn sought(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().take(MOST_SOUGHT).map(String::as_str).filter(|secret| secret.len() >= SHORTEST_SOUGHT)
    }

    pub fn scrub(&self, text: &str, subject: NodeId) -> String {
        let shown = reveal(text, |quoted| self.taints(subject) || self.is_in(quoted));
        let mut found: Vec<&str> = self.sought().filter(|secret| shown.contains(secret)).collect();
        found.sort_by_key(|secret| (usize::MAX - secret.len(), *secret));
        found.into_iter().fold(shown.clone(), |shown, secret| shown.replace(secret, "***"))
    }

    pub fn scrub_finding(&self, Finding { mut problem, subject }: Finding) -> Problem {
        problem.message = self.scrub(&problem.message, subject);
        // A suggestion is close to what was written, and so gives it away.
        let is_safe =
            |help: &String| !(self.taints(subject) && help.starts_with("did you mean") && problem.code != "E040");
        problem.help = problem.help.filter(is_safe).map(|help| self.scrub(&help, subject));
        problem.related.iter_mut().for_each(|(_, note)| *note = self.scrub(note, subject));
        problem
    }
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

impl Machine<'_> {
    pub fn find_secrets(&self) -> Secrets {
        if !self.program.has_secrets {
            return Secrets::default();
        }
        let (mut sources, mut readers) = <(HashMap<NodeId, Vec<NodeId>>, HashMap<NodeId, Vec<NodeId>>)>::default();
        for &(reader, source) in self.memo.reads.iter().flatten() {
            sources.entry(reader).or_default().push(source);
            readers.entry(source).or_default().push(reader);
        }
        let (names, schemas) = self.sensitive_names();
        let marked: Vec<NodeId> = (0..self.graph.nodes.len() as u32)
            .map(NodeId)
            .filter(|&node| self.is_marked(node, &names, &schemas))
            .collect();
        let mut secrets = Secrets { marked: marked.iter().copied().collect(), ..Secrets::default() };
        // An attribute that is output and not marked is public, also where a secret is made with it.
        let is_public = |node: &NodeId| self.graph[*node].role == Role::Attribute && !secrets.marked.contains(node);
        sources.values_mut().for_each(|read| read.retain(|node| !is_public(node)));
        marked.iter().for_each(|&node| self.collect_texts(node, &schemas, &mut secrets.texts));

        let made_from = reach(marked.iter().copied(), &sources);
        let holds_secret = |&node: &NodeId| {
            let mut own = HashSet::default();
            self.add_texts(self.graph[node].value, &mut own);
            own.iter().any(|text| secrets.texts.contains(text))
        };
        let carriers: Vec<NodeId> = made_from.iter().copied().filter(holds_secret).chain(marked).collect();
        secrets.tainted = reach(carriers, &readers);
        secrets.tainted.extend(&made_from);
        secrets.hidden = self.hidden_text(&made_from, &names, &secrets);
        secrets
    }

    fn has_sensitive(&self, decorators: Seq<Decorator>) -> bool {
        self.tree[decorators].iter().any(|decorator| &self.heap[decorator.name.sym] == "sensitive")
    }

    fn is_sensitive_field(&self, schema: &SchemaRule, field: &FieldRule, schemas: &HashSet<Sym>) -> bool {
        field.is_sensitive
            || self.has_sensitive(self.tree[schema.item].decorators)
            || mentions_schema(&field.ty, schemas)
    }

    /// The names that are sensitive anywhere, and the schemas that have a sensitive field, directly or by `ref`.
    fn sensitive_names(&self) -> (HashSet<Sym>, HashSet<Sym>) {
        let (mut names, mut schemas) = <(HashSet<Sym>, HashSet<Sym>)>::default();
        let rules = || {
            self.program
                .schemas
                .iter()
                .chain(self.program.decorator_schemas.values())
                .chain(self.program.table_columns.values())
        };
        // A value nests no deeper than this, so more rounds could not matter.
        for _ in 0..crate::options::MAX_NESTING {
            let before = (names.len(), schemas.len());
            for schema in rules() {
                let found: Vec<Sym> = schema
                    .all_fields()
                    .filter(|field| self.is_sensitive_field(schema, field, &schemas))
                    .map(|field| field.name.sym)
                    .collect();
                schemas.extend(found.first().map(|_| schema.name.sym));
                names.extend(found);
            }
            if before == (names.len(), schemas.len()) {
                break;
            }
        }
        for item in self.tree.items.iter().filter(|item| self.has_sensitive(item.decorators)) {
            if let ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } = item.kind {
                names.insert(name.sym);
            }
        }
        (names, schemas)
    }

    /// Whether the document says that this node is sensitive.
    fn is_marked(&self, id: NodeId, names: &HashSet<Sym>, schemas: &HashSet<Sym>) -> bool {
        let node = &self.graph[id];
        let is_decorated =
            |node: NodeId| node != NodeId::NONE && self.has_sensitive(self.tree[self.graph[node].item()].decorators);
        let holder: EnvId = match node.role {
            Role::Default => return names.contains(&node.name()),
            Role::Inline => self.graph.holder_of(id),
            Role::Attribute | Role::Table | Role::Arguments | Role::Let | Role::PartialLet => node.env,
            _ => return false,
        };
        let scope = &self.graph[self.graph[holder].scope];
        let by_schema = || {
            let rules = scope.schemas().map(|schema| &self.program.schemas[schema as usize]);
            rules
                .flat_map(|schema| schema.all_fields().map(move |field| (schema, field)))
                .any(|(schema, field)| field.name.sym == node.name() && self.is_sensitive_field(schema, field, schemas))
        };
        let scopes = || std::iter::successors(Some(scope), |block| self.graph.blocks.get(block.parent.0 as usize));
        (node.is_item() && is_decorated(id))
            || (node.role == Role::Table && self.rule_of_table(id).is_some_and(|rule| schemas.contains(&rule.name.sym)))
            || (node.is_attribute() && names.contains(&node.name()) && by_schema())
            || self.graph.lineage(holder).any(|env| is_decorated(self.graph[env].origin))
            || scopes().any(|block| block.fragments().len() <= 64 && block.declarations().any(is_decorated))
    }

    /// A table's columns or schema, also if it failed.
    fn rule_of_table(&self, node: NodeId) -> Option<&SchemaRule> {
        if let Some(layout) = self.rows_of(node).and_then(|table| table.layout) {
            return Some(self.rule_of(layout));
        }
        let decorator = self.decorators_named(node, "schema").next();
        let by_decorator = || self.heap.texts.names.get(self.word_of(self.tree[decorator?.args].first()?.value)?);
        let schema = self.table_syntax(node).schema.map(|name| name.sym).or_else(by_decorator);
        let named = schema
            .and_then(|name| self.program.schema_named.get(&name))
            .map(|&schema| &self.program.schemas[schema as usize]);
        named.or_else(|| self.program.table_columns.get(&self.graph[node].item()))
    }

    /// The texts of a marked node; of a table, only those in its sensitive columns.
    fn collect_texts(&self, node: NodeId, schemas: &HashSet<Sym>, texts: &mut HashSet<String>) {
        let table =
            (self.graph[node].role == Role::Table).then(|| self.rows_of(node).zip(self.rule_of_table(node))).flatten();
        match table.filter(|(_, rule)| schemas.contains(&rule.name.sym)) {
            Some((table, rule)) => {
                for field in rule.all_fields().filter(|field| self.is_sensitive_field(rule, field, schemas)) {
                    table
                        .rows
                        .iter()
                        .filter_map(|&row| self.heap.get(row, field.name.sym))
                        .for_each(|cell| self.add_texts(cell, texts));
                }
            }
            None if self.graph[node].progress == Progress::Done => self.add_texts(self.graph[node].value, texts),
            None => {}
        }
    }

    fn add_texts(&self, value: Val, texts: &mut HashSet<String>) {
        let mut pending = vec![value];
        // Shared parts can make a small value endless to walk.
        for _ in 0..MOST_SOUGHT * 4 {
            match pending.pop().filter(|_| texts.len() <= MOST_SOUGHT) {
                None => return,
                Some(Val::List(list) | Val::Map(crate::heap::MapRef { values: list, .. })) => {
                    pending.extend(self.heap[list].iter().take(MOST_SOUGHT * 4))
                }
                Some(number @ (Val::Int(_) | Val::Float(_))) => drop(texts.insert(self.preview(number))),
                Some(other) => texts.extend(
                    self.text_of(other)
                        .map(|text| text.trim_end().chars().take(64).collect::<String>())
                        .filter(|text| !text.is_empty()),
                ),
            }
        }
    }

    fn hidden_text(&self, made_from: &HashSet<NodeId>, names: &HashSet<Sym>, secrets: &Secrets) -> Vec<Span> {
        let mut regions = Vec::new();
        for &node in made_from {
            let found = &self.graph[node];
            regions.extend(match found.role {
                Role::Table | Role::Arguments => Some(self.tree[found.item()].span),
                Role::External | Role::Kind | Role::Output | Role::Variable | Role::Block | Role::InlineId => None,
                _ => Some(self.value_span(node)),
            });
        }
        // Definitions that were not evaluated: overridden, or in a branch not taken.
        for item in &self.tree.items {
            regions.extend(match &item.kind {
                ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } if names.contains(&name.sym) => {
                    Some(item.span)
                }
                ItemKind::Table(table) if table.columns.iter().any(|column| names.contains(&column.name.sym)) => {
                    Some(item.span)
                }
                ItemKind::Table(table)
                    if table.partial
                        && made_from.iter().any(|&node| {
                            self.graph[node].role == Role::Table && self.graph[node].name() == table.name.sym
                        }) =>
                {
                    Some(item.span)
                }
                _ => self.has_sensitive(item.decorators).then_some(item.span),
            });
        }
        let named = self
            .tree
            .args
            .iter()
            .filter(|arg| arg.name.is_some_and(|name| names.contains(&name.sym)))
            .map(|arg| arg.value);
        let rules = self.program.schemas.iter().chain(self.program.decorator_schemas.values());
        let defaults = rules
            .flat_map(SchemaRule::all_fields)
            .filter(|field| names.contains(&field.name.sym))
            .filter_map(|field| field.default);
        regions.extend(named.chain(defaults).map(|expr| self.tree[expr].span));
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
                    && secrets.is_in(self.sources.text(expr.span))
            };
            is_literal && (region.is_some_and(|region| region.contains(expr.span)) || repeats_secret())
        };
        let data_files = self.sources.files().iter().filter(|file| {
            self.program[self.program.file_around(Span { start: file.base, end: file.base })].body.span.end < file.base
        });
        let data_files = data_files.map(|file| Span::new(file.base as usize, file.base as usize + file.text.len()));
        let reads_sheet = made_from.iter().any(|&node| {
            matches!(self.graph[node].value, Val::List(_) | Val::Error) || self.graph[node].progress != Progress::Done
        });
        merge_spans(
            self.tree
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

/// With syntax errors, nothing is known of what is sensitive. If anything is, this takes every value off the lines
/// that the problems point at, and gives the text to mask.
pub fn hide_in_broken_text(problems: &mut [Problem], sources: &Sources) -> Vec<Span> {
    if !sources.files().iter().any(|file| file.text.contains("@sensitive")) {
        return Vec::new();
    }
    let after_name = |span: Span| {
        let file = sources.file_of(span);
        let line = file.line_range(file.position(file.local(span).start, crate::source::Unit::Byte).line);
        let text = &file.text.as_bytes()[line.clone()];
        let name =
            text.iter().take(200).take_while(|byte| byte.is_ascii_alphanumeric() || b"_ \t".contains(byte)).count();
        let is_assignment = text[name..].starts_with(b"= ") && text[..name].ends_with(b" ");
        Span::new(
            file.base as usize + line.start + if is_assignment { name + 2 } else { 0 },
            file.base as usize + line.end,
        )
    };
    let mut hidden = Vec::new();
    for problem in problems {
        hidden.extend(problem.related.iter().map(|&(span, _)| span).chain([problem.span]).map(after_name));
        let written = crate::text::abbreviate(sources.text(problem.span));
        if written.contains(|character: char| character.is_alphanumeric())
            && problem.message.contains(&format!("`{written}`"))
        {
            problem.message = problem.message.replace(&format!("`{written}`"), "`***`");
            problem.help = problem.help.take().filter(|help| !help.contains(&written.replace('-', "_")));
        }
    }
    merge_spans(hidden)
}
