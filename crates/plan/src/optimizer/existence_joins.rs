//! Makes a semi join of an inner join whose readers need no column of its right side and do not count repeated rows.
//! That is so below `DISTINCT`, `min` and `max`, and in the subquery of `IN` or `EXISTS`.

use std::collections::{HashMap, HashSet};

use super::Context;
use crate::ast::verb::Keep;
use crate::logical::needs::Demand;
use crate::logical::plan::{Definitions, Join, JoinKind, Plan, Reduction, Step};
use crate::logical::typed::ColumnId;

pub(super) fn make_semi_joins(plan: &Plan, context: &mut Context) -> Plan {
    // The steps of which some reader can tell how often a row comes.
    let mut counted = HashSet::from([plan.address()]);
    let mut candidates = Vec::new();
    for (node, _) in plan.nodes() {
        let is_counted = counted.contains(&node.address());
        let inputs = node.inputs.iter().enumerate().filter(|(at, _)| counts_rows(&node.step, *at, is_counted));
        counted.extend(inputs.map(|(_, input)| input.address()));
        if let (Step::Join(join @ Join { kind: JoinKind::Inner, .. }), false) = (&node.step, is_counted) {
            candidates.push((node, join));
        }
    }
    if candidates.is_empty() {
        return plan.clone();
    }
    let demand = Demand::new(plan, context.wanted);
    let mut semis: HashMap<usize, (Join, Definitions)> = HashMap::new();
    for (node, join) in candidates.into_iter().filter(|(node, _)| !node.step.can_fail()) {
        // A right key has the value of its left one.
        let from_left = |&id: &ColumnId| {
            let key = join.keys.iter().find(|key| key.right.as_column() == Some(id))?;
            key.right.data_type.has_exact_equality().then(|| (id, key.left.clone()))
        };
        let needed = join.imports.iter().map(|(id, _)| id).filter(|id| demand.of(node).columns.contains(id));
        if let Some(columns) = needed.map(from_left).collect() {
            semis.insert(node.address(), (Join { kind: JoinKind::Semi, ..join.clone() }, columns));
        }
    }
    plan.rebuild(|node, inputs| match semis.remove(&node.address()) {
        Some((semi, columns)) => Plan::new(Step::Join(semi), inputs).extend(columns),
        None => node.with_inputs(inputs),
    })
}

/// Whether the result depends on how often a row of the input at `position` comes. `is_counted` tells that of the step's own rows.
fn counts_rows(step: &Step, position: usize, is_counted: bool) -> bool {
    let counts = |call: &Reduction| {
        call.reducer.sees_order() || (call.reducer.definition().duplicates_matter && call.distinct_on.is_empty())
    };
    let counts = match step {
        Step::Aggregate { calls, .. } => calls.iter().any(|(_, call)| counts(call)),
        Step::Unique { keep, .. } => *keep != Keep::First,
        Step::Join(join) if position == 1 && join.kind.only_tests() => false,
        Step::Join(_) | Step::Extend(_) | Step::Filter(_) | Step::Sort(_) | Step::Explode { .. } | Step::Union(_) => {
            is_counted
        }
        Step::Source { .. }
        | Step::Rows(_)
        | Step::RowId(_)
        | Step::Slice { .. }
        | Step::Sample { .. }
        | Step::Window { .. }
        | Step::Recursion { .. } => true,
    };
    counts || step.exprs().iter().any(|expr| expr.traits.calls_udf)
}
