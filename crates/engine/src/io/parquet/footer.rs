//! Reading the footer of a Parquet file, also one that has parts of a later version than Polars knows.

use parquet_format::thrift::protocol::{
    TCompactInputProtocol, TCompactOutputProtocol, TFieldIdentifier, TInputProtocol, TListIdentifier, TOutputProtocol,
    TStructIdentifier, TType,
};
use pipeframe_plan::Error;
use polars::prelude::{self as pl, polars_ensure};
use polars_parquet::parquet::read::deserialize_metadata;
use polars_parquet::read::FileMetadata;

use crate::fault::into_polars;
use crate::io::opened::Opened;

/// The length of the footer, and the mark `PAR1`.
const END_BYTES: u64 = 8;

pub fn read(opened: &Opened) -> pl::PolarsResult<FileMetadata> {
    const USUAL_BYTES: u64 = 64 << 10;
    polars_ensure!(opened.size >= END_BYTES + 4, ComputeError: "it is too short for a footer");
    let last = |bytes: u64| opened.slice(opened.size - bytes..opened.size).map_err(into_polars);
    let tail = last(opened.size.min(USUAL_BYTES))?;
    let &[a, b, c, d, ref mark @ ..] = tail.last_chunk::<8>().expect("the size was checked");
    if mark == b"PARE" {
        return Err(into_polars(Error::unsupported("it is encrypted. Decrypt it first.").in_file(&opened.name)));
    }
    polars_ensure!(mark == b"PAR1", ComputeError: "it does not end with PAR1");
    let length = u64::from(u32::from_le_bytes([a, b, c, d])) + END_BYTES;
    polars_ensure!(length <= opened.size, ComputeError: "its footer is longer than the file");
    let footer = match tail.len().checked_sub(length as usize) {
        Some(start) => tail.sliced(start..),
        None => last(length)?,
    };
    let again = || deserialize_metadata(without_news(&footer)?.into()).ok();
    Ok(deserialize_metadata(footer.clone()).or_else(|error| again().ok_or(error))?)
}

/// The footer without unknown logical types, whose columns then have their physical ones, and without the orders of
/// columns and the length of a Bloom filter, which nothing here reads. Dremio once had another use for that field.
fn without_news(footer: &[u8]) -> Option<Vec<u8>> {
    let mut value = Value::read(&mut TCompactInputProtocol::new(footer, usize::MAX), TType::Struct, 0)?;
    value.prune(&mut Vec::new());
    let mut bytes = Vec::new();
    value.write(&mut TCompactOutputProtocol::new(&mut bytes)).ok()?;
    bytes.extend(u32::try_from(bytes.len()).ok()?.to_le_bytes().into_iter().chain(*b"PAR1"));
    Some(bytes)
}

/// A value of Thrift, of the kinds that footers have.
enum Value {
    Flag(bool),
    Integer(TType, i64),
    Float(f64),
    Bytes(Vec<u8>),
    List(TType, Vec<Self>),
    Struct(Vec<(TFieldIdentifier, Self)>),
}

impl Value {
    fn read(from: &mut impl TInputProtocol, kind: TType, depth: usize) -> Option<Self> {
        const MOST_DEPTH: usize = 16;
        Some(match kind {
            TType::Bool => Self::Flag(from.read_bool().ok()?),
            TType::I08 => Self::Integer(kind, from.read_i8().ok()?.into()),
            TType::I16 | TType::I32 | TType::I64 => Self::Integer(kind, from.read_i64().ok()?),
            TType::Double => Self::Float(from.read_double().ok()?),
            TType::String => Self::Bytes(from.read_bytes().ok()?),
            TType::List if depth < MOST_DEPTH => {
                let TListIdentifier { element_type, size } = from.read_list_begin().ok()?;
                Self::List(
                    element_type,
                    (0..size).map(|_| Self::read(from, element_type, depth + 1)).collect::<Option<_>>()?,
                )
            }
            TType::Struct if depth < MOST_DEPTH => {
                from.read_struct_begin().ok()?;
                let mut fields = Vec::new();
                while let Some(field) = Some(from.read_field_begin().ok()?).filter(|it| it.field_type != TType::Stop) {
                    let value = Self::read(from, field.field_type, depth + 1)?;
                    fields.push((field, value));
                }
                from.read_struct_end().ok()?;
                Self::Struct(fields)
            }
            _ => return None,
        })
    }

    /// `path` has the numbers in parquet.thrift of the fields that lead to this value.
    fn prune(&mut self, path: &mut Vec<i16>) {
        const UNREAD: [&[i16]; 3] = [&[7], &[4, 4], &[4, 1, 3, 15]];
        const LOGICAL_TYPE: [i16; 2] = [2, 10];
        let is_known_type = |value: &Self| matches!(value, Self::Struct(only) if only.first().is_some_and(|it| matches!(it.0.id, Some(1..=8 | 10..=15))));
        match self {
            Self::List(_, items) => items.iter_mut().for_each(|item| item.prune(path)),
            Self::Struct(fields) => fields.retain_mut(|(field, value)| {
                path.push(field.id.unwrap_or_default());
                value.prune(path);
                let is_new = UNREAD.contains(&&path[..]) || (*path == LOGICAL_TYPE && !is_known_type(value));
                path.pop();
                !is_new
            }),
            _ => {}
        }
    }

    fn write(&self, to: &mut impl TOutputProtocol) -> parquet_format::thrift::Result<usize> {
        match self {
            Self::Flag(flag) => to.write_bool(*flag),
            Self::Integer(TType::I08, value) => to.write_i8(*value as i8),
            Self::Integer(_, value) => to.write_i64(*value),
            Self::Float(value) => to.write_double(*value),
            Self::Bytes(bytes) => to.write_bytes(bytes),
            Self::List(kind, items) => {
                to.write_list_begin(&TListIdentifier::new(*kind, items.len() as u32))?;
                items.iter().try_for_each(|item| item.write(to).map(drop))?;
                to.write_list_end()
            }
            Self::Struct(fields) => {
                to.write_struct_begin(&TStructIdentifier::new(""))?;
                for (field, value) in fields {
                    to.write_field_begin(field)?;
                    value.write(to)?;
                    to.write_field_end()?;
                }
                to.write_field_stop()?;
                to.write_struct_end()
            }
        }
    }
}
