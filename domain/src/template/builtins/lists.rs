//! Filters and functions for lists and hashes. Some also take text, as a list of characters.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Builtin, Call, builtin};
use crate::template::array::Key;
use crate::template::evaluate::member;
use crate::template::operators::range;
use crate::template::render::fits;
use crate::template::{Array, Value};

pub(super) const FILTERS: &[Builtin] = &[
    builtin("length", "_", |call| {
        Ok(call.get(0).entries().map_or_else(|| call.text(0).chars().count(), |all| all.len()).into())
    }),
    builtin("keys", "_", |call| {
        Ok(Array::list(call.get(0).entries().unwrap_or_default().iter().map(|(key, _)| key.value())).into())
    }),
    builtin("first", "_", |call| Ok(end(call.get(0), 0))),
    builtin("last", "_", |call| Ok(end(call.get(0), -1))),
    builtin("slice", "_ start length preserve_keys", |call| {
        Ok(slice(call.get(0), call.int(1)?.unwrap_or(0), call.int(2)?, call.get(3).is_true()))
    }),
    builtin("reverse", "_ preserve_keys", |call| match call.get(0).entries() {
        Some(all) => Ok(gathered(all.iter().rev(), call.get(1).is_true())),
        None => Ok(call.text(0).chars().rev().collect::<String>().into()),
    }),
    builtin("join", "_ glue and", join),
    builtin("merge", "_ ...", |call| {
        let merge = |all: Array, index| Ok::<_, String>(all.merge(call.array(index)?.iter()));
        (0..call.arguments.len()).try_fold(Array::default(), merge).map(Value::from)
    }),
    builtin("column", "_ name", |call| {
        Ok(Array::list(call.array(0)?.values().filter_map(|row| member(row, call.get(1)))).into())
    }),
    builtin("batch", "_ size fill", batch),
    builtin("sort", "_ arrow", sort),
    builtin("map", "_ arrow", |call| {
        Ok(mapped(call)?.into_iter().map(|(key, _, result)| (key, result)).collect::<Array>().into())
    }),
    builtin("filter", "_ arrow", |call| {
        let kept = mapped(call)?.into_iter().filter(|(.., result)| result.is_true());
        Ok(kept.map(|(key, item, _)| (key, item)).collect::<Array>().into())
    }),
    builtin("find", "_ arrow", |call| {
        Ok(mapped(call)?.into_iter().find(|(.., result)| result.is_true()).map(|(_, item, _)| item).unwrap_or_default())
    }),
    builtin("reduce", "_ arrow initial", |call| {
        call.array(0)?
            .iter()
            .try_fold(call.get(2).clone(), |carry, (key, item)| call.invoke(1, &[&carry, item, &key.value()]))
    }),
    builtin("invoke", "_ ...", |call| call.invoke(0, &Vec::from_iter(call.rest(1)))),
];

pub(super) const FUNCTIONS: &[Builtin] = &[
    builtin("range", "low high step", |call| range(call.get(0), call.get(1), call.get(2))),
    builtin("max", "...", |call| extreme(call, Ordering::Greater)),
    builtin("min", "...", |call| extreme(call, Ordering::Less)),
    builtin("attribute", "variable attribute", |call| Ok(member(call.get(0), call.get(1)).unwrap_or_default())),
    builtin("cycle", "values position", |call| {
        let all = call.array(0)?;
        let position = call.get(1).int()?.checked_rem_euclid(all.len() as i64).ok_or("\"cycle\" needs a value")?;
        Ok(all.values().nth(position as usize).cloned().unwrap_or_default())
    }),
];

fn gathered<'a>(entries: impl Iterator<Item = (&'a Key, &'a Value)>, keeps_keys: bool) -> Value {
    if keeps_keys { entries.collect::<Array>().into() } else { Array::default().merge(entries).into() }
}

/// A negative start or length counts from the end.
fn span(count: usize, start: i64, length: Option<i64>) -> Range<usize> {
    let count = count as i64;
    let start = if start < 0 { count + start } else { start }.clamp(0, count);
    let end = length.map_or(count, |length| if length < 0 { count + length } else { start.saturating_add(length) });
    start as usize..end.clamp(start, count) as usize
}

fn slice(subject: &Value, start: i64, length: Option<i64>, keeps_keys: bool) -> Value {
    if let Some(all) = subject.entries() {
        let span = span(all.len(), start, length);
        return gathered(all.iter().take(span.end).skip(span.start), keeps_keys);
    }
    let characters = Vec::from_iter(subject.text().chars());
    String::from_iter(&characters[span(characters.len(), start, length)]).into()
}

fn end(subject: &Value, position: i64) -> Value {
    match slice(subject, position, Some(1), false) {
        Value::Array(one) => one.values().next().cloned().unwrap_or(false.into()),
        character => character,
    }
}

fn join(call: &mut Call) -> Result<Value, String> {
    let Some(all) = call.get(0).entries() else { return Ok((*call.text(0)).into()) };
    let (items, glue) = (Vec::from_iter(all.values().map(Value::text)), call.text(1));
    fits(items.len() * glue.len())?;
    Ok(Value::from(match (call.given(2), items.split_last()) {
        (Some(and), Some((last, others @ [_, ..]))) => [&others.join(&glue), &*and.text(), last].concat(),
        _ => items.join(&glue),
    }))
}

fn batch(call: &mut Call) -> Result<Value, String> {
    let (all, size) = (call.array(0)?, call.get(1).float()?.ceil().max(1.0) as usize);
    fits(size.saturating_mul(Array::ENTRY_BYTES))?;
    let entries = Vec::from_iter(all.iter());
    let rows = entries.chunks(size).map(|row| {
        let mut filled: Array = row.iter().copied().collect();
        call.given(2).into_iter().cycle().take(size - row.len()).for_each(|fill| filled.push(fill.clone()));
        filled.into()
    });
    Ok(Array::list(rows).into())
}

/// By binary insertion, since the standard sort may panic when an order is not total, as PHP's is not.
fn sort(call: &mut Call) -> Result<Value, String> {
    let all = call.array(0)?;
    let mut sorted: Vec<(&Key, &Value)> = Vec::new();
    for (key, item) in all.iter() {
        call.renderer.spend(sorted.len() / 64)?;
        let (mut low, mut high) = (0, sorted.len());
        while low < high {
            let middle = low.midpoint(high);
            let is_before = match call.given(1) {
                Some(_) => call.invoke(1, &[sorted[middle].1, item])?.float()? > 0.0,
                None => sorted[middle].1.compare(item) == Some(Ordering::Greater),
            };
            (low, high) = if is_before { (low, middle) } else { (middle + 1, high) };
        }
        sorted.insert(low, (key, item));
    }
    Ok(gathered(sorted.into_iter(), true))
}

/// Each key and item, and what the arrow function makes of them.
fn mapped(call: &mut Call) -> Result<Vec<(Key, Value, Value)>, String> {
    let all = call.array(0)?;
    all.iter().map(|(key, item)| Ok((key.clone(), item.clone(), call.invoke(1, &[item, &key.value()])?))).collect()
}

fn extreme(call: &mut Call, wanted: Ordering) -> Result<Value, String> {
    let all =
        if call.arguments.len() == 1 { call.array(0)?.values().cloned().collect() } else { call.arguments.to_vec() };
    let best = all.into_iter().reduce(|best, item| if item.compare(&best) == Some(wanted) { item } else { best });
    best.ok_or_else(|| "\"min\" and \"max\" need a value".into())
}
