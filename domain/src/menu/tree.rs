//! Makes a tree of links, wherever they came from.

use std::collections::{HashMap, HashSet};

use futures_util::future::try_join_all;

use crate::content::{Error, Lens, Reader};
use crate::field::Uri;
use crate::icon_field::Choice;
use crate::language::Langcode;
use crate::path::{Destination, Paths};

pub const MAX_DEPTH: usize = 16;

/// What a link shows.
#[derive(Clone)]
pub struct Face {
    pub id: String,
    pub title: String,
    pub description: Option<String>,
    pub langcode: Langcode,
    pub expanded: bool,
    pub class: Option<String>,
    pub icon: Option<Choice>,
}

pub struct Link {
    pub face: Face,
    /// None if the link is not to be shown. It still hides its children.
    pub uri: Option<Uri>,
    pub parent: Option<String>,
    /// The weight, and a title to break ties. Links that still tie stay in the order in which they came.
    pub order: (i64, String),
}

#[derive(Clone)]
pub struct MenuItem {
    pub face: Face,
    pub destination: Destination,
    pub children: Vec<MenuItem>,
}

/// A link whose parent does not exist stands at the top. Links in a cycle cannot be reached from there.
pub async fn grow(mut links: Vec<Link>, paths: &Paths, lens: &Lens, reader: &Reader) -> Result<Vec<MenuItem>, Error> {
    links.sort_by_cached_key(|link| (link.order.0, link.order.1.to_lowercase()));
    let destinations = try_join_all(links.iter().map(|link| destination(link, paths, lens, reader))).await?;
    let ids: HashSet<_> = links.iter().map(|link| link.face.id.clone()).collect();
    // A derived link, `base:derivative`, is absent when the reader cannot see its entity.
    let exists = |id: &String| ids.contains(id) || id.rsplit_once(':').is_some_and(|(base, _)| ids.contains(base));

    let mut by_parent: HashMap<_, Vec<_>> = HashMap::new();
    for (Link { face, parent, .. }, destination) in links.into_iter().zip(destinations) {
        let item = destination.map(|destination| MenuItem { face, destination, children: Vec::new() });
        by_parent.entry(parent.filter(exists)).or_default().extend(item);
    }
    Ok(branch(None, &mut by_parent, MAX_DEPTH))
}

async fn destination(link: &Link, paths: &Paths, lens: &Lens, reader: &Reader) -> Result<Option<Destination>, Error> {
    match &link.uri {
        Some(uri) => paths.follow(uri, lens, reader).await,
        None => Ok(None),
    }
}

fn branch(
    parent: Option<String>,
    by_parent: &mut HashMap<Option<String>, Vec<MenuItem>>,
    depth: usize,
) -> Vec<MenuItem> {
    let mut items = by_parent.remove(&parent).filter(|_| depth > 0).unwrap_or_default();
    for item in &mut items {
        item.children = branch(Some(item.face.id.clone()), by_parent, depth - 1);
    }
    items
}
