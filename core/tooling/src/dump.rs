//! The resolved document, its scopes and its dependencies, as text for people.

use std::fmt::Write;

use crate::base::diagnostic::{Code, Diagnostic, printable};
use crate::base::error::Error;
use crate::base::source::{Span, Unit};
use crate::check::{SENSITIVE, Secrets};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::data::{View, push_key};
use crate::document::{Document, Retained};
use crate::engine::Machine;
use crate::engine::graph::{EnvKind, Member, Presence, Progress, Role};
use crate::syntax::{Syntax, count_marks};
use crate::trace::Tracer;

/// What [`dump`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dump {
    /// The entry file's.
    Syntax,
    Resolved,
    Scopes,
    Dependencies,
}

/// One view of an evaluated document. Sensitive values are masked.
pub fn dump(document: &Document, view: Dump) -> Result<String, Error> {
    document.with_retained(|retained| {
        if view == Dump::Syntax && !retained.is_evaluated() {
            return unevaluated_syntax(document, retained);
        }
        let machine = &mut retained.machine()?;
        let secrets = Tracer::for_showing(machine, document.result()).secrets;
        let (mut dumper, mut out) = (Dumper { machine, secrets }, String::new());
        match view {
            Dump::Syntax => {
                let entry = &dumper.machine.sources().files()[0];
                out = Syntax::parse(&entry.name, entry.text.clone()).outline_hiding(dumper.secrets.hidden_source());
            }
            Dump::Resolved => dumper.dump_resolved(BlockId::ROOT, &mut out),
            Dump::Scopes => dumper.dump_scopes(&mut out),
            Dump::Dependencies => dumper.dump_dependencies(&mut out),
        }
        Ok(dumper.secrets.scrub(&out))
    })
}

/// The entry file's tree, where a limit or another file's syntax has prevented the evaluation.
fn unevaluated_syntax(document: &Document, retained: &Retained) -> Result<String, Error> {
    let entry = &retained.sources.files()[0];
    let is_unreadable = |error: &&Diagnostic| {
        let is_syntax_error = Code::ALL.iter().any(|code| code.name() == error.code && code.phase() == 1);
        error.file == entry.name && (is_syntax_error || entry.text.is_empty())
    };
    let errors: Vec<Diagnostic> = document.errors().into_iter().filter(is_unreadable).cloned().collect();
    if !errors.is_empty() {
        return Err(Error::Document(errors));
    }
    let syntax = Syntax::parse(&entry.name, entry.text.clone());
    // Which values are secret is not known.
    let has_marks = retained.sources.files().iter().any(|file| count_marks(&file.text) > 0);
    let hidden: Vec<Span> = syntax.tree.exprs.iter().filter(|_| has_marks).map(|expr| expr.span).collect();
    Ok(syntax.outline_hiding(&hidden))
}

struct Dumper<'m, 'a> {
    machine: &'m mut Machine<'a>,
    secrets: Secrets,
}

impl Dumper<'_, '_> {
    fn place_text(&self, span: Span) -> String {
        let file = self.machine.sources().file_of(span);
        format!("{}:{}", file.name, file.position(file.local(span).start, Unit::Byte).line + 1)
    }

    /// The document after expansion, with values in place of expressions. What is not output is marked `@hidden`.
    fn dump_resolved(&mut self, block: BlockId, out: &mut String) {
        let indent = "  ".repeat(self.machine.graph()[block].depth as usize);
        let start_line = |out: &mut String, is_hidden: bool, name: &str| {
            out.extend([indent.as_str(), if is_hidden { "@hidden " } else { "" }]);
            push_key(out, name);
        };
        for position in self.machine.graph()[block].output_members() {
            let Member { name, node } = self.machine.graph().all_members()[position];
            if self.machine.graph()[node].role != Role::Kind {
                if let Some(value) = self.value_text(block, node) {
                    start_line(out, self.machine.exporter_ref().is_hidden(node), &self.machine.heap()[name]);
                    let _ = writeln!(out, " = {value}");
                }
                continue;
            }
            for child in self.machine.graph().group_of(node).blocks.clone() {
                start_line(out, self.machine.exporter_ref().is_hidden_block(child), &self.machine.heap()[name]);
                let id = self.machine.graph()[child].id.map(|id| View::Str(&self.machine.heap()[id]).to_wcl() + " ");
                let _ = writeln!(out, " {}{{", id.unwrap_or_default());
                self.dump_resolved(child, out);
                let _ = writeln!(out, "{indent}}}");
            }
        }
    }

    /// A member's value as it is output, or as it would be if it were not hidden. One that failed has none.
    fn value_text(&mut self, block: BlockId, member: NodeId) -> Option<String> {
        let value = if self.machine.exporter_ref().is_hidden(member) {
            let (value, env) = (self.machine.force(member), self.machine.graph()[member].env);
            let exported = self.machine.complete(Span::default(), env, |machine| machine.exporter().export(value))?;
            Some(exported.value).filter(|value| !value.is_error())?
        } else {
            let output = self.machine.output_node(block);
            let HeapValue::Map(output) = self.machine.force(output) else { return None };
            self.machine.heap().get(output, self.machine.graph()[member].name())?
        };
        let held = self.machine.graph()[member].value;
        Some(if [held, value].into_iter().any(|value| self.secrets.hides(self.machine, member, value)) {
            SENSITIVE.to_owned()
        } else {
            View::in_heap(self.machine.heap(), value).to_wcl()
        })
    }

    fn dump_scopes(&self, out: &mut String) {
        // Lets that are private to a file, an iteration or a macro call are no block's members.
        let mut private = foldhash::HashMap::<BlockId, Vec<NodeId>>::default();
        for node in self.machine.graph().node_ids().filter(|&node| self.machine.graph()[node].role == Role::Let) {
            let home = &self.machine.graph()[self.machine.expander_ref().home_of_let(node)];
            private.entry(home.scope).or_default().extend((home.kind != EnvKind::Block).then_some(node));
        }
        let mut pending = vec![BlockId::ROOT];
        while let Some(block) = pending.pop() {
            let found = &self.machine.graph()[block];
            let indent = "  ".repeat(found.depth as usize);
            let title =
                if block == BlockId::ROOT { "module".to_owned() } else { printable(&self.machine.path_of(block)) };
            let title = match found.base() {
                Some(base) => format!("{title} extends {}", printable(&self.machine.path_of(base.block))),
                None => title,
            };
            let _ = writeln!(out, "{indent}{title}  ({})", self.place_text(self.machine.block_span(block)));
            let members = self.machine.graph().all_members()[found.let_members().start..found.output_members().end]
                .iter()
                .map(|member| member.node);
            for node in private.get(&block).into_iter().flatten().copied().chain(members) {
                let what = match self.machine.graph()[node].role {
                    Role::Kind => continue,
                    _ if self.machine.sets_input(node) => "input",
                    Role::Let => "let",
                    Role::PartialLet => "partial let",
                    Role::Table => "table",
                    Role::Default => "default",
                    _ => "attribute",
                };
                let _ = writeln!(
                    out,
                    "{indent}  {what} {}  ({})",
                    printable(&self.machine.label(node)),
                    self.place_text(self.machine.name_span(node))
                );
            }
            pending.extend(self.machine.graph().children_of(block).iter().rev());
        }
    }

    /// Each instance has its own lets, so they are named after it.
    fn binding_name(&self, node: NodeId) -> String {
        let (graph, name) = (self.machine.graph(), self.machine.full_name(node));
        let root = graph.env_of(node).root;
        match graph[node].role == Role::Let && graph[root].is_instance() {
            true => format!("{name} in {}", self.machine.path_of(root)),
            false => name,
        }
    }

    /// A line for each binding that reads others.
    fn dump_dependencies(&mut self, out: &mut String) {
        let is_binding = |machine: &Machine<'_>, node: NodeId| {
            let found = &machine.graph()[node];
            let is_named = found.is_attribute() || matches!(found.role, Role::Let | Role::PartialLet | Role::Parameter);
            is_named
                && found.progress == Progress::Done
                && machine.expander_ref().map_source_of(node).is_none()
                && !matches!(
                    machine.graph()[machine.graph()[found.env].scope].presence,
                    Presence::BeforeMacro | Presence::BeforeQuery
                )
        };
        for node in self.machine.graph().node_ids() {
            let mut pending =
                if is_binding(self.machine, node) { self.machine.evaluator().reads_of(node) } else { Vec::new() };
            pending.reverse();
            let mut names = indexmap::IndexSet::new();
            while let Some(read) = pending.pop() {
                match self.machine.graph()[read].role {
                    _ if self.machine.expander_ref().map_source_of(read).is_some() => {}
                    Role::Part | Role::Spread => {
                        pending.extend(self.machine.evaluator().reads_of(read).into_iter().rev())
                    }
                    Role::Output => drop(names.insert(self.machine.path_of(self.machine.graph()[read].block()))),
                    Role::Kind | Role::Block | Role::Override => {}
                    _ => drop(names.insert(self.binding_name(read))),
                }
            }
            if !names.is_empty() {
                let _ = writeln!(
                    out,
                    "{}",
                    printable(&format!("{} -> {}", self.binding_name(node), Vec::from_iter(names).join(", ")))
                );
            }
        }
    }
}
