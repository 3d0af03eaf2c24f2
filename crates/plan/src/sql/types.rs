//! SQL's names for types, in both directions.

use sqlparser::ast::{ArrayElemTypeDef, CharacterLength, DataType as Sql, ExactNumberInfo, TimezoneInfo, TypeModifier};

use super::print::{identifier, text};
use super::{Binder, Result, unsupported};
use crate::ast::display::Listed;
use crate::limits;
use crate::types::{DataType, TypeSpec};

/// NUMERIC without a precision, which PostgreSQL leaves unbounded.
const ANY_DECIMAL: TypeSpec = TypeSpec::Decimal(38, 10);

impl Binder<'_> {
    pub(super) fn data_type(&self, sql: &Sql) -> Result<TypeSpec> {
        self.type_at(sql, 0)
    }

    fn type_at(&self, sql: &Sql, depth: usize) -> Result<TypeSpec> {
        limits::within(depth, limits::TYPE_DEPTH, "levels of lists and structs")?;
        let simple = match sql {
            Sql::Bool | Sql::Boolean => DataType::Boolean,
            Sql::TinyInt(_) => DataType::Int8,
            Sql::SmallInt(_) | Sql::Int2(_) | Sql::Int16 => DataType::Int16,
            Sql::Int(_) | Sql::Integer(_) | Sql::Int4(_) | Sql::Int32 => DataType::Int32,
            Sql::BigInt(_) | Sql::Int8(_) | Sql::Int64 | Sql::Signed | Sql::SignedInteger => DataType::Int64,
            Sql::UTinyInt | Sql::UInt8 | Sql::TinyIntUnsigned(_) => DataType::UInt8,
            Sql::USmallInt | Sql::UInt16 | Sql::SmallIntUnsigned(_) => DataType::UInt16,
            Sql::UInt32 | Sql::IntUnsigned(_) | Sql::IntegerUnsigned(_) => DataType::UInt32,
            Sql::UBigInt | Sql::UInt64 | Sql::BigIntUnsigned(_) => DataType::UInt64,
            Sql::Real | Sql::Float4 | Sql::Float32 | Sql::Float(ExactNumberInfo::Precision(..=24)) => DataType::Float32,
            Sql::Float(_) | Sql::Float8 | Sql::Float64 | Sql::Double(_) | Sql::DoublePrecision => DataType::Float64,
            Sql::Text | Sql::String(_) | Sql::JSON | Sql::JSONB => DataType::String,
            Sql::Varchar(_)
            | Sql::Nvarchar(_)
            | Sql::CharacterVarying(_)
            | Sql::CharVarying(_)
            | Sql::Char(_)
            | Sql::Character(_) => DataType::String,
            Sql::Bytea | Sql::Blob(None) | Sql::Bytes(None) | Sql::Binary(None) | Sql::Varbinary(None) => {
                DataType::Binary
            }
            Sql::Date => DataType::Date,
            Sql::Time(None, TimezoneInfo::None | TimezoneInfo::WithoutTimeZone) => DataType::Time,
            Sql::Timestamp(None | Some(6), TimezoneInfo::WithTimeZone | TimezoneInfo::Tz) => {
                DataType::Datetime(Some("UTC".into()))
            }
            Sql::Timestamp(None | Some(6), _) | Sql::Datetime(None) => DataType::Datetime(None),
            Sql::Interval { fields: None, precision: None } => DataType::Duration,
            Sql::Decimal(digits) | Sql::Numeric(digits) | Sql::Dec(digits) => {
                return Ok(match *digits {
                    ExactNumberInfo::None => ANY_DECIMAL,
                    ExactNumberInfo::Precision(precision) => TypeSpec::Decimal(precision.cast_signed(), 0),
                    ExactNumberInfo::PrecisionAndScale(precision, scale) => {
                        TypeSpec::Decimal(precision.cast_signed(), scale)
                    }
                });
            }
            Sql::Array(
                ArrayElemTypeDef::SquareBracket(item, _)
                | ArrayElemTypeDef::AngleBracket(item)
                | ArrayElemTypeDef::Qualified(item, _),
            ) => {
                return Ok(TypeSpec::List(Box::new(limits::deep(|| self.type_at(item, depth + 1))?)));
            }
            Sql::Struct(fields, _) => {
                let field = |field: &sqlparser::ast::StructField| {
                    let name = field.field_name.as_ref().ok_or_else(|| unsupported("a field without a name"))?;
                    Ok((name.value.as_str().into(), limits::deep(|| self.type_at(&field.field_type, depth + 1))?))
                };
                return fields.iter().map(field).collect::<Result<_>>().map(TypeSpec::Struct);
            }
            Sql::Custom(name, modifiers) => match (name.to_string().to_uppercase().as_str(), &modifiers[..]) {
                ("JS_BIGINT", []) => DataType::BigInt,
                ("UINTEGER", []) => DataType::UInt32,
                ("VOID", []) => DataType::Null,
                ("TIMESTAMP_IN", [TypeModifier::String(zone)]) => DataType::zoned(zone)?,
                _ => return Err(crate::Error::invalid(format!("there is no type {sql}.")).into()),
            },
            _ => return Err(unsupported(format_args!("the type {}", self.shown(sql)))),
        };
        Ok((&simple).into())
    }
}

/// How many characters a cast to this type keeps.
pub fn most_characters(sql: &Sql) -> Option<u64> {
    let (Sql::Varchar(length)
    | Sql::Nvarchar(length)
    | Sql::CharacterVarying(length)
    | Sql::CharVarying(length)
    | Sql::Char(length)
    | Sql::Character(length)) = sql
    else {
        return None;
    };
    match length {
        Some(CharacterLength::IntegerLength { length, .. }) => Some(*length),
        None if matches!(sql, Sql::Char(_) | Sql::Character(_)) => Some(1),
        _ => None,
    }
}

pub fn written(data_type: &DataType) -> String {
    let word = match data_type {
        DataType::Null => "VOID",
        DataType::Boolean => "BOOLEAN",
        DataType::Int8 => "TINYINT",
        DataType::Int16 => "SMALLINT",
        DataType::Int32 => "INTEGER",
        DataType::Int64 => "BIGINT",
        DataType::UInt8 => "UTINYINT",
        DataType::UInt16 => "USMALLINT",
        DataType::UInt32 => "UINTEGER",
        DataType::UInt64 => "UBIGINT",
        DataType::BigInt => "JS_BIGINT",
        DataType::Float32 => "REAL",
        DataType::Float64 => "DOUBLE PRECISION",
        DataType::String => "TEXT",
        DataType::Binary => "BYTEA",
        DataType::Date => "DATE",
        DataType::Time => "TIME",
        DataType::Duration => "INTERVAL",
        DataType::Datetime(None) => "TIMESTAMP",
        DataType::Datetime(Some(zone)) if &**zone == "UTC" => "TIMESTAMPTZ",
        DataType::Datetime(Some(zone)) => return format!("TIMESTAMP_IN({})", text(zone)),
        DataType::Decimal { precision, scale } => return format!("DECIMAL({precision}, {scale})"),
        // The space keeps two closing brackets from reading as a shift.
        DataType::List(item) if item.is_nested() => return format!("ARRAY<{} >", written(item)),
        DataType::List(item) => return format!("{}[]", written(item)),
        DataType::Struct(fields) if fields.is_empty() => "STRUCT",
        DataType::Struct(fields) => {
            return format!(
                "STRUCT<{} >",
                Listed(fields.iter().map(|(name, field)| format!("{} {}", identifier(name), written(field))))
            );
        }
    };
    word.to_owned()
}
