//! A pattern in the syntax that all JSON Schema validators share, which is a part of JavaScript's.

use std::sync::LazyLock;

use regex_automata::meta::Regex;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

use crate::engine::eval::parse_pattern;

/// The patterns that read the same to WCL and to JavaScript, with its strict flag `u`.
static SHARED_SYNTAX: LazyLock<Regex> = LazyLock::new(|| {
    let escape = r"\\[\^$\\.*+?()\[\]{}|/fnrt]";
    let member = format!(r"(?:[^\\\[\]\-]|{escape}|\\-)");
    let class = format!(r"\[\^?-?(?:{member}(?:-{member})?|\\[dDwWs])+-?\]");
    let atom = format!(r"[^\\\^$*+?()\[\]{{}}|]|{escape}|\\[dDwWs]|{class}|\)");
    let count = r"(?:0|[1-9][0-9]*)";
    let repetition = format!(r"(?:[*+?]|\{{{count}(?:,{count}?)?\}})\??");
    Regex::new(&format!(r"^(?:[|^$(]|\(\?:|\\[bB]|(?:{atom})(?:{repetition})?)*$")).expect("the pattern is valid")
});

/// The pattern as it is written if that will do, and else spelt out. `None` if it is not valid, or matches bytes.
pub(super) fn portable(pattern: &str) -> Option<String> {
    let meaning = parse_pattern(pattern)?;
    if SHARED_SYNTAX.is_match(pattern) && !pattern.contains("[^]") { Some(pattern.to_owned()) } else { spell(&meaning) }
}

fn spell(hir: &Hir) -> Option<String> {
    let all = |parts: &[Hir]| parts.iter().map(spell).collect::<Option<Vec<_>>>();
    Some(match hir.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(literal) => str::from_utf8(&literal.0).ok()?.chars().map(character).collect(),
        HirKind::Class(Class::Unicode(class)) => spell_class(class),
        HirKind::Class(Class::Bytes(class)) => spell_class(&class.to_unicode_class()?),
        HirKind::Look(look) => match look {
            Look::Start => "^",
            Look::End => "$",
            Look::StartLF => r"(?<![^\n])",
            Look::EndLF => r"(?![^\n])",
            Look::WordAscii => r"\b",
            Look::WordAsciiNegate => r"\B",
            _ => return None,
        }
        .to_owned(),
        HirKind::Repetition(repeat) => {
            let count = match (repeat.min, repeat.max) {
                (0, None) => "*".to_owned(),
                (1, None) => "+".to_owned(),
                (0, Some(1)) => "?".to_owned(),
                (least, most) => format!("{{{least},{}}}", most.map(|most| most.to_string()).unwrap_or_default()),
            };
            let inner = spell(&repeat.sub)?;
            if matches!(repeat.sub.kind(), HirKind::Class(_)) { inner + &count } else { format!("(?:{inner}){count}") }
        }
        HirKind::Capture(group) => spell(&group.sub)?,
        HirKind::Concat(parts) => all(parts)?.concat(),
        HirKind::Alternation(parts) => format!("(?:{})", all(parts)?.join("|")),
    })
}

/// A class, or the opposite of its opposite where that is shorter.
fn spell_class(class: &ClassUnicode) -> String {
    let mut opposite = class.clone();
    opposite.negate();
    let (caret, listed) = match class.ranges().last() {
        None => return r"[^\s\S]".to_owned(),
        Some(_) if opposite.ranges().is_empty() => return r"[\s\S]".to_owned(),
        Some(last) if last.end() == char::MAX => ("^", &opposite),
        Some(_) => ("", class),
    };
    let member = |member: char| if member == '-' { r"\-".to_owned() } else { character(member) };
    let ranges = listed.ranges().iter().map(|range| match range.start() == range.end() {
        true => member(range.start()),
        false => format!("{}-{}", member(range.start()), member(range.end())),
    });
    format!("[{caret}{}]", ranges.collect::<String>())
}

fn character(character: char) -> String {
    match character {
        _ if r"^$\.*+?()[]{}|".contains(character) => format!(r"\{character}"),
        _ if character.is_control() => format!(r"\x{:02x}", u32::from(character)),
        _ => character.to_string(),
    }
}
