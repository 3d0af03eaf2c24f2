//! The operators: their symbols, their type rules, and when they are null or fail.

use super::coerce::{beside, comparable, mismatch, unify};
use super::typed::{CastMode, Op, Typed};
use super::{Fails, Function, Nulls, call};
use crate::types::calendar::Span;
use crate::types::{DataType, MAX_PRECISION};
use crate::{Error, Result};

catalog! {
    /// The operator of a `BinaryExpr`.
    Operator, symbol: &'static str {
        Eq => "=",
        NotEq => "!=",
        Lt => "<",
        LtEq => "<=",
        Gt => ">",
        GtEq => ">=",
        Plus => "+",
        Minus => "-",
        Multiply => "*",
        Divide => "/",
        Modulo => "%",
        And => "AND",
        Or => "OR",
        Like => "LIKE",
        NotLike => "NOT LIKE",
        ILike => "ILIKE",
        IsDistinctFrom => "IS DISTINCT FROM",
        StringConcat => "||",
        BitwiseAnd => "&",
        BitwiseOr => "|",
        BitwiseXor => "#",
        BitwiseShiftLeft => "<<",
        BitwiseShiftRight => ">>",
    }
}

impl Operator {
    pub fn fails(self) -> Fails {
        match self {
            Self::Plus | Self::Minus | Self::Multiply => Fails::UNLESS_FLOAT,
            Self::Like | Self::NotLike | Self::ILike => {
                Fails::Depending(|args, _| Fails::unless_valid(&args[1], super::pattern::Like::is_well_formed))
            }
            Self::BitwiseShiftLeft | Self::BitwiseShiftRight => Fails::ByRefusing,
            Self::Eq
            | Self::NotEq
            | Self::Lt
            | Self::LtEq
            | Self::Gt
            | Self::GtEq
            | Self::IsDistinctFrom
            | Self::Divide
            | Self::Modulo
            | Self::And
            | Self::Or
            | Self::StringConcat
            | Self::BitwiseAnd
            | Self::BitwiseOr
            | Self::BitwiseXor => Fails::Never,
        }
    }

    pub fn nulls(self) -> Nulls {
        match self {
            Self::IsDistinctFrom => Nulls::Never,
            Self::Divide | Self::Modulo => Nulls::Maybe,
            _ => Nulls::IfAnyIs,
        }
    }

    pub fn comparison(symbol: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|op| op.mirrored().is_some() && op.symbol() == symbol)
    }

    /// The operator that gives the other truth value. Comparisons have one because NaN has a place in the order.
    pub fn opposite(self) -> Option<Self> {
        let pairs =
            [(Self::Eq, Self::NotEq), (Self::Lt, Self::GtEq), (Self::Gt, Self::LtEq), (Self::Like, Self::NotLike)];
        pairs
            .into_iter()
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .find(|(own, _)| *own == self)
            .map(|(_, opposite)| opposite)
    }

    /// For a comparison, the one that gives the same with its operands swapped.
    pub fn mirrored(self) -> Option<Self> {
        match self {
            Self::Eq | Self::NotEq => Some(self),
            Self::Lt => Some(Self::Gt),
            Self::LtEq => Some(Self::GtEq),
            Self::Gt => Some(Self::Lt),
            Self::GtEq => Some(Self::LtEq),
            _ => None,
        }
    }
}

pub fn binary(left: Typed, op: Operator, right: Typed) -> Result<Typed> {
    match op {
        Operator::And => Ok(Typed::all([left, right])),
        Operator::Or => Ok(Typed::any([left, right])),
        Operator::Eq
        | Operator::NotEq
        | Operator::Lt
        | Operator::LtEq
        | Operator::Gt
        | Operator::GtEq
        | Operator::IsDistinctFrom => Ok(Typed::new(Op::Binary(op), comparable(vec![left, right])?, DataType::Boolean)),
        Operator::StringConcat => joined(left, right),
        Operator::BitwiseAnd
        | Operator::BitwiseOr
        | Operator::BitwiseXor
        | Operator::BitwiseShiftLeft
        | Operator::BitwiseShiftRight => bitwise(left, op, right),
        Operator::NotLike => binary(left, Operator::Like, right).map(Typed::negated),
        Operator::Like | Operator::ILike => like(left, op, right),
        Operator::Plus | Operator::Minus | Operator::Multiply | Operator::Divide | Operator::Modulo => {
            if left.data_type.is_temporal() || right.data_type.is_temporal() {
                of_times(left, op, right)
            } else {
                of_numbers(left, op, right)
            }
        }
    }
}

pub fn negative(value: Typed) -> Result<Typed> {
    let data_type = match &value.data_type {
        DataType::Null => return Ok(value),
        DataType::UInt64 => return of_numbers(Typed::integer(0), Operator::Minus, value),
        own if own.is_numeric() || *own == DataType::Duration => widened(own),
        found => {
            return Err(Error::type_mismatch(format!(
                "only a number or Duration can be negated, but this is {found}."
            )));
        }
    };
    Ok(Typed::new(Op::Negative, vec![value.converted(&data_type)], data_type))
}

/// The type in which arithmetic on `data_type` is done.
pub fn widened(data_type: &DataType) -> DataType {
    match data_type {
        DataType::BigInt | DataType::UInt64 => data_type.clone(),
        narrow if narrow.is_integer() || narrow.is_null() => DataType::Int64,
        other => other.clone(),
    }
}

/// Two texts, two lists, or a list and an item.
fn joined(left: Typed, right: Typed) -> Result<Typed> {
    let is_list = |value: &Typed| matches!(value.data_type, DataType::List(_));
    let has_list = is_list(&left) || is_list(&right);
    let operand = |value: Typed| match &value.data_type {
        DataType::Null if !has_list => Ok(value.converted(&DataType::String)),
        DataType::Null | DataType::List(_) => Ok(value),
        _ if has_list => call(Function::List, vec![value]),
        DataType::String => Ok(value),
        found => Err(Error::type_mismatch(format!("|| joins texts or lists, but got {found}. Cast it to text first."))),
    };
    let args = unify(vec![operand(left)?, operand(right)?])?;
    let data_type = args[0].data_type.clone();
    Ok(Typed::new(Op::Binary(Operator::StringConcat), args, data_type))
}

fn bitwise(left: Typed, op: Operator, right: Typed) -> Result<Typed> {
    match widened(&left.data_type).common(&widened(&right.data_type)).filter(DataType::is_integer) {
        Some(common) => {
            let result = if common == DataType::Int64 { common } else { DataType::BigInt };
            Ok(Typed::new(Op::Binary(op), vec![left.converted(&result), right.converted(&result)], result))
        }
        None => Err(Error::type_mismatch(format!(
            "{} needs integers, but got {} and {}.",
            op.symbol(),
            left.data_type,
            right.data_type
        ))),
    }
}

fn like(text: Typed, op: Operator, pattern: Typed) -> Result<Typed> {
    if let Some(found) =
        [&text, &pattern].into_iter().find(|it| !matches!(it.data_type, DataType::String | DataType::Null))
    {
        return Err(Error::type_mismatch(format!(
            "{} needs a String on both sides, but got {}.",
            op.symbol(),
            found.data_type
        )));
    }
    if let Some(pattern) = pattern.as_text() {
        crate::functions::pattern::Like::new(pattern, op == Operator::ILike)?;
    }
    Ok(text.converted(&DataType::String).compare(op, pattern.converted(&DataType::String)))
}

pub fn of_numbers(left: Typed, op: Operator, right: Typed) -> Result<Typed> {
    let apply = |left, right, result| Typed::new(Op::Binary(op), vec![left, right], result);
    let (left, right) = number_pair(left, right)?;
    let (a, b) = (left.data_type.clone(), right.data_type.clone());
    let Some(((a_whole, a_scale), (b_whole, b_scale))) =
        a.digits().zip(b.digits()).filter(|_| a.is_decimal() || b.is_decimal())
    else {
        let result = match (widened(&a), widened(&b)) {
            _ if op == Operator::Divide => DataType::Float64,
            (a, b) => a.common(&b).expect("numbers have a common type"),
        };
        if result == DataType::BigInt && (a == DataType::UInt64 || b == DataType::UInt64) {
            // Neither type holds both operands, though the result may fit.
            let exact = DataType::decimal(20, 0);
            return Ok(of_numbers(left.converted(&exact), op, right.converted(&exact))?.converted(&result));
        }
        return Ok(apply(left.converted(&result), right.converted(&result), result));
    };
    let at_scale = |value: Typed, whole, scale| value.converted(&DataType::decimal(whole, scale));
    let scale = a_scale.max(b_scale);
    Ok(match op {
        Operator::Divide => {
            apply(at_scale(left, a_whole, a_scale), at_scale(right, b_whole, b_scale), DataType::Float64)
        }
        Operator::Multiply if a_scale + b_scale > MAX_PRECISION => {
            return Err(Error::overflow(format!(
                "the product of {a} and {b} has more than {MAX_PRECISION} decimal places. Round one of them first."
            )));
        }
        Operator::Multiply => apply(
            at_scale(left, a_whole, a_scale),
            at_scale(right, b_whole, b_scale),
            DataType::decimal(a_whole + b_whole, a_scale + b_scale),
        ),
        _ => {
            let whole = a_whole.max(b_whole) + u8::from(op != Operator::Modulo);
            apply(at_scale(left, a_whole, scale), at_scale(right, b_whole, scale), DataType::decimal(whole, scale))
        }
    })
}

/// Two operands of arithmetic, with a literal beside a Decimal made one, and null given the other's type.
pub fn number_pair(left: Typed, right: Typed) -> Result<(Typed, Typed)> {
    if let Some(found) =
        [&left, &right].into_iter().map(|it| &it.data_type).find(|it| !it.is_numeric() && !it.is_null())
    {
        let hint = if *found == DataType::String {
            "Cast it to a number, or join texts with Expr.concat."
        } else {
            "Cast it to a number first."
        };
        return Err(Error::type_mismatch(format!(
            "arithmetic needs numbers, but got {} and {}.",
            left.data_type, right.data_type
        ))
        .hint(hint));
    }
    let adapt = |value: Typed, other: &DataType| match other {
        _ if value.data_type.is_null() => Ok(value.converted(&widened(other))),
        DataType::Decimal { .. } => beside(value, other),
        _ => Ok(value),
    };
    let left = adapt(left, &right.data_type)?;
    let right = adapt(right, &left.data_type)?;
    Ok((left, right))
}

fn of_times(left: Typed, op: Operator, right: Typed) -> Result<Typed> {
    use DataType::{Date, Datetime, Duration, Float64, Int64, Null, String, Time};
    use Operator::{Divide, Minus, Multiply, Plus};
    let apply = |left, right, result| Ok(Typed::new(Op::Binary(op), vec![left, right], result));
    let recast = |value, to| Typed::new(Op::Cast(CastMode::Implicit), vec![value], to);
    let (a, b) = (left.data_type.clone(), right.data_type.clone());
    match (&a, op, &b) {
        (Null, Plus | Minus, own) | (own, Plus | Minus, Null) => Ok(Typed::null(own.clone())),
        (_, Plus | Minus, String) if right.as_text().is_some() => {
            match right.as_text().and_then(Span::parse).filter(|_| a.is_dated()) {
                Some(span) => add_span(left, span, op == Minus),
                None => of_times(left, op, beside(right, if op == Plus { &Duration } else { &a })?),
            }
        }
        (String, Minus, _) if left.as_text().is_some() => of_times(beside(left, &b)?, op, right),
        (Date, Plus | Minus, days) if days.is_integer() => {
            let days = right.converted(&Int64);
            Ok(Typed::call(
                Function::DtAdd,
                vec![left, if op == Minus { negative(days)? } else { days }, Typed::text("day")],
                Date,
            ))
        }
        (Date, Minus, Date) => apply(left, right, Int64),
        (Date | Datetime(_), Minus, Date | Datetime(_)) => {
            let common = a.common(&b).expect("dates have a common type");
            apply(left.converted(&common), right.converted(&common), Duration)
        }
        (Date, Plus | Minus, Duration) => apply(left.converted(&Datetime(None)), right, Datetime(None)),
        (Datetime(_) | Time | Duration, Plus | Minus, Duration) => apply(left, right, a.clone()),
        (Time, Minus, Time) => apply(left, right, Duration),
        (Duration, Divide, Duration) => apply(recast(left, Float64), recast(right, Float64), Float64),
        (Duration, Multiply | Divide, factor) if factor.is_numeric() || factor.is_null() => {
            Ok(recast(apply(recast(left, Float64), right.converted(&Float64), Float64)?, Duration))
        }
        (Duration, Plus, Date | Datetime(_) | Time) => of_times(right, op, left),
        (number, Plus, Date) | (number, Multiply, Duration) if number.is_numeric() || number.is_null() => {
            of_times(right, op, left)
        }
        _ if a.is_dated() => {
            Err(Error::type_mismatch(format!("there is no {a} {} {b}. Use Expr.dtAdd or Expr.dtDiff.", op.symbol())))
        }
        _ => Err(mismatch(&a, &b)),
    }
}

/// `time` moved by `span`, or `back` by it: months first, then days, then the rest.
pub fn add_span(time: Typed, span: Span, back: bool) -> Result<Typed> {
    let span = if back { span.negated() } else { span };
    if !time.data_type.is_dated() {
        let micros = span
            .fixed_micros()
            .ok_or_else(|| Error::invalid(format!("months cannot be added to {}.", time.data_type.with_article())))?;
        return of_times(
            time,
            Operator::Plus,
            Typed::literal(crate::types::scalar::Scalar::Int(micros.into()), DataType::Duration),
        );
    }
    span.parts().try_fold(time, |time, (amount, unit)| {
        call(Function::DtAdd, vec![time, Typed::integer(amount), Typed::text(unit)])
    })
}
