//! The menu links that editors write.

use async_trait::async_trait;
use serde_json::json;

use super::Menus;
use super::tree::{Face, Link};
use crate::access::Account;
use crate::content::{Changeset, Error, Lens, Paging, Reader, SaveListener, Saving, View};
use crate::data::{EntityId, Value};
use crate::field::Uri;
use crate::icon_field::Choice;
use crate::model::EntityType;
use crate::plugin::Plugin;

const ID: &str = "menu_link_content";
const MAX_LINKS: usize = 5000;

/// It is not public, as a link's title can tell of a page that is not. Visitors read links through their menu.
pub const ENTITY_TYPE: Plugin<EntityType> = Plugin::declared(ID, "Menu link", || {
    json!({
        "translatable": true,
        "public": false,
        "keys": { "label": "title", "published": "enabled", "changed": "changed" },
        "fields": {
            "title": { "type": "string", "required": true, "translatable": true },
            "description": { "type": "string", "translatable": true },
            "link": { "type": "link", "description": "Without one, the link is a heading." },
            "icon": { "type": "icon" },
            "menu_name": { "type": "string", "required": true, "default": "main" },
            "parent": { "type": "string", "description": "The id of another link of the menu." },
            "weight": { "type": "integer", "default": 0 },
            "expanded": { "type": "boolean", "default": false },
            "enabled": { "type": "boolean" },
            "changed": { "type": "timestamp", "translatable": true },
        },
    })
});

#[async_trait]
impl SaveListener for Menus {
    async fn before_save(&self, saving: &mut Saving, _: &mut Changeset) -> Result<(), Error> {
        let bundle = saving.bundle.clone();
        let field = bundle.field("menu_name").filter(|field| bundle.entity_type.id == ID && saving.changes(field));
        let Some(field) = field else { return Ok(()) };
        let Some(name) = saving.items(field).first().and_then(|item| item.text("value")) else { return Ok(()) };
        match self.find(name) {
            Ok(menu) => saving.set_value(field, menu.id.as_str().into()),
            Err(unknown) => saving.violations.add_at(&field.name, "menu", unknown),
        }
        Ok(())
    }
}

/// Every link of a menu, disabled ones too, so that they can hide their children.
pub async fn links(menu: &str, lens: &Lens, reader: &Reader) -> Result<Vec<Link>, Error> {
    let system = reader.acting_as(Account::administrator());
    let Some(bundle) = system.model().bundle(ID, ID) else { return Ok(Vec::new()) };
    let (filter, lenient) = (json!({ "menu_name": { "eq": menu } }), system.lens_for(&lens.language.language.id));
    let list = system.list(std::slice::from_ref(bundle), &filter, &[], &lenient)?;
    let page = system.page(&list, Paging { size: MAX_LINKS, ..Paging::default() }).await?;
    Ok(page.entries.iter().map(|(view, _)| link(view, lens, reader.account())).collect())
}

fn link(view: &View, lens: &Lens, account: &Account) -> Link {
    let is_visible = |name| view.bundle.field(name).is_some_and(|field| account.can_view_field(field));
    let text = |name| view.get(name).and_then(Value::as_str);
    let face = Face {
        id: view.entity.id.to_string(),
        title: view.label(),
        description: text("description").filter(|_| is_visible("description")).map(String::from),
        langcode: view.langcode.clone(),
        expanded: view.get("expanded").and_then(Value::as_boolean).unwrap_or_default(),
        class: None,
        icon: view
            .bundle
            .field("icon")
            .filter(|_| is_visible("icon"))
            .and_then(|field| Choice::of(view.items(field).first()?)),
    };
    let standing = view.standing();
    let is_shown =
        standing.published && is_visible("link") && lens.language.rank(&view.langcode, standing.is_original).is_some();
    Link {
        uri: text("link").map_or(Ok(Uri::Nowhere), str::parse).ok().filter(|_| is_shown),
        parent: text("parent").map(parent_id),
        order: (view.get("weight").and_then(Value::as_integer).unwrap_or_default(), face.title.clone()),
        face,
    }
}

/// Drupal writes `menu_link_content:UUID`.
fn parent_id(written: &str) -> String {
    let id = written.strip_prefix("menu_link_content:").unwrap_or(written);
    id.parse::<EntityId>().map_or_else(|_| id.to_owned(), |id| id.to_string())
}
