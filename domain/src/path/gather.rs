//! Joins lookups that are made at the same moment into one, so that a list of links costs what one link does.

use std::collections::HashMap;
use std::future::poll_fn;
use std::hash::Hash;
use std::sync::Arc;
use std::task::Poll;

use parking_lot::Mutex;
use tokio::sync::OnceCell;

use crate::content::Error;

/// A round closes before its lookup starts, so nobody is given an answer that is older than their question.
pub struct Gather<K, V>(Mutex<Arc<Round<K, V>>>);

struct Round<K, V> {
    keys: Mutex<Vec<K>>,
    found: OnceCell<HashMap<K, V>>,
}

impl<K: Clone + Eq + Hash, V: Copy> Gather<K, V> {
    /// The value of each key. One caller's `look_up` runs for all, so it must not depend on who asks.
    pub async fn get<F>(&self, keys: &[K], look_up: impl FnOnce(Vec<K>) -> F) -> Result<Vec<Option<V>>, Error>
    where
        F: Future<Output = Result<Vec<(K, V)>, Error>>,
    {
        let round = self.join(keys);
        let found = round.found.get_or_try_init(|| async {
            let_others_join().await;
            look_up(self.close(&round)).await.map(HashMap::from_iter)
        });
        let found = found.await?;
        Ok(keys.iter().map(|key| found.get(key).copied()).collect())
    }

    fn join(&self, keys: &[K]) -> Arc<Round<K, V>> {
        let open = self.0.lock();
        open.keys.lock().extend_from_slice(keys);
        open.clone()
    }

    /// A round is closed again by the next caller if the first one fails or is cancelled.
    fn close(&self, round: &Arc<Round<K, V>>) -> Vec<K> {
        let mut open = self.0.lock();
        if Arc::ptr_eq(&open, round) {
            *open = Arc::default();
        }
        round.keys.lock().clone()
    }
}

impl<K, V> Default for Gather<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K, V> Default for Round<K, V> {
    fn default() -> Self {
        Self { keys: Mutex::default(), found: OnceCell::new() }
    }
}

async fn let_others_join() {
    let mut has_waited = false;
    let wait_once = poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    });
    wait_once.await;
}

#[cfg(test)]
mod tests {
    use futures_util::future::try_join_all;

    use super::*;

    #[tokio::test]
    async fn lookups_at_one_moment_are_one() {
        let (gather, sizes) = (&Gather::default(), &Mutex::new(Vec::new()));
        let double = |keys: Vec<u32>| async move {
            sizes.lock().push(keys.len());
            Ok(keys.into_iter().map(|key| (key, key * 2)).collect())
        };
        let found = try_join_all((0..200).map(|key| async move { gather.get(&[key], double).await })).await.unwrap();
        assert_eq!(found[7], [Some(14)]);
        assert_eq!(gather.get(&[1], double).await.unwrap(), [Some(2)]);
        assert_eq!(*sizes.lock(), [200, 1]);
    }
}
