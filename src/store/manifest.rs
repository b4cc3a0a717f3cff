//! The manifest: what was asked, what was found, and which files hold it.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::disk::{self, Fingerprint, cannot};
use super::names::MANIFEST;
use super::{json, place};
use crate::error::{Error, Result};
use crate::runner::{AnyPlan, Shard};
use crate::solver::SolverCounts;
use crate::study::{Conclusion, Plan};

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");
const FORMAT: u64 = 1;

/// Everything besides the plan that decides a study's result.
#[derive(Debug, Clone)]
pub(crate) struct Inputs {
    pub scenario_name: String,
    /// The scenario as resolved, with its tables read in.
    pub scenario: Value,
    /// The path and SHA-256 of each file read.
    pub files: Vec<(String, String)>,
    pub seed: u64,
}

/// It holds nothing that varies between equal runs. Absent fields take defaults, so older manifests open.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Manifest {
    pub format: u64,
    pub program: String,
    pub version: String,
    pub command: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// A shard's hash of the rest of its manifest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seal: Option<String>,
    pub scenario_name: String,
    pub seed: u64,
    pub plan: Value,
    pub inputs: Vec<FileRecord>,
    pub solver: SolverCounts,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conclusion: Option<Conclusion>,
    /// Every other file that truebid wrote in the folder.
    pub files: Vec<FileRecord>,
    #[serde(serialize_with = "json::on_one_line")]
    pub scenario: Value,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileRecord {
    pub path: String,
    /// Absent for the report, which may be redrawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
}

impl FileRecord {
    pub(super) fn new(path: &str, contents: &Fingerprint) -> Self {
        Self { path: path.into(), sha256: Some(contents.sha256()) }
    }

    /// Streams the file in `folder` to `take`, and then fails if it is not as it was written.
    pub(super) fn read_checked(&self, folder: &Path, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let path = folder.join(&self.path);
        let file = File::open(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::input(format!("{} is missing", path.display())),
            _ => cannot("read", &path)(error),
        })?;
        let mut found = Fingerprint::default();
        disk::stream(file, &path, |piece| {
            found.add(piece);
            take(piece)
        })?;
        if self.sha256 != Some(found.sha256()) {
            return Err(Error::input(format!("{} was altered or cut short after truebid wrote it", path.display())));
        }
        Ok(())
    }

    pub(crate) fn check(&self, folder: &Path) -> Result<()> {
        if self.sha256.is_some() { self.read_checked(folder, |_| Ok(())) } else { Ok(()) }
    }
}

impl Manifest {
    /// The manifest of a study that has yet to run.
    pub(super) fn new(plan: &dyn AnyPlan, inputs: &Inputs, shard: Option<Shard>) -> Result<Self> {
        let record = |(path, hash): &(String, String)| FileRecord { path: path.clone(), sha256: Some(hash.clone()) };
        Ok(Self {
            format: FORMAT,
            program: env!("CARGO_PKG_NAME").into(),
            version: VERSION.into(),
            command: plan.command().into(),
            shard,
            scenario_name: inputs.scenario_name.clone(),
            seed: inputs.seed,
            plan: plan.to_json()?,
            inputs: inputs.files.iter().map(record).collect(),
            scenario: inputs.scenario.clone(),
            ..Self::default()
        })
    }

    /// Reads the manifest of the finished result or shard in `folder`.
    pub fn read(folder: &Path) -> Result<Self> {
        let shown = folder.display();
        if place::is_unfinished(folder) {
            return Err(Error::input(format!(
                "{shown} is unfinished. If its study is no longer running, repeat its command with --resume"
            )));
        }
        if !folder.is_dir() {
            return Err(Error::input(format!("there is no folder {shown}. Give the --out folder of a finished study")));
        }
        let foreign = |why: String| Error::input(format!("{shown} is not a truebid result folder: {why}"));
        let text = fs::read(folder.join(MANIFEST)).map_err(|error| match error.kind() {
            ErrorKind::NotFound => foreign(format!("it has no {MANIFEST}")),
            _ => Error::input(format!("cannot read {}: {error}", folder.join(MANIFEST).display())),
        })?;
        let damaged = |error: serde_json::Error| foreign(format!("its {MANIFEST} is damaged ({error})"));
        let value: Value = serde_json::from_slice(&text).map_err(damaged)?;
        match value["format"].as_u64().filter(|_| value["program"] == env!("CARGO_PKG_NAME")) {
            None => return Err(foreign(format!("truebid did not write its {MANIFEST}"))),
            Some(format) if format > FORMAT => {
                return Err(Error::input(format!(
                    "{shown} is in result format {format}, and truebid {VERSION} reads up to format {FORMAT}. \
                     Install a newer truebid"
                )));
            }
            Some(_) => {}
        }
        let manifest: Self = serde_json::from_value(value).map_err(damaged)?;
        match manifest.files.iter().find(|file| !disk::stays_inside(&file.path)) {
            Some(file) => Err(foreign(format!("its {MANIFEST} lists \"{}\", which lies outside it", file.path))),
            None => Ok(manifest),
        }
    }

    /// The study's options, as the type that `command` names.
    pub fn typed_plan<P: Plan>(&self) -> Result<P> {
        P::deserialize(&self.plan).map_err(|error| Error::input(format!("the plan in {MANIFEST} is damaged ({error})")))
    }

    pub fn is_from_earlier_release(&self) -> bool {
        let numbers = |version: &str| version.split('.').map(|part| part.parse().ok()).collect::<Option<Vec<u64>>>();
        numbers(&self.version).is_some_and(|own| Some(own) < numbers(VERSION))
    }

    pub fn unknown_command(&self) -> Error {
        Error::input(format!("it is from `{}`, which this truebid lacks. Install a newer one", self.command))
    }

    /// Every file of the result, this one last.
    pub(super) fn file_names(&self) -> Vec<String> {
        self.files.iter().map(|file| file.path.clone()).chain([MANIFEST.into()]).collect()
    }

    /// Recomputes the seal, and says whether it was already right.
    pub(super) fn reseal(&mut self) -> Result<bool> {
        let before = self.seal.take();
        self.seal = Some(Fingerprint::of(&json::line(self)?).sha256());
        Ok(before == self.seal)
    }

    /// The first way in which this is another study than `other`. Input files may have moved.
    pub(super) fn difference_from(&self, other: &Self) -> Option<String> {
        let outline = |study: &Self| {
            [
                ("the truebid version", Value::from(study.version.as_str())),
                ("the command", study.command.as_str().into()),
                ("the scenario", study.scenario_name.as_str().into()),
                ("the seed", study.seed.into()),
                ("the shard", study.shard.map(String::from).into()),
            ]
        };
        let file = || {
            let (here, there) = (self.inputs.len(), other.inputs.len());
            let changed = self.inputs.iter().zip(&other.inputs).find(|(this, that)| this.sha256 != that.sha256);
            changed
                .map(|(file, _)| format!("the input file {} differs", file.path))
                .or_else(|| difference("the number of input files", &here.into(), &there.into()))
        };
        let found =
            outline(self).into_iter().zip(outline(other)).find_map(|((name, a), (_, b))| difference(name, &a, &b));
        found.or_else(|| difference("plan", &self.plan, &other.plan)).or_else(|| {
            match (file(), difference("scenario", &self.scenario, &other.scenario)) {
                (Some(file), Some(setting)) => Some(format!("{file}, and {setting}")),
                (file, setting) => file.or(setting),
            }
        })
    }
}

/// Names the innermost place where `this` and `that` first differ.
fn difference(place: &str, this: &Value, that: &Value) -> Option<String> {
    if this == that {
        return None;
    }
    let within = match (this, that) {
        (Value::Object(these), Value::Object(those)) => these
            .keys()
            .chain(those.keys())
            .find_map(|key| difference(&format!("{place}.{key}"), &this[key], &that[key])),
        (Value::Array(these), Value::Array(those)) if these.len() == those.len() => (these.iter().zip(those))
            .position(|(this, that)| this != that)
            .and_then(|index| difference(&format!("{place}[{}]", index + 1), &these[index], &those[index])),
        _ => None,
    };
    within.or_else(|| Some(format!("{place} is {}, not {}", brief(this), brief(that))))
}

fn brief(value: &Value) -> String {
    let text = if value.is_null() { "unset".into() } else { value.to_string() };
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
