//! The binary operators.

use std::cmp::Ordering;

use regex::RegexBuilder;

use super::{Array, MAX_BYTES, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    // These decide whether their right side is evaluated, or call it.
    Or,
    And,
    Elvis,
    Coalesce,
    HasSome,
    HasEvery,
    // These are built by the parser as well, or are priced apart.
    Concatenate,
    Multiply,
    Power,
    Matches,
    Other(fn(&Value, &Value) -> Result<Value, String>),
}

use Operator::Other;

/// Each operator's words and precedence.
pub(super) const BINARY: &[(&str, u16, Operator)] = &[
    ("or", 10, Operator::Or),
    ("xor", 12, Other(|a, b| Ok((a.is_true() != b.is_true()).into()))),
    ("and", 15, Operator::And),
    ("b-or", 16, Other(|a, b| Ok(Value::Int(a.int()? | b.int()?)))),
    ("b-xor", 17, Other(|a, b| Ok(Value::Int(a.int()? ^ b.int()?)))),
    ("b-and", 18, Other(|a, b| Ok(Value::Int(a.int()? & b.int()?)))),
    ("==", 20, Other(|a, b| Ok(a.equals(b).into()))),
    ("!=", 20, Other(|a, b| Ok((!a.equals(b)).into()))),
    ("===", 20, Other(|a, b| Ok(a.is_same(b).into()))),
    ("!==", 20, Other(|a, b| Ok((!a.is_same(b)).into()))),
    ("<=>", 20, Other(|a, b| Ok(Value::Int(a.compare(b).map_or(1, |order| order as i64))))),
    ("<", 20, Other(|a, b| Ok(a.compare(b).is_some_and(Ordering::is_lt).into()))),
    (">", 20, Other(|a, b| Ok(a.compare(b).is_some_and(Ordering::is_gt).into()))),
    ("<=", 20, Other(|a, b| Ok(a.compare(b).is_some_and(Ordering::is_le).into()))),
    (">=", 20, Other(|a, b| Ok(a.compare(b).is_some_and(Ordering::is_ge).into()))),
    ("in", 20, Other(|a, b| Ok(is_in(a, b).into()))),
    ("not in", 20, Other(|a, b| Ok((!is_in(a, b)).into()))),
    ("matches", 20, Operator::Matches),
    ("starts with", 20, Other(|a, b| Ok(a.as_str().zip(b.as_str()).is_some_and(|(a, b)| a.starts_with(b)).into()))),
    ("ends with", 20, Other(|a, b| Ok(a.as_str().zip(b.as_str()).is_some_and(|(a, b)| a.ends_with(b)).into()))),
    ("has some", 20, Operator::HasSome),
    ("has every", 20, Operator::HasEvery),
    ("..", 25, Other(|a, b| range(a, b, &Value::Null))),
    ("+", 30, Other(|a, b| arithmetic(a, b, i64::checked_add, |a, b| a + b))),
    ("-", 30, Other(|a, b| arithmetic(a, b, i64::checked_sub, |a, b| a - b))),
    ("~", 40, Operator::Concatenate),
    ("*", 60, Operator::Multiply),
    ("/", 60, Other(divide)),
    ("//", 60, Other(|a, b| Ok(Value::Int(divide(a, b)?.float()?.floor() as i64)))),
    ("%", 60, Other(|a, b| remainder(a, b).map(Value::Int))),
    ("**", 200, Operator::Power),
    ("??", 300, Operator::Coalesce),
];

/// Whole numbers stay whole unless they overflow.
pub(super) fn arithmetic(
    left: &Value,
    right: &Value,
    whole: fn(i64, i64) -> Option<i64>,
    float: fn(f64, f64) -> f64,
) -> Result<Value, String> {
    if let (Value::Int(left), Value::Int(right)) = (left.number()?, right.number()?)
        && let Some(result) = whole(left, right)
    {
        return Ok(Value::Int(result));
    }
    Ok(Value::Float(float(left.float()?, right.float()?)))
}

fn divide(left: &Value, right: &Value) -> Result<Value, String> {
    if right.float()? == 0.0 {
        return Err("division by zero".into());
    }
    arithmetic(left, right, |a, b| a.checked_rem(b).filter(|rest| *rest == 0).map(|_| a / b), |a, b| a / b)
}

pub(super) fn remainder(left: &Value, right: &Value) -> Result<i64, String> {
    match right.int()? {
        0 => Err("division by zero".into()),
        divisor => Ok(left.int()?.wrapping_rem(divisor)),
    }
}

fn is_in(needle: &Value, haystack: &Value) -> bool {
    match (needle, haystack.as_str()) {
        (Value::Null | Value::Bool(_) | Value::Array(_), Some(_)) => false,
        (_, Some(text)) => text.contains(&*needle.text()),
        (_, None) => haystack.entries().is_some_and(|items| items.values().any(|item| needle.equals(item))),
    }
}

/// Numbers or letters, up or down, with both ends.
pub(super) fn range(low: &Value, high: &Value, step: &Value) -> Result<Value, String> {
    let letter = |end: &Value| end.as_str().filter(|_| end.whole_number().is_none())?.bytes().next();
    let step = if step.is_null() { Value::Int(1) } else { step.number()? };
    let letters = letter(low).zip(letter(high));
    let (from, to) =
        letters.map_or_else(|| Ok::<_, String>((low.float()?, high.float()?)), |(a, b)| Ok((a.into(), b.into())))?;
    let stride = step.float()?.abs().copysign(to - from);
    let count = ((to - from) / stride + 1e-9).floor();
    if count.is_nan() || count >= (MAX_BYTES / Array::ENTRY_BYTES) as f64 {
        return Err(format!("a range needs a step, and may have {} items", MAX_BYTES / Array::ENTRY_BYTES));
    }
    let items = (0..=count as usize).map(|index| match from + stride * index as f64 {
        code if letters.is_some() => char::from(code as u8).to_string().into(),
        number if from.fract() == 0.0 && stride.fract() == 0.0 => Value::Int(number as i64),
        number => Value::Float(number),
    });
    Ok(Array::list(items).into())
}

/// The pattern has PHP's delimiters and flags. Look-around and back-references are refused, so time stays linear.
pub(super) fn matches(text: &str, pattern: &str) -> Result<bool, String> {
    let mut characters = pattern.chars();
    let closer = match characters.next() {
        Some('{') => '}',
        Some('(') => ')',
        Some('[') => ']',
        other => other.unwrap_or('/'),
    };
    let (body, flags) =
        characters.as_str().rsplit_once(closer).ok_or("a pattern stands between delimiters, as in /a+/i")?;
    let mut regex = RegexBuilder::new(body);
    regex.case_insensitive(flags.contains('i')).multi_line(flags.contains('m')).size_limit(MAX_BYTES);
    regex.dot_matches_new_line(flags.contains('s')).ignore_whitespace(flags.contains('x'));
    Ok(regex.build().map_err(|error| format!("the pattern cannot be used: {error}"))?.is_match(text))
}
