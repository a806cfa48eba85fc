//! Shadowed and unused lets, and exports of nothing.

use foldhash::{HashMap, HashSet};

use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::Checker;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Node, Role};
use crate::engine::scope::Meaning;
use crate::load::{ModuleId, Uses};
use crate::syntax::{ExprKind, IdForm, IdValue, ItemId, ItemKind, LetForm, Name};

/// Where the text mentions each name that could be a `let`, in source order.
struct Mentions(HashMap<(ModuleId, Sym), Vec<u32>>);

impl Mentions {
    fn within(&self, name: (ModuleId, Sym), region: Span) -> usize {
        let starts = self.0.get(&name).map_or(&[][..], Vec::as_slice);
        starts.partition_point(|&start| start < region.end) - starts.partition_point(|&start| start < region.start)
    }
}

const EVERYWHERE: Span = Span { start: 0, end: u32::MAX };

impl Checker<'_, '_> {
    pub fn warn_about_names(&mut self) {
        let (mut seen, mut merged) = (HashSet::default(), HashSet::default());
        let is_binding = |node: &Node| matches!(node.role, Role::Let | Role::PartialLet | Role::Inert);
        let nodes = self.machine.graph().nodes().filter(|(node, _)| is_binding(node));
        let nodes = nodes.filter(|(node, _)| {
            let scope = &self.machine.graph()[self.machine.graph()[node.env].scope];
            // Another fragment may read a `let` in just one of the blocks that its text makes.
            merged.extend(
                (node.role == Role::Let && !scope.is_aside() && scope.fragments().len() > 1).then(|| node.item()),
            );
            !scope.is_aside() && seen.insert(node.item())
        });
        let nodes: Vec<NodeId> = nodes.map(|(_, id)| id).collect();
        if nodes.is_empty() && self.machine.tree.locals.is_empty() {
            return;
        }
        let mentions = self.find_mentions(&nodes);
        if self.machine.graph().has_late_blocks() && !self.all_uses_shadow_alike(&nodes) {
            self.machine.give_up_plans();
        }
        for node in nodes {
            match self.machine.tree[self.machine.graph()[node].item()].kind {
                ItemKind::Let { name, value, form } => {
                    self.warn_if_shadowing(node, name);
                    let is_merged = merged.contains(&self.machine.graph()[node].item());
                    let (region, own) = (self.region_of_let(node, is_merged), self.machine.tree[value].span);
                    let key = (self.machine.program.module_at(name.span), name.sym);
                    if form != LetForm::Export && mentions.within(key, region) == mentions.within(key, own) {
                        self.warn_unused(name);
                    }
                }
                ItemKind::Export(name) if self.machine.graph().env_of(node).kind == EnvKind::File => {
                    self.check_export(node, name)
                }
                _ => {}
            }
        }
        self.warn_about_locals(&mentions);
    }

    /// Those of the locals, and of the `bindings` that are not exported.
    fn find_mentions(&self, bindings: &[NodeId]) -> Mentions {
        let (tree, mut is_sought) = (self.machine.tree, vec![false; self.machine.heap().texts.names.count()]);
        let lets = bindings.iter().filter_map(|&node| match tree[self.machine.graph()[node].item()].kind {
            ItemKind::Let { name, form, .. } if form != LetForm::Export => Some(name),
            _ => None,
        });
        let sought =
            lets.chain(tree.locals.iter().map(|local| local.name)).inspect(|name| is_sought[name.sym.index()] = true);
        let mut starts = HashMap::<_, Vec<u32>>::default();
        if sought.count() == 0 {
            return Mentions(starts);
        }
        let mut note = |name: Sym, span: Span| {
            if is_sought[name.index()] {
                starts.entry((self.machine.program.module_at(span), name)).or_default().push(span.start);
            }
        };
        for expr in &self.machine.tree.exprs {
            if let ExprKind::Name(name) = expr.kind {
                note(name, expr.span);
                // The E040 for `n-1` is enough; `n` is not unused as well.
                if !self.machine.findings().is_empty() && self.machine.heap()[name].contains('-') {
                    self.machine.heap()[name]
                        .split('-')
                        .filter_map(|part| self.machine.heap().texts.names.get(part))
                        .for_each(|part| note(part, expr.span));
                }
            }
        }
        for suffix in &self.machine.tree.suffixes {
            if let crate::syntax::SuffixKind::Method(name, _) = suffix.kind {
                note(name.sym, name.span);
            }
        }
        for item in &self.machine.tree.items {
            if let ItemKind::Export(name) = item.kind {
                note(name.sym, name.span);
            }
        }
        for id in self.machine.tree.blocks.iter().filter_map(|block| block.id).filter(|id| id.form == IdForm::Bare) {
            if let (IdValue::Literal(word), Some(_)) = (id.value, self.machine.program.macro_around(id.span)) {
                note(word, id.span);
            }
        }
        starts.values_mut().for_each(|starts| starts.sort());
        Mentions(starts)
    }

    /// The text in which a mention can mean this `let`.
    fn region_of_let(&self, node: NodeId, is_merged: bool) -> Span {
        let home = self.machine.graph()[self.machine.expander_ref().home_of_let(node)];
        let is_merged = is_merged || self.machine.graph()[node].role == Role::PartialLet;
        match home.kind {
            _ if is_merged || self.machine.program.uses(self.machine.graph()[node].name()).any(Uses::OVERRIDDEN) => {
                EVERYWHERE
            }
            EnvKind::File if self.machine.program[home.file()].position == 0 => EVERYWHERE,
            EnvKind::File => self.machine.program[home.file()].body.span,
            EnvKind::Macro => self.machine.tree[home.definition].span,
            _ => self.machine.tree[self.machine.graph()[home.origin].item()].span,
        }
    }

    fn warn_unused(&mut self, name: Name) {
        if !self.machine.heap()[name.sym].starts_with('_') && !self.machine.program.lacks_files {
            let written = &self.machine.heap()[name.sym];
            let problem = Problem::new(Code::W002, name.span, format!("unused variable `{written}`"))
                .help(format!("remove it, or name it `_{written}` to keep it"))
                .remedy(|| Remedy::DropLet);
            self.machine.report_in(problem, EnvId::ENTRY);
        }
    }

    fn warn_about_locals(&mut self, mentions: &Mentions) {
        for expr in self.machine.tree.exprs.iter().filter(|_| !self.machine.tree.locals.is_empty()) {
            let ExprKind::Scoped(locals, _) = expr.kind else { continue };
            for local in &self.machine.tree[locals] {
                if mentions.within(
                    (self.machine.program.module_at(local.span), local.name.sym),
                    Span { start: local.span.end, end: expr.span.end },
                ) == 0
                {
                    self.warn_unused(local.name);
                }
            }
        }
    }

    /// The `let` or attribute that a `let` hides.
    fn shadowed_by(&mut self, node: NodeId) -> Option<Span> {
        let home = self.machine.graph()[self.machine.expander_ref().home_of_let(node)];
        (home.kind != EnvKind::File && home.macro_depth == 0 && self.machine.graph()[node].role == Role::Let)
            .then_some(())?;
        let name = self.machine.graph()[node].name();
        let Meaning::Node(outer) = self.machine.resolver().meaning_in(home.parent, name)? else { return None };
        let is_binding = matches!(self.machine.graph()[outer].role, Role::Let | Role::PartialLet | Role::Attribute);
        is_binding.then(|| self.machine.name_span(outer))
    }

    /// Only the first use of a `let` is judged. Plans change which that is, so this tells whether it matters.
    fn all_uses_shadow_alike(&mut self, firsts: &[NodeId]) -> bool {
        let graph = self.machine.graph();
        let firsts: HashMap<ItemId, NodeId> = firsts.iter().map(|&node| (graph[node].item(), node)).collect();
        let lets = graph.nodes().filter(|(node, _)| node.role == Role::Let && graph[node.env].scope != BlockId::ROOT);

        let pairs: Vec<_> = lets.filter_map(|(node, id)| Some((id, *firsts.get(&node.item())?))).collect();
        pairs.into_iter().all(|(node, first)| self.shadowed_by(node) == self.shadowed_by(first))
    }

    fn warn_if_shadowing(&mut self, node: NodeId, name: Name) {
        if let Some(outer) = self.shadowed_by(node) {
            let message = format!("`{}` shadows an outer binding", &self.machine.heap()[name.sym]);
            let problem = Problem::new(Code::W001, name.span, message).related(outer, "the outer one");
            self.machine.report_in(problem.help("rename it, or add `@allow(shadowing)`"), EnvId::ENTRY);
        }
    }

    fn check_export(&mut self, node: NodeId, name: Name) {
        let env = self.machine.graph()[node].env;
        let is_module = self.machine.program.module_named(self.machine.graph()[env].file(), name.sym).is_some();
        if !is_module
            && self.machine.resolver().meaning_in(env, name.sym).is_none()
            && !self.machine.program.lacks_files
        {
            let help = self.machine.resolver().suggest(name.sym, env);
            let written = &self.machine.heap()[name.sym];
            let message = format!("`{written}` is exported, but this file neither defines nor imports it");
            self.machine.report_in(Problem::new(Code::E035, name.span, message).maybe_help(help), env);
        }
    }
}
