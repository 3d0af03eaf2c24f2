//! Keeps one of the rows with equal keys, or none of them.

use std::collections::BTreeSet;

use pipeframe_plan::Result;
use pipeframe_plan::ast::verb::Keep;
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use polars::prelude as pl;

use super::expr::column;
use super::keys::hashed;
use super::limit::limit;
use super::novelty;
use super::rows::{Overhead, Rows};
use super::spill::{self, Side, in_memory_or};
use crate::columns::keys::Groups;
use crate::columns::{Batch, name_of};
use crate::context::checkpoint;
use crate::fault::{Fault, Outcome};
use crate::host::SharedHost;

/// The numbers of the groups, their hash table, and the result.
const OVERHEAD: Overhead = Overhead { bytes_per_row: 40, copies: 1 };

pub fn distinct(rows: Rows, keys: &[Typed], keep: Keep, ordered: bool, host: &SharedHost) -> Result<Rows> {
    let mut keys = if keys.is_empty() { vec![Typed::boolean(true)] } else { keys.to_vec() };
    let rows = rows.computing(&mut keys, host)?;
    let spilled = |rows| spilled(rows, &keys, keep, ordered, host);
    let indexed = |rows| in_memory_or(rows, |rows| of_groups(rows, &keys, keep, |_| true, host), spilled);
    match keep {
        Keep::First => in_memory_or(rows, |rows| first_on_polars(rows, &keys, ordered, host), indexed),
        // Polars would hold the rows too, in one step that cannot be stopped.
        Keep::Last | Keep::None => indexed(rows),
    }
}

/// The first row of each group, found as the indexed aggregate finds its groups.
pub fn indexed(rows: Rows, keys: &[Typed], needed: &BTreeSet<ColumnId>, host: &SharedHost) -> Result<Rows> {
    let mut keys = keys.to_vec();
    let rows = rows.computing(&mut keys, host)?;
    let in_memory = |rows| of_groups(rows, &keys, Keep::First, |id| needed.contains(id), host);
    let spilled = |rows| spilled(rows, &keys, Keep::First, true, host);
    in_memory_or(rows, in_memory, |rows| in_memory_or(rows, |rows| first_on_polars(rows, &keys, true, host), spilled))
}

fn of_groups(
    rows: Rows,
    keys: &[Typed],
    keep: Keep,
    is_needed: impl Fn(&ColumnId) -> bool,
    host: &SharedHost,
) -> Result<Rows> {
    let batch = rows.hold_with(OVERHEAD, host)?;
    chosen(&batch, keys, keep)
        .and_then(|rows| batch.only(is_needed).take(&rows))
        .map(Rows::Held)
        .map_err(Fault::into_error)
}

fn first_on_polars(rows: Rows, keys: &[Typed], ordered: bool, host: &SharedHost) -> Result<Rows> {
    let rows = if rows.is_few() { rows } else { Rows::Lazy(novelty::counting_new_keys(rows.lazy()?, keys.to_vec())) };
    let ids: Vec<ColumnId> = keys.iter().map(|_| ColumnId::fresh()).collect();
    let hashed: Vec<pl::Expr> = keys.iter().zip(&ids).map(|(key, id)| hashed(key).alias(name_of(*id))).collect();
    let subset = Some(ids.into_iter().map(column).collect());
    let firsts = rows.then(|frame| match ordered {
        true => frame.with_columns(hashed).unique_stable_generic(subset, pl::UniqueKeepStrategy::First),
        false => frame.with_columns(hashed).unique_generic(subset, pl::UniqueKeepStrategy::First),
    });
    novelty::while_few(|| firsts?.hold(host)).map(Rows::Held)
}

fn spilled(rows: Rows, keys: &[Typed], keep: Keep, ordered: bool, host: &SharedHost) -> Result<Rows> {
    let side = Side { rows, keys: keys.to_vec(), number: (ordered || keep != Keep::First).then(ColumnId::fresh) };
    let small = |batch: Batch| chosen(&batch, keys, keep).and_then(|rows| batch.take(&rows)).map_err(Fault::into_error);
    spill::by_keys(side, OVERHEAD, host, small, |equal| match keep {
        Keep::First => limit(equal, 0, 1, host),
        Keep::Last => limit(equal, -1, 1, host),
        Keep::None => {
            let first = limit(equal, 0, 2, host)?.hold(host)?;
            Ok(Rows::Held(first.slice(0, usize::from(first.rows == 1))))
        }
    })
}

/// The rows to keep, in their order.
fn chosen(batch: &Batch, keys: &[Typed], keep: Keep) -> Outcome<Vec<pl::IdxSize>> {
    let Groups { codes, firsts } =
        Groups::new(&Vec::from_iter(keys.iter().map(|key| batch.computed(key))), batch.rows)?;
    if keep == Keep::First {
        return Ok(firsts);
    }
    let mut lasts = firsts.clone();
    (0..).zip(&codes).for_each(|(row, &code)| lasts[code as usize] = row);
    checkpoint();
    let is_kept = |&(row, code): &(pl::IdxSize, pl::IdxSize)| {
        lasts[code as usize] == row && (keep == Keep::Last || firsts[code as usize] == row)
    };
    Ok((0..).zip(codes).filter(is_kept).map(|(row, _)| row).collect())
}
