//! `quoin plugins`.

use super::output::Output;
use crate::runtime::SiteOptions;

pub(super) fn run(options: &SiteOptions, plugin_type: Option<&str>, output: Output) -> anyhow::Result<()> {
    let (snapshot, _) = options.compile()?;
    let listings: Vec<_> = snapshot.site.plugins.list(plugin_type).map_err(anyhow::Error::msg)?.collect();
    let width = listings.iter().map(|listing| listing.definition.id.len()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for group in listings.chunk_by(|a, b| a.plugin_type == b.plugin_type) {
        lines.push(group[0].plugin_type.to_owned());
        let definitions = group.iter().map(|listing| &listing.definition);
        lines.extend(definitions.map(|found| format!("  {:width$}  {} ({})", found.id, found.label, found.provider)));
    }
    output.result(lines.join("\n"), &listings);
    Ok(())
}
