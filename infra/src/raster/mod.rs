//! Images of icons: drawn away from the request threads, and kept in a cache that is bounded in bytes.

mod budget;
mod draw;
#[cfg(test)]
mod tests;

use std::num::NonZero;
use std::sync::Arc;

use async_trait::async_trait;
use moka::future::Cache;
use quoin_domain::config::Name;
use quoin_domain::icon::{Format, Icon, IconError, Image, Images, Options, Packs};
use tokio::sync::Semaphore;

pub use self::draw::ResvgRasterizer;

/// About what the cache spends on an entry besides the image.
const ENTRY_BYTES: usize = 400;

pub struct IconImages {
    cache: Cache<Key, Image>,
    /// One permit for each processor, so that a burst of large images cannot take all threads or memory.
    drawing: Arc<Semaphore>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    generation: u64,
    pack: Name,
    icon: Name,
    format: Format,
    options: Options,
}

impl IconImages {
    /// A size of 0 turns the cache off.
    pub fn new(cache_bytes: u64) -> Self {
        let weigh = |_: &Key, image: &Image| u32::try_from(image.bytes.len() + ENTRY_BYTES).unwrap_or(u32::MAX);
        let processors = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            cache: Cache::builder().max_capacity(cache_bytes).weigher(weigh).build(),
            drawing: Arc::new(Semaphore::new(processors)),
        }
    }

    async fn render(&self, packs: Arc<Packs>, icon: &Icon, key: Key) -> Result<Image, IconError> {
        // The permit goes with the work, which outlives a request that is cancelled.
        let permit = self.drawing.clone().acquire_owned().await;
        let work = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            packs.render(&key.pack, &key.icon, key.format, key.options, &ResvgRasterizer)
        });
        work.await.map_err(|_| icon.broken("it could not be drawn"))?
    }
}

#[async_trait]
impl Images for IconImages {
    async fn image(
        &self,
        packs: &Arc<Packs>,
        pack: &str,
        icon: &str,
        format: Format,
        options: Options,
    ) -> Result<Image, IconError> {
        let key = Key { generation: packs.generation(), pack: pack.into(), icon: icon.into(), format, options };
        if let Some(image) = self.cache.get(&key).await {
            return Ok(image);
        }
        let icon = packs.icon(pack, icon).ok_or(IconError::Unknown)?;
        // Requests for the same image share one drawing. The box keeps its state out of a hit's future.
        let drawing = Box::pin(self.cache.try_get_with(key.clone(), self.render(packs.clone(), icon, key)));
        drawing.await.map_err(Arc::unwrap_or_clone)
    }
}
