//! The formatter. It copies a text's tokens and comments in order, and the tree decides what stands between them.

mod compare;
mod comprehensions;
mod declarations;
mod expressions;
mod items;
mod kept;
mod layout;
mod printer;

use super::Syntax;
use crate::base::error::Error;
use crate::base::source::{Sources, normalize};
use crate::base::stack::with_stack;
use crate::syntax::hide_in_broken_text;
use kept::Kept;

/// The canonical form of `source`, with `\n` for line ends. Comments, and blank lines between items, are kept.
///
/// ```
/// assert_eq!(wcl::format("server web{port:80}")?, "server web {\n  port = 80\n}\n");
/// # Ok::<(), wcl::Error>(())
/// ```
///
/// # Errors
///
/// A text with syntax errors gives an [`Error::Document`].
pub fn format(source: &str) -> Result<String, Error> {
    format_named("<input>", source)
}

/// As [`format`], for a text that diagnostics call `name`.
pub fn format_named(name: &str, source: &str) -> Result<String, Error> {
    with_stack(|| format_here(name, source))
}

fn format_here(name: &str, source: &str) -> Result<String, Error> {
    let before = parse_whole(name, source.to_owned())?;
    let kept = Kept::of(&before);
    let formatted = layout::print(printer::Printer::new(&before, &kept).file());
    if formatted == before.text() {
        return Ok(formatted);
    }
    match parse_whole(name, formatted.clone()) {
        Ok(after) if compare::same_meaning(&before, &after) && Kept::of(&after).counts == kept.counts => Ok(formatted),
        _ => Err(Error::Invalid(format!("cannot format {name} without changing what it means"))),
    }
}

/// The syntax of a text that has no syntax errors.
pub fn parse_whole(name: &str, source: String) -> Result<Syntax, Error> {
    if !Sources::default().has_room_for(source.len()) {
        return Err(Error::Invalid(format!("{name} is too large: the limit is 2 GiB")));
    }
    let mut syntax = Syntax::parse(name, normalize(source));
    if syntax.problems.is_empty() {
        return Ok(syntax);
    }
    let hidden = hide_in_broken_text(&mut syntax.problems, &syntax.sources, &syntax.tree, &syntax.texts);
    syntax.problems.sort_by_key(|problem| problem.span.start);
    Err(Error::Document(
        syntax.problems.drain(..).map(|problem| problem.locate_hiding(&syntax.sources, &hidden)).collect(),
    ))
}
