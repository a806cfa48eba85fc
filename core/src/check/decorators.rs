//! Phase 9: each decorator is known, stands in the right place, and has the right arguments.

use foldhash::{HashMap, HashSet};

use super::Checker;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::Span;
use crate::base::text::did_you_mean;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::graph::{Block, EnvId, Node, Presence, Progress, Role};
use crate::load::{SchemaRule, reads_self};
use crate::syntax::{Arg, BuiltInDecorator, Decorated, Decorator, Field, ItemKind, MacroBody, Seq};

impl Checker<'_, '_> {
    pub(super) fn check_decorators(&mut self, decorated: &[NodeId]) {
        if self.machine.tree.decorators.is_empty() {
            return;
        }
        self.check_decorators_in_types();
        // A decorator without arguments is the same wherever its item is expanded.
        let mut checked = HashSet::default();
        for &id in decorated {
            let node = self.machine.graph()[id];
            if self.machine.is_exhausted() {
                return;
            }
            let is_removed = node.role == Role::Block && node.is_overridden;
            let scope = &self.machine.graph()[self.machine.graph()[node.env].scope];
            let is_read_by_name =
                scope.presence == Presence::ThroughName && node.progress == Progress::Done && node.role == Role::Let;
            // Those of its exemplar have been checked.
            let is_planned = matches!(node.role, Role::Block | Role::Override)
                && self.machine.graph().block(node.block()).is_some_and(|block| block.plan != Block::NO_PLAN);
            if is_removed || is_planned || !(scope.is_checked() || is_read_by_name) {
                continue;
            }
            let item = &self.machine.tree[node.item()];
            let has_arguments = self.machine.tree[item.decorators].iter().any(|decorator| !decorator.args.is_empty());
            if has_arguments || (!item.decorators.is_empty() && checked.insert(node.item())) {
                self.check_each(item.decorators, Decorated::of_item(&item.kind), node.env);
                self.check_decorated_value(id);
                self.check_not_extending_override(id);
            }
            match &item.kind {
                ItemKind::Table(table) => self.check_fields(&table.columns, node.env),
                ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => {
                    self.check_fields(&schema.fields, node.env);
                    for variant in &schema.variants {
                        self.check_each(variant.decorators, Decorated::Variant, node.env);
                        self.check_fields(&variant.fields, node.env);
                    }
                }
                _ => {}
            }
        }
    }

    /// The nodes of the items that have decorators, or whose fields may.
    pub(super) fn decorated_nodes(&self) -> Vec<NodeId> {
        let tree = self.machine.tree;
        if tree.decorators.is_empty() {
            return Vec::new();
        }
        let is_decorated = |node: &Node| {
            matches!(node.role, Role::Table | Role::Inert)
                || (node.is_item() && !tree[node.item()].decorators.is_empty())
        };
        self.machine.graph().nodes().filter(|(node, _)| is_decorated(node)).map(|(_, id)| id).collect()
    }

    /// A type that is written in place has no node. It is checked with the first instance of its module, if there is one.
    fn check_decorators_in_types(&mut self) {
        let (tree, program, mut roots) = (self.machine.tree, self.machine.program, HashMap::default());
        for block in self
            .machine
            .graph()
            .blocks()
            .take_while(|_| !tree.records.is_empty())
            .filter(|block| block.is_root() && !block.is_aside())
        {
            roots.entry(block.module).or_insert(block.env);
        }
        for &record in &tree.records {
            let file = program.file_of_text(tree[record.schema].span);
            if let Some(&env) = roots.get(&program[file].module).filter(|&&env| env != EnvId::NONE) {
                self.check_fields(tree.fields_of(record), self.machine.home(file, env));
            }
        }
    }

    fn check_fields(&mut self, fields: &[Field], env: EnvId) {
        self.machine.charge(fields.len());
        fields.iter().for_each(|field| self.check_each(field.decorators, Decorated::Field, env));
    }

    fn check_each(&mut self, decorators: Seq<Decorator>, target: Decorated, env: EnvId) {
        for decorator in &self.machine.tree[decorators] {
            self.complete(decorator.span, env, |checker| checker.check_decorator(decorator, target, env));
        }
    }

    fn check_not_extending_override(&mut self, node: NodeId) {
        let Some(extends) = self.machine.decorators_on(node, BuiltInDecorator::Extends).next() else { return };
        let found = self.machine.graph()[node];
        if found.role == Role::Override
            || self.machine.expander_ref().is_amending(node)
            || self.machine.amends_map(node)
        {
            let problem = Problem::new(
                Code::E061,
                extends.span,
                "this amends what is there already, and so cannot extend a block",
            );
            self.machine.report_in(problem.help("remove what it amends, and declare the block anew"), found.env);
        }
    }

    /// `@validate` and `@deprecated` on an item of the document itself.
    fn check_decorated_value(&mut self, node: NodeId) {
        let found = self.machine.graph()[node];
        let item = &self.machine.tree[found.item()];
        if !matches!(found.role, Role::Attribute | Role::Let)
            && !self.machine.tree.has_decorator(item.decorators, BuiltInDecorator::Deprecated)
        {
            return;
        }
        let span = self.machine.name_span(node);
        let subject = match found.role {
            Role::Block | Role::Override if found.block() != BlockId::NONE => self.machine.block_label(found.block()),
            _ => format!("`{}`", self.machine.label(node)),
        };
        self.complete(span, found.env, |checker| {
            // A schema is deprecated where it is used.
            if checker.machine.schemas_ref().is_input_of_module(node) {
                // So is an input.
                for setter in checker.machine.schemas().setter_for(node)?.into_iter() {
                    checker.warn_if_deprecated(
                        item.decorators,
                        found.env,
                        &subject,
                        checker.machine.name_span(setter),
                    )?;
                }
            } else if !matches!(item.kind, ItemKind::Schema(_) | ItemKind::DecoratorSchema(_)) {
                checker.warn_if_deprecated(item.decorators, found.env, &subject, span)?;
            }
            // The rules on what an override has replaced hold for the new value.
            let winner = checker.machine.graph().replacement_of(node);
            let counts = winner.is_some() || found.role == Role::Let || found.progress == Progress::Done;
            let node = winner.unwrap_or(node);
            if matches!(found.role, Role::Attribute | Role::Let) && counts {
                let value = checker.machine.value(node)?;
                let setter = if found.role == Role::Let { checker.machine.schemas().setter_for(node)? } else { None };
                let at = checker.machine.value_span(setter.unwrap_or(node));
                for violation in checker.machine.schemas().violations(value, item.decorators, found.env)? {
                    checker.machine.report_about(violation.problem(&subject, at), found.env, node);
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
        let Some(decorator) = self.machine.tree[decorators]
            .iter()
            .find(|decorator| decorator.built_in == Some(BuiltInDecorator::Deprecated))
        else {
            return Ok(());
        };
        let arguments = self.machine.schemas().arguments(decorator, env)?;
        if self.machine.program.allowed.covers(Code::W005.name(), decorator.span) {
            return Ok(());
        }
        let text = |name: &str| {
            arguments
                .get(name)
                .map(|value| self.machine.text_of(value).map_or_else(|| self.machine.preview(value), str::to_owned))
        };
        let since = text("since").map_or(String::new(), |since| format!(" since {since}"));
        let why = text("message").map_or(String::new(), |message| format!(": {}", quoted(&message, "<sensitive>")));
        self.machine
            .report_in(Problem::new(Code::W005, span, format!("{subject} is deprecated{since}{why}")), EnvId::ENTRY);
        Ok(())
    }

    fn check_decorator(&mut self, decorator: &Decorator, target: Decorated, env: EnvId) -> MayWait<()> {
        self.machine.spend(60 + decorator.args.len())?;
        let name = decorator.name.sym;
        let (program, texts) = (self.machine.program, &self.machine.heap().texts);
        let (known, schema) = (decorator.built_in, program.decorator_schema_named(decorator.name, texts));
        let as_macro = program.macro_named(decorator.name, texts).map(|(item, _)| program.macro_at(item));
        let targets: Vec<Decorated> = match (as_macro.map(|found| &found.body), known, schema) {
            (Some(MacroBody::Directives(_)), ..) if target == Decorated::Block => return Ok(()),
            (_, Some(known), _) => known.targets().to_vec(),
            (_, None, Some(schema)) => self.targets_of(schema),
            (Some(MacroBody::Directives(_)), ..) => vec![Decorated::Block],
            (Some(MacroBody::Items(_)), ..) => {
                let message =
                    format!("`{}` is a function macro, and cannot be a decorator", &self.machine.heap()[name]);
                return Err(Problem::new(Code::E023, decorator.span, message)
                    .help("call it as an item, without the `@`")
                    .into());
            }
            (None, None, None) => return self.unknown_decorator(decorator),
        };
        let is_field_as_attribute =
            target == Decorated::Field && known.is_none() && targets.contains(&Decorated::Attribute);
        if !targets.is_empty() && !targets.contains(&target) && !is_field_as_attribute {
            let message = format!("`@{}` cannot stand on this {}", &self.machine.heap()[name], target.name());
            let targets: Vec<&str> = targets.into_iter().map(Decorated::name).collect();
            return Err(Problem::new(Code::E061, decorator.span, message)
                .help(format!("it is for: {}", targets.join(", ")))
                .into());
        }
        // Loading has dealt with a schema's base, and a computed default has a value only for a block or map.
        let is_dealt_with = |argument: &Arg| match known {
            Some(BuiltInDecorator::Extends) => target == Decorated::Schema,
            Some(BuiltInDecorator::Default) => reads_self(&program.tree, &self.machine.heap().texts, argument.value),
            _ => false,
        };
        if matches!(&program.tree[decorator.args], [only] if is_dealt_with(only)) {
            return Ok(());
        }
        let arguments = self.machine.schemas().arguments(decorator, env)?;
        if let (Some(HeapValue::Str(pattern)), Some(BuiltInDecorator::Validate | BuiltInDecorator::Each)) =
            (arguments.get("pattern"), known)
        {
            self.machine.evaluator().pattern(pattern)?;
        }
        match schema.filter(|_| known.is_none()) {
            Some(schema) => self.check_constraints(decorator, schema, env),
            None => Ok(()),
        }
    }

    fn targets_of(&self, schema: &SchemaRule) -> Vec<Decorated> {
        let ItemKind::DecoratorSchema(syntax) = &self.machine.tree[schema.item].kind else { return Vec::new() };
        syntax
            .targets
            .iter()
            .flat_map(|(targets, _)| targets)
            .filter_map(|target| Decorated::declarable(&self.machine.heap()[target.sym]))
            .collect()
    }

    fn unknown_decorator(&mut self, decorator: &Decorator) -> MayWait<()> {
        if self.machine.program.lacks_files {
            return Ok(());
        }
        let (may_suggest, written) = (self.machine.resolver().may_suggest(), &self.machine.heap()[decorator.name.sym]);
        let (program, texts) = (self.machine.program, &self.machine.heap().texts);
        let declared = [
            program.definitions_like(|module| &module.decorator_schemas, decorator.name, texts),
            program.definitions_like(|module| &module.macros, decorator.name, texts),
        ];
        let known = declared
            .iter()
            .flatten()
            .map(String::as_str)
            .chain(BuiltInDecorator::ALL.iter().map(|known| known.name()))
            .take_while(|_| may_suggest);
        Err(Problem::new(Code::E060, decorator.span, format!("unknown decorator `@{written}`"))
            .help(format!("declare it with `decorator_schema \"{written}\" {{ … }}`"))
            .maybe_help(did_you_mean(written, known))
            .into())
    }

    /// The `@constraint`s of a decorator's schema.
    fn check_constraints(&mut self, decorator: &Decorator, schema: &SchemaRule, env: EnvId) -> MayWait<()> {
        let (own, home) = (schema.decorators, self.machine.home(schema.file, env));
        self.machine.spend(schema.weight + decorator.args.len() * 16)?;
        let title = format!("`@{}`", &self.machine.heap()[decorator.name.sym]);
        self.warn_if_deprecated(own, home, &title, decorator.span)?;
        let named = |(position, arg): (usize, &crate::syntax::Arg)| {
            arg.name.or(schema.fields.get(position).map(|field| field.name))
        };
        let given: Vec<String> = self.machine.tree[decorator.args]
            .iter()
            .enumerate()
            .filter_map(named)
            .map(|name| self.machine.heap()[name.sym].to_owned())
            .collect();
        for constraint in &self.machine.tree[own] {
            if constraint.built_in != Some(BuiltInDecorator::Constraint) {
                continue;
            }
            for rule in self.machine.schemas().arguments(constraint, home)?.0.iter() {
                let names = self.machine.schemas().names_in(Some(rule.value));
                self.machine.spend(names.len().saturating_mul(given.len()))?;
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
                self.machine.report_in(problem.related(constraint.span, "the constraint"), EnvId::ENTRY);
            }
        }
        Ok(())
    }
}
