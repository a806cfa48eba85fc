//! Phase 4: attribute macros. Their directives become patches, which decide what of a block's items counts.

use super::Expander;
use super::summary::{Class, Want};
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Env, EnvId, EnvKind, Fragment, Patch, Script, Selector, Which};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{DirectiveKind, DirectiveTarget, Directives, ExprId, Id, IdValue, Item, MacroBody, Pick, Seq};

/// A patch that is decided on, but whose items have no environment yet.
pub(super) enum PlannedPatch {
    Add { items: Seq<Item>, replaces: bool, application: EnvId },
    Ready(Patch),
}

impl PlannedPatch {
    pub fn nodes(&self) -> usize {
        if let PlannedPatch::Add { items, .. } = self { items.len() + 2 } else { 1 }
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

impl<'a> Expander<'a> {
    pub(in crate::engine) fn directives_of(&self, script: Script) -> &'a Directives {
        let definition = self.machine.program.macro_at(self.machine.graph[script.application].definition);
        let MacroBody::Directives(all) = &definition.body else { unreachable!("only attribute macros are applied") };
        find_directives(all, script.directives).expect("a script is part of its macro")
    }

    /// What the macros of a block's fragment, and then its parents' `update`s, do.
    pub(super) fn plan_patches(&mut self, block: BlockId, fragment: &Fragment) -> MayWait<Vec<PlannedPatch>> {
        let (node, macros) = (fragment.declaration, self.macros_in_snapshot(block, fragment.declaration));
        let mut scripts: Few<Script> = Few::new();
        let mut batch = Batch::default();
        let decorators = &self.machine.tree[self.machine.tree[self.machine.graph[node].item()].decorators];
        for (decorator, position) in decorators.iter().zip(0..macros.unwrap_or(u32::MAX)) {
            let Some(&(definition, file)) =
                self.machine.program.macro_named(decorator.name, &self.machine.heap.texts).as_ref()
            else {
                batch.has_failed |= !self.machine.schemas_ref().is_known_decorator(decorator);
                continue;
            };
            let MacroBody::Directives(directives) = &self.machine.program.macro_at(definition).body else { continue };
            let application = match self.machine.memo.expand.applications.get(&(node, position)) {
                Some(&known) => known,
                None => {
                    let env = Env { stage: position, ..self.inner_env(EnvKind::Application, node, Seq::EMPTY) };
                    let entered = self.enter_macro(env, definition, file, decorator.args, decorator.span);
                    let Some(entered) = batch.take(self.machine.reported(entered, decorator.span, env.parent))? else {
                        continue;
                    };
                    self.machine.memo.expand.snapshots.note_layer(fragment);
                    *self.machine.memo.expand.applications.entry((node, position)).or_insert(entered)
                }
            };
            scripts.push(Script { directives: directives.span, application });
        }
        scripts
            .extend(self.machine.graph.updates.get(&node).into_iter().flatten().filter(|_| macros.is_none()).copied());
        let mut steps = Vec::new();
        for script in scripts {
            self.plan(self.directives_of(script), script.application, &mut steps, &mut batch)?;
        }
        batch.ready()?;
        if batch.has_failed {
            let block = self.machine.graph[node].block();
            self.machine.graph[block].extra_mut().is_uncertain = true;
        }
        Ok(steps)
    }

    fn plan(
        &mut self,
        directives: &Directives,
        application: EnvId,
        steps: &mut Vec<PlannedPatch>,
        batch: &mut Batch,
    ) -> MayWait<()> {
        self.machine.spend(directives.list.len() * 8)?;
        for directive in &directives.list {
            match &directive.kind {
                DirectiveKind::Inject(body) => {
                    steps.push(PlannedPatch::Add { items: body.items, replaces: false, application })
                }
                DirectiveKind::Set(body) => {
                    steps.push(PlannedPatch::Add { items: body.items, replaces: true, application })
                }
                DirectiveKind::Remove(targets) => {
                    self.machine.spend(targets.len() * 4)?;
                    for target in targets {
                        steps.extend(
                            batch.take(self.selector(target, application))?.map(Patch::Remove).map(PlannedPatch::Ready),
                        );
                    }
                }
                DirectiveKind::Update(target, inner) => {
                    let script = Script { directives: inner.span, application };
                    let selector = batch.take(self.selector(target, application))?;
                    steps.extend(selector.map(|selector| PlannedPatch::Ready(Patch::Update(selector, script))));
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
    pub(in crate::engine) fn holds(&mut self, condition: ExprId, env: EnvId, keyword: &str) -> MayWait<bool> {
        match self.machine.ask(condition, env)? {
            HeapValue::Bool(holds) => Ok(holds),
            other => {
                let message = format!("`{keyword}` needs a bool, but this is {}", other.a_type());
                self.machine.report_in(Problem::new(Code::E026, self.machine.tree[condition].span, message), env);
                Err(Stop::Failed)
            }
        }
    }

    #[inline(never)]
    pub(super) fn selector(&mut self, target: &DirectiveTarget, application: EnvId) -> MayWait<Selector> {
        let name = target.name.sym;
        let which = match target.pick {
            Pick::Named => Which::Named,
            Pick::All => Which::All,
            Pick::Index(index) => Which::Index(index),
            Pick::TableAt(position) => Which::TableAt(position),
            Pick::Id(id) => {
                let id = self.id_in_selector(id, application)?;
                if &self.machine.heap[name] == "table" {
                    return Ok(Selector { name: id, which: Which::Table });
                }
                Which::Id(id)
            }
        };
        Ok(Selector { name, which })
    }

    pub(super) fn id_in_selector(&mut self, id: Id, env: EnvId) -> MayWait<Sym> {
        match id.value {
            IdValue::Literal(id) => Ok(id),
            IdValue::Interpolated(template) => match self.machine.ask(template, env)? {
                HeapValue::Str(text) => self.machine.intern(text),
                _ => Err(Stop::Failed),
            },
        }
    }

    /// Makes a step the patch at `stage` of the fragment whose own environment is `fragment`.
    pub(super) fn apply(&mut self, step: PlannedPatch, fragment: EnvId, stage: u32) -> Patch {
        match step {
            PlannedPatch::Ready(patch) => patch,
            PlannedPatch::Add { items, replaces, application } => {
                let Env { scope, part, .. } = self.machine.graph[fragment];
                let (kind, parent, is_repeated) = (EnvKind::Macro, application, false);
                let env =
                    Env { kind, parent, items, scope, part, stage, is_repeated, ..self.machine.graph[application] };
                let env = self.add_env(env, self.machine.graph.nodes.len());
                if replaces { Patch::Set(env) } else { Patch::Inject(env) }
            }
        }
    }

    /// Runs a fragment's `remove` and `update` patches on its children of one kind.
    pub(super) fn patch_children(&mut self, scope: BlockId, part: u32, kind: Sym) -> MayWait<()> {
        let aimed = |patch: &Patch| match *patch {
            Patch::Remove(selector) | Patch::Update(selector, _) => selector.names_kind(kind),
            _ => false,
        };
        let patches = &self.machine.graph[scope].fragments()[part as usize].patches;
        self.machine.budget.charge(patches.len() / 2);
        if !patches.iter().any(aimed) || self.machine.memo.expand.patched_kinds.contains(&(scope, part, kind)) {
            return Ok(());
        }
        let patches: Vec<(Patch, u32)> = patches.iter().copied().zip(1..).filter(|(patch, _)| aimed(patch)).collect();
        let mut batch = Batch::default();
        let mut children = Vec::new();
        for node in self.walk(Space::Fragment(scope, part), Want::Named(Class::Kind, kind), None)?.nodes {
            let id = self.declared_id(node).map_err(|stop| self.fail_node(node, stop));
            children.extend(batch.take(id)?.map(|id| (node, id)));
        }
        batch.ready()?;
        let pairs = children.len().saturating_mul(patches.len());
        self.machine.spend(pairs.saturating_mul(4))?;
        for (patch, stage) in patches {
            let (Patch::Remove(selector) | Patch::Update(selector, _)) = patch else { continue };
            children.retain(|&(node, _)| !self.machine.graph[node].is_overridden);
            let present = children.iter().filter(|&&(node, _)| self.machine.graph.env_of(node).stage < stage).zip(0..);
            let chosen = present.filter(|&(&(_, id), position)| selector.picks(id, position));
            let chosen: Vec<NodeId> = chosen.map(|(&(node, _), _)| node).collect();
            self.machine.budget.other_bytes += chosen.len() * size_of::<Script>() * 2;
            self.machine.spend(chosen.len() * 8)?;
            for node in chosen {
                match patch {
                    Patch::Update(_, script) => self.machine.graph.updates.entry(node).or_default().push(script),
                    _ => self.machine.graph[node].is_overridden = true,
                }
            }
        }
        self.machine.memo.expand.patched_kinds.insert((scope, part, kind));
        Ok(())
    }
}
