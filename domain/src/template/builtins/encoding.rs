//! Filters that write a value for HTML, JavaScript, CSS, a URL or JSON.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Builtin, Call, builtin, safe};
use crate::template::render::{fits, html};
use crate::template::{Array, Value};

pub(super) const FILTERS: &[Builtin] = &[
    safe("raw", "_", |call| Ok(call.get(0).clone())),
    safe("escape", "_ strategy charset", escape),
    safe("e", "_ strategy charset", escape),
    builtin("url_encode", "_", |call| match call.get(0) {
        Value::Array(parameters) => {
            let mut query = String::new();
            write_query(parameters, None, &mut query).map(|()| query.into())
        }
        other => Ok(percent_encoded(&other.text()).into()),
    }),
    builtin("json_encode", "_", |call| Ok(json(call.get(0)).into())),
];

fn escape(call: &mut Call) -> Result<Value, String> {
    let text = call.text(0);
    let escaped = |kept: &str, escape: fn(char) -> String| {
        text.chars().map(|c| if c.is_ascii_alphanumeric() || kept.contains(c) { c.into() } else { escape(c) }).collect()
    };
    Ok(Value::from(match &*call.text_or(1, "html") {
        "html" => html(call.get(0)),
        "url" => percent_encoded(&text),
        "css" => escaped("", |c| format!("\\{:X} ", u32::from(c))),
        "js" => escaped(",._", |c| match c {
            '\\' | '/' => format!("\\{c}"),
            '\n' | '\r' | '\t' => c.escape_default().to_string(),
            _ => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04X}")).collect(),
        }),
        "html_attr" => escaped(",.-_", |c| match c {
            '"' | '&' | '<' | '>' => html(&c.to_string().into()),
            _ => format!("&#x{:0width$X};", u32::from(c), width = if c.is_ascii() { 2 } else { 4 }),
        }),
        other => return Err(format!("\"escape\" takes html, html_attr, js, css or url, not {other:.40?}")),
    }))
}

fn percent_encoded(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// Nulls are left out, and nested keys are written `a[b]`.
fn write_query(parameters: &Array, parent: Option<&str>, query: &mut String) -> Result<(), String> {
    for (key, value) in parameters.iter() {
        let key = key.value();
        let name = parent.map_or_else(|| key.text().into(), |parent| format!("{parent}[{}]", key.text()));
        let text = match value {
            Value::Null => continue,
            Value::Array(nested) => {
                write_query(nested, Some(&name), query)?;
                continue;
            }
            Value::Bool(false) => "0".into(),
            other => other.text(),
        };
        query.extend([if query.is_empty() { "" } else { "&" }, &percent_encoded(&name), "=", &percent_encoded(&text)]);
        fits(query.len())?;
    }
    Ok(())
}

/// As PHP writes it, with slashes and all that is not ASCII escaped.
fn json(value: &Value) -> String {
    match value {
        Value::Null | Value::Function(_) => "null".into(),
        Value::Bool(value) => value.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Float(number) => serde_json::Value::from(*number).to_string(),
        Value::Array(list) if list.is_list() => format!("[{}]", Vec::from_iter(list.values().map(json)).join(",")),
        Value::Array(hash) => {
            let pairs =
                hash.iter().map(|(key, value)| format!("{}:{}", json(&(*key.value().text()).into()), json(value)));
            format!("{{{}}}", Vec::from_iter(pairs).join(","))
        }
        other => {
            let quoted = serde_json::Value::from(other.text()).to_string().replace('/', "\\/");
            let ascii = |unit| u8::try_from(unit).ok().filter(u8::is_ascii).map(|byte| char::from(byte).to_string());
            quoted.encode_utf16().map(|unit| ascii(unit).unwrap_or_else(|| format!("\\u{unit:04x}"))).collect()
        }
    }
}
