//! From our types and columns to Arrow's.

use pipeframe_plan::Error;
use pipeframe_plan::types::{DataType, Name};
use polars::prelude as pl;
use polars_arrow::array::{Array, BinaryArray, BinaryViewArray, ListArray, NullArray, StructArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType as Arrow, ArrowSchema, Field, TimeUnit};
use polars_arrow::offset::OffsetsBuffer;
use polars_compute::cast::utf8view_to_utf8;

use crate::columns::cells;
use crate::columns::convert::physical_type;
use crate::columns::nested::{self, Lists};
use crate::fault::Outcome;

/// How texts and lists are laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum ArrayLayout {
    /// With offsets of 32 bits, which every Arrow library reads.
    Classic,
    /// As Polars holds them.
    Views,
}

pub fn exported_schema(schema: &[(Name, DataType)], layout: ArrayLayout) -> ArrowSchema {
    schema.iter().map(|(name, data_type)| field(name, data_type, layout)).collect()
}

fn field(name: &str, data_type: &DataType, layout: ArrayLayout) -> Field {
    Field::new(name.into(), exported_type(data_type, layout), true)
}

fn exported_type(data_type: &DataType, layout: ArrayLayout) -> Arrow {
    match (data_type, layout) {
        (DataType::Null, _) => Arrow::Null,
        (&DataType::Decimal { precision, scale }, _) => Arrow::Decimal(precision.into(), scale.into()),
        (DataType::String, ArrayLayout::Classic) => Arrow::Utf8,
        (DataType::Binary, ArrayLayout::Classic) => Arrow::Binary,
        (DataType::Date, _) => Arrow::Date32,
        // Without a zone, Arrow means a wall clock rather than an instant.
        (DataType::Datetime(zone), _) => {
            Arrow::Timestamp(TimeUnit::Microsecond, Some(zone.as_deref().unwrap_or("UTC").into()))
        }
        (DataType::Time, _) => Arrow::Time64(TimeUnit::Nanosecond),
        (DataType::Duration, _) => Arrow::Duration(TimeUnit::Microsecond),
        (DataType::List(item), ArrayLayout::Classic) => Arrow::List(Box::new(field("item", item, layout))),
        (DataType::List(item), ArrayLayout::Views) => Arrow::LargeList(Box::new(field("item", item, layout))),
        (DataType::Struct(fields), _) => {
            Arrow::Struct(fields.iter().map(|(name, it)| field(name, it, layout)).collect())
        }
        _ => physical_type(data_type).to_arrow(pl::CompatLevel::newest()),
    }
}

pub fn exported(column: &pl::Series, data_type: &DataType, layout: ArrayLayout) -> Outcome<Box<dyn Array>> {
    let (column, arrow) = (column.rechunk(), exported_type(data_type, layout));
    let too_large = || Error::limit("a batch of Arrow holds at most 2 GB of one column.");
    let fitting = |bytes: usize| i32::try_from(bytes).map_err(|_| too_large());
    Ok(match (data_type, layout) {
        (DataType::Null, _) => NullArray::new(arrow, column.len()).boxed(),
        (DataType::String, ArrayLayout::Classic) => {
            let texts: &Utf8ViewArray = cells::array(&column);
            fitting(texts.total_bytes_len())?;
            utf8view_to_utf8::<i32>(texts).boxed()
        }
        (DataType::Binary, ArrayLayout::Classic) => {
            let blobs: &BinaryViewArray = cells::array(&column);
            fitting(blobs.total_bytes_len())?;
            blobs.iter().collect::<BinaryArray<i32>>().boxed()
        }
        (DataType::List(item), _) => {
            let Lists { offsets, items, validity } = Lists::of(&column)?;
            let items = exported(&items, item, layout)?;
            if layout == ArrayLayout::Views {
                return Ok(ListArray::try_new(arrow, OffsetsBuffer::try_from(offsets)?, items, validity)?.boxed());
            }
            let offsets = offsets.into_iter().map(|it| fitting(it as usize)).collect::<Result<Vec<_>, _>>()?;
            ListArray::try_new(arrow, OffsetsBuffer::try_from(offsets)?, items, validity)?.boxed()
        }
        (DataType::Struct(fields), _) => {
            let part = |(at, (_, field)): (usize, &(_, _))| exported(&nested::field(&column, at)?, field, layout);
            let parts = fields.iter().enumerate().map(part).collect::<Outcome<_>>()?;
            StructArray::try_new(arrow, column.len(), parts, column.rechunk_validity())?.boxed()
        }
        _ => {
            let mut array = column.chunks()[0].clone();
            *array.dtype_mut() = arrow;
            array
        }
    })
}
