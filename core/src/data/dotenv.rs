//! `.env` text to a map of strings. The crates for this fill in `$NAME` from the process, which a document must not read.

use super::ValueStep;
use super::heap::{Builder, HeapValue};
use super::outline::Outline;
use super::read::ReadFault;

const BLANKS: [char; 2] = [' ', '\t'];

/// Of two lines for one name the later wins, as in every other reader.
pub fn read(text: &str, outline: &mut Option<Outline>, builder: &mut Builder<'_>) -> Result<HeapValue, ReadFault> {
    let (mut reader, mut entries) = (Reader { text, rest: text }, builder.open_map());
    Outline::enter(outline, ValueStep::Index(0), || None);
    loop {
        reader.rest = reader.rest.trim_start_matches([' ', '\t', '\r', '\n']);
        let start = reader.offset();
        if reader.rest.is_empty() {
            return Ok(builder.close_map(entries));
        } else if reader.rest.starts_with('#') {
            reader.take_until(|found| found == '\n');
            outline.iter_mut().for_each(|outline| outline.comments.push(start..reader.offset()));
        } else {
            let (name, offset) = reader.name()?;
            Outline::enter(outline, ValueStep::Key(name), || Some(offset));
            let (key, value) = (builder.key(&mut entries, name), builder.heap.string(&reader.value()?));
            if let Some(earlier) = builder.add(&mut entries, key, value) {
                *earlier = value;
            }
            Outline::leave(outline);
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        taken
    }

    /// The name and where it starts. It reads on past the `=`.
    fn name(&mut self) -> Result<(&'a str, usize), ReadFault> {
        if let Some(rest) = self.rest.strip_prefix("export").filter(|rest| rest.starts_with(BLANKS)) {
            self.rest =
                Some(rest.trim_start_matches(BLANKS)).filter(|rest| !rest.starts_with('=')).unwrap_or(self.rest);
        }
        let offset = self.offset();
        let name = self.take_until(|found| !found.is_alphanumeric() && !matches!(found, '_' | '.' | '-'));
        let rest = self.rest.trim_start_matches(BLANKS).strip_prefix('=').filter(|_| !name.is_empty());
        self.rest = rest.ok_or_else(|| ReadFault::new(self.offset(), "expected a line such as NAME=value"))?;
        Ok((name, offset))
    }

    /// It reads up to the end of the line, or to a comment.
    fn value(&mut self) -> Result<String, ReadFault> {
        let unspaced = self.rest.trim_start_matches(BLANKS);
        if !unspaced.starts_with(['"', '\'']) {
            return self.unquoted();
        }
        self.rest = unspaced;
        let value = self.quoted()?;
        self.rest = self.rest.trim_start_matches(BLANKS);
        match self.rest.chars().next() {
            None | Some('\r' | '\n' | '#') => Ok(value),
            Some(_) => Err(ReadFault::new(self.offset(), "text after the closing quote; put quotes round all of it")),
        }
    }

    fn unquoted(&mut self) -> Result<String, ReadFault> {
        let (start, line) = (self.offset(), self.rest.split('\n').next().unwrap_or_default());
        let comment = line.match_indices('#').map(|(at, _)| at).find(|&at| line[..at].ends_with(BLANKS));
        let written = &line[..comment.unwrap_or(line.len())];
        written.match_indices('$').try_for_each(|(at, _)| self.refuse_expansion(start + at))?;
        let value = written.trim_matches([' ', '\t', '\r']);
        if value.starts_with(['`', '\u{a0}']) {
            let at = start + written.len() - written.trim_start_matches(BLANKS).len();
            return Err(ReadFault::new(at, "a value that starts with this character needs plain quotes"));
        }
        self.rest = &self.rest[written.len()..];
        Ok(value.to_owned())
    }

    /// Single quotes keep every character. Double quotes have the escapes that dotenv's readers or a shell know.
    fn quoted(&mut self) -> Result<String, ReadFault> {
        let (start, mut value) = (self.offset(), String::new());
        let has_escapes = self.rest.starts_with('"');
        let mut characters = self.rest.char_indices().skip(1);
        while let Some((at, character)) = characters.next() {
            match (character, has_escapes) {
                ('"', true) | ('\'', false) => {
                    self.rest = &self.rest[at + 1..];
                    return Ok(value);
                }
                ('$', true) => self.refuse_expansion(start + at).map(|()| value.push('$'))?,
                ('\\', true) => match characters.next().map(|(_, escaped)| escaped) {
                    Some('n') => value.push('\n'),
                    Some('r') => value.push('\r'),
                    Some('t') => value.push('\t'),
                    Some(escaped @ ('"' | '\\' | '$' | '`')) => value.push(escaped),
                    other => value.extend(['\\'].into_iter().chain(other)),
                },
                _ => value.push(character),
            }
        }
        Err(ReadFault::new(start, "a quote that is never closed"))
    }

    /// Compose and a shell replace `$NAME`, and Node and `docker run` keep it.
    fn refuse_expansion(&self, dollar: usize) -> Result<(), ReadFault> {
        let expands = |next: char| next.is_ascii_alphabetic() || matches!(next, '_' | '{' | '(' | '$');
        if self.text[dollar + 1..].starts_with(expands) {
            let message = "some readers replace what starts with `$` and others keep it; \
                write the value out, or put it in single quotes to keep it";
            return Err(ReadFault::new(dollar, message));
        }
        Ok(())
    }
}
