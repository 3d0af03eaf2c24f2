//! Removes what no result needs: columns, whole steps, and row order that nothing can see.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use super::Context;
use crate::logical::needs::Needs;
use crate::logical::plan::{Definitions, JoinKind, Plan, Step};
use crate::logical::typed::{ColumnId, Typed};

pub(super) fn prune(plan: &Plan, context: &mut Context) -> Plan {
    let mut needs = HashMap::from([(plan.address(), context.wanted.clone())]);
    let mut steps = HashMap::new();
    for (node, _) in plan.nodes() {
        let Some(own) = needs.remove(&node.address()) else { continue };
        let step = trimmed(&node.step, &own);
        let of_inputs = step.as_ref().map(|step| own.of_inputs(step, &node.inputs)).unwrap_or_else(|| vec![own]);
        for (input, wanted) in node.inputs.iter().zip(of_inputs) {
            needs.entry(input.address()).or_default().add(wanted);
        }
        steps.insert(node.address(), step);
    }
    plan.rebuild(|node, mut inputs| match steps.remove(&node.address()) {
        Some(Some(Cow::Owned(step))) => Plan::new(step, inputs),
        Some(None) => inputs.swap_remove(0),
        Some(Some(Cow::Borrowed(_))) | None => node.with_inputs(inputs),
    })
}

/// The step without the columns that nobody reads, or `None` if its first input will do in its place.
fn trimmed<'a>(step: &'a Step, needs: &Needs) -> Option<Cow<'a, Step>> {
    fn needed<T: Clone>(definitions: &Definitions<T>, needs: &Needs) -> Definitions<T> {
        definitions.iter().filter(|(id, _)| needs.columns.contains(id)).cloned().collect()
    }
    let is_read = |id: &ColumnId| needs.columns.contains(id);
    Some(Cow::Owned(match step {
        Step::Extend(columns) => Step::Extend(Some(needed(columns, needs)).filter(|it| !it.is_empty())?),
        Step::Window { partition, order, calls } => {
            let calls = Some(needed(calls, needs)).filter(|it| !it.is_empty())?;
            Step::Window { partition: partition.clone(), order: order.clone(), calls }
        }
        Step::Union(columns) => Step::Union(needed(columns, needs)),
        Step::Aggregate { keys, calls, ordered } => {
            Step::Aggregate { keys: keys.clone(), calls: needed(calls, needs), ordered: *ordered && needs.order }
        }
        Step::Unique { keys, keep, ordered } => {
            Step::Unique { keys: keys.clone(), keep: *keep, ordered: *ordered && needs.order }
        }
        Step::Join(join) => {
            let is_needed = match join.kind {
                JoinKind::Mark(mark) => is_read(&mark),
                JoinKind::Single | JoinKind::Asof { .. } => join.imports.iter().any(|(id, _)| is_read(id)),
                JoinKind::Inner
                | JoinKind::Left
                | JoinKind::Right
                | JoinKind::Full
                | JoinKind::Semi
                | JoinKind::Anti => true,
            };
            let compared: BTreeSet<ColumnId> = join.conditions().iter().flat_map(Typed::columns).collect();
            let mut join = is_needed.then(|| join.clone())?;
            join.ordered &= needs.order;
            join.imports.retain(|(id, _)| is_read(id) || compared.contains(id));
            Step::Join(join)
        }
        Step::Sort(_) => return needs.order.then_some(Cow::Borrowed(step)),
        Step::RowId(id) => return is_read(id).then_some(Cow::Borrowed(step)),
        Step::Source { .. }
        | Step::Rows(_)
        | Step::Filter(_)
        | Step::Slice { .. }
        | Step::Sample { .. }
        | Step::Explode { .. }
        | Step::Recursion { .. } => return Some(Cow::Borrowed(step)),
    }))
}
