//! Phase 4: calls of function macros, and the arguments of both kinds of macro.

use super::Expander;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::limits::over_limit;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{Env, EnvId, EnvKind, Node, Role};
use crate::engine::schema::scalar_fits;
use crate::engine::{MayWait, Stop};
use crate::load::FileId;
use crate::syntax::{Arg, ExprId, ItemId, ItemKind, Macro, MacroBody, Seq};

impl Expander<'_> {
    pub(super) fn expand_call(&mut self, node: NodeId) -> MayWait<EnvId> {
        if self.machine.graph[node].first_env() != EnvId::NONE {
            return Ok(self.machine.graph[node].first_env());
        }
        let item = &self.machine.tree[self.machine.graph[node].item()];
        let ItemKind::Call { name, args } = item.kind else { unreachable!("the item is a call") };
        let Some((definition, file)) = self.machine.program.macro_named(name, &self.machine.heap.texts) else {
            let help = self.machine.resolver().suggest_definition(|module| &module.macros, name);
            let written = &self.machine.heap[name.sym];
            let problem = Problem::new(Code::E020, name.span, format!("unknown macro `{written}`")).maybe_help(help);
            return Err(if self.machine.program.lacks_files { Stop::Failed } else { problem.into() });
        };
        let found = self.machine.program.macro_at(definition);
        let MacroBody::Items(body) = &found.body else {
            let written = &self.machine.heap[name.sym];
            return Err(Problem::new(
                Code::E023,
                name.span,
                format!("`{written}` is an attribute macro, and cannot be called"),
            )
            .related(found.name.span, "declared here")
            .help(format!("write `@{written}(…)` before a block"))
            .into());
        };
        let env =
            self.enter_macro(self.inner_env(EnvKind::Macro, node, body.items), definition, file, args, item.span)?;
        self.machine.graph[node].set_first_env(env);
        Ok(env)
    }

    /// Adds `env` as a use of a macro: its names lead to the macro's own file, and its heads are the parameters.
    pub(super) fn enter_macro(
        &mut self,
        env: Env,
        definition: ItemId,
        file: FileId,
        args: Seq<Arg>,
        call: Span,
    ) -> MayWait<EnvId> {
        let (found, caller) = (self.machine.program.macro_at(definition), env.parent);
        self.check_macro_depth(definition, caller, call)?;
        let named = self.machine.tree[args].iter().filter(|arg| arg.name.is_some()).count();
        self.machine.spend(args.len() + found.params.len().saturating_mul(1 + named / 4))?;
        let given = self.match_arguments(found, args, call)?;
        self.reserve_envs(1, given.len() + env.items.len())?;
        let (first, id) = (self.machine.graph.nodes.len(), self.machine.graph.next_env());
        for (param, (expr, is_default)) in found.params.iter().zip(given) {
            let node = Node::of_expr(Role::Parameter, if is_default { id } else { caller }, expr, param.name.sym);
            let fits = |value| {
                param.ty.as_ref().is_none_or(|ty| {
                    scalar_fits(value, &ty.kind) == Some(true)
                        && !(ty.kind.is_float() && matches!(value, HeapValue::Int(_)))
                })
            };
            self.machine.graph.add_node(
                self.machine.literal(expr).filter(|&value| fits(value)).map_or(node, |value| node.done(value)),
            );
        }
        let macro_depth = env.macro_depth + 1;
        let parent = self.machine.top_level_for(file, caller);
        let env =
            Env { parent, root: self.machine.graph[parent].root, keeps_lets: true, definition, macro_depth, ..env };
        Ok(self.add_env(env, first))
    }

    fn check_macro_depth(&mut self, definition: ItemId, caller: EnvId, call: Span) -> MayWait<()> {
        let (depth, limit) = (self.machine.graph[caller].macro_depth, self.machine.settings.limits.macro_depth);
        if depth == 0 && limit > 0 {
            return Ok(());
        }
        self.machine.spend(depth as usize)?;
        let is_macro = |env: &&Env| env.kind == EnvKind::Macro;
        let callers = || {
            self.machine
                .graph
                .lineage(caller)
                .map(|env| &self.machine.graph[env])
                .filter(is_macro)
                .map(|env| env.definition)
        };
        if let Some(position) = callers().position(|other| other == definition) {
            let name = |item: ItemId| &self.machine.heap[self.machine.program.macro_at(item).name.sym];
            let mut names: Vec<&str> = [definition].into_iter().chain(callers().take(position + 1)).map(name).collect();
            names.reverse();
            let message = format!("the macro `{}` calls itself: {}", name(definition), names.join(" → "));
            return Err(Problem::new(Code::E021, call, message)
                .help("macros cannot recurse; use `for` to repeat")
                .into());
        }
        if u64::from(depth) >= limit {
            let message = format!("macro calls nest deeper than the limit of {limit}");
            return Err(Problem { span: call, ..over_limit(Code::E022, &message, "max_macro_depth") }.into());
        }
        Ok(())
    }

    /// Each parameter's expression, and whether that is its default.
    fn match_arguments(&mut self, found: &Macro, args: Seq<Arg>, call: Span) -> MayWait<Few<(ExprId, bool)>> {
        let is_known = |label: Sym| found.params.iter().any(|param| param.name.sym == label);
        let unknown = self.machine.tree[args].iter().filter_map(|arg| arg.name).find(|label| !is_known(label.sym));
        let mut help = unknown.and_then(|label| {
            self.machine.resolver().suggest_among(label.sym, found.params.iter().map(|param| param.name.sym))
        });
        let name = &self.machine.heap[found.name.sym];
        let wrong = |span: Span, message: String| {
            Problem::new(Code::E024, span, message).related(found.name.span, "the macro is declared here")
        };
        let mut given: Few<Option<ExprId>> = smallvec::smallvec![None; found.params.len()];
        for (index, arg) in self.machine.tree[args].iter().enumerate() {
            let position = match arg.name {
                None if index < given.len() => index,
                None => {
                    let message = format!(
                        "`{name}` takes {}, but is given {}",
                        crate::base::text::count(given.len(), "argument"),
                        args.len()
                    );
                    return Err(wrong(self.machine.tree[arg.value].span, message).into());
                }
                Some(label) => found.params.iter().position(|param| param.name.sym == label.sym).ok_or_else(|| {
                    let written = &self.machine.heap[label.sym];
                    wrong(label.span, format!("`{name}` has no parameter `{written}`")).maybe_help(help.take())
                })?,
            };
            if given[position].replace(arg.value).is_some() {
                let message =
                    format!("the argument `{}` is given twice", &self.machine.heap[found.params[position].name.sym]);
                return Err(wrong(self.machine.tree[arg.value].span, message).into());
            }
        }
        let matched = found.params.iter().zip(given).map(|(param, given)| {
            let missing =
                || wrong(call, format!("`{name}` needs the argument `{}`", &self.machine.heap[param.name.sym])).into();
            given.map(|expr| (expr, false)).or(param.default.map(|expr| (expr, true))).ok_or_else(missing)
        });
        matched.collect()
    }
}
