//! Functions of lists and structs.

use super::Accepts::{Any, Integer, List, Text, Word};
use super::coerce::{comparable_pair, unify};
use super::definition::{scalar, word};
use super::typed::Combine;
use super::typed::Typed;
use super::{Fails, Function, Nulls, Operator, Returns};
use crate::types::{DataType, distinct_names};
use crate::{Error, Result, limits};

family! {
    NestedFunction in Function::Nested {
        List => scalar("make_array", &[Any], Returns::ByRule(list), Fails::Never)
            .optional(1)
            .repeats()
            .nulls(Nulls::Never),
        /// Names and values, by turns.
        Struct => scalar("named_struct", &[Any], Returns::ByRule(structure), Fails::Never)
            .optional(1)
            .repeats()
            .nulls(Nulls::Never),
        /// What `get` is when the position is an expression.
        ListGet => scalar("array_element", &[List, Integer], Returns::ByRule(get), Fails::Never).nulls(Nulls::Maybe),
        ListLength => scalar("cardinality", &[List], Returns::Int64, Fails::Never),
        ListContains => scalar("array_contains", &[List, Any], Returns::ByRule(contains), Fails::Never)
            .aliases(&["array_has", "list_contains"])
            .nulls(Nulls::Maybe),
        /// A list, and the first and last position.
        ListSlice => scalar("array_slice", &[List, Integer, Integer], Returns::Subject, Fails::Never),
        /// A list, a value, and the comparison of that value with each item, such as "<".
        ListAny => scalar("array_any", &[List, Any, Word], Returns::ByRule(any), Fails::Never).nulls(Nulls::Maybe),
        ListJoin => scalar("array_to_string", &[List, Text], Returns::Text, Fails::ByRefusing),
    }
}

/// `data_type`, if it is not nested too deeply.
pub fn within_depth(data_type: DataType) -> Result<DataType> {
    limits::within(data_type.depth(), limits::TYPE_DEPTH, "levels of lists and structs").map(|()| data_type)
}

fn item_type(list: &Typed) -> Result<DataType> {
    match &list.data_type {
        DataType::List(item) => Ok((**item).clone()),
        found => Err(Error::internal(format_args!("{found} is not a list"))),
    }
}

fn list(function: Function, args: Vec<Typed>) -> Result<Typed> {
    let args = unify(args)?;
    let item = args.first().map_or(DataType::Null, |arg| arg.data_type.clone());
    Ok(Typed::call(function, args, within_depth(DataType::list(item))?))
}

/// The names go into the type, and only the values stay arguments.
fn structure(function: Function, args: Vec<Typed>) -> Result<Typed> {
    let field = |pair: &[Typed]| Some((pair[0].as_text()?.into(), pair.get(1)?.data_type.clone()));
    let fields: std::sync::Arc<[_]> = args
        .chunks(2)
        .map(field)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::invalid("a struct takes names and values by turns."))?;
    distinct_names(fields.iter().map(|(name, _)| name), "fields of a struct")?;
    Ok(Typed::call(
        function,
        args.iter().skip(1).step_by(2).cloned().collect(),
        within_depth(DataType::Struct(fields))?,
    ))
}

fn get(function: Function, args: Vec<Typed>) -> Result<Typed> {
    let item = item_type(&args[0])?;
    Ok(Typed::call(function, args, item))
}

fn contains(_: Function, args: Vec<Typed>) -> Result<Typed> {
    compared_with_items(&args[1], Operator::Eq, &args[0])
}

fn any(_: Function, args: Vec<Typed>) -> Result<Typed> {
    let op = word(&args, 2)
        .and_then(Operator::comparison)
        .ok_or_else(|| Error::invalid("array_any needs a comparison, such as '<'."))?;
    compared_with_items(&args[1], op, &args[0])
}

/// Whether `value op item` holds for some item. The value stays outside the lambda, so it is computed once for each row.
fn compared_with_items(value: &Typed, op: Operator, list: &Typed) -> Result<Typed> {
    let (item, value) = comparable_pair(Typed::variable(0, item_type(list)?), value.clone())?;
    let common = &item.data_type;
    let body = Typed::variable(1, value.data_type.clone()).compare(op, Typed::variable(0, common.clone()));
    Ok(Typed::lambda(Combine::Any, list.clone().converted(&DataType::list(common.clone())), [value], body))
}
