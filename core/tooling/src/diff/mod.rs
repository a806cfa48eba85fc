//! What differs between the results of two documents, and which source lines cause it.
//!
//! Things that exist on both sides come in pairs, and a `side` is 0 for the old and 1 for the new.

mod absence;
mod align;
mod amendments;
mod causes;
mod compare;
mod describe;
mod inquiries;
mod members;
mod modules;
mod report;
mod templates;
mod text;
mod twins;
mod values;

use std::rc::Rc;

use foldhash::HashMap;

pub use report::Diff;
pub use values::diff_values;

use self::align::Pairing;
use self::causes::{Question, Root};
use self::compare::Difference;
use crate::base::error::Error;
use crate::document::{Document, Retained};
use crate::trace::{At, Key, TermId, Tracer};

/// Compares the results of two documents that have no errors.
pub fn diff(old: &Document, new: &Document) -> Result<Diff, Error> {
    if std::ptr::eq(old, new) {
        return Ok(Diff::default());
    }
    // Two threads that compare the same documents both ways must lock them in one order.
    match std::ptr::from_ref(old) < new {
        true => old.with_retained(|before| new.with_retained(|after| compare([old, new], before, after))),
        false => new.with_retained(|after| old.with_retained(|before| compare([old, new], before, after))),
    }
}

fn compare([old, new]: [&Document; 2], before: &mut Retained, after: &mut Retained) -> Result<Diff, Error> {
    let [before, after] = &mut [before.machine()?, after.machine()?];
    let mut differ = Differ::new([Tracer::for_showing(before, old.result()), Tracer::for_showing(after, new.result())]);
    let results = both(|side| (differ.sides[side].result(), [old, new][side].result()));
    let differences = differ.all_differences(results);
    Ok(differ.describe(&differences, results))
}

struct Differ<'m, 'a> {
    sides: [Tracer<'m, 'a>; 2],
    answers: HashMap<Question, Rc<[Root]>>,
    part_pairings: HashMap<[TermId; 2], Rc<Pairing>>,
    member_pairings: HashMap<[TermId; 2], Rc<Pairing>>,
    twins: twins::Twins,
}

/// The steps that one question counts as.
const QUESTION_STEPS: usize = 20;

impl<'m, 'a> Differ<'m, 'a> {
    fn new(mut sides: [Tracer<'m, 'a>; 2]) -> Self {
        let [old, new] = &mut sides;
        old.secrets.clear_keys_shown_by(&new.secrets);
        new.secrets.clear_keys_shown_by(&old.secrets);
        let (answers, part_pairings, member_pairings, twins) = Default::default();
        Self { sides, answers, part_pairings, member_pairings, twins }
    }

    fn may_work(&mut self) -> bool {
        self.sides.iter_mut().all(|side| side.may_work(QUESTION_STEPS))
    }
}

impl Difference {
    /// The question that this difference between two terms raises.
    fn question(&self, terms: [TermId; 2]) -> Question {
        both(|side| {
            let moved = self.reordered.map(|indices| Key::Index(indices[side]));
            At { term: terms[side], path: self.paths[side].iter().copied().chain(moved).collect() }
        })
    }
}

/// Something for each side.
fn both<T>(of_side: impl FnMut(usize) -> T) -> [T; 2] {
    [0, 1].map(of_side)
}

/// A pair with `own` on `side`.
fn oriented<T>(side: usize, own: T, other: T) -> [T; 2] {
    if side == 0 { [own, other] } else { [other, own] }
}
