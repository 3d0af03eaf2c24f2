//! Expressions and frames as SQL that reads back with the same values and types.

mod expr;
mod frame;

use sqlparser::keywords::ALL_KEYWORDS;

pub use self::expr::print_expr;
pub use self::frame::print_frame;

/// A name, in quotes unless it is a lower-case word that SQL has no other use for.
pub fn identifier(name: &str) -> String {
    let is_word = name.starts_with(|it: char| it.is_ascii_lowercase())
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    if is_word && ALL_KEYWORDS.binary_search(&&*name.to_ascii_uppercase()).is_err() {
        name.to_owned()
    } else {
        quoted_identifier(name)
    }
}

fn quoted_identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub fn text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
