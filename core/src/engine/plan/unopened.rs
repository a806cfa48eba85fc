//! Reads a field of a top-level block from its text, where nothing else in the block or in an override has a say in it.
//!
//! A header such as `for s in query(service | .tier == "gold")` reads blocks before any can be planned, and so does a
//! `ref` to a later one. Opening them for that would leave them all to the general way.

use foldhash::HashMap;

use super::{PLANS_BLOCKS, Planner};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::expand::{Class, Reach, Want};
use crate::engine::graph::{NONE, Stage};
use crate::engine::scope::Meaning;
use crate::load::{SELF, SchemaRule, Uses};
use crate::syntax::{ExprId, ExprKind, ItemId, ItemKind};

#[derive(Debug, Default)]
pub(super) struct Unopened {
    /// How many blocks have been opened for a field.
    opened: u32,
    /// For the declarations that make many blocks.
    fields: HashMap<(ItemId, Sym), Option<Field>>,
}

#[derive(Clone, Copy, Debug)]
enum Field {
    Missing,
    /// That of an attribute or a default. It means the same where the block's declaration stands.
    Expression(ExprId),
}

impl<'a> Planner<'a> {
    /// What a block has under a name, if it has not been opened and its text tells.
    #[inline]
    pub(in crate::engine) fn field_in_text(&mut self, block: BlockId, name: Sym) -> MayWait<Option<Option<Meaning>>> {
        let found = &self.machine.graph[block];
        let may_tell = PLANS_BLOCKS && found.stage == Stage::Declared && found.parent == BlockId::ROOT;
        if may_tell { self.read_from_text(block, name) } else { Ok(None) }
    }

    #[inline(never)]
    fn read_from_text(&mut self, block: BlockId, name: Sym) -> MayWait<Option<Option<Meaning>>> {
        let memo = &mut self.machine.memo;
        let Some(rules) = memo.plan.rules.filter(|_| memo.reads.is_none()) else { return Ok(None) };
        if memo.plan.unopened.opened < rules.general_blocks {
            memo.plan.unopened.opened += 1;
            return Ok(None);
        }
        self.machine.spend(16)?;
        let Some(field) = self.known_field(block, name).filter(|_| self.leave_general_way()) else { return Ok(None) };
        let Field::Expression(expr) = field else { return Ok(Some(None)) };
        let value = self.machine.ask(expr, self.machine.graph[self.machine.graph[block].declaration].env)?;
        let is_final = match value {
            HeapValue::Str(_) | HeapValue::Bool(_) | HeapValue::Float(_) => true,
            HeapValue::Null(_) => false,
            _ => !self.machine.program.uses(name).any(Uses::COMPLETED),
        };
        Ok(is_final.then_some(Some(Meaning::Value(value))))
    }

    fn known_field(&mut self, block: BlockId, name: Sym) -> Option<Field> {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[block]);
        (found.extra.is_none() && found.is_typed_list.is_none() && !found.is_root() && !found.is_aside())
            .then_some(())?;
        if graph.env_of(found.declaration).is_used_once() {
            return self.written_field(block, name);
        }
        let key = (graph[found.declaration].item(), name);
        if let Some(&known) = self.machine.memo.plan.unopened.fields.get(&key) {
            return known;
        }
        let field = self.written_field(block, name);
        self.machine.budget.other_bytes += 32;
        *self.machine.memo.plan.unopened.fields.entry(key).or_insert(field)
    }

    fn written_field(&mut self, block: BlockId, name: Sym) -> Option<Field> {
        let (program, tree, declaration) =
            (self.machine.program, self.machine.tree, self.machine.graph[block].declaration);
        let (syntax, schema) = (self.machine.declaration(declaration), self.schema_of(block));
        let is_key = |&key: &_| self.machine.heap[key] == self.machine.heap[name];
        let is_plain = tree[self.machine.graph[declaration].item()].decorators.is_empty()
            && !syntax.partial
            && syntax.args.is_empty()
            && syntax.text.is_none()
            && schema.is_none_or(|schema| schema.tag.is_none() && !schema.has_inline_fields)
            && !program.uses(name).any(Uses::KIND)
            && !program.features.list_keys.iter().any(is_key);
        let wants = [Class::Attribute, Class::Dynamic].map(|class| Want::Named(class, name));
        (is_plain && !self.may_be_overridden(block, &wants)).then_some(())?;
        self.machine.spend(syntax.body.items.len() * 2).ok()?;
        let mut written = None;
        for item in syntax.body.items.ids() {
            let has_no_say = match tree[item].kind {
                ItemKind::Attribute { name: own, value } => own.sym != name || written.replace(value).is_none(),
                ItemKind::Let { .. } | ItemKind::Block(_) | ItemKind::Validation(_) => true,
                ItemKind::For(_) | ItemKind::If(_) | ItemKind::Call { .. } => {
                    !wants.iter().any(|&want| self.machine.expander().item_may_give(item, want, true))
                }
                _ => false,
            };
            has_no_say.then_some(())?;
        }
        let default = || schema?.any_field(name)?.default;
        let Some(expr) = written.or_else(default) else { return Some(Field::Missing) };
        let stands_alone =
            self.machine.literal(expr).is_some() || (written.is_some() && self.reads_only_outside(block, expr));
        stands_alone.then_some(Field::Expression(expr))
    }

    /// Whether an expression in a block means the same outside it. Text that is used once is not worth asking about.
    fn reads_only_outside(&mut self, block: BlockId, whole: ExprId) -> bool {
        let (tree, declaration) = (self.machine.tree, self.machine.graph[block].declaration);
        !self.machine.graph.env_of(declaration).is_used_once()
            && tree.exprs_in(whole).all(|expr| {
                !matches!(expr.kind, ExprKind::Query(_) | ExprKind::Ref(_) | ExprKind::RefKind(_))
                    && tree.names_of(expr).all(|name| !self.may_mean_something_inside(block, declaration, name))
            })
    }

    fn may_mean_something_inside(&mut self, block: BlockId, declaration: NodeId, name: Sym) -> bool {
        // A loop variable or parameter wins over all but a `let`.
        let is_variable = !self.machine.program.uses(name).any(Uses::LET | Uses::PARTIAL_LET) && {
            let env = self.machine.graph[declaration].env;
            self.machine.resolver().nearest_head(env, name).is_some()
        };
        let [a, b, c, d] =
            [Class::Let, Class::PartialLet, Class::Attribute, Class::Kind].map(|class| Want::Named(class, name));
        let (wants, item) =
            ([a, b, c, d, Want::Id(name, Reach::Anything, false)], self.machine.graph[declaration].item());
        self.machine.heap.texts.names.is(name, SELF)
            || (!is_variable
                && (self.schema_of(block).is_some_and(|schema| schema.any_field(name).is_some())
                    || wants.iter().any(|&want| self.machine.expander().item_may_give(item, want, true))
                    || self.may_be_overridden(block, &wants)))
    }

    fn may_be_overridden(&mut self, block: BlockId, wants: &[Want]) -> bool {
        let (program, kind) = (self.machine.program, self.machine.graph[block].kind);
        (program.uses(kind).any(Uses::OVERRIDDEN) || program.features.queries_any_kind)
            && wants.iter().any(|&want| self.machine.expander().any_override_may_give(Some(kind), want))
    }

    fn schema_of(&self, block: BlockId) -> Option<&'a SchemaRule> {
        let schema = self.machine.graph[block].schema;
        (schema != NONE).then(|| &self.machine.program.schemas[schema as usize])
    }
}
