//! `generate_series` in FROM.

use sqlparser::ast::{self, FunctionArg, FunctionArgExpr};

use super::expr::unnested;
use super::scope::NamedFrame;
use super::{Binder, Result, unsupported};
use crate::Error;
use crate::ast::expr::Expr;
use crate::bind::frame::Frame;
use crate::bind::tree::Schema;
use crate::logical::range::{End, RangeTable};
use crate::logical::typed::Typed;
use crate::types::DataType;
use crate::types::calendar::Span;
use crate::types::scalar::Scalar;

const NAME: &str = "generate_series";

impl<'a> Binder<'a> {
    /// As in PostgreSQL, the column has the table's name, and a null argument gives no rows.
    pub(super) fn series(&mut self, args: &'a [FunctionArg], alias: Option<&ast::TableAlias>) -> Result<NamedFrame> {
        let plain = |arg: &'a FunctionArg| match arg {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(sql)) => Some(sql),
            _ => None,
        };
        let (start, end, step) = match args.iter().map(plain).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[start, end]) => (self.constant(start)?, self.constant(end)?, None),
            Some(&[start, end, step]) => (self.constant(start)?, self.constant(end)?, Some(step)),
            _ => return Err(Error::invalid(format!("{NAME} takes a start, an end and an optional step.")).into()),
        };
        let data_type = match start.data_type.common(&end.data_type) {
            Some(DataType::Date) => DataType::Datetime(None),
            Some(datetime @ DataType::Datetime(_)) => datetime,
            Some(other) if other.is_integer() || other.is_null() => DataType::Int64,
            _ => {
                let (start, end) = (start.data_type.with_article(), end.data_type.with_article());
                let problem = format!("{NAME} needs two integers or two times, but got {start} and {end}.");
                return Err(Error::type_mismatch(problem).into());
            }
        };
        let step = match (step.map(unnested), data_type == DataType::Int64) {
            (None, true) => Some(Span { micros: 1, ..Span::default() }),
            (Some(step), true) => {
                let step = self.constant(step)?;
                if !step.data_type.is_integer() && !step.data_type.is_null() {
                    return Err(Error::type_mismatch("the step between integers must be an integer.").into());
                }
                self.integer(step, &data_type)?.map(|micros| Span { micros, ..Span::default() })
            }
            (step, false) => Some(self.span_between_times(step)?),
        };
        let range = match (self.integer(start, &data_type)?, self.integer(end, &data_type)?, step) {
            (Some(start), Some(end), Some(step)) => RangeTable::new(start, End::Included(end), step, data_type)?,
            _ => RangeTable::new(0, End::Excluded(0), Span { micros: 1, ..Span::default() }, data_type)?,
        };
        let name = alias.map_or(NAME, |alias| &alias.columns.first().map_or(&alias.name, |column| &column.name).value);
        let mut relation = NamedFrame::of(Frame::range(range, name.into())?);
        relation.columns[0].table = Some(NAME.into());
        Ok(relation)
    }

    fn span_between_times(&mut self, step: Option<&'a ast::Expr>) -> Result<Span> {
        let span = match step {
            Some(ast::Expr::Interval(interval)) => {
                Some(self.interval(interval)?).filter(|it| it.1.is_none()).map(|it| it.0)
            }
            Some(ast::Expr::Cast { expr: text, data_type: ast::DataType::Interval { .. }, .. }) => {
                self.span_of_text(text)?
            }
            Some(text) => self.span_of_text(text)?,
            None => None,
        };
        Ok(span.ok_or_else(|| {
            Error::invalid("the step between times must be a fixed interval, such as INTERVAL '1 day'.")
        })?)
    }

    fn span_of_text(&mut self, sql: &'a ast::Expr) -> Result<Option<Span>> {
        Ok(self.constant(sql)?.as_text().map(crate::functions::span).transpose()?)
    }

    fn constant(&mut self, sql: &'a ast::Expr) -> Result<Typed> {
        let varies = || unsupported(format_args!("{NAME} of a column, a subquery or a frame's parameter"));
        let nothing = NamedFrame::of(Frame::one_row());
        let value = self.in_scope(super::scope::Scope::of([&nothing])?, |binder| binder.expr(sql))?;
        let is_variable = |node: &Expr| {
            matches!(node, Expr::Column { .. } | Expr::ScalarVariable { .. })
                || node.subquery().is_some()
                || node.sees_other_rows()
        };
        if value.nodes().any(is_variable) {
            return Err(varies());
        }
        Some(Schema::empty().check(&value)?).filter(|value| value.is_constant()).ok_or_else(varies)
    }

    /// The value as `data_type` stores it, or `None` for null.
    fn integer(&self, value: Typed, data_type: &DataType) -> Result<Option<i64>> {
        Ok(match (self.evaluate)(&value.converted(data_type))? {
            Scalar::Int(integer) => Some(integer as i64),
            _ => None,
        })
    }
}
