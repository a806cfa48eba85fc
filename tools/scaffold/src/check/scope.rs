//! Declaring, finding and reassigning names.

use wcl::__private::tools::{Span, abbreviate, did_you_mean};

use super::{Checker, Guard};
use crate::fault::Fault;
use crate::syntax::tree::Name;
use crate::value::Type;

/// A suggestion reads every name, so only the first problems get one.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Clone)]
pub enum Kind<'a> {
    Answer,
    Let,
    /// With the `when` clause that it is bound under.
    Alias(Option<Guard<'a>>),
    Iterator,
}

impl Kind<'_> {
    fn noun(&self) -> &'static str {
        match self {
            Self::Answer => "an answer",
            Self::Let => "a `let`",
            Self::Alias(_) => "a path alias",
            Self::Iterator => "a `repeat` iterator",
        }
    }
}

#[derive(Clone)]
pub struct Binding<'a> {
    kind: Kind<'a>,
    /// Unknown after an error, which then causes no others.
    value_type: Option<Type>,
    span: Span,
    /// Rises whenever the value may have changed.
    pub revision: usize,
}

impl<'a> Checker<'a> {
    pub fn declare(&mut self, name: &'a Name, kind: Kind<'a>, value_type: Option<Type>) {
        let hidden = self.visible.insert(&name.text, Binding { kind, value_type, span: name.span, revision: 0 });
        if let Some(earlier) = &hidden {
            let message = format!("shadowing of visible name `{}`", abbreviate(&name.text));
            let note = format!("it is already {}", earlier.kind.noun());
            self.problems
                .push(Fault::Shadowing.at(name.span, message).related(earlier.span, note).help("choose another name"));
        }
        self.declared.push((name, hidden));
    }

    /// Checks a body, whose names end with it.
    pub fn scoped(&mut self, check: impl FnOnce(&mut Self)) {
        let outer = self.declared.len();
        check(self);
        for (name, hidden) in self.declared.drain(outer..).rev() {
            self.ended.insert(&name.text, name.span);
            match hidden {
                Some(binding) => self.visible.insert(&name.text, binding),
                None => self.visible.remove(&*name.text),
            };
        }
    }

    fn find(&mut self, name: &str, span: Span) -> Option<Binding<'a>> {
        if let Some(binding) = self.visible.get(name) {
            return Some(binding.clone());
        }
        let shown = abbreviate(name);
        self.problems.push(match self.ended.get(name) {
            Some(&declaration) => Fault::UnknownName
                .at(span, format!("`{shown}` is out of scope here"))
                .related(declaration, "it is declared in a body that has ended"),
            None => {
                let suggest = self.problems.len() < MAX_SUGGESTIONS;
                let help = suggest.then(|| did_you_mean(name, self.visible.keys().copied())).flatten();
                Fault::UnknownName.at(span, format!("`{shown}` is not declared")).maybe_help(help)
            }
        });
        None
    }

    /// The type of a name that is read.
    pub fn read(&mut self, name: &str, span: Span) -> Option<Type> {
        let binding = self.find(name, span)?;
        if let Kind::Alias(Some(needed)) = &binding.kind
            && !self.guards.iter().any(|guard| guard.form == needed.form)
        {
            let help = if self.guards.iter().any(|guard| guard.form.is_written_like(&needed.form)) {
                "a variable of the condition is reassigned in between; keep the condition in a `let` of its own"
            } else {
                "repeat that condition in a `when` or an `if`, with its operands in the same order"
            };
            let message = format!("the alias `{}` is used without a matching `when`", abbreviate(name));
            self.problems.push(
                Fault::UnguardedAlias
                    .at(span, message)
                    .related(needed.span, "it is bound only when this holds")
                    .help(help),
            );
        }
        binding.value_type
    }

    /// The type that a reassignment must keep.
    pub fn write(&mut self, name: &Name) -> Option<Type> {
        let binding = self.find(&name.text, name.span)?;
        if !matches!(binding.kind, Kind::Let) {
            let message =
                format!("`{}` is {}, which cannot be reassigned", abbreviate(&name.text), binding.kind.noun());
            self.problems.push(
                Fault::Immutable
                    .at(name.span, message)
                    .related(binding.span, "declared here")
                    .help("only a `let` can change"),
            );
            return None;
        }
        self.revise(&name.text);
        binding.value_type
    }

    /// Notes that a `let` may have another value from here on.
    pub fn revise(&mut self, name: &str) {
        if let Some(Binding { kind: Kind::Let, revision, .. }) = self.visible.get_mut(name) {
            *revision += 1;
        }
    }
}
