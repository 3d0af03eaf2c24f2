//! Removes what no result needs: columns, whole steps, and row order that nothing can see.

use std::collections::{BTreeSet, HashMap};

use crate::logical::plan::{Definitions, JoinKind, Plan, Reducer, Step};
use crate::logical::typed::{ColumnId, Typed};

/// What the readers of a step want from it.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    pub columns: BTreeSet<ColumnId>,
    pub order: bool,
}

/// A plan in which every step is needed.
pub struct Pruned {
    pub plan: Plan,
    needs: HashMap<usize, Needs>,
}

impl Pruned {
    pub fn new(plan: &Plan, wanted: Needs) -> Self {
        let mut needs = HashMap::from([(plan.address(), wanted)]);
        let mut steps = HashMap::new();
        for (node, _) in plan.nodes() {
            let Some(own) = needs.get(&node.address()).cloned() else { continue };
            let step = trimmed(&node.step, &own);
            let of_inputs = step
                .clone()
                .map_or_else(|| vec![own.clone()], |step| needs_of_inputs(step, node.inputs.len(), own.clone()));
            for (input, mut wanted) in node.inputs.iter().zip(of_inputs) {
                let known = needs.entry(input.address()).or_default();
                known.order |= wanted.order;
                known.columns.append(&mut wanted.columns);
            }
            steps.insert(node.address(), step);
        }
        let mut kept = HashMap::new();
        let plan = plan.rebuild(|node, mut inputs| match steps.remove(&node.address()) {
            Some(Some(step)) => {
                let rebuilt = Plan::new(step, inputs);
                kept.insert(rebuilt.address(), needs.remove(&node.address()).unwrap_or_default());
                rebuilt
            }
            Some(None) => inputs.swap_remove(0),
            None => node.clone(),
        });
        Self { plan, needs: kept }
    }

    pub fn needs(&self, node: &Plan) -> &Needs {
        &self.needs[&node.address()]
    }
}

/// The step without the columns that nobody reads, or `None` if its first input will do in its place.
fn trimmed(step: &Step, needs: &Needs) -> Option<Step> {
    fn retain<T>(definitions: &mut Definitions<T>, needed: &BTreeSet<ColumnId>) -> bool {
        definitions.retain(|(id, _)| needed.contains(id));
        !definitions.is_empty()
    }
    let mut step = step.clone();
    let is_needed = match &mut step {
        Step::Extend(columns) => retain(columns, &needs.columns),
        Step::Window { calls, .. } => retain(calls, &needs.columns),
        Step::Sort(_) => needs.order,
        Step::Union(columns) => {
            retain(columns, &needs.columns);
            true
        }
        Step::Aggregate { calls, ordered, .. } => {
            retain(calls, &needs.columns);
            *ordered &= needs.order;
            true
        }
        Step::Unique { ordered, .. } => {
            *ordered &= needs.order;
            true
        }
        Step::Join(join) => {
            join.ordered &= needs.order;
            let is_read = |id: &ColumnId| needs.columns.contains(id);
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
            let mut imports = std::mem::take(&mut join.imports);
            let compared: BTreeSet<ColumnId> = join.exprs_mut().iter().flat_map(|expr| expr.columns()).collect();
            imports.retain(|(id, _)| is_read(id) || compared.contains(id));
            join.imports = imports;
            is_needed
        }
        Step::Source { .. }
        | Step::Rows(_)
        | Step::Filter(_)
        | Step::Slice { .. }
        | Step::Sample { .. }
        | Step::Explode { .. }
        | Step::Recursion { .. } => true,
    };
    is_needed.then_some(step)
}

fn needs_of_inputs(mut step: Step, inputs: usize, mut needs: Needs) -> Vec<Needs> {
    fn read<'a>(exprs: impl IntoIterator<Item = &'a Typed>) -> BTreeSet<ColumnId> {
        exprs.into_iter().flat_map(Typed::columns).collect()
    }
    fn forget<T>(needs: &mut Needs, definitions: &Definitions<T>) {
        for (id, _) in definitions {
            needs.columns.remove(id);
        }
    }
    match &mut step {
        Step::Source { .. } | Step::Rows(_) => return Vec::new(),
        Step::Union(columns) | Step::Recursion { columns, .. } => {
            let of_input = |position: usize| Needs {
                columns: read(columns.iter().map(|(_, values)| &values[position])),
                order: needs.order,
            };
            return (0..inputs).map(of_input).collect();
        }
        Step::Join(join) => {
            let imports = std::mem::take(&mut join.imports);
            needs.columns.extend(read(join.exprs_mut().into_iter().map(|expr| &*expr)));
            forget(&mut needs, &imports);
            let order = match join.kind {
                JoinKind::Asof { .. } => true,
                JoinKind::Semi | JoinKind::Anti | JoinKind::Single => false,
                JoinKind::Mark(mark) => {
                    needs.columns.remove(&mark);
                    false
                }
                JoinKind::Inner | JoinKind::Left | JoinKind::Right | JoinKind::Full => join.ordered,
            };
            needs.order = join.ordered;
            return vec![needs, Needs { columns: read(imports.iter().map(|(_, value)| value)), order }];
        }
        Step::Aggregate { calls, ordered, keys } => {
            let sees_order =
                calls.iter().any(|(_, call)| matches!(call.reducer, Reducer::First | Reducer::Last | Reducer::List));
            needs = Needs { columns: BTreeSet::new(), order: sees_order || (*ordered && !keys.is_empty()) };
        }
        Step::Extend(columns) => forget(&mut needs, columns),
        Step::Explode { item, .. } => needs.columns.retain(|id| id != item),
        Step::Window { calls, .. } => {
            forget(&mut needs, calls);
            needs.order = true;
        }
        Step::Slice { .. } | Step::Sample { .. } | Step::Unique { .. } => needs.order = true,
        Step::Filter(_) | Step::Sort(_) => {}
    }
    needs.columns.extend(read(step.exprs_mut().into_iter().map(|expr| &*expr)));
    vec![needs]
}
