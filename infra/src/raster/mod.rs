//! Images of icons: drawn away from the request threads, and kept in a cache that is bounded in bytes.

mod budget;
mod draw;
#[cfg(test)]
mod tests;

use std::num::NonZero;
use std::sync::Arc;

use async_trait::async_trait;
use moka::future::Cache;
use quoin_domain::icon::{IconError, Image, Images, Output, Packs};
use tokio::sync::Semaphore;

pub use self::draw::ResvgRasterizer;

/// About what the cache spends on an entry besides what it holds.
const ENTRY_BYTES: usize = 400;

pub struct IconImages {
    cache: Cache<Key, Image>,
    /// One permit for each processor, so that a burst of large images cannot take all threads or memory.
    drawing: Arc<Semaphore>,
    /// The same for SVG and HTML, which are quick and should not wait behind such a burst.
    writing: Arc<Semaphore>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    generation: u64,
    output: Output,
}

impl IconImages {
    /// A size of 0 turns the cache off.
    pub fn new(cache_bytes: u64) -> Self {
        let weigh = |key: &Key, image: &Image| {
            u32::try_from(key.output.weight() + image.bytes.len() + ENTRY_BYTES).unwrap_or(u32::MAX)
        };
        let processors = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            cache: Cache::builder().max_capacity(cache_bytes).weigher(weigh).build(),
            drawing: Arc::new(Semaphore::new(processors)),
            writing: Arc::new(Semaphore::new(processors)),
        }
    }

    async fn render(&self, packs: Arc<Packs>, output: Output) -> Result<Image, IconError> {
        let turns = if output.is_raster() { &self.drawing } else { &self.writing };
        // The permit goes with the work, which outlives a request that is cancelled.
        let permit = turns.clone().acquire_owned().await;
        let work = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            packs.render(&output, &ResvgRasterizer)
        });
        work.await.map_err(|_| IconError::Broken { file: "the icon".into(), fault: "it could not be drawn".into() })?
    }
}

#[async_trait]
impl Images for IconImages {
    async fn get(&self, packs: &Arc<Packs>, output: Output) -> Result<Image, IconError> {
        let key = Key { generation: packs.generation(), output };
        if let Some(image) = self.cache.get(&key).await {
            return Ok(image);
        }
        // Requests for the same image share one drawing. The box keeps its state out of a hit's future.
        let output = key.output.clone();
        let drawing = Box::pin(self.cache.try_get_with(key, self.render(packs.clone(), output)));
        drawing.await.map_err(Arc::unwrap_or_clone)
    }
}
