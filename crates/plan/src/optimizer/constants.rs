//! Computes constants once, and brings comparisons with them to one form, so that no later pass depends on a spelling.

use std::collections::HashMap;

use super::{Context, Settings};
use crate::functions::{Function, Operator};
use crate::limits::deep;
use crate::logical::plan::{Join, Plan, Step};
use crate::logical::typed::{CastMode, Op, Typed};
use crate::types::DataType;
use crate::types::scalar::Scalar;

/// A longer text stays a call, which is not made unless a row needs it.
const LITERAL_BYTES: usize = 1 << 16;

pub(super) fn fold_constants(plan: &Plan, context: &mut Context) -> Plan {
    plan.rewrite(|node, _| {
        let mut step = node.step.clone();
        step.exprs_mut().into_iter().for_each(|expr| *expr = folded(expr, context.settings));
        if let Step::Filter(terms) | Step::Join(Join { terms, .. }) = &mut step {
            *terms = terms.iter().flat_map(open_terms).collect();
        }
        match step {
            Step::Filter(terms) if terms.is_empty() => Some(node.inputs[0].clone()),
            Step::Source { .. } => None,
            step => (step != node.step).then(|| Plan::new(step, node.inputs.clone())),
        }
    })
}

/// The conjuncts of `term` that are not known to be true.
pub(super) fn open_terms(term: &Typed) -> impl Iterator<Item = Typed> + use<> {
    term.terms_of(&Op::And).into_iter().filter(|term| term.as_literal() != Some(&Scalar::Boolean(true)))
}

pub(super) fn folded(node: &Typed, settings: &Settings) -> Typed {
    if node.args.is_empty() {
        return node.clone();
    }
    let is_known = |node: &Typed| node.is_constant() && !node.traits.reads_parameters;
    let node = match is_known(node) {
        true => node.clone(),
        false => simplified(node.with_args(deep(|| node.args.iter().map(|arg| folded(arg, settings)).collect()))),
    };
    // A constant that fails stays, and fails only if a row reaches it.
    let is_foldable = is_known(&node) && !node.args.is_empty() && !node.data_type.is_nested();
    match is_foldable.then(|| (settings.evaluate)(&node)) {
        Some(Ok(Scalar::Text(text))) if text.len() > LITERAL_BYTES => node,
        Some(Ok(value)) => Typed::literal(value, node.data_type.clone()),
        _ => node,
    }
}

/// One rule, for a node whose arguments are folded.
fn simplified(node: Typed) -> Typed {
    let changed = match (&node.op, &node.args[..]) {
        (Op::And, terms) => Some(connected(terms, false).map_or(Typed::boolean(false), Typed::all)),
        (Op::Or, terms) => Some(connected(terms, true).map_or(Typed::boolean(true), |it| Typed::any(as_sets(it)))),
        (Op::Tolerant, [term]) if !term.traits.can_fail => Some(term.clone()),
        (Op::Not, [term]) => opposite(term),
        (Op::Case { subject: false }, [test, then, rest @ ..]) => test.as_literal().map(|value| match (value, rest) {
            (Scalar::Boolean(true), _) => then.clone(),
            (_, [otherwise]) => otherwise.clone(),
            _ => node.with_args(rest.to_vec()),
        }),
        (Op::Binary(Operator::Like), [text, pattern]) => as_prefix(text, pattern),
        (&Op::Binary(op), [left, right]) => op.mirrored().and_then(|mirrored| match left.as_literal() {
            Some(_) if right.as_literal().is_none() => Some(simplified(right.clone().compare(mirrored, left.clone()))),
            _ => without_cast(&node),
        }),
        (Op::Lambda(_), _) => node.as_membership().and_then(|(value, list)| match list.as_literal()? {
            Scalar::List(items) if !items.is_empty() => Some(in_set(value, items.to_vec())),
            _ => None,
        }),
        (Op::Between, _) => without_cast(&node),
        (Op::InList, [value, items @ ..]) if !value.data_type.is_nested() => {
            items.iter().map(|item| item.as_literal().cloned()).collect::<Option<_>>().map(|set| in_set(value, set))
        }
        _ => None,
    };
    changed.filter(|changed| *changed != node).unwrap_or(node)
}

/// The operands that matter, or `None` if one is the literal `deciding`.
fn connected(terms: &[Typed], deciding: bool) -> Option<Vec<Typed>> {
    let is = |term: &Typed, value: bool| term.as_literal() == Some(&Scalar::Boolean(value));
    (!terms.iter().any(|term| is(term, deciding)))
        .then(|| terms.iter().filter(|term| !is(term, !deciding)).cloned().collect())
}

/// The branches of an `OR`, with the equalities of each column gathered into one set.
fn as_sets(branches: Vec<Typed>) -> Vec<Typed> {
    let members = |branch: &Typed| match (&branch.op, &branch.args[..]) {
        (_, [column, ..]) if column.as_column().is_none() || column.data_type.is_nested() => None,
        (Op::Binary(Operator::Eq), [column, value]) => Some((column.clone(), vec![value.as_literal()?.clone()])),
        (Op::InSet(set), [column]) => Some((column.clone(), set.to_vec())),
        _ => None,
    };
    let mut sets: HashMap<Typed, Vec<Scalar>> = HashMap::new();
    for (column, values) in branches.iter().filter_map(members) {
        sets.entry(column).or_default().extend(values);
    }
    let gathered = |branch: Typed| match members(&branch) {
        Some((column, own)) => {
            sets.remove(&column).map(|all| if all.len() == own.len() { branch } else { in_set(&column, all) })
        }
        None => Some(branch),
    };
    branches.into_iter().filter_map(gathered).collect()
}

fn in_set(value: &Typed, set: Vec<Scalar>) -> Typed {
    Typed::new(Op::InSet(set.into()), vec![value.clone()], DataType::Boolean)
}

fn opposite(term: &Typed) -> Option<Typed> {
    match (&term.op, &term.args[..]) {
        (Op::Not, [inner]) => Some(inner.clone()),
        (Op::Binary(op), [left, right]) if op.mirrored().is_some() => {
            Some(left.clone().compare(op.opposite()?, right.clone()))
        }
        _ => None,
    }
}

/// `LIKE 'abc%'` as a test of the beginning, by which a scan can skip row groups.
fn as_prefix(text: &Typed, pattern: &Typed) -> Option<Typed> {
    let prefix = pattern.as_text()?.strip_suffix('%').filter(|prefix| !prefix.contains(['%', '_', '\\']))?;
    Some(Typed::call(Function::StrStartsWith, vec![text.clone(), Typed::text(prefix)], DataType::Boolean))
}

/// A comparison of a widened value with literals, as one in the value's own type, if that holds the literals exactly.
fn without_cast(comparison: &Typed) -> Option<Typed> {
    let (cast, literals) = comparison.args.split_first()?;
    let (Op::Cast(CastMode::Implicit | CastMode::Strict), [value]) = (&cast.op, &cast.args[..]) else { return None };
    let (from, to) = (&value.data_type, &cast.data_type);
    let keeps_order = (*from == DataType::Date && *to == DataType::Datetime(None))
        || (from.digits().is_some() && to.digits().is_some() && from.always_fits(to));
    let narrowed = |literal: &Typed| Some(Typed::literal(literal.as_literal()?.exactly_as(to, from)?, from.clone()));
    let args: Option<Vec<Typed>> = [Some(value.clone())].into_iter().chain(literals.iter().map(narrowed)).collect();
    args.filter(|_| keeps_order).map(|args| comparison.with_args(args))
}
