//! The difference between two plain values, without causes.

use super::align::pair_lines;
use super::report::{Change, Diff, Kind};
use crate::base::value::Value;
use crate::check::SENSITIVE;
use crate::data::{ValueStep, View, path_text};

/// As `==` does, it takes an int for the float of the same value, and does not mind the order of keys.
pub fn diff_values(old: &Value, new: &Value) -> Diff {
    let mut diff = Diff::default();
    compare([Some(old), Some(new)], &mut Vec::new(), &mut diff.changes);
    diff
}

fn compare<'a>(values: [Option<&'a Value>; 2], path: &mut Vec<ValueStep<'a>>, changes: &mut Vec<Change>) {
    let parts: Vec<(ValueStep<'a>, [Option<&'a Value>; 2])> = match values {
        [Some(Value::Map(old)), Some(Value::Map(new))] => {
            let keys = old.keys().chain(new.keys().filter(|key| !old.contains_key(*key)));
            keys.map(|key| (ValueStep::Key(key), [old.get(key), new.get(key)])).collect()
        }
        [Some(Value::List(old)), Some(Value::List(new))] => {
            let texts = [old, new].map(|list| list.iter().map(|each| View::from(each).to_wcl()).collect::<Vec<_>>());
            let rows = pair_lines(&texts.each_ref().map(|texts| texts.iter().map(String::as_str).collect()));
            let part = |[left, right]: [Option<usize>; 2]| {
                (ValueStep::Index(left.or(right).unwrap_or(0)), [left.map(|at| &old[at]), right.map(|at| &new[at])])
            };
            rows.even_gaps().merged().into_iter().map(part).collect()
        }
        [Some(&Value::Int(int)), Some(&Value::Float(float))] | [Some(&Value::Float(float)), Some(&Value::Int(int))]
            if int as f64 == float =>
        {
            return;
        }
        [old, new] if old == new => return,
        [old, new] => {
            return changes.push(Change {
                kind: if old.is_none() {
                    Kind::Added
                } else if new.is_none() {
                    Kind::Removed
                } else {
                    Kind::Changed
                },
                path: if path.is_empty() { "the value".to_owned() } else { path_text(path.iter().copied()) },
                element: None,
                values: values.map(Option::<&Value>::cloned),
                // What is beside a secret may be close to it.
                is_masked: values.iter().flatten().any(|value| value.as_str() == Some(SENSITIVE)),
                causes: Vec::new(),
                has_more_causes: false,
            });
        }
    };
    for (step, part) in parts {
        path.push(step);
        compare(part, path, changes);
        path.pop();
    }
}
