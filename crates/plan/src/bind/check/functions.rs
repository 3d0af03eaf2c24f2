//! The types of scalar functions: what the catalog says, and a rule for each function that needs one.

use super::coerce::{comparable_pair, time_literal, unify};
use super::nested;
use super::operators::{add_span, binary, number_pair, of_numbers, widened};
use crate::error::quoted;
use crate::functions::pattern;
use crate::functions::{Accepts, Function, Operator, Returns, Signature};
use crate::logical::typed::{Op, Typed};
use crate::types::calendar::{self, Part, Period, Span, Unit};
use crate::types::scalar::Scalar;
use crate::types::strftime::{Format, Reader};
use crate::types::{DataType, MAX_PRECISION, distinct_names};
use crate::{Error, Result};

pub fn call(function: Function, args: Vec<Typed>) -> Result<Typed> {
    let signature = function.signature();
    let mut args = accepted(&signature, args)?;
    check_words(function, &args)?;
    let data_type = match (function, signature.returns) {
        (Function::AllOf, _) => return Ok(Typed::all(args)),
        (Function::AnyOf, _) => return Ok(Typed::any(args)),
        (Function::ListContains, _) | (_, Returns::ByRule) => return by_rule(function, args),
        (_, Returns::Boolean) => DataType::Boolean,
        (_, Returns::Int64) => DataType::Int64,
        (_, Returns::Float64) => DataType::Float64,
        (_, Returns::Text) => DataType::String,
        (_, Returns::Date) => DataType::Date,
        (_, Returns::Subject) => args[0].data_type.clone(),
        (_, Returns::Common) => {
            args = unify(args)?;
            args[0].data_type.clone()
        }
    };
    if function == Function::DtDiff {
        let common = args[0]
            .data_type
            .common(&args[1].data_type)
            .filter(|it| *it != DataType::Date)
            .unwrap_or(DataType::Datetime(None));
        args = vec![args[0].clone().converted(&common), args[1].clone().converted(&common), args[2].clone()];
    }
    Ok(Typed::call(function, args, data_type))
}

/// The arguments, counted and converted as the signature says.
pub fn accepted(signature: &Signature, args: Vec<Typed>) -> Result<Vec<Typed>> {
    signature.check_count(args.len())?;
    let Signature { name, accepts, .. } = *signature;
    let dated = args.iter().map(|arg| &arg.data_type).find(|it| it.is_dated()).cloned().unwrap_or(DataType::Date);
    let convert = |(position, arg): (usize, Typed)| accept(accepts[position.min(accepts.len() - 1)], arg, name, &dated);
    args.into_iter().enumerate().map(convert).collect()
}

/// `dated` is the type that a text is read as where a date is wanted.
fn accept(accepts: Accepts, arg: Typed, name: &str, dated: &DataType) -> Result<Typed> {
    let found = arg.data_type.clone();
    let (fits, wanted, converted) = match accepts {
        Accepts::Any => return Ok(arg),
        Accepts::Dated | Accepts::Temporal if arg.as_text().is_some() => {
            return time_literal(arg.as_text().unwrap_or_default(), dated);
        }
        Accepts::Word if arg.as_literal().is_none() => {
            return Err(Error::invalid(format!(
                "{name} needs its format, unit or flags as a fixed text, not as an expression."
            )));
        }
        Accepts::Boolean => (found == DataType::Boolean, "a Boolean", DataType::Boolean),
        Accepts::Text | Accepts::Word => (found == DataType::String, "a String", DataType::String),
        Accepts::Integer => (found.is_integer(), "an integer", DataType::Int64),
        Accepts::Float => (found.is_numeric(), "a number", DataType::Float64),
        Accepts::Number => (found.is_numeric(), "a number", or_if_null(&found, DataType::Int64)),
        Accepts::Dated => (found.is_dated(), "a Date or Datetime", or_if_null(&found, DataType::Datetime(None))),
        Accepts::Temporal => (found.is_temporal(), "a date or time", or_if_null(&found, DataType::Datetime(None))),
        Accepts::List => {
            (matches!(found, DataType::List(_)), "a List", or_if_null(&found, DataType::list(DataType::Null)))
        }
    };
    if !fits && !found.is_null() {
        return Err(Error::type_mismatch(format!(
            "{name} needs {wanted}, but got {found}. Convert it with Expr.cast."
        )));
    }
    Ok(arg.converted(&converted))
}

fn or_if_null(found: &DataType, otherwise: DataType) -> DataType {
    if found.is_null() { otherwise } else { found.clone() }
}

/// Refuses a bad pattern, format or unit now, when it is a literal, rather than at the first row.
fn check_words(function: Function, args: &[Typed]) -> Result<()> {
    let word = |position: usize| args.get(position).and_then(Typed::as_text);
    let regex = |flags: usize| pattern::regex(word(1).unwrap_or_default(), word(flags).unwrap_or_default());
    match function {
        Function::StrMatches => regex(2).map(drop),
        Function::StrReplaceRegex => regex(3).map(drop),
        Function::StrExtract => check_group(&regex(3)?, word(1).is_some(), args.get(2)),
        Function::JsonGet => pattern::json_path(word(1).unwrap_or_default()).map(drop),
        Function::StrToDate | Function::StrToDatetime => word(1).map(Reader::new).transpose().map(drop),
        Function::DtFormat => check_format(word(1), &args[0].data_type),
        Function::DtTruncate => Period::named(word(1).unwrap_or_default()).map(drop),
        Function::DtEpoch | Function::FromEpoch => Unit::named(word(1).unwrap_or_default()).map(drop),
        Function::DtAdd | Function::DtDiff => Unit::named(word(2).unwrap_or_default()).map(drop),
        _ => Ok(()),
    }
}

fn check_format(format: Option<&str>, subject: &DataType) -> Result<()> {
    if *subject == DataType::Duration {
        return Err(Error::type_mismatch("a Duration has no calendar to format. Cast it to String."));
    }
    let format = format.ok_or_else(|| Error::invalid("the format cannot be null."))?;
    if !Format::new(format)?.needs_only_time() && *subject == DataType::Time {
        return Err(Error::invalid(format!("the format {} has a field that a Time lacks.", quoted(format))));
    }
    Ok(())
}

fn check_group(regex: &pattern::Regex, is_known: bool, group: Option<&Typed>) -> Result<()> {
    let Some(group) = group else { return Ok(()) };
    let exists = match group.as_literal() {
        Some(Scalar::Null) => true,
        Some(Scalar::Int(number)) if group.data_type.is_integer() => {
            *number >= 0 && (!is_known || *number < regex.group_count() as i128)
        }
        Some(Scalar::Text(name)) => !is_known || regex.group_named(name).is_some(),
        _ => return Err(Error::invalid("the group must be a fixed number or name.")),
    };
    if exists {
        Ok(())
    } else {
        Err(Error::invalid(format!("the regex has no such group. Its groups are 0 to {}.", regex.group_count() - 1)))
    }
}

fn by_rule(function: Function, mut args: Vec<Typed>) -> Result<Typed> {
    let subject = args.first().map_or(DataType::Null, |arg| arg.data_type.clone());
    let word = |position: usize| args.get(position).and_then(Typed::as_text);
    // The type that the subject is converted to, and that of the result.
    let (operand, result) = match (function, &subject) {
        (Function::Sign, DataType::Decimal { .. }) => (subject.clone(), DataType::decimal(1, 0)),
        (Function::Sign, _) => (widened(&subject), widened(&subject)),
        (Function::Floor | Function::Ceil | Function::Trunc, DataType::Decimal { precision, scale }) => {
            (subject.clone(), DataType::decimal(precision - scale + 1, 0))
        }
        (Function::Floor | Function::Ceil | Function::Trunc, _) => (DataType::Float64, DataType::Float64),
        (Function::Round, _) => return round(args),
        (Function::IntDiv, _) => return int_div(args[0].clone(), args[1].clone()),
        (Function::NullIf, _) => {
            args[1] = comparable_pair(args[0].clone(), args[1].clone())?.1;
            return Ok(Typed::call(function, args, subject));
        }
        (Function::Concat, _) => {
            let text = |arg| accept(Accepts::Text, arg, "concat", &DataType::Date);
            return Ok(Typed::call(function, args.into_iter().map(text).collect::<Result<_>>()?, DataType::String));
        }
        (Function::AddAll, _) => {
            return args[1..].iter().try_fold(args[0].clone(), |sum, next| binary(sum, Operator::Plus, next.clone()));
        }
        (Function::ByteLength, DataType::String | DataType::Binary | DataType::Null) => {
            (DataType::Binary, DataType::Int64)
        }
        (Function::ByteLength, _) => {
            return Err(Error::type_mismatch(format!("octet_length needs a String or Binary, but got {subject}.")));
        }
        (Function::JsonChild, _) => {
            let keys = if matches!(args[1].data_type, DataType::List(_)) {
                args[1].clone()
            } else {
                call(Function::List, vec![args[1].clone()])?
            };
            args[1] = keys.converted(&DataType::list(DataType::String));
            (subject, DataType::String)
        }
        (Function::DtShift, _) => return shifted(args[0].clone(), super::span(word(1).unwrap_or_default())?),
        (Function::StrSplit, _) => (subject, DataType::list(DataType::String)),
        (Function::StrToDatetime, _) => (subject, word(2).map_or(Ok(DataType::Datetime(None)), DataType::zoned)?),
        (Function::DtPart, _) => match (Part::named(word(1).unwrap_or_default())?.is_of_the_clock(), &subject) {
            (false, DataType::Duration) if word(1) != Some("day") => {
                return Err(Error::type_mismatch(format!("a Duration has no {}.", word(1).unwrap_or_default())));
            }
            (false, DataType::Time) => {
                return Err(Error::type_mismatch(format!("a Time has no {}.", word(1).unwrap_or_default())));
            }
            _ => (subject, DataType::Int64),
        },
        (Function::DtAdd, DataType::Date) if matches!(Unit::named(word(2).unwrap_or_default())?, Unit::Micros(_)) => {
            (DataType::Datetime(None), DataType::Datetime(None))
        }
        (Function::DtAdd, _) => (subject.clone(), subject),
        (Function::FromEpoch, _) if Unit::named(word(1).unwrap_or_default())?.fixed_micros().is_none() => {
            args.insert(0, Typed::literal(Scalar::Int(0), DataType::Datetime(None)));
            return call(Function::DtAdd, args);
        }
        (Function::FromEpoch, _) => {
            (if subject.is_integer() { DataType::Int64 } else { DataType::Float64 }, DataType::Datetime(None))
        }
        (Function::DtInZone, _) => {
            return Ok(args[0].clone().converted(&DataType::zoned(word(1).unwrap_or_default())?));
        }
        (Function::List, _) => {
            let args = unify(args)?;
            let item = args.first().map_or(DataType::Null, |arg| arg.data_type.clone());
            return Ok(Typed::call(function, args, nested(DataType::list(item))?));
        }
        (Function::Struct, _) => return structure(&args),
        (Function::ListGet, DataType::List(item)) => (subject.clone(), (**item).clone()),
        (Function::ListContains | Function::ListAny, DataType::List(item)) => {
            if function == Function::ListAny && word(2).and_then(Operator::comparison).is_none() {
                return Err(Error::invalid("array_any needs a comparison, such as '<'."));
            }
            let (item, value) = comparable_pair(
                Typed::new(Op::Parameter("item".into()), Vec::new(), (**item).clone()),
                args[1].clone(),
            )?;
            args[1] = value;
            (DataType::list(item.data_type.clone()), DataType::Boolean)
        }
        _ => return Err(Error::internal(format_args!("{function:?} has no rule for {subject}"))),
    };
    args[0] = args[0].clone().converted(&operand);
    Ok(Typed::call(function, args, result))
}

/// A literal stays one, so that a Date beside it can still be compared as a Date.
fn shifted(time: Typed, span: Span) -> Result<Typed> {
    let time = if time.data_type == DataType::Date { time.converted(&DataType::Datetime(None)) } else { time };
    if let (Some(&Scalar::Int(instant)), DataType::Datetime(None)) = (time.as_literal(), &time.data_type)
        && let Some(moved) = span.parts().try_fold(instant as i64, |instant, (amount, unit)| {
            calendar::moved(instant, amount, Unit::named(unit).ok()?, None)
        })
    {
        return Ok(Typed::literal(Scalar::Int(moved.into()), DataType::Datetime(None)));
    }
    add_span(time, span, false)
}

fn round(args: Vec<Typed>) -> Result<Typed> {
    let (value, places) = (args[0].clone(), args.get(1).cloned().unwrap_or_else(|| Typed::integer(0)));
    let (operand, result) = match (&value.data_type, places.as_literal()) {
        (DataType::Decimal { precision, scale }, Some(&Scalar::Int(places))) if places <= MAX_PRECISION.into() => {
            (value.data_type.clone(), DataType::decimal(precision - scale + 1, places.max(0) as u8))
        }
        (DataType::Decimal { .. }, _) => {
            return Err(Error::invalid(format!(
                "a Decimal is rounded to a fixed number of places, at most {MAX_PRECISION}."
            )));
        }
        (DataType::Float32, _) => (DataType::Float64, DataType::Float64),
        (own, _) => (widened(own), widened(own)),
    };
    Ok(Typed::call(Function::Round, vec![value.converted(&operand), places], result))
}

/// The operands meet as they do for `mod`.
fn int_div(dividend: Typed, divisor: Typed) -> Result<Typed> {
    let (dividend, divisor) = number_pair(dividend, divisor)?;
    if dividend.data_type.is_float() || divisor.data_type.is_float() {
        return call(Function::Trunc, vec![of_numbers(dividend, Operator::Divide, divisor)?]);
    }
    let modulo = of_numbers(dividend, Operator::Modulo, divisor)?;
    let operands = if modulo.op == Op::Binary(Operator::Modulo) { &modulo } else { &modulo.args[0] };
    let whole = |it: &DataType| if it.is_decimal() { DataType::decimal(MAX_PRECISION, 0) } else { it.clone() };
    Ok(Typed::call(Function::IntDiv, operands.args.clone(), whole(&operands.data_type))
        .converted(&whole(&modulo.data_type)))
}

fn structure(args: &[Typed]) -> Result<Typed> {
    let field = |pair: &[Typed]| Some((pair[0].as_text()?.into(), pair.get(1)?.data_type.clone()));
    let fields: std::sync::Arc<[_]> = args
        .chunks(2)
        .map(field)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::invalid("a struct takes names and values by turns."))?;
    distinct_names(fields.iter().map(|(name, _)| name), "fields of a struct")?;
    Ok(Typed::call(
        Function::Struct,
        args.iter().skip(1).step_by(2).cloned().collect(),
        nested(DataType::Struct(fields))?,
    ))
}
