//! The verbs that choose, add and name columns.

use std::collections::{HashMap, HashSet};

use super::{computed, expanded, group, named};
use crate::ast::expr::Expr;
use crate::ast::verb::Nesting;
use crate::bind::check::Checker;
use crate::bind::frame::{Context, Field, Frames, Shape};
use crate::types::{Name, distinct_names};
use crate::{Error, Result};

pub fn with_columns(input: &Shape, exprs: &[Expr], context: Context) -> Result<Shape> {
    let mut checker = Checker::new(input, context);
    let exprs = exprs.iter().filter(|expr| !matches!(expr, Expr::Wildcard {}));
    let values = exprs.map(|expr| named(&mut checker, expr)).collect::<Result<Vec<_>>>()?;
    distinct_names(values.iter().map(|(name, _)| name), "new columns")
        .map_err(|error| error.hint("Tell them apart with Expr.named."))?;
    let (plan, new) = computed(checker, &input.plan, values)?;
    let mut fields = input.fields.to_vec();
    for field in new {
        match input.fields.position(&field.name) {
            Some(position) => fields[position] = field,
            None => fields.push(field),
        }
    }
    input.with(plan, fields)
}

pub fn select(input: &Shape, keys: &[Expr], context: Context) -> Result<Shape> {
    if are_aggregates(keys, context.frames) {
        return group::aggregate(input, &[], keys, None, Nesting::TakesGroup, true, context);
    }
    let mut checker = Checker::new(input, context);
    let values = expanded(keys, input).iter().map(|key| named(&mut checker, key)).collect::<Result<_>>()?;
    let (plan, fields) = computed(checker, &input.plan, values)?;
    input.with(plan, fields)
}

/// Whether there is an aggregate, and nothing that has a value for each row.
pub fn are_aggregates(keys: &[Expr], frames: &Frames) -> bool {
    let mut found = false;
    let mut pending: Vec<&Expr> = keys.iter().collect();
    while let Some(node) = pending.pop() {
        match node {
            _ if !node.inherited_keys().is_empty() => return false,
            Expr::AggregateFunction { .. } | Expr::AggregateUDF { .. } => found = true,
            Expr::Column { outer: None, .. } | Expr::Wildcard {} | Expr::WindowFunction { .. } => return false,
            _ if node.subquery().is_some_and(|id| frames[&id].reach > 0) => return false,
            _ => pending.extend(node.children()),
        }
    }
    found
}

pub fn drop(input: &Shape, names: &[Name]) -> Result<Shape> {
    let dropped: HashSet<&Name> =
        names.iter().map(|name| input.fields.find(name).map(|_| name)).collect::<Result<_>>()?;
    input
        .with(input.plan.clone(), input.fields.iter().filter(|field| !dropped.contains(&field.name)).cloned().collect())
}

pub fn rename(input: &Shape, names: &[(Name, Name)]) -> Result<Shape> {
    if names.iter().any(|(_, new)| new.is_empty()) {
        return Err(Error::invalid("a column's name cannot be empty."));
    }
    let new_names: HashMap<&Name, &Name> =
        names.iter().map(|(old, new)| input.fields.find(old).map(|_| (old, new))).collect::<Result<_>>()?;
    let renamed = |field: &Field| {
        new_names.get(&field.name).map_or_else(|| field.clone(), |&name| Field::new(name.clone(), field.column.clone()))
    };
    input.with(input.plan.clone(), input.fields.iter().map(renamed).collect())
}
