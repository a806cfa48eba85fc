//! Finds where two values differ.

use super::align::{Labels, Pairing};
use super::{Differ, both};
use crate::data::View;
use crate::data::heap::{Heap, HeapValue};
use crate::trace::{At, Key, TermId, Tracer, hash_of};

/// The fields by which people tell the maps of a list apart.
const NAMING_FIELDS: [&[&str]; 7] =
    [&["kind"], &["metadata", "namespace"], &["metadata", "name"], &["namespace"], &["name"], &["id"], &["key"]];

/// A value as it is compared, and as the evaluator holds it, where its blocks still have their IDs.
#[derive(Clone, Copy)]
pub struct Compared {
    pub value: HeapValue,
    pub held: HeapValue,
}

/// A part that is on one side only, or whose values differ other than in their parts.
pub struct Difference {
    pub paths: [Vec<Key>; 2],
    pub values: [Option<HeapValue>; 2],
    /// For a list whose blocks have changed places, the first of them on each side.
    pub reordered: Option<[u32; 2]>,
}

pub struct Comparison {
    /// The terms of the values, if those are the results. Then no fingerprint may decide that two are equal.
    results: Option<[TermId; 2]>,
    most: usize,
    paths: [Vec<Key>; 2],
    found: Vec<Difference>,
}

/// Whether two plain values are the same data. The order of a map's keys does not count.
fn is_same(heaps: [&Heap; 2], values: [HeapValue; 2]) -> bool {
    let [old, new] = heaps;
    match values {
        [HeapValue::List(a), HeapValue::List(b)] => {
            a.len == b.len && old[a].iter().zip(&new[b]).all(|(&a, &b)| is_same(heaps, [a, b]))
        }
        [HeapValue::Map(a), HeapValue::Map(b)] => {
            let entries = old.keys(a).iter().zip(&old[a.values]).zip(new.keys(b).iter().zip(&new[b.values]));
            a.values.len == b.values.len
                && entries.into_iter().all(|((&key, &value), (&beside, &other))| {
                    let elsewhere = || new.get(b, new.texts.names.get(&old[key])?);
                    let other = if old[key] == new[beside] { Some(other) } else { elsewhere() };
                    other.is_some_and(|other| is_same(heaps, [value, other]))
                })
        }
        [a, b] => match (View::in_heap(old, a), View::in_heap(new, b)) {
            (View::Null, View::Null) => true,
            (View::Bool(a), View::Bool(b)) => a == b,
            (View::Int(a), View::Int(b)) => a == b,
            (View::Float(a), View::Float(b)) => a.to_bits() == b.to_bits(),
            (View::Str(a), View::Str(b)) => a == b,
            _ => false,
        },
    }
}

/// What identifies a value across the two versions.
pub(super) trait Naming {
    /// The ID of a value that is a block.
    fn block_id(&self, held: HeapValue) -> Option<&str>;

    /// Those of the [`NAMING_FIELDS`] that a map has, each with the way to it.
    fn names_of(&self, value: HeapValue) -> Vec<(Vec<Key>, HeapValue)>;

    fn label_of_names(&self, value: HeapValue) -> Option<u64>;

    fn part_of(&mut self, whole: Compared, key: Key) -> Option<Compared>;
}

impl Naming for Tracer<'_, '_> {
    fn block_id(&self, held: HeapValue) -> Option<&str> {
        let HeapValue::Block(block) = held else { return None };
        self.machine.graph()[block].id.map(|id| &self.machine.heap()[id])
    }

    fn names_of(&self, value: HeapValue) -> Vec<(Vec<Key>, HeapValue)> {
        let heap = self.machine.heap();
        let find = |fields: &&[&str]| {
            fields.iter().try_fold((Vec::new(), value), |(mut path, value), field| {
                let (HeapValue::Map(map), name) = (value, heap.texts.names.get(field)?) else { return None };
                path.push(Key::Name(name));
                Some((path, heap.get(map, name)?))
            })
        };
        NAMING_FIELDS.iter().filter_map(find).filter(|&(_, name)| self.machine.text_of(name).is_some()).collect()
    }

    fn label_of_names(&self, value: HeapValue) -> Option<u64> {
        let names: Vec<_> = self.names_of(value).into_iter().map(|(_, name)| self.machine.text_of(name)).collect();
        (!names.is_empty()).then(|| hash_of(names))
    }

    fn part_of(&mut self, whole: Compared, key: Key) -> Option<Compared> {
        let value = self.step(whole.value, key)?;
        Some(Compared { value, held: self.step(whole.held, key).unwrap_or(value) })
    }
}

impl Differ<'_, '_> {
    /// All differences between two results.
    pub(super) fn all_differences(&mut self, results: [(TermId, HeapValue); 2]) -> Vec<Difference> {
        let wholes = both(|side| Compared { value: results[side].1, held: self.sides[side].value(results[side].0) });
        self.differences(wholes, Some(results.map(|(term, _)| term)), usize::MAX)
    }

    /// The first differences between two values on the way to the results.
    pub(super) fn some_differences(&mut self, values: [HeapValue; 2], most: usize) -> Vec<Difference> {
        self.differences(values.map(|value| Compared { value, held: value }), None, most)
    }

    fn differences(&mut self, wholes: [Compared; 2], results: Option<[TermId; 2]>, most: usize) -> Vec<Difference> {
        let mut comparison = Comparison { results, most, paths: Default::default(), found: Vec::new() };
        self.compare(wholes, &mut comparison);
        comparison.found
    }

    pub(super) fn look_alike(&mut self, values: [HeapValue; 2]) -> bool {
        self.sides[0].fingerprint(values[0]) == self.sides[1].fingerprint(values[1])
    }

    fn compare(&mut self, wholes: [Compared; 2], comparison: &mut Comparison) {
        let values = wholes.map(|whole| whole.value);
        let is_equal = match comparison.results.is_some() {
            true => is_same(self.sides.each_ref().map(|side| side.machine.heap()), values),
            false => self.look_alike(values) || !self.sides[1].may_work(10),
        };
        if is_equal {
            return;
        }
        let keys = match values {
            _ if self.has_secret_keys(comparison) => return comparison.add(values.map(Some), None),
            [HeapValue::Map(_), HeapValue::Map(_)] => self.pair_keys(values),
            [HeapValue::List(_), HeapValue::List(_)] => {
                let pairing = self.pair_elements(wholes);
                if !pairing.keeps_order() {
                    let first_kept = |side: usize| (0u32..).zip(&pairing.0[side]).filter(|(_, other)| other.is_some());
                    let mut kept = first_kept(0).zip(first_kept(1));
                    let moved = kept.find(|&((_, partner), (new, _))| *partner != Some(new as usize));
                    comparison.add(values.map(Some), moved.map(|((old, _), (new, _))| [old, new]));
                }
                let key = |index: Option<usize>| index.map_or(Key::Gap, |index| Key::Index(index as u32));
                pairing.merged().into_iter().map(|pair| pair.map(key)).collect()
            }
            _ => return comparison.add(values.map(Some), None),
        };
        for keys in keys {
            if comparison.found.len() >= comparison.most {
                return;
            }
            let parts = both(|side| self.sides[side].part_of(wholes[side], keys[side]));
            both(|side| comparison.paths[side].push(keys[side]));
            match parts {
                [Some(old), Some(new)] => self.compare([old, new], comparison),
                [Some(part), None] => self.add_alone(0, part, comparison),
                [None, Some(part)] => self.add_alone(1, part, comparison),
                [None, None] => {}
            }
            both(|side| comparison.paths[side].pop());
        }
    }

    fn has_secret_keys(&mut self, comparison: &Comparison) -> bool {
        let Some(terms) = comparison.results else { return false };
        (0..2).any(|side| self.sides[side].has_secret_keys(&At::new(terms[side], &comparison.paths[side])))
    }

    /// Notes a part that only one side has. Blocks with IDs are noted one by one.
    fn add_alone(&mut self, side: usize, part: Compared, comparison: &mut Comparison) {
        let own = &mut self.sides[side];
        let keys = if matches!(part.held, HeapValue::Block(_)) { Vec::new() } else { own.keys_of(part.value) };
        let blocks: Option<Vec<(Key, Compared)>> = (keys.into_iter())
            .map(|key| {
                own.part_of(part, key).filter(|inner| own.block_id(inner.held).is_some()).map(|inner| (key, inner))
            })
            .collect();
        let alone = |value| both(|each| (each == side).then_some(value));
        let Some(blocks) = blocks.filter(|blocks| !blocks.is_empty()) else {
            return comparison.add(alone(part.value), None);
        };
        for (key, block) in blocks {
            comparison.paths[side].push(key);
            comparison.paths[1 - side].push(self.same_key(side, key));
            comparison.add(alone(block.value), None);
            both(|side| comparison.paths[side].pop());
        }
    }

    /// A key of one side as the other knows it. An index has no meaning there.
    pub(super) fn same_key(&mut self, side: usize, key: Key) -> Key {
        let Key::Name(name) = key else { return Key::Gap };
        let [old, new] = &mut self.sides;
        let (own, other) = if side == 0 { (old, new) } else { (new, old) };
        Key::Name(other.machine.name(&own.machine.heap()[name]))
    }

    /// The keys of both maps.
    fn pair_keys(&mut self, maps: [HeapValue; 2]) -> Vec<[Key; 2]> {
        let keys = both(|side| self.sides[side].keys_of(maps[side]));
        let translated: Vec<Key> = keys[0].iter().map(|&key| self.same_key(0, key)).collect();
        let label = |key: &Key| if let Key::Name(name) = key { Some(name.index() as u64) } else { None };
        let labels = [&translated, &keys[1]].map(|keys| keys.iter().map(label).collect());
        let pairs = Pairing::new(keys.each_ref().map(Vec::len)).anywhere(&labels).merged();
        let pair = |positions: [Option<usize>; 2]| match positions {
            [Some(old), _] => Some([keys[0][old], translated[old]]),
            [None, new] => new.map(|new: usize| [self.same_key(1, keys[1][new]), keys[1][new]]),
        };
        pairs.into_iter().filter_map(pair).collect()
    }

    /// Blocks are paired by ID. Other elements are paired if they are equal, then by name, then by position.
    pub(super) fn pair_elements(&mut self, lists: [Compared; 2]) -> Pairing {
        let elements = both(|side| {
            let own = &mut self.sides[side];
            own.keys_of(lists[side].value)
                .into_iter()
                .filter_map(|key| own.part_of(lists[side], key))
                .collect::<Vec<_>>()
        });
        let mut labels = |label: &dyn Fn(&mut Tracer<'_, '_>, Compared) -> Option<u64>| -> Labels {
            both(|side| elements[side].iter().map(|&element| label(&mut self.sides[side], element)).collect())
        };
        let ids = labels(&|own, element| match element.held {
            HeapValue::Block(block) if own.block_id(element.held).is_some() => Some(own.identity(block)),
            _ => None,
        });
        let without_ids = |mut labels: Labels| {
            both(|side| {
                labels[side].iter_mut().zip(&ids[side]).for_each(|(label, id)| *label = label.filter(|_| id.is_none()))
            });
            labels
        };
        let whole = without_ids(labels(&|own, element| Some(own.fingerprint(element.value))));
        // Of equal blocks, such as a query finds in several parents, each is paired with that of its own parent.
        let placed = without_ids(labels(&|own, element| match element.held {
            HeapValue::Block(block) => Some(hash_of((own.identity(block), own.fingerprint(element.value)))),
            _ => None,
        }));
        let names = without_ids(labels(&|own, element| own.label_of_names(element.value)));
        let types = without_ids(labels(&|own, element| {
            own.names_of(element.value).is_empty().then(|| hash_of(element.value.type_name()))
        }));
        let pairing =
            Pairing::new(elements.each_ref().map(Vec::len)).in_order(&placed).in_order(&whole).in_order(&names);
        match ids.iter().flatten().any(Option::is_some) {
            true => pairing.in_order(&types).anywhere(&ids),
            false if names.iter().flatten().any(Option::is_some) => pairing.even_gaps().in_order(&types),
            false => pairing.even_gaps().in_order(&types).unless_positions_are_simpler(&whole),
        }
    }
}

impl Comparison {
    fn add(&mut self, values: [Option<HeapValue>; 2], reordered: Option<[u32; 2]>) {
        self.found.push(Difference { paths: self.paths.clone(), values, reordered });
    }
}
