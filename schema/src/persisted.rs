//! Finds the document that a request names: by its text, by its hash, or on an allow-list.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use async_graphql::ServerError;
use moka::sync::Cache;
use quoin_domain::access::Principal;
use quoin_domain::site::Site;
use sha2::{Digest, Sha256};

use crate::Code;
use crate::execution::refusal;

/// The memory that documents which clients have registered may take.
const CACHE_BYTES: u64 = 16 << 20;
const ENTRY_BYTES: usize = 400;
const BYPASS: &str = "bypass query allow-list";

/// How a request names its document.
pub enum Document {
    Text(String),
    /// The SHA-256 of its text in hexadecimal, or its id in a manifest.
    Id(String),
    /// Registers the text under its hash.
    Both {
        text: String,
        id: String,
    },
}

/// It outlives any configuration.
pub struct Documents {
    registered: Cache<String, Arc<str>>,
    allowed: Option<AllowList>,
}

#[derive(Default)]
struct AllowList {
    by_id: HashMap<String, Arc<str>>,
    texts: HashSet<String>,
}

impl Documents {
    /// With a list of documents, each of which may have an id, only those are open to everyone.
    pub fn new(allowed: Option<Vec<(Option<String>, String)>>) -> Self {
        let weigh = |_: &String, text: &Arc<str>| u32::try_from(text.len() + ENTRY_BYTES).unwrap_or(u32::MAX);
        let registered = Cache::builder().max_capacity(CACHE_BYTES).weigher(weigh).build();
        Self { registered, allowed: allowed.map(AllowList::of) }
    }

    /// The text of a document that this principal may run.
    pub fn find(&self, document: Document, site: &Site, principal: &Principal) -> Result<Arc<str>, ServerError> {
        if let Some(allowed) = &self.allowed {
            if let Some(text) = allowed.find(&document) {
                return Ok(text);
            }
            if !site.account(principal.clone()).has(BYPASS) {
                let message = format!("this document is not on the server's allow-list, and you may not {BYPASS}");
                return Err(refusal(Code::QueryNotAllowed, message));
            }
        }
        match document {
            Document::Text(text) => Ok(text.into()),
            // Clients go by these very words.
            Document::Id(id) => {
                self.registered.get(&id).ok_or_else(|| refusal(Code::PersistedQueryNotFound, "PersistedQueryNotFound"))
            }
            Document::Both { text, id } if id.eq_ignore_ascii_case(&hash(&text)) => {
                Ok(self.registered.get_with(id, || text.into()))
            }
            Document::Both { .. } => Err(refusal(Code::BadRequest, "the hash is not the SHA-256 of the query")),
        }
    }
}

impl AllowList {
    fn of(documents: Vec<(Option<String>, String)>) -> Self {
        let mut list = Self::default();
        for (id, text) in documents {
            let (plain, shared) = (plain(&text), Arc::<str>::from(text.as_str()));
            let id = id.map(|id| id.trim_start_matches(Document::HASH_PREFIX).to_owned());
            list.by_id.extend(id.into_iter().chain([hash(&text), hash(&plain)]).map(|id| (id, shared.clone())));
            list.texts.insert(plain);
        }
        list
    }

    fn find(&self, document: &Document) -> Option<Arc<str>> {
        match document {
            Document::Id(id) => self.by_id.get(id).or_else(|| self.by_id.get(&id.to_ascii_lowercase())).cloned(),
            Document::Text(text) | Document::Both { text, .. } => {
                self.texts.contains(&plain(text)).then(|| text.as_str().into())
            }
        }
    }
}

impl Document {
    /// What a `documentId` has in front of a hash.
    pub const HASH_PREFIX: &str = "sha256:";
}

/// Without what an editor adds to a file.
fn plain(text: &str) -> String {
    text.trim().replace("\r\n", "\n")
}

fn hash(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}
