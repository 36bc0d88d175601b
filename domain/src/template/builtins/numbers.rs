//! Filters that round and write numbers.

use super::{Builtin, Call, builtin};
use crate::template::Value;
use crate::template::render::fits;

pub(super) const FILTERS: &[Builtin] = &[
    builtin("abs", "_", |call| match call.get(0).number()? {
        Value::Int(number) => Ok(Value::Int(number.saturating_abs())),
        other => other.float().map(|number| Value::Float(number.abs())),
    }),
    builtin("round", "_ precision method", |call| {
        let method = match &*call.text_or(2, "common") {
            "common" => f64::round,
            "ceil" => f64::ceil,
            "floor" => f64::floor,
            other => return Err(format!("\"round\" takes common, ceil or floor, not {other:.40?}")),
        };
        Ok(Value::Float(round(cast(call.get(0)), call.int(1)?.unwrap_or(0), method)))
    }),
    builtin("number_format", "_ decimal decimal_point thousand_sep", number_format),
    builtin("format", "_ ...", sprintf),
];

const MAX_DECIMALS: usize = 53;

/// PHP's `(float)`, for which anything else is zero.
fn cast(value: &Value) -> f64 {
    value.float().unwrap_or(0.0)
}

/// Scaling in decimal makes 1.005 a half, as it reads.
fn round(number: f64, precision: i64, method: fn(f64) -> f64) -> f64 {
    let precision = precision.clamp(-300, 300);
    let shift = |number: f64, places: i64| format!("{number}e{places}").parse().unwrap_or(number);
    shift(method(shift(number, precision)), -precision)
}

fn fixed(number: f64, decimals: usize) -> String {
    format!("{:.decimals$}", round(number, decimals as i64, f64::round) + 0.0)
}

fn number_format(call: &mut Call) -> Result<Value, String> {
    let written = fixed(cast(call.get(0)), call.int(1)?.unwrap_or(0).clamp(0, MAX_DECIMALS as i64) as usize);
    let (whole, fraction) = written.split_once('.').unwrap_or((&written, ""));
    let (digits, separator) = (whole.trim_start_matches('-'), call.text_or(3, ","));
    fits(digits.len() / 3 * separator.len())?;
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let point = if fraction.is_empty() { "".into() } else { call.text_or(2, ".") };
    Ok([&whole[..whole.len() - digits.len()], &groups.join(&separator), &point, fraction].concat().into())
}

/// PHP's `sprintf`: `%[position$][flags][width][.precision]type`.
fn sprintf(call: &mut Call) -> Result<Value, String> {
    let (pattern, mut output, mut next) = (call.text(0), String::new(), 0);
    let mut rest = &*pattern;
    while let Some((text, directive)) = rest.split_once('%') {
        output.push_str(text);
        let end = directive.find(|c: char| c.is_ascii_alphabetic() || c == '%').ok_or("the format ends in \"%\"")?;
        let (options, kind) = (&directive[..end], char::from(directive.as_bytes()[end]));
        rest = &directive[end + 1..];
        if kind == '%' {
            output.push('%');
            continue;
        }
        let (position, options) = options.split_once('$').map_or_else(
            || {
                next += 1;
                (Some(next), options)
            },
            |(position, options)| (position.parse().ok(), options),
        );
        let value =
            position.and_then(|position| call.arguments.get(position)).ok_or("the format has too few values")?;
        output.push_str(&converted(value, options, kind)?);
        fits(output.len())?;
    }
    Ok((output + rest).into())
}

fn converted(value: &Value, options: &str, kind: char) -> Result<String, String> {
    let (options, precision) = options.split_once('.').map_or((options, None), |(a, b)| (a, b.parse::<usize>().ok()));
    let (flags, width) = options.split_at(options.find(|c| !"-+0 ".contains(c)).unwrap_or(options.len()));
    let whole = value.int().unwrap_or(0);
    let mut text = match kind {
        's' => value.text().chars().take(precision.unwrap_or(usize::MAX)).collect(),
        'd' | 'u' => whole.to_string(),
        'f' | 'F' => fixed(cast(value), precision.unwrap_or(6).min(MAX_DECIMALS)),
        'x' => format!("{whole:x}"),
        'X' => format!("{whole:X}"),
        'o' => format!("{whole:o}"),
        'b' => format!("{whole:b}"),
        other => return Err(format!("\"format\" does not know %{other}")),
    };
    if flags.contains('+') && kind != 's' && !text.starts_with('-') {
        text.insert(0, '+');
    }
    let missing = width.parse().unwrap_or(0_usize).saturating_sub(text.len());
    fits(missing)?;
    match (flags.contains('-'), flags.contains('0')) {
        (true, _) => text.push_str(&" ".repeat(missing)),
        (false, true) => {
            text.insert_str(usize::from(kind != 's' && text.starts_with(['-', '+'])), &"0".repeat(missing))
        }
        (false, false) => text.insert_str(0, &" ".repeat(missing)),
    }
    Ok(text)
}
