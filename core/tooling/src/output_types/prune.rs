//! Leaves out the records that neither the output nor the inputs can hold, such as those of hidden blocks.

use super::model::{Field, Record, Type};

pub(super) fn each_index(ty: &mut Type, visit: &mut impl FnMut(&mut usize)) {
    match ty {
        Type::Record(index) => visit(index),
        Type::List(inner) | Type::Set(inner) | Type::Map(inner) => each_index(inner, visit),
        Type::Union(members) => members.iter_mut().for_each(|member| each_index(member, visit)),
        _ => {}
    }
}

fn fields(record: &mut Record) -> impl Iterator<Item = &mut Field> {
    record.fields.iter_mut().chain(record.variants.iter_mut().flat_map(|(_, fields)| fields))
}

/// The first record, that of the inputs, and those that they lead to.
pub(super) fn reachable(mut records: Vec<Record>, inputs: Option<usize>) -> Vec<Record> {
    let (mut is_reached, mut pending) = (vec![false; records.len()], Vec::from_iter(inputs.into_iter().chain([0])));
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            fields(&mut records[index]).for_each(|field| each_index(&mut field.ty, &mut |next| pending.push(*next)));
        }
    }
    let kept: Vec<usize> = (0..records.len()).filter(|&index| is_reached[index]).collect();
    let mut records: Vec<Record> = kept.iter().map(|&index| std::mem::take(&mut records[index])).collect();
    for field in records.iter_mut().flat_map(fields) {
        each_index(&mut field.ty, &mut |index| *index = kept.partition_point(|other| other < index));
    }
    records
}
