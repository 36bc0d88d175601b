//! The status of search indexes, their rebuilding, and waiting for them.

use quoin_domain::data::EntityId;
use quoin_domain::search::{Failure, Progress, State, Status, Tracker};

use crate::Code;
use crate::define::{Argument, Call, Fault, Member, Parent, Schema};

const WAIT: &str = "waitForIndex";

const STATES: [(State, &str, &str); 3] = [
    (State::Ready, "READY", "It answers, and follows changes."),
    (State::Rebuilding, "REBUILDING", "A rebuild is due or under way, and the old index answers."),
    (State::Building, "BUILDING", "Searches have to wait for it."),
];

pub(crate) fn add(schema: &mut Schema) {
    add_types(schema);
    let description = "How the search indexes are doing. Needs the permission \"view search indexes\".";
    schema.query(Member::fetch("searchIndexes", "[SearchIndex!]", description, |call| Box::pin(list(call))));
    let description = "Starts to build an index again. Needs the permission \"rebuild search indexes\".";
    let rebuild = Member::fetch("rebuildSearchIndex", "Boolean", description, |call| Box::pin(rebuild(call)));
    schema.mutation(rebuild.argument("index", "String!", ""));
}

/// For a mutation that calls [`wait_if_asked`].
pub(crate) fn wait_argument() -> Argument {
    let seconds = Tracker::PATIENCE.as_secs();
    Argument::new(WAIT, "Boolean", &format!("Answers once the change is searchable. Waits up to {seconds} seconds."))
}

/// The change to `entity` is saved whatever happens here, so no error may invite the client to try again.
pub(crate) async fn wait_if_asked(call: &Call<'_>, entity: EntityId) -> Result<(), Fault> {
    if !call.flag(WAIT) {
        return Ok(());
    }
    let backend = &call.session().gateway().backend;
    match backend.tracker.wait(&backend.snapshot().site.indexes).await {
        Ok(true) => return Ok(()),
        Ok(false) => {}
        Err(error) => tracing::error!(%error, "cannot wait for the search indexes"),
    }
    Err(Fault::new(Code::NotYetSearchable, "the change is saved, but is not searchable yet").with("id", entity))
}

fn add_types(schema: &mut Schema) {
    schema.enumeration("SearchIndexState", "Whether an index is built.", STATES.map(|(_, name, it)| [name, name, it]));
    let members = [
        Member::read("done", "Int!", "", |progress: &Progress| progress.done),
        Member::read("total", "Int!", "", |progress: &Progress| progress.total),
    ];
    schema.object("SearchIndexProgress", "How many entities a rebuild has read.", members);
    let members = [
        Member::read("entity", "ID!", "", |failure: &Failure| failure.entity),
        Member::read("reason", "String!", "", |failure: &Failure| failure.reason.clone()),
    ];
    schema.object("SearchIndexFailure", "An entity that could not be indexed.", members);
    let members = [
        Member::read("id", "String!", "", |status: &Status| status.id.clone()),
        Member::read("label", "String!", "", |status: &Status| status.label.clone()),
        Member::read("state", "SearchIndexState!", "", |status: &Status| {
            STATES.iter().find(|(state, ..)| *state == status.state).map(|(_, name, _)| *name)
        }),
        Member::read("items", "Int!", "How many translations it holds.", |status: &Status| status.items),
        Member::read("pending", "Int!", "How many changes it has yet to take in.", |status: &Status| status.pending),
        Member::read("progress", "SearchIndexProgress", "", |status: &Status| status.progress.map(Parent)),
        Member::read("failures", "[SearchIndexFailure!]!", "At most 100.", |status: &Status| {
            Vec::from_iter(status.failures.iter().cloned().map(Parent))
        }),
        Member::read("hasMoreFailures", "Boolean!", "", |status: &Status| status.has_more_failures),
        Member::read("error", "String", "Why it cannot be written at present.", |status: &Status| status.error.clone()),
    ];
    schema.object("SearchIndex", "The status of a search index.", members);
}

async fn list(call: &Call<'_>) -> Result<Vec<Parent<Status>>, Fault> {
    call.reader().account().check("view search indexes")?;
    let (site, tracker) = (call.session().site(), &call.session().gateway().backend.tracker);
    let mut statuses = Vec::new();
    for index in site.indexes.iter() {
        statuses.push(Parent(tracker.status(index, site.active.version).await?));
    }
    Ok(statuses)
}

async fn rebuild(call: &Call<'_>) -> Result<bool, Fault> {
    call.reader().account().check("rebuild search indexes")?;
    let index = call.session().site().indexes.find(call.text("index").unwrap_or_default())?;
    call.session().gateway().backend.tracker.request_rebuild(index).await?;
    Ok(true)
}
