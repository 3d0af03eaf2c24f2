//! Moves a semi join that drops most rows, such as that of `IN (SELECT …)`, below other joins and below aggregates.

use std::collections::HashSet;

use super::Context;
use crate::limits::deep;
use crate::logical::plan::{Definitions, Join, JoinKind, Plan, Shared, Step};
use crate::logical::typed::{ColumnId, Typed};

/// A semi join that keeps a larger share of the rows is better left for the fewer rows above.
pub(super) const MOST_KEPT: f64 = 0.5;

pub(super) fn push_semi_joins(plan: &Plan, context: &mut Context) -> Plan {
    plan.rewrite(|node, shared| {
        let Step::Join(semi @ Join { kind: JoinKind::Semi, .. }) = &node.step else { return None };
        // In a prepared step it could make a lookup's table differ from run to run.
        if semi.keys.is_empty() || node.step.can_fail() || context.estimates.varies_by_run(node) {
            return None;
        }
        let pushed = below(&node.inputs[0], semi, &node.inputs[1], shared)?;
        (context.is_forced || context.estimates.matched_share(semi, &node.inputs) < MOST_KEPT).then_some(pushed)
    })
}

/// The semi join of `left` with `right`, as far down in `left` as it goes.
pub(super) fn semi_joined(left: &Plan, semi: &Join, right: &Plan, shared: &Shared) -> Plan {
    // It is not known here whether the steps above see the order. Pruning will tell.
    let here = || left.clone().join(right.clone(), Join { ordered: true, ..semi.clone() });
    deep(|| below(left, semi, right, shared)).unwrap_or_else(here)
}

/// `node` with the semi join below it, if that spares a join or an aggregate some rows.
/// It passes no step that can fail, since estimates decide on it, and they must not decide whether a query fails.
fn below(node: &Plan, semi: &Join, right: &Plan, shared: &Shared) -> Option<Plan> {
    if shared.contains(node) || node.step.can_fail() {
        return None;
    }
    let imported = semi.imported();
    let read: HashSet<ColumnId> =
        semi.conditions().iter().flat_map(Typed::columns).filter(|id| !imported.contains(id)).collect();
    let reads_nothing_new = node.step.defined().iter().all(|(id, _)| !read.contains(id));
    let over = |definitions: &Definitions| {
        let is_defined = |id: &ColumnId| definitions.iter().any(|(own, _)| own == id);
        let mut semi = read.iter().all(is_defined).then(|| semi.clone())?;
        let conditions = semi.keys.iter_mut().map(|key| &mut key.left).chain(&mut semi.terms);
        conditions.for_each(|expr| *expr = expr.inlined(definitions));
        Some(semi)
    };
    let mut inputs = node.inputs.clone();
    match &node.step {
        Step::Extend(_) | Step::Filter(_) if reads_nothing_new => {
            inputs[0] = deep(|| below(&inputs[0], semi, right, shared))?;
        }
        Step::Join(join) if reads_nothing_new && !join.kind.keeps_right() => {
            inputs[0] = semi_joined(&inputs[0], semi, right, shared);
        }
        Step::Join(join @ Join { kind: JoinKind::Inner, .. }) => {
            inputs[1] = semi_joined(&inputs[1], &over(&join.imports)?, right, shared);
        }
        Step::Aggregate { keys, .. }
            if !keys.is_empty() && keys.iter().all(|(_, key)| key.data_type.has_exact_equality()) =>
        {
            inputs[0] = semi_joined(&inputs[0], &over(keys)?, right, shared);
        }
        _ => return None,
    }
    Some(node.with_inputs(inputs))
}
