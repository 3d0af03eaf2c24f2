//! Paths into JSON.

use crate::error::quoted;
use crate::{Error, Result};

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
