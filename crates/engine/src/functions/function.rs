//! The kernel of each operator and catalog function.

use pipeframe_plan::Error;
use pipeframe_plan::functions::pattern;
use pipeframe_plan::functions::{Function, Operator};
use pipeframe_plan::logical::typed::Op;
use polars::prelude::IntoSeries;

use super::compare::{self, and, compare, or};
use super::{Call, Fault, Outcome, arithmetic, cast, math, nested, patterns, text, time, views};
use crate::columns::cells::{self, Numbers, map, zip};
use crate::columns::nested::{field, structs};

/// Applies a node whose arguments are all evaluated.
pub fn apply(call: &Call) -> Outcome {
    let Call { node, args, .. } = *call;
    match &node.op {
        Op::Binary(
            op @ (Operator::Plus | Operator::Minus | Operator::Multiply | Operator::Divide | Operator::Modulo),
        ) => arithmetic::binary(*op, call),
        Op::Binary(op @ (Operator::Like | Operator::ILike)) => patterns::like(call, *op == Operator::ILike),
        Op::Binary(Operator::StringConcat) if node.data_type.is_nested() => nested::append(call),
        Op::Binary(Operator::StringConcat) => {
            let joined = text::concat(call)?;
            cells::validity(args, call.rows()).map_or(Ok(joined.clone()), |valid| cells::kept(&joined, &valid))
        }
        Op::Binary(Operator::BitwiseAnd) => Ok(zip(&args[0], &args[1], |a: i64, b: i64| a & b)),
        Op::Binary(Operator::BitwiseOr) => Ok(zip(&args[0], &args[1], |a: i64, b: i64| a | b)),
        Op::Binary(Operator::BitwiseXor) => Ok(zip(&args[0], &args[1], |a: i64, b: i64| a ^ b)),
        Op::Binary(op @ (Operator::BitwiseShiftLeft | Operator::BitwiseShiftRight)) => arithmetic::shift(*op, call),
        Op::Binary(op) => compare(&args[0], *op, &args[1]),
        Op::Not => Ok((!args[0].bool()?).into_series()),
        Op::Negative => arithmetic::negative(call),
        Op::IsNull => Ok(args[0].is_null().into_series()),
        Op::Between => {
            and(&compare(&args[0], Operator::GtEq, &args[1])?, &compare(&args[0], Operator::LtEq, &args[2])?)
        }
        Op::InList => {
            let equals = |item| compare(&args[0], Operator::Eq, item);
            args[2..].iter().try_fold(equals(&args[1])?, |any, item| or(&any, &equals(item)?))
        }
        Op::InSet(set) => compare::in_set(call, set),
        Op::Cast(mode) => cast::cast(&args[0], &node.args[0].data_type, &node.data_type, *mode),
        Op::Field(position) => field(&args[0], *position),
        Op::Call(function) => function_of(*function, call),
        Op::OnlyRow => {
            match (0..args[1].len()).find_map(|row| Numbers::<i64>::of(&args[1]).get(row).filter(|&count| count > 1)) {
                Some(count) => Err(Error::invalid(format!(
                    "a scalar subquery gave {count} rows, but may give at most one. Aggregate it, or limit it to 1."
                ))
                .into()),
                None => Ok(args[0].clone()),
            }
        }
        Op::Column(_)
        | Op::Outer { .. }
        | Op::Literal(_)
        | Op::Parameter(_)
        | Op::And
        | Op::Or
        | Op::Case { .. }
        | Op::Tolerant
        | Op::Udf(_) => Err(no_kernel(call)),
    }
}

fn no_kernel(call: &Call) -> Fault {
    Error::internal(format_args!("{:?} has no kernel", call.node.op)).into()
}

fn function_of(function: Function, call: &Call) -> Outcome {
    let args = call.args;
    Ok(match function {
        Function::Abs => math::abs(call)?,
        Function::Sign => math::sign(call),
        Function::Pow if cells::values::<f64>(&args[1]) == [2.0] => {
            zip(&args[0], &args[1], |base: f64, _: f64| base * base)
        }
        Function::Pow => zip(&args[0], &args[1], f64::powf),
        Function::Sqrt => map(&args[0], f64::sqrt),
        Function::Exp => map(&args[0], f64::exp),
        Function::Ln => map(&args[0], f64::ln),
        Function::Log10 => map(&args[0], f64::log10),
        Function::Log2 => map(&args[0], f64::log2),
        Function::Sin => map(&args[0], f64::sin),
        Function::Cos => map(&args[0], f64::cos),
        Function::Tan => map(&args[0], f64::tan),
        Function::Asin => map(&args[0], f64::asin),
        Function::Acos => map(&args[0], f64::acos),
        Function::Atan => map(&args[0], f64::atan),
        Function::Atan2 => zip(&args[0], &args[1], f64::atan2),
        Function::Cbrt => map(&args[0], f64::cbrt),
        Function::Floor | Function::Ceil | Function::Trunc => math::whole(function, call),
        Function::Round => math::round(call)?,
        Function::Clip => compare::clip(args)?,
        Function::IntDiv => arithmetic::int_div(call)?,
        Function::IsNan => args[0].is_nan()?.into_series(),

        Function::NullIf => compare::null_if(call)?,
        Function::Greatest => compare::extreme(args, Operator::Gt)?,
        Function::Least => compare::extreme(args, Operator::Lt)?,

        Function::StrLength => text::length(call),
        Function::StrUpper => text::upper(call)?,
        Function::StrLower => text::lower(call)?,
        Function::StrTrim => views::trimmed(&args[0]),
        Function::StrContains => text::contains(call)?,
        Function::StrStartsWith => text::test(call, |text, prefix| text.starts_with(prefix)),
        Function::StrEndsWith => text::test(call, |text, suffix| text.ends_with(suffix)),
        Function::StrReplace => text::replace(call, 1)?,
        Function::StrReplaceAll => text::replace(call, usize::MAX)?,
        Function::Concat => text::concat(call)?,
        Function::StrSlice => text::slice(call)?,
        Function::StrSplit => text::split(call)?,
        Function::StrPadStart => text::pad(call, true)?,
        Function::StrPadEnd => text::pad(call, false)?,
        Function::StrPosition => text::position(call),
        Function::StrLeft => text::end(call, true),
        Function::StrRight => text::end(call, false),
        Function::StrReverse => text::rewritten(call, |text, out| out.extend(text.chars().rev()))?,
        Function::StrRepeat => text::repeat(call)?,
        Function::StrTrimStart => text::trim_of(call, true, false),
        Function::StrTrimEnd => text::trim_of(call, false, true),
        Function::StrTrimBoth => text::trim_of(call, true, true),
        Function::StrPart => text::part(call)?,
        Function::StrTranslate => text::translate(call)?,
        Function::StrCapitalize => text::rewritten(call, text::capitalize)?,
        Function::StrCodePoint => text::code_point(call),
        Function::StrOfCodePoint => text::of_code_point(call)?,
        Function::ByteLength => text::byte_length(call),
        Function::LikePattern => patterns::translated(call, pattern::like_with_backslashes)?,
        Function::SimilarPattern => patterns::translated(call, pattern::similar_as_regex)?,
        Function::StrMatches => patterns::matches(call)?,
        Function::StrExtract => patterns::extract(call)?,
        Function::StrReplaceRegex => patterns::replace(call)?,
        Function::JsonGet => patterns::json_get(call)?,
        Function::JsonChild => patterns::json_child(call)?,

        Function::StrToDate | Function::StrToDatetime => time::parse(call)?,
        Function::DtFormat => time::format(call)?,
        Function::DtPart => time::part(call)?,
        Function::DtTruncate => time::truncate(call)?,
        Function::DtAdd => time::add(call)?,
        Function::DtDiff => time::diff(call)?,
        Function::DtEpoch => time::epoch(call)?,
        Function::FromEpoch => time::from_epoch(call)?,

        Function::List => nested::list(call)?,
        Function::Struct => structs(args.to_vec(), call.rows(), None)?,
        Function::ListGet => nested::get(call)?,
        Function::ListLength => nested::length(call)?,
        Function::ListContains | Function::ListAny => {
            nested::any_item(&args[1], call.word(2).and_then(Operator::comparison).unwrap_or(Operator::Eq), &args[0])?
        }
        Function::ListSlice => nested::slice(call)?,
        Function::ListJoin => nested::join(call)?,

        // The evaluator runs the first, whose arguments are lazy; the checker turns the others into something else.
        Function::Coalesce
        | Function::AllOf
        | Function::AnyOf
        | Function::AddAll
        | Function::DtShift
        | Function::DtInZone
        | Function::Grouping => {
            return Err(no_kernel(call));
        }
    })
}
