//! What Drupal adds to Twig.

use std::collections::HashSet;

use super::strings::replace;
use super::{Builtin, Call, builtin, safe};
use crate::template::array::Key;
use crate::template::attributes::words;
use crate::template::render::{fits, html};
use crate::template::{Array, Attributes, Value};

pub(super) const FILTERS: &[Builtin] = &[
    builtin("clean_class", "_", |call| Ok(clean_class(&call.text(0)).into())),
    builtin("clean_id", "_", |call| Ok(clean_id(&call.text(0)).into())),
    builtin("without", "_ ...", |call| match call.get(0) {
        Value::Attributes(attributes) => Ok(attributes.borrow().without(call.rest(1)).into()),
        Value::Array(all) => {
            let left_out: HashSet<Key> = words(call.rest(1)).iter().map(|name| name.as_str().into()).collect();
            Ok(all.iter().filter(|(key, _)| !left_out.contains(key)).collect::<Array>().into())
        }
        other => Ok(other.clone()),
    }),
    safe("safe_join", "_ glue", |call| {
        let (all, glue) = (call.array(0)?, call.text(1));
        fits(all.len() * glue.len())?;
        Ok(Vec::from_iter(all.values().map(html)).join(&glue).into())
    }),
    builtin("render", "_", |call| Ok(call.get(0).clone())),
    builtin("t", "_ arguments options", translate),
    builtin("trans", "_ arguments options", translate),
];

pub(super) const FUNCTIONS: &[Builtin] = &[
    builtin("create_attribute", "attributes", |call| {
        let mut attributes = Attributes::default();
        for (name, value) in call.get(0).entries().unwrap_or_default().iter() {
            attributes.set(&name.value().text(), value);
        }
        Ok(attributes.into())
    }),
    builtin("icon", "pack_id icon_id settings", |call| {
        let (environment, line) = (call.renderer.environment, call.renderer.line);
        let settings = call.get(2).entries().unwrap_or_default();
        call.renderer.spend(ICON_STEPS)?;
        let Some((template, variables)) = environment.icon(&call.text(0), &call.text(1), &settings) else {
            return Ok("".into());
        };
        let markup = call.renderer.template(template, variables);
        call.renderer.line = line;
        markup.map(|markup| Value::Markup(markup.into()))
    }),
    builtin("file_url", "uri", |call| Ok(call.get(0).clone())),
    // A library adds nothing to the markup; the front end loads its own styles.
    builtin("attach_library", "library", |_| Ok("".into())),
];

/// What reading another icon's file counts for.
const ICON_STEPS: usize = 1000;

/// Fills in the placeholders. The result is text, so it is escaped when printed.
fn translate(call: &mut Call) -> Result<Value, String> {
    replace(call, &call.text(0), &call.get(1).entries().unwrap_or_default()).map(Value::from)
}

fn clean_class(text: &str) -> String {
    let lower = text.to_lowercase();
    let parts = lower.split("__").map(|part| part.replace([' ', '_', '/', '['], "-"));
    let mut class = Vec::from_iter(parts).join("__");
    class.retain(|c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_' | '\u{a1}'..='\u{ffff}'));
    match class.as_bytes() {
        [b'0'..=b'9', ..] => class.replace_range(..1, "_"),
        [b'-', b'0'..=b'9' | b'-', ..] => class.replace_range(..2, "__"),
        _ => {}
    }
    class
}

fn clean_id(text: &str) -> String {
    let mut id = Vec::from_iter(text.to_lowercase().replace([' ', '_', '['], "-").chars());
    id.retain(|c| c.is_ascii_alphanumeric() || *c == '-');
    id.dedup_by(|a, b| (*a, *b) == ('-', '-'));
    String::from_iter(id)
}
