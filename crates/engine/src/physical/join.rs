//! Chooses how a join runs. Its right input is always the build side, and its left the probe side.

use pipeframe_plan::functions::Operator;
use pipeframe_plan::logical::conjuncts::as_key;
use pipeframe_plan::logical::estimate::Estimates;
use pipeframe_plan::logical::plan::{Join, JoinKey, JoinKind, Plan};
use pipeframe_plan::logical::typed::{ColumnId, Op, Typed};
use pipeframe_plan::protocol::request::Tuning;

/// With fewer matches for a key, trying each costs less than sorting the build side.
const RANGE_FAN_OUT: f64 = 16.0;

pub struct JoinOperator {
    pub join: Join,
    pub strategy: JoinStrategy,
    pub search: Search,
    /// The keys whose build values some scan of the probe side waits for: each `KeyFilter::key`, and the key's position.
    pub key_filters: Vec<(ColumnId, usize)>,
    /// Whether the index serves every round of a recursion.
    pub keeps_index: bool,
    /// Whether the index serves every run of a prepared step.
    pub retains_index: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum JoinStrategy {
    /// Polars' streaming hash join, which only a test chooses beforehand.
    Hash,
    /// Our index over the build side.
    Index,
    /// The index, unless it turns out that a streamed probe row can have many matches. This is chosen at run time, since
    /// no estimate tells whether keys repeat.
    IndexOrHash,
}

/// How the index answers a join's terms. Its operands may fail, and the terms themselves then judge such a row.
#[derive(Clone, Default)]
pub struct Search {
    /// Equalities besides the join's own keys.
    pub keys: Vec<JoinKey>,
    /// One or two bounds on the value that the build side is sorted by.
    pub sorted: Vec<Inequality>,
    /// A bound on another value, as the end of an interval is.
    pub second: Option<Inequality>,
    /// What is left to try on each pair.
    pub residual: Vec<Typed>,
}

/// `build op probe`.
#[derive(Clone, PartialEq)]
pub struct Inequality {
    pub build: Typed,
    pub op: Operator,
    pub probe: Typed,
}

impl Inequality {
    pub fn is_lower_bound(&self) -> bool {
        matches!(self.op, Operator::Gt | Operator::GtEq)
    }
}

impl JoinOperator {
    pub fn new(join: &Join, inputs: &[Plan], estimates: &mut Estimates, tuning: &Tuning) -> Self {
        let varies_by_run = inputs.iter().any(|input| estimates.varies_by_run(input));
        let wants_range = !join.terms.is_empty()
            && !tuning.forces("nested-loop-join")
            && (join.keys.is_empty()
                || varies_by_run
                || tuning.forces("range-join")
                || estimates.fan_out(join, inputs) > RANGE_FAN_OUT);
        let search = Search::new(join, wants_range);
        let keeps_index = estimates.varies_by_round(&inputs[0]) && !estimates.varies_by_round(&inputs[1]);
        let retains_index = varies_by_run && estimates.is_fixed(&inputs[1]) && is_index_fixed(join, &search);
        let build_rows = estimates.rows(&inputs[1]);
        let strategy = match () {
            () if !suits_polars(join, &search) || keeps_index || tuning.forces("index-join") => JoinStrategy::Index,
            () if tuning.forces("hash-join") => JoinStrategy::Hash,
            () if varies_by_run => JoinStrategy::Index,
            // The smaller side costs little to hold, which the index needs where a row has many matches.
            () if join.kind.only_tests() || estimates.rows(&inputs[0]) < build_rows => JoinStrategy::Index,
            () => JoinStrategy::IndexOrHash,
        };
        Self { join: join.clone(), strategy, search, key_filters: Vec::new(), keeps_index, retains_index }
    }
}

/// Whether the index of the same build rows is the same in every run. It also holds the programs of the terms.
fn is_index_fixed(join: &Join, search: &Search) -> bool {
    let as_of = if let JoinKind::Asof { right, .. } = &join.kind { Some(right) } else { None };
    let keys = join.keys.iter().chain(&search.keys).map(|key| &key.right);
    let bounds = search.sorted.iter().chain(&search.second).map(|bound| &bound.build);
    let mut of_build = join.imports.iter().map(|(_, value)| value).chain(keys).chain(bounds).chain(as_of);
    !of_build.any(Typed::varies_by_run) && join.terms.iter().all(|term| !term.traits.calls_udf)
}

/// Polars joins on equal keys alone, with one rule for all their nulls. Only an inner join's terms can follow as a filter.
fn suits_polars(join: &Join, search: &Search) -> bool {
    let Some(first) = join.keys.first() else { return false };
    join.keys.iter().all(|key| key.nulls_match == first.nulls_match && !key.left.data_type.is_nested())
        && search.keys.is_empty()
        && search.sorted.is_empty()
        && match join.kind {
            JoinKind::Inner => true,
            JoinKind::Left | JoinKind::Semi | JoinKind::Anti => join.terms.is_empty(),
            // It does not keep the order of the right rows that have no match.
            JoinKind::Right | JoinKind::Full => join.terms.is_empty() && !join.ordered,
            JoinKind::Mark(_) | JoinKind::Single | JoinKind::Asof { .. } => false,
        }
}

impl Search {
    fn new(join: &Join, wants_range: bool) -> Self {
        let imported = join.imported();
        let are_sides = |probe: &Typed, build: &Typed| {
            [(probe, false), (build, true)].iter().all(|(side, is_build)| {
                side.traits.reads_columns
                    && !side.traits.calls_udf
                    && side.columns().all(|id| imported.contains(&id) == *is_build)
            })
        };
        let inequalities = |term: &Typed| {
            let comparisons = match (&term.op, &term.args[..]) {
                (&Op::Binary(op @ (Operator::Lt | Operator::LtEq | Operator::Gt | Operator::GtEq)), [a, b]) => {
                    vec![(a, op, b)]
                }
                (Op::Between, [value, low, high]) => vec![(value, Operator::GtEq, low), (value, Operator::LtEq, high)],
                _ => Vec::new(),
            };
            let oriented = |(a, op, b): (&Typed, Operator, &Typed)| match () {
                () if are_sides(b, a) => Some(Inequality { build: a.clone(), op, probe: b.clone() }),
                () if are_sides(a, b) => Some(Inequality { build: b.clone(), op: op.mirrored()?, probe: a.clone() }),
                () => None,
            };
            comparisons.into_iter().map(oriented).collect::<Vec<_>>()
        };
        let all: Vec<Inequality> =
            join.terms.iter().filter(|_| wants_range).flat_map(|term| inequalities(term.strict())).flatten().collect();
        let other_end = |first: &Inequality| {
            all.iter().find(|it| it.build == first.build && it.is_lower_bound() != first.is_lower_bound())
        };
        let first = all.iter().take(16).find(|first| other_end(first).is_some()).or(all.first());
        let mut search = Self {
            sorted: first.into_iter().chain(first.and_then(other_end)).cloned().collect(),
            second: first.and_then(|first| all.iter().find(|it| it.build != first.build)).cloned(),
            ..Self::default()
        };
        for term in &join.terms {
            let is_searched = |bound: &Option<Inequality>| {
                search.sorted.iter().chain(&search.second).any(|it| Some(it) == bound.as_ref())
            };
            let bounds = inequalities(term.strict());
            match as_key(term.strict(), are_sides) {
                Some(key) => search.keys.push(key),
                None if !bounds.is_empty() && bounds.iter().all(is_searched) => {}
                None => search.residual.push(term.clone()),
            }
        }
        search
    }
}
