//! The verbs that choose and order rows.

use super::expanded;
use crate::ast::expr::Expr;
use crate::ast::verb::Keep;
use crate::bind::check::{Checker, conjuncts};
use crate::bind::frame::{Context, Shape};
use crate::logical::plan::{SortKey, Step, as_column};
use crate::logical::typed::Typed;
use crate::types::Name;
use crate::{Error, Result};

pub fn filter(input: &Shape, predicate: &Expr, context: Context) -> Result<Shape> {
    // Without a window, each subquery needs to be answered only for the rows that the other terms leave.
    let stages = match predicate.nodes().any(Expr::sees_other_rows) {
        true => vec![vec![predicate]],
        false => {
            let (subqueries, plain): (Vec<_>, _) =
                conjuncts(predicate).into_iter().partition(|term| term.nodes().any(|node| node.subquery().is_some()));
            [plain].into_iter().chain(subqueries.into_iter().map(|term| vec![term])).collect()
        }
    };
    let (mut plan, mut waiting) = (input.plan.clone(), Vec::new());
    for (position, stage) in stages.iter().enumerate() {
        let mut checker = Checker::new(input, context);
        let mut terms = Vec::new();
        for term in stage {
            terms.extend(checker.terms(term, "a filter")?);
        }
        // An earlier term with a subquery may remove the rows on which a later term fails. So a term that can fail
        // waits for the subqueries, and only its tolerant form runs before them.
        if position == 0 && stages.len() > 1 {
            (waiting, terms) = terms.into_iter().partition(|term| term.traits.can_fail);
            terms.extend(waiting.iter().filter_map(Typed::tolerant));
        }
        plan = checker.finish(plan)?.filter(terms);
    }
    Ok(input.with_plan(plan.filter(waiting)))
}

pub fn drop_nulls(input: &Shape, names: Option<&[Name]>) -> Result<Shape> {
    let fields = match names {
        Some(names) => names.iter().map(|name| input.fields.find(name)).collect::<Result<Vec<_>>>()?,
        None => input.fields.iter().collect(),
    };
    Ok(input.with_plan(
        input.plan.clone().filter(fields.iter().map(|field| field.column.clone().is_null().negated()).collect()),
    ))
}

pub fn sort(input: &Shape, keys: &[Expr], descending: &[bool], nulls_last: &[bool], context: Context) -> Result<Shape> {
    let keys = expanded(keys, input);
    if keys.is_empty() {
        return Err(Error::invalid("there is no key to sort by."));
    }
    let option = |name: &str, flags: &[bool], position: usize| match flags {
        [] => Ok(None),
        [all] => Ok(Some(*all)),
        each if each.len() == keys.len() => Ok(Some(each[position])),
        each => Err(Error::invalid(format!("{name} has {} entries for {} keys.", each.len(), keys.len()))),
    };
    let mut checker = Checker::new(input, context);
    let (mut definitions, mut sorted_by) = (Vec::new(), Vec::new());
    for (position, key) in keys.iter().enumerate() {
        let descending = option("descending", descending, position)?.unwrap_or(false);
        let nulls_first = option("nullsLast", nulls_last, position)?.map_or(descending, |last| !last);
        let key = checker.sort_key(key, (descending, nulls_first))?;
        sorted_by.push(SortKey { value: as_column(&mut definitions, key.value), ..key });
    }
    let plan = checker.finish(input.plan.clone())?.extend(definitions).then(Step::Sort(sorted_by.clone()));
    Ok(Shape { plan, fields: input.fields.clone(), sorted_by })
}

pub fn unique(input: &Shape, keys: Option<&[Expr]>, keep: Keep, ordered: bool, context: Context) -> Result<Shape> {
    let mut checker = Checker::new(input, context);
    let keys = expanded(keys.unwrap_or(&[Expr::Wildcard {}]), input)
        .iter()
        .map(|key| checker.check(key))
        .collect::<Result<_>>()?;
    Ok(input.with_plan(checker.finish(input.plan.clone())?.then(Step::Unique { keys, keep, ordered })))
}
