//! Text from the document or its values inside a message.
//!
//! Whether such text is sensitive is only known once evaluation has ended. Until then the message holds both the text
//! and a stand-in for it, between marks.

// The layout is START, the text, ELSE, the stand-in, END.
const START: char = '\u{1}';
const ELSE: char = '\u{2}';
const END: char = '\u{3}';

/// `text` for a message, with the `stand_in` that is shown if it turns out to be sensitive.
pub fn quoted(text: &str, stand_in: &str) -> String {
    let clean = |text: &str| text.replace([START, ELSE, END], "\u{fffd}");
    format!("{START}{}{ELSE}{}{END}", clean(text), clean(stand_in))
}

/// The message with each quoted text shown, or its stand-in where the text `is_secret`.
pub fn reveal(message: &str, is_secret: impl Fn(&str) -> bool) -> String {
    let mut parts = message.split(START);
    let mut shown = parts.next().unwrap_or("").to_owned();
    for part in parts {
        let (quoted, rest) = part.split_once(END).unwrap_or((part, ""));
        let (value, otherwise) = quoted.split_once(ELSE).unwrap_or((quoted, ""));
        shown.push_str(if is_secret(value) { otherwise } else { value });
        shown.push_str(rest);
    }
    shown
}
