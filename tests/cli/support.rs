//! A scratch folder to run `truebid` in, and ways to read what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row(BTreeMap<String, String>);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        rows(&self.path(name))
    }

    /// `truebid` with the words of `line`. Single quotes keep a word's spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut is_quoted = false;
        let words = line.split(|character| {
            is_quoted ^= character == '\'';
            character == ' ' && !is_quoted
        });
        let mut command = Command::new(env!("CARGO_BIN_EXE_truebid"));
        command
            .current_dir(self.0.path())
            .args(words.filter(|word| !word.is_empty()).map(|word| word.replace('\'', "")));
        command
    }

    pub fn attempt(&self, line: &str) -> Ended {
        let output = self.command(line).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ended { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Runs a command that must succeed.
    pub fn run(&self, line: &str) -> Ended {
        let ended = self.attempt(line);
        assert_eq!(ended.status, Some(0), "truebid {line}\n{}{}", ended.stdout, ended.stderr);
        ended
    }

    /// Runs a command that must be refused as bad input, with each of `words` in its message.
    pub fn refuse(&self, line: &str, words: &[&str]) {
        let Ended { status, stderr, .. } = self.attempt(line);
        assert_eq!(status, Some(2), "truebid {line}\n{stderr}");
        words.iter().for_each(|word| assert!(stderr.contains(word), "truebid {line}\nno {word:?} in: {stderr}"));
    }

    /// Fails unless two result folders hold the same files with the same bytes.
    pub fn assert_same_folders(&self, one: &str, other: &str) {
        let (one, other) = (files(&self.path(one)), files(&self.path(other)));
        assert_eq!(one.keys().collect::<Vec<_>>(), other.keys().collect::<Vec<_>>());
        one.iter().for_each(|(name, bytes)| assert!(other[name] == *bytes, "{} differs", name.display()));
    }
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            found.extend(files(&entry.path()).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

pub fn rows(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}

impl Row {
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }

    pub fn is_filled(&self, column: &str) -> bool {
        self.0.get(column).is_some_and(|text| !text.is_empty())
    }

    pub fn has(&self, cells: &[(&str, &str)]) -> bool {
        cells.iter().all(|(column, text)| self.text(column) == *text)
    }
}

/// The numbers in `column` of the rows that have all of `cells`.
pub fn numbers(rows: &[Row], cells: &[(&str, &str)], column: &str) -> Vec<f64> {
    rows.iter().filter(|row| row.has(cells)).map(|row| row.number(column)).collect()
}

#[track_caller]
pub fn assert_near(got: &[f64], wanted: &[f64], tolerance: f64) {
    let is_near = got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "got {got:?}, wanted {wanted:?}");
}

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path under `../shared`, which holds other people's data. Where it is absent, the test says so and skips.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = project("../shared").join(path).canonicalize().ok();
    if found.is_none() {
        skip(&format!("../shared/{path} is absent"));
    }
    found
}

/// Says that a test is skipped, past the harness's capture of output.
pub fn skip(reason: &str) {
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    std::io::stderr().write_all(format!("SKIPPED {test}: {reason}\n").as_bytes()).unwrap();
}
