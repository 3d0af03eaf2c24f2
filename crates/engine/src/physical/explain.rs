//! A physical plan as text.

use std::collections::HashMap;

use pipeframe_plan::append;
use pipeframe_plan::logical::display::Printer;
use pipeframe_plan::logical::plan::JoinKind;
use pipeframe_plan::logical::typed::Typed;

use super::{Grouping, JoinOperator, JoinStrategy, Operator, PhysicalNode, PhysicalPlan, Scan, SortStrategy};

/// One operator, in a list where each comes before its inputs.
pub struct Line<'a> {
    pub node: &'a PhysicalNode,
    pub name: &'static str,
    pub detail: String,
    pub depth: usize,
    /// Whether an earlier line has this operator and its inputs.
    pub is_repeat: bool,
}

impl PhysicalPlan {
    /// A line for each operator, with its estimate. `results` are the columns that the plan gives.
    pub fn explain(&mut self, results: &[Typed]) -> String {
        let (root, mut out) = (self.root.clone(), String::new());
        for Line { node, name, detail, depth, is_repeat } in lines(&root, results) {
            let rows = match node.operator {
                Operator::Empty => 0.0,
                Operator::TopK(_, count) => self.estimates.rows(&node.step).min(count.into()),
                _ => self.estimates.rows(&node.step),
            };
            let holds = if node.operator.holds_rows() && !is_repeat { ", blocking" } else { "" };
            let unit = if rows.round() == 1.0 { "row" } else { "rows" };
            let text = format!("{name} {detail}");
            append!(
                &mut out,
                "{:indent$}{}  (about {rows:.0} {unit}{holds})\n",
                "",
                text.trim_end(),
                indent = 2 * depth
            );
        }
        out.pop();
        out
    }

    pub fn lines(&self, results: &[Typed]) -> Vec<Line<'_>> {
        lines(&self.root, results)
    }
}

fn lines<'a>(root: &'a PhysicalNode, results: &[Typed]) -> Vec<Line<'a>> {
    let mut printer = Printer::new(&root.step, results);
    let (mut lines, mut caches, mut pending) = (Vec::new(), HashMap::new(), vec![(root, 0)]);
    while let Some((node, depth)) = pending.pop() {
        if depth > 0 && matches!(&node.operator, Operator::Project { columns, .. } if printer.only_passes_on(columns)) {
            pending.push((&node.inputs[0], depth));
            continue;
        }
        let (name, mut detail) = described(&node.operator, &mut printer);
        let is_repeat = caches.contains_key(&node.address());
        if let Operator::Cache { .. } = node.operator {
            let next = caches.len() + 1;
            detail = format!(
                "{}{}",
                caches.entry(node.address()).or_insert(next),
                if is_repeat { ", as above" } else { "" }
            );
        }
        lines.push(Line { node, name, detail, depth, is_repeat });
        pending.extend(node.inputs.iter().rev().filter(|_| !is_repeat).map(|input| (&**input, depth + 1)));
    }
    lines
}

impl Operator {
    /// Whether it reads all of an input before it gives a row. For a join that is the build side.
    pub fn holds_rows(&self) -> bool {
        match self {
            Self::Empty
            | Self::Rows(_)
            | Self::Scan(_)
            | Self::RowId(_)
            | Self::Limit { .. }
            | Self::Explode { .. }
            | Self::Union(_) => false,
            Self::Project { columns, .. } => columns.iter().any(|(_, value)| value.traits.calls_udf),
            Self::Filter { terms, .. } => terms.iter().any(|term| term.traits.calls_udf),
            Self::Sort(..)
            | Self::TopK(..)
            | Self::Sample { .. }
            | Self::Distinct { .. }
            | Self::IndexedDistinct(_)
            | Self::HashAggregate(_)
            | Self::IndexedAggregate(_)
            | Self::PartialAggregate(_)
            | Self::Window { .. }
            | Self::Join(_)
            | Self::Recursion { .. }
            | Self::Cache { .. } => true,
        }
    }
}

fn described(operator: &Operator, printer: &mut Printer) -> (&'static str, String) {
    let mut grouped = |Grouping { keys, calls, .. }: &Grouping| printer.aggregate(keys, calls);
    match operator {
        Operator::Empty => ("Empty", String::new()),
        Operator::Rows(rows) => ("Rows", rows.to_string()),
        Operator::HashAggregate(grouping) => ("HashAggregate", grouped(grouping)),
        Operator::IndexedAggregate(grouping) => ("IndexedAggregate", grouped(grouping)),
        Operator::PartialAggregate(grouping) => ("PartialAggregate", grouped(grouping)),
        Operator::Scan(scan) => ("Scan", scanned(scan, printer)),
        Operator::Project { columns, .. } => ("Project", printer.definitions(columns)),
        Operator::RowId(id) => ("RowId", printer.column(*id)),
        Operator::Filter { terms, .. } => ("Filter", printer.exprs(terms)),
        Operator::Sort(keys, SortStrategy::Polars) => ("Sort", printer.sort_keys(keys)),
        Operator::Sort(keys, SortStrategy::Encoded) => ("EncodedSort", printer.sort_keys(keys)),
        Operator::TopK(keys, count) => ("TopK", format!("{count} by {}", printer.sort_keys(keys))),
        Operator::Limit { offset: 0, count } => ("Limit", count.to_string()),
        Operator::Limit { offset: ..0, count } => ("Limit", format!("{count} at the end")),
        Operator::Limit { offset, count: u64::MAX } => ("Limit", format!("all after {offset}")),
        Operator::Limit { offset, count } => ("Limit", format!("{count} after {offset}")),
        Operator::Sample { count, .. } => ("Sample", count.to_string()),
        Operator::Distinct { keys, .. } => ("Distinct", printer.exprs(keys)),
        Operator::IndexedDistinct(keys) => ("IndexedDistinct", printer.exprs(keys)),
        Operator::Explode { list, .. } => ("Explode", printer.expr(list)),
        Operator::Window { partition, order, calls } => ("Window", printer.window(partition, order, calls)),
        Operator::Join(join) => joined(join, printer),
        Operator::Union(inputs) => ("Union", format!("of {} parts", inputs.iter().map(Vec::len).sum::<usize>())),
        Operator::Recursion { distinct, .. } => {
            ("Recursion", if *distinct { "of distinct rows" } else { "" }.to_owned())
        }
        Operator::Cache { .. } => ("Cache", String::new()),
    }
}

fn scanned(scan: &Scan, printer: &mut Printer) -> String {
    let columns = printer.list(&scan.columns, |printer, (_, id)| printer.column(*id));
    let mut out = format!("[{columns}] of {}", scan.table.describe());
    if !scan.filter.is_empty() {
        append!(&mut out, ", skipping by {}", printer.exprs(&scan.filter));
    }
    if !scan.key_filters.is_empty() {
        append!(
            &mut out,
            ", skipping by joined {}",
            printer.list(&scan.key_filters, |printer, it| printer.column(it.column))
        );
    }
    out
}

fn joined(operator: &JoinOperator, printer: &mut Printer) -> (&'static str, String) {
    let JoinOperator { join, search, .. } = operator;
    let name = match operator.strategy {
        JoinStrategy::Hash => "HashJoin",
        JoinStrategy::IndexOrHash => "IndexOrHashJoin",
        JoinStrategy::Index if matches!(join.kind, JoinKind::Asof { .. }) => "AsofJoin",
        JoinStrategy::Index if !search.sorted.is_empty() => "RangeJoin",
        JoinStrategy::Index if join.keys.is_empty() && search.keys.is_empty() => "NestedLoopJoin",
        JoinStrategy::Index => "IndexJoin",
    };
    let kept = if operator.keeps_index { ", indexed once for all rounds" } else { "" };
    (name, printer.join(join) + kept)
}
