//! Functions that take maps apart and put them together.

use foldhash::{HashMap, HashSet};

use super::Args;
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::MAX_NESTING;
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, MapRef, first_repeat};
use crate::engine::eval::{Evaluator, LARGE};
use crate::engine::{Batch, MayWait, fault, too_deep};

impl Evaluator<'_> {
    /// A map, or a block's fields as one; `None` for any other value.
    pub(super) fn as_map(&mut self, value: HeapValue) -> MayWait<Option<MapRef>> {
        match value {
            HeapValue::Map(map) => Ok(Some(map)),
            HeapValue::Block(block) => self.block_as_map(block).map(Some),
            _ => Ok(None),
        }
    }

    /// A map of keys that all differ.
    pub(super) fn new_map(&mut self, keys: &[Sym], values: Vec<HeapValue>) -> MayWait<HeapValue> {
        self.machine.reserve_cells(keys.len() * 2 + 2)?;
        Ok(HeapValue::Map(self.machine.heap.map(keys, values)))
    }

    /// A map of computed keys, of which `function` allows no repeat.
    fn new_unique_map(&mut self, function: &str, keys: &[Sym], values: Vec<HeapValue>) -> MayWait<HeapValue> {
        self.machine.spend(keys.len() * 8)?;
        let Some(again) = first_repeat(keys) else { return self.new_map(keys, values) };
        let first = keys.iter().position(|&key| key == keys[again]).unwrap_or(0);
        let key = self.machine.quote_name(keys[again]);
        let message = format!("`{function}` gets the key {key} twice, from the elements at {first} and {again}");
        Err(Problem::new(Code::E031, HERE, message).help("`group_by` keeps all the elements of one key").into())
    }

    /// The results of the function that was given to `function`, as keys.
    fn results_as_keys(&mut self, function: &str, results: List) -> MayWait<Vec<Sym>> {
        let key = |cell: usize| match self.machine.heap.cells[cell] {
            key @ (HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..)) => self.key_of(key),
            other => {
                let message =
                    format!("the function given to `{function}` must give a string, but gives {}", other.a_type());
                Err(Problem::new(Code::E050, HERE, message).help("a key is text; convert with `to_string`").into())
            }
        };
        results.range().map(key).collect()
    }

    /// The end of `index_by`: each element under the key at its position.
    pub(in crate::engine::eval) fn indexed(&mut self, elements: List, keys: List) -> MayWait<HeapValue> {
        let keys = self.results_as_keys("index_by", keys)?;
        self.new_unique_map("index_by", &keys, self.machine.heap[elements].to_vec())
    }

    /// The end of `group_by`: a list of elements for each key, in the order in which the keys first come.
    pub(in crate::engine::eval) fn grouped(&mut self, elements: List, keys: List) -> MayWait<HeapValue> {
        let keys = self.results_as_keys("group_by", keys)?;
        self.machine.reserve_cells(elements.len() * 8)?;
        let (mut positions, mut names, mut groups) = (HashMap::default(), Vec::new(), Vec::<Vec<HeapValue>>::new());
        for (key, &element) in keys.into_iter().zip(&self.machine.heap[elements]) {
            let position = *positions.entry(key).or_insert(groups.len());
            if position == groups.len() {
                names.push(key);
                groups.push(Vec::new());
            }
            groups[position].push(element);
        }
        let groups = groups.into_iter().map(|group| HeapValue::List(self.machine.heap.list(group))).collect();
        self.new_map(&names, groups)
    }

    /// Merges all the layers at once, so that each entry is looked at once however many layers there are.
    fn merge_deeply(&mut self, layers: &[HeapValue], depth: usize, updates_total: bool) -> MayWait<HeapValue> {
        // A value that is no map replaces all before it, and is itself replaced by any that follows.
        let is_map = |layer: &&HeapValue| matches!(layer, HeapValue::Map(_) | HeapValue::Block(_));
        let maps = layers.iter().rev().take_while(is_map).count();
        if maps < 2 {
            return Ok(layers[layers.len() - 1]);
        } else if depth == MAX_NESTING {
            return Err(too_deep("values"));
        }
        let layers = &layers[layers.len() - maps..];
        // A large first map is extended as by `merge`, which need not copy it.
        let base = match layers[0] {
            HeapValue::Map(map) if map.values.len >= LARGE && self.machine.settings.takes_shortcuts => {
                Some(map).filter(|&map| self.machine.heap.type_of(map).is_none())
            }
            _ => None,
        };
        let (keys, layers_by_key) = self.layers_by_key(&layers[usize::from(base.is_some())..])?;
        let (mut batch, mut values) = (Batch::default(), Vec::with_capacity(keys.len()));
        for (mut layers, &key) in layers_by_key.into_iter().zip(&keys) {
            layers.splice(..0, base.and_then(|base| self.machine.heap.get(base, key)));
            values.extend(batch.take(self.merge_deeply(&layers, depth + 1, false))?);
        }
        batch.finish()?;
        match (base, self.new_map(&keys, values)?) {
            (Some(base), HeapValue::Map(changes)) if updates_total => {
                self.merge_into_total(base, changes).map(HeapValue::Map)
            }
            (Some(base), HeapValue::Map(changes)) => self.merge(base, changes).map(HeapValue::Map),
            (_, whole) => Ok(whole),
        }
    }

    /// The keys of some maps or blocks, and for each key the values that it has in them.
    #[inline(never)]
    fn layers_by_key(&mut self, maps: &[HeapValue]) -> MayWait<(Vec<Sym>, Vec<Vec<HeapValue>>)> {
        let (mut batch, mut positions) = (Batch::default(), HashMap::default());
        let (mut keys, mut layers) = (Vec::new(), Vec::<Vec<HeapValue>>::new());
        for &map in maps {
            let Some(map) = batch.take(self.as_map(map))?.flatten() else { continue };
            self.machine.reserve_cells(8 + map.values.len() * 8)?;
            for (&key, &value) in self.machine.heap.keys(map).iter().zip(&self.machine.heap[map.values]) {
                let position = *positions.entry(key).or_insert(keys.len());
                if position == keys.len() {
                    keys.push(key);
                    layers.push(Vec::new());
                }
                layers[position].push(value);
            }
        }
        batch.finish().map(|()| (keys, layers))
    }

    /// What a map or block has under `key`; `None` for any other value. Of a block, only that field is evaluated.
    pub(super) fn entry_of(&mut self, holder: HeapValue, key: Sym) -> MayWait<Option<HeapValue>> {
        match holder {
            HeapValue::Map(map) => Ok(self.machine.heap.get(map, key)),
            HeapValue::Block(block) => self.machine.resolver().block_field(block, key),
            _ => Ok(None),
        }
    }
}

pub(super) fn deep_merge(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (mut batch, mut maps) = (Batch::default(), Vec::new());
    for position in 0..args.values.len() {
        maps.extend(batch.take(eval.map_argument(args, position))?.map(HeapValue::Map));
    }
    batch.finish()?;
    eval.merge_deeply(&maps, 0, args.hints.updates_total)
}

pub(super) fn merge_by(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let key = match args.values[0] {
        key @ (HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..)) => eval.key_of(key)?,
        _ => return Err(args.wrong(0, "a key")),
    };
    let (mut batch, mut maps, mut ids) = (Batch::default(), Vec::new(), Vec::new());
    for argument in 1..args.values.len() {
        let list = args.list(argument)?;
        eval.machine.reserve_cells(list.len() * 8)?;
        for (position, cell) in list.range().enumerate() {
            let map = eval.machine.heap.cells[cell];
            let Some(id) = batch.take(eval.entry_of(map, key))? else { continue };
            ids.push(id.filter(|id| !matches!(id, HeapValue::Null(_))).ok_or_else(|| {
                let (key, argument) = (eval.machine.quote_name(key), argument + 1);
                args.refuse(&format!(
                    "needs maps that have {key}, but the element at {position} of argument {argument} has none"
                ))
            })?);
            maps.push(map);
        }
    }
    batch.finish()?;
    let (ids, mut groups) = (eval.machine.heap.list(ids), vec![Vec::new(); maps.len()]);
    for (first, map) in eval.first_equals(ids)?.into_iter().zip(maps) {
        groups[first as usize].push(map);
    }
    let mut merged = Vec::new();
    for layers in groups.iter().filter(|layers| !layers.is_empty()) {
        merged.extend(batch.take(eval.merge_deeply(layers, 0, false))?);
    }
    batch.finish()?;
    eval.new_list(merged)
}

fn entry_keys(eval: &mut Evaluator<'_>) -> [Sym; 2] {
    ["key", "value"].map(|word| eval.machine.heap.texts.names.intern(word))
}

pub(super) fn entries(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (map, fields) = (eval.map_argument(args, 0)?, entry_keys(eval));
    let names = eval.machine.heap.keys(map).to_vec();
    eval.machine.reserve(names.iter().map(|&name| eval.machine.heap[name].len() + 48).sum())?;
    let entry = |(name, cell): (Sym, usize)| {
        let pair = [HeapValue::Str(eval.machine.heap.str_of_name(name)), eval.machine.heap.cells[cell]];
        HeapValue::Map(eval.machine.heap.map(&fields, pair))
    };
    let entries = names.into_iter().zip(map.values.range()).map(entry).collect();
    eval.new_list(entries)
}

pub(super) fn from_entries(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (list, [key_field, value_field]) = (args.list(0)?, entry_keys(eval));
    eval.machine.reserve_cells(list.len() * 2)?;
    let (mut batch, mut keys, mut values) = (Batch::default(), Vec::new(), Vec::new());
    for (position, cell) in list.range().enumerate() {
        let (key, value) = match eval.machine.heap.cells[cell] {
            HeapValue::List(pair) if pair.len() == 2 => {
                (Some(eval.machine.heap[pair][0]), Some(eval.machine.heap[pair][1]))
            }
            entry => {
                let key = batch.take(eval.entry_of(entry, key_field))?;
                let Some(both) = key.zip(batch.take(eval.entry_of(entry, value_field))?) else { continue };
                both
            }
        };
        let Some((key, value)) = key.zip(value) else {
            let why =
                format!("needs a `key` and a `value` in each element, or pairs, but the one at {position} is neither");
            return Err(args.refuse(&why));
        };
        keys.push(eval.key_of(key)?);
        values.push(value);
    }
    batch.finish()?;
    eval.new_unique_map(args.name, &keys, values)
}

/// The entries whose keys are listed in the second argument, or else those whose keys are not, in their own order.
fn select(eval: &mut Evaluator<'_>, args: &Args<'_>, keeps_listed: bool) -> MayWait<HeapValue> {
    let listed = args.list(1)?.range().map(|cell| eval.key_of(eval.machine.heap.cells[cell]));
    let listed: HashSet<Sym> = listed.collect::<MayWait<_>>()?;
    let (keys, values): (Vec<Sym>, _) = match (args.values[0], eval.as_block(args.owner, args.values[0])?) {
        (HeapValue::Map(map), _) => {
            let mut positions: Vec<usize> = match keeps_listed {
                true => listed.iter().filter_map(|&key| eval.machine.heap.position(map, key)).collect(),
                false => {
                    (0..map.values.len()).filter(|&at| !listed.contains(&eval.machine.heap.keys(map)[at])).collect()
                }
            };
            positions.sort();
            positions.into_iter().map(|at| (eval.machine.heap.keys(map)[at], eval.machine.heap[map.values][at])).unzip()
        }
        // What is left out is not evaluated, so it may itself depend on the result.
        (_, Some(block)) => {
            let (mut members, mut batch, mut values) = (eval.members_of(block)?, Batch::default(), Vec::new());
            members.retain(|member| listed.contains(&member.name) == keeps_listed);
            for member in &members {
                values.extend(batch.take(eval.machine.value(member.node))?);
            }
            batch.finish()?;
            (members.iter().map(|member| member.name).collect(), values)
        }
        _ => return Err(args.wrong(0, "a map")),
    };
    eval.machine.spend((listed.len() + keys.len()) * 8)?;
    eval.new_map(&keys, values)
}

pub(super) fn pick(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    select(eval, args, true)
}

pub(super) fn omit(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    select(eval, args, false)
}

pub(super) fn get(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let steps =
        if let HeapValue::List(steps) = args.values[1] { &eval.machine.heap[steps] } else { &args.values[1..2] };
    let (steps, mut found) = (steps.to_vec(), args.values[0]);
    eval.machine.reserve_cells(steps.len() * 2)?;
    for step in steps {
        let next = match (found, step) {
            (HeapValue::List(list), HeapValue::Int(position)) => {
                usize::try_from(position).ok().and_then(|position| eval.machine.heap[list].get(position).copied())
            }
            (_, HeapValue::Int(_)) => None,
            (_, HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..)) => {
                let holder = eval.as_block(args.owner, found)?.map_or(found, HeapValue::Block);
                let key = eval.key_of(step)?;
                eval.entry_of(holder, key)?
            }
            _ => {
                let message = format!("the path of `get` is made of keys and indices, but has {}", step.a_type());
                return Err(fault(Code::E050, message));
            }
        };
        found = next.unwrap_or(HeapValue::Null(None));
    }
    Ok(match found {
        HeapValue::Null(_) => args.values[2],
        // The empty path gives the whole map, which must not change under whoever keeps it.
        HeapValue::Map(map) if eval.is_running_total(found) => {
            eval.machine.reserve_cells(map.values.len())?;
            HeapValue::Map(MapRef { values: eval.machine.heap.copy_list(map.values), ..map })
        }
        _ => found,
    })
}
