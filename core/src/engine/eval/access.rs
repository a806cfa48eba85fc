//! Fields, indices, computed map keys, and `self`.

use std::num::NonZeroU32;

use super::vm::Cursor;
use super::{Evaluator, Inquiry};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{HERE, Span};
use crate::base::text::{Sym, count, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, MapRef, MissingKey, NodeId, first_repeat};
use crate::engine::graph::{EnvKind, Member, Role};
use crate::engine::{Batch, MayWait, Stop, fault};
use crate::load::Own;
use crate::syntax::{Entry, ExprId, ExprKind, Key, SuffixKind};

impl<'a> Evaluator<'a> {
    /// The key that a string, symbol or identifier spells.
    pub fn key_of(&mut self, value: HeapValue) -> MayWait<Sym> {
        match value {
            HeapValue::Str(text) => self.machine.intern(text),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => Ok(name),
            other => Err(fault(Code::E050, format!("a key must be a string, but this is {}", other.a_type()))),
        }
    }

    /// The block that a value is or names.
    pub fn as_block(&mut self, asker: NodeId, value: HeapValue) -> MayWait<Option<BlockId>> {
        match value {
            HeapValue::Block(block) => Ok(Some(block)),
            HeapValue::Identifier(id, known) => self.machine.resolver().block_of_identifier(asker, id, known).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn field(&mut self, cursor: &Cursor, target: HeapValue, name: Sym) -> MayWait<HeapValue> {
        if let HeapValue::Map(map) = target {
            return self.machine.heap.get(map, name).map_or_else(|| self.missing_key(cursor, map, name), Ok);
        }
        let Some(block) = self.as_block(cursor.owner, target)? else {
            let problem = Problem::new(
                Code::E050,
                HERE,
                format!("{} has no field {}", target.a_type(), self.machine.quote_name(name)),
            );
            return Err(problem
                .maybe_help(match target {
                    HeapValue::Null(_) => {
                        Some("a missing map key reads as null; check the name before this one".to_owned())
                    }
                    HeapValue::List(_) => {
                        Some("pick an element with `[0]`, or read each one's field with `map`".to_owned())
                    }
                    _ => None,
                })
                .into());
        };
        match self.machine.resolver().block_field(block, name)? {
            Some(value) => Ok(value),
            None => self.missing_field(block, name),
        }
    }

    /// Null, unless a closed type has checked the map and has no such field.
    #[inline(never)]
    fn missing_key(&mut self, cursor: &Cursor, map: MapRef, name: Sym) -> MayWait<HeapValue> {
        let schema = self.machine.heap.type_of(map).and_then(|ty| self.machine.program.rule_of_item(ty.schema));
        match schema.map(|schema| (schema, schema.any_field(name))) {
            Some((schema, None)) if !schema.is_open => {
                let help = self.machine.resolver().suggest_among(name, schema.all_fields().map(|field| field.name.sym));
                let message =
                    format!("`{}` has no field {}", &self.machine.heap[schema.name.sym], self.machine.quote_name(name));
                let problem =
                    Problem::new(Code::E040, HERE, message).related(schema.name.span, "its fields are declared here");
                Err(problem
                    .help("to ask for a field that its type may lack, use `get` or `has`")
                    .maybe_help(help)
                    .into())
            }

            _ => Ok(HeapValue::Null(NonZeroU32::new(cursor.next).map(|read_before| MissingKey {
                key: name,
                shape: map.shape,
                read_before,
            }))),
        }
    }

    /// The value of `net.port`. Where something hides the module's name, it is a field of that.
    pub(super) fn qualified(&mut self, number: u32, cursor: &Cursor) -> MayWait<HeapValue> {
        let (alias, path, suffixes) = self.machine.code.qualified[number as usize];
        if !self.machine.resolver().hides_module(cursor.owner, alias.sym)? {
            let member = self.machine.resolver().member_of_module(cursor.owner, alias, path)?;
            return self.machine.resolver().value_of(member);
        }
        let hiding = self.machine.resolver().resolve(cursor.owner, alias.sym)?;
        let whole = self.machine.resolver().value_of(hiding)?;
        self.machine.tree[suffixes].iter().try_fold(whole, |value, suffix| match suffix.kind {
            SuffixKind::Field(name) | SuffixKind::Method(name, _) => self.field(cursor, value, name.sym),
            _ => Ok(value),
        })
    }

    /// The text that read a missing key.
    pub fn place_of_read(&self, missing: MissingKey) -> Span {
        self.machine.code.spans[missing.read_before.get() as usize - 1]
    }

    /// Null for a field that a schema makes optional; any other is a fault.
    #[cold]
    fn missing_field(&mut self, block: BlockId, name: Sym) -> MayWait<HeapValue> {
        for schema in self.machine.graph[block].schemas().map(|schema| &self.machine.program.schemas[schema as usize]) {
            self.machine.budget.charge(schema.weight);
            let variant_fields = schema.variants.iter().flat_map(|variant| &variant.fields);
            match schema.field(name).or_else(|| {
                variant_fields.filter(|field| field.name.sym == name).min_by_key(|field| !field.is_optional)
            }) {
                Some(field) if field.is_optional => return Ok(HeapValue::Null(None)),
                // The block's own E070 says it.
                Some(_)
                    if schema.field(name).is_some()
                        && !self.machine.graph[block].is_aside()
                        && self.machine.outside.is_some() =>
                {
                    return Err(Stop::Failed);
                }
                _ => {}
            }
        }
        let may_suggest = self.machine.resolver().may_suggest();
        let found = &self.machine.graph[block];
        let module = found.is_root().then(|| &self.machine.program[found.module]);
        let unseen = module.into_iter().flat_map(|module| module.exports.keys().chain(module.inputs.keys()));
        let known = self.machine.graph.members[found.output_members()].iter().map(|member| &member.name).chain(unseen);
        let help = did_you_mean(
            &self.machine.heap[name],
            known.take_while(|_| may_suggest).map(|&known| &self.machine.heap[known]),
        );
        if self.machine.program.lacks_files && found.is_instance() {
            return Err(Stop::Failed);
        }
        let message = format!("{} has no field {}", self.machine.block_label(block), self.machine.quote_name(name));
        Err(Problem::new(Code::E040, HERE, message)
            .related(self.machine.block_span(block), "the block")
            .maybe_help(help)
            .into())
    }

    pub(super) fn index(&mut self, cursor: &Cursor, target: HeapValue, index: HeapValue) -> MayWait<HeapValue> {
        match (target, index) {
            (HeapValue::List(list), HeapValue::Int(position)) => {
                let element = usize::try_from(position).ok().and_then(|position| self.machine.heap[list].get(position));
                element.copied().ok_or_else(|| {
                    let message = format!(
                        "index {} is out of bounds for a list of {}",
                        self.machine.quote(index),
                        count(list.len(), "element")
                    );
                    let help = (position < 0)
                        .then(|| "indices count from 0; the last element is `list[len(list) - 1]`".to_owned());
                    Problem::new(Code::E054, HERE, message).maybe_help(help).into()
                })
            }
            (HeapValue::List(_), _) => {
                Err(fault(Code::E050, format!("a list's index must be an int, but this is {}", index.a_type())))
            }
            (HeapValue::Map(_) | HeapValue::Block(_) | HeapValue::Identifier(..), _) => {
                let key = self.key_of(index)?;
                self.field(cursor, target, key)
            }
            _ => Err(fault(Code::E050, format!("{} cannot be indexed", target.a_type()))),
        }
    }

    pub(super) fn entries_of(&self, map: ExprId) -> &'a [Entry] {
        let ExprKind::Map(entries) = self.machine.tree[map].kind else { unreachable!("the expression is a map") };
        &self.machine.tree[entries]
    }

    pub(super) fn computed_map(&mut self, map: ExprId) -> MayWait<HeapValue> {
        let entries = self.entries_of(map);
        let key_span = |eval: &Self, position: usize| -> Span {
            match entries[position].key {
                Key::Literal(name) => name.span,
                Key::Template(key) | Key::Computed(key, _) => eval.machine.tree[key].span,
            }
        };
        self.machine.spend(12 + entries.len() * 2)?;
        let mut keys = Vec::with_capacity(entries.len());
        for position in 0..entries.len() {
            let key = self.key_of(self.machine.stacks.top(entries.len() * 2)[position * 2]);
            keys.push(key.map_err(|stop| stop.at(key_span(self, position)))?);
        }
        if let Some(again) = first_repeat(&keys) {
            let first = keys.iter().position(|&key| key == keys[again]).unwrap_or(0);
            return Err(self.repeated_key(keys[again], key_span(self, first), key_span(self, again)));
        }
        let values = self.machine.stacks.top(entries.len() * 2).iter().skip(1).step_by(2).copied();
        Ok(HeapValue::Map(self.machine.heap.map(&keys, values)))
    }

    #[cold]
    pub(super) fn repeated_key(&self, key: Sym, first: Span, again: Span) -> Stop {
        let problem =
            Problem::new(Code::E031, again, format!("the key {} is given twice", self.machine.quote_name(key)));
        match first == again {
            true => problem.help("each turn of the loop gives it again; make it differ with `${…}`").into(),
            false => problem.related(first, "first given here").into(),
        }
    }

    /// What a block outputs, in order, without evaluating it.
    pub(in crate::engine) fn members_of(&mut self, block: BlockId) -> MayWait<Vec<Member>> {
        self.note_inquiry(block, Inquiry::Fields);
        self.machine.expander().seal(block)?;
        self.machine.expander().refuse_if_incomplete(block, crate::engine::expand::Want::Everything)?;
        self.machine.spend(self.machine.graph[block].members as usize)?;
        if self.machine.program.features.has_hidden {
            let children = Vec::from(self.machine.graph.children_of(block));
            self.machine.exporter().open_all(&children)?;
        }
        let (mut members, mut batch) =
            (Vec::with_capacity(self.machine.graph[block].members as usize), Batch::default());
        for position in self.machine.graph[block].output_members() {
            let member = self.machine.graph.members[position];
            if !self.machine.exporter_ref().is_hidden(member.node)
                && batch.take(self.machine.schemas().is_absent(block, member.name, member.node))? != Some(true)
            {
                // A computed name may be made from a secret.
                if self.machine.program.has_secrets && self.machine.is_dynamic(member.node) {
                    self.machine.note_read(self.machine.spread_of(member.node));
                }
                members.push(member);
            }
        }
        batch.ready().map(|()| members)
    }

    /// A block's fields as a map. Its children stay blocks.
    pub(in crate::engine) fn block_as_map(&mut self, block: BlockId) -> MayWait<MapRef> {
        let (members, mut batch) = (self.members_of(block)?, Batch::default());
        let mut values = Vec::with_capacity(members.len());
        for member in &members {
            let value = match self.machine.graph[member.node].role {
                Role::Kind if self.machine.program.features.has_hidden => {
                    let group = self.machine.exporter_ref().output_group(member.node);
                    Ok(self.machine.resolver().shape_group(
                        &group,
                        &Vec::from_iter(group.blocks.iter().map(|&block| HeapValue::Block(block))),
                    ))
                }
                _ => self.machine.value(member.node),
            };
            values.extend(batch.take(value)?);
        }
        batch.finish()?;
        let keys: Vec<Sym> = members.iter().map(|member| member.name).collect();
        Ok(self.machine.heap.map(&keys, values))
    }

    pub(super) fn own(&mut self, own: Own, operand: HeapValue, asker: NodeId) -> MayWait<HeapValue> {
        let application = self
            .machine
            .graph
            .outward(self.machine.graph[asker].env)
            .find(|&env| self.machine.graph[env].kind == EnvKind::Application);
        let application =
            application.ok_or_else(|| fault(Code::E040, "`self` has a meaning only while its macro is applied"))?;
        let declaration = self.machine.graph[application].origin;
        let block = self.machine.graph[declaration].block();
        match own {
            Own::Block => Ok(HeapValue::Block(self.machine.expander().snapshot(application))),
            Own::Kind => Ok(HeapValue::Str(self.machine.heap.str_of_name(self.machine.graph[block].kind))),
            Own::Id => Ok(self.machine.resolver().id_of(block)),
            Own::Args => self.machine.expander().all_arguments(declaration),
            Own::Decorators => {
                let decorators =
                    &self.machine.tree[self.machine.tree[self.machine.graph[declaration].item()].decorators];
                let names: Vec<HeapValue> = decorators
                    .iter()
                    .map(|found| HeapValue::Str(self.machine.heap.str_of_name(found.name.sym)))
                    .collect();
                Ok(HeapValue::List(self.machine.heap.list(names)))
            }
            Own::Has | Own::Attr => {
                let (name, snapshot) = (self.key_of(operand)?, self.machine.expander().snapshot(application));
                let found = self.machine.resolver().field_of_fragment(snapshot, declaration, name)?;
                match found {
                    found if own == Own::Has => Ok(HeapValue::Bool(found.is_some())),
                    Some(found) => self.machine.resolver().value_of(found),
                    None => Ok(HeapValue::Null(None)),
                }
            }
        }
    }

    /// Records that an expression asked this of a block, while a probe runs.
    pub(in crate::engine) fn note_inquiry(&mut self, block: BlockId, inquiry: Inquiry) {
        self.machine.memo.eval.inquiries.note(block, inquiry);
    }
}
