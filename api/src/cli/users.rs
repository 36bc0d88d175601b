//! `quoin user` and `quoin token`.

use clap::Subcommand;

use super::output::Output;
use crate::runtime::SiteOptions;

#[derive(Subcommand)]
pub(super) enum Command {}

impl Command {
    pub async fn run(self, _site: &SiteOptions, _output: Output) -> anyhow::Result<()> {
        match self {}
    }
}
