//! Diagnostics, blocks and explanations as plain data: the one shape that every host sees.

use super::{Spelling, host_failure_of};
use crate::base::diagnostic::Diagnostic;
use crate::base::value::Value;
use crate::document::{Block, Explanation};

fn record<const N: usize>(spelling: Spelling, fields: [(&str, Value); N]) -> Value {
    Value::Map(fields.into_iter().map(|(name, value)| (spelling.of(name), value)).collect())
}

fn number(value: usize) -> Value {
    Value::Int(value as i64)
}

fn optional(text: &Option<String>) -> Value {
    text.as_deref().map_or(Value::Null, Value::from)
}

pub fn diagnostic_value(diagnostic: &Diagnostic, spelling: Spelling) -> Value {
    let related = diagnostic.related.iter().map(|place| {
        let fields = [
            ("message", place.message.as_str().into()),
            ("file", place.file.as_str().into()),
            ("line", number(place.line)),
            ("column", number(place.column)),
            ("end_line", number(place.end_line)),
            ("end_column", number(place.end_column)),
            ("start_byte", number(place.range.start)),
            ("end_byte", number(place.range.end)),
        ];
        record(spelling, fields)
    });
    let fields = [
        ("severity", diagnostic.severity.to_string().into()),
        ("code", diagnostic.code.into()),
        ("message", diagnostic.message.as_str().into()),
        ("file", diagnostic.file.as_str().into()),
        ("line", number(diagnostic.line)),
        ("column", number(diagnostic.column)),
        ("end_line", number(diagnostic.end_line)),
        ("end_column", number(diagnostic.end_column)),
        ("start_byte", number(diagnostic.range.start)),
        ("end_byte", number(diagnostic.range.end)),
        ("help", optional(&diagnostic.help)),
        ("related", Value::List(related.collect())),
        ("rendered", diagnostic.to_string().into()),
    ];
    let mut shape = record(spelling, fields);
    if let (Value::Map(fields), Some(failure)) = (&mut shape, host_failure_of(diagnostic)) {
        fields.insert(spelling.of("host_failure"), Value::Int(failure.into()));
    }
    shape
}

pub fn block_value(mut block: Block) -> Value {
    let children = std::mem::take(&mut block.children).into_iter().map(block_value).collect();
    block_record(block, children)
}

/// Not inlined, as its frame is large and would be on the stack once for each level.
#[inline(never)]
fn block_record(block: Block, children: Vec<Value>) -> Value {
    let decorators = block.decorators.into_iter();
    let decorators =
        decorators.map(|found| record(Spelling::Snake, [("name", found.name.into()), ("args", found.args.into())]));
    let fields = [
        ("kind", block.kind.into()),
        ("id", optional(&block.id)),
        ("attributes", block.attributes.into()),
        ("children", Value::List(children)),
        ("decorators", Value::List(decorators.collect())),
    ];
    record(Spelling::Snake, fields)
}

/// The tree as data. Its root also has `rendered`, the tree as text.
pub fn explanation_value(explanation: &Explanation) -> Value {
    fn step(explanation: &Explanation) -> Value {
        step_record(explanation, explanation.children.iter().map(step).collect())
    }
    // As for `block_record`.
    #[inline(never)]
    fn step_record(explanation: &Explanation, children: Vec<Value>) -> Value {
        let fields = [
            ("kind", explanation.kind.into()),
            ("label", explanation.label.as_str().into()),
            ("expression", optional(&explanation.expression)),
            ("file", optional(&explanation.file)),
            ("line", number(explanation.line)),
            ("column", number(explanation.column)),
            ("value", explanation.value.clone().unwrap_or_default()),
            ("sensitive", explanation.sensitive.into()),
            ("children", Value::List(children)),
        ];
        record(Spelling::Snake, fields)
    }
    let mut root = step(explanation);
    if let Value::Map(fields) = &mut root {
        fields.insert("rendered".to_owned(), explanation.to_string().into());
    }
    root
}
