//! The stored form of an expression, `{ version, expr }`. Users keep these, so every version that was released stays readable.

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::ast::expr::{Expr, Udf};
use crate::bind::check::literal;
use crate::error::{quoted, shortened};
use crate::limits;
use crate::types::Name;
use crate::{Error, Result};

const VERSION: u64 = 1;

pub fn to_json(expr: Expr) -> Result<Json> {
    if expr.nodes().any(|node| node.subquery().is_some()) {
        return Err(holds_a_frame());
    }
    Ok(json!({ "version": VERSION, "expr": expr.without_function_ids() }))
}

fn holds_a_frame() -> Error {
    Error::unsupported("a subquery holds a frame, which cannot be stored.")
}

/// `functions` are the user's own: the name in the stored form, the function, and whether it is a udaf.
pub fn from_json(json: &Json, functions: &[(Name, Udf, bool)]) -> Result<Expr> {
    let (Some(version), Some(root), Some(2)) =
        (json.get("version"), json.get("expr"), json.as_object().map(|it| it.len()))
    else {
        return Err(Error::malformed(
            "a stored expression is an object of \"version\" and \"expr\", as Expr.toJSON gives it.",
        ));
    };
    match version.as_u64() {
        Some(VERSION) => {}
        Some(later) if later > VERSION => {
            return Err(Error::unsupported(format!(
                "version {later} is newer than this release, which reads up to {VERSION}. Upgrade pipeframe."
            )));
        }
        _ => {
            return Err(Error::malformed(format!("at version: {} is not a version.", shortened(&version.to_string()))));
        }
    }
    let mut expr = Expr::deserialize(root).map_err(|_| fault_in(root))?;
    let mut pending = vec![(&mut expr, 1)];
    let mut count = 0;
    while let Some((node, depth)) = pending.pop() {
        count += 1;
        limits::within(depth, limits::EXPRESSION_DEPTH, "levels of an expression")?;
        limits::within(count, limits::EXPRESSION_NODES, "expression nodes")?;
        if node.subquery().is_some() {
            return Err(holds_a_frame());
        }
        validate(node).map_err(|_| fault_in(root))?;
        if let Some((udf, is_aggregate)) = node.function_mut() {
            *udf = given(udf, is_aggregate, functions)?;
        }
        pending.extend(node.children_mut().into_iter().map(|child| (child, depth + 1)));
    }
    Ok(expr)
}

fn given(stored: &Udf, is_aggregate: bool, functions: &[(Name, Udf, bool)]) -> Result<Udf> {
    let name = quoted(&stored.name);
    let Some((_, udf, given_aggregate)) = functions.iter().find(|(name, ..)| *name == stored.name) else {
        return Err(Error::invalid(format!(
            "the expression calls the function {name}. Pass it in the option `functions`."
        )));
    };
    if *given_aggregate != is_aggregate || udf.args != stored.args || udf.returns != stored.returns {
        return Err(Error::type_mismatch(format!(
            "the function {name} is not of the kind and types that the expression was stored with."
        )));
    }
    Ok(udf.clone())
}

/// What one node must meet beyond its shape.
fn validate(node: &Expr) -> Result<()> {
    let counted = |signature: crate::functions::Signature, args: &[Expr]| signature.check_count(args.len());
    match node {
        Expr::Literal { value, r#type } => literal(value, r#type.as_ref()).map(drop),
        Expr::ScalarVariable { r#type: spec, .. }
        | Expr::Cast { data_type: spec, .. }
        | Expr::TryCast { data_type: spec, .. } => spec.resolve().map(drop),
        Expr::ScalarFunction { fun, args } => counted(fun.signature(), args),
        Expr::AggregateFunction { fun, args, .. } => counted(fun.signature(), args),
        Expr::Alias { name, .. } if name.is_empty() => Err(Error::invalid("a column's name cannot be empty.")),
        Expr::Column { outer: Some(0), .. } => Err(Error::invalid("`outer` counts from 1.")),
        _ => Ok(()),
    }
}

/// Finds the first node that is malformed, whatever its children are. Each node is read with stand-ins for its
/// children, so that this takes linear time.
fn fault_in(root: &Json) -> Error {
    let mut places = vec![(0, "expr".to_owned())];
    let mut pending = vec![(root, 0)];
    while let Some((json, place)) = pending.pop() {
        let mut children = Vec::new();
        let node = without_children(json, String::new(), &mut children);
        let fault = Expr::deserialize(&node)
            .map_err(|error| Error::malformed(format!("{}.", readable(&error))))
            .and_then(|node| validate(&node));
        if let Err(fault) = fault {
            let mut path: Vec<&str> = std::iter::successors(Some(place), |&at| (at > 0).then(|| places[at].0))
                .map(|at| &*places[at].1)
                .collect();
            path.reverse();
            let code = if fault.code == crate::ErrorCode::LimitExceeded {
                fault.code
            } else {
                crate::ErrorCode::MalformedInput
            };
            return Error::new(code, fault.message).at(format_args!("at {}", path.concat()));
        }
        for (child, step) in children.into_iter().rev() {
            places.push((place, step));
            pending.push((child, places.len() - 1));
        }
    }
    Error::malformed("at expr: this is not an expression.")
}

/// The fields that hold expressions, alone or in arrays.
const OPERANDS: [&str; 13] = [
    "expr",
    "left",
    "right",
    "low",
    "high",
    "whenThenExpr",
    "elseExpr",
    "args",
    "filter",
    "orderBy",
    "partitionBy",
    "list",
    "sets",
];

fn without_children<'a>(node: &'a Json, path: String, children: &mut Vec<(&'a Json, String)>) -> Json {
    fn operand<'a>(json: &'a Json, path: String, levels: usize, children: &mut Vec<(&'a Json, String)>) -> Json {
        match json {
            Json::Array(items) if levels > 0 => items
                .iter()
                .enumerate()
                .map(|(index, item)| operand(item, format!("{path}[{index}]"), levels - 1, children))
                .collect(),
            Json::Null => Json::Null,
            _ if levels > 0 => json.clone(),
            child => {
                children.push((child, path));
                json!({ "kind": "Wildcard" })
            }
        }
    }
    let Json::Object(fields) = node else { return node.clone() };
    let field = |(key, value): (&String, &'a Json)| {
        let (path, levels) = (
            format!("{path}.{key}"),
            match key.as_str() {
                "whenThenExpr" | "sets" => 2,
                "args" | "orderBy" | "partitionBy" | "list" => 1,
                _ => 0,
            },
        );
        let value = match key.as_str() {
            "value" if node["kind"] == "GroupingSet" => without_children(value, path, children),
            key if OPERANDS.contains(&key) => operand(value, path, levels, children),
            _ => value.clone(),
        };
        (key.clone(), value)
    };
    Json::Object(fields.iter().map(field).collect())
}

/// Serde's message without its lists of every choice and its names for our types.
fn readable(error: &serde_json::Error) -> String {
    let text = error.to_string().replace("internally tagged enum Expr", "an expression");
    let head = text.split(", expected one of").next().unwrap_or_default();
    head.chars().take(200).collect()
}
