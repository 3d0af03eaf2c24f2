//! Semi-join reduction, for a join of few left rows with many right ones whose sides cannot be swapped.
//!
//! The right side is the one that a join holds and indexes. Here it first loses the rows whose keys the left side lacks,
//! which keeps the kind of the join and the order of its rows.

use super::Context;
use super::semi_joins::{MOST_KEPT, semi_joined};
use crate::logical::plan::{Join, JoinKey, JoinKind, Plan, Step};

/// A right side is reduced if it has this many rows, and this many times those of the left.
const LEAST_ROWS: f64 = 50_000.0;
const LEAST_RATIO: f64 = 8.0;

pub(super) fn reduce_joins(plan: &Plan, context: &mut Context) -> Plan {
    plan.rewrite(|node, shared| {
        let (Step::Join(join), [left, right]) = (&node.step, &node.inputs[..]) else { return None };
        let estimates = &mut context.estimates;
        // A right side that is the same in every round or run is indexed only once, and must stay the same.
        if join.kind.keeps_right() || estimates.varies_by_round(left) || estimates.varies_by_run(left) {
            return None;
        }
        let mut semi = Join::new(JoinKind::Semi);
        for key in join.keys.iter().filter(|key| !key.left.traits.can_fail) {
            let own = join.on_right(&key.right);
            if !own.traits.can_fail {
                let other = semi.import(key.left.clone());
                semi.keys.push(JoinKey { left: own, right: other, nulls_match: key.nulls_match });
            }
        }
        let mut pays = || {
            estimates.rows(right) > LEAST_ROWS.max(LEAST_RATIO * estimates.rows(left))
                && estimates.matched_share(&semi, &[right.clone(), left.clone()]) < MOST_KEPT
        };
        (!semi.keys.is_empty() && (context.is_forced || pays()))
            .then(|| node.with_inputs(vec![left.clone(), semi_joined(right, &semi, left, shared)]))
    })
}
