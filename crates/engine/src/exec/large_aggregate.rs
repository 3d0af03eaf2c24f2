//! Groups that do not fit in memory together, and groups whose rows do not fit by themselves.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::ast::verb::Keep;
use pipeframe_plan::logical::plan::{Definitions, Reducer, Reduction, SortKey};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;
use polars::prelude as pl;

use super::distinct::distinct;
use super::filter::filter;
use super::hash_aggregate::{is_streamed, streamed};
use super::indexed_aggregate::{grouped, overhead};
use super::limit::limit;
use super::rows::Rows;
use super::sort::sort;
use super::spill::{self, Side};
use crate::columns::cells::{self, build};
use crate::columns::{Batch, footprint};
use crate::context;
use crate::fault::Fault;
use crate::functions::aggregates::fraction;
use crate::functions::evaluator::constant;
use crate::functions::math::between;
use crate::host::SharedHost;
use crate::physical::{Grouping, SortStrategy};

/// The operands of `grouping` are columns. `fractions` has those of the quantiles, at their calls' positions.
pub fn aggregate(rows: Rows, grouping: &Grouping, fractions: &[Option<Typed>], host: &SharedHost) -> Result<Rows> {
    if grouping.keys.is_empty() {
        return one_group(rows, grouping, fractions, host).map(Rows::Held);
    }
    let (mut grouping, number) = (grouping.clone(), grouping.ordered.then(ColumnId::fresh));
    let first_row = |id| (id, Reduction::new(Reducer::Min, vec![Typed::column(id, DataType::Int64)]));
    grouping.calls.extend(number.map(first_row));
    let side = Side { rows, keys: grouping.keys.iter().map(|(_, key)| key.clone()).collect(), number };
    let small = |batch: Batch| grouped(&batch, &grouping, fractions);
    let large = |rows| one_group(rows, &grouping, fractions, host).map(Rows::Held);
    spill::by_keys(side, overhead(&grouping), host, small, large)
}

/// The result for rows whose keys are all equal. Each call that would hold them reads them through operators that spill.
fn one_group(rows: Rows, grouping: &Grouping, fractions: &[Option<Typed>], host: &SharedHost) -> Result<Batch> {
    let whole =
        |rows: Rows, calls| streamed(rows, &Grouping { keys: Vec::new(), calls, ordered: false }, host)?.hold(host);
    let (mut result, mut simple) = (Batch::without_columns(1), Definitions::new());
    if !grouping.keys.is_empty() {
        let first = limit(rows.clone(), 0, 1, host)?.hold(host)?;
        result.columns.extend(grouping.keys.iter().map(|(id, key)| (*id, first.computed(key))));
    }
    for (position, (id, call)) in grouping.calls.iter().enumerate() {
        if is_streamed(call) && call.distinct_on.is_empty() {
            simple.push((*id, call.clone()));
            continue;
        }
        let (context, mut call) = (context::current(), call.clone());
        let read: BTreeSet<ColumnId> = call.exprs_mut().into_iter().filter_map(|it| it.as_column()).collect();
        let mark = context.kept();
        let mut own = rows.clone().only(|id| read.contains(id));
        own = filter(own, call.filter.take().as_slice(), &[], &read, host)?;
        if !call.distinct_on.is_empty() {
            let is_ordered = matches!(call.reducer, Reducer::First | Reducer::Last | Reducer::List);
            own = distinct(own, &std::mem::take(&mut call.distinct_on), Keep::First, is_ordered, host)?;
        }
        if !call.order.is_empty() {
            own = sort(own, &std::mem::take(&mut call.order), SortStrategy::Encoded, &read, host)?;
        }
        let column = match fractions.get(position) {
            Some(Some(share)) => quantile(own, &call.args[0], share, host)?,
            _ => whole(own, vec![(*id, call)])?.columns[id].clone(),
        };
        context.settle(mark + footprint::bytes(&column));
        result.columns.insert(*id, column);
    }
    if !simple.is_empty() {
        let ids: Vec<ColumnId> = simple.iter().map(|(id, _)| *id).collect();
        result.columns.extend(whole(rows, simple)?.only(|id| ids.contains(id)).columns);
    }
    Ok(result.compacted())
}

/// Sorts the values, and reads the two on either side of the quantile.
fn quantile(rows: Rows, value: &Typed, share: &Typed, host: &SharedHost) -> Result<pl::Series> {
    let (share, read) = (fraction(&constant(share).map_err(Fault::into_error)?)?, value.columns().collect());
    let known = filter(rows, &[value.clone().is_null().negated()], &[], &read, host)?;
    let Some(last) = known.clone().only(|_| false).hold(host)?.rows.checked_sub(1) else {
        return Ok(build(1, |_| None::<f64>));
    };
    let key = SortKey { value: value.clone(), descending: false, nulls_first: false };
    let (sorted, place) = (sort(known, &[key], SortStrategy::Encoded, &read, host)?, last as f64 * share);
    let pair = limit(sorted, place as i64, 2, host)?.hold(host)?.computed(value).rechunk();
    let pair = cells::values::<f64>(&pair);
    Ok(build(1, |_| Some(between(pair[0], pair[pair.len() - 1], place.fract()))))
}
