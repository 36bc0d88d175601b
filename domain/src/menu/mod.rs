//! Menus, local tasks and local actions.
//!
//! Nothing is stored but the links that people write. A tree is made when it is read, so it is never out of date.

mod content;
mod declared;
mod deriver;
mod entity_deriver;
mod local;
mod tree;

use std::sync::Arc;

use futures_util::future::{try_join, try_join_all};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use self::declared::{DeclaredLink, LinkKeys};
pub use self::deriver::{Derivative, MenuDeriver};
pub use self::local::Local;
use self::local::LocalLink;
pub use self::tree::{Face, MenuItem};
use crate::config::{Configuration, Label, Name, Problems, did_you_mean};
use crate::content::{Error, Lens, Reader, SaveListener};
use crate::icon_field::Choices;
use crate::model::Model;
use crate::path::Paths;
use crate::plugin::{Declared, Definition, Discovery, PluginType, Provider};

pub struct Menus {
    menus: IndexMap<Name, Menu>,
    local: Vec<LocalLink>,
}

pub struct Menu {
    pub id: Name,
    pub label: Label,
    pub description: Option<Label>,
    links: Vec<DeclaredLink>,
}

/// A file in `menus/`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MenuKeys {
    label: Option<Label>,
    description: Option<Label>,
}

/// The plugin type of the entries in `NAME.links.menu.yml`.
pub struct MenuLink;

impl PluginType for MenuLink {
    const ID: &str = "menu_link";
    const NOUN: &str = "menu link";
    const DECLARED_IN: Option<Declared> = Some(Declared::Extensions("links.menu"));
    type Details = LinkKeys;
    type Context = ();
}

impl Menus {
    /// A link that is at fault is left out with a warning, as the files of a Drupal module name much that we lack.
    pub fn compile(
        configuration: &Configuration,
        model: &Model,
        choices: &Choices,
        discovery: &mut Discovery,
        problems: &mut Problems,
    ) -> Self {
        let mut menus = IndexMap::new();
        let mut add = |id: Name, keys: MenuKeys| {
            let label = keys.label.unwrap_or_else(|| Label::from_name(&id));
            menus.insert(id.clone(), Menu { id, label, description: keys.description, links: Vec::new() });
        };
        add("main".into(), MenuKeys { label: Some("Main navigation".into()), description: None });
        add("footer".into(), MenuKeys::default());
        for (id, file) in configuration.folder("menus") {
            if let Some(id) = problems.check(&file.place, Name::checked(&machine_name(id))) {
                add(id, file.decode(problems).unwrap_or_default());
            }
        }

        let derivers = discovery.manager::<dyn MenuDeriver>(&(), problems);
        let links = discovery.manager::<MenuLink>(&(), problems);
        let mut this = Self { menus, local: local::compile(&derivers, model, discovery, problems) };
        problems.leniently(|problems| {
            for definition in links.definitions() {
                let parent = |link: &&Definition<LinkKeys>| links.definition(link.details.parent.as_ref()?);
                let mut line = std::iter::successors(Some(definition), parent).take(tree::MAX_DEPTH);
                let named = line.find_map(|link| link.details.menu_name.as_deref());
                let named =
                    named.ok_or_else(|| "name a menu in \"menu_name\", or a \"parent\" that has one".to_owned());
                let menu = named.and_then(|name| this.find(name)).map(|menu| menu.id.clone());
                if let Some(menu) = problems.check(&definition.place.key("menu_name"), menu) {
                    this.menus[&menu].links.extend(DeclaredLink::compile(definition, &[], &derivers, model, problems));
                }
            }
        });
        let in_menus = this.menus.values().flat_map(|menu| &menu.links);
        for (choice, place) in in_menus.chain(this.local.iter().map(|local| &local.link)).flat_map(|link| &link.icon) {
            choices.review(choice, place, problems);
        }
        this
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        vec![self.clone()]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Menu> {
        self.menus.values()
    }

    pub fn find(&self, name: &str) -> Result<&Menu, String> {
        let unknown = || format!("there is no menu {name:?}{}", did_you_mean(name, self.menus.keys()));
        self.menus.get(machine_name(name).as_str()).ok_or_else(unknown)
    }
}

impl Menu {
    /// The links that lead to what the reader can see, as a tree.
    pub async fn items(&self, paths: &Paths, lens: &Lens, reader: &Reader) -> Result<Vec<MenuItem>, Error> {
        let declared = try_join_all(self.links.iter().map(|link| link.expand(&[], lens, reader)));
        let (declared, written) = try_join(declared, content::links(&self.id, lens, reader)).await?;
        tree::grow(declared.into_iter().flatten().chain(written).collect(), paths, lens, reader).await
    }
}

pub fn register(provider: &mut Provider) {
    provider.add(content::ENTITY_TYPE).add(entity_deriver::PLUGIN).add(local::VIEW);
}

/// Drupal's menus have hyphens in their names, which GraphQL's enums cannot.
fn machine_name(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}
