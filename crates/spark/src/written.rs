//! Columns as the cluster writes them to files.

use pipeframe_plan::Result;
use pipeframe_plan::types::DataType;

use crate::sql::{listed, quoted, raised, unless_null};
use crate::types::each_item;
use crate::{casts, formats, time, unsupported};

/// With the names of a struct's fields, and a Duration as an interval.
pub fn in_parquet(value: &str, own: &DataType) -> Result<String> {
    Ok(match own {
        DataType::Time => {
            return Err(unsupported("writing a Time to Parquet", "Spark has no such type. Cast it to String."));
        }
        DataType::Duration => format!("CAST(INTERVAL '0.000001' SECOND * {value} AS INTERVAL DAY TO SECOND)"),
        DataType::List(item) => each_item(value, |value| in_parquet(value, item))?,
        DataType::Struct(fields) => {
            let field = |(at, (name, own)): (usize, &(std::sync::Arc<str>, DataType))| {
                Ok(format!("{}, {}", quoted(name), in_parquet(&format!("{value}.f{at}"), own)?))
            };
            let fields = fields.iter().enumerate().map(field).collect::<Result<Vec<_>>>()?;
            unless_null(&[value], &format!("named_struct({})", listed(fields)))
        }
        _ => value.to_owned(),
    })
}

/// As the texts that our own writer gives.
pub fn in_csv(value: &str, own: &DataType, escapes_formulas: bool) -> Result<String> {
    Ok(match own {
        DataType::String if escapes_formulas => {
            format!("regexp_replace({value}, {}, {})", quoted(r"\A(?='*[=+\-@\t\r])"), quoted("'"))
        }
        DataType::Binary => format!("lower(hex({value}))"),
        DataType::Datetime(_) => {
            unless_null(&[value], &format!("concat({}, 'Z')", formats::clock_text(&time::micros(value, own), 'T')))
        }
        _ => casts::to_text(value, own)?,
    })
}

/// The text of a file's only column. A null would be an empty line, which Spark leaves out.
pub fn alone_in_csv(text: &str) -> String {
    let problem = "a CSV file of one column would lose its nulls. Fill or drop them, or add a column.";
    format!("coalesce({text}, {})", raised("UNSUPPORTED", problem, ""))
}
