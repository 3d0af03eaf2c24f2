//! Polars' streaming hash join. An inner join's further terms follow as a filter.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Join, JoinKind};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;

use crate::columns::{Batch, name_of};
use crate::exec::expr::column;
use crate::exec::filter::filter;
use crate::exec::keys::hashed;
use crate::exec::lazy::Lazy;
use crate::exec::rows::Rows;
use crate::host::SharedHost;

/// Polars cannot be stopped while it builds its table, which for more rows takes longer than an abort may.
pub const MOST_BUILD_ROWS: usize = 3_000_000;

/// The keys of `join` are columns of the two sides.
pub fn join(probe: Rows, build: Batch, join: &Join, needed: &BTreeSet<ColumnId>, host: &SharedHost) -> Result<Rows> {
    let read: BTreeSet<ColumnId> = join.terms.iter().flat_map(Typed::columns).chain(needed.iter().copied()).collect();
    // Each key gets a column of its own, since Polars takes none twice.
    let keyed = |rows: Rows, keys: Vec<&Typed>| {
        let ids: Vec<ColumnId> = keys.iter().map(|_| ColumnId::fresh()).collect();
        let exprs: Vec<pl::Expr> = keys.iter().zip(&ids).map(|(key, id)| hashed(key).alias(name_of(*id))).collect();
        let lazy = rows.only(|id| read.contains(id) || keys.iter().any(|key| key.as_column() == Some(*id))).lazy()?;
        let mut lazy = lazy.then(|frame| frame.with_columns(exprs));
        lazy.columns.retain(|id| read.contains(id));
        let payload = lazy.columns.clone();
        Ok::<_, pipeframe_plan::Error>((
            lazy.adding(ids.iter().copied()),
            payload,
            ids.into_iter().map(column).collect::<Vec<_>>(),
        ))
    };
    let (left, mut columns, left_keys) = keyed(probe, join.keys.iter().map(|key| &key.left).collect())?;
    let (right, imported, right_keys) = keyed(Rows::Held(build), join.keys.iter().map(|key| &key.right).collect())?;
    let how = match join.kind {
        JoinKind::Left => pl::JoinType::Left,
        JoinKind::Right => pl::JoinType::Right,
        JoinKind::Full => pl::JoinType::Full,
        JoinKind::Semi => pl::JoinType::Semi,
        JoinKind::Anti => pl::JoinType::Anti,
        JoinKind::Inner => pl::JoinType::Inner,
        JoinKind::Mark(_) | JoinKind::Single | JoinKind::Asof { .. } => {
            unreachable!("the planner gives these an index")
        }
    };
    let args = pl::JoinArgs {
        nulls_equal: join.keys[0].nulls_match,
        maintain_order: if join.ordered { pl::MaintainOrderJoin::LeftRight } else { pl::MaintainOrderJoin::None },
        coalesce: pl::JoinCoalesce::KeepColumns,
        build_side: Some(pl::JoinBuildSide::ForceRight),
        ..pl::JoinArgs::new(how)
    };
    columns.extend(imported.into_iter().filter(|_| !join.kind.only_tests()));
    let frame = left.selected().join(right.selected(), left_keys, right_keys, args);
    let joined = Lazy { depth: left.depth + 4, held: [left.held, right.held].concat(), ..Lazy::new(frame, columns) };
    // One morsel can give any number, so the query must be able to stop between those too.
    filter(
        Rows::Lazy(if join.kind.only_tests() { joined } else { joined.tapped(|_| Ok(())) }),
        &join.terms,
        &[],
        needed,
        host,
    )
}
