//! Folds constants and applies algebra, without changing any result.

use crate::Result;
use crate::ast::expr::Expr;
use crate::bind::check;
use crate::bind::tree::Schema;
use crate::functions::coerce::as_written;
use crate::functions::{Function, Operator};
use crate::limits::deep;
use crate::logical::typed::Typed;
use crate::types::js_value::Value;
use crate::types::scalar::Scalar;
use crate::types::{DataType, TypeSpec};

/// Computes a constant as a query would.
pub type Evaluate<'a> = &'a dyn Fn(&Typed) -> Result<Scalar>;

/// Without a schema, only what holds for every type is done.
pub fn simplify(mut expr: Expr, schema: Option<&Schema>, evaluate: Evaluate) -> Result<Expr> {
    let has_decimals = match schema {
        Some(schema) => schema.check(&expr)?.nodes().any(|node| node.data_type.is_decimal()),
        None => true,
    };
    let empty = Schema::empty();
    let has_aggregate =
        expr.nodes().any(|node| matches!(node, Expr::AggregateFunction { .. } | Expr::AggregateUDF { .. }));
    let simplifier = Simplifier { schema: schema.unwrap_or(&empty), has_decimals, has_aggregate, evaluate };
    let original = schema.map(|_| expr.clone());
    if simplifier.visit(&mut expr) {
        simplifier.fold(&mut expr, false);
    }
    // A literal adapts its type to the operand beside it, and a computed constant does not. So the original is kept if
    // folding changed the type of the whole.
    let type_of = |expr: &Expr| schema.and_then(|schema| schema.check(expr).ok()).map(|typed| typed.data_type.clone());
    Ok(original.filter(|original| type_of(original) != type_of(&expr)).unwrap_or(expr))
}

struct Simplifier<'a> {
    schema: &'a Schema,
    /// Whether a number literal may stand beside a Decimal, where the way in which it is written counts.
    has_decimals: bool,
    /// Whether the expression has an aggregate. If so, no rule may drop a column or an aggregate, since those decide
    /// how many rows a select gives.
    has_aggregate: bool,
    evaluate: Evaluate<'a>,
}

impl Simplifier<'_> {
    /// Simplifies `expr` unless it is constant, and tells whether it is. The parent folds it then, knowing its neighbours.
    fn visit(&self, expr: &mut Expr) -> bool {
        let constant: Vec<bool> = deep(|| expr.children_mut().into_iter().map(|child| self.visit(child)).collect());
        if constant.iter().all(|&it| it) && is_function_of_operands(expr) {
            return true;
        }
        let may_meet_decimal = self.has_decimals && !matches!(expr, Expr::Alias { .. } | Expr::Sort { .. });
        for (child, _) in expr.children_mut().into_iter().zip(constant).filter(|(_, constant)| *constant) {
            self.fold(child, may_meet_decimal);
        }
        while let Some(simpler) = self.algebra(expr) {
            *expr = simpler;
        }
        matches!(expr, Expr::Literal { .. })
    }

    /// A constant that fails stays, since a row may never reach it.
    fn fold(&self, expr: &mut Expr, may_meet_decimal: bool) {
        if matches!(expr, Expr::Literal { .. }) {
            return;
        }
        let folded = self.schema.check(expr).ok().and_then(|typed| {
            let scalar = (self.evaluate)(&typed).ok()?;
            let literal = Typed::literal(scalar.clone(), typed.data_type.clone());
            (!may_meet_decimal || as_written(&literal) == as_written(&typed) || !typed.data_type.is_float())
                .then(|| literal_of(&scalar, &typed.data_type))?
        });
        if let Some(folded) = folded {
            *expr = folded;
        }
    }

    fn algebra(&self, expr: &Expr) -> Option<Expr> {
        let simpler = self.rule(expr)?;
        let reads = |expr: &Expr| {
            expr.nodes().filter(|node| matches!(node, Expr::Column { .. }) || node.sees_other_rows()).count()
        };
        if self.has_aggregate && reads(&simpler) < reads(expr) {
            return None;
        }
        match (self.schema.check(expr), self.schema.check(&simpler)) {
            (Ok(before), Ok(after)) => {
                // A number that comes to stand alone beside a Decimal would be read as one.
                let becomes_written = self.has_decimals && as_written(&after).is_some();
                (before.data_type == after.data_type && !becomes_written).then_some(simpler)
            }
            _ => is_logical(expr).then_some(simpler),
        }
    }

    /// A simpler expression with the same values, though perhaps of another type.
    fn rule(&self, expr: &Expr) -> Option<Expr> {
        let typed = |expr: &Expr| self.schema.check(expr).ok();
        let is_sure = |expr: &Expr| typed(expr).is_some_and(|it| !it.nullable && !it.traits.can_fail);
        let is_exact = |expr: &Expr| typed(expr).is_some_and(|it| it.data_type.digits().is_some());
        match expr {
            Expr::BinaryExpr { op: Operator::And, .. } | Expr::ScalarFunction { fun: Function::AllOf, .. } => {
                connective(expr, true)
            }
            Expr::BinaryExpr { op: Operator::Or, .. } | Expr::ScalarFunction { fun: Function::AnyOf, .. } => {
                connective(expr, false)
            }
            Expr::BinaryExpr { left, op, right } => {
                let (other, number, truth) = match (&**left, &**right) {
                    (other, Expr::Literal { value, .. }) => (other, value.as_number(), value == &Value::Boolean(true)),
                    (Expr::Literal { value, .. }, other)
                        if matches!(op, Operator::Plus | Operator::Multiply | Operator::Eq) =>
                    {
                        (other, value.as_number(), value == &Value::Boolean(true))
                    }
                    _ if left == right && *op == Operator::Eq && is_sure(left) => return Some(Expr::literal(true)),
                    _ => return None,
                };
                match (op, number) {
                    (Operator::Multiply | Operator::Divide, Some(1.0)) if !typed(other)?.data_type.is_temporal() => {
                        Some(other.clone())
                    }
                    (Operator::Plus | Operator::Minus, Some(0.0)) if is_exact(other) => Some(other.clone()),
                    (Operator::Multiply, Some(0.0)) if is_exact(other) && is_sure(other) => Some(Expr::literal(0)),
                    (Operator::Eq, _) if truth => Some(other.clone()),
                    _ => None,
                }
            }
            Expr::Not { expr } => opposite(expr),
            Expr::Negative { expr } => {
                if let Expr::Negative { expr } = &**expr {
                    Some((**expr).clone())
                } else {
                    None
                }
            }
            Expr::IsNull { expr } => is_sure(expr).then(|| Expr::literal(false)),
            Expr::IsNotNull { expr } => is_sure(expr).then(|| Expr::literal(true)),
            Expr::Cast { expr, data_type } => {
                (TypeSpec::from(&typed(expr)?.data_type) == *data_type).then(|| (**expr).clone())
            }
            Expr::ScalarFunction { fun: Function::Coalesce, args } if args.len() > 1 && is_sure(&args[0]) => {
                Some(args[0].clone())
            }
            Expr::Case { expr: None, when_then_expr, else_expr } => {
                let is_never =
                    |when: &Expr| matches!(when, Expr::Literal { value: Value::Boolean(false) | Value::Null, .. });
                let sure = when_then_expr
                    .iter()
                    .find(|(when, _)| truth_of(when) == Some(true))
                    .map(|(_, then)| Box::new(then.clone()));
                let open = when_then_expr
                    .iter()
                    .take_while(|(when, _)| truth_of(when) != Some(true))
                    .filter(|(when, _)| !is_never(when));
                match (open.cloned().collect::<Vec<_>>(), sure.or_else(|| else_expr.clone())) {
                    (open, otherwise) if open.is_empty() => otherwise.map(|it| *it),
                    (open, else_expr) => (open.len() < when_then_expr.len()).then_some(Expr::Case {
                        expr: None,
                        when_then_expr: open,
                        else_expr,
                    }),
                }
            }
            _ => None,
        }
    }
}

fn is_function_of_operands(expr: &Expr) -> bool {
    match expr {
        Expr::ScalarFunction { fun, .. } => *fun != Function::Grouping,
        Expr::Literal { .. }
        | Expr::BinaryExpr { .. }
        | Expr::Not { .. }
        | Expr::IsNotNull { .. }
        | Expr::IsNull { .. }
        | Expr::Negative { .. }
        | Expr::GetIndexedField { .. }
        | Expr::Between { .. }
        | Expr::Case { .. }
        | Expr::Cast { .. }
        | Expr::TryCast { .. }
        | Expr::InList { .. } => true,
        _ => false,
    }
}

/// Whether the node is Boolean whatever the schema, and so is what a rule makes of it.
fn is_logical(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Not { .. }
            | Expr::BinaryExpr { op: Operator::And | Operator::Or, .. }
            | Expr::ScalarFunction { fun: Function::AllOf | Function::AnyOf, .. }
    )
}

fn truth_of(expr: &Expr) -> Option<bool> {
    if let Expr::Literal { value: Value::Boolean(value), .. } = expr { Some(*value) } else { None }
}

/// `AND` drops a true term and is decided by a false one; `OR` the other way round.
fn connective(expr: &Expr, neutral: bool) -> Option<Expr> {
    let terms = expr.children();
    if terms.iter().any(|term| truth_of(term) == Some(!neutral)) {
        return Some(Expr::literal(!neutral));
    }
    let mut kept: Vec<&Expr> = terms.iter().copied().filter(|term| truth_of(term) != Some(neutral)).collect();
    kept.dedup();
    match &kept[..] {
        [only] => Some((*only).clone()),
        _ if kept.len() == terms.len() => None,
        [] => Some(Expr::literal(neutral)),
        _ => Some(Expr::call(
            if neutral { Function::AllOf } else { Function::AnyOf },
            kept.into_iter().cloned().collect(),
        )),
    }
}

/// `NOT expr` without the `NOT`.
fn opposite(expr: &Expr) -> Option<Expr> {
    let mut opposite = match expr {
        Expr::Not { expr } => return Some((**expr).clone()),
        Expr::IsNull { expr } => return Some(Expr::IsNotNull { expr: expr.clone() }),
        Expr::IsNotNull { expr } => return Some(Expr::IsNull { expr: expr.clone() }),
        Expr::Between { .. } | Expr::InList { .. } | Expr::BinaryExpr { .. } => expr.clone(),
        _ => return None,
    };
    match &mut opposite {
        Expr::Between { negated, .. } | Expr::InList { negated, .. } => *negated = !*negated,
        Expr::BinaryExpr { op, .. } => *op = op.opposite()?,
        _ => {}
    }
    Some(opposite)
}

/// A literal that reads back as exactly this, if there is one.
fn literal_of(scalar: &Scalar, data_type: &DataType) -> Option<Expr> {
    let (value, spec) = (scalar.to_value(data_type), TypeSpec::from(data_type));
    let reads_back = check::literal(&value, Some(&spec)).ok()?.as_literal() == Some(scalar);
    reads_back.then(|| Expr::Literal { value, r#type: Some(spec) }.normalized())
}
