//! The parts that a type adds to a value: a schema's defaults, in a map under `ref("s")` or in place of null.

use super::{At, Form, Key, Scope, Source, TermId, Tracer};
use crate::base::diagnostic::Code;
use crate::base::source::Span;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{EnvId, Role};
use crate::load::{FieldRule, SELF, SchemaRule};
use crate::syntax::{Param, Type, TypeKind};

impl<'a> Tracer<'_, 'a> {
    /// The default that gives a part of a node's value, where the node's own expression does not.
    pub fn default_at(&mut self, at: &At) -> Option<At> {
        let &Form::Same(inner) = &*self.form(at.term) else { return None };
        let (node, env, (mut ty, mut field)) = match self.source(at.term) {
            Source::Node(node) if !self.value(at.term).is_error() => {
                (Some(node), self.machine.graph()[node].env, self.declared_type(node)?)
            }
            _ => self.completed.get(&at.term).map(|&(ty, env)| (None, env, (ty, None)))?,
        };
        let (mut given, mut whole) = (Some(self.value(inner)), self.value(at.term));
        for taken in 0..=at.path.len() {
            let is_added = matches!(given, None | Some(HeapValue::Null(_))) && !matches!(whole, HeapValue::Null(_));
            if let Some((schema, field)) = field.filter(|_| is_added) {
                let (expr, home) = (field.default?, self.machine.home(schema.file, env));
                let default = match (field.is_computed, taken) {
                    (true, 0) => {
                        let block = self.holder(node?)?;
                        self.machine.schemas().default_in_block(block, schema, field, expr)
                    }
                    _ => self.machine.default_node(expr, home, field.name.sym),
                };
                let term = match field.is_computed && taken > 0 {
                    true => self.computed_default(At::new(at.term, &at.path[..taken]), default),
                    false => self.node(default),
                };
                return Some(At::new(term, &at.path[taken..]));
            }
            let &key = at.path.get(taken)?;
            (ty, field) = self.type_of_part(ty, whole, key, env)?;
            (given, whole) = (given.and_then(|given| self.step(given, key)), self.step(whole, key)?);
        }
        None
    }

    /// The expression of `default`, with the map around `part` as its `self`. Equal maps share one node for such a
    /// default, so that node could not tell where the other fields come from.
    fn computed_default(&mut self, part: At, default: NodeId) -> TermId {
        if let Some(&known) = self.computed_defaults.get(&part) {
            return known;
        }
        let own = part.path[..part.path.len() - 1].iter().fold(part.term, |from, &key| self.part(from, key));
        let term = self.default_beside(own, default);
        self.terms[term.0 as usize].value = self.value_at(&part);
        *self.computed_defaults.entry(part).or_insert(term)
    }

    /// The expression of a default's node, in which `self` is `own`.
    pub(super) fn default_beside(&mut self, own: TermId, default: NodeId) -> TermId {
        let name = self.machine.name(SELF);
        let scope = self.bind(Scope::of(default), name, own);
        self.expr(self.machine.graph()[default].expr(), scope)
    }

    /// What the type of a lambda's parameter, whose text is in `scope`, makes of an argument.
    pub(super) fn as_parameter(&mut self, argument: TermId, param: &'a Param, scope: Scope) -> TermId {
        let Some(ty) = param.ty.as_ref().filter(|ty| ty.completes_values()) else { return argument };
        let (given, env) = (self.value(argument), self.machine.graph()[scope.owner].env);
        let complete = |machine: &mut Machine<'a>| machine.evaluator().expect_parameter(param, Code::E050, given, env);
        let value = (!given.is_error()).then(|| self.machine.complete(ty.span, env, complete)).flatten();
        let term = self.implied(Form::Same(argument), value, None);
        self.completed.insert(term, (ty, env));
        term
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
            Role::Spread => return Some((self.type_of_amended(node).filter(|ty| ty.has_ref())?, None)),
            Role::Attribute | Role::Inline => {
                let as_blocks = |machine: &mut Machine<'a>| match found.role {
                    Role::Attribute => machine.schemas().type_as_blocks(node, found.value),
                    _ => Ok(None),
                };
                if let Some(ty) = self.machine.complete(Span::default(), found.env, as_blocks).flatten() {
                    return Some((ty, None));
                }
                let block = self.holder(node)?;
                if self.machine.graph()[block].is_typed_list.is_some()
                    && self.machine.graph()[block].schemas().next().is_none()
                {
                    let entry = |machine: &mut Machine<'a>| machine.schemas().type_under(block, found.name(), false);
                    return Some((self.machine.complete(Span::default(), found.env, entry)??, None));
                }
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
