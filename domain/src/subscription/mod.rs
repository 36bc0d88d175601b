//! Tells subscribers of changes to content, as far as each of them may see.
//!
//! A [`Listener`] gives every change in the log. An [`Interest`] picks among them, and judges what each means to one
//! reader.

mod difference;
mod feed;
mod interest;

pub use self::difference::Differences;
pub use self::feed::{Feed, Listener};
pub use self::interest::{Effect, Event, Interest, Wish};
