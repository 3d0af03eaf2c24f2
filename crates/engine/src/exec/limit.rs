//! Takes rows by their place. Polars stops the operators below once it has them.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use pipeframe_plan::Result;
use polars::prelude as pl;

use super::lazy::Lazy;
use super::rows::{ReadAhead, Rows};
use crate::context;
use crate::host::SharedHost;

/// A negative offset counts from the end.
pub fn limit(rows: Rows, offset: i64, count: u64, host: &SharedHost) -> Result<Rows> {
    let most = u64::from(pl::IdxSize::MAX);
    let (distance, count) = (offset.unsigned_abs().min(most) as usize, count.min(most) as usize);
    Ok(match rows {
        Rows::Held(batch) => {
            Rows::Held(batch.slice(if offset < 0 { batch.rows.saturating_sub(distance) } else { distance }, count))
        }
        rows if offset < 0 => Rows::Lazy(keeping(rows.lazy()?, count).then(|frame| frame.tail(count as pl::IdxSize))),
        Rows::Lazy(lazy) => Rows::Lazy(
            lazy.then(|frame| frame.slice(distance as i64, count.min(most as usize - distance) as pl::IdxSize)),
        ),
        rows @ Rows::Piped(_) => {
            let (no_rows, host) = (rows.no_rows()?, host.clone());
            rows.piped(no_rows, move |rows, take| {
                let (mut skipped, mut wanted, mut flow) = (distance, count, ControlFlow::Continue(()));
                let read = rows.each(ReadAhead::Little, &host, &mut |batch| {
                    let own = batch.slice(skipped, wanted);
                    (skipped, wanted) = (skipped.saturating_sub(batch.rows), wanted - own.rows);
                    flow = take(own)?;
                    Ok(if wanted == 0 { ControlFlow::Break(()) } else { flow })
                });
                read.map(|_| flow)
            })
        }
    })
}

/// Counts as much memory as the first `count` rows take, for an operator of Polars' that keeps so many.
pub(super) fn keeping(lazy: Lazy, count: usize) -> Lazy {
    let seen = AtomicUsize::new(0);
    lazy.watched(move |morsel| match count.saturating_sub(seen.fetch_add(morsel.rows, Ordering::Relaxed)) {
        0 => Ok(()),
        left => context::current().keep(morsel.slice(0, left).bytes()),
    })
}
