//! Users' patterns: regexes with their JS meaning, LIKE, and paths into JSON. All match in linear time.

use regex::{Regex, RegexBuilder};

use crate::error::quoted;
use crate::{Error, Result};

/// Compiles a JS regex. The flags `g`, `u`, `v` and `d` change nothing here.
pub fn regex(pattern: &str, flags: &str) -> Result<Regex> {
    if let Some(flag) = flags.chars().find(|flag| !"gimsuvd".contains(*flag)) {
        return Err(Error::invalid(format!("the regex flag \"{flag}\" is not supported. Use g, i, m or s.")));
    }
    let mut builder = RegexBuilder::new(&in_rust_syntax(pattern));
    builder
        .case_insensitive(flags.contains('i'))
        .multi_line(flags.contains('m'))
        .dot_matches_new_line(flags.contains('s'));
    built(builder.crlf(true), pattern)
}

fn built(builder: &RegexBuilder, pattern: &str) -> Result<Regex> {
    builder.build().map_err(|error| match error {
        regex::Error::CompiledTooBig(_) => Error::limit(format!("the pattern {} is too large.", quoted(pattern))),
        error => {
            let text = error.to_string();
            let reason = text.lines().last().unwrap_or_default().trim_start_matches("error: ");
            Error::invalid(format!("{} is not a valid regex: {reason}.", quoted(pattern)))
        }
    })
}

/// In JS, `\d`, `\w` and `\b` know only ASCII, and `[`, `&` and `~` mean nothing inside a class.
pub fn in_rust_syntax(pattern: &str) -> String {
    let mut out = String::with_capacity(pattern.len());
    let mut in_class = false;
    let mut rest = pattern.chars();
    while let Some(next) = rest.next() {
        match next {
            '\\' => match rest.next() {
                Some('d') => out.push_str("[0-9]"),
                Some('D') => out.push_str("[^0-9]"),
                Some('w') => out.push_str("[0-9A-Za-z_]"),
                Some('W') => out.push_str("[^0-9A-Za-z_]"),
                Some('b') if in_class => out.push_str("\\x08"),
                Some('b') => out.push_str("(?-u:\\b)"),
                Some('B') => out.push_str("(?-u:\\B)"),
                Some('0') => out.push_str("\\x00"),
                Some(letter @ ('p' | 'P' | 'u')) if rest.as_str().starts_with('{') => {
                    out.extend(['\\', letter]);
                    out.extend(rest.by_ref().take_while(|&it| it != '}').chain(['}']));
                }
                Some(plain) if matches!(plain, '<' | '>') || !plain.is_ascii() => out.push(plain),
                escaped => out.extend(Some('\\').into_iter().chain(escaped)),
            },
            '[' if !in_class && rest.as_str().starts_with("^]") => {
                out.push_str("(?s:.)");
                rest.nth(1);
            }
            // SQL's regexes have classes such as `[:alpha:]`, which nobody means as a set of letters.
            '[' if in_class && posix_class(rest.as_str()).is_some() => {
                out.push('[');
                out.extend(rest.by_ref().take_while(|&it| it != ']').chain([']']));
            }
            '[' | '&' | '~' if in_class => out.extend(['\\', next]),
            '[' | ']' => {
                in_class = next == '[';
                out.push(next);
            }
            '{' if !begins_a_count(rest.as_str()) => out.push_str("\\{"),
            other => out.push(other),
        }
    }
    out
}

fn posix_class(after_bracket: &str) -> Option<&str> {
    after_bracket.strip_prefix(':')?.trim_start_matches(|it: char| it.is_ascii_lowercase()).strip_prefix(":]")
}

fn begins_a_count(after_brace: &str) -> bool {
    let is_digit = |it: char| it.is_ascii_digit();
    after_brace.starts_with(is_digit) && after_brace.trim_start_matches(|it| is_digit(it) || it == ',').starts_with('}')
}

/// A part of what replaces a match.
#[derive(Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a str),
    Group(usize),
}

/// Reads `$1`, `$<name>`, `$&` and `$$` as JS does: a `$` that names no group is itself.
pub fn replacement<'a>(template: &'a str, regex: &Regex) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('$') {
        let numbered = |digits: usize| {
            let group =
                after.get(..digits).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()?;
            (1..regex.captures_len()).contains(&group).then_some((Piece::Group(group), digits))
        };
        let named = || {
            let after = after.strip_prefix('<')?;
            regex.capture_names().enumerate().find_map(|(group, name)| {
                let name = name.filter(|name| after.strip_prefix(name).is_some_and(|it| it.starts_with('>')))?;
                Some((Piece::Group(group), name.len() + 2))
            })
        };
        let (piece, length) = match after.bytes().next() {
            Some(b'$') => (Piece::Text("$"), 1),
            Some(b'&') => (Piece::Group(0), 1),
            _ => numbered(2).or_else(|| numbered(1)).or_else(named).unwrap_or((Piece::Text("$"), 0)),
        };
        pieces.extend([Piece::Text(before), piece]);
        rest = &after[length..];
    }
    pieces.push(Piece::Text(rest));
    pieces
}

/// A LIKE pattern: `%` is any text, `_` any character, and a backslash takes the next character as it is.
#[derive(Debug)]
pub enum Like {
    Equals(String),
    StartsWith(String),
    EndsWith(String),
    Matches(Regex),
}

impl Like {
    pub fn new(pattern: &str, ignore_case: bool) -> Result<Self> {
        let is_plain = |text: &&str| !ignore_case && !text.contains(['%', '_', '\\']);
        if is_plain(&pattern) {
            return Ok(Self::Equals(pattern.to_owned()));
        }
        if let Some(prefix) = pattern.strip_suffix('%').filter(is_plain) {
            return Ok(Self::StartsWith(prefix.to_owned()));
        }
        if let Some(suffix) = pattern.strip_prefix('%').filter(is_plain) {
            return Ok(Self::EndsWith(suffix.to_owned()));
        }
        // Without anchors beside the outer `%`, the regex crate searches for the literal parts.
        let inner = pattern.trim_start_matches('%');
        let mut source = String::from(if inner.len() == pattern.len() { "^" } else { "" });
        let mut open_end = inner.is_empty() && !pattern.is_empty();
        let mut rest = inner.chars();
        while let Some(mut next) = rest.next() {
            if next != '%' && open_end {
                source.push_str(".*");
            }
            open_end = next == '%';
            match next {
                '%' => continue,
                '_' => {
                    source.push('.');
                    continue;
                }
                '\\' => {
                    let dangling = || {
                        Error::invalid(format!("the LIKE pattern {} ends with an escape character.", quoted(pattern)))
                    };
                    next = rest.next().ok_or_else(dangling)?;
                }
                _ => {}
            }
            source.push_str(&regex::escape(next.encode_utf8(&mut [0; 4])));
        }
        if !open_end {
            source.push('$');
        }
        built(RegexBuilder::new(&source).dot_matches_new_line(true).case_insensitive(ignore_case), pattern)
            .map(Self::Matches)
    }

    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Equals(other) => text == other,
            Self::StartsWith(prefix) => text.starts_with(prefix),
            Self::EndsWith(suffix) => text.ends_with(suffix),
            Self::Matches(regex) => regex.is_match(text),
        }
    }
}

/// The characters of a pattern, each with whether it came after `escape`, which is one character or none.
fn unescaped(pattern: &str, escape: &str) -> Result<Vec<(char, bool)>> {
    if escape.chars().count() > 1 {
        return Err(Error::invalid(format!("an escape is one character, but {} is longer.", quoted(escape))));
    }
    let dangling = || Error::invalid(format!("the pattern {} ends with an escape character.", quoted(pattern)));
    let mut rest = pattern.chars();
    std::iter::from_fn(|| {
        rest.next().map(|next| {
            if escape.contains(next) { Ok((rest.next().ok_or_else(dangling)?, true)) } else { Ok((next, false)) }
        })
    })
    .collect()
}

pub fn like_with_backslashes(pattern: &str, escape: &str) -> Result<String> {
    let written =
        |(next, is_escaped): (char, bool)| (is_escaped || next == '\\').then_some('\\').into_iter().chain([next]);
    Ok(unescaped(pattern, escape)?.into_iter().flat_map(written).collect())
}

/// SIMILAR TO has the wildcards of LIKE and the operators of a regex, and matches the whole text.
pub fn similar_as_regex(pattern: &str, escape: &str) -> Result<String> {
    let mut out = String::from("^(?s:");
    let mut in_class = false;
    for (next, is_escaped) in unescaped(pattern, escape)? {
        match next {
            _ if is_escaped && next.is_ascii_alphabetic() => out.extend(['\\', next]),
            _ if is_escaped || next == '\\' => out.push_str(&regex::escape(next.encode_utf8(&mut [0; 4]))),
            '%' if !in_class => out.push_str(".*"),
            '_' if !in_class => out.push('.'),
            '.' | '^' | '$' if !in_class => out.extend(['\\', next]),
            _ => {
                in_class = if in_class { next != ']' } else { next == '[' };
                out.push(next);
            }
        }
    }
    Ok(out + ")$")
}

/// The keys of a path such as `$.items[0].name`, `items.0.name` or `$["odd.key"]`. On an array, a key is a position from 0.
pub fn json_path(path: &str) -> Result<Vec<String>> {
    let bad = || Error::invalid(format!("{} is not a JSON path. Write one like \"$.items[0].name\".", quoted(path)));
    let mut rest =
        path.strip_prefix('$').filter(|rest| rest.is_empty() || rest.starts_with(['.', '['])).unwrap_or(path);
    let mut keys = Vec::new();
    while !rest.is_empty() {
        let (key, after) = if let Some(inner) = rest.strip_prefix("[\"") {
            inner.split_once("\"]").ok_or_else(bad)?
        } else if let Some(inner) = rest.strip_prefix("['") {
            inner.split_once("']").ok_or_else(bad)?
        } else if let Some(inner) = rest.strip_prefix(".\"") {
            inner.split_once('"').ok_or_else(bad)?
        } else if let Some(inner) = rest.strip_prefix('[') {
            inner.split_once(']').filter(|(index, _)| index.parse::<i64>().is_ok()).ok_or_else(bad)?
        } else {
            let name = rest.strip_prefix('.').unwrap_or(rest);
            Some(name.split_at(name.find(['.', '[']).unwrap_or(name.len())))
                .filter(|(key, _)| !matches!(*key, "" | "*"))
                .ok_or_else(bad)?
        };
        keys.push(key.to_owned());
        rest = after;
    }
    Ok(keys)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regexes_mean_what_they_do_in_js() {
        for (pattern, text, expected) in [
            (r"^\d+$", "٣", false),
            (r"^[\w-]+$", "a-b", true),
            ("[[]", "[", true),
            ("a{", "a{", true),
            (r"\p{L}{2}", "éa", true),
        ] {
            assert_eq!(regex(pattern, "").unwrap().is_match(text), expected, "{pattern}");
        }
    }

    #[test]
    fn like_takes_only_its_own_wildcards() {
        for (pattern, text, expected) in [
            ("%", "", true),
            ("a_c", "a\nc", true),
            ("%.%", "abc", false),
            (r"%\%", "5%", true),
            (r"%\%", "5%x", false),
            ("a%b%", "axb", true),
        ] {
            assert_eq!(Like::new(pattern, false).unwrap().matches(text), expected, "{pattern}");
        }
    }
}
