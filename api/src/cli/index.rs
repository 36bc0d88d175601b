//! `quoin index`.

use std::convert::Infallible;
use std::time::Duration;

use clap::Subcommand;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use quoin_domain::search::{Progress, State, Status};
use quoin_schema::Backend;
use quoin_schema::execution::Limits;

use super::output::{Output, counted};
use crate::runtime::SiteOptions;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show the state, progress and failures of the search indexes (the default)
    Status {
        /// Only this index
        index: Option<String>,
    },
    /// Build search indexes again beside the old ones, and wait until they have taken their place
    Rebuild {
        /// Only this index
        index: Option<String>,
    },
}

pub(super) async fn run(command: Option<Command>, site: &SiteOptions, output: Output) -> anyhow::Result<()> {
    let runtime = site.open(Limits::default()).await?;
    let backend = &*runtime.backend;
    let only = match command.unwrap_or(Command::Status { index: None }) {
        Command::Status { index } => index,
        Command::Rebuild { index: only } => {
            let indexes = backend.snapshot().site.indexes.clone();
            for index in indexes.all_or(only.as_deref())? {
                backend.tracker.request_rebuild(index).await?;
            }
            tokio::select! {
                settled = runtime.indexing.settle() => settled?,
                Err(error) = show_progress(backend, only.as_deref()), if !output.json => return Err(error),
            }
            only
        }
    };
    drop(runtime.indexing);
    let statuses = statuses(backend, only.as_deref()).await?;
    let lines: Vec<_> = statuses.iter().flat_map(describe).collect();
    output.result(if lines.is_empty() { "The site has no search indexes.".into() } else { lines.join("\n") }, statuses);
    Ok(())
}

async fn statuses(backend: &Backend, only: Option<&str>) -> anyhow::Result<Vec<Status>> {
    let (snapshot, mut statuses) = (backend.snapshot(), Vec::new());
    for index in snapshot.site.indexes.all_or(only)? {
        statuses.push(backend.tracker.status(index, snapshot.site.active.version).await?);
    }
    Ok(statuses)
}

async fn show_progress(backend: &Backend, only: Option<&str>) -> anyhow::Result<Infallible> {
    let style = ProgressStyle::with_template("Indexing {bar:40} {pos}/{len} {msg}")?;
    let bar = ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear);
    loop {
        let statuses = statuses(backend, only).await?;
        let progress = || statuses.iter().filter_map(|status| status.progress);
        bar.set_length(progress().map(|progress| progress.total).sum());
        bar.set_position(progress().map(|progress| progress.done).sum());
        bar.set_message(statuses.iter().find_map(|status| status.error.clone()).unwrap_or_default());
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
}

fn describe(status: &Status) -> Vec<String> {
    let state = match status.state {
        State::Ready => "ready",
        State::Rebuilding => "rebuilding",
        State::Building => "building",
    };
    let mut parts = vec![state.to_owned()];
    parts.extend(status.progress.map(|Progress { done, total }| format!("{done} of {total} entities read")));
    parts.push(counted(status.items as usize, "item"));
    parts.extend((status.pending > 0).then(|| format!("{} pending", counted(status.pending as usize, "change"))));
    let mut lines = vec![format!("{}: {}", status.id, parts.join(", "))];
    lines.extend(status.error.iter().map(|error| format!("  cannot be written: {error}")));
    lines.extend(status.failures.iter().map(|failure| format!("  {} failed: {}", failure.entity, failure.reason)));
    lines.extend(status.has_more_failures.then(|| "  More entities failed; the log names them.".into()));
    lines
}
