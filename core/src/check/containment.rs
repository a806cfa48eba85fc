//! Which blocks may hold which: `@parent`, `@children` and `@child`.

use super::Checker;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::count;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::Layout;
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{EnvId, Role};
use crate::engine::schema::Arguments;
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Decorator, Seq};

/// A block or table, as its parent's rules see it.
struct Child {
    /// A block's kind; for a table `table`, and `table:s` if it has the schema `s`.
    kinds: Vec<String>,
    node: NodeId,
}

/// What the `@children` and `@child` rules for one block add up to.
#[derive(Default)]
struct ChildRules {
    allowed: Vec<String>,
    /// Each `@child`: its kind, arguments and place.
    limits: Vec<(String, Arguments, Span)>,
    /// Without any rule, every kind is allowed.
    first: Option<Span>,
}

impl Checker<'_, '_> {
    /// The decorators that state `rule` for a block: its variant's if that has the rule, or else its schema's.
    fn governing(&self, rule: BuiltInDecorator, schema: &SchemaRule, variant: Option<usize>) -> Seq<Decorator> {
        let own = variant.map(|variant| schema.variants[variant].decorators);
        own.filter(|&own| self.machine.tree.has_decorator(own, rule)).unwrap_or(schema.decorators)
    }

    /// The kind, arguments and place of each `@child` among `decorators`.
    fn child_limits(&mut self, decorators: Seq<Decorator>, home: EnvId) -> MayWait<Vec<(String, Arguments, Span)>> {
        let mut limits = Vec::new();
        for decorator in self.machine.tree.uses_of(decorators, BuiltInDecorator::Child) {
            let arguments = self.machine.schemas().arguments(decorator, home)?;
            let kind = arguments.get("kind").and_then(|kind| self.machine.text_of(kind)).map(str::to_owned);
            limits.extend(kind.map(|kind| (kind, arguments, decorator.span)));
        }
        Ok(limits)
    }

    fn child_rules(&mut self, block: BlockId, schema: &SchemaRule, variant: Option<usize>) -> MayWait<ChildRules> {
        let (tree, home, mut rules) =
            (self.machine.tree, self.machine.home(schema.file, self.machine.graph()[block].env), ChildRules::default());
        let (common, lists) = (schema.decorators, self.governing(BuiltInDecorator::Children, schema, variant));
        for decorator in tree.uses_of(lists, BuiltInDecorator::Children) {
            let kinds = self.machine.schemas().arguments(decorator, home)?.get("kinds");
            rules.allowed.extend(self.machine.schemas().names_in(kinds));
            rules.first.get_or_insert(decorator.span);
        }
        let own = self.child_limits(variant.map_or(Seq::EMPTY, |variant| schema.variants[variant].decorators), home)?;
        rules.limits = self.child_limits(common, home)?;
        self.machine.spend(rules.limits.len().saturating_mul(own.len()))?;
        rules.limits.retain(|(kind, ..)| own.iter().all(|(other, ..)| other != kind));
        rules.limits.extend(own);
        rules.allowed.extend(rules.limits.iter().map(|(kind, ..)| kind.clone()));
        rules.first = rules.first.or(rules.limits.first().map(|&(.., rule)| rule));
        // As with their fields, the children of other variants are tolerated, unless this one lists its own.
        for other in schema.variants.iter().filter(|_| lists.range() == common.range()) {
            for (kind, ..) in self.child_limits(other.decorators, home)? {
                self.machine.spend(rules.allowed.len())?;
                if !rules.allowed.contains(&kind) {
                    rules.allowed.push(kind);
                }
            }
        }
        Ok(rules)
    }

    fn kinds_of_table(&self, node: NodeId) -> Vec<String> {
        let schema = match self.machine.evaluator_ref().rows_of(node).and_then(|table| table.layout) {
            Some(layout @ Layout::Schema(_)) => Some(self.machine.evaluator_ref().rule_of(layout).name.sym),
            _ => self.machine.evaluator_ref().table_syntax(node).schema.map(|name| name.sym),
        };
        ["table".to_owned()]
            .into_iter()
            .chain(schema.map(|schema| format!("table:{}", &self.machine.heap()[schema])))
            .collect()
    }

    fn children_and_tables(&mut self, block: BlockId) -> MayWait<Vec<Child>> {
        let found = &self.machine.graph()[block];
        let blocks = self.machine.graph().children_of(block).iter().map(|&child| &self.machine.graph()[child]);
        let blocks = blocks
            .map(|child| Child { kinds: vec![self.machine.heap()[child.kind].to_owned()], node: child.declaration });
        let tables = self.machine.graph().all_members()[found.output_members()]
            .iter()
            .filter(|member| self.machine.graph()[member.node].role == Role::Table);
        let children: Vec<Child> = blocks
            .chain(tables.map(|member| Child { kinds: self.kinds_of_table(member.node), node: member.node }))
            .collect();
        self.machine.spend(children.len() * 12).map(|()| children)
    }

    pub(super) fn check_containment(
        &mut self,
        block: BlockId,
        schema: &SchemaRule,
        variant: Option<usize>,
    ) -> MayWait<()> {
        let found = &self.machine.graph()[block];
        let is_own_root = found.is_root() && schema.name.sym == self.machine.settings.words.root;
        if found.parent != BlockId::NONE && !is_own_root {
            self.check_parent(
                self.machine.graph()[block].parent,
                self.machine.graph()[block].declaration,
                schema,
                variant,
            )?;
        }
        let ChildRules { allowed, limits, first: Some(rule) } = self.child_rules(block, schema, variant)? else {
            return Ok(());
        };
        let children = self.children_and_tables(block)?;
        self.machine.spend(children.len().saturating_mul(allowed.len()))?;
        for child in children.iter().filter(|child| !child.kinds.iter().any(|kind| allowed.contains(kind))) {
            self.machine.spend(1)?;
            let help = if allowed.is_empty() {
                "it may hold no blocks or tables".to_owned()
            } else {
                format!("it may hold: {}", allowed.join(", "))
            };
            let message = format!(
                "`{}` is not allowed in {}",
                child.kinds[child.kinds.len() - 1],
                self.machine.block_label(block)
            );
            let problem = Problem::new(Code::E095, self.machine.name_span(child.node), message)
                .related(rule, "the rule")
                .help(help);
            self.machine.report_in(problem, self.machine.graph()[child.node].env);
        }
        for (kind, arguments, rule) in limits {
            self.machine.spend(60 + kind.len())?;
            let of_kind: Vec<NodeId> =
                children.iter().filter(|child| child.kinds.contains(&kind)).map(|child| child.node).collect();
            self.check_child_limits(block, &kind, &of_kind, &arguments, rule)?;
        }
        Ok(())
    }

    /// The `@parent` rules of a schema, for the block or table `node` in `parent`.
    pub(super) fn check_parent(
        &mut self,
        parent: BlockId,
        node: NodeId,
        schema: &SchemaRule,
        variant: Option<usize>,
    ) -> MayWait<()> {
        let decorators = self.governing(BuiltInDecorator::Parent, schema, variant);
        for decorator in self.machine.tree.uses_of(decorators, BuiltInDecorator::Parent) {
            let home = self.machine.home(schema.file, self.machine.graph()[node].env);
            let Some(kinds) = self.machine.schemas().arguments(decorator, home)?.get("kinds") else {
                continue;
            };
            let allowed = self.machine.schemas().names_in(Some(kinds));
            let is_top_level = self.machine.graph()[parent].is_root();
            let own = if is_top_level { self.machine.settings.words.root } else { self.machine.graph()[parent].kind };
            if !allowed.iter().any(|kind| kind == &self.machine.heap()[own]) {
                let place = if is_top_level {
                    "at the top level".to_owned()
                } else {
                    format!("in {}", self.machine.block_label(parent))
                };
                let problem = Problem::new(
                    Code::E096,
                    self.machine.name_span(node),
                    format!("`{}` cannot stand {place}", &self.machine.heap()[schema.name.sym]),
                )
                .related(decorator.span, "the rule")
                .help(format!("it may stand in: {}", allowed.join(", ")));
                self.machine.report_in(problem, self.machine.graph()[node].env);
            }
        }
        Ok(())
    }

    /// The schemas named `table` or `table:s` say where tables may stand.
    pub(super) fn check_table_parent(&mut self, parent: BlockId, node: NodeId) -> MayWait<()> {
        for kind in self.kinds_of_table(node) {
            if let Some(&schema) = self.machine.heap().texts.names.get(&kind).and_then(|kind| {
                self.machine.program[self.machine.graph().module_of(self.machine.graph()[node].env)]
                    .schema_named
                    .get(&kind)
            }) {
                self.check_parent(parent, node, &self.machine.program.schemas[schema as usize], None)?;
            }
        }
        Ok(())
    }

    fn check_child_limits(
        &mut self,
        block: BlockId,
        kind: &str,
        children: &[NodeId],
        limits: &Arguments,
        rule: Span,
    ) -> MayWait<()> {
        let has =
            format!("{} has {}", self.machine.block_label(block), count(children.len(), &format!("`{kind}` block")));
        let name = self.machine.name(kind);
        if let Some(min) = limits.int("min").filter(|&min| (children.len() as i64) < min)
            && self.machine.expander().refuse_if_incomplete(block, Want::Named(Class::Kind, name)).is_ok()
            && !self.may_lack_items(block)
        {
            let problem =
                Problem::new(Code::E097, self.machine.block_span(block), format!("{has}, but needs at least {min}"));
            self.machine.report_in(problem.related(rule, "the rule"), self.machine.graph()[block].env);
        }
        if let Some((max, &extra)) =
            limits.int("max").and_then(|max| Some((max, children.get(usize::try_from(max.max(0)).ok()?)?)))
        {
            let problem =
                Problem::new(Code::E098, self.machine.name_span(extra), format!("{has}, but may have at most {max}"));
            self.machine.report_in(problem.related(rule, "the rule"), self.machine.graph()[extra].env);
        }
        let Some(max_depth) = limits.int("max_depth") else { return Ok(()) };
        let mut pending = vec![(block, 0)];
        while let Some((inner, depth)) = pending.pop() {
            self.machine.spend(4 + self.machine.graph().children_of(inner).len())?;
            if depth > max_depth.max(0) {
                let problem = Problem::new(
                    Code::E099,
                    self.machine.block_span(inner),
                    format!("`{kind}` blocks nest deeper than {max_depth}"),
                );
                self.machine.report_in(problem.related(rule, "the rule"), self.machine.graph()[inner].env);
                break;
            }
            let nested = self
                .machine
                .graph()
                .children_of(inner)
                .iter()
                .rev()
                .filter(|&&child| self.machine.graph()[child].kind == name);
            pending.extend(nested.map(|&child| (child, depth + 1)));
        }
        Ok(())
    }
}
