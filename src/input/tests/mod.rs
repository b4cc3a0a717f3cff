//! Tests of reading files. Those of bad input patch one working example.

use std::path::{Path, PathBuf};

use super::*;
use crate::strategy::Registry;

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
