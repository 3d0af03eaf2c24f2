//! How our types and values look in Polars.
//!
//! Inside the engine every column has a physical type: times and Decimals are integers, Null is a Boolean without
//! values, and a struct's fields are named by position. So none of Polars' rules for its logical types applies by accident.

use pipeframe_plan::error::{quoted, shortened};
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::float::Float;
use pipeframe_plan::types::js_value::{Tagged, Value};
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::text::{self, written};
use polars::prelude as pl;
use serde_json::Value as Json;

use crate::columns::cells::{self, build, build_booleans};
use crate::columns::nested::{self, Lists, offsets_of};
use crate::fault::Outcome;

pub fn physical_type(data_type: &DataType) -> pl::DataType {
    match data_type {
        DataType::Null | DataType::Boolean => pl::DataType::Boolean,
        DataType::Int8 => pl::DataType::Int8,
        DataType::Int16 => pl::DataType::Int16,
        DataType::Int32 | DataType::Date => pl::DataType::Int32,
        DataType::Int64 | DataType::BigInt | DataType::Datetime(_) | DataType::Time | DataType::Duration => {
            pl::DataType::Int64
        }
        DataType::UInt8 => pl::DataType::UInt8,
        DataType::UInt16 => pl::DataType::UInt16,
        DataType::UInt32 => pl::DataType::UInt32,
        DataType::UInt64 => pl::DataType::UInt64,
        DataType::Float32 => pl::DataType::Float32,
        DataType::Float64 => pl::DataType::Float64,
        DataType::Decimal { .. } => pl::DataType::Int128,
        DataType::String => pl::DataType::String,
        DataType::Binary => pl::DataType::Binary,
        DataType::List(item) => pl::DataType::List(Box::new(physical_type(item))),
        DataType::Struct(fields) => pl::DataType::Struct(
            fields
                .iter()
                .enumerate()
                .map(|(position, (_, field))| pl::Field::new(field_name(position), physical_type(field)))
                .collect(),
        ),
    }
}

pub fn field_name(position: usize) -> pl::PlSmallStr {
    polars_utils::format_pl_smallstr!("f{position}")
}

pub fn column_of(scalars: &[Scalar], data_type: &DataType) -> Outcome {
    let rows = scalars.len();
    let validity = || Some(scalars.iter().map(|scalar| *scalar != Scalar::Null).collect());
    let parts =
        |row: usize| if let Scalar::List(parts) | Scalar::Struct(parts) = &scalars[row] { &parts[..] } else { &[] };
    let column = match data_type {
        DataType::Null | DataType::Boolean => {
            build_booleans(rows, |row| if let Scalar::Boolean(value) = scalars[row] { Some(value) } else { None })
        }
        DataType::Float32 | DataType::Float64 => {
            build(rows, |row| if let Scalar::Float(Float(value)) = scalars[row] { Some(value) } else { None })
        }
        DataType::String => {
            cells::borrowed_texts(rows, |row| if let Scalar::Text(text) = &scalars[row] { Some(&**text) } else { None })
        }
        DataType::Binary => {
            cells::blobs(rows, |row| if let Scalar::Bytes(bytes) = &scalars[row] { Some(bytes) } else { None })
        }
        DataType::List(item) => {
            let items = column_of(&(0..rows).flat_map(parts).cloned().collect::<Vec<_>>(), item)?;
            return Lists { offsets: offsets_of((0..rows).map(|row| parts(row).len())), items, validity: validity() }
                .into_column();
        }
        DataType::Struct(fields) => {
            let cells = |position: usize| {
                (0..rows).map(|row| parts(row).get(position).cloned().unwrap_or(Scalar::Null)).collect::<Vec<_>>()
            };
            let fields = fields.iter().enumerate().map(|(position, (_, field))| column_of(&cells(position), field));
            return nested::structs(fields.collect::<Outcome<_>>()?, rows, validity());
        }
        _ => build(rows, |row| if let Scalar::Int(value) = scalars[row] { Some(value) } else { None }),
    };
    Ok(column.cast(&physical_type(data_type))?)
}

/// The cell at `row`, or the only one.
pub fn scalar_at(column: &pl::Series, row: usize, data_type: &DataType) -> Outcome<Scalar> {
    let row = if column.len() == 1 { 0 } else { row };
    Ok(match (column.get(row)?, data_type) {
        (pl::AnyValue::Null, _) => Scalar::Null,
        (pl::AnyValue::Boolean(value), _) => Scalar::Boolean(value),
        (pl::AnyValue::String(text), _) => Scalar::Text(text.into()),
        (pl::AnyValue::Binary(bytes), _) => Scalar::Bytes(bytes.into()),
        (pl::AnyValue::List(items), DataType::List(item)) => {
            Scalar::List((0..items.len()).map(|row| scalar_at(&items, row, item)).collect::<Outcome<_>>()?)
        }
        (_, DataType::Struct(fields)) => {
            let parts = column.struct_()?.fields_as_series();
            Scalar::Struct(
                parts
                    .iter()
                    .zip(fields.iter())
                    .map(|(part, (_, field))| scalar_at(part, row, field))
                    .collect::<Outcome<_>>()?,
            )
        }
        (number, _) if data_type.is_float() => Scalar::Float(Float(number.try_extract()?)),
        (number, _) => Scalar::Int(number.try_extract()?),
    })
}

/// A cell as a message shows it.
pub fn shown_at(column: &pl::Series, row: usize, data_type: &DataType) -> String {
    match scalar_at(column, row, data_type).map(|scalar| scalar.to_value(data_type)) {
        Ok(Value::Text(text)) if *data_type == DataType::String => quoted(&text),
        Ok(Value::Text(text)) => text.to_string(),
        Ok(value) => shortened(&value.to_string()),
        Err(_) => "a value".to_owned(),
    }
}

/// A value as JSON, with text for what JSON lacks.
pub fn json_of(scalar: &Scalar, data_type: &DataType) -> Json {
    match (scalar, data_type) {
        (Scalar::List(items), DataType::List(item)) => items.iter().map(|it| json_of(it, item)).collect(),
        (Scalar::Struct(parts), DataType::Struct(fields)) => parts
            .iter()
            .zip(fields.iter())
            .map(|(part, (name, field))| (name.to_string(), json_of(part, field)))
            .collect(),
        (&Scalar::Int(days), DataType::Date) => written(|out| text::write_date(out, days as i64)).into(),
        (&Scalar::Int(integer), _) if data_type.is_integer() => serde_json::Number::from_i128(integer).into(),
        _ => match scalar.to_value(data_type) {
            Value::Tagged(Tagged::Float(text) | Tagged::Date(text) | Tagged::Bytes(text)) => text.into(),
            Value::Text(text) => (*text).into(),
            Value::Number(Float(number)) => number.into(),
            Value::Boolean(value) => value.into(),
            _ => Json::Null,
        },
    }
}

/// The least and greatest value of a column of numbers, times or texts that has any.
pub fn range_of(column: &pl::Series, data_type: &DataType) -> Outcome<Option<[Scalar; 2]>> {
    let has_order = data_type.is_numeric() || data_type.is_temporal() || *data_type == DataType::String;
    if !has_order || column.null_count() == column.len() {
        return Ok(None);
    }
    let end = |end: pl::Scalar| scalar_at(&end.into_series(cells::UNNAMED), 0, data_type);
    Ok(Some([end(column.min_reduce()?)?, end(column.max_reduce()?)?]))
}
