//! The scenario, agent and rulebook files that are compiled in.

use std::path::Path;

use include_dir::{Dir, include_dir};

pub(super) static SCENARIOS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scenarios");
pub(super) static AGENTS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/agents");

pub(super) static RULEBOOKS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/rulebooks");

/// What each scenario is for. This stands apart from the files, since saved studies know those by their hashes.
const PURPOSES: [(&str, &str); 11] = [
    ("battery-day", "For a first study of storage: a battery, a flexible load, noise and the typical rulebook."),
    ("battery-misled", "For seeing why a battery needs uplift: it charges for a peak that never comes."),
    ("duck-3", "For quick trials and benchmarks: three units on a duck curve, in the bare market."),
    ("duck-noisy", "For a stress test: duck-3 with noise. It spills on most days, which drives its uplift."),
    ("example-1", "For learning TLMP: Guo, Chen and Tong's (2021) Example I, cleared in one shot."),
    ("example-2", "For seeing why LMP needs uplift: their Example II, whose forecast runs high."),
    ("five-zones", "For congestion and portfolios: 20 units and 6 owners. Add --rulebook typical."),
    ("one-zone", "For a first realistic study: 12 units, 6 owners, noise and the typical rulebook."),
    ("price-taker", "For telling the two stances apart: a 1 MW unit, after the paper's Appendix I."),
    ("ramp-withholding", "For the simplest lie that pays under LMP: G2 declares less ramp than it has."),
    ("stranded-start", "For a counterexample: G2 starts high, and one-shot TLMP runs a deficit."),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Builtin {
    pub name: &'static str,
    /// What it is for: the file's first comment line, unless it has a stated purpose.
    pub summary: &'static str,
    pub text: &'static str,
}

/// Sorted by name.
pub(crate) fn builtin_scenarios() -> Vec<Builtin> {
    let with_purpose = |builtin: Builtin| {
        let purpose = PURPOSES.iter().find(|(name, _)| *name == builtin.name);
        Builtin { summary: purpose.map_or(builtin.summary, |(_, purpose)| purpose), ..builtin }
    };
    builtins(&SCENARIOS).into_iter().map(with_purpose).collect()
}

/// Sorted by name.
pub(crate) fn builtin_agents() -> Vec<Builtin> {
    builtins(&AGENTS)
}

pub(crate) fn builtin_rulebooks() -> Vec<Builtin> {
    builtins(&RULEBOOKS)
}

pub(super) fn builtins(folder: &'static Dir<'static>) -> Vec<Builtin> {
    let mut found: Vec<Builtin> = folder
        .files()
        .filter_map(|file| {
            let name = file.path().to_str()?.strip_suffix(".toml")?;
            let text = file.contents_utf8()?;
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
