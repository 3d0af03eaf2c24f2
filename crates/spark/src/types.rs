//! How our types and values look on Spark.

use pipeframe_plan::types::DataType;
use pipeframe_plan::types::float::Float;
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::text::{self, written};

use crate::sql::{fresh_name, listed, quoted, unless_null, with};

/// The type of Spark's that holds a column, in the engine's own units. A struct's fields are named by position.
pub fn carried(data_type: &DataType) -> DataType {
    match data_type {
        DataType::Null => DataType::Boolean,
        DataType::UInt8 => DataType::Int16,
        DataType::UInt16 => DataType::Int32,
        DataType::UInt32 | DataType::BigInt | DataType::Time | DataType::Duration => DataType::Int64,
        DataType::UInt64 => DataType::decimal(20, 0),
        DataType::Datetime(_) => DataType::Datetime(None),
        DataType::List(item) => DataType::list(carried(item)),
        DataType::Struct(fields) => DataType::Struct(
            fields.iter().enumerate().map(|(at, (_, field))| (format!("f{at}").into(), carried(field))).collect(),
        ),
        other => other.clone(),
    }
}

pub fn type_name(data_type: &DataType) -> String {
    match carried(data_type) {
        DataType::Int8 => "TINYINT".to_owned(),
        DataType::Int16 => "SMALLINT".to_owned(),
        DataType::Int32 => "INT".to_owned(),
        DataType::Int64 => "BIGINT".to_owned(),
        DataType::Float32 => "FLOAT".to_owned(),
        DataType::Float64 => "DOUBLE".to_owned(),
        DataType::Datetime(_) => "TIMESTAMP_LTZ".to_owned(),
        DataType::List(item) => format!("ARRAY<{} >", type_name(&item)),
        DataType::Struct(fields) => {
            format!("STRUCT<{} >", listed(fields.iter().map(|(name, field)| format!("{name}: {}", type_name(field)))))
        }
        same_name => same_name.to_string().to_uppercase(),
    }
}

/// Spark's own cast, for where it changes no value.
pub fn typed(value: &str, data_type: &DataType) -> String {
    format!("CAST({value} AS {})", type_name(data_type))
}

pub fn literal(scalar: &Scalar, data_type: &DataType) -> String {
    match (scalar, data_type) {
        (Scalar::Boolean(value), _) => value.to_string(),
        (Scalar::Text(value), _) => quoted(value),
        (Scalar::Bytes(bytes), _) => format!("X'{}'", written(|out| text::write_hex(out, bytes))),
        (&Scalar::Float(Float(value)), _) => typed(&quoted(&written(|out| text::write_float(out, value))), data_type),
        (Scalar::Int(days), DataType::Date) => format!("date_from_unix_date({days})"),
        (Scalar::Int(micros), DataType::Datetime(_)) => format!("timestamp_micros({micros}L)"),
        (&Scalar::Int(units), DataType::Decimal { scale, .. }) => {
            typed(&quoted(&written(|out| text::write_decimal(out, units, *scale))), data_type)
        }
        (Scalar::Int(integer), _) => typed(&integer.to_string(), data_type),
        (Scalar::List(items), DataType::List(item)) => {
            typed(&format!("array({})", listed(items.iter().map(|value| literal(value, item)))), data_type)
        }
        (Scalar::Struct(values), DataType::Struct(fields)) => {
            structure(values.iter().zip(fields.iter()).map(|(value, (_, field))| literal(value, field)))
        }
        (Scalar::Null | Scalar::List(_) | Scalar::Struct(_), _) => typed("NULL", data_type),
    }
}

pub fn structure(fields: impl IntoIterator<Item = String>) -> String {
    format!("named_struct({})", listed(fields.into_iter().enumerate().map(|(at, field)| format!("'f{at}', {field}"))))
}

/// What `change` makes of each item of a list.
pub fn each_item<E>(list: &str, change: impl FnOnce(&str) -> Result<String, E>) -> Result<String, E> {
    let item = fresh_name();
    Ok(format!("transform({list}, {item} -> {})", change(&item)?))
}

/// Orders as `value` should. Inside lists and structs Spark puts nulls first, so there each value follows a flag for null.
pub fn orderable(value: &str, data_type: &DataType) -> String {
    let flagged = |part: &str, own: &DataType| structure([format!("({part} IS NULL)"), orderable(part, own)]);
    match data_type {
        DataType::List(item) => {
            let name = fresh_name();
            format!("transform({value}, {name} -> {})", flagged(&name, item))
        }
        DataType::Struct(fields) => with(value, |value| {
            let parts = fields.iter().enumerate().map(|(at, (_, field))| flagged(&format!("{value}.f{at}"), field));
            unless_null(&[value], &structure(parts))
        }),
        _ => value.to_owned(),
    }
}
