//! The fields of a Parquet file. Its own schema says how values are stored, and Arrow's beside it only adds what Parquet
//! cannot say. Polars trusts Arrow's alone, and without that it misreads the older layouts of lists.

use polars_arrow::datatypes::{ArrowDataType as Arrow, ArrowSchema, Field, TimeUnit};
use polars_parquet::parquet::schema::Repetition;
use polars_parquet::parquet::schema::types::{GroupConvertedType, PrimitiveType};
use polars_parquet::read::schema::{
    SchemaInferenceOptions, parquet_to_arrow_schema_with_options, read_custom_key_value_metadata,
    read_schema_from_metadata,
};
use polars_parquet::read::{FileMetadata, GroupLogicalType, ParquetType, PrimitiveConvertedType, PrimitiveLogicalType};

pub fn fields(metadata: &FileMetadata) -> Vec<Field> {
    let hints = read_schema_from_metadata(&mut read_custom_key_value_metadata(metadata.key_value_metadata()));
    let hints: ArrowSchema = hints.ok().flatten().unwrap_or_default();
    metadata.schema().fields().iter().filter_map(|stored| field(stored, hints.get(stored.name()))).collect()
}

/// `None` for a group without leaves.
fn field(stored: &ParquetType, hint: Option<&Field>) -> Option<Field> {
    let named = |dtype, is_nullable| Field::new(stored.name().into(), dtype, is_nullable);
    Some(match stored.get_field_info().repetition {
        _ if hint.is_some_and(Field::is_pl_pq_empty_struct) => hint?.clone(),
        Repetition::Repeated => named(Arrow::LargeList(element(stored, item_of(hint))?.into()), false),
        repetition => named(value_type(stored, hint)?, repetition == Repetition::Optional),
    })
}

/// A repeated field as the item of its list.
fn element(stored: &ParquetType, hint: Option<&Field>) -> Option<Field> {
    Some(Field::new(stored.name().into(), value_type(stored, hint)?, false))
}

fn item_of(hint: Option<&Field>) -> Option<&Field> {
    match hint?.dtype.to_storage() {
        Arrow::LargeList(item) | Arrow::FixedSizeList(item, _) => Some(item),
        _ => None,
    }
}

/// The type of one value, however often it is repeated. The rules are those of the format's LogicalTypes.md.
fn value_type(stored: &ParquetType, hint: Option<&Field>) -> Option<Arrow> {
    let (logical, converted, children) = match stored {
        ParquetType::PrimitiveType(leaf) => return leaf_type(leaf, hint),
        ParquetType::GroupType { logical_type, converted_type, fields, .. } => (*logical_type, *converted_type, fields),
    };
    let is_repeated = |child: &ParquetType| child.get_field_info().repetition == Repetition::Repeated;
    let is_list = logical == Some(GroupLogicalType::List) || converted == Some(GroupConvertedType::List);
    let item = match &children[..] {
        [only @ ParquetType::GroupType { fields, .. }] if is_list && is_repeated(only) => {
            let is_element = only.name() == "array" || only.name().strip_suffix("_tuple") == Some(stored.name());
            match &fields[..] {
                [inner] if !is_element && !is_repeated(inner) => field(inner, item_of(hint)),
                _ => element(only, item_of(hint)),
            }
        }
        [only] if is_repeated(only) && (logical.is_some() || converted.is_some()) => element(only, item_of(hint)),
        _ => {
            let hints =
                if let Some(Arrow::Struct(hints)) = hint.map(|it| it.dtype.to_storage()) { &hints[..] } else { &[] };
            let child = |(at, child): (usize, &ParquetType)| field(child, hints.get(at));
            let fields: Vec<Field> = children.iter().enumerate().filter_map(child).collect();
            return (!fields.is_empty()).then_some(Arrow::Struct(fields));
        }
    };
    Some(Arrow::LargeList(item?.into()))
}

fn leaf_type(leaf: &PrimitiveType, hint: Option<&Field>) -> Option<Arrow> {
    match (leaf.logical_type, leaf.converted_type) {
        (Some(PrimitiveLogicalType::Json | PrimitiveLogicalType::Enum), _)
        | (_, Some(PrimitiveConvertedType::Json | PrimitiveConvertedType::Enum)) => return Some(Arrow::Utf8View),
        (Some(PrimitiveLogicalType::Float16), _) => return Some(Arrow::Float16),
        _ => {}
    }
    let mut single = leaf.clone();
    single.field_info.repetition = Repetition::Required;
    // Nanoseconds would not reach the years that Spark and Impala write in this type.
    let options = SchemaInferenceOptions { int96_coerce_to_timeunit: TimeUnit::Microsecond };
    let own = parquet_to_arrow_schema_with_options(&[ParquetType::PrimitiveType(single)], &Some(options));
    let own = own.into_iter_values().next()?.dtype;
    let Some(hint) = hint.map(|it| it.dtype.to_storage()) else { return Some(own) };
    Some(match (own, hint) {
        (Arrow::Timestamp(unit, _), Arrow::Timestamp(_, zone)) => Arrow::Timestamp(unit, zone.clone()),
        (Arrow::Int64, Arrow::Duration(_) | Arrow::Timestamp(..) | Arrow::Time64(_) | Arrow::Date64)
        | (Arrow::Int32, Arrow::Time32(_) | Arrow::Date32 | Arrow::Null)
        | (Arrow::BinaryView, Arrow::Utf8View)
        | (Arrow::FixedSizeBinary(2), Arrow::Float16)
        | (Arrow::FixedSizeBinary(16), Arrow::Int128 | Arrow::UInt128) => hint.clone(),
        (own, _) => own,
    })
}
