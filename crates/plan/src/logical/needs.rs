//! What the readers of each step want from it: which columns, and whether they see the order of its rows.

use std::collections::{BTreeSet, HashMap};

use super::plan::{JoinKind, Plan, SortKey, Step};
use super::typed::{ColumnId, Typed};
use crate::ast::verb::Keep;

#[derive(Clone, Debug, Default)]
pub struct Needs {
    pub columns: BTreeSet<ColumnId>,
    pub order: bool,
}

/// The needs of every step of a plan. A step with several readers has those of all.
pub struct Demand(HashMap<usize, Needs>);

impl Demand {
    pub fn new(plan: &Plan, wanted: &Needs) -> Self {
        let mut all = HashMap::from([(plan.address(), wanted.clone())]);
        for (node, _) in plan.nodes() {
            for (input, needs) in node.inputs.iter().zip(all[&node.address()].of_inputs(&node.step, &node.inputs)) {
                all.entry(input.address()).or_default().add(needs);
            }
        }
        Self(all)
    }

    pub fn of(&self, node: &Plan) -> &Needs {
        &self.0[&node.address()]
    }
}

impl Needs {
    pub fn reading<'a>(exprs: impl IntoIterator<Item = &'a Typed>, order: bool) -> Self {
        Self { columns: exprs.into_iter().flat_map(Typed::columns).collect(), order }
    }

    pub fn add(&mut self, other: Self) {
        self.order |= other.order;
        if self.columns.is_empty() { self.columns = other.columns } else { self.columns.extend(other.columns) }
    }

    /// What `step` must get from each of `inputs` to meet these needs.
    pub fn of_inputs(&self, step: &Step, inputs: &[Plan]) -> Vec<Self> {
        let order = match step {
            Step::Source { .. } | Step::Rows(_) => return Vec::new(),
            Step::Union(columns) | Step::Recursion { columns, .. } => {
                // A round reads the rows of the one before it, and may pick among them by position.
                let order = self.order || (matches!(step, Step::Recursion { .. }) && inputs[1].has_step(may_see_order));
                let of_input = |input: usize| Self::reading(columns.iter().map(|(_, values)| &values[input]), order);
                return (0..inputs.len()).map(of_input).collect();
            }
            Step::Join(join) => {
                let mut left = Self::reading(&join.conditions(), join.ordered);
                left.columns.extend(&self.columns);
                left.columns.retain(|id| !matches!(join.kind, JoinKind::Mark(mark) if mark == *id));
                join.imports.iter().for_each(|(id, _)| _ = left.columns.remove(id));
                let order = match join.kind {
                    JoinKind::Asof { .. } => true,
                    JoinKind::Semi | JoinKind::Anti | JoinKind::Single | JoinKind::Mark(_) => false,
                    JoinKind::Inner | JoinKind::Left | JoinKind::Right | JoinKind::Full => join.ordered,
                };
                return vec![left, Self::reading(join.imports.iter().map(|(_, value)| value), order)];
            }
            Step::Aggregate { keys, calls, ordered } => {
                let order = calls.iter().any(|(_, call)| call.reducer.sees_order()) || (*ordered && !keys.is_empty());
                return vec![Self::reading(&step.exprs(), order)];
            }
            Step::Sort(keys) => self.order && !leaves_no_ties(keys, &inputs[0]),
            Step::Unique { keys, keep, ordered } => *ordered || (*keep != Keep::None && !self.are_among(keys)),
            Step::Window { .. } | Step::Slice { .. } | Step::Sample { .. } | Step::RowId(_) => true,
            Step::Extend(_) | Step::Explode { .. } | Step::Filter(_) => self.order,
        };
        let mut columns = self.columns.clone();
        step.defined().iter().for_each(|(id, _)| _ = columns.remove(id));
        columns.extend(step.exprs().iter().flat_map(Typed::columns));
        vec![Self { columns, order }]
    }

    /// Whether rows with equal `keys` are the same in all that is needed of them. Equal floats may differ, as 0 and -0 do.
    fn are_among(&self, keys: &[Typed]) -> bool {
        let exact = keys.iter().filter(|key| key.data_type.has_exact_equality()).filter_map(Typed::as_column);
        self.columns.is_subset(&exact.collect())
    }
}

fn may_see_order(step: &Step) -> bool {
    match step {
        Step::Window { .. } | Step::Slice { .. } | Step::Sample { .. } | Step::Unique { .. } => true,
        Step::Aggregate { calls, .. } => calls.iter().any(|(_, call)| call.reducer.sees_order()),
        Step::Join(join) => matches!(join.kind, JoinKind::Asof { .. }),
        Step::Source { .. }
        | Step::Rows(_)
        | Step::Extend(_)
        | Step::RowId(_)
        | Step::Filter(_)
        | Step::Sort(_)
        | Step::Explode { .. }
        | Step::Union(_)
        | Step::Recursion { .. } => false,
    }
}

/// Whether `keys` hold all keys of the groups that `input` gives.
fn leaves_no_ties(keys: &[SortKey], mut input: &Plan) -> bool {
    let mut sorted: BTreeSet<ColumnId> = keys.iter().filter_map(|key| key.value.as_column()).collect();
    loop {
        match &input.step {
            Step::Aggregate { keys, .. } => return keys.iter().all(|(id, _)| sorted.contains(id)),
            Step::Extend(_) | Step::Filter(_) | Step::Window { .. } => {
                input.step.defined().iter().for_each(|(id, _)| _ = sorted.remove(id));
            }
            _ => return false,
        }
        input = &input.inputs[0];
    }
}
