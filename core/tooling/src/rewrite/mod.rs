//! Edits to a document's entry file that change only the bytes concerned.

mod data;
mod layers;
mod line_ends;
mod members;
mod plan;
mod rows;
mod slips;
pub mod splice;
mod values;

use crate::base::error::Error;
use crate::base::source::normalize;
use crate::base::text::abbreviate;
use crate::check::Secrets;
use crate::document::Document;
use crate::document::path::{PathStep, parse_path};
use crate::syntax::format::parse_whole;
use crate::syntax::{IdValue, ItemKind, Syntax, Tree};
pub use data::{Editor, apply_edits, edit, new_errors};
pub use line_ends::LineEnds;
use rows::NewRow;
pub use slips::slips_written;
use splice::Splice;

/// A request that is well formed, though a document may still refuse it.
#[derive(Debug)]
pub struct Edit {
    path: Vec<PathStep>,
    action: Action,
    /// The host's string to set, if it could also be written as a symbol.
    word: Option<String>,
}

#[derive(Debug)]
enum Action {
    Set(String),
    /// To cells between bars.
    SetRow(String),
    Add(NewBlock),
    AddRow(NewRow),
    Remove,
}

#[derive(Debug)]
struct NewBlock {
    text: String,
    kind: String,
    /// Its kind and ID, if no other block in its scope may have them.
    identity: Option<(String, String)>,
}

/// The syntax of `text`, if that is one item and nothing else.
fn lone_item(text: String) -> Result<Syntax, String> {
    let syntax = Syntax::parse("", text);
    match (syntax.problems.first(), &syntax.tree[syntax.body.items]) {
        (Some(problem), _) => Err(problem.plain_message()),
        (None, [item]) if item.span.range() == (0..syntax.text().len()) => Ok(syntax),
        _ => Err("there is more to it".to_owned()),
    }
}

impl Edit {
    /// Gives the attribute, `let`, map entry, list element or cell at `path` a new expression, or a row new cells.
    pub fn set(path: &str, expression: &str) -> Result<Self, Error> {
        let expression = normalize(expression.trim().to_owned());
        if expression.starts_with('|') {
            return NewRow::parse(&expression)
                .and_then(|_| Ok(Self { path: parse_path(path)?, action: Action::SetRow(expression), word: None }));
        }
        // The expression may be a secret, so it is not repeated.
        lone_item(format!("x = {expression}")).map_err(|why| {
            Error::Invalid(format!(
                "the value is not one expression: {why}; a string needs its quotes, as in '\"text\"'"
            ))
        })?;
        Ok(Self { path: parse_path(path)?, action: Action::Set(expression), word: None })
    }

    /// Adds an empty block to the block at `parent`, or to the top level; or a row to the table there.
    pub fn add(parent: Option<&str>, header: &str) -> Result<Self, Error> {
        let path = parent.map(parse_path).transpose()?.unwrap_or_default();
        if header.trim_start().starts_with(['|', '{']) {
            return Ok(Self {
                path,
                action: Action::AddRow(NewRow::parse(&normalize(header.trim().to_owned()))?),
                word: None,
            });
        }
        let invalid =
            |why: String| Error::Invalid(format!("`{}` is not a block's kind and ID: {why}", abbreviate(header)));
        let text = format!("{} {{}}", header.trim());
        let Syntax { tree, texts, body, .. } = lone_item(text.clone()).map_err(invalid)?;
        let ItemKind::Block(block) = tree[body.items][0].kind else {
            return Err(invalid("it starts another kind of item".to_owned()));
        };
        let identity = match tree[block].id.map(|id| id.value) {
            Some(IdValue::Literal(id)) if !tree[block].partial => {
                Some((texts[tree[block].kind.sym].to_owned(), texts[id].to_owned()))
            }
            _ => None,
        };
        Ok(Self {
            path,
            action: Action::Add(NewBlock { text, kind: texts[tree[block].kind.sym].to_owned(), identity }),
            word: None,
        })
    }

    /// Takes out what is at `path`.
    pub fn remove(path: &str) -> Result<Self, Error> {
        Ok(Self { path: parse_path(path)?, action: Action::Remove, word: None })
    }

    /// The entry file's text after this edit. The document may have errors, other than in its syntax.
    pub fn apply(&self, document: &Document) -> Result<String, Error> {
        let edited = document.with_retained(|retained| {
            retained.with_machine(|machine| {
                let splices = plan::Planner { machine, list_elements: Vec::new() }.plan_edit(self);
                let splices = splices.map_err(|error| Secrets::of(machine).scrub_error(error))?;
                let file = &machine.sources().files()[0];
                spliced(&file.name, &file.text, machine.tree, splices)
            })
        });
        edited.map_err(|_| Error::Document(document.errors().into_iter().cloned().collect()))?
    }
}

/// Makes the changes, and checks that every other item still starts where it did and has the decorators that it had.
fn spliced(name: &str, old: &str, tree: &Tree, mut splices: Vec<Splice>) -> Result<String, Error> {
    splices.sort_by_key(|splice| splice.range.start);
    // The runs that are kept: where each starts in the old text and in the new, and its length.
    let (mut text, mut kept, mut at) = (String::new(), Vec::new(), 0);
    for Splice { range, text: new } in
        splices.into_iter().chain([Splice { range: old.len()..old.len(), text: String::new() }])
    {
        let run = &old[at..range.start.max(at)];
        kept.push(([at, text.len()], run.len()));
        text.extend([run, &new]);
        at = range.end.max(at);
    }
    let outline = |tree: &Tree, side: usize| -> Vec<_> {
        let place = |offset: usize| {
            let run = kept.partition_point(|(starts, _)| starts[side] <= offset) - 1;
            let offset = offset - kept[run].0[side];
            (offset < kept[run].1).then_some((run, offset))
        };
        // What the engine adds has no text.
        let written = tree.items.iter().filter(|item| item.span.start < item.span.end);
        written.filter_map(|item| Some((place(item.span.start as usize)?, item.decorators.len()))).collect()
    };
    let sorted = |mut outline: Vec<_>| {
        outline.sort_unstable();
        outline
    };
    match parse_whole(name, text.clone()) {
        Ok(new) if sorted(outline(tree, 0)) == sorted(outline(&new.tree, 1)) => Ok(text),
        _ => Err(Error::Invalid(format!("this edit would change how the text around it reads; edit {name} by hand"))),
    }
}
