//! `call` with a few plain values, which is what a server does for each request; `quick-call.ts` is the other end.
//!
//! The call lies in one buffer that JavaScript has filled, so reading it takes no call into the engine. It holds the
//! document's ID, the name and the list of arguments. The cells are a tape's, but each string's UTF-16 units follow
//! the cell with its length. They are read over the last call's values, which mostly have the same keys and sizes.

use std::cell::Cell;

use wcl::__private::bindings::{Cancel, Cancellable, Question, View};
use wcl::{Map, Value};
use wcl_operations::Answer;

use crate::held::Held;
use crate::host::Callbacks;
use crate::request::answer_tape;
use crate::tape::{CONSTANT, FLOAT, INT, LIST, MAP, TAGS, TEXT};
use crate::{Ask, Platform, Tape, describe};

thread_local! {
    static LAST: Cell<Option<Box<QuickCall>>> = const { Cell::new(None) };
}

#[derive(Default)]
pub struct QuickCall {
    document: i64,
    name: String,
    arguments: Value,
}

/// A bool without warnings needs no tape.
pub enum QuickReply {
    Bool(bool),
    Other(Result<Tape, Tape>),
}

impl QuickCall {
    /// `None` if a string is not Unicode.
    pub fn read(cells: &[f64]) -> Option<Box<Self>> {
        let (mut call, mut cells) = (LAST.take().unwrap_or_default(), Cells(cells));
        call.document = cells.number()? as i64;
        read_text(cells.units()?, &mut call.name)?;
        cells.read_over(&mut call.arguments)?;
        Some(call)
    }

    pub fn run(self: Box<Self>, platform: Platform, ask: Ask<'_>) -> QuickReply {
        let held = Held::with_id(self.document);
        let cancel = Cancel { token: None, is_interrupted: platform.is_interrupted };
        let mut host = Callbacks::new(&held.inherited, ask);
        let host = (!held.inherited.function_names.is_empty()).then_some(&mut host as _);
        let question = Question::Call(&self.name, self.arguments.as_list().unwrap_or_default());
        let reply = match (Cancellable { document: held.document(), cancel }).lend(question, host) {
            Ok(lent) => match lent.view() {
                View::Bool(result) if lent.warnings.is_empty() => QuickReply::Bool(result),
                _ => QuickReply::Other(Ok(answer_tape(Answer::Lent(lent)))),
            },
            Err(error) => QuickReply::Other(Err(describe(&error))),
        };
        LAST.set(Some(self));
        reply
    }
}

struct Cells<'a>(&'a [f64]);

impl<'a> Cells<'a> {
    fn number(&mut self) -> Option<f64> {
        self.0.split_off_first().copied()
    }

    /// Those of the next string.
    fn units(&mut self) -> Option<&'a [f64]> {
        let length = self.number()? as usize / TAGS;
        self.0.split_off(..length)
    }

    fn read_over(&mut self, value: &mut Value) -> Option<()> {
        let cell = self.number()? as usize;
        let payload = cell / TAGS;
        match cell % TAGS {
            CONSTANT if payload == 0 => *value = Value::Null,
            CONSTANT => *value = Value::Bool(payload == 2),
            INT => *value = Value::Int(self.number()? as i64),
            FLOAT => *value = Value::Float(self.number()?),
            TEXT => {
                let mut text = if let Value::String(old) = value { std::mem::take(old) } else { String::new() };
                read_text(self.0.split_off(..payload)?, &mut text)?;
                *value = Value::String(text);
            }
            LIST => {
                let mut list = if let Value::List(old) = value { std::mem::take(old) } else { Vec::new() };
                list.resize(payload, Value::Null);
                list.iter_mut().try_for_each(|element| self.read_over(element))?;
                *value = Value::List(list);
            }
            MAP => {
                if !matches!(value, Value::Map(_)) {
                    *value = Value::Map(Map::new());
                }
                let Value::Map(map) = value else { return None };
                self.read_entries(payload, map)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn read_entries(&mut self, count: usize, map: &mut Map) -> Option<()> {
        for position in 0..count {
            let units = self.units()?;
            if !map.get_index(position).is_some_and(|(key, _)| is_same_ascii(key, units)) {
                let mut key = String::new();
                read_text(units, &mut key)?;
                map.truncate(position);
                map.insert(key, Value::Null);
            }
            self.read_over(map.get_index_mut(position)?.1)?;
        }
        map.truncate(count);
        Some(())
    }
}

fn is_same_ascii(text: &str, units: &[f64]) -> bool {
    text.len() == units.len() && text.bytes().zip(units).all(|(byte, &unit)| byte.is_ascii() && f64::from(byte) == unit)
}

fn read_text(units: &[f64], text: &mut String) -> Option<()> {
    text.clear();
    for character in char::decode_utf16(units.iter().map(|&unit| unit as u16)) {
        text.push(character.ok()?);
    }
    Some(())
}
