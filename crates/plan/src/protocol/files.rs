//! What readers and writers are asked to do. The engine gives these their meaning.

use serde::Deserialize;
use ts_rs::TS;

use crate::types::{Name, TypeSpec};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
pub enum Format {
    Csv,
    Ndjson,
    Json,
    Parquet,
    Arrow,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Reading {
    pub format: Format,
    /// Absolute paths or patterns. With none, the bytes that came with the request are read.
    pub paths: Vec<String>,
    pub glob: bool,
    pub columns: Option<Vec<Name>>,
    pub schema: Vec<(Name, TypeSpec)>,
    pub csv: CsvReading,
    /// The keys that lead to the records inside a JSON document.
    pub at: Option<String>,
}

/// What is absent is found from the file.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct CsvReading {
    pub separator: Option<String>,
    pub header: Option<bool>,
    pub skip_rows: Option<usize>,
    pub encoding: Option<String>,
    pub decimal: Option<String>,
    pub thousands: Option<String>,
    pub null_values: Option<Vec<String>>,
    pub date_format: Option<String>,
    pub escape_formulas: Option<bool>,
    /// The id of the JS function that hears of each bad row, which is then skipped.
    pub on_bad_row: Option<u64>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Writing {
    pub format: Format,
    /// An absolute path. Without one, the bytes are the query's result.
    pub path: Option<String>,
    pub separator: Option<String>,
    pub header: Option<bool>,
    pub escape_formulas: Option<bool>,
    pub compression: Option<String>,
}
