//! Functions of lists.

use pipeframe_plan::functions::Operator;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result};

use crate::casts::to_text;
use crate::expr::{Call, compared};
use crate::sql::fresh_name;
use crate::text::counted;
use crate::types::each_item;

/// The item at a position from 1, or null.
pub fn get(list: &str, position: &str) -> String {
    format!("get({list}, {} - 1)", counted(position))
}

pub fn slice(call: &Call) -> String {
    let [list, first, last] = [0, 1, 2].map(|position| call.args[position]);
    let (item, at) = (fresh_name(), fresh_name());
    call.strict(&format!("filter({list}, ({item}, {at}) -> {at} + 1 >= {first} AND {at} < {last})"))
}

/// Spark's `exists` has SQL's three values.
pub fn any_item(call: &Call) -> String {
    let (item, op) = (fresh_name(), Operator::comparison(call.word(2)).unwrap_or(Operator::Eq));
    format!("exists({}, {item} -> {})", call.args[0], compared(call.args[1], op, &item, call.type_of(1)))
}

pub fn join(call: &Call) -> Result<String> {
    let DataType::List(item) = call.type_of(0) else { return Err(Error::internal("not a list")) };
    Ok(format!("array_join({}, {})", each_item(call.args[0], |value| to_text(value, item))?, call.args[1]))
}
