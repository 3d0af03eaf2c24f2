//! One value of a known type, in the form in which columns hold it. The type is kept beside it.

use std::sync::Arc;

use crate::error::{quoted, shortened};
use crate::types::calendar::{self, MICROS_PER_DAY};
use crate::types::decimal;
use crate::types::float::Float;
use crate::types::js_value::{Tagged, Value};
use crate::types::text::{self, written};
use crate::types::{DataType, Name, distinct_names};
use crate::{Error, ErrorCode, Result, limits};

const MAX_SAFE_INTEGER: i128 = (1 << 53) - 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Null,
    Boolean(bool),
    /// Every integer, Decimal and time type.
    Int(i128),
    Float(Float),
    Text(Name),
    Bytes(Arc<[u8]>),
    List(Arc<[Scalar]>),
    Struct(Arc<[Scalar]>),
}

impl Scalar {
    /// `value` as a `data_type`. Nothing is rounded, but a float to Float32.
    pub fn of(value: &Value, data_type: &DataType) -> Result<Self> {
        let scalar = match (value, data_type) {
            (Value::Null, _) => Some(Self::Null),
            (Value::Boolean(value), DataType::Boolean) => Some(Self::Boolean(*value)),
            (Value::Text(text), DataType::String) => Some(Self::Text(text.clone())),
            (Value::Text(text), _) if data_type.is_temporal() || data_type.is_decimal() => Self::parse(text, data_type),
            (Value::List(items), DataType::List(item)) => {
                Some(Self::List(items.iter().map(|value| Self::of(value, item)).collect::<Result<_>>()?))
            }
            (Value::Tagged(Tagged::Struct(values)), DataType::Struct(fields)) => Self::of_fields(values, fields)?,
            (Value::Tagged(Tagged::Bigint(digits)), _) if data_type.is_numeric() => {
                let unsigned = digits.strip_prefix('-').unwrap_or(digits);
                Self::parse(digits, data_type).filter(|_| unsigned.bytes().all(|byte| byte.is_ascii_digit()))
            }
            (Value::Tagged(Tagged::Date(iso)), _) if data_type.is_dated() => {
                text::parse_datetime(iso, None).and_then(|micros| match data_type {
                    DataType::Date => {
                        (micros % MICROS_PER_DAY == 0).then_some(Self::Int((micros / MICROS_PER_DAY).into()))
                    }
                    _ => Some(Self::Int(micros.into())),
                })
            }
            (Value::Tagged(Tagged::Bytes(hex)), DataType::Binary) => {
                text::parse_hex(hex).map(|bytes| Self::Bytes(bytes.into()))
            }
            _ => value.as_number().and_then(|number| Self::of_number(number, data_type)),
        };
        scalar.ok_or_else(|| {
            Error::type_mismatch(format!("{} is not {}.", shortened(&value.to_string()), data_type.with_article()))
        })
    }

    fn of_fields(values: &[(Name, Value)], fields: &[(Name, DataType)]) -> Result<Option<Self>> {
        let given: std::collections::HashMap<&Name, &Value> =
            values.iter().map(|(name, value)| (name, value)).collect();
        if fields.iter().filter(|(name, _)| given.contains_key(name)).count() < values.len() {
            return Ok(None);
        }
        let field =
            |(name, field): &(Name, DataType)| given.get(name).map_or(Ok(Self::Null), |value| Self::of(value, field));
        Ok(Some(Self::Struct(fields.iter().map(field).collect::<Result<_>>()?)))
    }

    fn of_number(number: f64, data_type: &DataType) -> Option<Self> {
        match data_type {
            DataType::Float64 => Some(Self::Float(Float(number))),
            DataType::Float32 => {
                let narrow = number as f32;
                (narrow.is_finite() == number.is_finite()).then_some(Self::Float(Float(narrow.into())))
            }
            DataType::Duration => {
                let micros = (number * 1000.0).round_ties_even();
                (micros.abs() < i64::MAX as f64).then_some(Self::Int(micros as i128))
            }
            DataType::Decimal { .. } => Self::parse(&number.to_string(), data_type),
            _ => {
                let (least, most) = data_type.integer_range()?;
                (number.fract() == 0.0 && (least..=most).contains(&(number as i128)))
                    .then_some(Self::Int(number as i128))
            }
        }
    }

    /// The number or time that `text` spells exactly.
    pub fn parse(text: &str, data_type: &DataType) -> Option<Self> {
        Some(Self::Int(match data_type {
            DataType::Date => text::parse_date(text)?.into(),
            DataType::Datetime(_) => text::parse_datetime(text, data_type.zone())?.into(),
            DataType::Time => text::parse_time(text)?.into(),
            DataType::Duration => text::parse_duration(text)?.into(),
            DataType::Float32 | DataType::Float64 => return Self::of_number(text::parse_float(text)?, data_type),
            DataType::Decimal { precision, scale } => {
                text::parse_decimal(text, *scale).filter(|&(units, exact)| exact && decimal::fits(units, *precision))?.0
            }
            _ => {
                let (least, most) = data_type.integer_range()?;
                text::parse_integer(text).filter(|integer| (least..=most).contains(integer))?
            }
        }))
    }

    /// The value that `Scalar::of` reads back as this.
    pub fn to_value(&self, data_type: &DataType) -> Value {
        let text = |write: &dyn Fn(&mut String)| Value::Text(written(write).into());
        match (self, data_type) {
            (Self::Boolean(value), _) => Value::Boolean(*value),
            (Self::Float(Float(number)), _) => (*number).into(),
            (Self::Text(text), _) => Value::Text(text.clone()),
            (Self::Bytes(bytes), _) => Value::Tagged(Tagged::Bytes(written(|out| text::write_hex(out, bytes)))),
            (Self::List(items), DataType::List(item)) => {
                Value::List(items.iter().map(|it| it.to_value(item)).collect())
            }
            (Self::Struct(values), DataType::Struct(fields)) => Value::Tagged(Tagged::Struct(
                values
                    .iter()
                    .zip(fields.iter())
                    .map(|(value, (name, field))| (name.clone(), value.to_value(field)))
                    .collect(),
            )),
            (&Self::Int(units), DataType::Decimal { scale, .. }) => {
                text(&|out| text::write_decimal(out, units, *scale))
            }
            (&Self::Int(days), DataType::Date) => instant_value(days as i64 * MICROS_PER_DAY),
            (&Self::Int(micros), DataType::Datetime(_)) => instant_value(micros as i64),
            (&Self::Int(nanos), DataType::Time) => text(&|out| text::write_time(out, nanos as i64)),
            (&Self::Int(micros), DataType::Duration) if micros.abs() < 1 << 50 => (micros as f64 / 1000.0).into(),
            (&Self::Int(micros), DataType::Duration) => text(&|out| text::write_duration(out, micros as i64)),
            (&Self::Int(integer), _)
                if matches!(data_type, DataType::BigInt | DataType::UInt64) || integer.abs() > MAX_SAFE_INTEGER =>
            {
                Value::Tagged(Tagged::Bigint(integer.to_string()))
            }
            (&Self::Int(integer), _) => (integer as f64).into(),
            (Self::Null | Self::List(_) | Self::Struct(_), _) => Value::Null,
        }
    }

    /// The order of two numbers, times or texts of one type. It is `None` for other values and for NaN.
    pub fn compare(&self, other: &Self) -> Option<std::cmp::Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Float(a), Self::Float(b)) => a.0.partial_cmp(&b.0),
            _ => None,
        }
    }

    /// The same value in another type, if that type holds it exactly.
    pub fn exactly_as(&self, from: &DataType, to: &DataType) -> Option<Self> {
        let converted = match (self, from, to) {
            (Self::Null, ..) => return Some(Self::Null),
            (&Self::Int(micros), DataType::Datetime(_), DataType::Datetime(_)) => micros,
            (&Self::Int(micros), DataType::Datetime(None), DataType::Date) => {
                Some(micros / i128::from(MICROS_PER_DAY)).filter(|days| days * i128::from(MICROS_PER_DAY) == micros)?
            }
            (&Self::Int(days), DataType::Date, DataType::Datetime(_)) => {
                calendar::instant((days as i64).checked_mul(MICROS_PER_DAY)?, to.zone())?.into()
            }
            (&Self::Int(integer), _, DataType::Float64) if from.is_integer() && integer.abs() <= MAX_SAFE_INTEGER => {
                return Some(Self::Float(Float(integer as f64)));
            }
            (&Self::Int(units), ..) => {
                let ((_, from), (_, scale)) = (from.digits()?, to.digits()?);
                let converted = decimal::rescale(units, from, scale)?;
                let fits = match to {
                    DataType::Decimal { precision, .. } => decimal::fits(converted, *precision),
                    _ => to.integer_range().is_some_and(|(least, most)| (least..=most).contains(&converted)),
                };
                (fits && decimal::rescale(converted, scale, from)? == units).then_some(converted)?
            }
            _ => return None,
        };
        Some(Self::Int(converted))
    }
}

/// A JS Date where that is exact, and ISO text otherwise.
fn instant_value(micros: i64) -> Value {
    let iso = written(|out| text::write_clock(out, micros, 'T')) + "Z";
    if micros % 1000 == 0 { Value::Tagged(Tagged::Date(iso)) } else { Value::Text(iso.into()) }
}

impl Value {
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(Float(number)) => Some(*number),
            Self::Tagged(Tagged::Float(word)) => word.parse().ok(),
            _ => None,
        }
    }

    /// The type that the value has when none is given.
    pub fn inferred_type(&self) -> Result<DataType> {
        self.type_at(0)
    }

    fn type_at(&self, depth: usize) -> Result<DataType> {
        limits::within(depth, limits::TYPE_DEPTH, "levels of lists and structs")?;
        Ok(match self {
            Self::Null => DataType::Null,
            Self::Boolean(_) => DataType::Boolean,
            Self::Text(_) => DataType::String,
            Self::Number(_) | Self::Tagged(Tagged::Float(_)) => match self.as_number() {
                Some(number) if number.fract() == 0.0 && number.abs() <= MAX_SAFE_INTEGER as f64 => DataType::Int64,
                _ => DataType::Float64,
            },
            Self::Tagged(Tagged::Bigint(digits)) if digits.parse::<i64>().is_ok() => DataType::BigInt,
            Self::Tagged(Tagged::Bigint(digits)) if digits.parse::<u64>().is_ok() => DataType::UInt64,
            Self::Tagged(Tagged::Bigint(digits)) => {
                let message = format!("{} does not fit 64 bits. Give it a Decimal type.", quoted(digits));
                return Err(Error::new(ErrorCode::Overflow, message));
            }
            Self::Tagged(Tagged::Date(_)) => DataType::Datetime(None),
            Self::Tagged(Tagged::Bytes(_)) => DataType::Binary,
            Self::List(items) => DataType::list(items.iter().try_fold(DataType::Null, |so_far, item| {
                let next = item.type_at(depth + 1)?;
                so_far
                    .common(&next)
                    .ok_or_else(|| Error::type_mismatch(format!("a list cannot hold both {so_far} and {next}.")))
            })?),
            Self::Tagged(Tagged::Struct(fields)) => {
                distinct_names(fields.iter().map(|(name, _)| name), "fields of a struct")?;
                let field = |(name, value): &(Name, Self)| Ok((name.clone(), value.type_at(depth + 1)?));
                DataType::Struct(fields.iter().map(field).collect::<Result<_>>()?)
            }
        })
    }
}
