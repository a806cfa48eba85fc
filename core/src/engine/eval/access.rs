//! Fields, indices, computed map keys, and `self`.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{HERE, Span};
use crate::base::text::{Str, Sym, count, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId, first_repeat};
use crate::engine::graph::{EnvKind, Member, Role};
use crate::engine::{Batch, Machine, MayWait, Stop, fault};
use crate::load::Own;
use crate::syntax::{Entry, ExprId, ExprKind, Key};

impl<'a> Machine<'a> {
    pub fn intern(&mut self, text: Str) -> MayWait<Sym> {
        self.reserve(text.len as usize + 48)?;
        let (known, name) = (self.heap.texts.names.count(), self.heap.texts.intern_str(text));
        // A large table is far from the processor, and has to be rebuilt as it grows.
        self.budget.charge(if name.index() >= known { 60 } else { 0 });
        Ok(name)
    }

    /// The key that a string, symbol or identifier spells.
    pub fn key_of(&mut self, value: HeapValue) -> MayWait<Sym> {
        match value {
            HeapValue::Str(text) => self.intern(text),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => Ok(name),
            other => Err(fault(Code::E050, format!("a key must be a string, but this is {}", other.a_type()))),
        }
    }

    /// The block that a value is or names.
    pub fn as_block(&mut self, asker: NodeId, value: HeapValue) -> MayWait<Option<BlockId>> {
        match value {
            HeapValue::Block(block) => Ok(Some(block)),
            HeapValue::Identifier(id, known) => self.block_of_identifier(asker, id, known).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn field(&mut self, asker: NodeId, target: HeapValue, name: Sym) -> MayWait<HeapValue> {
        if let HeapValue::Map(map) = target {
            return Ok(self.heap.get(map, name).unwrap_or(HeapValue::Null));
        }
        let Some(block) = self.as_block(asker, target)? else {
            let problem =
                Problem::new(Code::E050, HERE, format!("{} has no field {}", target.a_type(), self.quote_name(name)));
            return Err(problem
                .maybe_help(match target {
                    HeapValue::Null => {
                        Some("a missing map key reads as null; check the name before this one".to_owned())
                    }
                    HeapValue::List(_) => {
                        Some("pick an element with `[0]`, or read each one's field with `map`".to_owned())
                    }
                    _ => None,
                })
                .into());
        };
        match self.block_field(block, name)? {
            Some(value) => Ok(value),
            None => self.missing_field(block, name),
        }
    }

    /// Null for a field that a schema makes optional; any other is a fault.
    #[cold]
    fn missing_field(&mut self, block: BlockId, name: Sym) -> MayWait<HeapValue> {
        for schema in self.graph[block].schemas().map(|schema| &self.program.schemas[schema as usize]) {
            self.budget.charge(schema.weight);
            let variant_fields = schema.variants.iter().flat_map(|variant| &variant.fields);
            match schema.field(name).or_else(|| {
                variant_fields.filter(|field| field.name.sym == name).min_by_key(|field| !field.is_optional)
            }) {
                Some(field) if field.is_optional => return Ok(HeapValue::Null),
                // The block's own E070 says it.
                Some(_) if schema.field(name).is_some() && !self.graph[block].is_snapshot && self.outside.is_some() => {
                    return Err(Stop::Failed);
                }
                _ => {}
            }
        }
        let may_suggest = self.may_suggest();
        let members = self.graph.members[self.graph[block].output_members()].iter().take_while(|_| may_suggest);
        let help = did_you_mean(&self.heap[name], members.map(|member| &self.heap[member.name]));
        let message = format!("{} has no field {}", self.block_label(block), self.quote_name(name));
        Err(Problem::new(Code::E040, HERE, message)
            .related(self.block_span(block), "the block")
            .maybe_help(help)
            .into())
    }

    pub(super) fn index(&mut self, asker: NodeId, target: HeapValue, index: HeapValue) -> MayWait<HeapValue> {
        match (target, index) {
            (HeapValue::List(list), HeapValue::Int(position)) => {
                let element = usize::try_from(position).ok().and_then(|position| self.heap[list].get(position));
                element.copied().ok_or_else(|| {
                    let message = format!(
                        "index {} is out of bounds for a list of {}",
                        self.quote(index),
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
                self.field(asker, target, key)
            }
            _ => Err(fault(Code::E050, format!("{} cannot be indexed", target.a_type()))),
        }
    }

    pub(super) fn entries_of(&self, map: ExprId) -> &'a [Entry] {
        let ExprKind::Map(entries) = self.tree[map].kind else { unreachable!("the expression is a map") };
        &self.tree[entries]
    }

    pub(super) fn computed_map(&mut self, map: ExprId) -> MayWait<HeapValue> {
        let entries = self.entries_of(map);
        let key_span = |machine: &Self, position: usize| -> Span {
            match entries[position].key {
                Key::Literal(name) => name.span,
                Key::Template(key) | Key::Computed(key, _) => machine.tree[key].span,
            }
        };
        self.spend(12 + entries.len() * 2)?;
        let mut keys = Vec::with_capacity(entries.len());
        for position in 0..entries.len() {
            let key = self.key_of(self.stacks.top(entries.len() * 2)[position * 2]);
            keys.push(key.map_err(|stop| stop.at(key_span(self, position)))?);
        }
        if let Some(again) = first_repeat(&keys) {
            let first = keys.iter().position(|&key| key == keys[again]).unwrap_or(0);
            return Err(self.repeated_key(keys[again], key_span(self, first), key_span(self, again)));
        }
        let values = self.stacks.top(entries.len() * 2).iter().skip(1).step_by(2).copied();
        Ok(HeapValue::Map(self.heap.map(&keys, values)))
    }

    #[cold]
    pub(super) fn repeated_key(&self, key: Sym, first: Span, again: Span) -> Stop {
        let problem = Problem::new(Code::E031, again, format!("the key {} is given twice", self.quote_name(key)));
        match first == again {
            true => problem.help("each turn of the loop gives it again; make it differ with `${…}`").into(),
            false => problem.related(first, "first given here").into(),
        }
    }

    /// What a block outputs, in order, without evaluating it.
    pub fn members_of(&mut self, block: BlockId) -> MayWait<Vec<Member>> {
        self.seal(block)?;
        self.refuse_if_incomplete(block, crate::engine::expand::Want::Everything)?;
        self.spend(self.graph[block].members as usize)?;
        if self.program.features.has_hidden {
            self.open_all(&Vec::from(self.graph.children_of(block)))?;
        }
        let (mut members, mut batch) = (Vec::with_capacity(self.graph[block].members as usize), Batch::default());
        for position in self.graph[block].output_members() {
            let member = self.graph.members[position];
            if !self.is_hidden(member.node)
                && batch.take(self.is_absent(block, member.name, member.node))? != Some(true)
            {
                members.push(member);
            }
        }
        batch.ready().map(|()| members)
    }

    /// A block's fields as a map. Its children stay blocks.
    pub fn block_as_map(&mut self, block: BlockId) -> MayWait<MapRef> {
        let (members, mut batch) = (self.members_of(block)?, Batch::default());
        let mut values = Vec::with_capacity(members.len());
        for member in &members {
            let value = match self.graph[member.node].role {
                Role::Kind if self.program.features.has_hidden => {
                    let group = self.output_group(member.node);
                    Ok(self.shape_group(
                        &group,
                        &Vec::from_iter(group.blocks.iter().map(|&block| HeapValue::Block(block))),
                    ))
                }
                _ => self.value(member.node),
            };
            values.extend(batch.take(value)?);
        }
        batch.finish()?;
        let keys: Vec<Sym> = members.iter().map(|member| member.name).collect();
        Ok(self.heap.map(&keys, values))
    }

    pub(super) fn own(&mut self, own: Own, operand: HeapValue, asker: NodeId) -> MayWait<HeapValue> {
        let application =
            self.graph.outward(self.graph[asker].env).find(|&env| self.graph[env].kind == EnvKind::Application);
        let application =
            application.ok_or_else(|| fault(Code::E040, "`self` has a meaning only while its macro is applied"))?;
        let declaration = self.graph[application].origin;
        let block = self.graph[declaration].block();
        match own {
            Own::Block => Ok(HeapValue::Block(self.snapshot(application))),
            Own::Kind => Ok(HeapValue::Str(self.heap.str_of_name(self.graph[block].kind))),
            Own::Id => Ok(self.id_of(block)),
            Own::Args => self.arguments_at(declaration, 0..self.declaration(declaration).args.len()),
            Own::Decorators => {
                let decorators = &self.tree[self.tree[self.graph[declaration].item()].decorators];
                let names: Vec<HeapValue> =
                    decorators.iter().map(|found| HeapValue::Str(self.heap.str_of_name(found.name.sym))).collect();
                Ok(HeapValue::List(self.heap.list(names)))
            }
            Own::Has | Own::Attr => {
                let (name, snapshot) = (self.key_of(operand)?, self.snapshot(application));
                let found = self.field_of_fragment(snapshot, declaration, name)?;
                match found {
                    found if own == Own::Has => Ok(HeapValue::Bool(found.is_some())),
                    Some(found) => self.value_of(found),
                    None => Ok(HeapValue::Null),
                }
            }
        }
    }
}
