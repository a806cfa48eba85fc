//! Searching with one regular expression.
//!
//! Most patterns are used a few times on short texts, where building fast engines takes longer than all the searches.
//! So each starts with the simplest engine, and gets the others once it has been used enough. The results are the same.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use regex_automata::Input;
use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::NFA;
use regex_automata::nfa::thompson::pikevm::{Cache, PikeVM};
use regex_automata::util::captures::{Captures, GroupInfo};
use regex_syntax::hir::Hir;

/// What the fast engines may keep from one search to the next, in each direction.
const SEARCH_CACHE_BYTES: usize = 256 << 10;

#[derive(Debug)]
pub(super) struct Matcher {
    simple: PikeVM,
    scratch: Mutex<Cache>,
    fast: OnceLock<Regex>,
    /// The steps of searching that are left before the fast engines are worth building.
    steps_to_go: AtomicUsize,
}

impl Matcher {
    pub fn new(automaton: NFA, steps_to_go: usize) -> Option<Self> {
        let simple = PikeVM::new_from_nfa(automaton).ok()?;
        let scratch = Mutex::new(simple.create_cache());
        Some(Self { simple, scratch, fast: OnceLock::new(), steps_to_go: steps_to_go.into() })
    }

    pub fn groups(&self) -> &GroupInfo {
        self.simple.get_nfa().group_info()
    }

    /// Counts a search, and tells whether it is the one for which to [`Self::speed_up`].
    pub fn becomes_busy(&self, steps: usize) -> bool {
        let before = self.steps_to_go.load(Ordering::Relaxed);
        if before > 0 {
            self.steps_to_go.store(before.saturating_sub(steps), Ordering::Relaxed);
        }
        (1..=steps).contains(&before)
    }

    /// Builds the fast engines, from the expression that the automaton was made of.
    pub fn speed_up(&self, hir: &Hir) {
        let is_utf8 = self.simple.get_nfa().is_utf8();
        let config = Regex::config().utf8_empty(is_utf8).nfa_size_limit(None).hybrid_cache_capacity(SEARCH_CACHE_BYTES);
        if let Ok(regex) = Regex::builder().configure(config).build_from_hir(hir) {
            self.fast.get_or_init(|| regex);
        }
    }

    /// The runs of one program share their patterns, and none waits for another's search.
    fn with_scratch<T>(&self, search: impl FnOnce(&mut Cache) -> T) -> T {
        let (mut shared, mut own) = (self.scratch.try_lock(), None);
        search(shared.as_deref_mut().unwrap_or_else(|_| own.insert(self.simple.create_cache())))
    }

    pub fn is_match(&self, text: &str) -> bool {
        match self.fast.get() {
            Some(fast) => fast.is_match(text),
            None => self.with_scratch(|cache| self.simple.is_match(cache, text)),
        }
    }

    pub fn search(&self, input: &Input<'_>, captures: &mut Captures) {
        match self.fast.get() {
            Some(fast) => fast.search_captures(input, captures),
            None => self.with_scratch(|cache| self.simple.search(cache, input, captures)),
        }
    }
}
