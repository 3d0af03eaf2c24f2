//! Moves limits towards the sources, so that fewer rows are computed and a sort sees the limit that makes it a top-k.

use std::collections::HashMap;

use super::Context;
use crate::limits::deep;
use crate::logical::plan::{Join, JoinKind, Plan, Shared, Step};

pub(super) fn push_limits(plan: &Plan, _: &mut Context) -> Plan {
    plan.rewrite(|node, shared| {
        let Step::Slice { offset, count } = node.step else { return None };
        Some(sliced(&node.inputs[0], offset, count, shared))
    })
}

/// The slice of `input`.
fn sliced(input: &Plan, offset: i64, count: u64, shared: &Shared) -> Plan {
    // With rows skipped before it, a failed cast would name the wrong one.
    let may_skip = |step: &Step| offset == 0 || step.exprs().iter().all(|expr| !expr.traits.can_refuse);
    match input.step {
        _ if shared.contains(input) => input.clone().then(Step::Slice { offset, count }),
        Step::Extend(_) if may_skip(&input.step) => {
            input.with_inputs(vec![deep(|| sliced(&input.inputs[0], offset, count, shared))])
        }
        Step::Slice { offset: first @ 0.., count: there } if offset >= 0 => {
            let left = there.saturating_sub(offset.unsigned_abs());
            deep(|| sliced(&input.inputs[0], first.saturating_add(offset), count.min(left), shared))
        }
        _ => {
            let end = u64::try_from(offset).ok().and_then(|offset| offset.checked_add(count));
            let shorter = end.filter(|&end| end < u64::from(u32::MAX)).and_then(|end| shortened(input, end, shared));
            shorter.unwrap_or_else(|| input.clone()).then(Step::Slice { offset, count })
        }
    }
}

/// `node` over fewer rows, if it then still begins with the same `count` rows.
fn shortened(node: &Plan, count: u64, shared: &Shared) -> Option<Plan> {
    let first = |input: &Plan| deep(|| sliced(input, 0, count, shared));
    let inputs = match &node.step {
        Step::Extend(_) | Step::Union(_) => {
            // An input that comes several times stays one.
            let mut done = HashMap::new();
            node.inputs
                .iter()
                .map(|input| done.entry(input.address()).or_insert_with(|| first(input)).clone())
                .collect()
        }
        Step::Join(Join { kind: JoinKind::Inner, keys, terms, .. }) if keys.is_empty() && terms.is_empty() => {
            node.inputs.iter().map(first).collect()
        }
        // Each left row gives at least one row, and those come before any right row without a match.
        Step::Join(join) if join.kind.keeps_left() && join.kind != JoinKind::Anti => {
            if join.kind.keeps_right() && !join.ordered {
                return None;
            }
            vec![first(&node.inputs[0]), node.inputs[1].clone()]
        }
        _ => return None,
    };
    Some(node.with_inputs(inputs))
}
