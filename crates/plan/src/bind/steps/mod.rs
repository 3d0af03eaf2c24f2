//! One checked constructor for each verb.

mod columns;
mod group;
mod join;
mod reshape;
mod rows;

use std::borrow::Cow;

pub use self::columns::are_aggregates;
pub use self::group::{STATISTICS, pivot_columns, statistics};
use crate::ast::expr::Expr;
use crate::ast::verb::{Nesting, Verb};
use crate::bind::check::Checker;
use crate::bind::frame::{Context, Field, Frame, Shape};
use crate::logical::plan::{Plan, Step, as_column};
use crate::logical::typed::Typed;
use crate::types::Name;
use crate::types::js_value::Value;
use crate::{Error, Result};

pub fn apply(verb: &Verb, frame: &Frame, context: Context) -> Result<Shape> {
    let input = &frame.shape;
    let then = |step| Ok(input.with_plan(input.plan.clone().then(step)));
    let signed = |count: u64| i64::try_from(count).unwrap_or(i64::MAX);
    match verb {
        Verb::WithColumns { exprs } => columns::with_columns(input, exprs, context),
        Verb::Select { keys } => columns::select(input, keys, context),
        Verb::Drop { names } => columns::drop(input, names),
        Verb::Rename { names } => columns::rename(input, names),
        Verb::FilterExpr { predicate } => rows::filter(input, predicate, context),
        Verb::DropNulls { names } => rows::drop_nulls(input, names.as_deref()),
        Verb::Sort { keys, descending, nulls_last } => rows::sort(input, keys, descending, nulls_last, context),
        Verb::Unique { keys, keep, maintain_order } => {
            rows::unique(input, keys.as_deref(), *keep, *maintain_order, context)
        }
        Verb::Limit { count, offset } => {
            then(Step::Slice { offset: signed(*offset), count: count.unwrap_or(u64::MAX) })
        }
        Verb::Tail { count } => then(Step::Slice { offset: -signed(*count), count: *count }),
        Verb::Sample { count, seed } => then(Step::Sample { count: *count, seed: seed.cast_unsigned() }),
        Verb::GroupBy { keys } => group::aggregate(input, keys, &[], None, Nesting::TakesGroup, true, context),
        Verb::AggExprs { keys, exprs, maintain_order, having, nesting } => {
            group::aggregate(input, keys, exprs, having.as_ref(), *nesting, *maintain_order, context)
        }
        Verb::Pivot { index, on, on_values, values } => group::pivot(input, index, on, on_values, values, context),
        Verb::Describe {} => group::describe(input, context),
        Verb::Explode { name } => reshape::explode(input, name),
        Verb::Unnest { name } => reshape::unnest(input, name),
        Verb::Unpivot { index, on, names } => reshape::unpivot(input, index, on.as_deref(), names),
        Verb::Concat { others } => reshape::concat(input, others.iter().map(|id| &context.frames[id].shape)),
        Verb::Join(join) => join::join(input, &context.frames[&join.right].shape, join, context),
        Verb::JoinAsof(join) => join::asof(input, &context.frames[&join.right].shape, join, context),
        Verb::Bind { values } => bind(frame, values),
        Verb::Lateral { right, keeps_unmatched } => {
            join::lateral(input, &context.frames[right], *keeps_unmatched, context)
        }
        Verb::Values { names, rows } => reshape::values(input, names, rows, context),
        Verb::Recursive { working, step, distinct } => {
            reshape::recursive(input, &context.frames[working], &context.frames[step].shape, *distinct)
        }
    }
}

fn bind(frame: &Frame, values: &[(Name, Value)]) -> Result<Shape> {
    if let Some((name, _)) = values.iter().find(|(name, _)| !frame.parameters.contains_key(name)) {
        let error = Error::invalid(format!("the frame has no unbound parameter {}.", crate::error::quoted(name)));
        return Err(error.suggest(name, frame.parameters.keys().map(|name| &**name)));
    }
    Ok(frame.shape.with_plan(frame.bound(values)?))
}

/// `keys` with every column in place of a wildcard.
pub fn expanded<'a>(keys: &'a [Expr], input: &Shape) -> Vec<Cow<'a, Expr>> {
    let expand = |key: &'a Expr| match key {
        Expr::Wildcard {} => input.fields.iter().map(|field| Cow::Owned(Expr::column(field.name.clone()))).collect(),
        _ => vec![Cow::Borrowed(key)],
    };
    keys.iter().flat_map(expand).collect()
}

/// Adds the windows and subqueries that `checker` collected to `plan`, and then a column for each value.
fn computed(checker: Checker, plan: &Plan, values: Vec<(Name, Typed)>) -> Result<(Plan, Vec<Field>)> {
    let mut definitions = Vec::new();
    let fields = values.into_iter().map(|(name, value)| Field::new(name, as_column(&mut definitions, value))).collect();
    Ok((checker.finish(plan.clone())?.extend(definitions), fields))
}

fn named(checker: &mut Checker, expr: &Expr) -> Result<(Name, Typed)> {
    let value = checker.check(expr)?;
    Ok((expr.name(), value))
}
