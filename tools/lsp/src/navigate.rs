//! Definitions, references, highlights and rename, across all the documents that share a file.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, DocumentLink, DocumentLinkParams,
    GotoDefinitionParams, GotoDefinitionResponse, Location, PrepareRenameResponse, ReferenceParams, RenameParams,
    TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use wcl_ide::{Analysis, Place, Renamable};

use crate::workspace::{Locator, Target, Workspace};

/// One place of a name.
struct Reference {
    place: Place,
    is_definition: bool,
    location: Option<Location>,
}

pub fn definition(workspace: &mut Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let Target { path, offset, .. } = Target::of(workspace, &params.text_document_position_params)?;
    let (mut seen, mut locations) = (HashSet::new(), Vec::new());
    for entry in workspace.entries_of(&path) {
        let Some(analysis) = workspace.analysis_of(&entry) else { continue };
        let mut locator = Locator::new(workspace);
        let places = analysis.definitions(&path, offset).into_iter().filter(|place| seen.insert(place.clone()));
        locations.extend(places.filter_map(|place| locator.locate(&analysis, &place)));
    }
    (!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations))
}

pub fn links(workspace: &mut Workspace, params: DocumentLinkParams) -> Option<Vec<DocumentLink>> {
    let (path, lines) = workspace.lines_of(&params.text_document.uri)?;
    let links = workspace.analyses_of(&path).first()?.links(&path).into_iter().map(|(range, file)| DocumentLink {
        range: lines.range(&range),
        target: workspace.uri_of(&file),
        tooltip: None,
        data: None,
    });
    Some(links.collect())
}

/// All the places of a name.
#[derive(Default)]
struct References {
    /// In order.
    found: Vec<Reference>,
    /// The text of each file that has one.
    texts: BTreeMap<PathBuf, String>,
    /// The entry of each document that has one, and the first that it has.
    documents: BTreeMap<PathBuf, Place>,
}

impl References {
    /// A place that one document finds may lie in a file of another, which may then find more.
    fn find(workspace: &mut Workspace, target: &Target) -> Self {
        let (mut all, mut seen, mut readers) = (Self::default(), HashSet::new(), HashMap::new());
        let first = (target.path.clone(), target.offset);
        let mut pending: BTreeMap<PathBuf, BTreeSet<(PathBuf, usize)>> =
            workspace.readers_of(&target.path).into_iter().map(|entry| (entry, [first.clone()].into())).collect();
        while let Some((entry, mut questions)) = pending.pop_first() {
            let Some(analysis) = workspace.analysis_of(&entry) else { continue };
            let known = all.found.len();
            let mut locator = Locator::new(workspace);
            while let Some((path, offset)) = questions.pop_first() {
                for (place, is_definition) in analysis.references(&path, offset) {
                    questions.remove(&(place.path.clone(), place.range.start));
                    all.documents.entry(entry.clone()).or_insert_with(|| place.clone());
                    if seen.insert(place.clone()) {
                        all.texts
                            .entry(place.path.clone())
                            .or_insert_with(|| analysis.text_of(&place.path).unwrap_or_default());
                        all.found.push(Reference { location: locator.locate(&analysis, &place), place, is_definition });
                    }
                }
            }
            for Reference { place: Place { path, range }, .. } in &all.found[known..] {
                let others = readers.entry(path.clone()).or_insert_with(|| workspace.readers_of(path)).iter();
                for other in others.filter(|other| **other != entry) {
                    pending.entry(other.clone()).or_default().insert((path.clone(), range.start));
                }
            }
        }
        all.found.sort_by_cached_key(|found| (found.place.path.clone(), found.place.range.start));
        all
    }

    /// Gives each document to `check`, unless one refuses a rename.
    fn check_each(
        &self,
        workspace: &mut Workspace,
        mut check: impl FnMut(&Workspace, &Path, &Analysis) -> Result<(), String>,
    ) -> Result<(), String> {
        for (entry, place) in &self.documents {
            let analysis = workspace.analysis_of(entry).ok_or_else(|| unreadable(entry))?;
            analysis.renamable(&place.path, place.range.start)?;
            check(workspace, entry, &analysis)?;
        }
        Ok(())
    }
}

fn unreadable(entry: &Path) -> String {
    format!("{} cannot be read", entry.display())
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let target = Target::of(workspace, &params.text_document_position)?;
    let found = References::find(workspace, &target).found.into_iter();
    let wanted = found.filter(|found| params.context.include_declaration || !found.is_definition);
    Some(wanted.filter_map(|found| found.location).collect())
}

/// The references in one file. No other document is evaluated for them, as this is asked whenever the cursor rests.
pub fn highlights(workspace: &mut Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position_params)?;
    let analyses = workspace.analyses_of(&path);
    let found = analyses.iter().flat_map(|analysis| analysis.references(&path, offset));
    let by_start: BTreeMap<_, _> = found.filter(|it| it.0.path == path).map(|it| (it.0.range.start, it)).collect();
    let highlights = by_start.into_values().map(|(place, is_definition)| DocumentHighlight {
        range: lines.range(&place.range),
        kind: Some(if is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    });
    Some(highlights.collect())
}

fn renamable(workspace: &mut Workspace, target: &Target) -> Result<Renamable, String> {
    let entry = workspace.first_entry_of(&target.path);
    workspace.analysis_of(&entry).ok_or("the file cannot be read")?.renamable(&target.path, target.offset)
}

pub fn prepare_rename(
    workspace: &mut Workspace,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some(target) = Target::of(workspace, &params) else { return Ok(None) };
    let old = renamable(workspace, &target)?;
    References::find(workspace, &target).check_each(workspace, |_, _, _| Ok(()))?;
    Ok(Some(PrepareRenameResponse::Range(target.lines.range(&old.place.range))))
}

pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    let Some(target) = Target::of(workspace, &params.text_document_position) else { return Ok(None) };
    // Edits must fit the files as they are now, also for a client that does not report changes on disk.
    workspace.reload();
    let (old, name) = (renamable(workspace, &target)?, params.new_name);
    old.check_name(&name)?;
    let references = References::find(workspace, &target);
    let mut texts = references.texts.clone();
    for Reference { place, .. } in references.found.iter().rev() {
        texts.entry(place.path.clone()).or_default().replace_range(place.range.clone(), &name);
    }
    references.check_each(workspace, |workspace, entry, before| {
        let own = before.paths().into_iter().filter_map(|path| texts.get(&path).cloned().map(|text| (path, text)));
        before.check_renamed(&workspace.analyse(entry, &own.collect()).ok_or_else(|| unreadable(entry))?, &old, &name)
    })?;
    #[expect(clippy::mutable_key_type, reason = "the protocol's type; a URI hashes as its text, which never changes")]
    let mut changes = HashMap::<_, Vec<TextEdit>>::new();
    for Reference { location, .. } in references.found {
        let location = location.ok_or("a file's name cannot be written as a URI")?;
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, name.clone()));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}
