//! Our own column code, for what Polars lacks or means otherwise.
//! A kernel takes columns in their physical types and in one chunk. Each has the batch's length, or one value for all rows.

pub mod arithmetic;
pub mod cast;
pub mod cells;
pub mod compare;
pub mod function;
pub mod math;
pub mod nested;
pub mod patterns;
pub mod text;
pub mod time;
pub mod views;

use std::any::Any;
use std::sync::OnceLock;

use pipeframe_plan::Error;
use pipeframe_plan::logical::typed::Typed;
use polars::prelude as pl;

use crate::host::from_polars;

/// An error, and the row of the batch that caused it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub error: Error,
    pub row: Option<usize>,
    /// The user's name for the column, where the failing expression reads just one.
    pub column: Option<pipeframe_plan::types::Name>,
}

pub type Outcome<T = pl::Series> = Result<T, Fault>;

impl Fault {
    pub fn at(row: usize, error: Error) -> Self {
        Self { error, row: Some(row), column: None }
    }

    pub fn with_row(self, row: impl FnOnce(usize) -> Option<usize>) -> Self {
        Self { row: self.row.and_then(row), ..self }
    }

    pub fn into_error(self) -> Error {
        let column = self.column.map(|name| format!("column {}", pipeframe_plan::error::quoted(&name)));
        let place: Vec<String> = column.into_iter().chain(self.row.map(|row| format!("row {}", row + 1))).collect();
        if place.is_empty() { self.error } else { self.error.at(place.join(", ")) }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { error, row: None, column: None }
    }
}

impl From<pl::PolarsError> for Fault {
    fn from(error: pl::PolarsError) -> Self {
        from_polars(error).into()
    }
}

/// One application of a node to the values of its arguments.
pub struct Call<'a> {
    pub node: &'a Typed,
    pub args: &'a [pl::Series],
    pub memo: &'a Memo,
}

/// What a node works out once, such as a compiled regex.
pub type Memo = OnceLock<Box<dyn Any + Send + Sync>>;

impl Call<'_> {
    pub fn rows(&self) -> usize {
        cells::rows(self.args)
    }

    /// A text argument that the checker holds to be a literal. It is `None` if left out or null.
    pub fn word(&self, position: usize) -> Option<&str> {
        self.node.args.get(position).and_then(Typed::as_text)
    }

    pub fn once<T: Any + Send + Sync>(&self, make: impl FnOnce() -> Outcome<T>) -> Outcome<&T> {
        if self.memo.get().is_none() {
            let made = make()?;
            self.memo.get_or_init(|| Box::new(made));
        }
        Ok(self.memo.get().and_then(|it| it.downcast_ref()).expect("a node remembers one kind of thing"))
    }
}
