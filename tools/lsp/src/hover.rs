//! Hover: what a name is and holds, which override of it wins, and the help for a diagnostic there.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use wcl_ide::Analysis;

use crate::diagnostics;
use crate::handshake::Abilities;
use crate::help::CodeHelp;
use crate::workspace::{Target, Workspace};

/// A base file may be overridden by dozens of others.
const MOST_STACKS: usize = 5;

pub fn hover(workspace: &mut Workspace, params: HoverParams, abilities: Abilities) -> Option<Hover> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position_params)?;
    let analyses = workspace.analyses_of(&path);
    let mut sections = Vec::from_iter(about_name(&analyses, &path, offset, abilities.markdown));
    // Where the diagnostic's code is no link, this is the way to its help.
    if !(abilities.code_links && workspace.code_link.is_set()) {
        sections.extend(about_diagnostic(&analyses, &path, offset, sections.is_empty(), abilities.markdown));
    }
    let range = lines.range(&sections.first()?.0);
    let value = sections.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("\n\n---\n\n");
    let kind = if abilities.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range: Some(range) })
}

/// A text, and the bytes that it is about.
type Section = (Range<usize>, String);

fn about_name(analyses: &[Rc<Analysis>], path: &Path, offset: usize, is_markdown: bool) -> Option<Section> {
    let found = analyses.iter().find_map(|analysis| analysis.hover(path, offset))?;
    let as_code = |text: String| if is_markdown { fenced(&text) } else { text };
    let (heading, doc) = (found.description.heading(), found.description.doc);
    let mut parts = vec![as_code(match &found.values[..] {
        [only] => format!("{heading} = {only}"),
        several => several.iter().fold(heading, |code, value| format!("{code}\n  = {value}")),
    })];
    parts.extend((!doc.is_empty()).then(|| if is_markdown { as_written(&doc) } else { doc }));
    let most = parts.len() + MOST_STACKS;
    for stack in analyses.iter().flat_map(|analysis| analysis.override_stacks(path, offset)).map(as_code) {
        if parts.len() < most && !parts.contains(&stack) {
            parts.push(stack);
        }
    }
    Some((found.range, parts.join("\n\n")))
}

/// The help for the narrowest diagnostic at an offset. One that only notes what the host will give is no fault, so it
/// is explained only `if_alone`.
fn about_diagnostic(
    analyses: &[Rc<Analysis>],
    path: &Path,
    offset: usize,
    if_alone: bool,
    is_markdown: bool,
) -> Option<Section> {
    let all = analyses.iter().flat_map(|analysis| {
        diagnostics::shown(analysis)
            .flat_map(|(found, own)| [own].into_iter().chain(analysis.causes_of(found)).map(move |it| (found, it)))
    });
    let here = all.filter(|(_, place)| place.path == path && (place.range.start..=place.range.end).contains(&offset));
    let faults = here.filter(|(found, _)| if_alone || !diagnostics::is_left_to_host(found));
    let (found, place) = faults.min_by_key(|(_, place)| place.range.len())?;
    let help = CodeHelp::of(found.code)?;
    Some((place.range, if is_markdown { help.markdown() } else { help.plain_text() }))
}

/// A code block that no text can break out of.
fn fenced(text: &str) -> String {
    let fence = "`".repeat(text.split(|next| next != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}wcl\n{text}\n{fence}")
}

/// A doc comment is shown as it is written: it makes no link, image or HTML.
fn as_written(doc: &str) -> String {
    // Between backticks, a backslash would be shown.
    let parts = doc.split('`').enumerate().map(|(at, part)| match at % 2 == 1 && is_plain_code(part) {
        true => part.to_owned(),
        false => escaped(part),
    });
    parts.collect::<Vec<_>>().join("`")
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        out.extend(matches!(character, '\\' | '<' | '[' | ']' | '*' | '_' | '#' | '&').then_some('\\'));
        out.push(character);
    }
    out
}

/// Whether text is harmless even if its backticks do not pair up.
fn is_plain_code(text: &str) -> bool {
    !text.contains(['<', '[', '\\'])
}
