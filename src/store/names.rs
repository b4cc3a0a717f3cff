//! The names of truebid's own files, in a result folder and in the work folder beside it.

pub(crate) const MANIFEST: &str = "manifest.json";
pub(crate) const REPORT: &str = "report.html";
/// One line of JSON for each job.
pub(super) const TALLIES: &str = "tallies.jsonl";
pub(super) const CHECKPOINTS: &str = "checkpoints.jsonl";
/// What strategies had learned at a recent checkpoint.
pub(super) const STATE: &str = "state.txt";
/// A folder with a file for each long job that has saved itself part-way.
pub(super) const JOBS: &str = "jobs";
/// The manifest of the study under way, without its findings.
pub(super) const STUDY: &str = "study.json";
/// Present while files are being swapped into `--out`.
pub(super) const SWAP: &str = "swap.json";
