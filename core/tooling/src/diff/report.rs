//! The outcome of a comparison, which holds no secret.

use crate::base::value::{Map, Value};

/// The changes from one result to another, in the order of the new one.
#[derive(Debug, Default)]
pub struct Diff {
    pub(super) changes: Vec<Change>,
    /// Each is here once, however many changes it causes.
    pub(super) causes: Vec<Cause>,
}

#[derive(Debug)]
pub(super) struct Change {
    pub kind: Kind,
    /// Empty for the result itself.
    pub path: String,
    /// The name of the list element that it is in, where the path has only an index.
    pub element: Option<String>,
    /// With [`SENSITIVE`](crate::check::SENSITIVE) for each secret. Those of a reordered list are its IDs.
    pub values: [Option<Value>; 2],
    pub is_masked: bool,
    /// Positions in [`Diff::causes`].
    pub causes: Vec<usize>,
    /// There are more causes than these, or a limit ended the search for them.
    pub has_more_causes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Added,
    Removed,
    Changed,
    Reordered,
}

/// What differs in the input, on each side that has it.
pub(super) type Cause = [Option<Site>; 2];

/// A `text` is withheld where it may show a secret.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Line { file: String, line: usize, text: Option<String> },
    Variable { name: String, text: Option<String> },
}

impl Kind {
    pub const ALL: [Self; 4] = [Kind::Changed, Kind::Added, Kind::Removed, Kind::Reordered];

    pub fn word(self) -> &'static str {
        match self {
            Kind::Added => "added",
            Kind::Removed => "removed",
            Kind::Changed => "changed",
            Kind::Reordered => "reordered",
        }
    }
}

fn object<const N: usize>(entries: [(&str, Option<Value>); N]) -> Value {
    Value::Map(entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect::<Map>())
}

impl Site {
    fn to_value(&self) -> Value {
        let shown = |text: &Option<String>| text.as_deref().map(Value::from);
        match self {
            Site::Line { file, line, text } => object([
                ("file", Some(file.as_str().into())),
                ("line", Some(Value::Int(*line as i64))),
                ("text", shown(text)),
            ]),
            Site::Variable { name, text } => object([("variable", Some(name.as_str().into())), ("text", shown(text))]),
        }
    }
}

impl Diff {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Takes `folder` off the start of the old side's file names, where its files were copies in that folder.
    pub fn strip_old_folder(&mut self, folder: &str) {
        for cause in &mut self.causes {
            if let Some(Site::Line { file, .. }) = &mut cause[0] {
                *file = file.strip_prefix(folder).unwrap_or(file).to_owned();
            }
        }
    }

    /// A list with a map for each change.
    pub fn into_value(self) -> Value {
        let cause = |[old, new]: &Cause| {
            object([("old", old.as_ref().map(Site::to_value)), ("new", new.as_ref().map(Site::to_value))])
        };
        let causes: Vec<Value> = self.causes.iter().map(cause).collect();
        let change = |change: Change| {
            let [old, new] = change.values;
            object([
                ("change", Some(change.kind.word().into())),
                ("path", Some(change.path.into())),
                ("element", change.element.map(Value::from)),
                ("old", old),
                ("new", new),
                ("sensitive", change.is_masked.then_some(true.into())),
                ("causes", Some(Value::List(change.causes.iter().map(|&cause| causes[cause].clone()).collect()))),
                ("more_causes", change.has_more_causes.then_some(true.into())),
            ])
        };
        Value::List(self.changes.into_iter().map(change).collect())
    }
}
