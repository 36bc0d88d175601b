//! Answers of the Iconify API: made away from the request threads, and kept by their addresses.

use std::num::NonZero;
use std::sync::Arc;

use moka::sync::Cache;
use quoin_domain::iconify::{Answer, Iconify, Refusal};
use tokio::sync::Semaphore;
use tokio::task::JoinError;

/// About what the cache spends on an entry besides the address and the answer.
const ENTRY_BYTES: usize = 400;

pub struct IconifyAnswers {
    /// With the generation of the packs that each was made from.
    cache: Cache<Box<str>, (u64, Answer)>,
    /// Bounds the memory of answers in the making. Some wait for a set to be read, so there are several a processor.
    making: Arc<Semaphore>,
}

impl IconifyAnswers {
    /// A size of 0 turns the cache off.
    pub fn new(cache_bytes: u64) -> Self {
        let cache = Cache::<Box<str>, (u64, Answer)>::builder().weigher(|address, (_, answer)| {
            u32::try_from(address.len() + answer.content.bytes.len() + ENTRY_BYTES).unwrap_or(u32::MAX)
        });
        let processors = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { cache: cache.max_capacity(cache_bytes).build(), making: Arc::new(Semaphore::new(4 * processors)) }
    }

    /// Never blocks its thread, and a kept answer does not leave it.
    pub async fn answer(&self, api: &Arc<Iconify>, address: &str) -> Result<Result<Answer, Refusal>, JoinError> {
        if let Some((_, answer)) = self.cache.get(address).filter(|(generation, _)| *generation == api.generation()) {
            return Ok(Ok(answer));
        }
        let permit = self.making.clone().acquire_owned().await;
        let (api, cache, address) = (api.clone(), self.cache.clone(), Box::<str>::from(address));
        let work = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            api.answer(&address).inspect(|answer| cache.insert(address, (api.generation(), answer.clone())))
        });
        work.await
    }
}
