//! From a plan to polars-lazy.
//!
//! Some steps need their input in memory: windows, udfs, and a step with several readers. Lowering runs the query up
//! to there and goes on from the result. Few rows in memory skip Polars' planner, which would cost more than the work.

mod aggregate;
mod asof;
mod dense;
mod expr;
mod join;
mod lookup;
mod order;
mod recursion;
mod rows;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use pipeframe_plan::limits::deep;
use pipeframe_plan::logical::plan::{self, Definitions, Join, JoinKind, Plan, Reducer, Reduction, Step};
use pipeframe_plan::rewrite::{Needs, Pruned, push_filters};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

pub use self::rows::{Lazy, Rows};
use crate::io;
use crate::functions::Fault;
use crate::host::{Query, from_polars, check_cancelled};
use crate::columns::{Batch, Table};
use crate::functions::window;

/// A plan that is ready to run.
pub struct Optimized {
    pub pruned: Pruned,
    /// The steps that have several readers, with their number.
    shared: HashMap<usize, usize>,
    /// The columns of which only the nulls matter, since nothing but `count` reads them.
    only_counted: HashSet<ColumnId>,
}

impl Optimized {
    /// `ordered` tells whether the caller sees the order of the rows.
    pub fn new(plan: &Plan, columns: &[Typed], ordered: bool) -> Self {
        let wanted = || Needs { columns: columns.iter().flat_map(Typed::columns).collect(), order: ordered };
        // A step that only an unneeded one shares would stop filters for nothing.
        let pruned = Pruned::new(&push_filters(&Pruned::new(plan, wanted()).plan), wanted());
        let is_shared = |(node, readers): &(&Plan, usize)| *readers > 1 && !node.inputs.is_empty();
        let shared = pruned
            .plan
            .nodes()
            .into_iter()
            .filter(is_shared)
            .map(|(node, readers)| (node.address(), readers))
            .collect();
        Self { only_counted: only_counted(&pruned.plan, columns), pruned, shared }
    }

    pub fn lower(&self, query: &Query) -> Result<Rows> {
        Lowering { plan: self, query, waiting: HashMap::new(), working: Vec::new() }.lower(&self.pruned.plan)
    }
}

fn only_counted(plan: &Plan, results: &[Typed]) -> HashSet<ColumnId> {
    let is_count = |call: &Reduction| call.reducer == Reducer::Count && call.distinct_on.is_empty();
    let counted_by = |step: &Step| match step {
        Step::Aggregate { calls, .. } => calls
            .iter()
            .filter(|(_, call)| is_count(call))
            .filter_map(|(_, call)| call.args.first()?.as_column())
            .collect(),
        _ => Vec::new(),
    };
    let nodes = plan.nodes();
    let mut spare_reads: HashMap<ColumnId, isize> = HashMap::new();
    nodes.iter().flat_map(|(node, _)| counted_by(&node.step)).for_each(|id| *spare_reads.entry(id).or_default() += 1);
    if !spare_reads.is_empty() {
        let read_by = |step: &Step| step.clone().exprs_mut().iter().flat_map(|expr| expr.columns()).collect::<Vec<_>>();
        for id in nodes.iter().flat_map(|(node, _)| read_by(&node.step)).chain(results.iter().flat_map(Typed::columns))
        {
            spare_reads.entry(id).and_modify(|spare| *spare -= 1);
        }
    }
    spare_reads.into_iter().filter(|(_, spare)| *spare == 0).map(|(id, _)| id).collect()
}

struct Lowering<'a> {
    plan: &'a Optimized,
    query: &'a Query,
    /// The results of shared steps, and how many readers have yet to take each.
    waiting: HashMap<usize, (Batch, usize)>,
    /// The rows that each recursive query around this step found last.
    working: Vec<(Arc<dyn plan::Table>, Table)>,
}

impl Lowering<'_> {
    fn lower(&mut self, node: &Plan) -> Result<Rows> {
        check_cancelled(&**self.query)?;
        let Some(&readers) = self.plan.shared.get(&node.address()) else { return self.lower_once(node) };
        let (batch, left) = match self.waiting.remove(&node.address()) {
            Some(known) => known,
            None => (self.lower_once(node)?.hold(self.query)?, readers),
        };
        if left > 1 {
            self.waiting.insert(node.address(), (batch.clone(), left - 1));
        }
        Ok(Rows::Held(batch))
    }

    fn lower_once(&mut self, node: &Plan) -> Result<Rows> {
        let needs = self.plan.pruned.needs(node);
        let rows = deep(|| self.step(node, needs))?.only(|id| needs.columns.contains(id));
        let multiplies =
            matches!(node.step, Step::Explode { .. } | Step::Join(Join { kind: JoinKind::Inner | JoinKind::Left, .. }));
        if multiplies { rows.stoppable(self.query) } else { rows }.not_too_deep(self.query)
    }

    fn step(&mut self, node: &Plan, needs: &Needs) -> Result<Rows> {
        let query = self.query;
        match &node.step {
            Step::Source { .. } => self.source(node, &[]),
            Step::Rows(rows) => Ok(Rows::Held(Batch::without_columns(*rows))),
            Step::Extend(columns) => self.lower(&node.inputs[0])?.extend(columns, query),
            Step::Filter(terms) if matches!(node.inputs[0].step, Step::Source { .. }) => {
                self.source(&node.inputs[0], terms)?.filter(terms, query)
            }
            Step::Filter(terms) => self.lower(&node.inputs[0])?.filter(terms, query),
            Step::Sort(keys) => order::sort(self.lower(&node.inputs[0])?, keys, query),
            Step::Slice { offset, count } => Ok(order::slice(self.lower(&node.inputs[0])?, *offset, *count)),
            Step::Sample { count, seed } => order::sample(self.lower(&node.inputs[0])?.hold(query)?, *count, *seed),
            Step::Unique { keys, keep, ordered } => {
                order::unique(self.lower(&node.inputs[0])?, keys, *keep, *ordered, query)
            }
            Step::Explode { list, item } => self.lower(&node.inputs[0])?.explode(list, *item, query),
            Step::Aggregate { keys, calls, ordered } => {
                aggregate::aggregate(self.lower(&node.inputs[0])?, keys, calls, *ordered, query)
            }
            Step::Window { .. } => {
                let mut step = node.step.clone();
                let mut batch =
                    self.lower(&node.inputs[0])?.computing(window::operands(&mut step), query)?.hold(query)?;
                let Step::Window { partition, order, calls } = &step else { unreachable!("the step is a window") };
                let results = window::compute(&batch, partition, order, calls, &**query).map_err(Fault::into_error)?;
                batch.columns.extend(results);
                Ok(Rows::Held(batch))
            }
            Step::Join(join) => join::join(self.lower(&node.inputs[0])?, self.lower(&node.inputs[1])?, join, query),
            Step::Union(columns) => self.union(columns, &node.inputs, needs.order),
            Step::Recursion { columns, working, distinct } => self.recursion(columns, working, *distinct, &node.inputs),
        }
    }

    /// A scan may use `terms` to skip rows, but need not.
    fn source(&self, node: &Plan, terms: &[Typed]) -> Result<Rows> {
        let Step::Source { table, columns } = &node.step else { return Err(Error::internal("not a source")) };
        let needed = &self.plan.pruned.needs(node).columns;
        let wanted: Vec<(usize, ColumnId)> =
            columns.iter().map(|(id, _)| *id).enumerate().filter(|(_, id)| needed.contains(id)).collect();
        let working = self.working.iter().rev().find(|(own, _)| Arc::ptr_eq(own, table)).map(|(_, rows)| rows);
        let (absent, table): (_, &dyn std::any::Any) = (|| table.why_absent(), &**table);
        if let Some(held) = working.or(table.downcast_ref::<Table>()) {
            return Ok(Rows::Held(Batch {
                columns: wanted.iter().map(|&(position, id)| (id, held.columns[position].clone())).collect(),
                rows: held.rows,
            }));
        }
        match table.downcast_ref::<formats::Scan>() {
            Some(scan) => scan.rows(&wanted, terms, &self.plan.only_counted, self.query),
            None => Err(absent()),
        }
    }

    fn union(&mut self, columns: &Definitions<Vec<Typed>>, inputs: &[Plan], ordered: bool) -> Result<Rows> {
        let mut parts = Vec::new();
        for (position, input) in inputs.iter().enumerate() {
            let own: Definitions = columns.iter().map(|(id, values)| (*id, values[position].clone())).collect();
            let part = self.lower(input)?.project(&own, self.query)?;
            match (parts.last_mut(), part) {
                (Some(Rows::Held(last)), Rows::Held(next)) => last.append(&next)?,
                (_, part) => parts.push(part),
            }
        }
        if parts.len() == 1 {
            return Ok(parts.swap_remove(0));
        }
        let filler = [(ColumnId::fresh(), Typed::null(DataType::Boolean))];
        let aligned =
            |part: Rows| if columns.is_empty() { part.project(&filler, self.query)?.lazy() } else { part.lazy() };
        let parts = parts.into_iter().map(aligned).collect::<Result<Vec<Lazy>>>()?;
        let frames: Vec<pl::LazyFrame> = parts.iter().map(Lazy::selected).collect();
        let frame =
            pl::concat(frames, pl::UnionArgs { maintain_order: ordered, ..Default::default() }).map_err(from_polars)?;
        let most_rows = parts.iter().fold(0_usize, |sum, part| sum.saturating_add(part.most_rows));
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0) + 1;
        Ok(Rows::Lazy(Lazy { frame, columns: parts[0].columns.clone(), most_rows, least_rows: 0, depth }))
    }
}
