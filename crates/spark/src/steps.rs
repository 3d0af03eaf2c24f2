//! From a plan to a chain of queries. Spark's rows have no order, so a step passes on the columns that give theirs.

use std::collections::{HashMap, HashSet};

use pipeframe_plan::ast::verb::Keep;
use pipeframe_plan::limits::deep;
use pipeframe_plan::logical::needs::Demand;
use pipeframe_plan::logical::plan::{Definitions, Plan, SortKey, Step};
use pipeframe_plan::logical::typed::{ColumnId, Typed};
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};

use crate::expr::{balanced, value};
use crate::sql::{OrderKey, fresh_name, listed, name_of, order_clause, over, select_list};
use crate::types::{orderable, typed};
use crate::{Remote, StatementInput, remote_table, unsupported};

pub struct SparkPrinter<'a> {
    demand: &'a Demand,
    /// The steps that read a source on the cluster. The others run here, and their result is uploaded.
    remote: HashSet<usize>,
    /// The steps that more than one path reads, and that Spark may therefore run more than once.
    shared: HashSet<usize>,
    types: HashMap<ColumnId, DataType>,
    done: HashMap<usize, SparkRelation>,
    /// What the text calls `q0`, `q1` and so on.
    pub queries: Vec<String>,
    pub sources: Vec<(String, StatementInput)>,
}

#[derive(Clone)]
pub struct SparkRelation {
    pub name: String,
    /// `None` where no order was ever given.
    pub order: Option<Vec<OrderKey>>,
    /// Whether a join lies below, past which Spark would move a filter.
    pub is_joined: bool,
}

impl SparkRelation {
    /// The keys that order the rows. Without any, it gives the error that `what` needs an order.
    pub fn order_for(&self, what: &str) -> Result<&[OrderKey]> {
        self.order.as_deref().ok_or_else(|| {
            unsupported(format_args!("{what} without an order"), "rows there have none. Sort the frame first.")
        })
    }

    /// Spark does not move an expression that it takes for nondeterministic, so `value` stays above the join and sees
    /// only its rows.
    fn pinned(&self, node: &Typed) -> Result<String> {
        let text = value(node)?;
        Ok(if self.is_joined && node.traits.can_refuse {
            format!("CASE WHEN spark_partition_id() >= 0 THEN {text} END")
        } else {
            text
        })
    }
}

impl<'a> SparkPrinter<'a> {
    pub fn new(plan: &Plan, demand: &'a Demand) -> Self {
        let mut remote = HashSet::new();
        for (node, _) in plan.nodes().into_iter().rev() {
            if remote_table(&node.step).is_some() || node.inputs.iter().any(|input| remote.contains(&input.address())) {
                remote.insert(node.address());
            }
        }
        let mut shared = HashSet::new();
        for (node, readers) in plan.nodes() {
            if readers > 1 || shared.contains(&node.address()) {
                shared.extend(node.inputs.iter().chain([node]).map(Plan::address));
            }
        }
        let types = plan.nodes().into_iter().flat_map(|(node, _)| node.step.defined()).collect();
        Self { demand, remote, shared, types, done: HashMap::new(), queries: Vec::new(), sources: Vec::new() }
    }

    /// Prints `node` as a relation with the columns that later steps read, and the columns that give its order.
    pub fn relation(&mut self, node: &Plan) -> Result<SparkRelation> {
        if let Some(known) = self.done.get(&node.address()) {
            return Ok(known.clone());
        }
        let needs = self.demand.of(node);
        let mut rows = deep(|| self.step(node))?;
        rows.order = rows.order.filter(|_| needs.order);
        let keys = rows.order.iter().flatten().map(|key| key.name.clone());
        let rows = self.select(&rows, &select_list(needs.columns.iter().copied().map(name_of).chain(keys)), "");
        self.done.insert(node.address(), rows.clone());
        Ok(rows)
    }

    pub fn query(&mut self, text: String) -> String {
        self.queries.push(text);
        format!("q{}", self.queries.len() - 1)
    }

    /// `rest` is empty, or begins with a space.
    pub fn select(&mut self, from: &SparkRelation, list: &str, rest: &str) -> SparkRelation {
        SparkRelation { name: self.query(format!("SELECT {list} FROM {}{rest}", from.name)), ..from.clone() }
    }

    /// Adds a column to `rows` for each of `values`, and gives their names.
    pub fn add(&mut self, rows: &mut SparkRelation, values: Vec<String>) -> Vec<String> {
        let names: Vec<String> = values.iter().map(|_| fresh_name()).collect();
        if !names.is_empty() {
            let added = listed(values.iter().zip(&names).map(|(value, name)| format!("{value} AS {name}")));
            *rows = self.select(rows, &format!("*, {added}"), "");
        }
        names
    }

    pub fn add_one(&mut self, rows: &mut SparkRelation, value: String) -> String {
        self.add(rows, vec![value]).swap_remove(0)
    }

    pub fn add_values<'t>(
        &mut self,
        rows: &mut SparkRelation,
        nodes: impl IntoIterator<Item = &'t Typed>,
    ) -> Result<Vec<String>> {
        let values = nodes.into_iter().map(|node| rows.pinned(node)).collect::<Result<_>>()?;
        Ok(self.add(rows, values))
    }

    pub fn add_keys(&mut self, rows: &mut SparkRelation, keys: &[SortKey]) -> Result<Vec<OrderKey>> {
        let values = keys.iter().map(|key| Ok(orderable(&value(&key.value)?, &key.value.data_type)));
        let names = self.add(rows, values.collect::<Result<_>>()?);
        let key = |(name, key): (String, &SortKey)| OrderKey {
            name,
            descending: key.descending,
            nulls_first: key.nulls_first,
        };
        Ok(names.into_iter().zip(keys).map(key).collect())
    }

    /// Whether rows that agree in `keys` agree in all that is read of `node`, so that their order cannot show.
    pub fn are_alike(&self, node: &Plan, keys: &[Typed]) -> bool {
        let keys: HashSet<ColumnId> = keys.iter().filter_map(Typed::as_column).collect();
        self.demand.of(node).columns.iter().all(|id| keys.contains(id))
    }

    fn step(&mut self, node: &Plan) -> Result<SparkRelation> {
        let needs = self.demand.of(node);
        if !self.remote.contains(&node.address()) {
            let columns = needs.columns.iter().map(|id| Typed::column(*id, self.types[id].clone())).collect();
            return Ok(self.uploaded(node.clone(), columns, needs.columns.iter().copied()));
        }
        if let Step::Source { .. } = &node.step {
            return self.source(node, &node.step.defined());
        }
        let mut rows = self.relation(&node.inputs[0])?;
        match &node.step {
            Step::Extend(columns) => {
                let defined =
                    columns.iter().map(|(id, node)| Ok(format!(", {} AS {}", rows.pinned(node)?, name_of(*id))));
                let defined = defined.collect::<Result<String>>()?;
                Ok(self.select(&rows, &format!("*{defined}"), ""))
            }
            Step::Filter(terms) => {
                let condition = guarded(Vec::new(), terms, |term| rows.pinned(term))?;
                Ok(self.select(&rows, "*", &format!(" WHERE {condition}")))
            }
            Step::Sort(keys) => {
                let keys = self.add_keys(&mut rows, keys)?;
                Ok(SparkRelation { order: Some([keys, rows.order.unwrap_or_default()].concat()), ..rows })
            }
            Step::Slice { offset, count } => self.slice(node, rows, *offset, *count),
            Step::Unique { keys, keep, .. } => self.unique(node, rows, keys, *keep),
            Step::Explode { list, item } => {
                let position = fresh_name();
                let items = format!("*, posexplode({}) AS ({position}, {})", value(list)?, name_of(*item));
                rows.order.iter_mut().for_each(|order| order.push(OrderKey::ascending(position.clone())));
                Ok(self.select(&rows, &items, ""))
            }
            Step::Aggregate { keys, calls, ordered } => self.aggregate(rows, keys, calls, *ordered),
            Step::Window { partition, order, calls } => {
                let are_alike = self.are_alike(&node.inputs[0], partition);
                self.window(rows, partition, order, calls, are_alike)
            }
            Step::Join(join) => {
                let right = self.relation(&node.inputs[1])?;
                self.join(rows, right, join)
            }
            Step::Union(columns) => self.union(columns, &node.inputs),
            Step::Sample { .. } => {
                Err(unsupported("sample", "a seed there picks other rows. Filter or limit the frame."))
            }
            Step::Recursion { .. } => Err(unsupported("a recursive query", "its limits and duplicates differ there.")),
            Step::RowId(_) => Err(Error::internal("the optimizer restores no order on Spark")),
            Step::Source { .. } | Step::Rows(_) => Err(Error::internal("a source has an input")),
        }
    }

    /// The server makes each source a view of the whole session, so no two queries may give one the same name.
    fn reading(&mut self, list: &str, source: StatementInput) -> String {
        let view = format!("pipeframe_{}", fresh_name());
        let name = self.query(format!("SELECT {list} FROM {view}"));
        self.sources.push((view, source));
        name
    }

    /// The `columns` of a local plan, under `ids`.
    fn uploaded(&mut self, plan: Plan, columns: Vec<Typed>, ids: impl Iterator<Item = ColumnId>) -> SparkRelation {
        let number = fresh_name();
        let names = ids.map(name_of).chain([number.clone()]).enumerate().map(|(at, name)| format!("s{at} AS {name}"));
        let name = self.reading(&listed(names), StatementInput::Local { plan, columns });
        SparkRelation { name, order: Some(vec![OrderKey::ascending(number)]), is_joined: false }
    }

    fn source(&mut self, node: &Plan, columns: &[(ColumnId, DataType)]) -> Result<SparkRelation> {
        let needed = &self.demand.of(node).columns;
        let wanted = || columns.iter().enumerate().filter(|(_, (id, _))| needed.contains(id));
        match remote_table(&node.step).ok_or_else(|| Error::internal("the source is not remote"))? {
            Remote::Upload(frame) => {
                let own = wanted().map(|(_, (id, own))| Typed::column(*id, own.clone())).collect();
                Ok(self.uploaded(frame.runnable()?.clone(), own, wanted().map(|(_, (id, _))| *id)))
            }
            Remote::Relation { encoded, .. } => {
                let column = |(at, (id, own)): (usize, &(ColumnId, DataType))| {
                    let stored = match own {
                        DataType::Duration => {
                            format!("CAST(CAST(s{at} AS INTERVAL SECOND) AS DECIMAL(19, 6)) * 1000000")
                        }
                        _ => format!("s{at}"),
                    };
                    format!("{} AS {}", typed(&stored, own), name_of(*id))
                };
                let name = self.reading(&select_list(wanted().map(column)), StatementInput::Relation(encoded.clone()));
                Ok(SparkRelation { name, order: None, is_joined: false })
            }
        }
    }

    /// Without an order, the first rows are any rows, but the same for all that read them.
    fn slice(&mut self, node: &Plan, mut rows: SparkRelation, offset: i64, count: u64) -> Result<SparkRelation> {
        const MOST: u64 = i32::MAX as u64;
        let (mut order, skipped) = match offset {
            0 => (rows.order.clone().unwrap_or_default(), 0),
            1.. => (rows.order_for("skipping rows")?.to_vec(), offset.unsigned_abs()),
            ..0 => (rows.order_for("tail")?.iter().map(OrderKey::reversed).collect(), 0),
        };
        if self.shared.contains(&node.address()) {
            let cells = self.demand.of(node).columns.iter().map(|id| orderable(&name_of(*id), &self.types[id]));
            order.extend(self.add(&mut rows, cells.collect()).into_iter().map(OrderKey::ascending));
        }
        let limit = match count.saturating_add(skipped) {
            ..MOST => format!(" LIMIT {count}"),
            // No cluster has 2^53 rows.
            _ if count >= (1 << 53) - 1 && skipped < MOST => String::new(),
            _ => return Err(unsupported("a limit past row 2,147,483,646", "Spark counts it in 32 bits.")),
        };
        let offset = if skipped > 0 { format!(" OFFSET {skipped}") } else { String::new() };
        Ok(self.select(&rows, "*", &format!("{}{limit}{offset}", order_clause(Some(&order)))))
    }

    fn unique(&mut self, node: &Plan, mut rows: SparkRelation, keys: &[Typed], keep: Keep) -> Result<SparkRelation> {
        let order = match keep {
            Keep::None => Vec::new(),
            _ if rows.order.is_none() && self.are_alike(node, keys) => Vec::new(),
            Keep::First => rows.order_for("keeping the first row of each key")?.to_vec(),
            Keep::Last => rows.order_for("keeping the last row of each key")?.iter().map(OrderKey::reversed).collect(),
        };
        let keys = self.add_values(&mut rows, keys)?;
        let function = if keep == Keep::None { "count(*)" } else { "row_number()" };
        let number = self.add_one(&mut rows, format!("{function}{}", over(&keys, &order, "")));
        Ok(self.select(&rows, "*", &format!(" WHERE {number} = 1")))
    }

    /// The order is that of the inputs, then each one's own, in columns that are null for the others.
    fn union(&mut self, columns: &Definitions<Vec<Typed>>, inputs: &[Plan]) -> Result<SparkRelation> {
        let parts = inputs.iter().map(|input| self.relation(input)).collect::<Result<Vec<_>>>()?;
        let orders = parts.iter().map(|part| part.order.as_ref()).collect::<Option<Vec<_>>>();
        let own_keys =
            orders.iter().flatten().enumerate().flat_map(|(part, keys)| keys.iter().map(move |key| (part, key)));
        let (number, keys) = (fresh_name(), own_keys.map(|(part, key)| (part, key, fresh_name())).collect::<Vec<_>>());
        let select = |(at, part): (usize, &SparkRelation)| {
            let values =
                columns.iter().map(|(id, values)| Ok(format!(", {} AS {}", value(&values[at])?, name_of(*id))));
            let places = keys
                .iter()
                .map(|(owner, key, name)| format!(", {} AS {name}", if *owner == at { &key.name } else { "NULL" }));
            let (values, places) = (values.collect::<Result<String>>()?, places.collect::<String>());
            Ok(format!("SELECT {at} AS {number}{values}{places} FROM {}", part.name))
        };
        let name = self.query(parts.iter().enumerate().map(select).collect::<Result<Vec<_>>>()?.join(" UNION ALL "));
        let order = keys.into_iter().map(|(_, key, name)| OrderKey { name, ..key.clone() });
        Ok(SparkRelation {
            name,
            order: orders.is_some().then(|| [OrderKey::ascending(number)].into_iter().chain(order).collect()),
            is_joined: parts.iter().any(|part| part.is_joined),
        })
    }
}

/// All of `known` and `terms`, where a term that can fail sees only the rows that those before it keep.
pub fn guarded(mut known: Vec<String>, terms: &[Typed], print: impl Fn(&Typed) -> Result<String>) -> Result<String> {
    let last_to_fail = terms.iter().rposition(|term| term.traits.can_fail).filter(|&at| at + known.len() > 0);
    let texts = terms.iter().map(print).collect::<Result<Vec<_>>>()?;
    let in_turn = last_to_fail.map(|last| {
        let tests = known.iter().chain(&texts[..last]).map(|test| format!(" WHEN {test} IS NOT TRUE THEN false"));
        format!("CASE{} ELSE {} END", tests.collect::<String>(), texts[last])
    });
    // The safe terms stand on their own too, so that Spark can skip files and join by them.
    let is_free = |(_, term): &(String, &Typed)| in_turn.is_none() || !term.traits.can_fail;
    known.extend(texts.into_iter().zip(terms).filter(is_free).map(|(text, _)| text));
    known.extend(in_turn);
    Ok(balanced(&known, "AND"))
}
