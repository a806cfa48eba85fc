//! Quick fixes, as code actions.

use std::collections::{HashMap, HashSet};

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Range, TextEdit, WorkspaceEdit};
use wcl_ide::{Analysis, Fix, Place};

use crate::diagnostics;
use crate::text::with_line_ends_of;
use crate::workspace::{Locator, Workspace};

/// A selection of a whole file would give a menu that nobody reads.
const MOST_DIAGNOSTICS: usize = 50;

/// The fixes of the diagnostics in a range, and of those that the client names, such as all on the cursor's line.
pub fn actions(workspace: &mut Workspace, params: CodeActionParams) -> Vec<CodeActionOrCommand> {
    let takes_fixes = |kind: &CodeActionKind| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind);
    if params.context.only.is_some_and(|kinds| !kinds.iter().any(takes_fixes)) {
        return Vec::new();
    }
    let is_asked_for = |range: Range| {
        (range.start <= params.range.end && params.range.start <= range.end)
            || params.context.diagnostics.iter().any(|named| named.range == range)
    };
    let path = workspace.path_of(&params.text_document.uri);
    let mut analyses = workspace.analyses_of(&path);
    // Of the documents that are not held, one for each fault is evaluated again.
    let mut faults = HashSet::new();
    for entry in workspace.entries_of(&path) {
        let mut findings = workspace.findings_of(&entry);
        findings.retain(|it| it.place.path == path && is_asked_for(it.diagnostic.range));
        findings.retain(|it| {
            faults.len() < MOST_DIAGNOSTICS && faults.insert((it.place.clone(), it.diagnostic.message.clone()))
        });
        if !findings.is_empty() && !workspace.is_held(&entry) {
            analyses.extend(workspace.analysis_of(&entry));
        }
    }
    let (mut locator, mut offered, mut actions) = (Locator::new(workspace), Vec::new(), Vec::new());
    for analysis in &analyses {
        let mut asked_for: Vec<_> = diagnostics::shown(analysis).filter(|(_, place)| place.path == path).collect();
        asked_for.retain(|(_, place)| is_asked_for(locator.range(analysis, place)));
        for (found, place) in asked_for.into_iter().take(MOST_DIAGNOSTICS) {
            for fix in analysis.fixes(found) {
                // Two documents, or two turns of a loop, may have the same fault.
                if !offered.contains(&fix)
                    && let Some(edit) = edit_of(&fix, analysis, &mut locator, workspace)
                {
                    actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                        title: fix.title.clone(),
                        kind: Some(CodeActionKind::QUICKFIX),
                        diagnostics: Some(vec![diagnostics::convert(found, &place, analysis, &mut locator)]),
                        edit: Some(edit),
                        is_preferred: Some(fix.is_preferred),
                        ..CodeAction::default()
                    }));
                    offered.push(fix);
                }
            }
        }
    }
    actions
}

fn edit_of(fix: &Fix, analysis: &Analysis, locator: &mut Locator<'_>, workspace: &Workspace) -> Option<WorkspaceEdit> {
    #[expect(clippy::mutable_key_type, reason = "the protocol's type; a URI hashes as its text, which never changes")]
    let mut changes = HashMap::<_, Vec<TextEdit>>::new();
    for (place @ Place { path, .. }, text) in &fix.edits {
        let text = with_line_ends_of(workspace.buffers.front(path).map_or("", |buffer| &buffer.text), text);
        let location = locator.locate(analysis, place)?;
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, text));
    }
    Some(WorkspaceEdit::new(changes))
}
