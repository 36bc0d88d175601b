//! Limits text to a list of elements and attributes.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::sanitizer::Sanitizer;
use crate::display::{Html, Node, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<AllowedHtml>("filter_html", "Limit the allowed HTML");

/// Removes other tags and attributes, and repairs faulty HTML.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct AllowedHtml {
    /// Such as `<p class="lead text-*"> <a href data-*>`. By default, all harmless HTML.
    #[schemars(with = "Option<String>")]
    allowed_html: Option<Sanitizer>,
    /// Adds `rel="nofollow"` to links.
    filter_html_nofollow: bool,
}

impl TextFilter for AllowedHtml {
    fn read(&self, source: &str) -> Option<Html> {
        Some(self.allowed_html.as_ref().unwrap_or(Sanitizer::lenient()).clean(source))
    }

    fn rewrite(&self, nodes: &mut Vec<Node>) {
        Node::visit_tags(nodes, |tag| {
            if self.filter_html_nofollow && tag.name() == "a" {
                tag.add_word("rel", "nofollow");
            }
        });
    }

    fn warning(&self) -> Option<String> {
        let refused = self.allowed_html.as_ref()?.refused();
        (!refused.is_empty()).then(|| format!("no format can allow <{}>", refused.join(">, <")))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn nofollow_joins_what_a_link_already_says() {
        let filters = json!({ "filter_html": { "allowed_html": "<a rel>", "filter_html_nofollow": true } });
        assert_eq!(apply(filters, "<a rel=me>Me</a>"), r#"<a rel="me nofollow">Me</a>"#);
    }
}
