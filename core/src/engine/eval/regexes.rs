//! Regular expressions in RE2's dialect, each compiled once.

use std::sync::Arc;

use foldhash::HashMap;
use regex_automata::meta::Regex;
use regex_automata::util::captures::Captures;
use regex_automata::{Input, PatternID, nfa::thompson};
use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Hir, HirKind};

use super::re2::{Translation, translate, translate_extended};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::Str;
use crate::engine::{Machine, MayWait, fault};

const MAX_PATTERN_BYTES: usize = 64 * 1024;
const MAX_COMPILED_BYTES: usize = 2 << 20;
/// Compiling recurses, and must fit a small stack.
const MAX_GROUP_DEPTH: u32 = 64;
/// A search keeps the positions of every group for every state.
const MAX_STATES_TIMES_GROUPS: usize = 250_000;
/// Beyond this many patterns, or states in all of them, the cache starts afresh.
const MAX_CACHED: usize = 256;
const MAX_CACHED_STATES: usize = 200_000;
/// What each may keep from one search to the next, in each direction.
const SEARCH_CACHE_BYTES: usize = 256 << 10;
/// The steps that folding the case of all characters counts as.
const FOLD_STEPS: usize = 1_000_000;

#[derive(Debug)]
pub struct Pattern {
    regex: Regex,
    /// How many groups capture, the whole match aside.
    pub captures: usize,
    /// About how many states a search may have to keep, which bounds its work for each byte.
    width: usize,
    /// How many of them it can be in before it has read anything.
    choices: usize,
    /// About how many it has, which tells what compiling it took.
    states: usize,
    /// The most bytes that a match can take, and so that one search can look beyond its match.
    longest: Option<usize>,
    has_alternatives: bool,
    names: HashMap<String, usize>,
    /// It has `\C`, so a match may start or end inside a character.
    has_byte: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Regexes {
    known: HashMap<String, Arc<Pattern>>,
    states: usize,
}

impl Pattern {
    /// The number of the first group of this name.
    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.names.get(name).copied().or_else(|| self.regex.group_info().to_index(PatternID::ZERO, name))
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
    let wide = ["\\p", "\\P", "\\x", "\\u", "\\U", "\\D", "\\W", "\\S", "[^", "[:^"];
    let is_wide = || !pattern.is_ascii() || wide.iter().any(|start| pattern.contains(start));
    match pattern.len() <= MAX_PATTERN_BYTES && flags.any(|mut flags| flags.any(|flag| flag == b'i')) && is_wide() {
        true => ["[", "\\p", "\\P", "&&", "--", "~~"].iter().map(|start| pattern.matches(start).count()).sum(),
        false => 0,
    }
}

/// Reads a pattern as RE2 does; or, if RE2 refuses it, as the library does, which has a few more forms.
fn parse(pattern: &str) -> Result<(Hir, Translation), (Code, String)> {
    let (translation, refusal) = match translate(pattern) {
        Ok(translation) => (translation, None),
        Err(refusal) => (translate_extended(pattern), Some(refusal)),
    };
    let mut parser = regex_syntax::ParserBuilder::new().nest_limit(MAX_GROUP_DEPTH).utf8(!translation.has_byte).build();
    match parser.parse(&translation.pattern) {
        Ok(hir) if refusal.is_none() || has_only_shared_properties(&translation.pattern) => Ok((hir, translation)),
        Err(regex_syntax::Error::Parse(error)) if matches!(error.kind(), ErrorKind::NestLimitExceeded(_)) => {
            Err((Code::E110, format!("it nests deeper than the fixed limit of {MAX_GROUP_DEPTH} levels")))
        }
        _ => Err((Code::E050, refusal.unwrap_or("it does not parse").to_owned())),
    }
}

/// What a pattern means, if it is valid.
pub fn parse_pattern(pattern: &str) -> Option<Hir> {
    (pattern.len() <= MAX_PATTERN_BYTES).then(|| parse(pattern).ok())?.map(|(hir, _)| hir)
}

/// Whether each `\p{…}` names a general category or a script.
///
/// The library knows more properties in a program that also links the `regex` crate, as the command does. A pattern must
/// mean the same in every host.
fn has_only_shared_properties(pattern: &str) -> bool {
    const SHARED: [&str; 6] = ["gc", "generalcategory", "sc", "script", "scx", "scriptextensions"];
    let is_shared = |class: &str| match class.split_once(['=', ':']) {
        Some((property, _)) => SHARED.contains(&&*property.to_lowercase().replace([' ', '_', '-', '!'], "")),
        None => ["gc", "sc"].iter().any(|property| regex_syntax::parse(&format!(r"\p{{{property}={class}}}")).is_ok()),
    };
    let escapes = pattern.split(r"\\").flat_map(|run| run.split('\\').skip(1));
    escapes.filter_map(|escape| escape.strip_prefix(['p', 'P'])?.strip_prefix('{')?.split('}').next()).all(is_shared)
}

fn compile(pattern: &str) -> Result<Pattern, (Code, String)> {
    let too_big =
        || (Code::E110, format!("it is larger than the fixed limit of {MAX_COMPILED_BYTES} bytes when compiled"));
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err((Code::E110, format!("it is longer than the fixed limit of {MAX_PATTERN_BYTES} bytes")));
    }
    let (hir, Translation { captures, names, has_byte, .. }) = parse(pattern)?;
    // The size of the forward automaton decides, as it is the same whichever faster engines a build includes.
    let config = thompson::Config::new().nfa_size_limit(Some(MAX_COMPILED_BYTES));
    let (width, has_alternatives) = measure(&hir);
    let (groups, mut states) = (hir.properties().explicit_captures_len(), width);
    if width > 64 || groups > 8 || !pattern.is_ascii() || ["\\p", "\\P"].iter().any(|class| pattern.contains(class)) {
        let automaton = thompson::Compiler::new().configure(config).build_from_hir(&hir).map_err(|_| too_big())?;
        states = automaton.states().len();
    }
    if states.saturating_mul(groups) > MAX_STATES_TIMES_GROUPS {
        return Err((Code::E110, format!("it has more groups ({groups}) than the fixed limit for one of its size")));
    }
    let config = Regex::config().utf8_empty(!has_byte).nfa_size_limit(None).hybrid_cache_capacity(SEARCH_CACHE_BYTES);
    let regex = Regex::builder().configure(config).build_from_hir(&hir).map_err(|_| too_big())?;
    let [width, choices] = [width, choices(&hir)].map(|count| count.saturating_mul(1 + groups / 8));
    let captures = captures.max(regex.captures_len() - 1);
    let names = names.into_iter().rev().collect();
    Ok(Pattern {
        regex,
        captures,
        names,
        has_byte,
        width,
        choices,
        states,
        longest: hir.properties().maximum_len(),
        has_alternatives,
    })
}

impl Machine<'_> {
    pub fn pattern(&mut self, written: Str) -> MayWait<Arc<Pattern>> {
        self.spend_on_bytes(64 + written.len as usize)?;
        if let Some(known) = self.memo.eval.regexes.known.get(&self.heap[written]) {
            return Ok(known.clone());
        }
        // Classes are slow to compile.
        let escapes = self.heap[written].matches(['\\', '[', '.']).count();
        self.spend(
            4000 + (written.len as usize).min(MAX_PATTERN_BYTES) * 100 + escapes.min(MAX_PATTERN_BYTES) * 10_000,
        )?;
        self.spend(wide_classes_to_fold(&self.heap[written]).saturating_mul(FOLD_STEPS))?;
        let pattern = compile(&self.heap[written]).map_err(|(code, why)| {
            let message = format!(
                "{} is not a usable regular expression: {why}",
                self.quote(crate::data::heap::HeapValue::Str(written))
            );
            Problem::new(code, HERE, message)
        });
        self.spend(pattern.as_ref().map_or(1_000_000, |pattern| pattern.states.saturating_mul(500)))?;
        let pattern = Arc::new(pattern?);
        let cache = &mut self.memo.eval.regexes;
        if cache.known.len() == MAX_CACHED || cache.states > MAX_CACHED_STATES {
            *cache = Regexes::default();
        }
        cache.states += pattern.states * pattern.regex.captures_len();
        cache.known.insert(self.heap[written].to_owned(), pattern.clone());
        Ok(pattern)
    }

    /// Pays for a search of `bytes` before it runs, as it cannot be interrupted.
    fn spend_on_search(&mut self, pattern: &Pattern, bytes: usize) -> MayWait<()> {
        let live = pattern.width.min(bytes.saturating_add(pattern.choices));
        self.spend((bytes + 1).saturating_mul(2 + live).saturating_add(16))
    }

    pub fn is_match(&mut self, text: Str, written: Str) -> MayWait<bool> {
        let pattern = self.pattern(written)?;
        self.spend_on_search(&pattern, text.len as usize)?;
        Ok(pattern.regex.is_match(&self.heap[text]))
    }

    /// Gives `each` the first `limit` matches that do not overlap.
    pub fn for_matches(
        &mut self,
        text: Str,
        pattern: &Pattern,
        limit: usize,
        each: &mut dyn FnMut(&mut Self, &Captures) -> MayWait<()>,
    ) -> MayWait<()> {
        self.spend_on_search(pattern, text.len as usize)?;
        let mut captures = pattern.regex.create_captures();
        let (mut at, mut last_end, mut found) = (0, None, 0);
        while found < limit && at <= text.len as usize {
            pattern.regex.search_captures(&Input::new(&self.heap[text]).range(at..), &mut captures);
            let Some(matched) = captures.get_match() else { break };
            let is_whole = |group: regex_automata::Span| self.heap[text].get(group.range()).is_some();
            if pattern.has_byte && !captures.iter().flatten().all(is_whole) {
                return Err(fault(Code::E050, "the pattern's `\\C` matches a part of a character, which is no text"));
            }
            // A search may read to the end in the hope of a preferred match, and the next one again.
            let rest = text.len as usize - matched.end();
            self.spend(40 + if pattern.has_alternatives { pattern.longest.unwrap_or(rest).min(rest) } else { 0 })?;
            at = matched.end();
            if matched.is_empty() {
                at += self.heap[text][at..].chars().next().map_or(1, char::len_utf8);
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
