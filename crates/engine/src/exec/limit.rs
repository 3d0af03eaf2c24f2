//! Takes rows by their place. Polars stops the operators below once it has them.

use polars::prelude as pl;

use super::rows::Rows;

/// A negative offset counts from the end.
pub fn limit(rows: Rows, offset: i64, count: u64) -> Rows {
    let most = u64::from(pl::IdxSize::MAX);
    let (distance, count) = (offset.unsigned_abs().min(most) as usize, count.min(most) as usize);
    match rows {
        Rows::Held(batch) => {
            Rows::Held(batch.slice(if offset < 0 { batch.rows.saturating_sub(distance) } else { distance }, count))
        }
        Rows::Lazy(lazy) if offset < 0 => Rows::Lazy(lazy.narrowed().then(|frame| frame.tail(count as pl::IdxSize))),
        Rows::Lazy(lazy) => Rows::Lazy(
            lazy.then(|frame| frame.slice(distance as i64, count.min(most as usize - distance) as pl::IdxSize)),
        ),
    }
}
