//! From `Typed` to Polars' expressions. What Polars means the same by stays its own. Any other tree becomes one
//! elementwise function, so that its depth never reaches Polars' planner.

use std::collections::BTreeSet;

use pipeframe_plan::functions::Operator;
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use polars::prelude::{self as pl, IntoColumn};

use super::locate::{Failure, Site};
use crate::columns::cells::{self, UNNAMED, expanded};
use crate::columns::convert::physical_type;
use crate::columns::{Batch, FILLER, footprint, name_of};
use crate::context;
use crate::fault::into_polars;
use crate::functions::bindings::program_of;
use crate::functions::evaluator::constant;
use crate::host::SharedHost;

pub fn column(id: ColumnId) -> pl::Expr {
    pl::Expr::Column(name_of(id))
}

/// `value` of the rows at `site`. It is one of so many `siblings` of any size, which must all fit in memory together.
pub fn lowered(value: &Typed, siblings: usize, site: &Site, host: &SharedHost) -> pl::Expr {
    if let Some(native) = native(value) {
        return native;
    }
    let read: BTreeSet<ColumnId> = value.columns().collect();
    let inputs: Vec<pl::Expr> = match read.is_empty() {
        true => vec![site.0.columns.first().map_or(pl::Expr::Column(FILLER), |id| column(*id))],
        false => read.iter().copied().map(column).collect(),
    };
    let (program, site, host, dtype) = (program_of(value), site.clone(), host.clone(), physical_type(&value.data_type));
    let context = context::current();
    let run = move |columns: &mut [pl::Column]| {
        let rows = cells::rows(columns.iter().map(pl::Column::as_materialized_series));
        let series = columns.iter().map(|column| expanded(column.as_materialized_series().clone(), rows));
        let batch = Batch { columns: read.iter().copied().zip(series).collect(), rows };
        let failure = |fault| into_polars(Failure { fault, value: program.node.clone(), site: site.clone() });
        let column = context.run(|| program.run(&batch, &*host)).map_err(into_polars)?.map_err(failure)?;
        // Another thread has a morsel too, or the next step makes a copy.
        if siblings > 0 && program.node.data_type.has_any_size() && !program.node.args.is_empty() {
            context.check_room(2 * siblings * footprint::bytes(&column)).map_err(into_polars)?;
        }
        Ok(column.into_column())
    };
    pl::map_multiple(run, inputs, move |_, _| Ok(pl::Field::new(UNNAMED, dtype.clone())))
}

/// `value` in Polars' own terms, if it is a small tree of comparisons and logic.
fn native(value: &Typed) -> Option<pl::Expr> {
    const MOST_NODES: usize = 64;
    if let Some(id) = value.as_column() {
        return Some(column(id));
    }
    if value.is_constant() {
        let cell = constant(value).ok().filter(|_| !value.data_type.is_nested())?;
        return Some(pl::lit(pl::Scalar::new(cell.dtype().clone(), cell.get(0).ok()?.into_static())));
    }
    if value.nodes().nth(MOST_NODES).is_some()
        || value.args.iter().any(|arg| arg.data_type.is_nested() || arg.data_type.is_decimal())
    {
        return None;
    }
    let args = || value.args.iter().map(native).collect::<Option<Vec<_>>>();
    let two = |f: fn(pl::Expr, pl::Expr) -> pl::Expr| args()?.into_iter().reduce(f);
    match value.op {
        Op::And => two(pl::Expr::and),
        Op::Or => two(pl::Expr::or),
        Op::Not => args()?.pop().map(pl::Expr::not),
        Op::IsNull => args()?.pop().map(pl::Expr::is_null),
        Op::Binary(Operator::Eq) => two(pl::Expr::eq),
        Op::Binary(Operator::NotEq) => two(pl::Expr::neq),
        Op::Binary(Operator::Lt) => two(pl::Expr::lt),
        Op::Binary(Operator::LtEq) => two(pl::Expr::lt_eq),
        Op::Binary(Operator::Gt) => two(pl::Expr::gt),
        Op::Binary(Operator::GtEq) => two(pl::Expr::gt_eq),
        Op::Between => <[pl::Expr; 3]>::try_from(args()?)
            .ok()
            .map(|[value, low, high]| value.clone().gt_eq(low).and(value.lt_eq(high))),
        _ => None,
    }
}
