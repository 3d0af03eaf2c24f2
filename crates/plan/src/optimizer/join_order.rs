//! Orders each tree of inner joins by estimates: the two parts with the smallest result are joined first, and the smaller
//! is the build side. So a product is formed only where no term connects.
//!
//! If the order of the rows can be seen, the joins stay as they were written, unless another order and a sort cost far less.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::Context;
use super::join_graph::{Flattener, JoinGraph, Tree, is_reorderable};
use crate::limits::deep;
use crate::logical::conjuncts::as_key;
use crate::logical::estimate::Estimates;
use crate::logical::needs::Demand;
use crate::logical::plan::{Join, Plan, Step};
use crate::logical::typed::Typed;

/// The share of pairs that a term other than an equality keeps.
const TERM_SHARE: f64 = 0.3;
/// What restoring the order costs for each row, where passing a row through a join costs 1.
const SORT_COST: f64 = 8.0;
/// The written order is given up only if it costs this much, and this many times the other. Estimates are rough.
const LEAST_COST: f64 = 20_000.0;
const LEAST_GAIN: f64 = 2.0;

pub(super) fn order_joins(plan: &Plan, context: &mut Context) -> Plan {
    let nodes = plan.nodes();
    if nodes.iter().all(|(node, _)| reorderable(node).is_none()) {
        return plan.clone();
    }
    let (demand, shared) = (Demand::new(plan, context.wanted), plan.shared());
    let types: HashMap<_, _> = nodes.iter().flat_map(|(node, _)| node.step.defined()).collect();
    let (mut inside, mut limited) = (HashSet::new(), HashSet::new());
    for (node, _) in &nodes {
        for input in node.inputs.iter().filter(|input| !shared.contains(input)) {
            let continues = |(own, below): (&Join, &Join)| {
                (below.ordered || !own.ordered)
                    && below.imports.iter().chain(&own.imports).all(|(_, it)| it.as_column().is_some())
            };
            if reorderable(node).zip(reorderable(input)).is_some_and(continues) {
                inside.insert(input.address());
            }
            let passes_limit =
                matches!(node.step, Step::Extend(_) | Step::Filter(_)) && limited.contains(&node.address());
            if passes_limit || matches!(node.step, Step::Slice { offset: 0.., .. }) {
                limited.insert(input.address());
            }
        }
    }

    let mut done: HashMap<usize, Plan> = HashMap::new();
    for (node, _) in nodes.into_iter().rev().filter(|(node, _)| !inside.contains(&node.address())) {
        let relation = |input: &Plan| done[&input.address()].clone();
        let rebuilt = match reorderable(node) {
            Some(join) => {
                let columns = demand.of(node).columns.iter().map(|id| Typed::column(*id, types[id].clone())).collect();
                let flattener = Flattener { is_inside: &|node| inside.contains(&node.address()), relation: &relation };
                let (graph, written) = flattener.flatten(node, columns);
                reordered(graph, &written, join.ordered, limited.contains(&node.address()), context)
            }
            None => node.with_inputs(node.inputs.iter().map(relation).collect()),
        };
        done.insert(node.address(), rebuilt);
    }
    done[&plan.address()].clone()
}

fn reorderable(node: &Plan) -> Option<&Join> {
    if let Step::Join(join) = &node.step { Some(join).filter(|join| is_reorderable(join)) } else { None }
}

fn reordered(graph: JoinGraph, written: &Tree, ordered: bool, is_limited: bool, context: &mut Context) -> Plan {
    let settings = context.settings;
    if ordered && settings.is_remote {
        return graph.assemble(written, true, settings);
    }
    let model = CostModel::new(&graph, &mut context.estimates);
    let best = model.greedy();
    if !ordered {
        return graph.assemble(&best.tree, false, settings);
    }
    let written = model.costed(written);
    // Under a limit the written joins stop early, and a sort could not. A product, though, may run long before its first row.
    let may_stop_early = is_limited && written.products <= best.products;
    let is_cheaper = written.cost > LEAST_COST.max(LEAST_GAIN * (best.cost + SORT_COST * best.rows));
    if context.is_forced || (is_cheaper && !may_stop_early) {
        graph.assemble_sorted(&best.tree, settings)
    } else {
        graph.assemble(&written.tree, true, settings)
    }
}

struct CostModel {
    relations: Vec<Part>,
    edges: Vec<Edge>,
}

/// The terms that tie some relations together.
struct Edge {
    relations: BTreeSet<usize>,
    /// Of the pairs, the share that they keep.
    share: f64,
    has_key: bool,
    /// Whether all its keys can fail on bad data. Such a row is paired with every row of the other side.
    is_risky: bool,
}

/// Relations that are joined already.
#[derive(Clone)]
struct Part {
    tree: Tree,
    rows: f64,
    cost: f64,
    /// How many of its joins have no key.
    products: usize,
    /// Whether it runs in every round of a recursion, or in every run of a prepared step.
    varies: bool,
}

impl CostModel {
    /// The rounds that a recursion is taken to have.
    const ROUNDS: f64 = 100.0;

    fn new(graph: &JoinGraph, estimates: &mut Estimates) -> Self {
        let (mut keys, mut edges) = (BTreeMap::new(), Vec::new());
        for term in graph.terms.iter().map(Typed::strict) {
            let relations = graph.read_by(term);
            if relations.len() < 2 {
                continue;
            }
            let are_apart = |left: &Typed, right: &Typed| {
                let (left, right) = (graph.read_by(left), graph.read_by(right));
                !left.is_empty() && !right.is_empty() && left.is_disjoint(&right)
            };
            let mut spread = |side: &Typed| {
                let owner = *graph.read_by(side).first().expect("a side reads a relation");
                let column =
                    side.nodes().find(|node| node.as_column().is_some() && graph.read_by(node).contains(&owner));
                let value = column.filter(|_| graph.read_by(side).len() > 1).unwrap_or(side);
                estimates.spread(&graph.relations[owner].plan, value)
            };
            match as_key(term, are_apart) {
                Some(key) => {
                    let (spreads, is_risky) = keys.entry(relations).or_insert((Vec::new(), true));
                    spreads.push((spread(&key.left), spread(&key.right)));
                    *is_risky &= term.traits.can_refuse || term.traits.calls_udf;
                }
                None => edges.push(Edge { relations, share: TERM_SHARE, has_key: false, is_risky: false }),
            }
        }
        let of_keys = |(relations, (keys, is_risky)): (_, (Vec<_>, _))| Edge {
            is_risky,
            relations,
            share: Estimates::key_selectivity(&keys),
            has_key: true,
        };
        edges.extend(keys.into_iter().map(of_keys));
        let part = |(position, relation): (usize, &super::join_graph::Relation)| Part {
            tree: Tree::Relation(position),
            rows: estimates.rows(&relation.plan),
            cost: 0.0,
            products: 0,
            varies: estimates.varies_by_round(&relation.plan) || estimates.varies_by_run(&relation.plan),
        };
        Self { relations: graph.relations.iter().enumerate().map(part).collect(), edges }
    }

    fn greedy(&self) -> Part {
        let mut parts: BTreeMap<usize, Part> = self.relations.iter().cloned().enumerate().collect();
        let mut part_of: Vec<usize> = (0..parts.len()).collect();
        while parts.len() > 1 {
            let mut between: BTreeMap<(usize, usize), Vec<&Edge>> = BTreeMap::new();
            for edge in &self.edges {
                let touched: BTreeSet<usize> = edge.relations.iter().map(|&relation| part_of[relation]).collect();
                if let [a, b] = Vec::from_iter(touched)[..] {
                    between.entry((a, b)).or_default().push(edge);
                }
            }
            let rank = |((a, b), edges): &((usize, usize), Vec<&Edge>)| {
                // A risky key waits for the other joins, which may drop its bad rows.
                let wait = edges.iter().map(|edge| (!edge.has_key, edge.is_risky)).min();
                (wait, joined_rows(&parts[a], &parts[b], edges))
            };
            let best = between.into_iter().min_by(|a, b| {
                let (a, b) = (rank(a), rank(b));
                a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
            });
            let ((a, b), edges) = best.unwrap_or_else(|| {
                let mut by_size: Vec<usize> = parts.keys().copied().collect();
                by_size.sort_by(|a, b| parts[a].rows.total_cmp(&parts[b].rows));
                ((by_size[0], by_size[1]), Vec::new())
            });
            part_of.iter_mut().filter(|part| **part == b).for_each(|part| *part = a);
            let [first, second] = [a, b].map(|part| parts.remove(&part).expect("the pair is of parts"));
            // A side that does not vary is indexed once for all rounds, whatever its size.
            let keeps_sides = (first.varies, first.rows) >= (second.varies, second.rows);
            let (probe, build) = if keeps_sides { (first, second) } else { (second, first) };
            parts.insert(a, joined(probe, build, &edges));
        }
        parts.into_values().next().expect("a graph has a relation")
    }

    fn costed(&self, tree: &Tree) -> Part {
        let (left, right) = match tree {
            Tree::Relation(position) => return self.relations[*position].clone(),
            Tree::Join(left, right) => (left, right),
        };
        let [on_left, on_right]: [HashSet<usize>; 2] = [left, right].map(|side| side.relations().into_iter().collect());
        let connects = |edge: &&Edge| {
            let count = |side: &HashSet<usize>| edge.relations.iter().filter(|it| side.contains(it)).count();
            let (left, right) = (count(&on_left), count(&on_right));
            left > 0 && right > 0 && left + right == edge.relations.len()
        };
        let edges: Vec<&Edge> = self.edges.iter().filter(connects).collect();
        deep(|| joined(self.costed(left), self.costed(right), &edges))
    }
}

fn joined_rows(left: &Part, right: &Part, edges: &[&Edge]) -> f64 {
    edges.iter().fold(left.rows * right.rows, |rows, edge| rows * edge.share).clamp(1.0, f64::from(f32::MAX))
}

fn joined(probe: Part, build: Part, edges: &[&Edge]) -> Part {
    let (rows, has_key) = (joined_rows(&probe, &build, edges), edges.iter().any(|edge| edge.has_key));
    let varies = probe.varies || build.varies;
    let times = |varies: bool| if varies { CostModel::ROUNDS } else { 1.0 };
    let pairs = if has_key { rows } else { probe.rows * build.rows };
    Part {
        rows,
        cost: probe.cost + build.cost + (probe.rows + pairs) * times(varies) + build.rows * times(build.varies),
        products: probe.products + build.products + usize::from(!has_key),
        varies,
        tree: Tree::Join(Box::new(probe.tree), Box::new(build.tree)),
    }
}
