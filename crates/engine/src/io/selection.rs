//! The options `columns`, `schema` and `missing`, which every reader takes.

use std::collections::{HashMap, HashSet};

use pipeframe_plan::error::quoted;
use pipeframe_plan::protocol::files::Reading;
use pipeframe_plan::types::{DataType, Name, distinct_names, resolve_schema};
use pipeframe_plan::{Error, Result, limits};

use super::input::Input;

#[derive(Clone)]
pub struct Selection {
    pub columns: Option<Vec<Name>>,
    pub schema: Vec<(Name, DataType)>,
    /// Whether the frame has the columns of all files, with nulls where one lacks them.
    pub allows_missing: bool,
    /// Whether every file has a say in the columns and their types, and not only the first.
    pub surveys_all: bool,
    /// The columns that the frame gets in another way if the files lack them.
    pub elsewhere: Vec<Name>,
}

impl Selection {
    pub fn of(reading: &Reading) -> Result<Self> {
        distinct_names(reading.columns.iter().flatten(), "of the columns to read")?;
        let (columns, schema) = (reading.columns.clone(), resolve_schema(&reading.schema)?);
        Ok(Self { columns, schema, allows_missing: reading.allows_missing, surveys_all: true, elsewhere: Vec::new() })
    }

    /// The declared columns that only the files can have.
    pub fn declared(&self) -> impl Iterator<Item = &(Name, DataType)> {
        self.schema.iter().filter(|(name, _)| !self.elsewhere.contains(name))
    }

    fn declares(&self, name: &Name) -> bool {
        self.declared().any(|(own, _)| own == name)
    }

    /// The same, but every file has a say if the first leaves a column in doubt.
    pub fn surveying_all_if(&self, is_in_doubt: bool) -> Self {
        Self { surveys_all: self.surveys_all || is_in_doubt, ..self.clone() }
    }

    /// The inputs whose rows may decide the types.
    pub fn surveyed<'a>(&self, inputs: &'a [Input]) -> &'a [Input] {
        if self.surveys_all { inputs } else { &inputs[..1] }
    }

    /// Whether later files must be asked for their names, given those of the first.
    pub fn needs_more_than(&self, first: &[Name]) -> bool {
        self.allows_missing || self.declared().any(|(name, _)| !first.contains(name))
    }

    /// The names that the frame may choose from: those of the first file, and those of `later` ones that count.
    pub fn united(&self, first: Vec<Name>, later: impl IntoIterator<Item = Name>) -> Vec<Name> {
        let later = later.into_iter().filter(|name| self.allows_missing || self.declares(name));
        let declared = self.declared().map(|(name, _)| name.clone()).filter(|_| self.allows_missing);
        let mut seen = HashSet::new();
        first.into_iter().chain(later).chain(declared).filter(|name| seen.insert(name.clone())).collect()
    }

    /// The names that the user expects the file to have.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let named = self.columns.iter().flatten().chain(self.schema.iter().map(|(name, _)| name));
        named.filter(|name| !self.elsewhere.contains(name))
    }

    /// The position among `names` of each column to read, and its type if that is declared.
    pub fn among(&self, names: &[Name], file: &str) -> Result<Vec<(usize, Option<DataType>)>> {
        positions(names, self.names()).map_err(|error| error.in_file(file))?;
        let is_own = |name: &&Name| !self.elsewhere.contains(name) || names.contains(name);
        let chosen = positions(names, self.columns.as_deref().unwrap_or(names).iter().filter(is_own))?;
        limits::within(chosen.len(), limits::COLUMNS, "columns").map_err(|error| error.in_file(file))?;
        let declared: HashMap<&Name, &DataType> = self.schema.iter().map(|(name, to)| (name, to)).collect();
        Ok(chosen.into_iter().map(|at| (at, declared.get(&names[at]).copied().cloned())).collect())
    }

    /// Where a file, which may be a later one or may have been replaced, has the columns of the frame. `None` is all nulls.
    pub fn find<'a>(
        &self,
        frame: impl ExactSizeIterator<Item = &'a Name>,
        names: &[Name],
        file: &str,
    ) -> Result<Vec<Option<usize>>> {
        let differs = |problem: String| {
            let remedy = "Use the option `columns` to name those that every file has, or pass { missing: \"null\" }.";
            Error::malformed(problem).hint(remedy).in_file(file)
        };
        let known: HashMap<&Name, usize> = names.iter().zip(0..).collect();
        let position = |name: &Name| match known.get(name) {
            None if !self.allows_missing && !self.declares(name) && !self.elsewhere.contains(name) => {
                Err(differs(Error::not_found("column", name, names.iter().map(|name| &**name)).message))
            }
            found => Ok(found.copied()),
        };
        let found: Vec<Option<usize>> = frame.map(position).collect::<Result<_>>()?;
        if self.columns.is_none() && found.iter().flatten().count() < names.len() {
            let found: HashSet<usize> = found.iter().flatten().copied().collect();
            if let Some(extra) =
                (0..names.len()).find(|at| !found.contains(at) && !self.elsewhere.contains(&names[*at]))
            {
                return Err(differs(format!("it has a column {}, which the frame lacks.", quoted(&names[extra]))));
            }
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
