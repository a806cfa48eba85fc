//! Shadowed and unused lets, unused external variables, and exports of nothing.

use foldhash::{HashMap, HashSet};

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::NodeId;
use crate::engine::Machine;
use crate::engine::graph::{EnvId, EnvKind, Node, Role};
use crate::engine::scope::Meaning;
use crate::load::{FileId, Uses};
use crate::syntax::{BuiltInDecorator, Decorator, ExprKind, IdForm, IdValue, ItemKind, LetForm, Name, Seq};

/// Where the text mentions each name that could be a `let` or a variable, in source order.
struct Mentions(HashMap<Sym, Vec<u32>>);

impl Mentions {
    fn within(&self, name: Sym, region: Span) -> usize {
        let starts = self.0.get(&name).map_or(&[][..], Vec::as_slice);
        starts.partition_point(|&start| start < region.end) - starts.partition_point(|&start| start < region.start)
    }
}

const EVERYWHERE: Span = Span { start: 0, end: u32::MAX };

impl Machine<'_> {
    pub fn warn_about_names(&mut self, variables: &[Sym]) {
        let mut seen = HashSet::default();
        let is_binding = |node: &Node| matches!(node.role, Role::Let | Role::PartialLet | Role::Inert);
        let nodes = self.graph.nodes.iter().zip((0..).map(NodeId)).filter(|(node, _)| is_binding(node));
        let nodes =
            nodes.filter(|(node, _)| !self.graph[self.graph[node.env].scope].is_snapshot && seen.insert(node.item()));
        let nodes: Vec<NodeId> = nodes.map(|(_, id)| id).collect();
        if nodes.is_empty() && variables.is_empty() && self.tree.locals.is_empty() {
            return;
        }
        let mentions = self.find_mentions();
        for node in nodes {
            match self.tree[self.graph[node].item()].kind {
                ItemKind::Let { name, value, form } => {
                    self.warn_if_shadowing(node, name);
                    let (region, own) = (self.region_of_let(node), self.tree[value].span);
                    if form != LetForm::Export && mentions.within(name.sym, region) == mentions.within(name.sym, own) {
                        self.warn_unused(name);
                    }
                }
                ItemKind::Export(name) if self.graph.env_of(node).kind == EnvKind::File => {
                    self.check_export(node, name)
                }
                _ => {}
            }
        }
        self.warn_about_locals(&mentions);
        for &name in variables {
            self.warn_if_variable_unused(name, &mentions);
        }
    }

    fn find_mentions(&self) -> Mentions {
        let locals: HashSet<Sym> = self.tree.locals.iter().map(|local| local.name.sym).collect();
        let mut starts = HashMap::<Sym, Vec<u32>>::default();
        let mut note = |name: Sym, span: Span| {
            let is_let = self.program.uses(name).any(Uses::LET | Uses::PARTIAL_LET);
            if is_let || locals.contains(&name) || self.graph.externals.contains_key(&name) {
                starts.entry(name).or_default().push(span.start);
            }
        };
        for expr in &self.tree.exprs {
            if let ExprKind::Name(name) = expr.kind {
                note(name, expr.span);
                // The E040 for `n-1` is enough; `n` is not unused as well.
                if !self.report.findings.is_empty() && self.heap[name].contains('-') {
                    self.heap[name]
                        .split('-')
                        .filter_map(|part| self.heap.texts.names.get(part))
                        .for_each(|part| note(part, expr.span));
                }
            }
        }
        for suffix in &self.tree.suffixes {
            if let crate::syntax::SuffixKind::Method(name, _) = suffix.kind {
                note(name.sym, name.span);
            }
        }
        for item in &self.tree.items {
            if let ItemKind::Export(name) = item.kind {
                note(name.sym, name.span);
            }
        }
        for id in self.tree.blocks.iter().filter_map(|block| block.id).filter(|id| id.form == IdForm::Bare) {
            if let (IdValue::Literal(word), Some(_)) = (id.value, self.program.macro_around(id.span)) {
                note(word, id.span);
            }
        }
        starts.values_mut().for_each(|starts| starts.sort());
        Mentions(starts)
    }

    /// The text in which a mention can mean this `let`.
    fn region_of_let(&self, node: NodeId) -> Span {
        let home = self.graph[self.home_of_let(node)];
        let is_merged = self.graph[home.scope].fragments().len() > 1 || self.graph[node].role == Role::PartialLet;
        match home.kind {
            _ if is_merged => EVERYWHERE,
            EnvKind::File if home.part == FileId::ENTRY.0 => EVERYWHERE,
            EnvKind::File => self.program[FileId(home.part)].body.span,
            EnvKind::Macro => self.tree[home.definition].span,
            _ => self.tree[self.graph[home.origin].item()].span,
        }
    }

    fn warn_unused(&mut self, name: Name) {
        if !self.heap[name.sym].starts_with('_') && !self.program.lacks_files && !self.is_allowed(name.span, "unused") {
            let written = &self.heap[name.sym];
            let problem = Problem::new(Code::W002, name.span, format!("unused variable `{written}`"))
                .help(format!("remove it, or name it `_{written}` to keep it"));
            self.report_in(problem, EnvId::ENTRY);
        }
    }

    fn warn_about_locals(&mut self, mentions: &Mentions) {
        for expr in self.tree.exprs.iter().filter(|_| !self.tree.locals.is_empty()) {
            let ExprKind::Scoped(locals, _) = expr.kind else { continue };
            for local in &self.tree[locals] {
                if mentions.within(local.name.sym, Span { start: local.span.end, end: expr.span.end }) == 0 {
                    self.warn_unused(local.name);
                }
            }
        }
    }

    fn warn_if_shadowing(&mut self, node: NodeId, name: Name) {
        let home = self.graph[self.home_of_let(node)];
        if home.kind == EnvKind::File || home.macro_depth > 0 || self.graph[node].role == Role::PartialLet {
            return;
        }
        let hidden = self.meaning_in(home.parent, name.sym);
        if let Some(Meaning::Node(outer)) = hidden
            && matches!(self.graph[outer].role, Role::Let | Role::PartialLet | Role::Attribute)
            && !self.is_allowed(name.span, "shadowing")
        {
            let problem =
                Problem::new(Code::W001, name.span, format!("`{}` shadows an outer binding", &self.heap[name.sym]))
                    .related(self.name_span(outer), "the outer one")
                    .help("rename it, or add `@allow(shadowing)`");
            self.report_in(problem, EnvId::ENTRY);
        }
    }

    fn check_export(&mut self, node: NodeId, name: Name) {
        let env = self.graph[node].env;
        if self.meaning_in(env, name.sym).is_none() && !self.program.lacks_files {
            let help = self.suggest(name.sym, env);
            let written = &self.heap[name.sym];
            let message = format!("`{written}` is exported, but this file neither defines nor imports it");
            self.report_in(Problem::new(Code::E035, name.span, message).maybe_help(help), env);
        }
    }

    fn warn_if_variable_unused(&mut self, name: Sym, mentions: &Mentions) {
        let is_let = |known: Sym| self.program.uses(known).any(Uses::LET | Uses::PARTIAL_LET);
        let replaces = |item: &crate::syntax::Item| {
            matches!(item.kind, ItemKind::Let { name: written, .. } if written.sym == name)
                && self.program.macro_around(item.span).is_none()
        };
        if mentions.within(name, EVERYWHERE) > 0
            || self.program.lacks_files
            || (is_let(name) && self.tree.items.iter().any(replaces))
        {
            return;
        }
        let lets = self.visible_names(EnvId::ENTRY).into_iter().filter(|&known| is_let(known));
        let help = did_you_mean(&self.heap[name], lets.map(|known| &self.heap[known]));
        let problem = Problem::new(
            Code::W004,
            Span::default(),
            format!("the external variable `{}` is not used", &self.heap[name]),
        )
        .help("a variable replaces the lets of its name, never an attribute")
        .maybe_help(help);
        self.report_in(problem, EnvId::ENTRY);
    }

    /// Whether an `@allow(rule)` covers this place.
    pub fn is_allowed(&mut self, span: Span, rule: &'static str) -> bool {
        if !self.memo.scope.allowed.contains_key(rule) {
            let regions = self.allowed_regions(rule);
            self.memo.scope.allowed.insert(rule, regions);
        }
        let regions = &self.memo.scope.allowed[rule];
        regions.get(regions.partition_point(|region| region.end < span.end)).is_some_and(|region| region.contains(span))
    }

    fn allowed_regions(&self, rule: &str) -> Vec<Span> {
        let allows = |decorator: &Decorator| {
            let names_rule = |arg: &crate::syntax::Arg| self.word_of(arg.value) == Some(rule);
            decorator.built_in == Some(BuiltInDecorator::Allow) && self.tree[decorator.args].iter().any(names_rule)
        };
        let is_covered = |decorators: Seq<Decorator>| self.tree[decorators].iter().any(allows);
        crate::base::source::merge_spans(
            self.tree.items.iter().filter(|item| is_covered(item.decorators)).map(|item| item.span).collect(),
        )
    }
}
