//! Refuses a small SVG that stands for a vast amount of work, before that work starts.

use std::collections::HashMap;

use simplecss::{AttributeOperator, PseudoClass, StyleSheet};
use usvg::filtra_types::Primitive;
use usvg::roxmltree::{Document, Node};
use usvg::{Group, Paint, Transform, Tree};

/// The most elements in a drawing, counting one again each time it is referred to.
const MAX_ELEMENTS: usize = 100_000;
/// The longest chain of nested elements and references.
const MAX_DEPTH: usize = 128;
/// This much path data costs about as much as an element.
const PATH_BYTES_PER_ELEMENT: usize = 256;
/// The most pairs of a style rule and an element that are compared.
const MAX_STYLE_CHECKS: usize = 2_000_000;
/// The most pixels that shapes, layers and filters may touch in all.
const MAX_PIXELS: f64 = 1e9;
/// The most pixels in one tile of a pattern.
const MAX_TILE_PIXELS: f64 = 4096.0 * 4096.0;
/// Filtering a pixel costs about as much as filling this many.
const FILTER_COST: f64 = 16.0;
/// Outlining one dash of a stroke costs about as much as filling this many pixels.
const DASH_COST: f64 = 50_000.0;

/// Checks what usvg would have to build, as it copies whatever `<use>`, markers, masks and patterns refer to.
pub(super) fn check_references(document: &Document) -> Result<(), String> {
    let mut sheet = StyleSheet::new();
    for style in document.descendants().filter(|node| node.has_tag_name("style")) {
        sheet.parse_more(style.text().unwrap_or_default());
    }
    let ids = document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let is_matchable = sheet.rules.len().saturating_mul(document.descendants().len()) <= MAX_STYLE_CHECKS;
    sheet.rules.retain(|rule| rule.declarations.iter().any(|declaration| declaration.value.contains("url(")));
    let mut expansion = Expansion { ids, sheet, open: Vec::new(), elements: 0 };
    let within = is_matchable.then(|| expansion.visit(document.root_element(), 1, &[])).flatten();
    within.ok_or_else(|| {
        format!("it is too complex: its references expand to over {MAX_ELEMENTS} elements or {MAX_DEPTH} levels")
    })
}

struct Expansion<'a> {
    ids: HashMap<&'a str, Node<'a, 'a>>,
    sheet: StyleSheet<'a>,
    /// The elements being visited. usvg ignores a reference to one of them.
    open: Vec<Node<'a, 'a>>,
    elements: usize,
}

impl<'a> Expansion<'a> {
    /// Counts `copies` of an element, and gives nothing once a limit is passed.
    fn visit(&mut self, node: Node<'a, 'a>, copies: usize, inherited: &[Node<'a, 'a>]) -> Option<()> {
        let path_bytes = node.attribute("d").or(node.attribute("points")).map_or(0, str::len);
        self.elements = self.elements.saturating_add(copies.saturating_mul(1 + path_bytes / PATH_BYTES_PER_ELEMENT));
        if self.elements > MAX_ELEMENTS || self.open.len() > MAX_DEPTH {
            return None;
        }
        if self.open.contains(&node) {
            return Some(());
        }
        self.open.push(node);
        let is_inherited = |target: &Node| target.has_tag_name("marker") || target.has_tag_name("pattern");
        let (mut paints, effects): (Vec<_>, Vec<_>) = self.url_targets(node).into_iter().partition(is_inherited);
        paints.extend(inherited);
        for effect in effects {
            self.visit(effect, copies, &[])?;
        }
        let used = node.attribute("href").and_then(|href| self.ids.get(href.strip_prefix('#')?)).copied();
        for child in node.children().filter(Node::is_element).chain(used) {
            self.visit(child, copies, &paints)?;
        }
        if !node.has_children() {
            for paint in paints {
                // A marker may stand on every vertex, and a vertex takes at least two bytes to write.
                let vertices = if paint.has_tag_name("marker") { 2 + path_bytes / 2 } else { 1 };
                self.visit(paint, copies.saturating_mul(vertices), &[])?;
            }
        }
        self.open.pop();
        Some(())
    }

    /// What the element's attributes and style rules name with `url(#id)`, less gradients, which are shared.
    fn url_targets(&self, node: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
        let rules = self.sheet.rules.iter().filter(|rule| rule.selector.matches(&Styled(node)));
        let declared = rules.flat_map(|rule| &rule.declarations).map(|declaration| declaration.value);
        let values = node.attributes().map(|attribute| attribute.value()).chain(declared);
        let urls = values.flat_map(|value| value.split("url(").skip(1)).filter_map(|rest| rest.split(')').next());
        let targets = urls.filter_map(|url| self.ids.get(url.trim_matches(['"', '\'', ' ', '#'])));
        targets.filter(|target| !target.tag_name().name().ends_with("Gradient")).copied().collect()
    }
}

/// An element as selectors see it.
struct Styled<'a>(Node<'a, 'a>);

impl simplecss::Element for Styled<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.has_tag_name(name)
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.prev_sibling_element().is_none()
    }
}

/// Checks what resvg would have to draw at this scale.
pub(super) fn check_drawing(tree: &Tree, scale: f32) -> Result<(), String> {
    let transform = Transform::from_scale(scale, scale);
    let mut drawing = Drawing { canvas: area(tree.size().width(), tree.size().height(), transform), pixels: 0.0 };
    drawing.visit(tree.root(), transform).ok_or("it is too costly to draw at this size".into())
}

struct Drawing {
    canvas: f64,
    pixels: f64,
}

impl Drawing {
    fn visit(&mut self, group: &Group, transform: Transform) -> Option<()> {
        let transform = transform.pre_concat(group.transform());
        if let Some(bounds) = group.layer_bounding_box().filter(|_| group.should_isolate()) {
            // resvg cuts a layer off at two canvases' distance from the canvas.
            let layer = area(bounds.width(), bounds.height(), transform).min(25.0 * self.canvas);
            self.spend(layer)?;
            for step in group.filters().iter().flat_map(|filter| filter.nodes()) {
                self.spend(layer * filter_cost(&step.primitive, transform))?;
                if let Primitive::Image(image) = &step.primitive {
                    self.visit(image, transform)?;
                }
            }
        }
        for root in [group.mask().map(|mask| mask.root()), group.clip_path().map(|clip| clip.root())] {
            root.map_or(Some(()), |root| self.visit(root, transform))?;
        }
        group.children().iter().try_for_each(|node| match node {
            usvg::Node::Group(group) => self.visit(group, transform),
            usvg::Node::Path(path) => self.path(path, transform),
            usvg::Node::Image(image) => {
                self.spend(FILTER_COST * area(image.size().width(), image.size().height(), Transform::identity()))
            }
            _ => Some(()),
        })
    }

    fn path(&mut self, path: &usvg::Path, transform: Transform) -> Option<()> {
        let Some(bounds) = path.stroke_bounding_box() else { return Some(()) };
        self.spend(area(bounds.width(), bounds.height(), transform).min(self.canvas))?;
        if let Some(dashes) = path.stroke().and_then(|stroke| stroke.dasharray()) {
            let length: f32 = path.data().points().windows(2).map(|ends| ends[0].distance(ends[1])).sum();
            let repeats = f64::from(length / dashes.iter().sum::<f32>());
            self.spend(DASH_COST * repeats * (dashes.len() / 2) as f64)?;
        }
        for paint in [path.fill().map(|fill| fill.paint()), path.stroke().map(|stroke| stroke.paint())] {
            if let Some(Paint::Pattern(pattern)) = paint {
                let transform = transform.pre_concat(pattern.transform());
                let tile = area(pattern.rect().width(), pattern.rect().height(), transform);
                self.spend(Some(tile).filter(|tile| *tile <= MAX_TILE_PIXELS)?)?;
                self.visit(pattern.root(), transform)?;
            }
        }
        Some(())
    }

    fn spend(&mut self, pixels: f64) -> Option<()> {
        self.pixels += pixels;
        (self.pixels <= MAX_PIXELS).then_some(())
    }
}

/// The work for each pixel of a filtered layer.
fn filter_cost(filter: &Primitive<Group>, transform: Transform) -> f64 {
    let samples = match filter {
        Primitive::Morphology(window) => area(2.0 * window.radius_x, 2.0 * window.radius_y, transform) / 4.0,
        Primitive::ConvolveMatrix(matrix) => matrix.kernel.len() as f64,
        Primitive::Turbulence(noise) => 2.0 * f64::from(noise.num_octaves),
        _ => 1.0,
    };
    FILTER_COST * samples.max(1.0)
}

fn area(width: f32, height: f32, transform: Transform) -> f64 {
    let (across, down) = transform.get_scale();
    f64::from(width * across).max(1.0) * f64::from(height * down).max(1.0)
}
