//! `quoin demo`.

use anyhow::ensure;
use quoin_domain::config::SITE_FILE;

use super::import::{Import, Source};
use super::output::Output;
use super::{init, serve};
use crate::runtime::SiteOptions;

/// Stands in the data folder from the site's creation until its content is in, so that a first start can be repeated.
const UNFINISHED: &str = "demo-needs-content";

pub(super) async fn run(mut site: SiteOptions, options: serve::Options, output: Output) -> anyhow::Result<()> {
    site.site.get_or_insert_with(|| "quoin-demo".into());
    let unfinished = site.data_folder().join(UNFINISHED);
    if !site.folder().join(SITE_FILE).exists() {
        init::write_starter(site.folder())?;
        std::fs::create_dir_all(site.data_folder()).and_then(|()| std::fs::write(&unfinished, ""))?;
        output.note(format_args!("Created a site with sample content in {}.", site.folder().display()));
    }
    let runtime = site.open(options.limits()).await?;
    if unfinished.exists() {
        for (bundle, lines) in quoin_assets::SAMPLE_CONTENT {
            let import = Import {
                source: Source::Bytes(lines.as_bytes().into()),
                bundle,
                skip_invalid: false,
                shows_progress: false,
            };
            let tally = import.run(&runtime).await?;
            ensure!(tally.refused.is_empty(), "the sample content does not fit {bundle}: {:?}", tally.refused);
        }
        std::fs::remove_file(unfinished)?;
    }
    serve::run(&site, runtime, options, output).await
}
