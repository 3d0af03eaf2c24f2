//! The direction of the imports in the plan and engine crates, as each `lib.rs` gives it.
//! The engine's order is tested from here, where a run needs no Polars.

use std::fs;
use std::path::{Path, PathBuf};

#[test]
fn no_module_of_the_plan_uses_a_later_one() {
    assert_eq!(backward_imports("plan"), Vec::<String>::new());
}

#[test]
fn no_module_of_the_engine_uses_a_later_one() {
    assert_eq!(backward_imports("engine"), Vec::<String>::new());
}

fn backward_imports(name: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
    let lib = fs::read_to_string(root.join("lib.rs")).unwrap();
    let header = lib.lines().map_while(|line| line.strip_prefix("//!")).collect::<String>();
    let (order, _) = header.split_once("in this order:").unwrap().1.split_once('.').unwrap();
    let layers: Vec<&str> = order.split('`').skip(1).step_by(2).collect();
    let layer_of = |module: &str| layers.iter().position(|layer| *layer == module);

    let mut found = Vec::new();
    for file in files(&root) {
        let path = file.strip_prefix(&root).unwrap();
        let module = path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        if module == "lib" {
            continue;
        }
        let own = layer_of(module).unwrap_or_else(|| panic!("the order in lib.rs lacks `{module}`"));
        // `super` is the crate's root in a file at the top, and in the `mod.rs` of a folder there.
        let levels = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        let text = fs::read_to_string(&file).unwrap();
        let text =
            text.split("#[cfg(test)]\nmod tests {").next().unwrap().replace(&"super::".repeat(levels), "crate::");
        for used in text.split("crate::").skip(1).flat_map(first_names) {
            if layer_of(used) > Some(own) {
                found.push(format!("{} uses {used}", path.display()));
            }
        }
    }
    found
}

/// The first name of a path, or of each path in a group such as `{Error, limits}`.
fn first_names(path: &str) -> Vec<&str> {
    let paths = match path.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().split(',').collect(),
        None => vec![path],
    };
    paths
        .into_iter()
        .filter_map(|path| path.trim_start().split(|it: char| !it.is_alphanumeric() && it != '_').next())
        .collect()
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}
