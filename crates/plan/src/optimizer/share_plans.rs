//! Computes once the groups or windows that a query spells twice, as it does when it repeats a subquery.
//! Other steps are left apart, since sharing one would hold rows that could have streamed.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Context;
use crate::limits::deep;
use crate::logical::needs::Demand;
use crate::logical::plan::{Definitions, Join, JoinKind, Plan, Step};
use crate::logical::typed::{ColumnId, Op, Typed};

/// A step is compared with this many others of its shape, which keeps the pass linear.
const MOST_COMPARED: usize = 8;

pub(super) fn share_plans(plan: &Plan, context: &mut Context) -> Plan {
    let holds_rows = |step: &Step| matches!(step, Step::Aggregate { .. } | Step::Window { .. });
    let nodes = plan.nodes();
    if nodes.iter().filter(|(node, _)| holds_rows(&node.step)).count() < 2 {
        return plan.clone();
    }
    let mut shapes: HashMap<usize, u64> = HashMap::new();
    for (node, _) in nodes.iter().rev() {
        shapes.insert(node.address(), shape(node, &shapes));
    }

    // Readers come first, so the largest twins are found, and nothing below one that is replaced.
    let (mut live, mut twins) = (HashSet::from([plan.address()]), HashMap::new());
    let mut originals: HashMap<u64, Vec<&Plan>> = HashMap::new();
    for (node, _) in &nodes {
        if live.contains(&node.address()) && holds_rows(&node.step) {
            let known = originals.entry(shapes[&node.address()]).or_default();
            let twin = |original: &&Plan| {
                let mut renaming = Renaming::default();
                renaming.matches(node, original).then(|| ((*original).clone(), renaming.ids))
            };
            if let Some(found) = known.iter().rev().take(MOST_COMPARED).find_map(twin) {
                twins.insert(node.address(), found);
                continue;
            }
            known.push(node);
        }
        if live.contains(&node.address()) {
            live.extend(node.inputs.iter().map(Plan::address));
        }
    }
    if twins.is_empty() {
        return plan.clone();
    }
    let types = nodes.iter().flat_map(|(node, _)| node.step.defined()).collect::<HashMap<_, _>>();
    let demand = Demand::new(plan, context.wanted);
    let aliases = |twin: &Plan, ids: &HashMap<ColumnId, ColumnId>| -> Definitions {
        let renamed = demand.of(twin).columns.iter().filter(|id| ids[id] != **id);
        renamed.map(|id| (*id, Typed::column(ids[id], types[id].clone()))).collect()
    };
    let replacement =
        |node: &Plan| twins.get(&node.address()).map(|(original, ids)| (original.clone(), aliases(node, ids)));
    rebuilt(plan, &replacement, &mut HashMap::new())
}

fn rebuilt(
    node: &Plan,
    replacement: &dyn Fn(&Plan) -> Option<(Plan, Definitions)>,
    done: &mut HashMap<usize, Plan>,
) -> Plan {
    if let Some(known) = done.get(&node.address()) {
        return known.clone();
    }
    let new = deep(|| match replacement(node) {
        Some((original, aliases)) => rebuilt(&original, replacement, done).extend(aliases),
        None => node.with_inputs(node.inputs.iter().map(|input| rebuilt(input, replacement, done)).collect()),
    });
    done.insert(node.address(), new.clone());
    new
}

/// A hash of the step and all below it that does not depend on the ids of columns.
fn shape(node: &Plan, shapes: &HashMap<usize, u64>) -> u64 {
    let mut hasher = DefaultHasher::new();
    std::mem::discriminant(&node.step).hash(&mut hasher);
    node.inputs.iter().for_each(|input| shapes[&input.address()].hash(&mut hasher));
    if let Step::Source { table, .. } = &node.step {
        table.address().hash(&mut hasher);
    }
    for part in node.step.exprs().iter().flat_map(Typed::nodes) {
        if matches!(part.op, Op::Column(_)) { part.label.hash(&mut hasher) } else { part.op.hash(&mut hasher) }
    }
    hasher.finish()
}

/// Which column of one plan each column of another is.
#[derive(Default)]
struct Renaming {
    ids: HashMap<ColumnId, ColumnId>,
    backward: HashMap<ColumnId, ColumnId>,
    compared: HashSet<(usize, usize)>,
}

impl Renaming {
    /// Whether `twin` is `original` with other ids. A plan with a udf is not, since its calls may differ or be counted.
    fn matches(&mut self, twin: &Plan, original: &Plan) -> bool {
        if !self.compared.insert((twin.address(), original.address())) {
            return true;
        }
        let (own, others) = (twin.step.defined(), original.step.defined());
        let is_alike = twin.inputs.len() == original.inputs.len()
            && own.len() == others.len()
            && twin.step.exprs().iter().all(|expr| !expr.traits.calls_udf)
            && deep(|| twin.inputs.iter().zip(&original.inputs).all(|(a, b)| self.matches(a, b)));
        let imports = |node: &Plan| match &node.step {
            Step::Join(join) => join.imports.iter().map(|(id, _)| *id).collect(),
            _ => Vec::new(),
        };
        let pairs = own.iter().zip(&others).map(|(a, b)| (a.0, b.0));
        is_alike
            && pairs
                .chain(imports(twin).into_iter().zip(imports(original)))
                .all(|(a, b)| *self.ids.entry(a).or_insert(b) == b && *self.backward.entry(b).or_insert(a) == a)
            && self.renamed(&twin.step) == original.step
    }

    fn renamed(&self, step: &Step) -> Step {
        fn each<T>(definitions: &mut Definitions<T>, rename: impl Fn(&mut ColumnId)) {
            definitions.iter_mut().for_each(|(id, _)| rename(id));
        }
        let rename = |id: &mut ColumnId| *id = self.ids.get(id).copied().unwrap_or(*id);
        let mut step =
            step.replace(|node| Some(Typed::column(*self.ids.get(&node.as_column()?)?, node.data_type.clone())));
        match &mut step {
            Step::Extend(columns) => each(columns, rename),
            Step::RowId(id) | Step::Explode { item: id, .. } => rename(id),
            Step::Aggregate { keys, calls, .. } => {
                each(keys, rename);
                each(calls, rename);
            }
            Step::Window { calls, .. } => each(calls, rename),
            Step::Join(Join { kind, imports, .. }) => {
                each(imports, rename);
                if let JoinKind::Mark(mark) = kind {
                    rename(mark);
                }
            }
            Step::Union(columns) | Step::Recursion { columns, .. } => each(columns, rename),
            Step::Source { .. }
            | Step::Rows(_)
            | Step::Filter(_)
            | Step::Sort(_)
            | Step::Slice { .. }
            | Step::Sample { .. }
            | Step::Unique { .. } => {}
        }
        step
    }
}
