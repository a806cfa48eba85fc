//! The parts that a type adds to a value: a schema's defaults, in a map under `ref("s")` or in place of null.

use super::{At, Form, Key, Source, Tracer};
use crate::base::source::Span;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{EnvId, Role};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{Type, TypeKind};

impl<'a> Tracer<'_, 'a> {
    /// The default that gives a part of a node's value, where the node's own expression does not.
    pub fn default_at(&mut self, at: &At) -> Option<At> {
        let (Source::Node(node), &Form::Same(inner)) = (self.source(at.term), &*self.form(at.term)) else {
            return None;
        };
        (!self.value(at.term).is_error()).then_some(())?;
        let (env, (mut ty, mut field)) = (self.machine.graph()[node].env, self.declared_type(node)?);
        let (mut given, mut whole) = (Some(self.value(inner)), self.value(at.term));
        for taken in 0..=at.path.len() {
            if matches!(given, None | Some(HeapValue::Null(_))) && !matches!(whole, HeapValue::Null(_)) {
                let (schema, field) = field?;
                let home = self.machine.home(schema.file, env);
                if field.is_computed {
                    // It has a node for each map, and only its text is the same for all.
                    let value = self.value_at(&At::new(at.term, &at.path[..taken]));
                    let span = self.machine.tree[field.default?].span;
                    return Some(At::new(self.implied(Form::Written, value, Some(span)), &at.path[taken..]));
                }
                let default = self.machine.default_node(field.default?, home, field.name.sym);
                return Some(At::new(self.node(default), &at.path[taken..]));
            }
            let &key = at.path.get(taken)?;
            (ty, field) = self.type_of_part(ty, whole, key, env)?;
            (given, whole) = (self.step(given?, key), self.step(whole, key)?);
        }
        None
    }

    /// The type of a node, if that can add to its value; and its field, if it is one.
    pub(super) fn declared_type(&mut self, node: NodeId) -> Option<Typed<'a>> {
        let (found, program) = (self.machine.graph()[node], self.machine.program);
        let field = match found.role {
            Role::Let => {
                return Some((
                    program.tree.type_of_let(&program.tree[found.item()].kind).filter(|ty| ty.has_ref())?,
                    None,
                ));
            }
            Role::Default => {
                return Some((program.default_types.get(&found.expr()).filter(|ty| ty.has_ref())?, None));
            }
            Role::Attribute | Role::Inline => {
                let as_blocks = |machine: &mut Machine<'a>| match found.role {
                    Role::Attribute => machine.schemas().type_as_blocks(node, found.value),
                    _ => Ok(None),
                };
                if let Some(ty) = self.machine.complete(Span::default(), found.env, as_blocks).flatten() {
                    return Some((ty, None));
                }
                let block = self.holder(node)?;
                self.machine
                    .complete(Span::default(), found.env, |machine| machine.schemas().field_of(block, found.name()))??
            }
            _ => return None,
        };
        (field.1.has_ref || field.1.null_is_absent).then_some((&field.1.ty, Some(field)))
    }

    fn type_of_part(&mut self, ty: &'a Type, whole: HeapValue, key: Key, env: EnvId) -> Option<Typed<'a>> {
        match (&ty.kind, whole, key) {
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), ..) => Some((element, None)),
            (TypeKind::Map(Some(parts)), ..) => Some((&parts.1, None)),
            (TypeKind::Union(members), ..) => {
                let mut fits = |member: &&Type| {
                    matches!(
                        self.machine
                            .complete(ty.span, EnvId::ENTRY, |machine| machine.schemas().mismatch(whole, member, env)),
                        Some(None)
                    )
                };
                let member = members.iter().find(&mut fits)?;
                self.type_of_part(member, whole, key, env)
            }
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Map(map), Key::Name(key)) => {
                let program = self.machine.program;
                let schema = &program.schemas[program.schema_of_type(ty, &self.machine.heap().texts)? as usize];
                let variant = self
                    .machine
                    .complete(ty.span, EnvId::ENTRY, |machine| machine.schemas().variant_of_map(schema, map, env))?;
                let field = schema.fields_with(variant).find(|field| field.name.sym == key)?;
                Some((&field.ty, Some((schema, field))))
            }
            _ => None,
        }
    }
}

/// A type, and the field that has it.
type Typed<'a> = (&'a Type, Option<(&'a SchemaRule, &'a FieldRule)>);
