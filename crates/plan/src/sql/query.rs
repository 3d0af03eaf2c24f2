//! Whole queries: WITH, set operations, VALUES, and what orders and limits their result.

use std::collections::{HashMap, HashSet};

use sqlparser::ast::{self, SetExpr, SetOperator, SetQuantifier};

use super::from::aliased;
use super::outline::is_filler;
use super::places::start_of_body;
use super::scope::{NamedFrame, Namer};
use super::select::Ending;
use super::{Binder, Cte, Result, SqlError, refuse, unsupported};
use crate::Error;
use crate::ast::expr::{Expr, WindowFun};
use crate::ast::verb::{How, Keep, Verb};
use crate::bind::frame::{Field, Frame};
use crate::functions::coerce::unify;
use crate::functions::{Function, Operator, Positional};
use crate::limits::{self, deep};
use crate::logical::plan::Step;
use crate::types::distinct_names;
use crate::types::js_value::Value;
use crate::types::{DataType, Name};

impl<'a> Binder<'a> {
    pub(super) fn query(&mut self, query: &'a ast::Query) -> Result<NamedFrame> {
        let ast::Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators,
        } = query;
        let (known_ctes, is_outermost) = (self.ctes.len(), !std::mem::replace(&mut self.has_begun, true));
        let relation = deep(|| {
            refuse([
                ("FOR UPDATE or FOR SHARE", !locks.is_empty()),
                ("FOR XML or FOR JSON", for_clause.is_some()),
                ("SETTINGS", settings.is_some()),
                ("FORMAT", format_clause.is_some()),
                ("a pipe operator", !pipe_operators.is_empty()),
            ])?;
            self.define_all(with.as_ref())?;
            let mut ending = self.ending(order_by.as_ref(), limit_clause.as_ref(), fetch.as_ref())?;
            ending.is_outermost = is_outermost;
            match &**body {
                SetExpr::Select(select) => self.select(select, &ending),
                other => self.body(other).and_then(|relation| self.ended(relation, &ending)),
            }
        });
        self.ctes.truncate(known_ctes);
        relation.map_err(|fault| fault.near(|| start_of_body(body)))
    }

    /// A query inside an expression.
    pub(super) fn subquery(&mut self, query: &'a ast::Query) -> Result<Frame> {
        if self.tables.is_none() {
            return Err(Error::unsupported(
                "a subquery needs tables, which only DataFrame.sql has. Use Expr.exists, Expr.scalar or Expr.isIn.",
            )
            .into());
        }
        // The limit on depth holds for each expression, so the subquery's expressions count from zero.
        let depth = std::mem::take(&mut self.depth);
        let relation = self.query(query);
        self.depth = depth;
        Ok(relation?.frame)
    }

    pub(super) fn subquery_of(&mut self, columns: usize, query: &'a ast::Query) -> Result<Frame> {
        let frame = self.subquery(query)?;
        match frame.shape.fields.len() {
            found if found == columns => Ok(frame),
            found => Err(SqlError::at(
                start_of_body(&query.body),
                Error::invalid(format!("this subquery has {found} columns, but must have {columns}.")),
            )),
        }
    }

    fn define_all(&mut self, with: Option<&'a ast::With>) -> Result<()> {
        let Some(ast::With { with_token: _, recursive, cte_tables }) = with else { return Ok(()) };
        let mut names = std::collections::HashSet::new();
        cte_tables.iter().filter(|cte| !is_filler(&cte.alias.name)).try_for_each(|cte| {
            let name = &cte.alias.name;
            if !names.insert(if name.quote_style.is_some() { name.value.clone() } else { name.value.to_lowercase() }) {
                return Err(SqlError::at(
                    name.span.start,
                    Error::invalid(format!("WITH defines {} twice.", crate::error::quoted(&name.value))),
                ));
            }
            deep(|| self.define(cte, *recursive))
        })
    }

    fn define(&mut self, cte: &'a ast::Cte, may_recur: bool) -> Result<()> {
        let ast::Cte { alias, query, from, materialized: _, closing_paren_token: _ } = cte;
        refuse([("FROM after a CTE", from.is_some())])?;
        let is_whole = |query: &ast::Query| {
            query.order_by.is_none() && query.limit_clause.is_none() && query.fetch.is_none() && query.locks.is_empty()
        };
        let mut inner = &**query;
        while let (SetExpr::Query(enclosed), None, true) = (&*inner.body, &inner.with, is_whole(inner)) {
            inner = enclosed;
        }
        let relation = match &*inner.body {
            SetExpr::SetOperation { left, op: SetOperator::Union, set_quantifier, right }
                if may_recur && !is_by_name(*set_quantifier) =>
            {
                let known_ctes = self.ctes.len();
                self.define_all(inner.with.as_ref())?;
                let (relation, recurs) = self.recursive(alias, left, right, is_distinct(*set_quantifier)?)?;
                refuse([
                    ("ORDER BY or LIMIT on a recursive query", recurs && !is_whole(inner)),
                    ("FOR UPDATE or FOR SHARE", !inner.locks.is_empty()),
                ])?;
                let ending = self.ending(inner.order_by.as_ref(), inner.limit_clause.as_ref(), inner.fetch.as_ref())?;
                let relation = self.ended(relation, &ending)?;
                self.ctes.truncate(known_ctes);
                relation
            }
            _ => self.query(query)?,
        };
        self.ctes.push(Cte { name: alias.name.clone(), relation: aliased(relation, alias)?, level: self.scopes.len() });
        Ok(())
    }

    /// The union, and whether `step` reads the query that is being defined.
    fn recursive(
        &mut self,
        alias: &ast::TableAlias,
        first: &'a SetExpr,
        step: &'a SetExpr,
        distinct: bool,
    ) -> Result<(NamedFrame, bool)> {
        let first = self.body(first)?;
        let mut schema = first.frame.schema();
        // A step may widen a type, as from null or from an integer, and is then read again with the wider one.
        for _ in 0..8 {
            let working = Frame::placeholder("the rows found last", schema.clone())?;
            let relation = aliased(NamedFrame { frame: working.clone(), columns: first.columns.clone() }, alias)?;
            self.ctes.push(Cte { name: alias.name.clone(), relation, level: self.scopes.len() });
            let step = self.body(step);
            self.ctes.pop();
            let step = step?.frame;
            if !step.shape.plan.nodes().iter().any(|(node, _)| node.address() == working.shape.plan.address()) {
                return Ok((self.stacked(first, vec![step], distinct)?, false));
            }
            let types = common_types(&[&working, &step])?;
            if schema.iter().map(|(_, own)| own).eq(&types) {
                let verb = Verb::Recursive { working: self.register(working), step: self.register(step), distinct };
                return Ok((NamedFrame { frame: self.apply(&first.frame, verb)?, columns: first.columns }, true));
            }
            // Nested queries that each widen would double the readings at each level, so a reading counts as many nodes.
            self.count(100)?;
            schema = schema.into_iter().map(|(name, _)| name).zip(types).collect();
        }
        Err(Error::type_mismatch(
            "a column of the recursive query gets a wider type in each round. Cast it to one type.",
        )
        .into())
    }

    fn body(&mut self, body: &'a SetExpr) -> Result<NamedFrame> {
        let levels = usize::from(matches!(body, SetExpr::SetOperation { .. }));
        limits::within(self.set_depth + levels, limits::PLAN_DEPTH, "levels of set operations")?;
        self.set_depth += levels;
        let relation = deep(|| match body {
            SetExpr::Select(select) => self.select(select, &Ending::default()),
            SetExpr::Query(query) => self.query(query),
            SetExpr::Values(values) => self.values(values),
            SetExpr::SetOperation { left, op: SetOperator::Union, set_quantifier, right }
                if is_by_name(*set_quantifier) =>
            {
                let (left, right) = (self.body(left)?, self.body(right)?);
                self.union_by_name([left, right], *set_quantifier != SetQuantifier::AllByName)
            }
            SetExpr::SetOperation { op: SetOperator::Union, set_quantifier, .. } => {
                self.union(body, is_distinct(*set_quantifier)?)
            }
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let (left, right) = (self.body(left)?, self.body(right)?);
                self.compared_sets(
                    left,
                    &right,
                    if *op == SetOperator::Intersect { How::Semi } else { How::Anti },
                    is_distinct(*set_quantifier)?,
                )
            }
            SetExpr::Table(_) => Err(unsupported("TABLE")),
            _ => Err(Error::unsupported("only queries are run: SELECT, WITH and VALUES.").into()),
        });
        self.set_depth -= levels;
        relation.map_err(|fault| fault.near(|| start_of_body(body)))
    }

    fn values(&mut self, values: &'a ast::Values) -> Result<NamedFrame> {
        let width = values.rows.first().map_or(0, |row| row.content.len());
        if let Some(row) = values.rows.iter().find(|row| row.content.len() != width) {
            let error =
                Error::invalid(format!("this row has {} values, but the first has {width}.", row.content.len()));
            return Err(SqlError::at(row.opening_token.0.span.start, error));
        }
        let nothing = NamedFrame::of(Frame::one_row());
        let rows = self.in_scope(super::Scope::of([&nothing])?, |binder| {
            values.rows.iter().map(|row| binder.exprs(&row.content)).collect()
        })?;
        let names = (1..=width).map(|number| format!("column{number}").into()).collect();
        self.apply(&nothing.frame, Verb::Values { names, rows }).map(NamedFrame::of)
    }

    /// A chain of unions is one step, however long.
    fn union(&mut self, mut first: &'a SetExpr, distinct: bool) -> Result<NamedFrame> {
        let mut others = Vec::new();
        while let SetExpr::SetOperation { left, op: SetOperator::Union, set_quantifier, right } = first
            && !is_by_name(*set_quantifier)
            && (distinct || !is_distinct(*set_quantifier)?)
        {
            is_distinct(*set_quantifier)?;
            others.push(&**right);
            first = left;
        }
        let first = self.body(first)?;
        let other = |body: &'a SetExpr| {
            let frame = self.body(body)?.frame;
            common_types(&[&first.frame, &frame]).map(|_| frame).map_err(|fault| fault.near(|| start_of_body(body)))
        };
        let others = others.into_iter().rev().map(other).collect::<Result<_>>()?;
        self.stacked(first, others, distinct)
    }

    /// Each side gets nulls for the columns that only the other has.
    fn union_by_name(&mut self, sides: [NamedFrame; 2], distinct: bool) -> Result<NamedFrame> {
        sides.iter().try_for_each(|side| {
            distinct_names(side.columns.iter().map(|it| &it.name), "columns of a UNION BY NAME")
        })?;
        let mut seen = HashSet::new();
        let names: Vec<&Name> =
            sides.iter().flat_map(|side| &side.columns).map(|it| &it.name).filter(|name| seen.insert(*name)).collect();
        let completed = |side: &NamedFrame| {
            let fields: HashMap<&Name, &Name> = side.columns.iter().map(|it| (&it.name, &it.field)).collect();
            let value =
                |name: &Name| fields.get(name).map_or(Expr::literal(Value::Null), |&field| Expr::column(field.clone()));
            self.apply(
                &side.frame,
                Verb::Select { keys: names.iter().map(|&name| value(name).named(name.clone())).collect() },
            )
        };
        let (first, other) = (completed(&sides[0])?, completed(&sides[1])?);
        self.stacked(NamedFrame::of(first), vec![other], distinct)
    }

    fn stacked(&mut self, first: NamedFrame, others: Vec<Frame>, distinct: bool) -> Result<NamedFrame> {
        let frames: Vec<&Frame> = [&first.frame].into_iter().chain(&others).collect();
        let types = common_types(&frames)?;
        let frames = frames
            .into_iter()
            .map(|frame| self.renamed_like(frame, &first.frame, &types))
            .collect::<Result<Vec<_>>>()?;
        let others = frames[1..].iter().map(|frame| self.register(frame.clone())).collect();
        let frame = self.apply(&frames[0], Verb::Concat { others })?;
        Ok(NamedFrame { frame: if distinct { self.distinct(&frame)? } else { frame }, ..first })
    }

    /// INTERSECT and EXCEPT. With ALL, the nth of equal rows matches only the other side's nth.
    fn compared_sets(&mut self, left: NamedFrame, right: &NamedFrame, how: How, distinct: bool) -> Result<NamedFrame> {
        let types = common_types(&[&left.frame, &right.frame])?;
        let mut sides = [
            self.renamed_like(&left.frame, &left.frame, &types)?,
            self.renamed_like(&right.frame, &left.frame, &types)?,
        ];
        let mut names: Vec<Name> = left.frame.shape.fields.iter().map(|field| field.name.clone()).collect();
        let mut namer = Namer::avoiding(&names);
        let number = namer.fresh(&"copy".into());
        if !distinct {
            let (fun, partition_by) =
                (WindowFun::Positional(Positional::RowNumber), names.iter().cloned().map(Expr::column).collect());
            let counter = Expr::WindowFunction {
                fun,
                args: Vec::new(),
                partition_by,
                order_by: Vec::new(),
                window_frame: None,
                distinct: false,
                filter: None,
            };
            for side in &mut sides {
                *side = self.apply(side, Verb::WithColumns { exprs: vec![counter.clone().named(number.clone())] })?;
            }
            names.push(number.clone());
        }
        let pairs: Vec<(Name, Name)> = names.iter().map(|name| (name.clone(), namer.fresh(name))).collect();
        let same = |(a, b): &(Name, Name)| {
            super::expr::not(Expr::column(a.clone()).binary(Operator::IsDistinctFrom, Expr::column(b.clone())))
        };
        let condition = Expr::call(Function::AllOf, pairs.iter().map(same).collect());
        let right = self.apply(&sides[1], Verb::Rename { names: pairs })?;
        let kept = self.joined(&sides[0], right, how, Some(condition), true)?;
        Ok(NamedFrame {
            frame: if distinct {
                self.distinct(&kept)?
            } else {
                self.apply(&kept, Verb::Drop { names: vec![number] })?
            },
            ..left
        })
    }

    fn distinct(&self, frame: &Frame) -> Result<Frame> {
        self.apply(frame, Verb::Unique { keys: None, keep: Keep::First, maintain_order: true })
    }

    /// `frame` with the names of `model` and with `types`, by position.
    fn renamed_like(&self, frame: &Frame, model: &Frame, types: &[DataType]) -> Result<Frame> {
        let key = |((field, model), data_type): ((&Field, &Field), &DataType)| {
            let column = Expr::column(field.name.clone());
            let value = if field.data_type() == data_type { column } else { column.cast(data_type) };
            if value == Expr::column(model.name.clone()) { value } else { value.named(model.name.clone()) }
        };
        let keys: Vec<Expr> = frame.shape.fields.iter().zip(model.shape.fields.iter()).zip(types).map(key).collect();
        if keys.iter().all(|key| matches!(key, Expr::Column { .. })) {
            Ok(frame.clone())
        } else {
            self.apply(frame, Verb::Select { keys })
        }
    }
}

fn is_by_name(quantifier: SetQuantifier) -> bool {
    matches!(quantifier, SetQuantifier::ByName | SetQuantifier::AllByName | SetQuantifier::DistinctByName)
}

fn is_distinct(quantifier: SetQuantifier) -> Result<bool> {
    match quantifier {
        SetQuantifier::None | SetQuantifier::Distinct => Ok(true),
        SetQuantifier::All => Ok(false),
        other => Err(unsupported(other)),
    }
}

/// An output that is a text literal is read as a date or time beside one.
fn common_types(frames: &[&Frame]) -> Result<Vec<DataType>> {
    let width = frames[0].shape.fields.len();
    if let Some(other) = frames.iter().map(|frame| frame.shape.fields.len()).find(|&other| other != width) {
        return Err(Error::invalid(format!(
            "one query has {width} columns and the other {other}, but they need the same number."
        ))
        .into());
    }
    let value = |frame: &Frame, position: usize| {
        let field = &frame.shape.fields[position];
        let defined = if let (Step::Extend(columns), DataType::String) = (&frame.shape.plan.step, field.data_type()) {
            &columns[..]
        } else {
            &[]
        };
        defined
            .iter()
            .find(|(id, value)| *id == field.id() && value.as_text().is_some())
            .map_or(&field.column, |(_, value)| value)
            .clone()
    };
    let common = |position: usize| {
        let values = unify(frames.iter().map(|frame| value(frame, position)).collect());
        Ok(values.map_err(|error| error.at(format_args!("column {}", position + 1)))?[0].data_type.clone())
    };
    (0..width).map(common).collect()
}
