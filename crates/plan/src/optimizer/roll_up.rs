//! Computes a coarse grouping from a finer one of the same rows, so that `ROLLUP` and `CUBE` read their input once.

use std::collections::HashMap;

use super::Context;
use crate::limits::deep;
use crate::logical::merge::{Merge, can_merge};
use crate::logical::plan::{Definitions, Plan, Reduction, Step};
use crate::logical::typed::{ColumnId, Typed};

struct Grouping<'a> {
    node: &'a Plan,
    keys: &'a Definitions,
    calls: &'a Definitions<Reduction>,
    ordered: bool,
    /// A bit for each of its keys, among those of all groupings of its input.
    mask: u128,
}

pub(super) fn roll_up(plan: &Plan, _: &mut Context) -> Plan {
    let mut by_input: HashMap<usize, Vec<&Plan>> = HashMap::new();
    for (node, _) in plan.nodes().into_iter().filter(|(node, _)| matches!(node.step, Step::Aggregate { .. })) {
        by_input.entry(node.inputs[0].address()).or_default().push(node);
    }
    let mut sources: HashMap<usize, &Plan> = HashMap::new();
    for siblings in by_input.values().filter(|siblings| siblings.len() > 1) {
        let mut bits = HashMap::new();
        let mut groupings: Vec<Grouping> = siblings.iter().filter_map(|node| Grouping::of(node, &mut bits)).collect();
        groupings.sort_by_key(|grouping| grouping.mask.count_ones());
        for (position, coarse) in groupings.iter().enumerate() {
            let finer = groupings[position + 1..].iter().find(|finer| coarse.follows_from(finer));
            sources.extend(finer.map(|finer| (coarse.node.address(), finer.node)));
        }
    }
    if sources.is_empty() { plan.clone() } else { rebuilt(plan, &sources, &mut HashMap::new()) }
}

impl<'a> Grouping<'a> {
    fn of(node: &'a Plan, bits: &mut HashMap<&'a Typed, u32>) -> Option<Self> {
        let Step::Aggregate { keys, calls, ordered } = &node.step else { return None };
        let mut mask = 0;
        for (_, key) in keys {
            let next = bits.len() as u32;
            mask |= 1_u128.checked_shl(*bits.entry(key).or_insert(next))?;
        }
        let calls_udf = node.step.exprs().iter().any(|expr| expr.traits.calls_udf);
        (!calls_udf).then_some(Self { node, keys, calls, ordered: *ordered, mask })
    }

    fn follows_from(&self, finer: &Self) -> bool {
        let is_known = |call: &Reduction| can_merge(call) && finer.calls.iter().any(|(_, own)| own == call);
        self.mask & finer.mask == self.mask
            && self.mask != finer.mask
            && (finer.ordered || !self.ordered || self.keys.is_empty())
            && self.calls.iter().all(|(_, call)| is_known(call))
    }
}

fn rebuilt(node: &Plan, sources: &HashMap<usize, &Plan>, done: &mut HashMap<usize, Plan>) -> Plan {
    if let Some(known) = done.get(&node.address()) {
        return known.clone();
    }
    let new = deep(|| match sources.get(&node.address()) {
        Some(finer) => regrouped(&node.step, &finer.step, rebuilt(finer, sources, done)),
        None => node.with_inputs(node.inputs.iter().map(|input| rebuilt(input, sources, done)).collect()),
    });
    done.insert(node.address(), new.clone());
    new
}

/// The groups of `coarse`, from the `groups` that `finer` gives.
fn regrouped(coarse: &Step, finer: &Step, groups: Plan) -> Plan {
    fn id_of<T: PartialEq>(definitions: &Definitions<T>, wanted: &T) -> ColumnId {
        definitions.iter().find(|(_, own)| own == wanted).expect("the finer grouping has it").0
    }
    let (Step::Aggregate { keys, calls, ordered }, Step::Aggregate { keys: finer_keys, calls: finer_calls, .. }) =
        (coarse, finer)
    else {
        unreachable!("only aggregates are rolled up")
    };
    let regrouped_key = |key: &Typed| Typed::column(id_of(finer_keys, key), key.data_type.clone()).named_like(key);
    let keys = keys.iter().map(|(id, key)| (*id, regrouped_key(key))).collect();
    let Merge { calls, counts } = Merge::new(calls, |call| id_of(finer_calls, call));
    groups.then(Step::Aggregate { keys, calls, ordered: *ordered }).extend(counts)
}
