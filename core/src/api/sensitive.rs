//! Whether a host may show a value that it refuses.

use crate::data::View;
use crate::data::json::to_json;
use crate::document::Document;
use crate::document::path::PathStep;

/// Whether the value at a path is or holds a secret. In doubt it is.
pub fn is_sensitive(document: &Document, path: &[PathStep]) -> bool {
    let written = |step: &PathStep| match step {
        PathStep::Name(key) | PathStep::Id(key) => format!("[{}]", to_json(View::Str(key))),
        PathStep::Index(index) => format!("[{index}]"),
    };
    let path: String = path.iter().map(written).collect();
    document
        .ask(|retained| retained.program.has_secrets && retained.explain(&path).map_or(true, |found| found.sensitive))
}
