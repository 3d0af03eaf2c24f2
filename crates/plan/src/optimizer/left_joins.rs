//! Moves a left join above an inner join that reads none of its right columns, so that it looks up fewer rows.
//! The inner joins on both sides of it then form one tree, which can be ordered.

use super::Context;
use crate::limits::deep;
use crate::logical::plan::{Join, JoinKind, Plan, Shared, Step};
use crate::logical::typed::Typed;

/// An inner join that gives a row more matches than this stays above.
const MOST_FAN_OUT: f64 = 1.1;

pub(super) fn lift_left_joins(plan: &Plan, context: &mut Context) -> Plan {
    plan.rewrite(|node, shared| {
        let Step::Join(inner @ Join { kind: JoinKind::Inner, ordered: false, .. }) = &node.step else { return None };
        let lifted = below(&node.inputs[0], inner, &node.inputs[1], shared).filter(|_| !node.step.can_fail())?;
        (context.is_forced || context.estimates.fan_out(inner, &node.inputs) <= MOST_FAN_OUT).then_some(lifted)
    })
}

/// `node` with the inner join below its left joins. It passes no step that can fail, since an estimate decides on it.
fn below(node: &Plan, inner: &Join, right: &Plan, shared: &Shared) -> Option<Plan> {
    if shared.contains(node) || node.step.can_fail() {
        return None;
    }
    let (mut inputs, mut ids) = (node.inputs.clone(), inner.imported());
    let lower = || deep(|| below(&node.inputs[0], inner, right, shared));
    // The inner join gives its right columns ids that must not be ones that this step reads or defines.
    if node.step.exprs().iter().flat_map(Typed::columns).any(|id| ids.contains(&id)) {
        return None;
    }
    ids.extend(inner.conditions().iter().flat_map(Typed::columns));
    inputs[0] = match &node.step {
        Step::Filter(_) => lower()?,
        Step::Join(left @ Join { kind: JoinKind::Left, .. }) if left.imported().is_disjoint(&ids) => {
            lower().unwrap_or_else(|| node.inputs[0].clone().join(right.clone(), inner.clone()))
        }
        _ => return None,
    };
    Some(node.with_inputs(inputs))
}
