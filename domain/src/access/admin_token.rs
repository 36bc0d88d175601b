//! The bearer token that has every right.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Knows the token only by its hash, which is all that is ever stored.
#[derive(Clone)]
pub struct AdminToken {
    hash: String,
}

impl AdminToken {
    pub fn of(secret: &str) -> Self {
        Self { hash: URL_SAFE_NO_PAD.encode(Sha256::digest(secret.trim())) }
    }

    pub fn from_hash(hash: String) -> Self {
        Self { hash }
    }

    /// A secret of 256 random bits.
    pub fn new_secret() -> Result<String, getrandom::Error> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes)?;
        Ok(format!("quoin_{}", URL_SAFE_NO_PAD.encode(bytes)))
    }

    pub fn hash(&self) -> &str {
        &self.hash
    }

    pub fn accepts(&self, secret: &str) -> bool {
        Self::of(secret).hash.as_bytes().ct_eq(self.hash.as_bytes()).into()
    }
}
