//! Semantic versions and their ranges. The `semver` crate reads ranges as Cargo does, where `1.2.3` means `^1.2.3` and
//! there is no `||`. So only labels and their order come from it, and ranges are read here, as npm and Helm write them.

use std::cmp::Ordering;

use semver::{BuildMetadata, Prerelease};

use super::Args;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

const VERSION_HELP: &str = "write a version such as `1.2.3`, `v1.28` or `2.0.0-rc.1`";
const RANGE_HELP: &str = "write a range such as `^1.2`, `1.x`, `>=1.2.3 <2`, `1.2 - 1.4` or `~1.2 || ~2.0`";

/// The longer come first.
const OPERATORS: [&str; 11] = [">=", "=>", "<=", "=<", "!=", "~>", ">", "<", "=", "~", "^"];

/// Major, minor and patch, and the pre-release label. They are in order of precedence, as an empty label is the last.
type Version = ([u64; 3], Prerelease);

/// A version of which only the first numbers need be given, as in `1.2` and `1.x`.
struct Partial {
    /// With zeros for the others.
    version: Version,
    given: usize,
    has_wildcard: bool,
}

impl Partial {
    fn read(text: &str) -> Option<Self> {
        let (text, build) = text.split_once('+').unwrap_or((text, "0"));
        BuildMetadata::new(build).ok().filter(|build| !build.is_empty())?;
        let (text, label) = match text.split_once('-') {
            Some((text, label)) => (text, Prerelease::new(label).ok().filter(|label| !label.is_empty())?),
            None => (text, Prerelease::EMPTY),
        };
        let (mut numbers, mut given, mut has_wildcard) = ([0; 3], 0, false);
        for (position, part) in text.strip_prefix('v').unwrap_or(text).split('.').enumerate() {
            let number = numbers.get_mut(position)?;
            if matches!(part, "x" | "X" | "*") {
                has_wildcard = true;
            } else if has_wildcard || (part.len() > 1 && part.starts_with('0')) {
                return None;
            } else {
                (*number, given) = (part.parse().ok()?, position + 1);
            }
        }
        Some(Self { version: (numbers, label), given, has_wildcard })
    }

    /// Whether `version` stands to this one as the operator says.
    fn admits(&self, operator: &str, version: &Version) -> bool {
        let (numbers, label) = &self.version;
        let order_of_first = |count: usize| version.0[..count].cmp(&numbers[..count]);
        let order = if self.given == 3 { version.cmp(&self.version) } else { order_of_first(self.given) };
        // Without a label, `*` has no lower end.
        let is_reached = *version >= self.version || (self.given == 0 && label.is_empty());
        let is_within = |fixed: usize| is_reached && order_of_first(fixed.min(self.given)).is_eq();
        match operator {
            ">" => order.is_gt(),
            ">=" | "=>" => is_reached,
            "<" => order.is_lt(),
            "<=" | "=<" => order.is_le(),
            "!=" => order.is_ne(),
            "~" | "~>" => is_within(2),
            "^" => is_within(numbers.iter().position(|&number| number > 0).map_or(3, |position| position + 1)),
            _ => is_reached && order.is_eq(),
        }
    }
}

fn read_version(text: &str) -> Option<Version> {
    Partial::read(text).filter(|partial| !partial.has_wildcard).map(|partial| partial.version)
}

/// Whether `version` meets all the conditions in a range without `||`.
fn meets_all(range: &str, version: &Version) -> Option<bool> {
    let mut words = range.split(|next: char| next == ',' || next.is_whitespace()).filter(|word| !word.is_empty());
    let (mut meets, mut is_label_wanted) = (true, version.1.is_empty());
    let mut check = |operator: &str, bound: &str| {
        let bound = Partial::read(bound)?;
        let (numbers, label) = &bound.version;
        meets &= bound.admits(operator, version);
        // npm lets in the pre-releases of a version that is named with a label; Helm's charts write `-0` for all.
        let lets_all_in = label.as_str() == "0" && !matches!(operator, "<" | "<=" | "=<" | "!=");
        is_label_wanted |= lets_all_in || (!label.is_empty() && *numbers == version.0);
        Some(())
    };
    // An empty range is more likely a missing value than a way to write `*`.
    let mut next = Some(words.next()?);
    while let Some(word) = next {
        let operator = OPERATORS.into_iter().find(|operator| word.starts_with(operator)).unwrap_or("");
        let bound = if word == operator { words.next()? } else { &word[operator.len()..] };
        next = words.next();
        if operator.is_empty() && next == Some("-") {
            check(">=", bound).and(check("<=", words.next()?))?;
            next = words.next();
        } else {
            check(operator, bound)?;
        }
    }
    Some(meets && is_label_wanted)
}

pub(super) fn semver_compare(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let left = eval.parsed(args, 0, VERSION_HELP, read_version)?;
    let order: Ordering = left.cmp(&eval.parsed(args, 1, VERSION_HELP, read_version)?);
    Ok(HeapValue::Int(order as i64))
}

pub(super) fn semver_satisfies(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let version = eval.parsed(args, 0, VERSION_HELP, read_version)?;
    // Each condition may compare the whole label.
    eval.machine.spend(version.1.len().saturating_mul(args.text(1)?.len as usize) / 8)?;
    let meets_any = |range: &str| range.split("||").try_fold(false, |any, all| Some(meets_all(all, &version)? || any));
    eval.parsed(args, 1, RANGE_HELP, meets_any).map(HeapValue::Bool)
}
