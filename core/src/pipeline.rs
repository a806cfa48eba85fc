//! The phases in order. So far: top-level attributes that hold literals.

use std::path::PathBuf;
use std::sync::Arc;

use crate::embed::{Entry, Host};
use crate::heap::{Heap, Val};
use crate::source::normalize;
use crate::syntax::{ExprKind, ItemKind, Syntax};
use crate::{Block, Document, Error, Explanation, ParseOptions, Value};

pub fn evaluate(entry: Entry, _: &[PathBuf], options: ParseOptions, host: &mut dyn Host) -> Result<Document, Error> {
    let text = match entry {
        Entry::Text(text) => text,
        Entry::Bytes(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Entry::File(path) => std::fs::read_to_string(&path).map_err(|source| Error::Io { path, source })?,
    };
    Ok(evaluate_text(text, options, host))
}

pub fn evaluate_text(text: String, _: ParseOptions, _: &mut dyn Host) -> Document {
    let Syntax { sources, tree, texts, body, problems } = Syntax::parse("<input>", normalize(text));
    let mut heap = Heap::default();
    heap.texts = texts;
    let entries = tree[body.items].iter().filter_map(|item| match item.kind {
        ItemKind::Attribute { name, value } => match tree[value].kind {
            ExprKind::Int(value) => Some((name.sym, Val::Int(value))),
            ExprKind::Str(text) => Some((name.sym, Val::Str(text))),
            _ => None,
        },
        _ => None,
    });
    let (keys, values): (Vec<_>, Vec<_>) = entries.unzip();
    let root = heap.map(&keys, values);
    Document::new(
        Arc::new(heap),
        root,
        problems.into_iter().map(|problem| problem.locate(&sources)).collect(),
        Retained,
    )
}

pub struct Retained;

impl Retained {
    pub fn blocks(&mut self, _: Option<&str>) -> Vec<Block> {
        Vec::new()
    }

    pub fn query(&mut self, _: &str) -> Result<Value, Error> {
        Err(Error::Invalid("queries are not built yet".to_owned()))
    }

    pub fn explain(&mut self, _: &str) -> Result<Explanation, Error> {
        Err(Error::Invalid("explanations are not built yet".to_owned()))
    }
}
