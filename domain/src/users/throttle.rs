//! Limits how fast passwords can be guessed.

use std::collections::HashMap;

use parking_lot::Mutex;

use crate::data::Time;
use crate::entity::Claim;

/// Failures for one name, whether or not a user has it.
const PER_NAME: Limit = Limit { attempts: 10, seconds: 15 * 60 };
/// All attempts. As only these make entries, it also bounds the memory: about 9,000 names.
const PER_PROCESS: Limit = Limit { attempts: 100, seconds: 10 };

#[derive(Default)]
pub(super) struct Throttle(Mutex<Windows>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("too many attempts; try again in {seconds} seconds")]
pub struct Wait {
    pub seconds: i64,
}

struct Limit {
    attempts: u32,
    seconds: i64,
}

#[derive(Default)]
struct Windows {
    process: Window,
    names: HashMap<Claim, Window>,
}

#[derive(Default)]
struct Window {
    ends: Time,
    attempts: u32,
}

impl Throttle {
    /// Counts an attempt as a failure before its outcome is known, so that parallel guesses gain nothing.
    pub fn admit(&self, name: Claim, now: Time) -> Result<(), Wait> {
        let Windows { process, names } = &mut *self.0.lock();
        if process.ends <= now {
            names.retain(|_, window| window.ends > now);
        }
        // Hammering at a locked name must not use up everyone's attempts.
        names.get(&name).map_or(Ok(()), |window| window.check(&PER_NAME, now))?;
        process.check(&PER_PROCESS, now)?;
        process.count(&PER_PROCESS, now);
        names.entry(name).or_default().count(&PER_NAME, now);
        Ok(())
    }

    pub fn forgive(&self, name: Claim) {
        self.0.lock().names.remove(&name);
    }
}

impl Window {
    fn check(&self, limit: &Limit, now: Time) -> Result<(), Wait> {
        match self.ends > now && self.attempts >= limit.attempts {
            true => Err(Wait { seconds: self.ends.seconds() - now.seconds() }),
            false => Ok(()),
        }
    }

    fn count(&mut self, limit: &Limit, now: Time) {
        if self.ends <= now {
            *self = Self { ends: now.plus_seconds(limit.seconds), attempts: 0 };
        }
        self.attempts += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(number: i64) -> Claim {
        Claim(i128::from(number).to_le_bytes())
    }

    fn at(seconds: i64) -> Time {
        Time::from_seconds(seconds).unwrap()
    }

    #[test]
    fn a_name_is_locked_until_its_window_ends_and_others_are_not() {
        let throttle = Throttle::default();
        assert_eq!((0..500).filter(|_| throttle.admit(name(1), at(0)).is_ok()).count(), 10);
        assert_eq!(throttle.admit(name(2), at(0)), Ok(()));
        assert_eq!(throttle.admit(name(1), at(899)), Err(Wait { seconds: 1 }));
        assert_eq!(throttle.admit(name(1), at(900)), Ok(()));
    }

    #[test]
    fn successes_count_only_against_the_process() {
        let throttle = Throttle::default();
        let succeeds = |_: &i32| throttle.admit(name(1), at(0)).map(|()| throttle.forgive(name(1))).is_ok();
        assert_eq!((0..500).filter(succeeds).count(), 100);
    }

    #[test]
    fn a_flood_of_names_takes_bounded_memory() {
        let throttle = Throttle::default();
        let admitted = (0..60_000).filter(|number| throttle.admit(name(*number), at(number / 30)).is_ok());
        assert_eq!(admitted.count(), 20_000);
        assert!(throttle.0.lock().names.len() <= 9_100);
    }
}
