//! Phase 9: each decorator is known, stands in the right place, and has the right arguments.

use foldhash::HashSet;

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::did_you_mean;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{EnvId, Role};
use crate::engine::schema::{BUILT_IN_DECORATORS, built_in};
use crate::engine::{Machine, MayWait};
use crate::load::SchemaRule;
use crate::syntax::{Decorator, Field, ItemKind, MacroBody, Seq};

/// What an item is called as a decorator's target.
fn target_of(kind: &ItemKind) -> &'static str {
    match kind {
        ItemKind::Attribute { .. } => "attribute",
        ItemKind::Let { .. } => "let",
        ItemKind::Block(_) => "block",
        ItemKind::Table(_) => "table",
        ItemKind::Schema(_) => "schema",
        ItemKind::DecoratorSchema(_) => "decorator schema",
        ItemKind::Validation(_) => "validation",
        ItemKind::For(_) => "loop",
        ItemKind::If(_) => "condition",
        ItemKind::Macro(_) => "macro",
        ItemKind::Call { .. } => "macro call",
        ItemKind::Import(_) | ItemKind::Export(_) | ItemKind::SymbolSet(_) | ItemKind::Declare(_) => "declaration",
    }
}

impl Machine<'_> {
    pub(super) fn check_decorators(&mut self) {
        if self.tree.decorators.is_empty() {
            return;
        }
        // A decorator without arguments is the same wherever its item is expanded.
        let mut checked = HashSet::default();
        for id in (0..self.graph.nodes.len() as u32).map(NodeId) {
            let node = self.graph[id];
            if self.budget.is_exhausted {
                return;
            }
            let is_removed = node.role == Role::Block && node.is_overridden;
            if !node.is_item() || is_removed || self.graph[self.graph[node.env].scope].is_snapshot {
                continue;
            }
            let item = &self.tree[node.item()];
            let has_arguments = self.tree[item.decorators].iter().any(|decorator| !decorator.args.is_empty());
            if has_arguments || (!item.decorators.is_empty() && checked.insert(node.source)) {
                self.check_each(item.decorators, target_of(&item.kind), node.env);
                self.check_decorated_value(id);
            }
            match &item.kind {
                ItemKind::Table(table) => self.check_fields(&table.columns, node.env),
                ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => {
                    self.check_fields(&schema.fields, node.env);
                    for variant in &schema.variants {
                        self.check_each(variant.decorators, "variant", node.env);
                        self.check_fields(&variant.fields, node.env);
                    }
                }
                _ => {}
            }
        }
    }

    fn check_fields(&mut self, fields: &[Field], env: EnvId) {
        self.budget.charge(fields.len());
        fields.iter().for_each(|field| self.check_each(field.decorators, "field", env));
    }

    fn check_each(&mut self, decorators: Seq<Decorator>, target: &str, env: EnvId) {
        for decorator in &self.tree[decorators] {
            self.complete(decorator.span, env, |machine| machine.check_decorator(decorator, target, env));
        }
    }

    /// `@validate` and `@deprecated` on an item of the document itself.
    fn check_decorated_value(&mut self, node: NodeId) {
        let found = self.graph[node];
        let (item, span) = (&self.tree[found.item()], self.name_span(node));
        let subject = match found.role {
            Role::Block if found.link != crate::engine::graph::NONE => {
                self.block_label(crate::data::heap::BlockId(found.link))
            }
            _ => format!("`{}`", self.label(node)),
        };
        self.complete(span, found.env, |machine| {
            // A schema is deprecated where it is used.
            if !matches!(item.kind, ItemKind::Schema(_) | ItemKind::DecoratorSchema(_)) {
                machine.warn_if_deprecated(item.decorators, found.env, &subject, span)?;
            }
            let counts = found.role == Role::Let || found.progress == crate::engine::graph::Progress::Done;
            if matches!(found.role, Role::Attribute | Role::Let) && counts {
                let (value, at) = (machine.value(node)?, machine.value_span(node));
                for violation in machine.violations(value, item.decorators, found.env)? {
                    machine.report_about(violation.problem(&subject, at), found.env, node);
                }
            }
            Ok(())
        });
    }

    pub(super) fn warn_if_deprecated(
        &mut self,
        decorators: Seq<Decorator>,
        env: EnvId,
        subject: &str,
        span: Span,
    ) -> MayWait<()> {
        let Some(decorator) =
            self.tree[decorators].iter().find(|decorator| &self.heap[decorator.name.sym] == "deprecated")
        else {
            return Ok(());
        };
        let arguments = self.arguments(decorator, env)?;
        let text = |name: &str| {
            arguments.get(name).map(|value| self.text_of(value).map_or_else(|| self.preview(value), str::to_owned))
        };
        let since = text("since").map_or(String::new(), |since| format!(" since {since}"));
        let why =
            text("message").map_or(String::new(), |message| format!(": {}", self.quote_text(&message, "<sensitive>")));
        if !self.is_allowed(span, "deprecated") {
            self.report_in(Problem::new(Code::W005, span, format!("{subject} is deprecated{since}{why}")), EnvId(0));
        }
        Ok(())
    }

    fn check_decorator(&mut self, decorator: &Decorator, target: &str, env: EnvId) -> MayWait<()> {
        self.spend(60 + decorator.args.len())?;
        let name = decorator.name.sym;
        let (known, schema) = (built_in(&self.heap[name]), self.program.decorator_schemas.get(&name));
        let as_macro = self.program.macros.get(&name).map(|&(item, _)| self.program.macro_at(item));
        let targets: Vec<&str> = match (as_macro.map(|found| &found.body), known, schema) {
            (Some(MacroBody::Directives(_)), ..) if target == "block" => return Ok(()),
            (_, Some(known), _) => known.targets.to_vec(),
            (_, None, Some(schema)) => self.targets_of(schema),
            (Some(MacroBody::Directives(_)), ..) => vec!["block"],
            (Some(MacroBody::Items(_)), ..) => {
                let message = format!("`{}` is a function macro, and cannot be a decorator", &self.heap[name]);
                return Err(Problem::new(Code::E023, decorator.span, message)
                    .help("call it as an item, without the `@`")
                    .into());
            }
            (None, None, None) => return self.unknown_decorator(decorator),
        };
        let is_field_as_attribute = target == "field" && known.is_none() && targets.contains(&"attribute");
        if !targets.is_empty() && !targets.contains(&target) && !is_field_as_attribute {
            let message = format!("`@{}` cannot stand on this {target}", &self.heap[name]);
            return Err(Problem::new(Code::E061, decorator.span, message)
                .help(format!("it is for: {}", targets.join(", ")))
                .into());
        }
        let arguments = self.arguments(decorator, env)?;
        if let (Some(HeapValue::Str(pattern)), "validate") = (arguments.get("pattern"), &self.heap[name]) {
            self.pattern(pattern)?;
        }
        match schema.filter(|_| known.is_none()) {
            Some(schema) => self.check_constraints(decorator, schema),
            None => Ok(()),
        }
    }

    fn targets_of(&self, schema: &SchemaRule) -> Vec<&str> {
        let ItemKind::DecoratorSchema(syntax) = &self.tree[schema.item].kind else { return Vec::new() };
        syntax.targets.iter().flat_map(|(targets, _)| targets).map(|target| &self.heap[target.sym]).collect()
    }

    fn unknown_decorator(&mut self, decorator: &Decorator) -> MayWait<()> {
        if self.program.lacks_files {
            return Ok(());
        }
        let (may_suggest, written) = (self.may_suggest(), &self.heap[decorator.name.sym]);
        let declared =
            self.program.decorator_schemas.keys().chain(self.program.macros.keys()).map(|&name| &self.heap[name]);
        let known = declared.chain(BUILT_IN_DECORATORS.iter().map(|known| known.name)).take_while(|_| may_suggest);
        Err(Problem::new(Code::E060, decorator.span, format!("unknown decorator `@{written}`"))
            .help(format!("declare it with `decorator_schema \"{written}\" {{ … }}`"))
            .maybe_help(did_you_mean(written, known))
            .into())
    }

    /// The `@constraint`s of a decorator's schema.
    fn check_constraints(&mut self, decorator: &Decorator, schema: &SchemaRule) -> MayWait<()> {
        let (own, home) = (self.tree[schema.item].decorators, EnvId(schema.file.0));
        self.spend(schema.weight + decorator.args.len() * 16)?;
        let title = format!("`@{}`", &self.heap[decorator.name.sym]);
        self.warn_if_deprecated(own, home, &title, decorator.span)?;
        let named = |(position, arg): (usize, &crate::syntax::Arg)| {
            arg.name.or(schema.fields.get(position).map(|field| field.name))
        };
        let given: Vec<String> = self.tree[decorator.args]
            .iter()
            .enumerate()
            .filter_map(named)
            .map(|name| self.heap[name.sym].to_owned())
            .collect();
        for constraint in &self.tree[own] {
            if &self.heap[constraint.name.sym] != "constraint" {
                continue;
            }
            for rule in self.arguments(constraint, home)?.0.iter() {
                let names = self.names_in(Some(rule.value));
                self.spend(names.len().saturating_mul(given.len()))?;
                let present = names.iter().filter(|name| given.contains(name)).count();
                let listed = |names: &[String]| format!("`{}`", names.join("`, `"));
                let needs = match (rule.name.as_str(), &names[..]) {
                    ("any_of", _) if present == 0 => format!("at least one of {}", listed(&names)),
                    ("one_of", _) if present != 1 => format!("exactly one of {}", listed(&names)),
                    ("all_of", _) | ("requires", [_]) if present < names.len() => format!("all of {}", listed(&names)),
                    ("requires", [first, rest @ ..]) if given.contains(first) && present < names.len() => {
                        format!("{} when `{first}` is given", listed(rest))
                    }
                    _ => continue,
                };
                let problem = Problem::new(Code::E064, decorator.span, format!("{title} needs {needs}"));
                self.report_in(problem.related(constraint.span, "the constraint"), EnvId(0));
            }
        }
        Ok(())
    }
}
