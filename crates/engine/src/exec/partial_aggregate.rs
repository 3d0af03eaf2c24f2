//! Few groups in a stream: our accumulators reduce each morsel while it is in the cache, and Polars merges the results.

use pipeframe_plan::logical::merge::Merge;
use pipeframe_plan::logical::plan::{Definitions, Reduction};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::{ErrorCode, Result};
use polars::prelude as pl;

use super::rows::Rows;
use super::{hash_aggregate, indexed_aggregate, morsels};
use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::columns::convert::physical_type;
use crate::host::SharedHost;
use crate::physical::Grouping;

/// The rows that are grouped at a time. With so few, the indexed aggregate stays on its own thread.
const BLOCK_ROWS: usize = 32_768;

/// Every call passes `can_merge`, and there are keys.
pub fn aggregate(rows: Rows, grouping: &Grouping, host: &SharedHost) -> Result<Rows> {
    let mut whole = grouping.clone();
    let rows = rows.computing(whole.operands(), host)?.lazy()?;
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
    let (partial, empty, own_host) = (Grouping { calls: parts, ..whole }, no_rows.clone(), host.clone());
    let reduce = move |morsel: Batch| {
        let (mut groups, mut start, mut size) = (empty.clone(), 0, BLOCK_ROWS);
        while start < morsel.rows {
            match indexed_aggregate::grouped(&morsel.slice(start, size), &partial, &[], &own_host) {
                // Only a total may overflow, and the sum of one row cannot.
                Err(error) if error.code == ErrorCode::Overflow && size > 1 => size /= 2,
                block => {
                    groups.append(&block?)?;
                    start += size;
                }
            }
        }
        Ok(groups.rechunked())
    };
    let reduced = Rows::Lazy(morsels::map(rows, no_rows, host, reduce)?);
    hash_aggregate::aggregate(reduced, &Grouping { keys, calls, ordered: grouping.ordered }, host)?
        .extend(&counts, host)
}
