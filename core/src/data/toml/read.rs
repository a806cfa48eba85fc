//! TOML text to values. Dates and times become the strings that were written, under a tag if they are to be TOML again.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::base::float::parse_float;
use crate::base::limits::MAX_NESTING;
use crate::data::ValueStep;
use crate::data::heap::{Builder, HeapValue};
use crate::data::outline::Outline;
use crate::data::read::{ReadFault, Reading, VALUE_BYTES};
use crate::data::tags::{TIMESTAMP, with_tag};

/// The parser holds every token twice, and a table for each bracket, brace or dot.
pub fn peak_bytes(text: &str) -> usize {
    let bytes = Source::new(text).lex().map(|token| match token.kind() {
        TokenKind::Dot | TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => VALUE_BYTES * 6,
        TokenKind::Equals | TokenKind::Comma => VALUE_BYTES * 2,
        _ => 64,
    });
    bytes.fold(0, usize::saturating_add)
}

pub fn read(text: &str, reading: &mut Reading, builder: &mut Builder<'_>) -> Result<HeapValue, ReadFault> {
    let outline = &mut reading.outline;
    scan(text, outline)?;
    let root = DeTable::parse(text)
        .map_err(|error| ReadFault::new(error.span().map_or(0, |span| span.start), error.message()))?;
    Outline::enter(outline, ValueStep::Index(0), || None);
    Reader { text, builder, outline, tags_dates: reading.is_written_again }.table(root.get_ref(), 1)
}

/// For those who call the parser themselves.
pub fn check_toml_nesting(text: &str) -> Result<(), ReadFault> {
    scan(text, &mut None)
}

/// Notes the comments, and bounds the nesting beforehand. The parser limits brackets and the parts of a key each on
/// their own, so together they could build a tree too deep even to drop.
fn scan(text: &str, outline: &mut Option<Outline>) -> Result<(), ReadFault> {
    let (mut outer_depths, mut depth, mut dots) = (Vec::new(), 0, 0);
    for token in Source::new(text).lex() {
        match token.kind() {
            TokenKind::Dot => dots += 1,
            TokenKind::Comma | TokenKind::Newline => dots = 0,
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                outer_depths.push(depth);
                (depth, dots) = (depth + dots + 1, 0);
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => depth = outer_depths.pop().unwrap_or(0),
            TokenKind::Comment => {
                outline.iter_mut().for_each(|it| it.comments.push(token.span().start()..token.span().end()))
            }
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(ReadFault::too_deep(token.span().start()));
        }
    }
    Ok(())
}

struct Reader<'a, 'h> {
    text: &'a str,
    builder: &'a mut Builder<'h>,
    outline: &'a mut Option<Outline>,
    tags_dates: bool,
}

impl Reader<'_, '_> {
    fn table(&mut self, entries: &DeTable<'_>, depth: usize) -> Result<HeapValue, ReadFault> {
        let mut map = self.builder.open_map();
        for (key, entry) in entries {
            // A comment on `a.b = 1` or `[a.b]` is about `b`.
            let is_last = || !self.text[key.span().end..].trim_start().starts_with('.');
            Outline::enter(self.outline, ValueStep::Key(key.get_ref()), || is_last().then(|| key.span().start));
            let (key, value) = (self.builder.key(&mut map, key.get_ref()), self.value(entry, depth)?);
            self.builder.add(&mut map, key, value);
            Outline::leave(self.outline);
        }
        Ok(self.builder.close_map(map))
    }

    /// A value inside `depth` collections.
    fn value(&mut self, node: &Spanned<DeValue<'_>>, depth: usize) -> Result<HeapValue, ReadFault> {
        let fault = |message| ReadFault::new(node.span().start, message);
        match node.get_ref() {
            DeValue::String(string) => Ok(self.builder.heap.string(string)),
            DeValue::Boolean(flag) => Ok(HeapValue::Bool(*flag)),
            DeValue::Datetime(_) => {
                let written = self.builder.heap.string(&self.text[node.span()]);
                Ok(if self.tags_dates { with_tag(self.builder.heap, TIMESTAMP, written) } else { written })
            }
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map(HeapValue::Int)
                .map_err(|_| fault("an integer beyond 64 bits")),
            DeValue::Float(written) => match parse_float(written.as_str()).unwrap_or(f64::NAN) {
                number if number.is_nan() => Err(fault("NaN is no WCL value")),
                number if number.is_infinite() && !written.as_str().ends_with("inf") => {
                    Err(fault("a number too large for a float; quote it for a string, or write `inf` for infinity"))
                }
                number => Ok(HeapValue::Float(number)),
            },
            DeValue::Array(_) | DeValue::Table(_) if depth == MAX_NESTING => {
                Err(ReadFault::too_deep(node.span().start))
            }
            DeValue::Array(elements) => {
                let list = self.builder.open_list();
                for (index, element) in elements.iter().enumerate() {
                    Outline::enter(self.outline, ValueStep::Index(index), || Some(element.span().start));
                    let element = self.value(element, depth + 1)?;
                    self.builder.push(element);
                    Outline::leave(self.outline);
                }
                Ok(self.builder.close_list(list))
            }
            DeValue::Table(entries) => self.table(entries, depth + 1),
        }
    }
}
