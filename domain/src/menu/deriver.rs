//! Derivers, which make many links of one definition.

use async_trait::async_trait;

use crate::content::{Error, Lens, Reader};
use crate::field::Uri;
use crate::language::Langcode;
use crate::model::Model;
use crate::plugin::NoDetails;
use crate::plugin_type;

/// Is asked at every read, so its links follow content with no rebuild.
#[async_trait]
pub trait MenuDeriver: Send + Sync {
    /// Refuses settings that do not fit the model.
    fn check(&self, _model: &Model) -> Result<(), String> {
        Ok(())
    }

    /// The links in their order. They must tell of nothing that `reader` cannot see.
    async fn derive(&self, lens: &Lens, reader: &Reader) -> Result<Vec<Derivative>, Error>;
}

plugin_type!(MenuDeriver {
    const ID: &str = "menu_deriver";
    const NOUN: &str = "menu deriver";
    type Details = NoDetails;
    type Context = ();
});

/// One derived link. What it does not say, its definition does.
pub struct Derivative {
    /// The link's id is `definition:id`. It holds no colon.
    pub id: String,
    /// The id of another derivative. If there is none with that id, this one is left out.
    pub parent: Option<String>,
    pub title: String,
    pub langcode: Langcode,
    pub uri: Uri,
}
