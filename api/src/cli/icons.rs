//! `quoin icons`.

use anyhow::anyhow;
use clap::Args;
use quoin_domain::config::did_you_mean;
use quoin_domain::icon::{Icon, IconQuery, Pack};
use quoin_domain::site::Site;
use serde_json::json;

use super::output::{Output, counted};
use crate::runtime::SiteOptions;

#[derive(Args)]
pub(super) struct Options {
    /// List this pack's icons [default: list the packs]
    pack: Option<String>,
    /// Search for icons, in the pack or in all
    #[arg(long, env = "QUOIN_SEARCH", value_name = "WORDS")]
    search: Option<String>,
    /// Only icons of this group
    #[arg(long, env = "QUOIN_GROUP")]
    group: Option<String>,
    /// At most this many icons [default: all of a pack, or 50 of a search]
    #[arg(long, env = "QUOIN_LIMIT", value_name = "N")]
    limit: Option<usize>,
}

pub(super) fn run(site: &SiteOptions, options: &Options, output: Output) -> anyhow::Result<()> {
    const HITS: usize = 50;
    let (snapshot, _) = site.compile()?;
    let (site, group) = (&snapshot.site, options.group.as_deref());
    if let Some(id) = options.pack.as_deref().filter(|id| site.icons.get(id).is_none()) {
        let known = site.icons.iter().map(|pack| &pack.definition.id);
        return Err(anyhow!("there is no icon pack {id:?}{}", did_you_mean(id, known)));
    }
    let is_chosen = |pack: &Pack| options.pack.as_deref().is_none_or(|id| pack.definition.id == id);
    let (icons, limit) = match &options.search {
        Some(text) => {
            let admits = |pack: &Pack, icon: &Icon| is_chosen(pack) && pack.is_in(icon, group);
            let hits = site.icons.search(&IconQuery { text, admits: &admits, is_tolerant: true });
            (hits.map_err(anyhow::Error::msg)?, HITS)
        }
        None if options.pack.is_none() && group.is_none() => {
            print_packs(site, output);
            return Ok(());
        }
        None => {
            let packs = site.icons.iter().filter(|pack| is_chosen(pack));
            (packs.flat_map(|pack| pack.list(group, None).map(move |icon| (pack, icon))).collect(), usize::MAX)
        }
    };

    let (mut lines, mut listings) = (Vec::new(), Vec::new());
    for (pack, icon) in icons.iter().take(options.limit.unwrap_or(limit)) {
        let (pack, id) = (&pack.definition.id, &icon.id);
        lines.push(format!("{pack}:{id}"));
        listings.push(json!({ "pack": pack, "id": id, "group": icon.group, "iconify": site.iconify.name(pack, id) }));
    }
    output.result(lines.join("\n"), json!({ "total": icons.len(), "icons": listings }));
    if !output.json && (lines.is_empty() || lines.len() < icons.len()) {
        output.note(format_args!("{} of {}.", lines.len(), counted(icons.len(), "icon")));
    }
    Ok(())
}

fn print_packs(site: &Site, output: Output) {
    let width = site.icons.iter().map(|pack| pack.definition.id.len()).max().unwrap_or(0);
    let (mut lines, mut listings) = (Vec::new(), Vec::new());
    for pack in site.icons.iter() {
        let (id, label, count) = (&pack.definition.id, pack.label(), pack.icons().len());
        lines.push(format!("{id:width$}  {label} ({})", counted(count, "icon")));
        let extractor = &pack.definition.details.extractor;
        listings.push(json!({ "id": id, "label": label, "extractor": extractor, "count": count }));
    }
    output.result(if lines.is_empty() { "The site has no icon packs.".into() } else { lines.join("\n") }, listings);
}
