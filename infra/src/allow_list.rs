//! Reads the GraphQL documents that a server is limited to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use walkdir::WalkDir;

use crate::text;

/// The documents of one file, each with the id that its manifest gives it.
type Documents = Vec<(Option<String>, String)>;

#[derive(Deserialize)]
#[serde(untagged)]
enum Manifest {
    Apollo {
        operations: Vec<Operation>,
    },
    /// As Relay and GraphQL Code Generator write it.
    ById(BTreeMap<String, String>),
}

#[derive(Deserialize)]
struct Operation {
    id: String,
    body: String,
}

/// The documents in a file, or in the `.graphql`, `.gql` and `.json` files below a folder. An error names its file.
pub fn read(path: &Path) -> Result<Vec<(PathBuf, Documents)>, String> {
    let mut allowed = Vec::new();
    for entry in WalkDir::new(path).follow_links(true).sort_by_file_name() {
        let entry = entry.map_err(|error| error.to_string())?;
        let ending = entry.path().extension().unwrap_or_default().to_ascii_lowercase();
        let is_chosen = entry.depth() == 0 || ["graphql", "gql", "json"].iter().any(|known| ending == *known);
        if entry.file_type().is_file() && is_chosen {
            let documents = read_file(entry.path(), ending == "json");
            let documents = documents.map_err(|cause| format!("{}: {cause}", entry.path().display()))?;
            allowed.extend((!documents.is_empty()).then(|| (entry.into_path(), documents)));
        }
    }
    if allowed.is_empty() {
        return Err(format!("{}: there is no document in a .graphql, .gql or .json file", path.display()));
    }
    Ok(allowed)
}

fn read_file(path: &Path, is_manifest: bool) -> Result<Documents, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let text = text::decode(&bytes).map_err(|line| format!("line {line}: {}", text::NOT_UNICODE))?;
    if !is_manifest {
        return Ok(vec![(None, text)]);
    }
    let json: serde_json::Value = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    match Manifest::deserialize(json) {
        Ok(Manifest::Apollo { operations }) => Ok(operations.into_iter().map(|it| (Some(it.id), it.body)).collect()),
        Ok(Manifest::ById(documents)) => Ok(documents.into_iter().map(|(id, text)| (Some(id), text)).collect()),
        Err(_) => {
            Err(r#"expected {"ID": "DOCUMENT", …} or {"operations": [{"id": "ID", "body": "DOCUMENT"}, …]}"#.into())
        }
    }
}
