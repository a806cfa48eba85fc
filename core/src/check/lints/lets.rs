//! A `let` that does not reach where it seems to: past a schema's default, or into an import with its own.

use foldhash::{HashMap, HashSet};

use super::Linter;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::eval::Mention;
use crate::engine::graph::{Env, EnvId, EnvKind, Node, Progress, Role};
use crate::engine::scope::Meaning;
use crate::load::{FileId, SchemaRule, Uses};
use crate::syntax::ExprKind;

/// Where the text has each of some names as a plain name, in order.
struct Places(HashMap<Sym, Vec<u32>>);

impl Places {
    fn has(&self, name: Sym, region: Span) -> bool {
        self.0.get(&name).is_some_and(|starts| has_any(starts, region))
    }
}

fn has_any(starts: &[u32], region: Span) -> bool {
    starts.get(starts.partition_point(|&start| start < region.start)).is_some_and(|&start| start < region.end)
}

impl Linter<'_, '_> {
    fn places_of(&self, names: impl Iterator<Item = Sym>) -> Places {
        let mut places: HashMap<Sym, Vec<u32>> = names.map(|name| (name, Vec::new())).collect();
        for expr in &self.machine.tree.exprs {
            if let ExprKind::Name(name) = expr.kind
                && let Some(starts) = places.get_mut(&name)
            {
                starts.push(expr.span.start);
            }
        }
        places.values_mut().for_each(|starts| starts.sort());
        Places(places)
    }

    /// Whether both nodes have plain values, and those differ.
    fn differ(&mut self, one: NodeId, other: NodeId) -> bool {
        let [one, other] = [one, other].map(|node| self.machine.graph()[node]);
        [one, other]
            .iter()
            .all(|node| node.progress == Progress::Done && !node.value.is_error() && !node.value.is_function())
            && matches!(self.machine.evaluator().equal(one.value, other.value), Ok(false))
    }

    pub(super) fn check_hidden_lets(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let is_let = |name: Sym| {
            program.uses(name).any(Uses::LET | Uses::PARTIAL_LET) || self.machine.graph().variable(name).is_some()
        };
        let fields = program.schemas.iter().filter(|schema| schema.has_defaults).flat_map(SchemaRule::all_fields);
        let rivals: HashSet<Sym> = fields
            // `@default(port)` on the field `port` is that very `let`.
            .filter(|field| {
                field.default.is_some_and(
                    |default| !matches!(tree[default].kind, ExprKind::Name(name) if name == field.name.sym),
                )
            })
            .map(|field| field.name.sym)
            .filter(|&name| is_let(name))
            .collect();
        if rivals.is_empty() {
            return;
        }
        let mut starts: Vec<u32> = self.places_of(rivals.iter().copied()).0.into_values().flatten().collect();
        starts.sort();
        let may_read = |found: &Node| {
            let span = match found.role {
                Role::Attribute | Role::Let | Role::For | Role::If | Role::Block | Role::Override | Role::Spread => {
                    tree[found.item()].span
                }
                Role::Inline | Role::Parameter | Role::Part => tree[found.expr()].span,
                _ => return false,
            };
            self.machine.graph()[self.machine.graph()[found.env].scope].depth > 0 && has_any(&starts, span)
        };
        for node in self.nodes_where(may_read) {
            for mention in self.machine.evaluator().mentions(node) {
                if !mention.is_callee && rivals.contains(&mention.name) && !self.has_reported(Code::W015, mention.span)
                {
                    self.check_mention(node, mention);
                }
            }
        }
    }

    fn check_mention(&mut self, reader: NodeId, Mention { name, span, .. }: Mention) -> Option<()> {
        let found = self.machine.graph()[reader];
        // In an override, `size = size * 2` is meant to read what it replaces.
        if found.is_attribute() && found.name() == name {
            return None;
        }
        let env = found.env;
        let Meaning::Node(default) =
            self.machine.complete(span, env, |machine| machine.resolver().resolve(reader, name))?
        else {
            return None;
        };
        let graph = self.machine.graph();
        let has_default =
            |env: &&Env| env.kind == EnvKind::Block && graph.member(env.scope, name, false) == Some(default);
        let Env { parent: around, origin: block, .. } = *graph
            .outward(env)
            .map(|env| &graph[env])
            .filter(|_| graph[default].role == Role::Default)
            .filter(has_default)
            .last()?;
        let hidden = self.node_named(around, name)?;
        let role = self.machine.graph()[hidden].role;
        if matches!(role, Role::Let | Role::PartialLet | Role::External) && self.differ(default, hidden) {
            let name = &self.machine.heap()[name];
            let rival = if role == Role::External { "variable" } else { "`let`" };
            let mut problem =
                Problem::new(Code::W015, span, format!("`{name}` is the schema's default here, and not the {rival}"))
                    .related(self.machine.value_span(default), "this is read")
                    .help(format!("to use the {rival} in this block, add `{name} = {name}`; else rename it"))
                    .remedy(|| Remedy::PassLet(self.machine.name_span(block)));
            if role != Role::External {
                problem = problem.related(self.machine.name_span(hidden), "this is hidden");
            }
            self.warn_about(problem, env, reader);
        }
        Some(())
    }

    /// The lets at the top levels of files, for each name that several files have.
    fn namesakes(&self) -> Vec<(Sym, Vec<(FileId, NodeId)>)> {
        let (graph, mut by_name) = (self.machine.graph(), indexmap::IndexMap::<Sym, Vec<(FileId, NodeId)>>::new());
        for (_, id) in graph
            .envs()
            .filter(|(env, _)| env.root == BlockId::ROOT && matches!(env.kind, EnvKind::File | EnvKind::Branch))
        {
            for node in graph
                .nodes_of(id)
                .items()
                .map(NodeId)
                .filter(|&node| graph[node].role == Role::Let && !graph[node].is_overridden)
            {
                let (home, name) = (self.machine.expander_ref().home_of_let(node), graph[node].name());
                if graph[home].kind == EnvKind::File
                    && graph.replacement_of(node).is_none()
                    && !self.machine.heap()[name].starts_with('_')
                {
                    by_name.entry(name).or_default().push((self.machine.graph().file_around(home), node));
                }
            }
        }
        by_name.into_iter().filter(|(_, lets)| lets.len() > 1).collect()
    }

    pub(super) fn check_unshared_lets(&mut self) {
        let program = self.machine.program;
        let namesakes = if program.files.len() > 1 { self.namesakes() } else { Vec::new() };
        if namesakes.is_empty() {
            return;
        }
        let places = self.places_of(namesakes.iter().map(|&(name, _)| name));
        for (name, lets) in namesakes {
            let in_file: HashMap<FileId, NodeId> = lets.iter().copied().collect();
            for (importer, outer) in lets {
                // One that is made from the imported value is written with that in mind.
                if program[importer].imports.is_empty() || places.has(name, self.machine.value_span(outer)) {
                    continue;
                }
                let mut imported = HashSet::default();
                program.add_imports_of(importer, &mut imported);
                if !self.can_afford(imported.len() * 16) {
                    return;
                }
                let mut rivals: Vec<(FileId, NodeId)> =
                    imported.iter().filter_map(|file| Some((*file, *in_file.get(file)?))).collect();
                rivals.sort_by_key(|&(_, inner)| inner);
                // Where the imported files differ among themselves, the name is one that each uses for its own ends.
                if rivals.windows(2).any(|pair| self.differ(pair[0].1, pair[1].1)) {
                    continue;
                }
                for (file, inner) in rivals {
                    let [kept, unshared] = [inner, outer].map(|node| self.machine.graph()[node].value.type_name());
                    if kept == unshared && self.is_setting(inner, file, &places) && self.differ(outer, inner) {
                        self.warn_of_unshared(outer, inner, file);
                    }
                }
            }
        }
    }

    /// Whether a file's `let` looks like something to set from outside: it is read there, and not only as the private
    /// matter of its macros.
    fn is_setting(&mut self, node: NodeId, file: FileId, places: &Places) -> bool {
        let (program, name) = (self.machine.program, self.machine.graph()[node].name());
        let (starts, text) = (&places.0[&name], program[file].body.span);
        let reads = &starts
            [starts.partition_point(|&start| start < text.start)..starts.partition_point(|&start| start < text.end)];
        let is_exported = program[file].exports.iter().any(|&(exported, ..)| exported == name);
        self.can_afford(program[file].exports.len() + reads.len())
            && reads.iter().any(|&start| is_exported || program.macro_around(Span { start, end: start + 1 }).is_none())
    }

    fn warn_of_unshared(&mut self, outer: NodeId, inner: NodeId, file: FileId) {
        let (name, file) = (self.machine.label(outer), &self.machine.program[file].name);
        let problem = Problem::new(
            Code::W016,
            self.machine.name_span(outer),
            format!("this `{name}` does not reach {file}, which has its own"),
        )
        .related(self.machine.name_span(inner), "that file reads this one")
        .help("to replace that one, add `@override`; if they are unrelated, rename one")
        .remedy(|| Remedy::AddOverride);
        self.warn_about(problem, EnvId::ENTRY, outer);
    }
}
