//! A list as a stream of YAML documents, as `kubectl apply` takes it.

use super::{ListView, to_yaml};

/// Each element as a document, after a `---` line. An empty list gives no text.
pub fn to_yaml_stream(documents: ListView<'_>) -> String {
    documents.iter().fold(String::new(), |stream, document| stream + "---\n" + &to_yaml(document))
}
