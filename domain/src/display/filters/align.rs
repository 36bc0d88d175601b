//! Aligns images and embedded media.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::{Node, Tag, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Align>("filter_align", "Align images");

/// Turns `data-align` into the class `align-left`, `align-center` or `align-right`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Align {}

impl TextFilter for Align {
    fn rewrite(&self, nodes: &mut Vec<Node>) {
        Node::visit_tags(nodes, align);
    }
}

pub(super) fn align(tag: &mut Tag) {
    if let Some(side @ ("left" | "center" | "right")) = tag.take("data-align").as_deref() {
        tag.add_word("class", &format!("align-{side}"));
    }
}
