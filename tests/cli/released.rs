//! The two promises: programs, scenario files and result folders of a release work in every later one.
//!
//! `tests/released/` has a folder for each release, which `make.sh` wrote with that release's binary.

mod program;

use std::fs;
use std::path::Path;

use crate::support::{Sandbox, project};

/// These studies search, and a later search may find better bids.
const SEARCHES: [&str; 4] = ["respond", "equilibrium", "tournament", "verify"];

struct Study {
    name: String,
    command: String,
    /// A copy of the release's folder.
    sandbox: Sandbox,
}

fn studies() -> Vec<Study> {
    let releases = fs::read_dir(project("tests/released")).unwrap().map(|entry| entry.unwrap().path());
    let mut studies = Vec::new();
    for release in releases.filter(|path| path.is_dir()) {
        for line in fs::read_to_string(release.join("studies.txt")).unwrap().lines() {
            let (name, command) = line.split_once(' ').unwrap();
            let sandbox = Sandbox::new();
            copy(&release, &sandbox.path(""));
            studies.push(Study { name: name.into(), command: command.into(), sandbox });
        }
    }
    assert!(!studies.is_empty());
    studies
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() { copy(&entry.path(), &target) } else { _ = fs::copy(entry.path(), target).unwrap() }
    }
}

fn cells(path: &Path) -> Vec<csv::StringRecord> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_path(path);
    reader.unwrap_or_else(|error| panic!("{}: {error}", path.display())).records().map(Result::unwrap).collect()
}

impl Study {
    fn released_tables(&self) -> Vec<String> {
        let files = fs::read_dir(self.sandbox.path(&format!("whole/{}", self.name))).unwrap();
        let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.ends_with(".csv")).collect()
    }

    /// Fails unless each table of `folder` starts with the columns that `reference` has, and with `rows`, their values.
    fn assert_extends(&self, folder: &str, reference: &str, rows: usize) {
        for table in self.released_tables() {
            let [old, new] = [reference, folder].map(|folder| cells(&self.sandbox.path(&format!("{folder}/{table}"))));
            let mut later = new.iter();
            for row in old.iter().take(rows) {
                // Later releases may add rows, and reword an explanation.
                let is_same = |new: &csv::StringRecord| {
                    let same = |(old, new): (&str, &str)| match (old.parse::<f64>(), new.parse::<f64>()) {
                        (Ok(old), Ok(new)) => (old - new).abs() <= 1e-5 * (1.0 + old.abs()),
                        _ => old == new || old.contains(". "),
                    };
                    new.len() >= row.len() && row.iter().zip(new).all(same)
                };
                assert!(later.any(is_same), "{}: {folder}/{table} lacks {row:?}, and has {new:#?}", self.name);
            }
        }
    }
}

#[test]
fn released_commands_keep_their_columns_and_scenarios_their_numbers() {
    for study in studies() {
        study.sandbox.run(&format!("{} --out now", study.command));
        let rows = if SEARCHES.contains(&&*study.name) { 1 } else { usize::MAX };
        study.assert_extends("now", &format!("whole/{}", study.name), rows);
    }
}

#[test]
fn released_results_open_whole() {
    for study in studies() {
        let folder = format!("whole/{}", study.name);
        let results = truebid::Results::load(study.sandbox.path(&folder)).unwrap();
        for table in study.released_tables() {
            let loaded = results.table(table.trim_end_matches(".csv")).unwrap().to_csv();
            assert_eq!(String::from_utf8(loaded).unwrap(), study.sandbox.read(&format!("{folder}/{table}")));
        }
        study.sandbox.run(&format!("report {folder}"));
        let page = study.sandbox.read(&format!("{folder}/report.html"));
        assert!(page.contains("<svg"), "{} has no chart", study.name);
        assert!(page == results.report_html().unwrap(), "{} draws another page from memory", study.name);
    }
}

#[test]
fn released_shards_merge() {
    for study in studies() {
        study.sandbox.run(&format!("merge shards/{0}-2 shards/{0}-1 --out merged", study.name));
        study.assert_extends("merged", &format!("whole/{}", study.name), usize::MAX);
    }
}

#[test]
fn shards_of_two_releases_do_not_mix() {
    let Study { name, command, sandbox } = &studies()[0];
    sandbox.run(&format!("{command} --shard 2/2 --out later"));
    sandbox.refuse(&format!("merge shards/{name}-1 later --out merged"), &["version"]);
}

#[test]
fn released_checkpoints_resume_to_the_result_of_an_unbroken_run() {
    for study in studies() {
        let Study { name, command, sandbox } = &study;
        sandbox.refuse(&format!("{command} --seed 2 --resume --out stopped/{name}"), &["the seed"]);
        let said = sandbox.run(&format!("{command} --resume --out stopped/{name}")).stderr;
        assert!(SEARCHES.contains(&&**name) || !said.contains("starts again"), "{name}: {said}");
        sandbox.run(&format!("{command} --out now"));
        // The days that the release played lack a sweep's later measures.
        assert_eq!(said.contains("earlier version"), name == "sweep", "{name}: {said}");
        let unbroken = if name == "sweep" { "whole/sweep" } else { "now" };
        study.assert_extends(&format!("stopped/{name}"), unbroken, usize::MAX);
    }
}
