//! Password hashing with Argon2id, on threads that may block.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use async_trait::async_trait;
use quoin_domain::entity::StoreError;
use quoin_domain::users::Passwords;
use tokio::sync::Semaphore;

/// Each hash takes 19 MiB and a whole core while it runs.
const AT_ONCE: usize = 2;

pub struct Argon2Passwords {
    turns: Arc<Semaphore>,
}

impl Default for Argon2Passwords {
    fn default() -> Self {
        Self { turns: Arc::new(Semaphore::new(AT_ONCE)) }
    }
}

impl Argon2Passwords {
    async fn run<T: Send + 'static>(&self, work: impl FnOnce(Argon2) -> T + Send + 'static) -> Result<T, StoreError> {
        let turn = self.turns.clone().acquire_owned().await.map_err(StoreError::failed)?;
        // The turn goes with the work, which runs on even if its request is dropped.
        let task = tokio::task::spawn_blocking(move || (work(Argon2::default()), turn).0);
        task.await.map_err(StoreError::failed)
    }
}

#[async_trait]
impl Passwords for Argon2Passwords {
    async fn hash(&self, password: &str) -> Result<String, StoreError> {
        let password = password.to_owned();
        let hash = self.run(move |argon2| argon2.hash_password(password.as_bytes())).await?;
        hash.map(|hash| hash.to_string()).map_err(|cause| StoreError::failed(cause.to_string()))
    }

    async fn verify(&self, password: &str, hash: Option<&str>) -> Result<bool, StoreError> {
        let Some(hash) = hash.and_then(|hash| PasswordHash::new(hash).ok()) else {
            return self.hash(password).await.map(|_| false);
        };
        let password = password.to_owned();
        self.run(move |argon2| argon2.verify_password(password.as_bytes(), &hash).is_ok()).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_salted_hash_accepts_only_its_password() {
        let passwords = Argon2Passwords::default();
        let hash = passwords.hash("pässword").await.unwrap();
        assert!(hash.starts_with("$argon2id$"));
        assert_ne!(hash, passwords.hash("pässword").await.unwrap());
        assert!(passwords.verify("pässword", Some(&hash)).await.unwrap());
        for (password, hash) in [("Pässword", Some(hash.as_str())), ("plain", Some("plain")), ("", None)] {
            assert!(!passwords.verify(password, hash).await.unwrap());
        }
    }
}
