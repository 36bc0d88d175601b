//! Repairs faulty HTML.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::TextFilter;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Corrector>("filter_htmlcorrector", "Repair faulty HTML");

/// Closes what is left open. Every format does that as it reads a text, so naming this filter changes nothing.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Corrector {}

impl TextFilter for Corrector {}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn open_elements_are_closed() {
        assert_eq!(apply(json!({ "filter_htmlcorrector": {} }), "<p>a<p><b>b"), "<p>a</p><p><b>b</b></p>");
    }
}
