//! The order of rows by several keys, through Polars' row encoding.

use std::cmp::Ordering;

use pipeframe_plan::logical::plan::SortKey;
use polars::prelude::{self as pl, IdxSize};
use polars_arrow::array::BinaryArray;
use polars_core::chunked_array::ops::row_encode::_get_rows_encoded_ca;
use polars_core::runtime::RAYON;
use rayon::prelude::*;

use super::encoding::orderable;
use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::fault::Outcome;

/// The rows that one thread encodes at a time, and from which on a sort is worth several threads.
const PART_ROWS: usize = 1 << 15;
const PREFIX_BYTES: usize = 16;

/// Bytes for each row that compare as its keys do.
pub struct SortKeys {
    /// The first bytes as a number. No row's bytes begin another's, so the zeros after a short one change no order.
    prefixes: Vec<[u64; 2]>,
    /// The whole bytes of each part that has a row longer than its prefix.
    long: Vec<Option<BinaryArray<i64>>>,
}

impl SortKeys {
    /// Each key is a column of `batch`.
    pub fn of(batch: &Batch, keys: &[SortKey]) -> Outcome<Self> {
        let columns: Vec<_> = keys.iter().map(|key| batch.computed(&key.value)).collect();
        let (descending, nulls_last): (Vec<_>, Vec<_>) =
            keys.iter().map(|key| (key.descending, !key.nulls_first)).unzip();
        Self::new(&columns, &descending, &nulls_last)
    }

    pub fn ascending(columns: &[pl::Series]) -> Outcome<Self> {
        Self::new(columns, &vec![false; columns.len()], &vec![true; columns.len()])
    }

    fn new(columns: &[pl::Series], descending: &[bool], nulls_last: &[bool]) -> Outcome<Self> {
        let mut prefixes = vec![[0; 2]; columns[0].len()];
        let encode = |(part, prefixes): (usize, &mut [[u64; 2]])| {
            let own =
                |column: &pl::Series| orderable(&column.slice((part * PART_ROWS) as i64, prefixes.len()).rechunk());
            let columns =
                columns.iter().map(|column| own(column).map(pl::Column::from)).collect::<Outcome<Vec<_>>>()?;
            let encoded = _get_rows_encoded_ca(UNNAMED, &columns, descending, nulls_last, false)?;
            let (encoded, mut is_long) = (encoded.downcast_as_array(), false);
            for (prefix, bytes) in prefixes.iter_mut().zip(encoded.values_iter()) {
                let (mut padded, length) = ([0; PREFIX_BYTES], bytes.len().min(PREFIX_BYTES));
                padded[..length].copy_from_slice(&bytes[..length]);
                let number = u128::from_be_bytes(padded);
                *prefix = [(number >> 64) as u64, number as u64];
                is_long |= bytes.len() > PREFIX_BYTES;
            }
            Ok(is_long.then(|| encoded.clone()))
        };
        let long = match prefixes.len() {
            ..=PART_ROWS => prefixes.chunks_mut(PART_ROWS).enumerate().map(encode).collect::<Outcome<_>>(),
            _ => RAYON.install(|| prefixes.par_chunks_mut(PART_ROWS).enumerate().map(encode).collect()),
        }?;
        Ok(Self { prefixes, long })
    }

    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        self.prefixes[a].cmp(&self.prefixes[b]).then_with(|| self.rest(a).cmp(self.rest(b)))
    }

    /// The bytes after the prefix.
    fn rest(&self, row: usize) -> &[u8] {
        self.long[row / PART_ROWS]
            .as_ref()
            .and_then(|part| part.value(row % PART_ROWS).get(PREFIX_BYTES..))
            .unwrap_or(&[])
    }

    /// All rows in order. Equal ones keep theirs.
    pub fn sorted_rows(&self) -> Vec<IdxSize> {
        let mut rows = Vec::from_iter(0..self.prefixes.len() as IdxSize);
        self.sort(&mut rows);
        rows
    }

    /// Sorts rows that are in their own order, which equal ones keep.
    pub fn sort(&self, rows: &mut [IdxSize]) {
        fn by<K: Ord + Send>(rows: &mut [IdxSize], key: impl Fn(usize) -> K) {
            let mut pairs: Vec<(K, IdxSize)> = rows.iter().map(|&row| (key(row as usize), row)).collect();
            if pairs.len() > PART_ROWS {
                RAYON.install(|| pairs.par_sort_unstable())
            } else {
                pairs.sort_unstable()
            }
            rows.iter_mut().zip(pairs).for_each(|(row, (_, sorted))| *row = sorted);
        }
        let prefix = |row: usize| (self.prefixes[row][0], self.prefixes[row][1]);
        if self.long.iter().all(Option::is_none) {
            by(rows, prefix)
        } else {
            by(rows, |row| (prefix(row), self.rest(row)))
        }
    }
}
