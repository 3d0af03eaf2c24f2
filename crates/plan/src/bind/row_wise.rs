//! Tells whether a row's result can depend on other rows of one source. It judges the verbs as written.

use std::collections::HashMap;

use super::check::shown;
use super::frame::{Frame, Origin};
use crate::ast::expr::Expr;
use crate::ast::verb::{How, Verb};
use crate::{Error, Result};

/// Refuses a `frame` in which the result of one row of `source` could depend on its other rows.
pub fn check_row_wise(frame: &Frame, source: &Frame) -> Result<()> {
    reads(frame, source, &mut HashMap::new()).map(drop)
}

/// Whether `frame` reads `source`. `known` has the answers so far, by the address of the frame.
fn reads(frame: &Frame, source: &Frame, known: &mut HashMap<usize, bool>) -> Result<bool> {
    let Origin::Verb { verb, input, others } = &frame.origin else { return Ok(frame.is(source)) };
    let address = std::ptr::from_ref(&**frame).addr();
    if let Some(&answer) = known.get(&address) {
        return Ok(answer);
    }
    let of_input = frame.deep(|| reads(input, source, known))?;
    let mut each_reads = |ids: Vec<_>| -> Result<Vec<bool>> {
        ids.iter().map(|id| frame.deep(|| reads(&others[id], source, known))).collect()
    };
    let (of_subqueries, of_others) = (each_reads(verb.subqueries())?, each_reads(verb.other_inputs())?);
    let of_other = of_others.contains(&true);
    let cause = match **verb {
        _ if of_subqueries.contains(&true) => Some("a subquery reads the input".to_owned()),
        Verb::Concat { .. } if of_others.contains(&!of_input) => {
            Some("another frame's rows are added once for all rows of the input".to_owned())
        }
        _ => cause(verb, of_input, of_other),
    };
    if let Some(cause) = cause {
        let problem = format!("rowWise: in {}, {cause}, so a row's result could depend on other rows.", verb.name());
        return Err(Error::invalid(problem).hint("Take that out of the step, or leave out rowWise."));
    }
    known.insert(address, of_input || of_other);
    Ok(of_input || of_other)
}

/// Why the verb relates rows of the source, given which of its inputs have those.
fn cause(verb: &Verb, of_input: bool, of_other: bool) -> Option<String> {
    let cause = match verb {
        _ if !of_input && !of_other => return None,
        Verb::Join(_) | Verb::JoinAsof(_) if of_input && of_other => "both sides read the input",
        Verb::Join(join) => match (join.how, of_input) {
            (How::Inner | How::Cross, _) | (How::Left | How::Semi | How::Anti, true) | (How::Right, false) => {
                let own = if of_input { &join.left_on } else { &join.right_on };
                return across_rows(join.on.iter().chain(own).chain(&join.r#where));
            }
            _ => "the other side's rows are kept by whether any row of the input matches",
        },
        Verb::JoinAsof(_) if of_other => "the nearest of the input's rows is chosen",
        Verb::Sort { .. } => "the rows are compared",
        Verb::Limit { .. } | Verb::Tail { .. } | Verb::Sample { .. } => "rows are kept by their position",
        Verb::Unique { .. } => "equal rows are dropped",
        Verb::GroupBy { .. } | Verb::AggExprs { .. } | Verb::Pivot { .. } | Verb::Describe {} => "rows are aggregated",
        Verb::Recursive { .. } => "each round reads the rows of the one before",
        Verb::WithColumns { .. }
        | Verb::FilterExpr { .. }
        | Verb::Select { .. }
        | Verb::Drop { .. }
        | Verb::Rename { .. }
        | Verb::DropNulls { .. }
        | Verb::Explode { .. }
        | Verb::Unnest { .. }
        | Verb::Unpivot { .. }
        | Verb::Bind { .. }
        | Verb::Concat { .. }
        | Verb::JoinAsof(_)
        | Verb::Lateral { .. }
        | Verb::Values { .. } => return across_rows(verb.exprs().into_iter()),
    };
    Some(cause.to_owned())
}

fn across_rows<'a>(exprs: impl Iterator<Item = &'a Expr>) -> Option<String> {
    let across = exprs.flat_map(Expr::nodes).find(|node| node.sees_other_rows())?;
    Some(format!("{} is an aggregate or a window", shown(across)))
}
