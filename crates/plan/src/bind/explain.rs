//! A frame's verbs and sources as text: the last verb first, and below each one the frames that it reads.

use std::collections::HashMap;

use crate::append;
use crate::ast::display::Listed;
use crate::error::quoted;

use crate::ast::verb::Verb;
use crate::bind::frame::{Frame, FrameNode, Origin};
use crate::types::Name;

pub fn explain(frame: &Frame) -> String {
    let mut out = String::new();
    let mut lines: HashMap<*const FrameNode, usize> = HashMap::new();
    let mut pending = vec![(frame, 0)];
    let mut line = 0;
    while let Some((frame, indent)) = pending.pop() {
        line += 1;
        append!(&mut out, "{:indent$}", "");
        let first_line = *lines.entry(&raw const **frame).or_insert(line);
        match &frame.origin {
            Origin::Source(table) => append!(&mut out, "{}\n", table.describe()),
            Origin::Verb { .. } if first_line < line => append!(&mut out, "the frame of line {first_line}\n"),
            Origin::Verb { verb, input, others } => {
                append!(
                    &mut out,
                    "{}\n",
                    format!("{} {}", verb.name(), arguments(verb).replace('\n', "\\n")).trim_end()
                );

                let others: Vec<&Frame> =
                    verb.other_inputs().into_iter().chain(verb.subqueries()).map(|id| &others[&id]).collect();
                // The main input comes last and is not indented, so that a long pipe stays flat.
                pending.push((input, indent));
                pending.extend(others.into_iter().rev().map(|other| (other, indent + 2)));
            }
        }
    }
    out.pop();
    out
}

fn arguments(verb: &Verb) -> String {
    let names = |names: &[Name]| Listed(names.iter().map(|name| quoted(name))).to_string();
    let word = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
    match verb {
        Verb::AggExprs { keys, exprs, having, .. } => {
            format!(
                "{} by [{}]{}",
                Listed(exprs),
                Listed(keys),
                having.as_ref().map_or(String::new(), |having| format!(" having {having}"))
            )
        }
        Verb::Values { rows, .. } => format!("{} rows", rows.len()),
        Verb::Sort { keys, descending, .. } => {
            let is_descending = |position: usize| descending.get(position).or(descending.first()) == Some(&true);
            Listed(
                keys.iter()
                    .enumerate()
                    .map(|(position, key)| format!("{key}{}", if is_descending(position) { " DESC" } else { "" })),
            )
            .to_string()
        }
        Verb::Drop { names: listed }
        | Verb::DropNulls { names: Some(listed) }
        | Verb::Unpivot { on: Some(listed), .. } => names(listed),
        Verb::Explode { name } | Verb::Unnest { name } => quoted(name),
        Verb::Rename { names } => {
            Listed(names.iter().map(|(old, new)| format!("{} to {}", quoted(old), quoted(new)))).to_string()
        }
        Verb::Limit { count, offset } => {
            format!("{} from {offset}", count.map_or("all".to_owned(), |count| count.to_string()))
        }
        Verb::Tail { count } | Verb::Sample { count, .. } => count.to_string(),
        Verb::Bind { values } => Listed(values.iter().map(|(name, value)| format!("@{name} = {value}"))).to_string(),
        Verb::Unique { keep, .. } => format!("[{}] keep {}", Listed(verb.exprs()), word(keep)),
        Verb::Join(join) => format!("{} [{}]", word(&join.how), Listed(verb.exprs())),
        Verb::JoinAsof(join) => format!("{} [{}]", word(&join.direction), Listed(verb.exprs())),
        _ => Listed(verb.exprs()).to_string(),
    }
}
