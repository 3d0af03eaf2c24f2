//! Few groups in a stream: our accumulators reduce each morsel while it is in the cache, and Polars merges the results.

use std::sync::Arc;

use pipeframe_plan::logical::merge::Merge;
use pipeframe_plan::logical::plan::{Definitions, Reduction};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::{ErrorCode, Result};
use polars::prelude as pl;

use super::locate::{Failure, Site};
use super::project::{as_columns, compiled, slice_rows};
use super::rows::Rows;
use super::{hash_aggregate, indexed_aggregate, morsels};
use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::columns::convert::physical_type;
use crate::fault::{from_polars, into_polars};
use crate::functions::evaluator::Program;
use crate::host::SharedHost;
use crate::physical::Grouping;

/// The rows that are grouped at a time: few enough for their operands to stay in the cache, unless that leaves too many groups.
const LEAST_BLOCK_ROWS: usize = 4_096;
const MOST_BLOCK_ROWS: usize = 32_768;
const ROWS_PER_GROUP: usize = 256;

/// Every call passes `can_merge`.
pub fn aggregate(mut rows: Rows, grouping: &Grouping, host: &SharedHost) -> Result<Rows> {
    let mut whole = grouping.clone();
    let mut operands = as_columns(whole.operands());
    let calls_udf = operands.iter().any(|(_, value)| value.traits.calls_udf);
    if calls_udf || matches!(rows, Rows::Piped(_)) || slice_rows(&operands).is_some() {
        rows = rows.extend(&std::mem::take(&mut operands), host)?;
    }
    let parts: Definitions<Reduction> = whole.calls.iter().map(|(_, call)| (ColumnId::fresh(), call.clone())).collect();
    let part_of = |call: &Reduction| parts.iter().find(|(_, own)| own == call).expect("each call has a part").0;
    let Merge { calls, counts } = Merge::new(&whole.calls, part_of);
    let keys: Definitions =
        whole.keys.iter().map(|(id, key)| (*id, Typed::column(*id, key.data_type.clone()))).collect();

    let types = keys
        .iter()
        .map(|(id, key)| (*id, key.data_type.clone()))
        .chain(parts.iter().map(|(id, call)| (*id, call.data_type())));
    let columns = types.map(|(id, data_type)| (id, pl::Series::new_empty(UNNAMED, &physical_type(&data_type))));
    let no_rows = Batch { columns: columns.collect(), rows: 0 };
    let partial = Partial {
        operands: compiled(&operands),
        grouping: Grouping { calls: parts, ..whole },
        no_rows: no_rows.clone(),
        host: host.clone(),
    };
    let reduced = match rows {
        Rows::Piped(_) => {
            rows.by_slices(no_rows, host, move |slice, _| partial.reduce(&slice, None).map_err(from_polars))
        }
        rows => {
            let site = Arc::new((rows.lazy()?, Vec::new()));
            Rows::Lazy(morsels::map(site.0.clone(), no_rows, move |morsel| partial.reduce(&morsel, Some(&site)))?)
        }
    };
    hash_aggregate::aggregate(reduced, &Grouping { keys, calls, ordered: grouping.ordered }, host)?
        .extend(&counts, host)
}

struct Partial {
    /// They are computed block by block, so they never leave the cache.
    operands: Vec<(ColumnId, Arc<Program>)>,
    grouping: Grouping,
    no_rows: Batch,
    host: SharedHost,
}

impl Partial {
    /// Without a `site`, there are no operands left to compute.
    fn reduce(&self, morsel: &Batch, site: Option<&Site>) -> pl::PolarsResult<Batch> {
        let (mut groups, mut start, mut size) = (self.no_rows.clone(), 0, LEAST_BLOCK_ROWS);
        while start < morsel.rows {
            let block =
                site.into_iter().try_fold(morsel.slice(start, size), |block, site| self.extended(block, site))?;
            match indexed_aggregate::grouped(&block, &self.grouping, &[]) {
                // Only a total may overflow, and the sum of one row cannot.
                Err(error) if error.code == ErrorCode::Overflow && size > 1 => size /= 2,
                block => {
                    let block = block.map_err(into_polars)?;
                    groups.append(&block).map_err(into_polars)?;
                    start += size;
                    size = (block.rows * ROWS_PER_GROUP).clamp(LEAST_BLOCK_ROWS, MOST_BLOCK_ROWS).min(8 * size);
                }
            }
        }
        Ok(groups.rechunked().compacted())
    }

    fn extended(&self, mut block: Batch, site: &Site) -> pl::PolarsResult<Batch> {
        for (id, program) in &self.operands {
            let failure = |fault| into_polars(Failure { fault, value: program.node.clone(), site: site.clone() });
            block.columns.insert(*id, program.run(&block, &*self.host).map_err(failure)?);
        }
        Ok(block)
    }
}
