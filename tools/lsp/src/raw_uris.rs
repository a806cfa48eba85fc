//! URIs that are not well formed. Clients leave characters such as `[`, `^` and `|` raw, which the protocol's types
//! refuse. So such a URI is wrapped in a valid one as it arrives, and is unwrapped, exactly as it came, as it leaves.

use std::borrow::Cow;

use lsp_types::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const WRAPPER: &str = "wcl-raw:";
/// The members that hold a URI, in the messages that this server reads or writes.
const URI_KEYS: [&str; 3] = ["uri", "rootUri", "href"];
/// What these hold is the user's, such as a variable that is called `uri`.
const SETTINGS_KEYS: [&str; 2] = ["initializationOptions", "settings"];

/// A URI as the client wrote it.
pub fn unwrapped(uri: &str) -> Cow<'_, str> {
    uri.strip_prefix(WRAPPER).map_or(Cow::Borrowed(uri), |inside| percent_decode_str(inside).decode_utf8_lossy())
}

pub fn wrap_all(params: &mut Value) {
    for_each_uri(params, &|uri| {
        if uri.parse::<Uri>().is_err() || uri.starts_with(WRAPPER) {
            *uri = format!("{WRAPPER}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC));
        }
    });
}

pub fn unwrap_all(value: &mut Value) {
    for_each_uri(value, &|uri| {
        if let Cow::Owned(raw) = unwrapped(uri) {
            *uri = raw;
        }
    });
}

fn for_each_uri(value: &mut Value, change: &impl Fn(&mut String)) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(|element| for_each_uri(element, change)),
        Value::Object(members) => {
            for (key, member) in members.iter_mut().filter(|(key, _)| !SETTINGS_KEYS.contains(&key.as_str())) {
                match member {
                    Value::String(uri) if URI_KEYS.contains(&key.as_str()) => change(uri),
                    // The edits of a `WorkspaceEdit`, by URI.
                    Value::Object(edits) if key == "changes" => {
                        for (mut uri, edit) in std::mem::take(edits) {
                            change(&mut uri);
                            edits.insert(uri, edit);
                        }
                    }
                    _ => for_each_uri(member, change),
                }
            }
        }
        _ => {}
    }
}
