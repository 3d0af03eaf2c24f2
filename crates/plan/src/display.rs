//! Expressions as people read them. This text is also a column's default name, so programs depend on it.

use std::fmt::{Display, Formatter, Result};

use crate::catalog::{Function, Operator};
use crate::expr::{Expr, FrameUnits, GroupingForm, Key, Offset, WindowFrame, WindowFun};
use crate::limits::deep;
use crate::text::{write_float, written};
use crate::types::Name;
use crate::value::{Float, Tagged, Value};

impl Expr {
    /// The name of the column that the expression gives.
    pub fn name(&self) -> Name {
        match self {
            Self::Alias { name, .. } | Self::Column { name, .. } => name.clone(),
            other => other.to_string().into(),
        }
    }

    /// How tightly the node holds its operands.
    fn precedence(&self) -> u8 {
        match self {
            Self::Alias { .. } | Self::Sort { .. } => 0,
            Self::BinaryExpr { op, .. } => match op {
                Operator::Or => 1,
                Operator::And => 2,
                Operator::Plus | Operator::Minus => 5,
                Operator::Multiply | Operator::Divide | Operator::Modulo => 6,
                _ => COMPARISON,
            },
            Self::Not { .. } => 3,
            Self::IsNull { .. }
            | Self::IsNotNull { .. }
            | Self::Between { .. }
            | Self::InList { .. }
            | Self::InSubquery { .. } => COMPARISON,
            Self::Negative { .. } => 7,
            Self::Literal { value, r#type: None } if value.as_number().is_some_and(f64::is_sign_negative) => 7,
            _ => 8,
        }
    }
}

const COMPARISON: u8 = 4;

/// An operand, in parentheses unless its precedence is at least this.
struct Operand<'a>(&'a Expr, u8);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.0.precedence() < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

/// Items with commas between them.
pub struct Listed<I>(pub I);

impl<I: IntoIterator<Item: Display> + Clone> Display for Listed<I> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.0
            .clone()
            .into_iter()
            .enumerate()
            .try_for_each(|(position, item)| write!(f, "{}{item}", if position > 0 { ", " } else { "" }))
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        deep(|| write_expr(f, self))
    }
}

fn write_expr(f: &mut Formatter, node: &Expr) -> Result {
    let own = node.precedence();
    let not = |negated: &bool| if *negated { "NOT " } else { "" };
    match node {
        Expr::Alias { expr, name } => write!(f, "{expr} AS {name}"),
        Expr::Column { name, outer: None } => f.write_str(name),
        Expr::Column { name, outer: Some(_) } => write!(f, "outer({name})"),
        Expr::ScalarVariable { name, .. } => write!(f, "@{name}"),
        Expr::Literal { value, r#type: None } => value.fmt(f),
        Expr::Literal { value, r#type: Some(data_type) } => write!(f, "{data_type}({value})"),
        Expr::BinaryExpr { left, op, right } => {
            write!(
                f,
                "{} {} {}",
                Operand(left, own + u8::from(own == COMPARISON)),
                op.symbol(),
                Operand(right, own + 1)
            )
        }
        Expr::Not { expr } => write!(f, "NOT {}", Operand(expr, own)),
        Expr::IsNotNull { expr } => write!(f, "{} IS NOT NULL", Operand(expr, own + 1)),
        Expr::IsNull { expr } => write!(f, "{} IS NULL", Operand(expr, own + 1)),
        Expr::Negative { expr } => write!(f, "-{}", Operand(expr, own + 1)),
        Expr::GetIndexedField { expr, key: Key::Field(name) } => write!(f, "{}[{name}]", Operand(expr, own)),
        Expr::GetIndexedField { expr, key: Key::Index(index) } => write!(f, "{}[{index}]", Operand(expr, own)),
        Expr::Between { expr, negated, low, high } => {
            write!(
                f,
                "{} {}BETWEEN {} AND {}",
                Operand(expr, own + 1),
                not(negated),
                Operand(low, own + 1),
                Operand(high, own + 1)
            )
        }
        Expr::Case { expr, when_then_expr, else_expr } => {
            f.write_str("CASE")?;
            expr.iter().try_for_each(|subject| write!(f, " {subject}"))?;
            when_then_expr.iter().try_for_each(|(when, then)| write!(f, " WHEN {when} THEN {then}"))?;
            else_expr.iter().try_for_each(|otherwise| write!(f, " ELSE {otherwise}"))?;
            f.write_str(" END")
        }
        Expr::Cast { expr, data_type } => write!(f, "CAST({} AS {data_type})", Operand(expr, 1)),
        Expr::TryCast { expr, data_type } => write!(f, "TRY_CAST({} AS {data_type})", Operand(expr, 1)),
        Expr::Sort { expr, asc, nulls_first } => {
            write!(
                f,
                "{expr} {} NULLS {}",
                if *asc { "ASC" } else { "DESC" },
                if *nulls_first { "FIRST" } else { "LAST" }
            )
        }
        Expr::ScalarFunction { fun: Function::ListGet, args } if args.len() == 2 => {
            write!(f, "{}[{}]", Operand(&args[0], own), args[1])
        }
        Expr::ScalarFunction { fun, args } => write!(f, "{}({})", fun.signature().name, Listed(args)),
        Expr::ScalarUDF { fun, args } => write!(f, "{}({})", fun.name, Listed(args)),
        Expr::AggregateFunction { fun, args, distinct, filter, order_by } => {
            write_call(f, &WindowFun::Aggregate(*fun), args, *distinct, order_by, filter.as_deref())
        }
        Expr::AggregateUDF { fun, args, distinct, filter } => {
            write_call(f, &WindowFun::Udf(fun.clone()), args, *distinct, &[], filter.as_deref())
        }
        Expr::WindowFunction { fun, args, partition_by, order_by, window_frame, distinct, filter } => {
            write_call(f, fun, args, *distinct, &[], filter.as_deref())?;
            let clause = |words: &str, keys: &[Expr]| (!keys.is_empty()).then(|| format!("{words} {}", Listed(keys)));
            let clauses = [
                clause("PARTITION BY", partition_by),
                clause("ORDER BY", order_by),
                window_frame.as_ref().map(ToString::to_string),
            ];
            write!(f, " OVER ({})", clauses.into_iter().flatten().collect::<Vec<_>>().join(" "))
        }
        Expr::InList { expr, list, negated } => {
            write!(f, "{} {}IN ({})", Operand(expr, own + 1), not(negated), Listed(list))
        }
        Expr::Exists { negated, .. } => write!(f, "{}EXISTS (<subquery>)", not(negated)),
        Expr::InSubquery { expr, negated, .. } => {
            write!(f, "{} {}IN (<subquery>)", Operand(expr, own + 1), not(negated))
        }
        Expr::ScalarSubquery { .. } => f.write_str("(<subquery>)"),
        Expr::Wildcard {} => f.write_str("*"),
        Expr::QualifiedWildcard { qualifier } => write!(f, "{qualifier}.*"),
        Expr::GroupingSet { value } => {
            let set = |keys: &Vec<Expr>| match &keys[..] {
                [only] if value.form != GroupingForm::GroupingSets => only.to_string(),
                _ => format!("({})", Listed(keys)),
            };
            write!(f, "{} ({})", value.form.keyword(), Listed(value.sets.iter().map(set)))
        }
    }
}

fn write_call(
    f: &mut Formatter,
    fun: &WindowFun,
    args: &[Expr],
    distinct: bool,
    order: &[Expr],
    filter: Option<&Expr>,
) -> Result {
    write!(f, "{}({}{}", fun.name(), if distinct { "DISTINCT " } else { "" }, Listed(args))?;
    if args.is_empty() && matches!(fun, WindowFun::Aggregate(_)) {
        f.write_str("*")?;
    }
    if !order.is_empty() {
        write!(f, " ORDER BY {}", Listed(order))?;
    }
    f.write_str(")")?;
    filter.iter().try_for_each(|filter| write!(f, " FILTER (WHERE {filter})"))
}

impl WindowFun {
    pub fn name(&self) -> &str {
        match self {
            Self::Positional(positional) => positional.signature().name,
            Self::Aggregate(aggregate) => aggregate.signature().name,
            Self::Udf(udf) => &udf.name,
        }
    }
}

impl GroupingForm {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Rollup => "ROLLUP",
            Self::Cube => "CUBE",
            Self::GroupingSets => "GROUPING SETS",
        }
    }
}

impl Display for WindowFrame {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let units = match self.units {
            FrameUnits::Rows => "ROWS",
            FrameUnits::Range => "RANGE",
            FrameUnits::Groups => "GROUPS",
        };
        let bound = |offset: &Option<Offset>, side: &str| match offset {
            None => format!("UNBOUNDED {side}"),
            Some(Offset::Number(Float(0.0))) => "CURRENT ROW".to_owned(),
            Some(Offset::Number(Float(number))) => {
                format!("{} {}", number.abs(), if *number < 0.0 { "PRECEDING" } else { "FOLLOWING" })
            }
            Some(Offset::Span(text)) => {
                match text.strip_prefix('-').filter(|rest| rest.split_whitespace().count() <= 2) {
                    Some(rest) => format!("INTERVAL {} PRECEDING", Value::from(rest)),
                    None => format!("INTERVAL {} FOLLOWING", Value::from(text.as_str())),
                }
            }
        };
        write!(
            f,
            "{units} BETWEEN {} AND {}",
            bound(&self.start_bound, "PRECEDING"),
            bound(&self.end_bound, "FOLLOWING")
        )
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Boolean(value) => value.fmt(f),
            Self::Number(Float(number)) => f.write_str(&written(|out| write_float(out, *number))),
            Self::Text(text) => write!(f, "'{}'", text.replace('\'', "''")),
            Self::List(items) => write!(f, "[{}]", Listed(items)),
            Self::Tagged(Tagged::Float(text) | Tagged::Bigint(text) | Tagged::Date(text)) => f.write_str(text),
            Self::Tagged(Tagged::Bytes(hex)) => write!(f, "X'{hex}'"),
            Self::Tagged(Tagged::Struct(fields)) => {
                write!(f, "{{{}}}", Listed(fields.iter().map(|(name, value)| format!("{name}: {value}"))))
            }
        }
    }
}
