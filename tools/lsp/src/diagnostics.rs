//! Works out the diagnostics of every open file, and of the files that belong with them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use lsp_types::{
    CodeDescription, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams,
};
use wcl::__private::tools::{Cause, cause_of};
use wcl_ide::{Analysis, Place};

use crate::workspace::{Locator, Workspace};

/// More in one file only slow the editor down.
const MOST_PER_FILE: usize = 1000;

/// What the client has been told, by URI, so that it is told only what has changed.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// The notifications that bring the client up to date. Each new version of a buffer gets one. If the evaluation is
    /// cancelled there are none, as what it found is incomplete.
    pub fn refresh(&mut self, workspace: &mut Workspace) -> Option<Vec<PublishDiagnosticsParams>> {
        let mut current = BTreeMap::new();
        let mut add = |workspace: &Workspace, (path, diagnostics): (PathBuf, Vec<Diagnostic>)| {
            let version = workspace.buffers.front(&path).map(|buffer| buffer.version);
            let params = workspace.uri_of(&path).map(|uri| PublishDiagnosticsParams { uri, diagnostics, version });
            current.extend(params.map(|params| (params.uri.as_str().to_owned(), params)));
        };
        let twins: Vec<_> = workspace.buffers.twins().map(|(path, twin)| (path.clone(), twin.uri.clone())).collect();
        for (path, uri) in twins {
            let displaced = workspace.bring_forward(&uri);
            let own = collect(workspace, vec![path.clone()]).remove_entry(&path);
            own.into_iter().for_each(|own| add(workspace, own));
            displaced.and_then(|uri| workspace.bring_forward(&uri));
        }
        let open = workspace.buffers.paths().cloned().collect();
        collect(workspace, open).into_iter().for_each(|file| add(workspace, file));
        if workspace.cancel.is_cancelled() {
            return None;
        }
        let gone = self.0.iter().filter(|(uri, _)| !current.contains_key(*uri));
        let cleared = gone.map(|(_, told)| PublishDiagnosticsParams::new(told.uri.clone(), Vec::new(), None));
        let changed = current.iter().filter(|(uri, now)| self.0.get(*uri) != Some(now)).map(|(_, now)| now.clone());
        let updates = cleared.chain(changed).collect();
        self.0 = current;
        Some(updates)
    }
}

/// The diagnostics of the documents that the `open` files are part of, by file.
fn collect(workspace: &mut Workspace, open: Vec<PathBuf>) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let (mut entries, mut seen) = (Vec::new(), BTreeSet::new());
    entries.extend(open.iter().flat_map(|path| workspace.entries_of(path)).filter(|entry| seen.insert(entry.clone())));

    let mut files: BTreeMap<PathBuf, Vec<Diagnostic>> = open.into_iter().map(|path| (path, Vec::new())).collect();
    let mut seen = HashSet::new();
    for Finding { place, identity, diagnostic } in entries.iter().flat_map(|entry| workspace.findings_of(entry)) {
        let diagnostics = files.entry(place.path.clone()).or_default();
        if diagnostics.len() < MOST_PER_FILE && seen.insert((place, identity)) {
            diagnostics.push(diagnostic);
        }
    }
    files
}

/// A diagnostic, ready for the client.
#[derive(Clone)]
pub struct Finding {
    pub place: Place,
    /// What tells it from the others at its place: its code and message, and for some their first note.
    identity: (&'static str, String, Option<String>),
    pub diagnostic: Diagnostic,
}

pub fn findings(analysis: &Analysis, locator: &mut Locator<'_>) -> Vec<Finding> {
    let (mut findings, mut seen) = (Vec::new(), HashSet::new());
    for (found, own) in shown(analysis) {
        // One line can make several values that a policy refuses. The first note tells them apart.
        let note = found.related.first().filter(|_| found.code == "E080").map(|note| &note.message);
        // A module's own file may be closed, or in a package.
        for place in [own.clone()].into_iter().chain(analysis.causes_of(found)) {
            if seen.insert((place.clone(), found.code, &found.message, note)) {
                let diagnostic = match place == own {
                    true => convert(found, &own, analysis, locator),
                    false => convert_at_cause(found, &own, &place, analysis, locator),
                };
                findings.push(Finding {
                    place,
                    identity: (found.code, found.message.clone(), note.cloned()),
                    diagnostic,
                });
            }
        }
    }
    findings
}

/// The diagnostics of a document that an editor shows, each with its place.
pub fn shown(analysis: &Analysis) -> impl Iterator<Item = (&wcl::Diagnostic, Place)> {
    // The settings' variables are for the whole workspace, so most documents do not use them all.
    let shown = analysis.diagnostics().iter().filter(|found| found.code != "W004");
    shown.map(|found| (found, Place { path: analysis.path_of(&found.file), range: found.range.clone() }))
}

/// Whether it is about what the program that evaluates the document will give. An editor is not that program.
pub fn is_left_to_host(found: &wcl::Diagnostic) -> bool {
    matches!(cause_of(found), Some(Cause::MissingHostFunction | Cause::MissingInput))
}

/// A module's diagnostic, as it is shown at the instance or call that led to it. Its first note is its own `place`.
fn convert_at_cause(
    found: &wcl::Diagnostic,
    place: &Place,
    cause: &Place,
    analysis: &Analysis,
    locator: &mut Locator<'_>,
) -> Diagnostic {
    let mut shown = convert(found, cause, analysis, locator);
    let (here, related) = (locator.locate(analysis, cause), shown.related_information.get_or_insert_default());
    related.retain(|note| Some(&note.location) != here.as_ref());
    let message = "raised here, in the module".to_owned();
    related.splice(
        ..0,
        locator.locate(analysis, place).map(|location| DiagnosticRelatedInformation { location, message }),
    );
    // The importer's text is neither unused nor deprecated.
    Diagnostic { tags: None, ..shown }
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
        true if is_left_to_host(found) => DiagnosticSeverity::HINT,
        true => DiagnosticSeverity::ERROR,
        false => DiagnosticSeverity::WARNING,
    };
    Diagnostic {
        range: locator.range(analysis, place),
        severity: Some(severity),
        code: Some(NumberOrString::String(found.code.to_owned())),
        code_description: locator.workspace.code_link.to(found.code).map(|href| CodeDescription { href }),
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
