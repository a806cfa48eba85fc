//! The output tree, as a host reads it.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::base::diagnostic::Diagnostic;
use crate::base::stack::with_stack;
use crate::base::value::{Map, Value};
use crate::data::heap::{Heap, MapRef};
use crate::data::{MapView, View, json};

/// The output tree. It dereferences to a [`Map`], which is built the first time that it is read.
#[derive(Clone)]
pub struct Values {
    pub(super) heap: Arc<Heap>,
    pub(super) root: MapRef,
    map: OnceLock<Map>,
    /// The first of the errors for which it may not be read.
    error: Option<Box<Diagnostic>>,
}

impl Values {
    pub(super) fn new(heap: Arc<Heap>, root: MapRef) -> Self {
        Self { heap, root, map: OnceLock::new(), error: None }
    }

    /// The same tree, which cannot be read if any of the diagnostics is an error.
    pub(super) fn unless_errors(&self, diagnostics: &[Diagnostic]) -> Self {
        Self { error: diagnostics.iter().find(|found| found.is_error()).cloned().map(Box::new), ..self.clone() }
    }

    /// For the calls that cannot return an error, and must not give a part for the whole.
    pub(super) fn assert_whole(&self) {
        if let Some(error) = &self.error {
            panic!(
                "the data of a document with errors was read; call `checked()?` first, or read `partial_values`\n{error}"
            );
        }
    }

    pub(crate) fn view(&self) -> View<'_> {
        View::Map(self.map_view())
    }

    fn map_view(&self) -> MapView<'_> {
        self.assert_whole();
        MapView::in_heap(&self.heap, self.root)
    }

    /// The tree as compact JSON. Infinity is written `1e999`.
    pub fn to_json(&self) -> String {
        let tree = self.view();
        with_stack(|| json::to_json(tree))
    }
}

impl Deref for Values {
    type Target = Map;

    fn deref(&self) -> &Map {
        let tree = self.map_view();
        self.map.get_or_init(|| with_stack(|| tree.to_map()))
    }
}

impl<'a> IntoIterator for &'a Values {
    type Item = (&'a String, &'a Value);
    type IntoIter = indexmap::map::Iter<'a, String, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Values> for Value {
    fn from(values: Values) -> Self {
        let tree = values.view();
        with_stack(|| tree.to_value())
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.error.is_some() { out.write_str("<the document has errors>") } else { (**self).fmt(out) }
    }
}
