//! One SELECT, as verbs in SQL's order: FROM, WHERE, groups, the select list, QUALIFY, DISTINCT, ORDER BY and LIMIT.

use std::collections::{BTreeMap, BTreeSet};

use sqlparser::ast::{self, SelectItem, SelectItemQualifiedWildcardKind};
use sqlparser::tokenizer::Location;

use super::calls::order_key;
use super::expr::{known_collation, unnested};
use super::places::start_of;
use super::predicates::{ignores_case, lowered_if, uncollated};
use super::scope::{self, NamedFrame, Namer, Scope, ScopeColumn, best_matches, means};
use super::{Binder, Result, SqlError, refuse, unsupported};
use crate::Error;
use crate::ast::expr::{Expr, GroupingForm, GroupingSet, WindowFun};
use crate::ast::verb::{Keep, Nesting, Verb};
use crate::bind::frame::Frame;
use crate::error::quoted;
use crate::functions::{Operator, Positional};
use crate::types::Name;

/// What follows the body of a query.
#[derive(Default)]
pub struct Ending<'q> {
    order: &'q [ast::OrderByExpr],
    offset: u64,
    count: Option<u64>,
    with_ties: bool,
    /// Whether this is the whole text's own query, whose outputs no other reads.
    pub is_outermost: bool,
}

/// The clauses of a SELECT after WHERE, in terms of its input.
#[derive(Default)]
struct Clauses {
    outputs: Vec<(Name, Expr)>,
    /// Where each output is written.
    places: Vec<Location>,
    keys: Option<Vec<Expr>>,
    having: Option<Expr>,
    qualify: Option<Expr>,
    distinct_on: Option<Vec<Expr>>,
    /// `Sort` nodes.
    order: Vec<Expr>,
}

impl<'a> Binder<'a> {
    pub(super) fn ending(
        &mut self,
        order: Option<&'a ast::OrderBy>,
        limit: Option<&'a ast::LimitClause>,
        fetch: Option<&'a ast::Fetch>,
    ) -> Result<Ending<'a>> {
        let order = match order {
            None => &[][..],
            Some(ast::OrderBy { kind: ast::OrderByKind::Expressions(keys), interpolate: None }) => keys,
            Some(other) => return Err(unsupported(self.shown(other))),
        };
        let (count, offset) = match limit {
            None => (None, None),
            Some(ast::LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|it| &it.value))
            }
            Some(other) => return Err(unsupported(self.shown(other))),
        };
        let mut rows =
            |sql: Option<&'a ast::Expr>| match (sql.map(|sql| self.fixed_number(sql)).transpose()?.flatten(), sql) {
                (Some(rows), Some(sql)) if rows < 0.0 || rows.fract() != 0.0 => {
                    Err(SqlError::at(start_of(sql), Error::invalid("a count of rows is a whole number, 0 or more.")))
                }
                (rows, _) => Ok(rows.map(|rows| rows as u64)),
            };
        let mut ending = Ending { order, offset: rows(offset)?.unwrap_or(0), count: rows(count)?, ..Ending::default() };
        if let Some(ast::Fetch { with_ties, percent, quantity }) = fetch {
            refuse([
                ("FETCH with PERCENT", *percent),
                ("FETCH beside LIMIT", count.is_some()),
                ("WITH TIES without ORDER BY", *with_ties && order.is_empty()),
            ])?;
            (ending.count, ending.with_ties) =
                (if quantity.is_some() { rows(quantity.as_ref())? } else { Some(1) }, *with_ties);
        }
        Ok(ending)
    }

    /// Orders and limits the result of a set operation or VALUES.
    pub(super) fn ended(&mut self, relation: NamedFrame, ending: &Ending<'a>) -> Result<NamedFrame> {
        if ending.order.is_empty() && ending.count.is_none() && ending.offset == 0 {
            return Ok(relation);
        }
        let outputs: Vec<_> = relation.columns.iter().map(output_of).collect();
        let order = self.in_scope(Scope::of([&relation])?, |binder| binder.order(ending.order, &outputs))?;
        self.projected(relation.frame, Clauses { outputs, order, ..Clauses::default() }, ending)
    }

    pub(super) fn select(&mut self, select: &'a ast::Select, ending: &Ending<'a>) -> Result<NamedFrame> {
        let ast::Select {
            select_token: _,
            optimizer_hints: _,
            distinct: _,
            select_modifiers,
            top,
            top_before_distinct: _,
            projection: _,
            exclude,
            into,
            from,
            lateral_views,
            prewhere,
            selection,
            connect_by,
            group_by: _,
            cluster_by,
            distribute_by,
            sort_by,
            having: _,
            named_window,
            qualify: _,
            window_before_qualify: _,
            value_table_mode,
            flavor,
        } = select;
        refuse([
            ("a modifier of SELECT", select_modifiers.is_some()),
            ("TOP", top.is_some()),
            ("EXCLUDE after the select list", exclude.is_some()),
            ("SELECT INTO", into.is_some()),
            ("LATERAL VIEW", !lateral_views.is_empty()),
            ("PREWHERE", prewhere.is_some()),
            ("CONNECT BY", !connect_by.is_empty()),
            ("CLUSTER BY", !cluster_by.is_empty()),
            ("DISTRIBUTE BY", !distribute_by.is_empty()),
            ("SORT BY", !sort_by.is_empty()),
            ("SELECT AS", value_table_mode.is_some()),
            ("FROM before SELECT", *flavor != ast::SelectFlavor::Standard),
        ])?;
        let input = self.filtered_input(from, selection.as_ref())?;
        let clauses = self.in_scope(Scope::of([&input])?, |binder| {
            *binder.windows.last_mut().expect("the query has a scope") = named_window;
            binder.clauses(select, ending)
        })?;
        self.projected(input.frame, clauses, ending)
    }

    fn clauses(&mut self, select: &'a ast::Select, ending: &Ending<'a>) -> Result<Clauses> {
        let mut clauses = Clauses::default();
        // The outputs as DISTINCT and ORDER BY compare them.
        let mut compared = Vec::new();
        for item in &select.projection {
            let (outputs, place) = self.select_item(item)?;
            let is_folded = matches!(item, SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } if ignores_case(expr));
            refuse([("COLLATE NOCASE on an output of an inner query", is_folded && !ending.is_outermost)])?;
            compared.extend(outputs.iter().map(|(name, value)| (name.clone(), lowered_if(is_folded, value.clone()))));
            clauses.places.extend(outputs.iter().map(|_| place));
            clauses.outputs.extend(outputs);
        }
        let outputs = &compared;
        self.scopes.last_mut().expect("the query has a scope").outputs.clone_from(&clauses.outputs);
        clauses.keys = match &select.group_by {
            ast::GroupByExpr::Expressions(_, modifiers) | ast::GroupByExpr::All(modifiers) if !modifiers.is_empty() => {
                return Err(unsupported(self.shown(&modifiers[0])));
            }
            ast::GroupByExpr::Expressions(keys, _) if keys.is_empty() => None,
            ast::GroupByExpr::Expressions(keys, _) => Some(self.group_keys(keys, outputs)?),
            ast::GroupByExpr::All(_) => Some(
                outputs
                    .iter()
                    .map(|(_, value)| value)
                    .filter(|value| !value.nodes().any(Expr::sees_other_rows))
                    .cloned()
                    .collect(),
            ),
        };
        clauses.having = select.having.as_ref().map(|it| self.expr(it)).transpose()?;
        if let Some(having) = select.having.as_ref().filter(|_| {
            clauses.having.iter().flat_map(Expr::nodes).any(|node| matches!(node, Expr::WindowFunction { .. }))
        }) {
            return Err(SqlError::at(start_of(having), Error::invalid("HAVING comes before windows. Use QUALIFY.")));
        }
        clauses.qualify = select.qualify.as_ref().map(|it| self.expr(it)).transpose()?;
        clauses.distinct_on = match &select.distinct {
            None | Some(ast::Distinct::All) => None,
            Some(ast::Distinct::Distinct) => Some(outputs.iter().map(|(_, value)| value.clone()).collect()),
            Some(ast::Distinct::On(keys)) => Some(
                keys.iter()
                    .map(|key| Ok(lowered_if(ignores_case(key), self.output_or_expr(key, outputs)?)))
                    .collect::<Result<_>>()?,
            ),
        };
        clauses.order = self.order(ending.order, outputs)?;
        if let Some(keys) = &clauses.distinct_on {
            // Equal rows must agree on what they are ordered by. After all of DISTINCT ON, further keys choose among them.
            let mut missing: BTreeSet<&Expr> = keys.iter().collect();
            let (all, chooses) = (missing.clone(), matches!(select.distinct, Some(ast::Distinct::On(_))));
            for (key, sql) in clauses.order.iter().flat_map(Expr::children).zip(ending.order) {
                missing.remove(key);
                if !(all.contains(key) || ignores_case(&sql.expr) || (chooses && missing.is_empty())) {
                    let needed = if chooses {
                        "begin with the keys of DISTINCT ON"
                    } else {
                        "use only outputs of a SELECT DISTINCT"
                    };
                    return Err(SqlError::at(start_of(&sql.expr), Error::invalid(format!("ORDER BY must {needed}."))));
                }
            }
        }
        Ok(clauses)
    }

    fn select_item(&mut self, item: &'a SelectItem) -> Result<(Vec<(Name, Expr)>, Location)> {
        let (table, options) = match item {
            SelectItem::UnnamedExpr(sql) => {
                let (value, name) = match unnested(uncollated(sql)) {
                    ast::Expr::Identifier(name) => self.reference(std::slice::from_ref(name))?,
                    ast::Expr::CompoundIdentifier(path) => self.reference(path)?,
                    other => (self.expr(other)?, None),
                };
                return Ok((vec![(name.unwrap_or_else(|| value.name()), value)], start_of(sql)));
            }
            SelectItem::ExprWithAlias { expr, alias } => {
                return Ok((vec![(alias.value.as_str().into(), self.expr(uncollated(expr))?)], start_of(expr)));
            }
            SelectItem::Wildcard(options) => (None, options),
            SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options) => {
                match &scope::parts(name)?[..] {
                    [table] => (Some(table.clone()), options),
                    longer => return Err(self.no_such_table(&longer[0])),
                }
            }
            other => return Err(unsupported(self.shown(other))),
        };
        let ast::WildcardAdditionalOptions {
            wildcard_token,
            opt_ilike: None,
            opt_exclude,
            opt_except: None,
            opt_replace: None,
            opt_rename: None,
            opt_alias: None,
        } = options
        else {
            return Err(unsupported(self.shown(options)));
        };
        let scope = self.scopes.last().expect("the query has a scope");
        let mut columns: Vec<&ScopeColumn> = scope
            .columns
            .iter()
            .filter(|column| table.as_ref().map_or(!column.is_hidden, |table| column.is_of(table)))
            .collect();
        if let Some(table) = table.as_ref().filter(|_| columns.is_empty()) {
            return Err(self.no_such_table(table));
        }
        let excluded = match opt_exclude {
            None => &[][..],
            Some(ast::ExcludeSelectItem::Single(name)) => std::slice::from_ref(name),
            Some(ast::ExcludeSelectItem::Multiple(names)) => names,
        };
        for path in excluded {
            let path = scope::parts(path)?;
            let (name, table) = match &path[..] {
                [name] => (name, None),
                [table, name] => (name, Some(table)),
                longer => return Err(self.no_such_table(&longer[0])),
            };
            let is_meant =
                |column: &mut &ScopeColumn| means(name, &column.name) && table.is_none_or(|it| column.is_of(it));
            if columns.extract_if(.., is_meant).count() == 0 {
                return Err(SqlError::at(
                    name.span.start,
                    Error::not_found("column", &name.value, columns.iter().map(|column| &*column.name)),
                ));
            }
        }
        let outputs: Vec<_> = columns.into_iter().map(output_of).collect();
        self.count(outputs.len()).map(|()| (outputs, wildcard_token.0.span.start))
    }

    fn group_keys(&mut self, keys: &'a [ast::Expr], outputs: &[(Name, Expr)]) -> Result<Vec<Expr>> {
        let mut key = |binder: &mut Self, sql: &'a ast::Expr| {
            let value =
                binder.numbered_output(uncollated(sql), outputs)?.map_or_else(|| binder.expr(uncollated(sql)), Ok)?;
            Ok(lowered_if(ignores_case(sql), value))
        };
        let read = |sql: &'a ast::Expr| match sql {
            ast::Expr::Tuple(parts) => {
                let sets = vec![parts.iter().map(|part| key(self, part)).collect::<Result<_>>()?];
                Ok(Expr::GroupingSet { value: GroupingSet { form: GroupingForm::GroupingSets, sets } })
            }
            _ => self.grouping_key(sql, &mut key),
        };
        keys.iter().map(read).collect()
    }

    fn order(&mut self, keys: &'a [ast::OrderByExpr], outputs: &[(Name, Expr)]) -> Result<Vec<Expr>> {
        keys.iter().map(|key| order_key(key, self.output_or_expr(&key.expr, outputs)?)).collect()
    }

    /// In ORDER BY and DISTINCT ON, a bare name is first that of an output.
    fn output_or_expr(&mut self, sql: &'a ast::Expr, outputs: &[(Name, Expr)]) -> Result<Expr> {
        let sql = if let ast::Expr::Collate { expr, collation } = sql {
            known_collation(collation).map(|()| &**expr)?
        } else {
            sql
        };
        if let ast::Expr::Identifier(name) = unnested(sql)
            && let [(_, first), others @ ..] = &best_matches(name, outputs, |(name, _)| name)[..]
        {
            if others.iter().any(|(_, other)| other != first) {
                return Err(SqlError::at(
                    name.span.start,
                    Error::invalid(format!("more than one output is named {}.", quoted(&name.value))),
                ));
            }
            return self.copy(first);
        }
        self.numbered_output(sql, outputs)?.map_or_else(|| self.expr(sql), Ok)
    }

    fn numbered_output(&mut self, sql: &'a ast::Expr, outputs: &[(Name, Expr)]) -> Result<Option<Expr>> {
        let ast::Expr::Value(ast::ValueWithSpan { value, span }) = unnested(sql) else { return Ok(None) };
        let digits = match value {
            ast::Value::Number(digits, _) => digits,
            ast::Value::SingleQuotedString(_) => {
                return Err(SqlError::at(
                    span.start,
                    Error::invalid("a text is the same for all rows. A column's name goes in double quotes."),
                ));
            }
            _ => return Ok(None),
        };
        match digits.parse::<usize>().ok().and_then(|number| outputs.get(number.checked_sub(1)?)) {
            Some((_, value)) => self.copy(value).map(Some),
            None => Err(SqlError::at(
                span.start,
                Error::invalid(format!("there is no output {digits}: the select list has {}.", outputs.len())),
            )),
        }
    }

    /// Computes the outputs together with what later clauses read, applies those clauses, and keeps the outputs.
    fn projected(&mut self, input: Frame, clauses: Clauses, ending: &Ending) -> Result<NamedFrame> {
        let Clauses { outputs, places, keys, having, qualify, distinct_on, mut order } = clauses;
        let (names, values): (Vec<Name>, Vec<Expr>) = outputs.into_iter().unzip();
        let fields = Namer::distinct(&names);
        let mut computed = Computed::new(&fields, values);
        let qualify = qualify.map(|predicate| computed.column(predicate));
        let distinct_on: Option<Vec<Expr>> =
            distinct_on.map(|keys| keys.into_iter().map(|key| computed.column(key)).collect());
        for value in order.iter_mut().flat_map(Expr::children_mut) {
            *value = computed.column(value.clone());
        }

        let has_aggregate = computed
            .exprs
            .iter()
            .flat_map(Expr::nodes)
            .any(|node| matches!(node, Expr::AggregateFunction { .. } | Expr::AggregateUDF { .. }));
        let keys = keys
            .or_else(|| (has_aggregate || having.is_some()).then(Vec::new))
            .map(|keys| computed.out_of_the_way(keys));
        let verb = |exprs| match keys.clone() {
            Some(keys) => {
                Verb::AggExprs { keys, exprs, maintain_order: true, having: having.clone(), nesting: Nesting::Refused }
            }
            None => Verb::Select { keys: exprs },
        };
        if self.is_careful && self.apply(&input, verb(Vec::new())).is_ok() {
            for (expr, place) in computed.exprs.iter().zip(places).take(1000) {
                self.apply(&input, verb(vec![expr.clone()])).map_err(|fault| SqlError::at(place, fault.error))?;
            }
        }
        let names_of_input = input.shape.fields.iter().map(|field| Expr::column(field.name.clone()));
        let changes_nothing = keys.is_none() && computed.exprs.iter().cloned().eq(names_of_input);
        let mut verbs = Vec::from_iter((!changes_nothing).then(|| verb(computed.exprs)));
        verbs.extend(qualify.map(|predicate| Verb::FilterExpr { predicate }));
        let sorts_within = |keys: &Vec<Expr>| {
            let keys: BTreeSet<&Expr> = keys.iter().collect();
            order.iter().flat_map(Expr::children).all(|key| keys.contains(key))
        };
        let (is_unique_first, sort) = (distinct_on.as_ref().is_some_and(sorts_within), order.clone());
        let mut steps = [
            (!sort.is_empty()).then(|| Verb::Sort { keys: sort, descending: Vec::new(), nulls_last: Vec::new() }),
            distinct_on.map(|keys| Verb::Unique { keys: Some(keys), keep: Keep::First, maintain_order: true }),
        ];
        steps.rotate_left(usize::from(is_unique_first));
        verbs.extend(steps.into_iter().flatten().chain(limited(ending, order)));

        let mut frame = verbs.into_iter().try_fold(input, |frame, verb| self.apply(&frame, verb))?;
        if frame.shape.fields.len() > fields.len() {
            frame = self.apply(&frame, Verb::Select { keys: fields.into_iter().map(Expr::column).collect() })?;
        }
        Ok(NamedFrame::named(names, frame))
    }
}

fn output_of(column: &ScopeColumn) -> (Name, Expr) {
    (column.name.clone(), Expr::column(column.field.clone()))
}

fn limited(ending: &Ending, order_by: Vec<Expr>) -> Vec<Verb> {
    match *ending {
        Ending { count: None, offset: 0, .. } => Vec::new(),
        Ending { count: Some(count @ 1..), offset, with_ties: true, .. } => {
            let fun = WindowFun::Positional(Positional::Rank);
            let rank = Expr::WindowFunction {
                fun,
                args: Vec::new(),
                partition_by: Vec::new(),
                order_by,
                window_frame: None,
                distinct: false,
                filter: None,
            };
            vec![
                Verb::FilterExpr {
                    predicate: rank.binary(Operator::LtEq, Expr::literal(count as f64 + offset as f64)),
                },
                Verb::Limit { count: None, offset },
            ]
        }
        Ending { count, offset, .. } => vec![Verb::Limit { count, offset }],
    }
}

/// The named expressions of one verb: the outputs, and then what only later clauses read.
struct Computed {
    exprs: Vec<Expr>,
    positions: BTreeMap<Expr, usize>,
    namer: Namer,
}

impl Computed {
    fn new(names: &[Name], values: Vec<Expr>) -> Self {
        let positions = values.iter().cloned().zip(0..).collect();
        let named = |(value, name): (Expr, &Name)| {
            if matches!(&value, Expr::Column { name: own, outer: None } if own == name) {
                value
            } else {
                value.named(name.clone())
            }
        };
        Self { exprs: values.into_iter().zip(names).map(named).collect(), positions, namer: Namer::avoiding(names) }
    }

    fn column(&mut self, value: Expr) -> Expr {
        let position = *self.positions.entry(value).or_insert_with_key(|value| {
            self.exprs.push(value.clone().named(self.namer.fresh(&"key".into())));
            self.exprs.len() - 1
        });
        Expr::column(self.exprs[position].name())
    }

    /// `aggExprs` gives its keys as columns too, so each gets a name that no output has.
    fn out_of_the_way(&mut self, mut keys: Vec<Expr>) -> Vec<Expr> {
        let mut names: BTreeMap<Expr, Name> = BTreeMap::new();
        let mut rename = |key: &mut Expr| {
            let name = names.entry(key.clone()).or_insert_with(|| self.namer.fresh(&"group".into())).clone();
            *key = key.clone().named(name);
        };
        for key in &mut keys {
            if matches!(key, Expr::GroupingSet { .. }) {
                key.children_mut().into_iter().for_each(&mut rename)
            } else {
                rename(key)
            }
        }
        keys
    }
}
