//! A block and a decorator as plain data.

use std::fmt;

use crate::base::value::{Map, Value};

/// An evaluated block. `Debug` shows its attributes' names but not their values, which may be secrets.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// `server` in `server web { … }`.
    pub kind: String,
    /// `web` in `server web { … }`.
    pub id: Option<String>,
    /// Its attributes and tables, as they are output.
    pub attributes: Map,
    /// The blocks inside it, in document order.
    pub children: Vec<Block>,
    /// Its decorators, in source order.
    pub decorators: Vec<Decorator>,
}

impl Block {
    /// The attribute of this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.attributes.get(name)
    }

    /// Whether it has a decorator of this name, given without the `@`.
    pub fn has_decorator(&self, name: &str) -> bool {
        self.decorators.iter().any(|decorator| decorator.name == name)
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Block")
            .field("kind", &self.kind)
            .field("id", &self.id)
            .field("attributes", &self.attributes.keys())
            .field("children", &self.children)
            .field("decorators", &self.decorators)
            .finish()
    }
}

/// An evaluated decorator. `Debug` shows only its arguments' names.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Decorator {
    /// Its name, without the `@`.
    pub name: String,
    /// Its arguments by parameter name, whether they were given by name or by position.
    pub args: Map,
}

impl fmt::Debug for Decorator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Decorator").field("name", &self.name).field("args", &self.args.keys()).finish()
    }
}
