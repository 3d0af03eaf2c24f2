//! What readers and writers are asked to do. The engine gives these their meaning.

use std::fmt;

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
    Excel,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(untagged)]
pub enum Location {
    /// An absolute path or pattern.
    Local(String),
    Remote(Box<Address>),
}

#[derive(Clone, Deserialize, TS)]
pub struct Address {
    pub url: String,
    pub storage: Storage,
}

/// The options for a store, with what the environment adds to them.
#[derive(Clone, Deserialize, TS)]
#[ts(optional_fields)]
pub struct Storage {
    pub endpoint: Option<String>,
    pub region: Option<String>,
    pub headers: Vec<(String, String)>,
    pub credentials: Option<Credentials>,
    /// The number under which `Question::Renew` gives later credentials.
    pub renewal: Option<u64>,
}

/// Each store reads its own fields.
#[derive(Clone, Default, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Credentials {
    pub access_key_id: Option<String>,
    pub secret_access_key: Option<String>,
    pub session_token: Option<String>,
    pub account_name: Option<String>,
    pub account_key: Option<String>,
    pub sas_token: Option<String>,
    pub token: Option<String>,
    pub service_account_key: Option<String>,
    /// The path of Google's file of credentials.
    pub application_credentials: Option<String>,
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a URL")
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("credentials")
    }
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Reading {
    /// Without one, the names of the files tell.
    pub format: Option<Format>,
    /// With none, the bytes that came with the request are read.
    pub paths: Vec<Location>,
    pub glob: bool,
    /// Whether folders named `key=value` give columns. By default those within a folder that is read do.
    pub hive: Option<bool>,
    pub allows_missing: bool,
    pub file_column: Option<Name>,
    pub line_column: Option<Name>,
    pub max_bytes: Option<u64>,
    pub columns: Option<Vec<Name>>,
    pub schema: Vec<(Name, TypeSpec)>,
    pub csv: CsvReading,
    /// The keys that lead to the records inside a JSON document.
    pub at: Option<String>,
    pub sheet: Option<Sheet>,
    /// Cells of a sheet, as in `B3:F90`.
    pub range: Option<String>,
    /// The id of the JS function that hears of each bad row, which is then skipped.
    pub on_bad_row: Option<u64>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(untagged)]
pub enum Sheet {
    /// Counted from 1.
    Position(usize),
    Name(String),
}

/// What is absent is found from the file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, TS)]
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
    /// It is empty for none.
    pub quote: Option<String>,
    pub escape: Option<String>,
    pub comment: Option<String>,
    pub pads_short_rows: Option<bool>,
    /// The engine sets this for a workbook of our writer's, whose text cells were texts.
    #[serde(skip)]
    pub is_own_workbook: bool,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(optional_fields)]
pub struct Writing {
    pub format: Format,
    /// Without one, the bytes go to JS.
    pub path: Option<Location>,
    /// Whether they go there piece by piece, rather than as the query's result.
    pub streams: Option<bool>,
    pub separator: Option<String>,
    pub header: Option<bool>,
    pub escape_formulas: Option<bool>,
    pub bom: Option<bool>,
    pub decimal: Option<String>,
    pub date_format: Option<String>,
    pub null_value: Option<String>,
    pub compression: Option<String>,
    /// With these, the path is a folder.
    pub partition_by: Option<Vec<Name>>,
    pub existing: Option<Existing>,
}

/// What becomes of the files in a partitioned folder that is there already.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Existing {
    Replace,
    Append,
}
