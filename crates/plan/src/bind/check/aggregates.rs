//! Brings every aggregate down to the engine's few reducers and a function of their results.

use super::functions::{accepted, call};
use super::operators::{of_numbers, widened};
use super::{Checker, Place, nested, shown, udf_args, udf_call};
use crate::ast::expr::{Expr, WindowFun};
use crate::functions::{Aggregate, Function, Operator};
use crate::logical::plan::{Reducer, Reduction, SortKey};
use crate::logical::typed::{CastMode, Op, Typed};
use crate::types::DataType;
use crate::types::scalar::Scalar;
use crate::types::value::Float;
use crate::{Error, Result};

/// An aggregate's checked operands.
pub struct Operands {
    pub args: Vec<Typed>,
    pub distinct: bool,
    pub filter: Option<Typed>,
    pub order: Vec<SortKey>,
}

/// Makes a column of a reduction: over groups, or over a window.
pub type Emit<'e> = &'e mut dyn FnMut(Reduction) -> Result<Typed>;

impl Checker<'_> {
    pub(super) fn aggregate(&mut self, expr: &Expr) -> Result<Typed> {
        let (fun, args, distinct, filter, order) = match expr {
            Expr::AggregateFunction { fun, args, distinct, filter, order_by, .. } => {
                (WindowFun::Aggregate(*fun), args, distinct, filter, &order_by[..])
            }
            Expr::AggregateUDF { fun, args, distinct, filter, .. } => {
                (WindowFun::Udf(fun.clone()), args, distinct, filter, &[][..])
            }
            _ => return Err(Error::internal("not an aggregate")),
        };
        let placed = |error: Error| error.at(shown(expr));
        match &mut self.place {
            Place::Plain(place) => Err(placed(Error::invalid(format!("an aggregate cannot be used in {place}.")))
                .hint("Compute it with withColumns first.")),
            Place::Groups(groups) => {
                let unknown_before = groups.rows.unknown_outer;
                let operands = groups.rows.operands(args, *distinct, filter.as_deref(), order)?;
                self.unknown_outer += groups.rows.unknown_outer - unknown_before;
                reduce(&fun, operands, &mut |reduction| Ok(groups.reduce(reduction))).map_err(placed)
            }
            Place::Rows => {
                let operands = self.operands(args, *distinct, filter.as_deref(), order)?;
                let partition = self.each(expr.inherited_keys())?;
                self.total(&fun, operands, &partition).map_err(placed)
            }
            Place::InGroup(Some(keys)) => {
                let keys = keys.clone();
                let operands = self.operands(args, *distinct, filter.as_deref(), order)?;
                self.total(&fun, operands, &keys).map_err(placed)
            }
            Place::InGroup(None) => Err(placed(Error::unsupported(
                "an aggregate cannot be inside another with rollup, cube or groupingSets, where a row is in several groups.",
            ))
            .hint("Group by each set of keys on its own, and concat the results.")),
        }
    }

    /// The aggregate of each row's whole partition.
    pub(super) fn total(&mut self, fun: &WindowFun, operands: Operands, partition: &[Typed]) -> Result<Typed> {
        if !matches!(fun, WindowFun::Udf(_)) {
            return reduce(fun, operands, &mut |reduction| Ok(self.hoisted.total(partition, reduction)));
        }
        // A udaf takes lists, which must not be copied to every row. It is not called for a frame without rows.
        let mut calls = Vec::new();
        let value = reduce(fun, operands, &mut |reduction| Ok(reduction.define(&mut calls)))?;
        let rows = Reduction::new(Reducer::Count, Vec::new()).define(&mut calls);
        Ok(self.hoisted.of_totals(partition, calls, value.only_where(rows.compare(Operator::Gt, Typed::integer(0)))))
    }

    pub(super) fn operands(
        &mut self,
        args: &[Expr],
        distinct: bool,
        filter: Option<&Expr>,
        order: &[Expr],
    ) -> Result<Operands> {
        let args = if matches!(args, [Expr::Wildcard {}]) { &[] } else { args };
        Ok(Operands {
            args: args.iter().map(|arg| self.check(arg)).collect::<Result<_>>()?,
            distinct,
            filter: filter.map(|filter| self.condition(filter, "where")).transpose()?,
            order: self.sort_keys(order)?,
        })
    }
}

pub fn reduce(fun: &WindowFun, mut operands: Operands, emit: Emit) -> Result<Typed> {
    match fun {
        WindowFun::Aggregate(aggregate) => {
            operands.args = accepted(&aggregate.signature(), operands.args)?;
            Reducing { operands, emit }.built_in(*aggregate)
        }
        WindowFun::Udf(udf) => {
            operands.args = udf_args(udf, operands.args)?;
            let args = operands.args.clone();
            let mut reducing = Reducing { operands, emit };
            let list = |arg: Typed| {
                let empty = Typed::literal(Scalar::List([].into()), DataType::list(arg.data_type.clone()));
                Ok(reducing.list(arg)?.or_else(empty))
            };
            udf_call(udf, args.into_iter().map(list).collect::<Result<_>>()?)
        }
        WindowFun::Positional(_) => Err(Error::internal("not an aggregate")),
    }
}

struct Reducing<'e> {
    operands: Operands,
    emit: Emit<'e>,
}

impl Reducing<'_> {
    fn built_in(&mut self, aggregate: Aggregate) -> Result<Typed> {
        let args = self.operands.args.clone();
        let Some(subject) = args.first().cloned() else {
            if self.operands.distinct {
                return Err(Error::invalid("distinct needs a value to compare."));
            }
            let counted = self.operands.filter.iter().map(|_| Typed::boolean(true)).collect();
            return self.reduced(Reducer::Count, counted);
        };
        match aggregate {
            Aggregate::Count => self.reduced(Reducer::Count, args),
            Aggregate::Min | Aggregate::Every => self.reduced(Reducer::Min, args),
            Aggregate::Max | Aggregate::Any => self.reduced(Reducer::Max, args),
            Aggregate::First => self.reduced(Reducer::First, args),
            Aggregate::Last => self.reduced(Reducer::Last, args),
            Aggregate::Sum => self.sum(subject),
            Aggregate::Mean => self.mean(subject),
            Aggregate::Var => self.reduced(Reducer::Variance, args),
            Aggregate::Std => call(Function::Sqrt, vec![self.reduced(Reducer::Variance, args)?]),
            Aggregate::Median => self.reduced(Reducer::Quantile, vec![subject, Typed::float(0.5)]),
            Aggregate::Quantile => match args[1].as_literal() {
                Some(Scalar::Float(Float(0.0..=1.0))) => self.reduced(Reducer::Quantile, args),
                None if args[1].is_constant() => self.reduced(Reducer::Quantile, args),
                _ => Err(Error::invalid("a quantile is one number from 0 to 1, the same for all rows.")),
            },
            Aggregate::Corr => {
                let paired = |value: &Typed, other: &Typed| value.clone().only_where(other.clone().is_null().negated());
                self.reduced(Reducer::Correlation, vec![paired(&args[0], &args[1]), paired(&args[1], &args[0])])
            }
            Aggregate::ToList => self.list(subject),
            Aggregate::StrJoin => {
                let filter = self.operands.filter.take().into_iter().chain([subject.clone().is_null().negated()]);
                self.operands.filter = Some(Typed::all(filter));
                call(Function::ListJoin, vec![self.list(subject)?, args[1].clone()])
            }
        }
    }

    /// Integers are summed exactly and narrowed afterwards, so that only the total can overflow.
    fn sum(&mut self, subject: Typed) -> Result<Typed> {
        let own = subject.data_type.clone();
        let (operand, result) = match &own {
            DataType::Boolean | DataType::Null => (recast(subject, DataType::Int64), DataType::Int64),
            DataType::Float32 | DataType::Float64 => (subject.converted(&DataType::Float64), DataType::Float64),
            DataType::Decimal { scale, .. } => (subject, DataType::decimal(u8::MAX, *scale)),
            DataType::Duration => (recast(subject, EXACT_MILLISECONDS), DataType::Duration),
            _ if own.is_integer() => (subject, widened(&own)),
            _ => {
                return Err(Error::type_mismatch(format!(
                    "only numbers, Booleans and Durations add up, but this is {own}."
                )));
            }
        };
        Ok(self.reduced(Reducer::Sum, vec![operand])?.converted(&result))
    }

    fn mean(&mut self, subject: Typed) -> Result<Typed> {
        let own = subject.data_type.clone();
        let operand = if (own.is_integer() && widened(&own) == DataType::Int64) || own == DataType::Boolean {
            recast(subject.clone(), DataType::Float64)
        } else {
            subject.clone()
        };
        let sum = if operand.data_type.is_integer() {
            self.reduced(Reducer::Sum, vec![operand])?
        } else {
            self.sum(operand)?
        };
        let count = self.reduced(Reducer::Count, vec![subject])?;
        if own == DataType::Duration {
            super::operators::binary(sum, Operator::Divide, count)
        } else {
            of_numbers(sum, Operator::Divide, count)
        }
    }

    fn list(&mut self, item: Typed) -> Result<Typed> {
        nested(DataType::list(item.data_type.clone()))?;
        self.reduced(Reducer::List, vec![item])
    }

    fn reduced(&mut self, reducer: Reducer, args: Vec<Typed>) -> Result<Typed> {
        let Operands { args: given, distinct, filter, order } = &self.operands;
        let masked =
            |value: &Typed| filter.clone().map_or_else(|| value.clone(), |filter| value.clone().only_where(filter));
        let is_row_value = |position: usize| reducer != Reducer::Quantile || position == 0;
        let counts_twins = !matches!(reducer, Reducer::Min | Reducer::Max | Reducer::First | Reducer::Last);
        let reduction = Reduction {
            reducer,
            args: args
                .iter()
                .enumerate()
                .map(|(position, arg)| if is_row_value(position) { masked(arg) } else { arg.clone() })
                .collect(),
            filter: filter.clone().filter(|_| reducer == Reducer::List),
            distinct_on: given
                .iter()
                .enumerate()
                .filter(|(position, arg)| *distinct && counts_twins && (*position == 0 || !arg.is_constant()))
                .map(|(_, arg)| masked(arg))
                .collect(),
            order: if matches!(reducer, Reducer::First | Reducer::Last | Reducer::List) {
                order.clone()
            } else {
                Vec::new()
            },
        };
        Ok((self.emit)(reduction)?.with_nullable(reducer != Reducer::Count))
    }
}

/// Holds every Duration.
const EXACT_MILLISECONDS: DataType = DataType::Decimal { precision: 19, scale: 3 };

fn recast(value: Typed, to: DataType) -> Typed {
    Typed::new(Op::Cast(CastMode::Implicit), vec![value], to)
}
