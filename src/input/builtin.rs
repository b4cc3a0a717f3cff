//! The scenario and agent files that are compiled in.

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
