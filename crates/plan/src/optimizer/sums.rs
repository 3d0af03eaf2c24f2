//! Takes a constant out of a sum: `sum(x + k)` is `sum(x) + k * count(x)`. Sums that differ only in it then share one pass.

use super::Context;
use crate::functions::Operator;
use crate::logical::plan::{Definitions, Plan, Reducer, Reduction, Step};
use crate::logical::source::stored_column;
use crate::logical::typed::{Op, Typed};
use crate::types::DataType;
use crate::types::scalar::Scalar;

pub(super) fn factor_sums(plan: &Plan, _: &mut Context) -> Plan {
    plan.rewrite(|node, _| {
        let Step::Aggregate { keys, calls, ordered } = &node.step else { return None };
        let (shifted, mut kept): (Vec<_>, Vec<_>) = calls.iter().cloned().partition(|(_, call)| shift(call).is_some());
        if shifted.is_empty() {
            return None;
        }
        let mut results = Definitions::new();
        for (id, call) in shifted {
            let ((value, by), exact) = (shift(&call)?, call.data_type());
            let mut reduced = |reducer: Reducer| {
                let wanted = Reduction::new(reducer, vec![value.clone()]);
                let known = kept.iter().find(|(_, own)| *own == wanted).map(|(id, _)| *id);
                let column = known.map(|id| Typed::column(id, wanted.data_type()));
                column.unwrap_or_else(|| wanted.define(&mut kept)).converted(&exact)
            };
            let applied = |op: Operator, a: Typed, b: Typed| Typed::new(Op::Binary(op), vec![a, b], exact.clone());
            let (sum, count) = (reduced(Reducer::Sum), reduced(Reducer::Count));
            let added = applied(Operator::Multiply, count, Typed::literal(Scalar::Int(by), exact.clone()));
            results.push((id, applied(Operator::Plus, sum, added)));
        }
        let aggregate = Step::Aggregate { keys: keys.clone(), calls: kept, ordered: *ordered };
        Some(node.inputs[0].clone().then(aggregate).extend(results))
    })
}

/// The column and the constant of such a sum. Both are narrow enough that no row overflows, so no failure is lost.
fn shift(call: &Reduction) -> Option<(Typed, i128)> {
    let [sum] = &call.args[..] else { return None };
    let (value, constant, sign) = match (&sum.op, &sum.args[..]) {
        (Op::Binary(Operator::Plus), [constant, value]) if constant.is_constant() => (value, constant, 1),
        (Op::Binary(Operator::Plus), [value, constant]) => (value, constant, 1),
        (Op::Binary(Operator::Minus), [value, constant]) => (value, constant, -1),
        _ => return None,
    };
    let (Some(&Scalar::Int(by)), [narrow]) = (constant.as_literal(), &value.args[..]) else { return None };
    let is_safe = sum.data_type == DataType::Int64
        && stored_column(value).is_some()
        && narrow.data_type.digits().is_some_and(|(digits, _)| digits <= 10)
        && by.abs() < 1 << 62;
    (call.reducer == Reducer::Sum && call.distinct_on.is_empty() && is_safe).then(|| (narrow.clone(), sign * by))
}
