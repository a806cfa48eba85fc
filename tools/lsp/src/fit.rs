//! Takes out of diagnostics and code actions what the client has not said that it understands.

use lsp_types::{CodeActionOrCommand, Diagnostic, DiagnosticTag};

use crate::handshake::Abilities;

pub fn diagnostic(diagnostic: &mut Diagnostic, abilities: Abilities) {
    diagnostic.code_description.take_if(|_| !abilities.code_links);
    diagnostic.tags.take_if(|tags| {
        tags.retain(|tag| match *tag {
            DiagnosticTag::UNNECESSARY => abilities.fades_unused,
            _ => abilities.strikes_deprecated,
        });
        tags.is_empty()
    });
    for related in diagnostic.related_information.take_if(|_| !abilities.related_places).into_iter().flatten() {
        let path = related.location.uri.path().as_estr().decode().into_string_lossy();
        let (file, line) = (path.rsplit('/').next().unwrap_or_default(), related.location.range.start.line + 1);
        diagnostic.message += &format!("\n{file}:{line}: {}", related.message);
    }
}

pub fn actions(mut actions: Vec<CodeActionOrCommand>, abilities: Abilities) -> Vec<CodeActionOrCommand> {
    for action in &mut actions {
        if let CodeActionOrCommand::CodeAction(action) = action {
            action.is_preferred.take_if(|_| !abilities.preferred_actions);
            action.diagnostics.iter_mut().flatten().for_each(|mended| diagnostic(mended, abilities));
        }
    }
    actions.retain(|_| abilities.action_literals);
    actions
}
