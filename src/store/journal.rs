//! Checkpoints, from which a killed study carries on.
//!
//! Each holds the length and hash of every log after some number of jobs. Resuming takes the last
//! one that the files bear out, so nothing depends on the order in which writes reached the disk.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::disk::{self, cannot};
use super::logs::Logs;
use super::manifest::Manifest;
use super::names::{CHECKPOINTS, JOBS, STATE, STUDY};
use super::rows::Rows;
use super::workspace::Workspace;
use super::{json, state};
use crate::error::{Error, Result};
use crate::runner::{FinishedJob, Recorder};
use crate::solver::SolverCounts;

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    jobs: usize,
    solver: SolverCounts,
    logs: Vec<(u64, String)>,
}

pub(super) struct Journal {
    pub logs: Logs,
    /// How many jobs are written.
    pub jobs: usize,
    pub solver: SolverCounts,
    /// The latest that a job left.
    state: Option<String>,
    state_path: PathBuf,
    job_folder: PathBuf,
    path: PathBuf,
    /// The length of the checkpoint file's sound part.
    length: u64,
    checkpointed_jobs: usize,
    opened: Instant,
    due: Instant,
    /// After a failed write the logs may hold part of a job, which no checkpoint may cover.
    torn: bool,
}

impl Journal {
    /// Throws away any unfinished work and begins `study`.
    pub fn begin(workspace: &Workspace, study: &Manifest, logs: Logs) -> Result<Self> {
        workspace.start_afresh()?;
        disk::write_whole(&workspace.file(STUDY), &json::readable(study)?)?;
        Ok(Self::empty(workspace, logs))
    }

    /// The study that the unfinished work belongs to.
    pub fn study(workspace: &Workspace) -> Result<Manifest> {
        let path = workspace.file(STUDY);
        let text = fs::read(&path).map_err(|error| error.to_string());
        text.and_then(|text| serde_json::from_slice(&text).map_err(|error| error.to_string())).map_err(|error| {
            Error::input(format!("cannot resume from {}: {error}. Start again with --overwrite", path.display()))
        })
    }

    /// Winds the unfinished work back to its last sound checkpoint.
    pub fn resume(workspace: &Workspace, logs: Logs) -> Result<Self> {
        let mut journal = Self::empty(workspace, logs);
        // There is no such file while only a part of the first job is saved.
        if disk::is_taken(&journal.path) {
            let mut reader = BufReader::new(File::open(&journal.path).map_err(cannot("read", &journal.path))?);
            loop {
                let mut line = Vec::new();
                reader.read_until(b'\n', &mut line).map_err(cannot("read", &journal.path))?;
                if !journal.accept(&line)? {
                    break;
                }
            }
        }
        for name in disk::names_in(&workspace.draft())? {
            if !journal.logs.all().any(|log| name == log.name && log.written.bytes > 0) {
                disk::remove(&workspace.draft().join(name))?;
            }
        }
        for log in journal.logs.all().filter(|log| log.written.bytes > 0) {
            log.open()?;
        }
        journal.state = state::read(&journal.state_path);
        Ok(journal)
    }

    fn empty(workspace: &Workspace, logs: Logs) -> Self {
        Self {
            logs,
            jobs: 0,
            solver: SolverCounts::default(),
            state: None,
            state_path: workspace.file(STATE),
            job_folder: workspace.file(JOBS),
            path: workspace.file(CHECKPOINTS),
            length: 0,
            checkpointed_jobs: 0,
            opened: Instant::now(),
            due: Instant::now(),
            torn: false,
        }
    }

    /// Moves on to the checkpoint in `line`, if it is whole and the logs match it.
    fn accept(&mut self, line: &[u8]) -> Result<bool> {
        let whole = line.strip_suffix(b"\n").and_then(|line| serde_json::from_slice::<Checkpoint>(line).ok());
        let logs = self.logs.all().count();
        let Some(checkpoint) = whole.filter(|checkpoint| checkpoint.logs.len() == logs) else { return Ok(false) };
        let mut found = Vec::new();
        for (log, (length, sha256)) in self.logs.all().zip(&checkpoint.logs) {
            let fingerprint = log.read_on_to(*length)?;
            if fingerprint.sha256() != *sha256 {
                return Ok(false);
            }
            found.push(fingerprint);
        }
        self.logs.all().zip(found).for_each(|(log, fingerprint)| log.written = fingerprint);
        (self.jobs, self.checkpointed_jobs, self.solver) = (checkpoint.jobs, checkpoint.jobs, checkpoint.solver);
        self.length += line.len() as u64;
        Ok(true)
    }

    pub fn checkpoint(&mut self) -> Result<()> {
        if self.torn || self.jobs == self.checkpointed_jobs {
            return Ok(());
        }
        self.logs.all().try_for_each(|log| log.flush())?;
        let logs = self.logs.all().map(|log| (log.written.bytes, log.written.sha256())).collect();
        let line = json::line(&Checkpoint { jobs: self.jobs, solver: self.solver, logs })?;
        let file = disk::open_after(&self.path, self.length);
        file.and_then(|mut file| file.write_all(&line)).map_err(cannot("write", &self.path))?;
        self.length += line.len() as u64;
        self.checkpointed_jobs = self.jobs;
        // It follows its checkpoint, as a worker can catch up from an older state but cannot go back.
        self.state.iter().try_for_each(|latest| state::write(&self.state_path, latest))?;
        // A kill loses about a hundredth of the work so far, and a week's checkpoints stay small.
        let pause = (self.opened.elapsed() / 100).clamp(Duration::from_millis(50), Duration::from_secs(30));
        self.due = Instant::now() + pause;
        Ok(())
    }
}

impl Recorder for Journal {
    type Batch = Rows;

    fn state(&self) -> Option<String> {
        self.state.clone()
    }

    fn job_folder(&self) -> Option<PathBuf> {
        Some(self.job_folder.clone())
    }

    fn record(&mut self, job: &FinishedJob<Rows>) -> Result<()> {
        self.torn = true;
        self.logs.append(&job.rows)?;
        self.logs.tallies.append(&job.tally)?;
        self.torn = false;
        self.jobs += 1;
        self.solver += job.solver;
        self.state.clone_from(&job.state);
        // A long job's own checkpoint goes only once the journal's covers it.
        job.rows.saved_file().map_or(Ok(()), |file| self.checkpoint().and_then(|()| disk::remove(file)))
    }

    fn pause(&mut self) -> Result<()> {
        if Instant::now() >= self.due { self.checkpoint() } else { Ok(()) }
    }
}
