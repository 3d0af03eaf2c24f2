//! The options `columns` and `schema`, which every reader takes.

use std::collections::{HashMap, HashSet};

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Reading;
use pipeframe_plan::types::{DataType, Name, distinct_names, resolve_schema};
use pipeframe_plan::{Error, Result, limits};

#[derive(Clone)]
pub struct Selection {
    pub columns: Option<Vec<Name>>,
    pub schema: Vec<(Name, DataType)>,
}

impl Selection {
    pub fn of(reading: &Reading) -> Result<Self> {
        distinct_names(reading.columns.iter().flatten(), "of the columns to read")?;
        Ok(Self { columns: reading.columns.clone(), schema: resolve_schema(&reading.schema)? })
    }

    /// The names that the user expects the file to have.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.columns.iter().flatten().chain(self.schema.iter().map(|(name, _)| name))
    }

    /// The position among `names` of each column to read, and its type if that is declared.
    pub fn among(&self, names: &[Name], file: &str) -> Result<Vec<(usize, Option<DataType>)>> {
        positions(names, self.names()).map_err(|error| error.in_file(file))?;
        let chosen = positions(names, self.columns.as_deref().unwrap_or(names))?;
        limits::within(chosen.len(), limits::COLUMNS, "columns").map_err(|error| error.in_file(file))?;
        let declared: HashMap<&Name, &DataType> = self.schema.iter().map(|(name, to)| (name, to)).collect();
        Ok(chosen.into_iter().map(|at| (at, declared.get(&names[at]).copied().cloned())).collect())
    }

    /// Where a file, which may be a later one or may have been replaced, has the columns of the frame.
    pub fn find<'a>(
        &self,
        frame: impl ExactSizeIterator<Item = &'a Name>,
        names: &[Name],
        file: &str,
    ) -> Result<Vec<usize>> {
        let differs = |problem: String| {
            Error::malformed(problem).hint("Use the option `columns` to name those that every file has.").in_file(file)
        };
        let found = positions(names, frame).map_err(|error| differs(error.message))?;
        if self.columns.is_none() && found.len() < names.len() {
            let found: HashSet<usize> = found.into_iter().collect();
            let extra = (0..names.len()).find(|at| !found.contains(at)).unwrap_or_default();
            return Err(differs(format!("it has a column {}, which the frame lacks.", quoted(&names[extra]))));
        }
        Ok(found)
    }
}

fn positions<'a>(names: &[Name], wanted: impl IntoIterator<Item = &'a Name>) -> Result<Vec<usize>> {
    let known: HashMap<&Name, usize> = names.iter().zip(0..).collect();
    let position = |name: &Name| {
        known.get(name).copied().ok_or_else(|| Error::not_found("column", name, names.iter().map(|name| &**name)))
    };
    wanted.into_iter().map(position).collect()
}
