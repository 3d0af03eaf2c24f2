//! The windows and subqueries of one verb, kept until they can be added to its plan as steps.

use std::collections::HashMap;

use crate::Result;
use crate::bind::decorrelate;
use crate::logical::plan::{Definitions, Join, JoinKind, Plan, Reduction, SortKey, Step, WindowCall, as_column};
use crate::logical::typed::{ColumnId, Typed};

#[derive(Default)]
pub struct Hoisted {
    /// The steps, each with its stage. A step's stage is later than the stages of all columns that it reads.
    items: Vec<(usize, HoistedStep)>,
    stages: HashMap<ColumnId, usize>,
    /// The position in `items` of the step for each window, so that calls over the same window share one step.
    windows: HashMap<WindowIdentity, usize>,
}

/// A stage, a partition, and an order unless the calls are totals.
type WindowIdentity = (usize, Vec<Typed>, Option<Vec<SortKey>>);

enum HoistedStep {
    Window {
        partition: Vec<Typed>,
        order: Vec<SortKey>,
        calls: Definitions<WindowCall>,
    },
    /// Aggregates of whole partitions.
    Totals {
        partition: Vec<Typed>,
        calls: Definitions<Reduction>,
        /// A function of the calls that is computed once for each partition. If present, only it is joined back to the
        /// rows.
        result: Option<(ColumnId, Typed)>,
    },
    Subquery {
        plan: Plan,
        join: Join,
        guard: Vec<Typed>,
    },
}

impl Hoisted {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn window(&mut self, partition: &[Typed], order: &[SortKey], mut call: WindowCall) -> Typed {
        let data_type = call.data_type();
        let read = call.exprs_mut().into_iter().map(|expr| &*expr);
        let stage = self.stage_after(read.chain(partition).chain(order.iter().map(|key| &key.value)));
        let empty = || HoistedStep::Window { partition: partition.to_vec(), order: order.to_vec(), calls: Vec::new() };
        let HoistedStep::Window { calls, .. } = self.item((stage, partition.to_vec(), Some(order.to_vec())), empty)
        else {
            unreachable!("a key with an order is a window's");
        };
        let id = id_among(calls, call);
        self.stages.insert(id, stage);
        Typed::column(id, data_type)
    }

    pub fn total(&mut self, partition: &[Typed], mut call: Reduction) -> Typed {
        let data_type = call.data_type();
        let stage = self.stage_after(call.exprs_mut().into_iter().map(|expr| &*expr).chain(partition));
        let empty = || HoistedStep::Totals { partition: partition.to_vec(), calls: Vec::new(), result: None };
        let HoistedStep::Totals { calls, .. } = self.item((stage, partition.to_vec(), None), empty) else {
            unreachable!("a key without an order is a total's");
        };
        let id = id_among(calls, call);
        self.stages.insert(id, stage);
        Typed::column(id, data_type)
    }

    /// `value` of the totals `calls`, computed once for each partition.
    pub fn of_totals(&mut self, partition: &[Typed], mut calls: Definitions<Reduction>, value: Typed) -> Typed {
        let read = calls.iter_mut().flat_map(|(_, call)| call.exprs_mut()).map(|expr| &*expr);
        let (stage, id) = (self.stage_after(read.chain(partition)), ColumnId::fresh());
        self.stages.insert(id, stage);
        let column = Typed::column(id, value.data_type.clone());
        self.items
            .push((stage, HoistedStep::Totals { partition: partition.to_vec(), calls, result: Some((id, value)) }));
        column
    }

    /// `join` ties the verb's rows, on its left, to those of the subquery's `plan`.
    pub fn subquery(&mut self, plan: Plan, join: Join, guard: Vec<Typed>) {
        let stage = self.stage_after(join.keys.iter().map(|key| &key.left).chain(&guard));
        let mark = if let JoinKind::Mark(id) = join.kind { Some(id) } else { None };
        self.stages.extend(join.imports.iter().map(|(id, _)| *id).chain(mark).map(|id| (id, stage)));
        self.items.push((stage, HoistedStep::Subquery { plan, join, guard }));
    }

    fn stage_after<'t>(&self, read: impl Iterator<Item = &'t Typed>) -> usize {
        read.flat_map(Typed::columns).filter_map(|id| self.stages.get(&id)).max().map_or(0, |stage| stage + 1)
    }

    fn item(&mut self, key: WindowIdentity, empty: impl FnOnce() -> HoistedStep) -> &mut HoistedStep {
        let stage = key.0;
        let position = *self.windows.entry(key).or_insert_with(|| {
            self.items.push((stage, empty()));
            self.items.len() - 1
        });
        &mut self.items[position].1
    }

    /// `level` is the number of queries around the verb.
    pub fn add_to(mut self, plan: Plan, level: usize) -> Result<Plan> {
        self.items.sort_by_key(|(stage, _)| *stage);
        self.items.into_iter().try_fold(plan, |plan, (_, item)| match item {
            HoistedStep::Window { partition, order, calls } => Ok(plan.then(Step::Window { partition, order, calls })),
            HoistedStep::Totals { partition, calls, result } => Ok(with_totals(plan, partition, calls, result)),
            HoistedStep::Subquery { plan: inner, join, guard } => {
                decorrelate::attach(plan, &inner, join, level, &guard)
            }
        })
    }
}

/// Only the last few calls are searched for an equal one, so that very many of them take linear time.
fn id_among<T: PartialEq>(calls: &mut Definitions<T>, call: T) -> ColumnId {
    calls.iter().rev().take(32).find(|(_, known)| *known == call).map(|(id, _)| *id).unwrap_or_else(|| {
        calls.push((ColumnId::fresh(), call));
        calls[calls.len() - 1].0
    })
}

/// Groups the rows, and joins each with its group.
fn with_totals(
    plan: Plan,
    partition: Vec<Typed>,
    calls: Definitions<Reduction>,
    result: Option<(ColumnId, Typed)>,
) -> Plan {
    let mut computed = Vec::new();
    let partition: Vec<Typed> = partition.into_iter().map(|key| as_column(&mut computed, key)).collect();
    let plan = plan.extend(computed);
    let mut join = Join::new(JoinKind::Single);
    let (mut keys, mut reductions) = (Vec::new(), Vec::new());
    for key in partition {
        join.match_up(key.clone(), crate::logical::plan::define(&mut keys, key));
    }
    let mut computed = Vec::new();
    match result {
        Some((id, value)) => {
            reductions = calls;
            join.imports.push((id, crate::logical::plan::define(&mut computed, value)));
        }
        None => join.imports.extend(calls.into_iter().map(|(id, call)| (id, call.define(&mut reductions)))),
    }
    let totals = plan.clone().then(Step::Aggregate { keys, calls: reductions, ordered: false });
    plan.join(totals.extend(computed), join)
}
