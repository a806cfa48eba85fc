//! When a word that nothing declares is taken for a misspelling, and so for an error.

/// Stricter than a suggestion, since nothing else says that the word is wrong: `egress` is no slip for `ingress`, nor
/// `ipv6` for `ipv4`.
pub(super) fn is_misspelling(written: &str, known: &str) -> bool {
    let letters = |word: &str| word.replace(|letter: char| letter.is_ascii_digit(), "");
    let allowed = if known.len() >= 9 && written.as_bytes().first() == known.as_bytes().first() { 2 } else { 1 };
    let is_comparable = (3..=64).contains(&known.len()) && written.len().abs_diff(known.len()) <= allowed;
    is_comparable
        && letters(written) != letters(known)
        && strsim::osa_distance(&written.to_lowercase(), &known.to_lowercase()) <= allowed
}

/// Stricter still, for a `known` word that is only one of all those in the document. One other letter often makes
/// another word, as in `role` and `rule`, or `mount` and `count`.
pub(super) fn is_plain_misspelling(written: &str, known: &str) -> bool {
    let changed = || written.bytes().zip(known.bytes()).filter(|(one, other)| !one.eq_ignore_ascii_case(other)).count();
    let has_other_start = !written.bytes().take(1).eq(known.bytes().take(1));
    let is_other_word = written.len() == known.len() && (written.len() <= 4 || has_other_start) && changed() == 1;
    !is_other_word && is_misspelling(written, known)
}
