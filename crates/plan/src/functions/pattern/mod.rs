//! Users' patterns: regexes with their JS meaning, LIKE, and paths into JSON. All match in linear time.

mod json_path;
mod like;
mod regex;

pub use self::json_path::json_path;
pub use self::like::{Like, like_with_backslashes, similar_as_regex};
pub use self::regex::{Regex, ReplacementPart, regex};
use crate::Error;
use crate::error::quoted;

fn too_large(pattern: &str) -> Error {
    Error::limit(format!("the pattern {} is too large.", quoted(pattern)))
}
