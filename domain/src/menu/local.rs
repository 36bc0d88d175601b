//! Local tasks and actions: the links that belong to one page, such as its tabs and its buttons.

use futures_util::future::try_join_all;
use serde_json::json;

use super::declared::{DeclaredLink, LinkKeys, canonical_type};
use super::{MenuDeriver, MenuItem, Menus, tree};
use crate::config::{Name, Problems};
use crate::content::{Addresses, Error, Lens, Reader, View};
use crate::model::Model;
use crate::path::{Paths, Route};
use crate::plugin::{Declared, Definition, Discovery, Manager, Plugin, PluginType};
use crate::token::Subject;

/// What tokens and places call an entity of any type.
const ANY_ENTITY: &str = "entity";

/// The one built-in task, as Quoin has no pages of its own for editing.
pub const VIEW: Plugin<LocalTask> = Plugin::declared(
    "entity.view",
    "View",
    || json!({ "url": "entity:[entity:id]", "base_route": ANY_ENTITY, "weight": -10 }),
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Local {
    Task,
    Action,
}

pub struct LocalTask;

impl PluginType for LocalTask {
    const ID: &str = "local_task";
    const NOUN: &str = "local task";
    const DECLARED_IN: Option<Declared> = Some(Declared::Extensions("links.task"));
    type Details = LinkKeys;
    type Context = ();
}

pub struct LocalAction;

impl PluginType for LocalAction {
    const ID: &str = "local_action";
    const NOUN: &str = "local action";
    const DECLARED_IN: Option<Declared> = Some(Declared::Extensions("links.action"));
    type Details = LinkKeys;
    type Context = ();
}

pub struct LocalLink {
    kind: Local,
    pages: Vec<Pages>,
    pub link: DeclaredLink,
}

/// Where a link is shown. Paths are without a language prefix.
enum Pages {
    At(String),
    /// The start of the paths, which ends with a slash.
    Below(String),
    /// Those of the entities of the bundles with these indexes.
    Of(Vec<usize>),
}

pub fn compile(
    derivers: &Manager<dyn MenuDeriver>,
    model: &Model,
    discovery: &mut Discovery,
    problems: &mut Problems,
) -> Vec<LocalLink> {
    let mut named = vec![(Name::of(ANY_ENTITY), model.bundles().cloned().collect::<Vec<_>>())];
    for entity_type in model.entity_types() {
        let bundles: Vec<_> = model.bundles_of(&entity_type.id).cloned().collect();
        named.extend([&entity_type.id, &entity_type.short_name].map(|name| (name.clone(), bundles.clone())));
    }
    let subjects: Vec<_> = named.iter().map(|(name, bundles)| Subject { name, bundles }).collect();

    let (tasks, actions) =
        (discovery.manager::<LocalTask>(&(), problems), discovery.manager::<LocalAction>(&(), problems));
    let all = tasks.definitions().map(|task| (Local::Task, task));
    let all = all.chain(actions.definitions().map(|action| (Local::Action, action)));
    let links = all.filter_map(|(kind, definition)| {
        let parent = |task: &&Definition<LinkKeys>| tasks.definition(task.details.parent.as_ref()?);
        let line = std::iter::successors(Some(definition), parent).take(tree::MAX_DEPTH);
        let written =
            line.map(|link| link.details.base_route.iter().chain(&link.details.appears_on).collect::<Vec<_>>());
        let written = written.into_iter().find(|pages| !pages.is_empty());
        let written = written.ok_or_else(|| "say where it is shown, in \"base_route\" or \"appears_on\"".to_owned());
        let pages = written.and_then(|pages| pages.iter().map(|page| Pages::parse(page, model)).collect());
        problems.leniently(|problems| {
            let pages = problems.check(&definition.place, pages)?;
            Some(LocalLink {
                kind,
                pages,
                link: DeclaredLink::compile(definition, &subjects, derivers, model, problems)?,
            })
        })
    });
    links.collect()
}

impl Menus {
    /// The tasks or actions of the page at a path, or at `entity:UUID`. One that the reader cannot see has no entity.
    pub async fn local(
        &self,
        kind: Local,
        address: &str,
        paths: &Paths,
        (lens, chosen): (&Lens, bool),
        reader: &Reader,
    ) -> Result<Vec<MenuItem>, Error> {
        let view = match paths.route(address, lens, chosen, reader).await? {
            Some(Route::Direct(destination)) => destination.entity,
            _ => None,
        };
        let lens = &match &view {
            _ if chosen => lens.clone(),
            Some(view) => view.lens.clone(),
            None => paths.lens_at(address, lens, reader),
        };
        let path = paths.neutral(view.as_ref().and_then(|view| paths.of(view)).as_deref().unwrap_or(address));
        let mut entities = Vec::new();
        if let Some(view) = &view {
            let entity_type = &view.bundle.entity_type;
            entities.extend([ANY_ENTITY, &entity_type.id, &entity_type.short_name].map(|name| (name, view)));
        }
        let is_here = |local: &&LocalLink| {
            local.kind == kind && local.pages.iter().any(|pages| pages.include(&path, view.as_ref()))
        };
        let expanding: Vec<_> =
            self.local.iter().filter(is_here).map(|local| local.link.expand(&entities, lens, reader)).collect();
        tree::grow(try_join_all(expanding).await?.into_iter().flatten().collect(), paths, lens, reader).await
    }
}

impl Pages {
    fn parse(written: &str, model: &Model) -> Result<Self, String> {
        let path = written.to_lowercase();
        Ok(match written {
            "<front>" | "/" => Self::At("/".into()),
            ANY_ENTITY => Self::Of(model.bundles().map(|bundle| bundle.index).collect()),
            _ if path.starts_with('/') && path.ends_with("/*") => Self::Below(path.trim_end_matches('*').into()),
            _ if path.starts_with('/') => Self::At(path.trim_end_matches('/').into()),
            _ => {
                let bundles = model.find_bundles(canonical_type(written).unwrap_or(written))?;
                Self::Of(bundles.iter().map(|bundle| bundle.index).collect())
            }
        })
    }

    fn include(&self, path: &str, entity: Option<&View>) -> bool {
        match self {
            Self::At(own) => path == own,
            Self::Below(start) => path.starts_with(start),
            Self::Of(bundles) => entity.is_some_and(|view| bundles.contains(&view.bundle.index)),
        }
    }
}
