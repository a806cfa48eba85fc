//! Which files import which, so that a fragment can be checked through its entry.

use std::path::{Path, PathBuf};

use super::{Analysis, EditorHost};
use crate::base::options::ParseOptions;
use crate::load::encoding::decode;
use crate::load::read_bounded;

/// The lines of `text` that may be imports. While they stay the same, so do the files that it imports.
pub fn written_imports(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text;
    while let Some(at) = memchr::memmem::find(rest.as_bytes(), b"import") {
        let start = rest[..at].rfind('\n').map_or(0, |line_break| line_break + 1);
        let path = rest[at + "import".len()..].trim_start();
        let end = rest.len() - path.len() + path.find('\n').unwrap_or(path.len());
        lines.push(rest[start..end].to_owned());
        rest = &rest[end..];
    }
    lines
}

/// A file's unsaved text from `options.files`, or else what is on the disk.
pub fn current_text(path: &Path, options: &ParseOptions) -> Option<String> {
    let on_disk = || decode(read_bounded(path, options.max_source_bytes).ok()??).ok().map(|(text, _)| text);
    options.files.get(&path.display().to_string()).cloned().or_else(on_disk)
}

/// The files that the one at `path` imports, directly or not. Nothing is evaluated.
pub fn imported_files(path: &Path, options: &ParseOptions) -> Vec<PathBuf> {
    if current_text(path, options).is_none_or(|text| written_imports(&text).is_empty()) {
        return Vec::new();
    }
    let host = EditorHost { only_reads_files: true, ..EditorHost::default() };
    let Ok(analysis) = Analysis::with_host(path, options.clone(), host) else { return Vec::new() };
    analysis.document.with_retained(|retained| {
        retained.program.files[1..].iter().map(|loaded| analysis.path_of(&loaded.name)).collect()
    })
}
