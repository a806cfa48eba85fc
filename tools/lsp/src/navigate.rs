//! Definitions, references, highlights and rename, across all the documents that share a file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse,
    Location, PrepareRenameResponse, ReferenceParams, RenameParams, TextDocumentPositionParams, TextEdit,
    WorkspaceEdit,
};
use wcl_ide::{Place, Renamable};

use crate::workspace::{Locator, Project, Target, Workspace};

/// One place of a name, and a document that it was found through.
struct Reference {
    place: Place,
    is_definition: bool,
    project: Rc<Project>,
}

pub fn definition(workspace: &mut Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let Target { path, offset, .. } = Target::of(workspace, &params.text_document_position_params)?;
    let projects = workspace.projects_of(&path);
    let (mut locator, mut seen, mut locations) = (Locator::new(workspace), HashSet::new(), Vec::new());
    for analysis in projects.iter().map(|project| &project.analysis) {
        let places = analysis.definitions(&path, offset).into_iter().filter(|place| seen.insert(place.clone()));
        locations.extend(places.filter_map(|place| locator.locate(analysis, &place)));
    }
    (!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations))
}

/// A place that one document finds may lie in a file of another, which may then find more.
fn find_references(workspace: &mut Workspace, target: &Target) -> Vec<Reference> {
    let mut pending = vec![(target.path.clone(), target.offset)];
    let (mut asked, mut seen, mut found) = (HashSet::new(), HashSet::new(), Vec::new());
    let mut projects = HashMap::new();
    while let Some((path, offset)) = pending.pop() {
        for project in &*projects.entry(path.clone()).or_insert_with(|| workspace.projects_of(&path)) {
            if !asked.insert((project.entry.clone(), path.clone(), offset)) {
                continue;
            }
            for (place, is_definition) in project.analysis.references(&path, offset) {
                asked.insert((project.entry.clone(), place.path.clone(), place.range.start));
                if seen.insert(place.clone()) {
                    pending.push((place.path.clone(), place.range.start));
                    found.push(Reference { place, is_definition, project: project.clone() });
                }
            }
        }
    }
    found.sort_by_cached_key(|found| (found.place.path.clone(), found.place.range.start));
    found
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let target = Target::of(workspace, &params.text_document_position)?;
    let found = find_references(workspace, &target);
    let mut locator = Locator::new(workspace);
    let wanted = found.iter().filter(|found| params.context.include_declaration || !found.is_definition);
    Some(wanted.filter_map(|found| locator.locate(&found.project.analysis, &found.place)).collect())
}

/// The references in one file. No other document is evaluated for them, as this is asked whenever the cursor rests.
pub fn highlights(workspace: &mut Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position_params)?;
    let projects = workspace.projects_of(&path);
    let found = projects.iter().flat_map(|project| project.analysis.references(&path, offset));
    let by_start: BTreeMap<_, _> = found.filter(|it| it.0.path == path).map(|it| (it.0.range.start, it)).collect();
    let highlights = by_start.into_values().map(|(place, is_definition)| DocumentHighlight {
        range: lines.range(&place.range),
        kind: Some(if is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    });
    Some(highlights.collect())
}

/// The name at `target`, its places, and the documents that hold them, unless any of those refuses a rename.
struct Rename {
    old: Renamable,
    references: Vec<Reference>,
    projects: BTreeMap<PathBuf, Rc<Project>>,
}

impl Rename {
    fn at(workspace: &mut Workspace, target: &Target) -> Result<Self, String> {
        let first = workspace.projects_of(&target.path).into_iter().next().ok_or("the file cannot be read")?;
        let old = first.analysis.renamable(&target.path, target.offset)?;
        let (references, mut projects) = (find_references(workspace, target), BTreeMap::new());
        for in_file in references.chunk_by(|one, next| one.place.path == next.place.path) {
            let place = &in_file[0].place;
            for project in workspace.projects_of(&place.path) {
                if projects.insert(project.entry.clone(), project.clone()).is_none() {
                    project.analysis.renamable(&place.path, place.range.start)?;
                }
            }
        }
        Ok(Self { old, references, projects })
    }

    /// The text of each file that changes.
    fn texts(&self, name: &str) -> BTreeMap<PathBuf, String> {
        let mut texts = BTreeMap::new();
        for Reference { place, project, .. } in self.references.iter().rev() {
            let read = || project.analysis.text_of(&place.path).unwrap_or_default();
            texts.entry(place.path.clone()).or_insert_with(read).replace_range(place.range.clone(), name);
        }
        texts
    }
}

pub fn prepare_rename(
    workspace: &mut Workspace,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some(target) = Target::of(workspace, &params) else { return Ok(None) };
    let Rename { old, .. } = Rename::at(workspace, &target)?;
    Ok(Some(PrepareRenameResponse::Range(target.lines.range(&old.place.range))))
}

pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    let Some(target) = Target::of(workspace, &params.text_document_position) else { return Ok(None) };
    // Edits must fit the files as they are now, also for a client that does not report changes on disk.
    workspace.reload();
    let (rename, name) = (Rename::at(workspace, &target)?, params.new_name);
    rename.old.check_name(&name)?;
    let texts = rename.texts(&name);
    for (entry, project) in &rename.projects {
        let after = workspace.analyse(entry, &texts).ok_or_else(|| format!("{} cannot be read", entry.display()))?;
        project.analysis.check_renamed(&after, &rename.old, &name)?;
    }
    let mut locator = Locator::new(workspace);
    #[expect(clippy::mutable_key_type, reason = "the protocol's type; a URI hashes as its text, which never changes")]
    let mut changes = HashMap::<_, Vec<TextEdit>>::new();
    for Reference { place, project, .. } in &rename.references {
        let location = locator.locate(&project.analysis, place).ok_or("a file's name cannot be written as a URI")?;
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, name.clone()));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}
