//! External variables: those that a host gives as values, and those that the command gives as text.

use std::mem::take;

use indexmap::IndexMap;

use super::Machine;
use super::graph::Node;
use crate::base::diagnostic::{Code, Problem};
use crate::base::error::Error;
use crate::base::options::ParseOptions;
use crate::base::source::Span;
use crate::base::text::{Texts, abbreviate};
use crate::base::tool_options::{PackedVariables, VariableText};
use crate::base::value::{InvalidValue, Map, Value, check_value};
use crate::data::Packed;
use crate::data::heap::{Heap, HeapValue};
use crate::load::Program;
use crate::syntax::{ExprKind, ItemKind, TypeKind};

/// The variables of one evaluation.
pub struct Variables {
    values: Map,
    packed: PackedVariables,
    /// Those that were given as text.
    texts: IndexMap<String, VariableText>,
}

impl Variables {
    pub fn take_from(options: &mut ParseOptions) -> Self {
        let (packed, texts) = (take(&mut options.__tools.packed_variables), take(&mut options.__tools.variable_texts));
        Self { values: take(&mut options.variables), packed, texts }
    }

    /// Drops them without recursion.
    pub fn dismantle(self) {
        self.values.into_values().for_each(Value::dismantle);
    }
}

/// Gives each variable that is only a text so far the value that it has where no `let` decides.
///
/// A text that is JSON for something that WCL cannot hold is an [`Error::Invalid`].
pub fn read_variable_texts(options: &mut ParseOptions, program: &Program, texts: &Texts) -> Result<(), Error> {
    let given = take(&mut options.__tools.variable_texts);
    for (name, VariableText { text, is_from_environment, .. }) in &given {
        let value = if *is_from_environment { Ok(None) } else { as_json(text) };
        let value = value.or_else(|why| if may_be_text(name, program, texts) { Ok(None) } else { Err(why) });
        let value = value.map_err(|why| {
            let may_be_secret = program.has_secrets || program.lacks_files;
            let shown = if may_be_secret { String::new() } else { format!(": `{}`", abbreviate(text)) };
            Error::Invalid(format!("the variable `{}` {why}{shown}; for text, use --var-string", abbreviate(name)))
        })?;
        match value {
            Some(data) => data.assign_to(name, options),
            None => options.set_variable(name.clone(), text.as_str().into()),
        }
    }
    options.__tools.variable_texts = given;
    Ok(())
}

/// `None` for a text that is no JSON. The error is the end of a sentence about the variable.
fn as_json(text: &str) -> Result<Option<Packed>, String> {
    match Packed::from_json(text) {
        Ok(data) => data.check().map(|()| Some(data)).map_err(|why| why.to_string()),
        Err(error) if error.is_unrepresentable => Err(format!("holds {}", error.message)),
        Err(_) => Ok(None),
    }
}

/// Whether a `let` of this name may ask for text, by its type or by its default.
fn may_be_text(name: &str, program: &Program, texts: &Texts) -> bool {
    program.tree.items.iter().any(|item| match (&item.kind, program.tree.type_of_let(&item.kind)) {
        (ItemKind::Let { name: own, .. }, _) if &texts[own.sym] != name => false,
        (_, Some(ty)) => !matches!(ty.kind, TypeKind::Any) && super::takes_text(ty),
        (&ItemKind::Let { value, .. }, None) => {
            use ExprKind::*;
            !matches!(program.tree[value].kind, Null | Bool(_) | Int(_) | Float(_) | List(_) | Map(_))
        }
        _ => false,
    })
}

impl Machine<'_> {
    /// Makes a node for each variable.
    pub fn add_variables(&mut self, Variables { values, packed, mut texts }: Variables) {
        for (name, value) in values {
            let imported = match packed.get(&name).and_then(|data| data.downcast_ref::<Packed>()) {
                Some(data) => data.check().map(|()| self.heap.adopt(&data.heap, data.value)),
                None => check_value(&value).map(|()| self.heap.import(&value)),
            };
            let value = match imported {
                Ok(imported) => imported,
                Err(why) => {
                    value.dismantle();
                    let code = if why == InvalidValue::TooDeep { Code::E110 } else { Code::E050 };
                    let problem = Problem::new(code, Span::default(), format!("the external variable `{name}` {why}"));
                    self.add_finding(problem);
                    HeapValue::Error
                }
            };
            let (text, name) = (texts.swap_remove(&name), self.heap.texts.names.intern(&name));
            let node = self.graph.add_node(Node::external(name, value));
            self.graph.externals.insert(name, node);
            self.graph.external_texts.extend(text.map(|text| (name, text)));
        }
        self.heap.pin();
    }

    /// Makes a variable of a part of another document's output, and gives its value here.
    pub fn adopt_variable(&mut self, name: &str, from: &Heap, value: HeapValue) -> HeapValue {
        let (value, name) = (self.heap.adopt(from, value), self.heap.texts.names.intern(name));
        let node = self.graph.add_node(Node::external(name, value));
        self.graph.externals.insert(name, node);
        self.heap.pin();
        value
    }
}
