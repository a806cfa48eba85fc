//! Regular expressions in RE2's dialect, each compiled once.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use regex_automata::util::captures::Captures;
use regex_automata::{Input, PatternID, nfa::thompson};
use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Hir, HirKind};

use super::matcher::Matcher;
use super::re2::{Translation, translate};
use super::{EvalMemo, Evaluator};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::Str;
use crate::engine::{MayWait, fault};

const MAX_PATTERN_BYTES: usize = 64 * 1024;
const MAX_COMPILED_BYTES: usize = 2 << 20;
/// Compiling recurses, and must fit a small stack.
const MAX_GROUP_DEPTH: u32 = 64;
/// A search keeps the positions of every group for every state.
const MAX_STATES_TIMES_GROUPS: usize = 250_000;
/// Beyond this many patterns, or states in all of them, the cache starts afresh.
const MAX_CACHED: usize = 1024;
const MAX_CACHED_STATES: usize = 200_000;
/// The states that a pattern's fast engines count as there.
const FAST_ENGINE_STATES: usize = 800;
/// The steps that looking up a Unicode class, and joining it to another, counts as.
const UNICODE_CLASS_STEPS: usize = 5000;
/// The steps that folding the case of all characters counts as.
const FOLD_STEPS: usize = 1_000_000;

#[derive(Debug)]
pub struct Pattern {
    text: Arc<str>,
    matcher: Matcher,
    /// How many groups capture, the whole match aside.
    pub captures: usize,
    /// About how many states a search may have to keep, which bounds its work for each byte.
    width: usize,
    /// How many of them it can be in before it has read anything.
    choices: usize,
    /// How many it has.
    states: usize,
    /// What building them took.
    build_steps: usize,
    /// The most bytes that a match can take, and so that one search can look beyond its match.
    longest: Option<usize>,
    has_alternatives: bool,
    names: HashMap<String, usize>,
    /// It has `\C`, so a match may start or end inside a character.
    has_byte: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Regexes {
    known: HashMap<Arc<str>, Arc<Pattern>>,
    states: usize,
    /// Kept, since setting up its tables takes longer than compiling most patterns.
    compiler: Option<Arc<Mutex<thompson::Compiler>>>,
}

impl EvalMemo {
    pub(in crate::engine) fn regexes(&self) -> &Regexes {
        &self.regexes
    }

    pub(in crate::engine) fn regexes_mut(&mut self) -> &mut Regexes {
        &mut self.regexes
    }
}

impl Regexes {
    pub fn count(&self) -> usize {
        self.known.len()
    }

    fn make_room(&mut self, states: usize) {
        if self.known.len() == MAX_CACHED || self.states > MAX_CACHED_STATES {
            self.known.clear();
            self.states = 0;
        }
        self.states += states;
    }

    fn compile(&mut self, pattern: &str) -> Result<Pattern, (Code, String)> {
        let compiler = self.compiler.get_or_insert_with(|| Arc::new(Mutex::new(thompson::Compiler::new())));
        compile(pattern, &mut compiler.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Pattern {
    /// The number of the first group of this name.
    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.names.get(name).copied().or_else(|| self.matcher.groups().to_index(PatternID::ZERO, name))
    }
}

/// How many positions the pattern has once its repetitions are written out, and whether it can prefer a longer match.
fn measure(hir: &Hir) -> (usize, bool) {
    let total =
        |parts: &[Hir]| parts.iter().map(measure).fold((0usize, false), |a, b| (a.0.saturating_add(b.0), a.1 || b.1));
    match hir.kind() {
        HirKind::Literal(literal) => (literal.0.len(), false),
        HirKind::Repetition(repeat) => {
            let (width, has_alternatives) = measure(&repeat.sub);
            let times = repeat.max.unwrap_or(repeat.min).max(1) as usize;
            (width.saturating_mul(times), has_alternatives || width > 1)
        }
        HirKind::Capture(group) => measure(&group.sub),
        HirKind::Concat(parts) => total(parts),
        HirKind::Alternation(parts) => (total(parts).0, true),
        _ => (1, false),
    }
}

/// How many ways through the pattern branch off, once its repetitions are written out.
fn choices(hir: &Hir) -> usize {
    let total = |parts: &[Hir]| parts.iter().map(choices).fold(0, usize::saturating_add);
    match hir.kind() {
        HirKind::Repetition(repeat) => {
            let times = repeat.max.unwrap_or(repeat.min).max(1) as usize;
            choices(&repeat.sub).saturating_mul(times).saturating_add(1)
        }
        HirKind::Capture(group) => choices(&group.sub).saturating_add(1),
        HirKind::Concat(parts) => total(parts),
        HirKind::Alternation(parts) => total(parts).saturating_add(parts.len()),
        _ => 0,
    }
}

/// At most how many classes ignore case and may span much of Unicode; each is folded character by character.
fn wide_classes_to_fold(pattern: &str) -> usize {
    let mut flags = pattern.split("(?").skip(1).map(|rest| rest.bytes().take_while(u8::is_ascii_alphabetic));
    let wide = ["\\p", "\\P", "\\x", "\\D", "\\W", "\\S", "[:^"];
    let is_wide = || !pattern.is_ascii() || wide.iter().any(|start| pattern.contains(start));
    match pattern.len() <= MAX_PATTERN_BYTES && flags.any(|mut flags| flags.any(|flag| flag == b'i')) && is_wide() {
        true => ["[", "\\p", "\\P"].iter().map(|start| pattern.matches(start).count()).sum(),
        false => 0,
    }
}

fn unicode_classes(pattern: &str) -> usize {
    pattern.as_bytes().windows(2).filter(|pair| matches!(pair, [b'\\', b'p' | b'P'])).count()
}

/// The most that [`parse`] can take.
fn parse_steps(pattern: &str) -> usize {
    let (length, classes) = (pattern.len().min(MAX_PATTERN_BYTES), unicode_classes(pattern).min(MAX_PATTERN_BYTES));
    // Adding to a class takes longer the larger it is.
    let each_byte = if classes > 0 { 100 } else { (25 + length / 8).min(100) };
    let steps = 300 + length * each_byte + classes * UNICODE_CLASS_STEPS;
    steps.saturating_add(wide_classes_to_fold(pattern).saturating_mul(FOLD_STEPS))
}

fn build_steps(automaton: &thompson::NFA) -> usize {
    let steps = |state: &thompson::State| match state {
        thompson::State::Sparse(ranges) => 20 + ranges.transitions.len() * 20,
        _ => 20,
    };
    automaton.states().iter().map(steps).sum()
}

fn parse(pattern: &str) -> Result<(Hir, Translation), (Code, String)> {
    let translation = translate(pattern).map_err(|refusal| (Code::E050, refusal.to_owned()))?;
    let mut parser = regex_syntax::ParserBuilder::new().nest_limit(MAX_GROUP_DEPTH).utf8(!translation.has_byte).build();
    match parser.parse(&translation.pattern) {
        Ok(hir) => Ok((hir, translation)),
        Err(regex_syntax::Error::Parse(error)) if matches!(error.kind(), ErrorKind::NestLimitExceeded(_)) => {
            Err((Code::E110, format!("it nests deeper than the fixed limit of {MAX_GROUP_DEPTH} levels")))
        }
        _ => Err((Code::E050, "it does not parse".to_owned())),
    }
}

/// What a pattern means, if it is valid.
pub fn parse_pattern(pattern: &str) -> Option<Hir> {
    (pattern.len() <= MAX_PATTERN_BYTES).then(|| parse(pattern).ok())?.map(|(hir, _)| hir)
}

fn compile(pattern: &str, compiler: &mut thompson::Compiler) -> Result<Pattern, (Code, String)> {
    let too_big =
        || (Code::E110, format!("it is larger than the fixed limit of {MAX_COMPILED_BYTES} bytes when compiled"));
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err((Code::E110, format!("it is longer than the fixed limit of {MAX_PATTERN_BYTES} bytes")));
    }
    let (hir, Translation { captures, names, has_byte, .. }) = parse(pattern)?;
    let (width, has_alternatives) = measure(&hir);
    let groups = hir.properties().explicit_captures_len();
    // The limits on size are not put to short and simple patterns.
    let is_limited = width > 64 || groups > 8 || !pattern.is_ascii() || unicode_classes(pattern) > 0;
    let config = thompson::Config::new().utf8(!has_byte).nfa_size_limit(is_limited.then_some(MAX_COMPILED_BYTES));
    let automaton = compiler.configure(config).build_from_hir(&hir).map_err(|_| too_big())?;
    let (states, build_steps) = (automaton.states().len(), build_steps(&automaton));
    if is_limited && states.saturating_mul(groups) > MAX_STATES_TIMES_GROUPS {
        return Err((Code::E110, format!("it has more groups ({groups}) than the fixed limit for one of its size")));
    }
    // The fast engines cost no steps, so the searches before them must have paid about as much.
    let fast_engine_steps = parse_steps(pattern).saturating_add(20_000 + build_steps * 4);
    let matcher = Matcher::new(automaton, fast_engine_steps).ok_or_else(too_big)?;
    let [width, choices] = [width, choices(&hir)].map(|count| count.saturating_mul(1 + groups / 8));
    let captures = captures.max(matcher.groups().all_group_len() - 1);
    let names = names.into_iter().rev().collect();
    Ok(Pattern {
        text: pattern.into(),
        matcher,
        captures,
        names,
        has_byte,
        width,
        choices,
        states,
        build_steps,
        longest: hir.properties().maximum_len(),
        has_alternatives,
    })
}

impl Evaluator<'_> {
    pub fn pattern(&mut self, written: Str) -> MayWait<Arc<Pattern>> {
        self.machine.spend_on_bytes(64 + written.len as usize)?;
        if let Some(known) = self.machine.memo.eval.regexes.known.get(&self.machine.heap[written]) {
            return Ok(known.clone());
        }
        self.machine.spend(parse_steps(&self.machine.heap[written]))?;
        let pattern = self.machine.memo.eval.regexes.compile(&self.machine.heap[written]).map_err(|(code, why)| {
            let message = format!(
                "{} is not a usable regular expression: {why}",
                self.machine.quote(crate::data::heap::HeapValue::Str(written))
            );
            Problem::new(code, HERE, message)
        });
        self.machine.spend(pattern.as_ref().map_or(1_000_000, |pattern| pattern.build_steps))?;
        let pattern = Arc::new(pattern?);
        let cache = &mut self.machine.memo.eval.regexes;
        cache.make_room(pattern.states * pattern.matcher.groups().all_group_len());
        cache.known.insert(pattern.text.clone(), pattern.clone());
        Ok(pattern)
    }

    /// Pays for a search of `bytes` before it runs, as it cannot be interrupted.
    fn spend_on_search(&mut self, pattern: &Pattern, bytes: usize) -> MayWait<()> {
        let live = pattern.width.min(bytes.saturating_add(pattern.choices));
        let steps = (bytes + 1).saturating_mul(2 + live).saturating_add(16);
        self.machine.spend(steps)?;
        if pattern.matcher.becomes_busy(steps) {
            self.machine.memo.eval.regexes.make_room(FAST_ENGINE_STATES);
            if cfg!(feature = "fast-regex")
                && let Some(hir) = parse_pattern(&pattern.text)
            {
                pattern.matcher.speed_up(&hir);
            }
        }
        Ok(())
    }

    pub(in crate::engine) fn is_match(&mut self, text: Str, written: Str) -> MayWait<bool> {
        let pattern = self.pattern(written)?;
        self.spend_on_search(&pattern, text.len as usize)?;
        Ok(pattern.matcher.is_match(&self.machine.heap[text]))
    }

    /// Gives `each` the first `limit` matches that do not overlap.
    pub(super) fn for_matches(
        &mut self,
        text: Str,
        pattern: &Pattern,
        limit: usize,
        each: &mut dyn FnMut(&mut Self, &Captures) -> MayWait<()>,
    ) -> MayWait<()> {
        self.spend_on_search(pattern, text.len as usize)?;
        let mut captures = Captures::all(pattern.matcher.groups().clone());
        let (mut at, mut last_end, mut found) = (0, None, 0);
        while found < limit && at <= text.len as usize {
            pattern.matcher.search(&Input::new(&self.machine.heap[text]).range(at..), &mut captures);
            let Some(matched) = captures.get_match() else { break };
            let is_whole = |group: regex_automata::Span| self.machine.heap[text].get(group.range()).is_some();
            if pattern.has_byte && !captures.iter().flatten().all(is_whole) {
                return Err(fault(Code::E050, "the pattern's `\\C` matches a part of a character, which is no text"));
            }
            // A search may read to the end in the hope of a preferred match, and the next one again.
            let rest = text.len as usize - matched.end();
            self.machine
                .spend(40 + if pattern.has_alternatives { pattern.longest.unwrap_or(rest).min(rest) } else { 0 })?;
            at = matched.end();
            if matched.is_empty() {
                at += self.machine.heap[text][at..].chars().next().map_or(1, char::len_utf8);
            }
            if !matched.is_empty() || last_end != Some(matched.end()) {
                each(self, &captures)?;
                found += 1;
            }
            last_end = Some(matched.end());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answers(matcher: &Matcher, text: &str) -> (bool, Vec<Vec<Option<regex_automata::Span>>>) {
        let mut captures = Captures::all(matcher.groups().clone());
        let from_each_start = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).map(|at| {
            matcher.search(&Input::new(text).range(at..), &mut captures);
            captures.iter().collect()
        });
        (matcher.is_match(text), from_each_start.collect())
    }

    #[test]
    fn the_simple_and_the_fast_engines_agree() {
        let parts = ["", "a", "a|ab", "(a*)", "(b)?", ".", "[^a]+?", "^", "$", r"\b", r"\B", r"\C", r"\pL", "(?i:É)"];
        let texts = ["", "a", "ab", "b a", "aéb", "é", "a\nb", "ba ab"];
        let mut regexes = Regexes::default();
        for written in parts.iter().flat_map(|first| parts.map(|second| format!("{first}{second}"))) {
            let matcher = regexes.compile(&written).unwrap().matcher;
            let simple = texts.map(|text| answers(&matcher, text));
            matcher.speed_up(&parse_pattern(&written).unwrap());
            assert_eq!(texts.map(|text| answers(&matcher, text)), simple, "{written}");
        }
    }
}
