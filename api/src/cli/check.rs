//! `quoin check`.

use serde_json::json;

use super::output::{Output, counted};
use crate::runtime::SiteOptions;

pub(super) fn run(options: &SiteOptions, output: Output) -> anyhow::Result<()> {
    let (snapshot, folder) = options.compile()?;
    let site = snapshot.site;
    let mut warnings = site.warnings;
    site.icons.check(&mut warnings);
    site.iconify.check(&mut warnings);
    let warnings = folder.report(warnings);

    let listed: String = warnings.iter().map(|warning| format!("{warning}\n")).collect();
    let (types, count) = (counted(site.model.bundles().count(), "type"), counted(warnings.iter().count(), "warning"));
    output.result(format_args!("{listed}{} is valid: {types}, {count}.", site.name), json!({ "problems": warnings }));
    Ok(())
}
