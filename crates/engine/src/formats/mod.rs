//! Reading and writing files.

use pipeframe_plan::files::{Reading, Writing};
use pipeframe_plan::frame::Frame;
use pipeframe_plan::typed::{ColumnId, Typed};
use pipeframe_plan::{Error, Result, plan};

use crate::lower::Rows;
use crate::query::Query;
use crate::table::Table;

/// Files whose rows are read when a query needs them.
#[derive(Debug)]
pub struct Scan;

impl Scan {
    /// The columns at these positions of the schema, under these ids. Rows for which one of `terms` is not true may be skipped.
    pub(crate) fn rows(&self, _wanted: &[(usize, ColumnId)], _terms: &[Typed], _query: &Query) -> Result<Rows> {
        Err(Error::unsupported("files"))
    }
}

impl plan::Table for Scan {
    fn describe(&self) -> String {
        String::new()
    }
}

/// Reads only enough to know the schema.
pub fn scan(_reading: Reading) -> Result<Frame> {
    Err(Error::unsupported("files"))
}

/// Reads the files, or `bytes` if there are none.
pub fn read(_reading: Reading, _bytes: Option<Vec<u8>>, _query: &Query) -> Result<Table> {
    Err(Error::unsupported("files"))
}

/// Replaces the file, or without a path gives the bytes.
pub fn write(_frame: &Frame, _writing: &Writing, _query: &Query) -> Result<Option<Vec<u8>>> {
    Err(Error::unsupported("files"))
}
