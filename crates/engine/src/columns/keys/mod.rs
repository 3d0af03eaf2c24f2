//! Key columns: when two rows are equal, and which comes first. Joins, groups, windows and sorts all ask here.

mod encoding;
mod groups;
mod index;
mod members;
mod order;
mod partitioned;
mod scatter;

pub use self::encoding::{as_integers, hashable, ordered_bytes};
pub use self::groups::Groups;
pub use self::index::{KeyIndex, NONE, hashes};
pub use self::members::Members;
pub use self::order::SortKeys;
pub use self::scatter::Scatter;
