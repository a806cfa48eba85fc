//! Puts data in a command so that the shell never parses it.
//!
//! Data travels in environment variables, and the script only refers to them. So a misjudged context could garble a
//! value, but not run it. A template's own text holds no `"`, since Spudlang cannot write one.

use std::time::Duration;

use wcl::__private::tools::Span;

use super::Outcome;
use crate::fault::Fault;
use crate::launch::{NEEDS_SHELL, can_launch};
use crate::limits::MAX_COMMAND_BYTES;
use crate::plan::Command;
use crate::value::Text;

pub fn command(text: &Text, timeout: Duration, span: Span) -> Outcome<Command> {
    if text.bytes() > MAX_COMMAND_BYTES {
        return Err(Fault::Limit.at(span, format!("the command exceeds the limit of {} KiB", MAX_COMMAND_BYTES >> 10)));
    }
    if text.string.contains('\0') {
        return Err(Fault::Command.at(span, "a command cannot hold a NUL character"));
    }
    let mut command = Command { script: String::new(), variables: Vec::new(), shown: String::new(), timeout };
    let mut context = Context::default();
    let mut done = 0;
    for range in &text.data {
        let (syntax, data) = (&text.string[done..range.start], &text.string[range.clone()]);
        context.read(syntax);
        let variable = format!("WCL_VALUE_{}", command.variables.len() + 1);
        let (reference, shown) = context
            .place(&variable, data)
            .map_err(|place| Fault::Command.at(span, format!("a value cannot be passed as text {place}")))?;
        command.script.extend([syntax, &reference]);
        command.shown.extend([syntax, &shown]);
        command.variables.push((variable, data.into()));
        done = range.end;
    }
    command.script.push_str(&text.string[done..]);
    command.shown.push_str(&text.string[done..]);
    if !can_launch(&command) {
        return Err(Fault::Command.at(span, NEEDS_SHELL).help("install Git for Windows, which brings one"));
    }
    Ok(command)
}

/// What the shell is in the middle of.
#[derive(Default)]
struct Context {
    is_quoted: bool,
    is_comment: bool,
    is_escaped: bool,
    is_in_word: bool,
    is_after_dollar: bool,
    /// The open brackets of `$((…))`.
    arithmetic_depth: usize,
    has_here_document: bool,
    is_past_here_document_start: bool,
}

impl Context {
    fn read(&mut self, syntax: &str) {
        for (at, character) in syntax.char_indices() {
            let rest = &syntax[at..];
            let was_after_dollar = std::mem::take(&mut self.is_after_dollar);
            match character {
                _ if self.is_escaped => self.is_escaped = false,
                _ if self.is_quoted => self.is_quoted = character != '\'',
                '\n' => (self.is_comment, self.is_past_here_document_start) = (false, self.has_here_document),
                _ if self.is_comment => {}
                '\\' => self.is_escaped = true,
                '\'' => self.is_quoted = true,
                '$' => self.is_after_dollar = true,
                '(' if self.arithmetic_depth > 0 || was_after_dollar && rest.starts_with("((") => {
                    self.arithmetic_depth += 1
                }
                ')' if self.arithmetic_depth > 0 => self.arithmetic_depth -= 1,
                _ if self.arithmetic_depth > 0 => {}
                '#' => self.is_comment = !self.is_in_word,
                '<' => self.has_here_document |= rest.starts_with("<<"),
                _ => {}
            }
            self.is_in_word = !" \t\n;&|(".contains(character);
        }
    }

    /// How the script refers to `variable` here and how its `data` is shown, or the place in which neither can be.
    fn place(&mut self, variable: &str, data: &str) -> Result<(String, String), &'static str> {
        self.is_in_word = true;
        let escaped = data.replace('\'', r"'\''");
        let is_plain =
            !data.is_empty() && data.chars().all(|found| found.is_ascii_alphanumeric() || "_-./".contains(found));
        match self {
            Self { is_past_here_document_start: true, .. } => {
                Err("in or after a here-document; write a `file` instead")
            }
            Self { is_escaped: true, .. } => Err("directly after `\\`"),
            Self { is_after_dollar: true, .. } => Err("directly after `$`; in a string, `{name}` needs no `$`"),
            Self { is_quoted: true, .. } => Ok((format!("'\"${{{variable}}}\"'"), escaped)),
            // Some shells evaluate a variable's text in arithmetic.
            Self { arithmetic_depth: 1.., .. } if data.parse::<i64>().is_err() => {
                Err("in `$((…))`, unless it is an int")
            }
            Self { arithmetic_depth: 1.., .. } => Ok((format!("${{{variable}}}"), escaped)),
            _ => Ok((format!("\"${{{variable}}}\""), if is_plain { escaped } else { format!("'{escaped}'") })),
        }
    }
}
