//! Workflows, and the mutations that publish, revert, schedule and preview an entity of any type.

use std::sync::Arc;

use quoin_domain::content::{Intent, PreviewToken, Save, Schedule, Stage, State, Transition, View, Workflow};
use quoin_domain::entity::RevisionId;
use quoin_domain::site::Site;

use super::{names, types_of};
use crate::define::{Argument, Call, Fault, Member, Parent, Schema};
use crate::indexes;

const PREVIEW_SECONDS: i64 = 60 * 60;

pub(super) fn add(schema: &mut Schema, site: &Site) {
    add_mutations(schema);
    add_workflows(schema, site);
    let members = [
        Member::read("publishOn", "DateTime", "", |schedule: &Schedule| schedule.publish_on),
        Member::read("unpublishOn", "DateTime", "", |schedule: &Schedule| schedule.unpublish_on),
        Member::read("failure", "String", "Why the last step could not be taken.", |schedule: &Schedule| {
            schedule.failure.clone()
        }),
    ];
    schema.object("PublishingSchedule", "When a translation will be published and unpublished.", members);
    let schedule =
        Member::fetch("publishingSchedule", "PublishingSchedule", "Null unless you may see its history.", |call| {
            Box::pin(async move { Ok(call.reader().schedule(call.parent()?).await?.map(Parent)) })
        });
    for entity_type in site.model.entity_types().filter(|entity_type| entity_type.revisions) {
        types_of(&site.model, entity_type).iter().for_each(|type_name| schema.extend(type_name, [schedule.clone()]));
    }
    let members = [
        Member::read("token", "String!", "What `previewToken` takes.", |made: &PreviewToken| made.token.clone()),
        Member::read("expires", "DateTime!", "", |made: &PreviewToken| made.expires),
    ];
    schema.object("PreviewToken", "Shows one entity's drafts to whoever holds it.", members);
}

fn add_mutations(schema: &mut Schema) {
    let subject = || {
        [Argument::new("id", "ID!", ""), Argument::new("langcode", "String", "By default, the one that a read gives.")]
    };
    let saving = || {
        [
            Argument::new("expectedRevision", "ID", ""),
            Argument::new("revisionMessage", "String", ""),
            indexes::wait_argument(),
        ]
    };
    for (stage, name, description) in [
        (Stage::Publish, "publishEntity", "Publishes one translation: its draft, if it has one."),
        (Stage::Unpublish, "unpublishEntity", "Takes one translation away from visitors."),
    ] {
        let member = Member::fetch_for(stage, name, "Entity", description, |call, stage| Box::pin(save(call, *stage)));
        schema.mutation(member.arguments(subject()).arguments(saving()));
    }
    let revert =
        Member::fetch("revertEntity", "Entity", "Saves one translation as an earlier revision had it.", |call| {
            Box::pin(save(call, if call.flag("draft") { Stage::Draft } else { Stage::AsUsual }))
        });
    let revert = revert.arguments(subject()).argument("revision", "ID!", "").argument(
        "draft",
        "Boolean",
        "Saves it as a draft.",
    );
    schema.mutation(revert.arguments(saving()));

    let discard = Member::fetch("discardDraft", "Boolean", "Gives up one language's draft.", |call| {
        Box::pin(async move {
            let (id, langcode) = (call.required("id")?, call.text("langcode"));
            Ok(call
                .session()
                .edit(|editor| async move { editor.discard_draft(id, langcode).await })
                .await
                .map(|()| true)?)
        })
    });
    schema.mutation(discard.arguments(subject()));
    let delete =
        Member::fetch("deleteTranslation", "Boolean", "Removes a translation other than the original.", |call| {
            Box::pin(async move {
                let (id, langcode) = (call.required("id")?, call.text("langcode").unwrap_or_default());
                call.session().edit(|editor| async move { editor.delete_translation(id, langcode).await }).await?;
                indexes::wait_if_asked(call, id).await?;
                Ok(true)
            })
        });
    schema.mutation(
        delete.argument("id", "ID!", "").argument("langcode", "String!", "").arguments([indexes::wait_argument()]),
    );

    let description = "Replaces what is planned for one translation. With no times, nothing is.";
    let plan = Member::fetch("schedulePublishing", "Boolean", description, |call| Box::pin(schedule(call)));
    schema.mutation(plan.arguments(subject()).argument("publishOn", "Time", "").argument("unpublishOn", "Time", ""));
    let preview = Member::fetch(
        "createPreviewToken",
        "PreviewToken",
        "Lets others see an entity's drafts for a while.",
        |call| {
            Box::pin(async move {
                let (id, seconds) = (call.required("id")?, call.parsed("expiresIn")?.unwrap_or(PREVIEW_SECONDS));
                Ok(Parent(
                    call.session().edit(|editor| async move { editor.create_preview_token(id, seconds).await }).await?,
                ))
            })
        },
    );
    schema.mutation(preview.argument("id", "ID!", "").argument("expiresIn", "Int", "In seconds. By default, an hour."));
}

fn add_workflows(schema: &mut Schema, site: &Site) {
    let members = [
        Member::read("id", "String!", "What `moderationState` takes.", |state: &State| state.id.clone()),
        Member::read("label", "String!", "", |state: &State| state.label.clone()),
        Member::read("published", "Boolean!", "", |state: &State| state.published),
        Member::read(
            "defaultRevision",
            "Boolean!",
            "Whether a save in it replaces what readers get.",
            |state: &State| state.default_revision,
        ),
    ];
    schema.object("WorkflowState", "", members);
    let members = [
        Member::read("id", "String!", "", |transition: &Transition| transition.id.clone()),
        Member::read("label", "String!", "", |transition: &Transition| transition.label.clone()),
        Member::read("from", "[String!]!", "", |transition: &Transition| transition.from.clone()),
        Member::read("to", "String!", "", |transition: &Transition| transition.to.clone()),
    ];
    schema.object("WorkflowTransition", "", members);
    type Of = Arc<Workflow>;
    let members = [
        Member::read("id", "String!", "", |of: &Of| of.id.clone()),
        Member::read("label", "String!", "", |of: &Of| of.label.clone()),
        Member::read("states", "[WorkflowState!]!", "", |of: &Of| {
            of.states.values().cloned().map(Parent).collect::<Vec<_>>()
        }),
        Member::read("transitions", "[WorkflowTransition!]!", "", |of: &Of| {
            of.transitions.values().cloned().map(Parent).collect::<Vec<_>>()
        }),
    ];
    schema.object("Workflow", "The states that content goes through.", members);
    schema.query(Member::compute(
        "workflows",
        "[Workflow!]",
        "The site's workflows, for anyone who is signed in.",
        |call| {
            let (account, workflows) = (call.reader().account(), call.reader().editorial().workflows.iter());
            if account.is_visitor() {
                Err(account.deny("list workflows").into())
            } else {
                Ok(workflows.cloned().map(Parent).collect::<Vec<_>>())
            }
        },
    ));

    let open = Member::compute(
        "workflowTransitions",
        "[WorkflowTransition!]",
        "Those that you may use from its state.",
        transitions,
    );
    for bundle in site.model.bundles().filter(|bundle| site.editorial.workflows.of(bundle).is_some()) {
        schema.extend(&names::object(bundle), [open.clone()]);
    }
}

fn transitions(call: &Call) -> Result<Option<Vec<Parent<Transition>>>, Fault> {
    let (view, reader) = (call.parent::<View>()?, call.reader());
    Ok(reader.editorial().workflows.of(&view.bundle).and_then(|workflow| {
        let state = workflow.state_of(&view.entity, &view.bundle, &view.langcode)?;
        Some(workflow.open_to(reader.account(), state).cloned().map(Parent).collect())
    }))
}

async fn save(call: &Call<'_>, stage: Stage) -> Result<View, Fault> {
    let revert_to = call.parsed("revision")?.map(RevisionId);
    super::mutation::run(call, Save { intent: Intent::Update, stage, revert_to, ..Save::default() }).await
}

async fn schedule(call: &Call<'_>) -> Result<bool, Fault> {
    let (id, langcode) = (call.required("id")?, call.text("langcode"));
    let schedule =
        &Schedule { publish_on: call.time("publishOn")?, unpublish_on: call.time("unpublishOn")?, failure: None };
    call.session().edit(|editor| async move { editor.schedule(id, langcode, schedule).await }).await?;
    Ok(true)
}
