//! The one way from a finding to a diagnostic of an evaluated document.
//!
//! A message need not mark what it quotes: secrets, secret names and the strings that are computed from them are sought
//! in all its texts. Marking with [`quoted`](crate::base::diagnostic::quoted) gives a better stand-in than `***`, and
//! covers a computed value that no node holds.

use super::needles::{Needles, Search};
use super::{SecretFinder, Secrets};
use crate::base::diagnostic::{Code, Diagnostic, Help, Problem, Severity, reveal};
use crate::base::source::Span;
use crate::check::diagnostics::is_unknown_name;
use crate::engine::{Finding, Machine};

pub struct Redactor<'s, 'a> {
    machine: &'s Machine<'a>,
    secrets: &'s Secrets,
    /// The strings in tainted nodes that are not known to be public.
    derived: Needles,
    /// The names that evaluation has made and that are not known to be public. No node need hold them.
    unwritten: Needles,
}

impl<'s, 'a> Redactor<'s, 'a> {
    pub fn new(machine: &'s Machine<'a>, secrets: &'s Secrets) -> Self {
        let suspects = machine.program.has_secrets.then(|| SecretFinder { machine }.suspects(secrets));
        let [derived, unwritten] = suspects.unwrap_or_default();
        Self { machine, secrets, derived, unwritten }
    }

    /// For messages that quote only the values that have been traced and found to be public.
    pub fn of_traced(machine: &'s Machine<'a>, secrets: &'s Secrets) -> Self {
        Self { machine, secrets, derived: Needles::default(), unwritten: Needles::default() }
    }

    /// Whether the problem is about a mistyped secret, and gets a message that tells only that.
    pub fn withholds(&self, problem: &Problem) -> bool {
        let is_in_overflow =
            Span { end: problem.span.start.saturating_add(1), ..problem.span }.touches(&self.secrets.overflows);
        is_in_overflow || (is_unknown_name(problem) && problem.span.is_within(&self.secrets.values))
    }

    /// `advice` is added to the help. It must quote nothing.
    pub fn diagnostic(&self, finding: Finding, advice: &[&str]) -> Diagnostic {
        let has_secrets = self.machine.program.has_secrets;
        let mut problem = if has_secrets { self.scrub_finding(finding) } else { finding.problem };
        advice.iter().for_each(|advice| problem.add_advice(advice));
        let mut diagnostic = problem.locate_hiding(self.machine.sources(), &self.secrets.hidden);
        if has_secrets {
            // A comment or a data file may repeat a secret.
            diagnostic.rewrite_excerpts(|text| self.secrets.scrub_prose(text));
        }
        diagnostic
    }

    fn scrub_finding(&self, Finding { mut problem, subject, .. }: Finding) -> Problem {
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
        let (secrets, span) = (self.secrets, problem.span);
        // A lint about text alone has no subject.
        let is_lint = problem.code.starts_with('W') || problem.severity == Severity::Warning;
        let is_secret = secrets.taints(subject) || (is_lint && span.touches(&secrets.hidden));
        problem.message = self.scrub(&problem.message, is_secret, span);
        problem.help = match problem.help.take() {
            Some(Help::Suggestion(misspelling)) => {
                let is_masked = |word: &str| {
                    let word = format!("`{word}`");
                    self.scrub(&word, is_secret, span) != word
                };
                // Each of the two words gives the other away. That for an undefined name is close to no value.
                let tells = (is_secret && problem.code != Code::E040.name())
                    || is_masked(&misspelling.written)
                    || is_masked(&misspelling.meant);
                if tells {
                    problem.remedies.forget_spellings();
                }
                (!tells).then_some(Help::Suggestion(misspelling))
            }
            help => {
                let advice = help.as_ref().map(|help| self.scrub(help.text(), is_secret, span));
                if (is_secret && problem.code != Code::E040.name())
                    || advice.as_deref() != help.as_ref().map(Help::text)
                {
                    problem.remedies.forget_spellings();
                }
                advice.map(Help::Advice)
            }
        };
        for (place, note) in &mut problem.related {
            *note = self.scrub(note, secrets.taints(subject) || secrets.variables.contains(place), span);
        }
        problem
    }

    /// With `is_about_secret`, nothing that the text marks as quoted is shown.
    fn scrub(&self, text: &str, is_about_secret: bool, place: Span) -> String {
        let shown = reveal(text, |quoted| is_about_secret || self.secrets.is_in(quoted));
        let shown = self.derived.mask(self.secrets.scrub_prose(&shown), Search::WordsInProse);
        // The names that a message about a CSV file quotes are those of its header.
        let program = self.machine.program;
        let is_in_wcl = program[program.file_around(place)].body.span.end >= place.start;
        if is_about_secret && is_in_wcl { self.unwritten.mask(shown, Search::WordsInProse) } else { shown }
    }
}
