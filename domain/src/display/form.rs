//! Edit forms as data: the fields that an account can fill in, each with its widget.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::modes::Entry;
use super::{Displays, Format, Widget, fit};
use crate::access::{Account, Edit};
use crate::config::{Json, Name, Problems, Source};
use crate::content::Error;
use crate::model::{Bundle, Field, Model};
use crate::plugin::Manager;

#[derive(Clone)]
pub struct FormField {
    pub field: Arc<Field>,
    pub widget_id: Name,
    pub widget: Arc<dyn Widget>,
}

/// The key that stands beside the widget's settings.
#[derive(Deserialize)]
struct Keys {
    widget: Option<Name>,
}

const KEYS: &[&str] = &["widget"];

impl Displays {
    /// The fields that the account can edit. A bundle that lacks the mode uses its default one.
    pub fn form(&self, model: &Model, bundle: &Bundle, mode: &str, account: &Account) -> Result<Vec<FormField>, Error> {
        if !may_edit(model, bundle, account, &mut Vec::new()) {
            return Err(account.deny(format!("create or update {bundle}")).into());
        }
        self.form_modes.check(mode).map_err(Error::BadInput)?;
        let (_, fields) = self.form_modes.of(bundle, mode);
        Ok(fields.iter().filter(|entry| account.can_edit_field(&entry.field)).cloned().collect())
    }

    /// The formats that an account can give to a field's text, the default one first.
    pub fn usable_formats(&self, field: &Field, account: &Account) -> Vec<Arc<Format>> {
        self.formats.usable(field, account)
    }
}

/// An embedded bundle can be edited by whoever can edit a field that holds it.
fn may_edit(model: &Model, bundle: &Bundle, account: &Account, tried: &mut Vec<usize>) -> bool {
    if account.is_administrator() || !bundle.entity_type.embedded {
        return [Edit::Create, Edit::Update]
            .iter()
            .any(|edit| account.check_edit(*edit, bundle, account.user()).is_ok());
    }
    tried.push(bundle.index);
    let holds_it = |field: &Arc<Field>| {
        account.can_edit_field(field)
            && field.target.as_ref().is_some_and(|target| target.allows(&bundle.entity_type.id, &bundle.id))
    };
    let mut hosts = model.bundles().filter(|host| host.fields().any(holds_it));
    hosts.any(|host| !tried.contains(&host.index) && may_edit(model, host, account, tried))
}

impl Entry for FormField {
    type Plugin = dyn Widget;
    const KEY: &str = "form_modes";
    const NOUN: &str = "form mode";

    fn generated(bundle: &Bundle, field: &Field) -> Option<Json> {
        let is_set_by_saving = bundle.keys.changed.as_ref().is_some_and(|changed| changed.id == field.id);
        (!field.read_only && !is_set_by_saving).then(|| json!({}))
    }

    fn compile(
        field: &Arc<Field>,
        source: &Source,
        widgets: &Manager<dyn Widget>,
        problems: &mut Problems,
    ) -> Option<Self> {
        if field.read_only {
            problems.error(&source.place, "a read-only field cannot be in a form");
        }
        let (keys, settings) = source.partition(KEYS, problems);
        let keys: Keys = Source::new(&keys, source.place.clone()).decode(problems)?;
        let settings = Source { value: &settings, place: source.place.clone(), siblings: KEYS };
        let (widget_id, widget) = fit::choose(widgets, field, keys.widget.as_deref(), &settings, problems)?;
        Some(Self { field: field.clone(), widget_id, widget })
    }
}
