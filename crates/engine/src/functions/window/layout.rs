//! The order in which a window sees the rows: partition by partition, and sorted within each.

use std::ops::Range;
use std::sync::OnceLock;

use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::Typed;
use polars::prelude::{self as pl, IntoColumn};
use polars_core::chunked_array::ops::row_encode::_get_rows_encoded_ca;
use polars_core::runtime::RAYON;
use rayon::prelude::*;

use crate::functions::Outcome;
use crate::columns::cells::UNNAMED;
use crate::functions::compare::orderable;
use crate::columns::keys::Groups;
use crate::columns::convert::column_of;
use crate::columns::Batch;

pub struct Layout<'a> {
    batch: &'a Batch,
    /// The row at each position.
    rows: pl::IdxCa,
    /// Where each partition begins, and where the last ends.
    starts: Vec<usize>,
    keys: Option<Keys>,
    positions: OnceLock<pl::IdxCa>,
}

/// A position, and those of its partition.
pub struct At {
    pub position: usize,
    pub partition: Range<usize>,
}

/// Positions with equal sort keys, and how many such groups come before them in the partition.
pub struct Peers {
    pub rows: Range<usize>,
    pub number: usize,
}

impl<'a> Layout<'a> {
    pub fn new(batch: &'a Batch, partition: &[Typed], order: &[SortKey]) -> Outcome<Self> {
        let column = |value: &Typed| batch.computed(value).into_column();
        let groups = Groups::new(&partition.iter().map(|key| batch.computed(key)).collect::<Vec<_>>(), batch.rows)?;
        let (mut rows, starts) = groups.rows_by_group();
        drop(groups);
        let keys = (!order.is_empty()).then(|| {
            let (descending, nulls_last): (Vec<_>, Vec<_>) =
                order.iter().map(|key| (key.descending, !key.nulls_first)).unzip();
            Keys::new(&order.iter().map(|key| column(&key.value)).collect::<Vec<_>>(), &descending, &nulls_last)
        });
        let keys = keys.transpose()?;
        if let Some(keys) = &keys {
            let mut rest = &mut rows[..];
            let parts: Vec<_> = starts.windows(2).filter_map(|part| rest.split_off_mut(..part[1] - part[0])).collect();
            RAYON.install(|| parts.into_par_iter().for_each(|part| keys.sort(part)));
        }
        Ok(Self { batch, rows: pl::IdxCa::from_vec(UNNAMED, rows), starts, keys, positions: OnceLock::new() })
    }

    pub fn len(&self) -> usize {
        self.batch.rows
    }

    pub fn row(&self, position: usize) -> usize {
        self.rows()[position] as usize
    }

    /// By row.
    pub fn column(&self, value: &Typed) -> pl::Series {
        self.batch.computed(value).rechunk()
    }

    /// Like `column`, where a literal may stand too.
    pub fn cells(&self, value: &Typed) -> Outcome {
        match value.as_literal() {
            Some(scalar) => column_of(std::slice::from_ref(scalar), &value.data_type),
            None => Ok(self.column(value)),
        }
    }

    /// The row at each position.
    pub fn rows(&self) -> &[pl::IdxSize] {
        self.rows.downcast_as_array().values()
    }

    pub fn by_position(&self, value: &Typed) -> Outcome {
        Ok(self.column(value).take(&self.rows)?.rechunk())
    }

    pub fn back_to_rows(&self, by_position: &pl::Series) -> Outcome {
        Ok(by_position.take(
            self.positions.get_or_init(|| pl::IdxCa::from_vec(UNNAMED, self.by_row(|at| at.position as pl::IdxSize))),
        )?)
    }

    pub fn partitions(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|part| part[0]..part[1])
    }

    /// Where each group of equal sort keys begins, and where the last ends.
    pub fn peer_starts(&self, partition: &Range<usize>) -> Vec<usize> {
        let differs = |&position: &usize| {
            self.keys.as_ref().is_some_and(|keys| keys.compare(self.row(position - 1), self.row(position)).is_ne())
        };
        [partition.start]
            .into_iter()
            .chain((partition.start + 1..partition.end).filter(differs))
            .chain([partition.end])
            .collect()
    }

    pub fn by_row<T: Clone + Default>(&self, value: impl Fn(&At) -> T) -> Vec<T> {
        let (mut values, rows) = (vec![T::default(); self.len()], self.rows());
        for partition in self.partitions() {
            for position in partition.clone() {
                values[rows[position] as usize] = value(&At { position, partition: partition.clone() });
            }
        }
        values
    }

    pub fn by_row_with_peers<T: Clone + Default>(&self, value: impl Fn(&At, &Peers) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.len()];
        for partition in self.partitions() {
            for (number, peers) in self.peer_starts(&partition).windows(2).enumerate() {
                for position in peers[0]..peers[1] {
                    values[self.row(position)] = value(
                        &At { position, partition: partition.clone() },
                        &Peers { rows: peers[0]..peers[1], number },
                    );
                }
            }
        }
        values
    }
}

/// Something for each row that compares as its values do.
pub enum Keys {
    Short(Vec<u128>),
    Long(pl::BinaryOffsetChunked),
}

impl Keys {
    pub fn new(columns: &[pl::Column], descending: &[bool], nulls_last: &[bool]) -> Outcome<Self> {
        let columns = columns
            .iter()
            .map(|it| orderable(it.as_materialized_series()).map(pl::Column::from))
            .collect::<Outcome<Vec<_>>>()?;
        let encoded = _get_rows_encoded_ca(UNNAMED, &columns, descending, nulls_last, false)?;
        // No row's bytes begin another's, so zeros after them change no order.
        let packed = |bytes: &[u8]| {
            let mut padded = [0; 16];
            padded.get_mut(..bytes.len())?.copy_from_slice(bytes);
            Some(u128::from_be_bytes(padded))
        };
        let short = encoded.downcast_as_array().values_iter().map(packed).collect::<Option<_>>();
        Ok(short.map_or(Self::Long(encoded), Self::Short))
    }

    pub fn ascending(columns: &[pl::Series]) -> Outcome<Self> {
        Self::new(
            &columns.iter().cloned().map(pl::Column::from).collect::<Vec<_>>(),
            &vec![false; columns.len()],
            &vec![true; columns.len()],
        )
    }

    pub fn compare(&self, a: usize, b: usize) -> std::cmp::Ordering {
        match self {
            Self::Short(keys) => keys[a].cmp(&keys[b]),
            Self::Long(keys) => keys.downcast_as_array().value(a).cmp(keys.downcast_as_array().value(b)),
        }
    }

    /// Sorts rows that are in their own order, which equal ones keep.
    pub fn sort(&self, rows: &mut [pl::IdxSize]) {
        fn by<K: Ord + Send>(rows: &mut [pl::IdxSize], key: impl Fn(usize) -> K) {
            let mut pairs: Vec<(K, pl::IdxSize)> = rows.iter().map(|&row| (key(row as usize), row)).collect();
            if pairs.len() > 1 << 15 {
                RAYON.install(|| pairs.par_sort_unstable())
            } else {
                pairs.sort_unstable()
            }
            rows.iter_mut().zip(pairs).for_each(|(row, (_, sorted))| *row = sorted);
        }
        match self {
            Self::Short(keys) => by(rows, |row| ((keys[row] >> 64) as u64, keys[row] as u64)),
            Self::Long(keys) => by(rows, |row| keys.downcast_as_array().value(row)),
        }
    }
}
