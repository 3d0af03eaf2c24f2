//! Rows without replacement, in their order. The generator is ours, so that a seed picks the same rows in every release.

use polars::prelude as pl;

use super::rows::Overhead;
use crate::columns::Batch;
use crate::fault::Outcome;

pub const OVERHEAD: Overhead = Overhead { bytes_per_row: 0, copies: 1 };

pub fn sample(batch: &Batch, count: u64, seed: u64) -> Outcome<Batch> {
    let mut state = seed;
    let mut below = |bound: usize| {
        // SplitMix64.
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ (mixed >> 31)) * bound as u128) >> 64) as u64
    };
    let mut chosen = Vec::new();
    for row in 0..batch.rows {
        if below(batch.rows - row) < count - chosen.len() as u64 {
            chosen.push(row as pl::IdxSize);
        }
    }
    batch.take(&chosen)
}
