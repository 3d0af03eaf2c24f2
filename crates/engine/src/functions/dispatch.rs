//! Finds the kernel of a node: that of its operator, or the file of its function's family.

use pipeframe_plan::Error;
use pipeframe_plan::functions::{Function, Operator};
use pipeframe_plan::logical::typed::{Op, Typed};
use polars::prelude::IntoSeries;

use super::blocks::{Kernel, columns};
use super::compare::{self, and, compare, or};
use super::{Call, Fault, Outcome, arithmetic, cast, choice, math, nested, no_kernel, patterns, sets, text, time};
use crate::columns::cells::{self, Numbers};
use crate::columns::nested::field;

/// The kernel of a node that works on blocks, unless it is one of logic.
pub fn kernel(node: &Typed) -> Option<Kernel> {
    use Operator as O;
    Some(match &node.op {
        Op::Binary(op @ (O::Plus | O::Minus | O::Multiply | O::Divide | O::Modulo)) => arithmetic::binary(*op, node),
        Op::Binary(O::BitwiseAnd) => Kernel::zip(|a: i64, b: i64| a & b),
        Op::Binary(O::BitwiseOr) => Kernel::zip(|a: i64, b: i64| a | b),
        Op::Binary(O::BitwiseXor) => Kernel::zip(|a: i64, b: i64| a ^ b),
        Op::Binary(op @ (O::BitwiseShiftLeft | O::BitwiseShiftRight)) => arithmetic::shift(*op),
        Op::Negative => arithmetic::negative(&node.data_type),
        Op::InSet(set) => sets::among_literals(set, &node.args[0].data_type),
        Op::Cast(_) => cast::widening(&node.args[0].data_type, &node.data_type)?,
        Op::Call(Function::Math(function)) => math::kernel(*function, node)?,
        Op::Call(Function::Text(function)) => text::kernel(*function)?,
        _ => return None,
    })
}

/// Applies a node whose arguments are all evaluated.
pub fn apply(call: &Call) -> Outcome {
    let Call { node, args, .. } = *call;
    match &node.op {
        // These two gain from the layout of a whole column of texts.
        Op::InSet(set) if set.len() <= sets::FEW_ITEMS => compare::in_few(call, set),
        Op::Call(Function::StrContains) if let Some(part) = call.word(1) => text::contains(call, part),
        _ if let Some(kernel) = kernel(node) => {
            let program = call.once(|| Ok(columns::alone(kernel, args.len())))?;
            let failure = |row: usize| Fault::at(row, arithmetic::overflowed(call, row));
            columns::computed(program, args, &node.data_type).map_err(|row| failure(row.unwrap_or(0)))
        }
        Op::Binary(op @ (Operator::Like | Operator::ILike)) => patterns::like(call, *op == Operator::ILike),
        Op::Binary(Operator::StringConcat) if node.data_type.is_nested() => nested::append(call),
        Op::Binary(Operator::StringConcat) => {
            let joined = text::concat(call)?;
            cells::validity(args, call.rows()).map_or(Ok(joined.clone()), |valid| cells::kept(&joined, &valid))
        }
        Op::Binary(op) => compare(&args[0], *op, &args[1]),
        Op::Not => Ok((!args[0].bool()?).into_series()),
        Op::IsNull => Ok(args[0].is_null().into_series()),
        Op::Between => {
            and(&compare(&args[0], Operator::GtEq, &args[1])?, &compare(&args[0], Operator::LtEq, &args[2])?)
        }
        Op::InList => {
            let equals = |item| compare(&args[0], Operator::Eq, item);
            args[2..].iter().try_fold(equals(&args[1])?, |any, item| or(&any, &equals(item)?))
        }
        Op::Cast(mode) => cast::cast(&args[0], &node.args[0].data_type, &node.data_type, *mode),
        Op::Field(position) => field(&args[0], *position),
        Op::Call(Function::Math(function)) => math::apply(*function, call),
        Op::Call(Function::Choice(function)) => choice::apply(*function, call),
        Op::Call(Function::Text(function)) => text::apply(*function, call),
        Op::Call(Function::Pattern(function)) => patterns::apply(*function, call),
        Op::Call(Function::Time(function)) => time::apply(*function, call),
        Op::Call(Function::Nested(function)) => nested::apply(*function, call),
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
        | Op::Variable { .. }
        | Op::Call(Function::Group(_))
        | Op::Lambda(_)
        | Op::Negative
        | Op::InSet(_)
        | Op::And
        | Op::Or
        | Op::Case { .. }
        | Op::Tolerant
        | Op::Udf(_) => Err(no_kernel(call)),
    }
}
