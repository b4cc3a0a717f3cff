//! The scenario and agent files that are compiled in.

use std::path::Path;

use include_dir::{Dir, include_dir};

pub(super) static SCENARIOS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scenarios");
pub(super) static AGENTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/agents");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Builtin {
    pub name: &'static str,
    /// The file's first comment line.
    pub summary: &'static str,
    pub text: &'static str,
}

/// Sorted by name.
pub(crate) fn builtin_scenarios() -> Vec<Builtin> {
    builtins(&SCENARIOS)
}

/// Sorted by name.
pub(crate) fn builtin_agents() -> Vec<Builtin> {
    builtins(&AGENTS)
}

pub(super) fn builtins(folder: &'static Dir<'static>) -> Vec<Builtin> {
    let mut found: Vec<Builtin> = folder
        .files()
        .filter_map(|file| {
            let (name, text) = (file.path().to_str()?.strip_suffix(".toml")?, file.contents_utf8()?);
            let summary = text.lines().find_map(|line| line.strip_prefix('#')).unwrap_or_default().trim();
            Some(Builtin { name, summary, text })
        })
        .collect();
    found.sort_by_key(|builtin| builtin.name);
    found
}

/// Someone who edits the file from `truebid new NAME`, and then gives NAME, still gets the built-in.
pub(super) fn unused_edit(builtin: &Builtin) -> Option<String> {
    let Builtin { name, text, .. } = builtin;
    let file = format!("{name}.toml");
    let is_edited = Path::new(&file).is_file() && std::fs::read(&file).ok()? != text.as_bytes();
    is_edited.then(|| format!("{name} is the built-in, which differs from {file} here. For that file, write {file}"))
}
