//! Filters that change text.

use std::cmp::Reverse;

use super::{Builtin, Call, builtin, safe};
use crate::template::lexer::WHITESPACE;
use crate::template::render::{fits, html};
use crate::template::{Array, Value};

pub(super) const FILTERS: &[Builtin] = &[
    builtin("default", "_ default", |call| match call.get(0) {
        subject if subject.is_empty() => Ok(call.arguments.get(1).cloned().unwrap_or("".into())),
        subject => Ok(subject.clone()),
    }),
    builtin("upper", "_", |call| Ok(call.text(0).to_uppercase().into())),
    builtin("lower", "_", |call| Ok(call.text(0).to_lowercase().into())),
    builtin("capitalize", "_", |call| Ok(capitalized(&call.text(0)).into())),
    builtin("title", "_", |call| {
        let text = call.text(0);
        Ok(text.split_inclusive(|c: char| !c.is_alphabetic() && c != '\'').map(capitalized).collect::<String>().into())
    }),
    builtin("trim", "_ character_mask side", trim),
    builtin("replace", "_ from", |call| replace(call, &call.text(0), &*call.array(1)?).map(Value::from)),
    builtin("split", "_ delimiter limit", split),
    builtin("striptags", "_ allowable_tags", strip_tags),
    safe("nl2br", "_", |call| Ok(html(call.get(0)).replace('\n', "<br />\n").into())),
    safe("spaceless", "_", |call| Ok(spaceless(&html(call.get(0))).into())),
];

fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    let first: String = characters.next().into_iter().flat_map(char::to_uppercase).collect();
    first + &characters.as_str().to_lowercase()
}

fn trim(call: &mut Call) -> Result<Value, String> {
    let (text, mask) = (call.text(0), call.given(1).map(Value::text));
    call.renderer.spend(text.len() * mask.as_ref().map_or(0, |mask| mask.len()) / 4096)?;
    let is_cut = |c: char| mask.as_ref().map_or(WHITESPACE.contains(&c), |mask| mask.contains(c));
    let trimmed = match &*call.text_or(2, "both") {
        "both" => text.trim_matches(is_cut),
        "left" => text.trim_start_matches(is_cut),
        "right" => text.trim_end_matches(is_cut),
        other => return Err(format!("\"trim\" takes left, right or both, not {other:.40?}")),
    };
    let stays_markup = matches!(call.get(0), Value::Markup(_)) && mask.is_none();
    Ok(if stays_markup { Value::Markup(trimmed.into()) } else { trimmed.into() })
}

/// The longest key wins at each place, and what was put in is not looked at again.
pub(super) fn replace(call: &mut Call, text: &str, pairs: &Array) -> Result<String, String> {
    call.renderer.spend(text.len() * pairs.measure().0 / 4096)?;
    let mut pairs: Vec<_> = pairs.iter().map(|(from, to)| (from.value().text().into_owned(), to.text())).collect();
    pairs.retain(|(from, _)| !from.is_empty());
    pairs.sort_by_key(|(from, _)| Reverse(from.len()));
    let (mut rest, mut replaced) = (text, String::new());
    while let Some(first) = rest.chars().next() {
        let kept = &rest[..first.len_utf8()];
        let (from, to) = pairs.iter().find(|(from, _)| rest.starts_with(from)).map_or((kept, kept), |(a, b)| (a, b));
        replaced.push_str(to);
        fits(replaced.len())?;
        rest = &rest[from.len()..];
    }
    Ok(replaced)
}

fn split(call: &mut Call) -> Result<Value, String> {
    let (text, delimiter, limit) = (call.text(0), call.text(1), call.int(2)?);
    let parts: Vec<String> = match limit {
        _ if delimiter.is_empty() => {
            Vec::from_iter(text.chars()).chunks(limit.unwrap_or(1).max(1) as usize).map(String::from_iter).collect()
        }
        Some(limit @ 0..) => text.splitn(limit.max(1) as usize, &*delimiter).map(String::from).collect(),
        _ => {
            let count = text.split(&*delimiter).count().saturating_sub(limit.unwrap_or(0).unsigned_abs() as usize);
            text.split(&*delimiter).take(count).map(String::from).collect()
        }
    };
    fits(parts.len() * Array::ENTRY_BYTES)?;
    Ok(Array::list(parts.into_iter().map(Value::from)).into())
}

fn strip_tags(call: &mut Call) -> Result<Value, String> {
    let (text, allowed) = (call.text(0), call.text(1).to_lowercase());
    call.renderer.spend(text.len() * allowed.len() / 4096)?;
    let (mut rest, mut kept) = (&*text, String::new());
    while let Some(start) = rest.find('<') {
        kept.push_str(&rest[..start]);
        let tag = &rest[start..];
        let is_text = tag[1..].starts_with(char::is_whitespace);
        let end = if is_text { 1 } else { tag.find('>').map_or(tag.len(), |end| end + 1) };
        let name: String =
            tag[1..end].trim_start_matches('/').chars().take_while(char::is_ascii_alphanumeric).collect();
        if is_text || allowed.contains(&format!("<{}>", name.to_lowercase())) {
            kept.push_str(&tag[..end]);
        }
        rest = &tag[end..];
    }
    Ok((kept + rest).into())
}

fn spaceless(html: &str) -> String {
    let parts = html.trim_matches(WHITESPACE).split_inclusive('>');
    parts.map(|part| Some(part.trim_start()).filter(|part| part.starts_with('<')).unwrap_or(part)).collect()
}
