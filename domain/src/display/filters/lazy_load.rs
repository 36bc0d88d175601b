//! Lets browsers put off loading images.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::{Node, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<LazyLoad>("filter_image_lazy_load", "Load images lazily");

/// Adds `loading="lazy"` to images whose size is given, as others would shift the page when they arrive.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LazyLoad {}

impl TextFilter for LazyLoad {
    fn rewrite(&self, nodes: &mut Vec<Node>) {
        Node::visit_tags(nodes, |tag| {
            if tag.name() == "img" && tag.get("width").and(tag.get("height")).is_some() && tag.get("loading").is_none()
            {
                tag.set("loading", "lazy");
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn only_images_with_a_size_are_lazy() {
        let html = apply(json!({ "filter_image_lazy_load": {} }), "<img height=1 width=2><img width=2>");
        assert_eq!(html, r#"<img height="1" width="2" loading="lazy"><img width="2">"#);
    }
}
