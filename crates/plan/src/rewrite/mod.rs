//! Changes to a plan that keep its result.

mod columns;
mod filters;

pub use self::columns::{Needs, Pruned};
pub use self::filters::push_filters;
