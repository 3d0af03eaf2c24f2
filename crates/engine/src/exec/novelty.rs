//! Counts the memory of Polars' streaming group-by, which cannot be seen from outside.
//!
//! It keeps a few thousand groups in a small table, and holds the rows of all others until the end. So a sample of each
//! morsel is looked up in a table of that size, and the morsel counts by the share of its rows that were not found.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use pipeframe_plan::logical::typed::Typed;
use polars::prelude as pl;

use super::lazy::Lazy;
use super::rows::Overhead;
use crate::columns::keys::hashes;
use crate::context::{self, locked};
use crate::fault::Fault;

const SAMPLE_ROWS: usize = 1024;
const HOT_GROUPS: usize = 4096;

/// What Polars needs for a row that it holds, and for the group that the row may begin.
pub const OVERHEAD: Overhead = Overhead { bytes_per_row: 48, copies: 2 };

/// Runs a group-by of Polars', which gives up as if memory were short once it holds many rows. It could not be stopped while
/// it groups those, and our index is the faster for them anyway.
pub fn while_few<T>(group_by: impl FnOnce() -> T) -> T {
    const MOST_BYTES: usize = 192 << 20;
    context::current().capped(MOST_BYTES, group_by)
}

/// Counts the rows that bring new values of `keys`, which are columns.
pub fn counting_new_keys(lazy: Lazy, keys: Vec<Typed>) -> Lazy {
    let (hasher, hot) = (pl::PlRandomState::default(), Mutex::new(HashSet::<u64, pl::PlRandomState>::default()));
    let morsels = AtomicUsize::new(0);
    lazy.watched(move |morsel| {
        // A fixed place would show the same keys in each morsel, where those come in a cycle.
        let place = hasher.hash_one(morsels.fetch_add(1, Ordering::Relaxed)) as usize;
        let sample = morsel.slice(place % (morsel.rows.saturating_sub(SAMPLE_ROWS) + 1), SAMPLE_ROWS);
        let keys = Vec::from_iter(keys.iter().map(|key| sample.computed(key)));
        let hashes = hashes(&keys, sample.rows, &hasher).map_err(Fault::into_error)?;
        let mut hot = locked(&hot);
        if hot.len() > HOT_GROUPS {
            hot.clear();
        }
        let new = hashes.into_iter().filter(|&hash| hot.insert(hash)).count();
        drop(hot);
        let row_bytes = (sample.bytes() + OVERHEAD.of(&sample)) / sample.rows.max(1);
        context::current().keep(morsel.rows * new / sample.rows.max(1) * row_bytes)
    })
}
