//! Finds the scans that a join's keys come from. Once the build side is known, they can skip the parts that have none of its keys.

use pipeframe_plan::logical::plan::{Definitions, JoinKind, Step};
use pipeframe_plan::logical::source::stored_column;
use pipeframe_plan::logical::typed::ColumnId;

#[derive(Clone, Copy)]
pub struct KeyFilter {
    /// Names one key of one join.
    pub key: ColumnId,
    /// The column whose other values that join drops.
    pub column: ColumnId,
}

/// What `filters` on the rows of `step` say about those of its input at `position`.
pub fn below(step: &Step, position: usize, filters: &[KeyFilter]) -> Vec<KeyFilter> {
    // With rows skipped before it, a failed cast would name the wrong one.
    if filters.is_empty() || step.exprs().iter().any(|expr| expr.traits.can_refuse) {
        return Vec::new();
    }
    let defined = step.defined();
    let source = |column: ColumnId| {
        let by = |definitions: &Definitions| stored_column(&definitions.iter().find(|(id, _)| *id == column)?.1);
        let is_new = defined.iter().any(|(id, _)| *id == column);
        match step {
            Step::Extend(columns) | Step::Aggregate { keys: columns, .. } if is_new => by(columns),
            Step::Union(columns) => stored_column(&columns.iter().find(|(id, _)| *id == column)?.1[position]),
            Step::Join(join) if position == 1 => by(&join.imports).filter(|_| join.kind == JoinKind::Inner),
            Step::Join(join) if join.kind.keeps_right() => None,
            Step::Extend(_)
            | Step::Filter(_)
            | Step::RowId(_)
            | Step::Sort(_)
            | Step::Explode { .. }
            | Step::Join(_) => (!is_new).then_some(column),
            _ => None,
        }
    };
    filters.iter().filter_map(|filter| Some(KeyFilter { column: source(filter.column)?, ..*filter })).collect()
}
