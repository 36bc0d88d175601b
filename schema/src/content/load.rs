//! The queries that load one entity.

use async_graphql::dynamic::FieldValue;
use quoin_domain::content::{Lens, View};
use quoin_domain::data::EntityId;

use super::{Family, names, prefetch};
use crate::define::{Argument, Call, Fault, Member, Output, Parent, Schema};

pub(super) fn add_any(schema: &mut Schema) {
    let any = Member::fetch("entity", "Entity", "An entity of any type, or null.", |call| Box::pin(load(call)));
    schema.query(with_arguments(any));
}

pub(super) fn add(schema: &mut Schema, family: &Family) {
    let description = format!("{}, by id. Null if there is none that you can see.", family.label);
    let one = Member::fetch_for(
        family.clone(),
        &names::one(&family.name),
        &family.type_name,
        &description,
        |call, family| {
            Box::pin(async move {
                let view = load(call)
                    .await?
                    .filter(|view| family.bundles.iter().any(|bundle| bundle.index == view.bundle.index));
                Ok(view.and_then(|view| family.output(call, view)))
            })
        },
    );
    schema.query(with_arguments(one));
}

impl Family {
    /// An entity, where the schema has this family's type.
    pub(super) fn output(&self, call: &Call, view: View) -> Option<FieldValue<'static>> {
        if self.is_interface { view.output(&call.0) } else { Parent(view).output(&call.0) }
    }
}

/// The arguments that [`lens`] reads.
pub(crate) fn lens_arguments() -> [Argument; 2] {
    [
        Argument::new(
            "langcode",
            "String",
            "The language to serve, here and through references. By default, the site's first.",
        ),
        Argument::new(
            "fallback",
            "Boolean",
            "False leaves out what is not translated, in place of serving another language.",
        ),
    ]
}

pub(crate) fn lens(call: &Call) -> Result<Lens, Fault> {
    Ok(call.reader().lens(call.text("langcode"), call.has("fallback") && !call.flag("fallback"))?)
}

/// The arguments that [`revision_lens`] reads.
pub(crate) fn revision_arguments() -> impl Iterator<Item = Argument> {
    lens_arguments().into_iter().chain([
        Argument::new(
            "revision",
            "ID",
            "`latest` serves the drafts that you may see. Or `current`, or a revision's id.",
        ),
        Argument::new("previewToken", "String", "Serves the latest revision of the entity that the token is for."),
    ])
}

pub(crate) async fn revision_lens(call: &Call<'_>) -> Result<Lens, Fault> {
    let revision = call.parsed::<String>("revision")?;
    Ok(call.reader().lens_with(lens(call)?, revision.as_deref(), call.text("previewToken")).await?)
}

fn with_arguments(member: Member) -> Member {
    member.argument("id", "ID!", "A UUID.").arguments(revision_arguments())
}

async fn load(call: &Call<'_>) -> Result<Option<View>, Fault> {
    let lens = revision_lens(call).await?;
    // Front ends pass on whatever stood in a URL, and expect "not found".
    let Ok(id) = call.required::<EntityId>("id") else { return Ok(None) };
    let view = call.reader().load(id, &lens).await?;
    prefetch::references(call, &[], view.iter()).await?;
    Ok(view)
}
