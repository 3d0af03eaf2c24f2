//! A join whose build side does not fit in memory: both sides are dealt by key, and each partition is joined by itself.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Join, JoinKind};
use pipeframe_plan::logical::typed::ColumnId;

use super::probe::each_result;
use super::{IndexJoin, OVERHEAD};
use crate::columns::Batch;
use crate::columns::cells::numbers;
use crate::context::{parallel, scratch};
use crate::exec::rows::{MORE, Rows};
use crate::exec::spill::{Part, Side, Sink, Sizes, partitions};
use crate::fault::Fault;
use crate::host::SharedHost;
use crate::physical::Search;

/// `join` has keys, which are columns of the two sides. `no_rows` has the columns of the result.
pub fn join(
    probe: Rows,
    build: Rows,
    join: &Join,
    search: &Search,
    mut no_rows: Batch,
    host: &SharedHost,
) -> Result<Rows> {
    let (sizes, fresh) = (Sizes::now(), |is_needed: bool| is_needed.then(ColumnId::fresh));
    // The matches of a probe row come from one partition, in their order. Only unmatched build rows need their own numbers.
    let (left, right) = (fresh(join.ordered), fresh(join.ordered && join.kind.keeps_right()));
    let sides = [
        Side { rows: probe, keys: join.keys.iter().map(|key| key.left.clone()).collect(), number: left },
        Side { rows: build, keys: join.keys.iter().map(|key| key.right.clone()).collect(), number: right },
    ];
    let order: Vec<ColumnId> = left.into_iter().chain(right).collect();
    no_rows.columns.extend(order.iter().map(|id| (*id, numbers(Vec::<i64>::new(), None))));
    let needed: BTreeSet<ColumnId> = no_rows.columns.keys().copied().collect();
    let memory = sizes.memory / crate::threads();
    let mut pairs = Vec::new();
    for [probe, build] in partitions(sides, OVERHEAD, sizes, host)? {
        pairs.extend(fitting(probe, build, join, memory)?);
    }
    pairs.retain(|[probe, _]| !probe.is_empty() || join.kind.keeps_right());
    let mut sink = Sink::new(no_rows, &order, sizes);
    for pairs in pairs.chunks(crate::threads()) {
        let _room = scratch(pairs.iter().map(|[_, build]| build.memory(OVERHEAD)).sum())?;
        let index = |[_, build]: &[Part; 2]| {
            IndexJoin::new(build.load()?, join.clone(), search, &needed, host).map_err(Fault::into_error)
        };
        for ([probe, _], index) in pairs.iter().zip(parallel::map::<_, _, Result<Vec<_>>>(pairs, index)?) {
            each_result(probe.rows()?, &index, join, host, &mut |batch| sink.push(batch).and(MORE)).map(drop)?;
        }
    }
    sink.finish()
}

/// Pairs of parts that together give the result for these two. A build part that needs more than `memory` has one key, and
/// most joins can take its rows a few at a time.
fn fitting(probe: Part, build: Part, join: &Join, memory: usize) -> Result<Vec<[Part; 2]>> {
    if build.memory(OVERHEAD) <= memory {
        return Ok(vec![[probe, build]]);
    }
    let mut pieces = build.cut(OVERHEAD, memory);
    let first = pieces[0].load()?;
    let matches_nothing = join.keys.iter().any(|key| !key.nulls_match && first.computed(&key.right).has_nulls());
    Ok(match join.kind {
        _ if matches_nothing || probe.is_empty() => {
            let no_probe = probe.emptied();
            pieces.into_iter().map(|piece| [no_probe.clone(), piece]).chain([[probe, build.emptied()]]).collect()
        }
        JoinKind::Inner | JoinKind::Right => pieces.into_iter().map(|piece| [probe.clone(), piece]).collect(),
        _ if join.kind.only_tests() && join.terms.is_empty() => vec![[probe, pieces.swap_remove(0)]],
        _ => vec![[probe, build]],
    })
}
