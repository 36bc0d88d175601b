//! Makes a clean drawing follow the icon's colour, and gives it one.

use super::{css, edit_css};
use crate::icon::xml::{Element, Node};

/// Gives `currentColor` to the shapes that have no fill of their own.
pub(super) fn prepare(root: &mut Element) {
    // Editors leave a `color` on shapes that never use it, and it would tint that fill.
    if root.descendants().any(sets_color) && !root.descendants().any(uses_color) {
        forget_colors(root);
    }
    if root.get("fill").is_none() {
        root.set("fill", css::CURRENT_COLOR);
        keep_masks_black(root);
    }
}

/// As in a browser, a part of the drawing that sets its own `color` keeps it.
pub(super) fn apply(root: &mut Element, color: &str) {
    if root.descendants().skip(1).any(sets_color) {
        forget_color(root);
        root.set("color", color);
    } else {
        edit_css(root, &|css| css::paint(css, color));
    }
}

fn sets_color(element: &Element) -> bool {
    let declares = |css: &str| {
        css.split([';', '{']).filter_map(|rule| rule.split_once(':')).any(|(name, _)| name.trim() == "color")
    };
    element.get("color").is_some()
        || element.get("style").is_some_and(declares)
        || (element.name == "style" && declares(&element.text()))
}

fn uses_color(element: &Element) -> bool {
    element.attributes.iter().any(|attribute| attribute.value.contains(css::CURRENT_COLOR))
        || element.text().contains(css::CURRENT_COLOR)
}

fn forget_color(element: &mut Element) {
    element.remove("color");
    if let Some(style) = element.get("style") {
        element.set("style", css::without(style, &["color"]));
    }
}

fn forget_colors(element: &mut Element) {
    forget_color(element);
    for child in &mut element.children {
        if let Node::Element(child) = child {
            forget_colors(child);
        }
    }
}

/// In a mask, the default black means "hide", so it must not follow the icon's colour.
fn keep_masks_black(parent: &mut Element) {
    for child in &mut parent.children {
        match child {
            Node::Element(element) if element.get("fill").is_some() => {}
            Node::Element(mask) if mask.name == "mask" => mask.set("fill", "#000"),
            Node::Element(element) => keep_masks_black(element),
            _ => {}
        }
    }
}
