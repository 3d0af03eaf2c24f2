//! A table in memory as the source of a plan.

use std::collections::HashMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use pipeframe_plan::Result;
use pipeframe_plan::logical::source::{ColumnStatistics, TableSource};
use pipeframe_plan::types::DataType;
use polars::prelude as pl;

use super::parts::Request;
use super::provider::{Scanned, TableProvider, source_of};
use crate::columns::cells::gather;
use crate::columns::convert::range_of;
use crate::columns::footprint::Meter;
use crate::columns::keys::Groups;
use crate::columns::{Batch, Table};
use crate::context::locked;
use crate::fault::Outcome;
use crate::host::SharedHost;

/// The rows that statistics are taken from. A pass over a whole column could cost more than the query.
const SAMPLE_ROWS: usize = 2048;

pub fn memory_source(table: Arc<Table>) -> Arc<dyn TableSource> {
    source_of(MemoryTable { table, statistics: Mutex::default() })
}

#[derive(Debug)]
struct MemoryTable {
    table: Arc<Table>,
    /// By position, for the columns that a plan has asked about.
    statistics: Mutex<HashMap<usize, ColumnStatistics>>,
}

impl TableProvider for MemoryTable {
    fn describe(&self) -> String {
        let origin = self.table.origin.as_ref().map(|files| format!(", from read{files}")).unwrap_or_default();
        format!("{} rows in memory{origin}", self.table.rows)
    }

    fn rows(&self) -> Option<usize> {
        Some(self.table.rows)
    }

    fn statistics(&self, position: usize) -> ColumnStatistics {
        let sampled = || sampled(&self.table.columns[position], &self.table.schema[position].1).unwrap_or_default();
        locked(&self.statistics).entry(position).or_insert_with(sampled).clone()
    }

    fn is_in_memory(&self) -> bool {
        true
    }

    fn scan(&self, request: Request, _: Option<Arc<AtomicU64>>, _: &SharedHost) -> Result<Scanned> {
        let columns = request.columns.iter().map(|&position| self.table.columns[position].clone());
        Meter::exempt(request.columns.iter().map(|&position| &self.table.columns[position]));
        Ok(Scanned::Whole(Batch { columns: request.ids.into_iter().zip(columns).collect(), rows: self.table.rows }))
    }
}

fn sampled(column: &pl::Series, data_type: &DataType) -> Outcome<ColumnStatistics> {
    let (rows, nulls) = (column.len(), Some(column.null_count() as u64));
    if data_type.is_nested() {
        return Ok(ColumnStatistics { nulls, ..ColumnStatistics::default() });
    }
    // Scattered rows, since evenly spaced ones could all fall on the same value of a cycle.
    let scattered = |n: usize| {
        let mixed = (n as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 16) as usize % rows
    };
    let sample = match rows {
        ..=SAMPLE_ROWS => column.clone(),
        _ => {
            let chosen: std::collections::BTreeSet<usize> = (0..SAMPLE_ROWS).map(scattered).chain([rows - 1]).collect();
            gather(column, chosen.into_iter().map(Some))?
        }
    };
    let groups = Groups::new(std::slice::from_ref(&sample), sample.len())?;
    let mut sizes = vec![0_u32; groups.firsts.len()];
    groups.codes.iter().for_each(|&code| sizes[code as usize] += 1);
    // Haas and Stokes' estimate: the more values the sample has only once, the more it has missed.
    let (seen, once) = (sizes.len() as f64, sizes.iter().filter(|&&size| size == 1).count() as f64);
    let (taken, share) = (sample.len().max(1) as f64, sample.len() as f64 / rows.max(1) as f64);
    let distinct = seen / (1.0 - (1.0 - share) * once / taken);
    Ok(ColumnStatistics { range: range_of(&sample, data_type)?, nulls, distinct: Some(distinct.round() as u64) })
}
