//! Works out the diagnostics of every open file, and of the files that belong with them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams, Uri,
};
use wcl::__private::tools::{Analysis, Cause, Place, cause_of};

use crate::workspace::{Locator, Workspace};

/// More in one file only slow the editor down.
const MOST_PER_FILE: usize = 1000;

/// What the client has been told, so that it is told only what has changed.
#[derive(Default)]
pub struct Published(BTreeMap<PathBuf, PublishDiagnosticsParams>);

impl Published {
    /// The notifications that bring the client up to date. Each new version of a buffer gets one.
    pub fn refresh(&mut self, workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut current = BTreeMap::new();
        for (path, diagnostics) in collect(workspace) {
            let version = workspace.buffers.get(&path).map(|buffer| buffer.version);
            current.extend(
                workspace.uri_of(&path).map(|uri| (path, PublishDiagnosticsParams { uri, diagnostics, version })),
            );
        }
        let is_gone = |path, uri: &Uri| current.get(path).is_none_or(|now| now.uri != *uri);
        let gone = self.0.iter().filter(|(path, told)| is_gone(*path, &told.uri));
        let cleared = gone.map(|(_, told)| PublishDiagnosticsParams::new(told.uri.clone(), Vec::new(), None));
        let changed = current.iter().filter(|(path, now)| self.0.get(*path) != Some(now)).map(|(_, now)| now.clone());
        let updates = cleared.chain(changed).collect();
        self.0 = current;
        updates
    }
}

fn collect(workspace: &mut Workspace) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let open: Vec<PathBuf> = workspace.buffers.keys().cloned().collect();
    let mut entries = BTreeSet::new();
    let mut projects: Vec<_> = open.iter().flat_map(|path| workspace.projects_of(path)).collect();
    projects.retain(|project| entries.insert(project.entry.clone()));

    let mut files: BTreeMap<PathBuf, Vec<Diagnostic>> = open.into_iter().map(|path| (path, Vec::new())).collect();
    let (mut locator, mut seen) = (Locator::new(workspace), HashSet::new());
    for analysis in projects.iter().map(|project| &project.analysis) {
        for (found, place) in shown(analysis) {
            let diagnostics = files.entry(place.path.clone()).or_default();
            if diagnostics.len() < MOST_PER_FILE && seen.insert((place.clone(), found.code, &found.message)) {
                diagnostics.push(convert(found, &place, analysis, &mut locator));
            }
        }
    }
    files
}

/// The diagnostics of a document that an editor shows, each with its place.
pub fn shown(analysis: &Analysis) -> impl Iterator<Item = (&wcl::Diagnostic, Place)> {
    // The settings' variables are for the whole workspace, so most documents do not use them all.
    let shown = analysis.diagnostics().iter().filter(|found| found.code != "W004");
    shown.map(|found| (found, Place { path: analysis.path_of(&found.file), range: found.range.clone() }))
}

pub fn convert(found: &wcl::Diagnostic, place: &Place, analysis: &Analysis, locator: &mut Locator<'_>) -> Diagnostic {
    let related = found.related.iter().filter_map(|related| {
        let place = Place { path: analysis.path_of(&related.file), range: related.range.clone() };
        Some(DiagnosticRelatedInformation {
            location: locator.locate(analysis, &place)?,
            message: related.message.clone(),
        })
    });
    let related: Vec<_> = related.collect();
    let severity = match found.is_error() {
        // The program that evaluates the document will give these. An editor is not that program.
        true if matches!(cause_of(found), Some(Cause::MissingHostFunction | Cause::MissingInput)) => {
            DiagnosticSeverity::HINT
        }
        true => DiagnosticSeverity::ERROR,
        false => DiagnosticSeverity::WARNING,
    };
    Diagnostic {
        range: locator.range(analysis, place),
        severity: Some(severity),
        code: Some(NumberOrString::String(found.code.to_owned())),
        source: Some("wcl".to_owned()),
        message: found
            .help
            .as_ref()
            .map_or_else(|| found.message.clone(), |help| format!("{}\nhelp: {help}", found.message)),
        related_information: (!related.is_empty()).then_some(related),
        tags: match found.code {
            "W002" => Some(vec![DiagnosticTag::UNNECESSARY]),
            "W005" => Some(vec![DiagnosticTag::DEPRECATED]),
            _ => None,
        },
        ..Diagnostic::default()
    }
}
