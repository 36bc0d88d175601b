//! Translations, revisions and their differences.

use async_graphql::dynamic::FieldValue;
use quoin_domain::content::{FieldChange, View};
use quoin_domain::entity::RevisionId;
use quoin_domain::model::Model;

use super::{entity, field, names, types_of};
use crate::define::{Call, Fault, Member, Parent, Schema};

struct History {
    revisions: Vec<View>,
    has_more: bool,
}

pub(super) fn add(schema: &mut Schema, model: &Model) {
    add_translation(schema);
    add_revision(schema, model);
    for entity_type in model.entity_types().filter(|entity_type| !entity_type.embedded) {
        for type_name in types_of(model, entity_type) {
            let translations =
                Member::compute("translations", "[Translation!]!", "The translations that you can see.", |call| {
                    Ok(call
                        .reader()
                        .translations(&call.parent::<View>()?.entity)
                        .into_iter()
                        .map(Parent)
                        .collect::<Vec<_>>())
                });
            schema.extend(&type_name, [translations]);
            schema.extend(&type_name, entity_type.revisions.then(history_members).into_iter().flatten());
        }
    }
}

fn add_translation(schema: &mut Schema) {
    let members = [
        Member::compute("langcode", "Language!", "", entity::language),
        Member::read("title", "String!", "The entity's label in this language.", |view: &View| view.label()),
        Member::read("status", "Boolean!", "Whether it is published.", |view: &View| view.standing().published),
        Member::read("isOriginal", "Boolean!", "Whether the entity was first written in it.", |view: &View| {
            view.standing().is_original
        }),
        Member::read("entity", "Entity", "The entity in this language.", View::clone),
    ];
    schema.object("Translation", "An entity in one of its languages.", members);
}

fn add_revision(schema: &mut Schema, model: &Model) {
    let for_editors = "Null unless you may see the entity's history.";
    let members = [
        Member::read("id", "ID!", "What `revision` and `expectedRevision` take.", |view: &View| {
            view.entity.revision.id
        }),
        Member::read("created", "DateTime!", "When it was saved.", |view: &View| view.entity.revision.created),
        Member::read("isCurrent", "Boolean!", "Whether readers get it.", |view: &View| {
            view.entity.revision.id == view.entity.head.current
        }),
        Member::read("isDraft", "Boolean!", "Whether it is a language's draft.", View::is_draft),
        Member::compute("message", "String", for_editors, |call| {
            Ok(in_history(call)?.and_then(|view| view.entity.revision.message.clone()))
        }),
        Member::compute("langcodes", "[String!]", for_editors, |call| {
            Ok(in_history(call)?.map(|view| view.entity.revision.langcodes.clone()))
        }),
        Member::read("entity", "Entity", "The entity as it was in this revision.", View::clone),
        Member::fetch("changes", "[FieldChange!]", "How it differs from another revision, in its language.", |call| {
            Box::pin(changes(call))
        })
        .argument("since", "ID", "By default, the revision that wrote this language before it."),
    ];
    schema.object("Revision", "One saved state of an entity.", members);
    if let Some(user) = model.entity_type("user") {
        schema.extend(
            "Revision",
            [Member::fetch("author", &names::reference(user), for_editors, |call| Box::pin(author(call)))],
        );
    }

    let members = [
        Member::read("path", "String!", "Such as `sections.0.body`.", |change: &FieldChange| change.path.to_string()),
        Member::read("label", "String!", "", |change: &FieldChange| change.label.clone()),
        Member::read("before", "JSON", "", |change: &FieldChange| change.before.clone()),
        Member::read("after", "JSON", "", |change: &FieldChange| change.after.clone()),
    ];
    schema.object("FieldChange", "A field that differs between two revisions.", members);
    let members = [
        Member::read("nodes", "[Revision!]!", "Newest first.", |of: &History| {
            of.revisions.iter().cloned().map(Parent).collect::<Vec<_>>()
        }),
        Member::read("hasMore", "Boolean!", "For more, pass the id of the last one as `after`.", |of: &History| {
            of.has_more
        }),
    ];
    schema.object("RevisionPage", "A part of an entity's history.", members);
}

fn history_members() -> [Member; 2] {
    let drafts =
        |call: &Call| Ok(in_history(call)?.map(|view| view.entity.head.drafts.keys().cloned().collect::<Vec<_>>()));
    [
        Member::fetch("revisions", "RevisionPage", "Its history, for those who may see it unpublished.", |call| {
            Box::pin(history(call))
        })
        .argument("first", "Int", "By default, 20.")
        .argument("after", "ID", "Starts with the revision before this one.")
        .argument("langcode", "String", "Only the revisions that wrote this language."),
        Member::compute(
            "draftLangcodes",
            "[String!]",
            "The languages that have a draft. Null unless you may see drafts.",
            drafts,
        ),
    ]
}

/// The parent, if the reader may see its history.
fn in_history<'a>(call: &Call<'a>) -> Result<Option<&'a View>, Fault> {
    Ok(Some(call.parent::<View>()?).filter(|view| call.reader().sees_history(view)))
}

async fn history(call: &Call<'_>) -> Result<Parent<History>, Fault> {
    let (langcode, after) = (call.parsed("langcode")?, call.parsed("after")?.map(RevisionId));
    let (revisions, has_more) =
        call.reader().history(call.parent()?, langcode.as_ref(), after, call.page_size("first")?).await?;
    Ok(Parent(History { revisions, has_more }))
}

async fn changes(call: &Call<'_>) -> Result<Vec<Parent<FieldChange>>, Fault> {
    let changes = call.reader().changes(call.parent()?, call.parsed("since")?.map(RevisionId)).await?;
    Ok(changes.into_iter().map(Parent).collect())
}

async fn author(call: &Call<'_>) -> Result<Option<FieldValue<'static>>, Fault> {
    let Some((view, id)) = in_history(call)?.and_then(|view| Some((view, view.entity.revision.author?))) else {
        return Ok(None);
    };
    Ok(call.reader().load(id, &view.lens).await?.and_then(|user| field::as_reference(call, user)))
}
