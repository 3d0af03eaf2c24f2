//! FROM: tables, subqueries, UNNEST, and the joins that are written out.

use std::collections::HashSet;

use sqlparser::ast::{self, JoinConstraint, JoinOperator, TableFactor};

use super::outline::as_written;
use super::places::{start_of, start_of_table};
use super::scope::{self, NamedFrame, Namer, Scope, ScopeColumn, best_matches};
use super::{Binder, Result, SqlError, refuse, unsupported};
use crate::Error;
use crate::ast::expr::{Expr, WindowFun};
use crate::ast::verb::{How, Join, Verb};
use crate::bind::check::conjuncts;
use crate::bind::decorrelate::outer_columns;
use crate::bind::frame::Frame;
use crate::error::quoted;
use crate::functions::{Function, Operator, Positional};
use crate::limits::deep;
use crate::types::Name;

impl<'a> Binder<'a> {
    /// The rows of FROM that WHERE keeps.
    pub(super) fn filtered_input(
        &mut self,
        from: &'a [ast::TableWithJoins],
        selection: Option<&'a ast::Expr>,
    ) -> Result<NamedFrame> {
        crate::limits::within(from.len(), crate::limits::PLAN_DEPTH, "tables in one FROM")?;
        let (mut relations, mut namer, mut columns) =
            (Vec::<NamedFrame>::new(), Namer::default(), Vec::<ScopeColumn>::new());
        for item in from {
            let has_lateral = is_lateral(&item.relation) || item.joins.iter().any(|join| is_lateral(&join.relation));
            let mut read = |binder: &mut Self| {
                binder.table_with_joins(item).and_then(|relation| binder.apart(relation, &mut namer))
            };
            let sees_others = has_lateral && !relations.is_empty();
            let relation = if sees_others { self.in_scope(Scope::of(&relations)?, read)? } else { read(self)? };
            named_once(&columns, &relation.columns).map_err(|fault| fault.near(|| start_of_table(&item.relation)))?;
            columns.extend_from_slice(&relation.columns);
            let relation = if sees_others { self.beside_what_it_reads(relation, &mut relations)? } else { relation };
            relations.push(relation);
        }
        if relations.is_empty() {
            relations.push(NamedFrame::of(Frame::one_row()));
        }
        let predicate = selection.map(|sql| self.condition(Scope::of(&relations)?, sql, "WHERE")).transpose()?;
        let product = self.product(relations, predicate.iter().flat_map(conjuncts).cloned().collect());
        let product = product.map(|relation| NamedFrame { columns, ..relation });
        product.map_err(|fault| selection.into_iter().fold(fault, |fault, sql| fault.near(|| start_of(sql))))
    }

    /// Joins a lateral item with those of `relations` that it reads, and takes them out. The others stay free to be ordered.
    fn beside_what_it_reads(&mut self, item: NamedFrame, relations: &mut Vec<NamedFrame>) -> Result<NamedFrame> {
        let read: HashSet<Name> = outer_columns(&item.frame.shape.plan, self.scopes.len())
            .iter()
            .filter_map(|column| column.label.clone())
            .collect();
        let mut left: Vec<NamedFrame> = relations
            .extract_if(.., |relation| relation.columns.iter().any(|column| read.contains(&column.field)))
            .collect();
        if left.is_empty() {
            left.append(relations);
        }
        let left = self.product(left, Vec::new())?;
        let verb = Verb::Lateral { right: self.register(item.frame), keeps_unmatched: false };
        Ok(NamedFrame { frame: self.apply(&left.frame, verb)?, columns: [left.columns, item.columns].concat() })
    }

    fn condition(&mut self, scope: Scope, sql: &'a ast::Expr, clause: &str) -> Result<Expr> {
        let predicate = self.in_scope(scope, |binder| binder.expr(sql))?;
        if predicate.nodes().any(Expr::sees_other_rows) {
            let error = Error::invalid(format!(
                "{clause} sees one row at a time. Use HAVING for an aggregate, and QUALIFY for a window."
            ));
            return Err(SqlError::at(start_of(sql), error));
        }
        Ok(predicate)
    }

    /// `relation` with names in its frame that `namer` has not given before.
    fn apart(&self, mut relation: NamedFrame, namer: &mut Namer) -> Result<NamedFrame> {
        let mut names = Vec::new();
        for column in &mut relation.columns {
            let qualified = column
                .table
                .as_ref()
                .filter(|_| namer.is_taken(&column.field))
                .map(|table| format!("{table}.{}", column.name).into());
            let name = namer.fresh(qualified.as_ref().unwrap_or(&column.field));
            if name != column.field {
                names.push((std::mem::replace(&mut column.field, name.clone()), name));
            }
        }
        Ok(NamedFrame {
            frame: if names.is_empty() { relation.frame } else { self.apply(&relation.frame, Verb::Rename { names })? },
            ..relation
        })
    }

    fn table_with_joins(&mut self, table: &'a ast::TableWithJoins) -> Result<NamedFrame> {
        let (first, joins) = as_written(table);
        let first = deep(|| self.table(first))?;
        self.joins(first, joins)
    }

    fn table(&mut self, table: &'a TableFactor) -> Result<NamedFrame> {
        let (relation, alias, sample) = match table {
            TableFactor::Table {
                name,
                alias,
                args: None,
                with_hints,
                version: None,
                with_ordinality: false,
                partitions,
                json_path: None,
                sample,
                index_directives,
                inheritance: None,
            } if with_hints.is_empty() && partitions.is_empty() && index_directives.is_empty() => {
                (self.named_table(name)?, alias, sample)
            }
            TableFactor::Table { name, alias, args: Some(args), with_ordinality: false, sample, .. }
                if name.to_string().eq_ignore_ascii_case("generate_series") =>
            {
                let series = self.series(&args.args, alias.as_ref());
                (series.map_err(|fault| fault.near(|| start_of_table(table)))?, alias, sample)
            }
            TableFactor::Derived { lateral: _, subquery, alias, sample } => (self.query(subquery)?, alias, sample),
            TableFactor::NestedJoin { table_with_joins, alias } => {
                (self.table_with_joins(table_with_joins)?, alias, &None)
            }
            TableFactor::UNNEST {
                alias,
                array_exprs,
                with_offset: false,
                with_offset_alias: None,
                with_ordinality,
            } if array_exprs.len() == 1 => {
                (self.unnest(&array_exprs[0], alias.as_ref(), *with_ordinality)?, alias, &None)
            }
            TableFactor::Function { lateral: _, name, args, with_ordinality, alias }
                if name.to_string().eq_ignore_ascii_case("unnest") =>
            {
                match &args[..] {
                    [ast::FunctionArg::Unnamed(ast::FunctionArgExpr::Expr(list))] => {
                        (self.unnest(list, alias.as_ref(), *with_ordinality)?, alias, &None)
                    }
                    _ => return Err(unsupported("UNNEST of several lists")),
                }
            }
            other => {
                return Err(unsupported(format_args!("{} in FROM", self.shown(other))).near(|| start_of_table(other)));
            }
        };
        let frame = sample.iter().try_fold(relation.frame, |frame, sample| self.sampled(&frame, sample))?;
        alias.iter().try_fold(NamedFrame { frame, ..relation }, aliased)
    }

    fn named_table(&self, name: &ast::ObjectName) -> Result<NamedFrame> {
        let path = scope::parts(name)?;
        let whole =
            ast::Ident { value: path.iter().map(|part| &*part.value).collect::<Vec<_>>().join("."), ..path[0].clone() };
        let tables = self.tables.unwrap_or_default();
        let mut relation = match self.ctes.iter().rev().find(|cte| cte.is_named(&whole)) {
            Some(cte) if cte.relation.frame.reach > 0 && cte.level != self.scopes.len() => {
                return Err(unsupported("a CTE that reads an outer column, used inside another subquery,")
                    .near(|| whole.span.start));
            }
            Some(cte) => cte.relation.clone(),
            None => match best_matches(&whole, tables, |(name, _)| name)[..] {
                [(_, frame)] => NamedFrame::of(frame.clone()),
                _ => {
                    let known =
                        tables.iter().map(|(name, _)| &**name).chain(self.ctes.iter().map(|cte| &*cte.name.value));
                    let error = Error::invalid(format!("there is no table {}.", quoted(&whole.value)))
                        .suggest(&whole.value, known);
                    return Err(SqlError::at(whole.span.start, error));
                }
            },
        };
        let table: Name = path[path.len() - 1].value.as_str().into();
        relation.columns.iter_mut().for_each(|column| column.table = Some(table.clone()));
        Ok(relation)
    }

    /// A row for each item of a list.
    fn unnest(&mut self, list: &'a ast::Expr, alias: Option<&ast::TableAlias>, numbered: bool) -> Result<NamedFrame> {
        let (nothing, name) = (NamedFrame::of(Frame::one_row()), Name::from("unnest"));
        let list = self.in_scope(Scope::of([&nothing])?, |binder| binder.expr(list))?;
        let (fun, none) = (WindowFun::Positional(Positional::RowNumber), Vec::new);
        let number = Expr::WindowFunction {
            fun,
            args: none(),
            partition_by: none(),
            order_by: none(),
            window_frame: None,
            distinct: false,
            filter: None,
        };
        let verbs = [Verb::Select { keys: vec![list.named(name.clone())] }, Verb::Explode { name }];
        let numbers = numbered.then(|| Verb::WithColumns { exprs: vec![number.named("ordinality")] });
        let mut relation = NamedFrame::of(
            verbs.into_iter().chain(numbers).try_fold(nothing.frame, |frame, verb| self.apply(&frame, verb))?,
        );
        alias.iter().for_each(|alias| relation.columns[0].name = alias.name.value.as_str().into());
        Ok(relation)
    }

    fn sampled(&mut self, frame: &Frame, sample: &'a ast::TableSampleKind) -> Result<Frame> {
        let (ast::TableSampleKind::BeforeTableAlias(sample) | ast::TableSampleKind::AfterTableAlias(sample)) = sample;
        let refused = || unsupported("a sample other than TABLESAMPLE (n ROWS) REPEATABLE (seed)");
        let ast::TableSample {
            modifier: _,
            name: None,
            quantity: Some(quantity),
            seed: Some(seed),
            bucket: None,
            offset: None,
        } = &**sample
        else {
            return Err(refused());
        };
        let count = self
            .fixed_number(&quantity.value)?
            .filter(|count| *count >= 0.0 && quantity.unit == Some(ast::TableSampleUnit::Rows))
            .ok_or_else(refused)?;
        let seed = seed.value.to_string().parse::<u64>().map_err(|_| refused())?;
        self.apply(frame, Verb::Sample { count: count as u64, seed: seed.cast_signed() })
    }

    fn joins(&mut self, first: NamedFrame, joins: &'a [ast::Join]) -> Result<NamedFrame> {
        joins.iter().try_fold(first, |left, ast::Join { relation, global, join_operator }| {
            use JoinOperator as J;
            let (how, constraint) = match join_operator {
                J::Join(on) | J::Inner(on) => (How::Inner, on),
                J::Left(on) | J::LeftOuter(on) => (How::Left, on),
                J::Right(on) | J::RightOuter(on) => (How::Right, on),
                J::FullOuter(on) => (How::Full, on),
                J::CrossJoin(on) => (How::Cross, on),
                J::Semi(on) | J::LeftSemi(on) => (How::Semi, on),
                J::Anti(on) | J::LeftAnti(on) => (How::Anti, on),
                J::AsOf { .. } => {
                    return Err(Error::unsupported("ASOF JOIN is not supported. Use DataFrame.joinAsof.").into());
                }
                J::RightSemi(_) | J::RightAnti(_) => return Err(unsupported("RIGHT SEMI or RIGHT ANTI JOIN")),
                J::CrossApply | J::OuterApply => return Err(unsupported("APPLY")),
                J::StraightJoin(_) | J::ArrayJoin | J::LeftArrayJoin | J::InnerArrayJoin => {
                    return Err(unsupported("STRAIGHT_JOIN or ARRAY JOIN"));
                }
            };
            refuse([("GLOBAL JOIN", *global)])
                .and_then(|()| self.join(left, relation, how, constraint))
                .map_err(|fault| fault.near(|| start_of_table(relation)))
        })
    }

    fn join(
        &mut self,
        left: NamedFrame,
        table: &'a TableFactor,
        how: How,
        constraint: &'a JoinConstraint,
    ) -> Result<NamedFrame> {
        let mut namer = Namer::avoiding(left.columns.iter().map(|column| &column.field));
        if is_lateral(table) {
            return self.lateral(left, table, how, constraint, namer);
        }
        let right = deep(|| self.table(table))?;
        let right = self.apart(right, &mut namer)?;
        named_once(&left.columns, &right.columns)?;
        let shared = match constraint {
            JoinConstraint::None if how != How::Cross => {
                return Err(Error::invalid("this JOIN needs ON or USING. CROSS JOIN pairs all rows.").into());
            }
            JoinConstraint::None | JoinConstraint::On(_) => Vec::new(),
            JoinConstraint::Using(names) => {
                names.iter().map(|name| Ok(scope::parts(name)?.swap_remove(0))).collect::<Result<_>>()?
            }
            JoinConstraint::Natural => {
                let is_shared = |column: &&ScopeColumn| {
                    !column.is_hidden
                        && right
                            .columns
                            .iter()
                            .any(|other| !other.is_hidden && other.name.to_lowercase() == column.name.to_lowercase())
                };
                left.columns.iter().filter(is_shared).map(|column| ast::Ident::new(&*column.name)).collect()
            }
            JoinConstraint::UsingAlias(..) => return Err(unsupported("a name after USING")),
        };
        let (left_keys, right_keys) = (key_columns(&left, &shared)?, key_columns(&right, &shared)?);
        let field = |column: &ScopeColumn| Expr::column(column.field.clone());
        let condition = match constraint {
            JoinConstraint::On(sql) => self.condition(Scope::of([&left, &right])?, sql, "ON")?,
            _ => Expr::call(
                Function::AllOf,
                left_keys.iter().zip(&right_keys).map(|(a, b)| field(a).binary(Operator::Eq, field(b))).collect(),
            ),
        };
        let mut frame = self.joined(&left.frame, right.frame, how, Some(condition), true)?;
        if matches!(how, How::Semi | How::Anti) {
            return Ok(NamedFrame { frame, ..left });
        }
        // A shared key comes first and once; each side's own is still there under its table's name.
        let merged: Vec<ScopeColumn> = left_keys
            .iter()
            .map(|key| ScopeColumn { table: None, field: namer.fresh(&key.field), ..key.clone() })
            .collect();
        if !merged.is_empty() {
            let value = |a: &ScopeColumn, b: &ScopeColumn| match how {
                How::Full => Expr::call(Function::Coalesce, vec![field(a), field(b)]),
                How::Right => field(b),
                _ => field(a),
            };
            let exprs = left_keys
                .iter()
                .zip(&right_keys)
                .zip(&merged)
                .map(|((a, b), key)| value(a, b).named(key.field.clone()))
                .collect();
            frame = self.apply(&frame, Verb::WithColumns { exprs })?;
        }
        let is_key = |column: &ScopeColumn| left_keys.iter().chain(&right_keys).any(|key| key.field == column.field);
        let others = left
            .columns
            .into_iter()
            .chain(right.columns)
            .map(|column| ScopeColumn { is_hidden: column.is_hidden || is_key(&column), ..column });
        Ok(NamedFrame { frame, columns: merged.into_iter().chain(others).collect() })
    }

    /// The table and the condition are a subquery of each left row.
    fn lateral(
        &mut self,
        left: NamedFrame,
        table: &'a TableFactor,
        how: How,
        constraint: &'a JoinConstraint,
        mut namer: Namer,
    ) -> Result<NamedFrame> {
        refuse([(
            "a lateral join other than INNER, LEFT or CROSS",
            !matches!(how, How::Inner | How::Left | How::Cross),
        )])?;
        let right = self.in_scope(Scope::of([&left])?, |binder| {
            let right = deep(|| binder.table(table))?;
            let frame = match constraint {
                JoinConstraint::None => right.frame.clone(),
                JoinConstraint::On(sql) => {
                    let predicate = binder.condition(Scope::of([&right])?, sql, "ON")?;
                    binder.apply(&right.frame, Verb::FilterExpr { predicate })?
                }
                _ => return Err(unsupported("a lateral join with USING or NATURAL")),
            };
            binder.apart(NamedFrame { frame, ..right }, &mut namer)
        })?;
        let verb = Verb::Lateral { right: self.register(right.frame), keeps_unmatched: how == How::Left };
        Ok(NamedFrame { frame: self.apply(&left.frame, verb)?, columns: [left.columns, right.columns].concat() })
    }

    /// The frames have no name in common.
    pub(super) fn joined(
        &mut self,
        left: &Frame,
        right: Frame,
        how: How,
        condition: Option<Expr>,
        maintain_order: bool,
    ) -> Result<Frame> {
        let (right, none) = (self.register(right), Vec::new);
        self.apply(
            left,
            Verb::Join(Join {
                right,
                how,
                on: none(),
                left_on: none(),
                right_on: none(),
                r#where: condition,
                suffix: String::new(),
                maintain_order,
            }),
        )
    }
}

/// Refuses a table of `new` whose name one of `known` has.
fn named_once(known: &[ScopeColumn], new: &[ScopeColumn]) -> Result<()> {
    let tables: HashSet<&Name> = new.iter().filter_map(|column| column.table.as_ref()).collect();
    match known.iter().filter_map(|column| column.table.as_ref()).find(|table| tables.contains(table)) {
        Some(table) => {
            Err(Error::invalid(format!("FROM has two tables named {}. Give one an alias.", quoted(table))).into())
        }
        None => Ok(()),
    }
}

fn is_lateral(table: &TableFactor) -> bool {
    matches!(
        table,
        TableFactor::Derived { lateral: true, .. } | TableFactor::UNNEST { .. } | TableFactor::Function { .. }
    )
}

fn key_columns(side: &NamedFrame, names: &[ast::Ident]) -> Result<Vec<ScopeColumn>> {
    let scope = Scope::of([side])?;
    let missing = |name: &ast::Ident| {
        SqlError::at(
            name.span.start,
            Error::not_found("column", &name.value, side.columns.iter().map(|column| &*column.name)),
        )
    };
    names.iter().map(|name| scope.find(None, name)?.cloned().ok_or_else(|| missing(name))).collect()
}

/// The relation under another name, and its first columns too if the alias lists some.
pub fn aliased(mut relation: NamedFrame, alias: &ast::TableAlias) -> Result<NamedFrame> {
    let ast::TableAlias { explicit: _, name, columns: names, at } = alias;
    refuse([
        ("AT after an alias", at.is_some()),
        ("a type in an alias", names.iter().any(|name| name.data_type.is_some())),
    ])?;
    let table: Name = name.value.as_str().into();
    let mut names = names.iter();
    for column in &mut relation.columns {
        column.table = (!column.is_hidden).then(|| table.clone());
        if !column.is_hidden
            && let Some(new) = names.next()
        {
            column.name = new.name.value.as_str().into();
        }
    }
    match names.next() {
        Some(extra) => Err(SqlError::at(
            extra.name.span.start,
            Error::invalid(format!("{} has fewer columns than these names.", quoted(&table))),
        )),
        None => Ok(relation),
    }
}
