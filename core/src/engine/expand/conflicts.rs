//! Phase 6: which of several definitions of one name counts, and how partial ones join.

use super::Expander;
use super::summary::{Class, Want};
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Env, Patch, Role, Stage};
use crate::engine::{Batch, MayWait};
use crate::load::FileId;
use crate::syntax::ItemKind;

/// The definition that counts, and the one whose place in the output it takes.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub winner: NodeId,
    pub place: NodeId,
}

impl Choice {
    fn only(node: NodeId) -> Self {
        Self { winner: node, place: node }
    }
}

impl Expander<'_> {
    /// Chooses among the attributes and tables of one name, given in document order.
    pub(in crate::engine) fn choose(&mut self, scope: BlockId, name: Sym, candidates: &[NodeId]) -> Option<Choice> {
        match self.machine.program.features.has_amendments {
            true if self.machine.has_input(scope, name) => {
                let outputs: Few<NodeId> =
                    candidates.iter().copied().filter(|&node| !self.machine.sets_input(node)).collect();
                self.choose_amended(scope, name, &outputs, None)
            }
            true => self.choose_amended(scope, name, candidates, None),
            false => self.choose_unamended(scope, name, candidates),
        }
    }

    /// As [`Self::choose`], among those that are no overrides.
    pub(super) fn choose_unamended(&mut self, scope: BlockId, name: Sym, candidates: &[NodeId]) -> Option<Choice> {
        if let &[only] = candidates {
            let removed_before = self.first_live_stage(scope, name, only);
            return (self.machine.graph.env_of(only).stage >= removed_before).then_some(Choice::only(only));
        }
        let mut by_part: Few<NodeId> = candidates.into();
        by_part.sort_by_key(|&node| (self.machine.graph.env_of(node).part, self.machine.graph.env_of(node).stage));
        let parts: Few<&[NodeId]> =
            by_part.chunk_by(|&a, &b| self.machine.graph.env_of(a).part == self.machine.graph.env_of(b).part).collect();
        let mut choices: Few<Choice> =
            parts.into_iter().filter_map(|part| self.choose_in_part(scope, name, part)).collect();
        if choices.len() > 1 && choices.iter().all(|choice| self.is_partial_table(choice.winner)) {
            let first = candidates.iter().find(|&&node| choices.iter().any(|choice| choice.winner == node));
            return first.copied().map(Choice::only);
        }
        let is_spread = |expander: &Self, choice: &Choice| expander.machine.is_from_spread(choice.winner);
        let is_root = self.machine.graph[scope].is_root();
        if is_root && choices.len() > 1 {
            if !choices.iter().all(|choice| is_spread(self, choice)) {
                choices.retain(|choice| !is_spread(self, choice));
            }
            choices = self.without_imported(choices);
        }
        let last_wins = !is_root && self.is_last_wins(scope);
        choices.into_iter().reduce(|earlier, later| {
            if is_spread(self, &later) && !is_spread(self, &earlier) {
                return earlier;
            } else if last_wins || is_spread(self, &earlier) {
                return Choice { winner: later.winner, ..earlier };
            }
            let help = match is_root {
                true => "set it in a file that imports both, which then wins, or in only one of them",
                false => "to let the later fragment win, add `@merge_strategy(\"last_wins\")` to one",
            };
            self.report_repeat(earlier.winner, later.winner, Some(help));
            earlier
        })
    }

    /// Leaves out each choice whose file is imported by that of another.
    fn without_imported(&mut self, choices: Few<Choice>) -> Few<Choice> {
        let files: Vec<FileId> = choices.iter().map(|choice| self.machine.file_of(choice.winner)).collect();
        let mut imported = foldhash::HashSet::default();
        for &file in &files {
            if !imported.contains(&file) {
                self.machine.program.add_imports_of(file, &mut imported);
            }
        }
        let _ = self.machine.spend(imported.len() * 4);
        choices.into_iter().zip(files).filter(|(_, file)| !imported.contains(file)).map(|(choice, _)| choice).collect()
    }

    /// Within one fragment, its patches decide; two definitions from one body are a repeat.
    pub(super) fn choose_in_part(&mut self, scope: BlockId, name: Sym, candidates: &[NodeId]) -> Option<Choice> {
        let removed_before = self.first_live_stage(scope, name, *candidates.first()?);
        let stage_of = |node: NodeId| self.machine.graph.env_of(node).stage;
        let live: Few<NodeId> = candidates.iter().copied().filter(|&node| stage_of(node) >= removed_before).collect();
        let place = *live.first()?;
        let mut counting: Few<(NodeId, u32, bool)> = Few::new();
        for body in live.chunk_by(|&a, &b| stage_of(a) == stage_of(b)) {
            let is_set = matches!(self.patch_of(self.machine.graph.env_of(body[0])), Some(Patch::Set(_)));
            // What is written wins over any spread; without that, the last spread does.
            let mut written = body.iter().filter(|&&node| !self.machine.is_from_spread(node)).peekable();
            let last_spread = body.last().filter(|_| written.peek().is_none());
            counting.extend(written.chain(last_spread).map(|&node| (node, stage_of(node), is_set)));
        }
        let _ = self.machine.spend(candidates.len() * 8);
        let mut choice = Choice { winner: counting[0].0, place };
        for pair in counting.windows(2) {
            let ((previous, previous_stage, _), (node, stage, is_set)) = (pair[0], pair[1]);
            if stage == previous_stage && !(self.is_partial_table(previous) && self.is_partial_table(node)) {
                self.report_repeat(previous, node, None);
            } else if is_set {
                choice.winner = node;
            }
        }
        Some(choice)
    }

    /// In the fragment that holds `node`, the stage of the last patch that removes this name; or 0.
    fn first_live_stage(&mut self, scope: BlockId, name: Sym, node: NodeId) -> u32 {
        let part = self.machine.graph.env_of(node).part as usize;
        let patches = self.machine.graph[scope].fragments().get(part).map_or(&[][..], |fragment| &fragment.patches);
        self.machine.budget.charge(4 + patches.len());
        patches.iter().rposition(|patch| patch.removes_attribute(name)).map_or(0, |position| position as u32 + 1)
    }

    /// Whether a later fragment of this block may set an attribute again.
    pub(super) fn is_last_wins(&self, scope: BlockId) -> bool {
        scope != BlockId::ROOT
            && (self.machine.settings.last_wins
                || self.machine.graph[scope].extra.as_ref().is_some_and(|extra| extra.last_wins))
    }

    /// The `inject` or `set` that an environment lies in.
    pub(super) fn patch_of(&self, env: &Env) -> Option<Patch> {
        let fragment = self.machine.graph[env.scope].fragments().get(env.part as usize)?;
        fragment.patches.get(env.stage.checked_sub(1)? as usize).copied()
    }

    pub fn is_partial_table(&self, node: NodeId) -> bool {
        self.machine.graph[node].role == Role::Table
            && matches!(&self.machine.tree[self.machine.graph[node].item()].kind, ItemKind::Table(table) if table.partial)
    }

    pub(super) fn report_repeat(&mut self, first: NodeId, again: NodeId, help: Option<&str>) {
        let (name, first_span, span) =
            (self.machine.label(again), self.machine.name_span(first), self.machine.name_span(again));
        let is_mixed = self.is_partial_table(first) != self.is_partial_table(again)
            && [first, again].iter().all(|&node| self.machine.graph[node].role == Role::Table);
        let problem = match is_mixed {
            true => Problem::new(Code::E033, span, format!("the table `{name}` is declared both partial and plain")),
            false => {
                Problem::new(Code::E031, span, format!("`{name}` is defined twice")).maybe_help(help.map(str::to_owned))
            }
        };
        let problem = match first_span == span {
            true => problem.help("each loop iteration or macro call defines it again; put it inside a block"),
            false => problem.related(first_span, "first defined here"),
        };
        self.machine.report_in(problem, self.machine.graph[again].env);
    }

    /// All declarations of the partial table or `partial let` that `node` is one of.
    pub(in crate::engine) fn fragments_of(&mut self, node: NodeId, class: Class) -> MayWait<Vec<NodeId>> {
        let (scope, name) = (self.machine.graph.env_of(node).scope, self.machine.graph[node].name());
        let want = Want::Named(class, name);
        let mut fragments = if self.machine.graph[scope].stage == Stage::Sealed {
            self.refuse_if_incomplete(scope, want)?;
            self.machine.graph.partials.get(&node).cloned().unwrap_or_else(|| vec![node])
        } else {
            self.walk(Space::Scope(scope), want, None)?.whole()?
        };
        fragments.retain(|&other| class == Class::PartialLet || self.is_partial_table(other));
        Ok(fragments)
    }

    #[inline(never)]
    pub(in crate::engine) fn build_partial_let(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let (mut batch, mut lists) = (Batch::default(), Vec::new());
        for fragment in self.fragments_of(node, Class::PartialLet)? {
            let ItemKind::Let { value, .. } = self.machine.tree[self.machine.graph[fragment].item()].kind else {
                continue;
            };
            match batch.take(self.machine.ask_within(value, self.machine.graph[fragment].env, node))? {
                Some(HeapValue::List(list)) => lists.push(list),
                Some(other) => {
                    let message = format!("a `partial let` must be a list, but this is {}", other.a_type());
                    self.machine.report_in(
                        Problem::new(Code::E038, self.machine.tree[value].span, message),
                        self.machine.graph[fragment].env,
                    );
                    batch.has_failed = true;
                }
                None => {}
            }
        }
        batch.finish()?;
        self.machine.evaluator().concatenate(&lists)
    }
}
