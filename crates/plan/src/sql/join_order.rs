//! The order of the tables that FROM lists with commas. Of the pairs that an equality connects, the one with the smallest
//! likely result is joined first, so a product is formed only where nothing connects.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::scope::Relation;
use super::{Binder, Result};
use crate::functions::{Function, Operator};
use crate::ast::expr::Expr;
use crate::bind::frame::Frame;
use crate::logical::plan::{JoinKind, Plan, Step};
use crate::types::Name;
use crate::ast::verb::{How, Verb};

/// A term of WHERE that reads several tables.
struct Link {
    term: Expr,
    tables: BTreeSet<usize>,
    /// For an equality, about how many values its sides have.
    values: Option<f64>,
}

/// Tables that are joined already.
struct Part {
    frame: Frame,
    rows: f64,
}

impl Binder<'_> {
    /// The combinations of rows for which all `terms` are true. The relations' frames have no name in common.
    pub(super) fn product(&mut self, relations: Vec<Relation>, terms: Vec<Expr>) -> Result<Relation> {
        if let [only] = &relations[..] {
            return Ok(Relation { frame: self.filtered(&only.frame, terms)?, ..only.clone() });
        }
        let owners: HashMap<&Name, usize> = relations
            .iter()
            .enumerate()
            .flat_map(|(table, it)| it.columns.iter().map(move |column| (&column.field, table)))
            .collect();
        let tables_of = |expr: &Expr| expr.columns().into_iter().map(|name| owners[name]).collect::<BTreeSet<usize>>();
        let sizes: Vec<f64> = relations.iter().map(|relation| likely_rows(&relation.frame.shape.plan)).collect();
        let mut parts: BTreeMap<usize, Part> = relations
            .iter()
            .enumerate()
            .map(|(table, it)| (table, Part { frame: it.frame.clone(), rows: sizes[table] }))
            .collect();

        let (mut links, mut rest, mut early) = (Vec::new(), Vec::new(), BTreeMap::<usize, Vec<Expr>>::new());
        for term in terms {
            let tables = tables_of(&term);
            let reaches: Vec<usize> =
                term.nodes().filter_map(Expr::subquery).map(|id| self.frames[&id].reach).collect();
            match (tables.first(), tables.len(), reaches.iter().max()) {
                (Some(table), 1, None | Some(0)) => {
                    let is_equality = matches!(
                        term,
                        Expr::BinaryExpr { op: Operator::Eq, .. } | Expr::InSubquery { negated: false, .. }
                    );
                    parts.entry(*table).and_modify(|part| part.rows *= if is_equality { 0.1 } else { 0.4 });
                    // A filter finds its own way down, but a subquery is a join and stays where it is put.
                    if reaches.is_empty() { rest.push(term) } else { early.entry(*table).or_default().push(term) }
                }
                (_, 2.., None) => links.push(Link { term, tables, values: None }),
                _ => rest.push(term),
            }
        }
        count_values(&mut links, &sizes, |side| tables_of(side).into_iter().map(|table| sizes[table]).reduce(f64::min));
        for (table, terms) in early {
            let part = parts.get_mut(&table).expect("no table is joined yet");
            part.frame = self.filtered(&part.frame, terms)?;
        }

        let mut part_of: Vec<usize> = (0..relations.len()).collect();
        while parts.len() > 1 {
            let (a, b, rows) = next_pair(&parts, &links, &part_of, &sizes);
            part_of.iter_mut().filter(|part| **part == b).for_each(|part| *part = a);
            let mut own: Vec<Link> =
                links.extract_if(.., |link| link.tables.iter().all(|&table| part_of[table] == a)).collect();
            own.sort_by_key(|link| link.values.is_none());
            let [mut left, mut right] = [a, b].map(|part| parts.remove(&part).expect("the pair is of parts"));
            let has_keys = own.iter().any(|link| link.values.is_some());
            if has_keys && left.rows < right.rows {
                std::mem::swap(&mut left, &mut right);
            }
            let condition =
                (!own.is_empty()).then(|| Expr::call(Function::AllOf, own.into_iter().map(|link| link.term).collect()));
            parts.insert(
                a,
                Part { frame: self.joined(&left.frame, right.frame, How::Cross, condition, !has_keys)?, rows },
            );
        }
        let (_, whole) = parts.pop_first().expect("FROM has a table");
        Ok(Relation {
            frame: self.filtered(&whole.frame, rest)?,
            columns: relations.into_iter().flat_map(|relation| relation.columns).collect(),
        })
    }

    fn filtered(&self, frame: &Frame, mut terms: Vec<Expr>) -> Result<Frame> {
        match terms.len() {
            0 => Ok(frame.clone()),
            1 => self.apply(frame, Verb::FilterExpr { predicate: terms.remove(0) }),
            _ => self.apply(frame, Verb::FilterExpr { predicate: Expr::call(Function::AllOf, terms) }),
        }
    }
}

/// The sides of `=` or `IS NOT DISTINCT FROM`.
fn equality(term: &Expr) -> Option<[&Expr; 2]> {
    let (test, wanted) =
        if let Expr::Not { expr } = term { (&**expr, Operator::IsDistinctFrom) } else { (term, Operator::Eq) };
    if let Expr::BinaryExpr { left, op, right } = test
        && *op == wanted
    {
        Some([left, right])
    } else {
        None
    }
}

/// Columns that equalities tie together are taken to have as many values as the smallest of their tables has rows.
fn count_values(links: &mut [Link], sizes: &[f64], rows_of: impl Fn(&Expr) -> Option<f64>) {
    let sides = |link: &Link| match equality(&link.term)? {
        [left, right] if rows_of(left).and(rows_of(right)).is_some() => Some([left.name(), right.name()]),
        _ => None,
    };
    let mut values: HashMap<Name, f64> = HashMap::new();
    // Two passes carry a count far enough along a chain to tell a key from a category.
    for _ in 0..2 {
        for link in links.iter_mut() {
            let Some(sides) = sides(link) else { continue };
            let known = sides.iter().filter_map(|side| values.get(side).copied());
            let least =
                link.tables.iter().map(|&table| sizes[table]).chain(known).fold(f64::INFINITY, f64::min).max(1.0);
            values.extend(sides.map(|side| (side, least)));
            link.values = Some(least);
        }
    }
}

/// The two parts to join next, the earlier first, and the likely rows of their join.
fn next_pair(parts: &BTreeMap<usize, Part>, links: &[Link], part_of: &[usize], sizes: &[f64]) -> (usize, usize, f64) {
    let mut between: BTreeMap<(usize, usize), Vec<&Link>> = BTreeMap::new();
    for link in links {
        if let [a, b] = Vec::from_iter(link.tables.iter().map(|&table| part_of[table]).collect::<BTreeSet<_>>())[..] {
            between.entry((a, b)).or_default().push(link);
        }
    }
    let candidate = |(&(a, b), links): (&(usize, usize), &Vec<&Link>)| {
        let keys: Vec<&&Link> = links.iter().filter(|link| link.values.is_some()).collect();
        // Several equalities between the same tables are taken to be the smaller one's key.
        let values = |link: &&&Link| match keys.iter().filter(|other| other.tables == link.tables).count() {
            1 => link.values.unwrap_or(1.0),
            _ => link.tables.iter().map(|&table| sizes[table]).fold(f64::INFINITY, f64::min),
        };
        (keys.is_empty(), (a, b, parts[&a].rows * parts[&b].rows / keys.iter().map(values).fold(1.0, f64::max)))
    };
    let best = between
        .iter()
        .map(candidate)
        .min_by(|(a_is_product, a), (b_is_product, b)| a_is_product.cmp(b_is_product).then(a.2.total_cmp(&b.2)));
    best.map(|(_, pair)| pair).unwrap_or_else(|| {
        let mut first = parts.iter();
        let ((&a, left), (&b, right)) = first.next().zip(first.next()).expect("there are two parts");
        (a, b, left.rows * right.rows)
    })
}

/// A guess from the size of the source that the plan's rows come from.
fn likely_rows(mut plan: &Plan) -> f64 {
    const UNKNOWN: usize = 100_000;
    let mut factor = 1.0;
    loop {
        match &plan.step {
            Step::Source { table, .. } => return factor * table.estimated_rows().unwrap_or(UNKNOWN) as f64,
            Step::Rows(rows) => return factor * *rows as f64,
            Step::Slice { count, .. } | Step::Sample { count, .. } if *count < UNKNOWN as u64 => {
                return factor * *count as f64;
            }
            Step::Aggregate { keys, .. } if keys.is_empty() => return factor,
            Step::Aggregate { .. } | Step::Filter(_) => factor *= 0.3,
            Step::Join(join) if matches!(join.kind, JoinKind::Semi) => factor *= 0.3,
            Step::Union(_) => factor *= plan.inputs.len() as f64,
            _ => {}
        }
        plan = &plan.inputs[0];
    }
}
