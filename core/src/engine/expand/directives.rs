//! Phase 4: attribute macros. Their directives become edits, which decide what of a block's items counts.

use super::summary::{Class, Want};
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId, Val};
use crate::engine::graph::{Edit, Env, EnvId, EnvKind, Script, Selector, Which};
use crate::engine::{Batch, Machine, Res, Stop};
use crate::syntax::{DirectiveKind, Directives, ExprId, IdValue, Item, MacroBody, Pick, Seq, Target};

/// An edit that is decided on, but whose items have no environment yet.
pub(super) enum Step {
    Add { items: Seq<Item>, replaces: bool, application: EnvId },
    Ready(Edit),
}

impl Step {
    pub fn nodes(&self) -> usize {
        if let Step::Add { items, .. } = self { items.len() + 2 } else { 1 }
    }
}

fn find_directives(within: &Directives, span: Span) -> Option<&Directives> {
    if within.span == span {
        return Some(within);
    }
    match &within.list.get(within.list.partition_point(|directive| directive.span.end < span.end))?.kind {
        DirectiveKind::When(_, inner) | DirectiveKind::Update(_, inner) => find_directives(inner, span),
        _ => None,
    }
}

impl<'a> Machine<'a> {
    pub fn directives_of(&self, script: Script) -> &'a Directives {
        let definition = self.program.macro_at(self.graph[script.application].definition);
        let MacroBody::Directives(all) = &definition.body else { unreachable!("only attribute macros are applied") };
        find_directives(all, script.directives).expect("a script is part of its macro")
    }

    /// What a declaration's own macros and then its parents' `update`s do. A snapshot has only the first `macros`.
    pub(super) fn plan_edits(&mut self, node: NodeId, macros: Option<u32>) -> Res<Vec<Step>> {
        let mut scripts = Vec::new();
        let mut batch = Batch::default();
        let decorators = &self.tree[self.tree[self.graph[node].item()].decorators];
        for (decorator, position) in decorators.iter().zip(0..macros.unwrap_or(u32::MAX)) {
            let Some(&(definition, file)) = self.program.macros.get(&decorator.name.sym) else {
                batch.has_failed |= !self.is_known_decorator(decorator.name.sym);
                continue;
            };
            let MacroBody::Directives(directives) = &self.program.macro_at(definition).body else { continue };
            let application = match self.memo.expand.applications.get(&(node, position)) {
                Some(&known) => known,
                None => {
                    let env = Env { stage: position, ..self.inner_env(EnvKind::Application, node, Seq::EMPTY) };
                    let entered = self.enter_macro(env, definition, file, decorator.args, decorator.span);
                    let Some(entered) = batch.take(self.reported(entered, decorator.span, env.parent))? else {
                        continue;
                    };
                    *self.memo.expand.applications.entry((node, position)).or_insert(entered)
                }
            };
            scripts.push(Script { directives: directives.span, application });
        }
        scripts.extend(self.graph.updates.get(&node).into_iter().flatten().filter(|_| macros.is_none()));
        let mut steps = Vec::new();
        for script in scripts {
            self.plan(self.directives_of(script), script.application, &mut steps, &mut batch)?;
        }
        batch.ready()?;
        if batch.has_failed {
            let block = BlockId(self.graph[node].link);
            self.graph[block].extra_mut().is_uncertain = true;
        }
        Ok(steps)
    }

    /// Reports the fault of an `outcome` now, so that the work around it can go on.
    pub fn reported<T>(&mut self, outcome: Res<T>, span: Span, env: EnvId) -> Res<T> {
        let Err(Stop::Fault(problem)) = outcome else { return outcome };
        self.report_at(*problem, span, env);
        Err(Stop::Failed)
    }

    fn plan(
        &mut self,
        directives: &Directives,
        application: EnvId,
        steps: &mut Vec<Step>,
        batch: &mut Batch,
    ) -> Res<()> {
        self.spend(directives.list.len() * 8)?;
        for directive in &directives.list {
            match &directive.kind {
                DirectiveKind::Inject(body) => {
                    steps.push(Step::Add { items: body.items, replaces: false, application })
                }
                DirectiveKind::Set(body) => steps.push(Step::Add { items: body.items, replaces: true, application }),
                DirectiveKind::Remove(targets) => {
                    self.spend(targets.len() * 4)?;
                    for target in targets {
                        steps
                            .extend(batch.take(self.selector(target, application))?.map(Edit::Remove).map(Step::Ready));
                    }
                }
                DirectiveKind::Update(target, inner) => {
                    let script = Script { directives: inner.span, application };
                    let selector = batch.take(self.selector(target, application))?;
                    steps.extend(selector.map(|selector| Step::Ready(Edit::Update(selector, script))));
                }
                DirectiveKind::When(condition, inner) => {
                    if batch.take(self.holds(*condition, application, "when"))? == Some(true) {
                        self.plan(inner, application, steps, batch)?;
                    }
                }
                _ => unreachable!("the parser keeps row directives inside `update table#id`"),
            }
        }
        Ok(())
    }

    /// The value of a directive's condition.
    pub fn holds(&mut self, condition: ExprId, env: EnvId, keyword: &str) -> Res<bool> {
        match self.ask(condition, env)? {
            Val::Bool(holds) => Ok(holds),
            other => {
                let message = format!("`{keyword}` needs a bool, but this is {}", other.a_type());
                self.report_in(Problem::new(Code::E026, self.tree[condition].span, message), env);
                Err(Stop::Failed)
            }
        }
    }

    #[inline(never)]
    fn selector(&mut self, target: &Target, application: EnvId) -> Res<Selector> {
        let name = target.name.sym;
        let which = match target.pick {
            Pick::Named => Which::Named,
            Pick::All => Which::All,
            Pick::Index(index) => Which::Index(index),
            Pick::Id(id) => {
                let id = match id.value {
                    IdValue::Literal(id) => id,
                    IdValue::Interpolated(template) => match self.ask(template, application)? {
                        Val::Str(text) => self.intern(text)?,
                        _ => return Err(Stop::Failed),
                    },
                };
                if &self.heap[name] == "table" {
                    return Ok(Selector { name: id, which: Which::Table });
                }
                Which::Id(id)
            }
        };
        Ok(Selector { name, which })
    }

    /// Makes a step the edit at `stage` of the fragment whose own environment is `fragment`.
    pub(super) fn apply(&mut self, step: Step, fragment: EnvId, stage: u32) -> Edit {
        match step {
            Step::Ready(edit) => edit,
            Step::Add { items, replaces, application } => {
                let Env { scope, part, .. } = self.graph[fragment];
                let (kind, parent, is_repeated) = (EnvKind::Macro, application, false);
                let env = Env { kind, parent, items, scope, part, stage, is_repeated, ..self.graph[application] };
                let env = self.add_env(env, self.graph.nodes.len());
                if replaces { Edit::Set(env) } else { Edit::Inject(env) }
            }
        }
    }

    /// Runs a fragment's `remove` and `update` edits on its children of one kind.
    pub(super) fn edit_children(&mut self, scope: BlockId, part: u32, kind: Sym) -> Res<()> {
        let aimed = |edit: &Edit| match *edit {
            Edit::Remove(selector) | Edit::Update(selector, _) => {
                selector.name == kind && selector.which != Which::Table
            }
            _ => false,
        };
        let edits = &self.graph[scope].fragments()[part as usize].edits;
        self.budget.charge(edits.len() / 2);
        if !edits.iter().any(aimed) || self.memo.expand.edited_kinds.contains(&(scope, part, kind)) {
            return Ok(());
        }
        let edits: Vec<(Edit, u32)> = edits.iter().copied().zip(1..).filter(|(edit, _)| aimed(edit)).collect();
        let mut batch = Batch::default();
        let mut children = Vec::new();
        for node in self.walk(Space::Fragment(scope, part), Want::Named(Class::Kind, kind), None)?.nodes {
            let id = self.declared_id(node).map_err(|stop| self.fail_node(node, stop));
            children.extend(batch.take(id)?.map(|id| (node, id)));
        }
        batch.ready()?;
        let pairs = children.len().saturating_mul(edits.len());
        self.spend(pairs.saturating_mul(4))?;
        for (edit, stage) in edits {
            let (Edit::Remove(selector) | Edit::Update(selector, _)) = edit else { continue };
            children.retain(|&(node, _)| !self.graph[node].is_overridden);
            let present = children.iter().filter(|&&(node, _)| self.graph.env_of(node).stage < stage).zip(0..);
            let chosen = present.filter(|&(&(_, id), position)| match selector.which {
                Which::Id(wanted) => id == Some(wanted),
                Which::Index(wanted) => position == wanted,
                _ => true,
            });
            let chosen: Vec<NodeId> = chosen.map(|(&(node, _), _)| node).collect();
            self.budget.other_bytes += chosen.len() * size_of::<Script>() * 2;
            self.spend(chosen.len() * 8)?;
            for node in chosen {
                match edit {
                    Edit::Update(_, script) => self.graph.updates.entry(node).or_default().push(script),
                    _ => self.graph[node].is_overridden = true,
                }
            }
        }
        self.memo.expand.edited_kinds.insert((scope, part, kind));
        Ok(())
    }

    /// The block that an attribute macro is applied to, as it was before that macro.
    pub fn snapshot(&mut self, application: EnvId) -> BlockId {
        let Env { origin, stage, .. } = self.graph[application];
        let original = BlockId(self.graph[origin].link);
        let earlier = &self.tree[self.tree[self.graph[origin].item()].decorators][..stage as usize];
        // Before their first macros all fragments look alike, and can share one.
        let follows_macro = earlier.iter().any(|decorator| self.program.macros.contains_key(&decorator.name.sym));
        let key = if follows_macro { (original, origin, stage) } else { (original, NodeId::NONE, 0) };
        if let Some(&known) = self.memo.expand.snapshots.get(&key) {
            return known;
        }
        let found = &self.graph[original];
        let snapshot = self.add_block(found.kind, found.id, found.parent, origin);
        self.graph[snapshot].is_snapshot = true;
        self.graph[snapshot].extra_mut().snapshot_of = Some(key);
        self.memo.expand.snapshots.insert(key, snapshot);
        snapshot
    }
}
