//! Texts that come from elsewhere, typed and read as the cells of a column are.

use pipeframe_plan::Error;
use pipeframe_plan::error::quoted;
use pipeframe_plan::types::DataType;
use pipeframe_plan::types::scalar::Scalar;
use polars::prelude as pl;

use super::candidates::candidates;
use super::forms::{Form, Numerals};
use super::options::Options;
use crate::columns::convert::column_of;
use crate::fault::{Fault, Outcome};

/// No regional form is tried, since no option could settle one.
pub fn type_of_cells<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> DataType {
    let values = || cells.clone().filter(|cell| !cell.is_empty());
    let fits = |form: &Form| {
        form.numerals == Numerals::PLAIN && form.dates.is_none() && values().all(|cell| form.read(cell).is_some())
    };
    let found = candidates(&Options::none()).into_iter().find(fits).filter(|_| values().next().is_some());
    found.map_or(DataType::String, |form| form.data_type)
}

pub fn column_of_cells(cells: &[Option<String>], declared: Option<&DataType>) -> Outcome<(DataType, pl::Series)> {
    let form = match declared {
        Some(declared) => Form { is_declared: true, ..Form::found(declared.clone()) },
        None => Form::found(type_of_cells(cells.iter().flatten().map(String::as_str))),
    };
    let scalar = |(row, cell): (usize, &Option<String>)| match cell.as_deref().map(|cell| (cell, form.read(cell))) {
        Some((_, Some(value))) => Ok(value),
        None | Some(("", None)) => Ok(Scalar::Null),
        Some((cell, None)) => {
            let problem = format!("{} is not {}.", quoted(cell), form.data_type.with_article());
            Err(Fault::at(row, Error::malformed(problem).hint("Give the column another type in the option `schema`.")))
        }
    };
    let scalars = cells.iter().enumerate().map(scalar).collect::<Outcome<Vec<_>>>()?;
    Ok((form.data_type.clone(), column_of(&scalars, &form.data_type)?))
}
