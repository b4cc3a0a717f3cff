//! Tests of reading files.

mod fuzz;
mod loads;
mod matpower;
mod operators;
mod origins;
mod pglib_uc;
mod tables;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::*;
use crate::error::Result;
use crate::model::Scenario;
use crate::strategy::Registry;

fn folder_with(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    folder
}

/// Loads `scenario.toml` from among `files`.
fn load_files(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<Loaded> {
    load_scenario(folder_with(files).path().join("scenario.toml").to_str().unwrap(), &[], &Registry::default())
}

/// Imports a case, and checks that the files written read back as the very market that was imported.
fn import_file(name: &str, contents: impl AsRef<[u8]>, options: &ImportOptions) -> Result<Imported> {
    let imported = import(&folder_with(&[(name, contents)]).path().join(name), options)?;
    assert_eq!(load_files(&imported.files).unwrap().scenario, imported.scenario);
    Ok(imported)
}

#[track_caller]
fn patched(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "there is no {from:?} to patch");
    text.replacen(from, to, 1)
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, parts: &[&str]) {
    let error = result.expect_err(parts[0]);
    assert!(error.is_bad_input() && parts.iter().all(|part| error.to_string().contains(part)), "{parts:?}: {error}");
}

#[track_caller]
fn assert_mentions(messages: &[String], part: &str) {
    assert!(messages.iter().any(|message| message.contains(part)), "{part:?} is not in {messages:#?}");
}

/// A folder of other people's data, where it is present.
fn shared(folder: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(folder);
    if !path.is_dir() {
        eprintln!("skipped: {} is absent", path.display());
    }
    path.is_dir().then_some(path)
}

#[test]
fn every_builtin_loads_without_warnings_and_has_a_summary() {
    let registry = Registry::default();
    for builtin in builtin_scenarios() {
        let loaded = load_scenario(builtin.name, &[], &registry).unwrap();
        assert_eq!((loaded.scenario.name.as_str(), loaded.warnings), (builtin.name, vec![]));
    }
    for builtin in builtin_agents() {
        assert_eq!(load_agent(builtin.name, 24, &registry).unwrap().name, builtin.name);
    }
    assert!(builtin_scenarios().iter().chain(&builtin_agents()).all(|builtin| !builtin.summary.is_empty()));
}

#[test]
fn every_reference_case_loads_without_warnings() {
    let Some(cases) = shared("cases") else { return };
    let files = [cases.join("random"), cases].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let paths = files.map(|entry| entry.unwrap().path().display().to_string());
    let paths: Vec<String> = paths.filter(|path| path.ends_with(".toml")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        assert_eq!(load_scenario(&path, &[], &Registry::default()).unwrap().warnings, [""; 0]);
    }
}
