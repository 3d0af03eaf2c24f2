//! SQL's patterns: LIKE, and SIMILAR TO, which becomes a regex.

use memchr::memmem::Finder;
use regex::{Regex, RegexBuilder};

use super::too_large;
use crate::error::quoted;
use crate::{Error, Result};

/// A searcher for one part of a pattern takes hundreds of bytes.
const MOST_PARTS: usize = 8;

/// A LIKE pattern: `%` is any text, `_` any character, and a backslash takes the next character as it is.
#[derive(Debug)]
pub enum Like {
    Equals(String),
    StartsWith(String),
    EndsWith(String),
    /// Has these texts in this order, anywhere.
    Has(Vec<Finder<'static>>),
    Matches(Regex),
}

impl Like {
    pub fn is_well_formed(pattern: &str) -> bool {
        (pattern.len() - pattern.trim_end_matches('\\').len()).is_multiple_of(2)
    }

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
        if let Some(parts) =
            pattern.strip_prefix('%').and_then(|rest| rest.strip_suffix('%')).map(|rest| rest.split('%'))
            && parts.clone().count() <= MOST_PARTS
            && parts.clone().all(|part| is_plain(&part))
        {
            return Ok(Self::Has(
                parts.filter(|part| !part.is_empty()).map(|part| Finder::new(part).into_owned()).collect(),
            ));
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
        let built = RegexBuilder::new(&source).dot_matches_new_line(true).case_insensitive(ignore_case).build();
        built.map(Self::Matches).map_err(|error| match error {
            regex::Error::CompiledTooBig(_) => too_large(pattern),
            error => Error::internal(error),
        })
    }

    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Equals(other) => text == other,
            Self::StartsWith(prefix) => text.starts_with(prefix),
            Self::EndsWith(suffix) => text.ends_with(suffix),
            Self::Has(parts) => parts
                .iter()
                .try_fold(text.as_bytes(), |rest, part| rest.get(part.find(rest)? + part.needle().len()..))
                .is_some(),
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
    // Where the members of the open class begin in `out`.
    let mut class_start = None;
    for (next, is_escaped) in unescaped(pattern, escape)? {
        let in_class = class_start.is_some();
        match next {
            _ if is_escaped && next.is_ascii_alphabetic() => out.extend(['\\', next]),
            _ if is_escaped || next == '\\' => out.push_str(&regex::escape(next.encode_utf8(&mut [0; 4]))),
            '%' if !in_class => out.push_str(".*"),
            '_' if !in_class => out.push('.'),
            '.' | '^' | '$' if !in_class => out.extend(['\\', next]),
            _ => {
                class_start = match class_start {
                    None if next == '[' => Some(out.len() + 1),
                    Some(start) if next == ']' && !ends_in_posix_name(&out[start..]) => None,
                    unchanged => unchanged,
                };
                out.push(next);
            }
        }
    }
    Ok(out + ")$")
}

/// Whether a `]` after `members` would close a name such as `[:alpha:]` rather than the class around it.
fn ends_in_posix_name(members: &str) -> bool {
    members
        .strip_suffix(':')
        .is_some_and(|rest| rest.trim_end_matches(|it: char| it.is_ascii_lowercase()).ends_with("[:"))
}

#[cfg(test)]
mod tests {
    use super::*;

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

    #[test]
    fn similar_to_has_no_wildcards_inside_a_class() {
        for (pattern, text, expected) in [
            ("[[:alpha:]_]+", "a_b", true),
            ("[[:alpha:]_]+", "a.b", false),
            ("[[:digit:]]_%", "1\nxy", true),
            (r"\d{2}.", "12.", true),
            (r"\d{2}.", "123", false),
        ] {
            let regex = crate::functions::pattern::regex(&similar_as_regex(pattern, "\\").unwrap(), "").unwrap();
            assert_eq!(regex.is_match(text), expected, "{pattern}");
        }
    }
}
