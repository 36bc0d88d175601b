//! Notices when something other than the writer changes an index's files, without reading them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tantivy::index::SegmentComponent::{Delete, FastFields, FieldNorms, Positions, Postings, Store, Terms};
use tantivy::{Index, TantivyError};

/// The length and the time of each file in use, as first seen. Tantivy never changes a file of a segment.
#[derive(Default)]
pub struct Stamps(HashMap<PathBuf, (u64, SystemTime)>);

impl Stamps {
    pub fn check(&mut self, index: &Index, folder: &Path) -> tantivy::Result<()> {
        // A merge can remove a segment just as it is being listed.
        self.compare(index, folder).or_else(|_| self.compare(index, folder))
    }

    fn compare(&mut self, index: &Index, folder: &Path) -> tantivy::Result<()> {
        let mut stamps = HashMap::new();
        for segment in &index.searchable_segment_metas()? {
            let parts = [Postings, Positions, Terms, Store, FastFields, FieldNorms];
            for part in parts.into_iter().chain(segment.has_deletes().then_some(Delete)) {
                let path = folder.join(segment.relative_path(part));
                let metadata = path.metadata()?;
                let stamp = (metadata.len(), metadata.modified()?);
                if self.0.get(&path).is_some_and(|known| *known != stamp) {
                    return Err(TantivyError::InternalError(format!("{} has been written to", path.display())));
                }
                stamps.insert(path, stamp);
            }
        }
        self.0 = stamps;
        Ok(())
    }
}
