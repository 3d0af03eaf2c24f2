//! LIKE and regexes. A regex is parsed as the engine parses it, and written for Java with every class spelled out.

use pipeframe_plan::functions::Operator;
use pipeframe_plan::functions::pattern::{self, Piece};
use pipeframe_plan::types::scalar::Scalar;
use pipeframe_plan::types::DataType;
use pipeframe_plan::{Error, Result, append};
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::expr::Call;
use crate::sql::quoted;
use crate::types::typed;
use crate::unsupported;

pub fn not_fixed() -> Error {
    unsupported("a pattern or replacement from a column", "it would have Java's meaning. Give a fixed text.")
}

/// Spark refuses a backslash before any character that does not need one.
pub fn like(op: Operator, call: &Call) -> String {
    let pattern = format!("regexp_replace({}, {}, {})", call.args[1], quoted(r"(?s)(\\[\\%_])|\\(?=.)"), quoted("$1"));
    // Java gives a sigma at the end of a word another lower case.
    let folded = |text: &str| match op {
        Operator::ILike => format!("replace(lower({text}), 'ς', 'σ')"),
        _ => text.to_owned(),
    };
    format!("({} LIKE {})", folded(call.args[0]), folded(&pattern))
}

/// The fixed text at `position`, or `None` for null.
fn fixed<'a>(call: &'a Call, position: usize) -> Result<Option<&'a str>> {
    let arg = &call.node.args[position];
    arg.as_literal().map(|_| arg.as_text()).ok_or_else(not_fixed)
}

fn parsed(source: &str, flags: &str) -> Result<Hir> {
    pattern::regex(source, flags)?;
    regex_syntax::ParserBuilder::new()
        .case_insensitive(flags.contains('i'))
        .multi_line(flags.contains('m'))
        .dot_matches_new_line(flags.contains('s'))
        .crlf(true)
        .build()
        .parse(&pattern::in_rust_syntax(source))
        .map_err(Error::internal)
}

pub fn matches(call: &Call) -> Result<String> {
    let Some(source) = fixed(call, 1)? else { return Ok(typed("NULL", &DataType::Boolean)) };
    Ok(format!("({} RLIKE {})", call.args[0], quoted(&in_java(&parsed(source, call.word(2))?)?)))
}

pub fn extract(call: &Call) -> Result<String> {
    let Some(source) = fixed(call, 1)? else { return Ok(typed("NULL", &DataType::String)) };
    let regex = pattern::regex(source, call.word(3))?;
    let group = match call.node.args.get(2).and_then(|group| group.as_literal()) {
        Some(Scalar::Int(number)) => usize::try_from(*number).ok().filter(|&number| number < regex.captures_len()),
        Some(Scalar::Text(name)) => regex.capture_names().position(|known| known == Some(name)),
        _ => Some(usize::from(regex.captures_len() > 1)),
    };
    let Some(group) = group else { return Ok(typed("NULL", &DataType::String)) };
    let java = in_java(&parsed(source, call.word(3))?)?;
    // Spark gives an empty text for a group that took no part, but a reference to such a group fails.
    let took_part = quoted(&format!(r"\A(?=(?s:.*?)(?<g0>{java}))(?s:.*?)\k<g{group}>"));
    Ok(format!(
        "CASE WHEN {0} RLIKE {took_part} THEN regexp_extract({0}, {1}, {group}) END",
        call.args[0],
        quoted(&java)
    ))
}

pub fn replace(call: &Call) -> Result<String> {
    let (Some(source), Some(template)) = (fixed(call, 1)?, fixed(call, 2)?) else {
        return Ok(typed("NULL", &DataType::String));
    };
    let flags = call.word(3);
    let piece = |piece: &Piece| match piece {
        Piece::Text(text) => text.replace('\\', r"\\").replace('$', r"\$"),
        Piece::Group(group) => format!("${{g{group}}}"),
    };
    let replacement: String =
        pattern::replacement(template, &pattern::regex(source, flags)?).iter().map(piece).collect();
    let parsed = parsed(source, flags)?;
    if flags.contains('g') && parsed.properties().minimum_len() == Some(0) {
        return Err(unsupported("replacing every empty match", "Java finds one inside an emoji. Write + for *."));
    }
    let (skip, skipped) = if flags.contains('g') { ("", "") } else { (r"\A(?<before>(?s:.*?))", "${before}") };
    let java = format!("{skip}(?<g0>{})", in_java(&parsed)?);
    Ok(format!("regexp_replace({}, {}, {})", call.args[0], quoted(&java), quoted(&format!("{skipped}{replacement}"))))
}

/// Group 1 is also named `g1`, and so on.
fn in_java(hir: &Hir) -> Result<String> {
    let mut out = String::new();
    match hir.kind() {
        HirKind::Empty => {}
        HirKind::Literal(bytes) => out = literally(&String::from_utf8_lossy(&bytes.0)),
        HirKind::Class(class) if class.is_empty() => out.push_str("(?!)"),
        HirKind::Class(class) => {
            let ranges: Vec<(u32, u32)> = match class {
                Class::Unicode(class) => class.iter().map(|it| (it.start().into(), it.end().into())).collect(),
                Class::Bytes(class) => class.iter().map(|it| (it.start().into(), it.end().into())).collect(),
            };
            out.push('[');
            ranges.iter().for_each(|(first, last)| append!(&mut out, r"\x{{{first:x}}}-\x{{{last:x}}}"));
            out.push(']');
        }
        HirKind::Look(look) => out.push_str(match look {
            Look::Start => r"\A",
            Look::End => r"\z",
            Look::StartLF | Look::StartCRLF => r"(?<![^\r\n])(?!(?<=\r)\n)",
            Look::EndLF | Look::EndCRLF => r"(?![^\r\n])(?!(?<=\r)\n)",
            Look::WordAscii => r"(?:(?<=\w)(?!\w)|(?<!\w)(?=\w))",
            Look::WordAsciiNegate => r"(?:(?<=\w)(?=\w)|(?<!\w)(?!\w))",
            _ => return Err(unsupported("this kind of word boundary", "Java has none like it.")),
        }),
        HirKind::Repetition(repeated) => {
            let most = repeated.max.map(|most| most.to_string()).unwrap_or_default();
            let lazy = if repeated.greedy { "" } else { "?" };
            // Java recurses for each repeat of a group, but loops over a bare class.
            let sub = in_java(&repeated.sub)?;
            let sub = if matches!(repeated.sub.kind(), HirKind::Class(_)) { sub } else { format!("(?:{sub})") };
            append!(&mut out, "{sub}{{{},{most}}}{lazy}", repeated.min);
        }
        HirKind::Capture(group) => append!(&mut out, "(?<g{}>{})", group.index, in_java(&group.sub)?),
        HirKind::Concat(parts) => out = parts.iter().map(in_java).collect::<Result<_>>()?,
        HirKind::Alternation(choices) => {
            append!(&mut out, "(?:{})", choices.iter().map(in_java).collect::<Result<Vec<_>>>()?.join("|"));
        }
    }
    Ok(out)
}

/// A Java regex for exactly this text.
pub fn literally(text: &str) -> String {
    let written = |next: char| match next {
        _ if next.is_ascii_alphanumeric() => next.to_string(),
        _ => format!(r"\x{{{:x}}}", u32::from(next)),
    };
    text.chars().map(written).collect()
}
