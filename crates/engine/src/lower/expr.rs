//! From `Typed` to Polars' expressions. What Polars means the same by stays its own; any other tree becomes one
//! elementwise function, so that its depth never reaches Polars' planner.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use pipeframe_plan::Error;
use pipeframe_plan::functions::Operator;
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use polars::prelude::{self as pl, IntoColumn};

use super::rows::{Lazy, collect};
use crate::functions::evaluator::{Program, constant};
use crate::functions::Fault;
use crate::columns::cells::{self, UNNAMED, expanded};
use crate::host::{Query, from_polars, into_polars, wrapped};
use crate::columns::convert::physical_type;
use crate::columns::{Batch, name_of};

pub fn column(id: ColumnId) -> pl::Expr {
    pl::Expr::Column(name_of(id))
}

/// `value` of the rows of `input`, which has a column.
pub fn lowered(value: &Typed, input: &Arc<Lazy>, query: &Query) -> pl::Expr {
    let leaf = |node: &Typed| node.as_column().map(column).or_else(|| literal(&constant(node).ok()?));
    native(value, &leaf).unwrap_or_else(|| {
        let mut read: BTreeSet<ColumnId> = value.columns().collect();
        if read.is_empty() {
            read.extend(input.columns.first());
        }
        let function =
            Function { program: Program::new(value), read: read.into_iter().collect(), input: input.clone() };
        Arc::new(function).as_expr(None, query)
    })
}

/// `value` in Polars' own terms, if it is a small tree of comparisons and logic. `leaf` lowers columns and constants.
pub fn native(value: &Typed, leaf: &dyn Fn(&Typed) -> Option<pl::Expr>) -> Option<pl::Expr> {
    const MOST_NODES: usize = 64;
    if value.as_column().is_some() || value.is_constant() {
        return leaf(value);
    }
    if value.nodes().nth(MOST_NODES).is_some() || value.args.iter().any(|arg| arg.data_type.is_nested()) {
        return None;
    }
    let args = || value.args.iter().map(|arg| native(arg, leaf)).collect::<Option<Vec<_>>>();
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

/// The only cell of `column`, in exactly its type.
pub fn literal(column: &pl::Series) -> Option<pl::Expr> {
    let value = column.get(0).ok().filter(|_| !column.dtype().is_nested())?;
    Some(pl::lit(pl::Scalar::new(column.dtype().clone(), value.into_static())))
}

struct Function {
    program: Program,
    read: Vec<ColumnId>,
    /// What it is applied to, for finding a failing row.
    input: Arc<Lazy>,
}

impl Function {
    /// With `row_numbers`, a failure tells its row.
    fn as_expr(self: Arc<Self>, row_numbers: Option<ColumnId>, query: &Query) -> pl::Expr {
        let inputs: Vec<pl::Expr> = self.read.iter().copied().chain(row_numbers).map(column).collect();
        let (query, dtype) = (query.clone(), physical_type(&self.program.node.data_type));
        let run = move |columns: &mut [pl::Column]| {
            let rows = cells::rows(columns.iter().map(pl::Column::as_materialized_series));
            let series = columns.iter().map(|column| expanded(column.as_materialized_series().clone(), rows));
            let batch = Batch { columns: self.read.iter().copied().chain(row_numbers).zip(series).collect(), rows };
            let in_input = |row| batch.columns[&row_numbers?].get(row).ok()?.extract();
            let failure =
                |fault: Fault| Failure { suspect: fault.row.map(|_| self.clone()), fault: fault.with_row(in_input) };
            self.program.run(&batch, &*query).map(IntoColumn::into_column).map_err(|fault| into_polars(failure(fault)))
        };
        pl::map_multiple(run, inputs, move |_, _| Ok(pl::Field::new(UNNAMED, dtype.clone())))
    }
}

struct Failure {
    fault: Fault,
    /// The function that failed, if one row was to blame.
    suspect: Option<Arc<Function>>,
}

/// Our error for one of Polars'. A function sees only a part of the rows and not their place, so to tell the row the
/// failing step runs again with row numbers.
pub fn located(error: pl::PolarsError, query: &Query) -> Error {
    let Some(Failure { fault, suspect }) = wrapped(&error) else { return from_polars(error) };
    let failure_among = |rows: pl::IdxSize| {
        let (function, id) = (suspect.clone()?, ColumnId::fresh());
        let input = function.input.frame.clone().with_row_index(name_of(id), None).limit(rows);
        let error = collect(input.select([function.as_expr(Some(id), query).null_count()]), usize::MAX).err()?;
        wrapped::<Failure>(&error).map(|failure| failure.fault.clone())
    };
    // The thread that fails first need not have had the first row that fails.
    let before = |found: &Fault| failure_among(found.row.filter(|&row| row > 0)? as pl::IdxSize);
    let earliest = std::iter::successors(failure_among(pl::IdxSize::MAX), before).take(8).last();
    earliest.unwrap_or_else(|| fault.clone()).into_error()
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.fault.fmt(f)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.fault.error, f)
    }
}

impl std::error::Error for Failure {}
