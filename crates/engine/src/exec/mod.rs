//! Runs a physical plan on polars-lazy, with a file for each operator.
//!
//! Streaming operators add a step to a lazy frame. A blocking one runs the frame so far, and goes on from its result.

mod distinct;
mod explode;
mod expr;
mod filter;
mod hash_aggregate;
mod indexed_aggregate;
mod join;
mod key_values;
mod keys;
mod limit;
mod locate;
mod morsels;
mod partial_aggregate;
pub mod profile;
mod project;
mod recursion;
mod rows;
mod sample;
mod scan;
mod sort;
mod union;
mod window;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use pipeframe_plan::Result;
use pipeframe_plan::limits::deep;
use pipeframe_plan::logical::typed::ColumnId;
use polars::prelude as pl;

use self::profile::Profiler;
pub use self::rows::Rows;
use crate::columns::Batch;
use crate::columns::cells::UNNAMED;
use crate::columns::convert::physical_type;
use crate::fault::Fault;
use crate::host::{SharedHost, check_cancelled};
use crate::physical::{Operator, PhysicalNode, PhysicalPlan};

pub fn execute(plan: &PhysicalPlan, host: &SharedHost) -> Result<Rows> {
    Execution::new(plan, host, None).run(&plan.root)
}

/// The state of one running query.
struct Execution<'a> {
    plan: &'a PhysicalPlan,
    host: &'a SharedHost,
    profiler: Option<&'a Profiler>,
    /// By the address of the operator, as are the indexes.
    cached: HashMap<usize, Cached>,
    /// Of the joins whose build side is the same in every round of a recursion.
    indexes: HashMap<usize, Arc<join::IndexJoin>>,
    /// The rows that each recursion found last, by the address of its working table.
    working: HashMap<usize, (Vec<pl::Series>, usize)>,
    /// By `KeyFilter::key`.
    build_keys: HashMap<ColumnId, key_values::KeyValues>,
}

struct Cached {
    rows: Batch,
    readers_left: usize,
    varies_by_round: bool,
}

impl<'a> Execution<'a> {
    fn new(plan: &'a PhysicalPlan, host: &'a SharedHost, profiler: Option<&'a Profiler>) -> Self {
        let (cached, indexes, working, build_keys) = Default::default();
        Self { plan, host, profiler, cached, indexes, working, build_keys }
    }

    fn run(&mut self, node: &PhysicalNode) -> Result<Rows> {
        check_cancelled(&**self.host)?;
        let timer = self.profiler.map(Profiler::start);
        let rows = deep(|| self.operator(node))?.only(|id| node.columns.contains(id)).not_too_deep(self.host)?;
        Ok(match timer {
            Some(timer) => timer.stop(node, rows),
            None => rows,
        })
    }

    fn operator(&mut self, node: &PhysicalNode) -> Result<Rows> {
        let host = self.host;
        let mut input = || self.run(&node.inputs[0]);
        match &node.operator {
            Operator::Empty => Ok(Rows::Held(self.no_rows(node))),
            Operator::Rows(rows) => Ok(Rows::Held(Batch::without_columns(*rows))),
            Operator::Scan(scan) => self.scan(scan, node),
            Operator::Project { columns, moved } => project::project(input()?, columns, moved, host),
            Operator::RowId(id) => project::row_ids(input()?, *id),
            Operator::Filter { terms, moved } => filter::filter(input()?, terms, moved, &node.columns, host),
            Operator::Sort(keys, strategy) => sort::sort(input()?, keys, *strategy, &node.columns, host),
            Operator::TopK(keys, count) => sort::top_k(input()?, keys, *count, host),
            Operator::Limit { offset, count } => Ok(limit::limit(input()?, *offset, *count)),
            Operator::Sample { count, seed } => {
                sample::sample(&input()?.hold(host)?, *count, *seed).map(Rows::Held).map_err(Fault::into_error)
            }
            Operator::IndexedDistinct(keys) => distinct::indexed(input()?, keys, &node.columns, host),
            Operator::Distinct { keys, keep, ordered } => distinct::distinct(input()?, keys, *keep, *ordered, host),
            Operator::Explode { list, item } => explode::explode(input()?, list, *item, &node.columns, host),
            Operator::HashAggregate(grouping) => hash_aggregate::aggregate(input()?, grouping, host),
            Operator::IndexedAggregate(grouping) => indexed_aggregate::aggregate(input()?, grouping, host),
            Operator::PartialAggregate(grouping) => partial_aggregate::aggregate(input()?, grouping, host),
            Operator::Window { partition, order, calls } => window::window(input()?, partition, order, calls, host),
            Operator::Join(join) => self.join(join, node),
            Operator::Union(parts) => self.union(parts, node),
            Operator::Recursion { columns, working, distinct } => {
                self.recursion(columns, working.address(), *distinct, &node.inputs)
            }
            Operator::Cache { readers, varies_by_round } => {
                self.cache(node, readers.load(Ordering::Relaxed), *varies_by_round).map(Rows::Held)
            }
        }
    }

    /// The rows are let go once the last reader has them.
    fn cache(&mut self, node: &PhysicalNode, readers: usize, varies_by_round: bool) -> Result<Batch> {
        let mut cached = match self.cached.remove(&node.address()) {
            Some(cached) => cached,
            None => {
                Cached { rows: self.run(&node.inputs[0])?.hold(self.host)?, readers_left: readers, varies_by_round }
            }
        };
        let rows = cached.rows.clone();
        cached.readers_left -= 1;
        if cached.readers_left > 0 {
            self.cached.insert(node.address(), cached);
        }
        Ok(rows)
    }

    /// The columns of `node`, without a row.
    fn no_rows(&self, node: &PhysicalNode) -> Batch {
        let empty = |id: &ColumnId| (*id, pl::Series::new_empty(UNNAMED, &physical_type(&self.plan.types[id])));
        Batch { columns: node.columns.iter().map(empty).collect(), rows: 0 }
    }
}
