//! Keeps `@sensitive` values out of diagnostics and explanations.
//!
//! Three things are withheld: the values of nodes that a secret is made from or goes into, the source text that it is
//! made from, and its own text wherever else that turns up.

mod marks;
mod source;
mod spread;

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::diagnostics::is_unknown_name;
use crate::base::diagnostic::{Code, Help, Problem, Severity, reveal};
use crate::base::source::Span;
use crate::data::heap::NodeId;
use crate::engine::{Finding, Machine};

/// Shorter secrets are only withheld as whole values: replacing `a` or `1` everywhere would garble the message.
const SHORTEST_SOUGHT: usize = 4;
/// Beyond this many, not all are collected, and every quoted value is withheld instead.
const MOST_SOUGHT: usize = 1000;

#[derive(Debug, Default)]
pub struct Secrets {
    marked: HashSet<NodeId>,
    tainted: HashSet<NodeId>,
    /// The names, where they are written, of the loop variables that are tainted in some iteration.
    variables: HashSet<Span>,
    texts: HashSet<String>,
    /// The lengths of the texts that are sought, longest first, by how those begin.
    lengths: HashMap<[u8; SHORTEST_SOUGHT], Vec<usize>>,
    /// Source text to mask, in order and without overlaps.
    pub hidden: Vec<Span>,
    /// Where an unknown name may be a secret that lacks its quotes or holds `${`. Also in order.
    values: Vec<Span>,
    /// The rest of each such secret, which the parser took for further items or decorators. Also in order.
    overflows: Vec<Span>,
}

impl Secrets {
    pub fn of(machine: &Machine<'_>) -> Self {
        SecretFinder { machine }.find()
    }

    /// Whether a node's value may not be shown.
    pub fn taints(&self, node: NodeId) -> bool {
        self.tainted.contains(&node)
    }

    /// Whether the document itself calls this node sensitive.
    pub fn marks(&self, node: NodeId) -> bool {
        self.marked.contains(&node)
    }

    pub fn is_in_value(&self, value: crate::data::View<'_>) -> bool {
        !self.texts.is_empty() && self.is_in(&value.to_wcl())
    }

    /// Whether a secret's text is in this one.
    pub fn is_in(&self, text: &str) -> bool {
        self.texts.len() > MOST_SOUGHT
            || self.texts.contains(text.trim_matches(['"', '`']))
            || self.first_in(text).is_some()
    }

    /// Makes the texts quick to find, however many there are.
    fn index_texts(&mut self) {
        for text in &self.texts {
            if let Some(&start) = text.as_bytes().first_chunk() {
                self.lengths.entry(start).or_default().push(text.len());
            }
        }
        for lengths in self.lengths.values_mut() {
            lengths.sort_by(|a, b| b.cmp(a));
            lengths.dedup();
        }
    }

    /// Where the first secret in `text` is.
    fn first_in(&self, text: &str) -> Option<Range<usize>> {
        let starts = text.as_bytes().windows(SHORTEST_SOUGHT).take_while(|_| !self.lengths.is_empty());
        starts.enumerate().find_map(|(at, start)| {
            let mut places =
                self.lengths.get(start.first_chunk::<SHORTEST_SOUGHT>()?)?.iter().map(|length| at..at + length);
            places.find(|place| text.get(place.clone()).is_some_and(|part| self.texts.contains(part)))
        })
    }

    pub fn scrub(&self, text: &str, subject: NodeId) -> String {
        self.scrub_text(text, self.taints(subject))
    }

    /// With `is_about_secret`, nothing that the text quotes is shown.
    fn scrub_text(&self, text: &str, is_about_secret: bool) -> String {
        let shown = reveal(text, |quoted| is_about_secret || self.is_in(quoted));
        let (mut scrubbed, mut rest) = (String::new(), shown.as_str());
        while let Some(place) = self.first_in(rest) {
            scrubbed.extend([&rest[..place.start], "***"]);
            rest = &rest[place.end..];
        }
        scrubbed + rest
    }

    /// Whether the problem is about a mistyped secret, and gets a message that tells only that.
    pub fn withholds(&self, problem: &Problem) -> bool {
        let is_in_overflow =
            Span { end: problem.span.start.saturating_add(1), ..problem.span }.touches(&self.overflows);
        is_in_overflow || (is_unknown_name(problem) && problem.span.is_within(&self.values))
    }

    pub fn scrub_finding(&self, Finding { mut problem, subject }: Finding) -> Problem {
        if self.withholds(&problem) {
            // Any word of the message, its help and its notes may be part of the secret, or close to it.
            let what = if problem.code == Code::E052.name() {
                "an unknown function"
            } else {
                "a word that means nothing here"
            };
            problem.message = format!("a sensitive value holds {what}; the text is withheld");
            problem.related.clear();
            problem.remedies.forget_spellings();
            return problem
                .help("check its spelling; if it is text, put it in double quotes, and write `\\${` for a `${` in it");
        }
        // A warning about text alone has no subject.
        let is_secret =
            self.taints(subject) || (problem.severity == Severity::Warning && problem.span.touches(&self.hidden));
        problem.message = self.scrub_text(&problem.message, is_secret);
        // A suggestion is close to the value, and so gives it away. That for an undefined name is close to no value.
        let hides_suggestion = is_secret && problem.code != Code::E040.name();
        if hides_suggestion || problem.help.as_ref().is_some_and(|help| self.first_in(help.text()).is_some()) {
            problem.remedies.forget_spellings();
        }
        problem.help = problem.help.and_then(|help| match help {
            Help::Suggestion(_) if hides_suggestion => None,
            Help::Suggestion(mut misspelling) => {
                misspelling.meant = self.scrub_text(&misspelling.meant, is_secret);
                Some(Help::Suggestion(misspelling))
            }
            Help::Advice(advice) => Some(Help::Advice(self.scrub_text(&advice, is_secret))),
        });
        for (span, note) in &mut problem.related {
            *note = if self.variables.contains(span) { reveal(note, |_| true) } else { self.scrub(note, subject) };
        }
        problem
    }
}

struct SecretFinder<'m, 'a> {
    machine: &'m Machine<'a>,
}
