//! From Arrow's types and arrays to ours.

use pipeframe_plan::types::calendar::MICROS_PER_DAY;
use pipeframe_plan::types::{DataType, Name, TypeSpec, distinct_names};
use pipeframe_plan::{Error, Result, limits};
use polars::prelude as pl;
use polars_arrow::array::{
    Array, DictionaryArray, FixedSizeListArray, ListArray, MapArray, PrimitiveArray, StructArray,
};
use polars_arrow::datatypes::{ArrowDataType as Arrow, Field, TimeUnit};
use polars_arrow::match_integer_type;

use crate::columns::cells::{self, Numbers, UNNAMED};
use crate::columns::convert::physical_type;
use crate::columns::nested::{self, Lists, offsets_of};
use crate::fault::Outcome;

pub fn imported_type(arrow: &Arrow, depth: usize) -> Result<DataType> {
    limits::within(depth, limits::TYPE_DEPTH, "levels of lists and structs")?;
    let unsupported =
        || Error::unsupported(format!("pipeframe has no type for {arrow:?}. Leave it out with the option `columns`."));
    let decimal = |precision: usize, scale: usize| {
        TypeSpec::Decimal(precision as i64, scale as i64).resolve().map_err(|_| unsupported())
    };
    Ok(match arrow {
        Arrow::Null => DataType::Null,
        Arrow::Boolean => DataType::Boolean,
        Arrow::Int8 => DataType::Int8,
        Arrow::Int16 => DataType::Int16,
        Arrow::Int32 => DataType::Int32,
        Arrow::Int64 => DataType::Int64,
        Arrow::UInt8 => DataType::UInt8,
        Arrow::UInt16 => DataType::UInt16,
        Arrow::UInt32 => DataType::UInt32,
        Arrow::UInt64 => DataType::UInt64,
        Arrow::Float16 | Arrow::Float32 => DataType::Float32,
        Arrow::Float64 => DataType::Float64,
        &(Arrow::Decimal(precision, scale)
        | Arrow::Decimal32(precision, scale)
        | Arrow::Decimal64(precision, scale)) => decimal(precision, scale)?,
        Arrow::Utf8 | Arrow::LargeUtf8 | Arrow::Utf8View => DataType::String,
        Arrow::Binary | Arrow::LargeBinary | Arrow::BinaryView | Arrow::FixedSizeBinary(_) => DataType::Binary,
        Arrow::Date32 | Arrow::Date64 => DataType::Date,
        Arrow::Timestamp(_, zone) => zoned(zone.as_deref().unwrap_or("UTC")),
        Arrow::Time32(_) | Arrow::Time64(_) => DataType::Time,
        Arrow::Duration(_) => DataType::Duration,
        Arrow::List(item) | Arrow::LargeList(item) | Arrow::FixedSizeList(item, _) | Arrow::Map(item, _) => {
            DataType::list(imported_type(&item.dtype, depth + 1)?)
        }
        Arrow::Struct(fields) => {
            let field = |it: &Field| Ok((Name::from(it.name.as_str()), imported_type(&it.dtype, depth + 1)?));
            let fields: Vec<_> = fields.iter().map(field).collect::<Result<_>>()?;
            distinct_names(fields.iter().map(|(name, _)| name), "fields of a struct")?;
            DataType::Struct(fields.into())
        }
        Arrow::Dictionary(_, values, _) => imported_type(values, depth)?,
        Arrow::Extension(extension) => imported_type(&extension.inner, depth)?,
        _ => return Err(unsupported()),
    })
}

/// An offset of whole hours has a zone, whose name has the opposite sign. Any other keeps its instants, in UTC.
fn zoned(zone: &str) -> DataType {
    let name = match zone.strip_suffix(":00").and_then(|hours| hours.parse::<i8>().ok()) {
        Some(0) => "UTC".to_owned(),
        Some(hours) => format!("Etc/GMT{:+}", -i32::from(hours)),
        None => zone.to_owned(),
    };
    DataType::zoned(&name).ok().filter(|_| name != "UTC").unwrap_or(DataType::Datetime(None))
}

/// In the physical form of `imported_type`.
pub fn imported(array: &dyn Array) -> Outcome {
    fn of<A: Array>(array: &dyn Array) -> &A {
        array.as_any().downcast_ref().expect("an array's type tells its kind")
    }
    fn integers<T: pl::NumericNative>(array: &dyn Array) -> pl::Series {
        let bare = of::<PrimitiveArray<T>>(array).clone().to(T::PRIMITIVE.into());
        pl::Series::from_arrow(UNNAMED, bare.boxed()).expect("Polars has every type of integer")
    }
    let lists = |offsets: Vec<i64>, items: &dyn Array| {
        let lists = Lists { offsets, items: imported(items)?, validity: array.validity().cloned() };
        Lists::of(&lists.into_column()?)?.into_column()
    };
    let widened = |offsets: &[i32]| offsets.iter().map(|&offset| offset.into()).collect();
    let column = match array.dtype().to_storage() {
        Arrow::Null => pl::Series::full_null(UNNAMED, array.len(), &pl::DataType::Boolean),
        Arrow::Float16 => {
            let halves = of::<PrimitiveArray<polars_utils::float16::pf16>>(array);
            cells::build(array.len(), |row| halves.is_valid(row).then(|| f32::from(halves.value(row))))
        }
        Arrow::Decimal(..) => integers::<i128>(array),
        Arrow::Date32 | Arrow::Decimal32(..) => integers::<i32>(array),
        Arrow::Decimal64(..) => integers::<i64>(array),
        Arrow::Date64 => cells::map(&integers::<i64>(array), |millis: i64| millis.div_euclid(MICROS_PER_DAY / 1000)),
        Arrow::Timestamp(unit, _) | Arrow::Duration(unit) => rescaled(integers::<i64>(array), *unit, 1_000_000)?,
        Arrow::Time32(unit) => rescaled(integers::<i32>(array).cast(&pl::DataType::Int64)?, *unit, 1_000_000_000)?,
        Arrow::Time64(unit) => rescaled(integers::<i64>(array), *unit, 1_000_000_000)?,
        Arrow::List(_) => {
            let array = of::<ListArray<i32>>(array);
            return lists(widened(array.offsets().buffer()), &**array.values());
        }
        Arrow::LargeList(_) => {
            let array = of::<ListArray<i64>>(array);
            return lists(array.offsets().buffer()[..].to_vec(), &**array.values());
        }
        Arrow::FixedSizeList(_, size) => {
            let items = of::<FixedSizeListArray>(array).values();
            return lists(offsets_of(std::iter::repeat_n(*size, array.len())), &**items);
        }
        Arrow::Map(..) => {
            let array = of::<MapArray>(array);
            return lists(widened(array.offsets().buffer()), &**array.field());
        }
        Arrow::Struct(_) => {
            let fields = of::<StructArray>(array).values().iter().map(|field| imported(&**field));
            return nested::structs(fields.collect::<Outcome<_>>()?, array.len(), array.validity().cloned());
        }
        Arrow::Dictionary(key, ..) => {
            return match_integer_type!(key, |$Key| {
                let array = of::<DictionaryArray<$Key>>(array);
                cells::gather(&imported(&**array.values())?, array.keys_iter())
            });
        }
        storage => {
            let mut plain = array.to_boxed();
            *plain.dtype_mut() = storage.clone();
            pl::Series::from_arrow(UNNAMED, plain)?
        }
    };
    Ok(column.cast(&physical_type(&imported_type(array.dtype(), 0)?))?)
}

/// Counts of `unit` as counts of which `per_second` make a second, rounded down.
fn rescaled(counts: pl::Series, unit: TimeUnit, per_second: i64) -> Outcome {
    let own = match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    };
    if own == per_second {
        return Ok(counts);
    }
    if own > per_second {
        return Ok(cells::map(&counts, |count: i64| count.div_euclid(own / per_second)));
    }
    let cells = Numbers::<i64>::of(&counts);
    let too_far = || Error::overflow("the time is too far from 1970 to count in microseconds.");
    cells::try_build(counts.len(), |row| Some(cells.get(row)?.checked_mul(per_second / own).ok_or_else(too_far)))
}
