//! Joins that keep the left order and look each row up by one key.
//!
//! Polars' streaming join is several times slower once it must keep an order (the benchmark's `join`). A lookup passes
//! each morsel on in its place, and copies no left column while every row has a match.

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::JoinKind;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude::{self as pl, SchemaExt};
use polars_arrow::bitmap::Bitmap;

use super::rows::{Lazy, Rows};
use crate::columns::cells::{self, UNNAMED};
use crate::functions::{Fault, Outcome};
use crate::columns::keys::{Index, NONE};
use crate::host::{Query, check_cancelled, into_polars};
use crate::columns::{Batch, name_of};

pub struct Lookup {
    /// The right rows, without their key.
    right: Batch,
    /// The right row of each key.
    index: Index,
    left_key: ColumnId,
    kind: JoinKind,
}

impl Lookup {
    /// `None` if a key comes twice in a join that gives a row for each match.
    pub fn new(
        right: &Batch,
        [left_key, right_key]: [ColumnId; 2],
        nulls_match: bool,
        kind: &JoinKind,
    ) -> Outcome<Option<Self>> {
        let only_tests = matches!(kind, JoinKind::Semi | JoinKind::Anti | JoinKind::Mark(_));
        let (keys, mut row, mut repeats) = (&right.columns[&right_key], 0, 0);
        let mut index = Index::build(keys, |slot| {
            repeats += usize::from(std::mem::replace(slot, row) != NONE);
            row += 1;
        })?;
        if !nulls_match {
            index.of_null = NONE;
            repeats -= keys.null_count().saturating_sub(1);
        }
        if repeats > 0 && !only_tests {
            return Ok(None);
        }
        let columns = right
            .columns
            .iter()
            .filter(|(id, _)| **id != right_key && !only_tests)
            .map(|(id, column)| (*id, column.rechunk()));
        Ok(Some(Self {
            right: Batch { columns: columns.collect(), rows: right.rows },
            index,
            left_key,
            kind: kind.clone(),
        }))
    }

    pub fn join(self, left: Rows, query: &Query) -> Result<Rows> {
        let left = match left {
            Rows::Held(batch) if batch.is_small() => {
                return self.apply(batch).map(Rows::Held).map_err(Fault::into_error);
            }
            rows => rows.lazy()?,
        };
        let mark = if let JoinKind::Mark(mark) = self.kind { Some((mark, pl::DataType::Boolean)) } else { None };
        let added: Vec<_> =
            self.right.columns.iter().map(|(id, column)| (*id, column.dtype().clone())).chain(mark).collect();
        let (ids, new_ids, query) =
            (left.columns.clone(), added.iter().map(|(id, _)| *id).collect::<Vec<_>>(), query.clone());
        let order: Vec<_> = ids.iter().chain(&new_ids).copied().map(name_of).collect();
        let apply = move |morsel: pl::DataFrame| {
            let joined = check_cancelled(&*query)
                .and_then(|()| self.apply(Batch::from_polars(&morsel, ids.iter().copied())).map_err(Fault::into_error));
            joined.and_then(Batch::into_polars).map_err(into_polars)?.select(order.iter().cloned())
        };
        let schema = move |left: &pl::Schema| {
            Ok(Arc::new(
                left.iter_fields()
                    .chain(added.iter().map(|(id, dtype)| pl::Field::new(name_of(*id), dtype.clone())))
                    .collect(),
            ))
        };
        let frame = left.selected().map(apply, pl::OptFlags::STREAMING, Some(Arc::new(schema)), Some("lookup"));
        Ok(Rows::Lazy(Lazy { frame, least_rows: 0, depth: left.depth + 2, ..left }.adding(new_ids)))
    }

    fn apply(&self, mut left: Batch) -> Outcome<Batch> {
        let mut rows = self.index.find(&left.columns[&self.left_key])?;
        let matched = Bitmap::from_trusted_len_iter(rows.iter().map(|&row| row != NONE));
        let validity = match self.kind {
            JoinKind::Semi => return left.filtered(matched),
            JoinKind::Anti => return left.filtered(!&matched),
            JoinKind::Mark(mark) => {
                left.columns.insert(mark, cells::booleans(matched, None));
                return Ok(left);
            }
            _ if matched.unset_bits() == 0 => None,
            JoinKind::Inner => {
                rows.retain(|&row| row != NONE);
                left = left.filtered(matched)?;
                None
            }
            _ => {
                // Polars may read the index under a null.
                rows.iter_mut().filter(|row| **row == NONE).for_each(|row| *row = 0);
                Some(matched)
            }
        };
        let rows = pl::IdxCa::from_vec_validity(UNNAMED, rows, validity);
        left.columns.extend(self.right.map(left.rows, |column| column.take(&rows))?.columns);
        Ok(left)
    }
}
