//! `quoin schema`.

use std::fs;
use std::path::Path;

use anyhow::Context;
use serde_json::json;

use super::output::Output;
use crate::runtime::SiteOptions;

pub(super) fn run(options: &SiteOptions, files: Option<&Path>, output: Output) -> anyhow::Result<()> {
    let (snapshot, _) = options.compile()?;
    let Some(folder) = files else {
        let sdl = snapshot.api.engine.sdl();
        output.result(sdl.trim_end(), json!({ "schema": sdl }));
        return Ok(());
    };
    let mut written = Vec::new();
    for (name, schema) in snapshot.site.file_schemas() {
        let path = folder.join(format!("{name}.schema.json"));
        let result = fs::create_dir_all(folder).and_then(|()| fs::write(&path, format!("{schema:#}\n")));
        result.with_context(|| format!("cannot write {}", path.display()))?;
        written.push(path.display().to_string());
    }
    output.result(format_args!("Wrote {}.", written.join(", ")), json!({ "written": written }));
    Ok(())
}
