//! Keeps one of the rows with equal keys, or none of them.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::ast::verb::Keep;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;

use super::expr::column;
use super::keys::{hashed, together};
use super::rows::Rows;
use crate::columns::keys::Groups;
use crate::columns::name_of;
use crate::fault::Fault;
use crate::host::SharedHost;

pub fn distinct(rows: Rows, keys: &[Typed], keep: Keep, ordered: bool, host: &SharedHost) -> Result<Rows> {
    let mut keys = if keys.is_empty() { vec![Typed::boolean(true)] } else { keys.to_vec() };
    let rows = rows.computing(&mut keys, host)?;
    let flagged = |frame: pl::LazyFrame, test: fn(pl::Expr) -> pl::Expr| {
        let id = ColumnId::fresh();
        frame.with_column(test(together(&keys)).alias(name_of(id))).filter(column(id))
    };
    rows.then(|frame| match keep {
        Keep::First => {
            let ids: Vec<ColumnId> = keys.iter().map(|_| ColumnId::fresh()).collect();
            let hashed: Vec<pl::Expr> =
                keys.iter().zip(&ids).map(|(key, id)| hashed(key).alias(name_of(*id))).collect();
            let (frame, subset) = (frame.with_columns(hashed), Some(ids.into_iter().map(column).collect()));
            match ordered {
                true => frame.unique_stable_generic(subset, pl::UniqueKeepStrategy::First),
                false => frame.unique_generic(subset, pl::UniqueKeepStrategy::First),
            }
        }
        Keep::Last => flagged(frame, pl::Expr::is_last_distinct),
        Keep::None => flagged(frame, pl::Expr::is_unique),
    })
}

/// The first row of each group, found as the indexed aggregate finds its groups.
pub fn indexed(rows: Rows, keys: &[Typed], needed: &BTreeSet<ColumnId>, host: &SharedHost) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let batch = rows.computing(&mut keys, host)?.hold(host)?;
    let groups = Groups::new(&Vec::from_iter(keys.iter().map(|key| batch.computed(key))), batch.rows);
    let firsts = groups.and_then(|groups| batch.only(|id| needed.contains(id)).take(&groups.firsts));
    firsts.map(Rows::Held).map_err(Fault::into_error)
}
