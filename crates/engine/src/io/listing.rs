//! Finds the files that paths, patterns, folders and URLs stand for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pipeframe_plan::protocol::files::{Format, Location, Reading};
use pipeframe_plan::{Error, ErrorCode, Result};

use super::hive;
use super::input::{Input, mistaken_url, unreadable};
use super::store::{Place, Purpose, Remote};
use crate::context::checkpoint;

pub struct Listing {
    pub format: Format,
    /// At least one.
    pub inputs: Vec<Input>,
    /// For each, the part of its path whose folders may be named `key=value`.
    pub paths: Vec<String>,
}

struct Found {
    input: Input,
    /// The path within the folder that was listed.
    within: Option<String>,
}

impl Listing {
    pub fn of(reading: &Reading) -> Result<Self> {
        let (mut all, mut format, mut neighbour) = (Vec::new(), reading.format, None);
        for location in &reading.paths {
            let alone = |input| Found { input, within: None };
            match location {
                Location::Local(path) if let Some(error) = mistaken_url(path) => return Err(error),
                Location::Local(pattern) if reading.glob => {
                    all.extend(matches(pattern)?.into_iter().map(Input::file).map(alone));
                }
                Location::Local(path) if Path::new(path).is_dir() => {
                    let files = walked(path)?.into_iter().map(|within| {
                        let input = Input::file(Path::new(path).join(&within).to_string_lossy().into_owned());
                        Found { input, within: Some(within) }
                    });
                    all.extend(of_format(files.collect(), &mut format, path)?);
                }
                Location::Local(path) => all.push(alone(Input::file(path.clone()))),
                Location::Remote(address) => {
                    let place = neighbour.insert(Place::of(address, Purpose::Reading, neighbour.as_ref())?).clone();
                    let input = |place: Place, size| Input::remote(place.name.clone(), Remote::new(place, size));
                    if !place.is_folder() {
                        all.push(alone(input(place, None)));
                        continue;
                    }
                    let objects = place.list()?.into_iter().filter(|(path, _)| !path.split('/').any(is_hidden));
                    // Some tools leave an empty object in the name of each folder.
                    let objects = objects.filter(|(path, size)| *size > 0 || format_of(path).is_some());
                    let found = |(path, size): (String, u64)| Found {
                        input: input(place.child(&path), Some(size)),
                        within: Some(path),
                    };
                    all.extend(of_format(objects.map(found).collect(), &mut format, &place.name)?);
                }
            }
        }
        let first = &all.first().ok_or_else(|| Error::invalid("there is nothing to read. Give a path."))?.input.name;
        let format = format.map_or_else(|| only_format(&all, first), Ok)?;
        let path = |Found { input, within }: &Found| match (reading.hive, within) {
            (Some(true) | None, Some(within)) => within.clone(),
            (Some(true), None) => input.name.replace(std::path::MAIN_SEPARATOR, "/"),
            _ => String::new(),
        };
        Ok(Self { format, paths: all.iter().map(path).collect(), inputs: all.into_iter().map(|it| it.input).collect() })
    }
}

pub fn is_hidden(name: &str) -> bool {
    name.starts_with(['_', '.'])
}

/// The end of a name, before that of a compression.
fn extension(path: &str) -> Option<String> {
    let name = path.rsplit(['/', '\\']).next()?.to_ascii_lowercase();
    // Those that no reader unpacks count too, so that such a file is an error and is not passed over.
    let packed =
        [".gz", ".zst", ".bz2", ".xz", ".zip", ".lz4", ".snappy"].iter().find_map(|end| name.strip_suffix(end));
    let name = packed.unwrap_or(&name);
    name.rsplit_once('.').map(|(_, extension)| extension.to_owned())
}

/// Hive gives its files no extension.
pub fn is_bare(path: &str) -> bool {
    extension(path).is_none()
}

pub fn format_of(path: &str) -> Option<Format> {
    Some(match &*extension(path)? {
        "csv" | "tsv" | "tab" | "psv" => Format::Csv,
        "ndjson" | "jsonl" | "json" => Format::Ndjson,
        "parquet" | "parq" | "pq" => Format::Parquet,
        "arrow" | "arrows" | "feather" | "ipc" => Format::Arrow,
        "xlsx" | "xlsm" | "xls" | "ods" => Format::Excel,
        _ => return None,
    })
}

/// The one format that the names tell.
fn only_format(files: &[Found], source: &str) -> Result<Format> {
    let mut formats = files.iter().filter_map(|file| format_of(&file.input.name));
    let problem = match formats.next().map(|first| (first, formats.find(|other| *other != first))) {
        Some((Format::Excel, None)) => "a workbook cannot be scanned. Use readExcel.".to_owned(),
        Some((only, None)) => return Ok(only),
        Some((one, Some(other))) => {
            format!("the files are both {one:?} and {other:?}. Choose with the option `format`.")
        }
        None => "no name tells the format. Give the option `format`, or end the URL of a folder with \"/\".".to_owned(),
    };
    Err(Error::invalid(problem).in_file(source))
}

/// The files of a folder that are of `format`, in the order of their paths.
fn of_format(mut files: Vec<Found>, format: &mut Option<Format>, folder: &str) -> Result<Vec<Found>> {
    let none = |what: String| Error::new(ErrorCode::Io, format!("this folder has no {what}.")).in_file(folder);
    if files.is_empty() {
        return Err(none("files, but for any whose path has a name that starts with \"_\" or \".\"".to_owned()));
    }
    let format = *format.insert(format.map_or_else(|| only_format(&files, folder), Ok)?);
    let named = Some(if format == Format::Json { Format::Ndjson } else { format });
    // Excel marks a workbook that is open with a file of such a name.
    let is_named =
        |path: &str| format_of(path) == named && !path.rsplit('/').next().is_some_and(|name| name.starts_with("~$"));
    let is_nameless =
        |path: &str| is_bare(path) || (format == Format::Csv && extension(path).is_some_and(|it| it == "txt"));
    let has_named = files.iter().any(|file| file.within.as_deref().is_some_and(is_named));
    let is_data = |path: &str| is_named(path) || (is_nameless(path) && (!has_named || hive::is_in_partition(path)));
    files.retain(|file| file.within.as_deref().is_some_and(is_data));
    files.sort_by(|a, b| a.input.name.split(['/', '\\']).cmp(b.input.name.split(['/', '\\'])));
    if files.is_empty() { Err(none(format!("{format:?} files"))) } else { Ok(files) }
}

/// The paths within `root` of its files that are not hidden, at any depth. A link leads to each folder at most once.
pub fn walked(root: &str) -> Result<Vec<String>> {
    let (mut files, mut pending) = (Vec::new(), vec![String::new()]);
    let mut linked: HashSet<PathBuf> = fs::canonicalize(root).into_iter().collect();
    while let Some(within) = pending.pop() {
        checkpoint();
        let folder = Path::new(root).join(&within);
        let failed = |error| unreadable(&folder.to_string_lossy(), &error);
        for entry in fs::read_dir(&folder).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let (name, kind) = (entry.file_name().to_string_lossy().into_owned(), entry.file_type().map_err(failed)?);
            if is_hidden(&name) {
                continue;
            }
            if !(kind.is_dir() || (kind.is_symlink() && entry.path().is_dir())) {
                files.push(format!("{within}{name}"));
            } else if kind.is_dir() || is_new(fs::canonicalize(entry.path()).map_err(failed)?, &mut linked) {
                pending.push(format!("{within}{name}/"));
            }
        }
    }
    Ok(files)
}

fn is_new(target: PathBuf, linked: &mut HashSet<PathBuf>) -> bool {
    !linked.iter().any(|known| target.starts_with(known) || known.starts_with(&target)) && linked.insert(target)
}

/// The files that match, in the order of their paths.
fn matches(pattern: &str) -> Result<Vec<String>> {
    // As in a shell, `*` leaves out hidden files, among them those that a writer has not finished.
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(pattern, options)
        .map_err(|error| Error::invalid(format!("this is not a pattern: {}.", error.msg)).in_file(pattern))?;
    let mut paths = Vec::new();
    for path in found {
        let path = path.map_err(|error| unreadable(&error.path().to_string_lossy(), error.error()))?;
        if !path.is_dir() {
            paths.push(path.to_string_lossy().into_owned());
        }
    }
    if paths.is_empty() {
        let hint = if pattern.contains('{') { " Braces are not expanded; give an array of patterns." } else { "" };
        return Err(Error::new(ErrorCode::Io, format!("no file matches this pattern.{hint}")).in_file(pattern));
    }
    paths.sort();
    Ok(paths)
}
