//! Reasoning about the terms of filters and joins, all of which must be true for a row to stay.

use std::collections::HashSet;

use super::plan::JoinKey;
use super::typed::{ColumnId, Op, Typed};
use crate::functions::{Nulls, Operator};
use crate::limits::deep;
use crate::types::scalar::Scalar;

/// `terms` without repeats, and with those that can fail last, so that they see the fewest rows.
pub fn safest_first(mut terms: Vec<Typed>) -> Vec<Typed> {
    let mut seen = HashSet::new();
    terms.retain(|term| term.traits.calls_udf || seen.insert(term.clone()));
    // Beside the term itself, a tolerant copy would drop no further row.
    terms.retain(|term| term.op != Op::Tolerant || !seen.contains(&term.args[0]));
    terms.sort_by_key(|term| term.traits.can_fail);
    terms
}

/// Whether no row can meet `term`.
pub fn is_false(term: &Typed) -> bool {
    term.as_literal().is_some_and(|value| *value != Scalar::Boolean(true))
}

/// `(a AND b) OR (a AND c)` as the terms `a` and `b OR c`.
pub fn factored(term: &Typed) -> Vec<Typed> {
    if term.op != Op::Or || term.traits.can_fail {
        return vec![term.clone()];
    }
    let branches: Vec<Vec<Typed>> = term.args.iter().map(|branch| branch.terms_of(&Op::And)).collect();
    let common = common_to(&branches);
    if common.is_empty() {
        return vec![term.clone()];
    }
    let rest = any_of(&branches, &common);
    common.into_iter().chain(rest).collect()
}

/// The terms that each of `lists` has.
pub fn common_to(lists: &[Vec<Typed>]) -> Vec<Typed> {
    let mut common = lists[0].clone();
    for list in &lists[1..] {
        let own: HashSet<&Typed> = list.iter().collect();
        common.retain(|term| own.contains(term));
    }
    common
}

/// The test that a row meets one of `lists`, given that it meets `known`. It is `None` if every such row does.
pub fn any_of(lists: &[Vec<Typed>], known: &[Typed]) -> Option<Typed> {
    let known: HashSet<&Typed> = known.iter().collect();
    let rest = |list: &Vec<Typed>| {
        let rest: Vec<Typed> = list.iter().filter(|term| !known.contains(term)).cloned().collect();
        (!rest.is_empty()).then(|| Typed::all(rest))
    };
    lists.iter().map(rest).collect::<Option<Vec<_>>>().map(Typed::any)
}

/// What an `OR` says about some of its columns alone, such as those of one side of a join.
pub fn implied(term: &Typed, is_of_side: impl Fn(&Typed) -> bool) -> Option<Typed> {
    let of_side = |branch: &Typed| {
        branch.terms_of(&Op::And).into_iter().filter(|part| !part.traits.can_fail && is_of_side(part)).collect()
    };
    (term.op == Op::Or).then(|| any_of(&term.args.iter().map(of_side).collect::<Vec<_>>(), &[]))?
}

/// The two sides of `=` or `IS NOT DISTINCT FROM`, in the order that `sides_fit` accepts.
pub fn as_key(term: &Typed, sides_fit: impl Fn(&Typed, &Typed) -> bool) -> Option<JoinKey> {
    let (args, nulls_match) = match &term.op {
        Op::Binary(Operator::Eq) => (&term.args, false),
        Op::Not if term.args[0].op == Op::Binary(Operator::IsDistinctFrom) => (&term.args[0].args, true),
        _ => return None,
    };
    let (left, right) =
        [(&args[0], &args[1]), (&args[1], &args[0])].into_iter().find(|(left, right)| sides_fit(left, right))?;
    Some(JoinKey { left: left.clone(), right: right.clone(), nulls_match })
}

impl JoinKey {
    pub fn as_term(&self) -> Typed {
        let (left, right) = (self.left.clone(), self.right.clone());
        if self.nulls_match {
            left.compare(Operator::IsDistinctFrom, right).negated()
        } else {
            left.compare(Operator::Eq, right)
        }
    }
}

/// Whether `term` cannot be true while all columns that `is_null` names are null.
pub fn rejects_nulls(term: &Typed, is_null: &dyn Fn(ColumnId) -> bool) -> bool {
    deep(|| match &term.op {
        Op::And => term.args.iter().any(|term| rejects_nulls(term, is_null)),
        Op::Or => term.args.iter().all(|term| rejects_nulls(term, is_null)),
        Op::Not if term.args[0].op == Op::IsNull => gives_null(&term.args[0].args[0], is_null),
        _ => gives_null(term, is_null),
    })
}

fn gives_null(value: &Typed, is_null: &dyn Fn(ColumnId) -> bool) -> bool {
    let passed_on = match &value.op {
        Op::Column(id) => return is_null(*id),
        Op::Binary(Operator::IsDistinctFrom | Operator::StringConcat) => &[][..],
        Op::Binary(_) | Op::Not | Op::Negative | Op::Cast(_) | Op::Field(_) => &value.args,
        Op::Between | Op::InList | Op::InSet(_) => &value.args[..1],
        Op::Call(function) if function.definition().nulls == Nulls::IfAnyIs => &value.args[..1],
        _ => &[],
    };
    deep(|| passed_on.iter().any(|arg| gives_null(arg, is_null)))
}

/// Whether `term` has one value for all rows whose columns are equal. Equal floats may differ, as 0 and -0 do, and only a
/// comparison is sure not to see that.
pub fn respects_equality(term: &Typed) -> bool {
    let compares = |node: &Typed| match &node.op {
        Op::Binary(op) => op.mirrored().is_some(),
        op => matches!(op, Op::Between | Op::InSet(_) | Op::InList | Op::IsNull),
    };
    let is_inexact = |arg: &Typed| arg.as_column().is_some() && !arg.data_type.has_exact_equality();
    term.nodes().all(|node| compares(node) || !node.args.iter().any(is_inexact))
}
