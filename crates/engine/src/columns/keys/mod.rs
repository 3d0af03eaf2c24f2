//! Telling equal keys apart from others: the ground of lookups, window partitions and aggregates in memory.

mod groups;
mod index;

pub use self::groups::Groups;
pub use self::index::{Index, NONE};
