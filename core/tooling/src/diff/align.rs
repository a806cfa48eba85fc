//! Pairs the elements of two sequences.

use std::ops::Range;

use foldhash::HashMap;

use crate::trace::hash_of;

/// For each element on each side, a number that is equal where two may be paired; `None` pairs with nothing.
pub type Labels = [Vec<Option<u64>>; 2];

/// For each element on each side, the position of its partner on the other.
#[derive(Debug, PartialEq)]
pub struct Pairing(pub [Vec<Option<usize>>; 2]);

/// Pairs the first of a label on one side with the first on the other, the second with the second, and so on.
fn equal_labels(labels: &Labels, [old, new]: [impl DoubleEndedIterator<Item = usize>; 2]) -> Vec<[usize; 2]> {
    let mut waiting = HashMap::<u64, Vec<usize>>::default();
    for (position, label) in new.rev().filter_map(|position| Some((position, labels[1][position]?))) {
        waiting.entry(label).or_default().push(position);
    }
    old.filter_map(|position| Some([position, waiting.get_mut(&labels[0][position]?)?.pop()?])).collect()
}

/// The most pairs that keep their order on both sides. They are given in the order of the first.
fn longest_rise(pairs: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (position, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end][1] < pair[1]);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(position) } else { ends[length] = position }
    }
    std::iter::successors(ends.last().copied(), |&position| before[position]).map(|position| pairs[position]).collect()
}

impl Pairing {
    pub fn new(lengths: [usize; 2]) -> Self {
        Self(lengths.map(|length| vec![None; length]))
    }

    pub fn partner(&self, side: usize, position: usize) -> Option<usize> {
        self.0[side].get(position).copied().flatten()
    }

    pub fn link(&mut self, [old, new]: [usize; 2]) {
        (self.0[0][old], self.0[1][new]) = (Some(new), Some(old));
    }

    /// Pairs the elements that are still alone, wherever they stand.
    pub fn anywhere(mut self, labels: &Labels) -> Self {
        let alone =
            [0, 1].map(|side| (0..self.0[side].len()).filter(|&at| self.0[side][at].is_none()).collect::<Vec<_>>());
        equal_labels(labels, alone.map(Vec::into_iter)).into_iter().for_each(|pair| self.link(pair));
        self
    }

    /// Pairs the elements that are still alone, so that no pair crosses another.
    pub fn in_order(mut self, labels: &Labels) -> Self {
        for [mut old, mut new] in self.gaps() {
            let is_pair = |old: usize, new: usize| labels[0][old].is_some() && labels[0][old] == labels[1][new];
            while !old.is_empty() && !new.is_empty() && is_pair(old.start, new.start) {
                self.link([old.start, new.start]);
                (old.start, new.start) = (old.start + 1, new.start + 1);
            }
            while !old.is_empty() && !new.is_empty() && is_pair(old.end - 1, new.end - 1) {
                (old.end, new.end) = (old.end - 1, new.end - 1);
                self.link([old.end, new.end]);
            }
            longest_rise(&equal_labels(labels, [old, new])).into_iter().for_each(|pair| self.link(pair));
        }
        self
    }

    /// Where as many elements are alone between two pairs on one side as on the other, pairs them by position.
    pub fn even_gaps(mut self) -> Self {
        for [old, new] in self.gaps().into_iter().filter(|[old, new]| old.len() == new.len()) {
            old.zip(new).for_each(|(old, new)| self.link([old, new]));
        }
        self
    }

    /// Pairs all by position instead if that gives fewer differences. Elements may be equal by chance.
    pub fn unless_positions_are_simpler(self, labels: &Labels) -> Self {
        let differences = |pairing: &Self| {
            let is_equal =
                |pair: &[Option<usize>; 2]| matches!(*pair, [Some(old), Some(new)] if labels[0][old] == labels[1][new]);
            pairing.merged().iter().filter(|pair| !is_equal(pair)).count()
        };
        let by_position = Self::new(labels.each_ref().map(Vec::len)).even_gaps();
        if differences(&by_position) < differences(&self) { by_position } else { self }
    }

    /// The runs between neighbouring pairs, where both sides have one. No pair may cross another.
    fn gaps(&self) -> Vec<[Range<usize>; 2]> {
        let pairs = self.0[0].iter().enumerate().filter_map(|(old, new)| Some([old, (*new)?]));
        let (mut gaps, mut start) = (Vec::new(), [0, 0]);
        for end in pairs.chain([[self.0[0].len(), self.0[1].len()]]) {
            gaps.extend((start[0] < end[0] && start[1] < end[1]).then_some([start[0]..end[0], start[1]..end[1]]));
            start = end.map(|position| position + 1);
        }
        gaps
    }

    pub fn keeps_order(&self) -> bool {
        self.0[0].iter().flatten().is_sorted()
    }

    /// Every element once, in the order of the new side. One that is only old follows the one that it followed.
    pub fn merged(&self) -> Vec<[Option<usize>; 2]> {
        let removed = |from: usize| {
            (from..self.0[0].len()).take_while(|&old| self.0[0][old].is_none()).map(|old| [Some(old), None])
        };
        let mut all: Vec<_> = removed(0).collect();
        for (new, &old) in self.0[1].iter().enumerate() {
            all.push([old, Some(new)]);
            if let Some(old) = old {
                all.extend(removed(old + 1));
            }
        }
        all
    }
}

/// The lines of two texts, paired where they are equal.
pub fn pair_lines(lines: &[Vec<&str>; 2]) -> Pairing {
    let labels = lines.each_ref().map(|lines| lines.iter().map(|line| Some(hash_of(line))).collect::<Vec<_>>());
    // Lines that repeat, such as `}`, pair well only once the others have.
    let rare = labels.each_ref().map(|own| {
        let mut counts = HashMap::<Option<u64>, usize>::default();
        own.iter().for_each(|&label| *counts.entry(label).or_default() += 1);
        own.iter().map(|label| label.filter(|_| counts[label] == 1)).collect()
    });
    Pairing::new(lines.each_ref().map(Vec::len)).in_order(&rare).in_order(&labels)
}
