//! Computes once an expression that several columns or aggregates of one step hold.

use std::collections::HashMap;

use super::Context;
use crate::functions::Function;
use crate::logical::plan::{Plan, Step, define};
use crate::logical::typed::{Op, Typed};

/// How many levels of shared expressions may read each other. Each is a step.
const MOST_LEVELS: usize = 3;

pub(super) fn share_exprs(plan: &Plan, _: &mut Context) -> Plan {
    plan.rewrite(|node, _| match node.step {
        Step::Extend(_) | Step::Aggregate { .. } => with_shared(&node.step, &node.inputs[0], MOST_LEVELS),
        _ => None,
    })
}

/// `step` over `input` and the expressions that it repeats, if there are any.
fn with_shared(step: &Step, input: &Plan, levels: usize) -> Option<Plan> {
    let uses = uses(step.exprs());
    if levels == 0 || uses.values().all(|&count| count < 2) {
        return None;
    }
    let (mut definitions, mut columns) = (Vec::new(), HashMap::new());
    let step = step.replace(|node| {
        let hoist = || {
            // A message about this column should name the one that it is made of.
            let mut read = node.nodes().filter(|part| part.as_column().is_some());
            let only = read.next().filter(|first| read.all(|other| other == *first));
            only.into_iter().fold(define(&mut definitions, node.clone()), |column, only| column.named_like(only))
        };
        (*uses.get(node)? > 1).then(|| columns.entry(node.clone()).or_insert_with(hoist).clone())
    });
    let below = Step::Extend(definitions);
    Some(with_shared(&below, input, levels - 1).unwrap_or_else(|| input.clone().then(below)).then(step))
}

/// How often each expression is computed for every row. One in a branch does not count, since it may fail on the others.
fn uses(mut pending: Vec<Typed>) -> HashMap<Typed, usize> {
    let mut uses = HashMap::new();
    while let Some(node) = pending.pop() {
        if node.args.is_empty() || node.is_constant() {
            continue;
        }
        if !node.traits.calls_udf && *uses.entry(node.clone()).and_modify(|count| *count += 1).or_insert(1) > 1 {
            continue;
        }
        let for_every_row = match node.op {
            Op::And | Op::Or | Op::Case { .. } | Op::Call(Function::Coalesce) => &node.args[..1],
            // The body runs for each item, and so for no row whose list is empty.
            Op::Lambda(_) => &node.args[..node.args.len() - 1],
            Op::Tolerant => &[],
            _ => &node.args,
        };
        pending.extend_from_slice(for_every_row);
    }
    uses
}
