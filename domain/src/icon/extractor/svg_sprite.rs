//! An icon for each `<symbol>` of a sprite.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::icon::xml::{Document, Element, Node};
use crate::icon::{Artwork, Extractor, Files, Finder, Found, Icon, IconError, Origin, Svg, svg};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Extractor> = Plugin::new::<SvgSprite>("svg_sprite", "SVG sprite");

/// Makes an icon of each symbol in an SVG sprite.
#[derive(Deserialize, JsonSchema)]
struct SvgSprite {
    /// File patterns such as `sprites/*.svg`.
    sources: Vec<String>,
}

impl Extractor for SvgSprite {
    fn discover(&self, finder: &mut Finder) -> Vec<Icon> {
        let mut icons = Vec::new();
        for Found { group, location, .. } in finder.local_images(&self.sources) {
            let sprite = match Sprite::read(finder.files, location.as_str()) {
                Ok(sprite) => Arc::new(sprite),
                Err(fault) => {
                    finder.warn(format!("{location}: {fault}"));
                    continue;
                }
            };
            let is_usable = |id: &&str| id.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
            let (ids, unusable): (Vec<_>, Vec<_>) = sprite.symbols.keys().map(String::as_str).partition(is_usable);
            if let Some(id) = unusable.first() {
                let rule = "an id may hold only ASCII letters, digits, \"_\" and \"-\"";
                finder.warn(format!("{location}: {rule}; symbols left out: {}, such as {id:?}", unusable.len()));
            } else if ids.is_empty() {
                finder.warn(format!("{location}: there is no <symbol> with an id in the root or its first <defs>"));
            }
            let found = |id: &str| Found { id: id.into(), group: group.clone(), location: location.clone() };
            icons.extend(ids.into_iter().map(|id| Icon::new(found(id), sprite.clone())));
        }
        icons
    }
}

/// The child indexes that lead from the root to an element.
type Route = Vec<usize>;

/// A sprite, parsed once for all its icons.
struct Sprite {
    root: Element,
    symbols: BTreeMap<String, Route>,
    by_id: HashMap<String, Route>,
    /// The style sheets that belong to no one symbol.
    styles: Vec<Route>,
}

impl Sprite {
    fn read(files: &dyn Files, path: &str) -> Result<Self, String> {
        let root = Document::read(&files.read(path).map_err(|error| error.to_string())?)?.root;
        let mut by_id = HashMap::new();
        let mut styles = Vec::new();
        let mut waiting = vec![(&root, Route::new(), false)];
        while let Some((element, route, in_symbol)) = waiting.pop() {
            let in_symbol = in_symbol || element.local_name() == "symbol";
            for (index, child) in element.children.iter().enumerate().rev() {
                waiting.extend(child.as_element().map(|child| (child, [&route[..], &[index]].concat(), in_symbol)));
            }
            if element.local_name() == "style" && !in_symbol {
                styles.push(route);
            } else if let Some(id) = element.get("id").filter(|_| !route.is_empty()) {
                by_id.entry(id.to_owned()).or_insert(route);
            }
        }
        Ok(Self { symbols: symbols(&root), root, by_id, styles })
    }

    fn at(&self, route: &[usize]) -> Option<&Element> {
        route.iter().try_fold(&self.root, |element, index| element.children.get(*index)?.as_element())
    }

    /// A symbol as a document of its own.
    fn cut_out(&self, id: &str) -> Option<Element> {
        let route = self.symbols.get(id)?;
        let mut svg = Element { name: self.root.name.clone(), ..self.at(route)?.clone() };
        for placement in ["x", "y", "refX", "refY"] {
            svg.remove(placement);
        }
        if let Some(view_box) = self.root.get("viewBox").filter(|_| svg.get("viewBox").or(svg.get("width")).is_none()) {
            svg.set("viewBox", view_box);
        }
        let needed = self.needed_by(route, &svg);
        if !needed.is_empty() {
            svg.children.insert(0, Node::Element(Element { children: needed, ..Element::new("defs") }));
        }
        Some(svg)
    }

    /// The shared style sheets, and whatever they or the symbol refer to in the rest of the sprite.
    fn needed_by(&self, route: &[usize], symbol: &Element) -> Vec<Node> {
        // Many sprites are files joined end to end, so an id that the symbol defines means its own element.
        let mut known: HashSet<String> = symbol.descendants().filter_map(|e| e.get("id")).map(Into::into).collect();
        let mut routes: BTreeSet<&Route> = self.styles.iter().collect();
        let mut waiting: Vec<&Element> =
            self.styles.iter().filter_map(|style| self.at(style)).chain([symbol]).collect();
        while let Some(element) = waiting.pop() {
            for id in svg::references(element) {
                if let Some(target) = self.by_id.get(&id).filter(|target| !route.starts_with(target))
                    && known.insert(id)
                {
                    routes.insert(target);
                    waiting.extend(self.at(target));
                }
            }
        }
        let mut outermost = Vec::from_iter(routes);
        outermost.dedup_by(|later, earlier| later.starts_with(earlier));
        outermost.into_iter().filter_map(|route| self.at(route)).cloned().map(Node::Element).collect()
    }
}

/// The symbols in the root or, if there are none, in its first `<defs>`. As in a browser, the first of an id counts.
fn symbols(root: &Element) -> BTreeMap<String, Route> {
    let symbols_in = |parent, route: &[usize]| {
        let symbols = named(parent, "symbol").rev().filter_map(|(index, symbol)| {
            Some((symbol.get("id").filter(|id| !id.is_empty())?.to_owned(), [route, &[index]].concat()))
        });
        symbols.collect::<BTreeMap<_, _>>()
    };
    let in_root = symbols_in(root, &[]);
    match named(root, "defs").next() {
        Some((index, defs)) if in_root.is_empty() => symbols_in(defs, &[index]),
        _ => in_root,
    }
}

/// The children of one name, with their indexes.
fn named<'a>(parent: &'a Element, name: &'a str) -> impl DoubleEndedIterator<Item = (usize, &'a Element)> {
    let children = parent.children.iter().enumerate().filter_map(|(index, node)| Some((index, node.as_element()?)));
    children.filter(move |(_, child)| child.local_name() == name)
}

impl Origin for Sprite {
    fn load(&self, icon: &Icon, _: &dyn Files) -> Result<Artwork, IconError> {
        let symbol = self.cut_out(&icon.id).ok_or_else(|| icon.broken("the symbol is missing"))?;
        Svg::new(&symbol).map(Artwork::Vector).map_err(|fault| icon.broken(fault))
    }
}
