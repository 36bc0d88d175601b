//! `quoin import content`.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::Subcommand;
use clap::builder::BoolishValueParser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use quoin_domain::access::Principal;
use quoin_domain::content::{Importer, Record, Refusal, Tally};
use quoin_infra::json_lines::JsonLines;
use quoin_schema::execution::Limits;

use super::output::{Output, counted};
use crate::runtime::{Runtime, SiteOptions};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Import JSON Lines. A line whose id exists updates that entity, or adds a translation to it
    Content {
        /// The file, or - for standard input
        file: PathBuf,
        /// What the lines are, such as node.article
        #[arg(long = "type", env = "QUOIN_TYPE", value_name = "TYPE")]
        bundle: String,
        /// Import the good lines even if there are bad ones
        #[arg(long, env = "QUOIN_SKIP_INVALID", value_parser = BoolishValueParser::new())]
        skip_invalid: bool,
    },
}

/// What can be read more than once.
pub(super) enum Source {
    File(PathBuf),
    Bytes(Cow<'static, [u8]>),
}

pub(super) struct Import<'a> {
    pub source: Source,
    pub bundle: &'a str,
    pub skip_invalid: bool,
    pub shows_progress: bool,
}

impl Command {
    pub async fn run(self, site: &SiteOptions, output: Output) -> anyhow::Result<ExitCode> {
        let Self::Content { file, bundle, skip_invalid } = self;
        let source = Source::open(file.clone()).with_context(|| format!("cannot read {}", file.display()))?;
        let runtime = site.open(Limits::default()).await?;
        let tally =
            Import { source, bundle: &bundle, skip_invalid, shows_progress: !output.json }.run(&runtime).await?;
        drop(runtime.indexing);
        runtime.database.close().await?;

        for Refusal { line, message } in tally.refused.iter().filter(|_| !output.json) {
            output.note(format_args!("{}:{line}: {message}", file.display()));
        }
        let (bad, done) =
            (counted(tally.refused.len(), "bad line"), format!("{} created, {} updated", tally.created, tally.updated));
        let has_failed = !tally.refused.is_empty() && !skip_invalid;
        let summary = match tally.refused.len() {
            0 => format!("Imported {bundle}: {done}."),
            _ if has_failed && tally.created + tally.updated == 0 => {
                format!("Nothing was imported, because of {bad}. --skip-invalid imports the others.")
            }
            _ => format!("Imported {bundle}: {done}, {bad} skipped."),
        };
        output.result(summary, &tally);
        Ok(if has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }
}

impl Import<'_> {
    pub async fn run(&self, runtime: &Runtime) -> anyhow::Result<Tally> {
        let editor = runtime.backend.editor(&runtime.backend.snapshot().site, Principal::Administrator);
        let mut importer = Importer::new(editor, self.bundle)?;
        let mut tally = Tally::default();
        for batch in self.batches("Reading")? {
            let (records, unreadable) = batch?;
            importer.announce(&records);
            tally.refused.extend(unreadable);
        }
        if !self.skip_invalid {
            for batch in self.batches("Checking")? {
                tally.refused.extend(importer.check(batch?.0).await?.refused);
            }
        }
        if self.skip_invalid || tally.refused.is_empty() {
            for batch in self.batches("Writing")? {
                let done = tally.created + tally.updated;
                tally.add(
                    importer
                        .write(batch?.0)
                        .await
                        .with_context(|| format!("stopped after importing {}", counted(done, "line")))?,
                );
            }
        }
        if tally.created + tally.updated > 0 {
            runtime.indexing.catch_up().await.context("the content was imported, but is not searchable yet")?;
        }
        tally.refused.sort_by_key(|refusal| refusal.line);
        Ok(tally)
    }

    /// One pass over the source, under a progress bar.
    fn batches(
        &self,
        step: &'static str,
    ) -> anyhow::Result<impl Iterator<Item = io::Result<(Vec<Record>, Vec<Refusal>)>>> {
        let (length, input): (u64, Box<dyn Read + Send>) = match &self.source {
            Source::File(path) => (path.metadata()?.len(), Box::new(File::open(path)?)),
            Source::Bytes(bytes) => (bytes.len() as u64, Box::new(&bytes[..])),
        };
        let bar = if self.shows_progress { ProgressBar::new(length) } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{msg:9} {bar:40} {percent:>3}%  {eta} left")?;
        let mut lines = JsonLines::new(
            bar.with_style(style).with_message(step).with_finish(ProgressFinish::AndClear).wrap_read(input),
        )?;
        Ok(std::iter::from_fn(move || {
            let (mut records, mut unreadable) = (Vec::new(), Vec::new());
            for line in lines.by_ref().take(Importer::BATCH) {
                match line {
                    Ok(Ok(record)) => records.push(record),
                    Ok(Err(refusal)) => unreadable.push(refusal),
                    Err(error) => return Some(Err(error)),
                }
            }
            (records.len() + unreadable.len() > 0).then_some(Ok((records, unreadable)))
        }))
    }
}

impl Source {
    /// A pipe can be read only once, so it is kept in memory.
    fn open(path: PathBuf) -> io::Result<Self> {
        let mut bytes = Vec::new();
        match path.to_str() {
            Some("-") => io::stdin().read_to_end(&mut bytes)?,
            _ if path.metadata()?.is_file() => return Ok(Self::File(path)),
            _ => File::open(path)?.read_to_end(&mut bytes)?,
        };
        Ok(Self::Bytes(bytes.into()))
    }
}
