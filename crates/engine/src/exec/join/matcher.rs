//! The index of a build side: for each probe row, the build rows with its keys and within its bounds.
//!
//! The rows lie in groups of equal keys, and within a group in the order of the bounded value. So the candidates of a probe
//! row are one span of positions, found by a hash lookup and a binary search. Without keys or bounds that is all of them.

use std::ops::Range;

use pipeframe_plan::logical::plan::JoinKey;
use pipeframe_plan::logical::typed::Typed;
use polars::prelude::{self as pl, IdxSize};
use polars_arrow::bitmap::Bitmap;

use super::range::{MaxTree, Ranking};
use crate::columns::Batch;
use crate::columns::cells;
use crate::columns::keys::{Groups, KeyIndex, NONE};
use crate::context::checkpoint;
use crate::fault::Outcome;
use crate::physical::Inequality;

/// What a matcher searches by. Each operand is a column of its side.
#[derive(Clone, Default)]
pub struct Operands {
    pub keys: Vec<JoinKey>,
    pub sorted: Vec<Inequality>,
    pub second: Option<Inequality>,
}

pub struct Matcher {
    index: KeyIndex,
    /// The build row at each position, unless that is the position itself.
    rows: Option<Vec<IdxSize>>,
    /// Where each group begins and the last ends, unless each is one position.
    starts: Option<Vec<usize>>,
    /// The order of the bounded value, and the rank at each position.
    sorted: Option<(Ranking, Vec<IdxSize>)>,
    /// The order of the second value, and its ranks by position. They are reversed for an upper bound.
    second: Option<(Ranking, MaxTree)>,
    /// The rows of the largest group.
    pub most_matches: usize,
}

/// The candidates of each probe row.
pub struct Candidates<'a> {
    matcher: &'a Matcher,
    pub spans: Vec<Range<IdxSize>>,
    /// The least number in the matcher's tree that meets the second bound.
    thresholds: Vec<IdxSize>,
}

impl Matcher {
    /// Indexes the rows of `build` that are in `among`, or all.
    pub fn new(build: &Batch, operands: &Operands, among: Option<Bitmap>) -> Outcome<Self> {
        let bounded = || operands.sorted.iter().chain(&operands.second).map(|bound| &bound.build);
        let never_null: Vec<pl::Series> = (operands.keys.iter().filter(|key| !key.nulls_match).map(|key| &key.right))
            .chain(bounded())
            .map(|operand| build.computed(operand))
            .collect();
        let usable = [cells::validity(&never_null, build.rows), among].into_iter().flatten().reduce(|a, b| &a & &b);
        let (count, mask) = (usable.as_ref().map_or(build.rows, Bitmap::set_bits), usable.clone().map(cells::mask));
        let column = |operand: &Typed| match &mask {
            Some(mask) => Ok(build.computed(operand).filter(mask)?),
            None => Outcome::Ok(build.computed(operand)),
        };
        let keys = operands.keys.iter().map(|key| column(&key.right)).collect::<Outcome<Vec<_>>>()?;
        let (index, mut groups) = KeyIndex::new(&keys, count)?;
        if keys.is_empty() {
            groups.firsts = vec![0];
        }

        // So far the usable rows are counted from 0. `order` is the one at each position.
        let ranking = operands.sorted.first().map(|bound| Ranking::new(&column(&bound.build)?)).transpose()?;
        let (mut order, mut starts, mut sorted) = (None, None, None);
        if let Some(ranking) = ranking {
            let codes = ranking.rows.iter().map(|&row| groups.codes[row as usize]).collect();
            checkpoint();
            let (ranks, own) = Groups { codes, ..groups }.rows_by_group();
            order = Some(ranks.iter().map(|&rank| ranking.rows[rank as usize]).collect::<Vec<_>>());
            (starts, sorted) = (Some(own), Some((ranking, ranks)));
        } else if groups.firsts.len() != count {
            let (rows, own) = groups.rows_by_group();
            (order, starts) = (Some(rows), Some(own));
        }
        checkpoint();
        let second = operands.second.as_ref().zip(order.as_ref()).map(|(bound, order)| {
            let ranking = Ranking::new(&column(&bound.build)?)?;
            let ranks = ranking.ranks();
            let number = |rank: IdxSize| if bound.is_lower_bound() { rank } else { count as IdxSize - 1 - rank };
            Outcome::Ok((ranking, MaxTree::new(order.iter().map(|&row| number(ranks[row as usize])))))
        });
        let second = second.transpose()?;
        let usable: Option<Vec<IdxSize>> =
            usable.map(|usable| usable.true_idx_iter().map(|row| row as IdxSize).collect());
        let rows = match (order, usable) {
            (Some(order), Some(usable)) => Some(order.into_iter().map(|row| usable[row as usize]).collect()),
            (order, usable) => order.or(usable),
        };
        let sizes = |starts: &Vec<usize>| starts.windows(2).map(|group| group[1] - group[0]).max().unwrap_or(0);
        Ok(Self { index, rows, most_matches: starts.as_ref().map_or(1, sizes), starts, sorted, second })
    }

    pub fn row_at(&self, position: usize) -> IdxSize {
        self.rows.as_ref().map_or(position as IdxSize, |rows| rows[position])
    }

    /// Whether the candidates of a probe row come in the order of the build rows.
    pub fn keeps_order(&self) -> bool {
        self.sorted.is_none()
    }

    fn groups(&self, probe: &Batch, operands: &Operands) -> Outcome<Vec<IdxSize>> {
        self.index.find(&Vec::from_iter(operands.keys.iter().map(|key| probe.computed(&key.left))), probe.rows)
    }

    /// One candidate of each probe row, or `NONE`.
    pub fn any(&self, probe: &Batch, operands: &Operands) -> Outcome<Vec<IdxSize>> {
        if self.starts.is_some() {
            let candidates = self.candidates(probe, operands)?;
            return Ok((0..probe.rows).map(|row| candidates.of(row).next().unwrap_or(NONE)).collect());
        }
        let mut found = self.groups(probe, operands)?;
        if let Some(rows) = &self.rows {
            found.iter_mut().filter(|group| **group != NONE).for_each(|group| *group = rows[*group as usize]);
        }
        Ok(found)
    }

    pub fn candidates(&self, probe: &Batch, operands: &Operands) -> Outcome<Candidates<'_>> {
        let span = |group: IdxSize| match &self.starts {
            _ if group == NONE => 0..0,
            Some(starts) => starts[group as usize] as IdxSize..starts[group as usize + 1] as IdxSize,
            None => group..group + 1,
        };
        let mut spans: Vec<Range<IdxSize>> = self.groups(probe, operands)?.into_iter().map(span).collect();
        let values: Vec<_> =
            operands.sorted.iter().chain(&operands.second).map(|it| probe.computed(&it.probe)).collect();
        if let Some(valid) = cells::validity(&values, probe.rows) {
            spans.iter_mut().zip(&valid).filter(|(_, is_valid)| !is_valid).for_each(|(span, _)| *span = 0..0);
        }
        for (bound, values) in operands.sorted.iter().zip(&values) {
            let (ranking, ranks) = self.sorted.as_ref().expect("a bounded value is ranked");
            for (span, threshold) in spans.iter_mut().zip(ranking.thresholds(bound.op, values)?) {
                let own = &ranks[span.start as usize..span.end as usize];
                // Without keys, a position is its own rank.
                let cut = match operands.keys.is_empty() {
                    true => threshold.clamp(span.start, span.end),
                    false => span.start + own.partition_point(|&rank| rank < threshold) as IdxSize,
                };
                *(if bound.is_lower_bound() { &mut span.start } else { &mut span.end }) = cut;
            }
        }
        let mut thresholds = Vec::new();
        if let Some((bound, (ranking, _))) = operands.second.as_ref().zip(self.second.as_ref()) {
            thresholds = ranking.thresholds(bound.op, &values[values.len() - 1])?;
            if !bound.is_lower_bound() {
                thresholds.iter_mut().for_each(|threshold| *threshold = ranking.rows.len() as IdxSize - *threshold);
            }
        }
        Ok(Candidates { matcher: self, spans, thresholds })
    }
}

impl Candidates<'_> {
    /// The build rows for one probe row.
    pub fn of(&self, row: usize) -> impl Iterator<Item = IdxSize> {
        let (mut next, end) = (self.spans[row].start as usize, self.spans[row].end as usize);
        std::iter::from_fn(move || {
            let position = match &self.matcher.second {
                Some((_, tree)) => tree.first(next, end, self.thresholds[row])?,
                None => Some(next).filter(|_| next < end)?,
            };
            next = position + 1;
            Some(self.matcher.row_at(position))
        })
    }
}
