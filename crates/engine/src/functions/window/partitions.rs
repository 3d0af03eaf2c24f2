//! The order in which a window sees the rows: partition by partition, and sorted within each.

use std::ops::Range;
use std::sync::OnceLock;

use pipeframe_plan::logical::plan::SortKey;
use pipeframe_plan::logical::typed::Typed;
use polars::prelude::{self as pl};
use polars_core::runtime::RAYON;
use rayon::prelude::*;

use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::columns::convert::column_of;
use crate::columns::keys::{Groups, SortKeys};
use crate::fault::Outcome;

pub struct Partitions<'a> {
    batch: &'a Batch,
    /// The row at each position.
    rows: pl::IdxCa,
    /// Where each partition begins, and where the last ends.
    starts: Vec<usize>,
    keys: Option<SortKeys>,
    positions: OnceLock<pl::IdxCa>,
}

/// A position in the window's order, and the range of positions that its partition covers.
pub struct At {
    pub position: usize,
    pub partition: Range<usize>,
}

/// Positions with equal sort keys, and how many such groups come before them in the partition.
pub struct Peers {
    pub rows: Range<usize>,
    pub number: usize,
}

impl<'a> Partitions<'a> {
    pub fn new(batch: &'a Batch, partition: &[Typed], order: &[SortKey]) -> Outcome<Self> {
        let groups = Groups::new(&partition.iter().map(|key| batch.computed(key)).collect::<Vec<_>>(), batch.rows)?;
        let (mut rows, starts) = groups.rows_by_group();
        drop(groups);
        let keys = (!order.is_empty()).then(|| SortKeys::of(batch, order)).transpose()?;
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

    /// The values of a computed operand, in the order of the batch's rows and not in that of the window.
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
