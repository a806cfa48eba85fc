//! The parts of a value that a format has no way to hold, as its writer meets them.

use super::{ValueStep, View};

/// How many errors, and how many omissions, are kept.
const MOST_KEPT: usize = 1000;

/// Names made by joining keys repeat their parents', so a longer one could make the output quadratic in size.
pub(super) const LONGEST_JOINED_NAME: usize = 1024;

/// One such part.
#[derive(Debug)]
pub struct Misfit<'a> {
    pub path: Vec<ValueStep<'a>>,
    /// The text is sound without the part.
    pub is_left_out: bool,
    /// What follows the part's name in a message.
    pub why: &'static str,
    pub help: Option<&'static str>,
}

/// A writer's text so far, its place in the value, and what did not fit.
#[derive(Debug, Default)]
pub struct Written<'a> {
    pub text: String,
    pub misfits: Vec<Misfit<'a>>,
    pub(super) path: Vec<ValueStep<'a>>,
    counts: [usize; 2],
}

impl<'a> Written<'a> {
    /// Runs `write` one step further down.
    pub(super) fn at(&mut self, step: ValueStep<'a>, write: impl FnOnce(&mut Self)) {
        self.path.push(step);
        write(self);
        self.path.pop();
    }

    pub(super) fn refuse(&mut self, why: &'static str, help: &'static str) {
        self.add(false, why, Some(help));
    }

    /// A null entry is left out. In a list that would move the later elements, so there it is an error.
    pub(super) fn null(&mut self) {
        match self.path.last() {
            Some(ValueStep::Index(_)) => {
                self.refuse("is a null in a list, which this format cannot hold", "filter the nulls out")
            }
            _ => self.add(true, "is left out, as this format has no null", None),
        }
    }

    pub(super) fn refuse_long_name(&mut self) {
        self.refuse("would get a name of more than 1,024 bytes", "use shorter keys, or fewer levels");
    }

    fn add(&mut self, is_left_out: bool, why: &'static str, help: Option<&'static str>) {
        let count = &mut self.counts[usize::from(is_left_out)];
        if *count < MOST_KEPT {
            *count += 1;
            self.misfits.push(Misfit { path: self.path.clone(), is_left_out, why, help });
        }
    }
}

/// The text of a string, number or bool, in a format that has only text.
pub(super) fn scalar_text(value: View<'_>) -> std::borrow::Cow<'_, str> {
    if let View::Str(text) = value { text.into() } else { value.to_wcl().into() }
}
