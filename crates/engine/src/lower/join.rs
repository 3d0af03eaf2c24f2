//! Joins. Polars matches equal keys; further terms filter those pairs, and the rows that lost all theirs are added back.

use pipeframe_plan::functions::Operator;
use pipeframe_plan::logical::plan::{Definitions, Join, JoinKind, as_column, define};
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

use super::asof;
use super::expr::{column, literal};
use super::lookup::Lookup;
use super::order::{hashed, slice};
use super::rows::{Lazy, Rows, flag};
use crate::functions::Fault;
use crate::columns::cells::expanded;
use crate::columns::keys::NONE;
use crate::host::{Query, check_cancelled};
use crate::columns::{Batch, name_of};

pub fn join(left: Rows, right: Rows, join: &Join, query: &Query) -> Result<Rows> {
    let Join { kind, imports, keys, terms, ordered } = join;
    let mut terms = terms.clone();
    // Each key gets a column of its own, since Polars takes none twice.
    let (mut left_keys, mut right_keys): (Definitions, Definitions) = (Vec::new(), Vec::new());
    let nulls_match = keys.iter().any(|key| key.nulls_match);
    let mut strict = Vec::new();
    for key in keys {
        define(&mut left_keys, key.left.clone());
        let right = define(&mut right_keys, key.right.clone());
        strict.extend((nulls_match && !key.nulls_match).then(|| right.is_null().negated()));
    }
    let (mut left_operands, mut right_operands) = (Vec::new(), Vec::new());
    if keys.is_empty() {
        terms = terms.iter().map(|term| of_columns(term, imports, [&mut left_operands, &mut right_operands])).collect();
    }
    let left = with_keys(left.extend(&left_operands, query)?, &left_keys, query)?;
    let mut right = with_keys(right.project(imports, query)?.extend(&right_operands, query)?, &right_keys, query)?;
    match kind {
        JoinKind::Right | JoinKind::Full => drop(terms.splice(..0, strict)),
        _ => right = right.filter(&strict, query)?,
    }
    let ids = |keys: &Definitions| keys.iter().map(|(id, _)| *id).collect();
    let on = On { left: ids(&left_keys), right: ids(&right_keys), nulls_match };
    let only_looks_up = matches!(
        kind,
        JoinKind::Inner | JoinKind::Left | JoinKind::Single | JoinKind::Semi | JoinKind::Anti | JoinKind::Mark(_)
    );
    if only_looks_up
        && terms.is_empty()
        && matches!(&keys[..], [key] if !key.left.data_type.is_nested())
        && (*ordered || matches!(&right, Rows::Held(held) if held.is_small()))
    {
        let held = right.hold(query)?;
        if let Some(lookup) =
            Lookup::new(&held, [on.left[0], on.right[0]], nulls_match, kind).map_err(Fault::into_error)?
        {
            return lookup.join(left, query);
        }
        right = Rows::Held(held);
    }
    let order = |order| if *ordered { order } else { pl::MaintainOrderJoin::None };
    let pairs_in_order = order(pl::MaintainOrderJoin::LeftRight);
    match kind {
        JoinKind::Asof { .. } => asof::join(left, right, &on, kind, query),
        JoinKind::Single if keys.is_empty() => beside_each(left, &right.hold(query)?, query),
        JoinKind::Single => Ok(Rows::Lazy(on.apply(
            left,
            right,
            pl::JoinType::Left,
            order(pl::MaintainOrderJoin::Left),
            Matches::One,
        )?)),
        JoinKind::Semi | JoinKind::Anti | JoinKind::Mark(_) if keys.is_empty() && terms.is_empty() => {
            let has_rows = slice(right.only(|_| false), 0, 1).hold(query)?.rows > 0;
            match kind {
                JoinKind::Mark(mark) => left.extend(&[(*mark, Typed::boolean(has_rows))], query),
                _ => Ok(if has_rows == matches!(kind, JoinKind::Semi) { left } else { slice(left, 0, 0) }),
            }
        }
        JoinKind::Semi | JoinKind::Anti | JoinKind::Mark(_) if terms.is_empty() => {
            on.test(left, right, kind, *ordered, query)
        }
        JoinKind::Inner
            if !keys.is_empty() || !((*ordered && !terms.is_empty()) || left.has_structs() || right.has_structs()) =>
        {
            Rows::Lazy(on.apply(left, right, pl::JoinType::Inner, pairs_in_order, Matches::Any)?).filter(&terms, query)
        }
        JoinKind::Left if terms.is_empty() && !keys.is_empty() => {
            Ok(Rows::Lazy(on.apply(left, right, pl::JoinType::Left, pairs_in_order, Matches::Any)?))
        }
        _ => by_row_numbers(left.hold(query)?, right.hold(query)?, &on, &terms, join, query),
    }
}

fn with_keys(rows: Rows, keys: &Definitions, query: &Query) -> Result<Rows> {
    let converted = keys.iter().filter(|(_, key)| key.data_type.is_decimal() || key.data_type.is_float());
    let hashed: Vec<pl::Expr> =
        converted.map(|(id, key)| hashed(&Typed::column(*id, key.data_type.clone())).alias(name_of(*id))).collect();
    let rows = rows.extend(keys, query)?;
    Ok(if hashed.is_empty() { rows } else { Rows::Lazy(rows.lazy()?.then(|frame| frame.with_columns(hashed))) })
}

/// A comparison with each operand made a column of its side. Polars joins on inequalities of columns without forming all pairs.
fn of_columns(term: &Typed, imports: &Definitions, mut sides: [&mut Definitions; 2]) -> Typed {
    if term.traits.can_refuse
        || !matches!(term.op, Op::Between | Op::Binary(Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq))
    {
        return term.clone();
    }
    let operand = |arg: &Typed| {
        let of_right: Vec<bool> = arg.columns().map(|id| imports.iter().any(|(imported, _)| *imported == id)).collect();
        match of_right.first() {
            Some(&side) if of_right.iter().all(|&it| it == side) => as_column(sides[usize::from(side)], arg.clone()),
            _ => arg.clone(),
        }
    };
    Typed::new(term.op.clone(), term.args.iter().map(operand).collect(), term.data_type.clone())
}

/// The columns whose values must be equal.
pub struct On {
    pub left: Vec<ColumnId>,
    pub right: Vec<ColumnId>,
    pub nulls_match: bool,
}

/// How many right rows a left row may match.
#[derive(Clone, Copy, PartialEq)]
enum Matches {
    One,
    Any,
}

impl On {
    fn apply(
        &self,
        left: Rows,
        right: Rows,
        how: pl::JoinType,
        order: pl::MaintainOrderJoin,
        matches: Matches,
    ) -> Result<Lazy> {
        let (left, right) = (left.lazy()?.with_a_column(), right.lazy()?.with_a_column());
        let most_rows = match matches {
            Matches::One => left.most_rows.max(right.most_rows),
            Matches::Any => left.most_rows.max(1).saturating_mul(right.most_rows.max(1)),
        };
        let gives_right = !how.is_semi_anti();
        let how = if self.left.is_empty() { pl::JoinType::Cross } else { how };
        let args = pl::JoinArgs {
            nulls_equal: self.nulls_match,
            maintain_order: order,
            coalesce: pl::JoinCoalesce::KeepColumns,
            ..pl::JoinArgs::new(how)
        };
        let exprs = |ids: &[ColumnId]| ids.iter().copied().map(column).collect::<Vec<_>>();
        let frame = left.selected().join(right.selected(), exprs(&self.left), exprs(&self.right), args);
        let least_rows = if self.left.is_empty() { left.least_rows.saturating_mul(right.least_rows) } else { 0 };
        let joined =
            Lazy { frame, most_rows, least_rows, depth: left.depth.max(right.depth) + 4, columns: left.columns };
        Ok(joined.adding(right.columns.into_iter().filter(|_| gives_right)))
    }

    /// A semi, anti or mark join.
    fn test(&self, left: Rows, right: Rows, kind: &JoinKind, ordered: bool, query: &Query) -> Result<Rows> {
        let order = if ordered { pl::MaintainOrderJoin::Left } else { pl::MaintainOrderJoin::None };
        let right = right.only(|id| self.right.contains(id));
        let JoinKind::Mark(mark) = kind else {
            let how = if matches!(kind, JoinKind::Semi) { pl::JoinType::Semi } else { pl::JoinType::Anti };
            return self.apply(left, right, how, order, Matches::One).map(Rows::Lazy);
        };
        let (found, right) = (ColumnId::fresh(), right.lazy()?);
        let distinct =
            Lazy { frame: right.selected().unique(None, pl::UniqueKeepStrategy::Any), least_rows: 0, ..right };
        let right = Rows::Lazy(distinct).extend(&[(found, Typed::boolean(true))], query)?;
        Rows::Lazy(self.apply(left, right, pl::JoinType::Left, order, Matches::One)?)
            .extend(&[(*mark, flag(found).is_null().negated())], query)
    }
}

/// `rows` with the only row of `single` beside each.
fn beside_each(rows: Rows, single: &Batch, query: &Query) -> Result<Rows> {
    let literals =
        single.columns.iter().map(|(id, value)| Some(literal(value)?.alias(name_of(*id)))).collect::<Option<Vec<_>>>();
    match (rows, literals) {
        (Rows::Held(batch), Some(literals)) if batch.rows > 1 << 16 => {
            with_literals(Rows::Held(batch), literals, single)
        }
        (rows @ Rows::Lazy(_), Some(literals)) => with_literals(rows, literals, single),
        (rows, _) => {
            let mut batch = rows.hold(query)?;
            batch.columns.extend(single.columns.iter().map(|(id, value)| (*id, expanded(value.clone(), batch.rows))));
            Ok(Rows::Held(batch))
        }
    }
}

fn with_literals(rows: Rows, literals: Vec<pl::Expr>, single: &Batch) -> Result<Rows> {
    Ok(Rows::Lazy(rows.lazy()?.then(|frame| frame.with_columns(literals)).adding(single.columns.keys().copied())))
}

/// Finds the numbers of the rows that match, and builds the result from those.
fn by_row_numbers(mut left: Batch, right: Batch, on: &On, terms: &[Typed], join: &Join, query: &Query) -> Result<Rows> {
    let read: std::collections::HashSet<ColumnId> =
        terms.iter().flat_map(Typed::columns).chain(on.left.iter().chain(&on.right).copied()).collect();
    let numbered =
        |batch: &Batch| Rows::Held(batch.clone()).only(|id| read.contains(id)).lazy().map(Lazy::with_row_numbers);
    let ((left_rows, left_id), (right_rows, right_id)) = (numbered(&left)?, numbered(&right)?);
    // A term about one side alone spares that side's other rows from being paired.
    let is_about =
        |term: &Typed, side: &Batch| !term.traits.can_fail && term.columns().all(|id| side.columns.contains_key(&id));
    let (of_left, terms): (Vec<_>, Vec<_>) = terms.iter().cloned().partition(|term| is_about(term, &left));
    let (of_right, terms): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| is_about(term, &right));
    let (left_rows, right_rows) =
        (Rows::Lazy(left_rows).filter(&of_left, query)?, Rows::Lazy(right_rows).filter(&of_right, query)?);

    let (mut left_matched, mut right_matched) = (vec![false; left.rows], vec![false; right.rows]);
    let mut found: Vec<(pl::IdxSize, pl::IdxSize)> = Vec::new();
    let gives_pairs = !matches!(join.kind, JoinKind::Semi | JoinKind::Anti | JoinKind::Mark(_));
    let mut take = |batch: Batch| {
        let numbers = |id| batch.columns[id].idx().map(|numbers| numbers.into_no_null_iter()).map_err(Error::internal);
        for (left, right) in numbers(&left_id)?.zip(numbers(&right_id)?) {
            (left_matched[left as usize], right_matched[right as usize]) = (true, true);
            found.extend(gives_pairs.then_some((left, right)));
        }
        pipeframe_plan::limits::within(found.len(), 1 << 30, "rows of a join")
    };
    let mut matching = |pairs: Rows| {
        pairs
            .filter(&terms, query)?
            .only(|id| [left_id, right_id].contains(id))
            .stoppable(query)
            .stream(query, &mut take)
    };
    if on.left.is_empty() && (left_rows.has_structs() || right_rows.has_structs()) {
        // Polars' streaming product panics on a struct with nulls, so these pairs are formed here, a block at a time.
        let (left, right) = (left_rows.hold(query)?, right_rows.hold(query)?);
        let count = left.rows * right.rows;
        for block in (0..count).step_by(1 << 16).map(|start| start..count.min(start + (1 << 16))) {
            let side = |batch: &Batch, row: &dyn Fn(usize) -> usize| {
                let rows: pl::IdxCa = block.clone().map(|pair| Some(row(pair) as pl::IdxSize)).collect();
                batch.map(rows.len(), |column| column.take(&rows)).map_err(Fault::into_error)
            };
            let mut pairs = side(&left, &|pair| pair / right.rows)?;
            pairs.columns.extend(side(&right, &|pair| pair % right.rows)?.columns);
            check_cancelled(&**query).and_then(|()| matching(Rows::Held(pairs)))?;
        }
    } else {
        matching(Rows::Lazy(on.apply(
            left_rows,
            right_rows,
            pl::JoinType::Inner,
            pl::MaintainOrderJoin::None,
            Matches::Any,
        )?))?;
    }
    if !gives_pairs {
        let mark = if let JoinKind::Mark(mark) = join.kind { mark } else { ColumnId::fresh() };
        left.columns.insert(mark, crate::columns::cells::booleans(left_matched.into_iter().collect(), None));
        let kept = match join.kind {
            JoinKind::Semi => vec![flag(mark)],
            JoinKind::Anti => vec![flag(mark).negated()],
            _ => Vec::new(),
        };
        return Rows::Held(left).filter(&kept, query);
    }

    let unmatched = |matched: Vec<bool>| (0..).zip(matched).filter(|(_, matched)| !matched).map(|(row, _)| row);
    if matches!(join.kind, JoinKind::Left | JoinKind::Full) {
        found.extend(unmatched(left_matched).map(|row| (row, NONE)));
    }
    if matches!(join.kind, JoinKind::Right | JoinKind::Full) {
        found.extend(unmatched(right_matched).map(|row| (NONE, row)));
    }
    if join.ordered {
        found.sort_unstable();
    }
    let taken = |batch: &Batch, side: fn(&(pl::IdxSize, pl::IdxSize)) -> pl::IdxSize| {
        let rows: pl::IdxCa = found.iter().map(|pair| Some(side(pair)).filter(|&row| row != NONE)).collect();
        batch.map(rows.len(), |column| column.take(&rows)).map_err(Fault::into_error)
    };
    let mut joined = taken(&left, |pair| pair.0)?;
    joined.columns.extend(taken(&right, |pair| pair.1)?.columns);
    Ok(Rows::Held(joined))
}
