//! Maps that stand for what only YAML or TOML can hold: `{ "!Ref" = "Stage" }` is YAML's `!Ref Stage`.

use super::View;
use super::heap::{Heap, HeapValue};

/// The tag that YAML has for a date or time. TOML writes what is under it as one of its own.
pub(super) const TIMESTAMP: &str = "!!timestamp";

/// What is under this key is written as an ordinary map, although its one key looks like a tag.
pub(super) const PLAIN_MAP: &str = "!!map";

/// What the `!!` of YAML's own tags stands for.
pub(super) const STANDARD_PREFIX: &str = "tag:yaml.org,2002:";

/// The standard tags that only say which of WCL's types a value has.
pub(super) const TYPE_TAGS: [&str; 8] = ["str", "null", "bool", "int", "float", "seq", "map", "merge"];

pub(super) fn with_tag(heap: &mut Heap, tag: &str, content: HeapValue) -> HeapValue {
    let key = heap.texts.names.intern(tag);
    HeapValue::Map(heap.map(&[key], vec![content]))
}

/// The tag and the content, if `value` is a map of one entry whose key is a tag.
#[inline]
pub(super) fn split_tag(value: View<'_>) -> Option<(&str, View<'_>)> {
    match value {
        View::Map(map) if map.len() == 1 => {
            let (key, content) = map.entry(0);
            (key.text.starts_with('!') && is_tag_of(key.text, content)).then_some((key.text, content))
        }
        _ => None,
    }
}

#[cold]
fn is_tag_of(key: &str, content: View<'_>) -> bool {
    if key == PLAIN_MAP { split_tag(content).is_some() } else { is_tag(key) }
}

/// Whether every reader takes `key` for a tag, and ours for this very one. Patterns such as `!*.js` or `!=` are none.
pub(super) fn is_tag(key: &str) -> bool {
    match key.strip_prefix("!<").and_then(|rest| rest.strip_suffix('>')) {
        Some(uri) => {
            let has_short_form = is_short_tag(uri) || uri.starts_with(STANDARD_PREFIX);
            uri.len() > 1 && !has_short_form && is_made_of(uri, b"-_.:/+=@$~,;?&*'()!")
        }
        None => is_short_tag(key),
    }
}

pub(super) fn is_short_tag(key: &str) -> bool {
    let name = match key.strip_prefix("!!") {
        Some(name) => Some(name).filter(|name| !TYPE_TAGS.contains(name)),
        None => key.strip_prefix('!'),
    };
    name.is_some_and(|name| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && !name.ends_with(':')
            && is_made_of(name, b"-_.:/")
    })
}

fn is_made_of(text: &str, marks: &[u8]) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(&byte))
}

/// Whether this value of `<<` has a tag, as in `<<: !include base.yaml`. Only the tag's own reader can merge that.
pub(super) fn is_merged_by_others(sources: View<'_>) -> bool {
    let has_tag = |source| split_tag(source).is_some_and(|(tag, _)| tag != PLAIN_MAP);
    match sources {
        View::List(sources) => sources.iter().any(has_tag),
        source => has_tag(source),
    }
}
