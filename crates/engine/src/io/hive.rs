//! Folders named `key=value`, as Hive began them: reading their columns, and writing their names.

use std::borrow::Cow;
use std::collections::HashSet;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use pipeframe_plan::error::quoted;
use pipeframe_plan::types::{DataType, Name};
use pipeframe_plan::{Error, Result};
use polars::prelude as pl;

use super::csv::column_of_cells;
use super::listing::{Listing, is_hidden};
use super::selection::Selection;
use crate::fault::Fault;

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";
/// What is escaped in a name: all that some file system or tool would take for something else.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub struct FolderColumn {
    pub name: Name,
    pub data_type: DataType,
    /// One for each file.
    pub values: pl::Series,
    /// Their texts, if every file lies in such a folder.
    cells: Option<Vec<Option<String>>>,
}

impl FolderColumn {
    /// The values in the type that the files give a column of this name, if they fit that.
    pub fn values_as(&self, data_type: &DataType) -> Option<pl::Series> {
        column_of_cells(self.cells.as_ref()?, Some(data_type)).ok().map(|(_, values)| values)
    }
}

pub fn is_in_partition(path: &str) -> bool {
    pairs(path).next().is_some()
}

/// The keys and values of the folders in `path`.
pub fn pairs(path: &str) -> impl Iterator<Item = (Name, Option<String>)> {
    let folders = path.rsplit_once('/').unwrap_or_default().0.split('/');
    // Escapes that are not UTF-8 were no escapes.
    let decoded = |text: &str| percent_decode_str(text).decode_utf8().map_or(text.to_owned(), Into::into);
    let pairs = folders.filter_map(|folder| folder.split_once('=')).filter(|(key, _)| !key.is_empty());
    pairs.map(move |(key, value)| (decoded(key).into(), (value != NULL).then(|| decoded(value))))
}

pub fn columns(listing: &Listing, selection: &Selection) -> Result<Vec<FolderColumn>> {
    let files: Vec<Vec<_>> = listing.paths.iter().map(|path| pairs(path).collect()).collect();
    let mut names: Vec<&Name> = Vec::new();
    for (name, _) in files.iter().flatten() {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let column = |name: &Name| {
        let declared = selection.schema.iter().find(|(own, _)| own == name).map(|(_, data_type)| data_type);
        let cell = |(file, pairs): (usize, &Vec<(Name, Option<String>)>)| match pairs.iter().rfind(|it| it.0 == *name) {
            None if !selection.allows_missing && declared.is_none() => {
                let problem =
                    format!("other files lie in a folder {}, but this one does not.", quoted(&format!("{name}=…")));
                let remedy = "Move it, or pass { missing: \"null\" } or { hive: false }.";
                Err(Error::malformed(problem).hint(remedy).in_file(&listing.inputs[file].name))
            }
            pair => Ok(pair.and_then(|(_, value)| value.clone())),
        };
        let cells = files.iter().enumerate().map(cell).collect::<Result<Vec<_>>>()?;
        let typed = |declared| {
            let place =
                |fault: Fault| fault.error.in_column(name).in_file(&listing.inputs[fault.row.unwrap_or(0)].name);
            column_of_cells(&cells, declared).map_err(place)
        };
        let (mut data_type, mut values) = typed(declared)?;
        // `1.1` and `1.10` are two keys.
        if declared.is_none() && values.n_unique().is_ok_and(|count| count < cells.iter().collect::<HashSet<_>>().len())
        {
            (data_type, values) = typed(Some(&DataType::String))?;
        }
        let is_complete = files.iter().all(|pairs| pairs.iter().any(|(key, _)| key == name));
        Ok(FolderColumn { name: name.clone(), data_type, values, cells: is_complete.then_some(cells) })
    };
    let is_wanted = |name: &&Name| selection.columns.is_none() || selection.names().any(|own| own == *name);
    names.into_iter().filter(is_wanted).map(column).collect()
}

/// The name of the folder for a value, which readers neither hide nor take for null.
pub fn folder(key: &str, value: Option<&str>) -> String {
    let escaped = |text: &str, guards_start: bool| {
        // Escapes would make a name of a few dozen letters of other scripts too long for a disk.
        let kept = |letter: &str| letter.chars().all(|it| !it.is_ascii() && it.is_alphanumeric());
        let letter =
            |letter| if kept(letter) { Cow::from(letter) } else { utf8_percent_encode(letter, ESCAPED).into() };
        let text: String = text.split_inclusive(|_| true).map(letter).collect();
        let text = if guards_start { format!("%{:02X}{}", text.as_bytes()[0], &text[1..]) } else { text };
        // Windows drops a point at the end of a name.
        text.strip_suffix('.').map_or(text.clone(), |rest| format!("{rest}%2E"))
    };
    format!("{}={}", escaped(key, is_hidden(key)), value.map_or(NULL.to_owned(), |value| escaped(value, value == NULL)))
}
