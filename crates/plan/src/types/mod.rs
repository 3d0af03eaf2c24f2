//! The types of columns, and which type two of them meet in.

pub mod calendar;
pub mod decimal;
pub mod float;
pub mod js_value;
pub mod scalar;
pub mod strftime;
pub mod text;
pub mod zone;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::error::quoted;
use crate::types::calendar::Zone;
use crate::types::zone::TimeZone;
use crate::{Error, Result, limits};

pub type Name = Arc<str>;

pub const MAX_PRECISION: u8 = 38;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DataType {
    Null,
    Boolean,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    /// An Int64 that leaves as a JS bigint.
    BigInt,
    Float32,
    Float64,
    Decimal {
        precision: u8,
        scale: u8,
    },
    String,
    Binary,
    /// Days since 1970.
    Date,
    /// Microseconds since 1970. The zone decides calendar fields only.
    Datetime(Option<Name>),
    /// Nanoseconds since midnight.
    Time,
    /// Microseconds.
    Duration,
    List(Arc<DataType>),
    Struct(Arc<[(Name, DataType)]>),
}

/// A type as it crosses and as it is stored: like the public form, but a struct's fields are pairs, which keep their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, TS)]
pub enum TypeSpec {
    Decimal(i64, i64),
    Datetime(Name),
    List(Box<TypeSpec>),
    Struct(Vec<(Name, TypeSpec)>),
    #[serde(untagged)]
    Simple(#[ts(type = "SimpleType")] String),
}

impl DataType {
    /// The types that are written as one word.
    pub const SIMPLE: [(&str, DataType); 19] = [
        ("Null", Self::Null),
        ("Boolean", Self::Boolean),
        ("Int8", Self::Int8),
        ("Int16", Self::Int16),
        ("Int32", Self::Int32),
        ("Int64", Self::Int64),
        ("UInt8", Self::UInt8),
        ("UInt16", Self::UInt16),
        ("UInt32", Self::UInt32),
        ("UInt64", Self::UInt64),
        ("BigInt", Self::BigInt),
        ("Float32", Self::Float32),
        ("Float64", Self::Float64),
        ("String", Self::String),
        ("Binary", Self::Binary),
        ("Date", Self::Date),
        ("Datetime", Self::Datetime(None)),
        ("Time", Self::Time),
        ("Duration", Self::Duration),
    ];

    pub fn list(item: DataType) -> Self {
        Self::List(Arc::new(item))
    }

    /// A Decimal with room for `whole` digits before the point, as far as 38 digits allow.
    pub fn decimal(whole: u8, scale: u8) -> Self {
        Self::Decimal { precision: whole.saturating_add(scale).clamp(1, MAX_PRECISION), scale }
    }

    /// The least and greatest value of an integer type.
    pub fn integer_range(&self) -> Option<(i128, i128)> {
        Some(match self {
            Self::Int8 => (i8::MIN.into(), i8::MAX.into()),
            Self::Int16 => (i16::MIN.into(), i16::MAX.into()),
            Self::Int32 => (i32::MIN.into(), i32::MAX.into()),
            Self::Int64 | Self::BigInt => (i64::MIN.into(), i64::MAX.into()),
            Self::UInt8 => (0, u8::MAX.into()),
            Self::UInt16 => (0, u16::MAX.into()),
            Self::UInt32 => (0, u32::MAX.into()),
            Self::UInt64 => (0, u64::MAX.into()),
            _ => return None,
        })
    }

    /// The digits before and after the point that hold every value of an integer or Decimal type.
    pub fn digits(&self) -> Option<(u8, u8)> {
        match self {
            Self::Decimal { precision, scale } => Some((precision - scale, *scale)),
            _ => self.integer_range().map(|(_, max)| (digit_count(max), 0)),
        }
    }

    pub fn is_null(&self) -> bool {
        *self == Self::Null
    }

    pub fn is_integer(&self) -> bool {
        self.integer_range().is_some()
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    pub fn is_decimal(&self) -> bool {
        matches!(self, Self::Decimal { .. })
    }

    pub fn is_numeric(&self) -> bool {
        self.is_integer() || self.is_float() || self.is_decimal()
    }

    /// Whether values lie on the calendar.
    pub fn is_dated(&self) -> bool {
        matches!(self, Self::Date | Self::Datetime(_))
    }

    pub fn is_temporal(&self) -> bool {
        self.is_dated() || matches!(self, Self::Time | Self::Duration)
    }

    pub fn has_any_size(&self) -> bool {
        matches!(self, Self::String | Self::Binary) || self.is_nested()
    }

    pub fn is_nested(&self) -> bool {
        matches!(self, Self::List(_) | Self::Struct(_))
    }

    /// Whether equal values are the same in every way. Floats are not: 0 equals -0, and prints otherwise.
    pub fn has_exact_equality(&self) -> bool {
        match self {
            Self::List(item) => item.has_exact_equality(),
            Self::Struct(fields) => fields.iter().all(|(_, field)| field.has_exact_equality()),
            other => !other.is_float(),
        }
    }

    /// The zone that decides a Datetime's calendar fields; `None` is UTC.
    pub fn zone(&self) -> Zone {
        match self {
            Self::Datetime(Some(zone)) if &**zone != "UTC" => TimeZone::named(zone),
            _ => None,
        }
    }

    pub fn zoned(zone: &str) -> Result<Self> {
        if TimeZone::named(zone).is_none() {
            let known = TimeZone::names();
            return Err(Error::invalid(format!("there is no time zone {}.", quoted(zone))).suggest(zone, known));
        }
        Ok(Self::Datetime(Some(zone.into())))
    }

    /// How many lists and structs enclose the innermost value.
    pub fn depth(&self) -> usize {
        match self {
            Self::List(item) => 1 + item.depth(),
            Self::Struct(fields) => 1 + fields.iter().map(|(_, field)| field.depth()).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// The type that values of both types convert to without being asked.
    pub fn common(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (a, b) if a == b => Some(a.clone()),
            (Self::Null, known) | (known, Self::Null) => Some(known.clone()),
            (a, b) if a.is_integer() && b.is_integer() => Some(common_integer(a, b)),
            (a, b) if a.is_numeric() && b.is_numeric() => Some(match (a.digits(), b.digits()) {
                (Some(a), Some(b)) => Self::decimal(a.0.max(b.0), a.1.max(b.1)),
                _ => Self::Float64,
            }),
            (Self::Date, Self::Datetime(zone)) | (Self::Datetime(zone), Self::Date) => {
                Some(Self::Datetime(zone.clone()))
            }
            (Self::Datetime(a), Self::Datetime(b)) => Some(Self::Datetime(a.clone().or(b.clone()))),
            (Self::List(a), Self::List(b)) => a.common(b).map(Self::list),
            (Self::Struct(a), Self::Struct(b)) if a.len() == b.len() => {
                let field = |(name, left): &(Name, Self)| {
                    let (_, right) = b.iter().find(|(other, _)| other == name)?;
                    Some((name.clone(), left.common(right)?))
                };
                a.iter().map(field).collect::<Option<_>>().map(Self::Struct)
            }
            _ => None,
        }
    }

    /// Whether `cast` has a meaning from this type to `to`. It may still fail on a value.
    pub fn casts_to(&self, to: &Self) -> bool {
        let countable = |it: &Self| it.is_numeric() || *it == Self::Boolean;
        match (self, to) {
            (Self::Null, _) | (_, Self::String) => true,
            (Self::List(from), Self::List(to)) => from.casts_to(to),
            (Self::Struct(from), Self::Struct(to)) => {
                let has =
                    |(name, to): &(Name, Self)| from.iter().any(|(other, from)| other == name && from.casts_to(to));
                from.len() == to.len() && to.iter().all(has)
            }
            (Self::String, to) => !to.is_nested() && !to.is_null(),
            (Self::Datetime(_), Self::Time) => true,
            (Self::Duration, number) | (number, Self::Duration) if number.is_integer() || number.is_float() => true,
            (from, to) => from == to || (countable(from) && countable(to)) || (from.is_dated() && to.is_dated()),
        }
    }

    /// Whether every value of this type has a value in `to`.
    pub fn always_fits(&self, to: &Self) -> bool {
        match (self, to) {
            (Self::Null, _) | (Self::Datetime(_), Self::Datetime(_)) => true,
            (Self::List(from), Self::List(to)) => from.always_fits(to),
            (from, Self::String) => *from != Self::Binary,
            (from, Self::Float64) if from.is_numeric() => true,
            (Self::Boolean, to) if !to.is_decimal() => true,
            (from, Self::Decimal { precision, scale }) => {
                from.digits().is_some_and(|it| it.0 <= precision - scale && it.1 <= *scale)
            }
            (from, to) => {
                from == to
                    || from
                        .integer_range()
                        .zip(to.integer_range())
                        .is_some_and(|(from, to)| to.0 <= from.0 && from.1 <= to.1)
            }
        }
    }

    /// The type's name after "a" or "an".
    pub fn with_article(&self) -> String {
        let name = self.to_string();
        format!("{} {name}", if name.starts_with('I') { "an" } else { "a" })
    }
}

pub fn digit_count(value: i128) -> u8 {
    value.unsigned_abs().checked_ilog10().map_or(1, |log| log as u8 + 1)
}

fn common_integer(a: &DataType, b: &DataType) -> DataType {
    use DataType::{BigInt, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64};
    if *a == BigInt || *b == BigInt {
        return BigInt;
    }
    let narrowest = [UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64]
        .into_iter()
        .find(|it| a.always_fits(it) && b.always_fits(it));
    narrowest.unwrap_or(BigInt)
}

impl TypeSpec {
    pub fn resolve(&self) -> Result<DataType> {
        self.resolve_at(0)
    }

    fn resolve_at(&self, depth: usize) -> Result<DataType> {
        limits::within(depth, limits::TYPE_DEPTH, "levels of lists and structs")?;
        match self {
            Self::Simple(name) => match DataType::SIMPLE.into_iter().find(|(known, _)| known == name) {
                Some((_, found)) => Ok(found),
                None => Err(Error::invalid(format!("there is no type {}.", quoted(name)))
                    .suggest(name, DataType::SIMPLE.map(|(known, _)| known))),
            },
            Self::Decimal(precision, scale) => match (u8::try_from(*precision), u8::try_from(*scale)) {
                (Ok(precision @ 1..=MAX_PRECISION), Ok(scale)) if scale <= precision => {
                    Ok(DataType::Decimal { precision, scale })
                }
                _ => Err(Error::invalid(format!(
                    "a Decimal needs a precision from 1 to {MAX_PRECISION} and a scale from 0 to that, but got [{precision}, {scale}]."
                ))),
            },
            Self::Datetime(zone) => DataType::zoned(zone),
            Self::List(item) => item.resolve_at(depth + 1).map(DataType::list),
            Self::Struct(fields) => {
                distinct_names(fields.iter().map(|(name, _)| name), "fields of a struct")?;
                let resolved = fields.iter().map(|(name, field)| Ok((name.clone(), field.resolve_at(depth + 1)?)));
                resolved.collect::<Result<_>>().map(DataType::Struct)
            }
        }
    }
}

/// The checked form of a schema that the user wrote.
pub fn resolve_schema(schema: &[(Name, TypeSpec)]) -> Result<Vec<(Name, DataType)>> {
    let column =
        |(name, spec): &(Name, TypeSpec)| Ok((name.clone(), spec.resolve().map_err(|error| error.in_column(name))?));
    schema.iter().map(column).collect()
}

/// Refuses a name that comes twice among `what`.
pub fn distinct_names<'a>(names: impl IntoIterator<Item = &'a Name>, what: &str) -> Result<()> {
    let mut seen = HashSet::new();
    match names.into_iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::invalid(format!("two {what} are named {}.", quoted(name)))),
        None => Ok(()),
    }
}

impl From<&DataType> for TypeSpec {
    fn from(data_type: &DataType) -> Self {
        match data_type {
            DataType::Decimal { precision, scale } => Self::Decimal((*precision).into(), (*scale).into()),
            DataType::Datetime(Some(zone)) => Self::Datetime(zone.clone()),
            DataType::List(item) => Self::List(Box::new((&**item).into())),
            DataType::Struct(fields) => {
                Self::Struct(fields.iter().map(|(name, field)| (name.clone(), field.into())).collect())
            }
            simple => {
                let (name, _) =
                    DataType::SIMPLE.into_iter().find(|(_, it)| it == simple).expect("the other types are simple");
                Self::Simple(name.to_owned())
            }
        }
    }
}

impl fmt::Display for TypeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Simple(name) => f.write_str(name),
            Self::Decimal(precision, scale) => write!(f, "Decimal({precision}, {scale})"),
            Self::Datetime(zone) => write!(f, "Datetime({zone})"),
            Self::List(item) => write!(f, "List({item})"),
            Self::Struct(fields) => {
                let fields: Vec<String> = fields.iter().map(|(name, field)| format!("{name}: {field}")).collect();
                write!(f, "Struct({})", fields.join(", "))
            }
        }
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TypeSpec::from(self).fmt(f)
    }
}
