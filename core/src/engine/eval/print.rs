//! Values as text: for `${…}`, `to_string` and messages.

use super::Evaluator;
use super::vm::Cursor;
use crate::base::text::abbreviate;
use crate::data::heap::{Heap, HeapValue};
use crate::data::{push_float, push_key, push_quoted};
use crate::engine::{Batch, Machine, MayWait, Slip};

/// Appends `value` as WCL, stopping soon after `out` is `limit` bytes long. That also bounds the recursion.
pub(in crate::engine) fn push_wcl(heap: &Heap, value: HeapValue, out: &mut String, limit: usize) {
    match value {
        HeapValue::Null(_) | HeapValue::Error => out.push_str("null"),
        HeapValue::Bool(value) => out.push_str(if value { "true" } else { "false" }),
        HeapValue::Int(value) => out.push_str(itoa::Buffer::new().format(value)),
        HeapValue::Float(value) => push_float(out, value),
        HeapValue::Str(text) if text.len as usize > limit => push_quoted(out, &abbreviate(&heap[text])),
        HeapValue::Str(text) => push_quoted(out, &heap[text]),
        HeapValue::Symbol(name) => out.extend([":", &heap[name]]),
        HeapValue::Identifier(name, _) => out.extend(["#", &heap[name]]),
        HeapValue::List(list) => {
            out.push('[');
            for (position, &element) in heap[list].iter().enumerate() {
                if out.len() > limit {
                    return;
                }
                out.push_str(if position == 0 { "" } else { ", " });
                push_wcl(heap, element, out, limit);
            }
            out.push(']');
        }
        HeapValue::Map(map) if map.values.len == 0 => out.push_str("{}"),
        HeapValue::Map(map) => {
            for (position, (&key, &entry)) in heap.keys(map).iter().zip(&heap[map.values]).enumerate() {
                if out.len() > limit {
                    return;
                }
                out.push_str(if position == 0 { "{ " } else { ", " });
                push_key(out, &heap[key]);
                out.push_str(" = ");
                push_wcl(heap, entry, out, limit);
            }
            out.push_str(" }");
        }
        HeapValue::Block(_) => out.push_str("<block>"),
        HeapValue::Closure { .. } | HeapValue::Builtin(_) | HeapValue::HostFunction(_) => out.push_str("<function>"),
    }
}

impl Evaluator<'_> {
    /// Joins the top values of the stack if they are short strings and ints, which nearly all are that are interpolated.
    #[inline(never)]
    pub(super) fn join_short_texts(&mut self, count: usize) -> bool {
        let Machine { stacks, heap, budget, .. } = &mut self.machine;
        let (start, pool) = (heap.texts.pool.len(), &mut heap.texts.pool);
        let is_short = count <= 16
            && stacks.top(count).iter().all(|value| match *value {
                HeapValue::Str(text) if text.len < 256 => {
                    pool.extend_from_within(text.range());
                    true
                }
                HeapValue::Int(number) => {
                    pool.push_str(itoa::Buffer::new().format(number));
                    true
                }
                _ => false,
            });
        let is_joined = is_short && budget.take((4 + (pool.len() - start) / 8 + count * 2) as u32);
        match is_joined {
            true => stacks.replace_top(count, HeapValue::Str(heap.texts.since(start))),
            false => pool.truncate(start),
        }
        is_joined
    }

    /// Joins the top values of the stack as text.
    pub(super) fn interpolate(&mut self, count: usize, cursor: &Cursor) -> MayWait<HeapValue> {
        let stack = std::mem::take(&mut self.machine.stacks.values);
        let parts = &stack[stack.len() - count..];
        for (position, &part) in parts.iter().enumerate() {
            if let HeapValue::Null(missing) = part {
                self.machine.note_slip(Slip::NullInTemplate(position, missing));
                self.place_slip(cursor);
            }
        }
        let joined = self.join_as_text(parts, None);
        self.machine.withdraw_slip();
        self.machine.stacks.values = stack;
        joined
    }

    /// Values as text, one after the other. A string, symbol or identifier is its bare text.
    pub fn join_as_text(
        &mut self,
        values: &[HeapValue],
        separator: Option<crate::base::text::Str>,
    ) -> MayWait<HeapValue> {
        let mut bytes = separator.map_or(0, |separator| values.len().saturating_mul(separator.len as usize));
        let (mut batch, mut compounds, mut first_missing) = (Batch::default(), Vec::new(), None);
        for &value in values {
            bytes = bytes.saturating_add(match value {
                HeapValue::Str(text) => text.len as usize + 8,
                HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => self.machine.heap[name].len() + 8,
                HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Block(_) => {
                    batch.take(self.machine.exporter().export_for_text(value))?.map_or(0, |exported| {
                        compounds.push(exported.value);
                        // Escapes can make a string several times longer.
                        exported.bytes.saturating_mul(2)
                    })
                }
                HeapValue::Null(missing) => {
                    first_missing = first_missing.or(missing);
                    self.machine.note_slip(Slip::NullInCall(first_missing));
                    32
                }
                _ => 32,
            });
        }
        batch.finish()?;
        // Text that grows at its end, as in a `reduce`, is extended in place.
        if let [HeapValue::Str(first), rest @ ..] = values
            && separator.is_none()
            && !rest.is_empty()
            && first.len >= 256
            && !matches!(rest[0], HeapValue::Str(second) if second.len >= 256)
        {
            let rest = self.join_as_text(rest, None)?;
            return self.binary(crate::syntax::Operator::Add, values[0], rest);
        }
        self.machine.reserve(bytes)?;
        let (start, mut compounds) = (self.machine.heap.texts.pool.len(), compounds.into_iter());
        for (position, &value) in values.iter().enumerate() {
            let texts = &mut self.machine.heap.texts;
            if let Some(separator) = separator.filter(|_| position > 0) {
                texts.pool.extend_from_within(separator.range());
            }
            match value {
                HeapValue::Str(text) => texts.pool.extend_from_within(text.range()),
                HeapValue::Int(number) => texts.pool.push_str(itoa::Buffer::new().format(number)),
                HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => texts.pool.push_str(&texts.names[name]),
                _ => {
                    let is_compound = matches!(value, HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Block(_));
                    let mut text = String::new();
                    push_wcl(
                        &self.machine.heap,
                        if is_compound { compounds.next().unwrap_or(value) } else { value },
                        &mut text,
                        usize::MAX,
                    );
                    self.machine.reserve(text.len())?;
                    self.machine.spend(4 + text.len() / 2)?;
                    self.machine.heap.texts.pool.push_str(&text);
                }
            }
        }
        Ok(HeapValue::Str(self.machine.heap.texts.since(start)))
    }
}
