//! Captions images and embedded media.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::sanitizer::Sanitizer;
use crate::display::{Node, Tag, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Caption>("filter_caption", "Caption images");

/// Puts an element that has `data-caption` in a `<figure>`, which takes over its classes.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Caption {}

/// A caption is markup inside an attribute, which the format's sanitizer took for text.
static CAPTION: LazyLock<Sanitizer> = LazyLock::new(|| Sanitizer::of("<a href> <em> <strong> <cite> <code> <br>"));

impl TextFilter for Caption {
    fn rewrite(&self, nodes: &mut Vec<Node>) {
        Node::visit(nodes, &mut |node| {
            let Node::Element(tag, _) = node else { return };
            let Some(caption) = tag.take("data-caption").filter(|caption| !caption.trim().is_empty()) else { return };
            let mut figure = Tag::new("figure").maybe("class", tag.take("class"));
            figure.add_word("class", "caption");
            let caption = Node::Finished(Tag::new("figcaption").around(CAPTION.clean(&caption)));
            let captioned = std::mem::replace(node, Node::Text(String::new()));
            *node = Node::Element(figure, vec![captioned, caption]);
        });
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn a_figure_takes_the_alignment_and_a_clean_caption() {
        let source = r#"<img data-align="left" data-caption="<em onclick=1>Soup</em><script>1</script>">"#;
        assert_eq!(
            apply(json!({ "filter_align": {}, "filter_caption": {} }), source),
            r#"<figure class="align-left caption"><img><figcaption><em>Soup</em></figcaption></figure>"#
        );
    }
}
