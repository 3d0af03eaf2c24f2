//! Joins. The right input is built first and held, and the left then streams past it.

mod asof;
mod hash;
mod index;
mod matcher;
mod probe;
mod range;
mod spilled;

use std::sync::Arc;

use pipeframe_plan::Result;
use pipeframe_plan::logical::plan::{Join, JoinKind};
use pipeframe_plan::logical::typed::Typed;

pub use self::index::IndexJoin;
use super::key_values::KeyValues;
use super::limit::limit;
use super::rows::Overhead;
use super::spill::in_memory_or;
use super::{Execution, Rows};
use crate::columns::Batch;
use crate::fault::Fault;
use crate::host::{NoHost, SharedHost};
use crate::physical::tuning::few_rows;
use crate::physical::{JoinOperator, JoinStrategy, PhysicalNode};

#[expect(clippy::large_enum_variant, reason = "it is matched at once")]
enum Build {
    Held(Batch),
    TooLarge(Rows),
}

/// The index or hash table of a build side, and its rows in one chunk.
const OVERHEAD: Overhead = Overhead { bytes_per_row: 48, copies: 1 };

impl Execution<'_> {
    /// If one side has no rows and the result then needs none of the other, that other side cannot fail the query.
    /// So it does not matter which side was chosen to be built.
    pub(super) fn join(&mut self, operator: &JoinOperator, node: &PhysicalNode) -> Result<Rows> {
        let retained = self.retained.filter(|_| operator.retains_index);
        let of_last_round = || self.indexes.get(&node.address()).map(|(index, _)| index.clone());
        if let Some(index) = retained.and_then(|retained| retained.index(node)).or_else(of_last_round) {
            return self.probed(index, operator, node);
        }
        let (host, mut join, mark) = (self.host, operator.join.clone(), self.context.kept());
        operator.key_filters.iter().for_each(|(id, _)| drop(self.build_keys.remove(id)));
        let build = match self.build_side(&mut join, &node.inputs[1]) {
            Ok(Build::Held(build)) if build.rows == 0 && !join.kind.keeps_left() => {
                return Ok(Rows::Held(self.no_rows(node)));
            }
            Ok(Build::Held(build)) => build,
            Ok(Build::TooLarge(build)) => {
                if !join.kind.keeps_left() && self.is_empty(build.clone()) {
                    return Ok(Rows::Held(self.no_rows(node)));
                }
                let probe = self.probe_side(&mut join, node)?.rereadable()?;
                if !join.kind.keeps_right() && self.is_empty(probe.clone()) {
                    return Ok(Rows::Held(self.no_rows(node)));
                }
                return spilled::join(probe, build, &join, &operator.search, self.no_rows(node), host);
            }
            Err(error) => {
                let is_needless =
                    !join.kind.keeps_right() && self.run(&node.inputs[0]).is_ok_and(|rows| self.is_empty(rows));
                return if is_needless { Ok(Rows::Held(self.no_rows(node))) } else { Err(error) };
            }
        };
        for &(id, position) in &operator.key_filters {
            let key = &join.keys[position];
            let values = KeyValues::new(build.computed(&key.right), &key.right.data_type, key.nulls_match);
            self.build_keys.extend(values.map_err(Fault::into_error)?.map(|values| (id, values)));
        }
        if operator.strategy == JoinStrategy::Hash && build.rows <= hash::MOST_BUILD_ROWS {
            let probe = self.probe_side(&mut join, node)?;
            return hash::join(probe, build, &join, &node.columns, host);
        }
        // An index that outlives the query calls no udf, and must not keep the query alive.
        let host = if retained.is_some() { &(Arc::new(NoHost) as SharedHost) } else { host };
        let index = IndexJoin::new(build, join, &operator.search, &node.columns, host).map_err(Fault::into_error)?;
        let index = Arc::new(index);
        retained.inspect(|retained| retained.keep_index(node, index.clone()));
        if operator.keeps_index {
            self.indexes.insert(node.address(), (index.clone(), self.context.pin(mark)));
        }
        self.probed(index, operator, node)
    }

    /// Rows that fail before the first is known are not empty.
    fn is_empty(&self, rows: Rows) -> bool {
        limit(rows.only(|_| false), 0, 1, self.host)
            .and_then(|first| first.hold(self.host))
            .is_ok_and(|it| it.rows == 0)
    }

    /// The right rows under the join's ids. The right keys of `join` become columns of theirs.
    fn build_side(&mut self, join: &mut Join, input: &PhysicalNode) -> Result<Build> {
        let mut rows = self.run(input)?.select(&join.imports, self.host)?;
        let conditions = join.conditions();
        // That there is a row is all that such a join asks.
        if join.kind.only_tests() && conditions.is_empty() {
            rows = limit(rows, 0, 1, self.host)?;
        }
        let as_of = if let JoinKind::Asof { right, .. } = &mut join.kind { Some(right) } else { None };
        let rows = rows.computing(join.keys.iter_mut().map(|key| &mut key.right).chain(as_of), self.host)?;
        let held = |rows: Rows| rows.hold_with(OVERHEAD, self.host).map(Build::Held);
        if join.keys.is_empty() { held(rows) } else { in_memory_or(rows, held, |rows| Ok(Build::TooLarge(rows))) }
    }

    /// The left rows. The left keys of `join` become columns of theirs.
    fn probe_side(&mut self, join: &mut Join, node: &PhysicalNode) -> Result<Rows> {
        // A cached input may have a column under an id that the join gives to one of the right side.
        let imported = join.imported();
        let rows = self.run(&node.inputs[0])?.only(|id| !imported.contains(id));
        let as_of: Option<&mut Typed> =
            if let JoinKind::Asof { left, .. } = &mut join.kind { Some(left) } else { None };
        rows.computing(join.keys.iter_mut().map(|key| &mut key.left).chain(as_of), self.host)
    }

    fn probed(&mut self, index: Arc<IndexJoin>, operator: &JoinOperator, node: &PhysicalNode) -> Result<Rows> {
        let mut join = index.join.clone();
        let rows = self.probe_side(&mut join, node)?;
        let rows = match rows {
            Rows::Held(batch) if batch.rows <= few_rows() && index.gives_one_each() => {
                let joined = index.apply(batch, &join, &[]).map_err(Fault::into_error)?;
                return self.context.keep(joined.copied_bytes()).map(|()| Rows::Held(joined));
            }
            rows => rows,
        };
        let may_hash = operator.strategy == JoinStrategy::IndexOrHash && index.build.rows <= hash::MOST_BUILD_ROWS;
        if may_hash && matches!(rows, Rows::Lazy(_)) && !index.can_stream() {
            return hash::join(rows, index.build.clone(), &join, &node.columns, self.host);
        }
        probe::probe(rows, index, &join, self.no_rows(node), self.host)
    }
}
