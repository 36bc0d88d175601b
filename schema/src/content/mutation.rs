//! The mutations that create, update and delete entities.

use std::sync::Arc;

use quoin_domain::config::Json;
use quoin_domain::content::{Intent, Save, View};
use quoin_domain::data::ItemDefinition;
use quoin_domain::entity::RevisionId;
use quoin_domain::model::{Bundle, Field};

use super::{describe, names};
use crate::define::{Argument, Call, Fault, Member, Parent, Schema};
use crate::scalars;

pub(super) fn add(schema: &mut Schema, bundle: &Arc<Bundle>) {
    let name = names::object(bundle);
    // Nothing here is non-null, so that one answer can list every missing field among the other violations.
    let fields: Vec<_> =
        bundle.fields().filter(|field| !field.read_only).map(|field| input_field(schema, field)).collect();
    let mut shared = Vec::new();
    if !fields.is_empty() {
        schema.input(&format!("{name}Input"), &format!("The fields of {}. Null clears one.", bundle.label), fields);
        shared.push(Argument::new("input", &format!("{name}Input!"), ""));
    }
    if bundle.entity_type.embedded {
        return;
    }
    shared.push(Argument::new("revisionMessage", "String", "Says why, for the entity's history."));

    let description = format!("Creates {}.", bundle.label);
    let create = Member::fetch_for(bundle.clone(), &format!("create{name}"), &name, &description, |call, bundle| {
        Box::pin(save(call, bundle, Intent::Create))
    });
    let create = create.argument("id", "ID", "A UUID. By default, a new one.");
    schema.mutation(
        create.argument("langcode", "String", "By default, the site's first language.").arguments(shared.clone()),
    );

    let description = format!("Changes the given fields of {}.", bundle.label);
    let update = Member::fetch_for(bundle.clone(), &format!("update{name}"), &name, &description, |call, bundle| {
        Box::pin(save(call, bundle, Intent::Update))
    });
    let update = update.argument("id", "ID!", "").argument("langcode", "String", "The translation to change or add.");
    schema.mutation(update.arguments(shared).argument(
        "expectedRevision",
        "ID",
        "Fails as a conflict if this is not the latest.",
    ));

    let description = format!("Deletes {} with all its translations and revisions.", bundle.label);
    let delete =
        Member::fetch_for(bundle.clone(), &format!("delete{name}"), "Boolean", &description, |call, bundle| {
            Box::pin(delete(call, bundle))
        });
    schema.mutation(delete.argument("id", "ID!", ""));
}

fn input_field(schema: &mut Schema, field: &Field) -> Argument {
    let item = match &field.item.shape {
        Some(shape) => schema.once(format!("{shape}Input"), |schema, name| add_shape(schema, name, &field.item)),
        None => scalars::input_type(field.item.main().data_type).to_owned(),
    };
    let type_name = if field.is_multiple() { format!("[{item}!]") } else { item };
    let label = format!("{}{}", field.label, if field.required { " (required)" } else { "" });
    Argument::new(&names::member(&field.name), &type_name, &describe(label, field.description.as_ref()))
        .keyed(&field.name)
}

fn add_shape(schema: &mut Schema, name: &str, item: &ItemDefinition) {
    let fields = item.stored().flat_map(|property| {
        let spellings = [Some(&property.name), property.alias.as_ref()].into_iter().flatten();
        spellings.map(|key| {
            Argument::new(&names::member(key), scalars::input_type(property.data_type), property.label.as_str())
                .keyed(key)
        })
    });
    schema.input(name, "One item of a field. It replaces the whole item.", fields);
}

async fn save(call: &Call<'_>, bundle: &Arc<Bundle>, intent: Intent) -> Result<Parent<View>, Fault> {
    let input = call.json("input", &format!("{}Input", names::object(bundle)));
    let save = &Save {
        bundle: bundle.to_string(),
        intent,
        id: call.parsed("id")?,
        langcode: call.text("langcode").map(String::from),
        values: if let Json::Object(values) = input { values } else { Default::default() },
        expected_revision: call.parsed("expectedRevision")?.map(RevisionId),
        message: call.text("revisionMessage").map(String::from),
    };
    Ok(Parent(call.session().edit(|editor| async move { editor.save(save).await }).await?))
}

async fn delete(call: &Call<'_>, bundle: &Bundle) -> Result<bool, Fault> {
    let id = call.required("id")?;
    call.session().edit(|editor| async move { editor.delete(bundle, id).await }).await?;
    Ok(true)
}
