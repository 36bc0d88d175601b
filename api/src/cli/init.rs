//! `quoin init`.

use std::fs;
use std::path::Path;

use anyhow::{Context, bail};
use serde_json::json;

use super::output::Output;

pub(super) fn run(folder: &Path, output: Output) -> anyhow::Result<()> {
    write_starter(folder)?;
    let next = format!("Wrote the starter site to {0}. Serve it with: quoin serve --site {0}", folder.display());
    output.result(next, json!({ "site": folder }));
    Ok(())
}

/// Writes nothing if any of the files is there already.
pub(super) fn write_starter(folder: &Path) -> anyhow::Result<()> {
    let files: Vec<_> = quoin_assets::starter_site().map(|(name, bytes)| (folder.join(name), bytes)).collect();
    if let Some((taken, _)) = files.iter().find(|(path, _)| path.exists()) {
        bail!("{} exists already; choose another folder", taken.display());
    }
    for (path, bytes) in files {
        let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, bytes));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
