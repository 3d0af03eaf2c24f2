//! How the fields of Arrow and Parquet files become the columns of a frame.

use std::collections::HashMap;

use pipeframe_plan::error::{quoted, shortened};
use pipeframe_plan::logical::typed::CastMode;
use pipeframe_plan::types::{DataType, Name, TypeSpec};
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;
use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};

use super::import::{imported, imported_type};
use crate::columns::cells::UNNAMED;
use crate::columns::convert::physical_type;
use crate::context::decoding;
use crate::fault::{Fault, Outcome, wrapped};
use crate::functions::cast::cast;
use crate::io::input::Input;
use crate::io::parts::{self, Request};
use crate::io::selection::Selection;

/// The key in a file's metadata for the types that Arrow cannot tell apart, such as BigInt and Int64.
pub const TYPES_KEY: &str = "pipeframe:types";

pub fn stored_types(schema: &[(Name, DataType)]) -> String {
    let specs: Vec<(&Name, TypeSpec)> = schema.iter().map(|(name, data_type)| (name, data_type.into())).collect();
    serde_json::to_string(&specs).expect("names and types are JSON")
}

pub struct Columns {
    pub schema: Vec<(Name, DataType)>,
    is_declared: Vec<bool>,
    selection: Selection,
}

/// A column of the frame in one file.
pub struct FileColumn {
    /// `None` if the file lacks it, so that it is all nulls.
    pub position: Option<usize>,
    pub field: Field,
    /// The type that the file's values have.
    pub own_type: DataType,
    pub data_type: DataType,
    file: Name,
}

/// The name of each field of a file, and its type unless we have none for it.
pub type FileTypes = Vec<(Name, Result<DataType>)>;

/// `stored` is the value of `TYPES_KEY`.
pub fn types_of(fields: &ArrowSchema, stored: Option<&str>, file: &str) -> FileTypes {
    let stored: Vec<(Name, TypeSpec)> = stored.and_then(|it| serde_json::from_str(it).ok()).unwrap_or_default();
    let typed = |(position, name): (usize, Name)| {
        // Another tool may have changed the columns and kept the metadata.
        let stored = stored.get(position).filter(|(other, _)| *other == name).and_then(|it| it.1.resolve().ok());
        let own = type_of(field_at(fields, position), file);
        (name, own.map(|own| stored.filter(|it| as_in_files(it) == own).unwrap_or(own)))
    };
    names_of(fields).into_iter().enumerate().map(typed).collect()
}

impl Columns {
    /// `first` are the types of the first input, and `look` gives those of another.
    pub fn new(
        first: FileTypes,
        inputs: &[Input],
        selection: &Selection,
        look: fn(&Input) -> Result<FileTypes>,
    ) -> Result<Self> {
        let (file, first_names) = (&inputs[0].name, Vec::from_iter(first.iter().map(|(name, _)| name.clone())));
        let has_null = first.iter().any(|(_, own)| matches!(own, Ok(DataType::Null)));
        let selection = &selection.surveying_all_if(has_null || selection.needs_more_than(&first_names));
        let (mut types, mut later): (HashMap<Name, Result<DataType>>, _) = (first.into_iter().collect(), Vec::new());
        let footer = move |input: &Input| {
            let input = input.clone();
            Ok(parts::single(move || look(&input)))
        };
        parts::glances(inputs, selection, footer, |more| {
            for (name, own) in more {
                match (types.get_mut(&name), own) {
                    // A file whose type fits no other fails the queries that read it.
                    (Some(Ok(known)), Ok(own)) => *known = known.common(&own).unwrap_or(known.clone()),
                    (Some(_), _) => {}
                    (None, own) => {
                        types.insert(name.clone(), own);
                        later.push(name);
                    }
                }
            }
            Ok(())
        })?;
        let names = selection.united(first_names, later);
        let (mut schema, mut is_declared) = (Vec::new(), Vec::new());
        for (position, declared) in selection.among(&names, file)? {
            let name = &names[position];
            let own = types.remove(name).unwrap_or(Ok(DataType::Null))?;
            if let Some(declared) = declared.as_ref().filter(|declared| !own.casts_to(declared)) {
                let problem = format!("column {} is {own}, which cannot be read as {declared}.", quoted(name));
                return Err(Error::type_mismatch(problem).about(name).in_file(file));
            }
            is_declared.push(declared.is_some());
            schema.push((name.clone(), declared.unwrap_or(own)));
        }
        Ok(Self { schema, is_declared, selection: selection.clone() })
    }

    /// The columns of `request` among the fields of a file.
    pub fn find(&self, request: &Request, fields: &ArrowSchema, file: &Name) -> Result<Vec<FileColumn>> {
        let positions = self.selection.find(self.schema.iter().map(|(name, _)| name), &names_of(fields), file)?;
        let found = |&column: &usize| {
            let ((name, data_type), position) = (&self.schema[column], positions[column]);
            let (field, own_type) = match position.map(|position| field_at(fields, position)) {
                Some(field) => (field.clone(), type_of(field, file)?),
                None => (Field::new((&**name).into(), ArrowDataType::Null, true), as_in_files(data_type)),
            };
            let fits = own_type == as_in_files(data_type)
                || own_type.common(data_type).as_ref() == Some(data_type)
                || (self.is_declared[column] && own_type.casts_to(data_type));
            if !fits {
                let problem = format!("column {} is {own_type} here, but {data_type} in the frame.", quoted(name));
                let widening = if self.selection.surveys_all { "" } else { ", or pass { missing: \"null\" }" };
                let remedy = format!("Declare a type for all files in `schema`{widening}.");
                return Err(Error::malformed(problem).about(name).hint(remedy).in_file(file));
            }
            Ok(FileColumn { position, field, own_type, data_type: data_type.clone(), file: file.clone() })
        };
        request.columns.iter().map(found).collect()
    }
}

impl FileColumn {
    /// Whether the file's values are the frame's, without a cast.
    pub fn is_exact(&self) -> bool {
        self.own_type == as_in_files(&self.data_type)
    }

    pub fn nulls(&self, rows: usize) -> pl::Series {
        pl::Series::full_null(UNNAMED, rows, &physical_type(&self.data_type))
    }

    /// `array` in the frame's type. `first_row` is its place in the file.
    pub fn column(&self, array: &dyn Array, first_row: usize) -> Result<pl::Series> {
        let converted = || -> Outcome {
            let own = imported(array)?;
            if self.is_exact() { Ok(own) } else { cast(&own, &self.own_type, &self.data_type, CastMode::Strict) }
        };
        converted().map_err(|fault| {
            let fault = Fault { column: Some(self.field.name.as_str().into()), ..fault };
            fault.with_row(|row| Some(first_row + row)).into_error().in_file(&self.file)
        })
    }
}

fn names_of(fields: &ArrowSchema) -> Vec<Name> {
    fields.iter_values().map(|field| field.name.as_str().into()).collect()
}

fn field_at(fields: &ArrowSchema, position: usize) -> &Field {
    fields.get_at_index(position).expect("the position is that of a name").1
}

fn type_of(field: &Field, file: &str) -> Result<DataType> {
    imported_type(&field.dtype, 0).map_err(|error| error.in_column(&field.name).in_file(file))
}

/// The type that `data_type` reads back as without our metadata.
fn as_in_files(data_type: &DataType) -> DataType {
    match data_type {
        DataType::BigInt => DataType::Int64,
        DataType::Datetime(Some(zone)) if &**zone == "UTC" => DataType::Datetime(None),
        DataType::List(item) => DataType::list(as_in_files(item)),
        DataType::Struct(fields) => {
            DataType::Struct(fields.iter().map(|(name, field)| (name.clone(), as_in_files(field))).collect())
        }
        other => other.clone(),
    }
}

/// Runs a decoder of Polars', which answers some damaged files with a panic.
pub fn guarded<T>(file: &str, format: &str, decode: impl FnOnce() -> pl::PolarsResult<T>) -> Result<T> {
    let cause = match decoding(decode) {
        Ok(Ok(decoded)) => return Ok(decoded),
        Ok(Err(error)) => match wrapped::<Error>(&error) {
            Some(ours) => return Err(ours.clone()),
            None => {
                shortened(error.to_string().split(['\n', '{']).next().unwrap_or_default().trim_end_matches(": Error "))
            }
        },
        Err(cause) => cause.to_owned(),
    };
    if ["not yet supported", "not supported", "not yet implemented"].iter().any(|it| cause.to_lowercase().contains(it))
    {
        let problem = format!("it uses a part of {format} that cannot be read here ({cause}).");
        return Err(Error::unsupported(problem).hint("Leave that column out with the option `columns`.").in_file(file));
    }
    Err(Error::malformed(format!("it is cut short, damaged, or not {format} ({cause}).")).in_file(file))
}
